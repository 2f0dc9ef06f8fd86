"""Means and nearest neighbours of vectors, the same on every processor.

Vectors are rounded to whole numbers that are small enough for their products to be exact in float32. It then does not
matter in which order a matrix library adds them up.
"""

import numpy as np

from docenc.runtime.compiled import compiled

STEPS = 1000
"""Whole steps to one unit of a descriptor. Products are exact for vectors shorter than 4 units."""
_LONGEST = 4000.0
_BLOCK = 512


def whole(vectors: np.ndarray) -> np.ndarray:
    """Vectors that are measured in steps, rounded. The few that are too long to multiply exactly are shortened."""
    rounded = np.rint(vectors).astype(np.float32, copy=False)
    lengths = np.sqrt(np.einsum("ij,ij->i", rounded, rounded, dtype=np.float64))
    long = lengths > _LONGEST
    rounded[long] = np.trunc(rounded[long] * (_LONGEST / lengths[long, None]))
    return rounded


def squares(vectors: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", vectors, vectors).astype(np.float64)


def distances(vectors: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """`[vector, target]`: their squared distance."""
    return squares(vectors)[:, None] + squares(targets) - 2.0 * (vectors @ targets.T)


@compiled
def sums(rows: np.ndarray, group: np.ndarray, groups: int) -> np.ndarray:
    """The sum of each group's rows, taken in their order."""
    totals = np.zeros((groups, rows.shape[1]), rows.dtype)
    for row in range(len(rows)):
        into = totals[group[row]]
        for column in range(len(into)):
            into[column] += rows[row, column]
    return totals


def nearest(
    vectors: np.ndarray, targets: np.ndarray, count: int, before: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """For each vector the `count` nearest targets, and their squared distances; -1 and a vast one if there are fewer.

    With `before`, each vector looks only at the targets before that index.
    """
    found, distances = np.full((len(vectors), count), -1), np.full((len(vectors), count), 1e18)
    before = np.full(len(vectors), len(targets)) if before is None else np.minimum(before, len(targets))
    ours, theirs = squares(vectors), squares(targets)
    for start in range(0, len(vectors), _BLOCK):
        rows = slice(start, start + _BLOCK)
        products = vectors[rows] @ targets[: before[rows].max()].T
        _keep_nearest(products, ours[rows], theirs, before[rows], found[rows], distances[rows])
    return found, distances


@compiled
def _keep_nearest(
    products: np.ndarray,
    ours: np.ndarray,
    theirs: np.ndarray,
    before: np.ndarray,
    found: np.ndarray,
    distances: np.ndarray,
) -> None:
    last = found.shape[1] - 1
    for row in range(len(products)):
        for column in range(before[row]):
            distance = ours[row] + theirs[column] - 2.0 * products[row, column]
            if distance < distances[row, last]:
                place = last
                while place and distances[row, place - 1] > distance:
                    found[row, place], distances[row, place] = found[row, place - 1], distances[row, place - 1]
                    place -= 1
                found[row, place], distances[row, place] = column, distance
