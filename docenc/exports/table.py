"""The alphabet as a table to label in a spreadsheet. `labelling.table` reads it back."""

from pathlib import Path

from lxml import etree

from docenc.document import cells
from docenc.document.groups import labelling_order
from docenc.document.model import Book, Glyph, Prototype
from docenc.document.pictures import file_bytes
from docenc.document.text import logical_order
from docenc.errors import OutputError
from docenc.exports.spreadsheet import add_picture, text_bytes, workbook_bytes
from docenc.runtime.files import write_file

COLUMNS = ("prototype", "group", "count", "label", "confidence", "source", "example", "check", "kind", "total")

MAX_PICTURES = 3000
"""Spreadsheets grow sluggish with more. The letters' rows get theirs first."""

_CELL_PIXELS = 48

Row = list[int | str]


def write(book: Book, path: Path) -> None:
    """A row for each letter, which is that of its commonest shape; then the letters' other shapes; then the scraps.

    The suffix chooses: .xlsx, .tsv, or else CSV.
    """
    counts = book.counts()
    groups = labelling_order(book, counts)
    examples = _examples(book)
    letters = [group for group in groups if not book.prototypes[group[0]].scrap]
    rows: dict[int, Row] = {}
    for kind, part in ("letter", letters), ("scrap", groups[len(letters) :]):
        for first, *others in part:
            total = counts[first] + sum(counts[index] for index in others)
            rows[first] = [*_row(book, first, counts[first], examples.get(first, "")), kind, total]
        for index in (index for group in part for index in group[1:]):
            rows[index] = [*_row(book, index, counts[index], examples.get(index, "")), "variant", ""]
    if path.suffix.lower() == ".xlsx":
        pictured = [group[0] for group in letters] + sorted(rows, key=lambda index: -counts[index])
        try:
            workbook = _workbook(book, rows, set(list(dict.fromkeys(pictured))[:MAX_PICTURES]))
        except (OSError, etree.SerialisationError) as error:  # openpyxl writes each sheet to a temporary file
            cause = getattr(error, "strerror", None) or "there is no room for its temporary file"
            raise OutputError(f"{path}: cannot be written: {cause}") from None
        write_file(path, workbook)
        return
    write_file(path, text_bytes(path, [COLUMNS, *rows.values()]))


def _row(book: Book, index: int, count: int, example: str) -> Row:
    prototype = book.prototypes[index]
    reading = prototype.reading
    label = cells.write_label(reading.text if reading else None)
    confidence, source = (f"{reading.confidence:.0%}", reading.source) if reading else ("", "")
    return [index, prototype.group, count, label, confidence, source, example, cells.write_check(prototype)]


def _examples(book: Book) -> dict[int, str]:
    """The first word that has each prototype, as in `page 3: t[h]_`, where `_` has no reading."""

    def spell(glyph: Glyph, marked: Glyph) -> str:
        reading = book.reading(glyph)
        text = "_" if reading is None else reading.text
        return f"[{text}]" if glyph is marked else text

    examples: dict[int, str] = {}
    for number, page in enumerate(book.pages, 1):
        for word in (word for line in page.lines() for word in line.words):
            for glyph in word:
                if glyph.prototype not in examples:
                    spelt = "".join(spell(other, glyph) for other in logical_order(book, word))
                    examples[glyph.prototype] = f"page {number}: {spelt}"
    return examples


def _workbook(book: Book, rows: dict[int, Row], pictured: set[int]) -> bytes:
    """The table with a picture of each shape in a first column, and a label column that is formatted as text."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils.units import pixels_to_points

    workbook = Workbook()
    sheet = workbook.active
    sheet.title, sheet.freeze_panes = "Alphabet", "A2"
    sheet.append(["shape", *COLUMNS])
    centred, large = Alignment(horizontal="center", vertical="center"), Font(size=18)
    for letter, width in zip("ABCDEFGHIJK", (15, 11, 9, 9, 14, 12, 12, 32, 20, 10, 9)):
        sheet.column_dimensions[letter].width = width
        sheet[f"{letter}1"].font, sheet[f"{letter}1"].alignment = Font(bold=True), centred
    for place, (index, row) in enumerate(rows.items(), 1):
        for column, value in enumerate(row, 2):
            sheet.cell(place + 1, column, value if value != "" else None).alignment = centred
        label = sheet.cell(place + 1, 2 + COLUMNS.index("label"))
        label.number_format, label.font = "@", large
        if index in pictured:
            sheet.row_dimensions[place + 1].height = pixels_to_points(_CELL_PIXELS + 2)
            add_picture(sheet, place, _picture(book, book.prototypes[index]), 2 * _CELL_PIXELS, _CELL_PIXELS)
    return workbook_bytes(workbook)


def _picture(book: Book, prototype: Prototype) -> bytes:
    """A PNG of the shape on its baseline, which is what tells a comma from an apostrophe."""
    from PIL import Image, ImageDraw

    from docenc.geometry.raster import rasterise

    left, bottom, right, top = prototype.outline.bounds
    top, bottom = max(top, book.metrics.ascent), min(bottom, -book.metrics.descent)
    scale = (_CELL_PIXELS - 4) / max(top - bottom, (right - left) / 2, 1)
    baseline = round(2 + top * scale)
    picture = Image.new("L", (2 * _CELL_PIXELS, _CELL_PIXELS), 255)
    ImageDraw.Draw(picture).line([0, baseline, picture.width, baseline], fill=210)
    coverage, _, y = rasterise(prototype.outline, scale)
    if coverage.size:
        picture.paste(0, (_CELL_PIXELS - coverage.shape[1] // 2, baseline + y), Image.fromarray(coverage))
    return file_bytes(picture)
