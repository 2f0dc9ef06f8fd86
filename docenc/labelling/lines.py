"""Take checked lines from a table: the one that `exports.lines` writes, or any with `id` and `text`.

In a table of one's own every row is a checked line. In an exported one only the rows that were changed or ticked are,
so that an old table does not undo what was corrected since it was written.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from rapidfuzz.distance import Levenshtein

from docenc.document import codes, linecells
from docenc.document.cells import NOTHING, is_spreadsheet_error
from docenc.document.lines import all_lines, number_lines
from docenc.document.model import Book, Line, Reading
from docenc.document.sources import SURE, vote
from docenc.document.text import line_text
from docenc.errors import InputError
from docenc.labelling.spreadsheets import SheetRow, read_records, some_places
from docenc.language.lexicon import fold
from docenc.reading.checking import check_line, checked_line, clean_text
from docenc.reading.recording import ReadLine, is_read

_HEADINGS = {name: name for name in ("id", "text", "done", "divided", "initial", "check")}
_UNTICKED = ("", "0", "no", "n", "false", "falsch", "faux", "falso", "\N{BALLOT BOX}")
_ALIKE = 0.35
"""Texts that share less with what their lines surely read are those of other lines."""
_FEWEST_TO_JUDGE = 3
_DEALINGS = 2
"""In an unread book, so many times the texts are dealt again by what the like glyphs were given."""

_EMPTY = "there is no text; type (nothing) for a line that is dirt"
_NUMBER = "a spreadsheet may have changed its number; tick it under done if it is right"
_GARBLED = "the file's encoding may have lost characters; save it as CSV UTF-8"


@dataclass(frozen=True, slots=True)
class _Entry:
    line: Line
    text: str
    divided: bool | None = None
    initial: str | None = None


class _PassedOver(Exception):
    """Why a row that may hold a person's work was not taken."""


def apply_lines(book: Book, source: Path | str | Mapping[int, str], warn: Callable[[str], None]) -> int:
    """Check the lines of a table, or those with the given ids, and count them. A fault leaves the book untouched."""
    number_lines(book)
    lines = {line.id or 0: line for line in all_lines(book)}
    if isinstance(source, Mapping):
        name, entries = "lines", [_given(book, lines, number, text) for number, text in source.items()]
    else:
        name, entries = str(source), _read_table(book, lines, Path(source), warn)
    _refuse_other_lines(book, entries, name)
    unread, initials = not is_read(book), linecells.initials(book)
    for entry in entries:
        check_line(book, entry.line, entry.text, entry.divided)
        if entry.initial and id(entry.line) in initials:
            initials[id(entry.line)].text = entry.initial
    for _ in range(_DEALINGS if unread else 0):
        _deal_again(book, [entry.line for entry in entries])
    return len(entries)


def _given(book: Book, lines: Mapping[int, Line], number: int, text: str) -> _Entry:
    try:
        return _Entry(_line(lines, str(number)), _text(book, lines[int(number)], text))
    except ValueError as error:
        raise InputError(f"line {number}: {error}") from error


def _read_table(book: Book, lines: Mapping[int, Line], path: Path, warn: Callable[[str], None]) -> list[_Entry]:
    records = read_records(path, _HEADINGS, ("id", "text"), book.language, warn)
    characters = set().union(*(record.cells["text"] for record in records))
    entries: dict[int, tuple[_Entry, str]] = {}
    passed_over = defaultdict(list)
    for record in records:
        try:
            if entry := _entry(book, lines, record, characters):
                earlier, place = entries.setdefault(id(entry.line), (entry, record.place))
                if earlier.text != entry.text:
                    raise ValueError(f"line {entry.line.id} has another text in {place}")
        except _PassedOver as reason:
            passed_over[str(reason)].append(record.place)
        except ValueError as error:
            raise InputError(f"{path}: {record.place}: {error}") from error
    for cause, places in passed_over.items():
        warn(f"{path}: passed over {some_places(places)}: {cause}")
    return [entry for entry, _ in entries.values()]


def _entry(book: Book, lines: Mapping[int, Line], record: SheetRow, characters: set[str]) -> _Entry | None:
    """None for a row that a person has left alone. `characters` are all that the table's texts have."""
    cells = record.cells
    if any(record.overflow) and not linecells.is_line_check(cells.get("check", "")):
        raise ValueError("there are more cells than the header has; put a text with commas in quotes")
    check, text = linecells.read_line_check(cells.get("check", "")), cells["text"]
    ticked, divided, initial = _is_tick(cells.get("done", "")), _is_tick(cells.get("divided", "")), cells.get("initial")
    if not (cells["id"] or text):
        return None
    changed = check is None or check.content != linecells.content_mark(text, divided, initial or "")
    if not (changed or ticked):
        return None
    line = _line(lines, cells["id"])
    held = line_text(book, line)
    if check is None and "done" in cells and not ticked and text == linecells.write_text(held).strip():
        return None  # an exported table that has lost its checks
    if check and check.done and not changed and line.checked is not None:
        return None
    if check and check.place != linecells.place_mark(line):
        raise ValueError(f"line {line.id} is printed elsewhere here: the table is of another book, or the line was cut")
    if check and not check.intact and not {char for char in held if not char.isascii()} <= characters:
        raise _PassedOver(_GARBLED)
    if check and check.number_like and not ticked and linecells.may_be_converted(text):
        raise _PassedOver(_NUMBER)
    if not text:
        raise _PassedOver(_EMPTY)
    if is_spreadsheet_error(text):
        raise ValueError(f"{text} is the spreadsheet's complaint at a formula; type a space before the text")
    letter = clean_text(initial) if initial and initial != linecells.UNNAMED_INITIAL else None
    meant = "" if text.lower() == NOTHING else _text(book, line, text)
    return _Entry(line, meant, divided if "divided" in cells else None, letter)


def _is_tick(cell: str) -> bool:
    return cell.lower() not in _UNTICKED


def _line(lines: Mapping[int, Line], cell: str) -> Line:
    digits = cell.removesuffix(".0")
    if not digits.isdecimal() or int(digits) not in lines:
        raise ValueError(f"the book has no line with the id {cell!r}; `docenc export --format lines` lists them")
    return lines[int(digits)]


def _text(book: Book, line: Line, typed: str) -> str:
    """The typed text, once it is known that the line can take it."""
    if any(codes.prototype_of(char) is not None for char in typed):
        raise ValueError("the text still has the private-use character of an unread glyph; type its letter")
    checked_line(book, line, typed)
    return typed


def _refuse_other_lines(book: Book, entries: Iterable[_Entry], name: str) -> None:
    """Ids of another book, or rows that have slipped, would put sure readings on the wrong glyphs."""
    likeness = []
    for entry in entries:
        readings = [book.reading(glyph) for glyph in entry.line.glyphs()]
        sure = sum(reading is not None and reading.confidence >= SURE for reading in readings)
        if entry.text and 2 * sure > len(readings):
            texts = (unicodedata.normalize("NFD", fold(text)) for text in (entry.text, line_text(book, entry.line)))
            likeness.append(Levenshtein.normalized_similarity(*texts))
    if len(likeness) >= _FEWEST_TO_JUDGE and median(likeness) < _ALIKE:
        raise InputError(f"{name}: the texts are not those of the lines with these ids; is it another book's?")


def _deal_again(book: Book, lines: list[Line]) -> None:
    """The first dealing went by widths alone. Now each glyph is expected to say what most of its group was given."""
    given: dict[int, list[Reading]] = defaultdict(list)
    for glyph in (glyph for line in lines for glyph in line.glyphs()):
        given[book.prototypes[glyph.prototype].group] += [glyph.reading] if glyph.reading else []
    usual = {group: vote(readings).reading for group, readings in given.items() if len(readings) > 1}
    for line in lines:
        expected = [usual.get(book.prototypes[glyph.prototype].group) for glyph in line.glyphs()]
        check_line(book, line, line.checked or "", read=ReadLine(line, expected, ReadLine.of(book, line).starts))
