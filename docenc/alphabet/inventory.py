"""The kinds of shape that recur in a book, known by the descriptor that ignores wear, and how common each is.

The inventory judges how ink is divided into glyphs. It never decides what is drawn, so it may be bold.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from docenc.alphabet.seams import describe_pieces
from docenc.runtime.workers import threaded
from docenc.shapes.descriptor import vectors_of
from docenc.shapes.glyphs import Glyphs

_STEPS = 128  # to a unit of the descriptor. Vectors are whole numbers, so their products are exact in any order.
# Squared distances:
_RADIUS = 0.1 * _STEPS**2  # within which shapes are taken for one letter
_TWINS = 0.04 * _STEPS**2  # within which two means are one kind
_DRIFT = 0.015 * _STEPS**2  # what cutting or joining adds to the scan's noise

ALIKE = 2.2
"""Up to this misfit, a shape is plainly of a kind."""
UNKNOWN = 3.5
"""Beyond this, it is of none."""
FRAGMENT = 0.5
"""A kind that is part of a letter more often than this is no letter itself."""
_LEAST = 4  # glyphs that make a kind
_WIDTH = 0.7  # the weight of a shape's width: the descriptor evens it out, and would take "en" for m
# In type sizes, the bounds on a glyph that may be several letters:
_NARROWEST = 0.8
_LOWEST = 0.6
_TALLEST = 3.5
_BLOCK = 256  # vectors at a time
_CHUNK = 512  # glyphs at a time


def chunks(indexes: np.ndarray) -> list[np.ndarray]:
    """As many glyphs at a time as a thread should hold the pieces of."""
    return [indexes[start : start + _CHUNK] for start in range(0, len(indexes), _CHUNK)]


class Segments(NamedTuple):
    """Some glyphs, each as its possible pieces and then whole."""

    places: np.ndarray
    """int (n, 3): the glyph, and the numbers of the seams to the piece's left and right."""
    crossed: np.ndarray
    """The ink that the left seam crosses, in type sizes."""
    vectors: np.ndarray
    width: np.ndarray
    """In type sizes."""

    @classmethod
    def of(cls, glyphs: Glyphs, sizes: np.ndarray, which: np.ndarray, jobs: int = 1, cut: bool = True) -> "Segments":
        """Of one or more of the glyphs. `sizes` has the type size of each. Without `cut`, they are only taken whole."""

        def described(part: np.ndarray) -> tuple[np.ndarray, ...]:
            rows, columns = glyphs.shape[part].T / sizes[part]
            divisible = cut & (columns >= _NARROWEST) & (rows >= _LOWEST) & (rows <= _TALLEST)
            places, crossed, edges, boxes = describe_pieces(glyphs.take(part), sizes[part], divisible)
            places[:, 0] = part[places[:, 0]]
            vectors = np.column_stack([vectors_of(edges, boxes), _WIDTH * boxes[:, 2]])
            vectors *= _STEPS
            return places, crossed, np.rint(vectors, out=vectors), boxes[:, 2].astype(float)

        return cls(*map(np.concatenate, zip(*threaded(described, chunks(which), jobs))))

    @property
    def whole(self) -> np.ndarray:
        return np.diff(self.places[:, 0], append=-1) != 0


@dataclass(frozen=True)
class ShapeInventory:
    """A letter may have several kinds. Until they are struck out, so have pairs of letters that often touch."""

    centres: np.ndarray
    share: np.ndarray
    """Of the book's glyphs, the share that has each kind or one as near as the same letter would be."""
    width: np.ndarray
    """In type sizes."""
    broken: np.ndarray
    """The share of each kind's glyphs that are parts of broken letters."""
    unit: float
    """The squared distance that counts as a *misfit* of 1: a little more than a usual glyph's from its kind."""
    touching: float = 0.0
    """The share of the book's glyphs that are plainly several letters."""

    @classmethod
    def of(cls, vectors: np.ndarray, weights: np.ndarray) -> "ShapeInventory":
        """Leader clustering and two rounds of k-means. `weights` are the whole numbers of glyphs behind the vectors."""
        centres, counts = vectors, weights
        for radius, least in ((_RADIUS, 2), (_TWINS, _LEAST)):
            table = _squared(vectors, _leaders(centres[np.argsort(-counts, kind="stable")], radius))
            kind, distance = table.argmin(axis=1), table.min(axis=1)
            weight = weights * (distance <= 1.5 * _RADIUS)
            order = np.argsort(kind, kind="stable")
            starts = np.flatnonzero(np.diff(kind[order], prepend=-1))
            counts = np.add.reduceat(weight[order], starts)
            sums = np.add.reduceat(vectors[order] * weight[order, None], starts)
            kept = (counts >= least) & (np.diff(starts, append=len(kind)) > 1)
            kept[counts.argmax()] = True
            centres, counts = np.rint(sums[kept] / counts[kept, None]).astype(np.float32), counts[kept]
        width = centres[:, -1] / (_WIDTH * _STEPS)
        noise = float(np.quantile(distance, 0.5, weights=weights, method="inverted_cdf"))
        share = (_squared(centres, centres) * np.maximum(width, 1) <= _RADIUS) @ counts / weights.sum()
        return cls(centres, share, width, np.zeros(len(share)), noise + _DRIFT)

    def misfits(self, vectors: np.ndarray) -> np.ndarray:
        """(vectors, kinds). The descriptor sees a wide shape more coarsely, so there a distance means more."""
        table = _squared(vectors, self.centres)
        table *= (np.maximum(self.width, 1) ** 0.5 / self.unit).astype(np.float32)
        return table

    def nearest(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each vector's kind and misfit."""
        table = self.misfits(vectors)
        kind = table.argmin(axis=1)
        return kind, table[np.arange(len(kind)), kind].astype(float)

    def only(self, kinds: np.ndarray) -> "ShapeInventory":
        columns = ("centres", "share", "width", "broken")
        return replace(self, **{name: getattr(self, name)[kinds] for name in columns})

    def letters(self) -> np.ndarray:
        """For each kind, the commonest one that is near enough to be the same letter."""
        return np.where(_squared(self.centres, self.centres) <= _RADIUS, self.share, -1).argmax(axis=1)


def _squared(vectors: np.ndarray, centres: np.ndarray) -> np.ndarray:
    table = vectors @ (-2 * centres.T)
    table += np.einsum("ij,ij->i", centres, centres)
    table += np.einsum("ij,ij->i", vectors, vectors)[:, None]
    return table


def _leaders(vectors: np.ndarray, radius: float) -> np.ndarray:
    leaders = vectors[:1]
    for start in range(0, len(vectors), _BLOCK):
        block = vectors[start : start + _BLOCK]
        block = block[_squared(block, leaders).min(axis=1) > radius]
        apart, free = _squared(block, block) > radius, np.ones(len(block), bool)
        for index in range(len(block)):
            if free[index]:
                free[index + 1 :] &= apart[index, index + 1 :]
        leaders = np.concatenate([leaders, block[free]])
    return leaders
