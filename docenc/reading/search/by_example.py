"""Search by example: the words that have the same letters as a given one, in a book that nobody has read.

Two words match if they can be cut into the same number of runs, each like its fellow. A run is one glyph, or a few
where letters touch in one word or lie in pieces in the other.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np

from docenc.reading.search.alphabet import LetterTable, Run
from docenc.reading.search.hits import Hit, Span, Words

SAME = 0.04
"""Squared distances of descriptors, as all below. Shapes nearer than this are one letter, whatever their groups."""
RESIZED = 0.06
"""The same for shapes in different sizes of type."""
VARIANT = 0.3
"""Two letters nearer than this are one, if they share enough words."""
SHARED_WORDS = 0.3
"""Enough is this share of one letter's words, which are also spelt with the other."""
WORN = 0.2
"""A shape that joined no letter stands for the nearest, if that is nearer than this."""
RECUT = 0.14
"""For runs that are cut differently."""
_CUTS = [(1, 2), (2, 1), (1, 3), (3, 1), (2, 2), (1, 4), (4, 1)]
_WELL_CUT = 20
"""Uses. Two pairs of letters that all have so many are not one pair cut in different places."""
_SLACK = 0.25
"""In x-heights: how much the widths of two runs may differ."""


class ExampleSearch:
    def __init__(self, words: Words) -> None:
        self._words, self._alphabet = words, LetterTable(words)
        book, usage = words.book, self._alphabet.usage
        self._prototypes = [glyph.prototype for glyph in words.glyphs]
        self._sizes = usage.sizes[self._prototypes].tolist()
        origins = np.array([glyph.x for glyph in words.glyphs]) * book.metrics.units_per_pixel
        sides = usage.bounds[self._prototypes][:, ::2] + origins[:, None]
        sides = sides if book.direction == "ltr" else -sides[:, ::-1]
        lines = np.array([line for _, line in words.lines])
        steps = np.where(lines[1:] != lines[:-1], sides[:-1, 1] - sides[1:, 0], 0)  # lines laid end to end
        self._lefts, self._rights = (sides + np.append(0, np.cumsum(steps))[: len(sides), None]).T.tolist()
        spellings: dict[tuple[int, ...], list[Span]] = defaultdict(list)
        for word in words.spans:
            for span in self._bare(word):
                spellings[tuple(self._prototypes[span.start : span.end])].append(span)
        letter = self._alphabet.letter
        self._places = list(spellings.values())
        self._widths = np.array([self._width(spans[0].start, spans[0].end) for spans in self._places])
        self._lengths = np.array([len(spelling) for spelling in spellings])
        self._vocabulary = {tuple(letter[prototype] for prototype in spelling) for spelling in spellings}
        self._words_with: dict[int, list[tuple[int, ...]]] = defaultdict(list)
        for spelling in self._vocabulary:
            for one in set(spelling) if len(spelling) > 2 else ():
                self._words_with[one].append(spelling)
        self._main = cache(self._main_letter)
        self._like = cache(self._like_glyphs)

    def _bare(self, word: Span) -> Iterator[Span]:
        """A word's parts between dashes and apostrophes, without the punctuation around them."""
        dashes = [place for place in range(word.start, word.end) if self._alphabet.divides(self._prototypes[place])]
        for start, end in zip([word.start, *(place + 1 for place in dashes)], [*dashes, word.end]):
            while start < end and self._alphabet.is_mark(self._prototypes[end - 1]):
                end -= 1
            while start < end and self._alphabet.is_mark(self._prototypes[start]):
                start += 1
            if start < end:
                yield Span(start, end)

    def _width(self, start: int, end: int) -> float:
        """In x-heights."""
        return float(max(self._rights[start:end]) - min(self._lefts[start:end])) / self._sizes[start]

    def find(self, place: int) -> list[Hit]:
        word = self._words.spans[self._words.word_of[place]]
        example = min(self._bare(word), key=lambda span: max(span.start - place, place - span.end + 1), default=None)
        if example is None:
            return self._words.hits([(word, True)])
        width, found = self._width(example.start, example.end), []
        misfit = np.abs(self._widths - width)
        spaced = (self._lengths == example.end - example.start) & (misfit < 0.5 * width)
        for index in np.flatnonzero((misfit < 2 * _SLACK + 0.1 * width) | spaced):
            if (exact := self._match(example, self._places[index][0])) is not None:
                found += [(span, exact) for span in self._places[index]]
        return self._words.hits(list({example: True, **dict(reversed(found))}.items()))

    def _match(self, one: Span, other: Span) -> bool | None:
        """True if glyph for glyph alike; False if alike when cut differently; None if they differ."""
        waiting, seen = [(one.start, other.start, True)], set()
        while waiting:
            i, j, exact = waiting.pop()
            if (i, j) == (one.end, other.end):
                return exact
            if i == one.end or j == other.end or (i, j) in seen:
                continue
            seen.add((i, j))
            if self._like(self._prototypes[i], self._prototypes[j]):
                waiting.append((i + 1, j + 1, exact))
                continue
            for a, b in _CUTS:
                if i + a <= one.end and j + b <= other.end and self._like_runs(i, a, j, b):
                    waiting.append((i + a, j + b, False))
        return None

    def _like_glyphs(self, one: int, other: int) -> bool:
        alphabet = self._alphabet
        if alphabet.letter[one] == alphabet.letter[other]:
            return True
        if not (alphabet.is_common(one) and alphabet.is_common(other)) and alphabet.distance(one, other) < SAME:
            return True
        if alphabet.is_resized(one, other) and alphabet.distance(one, other) < RESIZED:
            return True
        return self._main(alphabet.stands_for(one, WORN)) == self._main(alphabet.stands_for(other, WORN))

    def _main_letter(self, letter: int) -> int:
        """The commoner letter that this one stands for in the book's words, as a damaged h does for h; or itself."""
        words = self._words_with[letter]

        def shared(other: int) -> int:
            return sum(tuple(other if one == letter else one for one in word) in self._vocabulary for word in words)

        best = max(self._alphabet.commoner_like(letter, VARIANT), key=shared, default=letter)
        return self._main(best) if best != letter and shared(best) >= max(2, SHARED_WORDS * len(words)) else letter

    def _like_runs(self, i: int, a: int, j: int, b: int) -> bool:
        if abs(self._width(i, i + a) - self._width(j, j + b)) > _SLACK:
            return False
        prototypes = self._prototypes[i : i + a] + self._prototypes[j : j + b]
        if a == b and min(map(self._alphabet.uses, prototypes)) >= _WELL_CUT:
            return False
        if a == b and self._like(prototypes[a - 1], prototypes[-1]):  # then the cut is the same, as in "ca" and "sa"
            return False
        return self._alphabet.run_distance(self._run(i, a), self._run(j, b)) < RECUT

    def _run(self, start: int, size: int) -> Run:
        on_one_line = self._words.lines[start] == self._words.lines[start + size - 1]
        glyphs = self._words.glyphs[start : start + (size if on_one_line else 1)]
        return tuple((glyph.prototype, glyph.x - glyphs[0].x, glyph.y - glyphs[0].y) for glyph in glyphs)
