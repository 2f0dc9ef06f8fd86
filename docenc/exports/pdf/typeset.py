"""The book set anew in its own type. Typst breaks the lines and pages; this gives it the text and finishes its PDF."""

import io
import re
import tempfile
from pathlib import Path

import pikepdf
import typst
from pikepdf import Name

from docenc.document.codes import prototype_of
from docenc.document.model import Book
from docenc.errors import OutputError
from docenc.exports.flow.gather import gather, with_open_spaces
from docenc.exports.flow.hyphenation import hyphenate
from docenc.exports.pdf.archival import describe
from docenc.exports.pdf.objects import deflated, embed_figure, pdf_bytes, shown_order, unicode_map
from docenc.exports.pdf.source import FAMILY, STAND_IN_WIDTH, TypstSource
from docenc.exports.pdf.trim import plan_paper
from docenc.runtime.files import write_file

_FONT_NAME = re.compile(FAMILY.replace(" ", "-") + r"-(\d+)")
_MAPPING = re.compile(rb"<([0-9A-Fa-f]{4})> *<([0-9A-Fa-f]*)>")
_MARKS = ("BMC", "BDC", "EMC")
_FEWEST_MARGINAL_NOTES = 0.1  # to a printed page, for the outer margin to be widened for them


def write(book: Book, path: Path, page: str, size: str | float) -> None:
    plan_paper(page, size)
    book = with_open_spaces(book)
    flow = gather(book)
    hyphenate(book, flow)
    length = sum(book.metrics.space + sum(cast.sort.advance for cast in word.casts) for word in flow.words())
    aside = (passage.rows[0] for passage in flow.passages() if passage.role == "marginal")
    notes = sum(any(len(word.casts) > 1 for word in row) for row in aside)  # a lone mark may be a speck
    area = 1.1 * flow.leading * length / book.metrics.units_per_em
    source = TypstSource(book, flow, plan_paper(page, size, area, notes > _FEWEST_MARGINAL_NOTES * len(book.pages)))
    with pikepdf.open(io.BytesIO(_compile(source, path))) as pdf:
        _restore_readings(pdf, source)
        _restore_figures(pdf, source)
        if len(pdf.pages) % 2:  # a leaf has two sides
            left, bottom, right, top = map(float, pdf.pages[0].mediabox)
            pdf.add_blank_page(page_size=(right - left, top - bottom))
        for sheet in pdf.pages:
            sheet.TrimBox = list(sheet.mediabox)
        pdf.Root.PageLayout = Name.TwoPageRight
        describe(pdf, book)
        write_file(path, pdf_bytes(pdf))


def _compile(source: TypstSource, path: Path) -> bytes:
    try:
        with tempfile.TemporaryDirectory(prefix="docenc-") as folder:
            for name, data in source.files().items():
                Path(folder, name).write_bytes(data)
            compiler = typst.Compiler(Path(folder, "book.typ"), font_paths=[Path(folder)], ignore_system_fonts=True)
            made = compiler.compile(format="pdf", timestamp=0, pdf_tags=False)
    except (OSError, typst.TypstError) as error:
        raise OutputError(f"{path}: the book cannot be set: {error}") from error
    assert isinstance(made, bytes)
    return made


def _restore_readings(pdf: pikepdf.Pdf, source: TypstSource) -> None:
    """Make the glyphs copy as their readings, and not as the characters that stood for them."""
    sorts = list(source.sorts)
    for sheet in pdf.pages:
        # The engine marks some glyphs with the text that it was given, and each right-to-left word as reversed.
        # Viewers would copy that text, and pdf.js would take the words one by one.
        if b"EMC" in sheet.Contents.read_bytes():
            kept = [step for step in pikepdf.parse_content_stream(sheet) if str(step.operator) not in _MARKS]
            sheet.Contents = deflated(pdf, pikepdf.unparse_content_stream(kept))
    for font in pdf.objects:
        if not isinstance(font, pikepdf.Dictionary) or Name.ToUnicode not in font:
            continue
        if not (name := _FONT_NAME.search(str(font.BaseFont))):
            continue
        texts = {}
        for code, text in _MAPPING.findall(font.ToUnicode.read_bytes().partition(b"endcodespacerange")[2]):
            given = bytes.fromhex(text.decode()).decode("utf-16-be")
            indexes = [index for c in given if (index := prototype_of(c, int(name[1]) // 2)) is not None]
            reading = sorts[indexes[0]].text if indexes else "-" if given in ("-", "\xad") else " "
            texts[int(code, 16)] = shown_order(reading, source.book.direction)
        font.ToUnicode = unicode_map(pdf, texts)


def _restore_figures(pdf: pikepdf.Pdf, source: TypstSource) -> None:
    done = set()
    for sheet in pdf.pages:
        images = sheet.Resources.get("/XObject", pikepdf.Dictionary())
        for name, image in list(images.items()):
            if image.get("/Subtype") == Name.Image and image.objgen not in done:
                index = (int(image.Height) - 1) * STAND_IN_WIDTH + int(image.Width) - 1
                images[name] = embed_figure(pdf, source.figures[index])
                done.add(images[name].objgen)
