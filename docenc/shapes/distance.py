"""How far apart two shapes are: a smoothed Hausdorff distance, after one Lucas-Kanade step of alignment.

A shape is described by its *field*: the signed distance to the ink's edge, clipped, slightly blurred, and sampled on
an upright grid centred on the centroid. The field is 0 far from the ink, about 1 at its edge and more inside. The
distance between two shapes is the largest difference of their fields, once a small shift and a small change of stroke
weight have been discounted. So a ragged edge counts little, and a clump of ink, or a hairline far from the other shape,
counts in full: the bar of an e, the tail of a Q. A distance of 1 is ink `REACH` type sizes away from any in the other.
"""

import math

import numpy as np

from docenc.geometry.filters import add_samples, blurred, rounded_up, signed_clearance
from docenc.runtime.compiled import compiled, inner

REACH = 0.25
"""In type sizes, like `BLUR`."""
BLUR = 0.05
SAMPLES = 15
"""To one type size."""
MARGIN = 4
"""Samples around the ink: enough for the field to fall to 0."""
MAX_SIZE = 400.0
"""The largest type size, in pixels. Its squared distances still fit 16 bits."""
_MAX_SHIFT = 1.0  # in samples
_MAX_WEIGHT = 0.4  # in samples: the change of stroke weight that is discounted
_ZERO = np.float32(0)
_HALF = np.float32(0.5)
_ONE = np.float32(1 << 17)  # in fixed point; sums over the largest field fit 32 bits
_SQUARE = np.float32(1 << 14)

Field = tuple[np.ndarray, int, int]
"""A field, and the column and row of its centre."""


@compiled
def describe(ink: np.ndarray, skew: float, size: float) -> tuple[np.ndarray, int, int, float, float]:
    """The field of a bitmap (uint8, 1 is ink, some ink) in type of `size` pixels.

    Returns the field (float32, 2-D), the column and row in it of the centroid, and its x and y in the bitmap.
    """
    reach = REACH * size
    pad, (rows, columns) = int(reach) + 1, ink.shape
    width, height = columns + 2 * pad, rows + 2 * pad
    far = np.int16(pad * pad)
    paper = np.empty(2 * rounded_up((width * height + 1) // 2), np.int16)
    paper.fill(far)
    cos, sin = math.cos(skew), math.sin(skew)
    area = sum_x = sum_y = 0
    left = top = 1e9
    right = bottom = -1e9
    for row in range(rows):
        start, count, first, last = np.uint64((row + pad) * width + pad), 0, 0, 0
        for column in range(columns):
            on = ink[row, column] != 0
            paper[start + np.uint64(column)] = 0 if on else far
            count, sum_x, last = count + on, sum_x + (column if on else 0), column if on else last
            first += count == 0
        if count:
            area, sum_y = area + count, sum_y + count * row
            for end in range(2):
                x, y = cos * (last if end else first) + sin * row, cos * row - sin * (last if end else first)
                left, right, top, bottom = min(left, x), max(right, x), min(top, y), max(bottom, y)
    centre_x, centre_y = sum_x / area, sum_y / area

    squared = signed_clearance(paper, width, pad - 1)
    slope, signed = np.float32(1 / reach), np.empty(len(paper), np.float32)
    for at in range(len(paper)):
        depth = slope * np.sqrt(abs(np.float32(squared[at])))
        signed[at] = max(_ZERO, np.float32(1) + (depth if squared[at] > 0 else -depth))

    step = size / SAMPLES
    x, y = cos * centre_x + sin * centre_y, cos * centre_y - sin * centre_x
    before, above = int((x - left) / step + 0.5) + MARGIN, int((y - top) / step + 0.5) + MARGIN
    after, below = int((right - x) / step + 0.5) + MARGIN, int((bottom - y) / step + 0.5) + MARGIN
    field, turn = np.zeros((above + below + 1, before + after + 1), np.float32), step * complex(cos, sin)
    corner = complex(centre_x + pad, centre_y + pad) - turn * complex(before, above)
    add_samples(blurred(signed, width, BLUR * size), width, height, corner, turn, field)
    return field, before, above, centre_x + 0.5, centre_y + 0.5


@inner
def frame_of(field: np.ndarray, before: int, above: int) -> tuple[int, int, int, int]:
    """A field's samples before, above, after and below its centre."""
    return before, above, field.shape[1] - 1 - before, field.shape[0] - 1 - above


@compiled
def difference(
    field: np.ndarray, before: int, above: int, mean: np.ndarray, left: int, top: int
) -> tuple[float, float, float, float, np.ndarray]:
    """Compare a field with a `mean` one, each with the column and row of its centre.

    Returns the distance, the sum of squares, how many samples to the right and down the mean is best moved,
    and what differs: flat, in the mean's frame, with the shift discounted.
    """
    (height, width), size = mean.shape, mean.size
    count = rounded_up(size - 2 * width)  # all but the first and last rows, and some zeros
    padded, rest, flat = np.zeros(count + 2 * width, np.float32), np.zeros(count + 2 * width, np.float32), mean.ravel()
    for at in range(size):
        padded[at] = flat[at]
    first, last = max(0, left - before), min(width, left - before + field.shape[1])
    for row in range(max(0, top - above), min(height, top - above + field.shape[0])):
        target, source, line = (
            np.uint64(row * width + first),
            np.uint64(first - left + before),
            np.uint64(row - top + above),
        )
        for column in range(last - first):
            rest[target + np.uint64(column)] = field[line, source + np.uint64(column)]
    for at in range(len(rest)):
        rest[at] -= padded[at]

    middle, west, east, north, south = (
        rest[width:],
        padded[width - 1 :],
        padded[width + 1 :],
        padded,
        padded[2 * width :],
    )
    xx = yy = xy = rx = ry = rw = np.int32(0)
    for at in range(count):
        gx, gy, r = _HALF * (east[at] - west[at]), _HALF * (south[at] - north[at]), middle[at] * _ONE
        xx, yy, xy = _plus(xx, gx * gx * _ONE), _plus(yy, gy * gy * _ONE), _plus(xy, gx * gy * _ONE)
        rx, ry, rw = _plus(rx, r * gx), _plus(ry, r * gy), _plus(rw, r * np.sqrt(gx * gx + gy * gy))
    determinant = xx * yy - xy * xy + 1
    dx = np.float32(min(_MAX_SHIFT, max(-_MAX_SHIFT, (ry * xy - rx * yy) / determinant)))
    dy = np.float32(min(_MAX_SHIFT, max(-_MAX_SHIFT, (rx * xy - ry * xx) / determinant)))
    weight = np.float32(min(_MAX_WEIGHT, max(-_MAX_WEIGHT, rw / (xx + yy + 1))))

    squares = largest = np.int32(0)
    for at in range(count):
        gx, gy = _HALF * (east[at] - west[at]), _HALF * (south[at] - north[at])
        middle[at] += dx * gx + dy * gy
        r = middle[at] - weight * np.sqrt(gx * gx + gy * gy)
        squares, largest = _plus(squares, r * r * _SQUARE + _HALF), np.int32(max(largest, np.int32(abs(r) * _ONE)))
    return largest / _ONE, squares / _SQUARE, float(dx), float(dy), rest[:size]


@inner
def _plus(total: np.int32, value: np.float32) -> np.int32:
    return np.int32(total + np.int32(value))
