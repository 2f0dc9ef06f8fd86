"""A shape as a vector, so that letters which look alike lie close together whatever their wear and weight.

Most of the vector says which way the edges run in each part of the shape. The rest says how high it stands on the line
and how large it is, in x-heights.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from docenc.font.raster import extent, fill
from docenc.runtime.compiled import compiled

X_HEIGHT = 20
"""Pixels to the x-height in every image of a shape."""
_ROWS, _COLUMNS, _DIRECTIONS = 6, 5, 8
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
    padded = np.zeros((height + 4, width + 4), np.float32)
    ink = mean_x = mean_y = square_x = square_y = 1e-6
    low_x, low_y, high_x, high_y = width, height, 0, 0
    for y in range(height):
        for x in range(width):
            value = padded[y + 2, x + 2] = np.float32(pixels[y, x])
            ink, mean_x, mean_y = ink + value, mean_x + value * x, mean_y + value * y
            square_x, square_y = square_x + value * x * x, square_y + value * y * y
            if value > _INK:
                low_x, low_y, high_x, high_y = min(low_x, x), min(low_y, y), max(high_x, x + 1), max(high_y, y + 1)
    if not high_x:
        low_x, low_y, high_x, high_y = 0, 0, 1, 1
    mean_x, mean_y = mean_x / ink, mean_y / ink
    across = 2 * _REACH * np.sqrt(max(square_x / ink - mean_x**2, 0.0) + 1.5)
    down = 2 * _REACH * np.sqrt(max(square_y / ink - mean_y**2, 0.0) + 1.5)
    across, down = max(across, np.sqrt(across * down) * 0.7), max(down, np.sqrt(across * down) * 0.7)
    grid = np.zeros((_ROWS + 1, _COLUMNS + 1, _DIRECTIONS), np.float32)
    for y in range(1, height + 3):
        row = min(max(((y - 2 - mean_y) / down + 0.5) * _ROWS - 0.5, 0.0), _ROWS - 1.0)
        r, lower = int(row), row - int(row)
        for x in range(1, width + 3):
            falling, rising = padded[y + 1, x + 1] - padded[y - 1, x - 1], padded[y - 1, x + 1] - padded[y + 1, x - 1]
            dx = (2 * (padded[y, x + 1] - padded[y, x - 1]) + falling + rising) / down
            dy = (2 * (padded[y + 1, x] - padded[y - 1, x]) + falling - rising) / across
            if dx == 0 and dy == 0:
                continue
            # The gradient is split between the nearest axis and the nearest diagonal.
            axis = (0 if dx > 0 else 1) if abs(dx) > abs(dy) else (2 if dy > 0 else 3)
            diagonal = 4 + (dx > 0) + 2 * (dy > 0)
            straight, slanting = abs(abs(dx) - abs(dy)), 1.414 * min(abs(dx), abs(dy))
            column = min(max(((x - 2 - mean_x) / across + 0.5) * _COLUMNS - 0.5, 0.0), _COLUMNS - 1.0)
            c, further = int(column), column - int(column)
            for i in range(2):
                for j in range(2):
                    share = (lower if i else 1 - lower) * (further if j else 1 - further)
                    grid[r + i, c + j, axis] += share * straight
                    grid[r + i, c + j, diagonal] += share * slanting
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
