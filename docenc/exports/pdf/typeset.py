"""The book set anew in its own type. Typst breaks the lines and pages; this gives it the text and finishes its PDF."""

import io
import re
from pathlib import Path

import pikepdf
from pikepdf import Dictionary, Name

from docenc.document.codes import prototype_of
from docenc.exports.flow.hyphenation import hyphenate
from docenc.exports.pdf.archival import describe
from docenc.exports.pdf.engine import engine
from docenc.exports.pdf.framing import Framing
from docenc.exports.pdf.objects import deflated, pdf_bytes, shown_order, unicode_map
from docenc.exports.pdf.plates import Plates
from docenc.exports.pdf.preflight import broken_rules
from docenc.exports.pdf.source import FAMILY, STAND_IN_WIDTH, TypstSource
from docenc.exports.publishing.report import Doubts, Finding, Report
from docenc.runtime.files import write_file

_FONT_NAME = re.compile(FAMILY.replace(" ", "-") + r"-(\d+)")
_MAPPING = re.compile(rb"<([0-9A-Fa-f]{4})> *<([0-9A-Fa-f]*)>")
_MARKS = ("BMC", "BDC", "EMC")


def write(framing: Framing, doubts: Doubts, path: Path) -> Report:
    book = framing.book
    hyphenate(book, framing.flow)
    source = TypstSource(framing, doubts)
    with engine(source.files(), path) as typst:
        made, found = typst.pdf(), typst.value("found")
    with pikepdf.open(io.BytesIO(made)) as pdf:
        _restore_readings(pdf, source)
        _restore_figures(pdf, source)
        if len(pdf.pages) % 2:  # a leaf has two sides
            left, bottom, right, top = map(float, pdf.pages[0].mediabox)
            pdf.add_blank_page(page_size=(right - left, top - bottom))
        for sheet in pdf.pages:
            sheet.TrimBox = list(sheet.mediabox)
        front = found["front"]
        ranges = [0, Dictionary(S=Name.r)] * bool(front) + [len(front), Dictionary(S=Name.D)]
        pdf.Root.PageLabels, pdf.Root.PageLayout = Dictionary(Nums=ranges), Name.TwoPageRight
        labels = [*front, *map(str, range(1, len(pdf.pages) - len(front) + 1))]
        describe(pdf, book)
        write_file(path, data := pdf_bytes(pdf))
    findings = broken_rules(data, labels, book.direction == "rtl")
    for number, page in dict(found["places"]).items():
        findings += [Finding(kind, labels[page - 1], detail) for kind, detail in source.notes[number]]
    order = {label: index for index, label in enumerate(["", *labels])}
    return Report(sorted([*doubts.general, *findings], key=lambda finding: order[finding.page]), len(labels))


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
    done, plates = set(), Plates(pdf, source.book)
    for sheet in pdf.pages:
        images = sheet.Resources.get("/XObject", pikepdf.Dictionary())
        for name, image in list(images.items()):
            if image.get("/Subtype") == Name.Image and image.objgen not in done:
                index = (int(image.Height) - 1) * STAND_IN_WIDTH + int(image.Width) - 1
                images[name] = plates.embed(source.pictures[index])
                done.add(images[name].objgen)
    plates.finish()
