"""A book's letters for search by example: how alike glyphs and runs of them are, and which are punctuation."""

from collections import Counter
from itertools import compress

import numpy as np

from docenc.geometry.raster import flatten, rasterise
from docenc.letters.grouping import letters_of
from docenc.letters.usage import Usage
from docenc.reading.search.hits import Words
from docenc.shapes.descriptor import X_HEIGHT, describe_edges
from docenc.shapes.sizes import SAME_SIZE

Run = tuple[tuple[int, int, int], ...]
"""Glyphs side by side: each one's prototype, and its place from the first in pixels."""

_COMMON = 5
"""Uses, from which a letter is no accident of wear."""
_RAISED = 0.7
"""In x-heights: no letter begins this far above the baseline."""
_SPECK = 0.4
"""In x-heights: a rare mark that is lower than this may be dirt."""
_LEVEL = 0.25
"""In x-heights: how much the tops of two variants of a letter may differ."""


def _small_marks(bounds: np.ndarray) -> list[bool]:
    """Which shapes lie off the small letters' band, and are flat, narrow or high: stops, commas, dashes and quotes."""
    left, bottom, right, top = bounds.T
    off_band = (top < 0.6) | (bottom > 0.4) | (top - bottom < 0.5)
    return list(map(bool, off_band & ((top - bottom < 0.4) | (right - left < 0.6) | (bottom > _RAISED))))


class LetterTable:
    """A document that has no letters yet gets them here, and is left as it is."""

    def __init__(self, words: Words) -> None:
        self._book = book = words.book
        self.usage = usage = Usage.of(book)
        self.letter: list[int] = (
            [shape.group for shape in book.prototypes] if book.grouping else letters_of(book, usage)[0].tolist()
        )
        """Each prototype's letter, named by one of its shapes."""
        self._bounds = usage.bounds / usage.sizes[:, None]
        letters = [self.letter[glyph.prototype] for glyph in words.glyphs]
        self._uses = Counter(letters)
        self._small = _small_marks(self._bounds)
        self._followed: Counter[int] = Counter()
        for word in words.spans:
            tall = [letters[at] for at in range(word.start, word.end) if not self._small[words.glyphs[at].prototype]]
            self._followed.update(tall[:-1])
        self._common = sorted(letter for letter, uses in self._uses.items() if uses >= _COMMON)
        self._common_vectors = usage.vectors[self._common]
        self._runs: dict[Run, np.ndarray] = {}
        self._nearest: dict[int, tuple[int, float]] = {}
        self._marks: dict[int, bool] = {}

    def uses(self, prototype: int) -> int:
        """Of its letter."""
        return self._uses[self.letter[prototype]]

    def is_common(self, prototype: int) -> bool:
        return self.uses(prototype) >= _COMMON

    def is_resized(self, one: int, other: int) -> bool:
        return bool(abs(self.usage.sizes[one] / self.usage.sizes[other] - 1) > SAME_SIZE)

    def distance(self, one: int, other: int) -> float:
        """Between two prototypes' descriptors, squared."""
        return float(np.square(self.usage.vectors[one] - self.usage.vectors[other]).sum())

    def stands_for(self, prototype: int, reach: float) -> int:
        """Its letter; or if that is a rare one, the nearest common letter that is within reach and as high."""
        if self.is_common(prototype) or not self._common:
            return self.letter[prototype]
        if prototype not in self._nearest:
            distances = np.square(self._common_vectors - self.usage.vectors[prototype]).sum(1)
            distances[abs(self.usage.boxes[self._common, 0] - self.usage.boxes[prototype, 0]) > _LEVEL] = np.inf
            self._nearest[prototype] = self._common[distances.argmin()], float(distances.min())
        letter, distance = self._nearest[prototype]
        return letter if distance < reach else self.letter[prototype]

    def commoner_like(self, letter: int, reach: float) -> list[int]:
        """The commoner letters that are within reach and as high: O is no variant of o."""
        near = np.square(self._common_vectors - self.usage.vectors[letter]).sum(1) < reach
        near &= abs(self.usage.boxes[self._common, 0] - self.usage.boxes[letter, 0]) < _LEVEL
        return [other for other in compress(self._common, near) if self._uses[other] > self._uses[letter]]

    def run_distance(self, one: Run, other: Run) -> float:
        return float(np.square(self._vector(one) - self._vector(other)).sum())

    def _vector(self, run: Run) -> np.ndarray:
        if run not in self._runs:
            shapes, unit = self._book.prototypes, self._book.metrics.units_per_pixel
            edges = [flatten(shapes[index].outline, 4) + unit * np.array([x, -y, x, -y]) for index, x, y in run]
            self._runs[run] = describe_edges([np.concatenate(edges)], [self.usage.sizes[run[0][0]]])[0][0]
        return self._runs[run]

    def divides(self, prototype: int) -> bool:
        """Whether a glyph is a dash or an apostrophe, so that what stands on either side is a word."""
        left, bottom, right, top = self._bounds[prototype]
        dash = top - bottom < 0.35 and right - left > 1.5 * (top - bottom) and bottom > 0.15 and top < 0.9
        apostrophe = bottom > _RAISED and (self.is_common(prototype) or top - bottom > _SPECK)
        return bool(dash or apostrophe)

    def is_mark(self, prototype: int) -> bool:
        """Whether a glyph at a word's edge is punctuation: it is off the small letters' band, or it is in two
        parts on that band and seldom comes before the end of a word."""
        if prototype not in self._marks:
            shape, letter = self._book.prototypes[prototype], self.letter[prototype]
            left, bottom, right, top = self._bounds[prototype]
            mark = self._small[prototype]
            if not mark and right - left < 0.85 and self._followed[letter] <= self._uses[letter] / 4:
                ink, _, first_row = rasterise(shape.outline, X_HEIGHT / self.usage.sizes[prototype])
                heights = -(first_row + np.flatnonzero(ink.max(1) < 30) + 0.5) / X_HEIGHT
                mark = bool(np.any((heights > max(bottom, 0) + 0.1) & (heights < min(top - 0.1, 0.75))))
            self._marks[prototype] = mark
        return self._marks[prototype]
