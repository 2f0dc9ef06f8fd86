"""Split clusters that hold two shapes.

Two letters may differ by no more than the noise of one scan, as Hebrew bet and kaf do by one corner. No distance
between two glyphs tells them apart, but over many occurrences they form two heaps with a valley between.
"""

import numpy as np
from numba import njit

from docenc.alphabet.clusters import Sorting
from docenc.alphabet.distance import describe, difference
from docenc.alphabet.glyphs import Glyphs, bitmap

_FEWEST, _SMALLER_MODE, _TESTED = 12, 3, 160
_DIRECTIONS = 3
_SEPARATION = 5.0  # of the modes, in standard deviations. One heap cut in two gives 2.7, an even spread 3.5.
_VISIBLE = 0.14  # the least distance between two modes that could be two letters


def split_modes(glyphs: Glyphs, sorting: Sorting, size: float) -> None:
    """Give one mode of every cluster that has two a new label, and test both again."""
    waiting = sorting.members()
    label = int(sorting.label.max(initial=0))
    while waiting:
        members = waiting.pop()
        if len(members) < _FEWEST:
            continue
        tested = glyphs.take(members[:: -(-len(members) // _TESTED)])
        field, before, above, _, _ = describe(bitmap(tested, 0), tested.skew[0], size)
        frame = np.array([before, above, field.shape[1] - 1 - before, field.shape[0] - 1 - above])
        mean = field.ravel()
        mean = mean + _residuals(tested.take(np.arange(8)), size, mean, frame).mean(axis=0)
        plane = _valley(_residuals(tested, size, mean, frame))
        if plane is None:
            continue
        parts = np.array_split(members, 1 + len(members) // 4096)
        side = np.concatenate([_residuals(glyphs.take(p), size, mean, frame) @ plane[0] > plane[1] for p in parts])
        if side.any() and not side.all():
            label += 1
            sorting.label[members[side]] = label
            waiting += [members[side], members[~side]]


@njit(cache=True, nogil=True)
def _residuals(glyphs: Glyphs, size: float, mean: np.ndarray, frame: np.ndarray) -> np.ndarray:
    rows = np.empty((len(glyphs.start), len(mean)), np.float32)
    for index in range(len(rows)):
        field, before, above, _, _ = describe(bitmap(glyphs, index), glyphs.skew[index], size)
        difference(field, before, above, mean, frame, rows[index])
    return rows


def _valley(rows: np.ndarray) -> tuple[np.ndarray, float] | None:
    """The normal and offset of a plane between two modes of the rows, sought along their principal directions."""
    centred = rows - rows.mean(axis=0)
    scores = centred @ centred[np.argsort(-np.einsum("ij,ij->i", centred, centred), kind="stable")[: 2 * _DIRECTIONS]].T
    for _ in range(2):  # subspace iteration, from the most unusual members
        scores = centred @ (centred.T @ np.linalg.qr(scores)[0])
    scores = np.linalg.svd(scores, full_matrices=False)[0][:, :_DIRECTIONS]
    ordered, count = np.sort(scores, axis=0), len(rows)
    low = np.arange(1, count)[:, None]
    sums = np.cumsum(ordered, axis=0)[:-1]
    gaps = (ordered.sum(axis=0) - sums) / (count - low) - sums / low
    between = gaps**2 * low * (count - low) / count
    for direction in range(scores.shape[1]):
        cut = int(between[:, direction].argmax())
        within = max(1 - between[cut, direction], 1e-9) / (count - 2)  # each direction's scores have unit length
        if gaps[cut, direction] < _SEPARATION * within**0.5 or min(cut + 1, count - cut - 1) < _SMALLER_MODE:
            continue
        side = scores[:, direction] > ordered[cut, direction]
        if side.any():
            first, second = rows[~side].mean(axis=0), rows[side].mean(axis=0)
            if np.abs(second - first).max() >= _VISIBLE:
                return second - first, float((second - first) @ (second + first) / 2)
    return None
