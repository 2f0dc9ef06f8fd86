"""A book as what readers, printers and archives use. Each format is a module with `write(book, path)`."""

import importlib
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from docenc.document.checked import as_checked
from docenc.document.model import Book
from docenc.document.scans import spare_scans
from docenc.errors import UsageError

if TYPE_CHECKING:
    from docenc.exports.publishing.report import Report


class Format(NamedTuple):
    writer: str
    """The module and function that write it. They are imported only when used."""
    suffixes: tuple[str, ...]
    summary: str
    folder: bool = False
    """The path names a folder, which gets a file for each page."""


FORMATS = {
    "pdf": Format("pdf.facsimile.write", (".pdf",), "the pages as printed, as real text (PDF/A-2b)"),
    "epub": Format("web.epub.write", (".epub",), "a reflowable e-book"),
    "html": Format("web.html.write", (".html", ".htm"), "one web page, with a facsimile and a reflowed view"),
    "txt": Format("txt.write", (".txt",), "plain text, a line for each printed line"),
    "otf": Format("fonts.write_otf", (".otf",), "the alphabet as an OpenType font"),
    "woff2": Format("fonts.write_woff2", (".woff2",), "the same as a web font"),
    "svg-font": Format("fonts.write_svg", (".svg",), "the same as an SVG font"),
    "typing-font": Format("typefont.write", (".ttf",), "a font to type with, also as .otf or .woff2"),
    "table": Format("table.write", (".csv", ".tsv", ".xlsx"), "the alphabet and its labels, for a spreadsheet"),
    "lines": Format("lines.write", (), "the lines to proofread, as .tsv, .csv or .xlsx with pictures"),
    "tei": Format("archive.tei.write", (".tei", ".tei.xml"), "TEI P5, with every glyph declared"),
    "alto": Format("archive.alto.write", (), "ALTO 4, with boxes down to the glyph", folder=True),
    "page": Format("archive.page.write", (), "PAGE 2019, likewise", folder=True),
    "hocr": Format("archive.hocr.write", (), "hOCR, likewise", folder=True),
    "svg": Format("svg.write", (), "pages that browsers draw", folder=True),
}

DEFAULT_PAGE = "6x9in"
DEFAULT_SIZE = "12pt"
_REFLOWED = (".pdf", ".epub", ".html", ".htm", ".docx", ".typ")


def choose_format(path: Path, format: str | None = None) -> str:
    """The format that is named, or else the one that the path's suffix stands for."""
    if format is None:
        for name, entry in FORMATS.items():
            if path.name.lower().endswith(entry.suffixes):
                return name
        suffixes = ", ".join(suffix for entry in FORMATS.values() for suffix in entry.suffixes)
        raise UsageError(f"{path}: the name does not tell the format; end it in one of {suffixes}, or give --format")
    if format not in FORMATS:
        raise UsageError(f"{path}: no format is called {format!r}; there are {', '.join(FORMATS)}")
    return format


def export(
    book: Book,
    path: str | Path,
    format: str | None = None,
    *,
    scans: Sequence[str | Path] = (),
    plain: bool = False,
    edition: str | Path | None = None,
) -> list[str]:
    """Write the book in one of `FORMATS`, by default the one that the path's suffix stands for.

    With `scans`, the files or folders that were encoded, a PDF has those as its pages, and the readings as hidden text.
    `plain` TEI has ordinary text. An `edition` file gives the title, author and language, and TEI's header.
    Returns what the user should be told, such as the characters that a font lacks.
    """
    path = Path(path)
    format = choose_format(path, format)
    if scans and format != "pdf":
        raise UsageError(f"{path}: only a PDF takes the scans as its pages")
    if plain and format != "tei":
        raise UsageError(f"{path}: only TEI has a plain form")
    if edition and format in ("epub", "html"):
        raise UsageError(f"{path}: an edition's e-book is made by `docenc reflow`")
    spare_scans(book.sources, [path])
    options: dict[str, object] = {"scans": scans} if scans else {"plain": True} if plain else {}
    if edition:
        from docenc.exports.publishing.edition import read_edition
        from docenc.exports.publishing.selection import described

        book = described(book, chosen := read_edition(Path(edition), book))
        options |= {"edition": chosen} if format == "tei" else {}
    module, function = ("pdf.scanned.write" if scans else FORMATS[format].writer).rsplit(".", 1)
    write = getattr(importlib.import_module(f"{__name__}.{module}"), function)
    return write(book if format in ("table", "lines") else as_checked(book), path, **options) or []


def reflow(
    book: Book,
    path: str | Path,
    page: str | None = None,
    size: str | float | None = None,
    *,
    edition: str | Path | None = None,
    cover: str | Path | None = None,
) -> "Report":
    """Set the book anew in its own type, as a .pdf, .epub, .html, .docx or .typ file, and say what to look at.

    The trim size `page` and the type size, in points if it is a number, override those of the `edition` file; on a
    screen the reader chooses. `cover` names a .pdf for the whole cover of the PDF, or a .jpg for its front.
    """
    from docenc.exports.publishing import reflowing
    from docenc.exports.publishing.edition import Edition, read_edition

    path, cover = Path(path), Path(cover) if cover else None
    if path.suffix.lower() not in _REFLOWED:
        raise UsageError(f"{path}: a book is reflowed as .pdf, .epub or .html, or to be edited, as .docx or .typ")
    if cover and cover.suffix.lower() not in (".pdf", ".jpg", ".jpeg"):
        raise UsageError(f"{cover}: a cover is a .pdf for print, or a .jpg of its front")
    if cover and cover.suffix.lower() == ".pdf" and path.suffix.lower() != ".pdf":
        raise UsageError(f"{cover}: the spine needs the number of pages, so write the book as a .pdf too")
    outputs = [path, *filter(None, [cover])]
    spare_scans(book.sources, outputs)
    chosen = read_edition(Path(edition), book) if edition else None
    settings = chosen or Edition()
    for count, output in enumerate(outputs):
        if output.resolve() in {other.resolve() for other in [*outputs[:count], *settings.files()]}:
            raise UsageError(f"{output}: is needed for something else in this edition; name another file")
    page = settings.print.page or DEFAULT_PAGE if page is None else page
    size = settings.print.size or DEFAULT_SIZE if size is None else size
    return reflowing.write(as_checked(book), path, page, size, chosen, cover)
