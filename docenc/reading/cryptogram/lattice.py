"""Pages as a lattice: every way to divide their ink into letters, each an arc that carries a shape.

A glyph is one arc. A glyph that may be touching letters also has arcs for its slices, between nodes inside it, and
neighbouring glyphs that may be one broken letter have an arc for their union.
"""

from dataclasses import dataclass, replace

import numpy as np

from docenc.reading.cryptogram.beam import Arcs
from docenc.reading.cryptogram.excerpt import Excerpt
from docenc.shapes.descriptor import X_HEIGHT, Image, cuts, describe

WHOLE, SLICE, UNION = range(3)

_WIDEST_LETTER = 2.3 * X_HEIGHT
_SPACES = 0.18
"""The share of the gaps between glyphs that are spaces."""


@dataclass(slots=True)
class ArcShapes:
    """Vectors and boxes as `shapes.describe` gives them, and whether each is WHOLE, a SLICE or a UNION."""

    vectors: np.ndarray
    boxes: np.ndarray
    kinds: np.ndarray

    @classmethod
    def of(cls, images: list[Image], kind: int) -> "ArcShapes":
        return cls(*describe(images), np.full(len(images), kind))

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, which: np.ndarray) -> "ArcShapes":
        return ArcShapes(self.vectors[which], self.boxes[which], self.kinds[which])

    def pooled(self, pool_of: np.ndarray, uses: np.ndarray) -> tuple["ArcShapes", np.ndarray]:
        """The mean shape of each pool, and the member that is most like it."""
        order = np.argsort(pool_of, kind="stable")
        first = np.searchsorted(pool_of[order], np.arange(pool_of.max() + 1))
        weights = (uses / np.bincount(pool_of, uses)[pool_of]).astype(np.float32)[order, None]
        vectors = np.add.reduceat(self.vectors[order] * weights, first)
        distances = ((self.vectors - vectors[pool_of]) ** 2).sum(axis=1)
        typical = np.lexsort((distances, pool_of))[first]
        return ArcShapes(vectors, self.boxes[typical], self.kinds[typical]), typical

    def as_letters(self, which: np.ndarray) -> "ArcShapes":
        """With some shapes given the place on the line of an ordinary small letter."""
        boxes = self.boxes.copy()
        boxes[which, :2] = 1, 0
        return ArcShapes(self.vectors, boxes, self.kinds)

    def __add__(self, other: "ArcShapes") -> "ArcShapes":
        pairs = (self.vectors, other.vectors), (self.boxes, other.boxes), (self.kinds, other.kinds)
        return ArcShapes(*(np.concatenate(pair) for pair in pairs))


Slice = tuple[int, int, int]
"""A slice's first and last cut, counted in reading order from the glyph's near edge, and its shape."""


def slices_of(image: Image, backwards: bool) -> list[tuple[int, int, Image]]:
    """The parts between any two places where the image might be cut, if they are narrow enough for a letter."""
    width = image.pixels.shape[1]
    places = [0, *cuts(image, 1 + round(2.2 * width / X_HEIGHT)), width]
    last = len(places) - 1
    if max(b - a for a, b in zip(places, places[1:])) > _WIDEST_LETTER:
        return []
    found = [
        (a, b, replace(image, pixels=image.pixels[:, places[a] : places[b]]))
        for a in range(last)
        for b in range(a + 1, last + 1)
        if b - a < last and places[b] - places[a] <= _WIDEST_LETTER
    ]
    return [(last - b, last - a, part) for a, b, part in found] if backwards else found


class Lattice:
    """The arcs over an excerpt. `slices` lists the ways through a shape; `unions` has rows of start, stop, shape."""

    def __init__(self, excerpt: Excerpt, odds: np.ndarray, slices: dict[int, list[Slice]], unions: np.ndarray) -> None:
        count = len(excerpt.glyphs)
        steps = np.ones(len(excerpt.images), int)
        for shape, parts in slices.items():
            steps[shape] = max(stop for _, stop, _ in parts)
        self.nodes = nodes = np.concatenate([[0], np.cumsum(steps[excerpt.shape])])
        """The node before each glyph."""
        glyphs = np.arange(count)
        cut = [
            (nodes[glyph] + start, nodes[glyph] + stop, part, glyph, glyph + 1)
            for glyph in np.flatnonzero(steps[excerpt.shape] > 1)
            for start, stop, part in slices[excerpt.shape[glyph]]
        ]
        rows = np.concatenate(
            [
                np.column_stack([nodes[:-1], nodes[1:], excerpt.shape, glyphs, glyphs + 1]),
                np.column_stack([nodes[unions[:, 0]], nodes[unions[:, 1]], unions[:, 2], unions[:, :2]]),
                np.array(cut, int).reshape(-1, 5),
            ]
        )
        start, end, self.shape, self.first_glyph, self.next_glyph = rows[np.argsort(rows[:, 1], kind="stable")].T.copy()
        joined, spaced = np.ones(nodes[-1] + 1), np.zeros(nodes[-1] + 1)
        joined[nodes], spaced[nodes] = 1 / (1 + odds) / (1 - _SPACES), odds / (1 + odds) / _SPACES
        self.covers_glyphs = (start == nodes[self.first_glyph]) & (end == nodes[self.next_glyph])
        ends_line = excerpt.starts_line[self.next_glyph] & (end == nodes[self.next_glyph])
        self.arcs = Arcs(np.searchsorted(end, np.arange(nodes[-1] + 2)), start, ends_line, joined, spaced)
        self.pages = [(a, b) for a, b in zip(nodes[excerpt.page_starts], nodes[excerpt.page_starts[1:]]) if a < b]
