"""Where a book's errors are likely to be, how many are left, and which lines are most worth a person's time.

The order is that of active learning: uncertainty sampling, weighted by density.
A line is worth its own doubts, and a part of those of the like glyphs elsewhere that it would settle. All is
worked out from the document, with no reader.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from docenc.document.model import Book, Glyph, Line
from docenc.document.sources import SURE
from docenc.document.text import glyph_text, line_text, logical_order, logical_words
from docenc.reading.recording import ReadLine
from docenc.structure.divisions import is_checked
from docenc.structure.words import space_odds

_CAUTION = 1.5
"""Confidences are cautious: the chance of an error is about the doubt raised to this power."""
_ODD_ONE_OUT = 0.2
"""The chance of an error, however sure the reading, where all the other glyphs of its letter read otherwise."""
_UNSEEN = 0.25
"""The errors to expect in a letter that nobody has confirmed, since it may be misread every time."""
_FEW = 10
"""They are shared among its glyphs, and so many more."""
_AGAINST_THE_GAP = 0.4
"""The chance that a space, or the lack of one, is wrong where the width of the gap says otherwise."""
_SPREAD = 0.15
"""The share of a letter's doubts, all through the book, that checking one of its glyphs removes."""
_SETTLING = 0.4
"""What is left of that gain after each check."""
_LINE_EFFORT = 100
"""Turning to a line takes as long as reading so many glyphs."""


class DoubtfulLetter(NamedTuple):
    """Characters `start:end` of the line's text."""

    start: int
    end: int
    confidence: float


class GlyphOffsets(NamedTuple):
    """A glyph says characters `start:end` of its line's text. One that says none stands where the last one ended."""

    glyph: Glyph
    start: int
    end: int


def glyph_offsets(book: Book, line: Line) -> Iterator[GlyphOffsets]:
    """For each glyph, in typing order."""
    text, at = line_text(book, line), 0
    for word in logical_words(book, line.words):
        for glyph in logical_order(book, word):
            own = glyph_text(book, glyph)
            start = text.find(own, at, at + len(own) + 2)
            start, at = (at, at) if start < 0 else (start, start + len(own))
            yield GlyphOffsets(glyph, start, at)


def doubtful_letters(book: Book, line: Line) -> list[DoubtfulLetter]:
    """The parts of `line_text` that are unread, or not read surely. A checked line has none."""
    found = []
    for glyph, start, end in () if is_checked(line) else glyph_offsets(book, line):
        reading = book.reading(glyph)
        if start < end and (reading is None or reading.confidence < SURE):
            found.append(DoubtfulLetter(start, end, reading.confidence if reading else 0.0))
    return found


class Doubts:
    """The errors to expect in a book as it is now."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._lines = [line for page in book.pages for line in page.lines()]
        blocks = (block for page in book.pages for block in page.blocks if block.role == "notice")
        self._notices = {id(line) for block in blocks for line in block.lines}
        """Stamps and the like are not of the book, so they have no errors."""
        self._confirmed = Counter(self._letter(g) for line in self._lines if is_checked(line) for g in line.glyphs())
        self._printed = Counter(self._letter(glyph) for line in self._lines for glyph in line.glyphs())
        self._group_sizes = Counter(book.prototypes[glyph.prototype].group for glyph in book.glyphs())
        self._errors: dict[int, float] = {}
        self._letters: dict[int, Counter[Hashable]] = {}
        self._at_stake: dict[Hashable, float] = defaultdict(float)
        """For each letter, the errors to expect in all its glyphs."""
        for line, odds in zip(self._lines, space_odds(book, as_divided=False)):
            is_open = not is_checked(line) and id(line) not in self._notices
            letters = [self._letter(glyph) for glyph in line.glyphs()] if is_open else []
            chances = [self._chance_of_error(glyph, letter) for glyph, letter in zip(line.glyphs(), letters)]
            self._errors[id(line)], self._letters[id(line)] = sum(chances), Counter(letters)
            self._errors[id(line)] += _AGAINST_THE_GAP * _odd_spaces(book, line, odds) * is_open
            for letter, chance in zip(letters, chances):
                self._at_stake[letter] += chance

    @property
    def errors_left(self) -> float:
        """The number of wrong or unread characters to expect in the unchecked lines."""
        return sum(self._errors.values())

    def errors_in(self, line: Line) -> float:
        """The same for one line of text."""
        return self._errors[id(line)]

    def order(self) -> list[Line]:
        """The lines of text, the one most worth checking first, and the checked ones last in the order of the pages.

        Each is chosen as if those before it had been checked, so the first few do not all teach the same.
        """
        seen = Counter(self._confirmed)

        def worth(number: int) -> float:
            line = self._lines[number]
            letters = self._letters[id(line)]
            taught = sum(self._at_stake[letter] * _SETTLING ** seen[letter] for letter in letters)
            return (self._errors[id(line)] + _SPREAD * taught) / (_LINE_EFFORT + letters.total())

        waiting = [(-worth(number), number) for number, line in enumerate(self._lines) if not is_checked(line)]
        heapq.heapify(waiting)
        chosen = []
        while waiting:  # a line's worth only falls, so the rest need not be weighed again each time
            _, number = heapq.heappop(waiting)
            if waiting and (now := (-worth(number), number)) > waiting[0]:
                heapq.heappush(waiting, now)
                continue
            chosen.append(self._lines[number])
            seen.update(self._letters[id(chosen[-1])].keys())
        return chosen + [line for line in self._lines if is_checked(line)]

    def _letter(self, glyph: Glyph) -> Hashable:
        """Glyphs of one group that are read alike are right or wrong together."""
        reading = self._book.reading(glyph)
        return self._book.prototypes[glyph.prototype].group, reading and reading.text

    def _chance_of_error(self, glyph: Glyph, letter: Hashable) -> float:
        reading = self._book.reading(glyph)
        if reading is None:
            return 1.0
        if reading.source == "person":
            return 0.0
        printed, confirmed = self._printed[letter], self._confirmed[letter]
        otherwise = 1 - printed / self._group_sizes[self._book.prototypes[glyph.prototype].group]
        unseen = _ODD_ONE_OUT * otherwise + _UNSEEN / (printed + _FEW)
        return min((1 - reading.confidence) ** _CAUTION + unseen / (1 + confirmed), 1.0)


def _odd_spaces(book: Book, line: Line, odds: np.ndarray) -> int:
    """How often two letters are parted where the gap is narrow, or joined where it is wide."""
    read = ReadLine.of(book, line)
    places = np.flatnonzero((odds > 0) != read.starts).tolist()
    return sum(all(r and r.text.isalpha() for r in read.readings[place - 1 : place + 1]) for place in places if place)
