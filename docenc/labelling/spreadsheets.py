"""Read a table as people save it: a workbook, or text with any usual separator, with notes above, beside and below."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from docenc.errors import InputError
from docenc.labelling.workbooks import Rows, read_workbook
from docenc.runtime.textfiles import read_text

_SEPARATORS = ",;\t|"
_NAMED_ROWS = 10

Names = Callable[[list[str]], list[str] | None]
"""For a row that is the table's header, the name of each column; otherwise None."""


class SheetRow(NamedTuple):
    place: str
    """For a message: `row 3`, as a spreadsheet counts, and the sheet if there are several."""
    cells: dict[str, str]
    overflow: list[str]
    """In a text file, the cells past the header's last: a note, or what an unquoted separator has pushed there."""
    looks_split: bool
    """The row is too long, and has two empty cells where the label belongs, as `12,,` has for the label `,`."""


def read_records(
    path: Path,
    headings: Mapping[str, str],
    required: tuple[str, ...],
    language: str | None,
    warn: Callable[[str], None],
) -> list[SheetRow]:
    """The rows below the header, on every sheet that has one.

    `headings` maps each lowercase heading to its column's name. `required` are the columns that make a row the header.
    """

    def names(row: list[str]) -> list[str] | None:
        found = [headings.get(cell.strip().lower(), "") for cell in row]
        return found if all(name in found for name in required) else None

    def has_header(rows: Rows) -> bool:
        return any(names(row) for _, row in rows)

    if (sheets := read_workbook(path)) is None:
        for rows, fault in _text_parsings(read_text(path, language, warn)):
            if has_header(rows) and fault:
                raise InputError(
                    f'{path}: row {fault} has a stray quotation mark; the text " is written """" or U+0022'
                )
            if has_header(rows):
                return list(_records(path, "", rows, names, required[-1], is_text=True))
    elif any(has_header(sheet.rows) for sheet in sheets):
        filled, records = [sheet for sheet in sheets if sheet.rows], list[SheetRow]()
        for name, rows in filled:
            if not has_header(rows):
                warn(f"{path}: sheet {name!r} was passed over, as no row names the columns {_listed(required)}")
            records += _records(path, f"sheet {name!r}, " * (len(filled) > 1), rows, names, required[-1], is_text=False)
        return records
    raise InputError(
        f"{path}: no row names the columns {_listed(required)}; start from a table that `docenc export` wrote"
    )


def some_places(places: list[str]) -> str:
    """For a warning that names rows."""
    return "; ".join(places[:_NAMED_ROWS]) + " and more" * (len(places) > _NAMED_ROWS)


def _listed(names: tuple[str, ...]) -> str:
    return " and ".join(map(repr, names))


def _records(path: Path, sheet: str, rows: Rows, names: Names, typed: str, is_text: bool) -> Iterator[SheetRow]:
    """Each row is read under the last header above it. `typed` names the column that people type in."""
    header = None
    for number, row in rows:
        cells, place = [cell.strip() for cell in row], f"{sheet}row {number}"
        if found := names(cells):
            header = found
            if doubled := next((name for name in header if name and header.count(name) > 1), None):
                raise InputError(f"{path}: {place}: two columns are the {doubled!r} column; rename or delete one")
        elif header and any(cells):
            overflow, label = cells[len(header) :] if is_text else [], header.index(typed)
            named = {name: cell for name, cell in zip(header, cells + [""] * len(header)) if name}
            yield SheetRow(place, named, overflow, bool(overflow) and not any(cells[label : label + 2]))


def _text_parsings(text: str) -> Iterator[tuple[Rows, int | None]]:
    """The file's rows under each separator in turn."""
    for separator in _SEPARATORS:
        yield _split(text, separator)
    # Excel, where it expects semicolons, opens a file with commas as one column, and saves it so.
    for separator in ";,":
        rows, fault = _split(text, separator)
        inner, inner_fault = _split("\n".join(separator.join(row).rstrip(separator) for _, row in rows), ",")
        yield inner, fault or inner_fault


def _split(text: str, separator: str) -> tuple[Rows, int | None]:
    """The rows up to the first with a stray quotation mark, and that row's number.

    Many programs write tabs with no quoting at all, so there such a row is taken as it stands.
    """
    rows: Rows = []
    lines = [line + "\n" for line in re.sub(r'(?<=") +$', "", text, flags=re.MULTILINE).split("\n")]
    start = 0
    while start < len(lines):
        rest = (lines[index] for index in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            row, taken = next(reader), reader.line_num
            if any(_swallows_cells(cell, separator) for cell in row):
                raise csv.Error
        except csv.Error:
            if separator != "\t":
                return rows, len(rows) + 1
            row, taken = lines[start][:-1].split("\t"), 1
        rows.append((len(rows) + 1, row))
        start += taken
    return rows, None


def _swallows_cells(cell: str, separator: str) -> bool:
    """Whether two stray quotation marks have made one cell of all between them. A note of two lines passes."""
    if separator == "\t":
        return "\t" in cell
    begins_a_row = re.search(rf"\n\d+{re.escape(separator)}(?! )", cell)
    return "\n" in cell and separator in cell and (cell[0] in f"\n{separator}" or bool(begins_a_row))
