"""Sort glyphs into clusters, and picture each cluster as the mean of its members."""

import math
from dataclasses import dataclass

import numpy as np

from docenc.alphabet.codebook import FAR, cluster
from docenc.geometry.filters import add_samples
from docenc.runtime.compiled import compiled
from docenc.shapes.distance import Field
from docenc.shapes.glyphs import Glyphs, bitmap

FINENESS = 2
"""Samples of a mean's picture to one pixel of the scan."""
_MOST_AVERAGED = 48  # members in a mean picture
_FIELDS_AVERAGED = 12  # and in a mean field


@dataclass
class Sorting:
    """Where n glyphs belong."""

    label: np.ndarray
    """int (n,): the cluster, or -1 for a glyph alone."""
    centre: np.ndarray
    """float (n, 2): where the cluster's centre lies in the glyph's bitmap."""

    def members(self) -> list[np.ndarray]:
        """The glyphs of each cluster that has at least two."""
        return [run for run in runs(self.label) if len(run) > 1]


def runs(label: np.ndarray) -> list[np.ndarray]:
    """The indexes that have each label, but for negative ones.

    >>> runs(np.array([2, -1, 0, 2]))
    [array([2]), array([0, 3])]
    """
    order = np.flatnonzero(label >= 0)
    order = order[np.argsort(label[order], kind="stable")]
    return np.split(order, np.flatnonzero(np.diff(label[order])) + 1) if len(order) else []


def centres(matches: np.ndarray) -> np.ndarray:
    return np.stack([matches["x"], matches["y"]], axis=1).astype(float)


def gather(glyphs: Glyphs, size: float, limits: np.ndarray) -> Sorting:
    _, matches = cluster(glyphs, size, limits)
    return Sorting(matches["mean"], centres(matches))


def mean_field(glyphs: Glyphs, members: np.ndarray, size: float) -> Field | None:
    """The field of the usual member. None if they are too large to be compared."""
    sample = glyphs.take(members[:: -(-len(members) // _FIELDS_AVERAGED)])
    means, _ = cluster(sample, size, np.full(sample.total, FAR))
    return means.field(means.counts.argmax()) if len(means) else None


def mean_picture(glyphs: Glyphs, sorting: Sorting, members: np.ndarray) -> tuple[np.ndarray, int, int]:
    """The members' mean ink (uint8), upright and `FINENESS` times as fine, and the column and row of its centre."""
    chosen = members[:: -(-len(members) // _MOST_AVERAGED)]
    return _average(glyphs.take(chosen), sorting.centre[chosen])


@compiled
def _average(glyphs: Glyphs, centre: np.ndarray) -> tuple[np.ndarray, int, int]:
    left = top = right = bottom = 0.0
    for index in range(len(centre)):
        cos, sin = math.cos(glyphs.skew[index]), math.sin(glyphs.skew[index])
        for x in (-centre[index, 0], glyphs.shape[index, 1] - centre[index, 0]):
            for y in (-centre[index, 1], glyphs.shape[index, 0] - centre[index, 1]):
                u, v = cos * x + sin * y, cos * y - sin * x
                left, right, top, bottom = min(left, u), max(right, u), min(top, v), max(bottom, v)
    before, above = math.ceil(-left * FINENESS), math.ceil(-top * FINENESS)
    total = np.zeros((above + math.ceil(bottom * FINENESS), before + math.ceil(right * FINENESS)), np.float32)
    for index in range(len(centre)):
        ink, cos, sin = bitmap(glyphs, index), math.cos(glyphs.skew[index]), math.sin(glyphs.skew[index])
        width, height = ink.shape[1] + 2, ink.shape[0] + 2
        padded = np.zeros(width * height, np.float32)
        for row in range(height - 2):
            for column in range(width - 2):
                padded[(row + 1) * width + column + 1] = ink[row, column]
        step = complex(cos, sin) / FINENESS
        first = complex(centre[index, 0] + 0.5, centre[index, 1] + 0.5) + step * complex(0.5 - before, 0.5 - above)
        add_samples(padded, width, height, first, step, total)
    picture = np.empty(total.shape, np.uint8)
    for row in range(total.shape[0]):
        for column in range(total.shape[1]):
            picture[row, column] = int(255 * total[row, column] / len(centre) + 0.5)
    return picture, before, above
