"""Read a table as spreadsheets save it: XLSX, or text with any usual separator, and anything above the header."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from datetime import date, time, timedelta
from pathlib import Path
from typing import NamedTuple

from docenc.errors import InputError
from docenc.runtime.textfiles import read_text

MAX_UNPACKED = 500_000_000
"""Bytes in a workbook. One with 120,000 prototypes has a tenth of that."""

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 50
"""Rows. Above the header there may be a title, notes and Excel's `sep=` line."""

Rows = list[tuple[int, list[str]]]


class Record(NamedTuple):
    number: int
    """The row as a spreadsheet counts it."""
    cells: dict[str, str]


def read_sheet(
    path: Path,
    headings: Mapping[str, str],
    required: tuple[str, ...],
    language: str | None,
    warn: Callable[[str], None],
) -> list[Record]:
    """The rows below the header that are not empty. `headings` maps each lowercase heading to its column's name."""
    for rows in _workbook_sheets(path) if _is_workbook(path) else _text_parsings(path, read_text(path, language, warn)):
        for place, (_, header) in enumerate(rows[:_HEADER_WITHIN]):
            names = [headings.get(cell.strip().lower(), "") for cell in header]
            if all(name in names for name in required):
                return _records(path, names, rows[place + 1 :])
    wanted = " and ".join(repr(name) for name in required)
    raise InputError(f"{path}: no row names the columns {wanted}; start from a table that `docenc export` wrote")


def _records(path: Path, names: list[str], rows: Rows) -> list[Record]:
    if doubled := next((name for name in names if name and names.count(name) > 1), None):
        raise InputError(f"{path}: two columns are the {doubled!r} column; rename or delete one")
    records = []
    for number, row in rows:
        cells = [cell.strip() for cell in row]
        # `12,,` under two headings is the label `,` without its quotes, and must not pass for an empty cell.
        is_split = len(cells) > len(names) and any(cells) and names[-1] and not cells[len(names) - 1]
        if any(cells[len(names) :]) or is_split:
            raise InputError(f"{path}: row {number} has more cells than the header; put a label such as , in quotes")
        if any(cells):
            records.append(Record(number, dict(zip(names, cells + [""] * len(names)))))
    return records


def _text_parsings(path: Path, text: str) -> Iterator[Rows]:
    """The file's rows under each separator in turn."""
    for separator in _SEPARATORS:
        rows, fault = _split(text, separator)
        yield from _checked(path, rows, fault)
    # Excel, where it expects semicolons, opens a file with commas as one column, and saves it so.
    for separator in ";,":
        rows, fault = _split(text, separator)
        inner, inner_fault = _split("\n".join(separator.join(row).rstrip(separator) for _, row in rows), ",")
        yield from _checked(path, inner, fault or inner_fault)


def _split(text: str, separator: str) -> tuple[Rows, int | None]:
    """The rows up to the first with a stray quotation mark, and that row's number."""
    rows: Rows = []
    text = re.sub(r'(?<=") +$', "", text, flags=re.MULTILINE)
    try:
        for row in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True):
            rows.append((len(rows) + 1, row))
    except csv.Error:
        return rows, len(rows) + 1
    return rows, None


def _checked(path: Path, rows: Rows, fault: int | None) -> Iterator[Rows]:
    """A fault only counts under the right separator, which is the one that splits a row into several cells."""
    if fault is None:
        yield rows
    elif any(len(row) > 1 and "prototype" in (cell.strip().lower() for cell in row) for _, row in rows):
        raise InputError(f'{path}: row {fault} has a stray quotation mark; the label " is written """" or U+0022')


def _is_workbook(path: Path) -> bool:
    try:
        with open(path, "rb") as stream:
            start = stream.read(4)
    except OSError:
        return False  # reading it as text will give the cause
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path}: is an old or encrypted Excel file; save it as .xlsx or as CSV UTF-8")
    return start == b"PK\x03\x04"


def _workbook_sheets(path: Path) -> list[Rows]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
                raise ValueError(f"it unpacks to more than {MAX_UNPACKED:,} bytes")
        with open(path, "rb") as stream, warnings.catch_warnings(action="ignore"):
            sheets = load_workbook(stream, read_only=True, data_only=True).worksheets
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs state them wrongly
            return [[(n, [_cell_text(v) for v in row]) for n, row in enumerate(sheet.values, 1)] for sheet in sheets]
    except Exception as error:  # a damaged workbook fails in openpyxl, zipfile, zlib or the XML parser
        raise InputError(f"{path}: cannot be read as an .xlsx workbook ({error}); save it as CSV UTF-8") from error


def _cell_text(value: object) -> str:
    if isinstance(value, date | time | timedelta):
        return "#DATE!"  # what was typed is lost, as it is behind the spreadsheet's own error values
    return "" if value is None else str(value)
