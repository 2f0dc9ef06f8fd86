"""Some pages of a book as arrays: the glyphs in reading order, their sizes and gaps, and their shapes as images."""

import copy
from collections.abc import Mapping, Sequence

import numpy as np

from docenc.document.model import Book, Glyph, Line, Page
from docenc.geometry.boxes import quantiles
from docenc.geometry.raster import fill, flatten
from docenc.shapes.descriptor import LARGEST_IMAGE, X_HEIGHT, Image, bounds_of, overlay
from docenc.shapes.sizes import prototype_sizes
from docenc.structure.words import space_odds

_PIECES = 4
"""Straight edges for each curve of an outline."""
_DOUBTFUL_GAPS = (0.005, 0.02)
"""Shares of a book's gaps that might be spaces or not: in clean print, and in worn."""
_FIRMNESS = (2.0, 1.0)
"""The factors on the log odds against a space in each. In clean print, a name must not be split into known words."""
_DOUBTFUL = 3.0
"""Log odds, either way."""


def spaces_of(book: Book) -> dict[int, np.ndarray]:
    """By the `id` of each line of text: the log odds of a space before each of its glyphs."""
    rows = space_odds(book)
    firmness = np.interp((abs(np.concatenate(rows)) < _DOUBTFUL).mean(), _DOUBTFUL_GAPS, _FIRMNESS)
    lines = (line for page in book.pages for line in page.lines() if line.words)
    return {id(line): np.minimum(np.where(row < 0, firmness * row, row), 12) for line, row in zip(lines, rows)}


class Excerpt:
    """Some pages' glyphs in reading order, with their measures as arrays, and a shape for each prototype in them."""

    def __init__(self, book: Book, pages: Sequence[Page], spaces: Mapping[int, np.ndarray]) -> None:
        """`spaces` is what `spaces_of` gives for the book."""
        self.book, self.backwards = book, book.direction == "rtl"
        self.lines: list[Line] = []
        self.glyphs: list[Glyph] = []
        self.page_starts, line_starts, word_starts, block_starts = [0], [], [], []
        for page in pages:
            for block in page.blocks:
                block_starts.append(len(self.glyphs))
                for line in (line for line in block.lines if id(line) in spaces):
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
        self._edges = [flatten(book.prototypes[index].outline, _PIECES) for index in self.prototypes]
        self._measure(np.array([bounds_of(edges) for edges in self._edges], float))
        self.space_odds = np.exp(np.concatenate([*(spaces[id(line)] for line in self.lines), [0]]))
        """The odds of a space before each glyph."""
        self.space_odds[self.starts_line], self.space_odds[self.starts_block] = 300.0, 1e9
        self._drawn: dict[tuple[int, float], Image] = {}
        self.images = [self._image(shape, size) for shape, size in enumerate(self.sizes.tolist())]

    def _measure(self, bounds: np.ndarray) -> None:
        """Each shape's x-height, and the gap before each glyph."""
        line_of = np.repeat(np.arange(len(self.lines)), np.diff(self.line_starts))
        self.sizes = prototype_sizes(bounds, self.shape, line_of)[0]
        left, _, right, self.heights = bounds[self.shape].T
        near, far = (-self.x - right, -self.x - left) if self.backwards else (self.x + left, self.x + right)
        line_sizes = quantiles(self.sizes[self.shape], line_of, len(self.lines))
        self.gaps = np.zeros(len(near) + 1)
        for start, stop, size in zip(self.line_starts, self.line_starts[1:], line_sizes):
            self.gaps[start + 1 : stop] = (near[start + 1 : stop] - np.maximum.accumulate(far[start : stop - 1])) / size

    def _image(self, shape: int, size: float) -> Image:
        """A shape as it looks in type of this x-height."""
        if (shape, size) not in self._drawn:
            left, bottom, right, top = bounds_of(self._edges[shape])
            scale = min(X_HEIGHT / size, LARGEST_IMAGE / max(right - left, top - bottom, 1.0))
            self._drawn[shape, size] = Image(*fill(self._edges[shape], scale, 0.0, 0.0, -scale, 0.0, 0.0))
        return self._drawn[shape, size]

    def pooled(self, pool_of: np.ndarray, typical: np.ndarray) -> "Excerpt":
        """The same glyphs with fewer shapes: each shape joins a pool, and each pool looks like its `typical` shape."""
        other = copy.copy(self)
        other.shape, other.prototypes, other.sizes = pool_of[self.shape], self.prototypes[typical], self.sizes[typical]
        other.uses, other._drawn = np.bincount(other.shape), {}
        other.images = [self.images[shape] for shape in typical]
        other._edges = [self._edges[shape] for shape in typical]
        return other

    def union(self, start: int, stop: int) -> Image:
        """Neighbouring glyphs drawn as one shape, on the baseline of the largest."""
        shapes, xs, ys = (values[start:stop].tolist() for values in (self.shape, self.x, self.y))
        main = max(range(len(shapes)), key=lambda place: self.images[shapes[place]].pixels.size)
        size = self.sizes.item(shapes[main])
        parts = []
        for shape, x, y in zip(shapes, xs, ys):
            ratio = self.sizes.item(shape) / size
            image = self._image(shape, size) if abs(ratio - 1) > 0.05 and ratio < 2 else self.images[shape]
            dx, dy = round((x - xs[main]) * X_HEIGHT / size), round((y - ys[main]) * X_HEIGHT / size)
            parts.append(Image(image.pixels, image.left + dx, image.top + max(-3 * X_HEIGHT, min(dy, 3 * X_HEIGHT))))
        return overlay(parts)
