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
"""Shapes nearer than this are one letter. The closest pairs of letters, such as e and c, lie a little further apart."""
VARIANT, SHARED_WORDS = 0.55, 0.3
"""Shapes nearer than the first are one letter too, if that share of one's words are also spelt with the other."""
RESIZED = 0.4
"""For a glyph in another size of type, once it is brought to the example's."""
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
        self._heights = np.array([self._shapes.bounds[list(spelling), 3].max() for spelling in self._spellings])
        self._sizes = np.array([len(spelling) for spelling in self._spellings])
        self._in_groups = {tuple(book.prototypes[p].group for p in spelling) for spelling in self._spellings}
        self._variants = cache(self._spell_alike)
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
        found += [(span, False) for span in self._in_other_sizes(example)]
        return self._words.hits(list({example: True, **dict(reversed(found))}.items()))

    def _in_other_sizes(self, example: Span) -> Iterator[Span]:
        """The same word in a heading or a note. A single glyph is left alone: O and o differ only in size."""
        sought = self._prototypes[example.start : example.end]
        scales = self._shapes.bounds[sought, 3].max() / np.maximum(self._heights, 0.1)
        stretch = self._widths * scales / max(self._width(example.start, example.end), 0.1)
        fits = (self._sizes == len(sought)) & (np.abs(scales - 1) > 0.07) & (np.abs(stretch - 1) < 0.25)
        for index in np.flatnonzero(fits & (scales > 0.4) & (scales < 2.5) & (len(sought) > 1)):
            first, scale = self._places[index][0], round(scales[index] * 25) / 25
            pairs = list(zip(sought, self._prototypes[first.start : first.end]))
            if all(
                np.abs(self._shapes.bounds[a, 1::2] - self._shapes.bounds[b, 1::2] * scale).max() < _SLACK
                for a, b in pairs
            ) and all(self._near(((a, 0),), ((b, 0),), scale) < RESIZED for a, b in pairs):
                yield from self._places[index]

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
        groups, apart = sorted(prototypes[p].group for p in (first, second)), self._near(((first, 0),), ((second, 0),))
        return groups[0] == groups[1] or apart < SAME or (apart < VARIANT and self._variants(*groups))

    def _spell_alike(self, one: int, other: int) -> bool:
        """Whether two groups stand for each other in the book's words, as a damaged h does for h, and c never for e."""
        words = {group: [word for word in self._in_groups if group in word and len(word) > 1] for group in (one, other)}
        rare, common = sorted(words, key=lambda group: len(words[group]))
        shared = sum(tuple(common if g == rare else g for g in word) in self._in_groups for word in words[rare])
        return shared >= max(2, SHARED_WORDS * len(words[rare]))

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
