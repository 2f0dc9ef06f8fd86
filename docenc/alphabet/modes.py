"""Split clusters that hold two shapes.

Two letters may differ by no more than the noise of one scan, as Hebrew bet and kaf do by one corner. No distance
between two glyphs tells them apart, but over many occurrences they form two heaps with a valley between. The heaps
are sought by Otsu's criterion, along the principal components of the glyphs' distance fields.
"""

from functools import partial

import numpy as np

from docenc.alphabet.clusters import Sorting
from docenc.alphabet.discriminants import halvings
from docenc.runtime.compiled import compiled
from docenc.runtime.workers import threaded
from docenc.shapes.distance import describe, difference
from docenc.shapes.glyphs import Glyphs, bitmap

_FEWEST = 12  # members that a cluster needs to be tested
_TESTED = 120  # the most that are looked at
_DIRECTIONS = 3  # principal ones
_SEPARATION = 5.0  # of the modes, in standard deviations. One heap cut in two gives 2.7, an even spread 3.5.
_VISIBLE = 0.14  # the least distance between two modes that could be two letters


def split_modes(glyphs: Glyphs, sorting: Sorting, size: float, jobs: int = 1) -> None:
    """Give every mode of a cluster but its first a new label."""
    clusters = sorted((members for members in sorting.members() if len(members) >= _FEWEST), key=len, reverse=True)
    found = threaded(partial(_modes, glyphs, size), clusters, jobs)
    others = [mode for modes in found for mode in modes[1:]]
    for label, members in enumerate(others, int(sorting.label.max(initial=0)) + 1):
        sorting.label[members] = label


def _modes(glyphs: Glyphs, size: float, members: np.ndarray) -> list[np.ndarray]:
    if len(members) < _FEWEST:
        return [members]
    tested = glyphs.take(members[:: -(-len(members) // _TESTED)])
    field, *centre = describe(bitmap(tested, 0), tested.skew[0], size)[:3]
    mean = field + _residuals(tested.take(np.arange(8)), size, field, *centre).mean(axis=0).reshape(field.shape)
    rows = _residuals(tested, size, mean, *centre)
    plane = _valley(rows)
    if plane is None:
        return [members]
    parts = np.array_split(members, 1 + len(members) // 4096)
    every = [rows] if len(rows) == len(members) else (_residuals(glyphs.take(p), size, mean, *centre) for p in parts)
    side = np.concatenate([some @ plane[0] > plane[1] for some in every])
    if side.all() or not side.any():
        return [members]
    return _modes(glyphs, size, members[~side]) + _modes(glyphs, size, members[side])


@compiled
def _residuals(glyphs: Glyphs, size: float, mean: np.ndarray, left: int, top: int) -> np.ndarray:
    rows = np.empty((len(glyphs.start), mean.size), np.float32)
    for index in range(len(rows)):
        field, before, above, _, _ = describe(bitmap(glyphs, index), glyphs.skew[index], size)
        rest = difference(field, before, above, mean, left, top)[4]
        for at in range(len(rest)):
            rows[index, at] = rest[at]
    return rows


def _valley(rows: np.ndarray) -> tuple[np.ndarray, float] | None:
    """The normal and offset of a plane between two modes of the rows, sought along their principal directions."""
    centred = rows - rows.mean(axis=0)
    scores = centred @ centred[np.argsort(-np.einsum("ij,ij->i", centred, centred), kind="stable")[: 2 * _DIRECTIONS]].T
    for _ in range(2):  # subspace iteration, from the most unusual members
        scores = centred @ (centred.T @ np.linalg.qr(scores)[0])
    scores = np.linalg.svd(scores, full_matrices=False)[0][:, :_DIRECTIONS]
    for side in halvings(scores, _SEPARATION):
        first, second = rows[~side].mean(axis=0), rows[side].mean(axis=0)
        if np.abs(second - first).max() >= _VISIBLE:
            return second - first, float((second - first) @ (second + first) / 2)
    return None
