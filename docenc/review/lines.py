"""Splitting and joining a page's lines. A line keeps its id as long as its first part is left."""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median_low

from docenc.document import edits
from docenc.document.lines import number_lines
from docenc.document.model import Block, Book, Figure, Glyph, Line, Page
from docenc.review.actions import Plan
from docenc.review.blocks import correction, entries
from docenc.review.session import Refusal

_SPACE = 0.6
"""Of the book's usual space: a gap so much wider than most parts two glyphs that were not neighbours before."""


def split(book: Book, number: int, entry: int, at: int) -> Plan:
    """Begin a new line with glyph `at` of this one."""
    changed = edits.draft(book, number)
    page = changed.pages[number]
    block, line = _line_at(page, entry)
    if not 0 < at < len(line.glyphs()):
        raise Refusal("The line cannot be split there.")
    before = Before(changed, page)
    later = set(map(id, line.glyphs()[at:]))
    row = entries(page)[entry].line
    block.lines[row : row + 1] = filter(None, parted(line, lambda glyph: id(glyph) in later))
    before.mend()
    return correction(book, changed, number, "Split a line")


def join(book: Book, number: int, first: int, last: int) -> Plan:
    """Make one line of a run of lines; or, of a single one, join it to the line of text before it."""
    changed = edits.draft(book, number)
    page = changed.pages[number]
    is_text = [isinstance(item := page.items[e.item], Block) and item.role != "noise" for e in entries(page)]
    between = [entry for entry in range(first + 1, last) if is_text[entry]]
    if first == last:
        first = max((entry for entry in range(last) if is_text[entry]), default=last)
    if first == last:
        raise Refusal("No line comes before this one on the page.")
    before = Before(changed, page)
    (block, line), *others = [_line_at(page, entry) for entry in (first, *between, last)]
    joined = merged(book, [line, *(other for _, other in others)])
    block.lines = [joined if each is line else each for each in block.lines]
    for owner, other in others:
        owner.lines = [each for each in owner.lines if each is not other]
    before.mend()
    return correction(book, changed, number, f"Joined {len(others) + 1} lines")


def _line_at(page: Page, entry: int) -> tuple[Block, Line]:
    place, row = entries(page)[entry]
    block = page.items[place]
    if isinstance(block, Figure):
        raise Refusal("A figure has no lines.")
    return block, block.lines[row]


def parted(line: Line, is_taken: Callable[[Glyph], bool]) -> tuple[Line | None, Line | None]:
    """What is left of a line, and what is taken. If that is not the whole, it is a new line, and neither is checked."""
    taken = [[glyph for glyph in word if is_taken(glyph)] for word in line.words]
    left = [[glyph for glyph in word if not is_taken(glyph)] for word in line.words]
    if not any(taken) or not any(left):
        return (None, line) if any(taken) else (line, None)
    rest = replace(line, words=list(filter(None, left)), checked=None)
    rest.label_words = min(line.label_words, len(rest.words))
    part = Line(list(filter(None, taken)), styled=line.styled)
    ending, other = (part, rest) if taken[-1] and taken[-1][-1] is line.words[-1][-1] else (rest, part)
    _end_as(ending, line)
    _end_as(other, Line())
    return rest, part


def merged(book: Book, lines: Sequence[Line]) -> Line:
    """One line of their glyphs, in the order in which they stand along it. It has the first line's id."""
    if len(lines) == 1:
        return lines[0]
    spans = {id(glyph): span(book, glyph) for line in lines for glyph in line.glyphs()}
    glyphs = list(heapq.merge(*(line.glyphs() for line in lines), key=lambda glyph: sum(spans[id(glyph)])))
    was_start = {id(word[0]) for line in lines for word in line.words}
    were_neighbours = {(id(a), id(b)) for line in lines for a, b in pairwise(line.glyphs())}
    usual = median_low(spans[id(b)][0] - spans[id(a)][1] for a, b in pairwise(glyphs))
    space = usual + _SPACE * book.metrics.space / book.metrics.units_per_pixel
    words, reach = [glyphs[:1]], spans[id(glyphs[0])][1]
    for previous, glyph in pairwise(glyphs):
        start, end = spans[id(glyph)]
        if id(glyph) in was_start if (id(previous), id(glyph)) in were_neighbours else start - reach > space:
            words.append([])
        words[-1].append(glyph)
        reach = max(reach, end)
    result = replace(lines[0], words=words, checked=None, styled=any(line.styled for line in lines))
    _end_as(result, next(line for line in lines if line.words[-1][-1] is glyphs[-1]))
    return result


def span(book: Book, glyph: Glyph) -> tuple[float, float]:
    """Where a glyph begins and ends, in the direction of reading."""
    left, _, right, _ = book.box([glyph])
    return (-right, -left) if book.direction == "rtl" else (left, right)


def _end_as(line: Line, model: Line) -> None:
    line.hyphenated = model.hyphenated and len(line.words[-1]) > 1
    line.keeps_hyphen = model.keeps_hyphen and line.hyphenated
    line.divided = model.divided


class Before:
    """What refers to glyphs by their places in a page's lines, noted before the lines are cut anew."""

    def __init__(self, book: Book, page: Page) -> None:
        self._book, self._page = book, page
        lines = page.lines(noise=True)
        rows = {line.id: line.glyphs() for line in lines}
        self._runs = [
            row[first : first + glyph.reading.span]
            for row in rows.values()
            for first, glyph in enumerate(row)
            if glyph.reading and glyph.reading.span > 1
        ]
        self._anchors = {
            line.id: rows[line.anchor[0]][line.anchor[1] :][:1]
            for line in lines
            if line.anchor and line.anchor[0] in rows
        }

    def mend(self) -> None:
        """A run that was cut apart is unread again. A note follows its mark, or is left to be linked afresh."""
        number_lines(self._book)
        lines = self._page.lines(noise=True)
        places = {id(glyph): (line, index) for line in lines for index, glyph in enumerate(line.glyphs())}
        for run in self._runs:
            line, first = places.get(id(run[0]), (Line(), 0))
            if list(map(id, line.glyphs()[first : first + len(run)])) != list(map(id, run)):
                for glyph in run:
                    glyph.reading = None
        for note in lines:
            if note.id in self._anchors:
                found = [places[id(mark)] for mark in self._anchors[note.id] if id(mark) in places]
                note.anchor = next(((line.id, index) for line, index in found if line.id), None)
