"""Letters measured by their second moments, so that two impressions of one can be found at any scale and slant.

Such twins tell how a page is stretched from place to place, and how its size and its way up compare with another's.
"""

from dataclasses import dataclass

import numpy as np

from docenc.layout.pieces import Pieces
from docenc.runtime.compiled import compiled

GRID = 8
"""Cells a side in a letter's picture."""
SPAN = 2.0
"""Standard deviations from a letter's centre to the middle of its outermost cells."""
ALIKE = 0.97
"""The least cosine between the pictures of twins."""


@compiled
def _measure(runs: np.ndarray, letter: np.ndarray, frames: np.ndarray, origins: np.ndarray) -> tuple:
    sums, pictures = np.zeros((len(frames), 6)), np.zeros((len(frames), GRID + 1, GRID + 1), np.float32)
    measures = np.zeros((len(frames), 5))
    for drawing in range(2):
        for run in range(len(runs)):
            i = letter[run]
            if i < 0:
                continue
            for column in range(runs[run, 1], runs[run, 2]):
                dx, dy = column - origins[i, 0], runs[run, 0] - origins[i, 1]
                x, y = frames[i, 0, 0] * dx + frames[i, 0, 1] * dy, frames[i, 1, 0] * dx + frames[i, 1, 1] * dy
                if not drawing:
                    sums[i, 0], sums[i, 1], sums[i, 2] = sums[i, 0] + 1, sums[i, 1] + x, sums[i, 2] + y
                    sums[i, 3], sums[i, 4], sums[i, 5] = sums[i, 3] + x * x, sums[i, 4] + x * y, sums[i, 5] + y * y
                    continue
                x, y = x - measures[i, 3], y - measures[i, 4]
                x, y = (x - measures[i, 2] * y) / measures[i, 0], y / measures[i, 1]
                x = (min(max(x / SPAN, -1.0), 1.0) + 1) * (GRID - 1) / 2
                y = (min(max(y / SPAN, -1.0), 1.0) + 1) * (GRID - 1) / 2
                row, cell = int(y), int(x)
                x, y = x - cell, y - row
                pictures[i, row, cell] += (1 - y) * (1 - x)
                pictures[i, row, cell + 1] += (1 - y) * x
                pictures[i, row + 1, cell] += y * (1 - x)
                pictures[i, row + 1, cell + 1] += y * x
        for i in range(len(frames)):
            area = sums[i, 0]
            x, y = sums[i, 1] / area, sums[i, 2] / area
            xx, xy, yy = sums[i, 3] / area - x * x, sums[i, 4] / area - x * y, sums[i, 5] / area - y * y + 1 / 12
            width = np.sqrt(xx - xy * xy / yy + 1 / 12)  # a twelfth is the variance within one pixel
            for k, term in enumerate((width, np.sqrt(yy), xy / yy, x, y)):
                measures[i, k] = term
    return measures, pictures


@dataclass(slots=True)
class LetterSample:
    """Some of a page's letters."""

    sizes: np.ndarray
    """(n, 2): the logarithms of the ink's standard deviation across, once the slant is taken out, and down."""
    slant: np.ndarray
    """(n,): the step across for a step down."""
    pictures: np.ndarray
    """float32 (n, GRID²), of length 1: the ink, with size and slant taken out. Reversed, it is upside down."""

    def __len__(self) -> int:
        return len(self.slant)

    @classmethod
    def of(cls, pieces: Pieces, chosen: np.ndarray, frames: np.ndarray | None = None) -> "LetterSample":
        """Measure these pieces upright, or after a linear map (n, 2, 2) for each from the upright frame."""
        frames = np.tile(np.eye(2), (len(chosen), 1, 1)) if frames is None else frames
        letter = np.full(len(pieces), -1, np.int32)
        letter[chosen] = np.arange(len(chosen))
        upright, components = np.reshape(pieces.matrix[:4], (2, 2)), pieces.components
        origins = np.ascontiguousarray(pieces.scanned[chosen, :2])
        measures, grids = _measure(components.runs, letter[components.owner], frames @ upright, origins)
        pictures = grids[:, :GRID, :GRID].reshape(-1, GRID**2)
        return cls(np.log(measures[:, :2]), measures[:, 2], pictures / np.linalg.norm(pictures, axis=1, keepdims=True))

    def turned(self) -> "LetterSample":
        return LetterSample(self.sizes, self.slant, np.ascontiguousarray(self.pictures[:, ::-1]))


def twins(a: LetterSample, b: LetterSample, each: int) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of letters of `a` and of `b` that look alike: at most so many for each of the first."""
    likeness = a.pictures @ b.pictures.T
    if a is b:
        np.fill_diagonal(likeness, 0)
    best = np.argsort(-likeness, axis=1, kind="stable")[:, :each]
    i, rank = np.nonzero(np.take_along_axis(likeness, best, 1) > ALIKE)
    return i, best[i, rank]


def evenly(items: np.ndarray, most: int) -> np.ndarray:
    """At most so many, from all along."""
    return items if len(items) <= most else items[np.arange(most) * len(items) // most]
