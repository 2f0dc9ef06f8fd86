"""Measures of prototypes: their extent and moments, and which of them look alike."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter

from docenc.document.model import Book
from docenc.document.outline import Outline
from docenc.font.raster import fill, flatten

_THUMBNAIL = 20
"""Pixels on a side."""
_CANDIDATES = 600
"""Groups, the nearest in size and height, whose pictures are compared."""


class Moments(NamedTuple):
    """Of a shape's ink, in font units."""

    area: float
    spread_x: float
    spread_y: float


def extent(outline: Outline) -> list[int]:
    """Left, bottom, right and top: as `Outline.bounds`, to a unit, but quick enough for a whole alphabet."""
    points = flatten(outline, 4)[:, :2]
    return [round(value) for value in (*points.min(0).tolist(), *points.max(0).tolist())] if len(points) else [0] * 4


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


class Likeness:
    """Suggests groups to join. It only orders them for a person's eye, so a coarse picture of each is enough."""

    def __init__(self) -> None:
        self._extents: dict[Outline, list[int]] = {}
        self._thumbnails: dict[Outline, np.ndarray] = {}

    def extent(self, outline: Outline) -> list[int]:
        if outline not in self._extents:
            self._extents[outline] = extent(outline)
        return self._extents[outline]

    def nearest(self, book: Book, prototype: int, others: list[int], count: int) -> list[int]:
        """The `count` of the other prototypes that look most like this one, the most alike first."""
        if not others:
            return []
        outlines = [book.prototypes[index].outline for index in (prototype, *others)]
        left, bottom, right, top = np.array([self.extent(outline) for outline in outlines], float).T
        size = max(right[0] - left[0], top[0] - bottom[0], book.metrics.x_height, 1)
        misfit = sum(abs(measure[1:] - measure[0]) for measure in (right - left, top, bottom)) / size
        near = np.argsort(misfit, kind="stable")[:_CANDIDATES]
        pictures = np.array([self._thumbnail(outlines[place + 1]) for place in near])
        distances = np.linalg.norm(pictures - self._thumbnail(outlines[0]), axis=1) + np.asarray(misfit)[near] / 3
        return [others[place] for place in near[np.argsort(distances, kind="stable")[:count]]]

    def _thumbnail(self, outline: Outline) -> np.ndarray:
        """The shape stretched to a square and blurred, as a vector of length 1."""
        if outline not in self._thumbnails:
            left, bottom, right, top = self.extent(outline)
            sx, sy = (_THUMBNAIL / max(side, 1) for side in (right - left, top - bottom))
            ink = fill(flatten(outline, 4), sx, 0.0, 0.0, -sy, -left * sx, top * sy)[0][:_THUMBNAIL, :_THUMBNAIL]
            square = np.zeros((_THUMBNAIL, _THUMBNAIL), np.float32)
            square[: ink.shape[0], : ink.shape[1]] = ink
            blurred = gaussian_filter(square, 1.0).ravel()
            self._thumbnails[outline] = blurred / max(float(np.linalg.norm(blurred)), 1e-6)
        return self._thumbnails[outline]
