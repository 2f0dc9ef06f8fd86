"""Pages as a lattice: every way to divide their ink into letters, each an arc that carries a shape.

A glyph is one arc. A glyph that may be touching letters also has arcs for its slices, between nodes inside it, and
neighbouring glyphs that may be one broken letter have an arc for their union.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docenc.document.model import Book, Glyph, Line, Page
from docenc.document.outline import Outline
from docenc.font.raster import flatten, rasterise
from docenc.reading.beam import Arcs
from docenc.reading.shapes import X_HEIGHT, Image, cuts, describe, overlay

WHOLE, SLICE, UNION = range(3)

_CAPITAL_HEIGHT = 1.48
_WIDEST_LETTER = 2.3 * X_HEIGHT
_LARGEST_IMAGE = 12 * X_HEIGHT
_SPACES = 0.18
"""The share of the gaps between glyphs that are spaces."""


def _bounds(outline: Outline) -> np.ndarray:
    """As `Outline.bounds`, but roughly, and far quicker."""
    points = flatten(outline, 2)[:, :2]
    return np.append(points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros(4)


def _line_size(tops: np.ndarray, body: float) -> float:
    """A line's x-height, from the heights of its letters."""
    if len(tops) == 0:
        return body
    tops = np.sort(tops)
    tops = tops[tops > 0.5 * tops[int(0.75 * len(tops))]]
    if len(tops) == 0:
        return body
    low, middle, high = tops[[int(share * len(tops)) for share in (0.2, 0.5, 0.9)]]
    if high > 1.22 * low:
        size = float(np.median(tops[tops < 1.15 * low]))
    elif len(tops) < 3 and 0.9 * body < middle < 1.7 * body or 0.92 * body < middle < 1.08 * body:
        size = body
    else:  # all of a height: capitals or digits
        size = middle / _CAPITAL_HEIGHT
    return body if abs(size / body - 1) < 0.07 or size < 0.45 * body else size


class Sheets:
    """Some pages' glyphs in reading order, with their measures as arrays, and a shape for each prototype in them."""

    def __init__(self, book: Book, pages: Sequence[Page]) -> None:
        self.book, self.backwards = book, book.direction == "rtl"
        self.lines: list[Line] = []
        self.glyphs: list[Glyph] = []
        self.page_starts, line_starts, word_starts, block_starts = [0], [], [], []
        for page in pages:
            for block in page.blocks:
                block_starts.append(len(self.glyphs))
                for line in block.lines if block.role != "noise" else ():
                    self.lines.append(line)
                    line_starts.append(len(self.glyphs))
                    for word in line.words:
                        word_starts.append(len(self.glyphs))
                        self.glyphs += word
            self.page_starts.append(len(self.glyphs))
        count = len(self.glyphs)
        self.line_starts = np.array([*line_starts, count])
        self.starts_word, self.starts_line, self.starts_block = (
            np.isin(np.arange(count + 1), [*starts, count]) for starts in (word_starts, line_starts, block_starts)
        )
        self.prototypes, self.shape = np.unique([glyph.prototype for glyph in self.glyphs], return_inverse=True)
        self.uses = np.bincount(self.shape)
        unit = book.metrics.units_per_pixel
        self.x, self.y = (np.array([[glyph.x, glyph.y] for glyph in self.glyphs], float) * unit).T
        bounds = np.array([_bounds(book.prototypes[index].outline) for index in self.prototypes], float)
        self._measure(bounds[self.shape])
        self.images = [self._image(shape, bounds[shape]) for shape in range(len(self.prototypes))]

    def _measure(self, bounds: np.ndarray) -> None:
        """Each shape's x-height and lift above the baseline, and the gap before each glyph."""
        left, bottom, right, top = bounds.T
        self.heights = top
        letters = top - bottom > 0.5 * np.median(top - bottom)
        body = max(float(np.quantile(top[letters], 0.3)) if letters.any() else 0.0, 1.0)
        sizes, lifts = np.empty(len(top)), np.zeros(len(top))
        self.gaps = np.zeros(len(top) + 1)
        for start, stop in zip(self.line_starts, self.line_starts[1:]):
            line = slice(start, stop)
            sizes[line] = _line_size(top[line][letters[line]], body)
            near, far = self.x[line] + left[line], self.x[line] + right[line]
            near, far = (-far, -near) if self.backwards else (near, far)
            self.gaps[start + 1 : stop] = (near[1:] - np.maximum.accumulate(far)[:-1]) / sizes[start]
        middle = np.cumsum(self.uses) - (self.uses + 1) // 2
        self.sizes = sizes[np.lexsort((sizes, self.shape))][middle]
        self.lifts = lifts[np.lexsort((lifts, self.shape))][middle]

    def _image(self, shape: int, bounds: np.ndarray) -> Image:
        extent = max(bounds[2] - bounds[0], bounds[3] - bounds[1], 1.0)
        scale = min(X_HEIGHT / self.sizes[shape], _LARGEST_IMAGE / extent)
        return Image(*rasterise(self.book.prototypes[self.prototypes[shape]].outline, scale))

    def union(self, start: int, stop: int) -> Image:
        """Neighbouring glyphs drawn as one shape, on the baseline of the largest."""
        shapes = self.shape[start:stop]
        main = max(range(start, stop), key=lambda glyph: self.images[self.shape[glyph]].pixels.size)
        size = self.sizes[self.shape[main]]
        parts = []
        for glyph, shape in enumerate(shapes, start):
            image = self.images[shape]
            if abs(self.sizes[shape] / size - 1) > 0.05 and self.sizes[shape] < 2 * size:
                image = Image(*rasterise(self.book.prototypes[self.prototypes[shape]].outline, X_HEIGHT / size))
            dx, dy = (round((axis[glyph] - axis[main]) * X_HEIGHT / size) for axis in (self.x, self.y))
            parts.append(Image(image.pixels, image.left + dx, image.top + max(-3 * X_HEIGHT, min(dy, 3 * X_HEIGHT))))
        return overlay(parts)

    def space_odds(self) -> np.ndarray:
        """The odds of a space before each glyph, from the layout's opinion and the gap beside the line's others."""
        odds = np.empty(len(self.gaps))
        inside = ~self.starts_line
        tight = np.median(self.gaps[inside & ~self.starts_word]) if (inside & ~self.starts_word).any() else 0.1
        usual = np.median(self.gaps[inside & self.starts_word]) if (inside & self.starts_word).any() else 0.8
        for start, stop in zip(self.line_starts, self.line_starts[1:]):
            gaps, spaces = self.gaps[start + 1 : stop], self.starts_word[start + 1 : stop]
            wide = min(float(np.median([*gaps[spaces], usual])), 1.3 * usual)
            share = (gaps - tight) / max(wide - tight, 0.15)
            if len(gaps) > 2 and (spread := float(np.median(gaps))) > tight + 0.25:  # letter-spaced, or a table
                share = np.where(gaps < min(1.4 * spread, 1.6), np.minimum(share, 0.15), share)
            odds[start + 1 : stop] = np.exp(np.clip(14 * (share - 0.45) + np.where(spaces, 1.5, -1.5), -12, 12))
        odds[self.starts_line] = 300.0
        odds[self.starts_block] = 1e9
        return odds


@dataclass(slots=True)
class Shapes:
    """Vectors and boxes as `shapes.describe` gives them, and whether each is WHOLE, a SLICE or a UNION."""

    vectors: np.ndarray
    boxes: np.ndarray
    kinds: np.ndarray

    @classmethod
    def of(cls, images: list[Image], kind: int) -> "Shapes":
        return cls(*describe(images), np.full(len(images), kind))

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, which: np.ndarray) -> "Shapes":
        return Shapes(self.vectors[which], self.boxes[which], self.kinds[which])

    def __add__(self, other: "Shapes") -> "Shapes":
        pairs = (self.vectors, other.vectors), (self.boxes, other.boxes), (self.kinds, other.kinds)
        return Shapes(*(np.concatenate(pair) for pair in pairs))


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
    """The arcs over some sheets. `slices` lists the ways through a shape; `unions` has rows of start, stop, shape."""

    def __init__(self, sheets: Sheets, odds: np.ndarray, slices: dict[int, list[Slice]], unions: np.ndarray) -> None:
        count = len(sheets.glyphs)
        steps = np.ones(len(sheets.images), int)
        for shape, parts in slices.items():
            steps[shape] = max(stop for _, stop, _ in parts)
        self.nodes = nodes = np.concatenate([[0], np.cumsum(steps[sheets.shape])])
        """The node before each glyph."""
        glyphs = np.arange(count)
        cut = [
            (nodes[glyph] + start, nodes[glyph] + stop, part, glyph, glyph + 1)
            for glyph in np.flatnonzero(steps[sheets.shape] > 1)
            for start, stop, part in slices[sheets.shape[glyph]]
        ]
        rows = np.concatenate(
            [
                np.column_stack([nodes[:-1], nodes[1:], sheets.shape, glyphs, glyphs + 1]),
                np.column_stack([nodes[unions[:, 0]], nodes[unions[:, 1]], unions[:, 2], unions[:, :2]]),
                np.array(cut, int).reshape(-1, 5),
            ]
        )
        start, end, self.shape, self.first_glyph, self.next_glyph = rows[np.argsort(rows[:, 1], kind="stable")].T.copy()
        joined, spaced = np.ones(nodes[-1] + 1), np.zeros(nodes[-1] + 1)
        joined[nodes], spaced[nodes] = 1 / (1 + odds) / (1 - _SPACES), odds / (1 + odds) / _SPACES
        self.covers_glyphs = (start == nodes[self.first_glyph]) & (end == nodes[self.next_glyph])
        ends_line = sheets.starts_line[self.next_glyph] & (end == nodes[self.next_glyph])
        self.arcs = Arcs(np.searchsorted(end, np.arange(nodes[-1] + 2)), start, ends_line, joined, spaced)
        self.pages = [(a, b) for a, b in zip(nodes[sheets.page_starts], nodes[sheets.page_starts[1:]]) if a < b]
