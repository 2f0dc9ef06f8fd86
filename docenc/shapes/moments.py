"""How elongated a mark is, from the second moments of its ink (the eccentricity and axis of its equivalent ellipse).

A hyphen is only a few pixels longer than a stop, which is little for the distance. Their proportions differ plainly.
"""

import numpy as np

from docenc.runtime.compiled import compiled
from docenc.shapes.glyphs import Glyphs, bitmap

_GRAIN = 3.0  # square pixels added to the variance: a mark of a few pixels has no proportions


@compiled
def elongation(ink: np.ndarray) -> complex:
    """0 for a round mark. Towards 1 for a level dash, -1 for an upright one, and 1j or -1j for a slanting one."""
    area = sum_x = sum_y = sum_xx = sum_yy = sum_xy = 0
    for y in range(ink.shape[0]):
        for x in range(ink.shape[1]):
            if ink[y, x]:
                area, sum_x, sum_y = area + 1, sum_x + x, sum_y + y
                sum_xx, sum_yy, sum_xy = sum_xx + x * x, sum_yy + y * y, sum_xy + x * y
    area = max(area, 1)
    across = sum_xx / area - (sum_x / area) ** 2
    down = sum_yy / area - (sum_y / area) ** 2
    both = sum_xy / area - sum_x * sum_y / area**2
    return complex(across - down, 2 * both) / (across + down + _GRAIN)


def elongations(glyphs: Glyphs) -> np.ndarray:
    """complex (n,): each glyph's `elongation`, as if it stood upright."""
    return _elongations(glyphs) * np.exp(-2j * glyphs.skew)


@compiled
def _elongations(glyphs: Glyphs) -> np.ndarray:
    result = np.empty(len(glyphs.start), np.complex128)
    for index in range(len(result)):
        result[index] = elongation(bitmap(glyphs, index))
    return result
