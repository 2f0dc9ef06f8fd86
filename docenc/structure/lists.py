"""Lists, glossaries and indexes: items whose first lines hang out to the left of the rest.

In prose an indented line follows a short one. Here it follows a full one, in the middle of a sentence. Such a pair of
lines shows the two edges of a list, which then reaches as far as the lines around keep to those edges.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from docenc.document.model import BlockRole
from docenc.structure.areas import TypeArea
from docenc.structure.rows import FLUSH, INDENT, LARGER, Row, Rows, broken_early, pitch_of, runs

_DEEPEST = 8  # x-heights by which a turned line is indented, at most
_IN_LINE = 0.35  # x-heights within which the words after the items' marks begin
_SET_OFF = 1.3  # times the pitch: a step with space in it
_MARK_GLYPHS = 5  # in an item's mark, at most, as in "(iii)"
_SIGN_GLYPHS = 2  # in a sign before a headword, at most
_NUMBER_GLYPHS = 4  # in the last page number of an index's entry, with its stop
_TURNED = 0.3  # of the items run to a second line, at least, where nothing else shows a list; of verses fewer do
_MOSTLY = 0.6  # of the items
_FEWEST_ITEMS = 3  # of one line each
_FEWEST_ENTRIES = 6  # of an index

_NUMBER = re.compile(r"[(\[]?(\d{1,3}|[ivx]{1,4}|[a-z])[.)\]]")
_BULLETS = frozenset("•·∙‣▪■□◦○*")


def find_lists(areas: list[TypeArea], rows: Rows) -> None:
    """Give items their roles, depths and labels, and mark the first line of each."""
    carried: BlockRole | None = None
    for area in areas:
        for own in area.text_columns():
            column = _Column(own, area.margins_at(own)[1], rows, carried)
            column.find_index()
            column.find_hanging()
            column.find_short_items()
            if len(own) > 1:
                carried = own[-1].role if own[-1].role != "body" else None


class _Column:
    def __init__(self, own: list[Row], margin: float, rows: Rows, carried: BlockRole | None) -> None:
        """`carried` is the role of a list with which the column before has ended."""
        self.own, self.margin, self.rows, self.carried = own, margin, rows, carried
        pitch = pitch_of(own, rows.pitch)
        close = [below.y - row.y < _SET_OFF * pitch for row, below in pairwise(own)]
        self.wraps = [near and not broken_early(*pair, margin) for near, pair in zip(close, pairwise(own))] + [False]
        """For each row, whether the next may go on with it for want of room."""
        self.in_sentence = {
            row
            for (above, row), wraps in zip(pairwise(own), self.wraps)
            if wraps and self._is_full(above) and not above.ends_in_mark
        }
        """The rows that follow a full line with no stop. One that hangs out has dirt before it."""

    def find_index(self) -> None:
        """Most lines end in a comma and a short number."""
        for start, end in runs([_ends_in_folio(row) for row in self.own], _FEWEST_ENTRIES, bridge=3):
            own = self.own[start:end]
            left, size = min(row.left for row in own), own[0].size
            text = self.rows.text(glyph for row in own if _ends_in_folio(row) for glyph in row.line.words[-1])
            if sum(map(_ends_in_folio, own)) < _MOSTLY * len(own) or sum(map(str.isalpha, text)) > len(text) / 2:
                continue
            while start and self.wraps[start - 1] and -size < self.own[start - 1].left - left < _DEEPEST * size:
                start -= 1
            turned = [
                self.own[place].left
                for place in range(start + 1, end)
                if self.wraps[place - 1] and not _ends_in_folio(self.own[place - 1]) and self._is_indented(place)
            ]
            self._mark(start, end, "index", left, median(turned) if turned else left + _DEEPEST * size)

    def find_hanging(self) -> None:
        """Grow a list from each pair of lines that hangs."""
        seeds = [place for place in range(len(self.own) - 1) if self._hangs(place)]
        for seed in seeds:
            row, turn = self.own[seed], self.own[seed + 1].left
            if row.role != "body":
                continue
            alike = [place for place in seeds if abs(self.own[place + 1].left - turn) < FLUSH * row.size]
            headed = sum(self._headword(self.own[place]) > 0 for place in alike) > _MOSTLY * len(alike)
            numbered = _NUMBER.fullmatch(self.rows.text(row.line.words[0]))
            marked = self._has_mark(row, turn) and bool(numbered or not headed)
            start, end = self._reach(seed, turn, marked)
            items = [other for other in self.own[start:end] if other.left < turn - FLUSH * row.size]
            if marked and len(items) > 1:
                self._mark(start, end, "list", row.left, turn, marked=True)
            elif len(alike) > 1 or self.carried and not start:
                if headed:
                    self._mark(start, end, "glossary", row.left, turn)
                elif sum(start <= place < end for place in alike) >= _TURNED * len(items):
                    self._mark(start, end, self.carried if self.carried and not start else "list", row.left, turn)

    def find_short_items(self) -> None:
        """Lines that each begin with a number or a bullet, and end before the margin."""
        short = [row.role == "body" and not wraps and self._has_mark(row) for row, wraps in zip(self.own, self.wraps)]
        for start, end in runs(short, _FEWEST_ITEMS):
            self._mark(start, end, "list", self.own[start].left, self.own[start].words[1][0], marked=True)

    def _is_indented(self, place: int) -> bool:
        above, row = self.own[place - 1], self.own[place]
        return INDENT * row.size < row.left - above.left < _DEEPEST * row.size

    def _is_full(self, row: Row) -> bool:
        return abs(self.margin - row.right) < FLUSH * row.size

    def _hangs(self, place: int) -> bool:
        """Whether a row begins an item that goes on, indented, in the next."""
        row, below = self.own[place], self.own[place + 1]
        if not (self.wraps[place] and self._is_indented(place + 1)) or row.displaced or below.displaced:
            return False
        if self._has_mark(row, below.left) and not (row.ends_in_mark and below.opens_tall):
            return True
        begins = not place or not self.wraps[place - 1] or self.own[place - 1].left > row.left + INDENT * row.size
        goes_on = row.hyphenated or not row.ends_in_mark
        funnel = abs(below.middle - row.middle) < FLUSH * row.size
        return begins and goes_on and self._is_full(row) and not funnel and row not in self.in_sentence

    def _has_mark(self, row: Row, turn: float | None = None) -> bool:
        """Whether a row begins with a number or a bullet: by its reading, or since its text begins at `turn`."""
        word = row.line.words[0]
        if len(row.words) < 2 or len(word) > _MARK_GLYPHS:
            return False
        text = self.rows.text(word)
        if _NUMBER.fullmatch(text) or text in _BULLETS:
            return True
        sign = (len(word) == 1 or self.rows.is_stop(word[-1], row)) and row not in self.in_sentence
        in_line = turn is not None and abs(row.words[1][0] - turn) < _IN_LINE * row.size
        return in_line and sign and not (text.isalpha() or text[:-1].isalpha() and len(text) > 2)

    def _headword(self, row: Row) -> int:
        """How many words a row's headword takes, with a sign before it. 0 unless it stands out from what follows."""
        words = row.line.words
        for count, word in enumerate(words[:2], 1):
            if len(word) > _SIGN_GLYPHS:
                own = word[len(word) // 2].styles
                differs = not own or any(other[len(other) // 2].styles != own for other in words[count:])
                return count * (differs and self.rows.stands_out(word, row))
        return 0

    def _reach(self, seed: int, turn: float, marked: bool) -> tuple[int, int]:
        """The rows around a seed that keep to its edges, and do not run on as prose does."""
        first = self.own[seed]
        slack = FLUSH * first.size

        def runs_on_as_prose(place: int) -> bool:
            if not 0 <= place < len(self.own) - 1 or not self.wraps[place]:
                return False
            row, below = self.own[place], self.own[place + 1]
            unfinished = row.hyphenated or not below.opens_tall and (not row.ends_in_mark or row.left < turn - slack)
            return self._is_full(row) and unfinished and below.left < first.left + slack

        def fits(place: int) -> bool:
            row = self.own[place]
            if row.role != "body" or row.size > LARGER * first.size or row.left > turn + slack:
                return False
            if marked:
                return self._has_mark(row, turn) if row.left < turn - slack else not place or self.wraps[place - 1]
            return row.left > first.left - slack and not (runs_on_as_prose(place) or runs_on_as_prose(place - 1))

        start, end = seed, seed + 2
        while start and fits(start - 1):
            start -= 1
        while (start or not self.carried) and self.own[start].left > turn - slack:
            start += 1
        while end < len(self.own) and fits(end):
            end += 1
        return start, end

    def _mark(self, start: int, end: int, role: BlockRole, left: float, turn: float, marked: bool = False) -> None:
        """A row at `turn` goes on with the row above, if that had no room. Other indented rows are items of rank 2."""
        level = outer = self._depth(start, left)
        for place, row in enumerate(self.own[start:end], start):
            turned = row.left > turn - FLUSH * row.size and (self.wraps[place - 1] if place else bool(self.carried))
            if not turned:
                level = outer + (role != "glossary" and not marked and row.left - left > INDENT * row.size)
            row.role, row.level, row.line.starts_paragraph = role, level, not turned
            row.label = 0 if turned else self._headword(row) if role == "glossary" else int(marked)

    def _depth(self, start: int, left: float) -> int:
        """Of a list that begins here: one more than that of an item just above it that begins further out."""
        for row in self._items_above(start):
            if left - row.left > -INDENT * row.size:
                return row.level + (left - row.left > INDENT * row.size)
        return 1

    def _items_above(self, start: int) -> Iterator[Row]:
        for row in reversed(self.own[:start]):
            if row.role != "list":
                return
            if row.line.starts_paragraph:
                yield row


def _ends_in_folio(row: Row) -> bool:
    words = row.line.words
    return len(words) > 1 and len(words[-1]) <= _NUMBER_GLYPHS and row.after_comma
