"""The lines as a table to proofread in a spreadsheet, the most useful first. `labelling.lines` reads it back."""

import math
from pathlib import Path

from docenc.document import linecells
from docenc.document.lines import all_lines, line_ids
from docenc.document.model import Book, Figure, Line, Page
from docenc.document.pictures import file_bytes
from docenc.document.text import line_text
from docenc.errors import UsageError
from docenc.exports.spreadsheet import add_picture, text_bytes, workbook_bytes
from docenc.reading.doubts import Doubts
from docenc.runtime.files import write_file

COLUMNS = ("id", "page", "x", "y", "w", "h", "text", "done", "divided", "initial", "errors", "check")

_X_HEIGHT = 15
"""Of a line's picture, in pixels, unless it would be too large."""
_PICTURE = 700, 60
"""The most width and height."""
_WIDTHS = {"picture": 101, "text": 80, "check": 24}
"""Of the columns, in digits."""

Row = dict[str, int | float | str]


def write(book: Book, path: Path) -> None:
    """The suffix chooses: .xlsx, .tsv or .csv."""
    suffix = path.suffix.lower()
    if suffix in (".xls", ".ods", ".xml", ".xz", ".gz", ".pdf"):
        raise UsageError(f"{path}: a table of lines is written as .tsv, .csv or .xlsx")
    doubts, initials = Doubts(book), linecells.initials(book)
    ids = dict(zip(map(id, all_lines(book)), line_ids(book)))
    pages = {id(line): number for number, page in enumerate(book.pages) for line in page.lines()}
    lines, rows = doubts.order(), list[Row]()
    for line in lines:
        row: Row = {"id": ids[id(line)], "page": pages[id(line)] + 1, "errors": round(doubts.errors_in(line), 2)}
        rows.append(row | _box(book, book.pages[pages[id(line)]], line) | _cells(book, line, initials.get(id(line))))
    if suffix == ".xlsx":
        write_file(path, _workbook(book, rows, lines))
    else:
        write_file(path, text_bytes(path, [COLUMNS, *([row[name] for name in COLUMNS] for row in rows)]))


def _box(book: Book, page: Page, line: Line) -> Row:
    left, top, right, bottom = page.source_box(page.scan_box(book.box(line.glyphs())))
    x, y = max(math.floor(left), 0), max(math.floor(top), 0)
    return {"x": x, "y": y, "w": max(math.ceil(right) - x, 1), "h": max(math.ceil(bottom) - y, 1)}


def _cells(book: Book, line: Line, initial: Figure | None) -> Row:
    """A line of which nothing is read has an empty cell to type in."""
    is_read, done = any(map(book.reading, line.glyphs())), line.checked is not None
    text = linecells.write_text(line_text(book, line)) if is_read or done else ""
    letter = (initial.text or linecells.UNNAMED_INITIAL) if initial else ""
    content = linecells.content_mark(text, line.divided, letter)
    check = linecells.LineCheck(linecells.place_mark(line), content, done, linecells.is_number_like(text.strip()))
    ticks = {"done": linecells.TICK * done, "divided": linecells.TICK * line.divided}
    return {"text": text, **ticks, "initial": letter, "check": str(check)}


def _workbook(book: Book, rows: list[Row], lines: list[Line]) -> bytes:
    """Each line's picture stands beside its text, which is formatted as text."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter
    from openpyxl.utils.units import pixels_to_points

    columns = ["picture", "text", "done", "divided", "initial"]
    columns += [name for name in COLUMNS if name not in columns]
    workbook = Workbook()
    sheet = workbook.active
    sheet.title, sheet.freeze_panes = "Lines", "A2"
    for column, name in enumerate(columns, 1):
        sheet.cell(1, column, name).font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = _WIDTHS.get(name, 8)
    middle, large = Alignment(vertical="center"), Font(size=14)
    for place, (row, line) in enumerate(zip(rows, lines), 1):
        for column, name in enumerate(columns[1:], 2):
            cell = sheet.cell(place + 1, column, row[name] if row[name] != "" else None)
            cell.alignment = middle
            if name in ("text", "initial"):
                cell.number_format, cell.font = "@", large
        png, width, height = _picture(book, line)
        sheet.row_dimensions[place + 1].height = pixels_to_points(max(height + 2, 2 * _X_HEIGHT))
        add_picture(sheet, place, png, width, height)
    return workbook_bytes(workbook)


def _picture(book: Book, line: Line) -> tuple[bytes, int, int]:
    """A PNG of the line, level, at twice the width and height that it is to be shown with."""
    from PIL import Image

    from docenc.rendering.drawing import coverage

    left, top, right, bottom = book.box(line.glyphs())
    usual = _X_HEIGHT * book.metrics.units_per_pixel / max(book.metrics.x_height, 1)
    scale = 2 * min(usual, _PICTURE[0] / (right - left + 1), _PICTURE[1] / (bottom - top + 1))
    window = round(left * scale) - 2, round(top * scale) - 2, round(right * scale) + 2, round(bottom * scale) + 2
    ink = coverage(book, Page(1, 1), line.glyphs(), window, scale)
    return file_bytes(Image.fromarray(255 - (ink >> 5) * 36)), ink.shape[1] // 2, ink.shape[0] // 2
