"""A book as what readers, printers and archives use. Each format is a module with `write(book, path)`."""

import importlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from docenc.document.checked import as_checked
from docenc.document.model import Book
from docenc.document.scans import spare_scans
from docenc.errors import UsageError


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
    "tei": Format("archive.tei.write", (".tei", ".tei.xml"), "TEI P5, with every glyph declared"),
    "alto": Format("archive.alto.write", (), "ALTO 4, with boxes down to the glyph", folder=True),
    "page": Format("archive.page.write", (), "PAGE 2019, likewise", folder=True),
    "hocr": Format("archive.hocr.write", (), "hOCR, likewise", folder=True),
    "svg": Format("svg.write", (), "pages that browsers draw", folder=True),
}

DEFAULT_PAGE, DEFAULT_SIZE = "6x9in", "12pt"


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


def export(book: Book, path: str | Path, format: str | None = None, *, scans: Sequence[str | Path] = ()) -> list[str]:
    """Write the book in one of `FORMATS`, by default the one that the path's suffix stands for.

    With `scans`, the files or folders that were encoded, a PDF has those as its pages, and the readings as hidden text.
    Returns what the user should be told, such as the characters that a font lacks.
    """
    path = Path(path)
    format = choose_format(path, format)
    if scans and format != "pdf":
        raise UsageError(f"{path}: only a PDF takes the scans as its pages")
    spare_scans(book.sources, [path])
    module, function = ("pdf.scanned.write" if scans else FORMATS[format].writer).rsplit(".", 1)
    write = getattr(importlib.import_module(f"{__name__}.{module}"), function)
    return write(book if format == "table" else as_checked(book), path, **({"scans": scans} if scans else {})) or []


def reflow(book: Book, path: str | Path, page: str = DEFAULT_PAGE, size: str | float = DEFAULT_SIZE) -> None:
    """Set the book anew in its own type, as a .pdf, .epub or .html file.

    The trim size `page` and the type size, in points if it is a number, are the PDF's; on a screen the reader chooses.
    """
    path = Path(path)
    if path.suffix.lower() == ".pdf":
        from docenc.exports.pdf import typeset

        spare_scans(book.sources, [path])
        typeset.write(as_checked(book), path, page, size)
    elif path.suffix.lower() in FORMATS["epub"].suffixes + FORMATS["html"].suffixes:
        export(book, path)
    else:
        raise UsageError(f"{path}: a book is reflowed as .pdf, .epub or .html")
