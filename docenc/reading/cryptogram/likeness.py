"""Which signs a shape resembles, by its distance from specimens: ordinary fonts and the book's well-read shapes."""

import numpy as np
from numba import njit

from docenc.reading.cryptogram.typefaces import Specimens

_BLOCK = 512
_GRAIN = 0.03
"""Added to every squared distance: two scans of one piece of type differ by about this much."""
_STRANGE = 0.33
"""The squared distance at which a specimen counts for as much as mere place on the line."""


@njit(cache=True, fastmath=True)
def _sum_kernels(
    products: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    weights: np.ndarray,
    first: np.ndarray,
    sums: np.ndarray,
) -> None:
    strange, grain = np.float32(_STRANGE + _GRAIN), np.float32(_GRAIN)
    for row in range(len(rows)):
        for sign in range(len(first) - 1):
            start, stop = first[sign], first[sign + 1]
            product, column, weight = products[row, start:stop], columns[start:stop], weights[start:stop]
            total = np.float32(0)
            for at in range(len(product)):
                near = strange / (rows[row] + column[at] - product[at] - product[at] + grain)
                near *= near
                near *= near
                total += weight[at] * near * near
            sums[row, sign] = total


def likeness(vectors: np.ndarray, specimens: Specimens, signs: int, own: np.ndarray | None = None) -> np.ndarray:
    """`[shape, sign]`: a sum over the sign's specimens that falls with the sixteenth power of their distance.

    A shape is no evidence for itself: `own` says which row of `vectors` each specimen is, or -1.
    """
    order = np.argsort(specimens.signs, kind="stable")
    known, weights = specimens.vectors[order], specimens.weights[order].astype(np.float32)
    first = np.searchsorted(specimens.signs[order], np.arange(signs + 1))
    columns, rows = (known**2).sum(axis=1), np.einsum("ij,ij->i", vectors, vectors)
    itself = np.full(len(order), -1) if own is None else own[order]
    sums = np.empty((len(vectors), signs), np.float32)
    for start in range(0, len(vectors), _BLOCK):
        block = slice(start, start + _BLOCK)
        products = vectors[block] @ known.T
        here = np.flatnonzero((itself >= start) & (itself < start + _BLOCK))
        products[itself[here] - start, here] = -100
        _sum_kernels(products, rows[block], columns, weights, first, sums[block])
    return sums


def look_alikes(vectors: np.ndarray, uses: np.ndarray, radius: float, most: int) -> np.ndarray:
    """For each shape, its number among `most` groups that form around the commonest shapes; -1 if it is in none."""
    groups = np.full(len(vectors), -1)
    nearest = np.full(len(vectors), radius, np.float32)
    norms = np.einsum("ij,ij->i", vectors, vectors)
    count = 0
    for leader in np.argsort(-uses, kind="stable"):
        if groups[leader] < 0 and count < most:
            distances = norms + norms[leader] - 2 * vectors @ vectors[leader]
            closer = distances < nearest
            groups[closer], nearest[closer] = count, distances[closer]
            count += 1
    return groups
