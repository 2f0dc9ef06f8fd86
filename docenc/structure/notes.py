"""Which word of its page each note belongs to: the one that bears its mark, or the first of the line beside it.

Footnotes and their marks come in the same order, so they are aligned by dynamic programming.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import cached_property
from itertools import accumulate

import numpy as np

from docenc.document.model import Block, Book, Glyph, Line, Page
from docenc.geometry.raster import flatten
from docenc.shapes.descriptor import describe_edges
from docenc.structure.spelling import identity

TEXT_ROLES = (
    *("body", "quotation", "verse", "heading", "dateline", "table", "contents", "scene-break"),
    *("list", "glossary", "index", "speech", "stage-direction"),
)
"""The roles of the main text."""

_LONGEST_MARK = 5  # glyphs, as in "(***)"
_RARE = 0.004  # of the text's glyphs: a sign that is commoner is a letter or a stop
_RAISED = 0.3  # x-heights: the foot of a raised sign
_WIDE = 0.35  # x-heights: its width, by which it is no quote
_LIKE = 0.25  # the squared distance between one sign in two sizes of type, at most
_PIECES = 4  # straight edges for each curve of it

# What a glyph of the text counts as evidence, if it is:
_SAME = 1.0  # the mark's own sign
_SIMILAR = 0.8  # one of its shape
_ONLY_RAISED = 0.15  # raised, as a figure would be
_BOTH_RAISED = 0.4  # raised, as the mark is
_COMMON = 0.1  # the mark's own sign, but one that is all over the text


def link_notes(book: Book) -> None:
    """Set `Line.anchor` on the first line of each note, and clear it on all others. The lines have their ids."""
    marks = _Marks(book)
    for page in book.pages:
        for line in page.lines():
            line.anchor = None
        text = [line for block in page.blocks if block.role in TEXT_ROLES for line in block.lines]
        notes = list(first_lines(page)) if text else []
        for block, note in notes:
            if block.role != "footnote":
                beside = min(text, key=lambda line: abs(line.words[0][0].y - note.words[0][0].y))
                note.anchor = beside.id or 0, 0
        if footnotes := [note for block, note in notes if block.role == "footnote"]:
            words = [word for line in text for word in line.words]
            anchors = [(line.id or 0, at) for line in text for at in accumulate(map(len, line.words[:-1]), initial=0)]
            for note, place in zip(footnotes, marks.places(words, [note.words[0] for note in footnotes])):
                note.anchor = anchors[place]


def first_lines(page: Page) -> Iterator[tuple[Block, Line]]:
    """The line with which each of a page's notes and line numbers begins."""
    for block in page.blocks:
        for place, line in enumerate(block.lines if block.role in ("footnote", "marginal", "line-number") else ()):
            if line.starts_paragraph or block.role == "line-number" or block.role == "marginal" and not place:
                yield block, line


class _Marks:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._shapes: dict[int, np.ndarray] = {}

    @cached_property
    def _rare(self) -> set[Hashable]:
        uses = Counter(identity(self.book, glyph) for glyph in self.book.glyphs())
        notes = sum(
            line.starts_paragraph
            for page in self.book.pages
            for block in page.blocks
            if block.role == "footnote"
            for line in block.lines
        )
        most = _RARE * uses.total() + _LONGEST_MARK * notes
        return {sign for sign, count in uses.items() if count <= most and not str(sign).isalpha()}

    def places(self, words: list[list[Glyph]], notes: list[list[Glyph]]) -> list[int]:
        """For each note's first word, its word in the text. One with no mark goes with the next note's, or last."""
        signs = [self._signs(word) for word in words]
        marks = [self._signs(note)[:_LONGEST_MARK] for note in notes]
        scores = [[self._score(word, mark) for word in signs] for mark in marks]
        # best[n][w] is the most that the notes from n on can score with the words from w on.
        best = [[0.0] * (len(words) + 1) for _ in range(len(notes) + 1)]
        for n in reversed(range(len(notes))):
            for w in reversed(range(len(words))):
                best[n][w] = max(best[n][w + 1], best[n + 1][w], scores[n][w] + best[n + 1][w + 1])
        found: list[int | None] = []
        at = 0
        for n, own in enumerate(scores):
            marked = (w for w in range(at, len(words)) if own[w] and own[w] + best[n + 1][w + 1] == best[n][at])
            found.append(place := next(marked, None))
            at = at if place is None else place + 1
        places = [len(words) - 1]
        for place in reversed(found):
            places.append(places[-1] if place is None else place)
        return places[:0:-1]

    def _signs(self, word: list[Glyph]) -> list[Glyph]:
        """Without dirt and the later pieces of letters."""
        return [glyph for glyph in word if identity(self.book, glyph) != ""]

    def _score(self, word: list[Glyph], mark: list[Glyph]) -> float:
        """How well the start of a note is printed somewhere in a word, and not as part of a longer mark."""
        best = 0.0
        for start in range(len(word)):
            evidence: list[float] = []
            for glyph, sign in zip(word[start:], mark):
                if not (weight := self._evidence(glyph, sign, not evidence)):
                    break
                evidence.append(weight)
            if max(evidence, default=0) > _COMMON:
                longer = start > 0 and self._evidence(word[start - 1], mark[0], True) >= _BOTH_RAISED
                best = max(best, sum(evidence) / (1 + longer))
        return best

    def _evidence(self, glyph: Glyph, sign: Glyph, first: bool) -> float:
        own, raised = identity(self.book, glyph), self._is_raised(glyph)
        if own == identity(self.book, sign):
            figure = isinstance(own, str) and own.isdigit() and not raised
            return _SAME if raised or own in self._rare and not figure else _COMMON + _COMMON * figure
        if not raised and own not in self._rare:
            return 0.0
        if ((self._shape(glyph) - self._shape(sign)) ** 2).sum() < _LIKE:
            return _SIMILAR
        if raised and self._is_raised(sign):  # small stars are too blotted to compare
            return _BOTH_RAISED
        return _ONLY_RAISED if raised and first and own in self._rare else 0.0

    def _is_raised(self, glyph: Glyph) -> bool:
        left, bottom, right, top = self.book.prototypes[glyph.prototype].outline.bounds
        size = self.book.metrics.x_height
        return bottom > _RAISED * size and top > size and right - left > _WIDE * size

    def _shape(self, glyph: Glyph) -> np.ndarray:
        """Its descriptor, whatever its size and place: a note's type is smaller than the text's."""
        if glyph.prototype not in self._shapes:
            outline = self.book.prototypes[glyph.prototype].outline
            _, bottom, _, top = outline.bounds
            vectors, _ = describe_edges([flatten(outline.moved(0, -round(bottom)), _PIECES)], [max(top - bottom, 1)])
            self._shapes[glyph.prototype] = vectors[0]
        return self._shapes[glyph.prototype]
