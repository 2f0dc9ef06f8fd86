"""A shape as a vector, so that letters which look alike lie close together whatever their wear and weight.

Most of the vector is a histogram of oriented gradients (HOG): which way the edges run in each part of the shape. Its
grid follows the ink's moments, and it is normalised once as a whole, under a square root. The rest says how high the
shape stands on the line and how large it is, in x-heights.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from docenc.geometry.outline import Outline
from docenc.geometry.raster import extent, fill, flatten
from docenc.runtime.compiled import compiled

X_HEIGHT = 20
"""Pixels to the x-height in every image of a shape."""
_ROWS = 6
_COLUMNS = 5
_DIRECTIONS = 8
EDGES = _ROWS * _COLUMNS * _DIRECTIONS
_REACH = 1.9
"""The grid spans this many standard deviations of the ink on each side of its centre."""
_INK = 100
LARGEST_IMAGE = 12 * X_HEIGHT
"""Pixels on a side: a larger shape is drawn smaller."""


@dataclass(frozen=True, slots=True)
class Image:
    """Coverage (255 is ink), with its left and top in pixels from the origin on the baseline, y down."""

    pixels: np.ndarray
    left: int
    top: int


@compiled
def describe_picture(pixels: np.ndarray, top: float, edges: np.ndarray, box: np.ndarray) -> None:
    """Fill in `edges`, float32 (EDGES,), and `box`, the top, bottom and width, for `vectors_of`."""
    height, width = pixels.shape
    stride = width + 4
    padded = np.zeros((height + 4) * stride, np.float32)
    ink = sum_x = sum_y = square_x = square_y = 0
    low_x, low_y, high_x, high_y = width, height, 0, 0
    for y in range(height):
        start, row_ink, first, last = np.uint64((y + 2) * stride + 2), 0, width, 0
        for x in range(width):
            value = np.int64(pixels[y, x])
            padded[start + np.uint64(x)] = value
            row_ink, sum_x, square_x = row_ink + value, sum_x + value * x, square_x + value * x * x
            first, last = min(first, x if value > _INK else width), x + 1 if value > _INK else last
        ink, sum_y, square_y = ink + row_ink, sum_y + row_ink * y, square_y + row_ink * y * y
        if last:
            low_x, low_y, high_x, high_y = min(low_x, first), min(low_y, y), max(high_x, last), y + 1
    if not high_x:
        low_x, low_y, high_x, high_y = 0, 0, 1, 1
    ink = max(ink, 1)
    mean_x, mean_y = sum_x / ink, sum_y / ink
    across = 2 * _REACH * np.sqrt(max(square_x / ink - mean_x**2, 0.0) + 1.5)
    down = 2 * _REACH * np.sqrt(max(square_y / ink - mean_y**2, 0.0) + 1.5)
    across, down = max(across, np.sqrt(across * down) * 0.7), max(down, np.sqrt(across * down) * 0.7)

    # Each gradient is split between the nearest axis and the nearest diagonal, and between two rows of the grid.
    bands, run = np.zeros((_ROWS + 1) * stride * _DIRECTIONS, np.float32), np.uint64(stride * _DIRECTIONS)
    per_x, per_y, one = np.float32(1 / down), np.float32(1 / across), np.uint64(1)
    for y in range(1, height + 3):
        row = min(max(((y - 2 - mean_y) / down + 0.5) * _ROWS - 0.5, 0.0), _ROWS - 1.0)
        band, lower, upper = np.uint64(int(row)) * run, np.float32(row - int(row)), np.float32(1 + int(row) - row)
        for x in range(1, width + 3):
            at = np.uint64(y * stride + x)
            over, under = at - np.uint64(stride), at + np.uint64(stride)
            falling, rising = padded[under + one] - padded[over - one], padded[over + one] - padded[under - one]
            level, plumb = padded[at + one] - padded[at - one], padded[under] - padded[over]
            dx, dy = (level + level + falling + rising) * per_x, (plumb + plumb + falling - rising) * per_y
            cell = band + np.uint64(x * _DIRECTIONS)
            axis = cell + np.uint64((0 if dx > 0 else 1) if abs(dx) > abs(dy) else (2 if dy > 0 else 3))
            diagonal = cell + np.uint64(4 + (dx > 0) + 2 * (dy > 0))
            straight, slanting = abs(abs(dx) - abs(dy)), np.float32(1.414) * min(abs(dx), abs(dy))
            bands[axis] += upper * straight
            bands[axis + run] += lower * straight
            bands[diagonal] += upper * slanting
            bands[diagonal + run] += lower * slanting
    grid = np.zeros((_ROWS, _COLUMNS + 1, _DIRECTIONS), np.float32)
    for x in range(1, width + 3):
        column = min(max(((x - 2 - mean_x) / across + 0.5) * _COLUMNS - 0.5, 0.0), _COLUMNS - 1.0)
        c, further = np.uint64(int(column)), np.float32(column - int(column))
        for r in range(_ROWS):
            for direction in range(_DIRECTIONS):
                strength = bands[np.uint64((r * stride + x) * _DIRECTIONS + direction)]
                grid[r, c, direction] += strength - further * strength
                grid[r, c + one, direction] += further * strength
    total, at = grid.sum() + 1e-9, 0
    for r in range(_ROWS):
        for c in range(_COLUMNS):
            for direction in range(_DIRECTIONS):
                edges[at] = np.sqrt(grid[r, c, direction] / total)
                at += 1
    box[0], box[1], box[2] = -(top + low_y) / X_HEIGHT, -(top + high_y) / X_HEIGHT, (high_x - low_x) / X_HEIGHT


def describe(images: list[Image]) -> tuple[np.ndarray, np.ndarray]:
    """Each image's vector, and its top, bottom and width in x-heights."""
    edges, boxes = np.empty((len(images), EDGES), np.float32), np.empty((len(images), 3), np.float32)
    for index, image in enumerate(images):
        describe_picture(np.ascontiguousarray(image.pixels), float(image.top), edges[index], boxes[index])
    return vectors_of(edges, boxes), boxes


def vectors_of(edges: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """The vectors of shapes, from a row each of what `describe_picture` fills in."""
    top, bottom, width = boxes.T.astype(np.float64)  # a logarithm's last digits differ between processors
    height = top - bottom
    # The edges of a dot are mostly noise; typefaces differ in the length of their ascenders and descenders.
    edges = edges * np.clip(np.maximum(height, width) / 0.9, 0.4, 1).astype(np.float32)[:, None]
    place = [
        0.6 * (np.minimum(top, 1.3) + 0.35 * np.maximum(top - 1.3, 0)),
        0.6 * (np.maximum(bottom, -0.35) + 0.35 * np.minimum(bottom + 0.35, 0)),
        0.35 * np.log(width + 0.3),
        0.25 * np.log(height + 0.2),
    ]
    return np.column_stack([edges, np.array(place, np.float32).T])


def bounds_of(edges: np.ndarray) -> tuple[float, float, float, float]:
    """Left, bottom, right and top of a flattened outline: as `Outline.bounds`, but far quicker."""
    return extent(edges) if len(edges) else (0.0, 0.0, 0.0, 0.0)


def describe_edges(shapes: Iterable[np.ndarray], x_heights: Iterable[float]) -> tuple[np.ndarray, np.ndarray]:
    """As `describe`, for flattened outlines, each in type of its own x-height."""
    images = []
    for edges, x_height in zip(shapes, x_heights):
        left, bottom, right, top = bounds_of(edges)
        scale = min(X_HEIGHT / x_height, LARGEST_IMAGE / max(right - left, top - bottom, 1.0))
        images.append(Image(*fill(edges, scale, 0.0, 0.0, -scale, 0.0, 0.0)))
    return describe(images)


def describe_forms(outlines: Iterable[Outline]) -> np.ndarray:
    """Only the edges' part of each outline's vector, which does not depend on its size or its place on the line."""
    shapes = [flatten(outline, 4) for outline in outlines]
    heights = (max(top - bottom, 1.0) for _, bottom, _, top in map(bounds_of, shapes))
    return describe_edges(shapes, heights)[0][:, :EDGES]


def overlay(images: list[Image]) -> Image:
    """Several images as one."""
    left, top = min(image.left for image in images), min(image.top for image in images)
    right = max(image.left + image.pixels.shape[1] for image in images)
    bottom = max(image.top + image.pixels.shape[0] for image in images)
    pixels = np.zeros((bottom - top, right - left), np.uint8)
    for image in images:
        height, width = image.pixels.shape
        window = pixels[image.top - top : image.top - top + height, image.left - left : image.left - left + width]
        np.maximum(window, image.pixels, out=window)
    return Image(pixels, left, top)


def cuts(image: Image, most: int) -> list[int]:
    """The columns at which touching letters might meet: where little ink is, and not too near an end or each other."""
    ink = np.convolve(image.pixels.sum(axis=0) / 255, [0.25, 0.5, 0.25], "same")
    margin = X_HEIGHT // 4
    dips = [
        x for x in range(margin, len(ink) - margin) if ink[x - 1] >= ink[x] <= ink[x + 1] and ink[x] < 0.6 * X_HEIGHT
    ]
    found: list[int] = []
    # An arm, as of r or f, runs into its neighbour with no dip: the cut is where the neighbour's stem rises.
    rise = np.roll(ink, -2) - ink
    feet = [x for x in range(margin, len(ink) - 2 * margin) if rise[x] > 0.2 * X_HEIGHT and ink[x] < 0.5 * X_HEIGHT]
    for x in sorted(dips, key=ink.__getitem__) + sorted(feet, key=lambda x: -rise[x]):
        if len(found) < most and all(abs(x - other) >= margin - 1 for other in found):
            found.append(x)
    return sorted(found)
