"""Measures of prototypes: their extent and their moments."""

from typing import NamedTuple

import numpy as np

from docenc.geometry.outline import Outline
from docenc.geometry.raster import flatten
from docenc.shapes.descriptor import bounds_of


class Moments(NamedTuple):
    """Of a shape's ink, in font units."""

    area: float
    spread_x: float
    spread_y: float


def extent(outline: Outline) -> list[int]:
    """Left, bottom, right and top: as `Outline.bounds`, to a unit, but quick enough for a whole alphabet."""
    return [round(value) for value in bounds_of(flatten(outline, 4))]


def moments(outline: Outline) -> Moments:
    """By Green's theorem over the outline's edges."""
    x0, y0, x1, y1 = flatten(outline, 4).T
    cross = x0 * y1 - x1 * y0
    area = cross.sum() / 2
    if not area:
        return Moments(0.0, 0.0, 0.0)

    def spread(a: np.ndarray, b: np.ndarray) -> float:
        variance = (a * a + a * b + b * b) @ cross / (12 * area) - ((a + b) @ cross / (6 * area)) ** 2
        return float(np.sqrt(max(variance, 0.0)))

    return Moments(abs(float(area)), spread(x0, x1), spread(y0, y1))
