"""The cells of a workbook as text: Excel's `.xlsx`, and LibreOffice's `.ods` and `.fods`.

A sheet may be formatted out to its 16,384th column and its millionth row. Cells that hold nothing are never built.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from pathlib import Path
from typing import IO, NamedTuple

from lxml import etree

from docenc.errors import InputError

MAX_UNPACKED = 500_000_000
"""Bytes in a workbook. One with 120,000 prototypes has a tenth of that."""
MAX_COLUMNS = 16_384
"""As in Excel and LibreOffice."""

_LOST_TO_A_DATE = "#DATE!"
"""What was typed is lost, as it is behind the spreadsheet's own error values."""
_OFFICE, _TABLE, _TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("office", "table", "text"))
_OPEN_SPREADSHEET = b"application/vnd.oasis.opendocument.spreadsheet"
_EMPTY_CELLS = re.compile(rb"(?:<(?:\w+:)?c [^>]*+(?:(?<=/)>|></(?:\w+:)?c>)\s*)++")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?=[ />])(?![^>]* r=)")
_EMPTY_ROW = re.compile(rb"<(?:\w+:)?row r=[^>]*+(?:(?<=/)>|>\s*</(?:\w+:)?row>)")

Rows = list[tuple[int, list[str]]]
"""Each row's number, as a spreadsheet counts it, and its cells."""


class Worksheet(NamedTuple):
    name: str
    rows: Rows


def read_workbook(path: Path) -> list[Worksheet] | None:
    """The sheets, without their empty rows. None if the file is no workbook, and so may be text."""
    try:
        with open(path, "rb") as stream:
            start = stream.read(8192)
    except OSError:
        return None  # reading it as text will give the cause
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or encrypted Excel file; save it as .xlsx or as CSV UTF-8")
    is_flat = start.startswith(b"<?xml") and _OPEN_SPREADSHEET in start
    if not is_flat and not start.startswith(b"PK\x03\x04"):
        return None
    try:
        if is_flat:
            with open(path, "rb") as stream:
                return _open_sheets(stream)
        with zipfile.ZipFile(path) as archive:
            return _zipped_sheets(path, archive)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl, zipfile, zlib or the XML parser
        kind = "an .ods" if _OPEN_SPREADSHEET in start else "an .xlsx"
        raise InputError(f"{path}: cannot be read as {kind} workbook; it is damaged, so save it again") from error


def _zipped_sheets(path: Path, archive: zipfile.ZipFile) -> list[Worksheet]:
    names = archive.namelist()
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
        raise InputError(f"{path}: unpacks to more than {MAX_UNPACKED:,} bytes; save the table's sheet as CSV UTF-8")
    if "mimetype" in names and archive.read("mimetype").startswith(_OPEN_SPREADSHEET):
        if "content.xml" not in names or b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise InputError(f"{path}: has a password; save it without one")
        with archive.open("content.xml") as stream:
            return _open_sheets(stream)
    if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in names):
        raise InputError(f"{path}: is not an .xlsx or .ods workbook; save it as one of those, or as CSV UTF-8")
    return _excel_sheets(archive)


def _excel_sheets(archive: zipfile.ZipFile) -> list[Worksheet]:
    from openpyxl import load_workbook

    # openpyxl spends microseconds on each cell that has only a format, and there may be millions.
    lean = io.BytesIO()
    with zipfile.ZipFile(lean, "w") as copy:
        for name in archive.namelist():
            data = archive.read(name)
            if "worksheets/" in name and not _UNPLACED_CELL.search(data):
                data = _EMPTY_ROW.sub(b"", _EMPTY_CELLS.sub(b"", data))
            copy.writestr(name, data)
    sheets = []
    with warnings.catch_warnings(action="ignore"):
        for sheet in load_workbook(lean, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = ((number, list(map(_excel_text, row))) for number, row in enumerate(sheet.values, 1) if row)
            sheets.append(Worksheet(sheet.title, [(number, row) for number, row in rows if any(row)]))
    return sheets


def _excel_text(value: object) -> str:
    if isinstance(value, date | time | timedelta):
        return _LOST_TO_A_DATE
    if isinstance(value, float) and value.is_integer():  # Google Sheets writes 1 as 1.0
        return str(int(value))
    return "" if value is None else str(value)


def _open_sheets(stream: IO[bytes]) -> list[Worksheet]:
    sheets: list[Worksheet] = []
    rows: Rows = []
    number = 1
    for _, element in etree.iterparse(stream, tag=[f"{_TABLE}table", f"{_TABLE}table-row"], resolve_entities=False):
        if element.tag == f"{_TABLE}table":
            sheets.append(Worksheet(element.get(f"{_TABLE}name", ""), rows))
            rows, number = [], 1
        else:
            if cells := _open_row(element):
                rows.append((number, cells))  # once: its repetitions say nothing new
            number += int(element.get(f"{_TABLE}number-rows-repeated", 1))
        element.clear()
    return sheets


def _open_row(row: etree._Element) -> list[str]:
    cells: list[str] = []
    column = 0
    for cell in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
        end = min(column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)), MAX_COLUMNS)
        if text := _open_text(cell):
            cells += [""] * (column - len(cells)) + [text] * (end - column)
        column = end
    return cells


def _open_text(cell: etree._Element) -> str:
    """What the cell shows, without its comment or its picture."""
    if cell.get(f"{_OFFICE}value-type") in ("date", "time"):
        return _LOST_TO_A_DATE
    shown = "\n".join("".join(_pieces(paragraph)) for paragraph in cell.iterchildren(f"{_TEXT}p"))
    return shown or cell.get(f"{_OFFICE}string-value") or cell.get(f"{_OFFICE}value", "")


def _pieces(element: etree._Element) -> Iterator[str]:
    yield {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    for child in element.iterchildren(etree.Element):
        yield from _pieces(child)
        yield child.tail or ""
