"""Take labels from a spreadsheet: the table that `exports.table` writes, or any with `prototype` and `label`.

Only what a person changed becomes a person's reading. So the decoder's guesses stay guesses, and an old table does not
undo what was labelled since it was written.
"""

import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import get_args

from docenc.document import cells, codes
from docenc.document.groups import labelling_order
from docenc.document.labels import relabel
from docenc.document.model import Book, Reading, ReadingSource
from docenc.errors import InputError
from docenc.labelling.spreadsheets import SheetRow, read_records, some_places

_HEADINGS = {name: name for name in ("prototype", "label", "confidence", "source", "check")} | {"reading": "label"}
_SOURCES = {source: source for source in get_args(ReadingSource)}
_INDEX = re.compile(r"(\d+|\d{1,3}(?:[,.'’\s]\d{3})+)(?:[.,]00?)?")
_PERCENT = re.compile(r"(\d+(?:[.,]\d+)?)\s*(%?)")


@dataclass(slots=True)
class TableSummary:
    labelled: int = 0
    """Prototypes that got a new reading."""
    cleared: int = 0
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class _Row:
    place: str
    reading: Reading | None
    edited: bool
    garbled: bool = False
    """The label had characters that the file's encoding may have lost."""


def apply_table(book: Book, path: str | Path) -> TableSummary:
    """Put the table's labels into the book. A fault anywhere in the table leaves the book untouched."""
    path = Path(path)
    rows: dict[int, _Row] = {}
    intact = True
    warnings: list[str] = []
    unplaced, overlong = [], []
    for record in read_records(path, _HEADINGS, ("prototype", "label"), book.language, warnings.append):
        try:
            _check_width(record)
            if _is_aside(record):
                unplaced += [record.place] * bool(record.cells["label"])
                continue
            index = _prototype(book, record.cells["prototype"])
            check = cells.read_check(record.cells.get("check", ""))
            if check and check.shape != cells.shape_mark(book.prototypes[index]):
                raise ValueError(f"prototype {index} is another shape here: the table was written for another book")
            intact &= check is None or check.intact
            overlong += [record.place] * (any(record.overflow) and not check)
            row = _read_row(record, check)
            earlier = rows.get(index)
            if earlier and earlier.edited and row.edited and earlier.reading != row.reading:
                raise ValueError(f"prototype {index} has another label in {earlier.place}")
            rows[index] = max(row, earlier or row, key=_weight)
        except ValueError as error:
            raise InputError(f"{path}: {record.place}: {error}") from error

    summary = _apply(book, rows)
    summary.warnings = warnings
    if unplaced:
        warnings.append(f"{path}: a label without a prototype was taken for a note: {some_places(unplaced)}")
    if overlong:
        warnings.append(
            f"{path}: what stands past the header's last column was taken for a note: {some_places(overlong)}"
        )
    if not intact:
        garbled = [row.place for row in rows.values() if row.garbled]
        passed = f"; passed over for that: {some_places(garbled)}" * bool(garbled)
        warnings.append(f"{path}: was saved in an encoding that loses characters; save it as CSV UTF-8{passed}")
    return summary


def _weight(row: _Row) -> tuple[bool, bool]:
    """Of two rows for one prototype, as on a sheet and its copy, the one that a person worked on counts."""
    return row.edited, row.reading is not None and row.reading.source == "person"


def _check_width(record: SheetRow) -> None:
    """A label that is the separator itself must not pass for an empty cell. A check in its place rules that out."""
    check = record.cells.get("check", "")
    if not record.overflow or cells.is_check(check) or not re.search(r"\d", record.cells["prototype"]):
        return
    if check or record.looks_split:
        raise ValueError("there are more cells than the header has; put a label such as , in quotes")


def _is_aside(record: SheetRow) -> bool:
    """A note or a total: no check, and either no label or nothing like a prototype."""
    label, prototype = record.cells["label"], record.cells["prototype"]
    if cells.is_check(record.cells.get("check", "")):
        return False
    return not label or not (re.search(r"[\d#]", prototype) or len(prototype) == 1)


def _prototype(book: Book, cell: str) -> int:
    """A prototype by its number, its code point as `U+F0012`, or its character from an exported text."""
    index = None
    if number := _INDEX.fullmatch(cell):
        index = int(re.sub(r"\D", "", number[1]))
    elif code := re.fullmatch(r"U\+((?:F|10)[0-9A-F]{4})", cell.upper()):
        index = codes.prototype_of(chr(int(code[1], 16)))
    elif len(cell) == 1:
        index = codes.prototype_of(cell)
    if index is None or index >= len(book.prototypes):
        raise ValueError(f"the book has no prototype {cell!r}; its numbers run from 0 to {len(book.prototypes) - 1}")
    return index


def _read_row(record: SheetRow, check: cells.Check | None) -> _Row:
    label = cells.read_label(record.cells["label"])
    if check and _composed(label) == _composed(check.label):  # editors and `read_text` may compose accents
        label = check.label
        source = _SOURCES.get(record.cells.get("source", "").lower(), "decoder")
        confidence = 1.0 if source == "person" else _confidence(record.cells.get("confidence", ""))
        return _Row(record.place, None if label is None else Reading(label, confidence, source), edited=False)
    if check and not check.intact:
        if check.label and not check.label.isascii():
            return _Row(record.place, None, edited=False, garbled=True)
        if "?" in record.cells["label"]:
            raise ValueError(
                "the ? may be a character that was lost in saving; save the table as CSV UTF-8, or type U+003F"
            )
    return _Row(record.place, None if label is None else Reading(label), edited=True)


def _composed(label: str | None) -> str | None:
    return label and unicodedata.normalize("NFC", label)


def _confidence(cell: str) -> float:
    match = _PERCENT.fullmatch(cell)
    value = float(match[1].replace(",", ".")) / (100 if match[2] else 1) if match else 0.0
    return min(value, 1.0)


def _text(reading: Reading | None) -> str | None:
    return reading.text if reading else None


def _apply(book: Book, rows: dict[int, _Row]) -> TableSummary:
    readings: dict[int, Reading | None] = {}
    for index, row in rows.items():
        held = book.prototypes[index].reading
        fills = row.reading and held is None  # as in a copy of the book that was never read
        confirms = row.reading and held and row.reading.source == "person" != held.source
        if row.edited or fills or confirms:
            readings[index] = row.reading
    # A label given in a letter's row goes to its variants, but for those that had another reading than that row.
    for first, *variants in labelling_order(book, book.counts()):
        label = readings.get(first)
        if label and (rows[first].edited or book.prototypes[first].reading):
            followers = None, _text(book.prototypes[first].reading)
            alike = (i for i in variants if i not in readings and _text(book.prototypes[i].reading) in followers)
            readings |= dict.fromkeys(alike, label)

    changed = {index: new for index, new in readings.items() if new != book.prototypes[index].reading}
    relabel(book, changed)
    cleared = sum(reading is None for reading in changed.values())
    return TableSummary(len(changed) - cleared, cleared)
