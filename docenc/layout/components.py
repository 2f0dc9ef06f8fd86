"""A page's ink as horizontal runs, each owned by a connected component.

Print covers little of a page, so runs are far fewer than pixels: they are labelled, measured in a turned frame, cut
and painted without an image of labels ever being made.
"""

from dataclasses import dataclass

import numpy as np

from docenc.geometry.boxes import linked
from docenc.runtime.compiled import compiled

Matrix = tuple[float, float, float, float, float, float]
IDENTITY: Matrix = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
BAND = 1 << 18  # pixels searched for runs at a time: they fit the processor's cache
FAR = 1e9  # beyond any page: compiled loops may assume that nothing is infinite


@compiled
def _touching(runs: np.ndarray) -> tuple:
    """Pairs of runs in neighbouring rows that touch, if only at a corner."""
    upper, lower, count, above = np.zeros(2 * len(runs), np.int32), np.zeros(2 * len(runs), np.int32), 0, 0
    for run in range(len(runs)):
        y = runs[run, 0] - 1
        while runs[above, 0] < y or (runs[above, 0] == y and runs[above, 2] < runs[run, 1]):
            above += 1
        other = above
        while runs[other, 0] == y and runs[other, 1] <= runs[run, 2]:
            upper[count], lower[count] = other, run
            count += 1
            other += 1
    return upper, lower, count


@compiled
def _extend(boxes: np.ndarray, runs: np.ndarray, owner: np.ndarray, matrix: Matrix) -> None:
    a, b, c, d, e, f = matrix
    for run in range(len(runs)):
        i, y = owner[run], runs[run, 0] + 0.5
        for end in range(2):
            x = runs[run, 1 + end] + 0.5 - end
            u, v = a * (x - e) + b * (y - f), c * (x - e) + d * (y - f)
            boxes[i, 0], boxes[i, 2] = min(boxes[i, 0], u - 0.5), max(boxes[i, 2], u + 0.5)
            boxes[i, 1], boxes[i, 3] = min(boxes[i, 1], v - 0.5), max(boxes[i, 3], v + 0.5)


@compiled
def _paint(pixels: np.ndarray, runs: np.ndarray, target: np.ndarray, origins: np.ndarray, strides: np.ndarray) -> None:
    for run in range(len(runs)):
        i = target[run]
        if i >= 0:
            row = origins[i] + runs[run, 0] * strides[i]
            for x in range(runs[run, 1], runs[run, 2]):
                pixels[row + x] = 1


@dataclass(slots=True)
class Components:
    """Pieces of ink, numbered from 0."""

    runs: np.ndarray
    """int32 (m, 3): the row, the first column, and the column after the last."""
    owner: np.ndarray
    """int32 (m,): each run's component."""
    count: int

    @classmethod
    def of(cls, ink: np.ndarray) -> "Components":
        """The 8-connected components of a 2-D array in which True is ink."""
        height, width = ink.shape
        rows = max(1, BAND // (width + 1))
        band, found = np.zeros((rows, width + 2), bool), [np.zeros((0, 3), np.int32)]
        for top in range(0, height, rows):
            part = ink[top : top + rows]
            band[: len(part), 1:-1] = part
            flat = band[: len(part)].ravel()
            edges = np.flatnonzero(flat[1:] != flat[:-1]).astype(np.int32)
            y = edges[::2] // (width + 2)
            found.append(np.column_stack([y + top, edges[::2] - y * (width + 2), edges[1::2] - y * (width + 2)]))
        runs = np.concatenate(found)
        upper, lower, pairs = _touching(runs)
        owner = linked(len(runs), upper[:pairs], lower[:pairs])
        return cls(runs, owner, int(owner.max(initial=-1)) + 1)

    def boxes(self, matrix: Matrix = IDENTITY) -> np.ndarray:
        """The box of each component, in the frame that `matrix` (a rotation and a shift) takes to the scan's."""
        boxes = np.tile([FAR, FAR, -FAR, -FAR], (self.count, 1))
        _extend(boxes, self.runs, self.owner, matrix)
        return boxes

    def areas(self) -> np.ndarray:
        return np.bincount(self.owner, self.runs[:, 2] - self.runs[:, 1], self.count)

    def run_counts(self) -> np.ndarray:
        return np.bincount(self.owner, minlength=self.count)

    def painted(self, group: np.ndarray, boxes: np.ndarray) -> np.ndarray:
        """The bitmaps of groups of components, one after another. `boxes` holds each group's; -1 is no group."""
        left, top, right, bottom = boxes.astype(np.int64).T
        sizes = (right - left) * (bottom - top)
        pixels = np.zeros(sizes.sum(), np.uint8)
        origins = np.cumsum(sizes) - sizes - top * (right - left) - left
        _paint(pixels, self.runs, group.astype(np.int32)[self.owner], origins, right - left)
        return pixels
