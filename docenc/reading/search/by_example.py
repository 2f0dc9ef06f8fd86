"""Search by example: the words that look like a given one, whichever prototypes spell them.

Two words match if they can be cut into the same number of runs, each like its fellow. A run is one glyph, or a few
where letters touch in one word or lie in pieces in the other.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np

from docenc.reading.search.shapes import WELL_FILLED, Run, Shapes, run_of
from docenc.reading.search.words import Hit, Span, Words

SAME = 0.26
"""Clean shapes nearer than this are one letter. The closest pairs of letters, such as e and c, lie further apart."""
WORN = 0.5
"""A rare shape is a worn copy of its nearest well-filled prototype, if that is nearer than this."""
RECUT = 0.45
"""For runs that are cut differently, where the spacing differs as well."""
_CUTS = [(1, 2), (2, 1), (1, 3), (3, 1), (2, 2), (1, 4), (4, 1)]
_SLACK = 0.25
"""In x-heights: how much the widths of two runs may differ."""


class ExampleSearch:
    def __init__(self, words: Words) -> None:
        self._words, self._shapes = words, Shapes(words)
        book = words.book
        self._prototypes = [glyph.prototype for glyph in words.glyphs]
        origins = np.array([glyph.x for glyph in words.glyphs]) * book.metrics.units_per_pixel / book.metrics.x_height
        sides = self._shapes.bounds[self._prototypes][:, ::2] + origins[:, None]
        sides = sides if book.direction == "ltr" else -sides[:, ::-1]
        lines = np.array([line for _, line in words.lines])
        steps = np.where(lines[1:] != lines[:-1], sides[:-1, 1] + 0.1 - sides[1:, 0], 0)  # lines laid end to end
        self._lefts, self._rights = (sides + np.append(0, np.cumsum(steps))[: len(sides), None]).T.tolist()
        self._spellings: dict[tuple[int, ...], list[Span]] = defaultdict(list)
        for word in words.spans:
            for span in self._bare(word):
                self._spellings[tuple(self._prototypes[span.start : span.end])].append(span)
        self._places = list(self._spellings.values())
        self._widths = np.array([self._width(spans[0].start, spans[0].end) for spans in self._places])
        self._like = cache(self._like_glyphs)
        self._near = cache(self._shapes.distance)

    def _bare(self, word: Span) -> Iterator[Span]:
        """A word's parts between dashes, without the punctuation around them."""
        dashes = [place for place in range(word.start, word.end) if self._shapes.is_dash(self._prototypes[place])]
        for start, end in zip([word.start, *(place + 1 for place in dashes)], [*dashes, word.end]):
            while start < end and self._shapes.is_mark(self._prototypes[end - 1]):
                end -= 1
            while start < end and self._shapes.is_mark(self._prototypes[start]):
                start += 1
            if start < end:
                yield Span(start, end)

    def _width(self, start: int, end: int) -> float:
        return float(max(self._rights[start:end]) - min(self._lefts[start:end]))

    def find(self, place: int) -> list[Hit]:
        word = self._words.spans[self._words.word_of[place]]
        example = min(self._bare(word), key=lambda span: max(span.start - place, place - span.end + 1), default=None)
        if example is None:
            return self._words.hits([(word, True)])
        width, found = self._width(example.start, example.end), []
        for index in np.flatnonzero(np.abs(self._widths - width) < 2 * _SLACK + 0.1 * width):
            if (exact := self._match(example, self._places[index][0])) is not None:
                found += [(span, exact) for span in self._places[index]]
        if all(span != example for span, _ in found):
            found.append((example, True))
        return self._words.hits(found)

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
        prototypes = self._words.book.prototypes
        if prototypes[one].group == prototypes[other].group:
            return True
        bounds = self._shapes.bounds[one] - self._shapes.bounds[other]
        if abs(bounds[2] - bounds[0]) > 2 * _SLACK or max(abs(bounds[1]), abs(bounds[3])) > 2 * _SLACK:
            return False
        direct = self._near(((one, 0),), ((other, 0),))
        if direct < SAME or direct > SAME + 2 * WORN:
            return direct < SAME
        (first, off), (second, other_off) = map(self._shapes.nearest_model, (one, other))
        if max(off, other_off) > WORN:
            return min(off, other_off) > WORN and direct < RECUT
        return prototypes[first].group == prototypes[second].group or self._near(((first, 0),), ((second, 0),)) < SAME

    def _like_runs(self, i: int, a: int, j: int, b: int) -> bool:
        if abs(self._width(i, i + a) - self._width(j, j + b)) > _SLACK:
            return False
        if (
            a == b
            and min(map(self._shapes.counts.__getitem__, self._prototypes[i : i + a] + self._prototypes[j : j + b]))
            >= WELL_FILLED
        ):
            return False
        return self._near(self._run(i, a), self._run(j, b)) < RECUT

    def _run(self, start: int, size: int) -> Run:
        glyphs = self._words.glyphs[start : start + size]
        return run_of(glyphs if self._words.lines[start] == self._words.lines[start + size - 1] else glyphs[:1])
