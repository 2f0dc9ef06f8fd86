"""A book's words as a reader takes them, joined across line ends, and the hits that are made of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from docenc.document.model import Book, Box, Glyph, Line
from docenc.document.text import HYPHENS, logical_words, word_text
from docenc.errors import UsageError

CONTEXT_WORDS = 6
_RUNNING_TEXT = {"body", "verse", "quotation"}


@dataclass(frozen=True, slots=True)
class Hit:
    """One place where what was sought stands."""

    page: int
    """Counted from 0. The page on which the hit begins."""
    box: Box
    """In the scan's pixels. Around the first line's part, if the hit runs over a line end."""
    parts: list[tuple[int, Box]]
    """Page and box of each line's part."""
    glyphs: list[Glyph]
    text: str
    before: str
    after: str
    exact: bool
    """False if a letter differs from the query's, or if the shapes are only near the example's."""


@dataclass(frozen=True, slots=True)
class Span:
    """The glyphs from `start` to before `end` in `Words.glyphs`."""

    start: int
    end: int


class Words:
    """All glyphs in one list, in which a word is a span. A split word has a hyphen only if that is its own.

    Running text comes first and the rest after it, so that a phrase is found across a running head or a note.
    """

    def __init__(self, book: Book) -> None:
        self.book = book
        self.glyphs: list[Glyph] = []
        self.spans: list[Span] = []
        self.lines: list[tuple[int, int]] = []
        """For each glyph: its page, and its line's number in the book."""
        self.word_of: list[int] = []
        """For each glyph: its index in `spans`."""
        goes_on = False
        for place, line in self._lines():
            words = logical_words(self.book, line.words)
            split = self._is_split(line)
            if split and not line.keeps_hyphen:
                words[-1] = words[-1][:-1]
            for word in filter(None, words):
                start = self.spans.pop().start if goes_on and self.spans else len(self.glyphs)
                self.glyphs += word
                self.lines += [place] * len(word)
                self.word_of += [len(self.spans)] * len(word)
                self.spans.append(Span(start, len(self.glyphs)))
                goes_on = False
            goes_on = split or line.divided

    def _lines(self) -> Iterator[tuple[tuple[int, int], Line]]:
        lines = [
            (block.role not in _RUNNING_TEXT and block.role != "drop-capital", number, line)
            for number, page in enumerate(self.book.pages)
            for block in page.blocks
            if block.role != "noise"
            for line in block.lines
        ]
        for order in sorted(range(len(lines)), key=lambda order: lines[order][0]):
            yield (lines[order][1], order), lines[order][2]

    def _is_split(self, line: Line) -> bool:
        """Whether the line ends in a hyphen. A reading knows better than the layout."""
        reading = self.book.reading(line.words[-1][-1])
        return line.hyphenated if reading is None else reading.text in HYPHENS

    def place_of(self, glyph: Glyph) -> int | None:
        return next((place for place, other in enumerate(self.glyphs) if other is glyph), None)

    def place_at(self, page: int, x: float, y: float) -> int:
        """The glyph nearest to a point of a scan, no further off than a space is wide."""
        if not 0 <= page < len(self.book.pages):
            raise UsageError(f"there is no page {page + 1}: the book has {len(self.book.pages)}")

        def distance(place: int) -> float:
            left, top, right, bottom = self._box(page, [self.glyphs[place]])
            return math.hypot(max(left - x, 0, x - right), max(top - y, 0, y - bottom))

        nearest = min((place for place, line in enumerate(self.lines) if line[0] == page), key=distance, default=None)
        metrics = self.book.metrics
        if nearest is None or distance(nearest) > metrics.x_height / metrics.units_per_pixel:
            raise UsageError(f"page {page + 1} has no word at {x:g},{y:g}; give pixels from the scan's top left corner")
        return nearest

    def hits(self, found: list[tuple[Span, bool]]) -> list[Hit]:
        """Spans, each with whether it is exact, as hits in reading order."""
        ordered = sorted(found, key=lambda item: (self.lines[item[0].start], item[0].start))
        return [self._hit(span, exact) for span, exact in ordered]

    def _hit(self, span: Span, exact: bool) -> Hit:
        parts = [
            (page, self._box(page, [self.glyphs[place] for place in places]))
            for (page, _), places in groupby(range(span.start, span.end), key=self.lines.__getitem__)
        ]
        first = self.spans[max(self.word_of[span.start] - CONTEXT_WORDS, 0)].start
        last = self.spans[min(self.word_of[span.end - 1] + CONTEXT_WORDS, len(self.spans) - 1)].end
        before, text, after = (
            self._text(*ends) for ends in ((first, span.start), (span.start, span.end), (span.end, last))
        )
        if before and self.word_of[span.start - 1] != self.word_of[span.start]:
            before += " "
        if after and self.word_of[span.end - 1] != self.word_of[span.end]:
            after = " " + after
        return Hit(*parts[0], parts, self.glyphs[span.start : span.end], text, before, after, exact)

    def _text(self, start: int, end: int) -> str:
        words = groupby(range(start, end), key=self.word_of.__getitem__)
        return " ".join(word_text(self.book, [self.glyphs[place] for place in places]) for _, places in words)

    def _box(self, page: int, glyphs: list[Glyph]) -> Box:
        left, top, right, bottom = self.book.pages[page].scan_box(self.book.box(glyphs))
        return math.floor(left), math.floor(top), math.ceil(right), math.ceil(bottom)
