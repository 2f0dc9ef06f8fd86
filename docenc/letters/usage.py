"""What a book says of its prototypes: how they look, how often they are printed, and beside which others."""

from dataclasses import dataclass, fields, replace

import numpy as np

from docenc.document.model import Book
from docenc.geometry.raster import flatten
from docenc.shapes.descriptor import bounds_of, describe_edges
from docenc.shapes.dust import without_dust
from docenc.shapes.sizes import prototype_sizes

_PIECES = 4
"""Straight edges for each curve: enough at the size at which shapes are described."""
_SPACE = 0.3
"""In x-heights: a gap that is wider than the book's usual one by this much is taken for a space."""


@dataclass(frozen=True, slots=True)
class Usage:
    """A row for each prototype. Nothing here depends on readings, groups, the division of words or the direction."""

    vectors: np.ndarray
    boxes: np.ndarray
    """Top, bottom and width in x-heights."""
    counts: np.ndarray
    """Uses in the text, specks left out."""
    text: np.ndarray
    """The prototypes as they are printed, from the left, with -1 for a space or the end of a line."""
    bounds: np.ndarray
    """Left, bottom, right and top in font units."""
    sizes: np.ndarray
    """The x-height of its type, in font units."""

    @classmethod
    def of(cls, book: Book) -> "Usage":
        rows = [line.glyphs() for page in book.pages for line in page.lines()]
        line = np.repeat(np.arange(len(rows)), np.array([len(row) for row in rows], int))
        prototype = np.array([glyph.prototype for row in rows for glyph in row], int)
        x = np.array([glyph.x for row in rows for glyph in row], float) * book.metrics.units_per_pixel
        bounds = np.array([bounds_of(flatten(shape.outline, 2)) for shape in book.prototypes], float).reshape(-1, 4)
        sizes, _ = prototype_sizes(bounds, prototype, line)
        if not len(prototype):
            sizes[:] = max(book.metrics.x_height, 1)
        order = np.lexsort((x + (bounds[prototype, 0] + bounds[prototype, 2]) / 2, line))
        prototype, x = prototype[order], x[order]
        gaps = (x + bounds[prototype, 0])[1:] - (x + bounds[prototype, 2])[:-1]
        gaps /= sizes[prototype[1:]]
        apart = (np.diff(line) > 0) | (gaps > (np.median(gaps) if len(gaps) else 0) + _SPACE)
        text = np.insert(prototype, np.flatnonzero(apart) + 1, -1)
        counts = np.bincount(prototype, minlength=len(bounds))
        edges = (flatten(shape.outline, _PIECES) for shape in book.prototypes)  # not all held at once
        edges = (without_dust(shape, size) if uses == 1 else shape for shape, size, uses in zip(edges, sizes, counts))
        return cls(*describe_edges(edges, sizes), counts, np.concatenate([[-1], text, [-1]]), bounds, sizes)

    def take(self, prototypes: np.ndarray) -> "Usage":
        """These prototypes in this order. The others become spaces."""
        row = np.full(len(self.counts) + 1, -1)
        row[prototypes] = np.arange(len(prototypes))
        vectors, boxes, counts = self.vectors[prototypes], self.boxes[prototypes], self.counts[prototypes]
        return Usage(vectors, boxes, counts, row[self.text], self.bounds[prototypes], self.sizes[prototypes])

    def followed_by(self, other: "Usage") -> "Usage":
        """As if two books were one, with the other's prototypes after these."""
        moved = replace(other, text=np.where(other.text < 0, -1, other.text + len(self.counts)))
        return Usage(*(np.concatenate([getattr(self, f.name), getattr(moved, f.name)]) for f in fields(self)))
