"""A printed line as a strip: straightened, scaled to one size, and running from the left whatever the script.

Letters are read from the strip's picture and not glyph by glyph, so it does not matter how they touch or break.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numba import njit
from scipy.ndimage import median_filter

from docenc.document.model import Book, Line
from docenc.font.raster import fill, flatten

X_HEIGHT = 16
"""In a strip's pixels, the unit of every length in it."""
HEIGHT, BASELINE = 48, 33
MARGIN = 8
STRIDE = 2
"""Pixels from one frame to the next. A frame is a column of features."""
DIRECTIONS = 8
_ROW_STEP = 4
FEATURES = DIRECTIONS * HEIGHT // _ROW_STEP
_KERN = 2.5
"""So much may hang over and still count, as the arms of a T do."""
_BASELINE_GLYPHS = 9
_WIDEST_GAP = 3 * X_HEIGHT
"""Wider gaps, as in tables, are closed up: there is nothing to read in them."""

_ROW_POOL = np.exp(-0.5 * ((np.arange(HEIGHT) - np.arange(1.5, HEIGHT, _ROW_STEP)[:, None]) / 2.0) ** 2) / 5
_COLUMN_POOL = np.array([[1, 3, 5, 5, 3, 1]], np.float32) / 18


@dataclass(slots=True)
class Strip:
    """A line's outlines as straight edges, with x along the line and y down from the baseline."""

    line: Line
    edges: np.ndarray
    """float32 (n, 4): x0, y0, x1, y1."""
    boxes: np.ndarray
    """float (glyphs, 4): left, top, right, bottom, without kerns."""
    starts: np.ndarray
    """int (glyphs + 1,): where each glyph's edges begin."""

    @property
    def width(self) -> float:
        return float(self.boxes[:, 2].max()) + MARGIN

    def scaled(self, scale: float) -> "Strip":
        return Strip(self.line, self.edges * np.float32(scale), self.boxes * scale, self.starts)

    def picture(self, stretch: float = 1.0, height: float = 1.0, slant: float = 0.0, drop: float = 0.0) -> np.ndarray:
        """Coverage, float32 (HEIGHT, width). The slant leaves the middle of the small letters in place."""
        canvas = np.zeros((HEIGHT, (int(self.width * stretch) // STRIDE + 1) * STRIDE), np.float32)
        matrix = stretch, 0.0, -slant, height, -slant * X_HEIGHT / 2, BASELINE + drop
        ink, left, top = fill(self.edges.astype(np.float64), *matrix)
        part = ink[max(-top, 0) : max(HEIGHT - top, 0), max(-left, 0) : max(canvas.shape[1] - left, 0)]
        canvas[max(top, 0) :, max(left, 0) :][: part.shape[0], : part.shape[1]] = part / np.float32(255)
        return canvas


def make_strip(book: Book, line: Line) -> Strip:
    glyphs, unit = line.glyphs(), book.metrics.units_per_pixel
    scale, sign = X_HEIGHT / max(book.metrics.x_height, 1), -1 if book.direction == "rtl" else 1
    heights = np.array([glyph.y for glyph in glyphs], float)
    drops = heights - median_filter(heights, _BASELINE_GLYPHS, mode="mirror")
    shapes, boxes = [], np.zeros((len(glyphs), 4))
    shift, reach = 0.0, -np.inf
    for index, (glyph, drop) in enumerate(zip(glyphs, drops)):
        edges = flatten(book.prototypes[glyph.prototype].outline, 3)
        points = (edges if len(edges) else np.zeros((1, 4))).reshape(-1, 2)
        points = (points + (glyph.x * unit, -drop * unit)) * (sign * scale, -scale)
        low, high = points.min(0), points.max(0)
        shift = min(shift, reach + _WIDEST_GAP - low[0]) if index else -low[0]
        reach = max(reach, high[0] + shift)
        shapes.append(points + (shift, 0))
        left, right = body(points.reshape(-1, 4)) if len(edges) else (low[0], high[0])
        boxes[index] = left + shift, low[1], right + shift, high[1]
    start = MARGIN - boxes[:, 0].min()
    edges = (np.concatenate(shapes) + (start, 0)).reshape(-1, 4).astype(np.float32)
    return Strip(line, edges, boxes + (start, 0, start, 0), np.cumsum([0, *map(len, shapes)]) // 2)


@njit(cache=True)
def body(edges: np.ndarray) -> tuple[float, float]:
    """Left and right of a glyph without its kerns: the head of an f and the tail of a Q hang over their neighbours."""
    left, right, first, last, top, bottom = np.inf, -np.inf, np.inf, -np.inf, np.inf, -np.inf
    for x0, y0, x1, y1 in edges:
        first, last, top, bottom = min(first, x0), max(last, x0), min(top, y0), max(bottom, y0)
        for x, y in ((x0, y0), ((x0 + x1) / 2, (y0 + y1) / 2)):
            if -X_HEIGHT - 1 < y < 1:
                left, right = min(left, x), max(right, x)
    if left > right or bottom - top < X_HEIGHT:
        return first, last
    return max(first, left - _KERN), min(last, right + _KERN)


def features(picture: np.ndarray) -> np.ndarray:
    """How much edge faces each way, at each height of each frame: float32 (frames, FEATURES)."""
    smooth = cv2.GaussianBlur(picture, (3, 3), 0.6)
    across, down = (cv2.Sobel(smooth, cv2.CV_32F, *order, borderType=cv2.BORDER_CONSTANT) for order in ((1, 0), (0, 1)))
    rows = (_ROW_POOL.astype(np.float32) @ _split_by_direction(across, down)).reshape(FEATURES, -1)
    pooled = cv2.filter2D(rows, -1, _COLUMN_POOL, anchor=(2, 0), borderType=cv2.BORDER_CONSTANT)
    return np.sqrt(np.maximum(pooled[:, ::STRIDE].T, 0), order="C")


@njit(cache=True)
def _split_by_direction(across: np.ndarray, down: np.ndarray) -> np.ndarray:
    """Each gradient as the sum of the two compass directions on either side of it."""
    planes = np.zeros((DIRECTIONS, across.shape[0], across.shape[1]), np.float32)
    for y in range(across.shape[0]):
        for x in range(across.shape[1]):
            a, d = across[y, x], down[y, x]
            if a != 0 or d != 0:
                planes[int(a < 0) if abs(a) > abs(d) else 2 + int(d < 0), y, x] = abs(abs(a) - abs(d))
                planes[4 + 2 * int(a < 0) + int(d < 0), y, x] = 1.414 * min(abs(a), abs(d))
    return planes
