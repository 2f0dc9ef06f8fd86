"""Dust that was taken for a letter's dot or accent. The facsimile draws it, but it says nothing of the letter."""

import numpy as np

# Areas are in square x-heights. The dot of an i has about 0.05.
_OVER = 0.008
"""The largest speck just over a letter, where it may be all that is left of an accent."""
_UNDER = 0.02
_FAR_OFF = 0.06
_FAR = 0.55
"""In x-heights. No dot or accent stands so far from its letter."""
_LETTER = 0.8
"""In x-heights: the least height of a letter. Punctuation is made of dots."""


def contour_areas(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first edge of each contour of a flattened outline, and its area. That of a hole has the other sign."""
    if not len(edges):
        return np.zeros(0, int), np.zeros(0)
    starts = np.append(0, np.flatnonzero((edges[1:, :2] != edges[:-1, 2:]).any(axis=1)) + 1)
    return starts, np.add.reduceat(edges[:, 0] * edges[:, 3] - edges[:, 2] * edges[:, 1], starts) / 2


def without_dust(edges: np.ndarray, x_height: float) -> np.ndarray:
    """A flattened outline without the specks that lie clear above or below the rest of it."""
    starts, areas = contour_areas(edges)
    if len(starts) < 2:
        return edges
    areas = abs(areas) / x_height**2
    bottoms, tops = (extreme.reduceat(edges[:, 1], starts) / x_height for extreme in (np.minimum, np.maximum))
    body = areas > _FAR_OFF
    if not body.any() or (tops - bottoms)[body].max() < _LETTER:
        return edges
    over, under = bottoms - tops[body].max(), bottoms[body].min() - tops
    largest = np.select([np.maximum(over, under) > _FAR, over > 0, under > 0], [_FAR_OFF, _OVER, _UNDER], 0.0)
    return edges[np.repeat(areas >= largest, np.diff(starts, append=len(edges)))]
