"""A printed line as a strip: straightened, scaled to one size, and running from the left whatever the script.

Letters are read from the strip's picture and not glyph by glyph, so it does not matter how they touch or break.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from docenc.document.model import Book, Line, Page
from docenc.geometry.raster import extent, fill, flatten
from docenc.runtime.compiled import compiled
from docenc.shapes.sizes import line_sizes

X_HEIGHT = 16
"""In a strip's pixels, the unit of every length in it."""
HEIGHT = 48
BASELINE = 33
MARGIN = 8
STRIDE = 2
"""Pixels from one frame to the next. A frame is a column of features."""
DIRECTIONS = 8
_ROW_STEP = 4
_ROWS = HEIGHT // _ROW_STEP
FEATURES = DIRECTIONS * _ROWS
_KERN = 2.5
"""So much may hang over and still count, as the arms of a T do."""
_BASELINE_REACH = 4
"""The baseline at a glyph is the median of its own and that of so many on either side."""
_WIDEST_GAP = 3 * X_HEIGHT
"""Wider gaps, as in tables, are closed up: there is nothing to read in them."""
_OTHER_SIZE = 0.15
"""A line whose x-height differs by less, as a logarithm, is left as it is."""
_LEVEL = 0.06
_AT_X_HEIGHT = 0.35
"""If a smaller share of a page's glyphs is `_LEVEL` with the x-height, the script has none, and no line is scaled."""
_FAINT_EDGE = 5
"""A gradient below this, of the 1,020 that a sharp edge gives, is not worth counting."""
FEATURE_STEPS = 128
"""Features are whole multiples of one over this, and below 4, so that their products are exact.
For the same reason pictures are filtered as bytes, which OpenCV does alike on every processor."""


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
    scale: float = 1.0
    """By how much it has been enlarged, beside the book's body type."""
    stretch: float = 1.0
    """By how much it has been widened besides."""

    @property
    def width(self) -> float:
        return float(self.boxes[:, 2].max()) + MARGIN

    def scaled(self, scale: float) -> "Strip":
        return replace(self, edges=self.edges * np.float32(scale), boxes=self.boxes * scale, scale=self.scale * scale)

    def stretched(self, stretch: float) -> "Strip":
        """So many times as wide as it is printed."""
        if stretch == self.stretch:
            return self
        factors = np.array([stretch / self.stretch, 1] * 2, np.float32)
        return replace(self, edges=self.edges * factors, boxes=self.boxes * factors, stretch=stretch)

    def picture(self, stretch: float = 1.0, height: float = 1.0, slant: float = 0.0, drop: float = 0.0) -> np.ndarray:
        """Coverage, uint8 (HEIGHT, width). The slant leaves the middle of the small letters in place."""
        canvas = np.zeros((HEIGHT, (int(self.width * stretch) // STRIDE + 1) * STRIDE), np.uint8)
        matrix = stretch, 0.0, -slant, height, -slant * X_HEIGHT / 2, BASELINE + drop
        ink, left, top = fill(self.edges.astype(np.float64), *matrix)
        part = ink[max(-top, 0) : max(HEIGHT - top, 0), max(-left, 0) : max(canvas.shape[1] - left, 0)]
        canvas[max(top, 0) :, max(left, 0) :][: part.shape[0], : part.shape[1]] = part
        return canvas


def page_strips(book: Book, page: Page) -> list[Strip]:
    """A page's lines, with those in larger or smaller type brought to the body's size."""
    strips = [make_strip(book, line) for line in page.lines()]
    if not strips:
        return []
    _, top, _, bottom = np.concatenate([strip.boxes for strip in strips]).T
    lines = np.repeat(np.arange(len(strips)), [len(strip.boxes) for strip in strips])
    sizes = line_sizes(-top, -bottom, lines, len(strips))[0].clip(X_HEIGHT / 3)
    if np.mean(abs(top / sizes[lines] + 1) < _LEVEL) < _AT_X_HEIGHT:
        return strips
    scales = X_HEIGHT / sizes
    return [strip.scaled(s) if abs(np.log(s)) > _OTHER_SIZE else strip for strip, s in zip(strips, scales.tolist())]


def make_strip(book: Book, line: Line) -> Strip:
    glyphs = line.glyphs()
    shapes = [flatten(book.prototypes[glyph.prototype].outline, 2) for glyph in glyphs]
    shapes = [edges if len(edges) else np.zeros((1, 4)) for edges in shapes]
    edges, starts = np.concatenate(shapes), np.cumsum([0, *map(len, shapes)])
    origins = np.array([(glyph.x, glyph.y) for glyph in glyphs], float) * book.metrics.units_per_pixel
    scale = X_HEIGHT / max(book.metrics.x_height, 1)
    boxes = _set_in_line(edges, starts, origins, -scale if book.direction == "rtl" else scale)
    inset = MARGIN - boxes[:, 0].min()  # a later glyph may begin before the first
    return Strip(line, (edges + (inset, 0, inset, 0)).astype(np.float32), boxes + (inset, 0, inset, 0), starts)


@compiled
def _set_in_line(edges: np.ndarray, starts: np.ndarray, origins: np.ndarray, scale: float) -> np.ndarray:
    """Move each glyph's edges to its place in the strip, and return the boxes. A negative scale mirrors the line."""
    count = len(origins)
    boxes, near = np.empty((count, 4)), np.empty(2 * _BASELINE_REACH + 1)
    shift = reach = 0.0
    for index in range(count):
        for n in range(len(near)):  # sorted by insertion; the line is mirrored at its ends
            other = abs(index + n - _BASELINE_REACH)
            height = origins[max(min(other, 2 * (count - 1) - other), 0), 1]
            while n and near[n - 1] > height:
                near[n], n = near[n - 1], n - 1
            near[n] = height
        own, drop = edges[starts[index] : starts[index + 1]], origins[index, 1] - near[_BASELINE_REACH]
        for edge in own:
            for end in (0, 2):
                edge[end], edge[end + 1] = (edge[end] + origins[index, 0]) * scale, (drop - edge[end + 1]) * abs(scale)
        first, top, last, bottom = extent(own)
        left, right = body(own)
        shift = min(shift, reach + _WIDEST_GAP - first) if index else MARGIN - left
        reach = max(reach, last + shift)
        for edge in own:
            edge[0], edge[2] = edge[0] + shift, edge[2] + shift
        boxes[index, 0], boxes[index, 1], boxes[index, 2], boxes[index, 3] = left + shift, top, right + shift, bottom
    return boxes


@compiled
def body(edges: np.ndarray) -> tuple[float, float]:
    """Left and right of a glyph without its kerns: the head of an f and the tail of a Q hang over their neighbours."""
    first, top, last, bottom = extent(edges)
    left, right = last + 1, first - 1
    for x0, y0, x1, y1 in edges:
        for x, y in ((x0, y0), ((x0 + x1) / 2, (y0 + y1) / 2)):
            if -X_HEIGHT - 1 < y < 1:
                left, right = min(left, x), max(right, x)
    if left > right or bottom - top < X_HEIGHT:
        return first, last
    return max(first, left - _KERN), min(last, right + _KERN)


def features(picture: np.ndarray) -> np.ndarray:
    """Histograms of oriented gradients: how much edge faces each way at each height, as (frames, FEATURES)."""
    smooth = cv2.GaussianBlur(picture, (3, 3), 0.6)
    across, down = (cv2.Sobel(smooth, cv2.CV_16S, *order, borderType=cv2.BORDER_CONSTANT) for order in ((1, 0), (0, 1)))
    return _pool(across, down)


@compiled
def _pool(across: np.ndarray, down: np.ndarray) -> np.ndarray:
    """Share each gradient between the two compass directions on either side of it, and between two rows of cells."""
    f = np.float32
    frames = across.shape[1] // STRIDE
    cells = np.zeros((frames + 2, (_ROWS + 2) * DIRECTIONS), f)
    for y in range(HEIGHT):
        place = (y + 0.5) / _ROW_STEP + 0.5
        row, lower = int(place) * DIRECTIONS, f(place - int(place))
        for x in range(frames * STRIDE):
            a, d = f(across[y, x]), f(down[y, x])
            if abs(a) + abs(d) > _FAINT_EDGE:
                frame = x // STRIDE + 1
                at, strength = row + (int(a < 0) if abs(a) > abs(d) else 2 + int(d < 0)), abs(abs(a) - abs(d))
                cells[frame, at] += strength - strength * lower
                cells[frame, at + DIRECTIONS] += strength * lower
                at, strength = row + 4 + 2 * int(a < 0) + int(d < 0), f(1.414) * min(abs(a), abs(d))
                cells[frame, at] += strength - strength * lower
                cells[frame, at + DIRECTIONS] += strength * lower
    pooled = np.empty((frames, FEATURES), f)
    for frame in range(frames):
        before, here, after = cells[frame, DIRECTIONS:], cells[frame + 1, DIRECTIONS:], cells[frame + 2, DIRECTIONS:]
        for at in range(FEATURES):
            value = np.sqrt(f(0.06 / 255) * (before[at] + after[at]) + f(0.13 / 255) * here[at])
            pooled[frame, at] = np.rint(value * f(FEATURE_STEPS)) * f(1 / FEATURE_STEPS)
    return pooled
