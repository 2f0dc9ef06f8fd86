"""Proofreading: the rows that the Proof view shows, and what a person can do to a line's text.

A row is a line of text or a decorated initial. Offsets into a text count code points.
"""

import threading
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple, get_args
from zlib import crc32

from docenc.document import edits
from docenc.document.model import Block, Book, Box, Figure, Glyph, Line, Page, Style
from docenc.document.text import line_text
from docenc.reading.checking import check_line, unchecked_line
from docenc.reading.doubts import Doubts, doubtful_letters, glyph_offsets
from docenc.review import views
from docenc.review.actions import Plan
from docenc.review.blocks import correction
from docenc.review.regions import upright_box
from docenc.review.session import Refusal, Session
from docenc.review.views import Json

UNREAD = "\N{REPLACEMENT CHARACTER}"
"""Stands in a row's text for a glyph that has no reading."""
_MARGIN = 0.18
"""In ems: how much of the scan is shown around a line."""
_NOT_OF_THE_BOOK = ("noise", "notice")
_EXCLUSIVE = {"raised": "lowered", "lowered": "raised"}


class TypedLine(NamedTuple):
    id: int
    text: str
    divided: bool


def page_rows(book: Book, number: int) -> list[Json]:
    """In reading order. Words that are kept as printed are searched, so they have rows too."""
    page, rows = book.pages[number], []
    for item in page.items:
        if isinstance(item, Figure) and item.role == "initial":
            rows.append(_initial_row(page, number, item))
        elif not isinstance(item, Figure) and item.role not in _NOT_OF_THE_BOOK:
            rows += [line_row(book, number, line) | {"role": item.role} for line in item.lines]
    return rows


def _own_lines(page: Page) -> list[Line]:
    return [line for block in page.blocks if block.role not in _NOT_OF_THE_BOOK for line in block.lines]


def line_row(book: Book, number: int, line: Line) -> Json:
    offsets = list(glyph_offsets(book, line))
    styles = []
    for names, run in groupby((each for each in offsets if each.start < each.end), key=lambda each: each.glyph.styles):
        if names:
            letters = list(run)
            styles.append([letters[0].start, letters[-1].end, names])
    return views.line_view(number, 0, line) | {
        "text": shown_text(book, line),
        "box": _framed(book, line.glyphs()),
        "hyphenated": line.hyphenated,
        "divided": line.divided,
        "letters": [[each.start, each.end, *map(round, book.box([each.glyph])[::2])] for each in offsets],
        "doubts": [[start, end] for start, end, _ in doubtful_letters(book, line)],
        "styles": styles,
    }


def shown_text(book: Book, line: Line) -> str:
    """As long as `line_text`."""
    text = list(line_text(book, line))
    for glyph, start, end in glyph_offsets(book, line) if line.checked is None else ():
        if book.reading(glyph) is None:
            text[start:end] = UNREAD * (end - start)
    return "".join(text)


def _framed(book: Book, glyphs: list[Glyph]) -> list[int]:
    left, top, right, bottom = book.box(glyphs)
    margin = _MARGIN * book.metrics.units_per_em / book.metrics.units_per_pixel
    return _whole((left - 3 * margin, top - margin, right + 3 * margin, bottom + margin))


def _whole(box: Box) -> list[int]:
    left, top = (max(round(side), 0) for side in box[:2])
    return [left, top, max(round(box[2]), left + 1), max(round(box[3]), top + 1)]


def _initial_row(page: Page, number: int, figure: Figure) -> Json:
    index = [each is figure for each in page.figures].index(True)
    return {
        "page": number,
        "id": f"{number}:{figure.x},{figure.y}",
        "figure": [index, crc32(figure.data)],
        "role": "initial",
        "text": figure.text or "",
        "checked": figure.text,
        "box": _whole(upright_box(page, (figure.x, figure.y, figure.x + figure.width, figure.y + figure.height))),
    }


def find_lines(book: Book, ids: Iterable[int]) -> Iterator[tuple[int, Line]]:
    """Those of the lines that are still text, each with its page, in reading order."""
    wanted = set(ids)
    return ((n, line) for n, page in enumerate(book.pages) for line in page.lines() if line.id in wanted)


def next_page_in_doubt(book: Book, number: int, step: int) -> int | None:
    """The first page after this one, or with a step of -1 before it, that has a doubtful letter."""
    for other in range(number + step, len(book.pages) if step > 0 else -1, step):
        if any(doubtful_letters(book, line) for line in _own_lines(book.pages[other])):
            return other
    return None


def _drafted(book: Book, ids: list[int]) -> tuple[Book, int, dict[int | None, Line]]:
    """A draft in which these lines of one page may be changed; that page; and the lines by their ids."""
    found = list(find_lines(book, ids))
    if len(found) < len(set(ids)) or len({number for number, _ in found}) != 1:
        raise Refusal("Not saved, as that line has just been joined to another, or is no longer text.")
    changed = edits.draft(book, number := found[0][0])
    return changed, number, {line.id: line for line in changed.pages[number].lines(noise=True)}


def _check(book: Book, line: Line, typed: TypedLine) -> None:
    if UNREAD in typed.text:
        raise Refusal(f"Not saved: the line still has a sign that is not read ({UNREAD}). Type it, or delete it.")
    try:
        check_line(book, line, typed.text, typed.divided)
    except ValueError as error:
        raise Refusal(f"Not saved: {error}.") from error


def check(book: Book, typed: list[TypedLine]) -> Plan:
    """Give lines of one page the texts that a person has typed or confirmed."""
    changed, number, lines = _drafted(book, [each.id for each in typed])
    was = line_text(book, lines[typed[0].id])
    for each in typed:
        _check(changed, lines[each.id], each)
    text = lines[typed[0].id].checked
    what = f"{len(typed)} lines" if len(typed) > 1 else f"“{text}”" if text else "a line as having no text"
    verb = "Corrected" if len(typed) == 1 and text and text != was else "Checked"
    return Plan(edits.between(book, changed), f"{verb} {what} on page {number + 1}")


def uncheck(book: Book, line: int) -> Plan:
    """Let the readers have a line again."""
    changed, number, lines = _drafted(book, [line])
    lines[line].words, lines[line].checked = unchecked_line(lines[line]).words, None
    return Plan(edits.between(book, changed), f"Opened a line on page {number + 1} to the reader again")


def call_dirt(book: Book, line: int) -> Plan:
    """Take a line out of the text."""
    changed, number, lines = _drafted(book, [line])
    page = changed.pages[number]
    for block in page.blocks:
        block.lines = [each for each in block.lines if each.id != line]
    page.items.append(Block("noise", [lines[line]]))
    return correction(book, changed, number, "Marked a line as dirt")


def turn_style(book: Book, typed: TypedLine, start: int, end: int, style: str) -> Plan:
    """Give part of a line a style; or, if all of it has that, take it away. A text that differs is checked first."""
    if style not in get_args(Style):
        raise Refusal("There is no such style.")
    changed, number, lines = _drafted(book, [typed.id])
    line, selected = lines[typed.id], typed.text[start:end].strip()
    if typed.text != shown_text(book, line) or typed.divided != line.divided:
        _check(changed, line, typed)
        near = [at for at in range(len(line.checked or "")) if (line.checked or "").startswith(selected, at)]
        start = min(near, key=lambda at: abs(at - start), default=start)  # checking may have closed up spaces
        end = start + len(selected)
    glyphs = [
        glyph
        for glyph, first, last in glyph_offsets(changed, line)
        if (first < end and last > start) or (first == last == end)
    ]
    if not selected or not glyphs:
        raise Refusal("Select the letters that have that style.")
    had_it = all(style in glyph.styles for glyph in glyphs)
    for glyph in glyphs:
        names = {*glyph.styles} - {style} if had_it else {*glyph.styles, style} - {_EXCLUSIVE.get(style)}
        glyph.styles = tuple(name for name in get_args(Style) if name in names)
    line.styled = True
    outcome = "not " * had_it + style.replace("-", " ")
    return Plan(edits.between(book, changed), f"Marked “{selected}” on page {number + 1} as {outcome}")


def name_initial(book: Book, number: int, figure: int, text: str | None) -> Plan:
    changed = edits.draft(book, number)
    changed.pages[number].figures[figure].text = text or None
    outcome = f"the letter “{text}”" if text else "no letter"
    return Plan(edits.between(book, changed), f"Gave an initial on page {number + 1} {outcome}")


class Survey:
    """The book's doubts, worked out once for each revision and without the store's lock."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._surveying = threading.Lock()
        self._latest: tuple[tuple[str, int], Book, Doubts] | None = None

    def _doubts(self) -> tuple[int, Book, Doubts]:
        with self._surveying:
            with self._session.store.lock:
                state, book = (self._session.edition, self._session.revision), edits.snapshot(self._session.book)
            if self._latest is None or self._latest[0] != state:
                self._latest = state, book, Doubts(book)
            return state[1], *self._latest[1:]

    def estimate(self) -> Json:
        _, book, doubts = self._doubts()
        pages = [_own_lines(page) for page in book.pages]
        return {
            "errors": sum(doubts.errors_in(line) for lines in pages for line in lines),
            "pages": [[sum(line.checked is not None for line in lines), len(lines)] for lines in pages],
        }

    def most_use(self, count: int, passed: set[int]) -> Json:
        """The unchecked lines that are most worth checking, but for those that the person has passed over."""
        revision, book, doubts = self._doubts()
        pages = {line.id: number for number, page in enumerate(book.pages) for line in _own_lines(page)}
        waiting = pages.keys() - passed
        lines = [line for line in doubts.order() if line.checked is None and line.id in waiting][:count]
        return {"revision": revision, "rows": [line_row(book, pages[line.id], line) for line in lines]}
