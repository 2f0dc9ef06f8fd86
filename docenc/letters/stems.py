"""How far each prototype's stems lean, and how thick they are.

Slant is found by sheared projection profiles, as in the deslanting of handwriting: the outline is sheared by a range
of angles, and at the right one the sides of its stems fall into few columns. Weight is a quantile of the lengths of
the horizontal runs of ink.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from docenc.document.model import Prototype
from docenc.geometry.raster import flatten
from docenc.runtime.compiled import compiled

ANGLES = np.arange(-24, 28, 4)
"""The slants that are tried, in degrees to the right."""

_SHEARS = np.tan(np.radians(ANGLES)).round(6)
_PIECES = 3  # straight edges for each curve
_ROWS = 12  # scan lines to the x-height
_COLUMNS = 14  # of the profile, to the x-height
_WIDEST = 512  # columns; a wider shape wraps round
_DEEPEST = -6  # the lowest scan line
_HIGHEST = 19
_MOST_CROSSINGS = 64  # of one scan line
_STEM_SHARE = 0.6  # of the runs are thinner than a stem: hairlines and the ends of curves


class Stems(NamedTuple):
    alignment: np.ndarray
    """`[prototype, angle]`: the sum of the squares of its profile, sheared by each of `ANGLES`."""
    weights: np.ndarray
    """The width of a stem, in x-heights. NaN for a shape with no ink at half the x-height."""


def measure_stems(prototypes: Sequence[Prototype], x_heights: np.ndarray) -> Stems:
    """`x_heights` has that of each prototype's type, in font units."""
    stems = Stems(np.zeros((len(prototypes), len(ANGLES))), np.full(len(prototypes), np.nan))
    for index, (prototype, x_height) in enumerate(zip(prototypes, x_heights.tolist())):
        weight = _measure(flatten(prototype.outline, _PIECES), float(x_height), _SHEARS, stems.alignment[index])
        stems.weights[index] = weight or np.nan
    return Stems(stems.alignment.round(3), stems.weights.round(4))


@compiled
def _insert(values: np.ndarray, count: int, value: float) -> None:
    """Put a value in its place among the first `count`, which are in order."""
    while count and values[count - 1] > value:
        values[count] = values[count - 1]
        count -= 1
    values[count] = value


@compiled
def _measure(edges: np.ndarray, x_height: float, shears: np.ndarray, alignment: np.ndarray) -> float:
    """Fill in `alignment`, and return the weight or 0."""
    rows = _HIGHEST - _DEEPEST
    crossings, counts = np.zeros((rows, _MOST_CROSSINGS)), np.zeros(rows, np.int64)
    for edge in range(len(edges)):
        x0, x1 = edges[edge, 0] / x_height, edges[edge, 2] / x_height
        y0 = edges[edge, 1] / x_height * _ROWS - _DEEPEST - 0.5
        y1 = edges[edge, 3] / x_height * _ROWS - _DEEPEST - 0.5
        for row in range(max(int(np.ceil(min(y0, y1))), 0), min(int(np.ceil(max(y0, y1))), rows)):
            if counts[row] < _MOST_CROSSINGS:
                _insert(crossings[row], counts[row], x0 + (x1 - x0) * (row - y0) / (y1 - y0))
                counts[row] += 1

    profile = np.zeros((2, _WIDEST + 1))  # of the left sides and of the right
    for angle in range(len(shears)):
        for clearing in range(2):
            for row in range(rows):
                for place in range(counts[row]):
                    x = (crossings[row, place] - shears[angle] * row / _ROWS) * _COLUMNS % _WIDEST
                    side, column = place % 2, min(int(x), _WIDEST - 1)
                    further = x - column
                    if clearing:
                        alignment[angle] += profile[side, column] ** 2 + profile[side, column + 1] ** 2
                        profile[side, column] = profile[side, column + 1] = 0
                    else:
                        profile[side, column] += 1 - further
                        profile[side, column + 1] += further

    runs, found = np.zeros(_ROWS * _MOST_CROSSINGS), 0
    for row in range(_ROWS // 4 - _DEEPEST, _ROWS - _ROWS // 4 - _DEEPEST):
        for place in range(0, counts[row] - 1, 2):
            _insert(runs, found, crossings[row, place + 1] - crossings[row, place])
            found += 1
    return runs[int(_STEM_SHARE * found)]
