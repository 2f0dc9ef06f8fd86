"""A page's components with the measures that every stage of the layout asks for."""

from dataclasses import dataclass

import cv2
import numpy as np

from docenc.geometry.boxes import around, centres
from docenc.layout.components import Components, Matrix


@dataclass(slots=True)
class Pieces:
    """Components, measured. Each array has a row for each."""

    components: Components
    matrix: Matrix
    """From the upright frame to the scan frame."""
    boxes: np.ndarray
    """In the upright frame."""
    scanned: np.ndarray
    """The boxes in the scan frame."""
    areas: np.ndarray
    runs: np.ndarray
    """How many runs make each one: few for its height in a letter, many in a woodcut."""
    size: float
    """The height of the page's usual letter, in pixels: the unit of every distance in the layout."""
    stroke: float
    """The mean length of a run in such a letter."""
    letters: np.ndarray
    """The indices of the pieces by which the page's angle and size were judged."""

    def __len__(self) -> int:
        return len(self.areas)

    def points(self, chosen: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Upright x and y of points along the runs of the pieces that are True in `chosen`, and each point's run."""
        index = np.flatnonzero(chosen[self.components.owner])
        y, first, last = self.components.runs[index].T
        counts = ((last - first) / step).astype(np.int64) + 1
        run = np.repeat(np.arange(len(index)), counts)
        along = (np.arange(len(run)) - (np.cumsum(counts) - counts)[run] + 0.5) / counts[run]
        a, b, c, d, e, f = self.matrix
        dx, dy = first[run] + along * (last - first)[run] - e, y[run] + 0.5 - f
        return a * dx + b * dy, c * dx + d * dy, index[run]

    def grid(self, x: np.ndarray, y: np.ndarray, cell: float) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
        """An empty coarse grid over the page's ink, and the cells of these points in it."""
        left, top, right, bottom = around(self.boxes)
        grid = np.zeros((int((bottom - top) / cell) + 1, int((right - left) / cell) + 1), np.uint8)
        return grid, (((y - top) / cell).astype(np.int64), ((x - left) / cell).astype(np.int64))

    def near(self, chosen: np.ndarray, reach: float) -> np.ndarray:
        """Which pieces have their middle within reach of the ink of the chosen ones."""
        if not chosen.any():
            return np.zeros(len(self), bool)
        grid, at = self.grid(*self.points(chosen, reach / 2)[:2], reach / 2)
        grid[at] = 1
        return cv2.dilate(grid, np.ones((5, 5), np.uint8))[self.grid(*centres(self.boxes), reach / 2)[1]] > 0

    def painted(self, chosen: np.ndarray) -> tuple[np.ndarray, int, int]:
        """The bitmap of the chosen pieces, in which 1 is ink, with its left and top in the scan frame."""
        box = around(self.scanned[chosen]).astype(np.int64)
        pixels = self.components.painted(chosen.astype(np.int32) - 1, box[None])
        return pixels.reshape(box[3] - box[1], -1), int(box[0]), int(box[1])

    def measure(self) -> None:
        """Take the measures again, after components were cut."""
        self.boxes, self.scanned = self.components.boxes(self.matrix), self.components.boxes()
        self.areas, self.runs = self.components.areas(), self.components.run_counts()
