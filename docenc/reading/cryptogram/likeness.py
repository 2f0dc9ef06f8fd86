"""Which signs a shape resembles, by its distance from specimens: ordinary fonts and the book's well-read shapes."""

from dataclasses import dataclass

import numpy as np

from docenc.runtime.compiled import compiled
from docenc.shapes.descriptor import describe

RECOGNISED = 300.0
"""The likeness from which a shape is a font's letter."""
_BLOCK = 512
_GRAIN = 0.03
"""Added to every squared distance: two scans of one piece of type differ by about this much."""
_STRANGE = 0.33
"""The squared distance at which a specimen counts for as much as mere place on the line."""


@dataclass(frozen=True, slots=True)
class Specimens:
    """Shapes whose signs are known."""

    vectors: np.ndarray
    signs: np.ndarray
    weights: np.ndarray

    def __getitem__(self, which: np.ndarray) -> "Specimens":
        return Specimens(self.vectors[which], self.signs[which], self.weights[which])

    def __add__(self, other: "Specimens") -> "Specimens":
        pairs = (self.vectors, other.vectors), (self.signs, other.signs), (self.weights, other.weights)
        return Specimens(*(np.concatenate(pair) for pair in pairs))


NO_SPECIMENS = Specimens(describe([])[0], np.zeros(0, int), np.zeros(0, np.float32))


@compiled
def _sum_kernels(
    products: np.ndarray, norms: np.ndarray, own: np.ndarray, weights: np.ndarray, signs: np.ndarray, sums: np.ndarray
) -> None:
    """`products` is `[specimen, shape]` and `sums` is `[sign, shape]`, so no sum runs along the vectorised loop."""
    strange, grain = np.float32(_STRANGE + _GRAIN), np.float32(_GRAIN)
    for specimen in range(len(signs)):
        product, total, weight = products[specimen], sums[signs[specimen]], weights[specimen]
        offset = own[specimen] + grain
        for shape in range(len(norms)):
            near = strange / (norms[shape] + offset - product[shape] - product[shape])
            near *= near
            near *= near
            total[shape] += weight * near * near


def likeness(vectors: np.ndarray, specimens: Specimens, signs: int, own: np.ndarray | None = None) -> np.ndarray:
    """`[shape, sign]`: a sum over the sign's specimens that falls with the sixteenth power of their distance.

    A shape is no evidence for itself: `own` says which row of `vectors` each specimen is, or -1.
    """
    known, weights = specimens.vectors, specimens.weights.astype(np.float32)
    known_norms, norms = np.einsum("ij,ij->i", known, known), np.einsum("ij,ij->i", vectors, vectors)
    itself = np.full(len(known), -1) if own is None else own
    sums = np.empty((len(vectors), signs), np.float32)
    for start in range(0, len(vectors), _BLOCK):
        block = slice(start, start + _BLOCK)
        products = known @ vectors[block].T
        here = np.flatnonzero((itself >= start) & (itself < start + _BLOCK))
        products[here, itself[here] - start] = -100
        part = np.zeros((signs, products.shape[1]), np.float32)
        _sum_kernels(products, norms[block], known_norms, weights, specimens.signs.astype(np.int64), part)
        sums[block] = part.T
    return sums
