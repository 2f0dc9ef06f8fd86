"""How far apart two shapes are.

A shape is described by its *field*: the signed distance to the ink's edge, clipped, slightly blurred, and sampled on
an upright grid centred on the centroid. The field is 0 far from the ink, about 1 at its edge and more inside. The
distance between two shapes is the largest difference of their fields, once a small shift and a small change of stroke
weight have been discounted. So a ragged edge counts little, and a clump of ink, or a hairline far from the other shape,
counts in full: the bar of an e, the tail of a Q. A distance of 1 is ink `REACH` type sizes away from any in the other.
"""

import math

import numpy as np

from docenc.compiled import compiled

REACH = 0.25
"""In type sizes, like `BLUR`."""
BLUR = 0.05
SAMPLES = 15
"""To one type size."""
MARGIN = 4
"""Samples around the ink: enough for the field to fall to 0."""
_MAX_SHIFT, _MAX_WEIGHT = 1.0, 0.4  # in samples
_ZERO, _HALF = np.float32(0), np.float32(0.5)
_ONE = np.float32(1 << 17)  # in fixed point


@compiled
def _clearance(blocked: np.ndarray, width: int, reach: int) -> np.ndarray:
    """Squared distance to the nearest 0 of a flat picture, exact up to `reach`. Other pixels hold a large number."""
    # Slices, not offset indexes, so that the loops are vectorised.
    count = len(blocked)
    across = blocked.copy()
    for step in range(1, reach + 1):
        cost, low, high, before, after = (
            np.float32(step * step),
            across[:-step],
            across[step:],
            blocked[:-step],
            blocked[step:],
        )
        for at in range(count - step):
            low[at] = min(low[at], after[at] + cost)
        for at in range(count - step):
            high[at] = min(high[at], before[at] + cost)
    both = across.copy()
    for step in range(1, reach + 1):
        cost, jump = np.float32(step * step), step * width
        low, high, before, after = both[:-jump], both[jump:], across[:-jump], across[jump:]
        for at in range(count - jump):
            low[at] = min(low[at], after[at] + cost)
        for at in range(count - jump):
            high[at] = min(high[at], before[at] + cost)
    return both


@compiled
def blurred(values: np.ndarray, width: int, sigma: float) -> np.ndarray:
    """A Gaussian blur of a flat float32 picture whose border is 0."""
    radius = int(2 * sigma + 0.6)
    total = 0.0
    for step in range(-radius, radius + 1):
        total += math.exp(-0.5 * (step / sigma) ** 2)
    for stride in (1, width):
        result = np.zeros(len(values), np.float32)
        for step in range(-radius, radius + 1):
            weight, jump = np.float32(math.exp(-0.5 * (step / sigma) ** 2) / total), step * stride
            target, source = result[max(0, -jump) :], values[max(0, jump) :]
            for at in range(len(values) - abs(jump)):
                target[at] += weight * source[at]
        values = result
    return values


@compiled
def interpolated(values: np.ndarray, width: int, height: int, x: float, y: float) -> float:
    """A flat picture's value between its pixels, the first of which is at 0, 0. Outside it is 0."""
    if not (0 <= x < width - 1 and 0 <= y < height - 1):
        return 0.0
    column, row = int(x), int(y)
    at, below, one = np.uint64(row * width + column), np.uint64((row + 1) * width + column), np.uint64(1)
    upper = values[at] + (x - column) * (values[at + one] - values[at])
    return upper + (y - row) * (values[below] + (x - column) * (values[below + one] - values[below]) - upper)


@compiled
def describe(ink: np.ndarray, skew: float, size: float) -> tuple[np.ndarray, int, int, float, float]:
    """The field of a bitmap (uint8, 1 is ink, some ink) in type of `size` pixels.

    Returns the field (float32, 2-D), the column and row in it of the centroid, and its x and y in the bitmap.
    """
    reach = REACH * size
    pad = int(reach) + 1
    width, height = ink.shape[1] + 2 * pad, ink.shape[0] + 2 * pad
    far = np.float32(pad * pad)
    paper = np.full(width * height, far, np.float32)
    cos, sin = math.cos(skew), math.sin(skew)
    area = sum_x = sum_y = 0
    left = top = 1e9
    right = bottom = -1e9
    for row in range(ink.shape[0]):
        pixels, target = ink[row], paper[(row + pad) * width + pad :]
        first, last = ink.shape[1], -1
        for column in range(ink.shape[1]):
            on = int(pixels[column])
            target[column] = far * np.float32(1 - on)
            area, sum_x, sum_y = area + on, sum_x + on * column, sum_y + on * row
            first, last = min(first, column + (1 - on) * width), max(last, (column + 1) * on - 1)
        if last >= 0:
            for column in (first, last):
                x, y = cos * column + sin * row, cos * row - sin * column
                left, right, top, bottom = min(left, x), max(right, x), min(top, y), max(bottom, y)
    centre_x, centre_y = sum_x / area, sum_y / area

    outside = _clearance(paper, width, pad - 1)
    for at in range(len(paper)):
        paper[at] = far - paper[at]
    inside = _clearance(paper, width, pad - 1)
    slope = np.float32(1 / reach)
    for at in range(len(paper)):
        paper[at] = max(_ZERO, np.float32(1) + slope * (np.sqrt(inside[at]) - np.sqrt(outside[at])))
    smooth = blurred(paper, width, BLUR * size)

    step = size / SAMPLES
    x, y = cos * centre_x + sin * centre_y, cos * centre_y - sin * centre_x
    before, above = int((x - left) / step + 0.5) + MARGIN, int((y - top) / step + 0.5) + MARGIN
    after, below = int((right - x) / step + 0.5) + MARGIN, int((bottom - y) / step + 0.5) + MARGIN
    field = np.empty((above + below + 1, before + after + 1), np.float32)
    for row in range(field.shape[0]):
        v = (row - above) * step
        for column in range(field.shape[1]):
            u = (column - before) * step
            x, y = centre_x + pad + cos * u - sin * v, centre_y + pad + sin * u + cos * v
            field[row, column] = interpolated(smooth, width, height, x, y)
    return field, before, above, centre_x + 0.5, centre_y + 0.5


@compiled
def difference(
    field: np.ndarray, before: int, above: int, mean: np.ndarray, frame: np.ndarray, rest: np.ndarray
) -> tuple[float, float, float, float]:
    """Compare a field with a flat `mean`, whose `frame` is its samples before, above, after and below its centre.

    Returns the distance, the sum of squares, and how many samples to the right and down the mean is best moved.
    What differs is left in `rest`, in the mean's frame, with the shift discounted.
    """
    width, count = frame[0] + frame[2] + 1, len(mean)
    for at in range(count):
        rest[at] = -mean[at]
    first, last = max(0, frame[0] - before), min(width, frame[0] - before + field.shape[1])
    for row in range(max(0, frame[1] - above), min(count // width, frame[1] - above + field.shape[0])):
        target, source = rest[row * width + first :], field[row - frame[1] + above, first - frame[0] + before :]
        for column in range(last - first):
            target[column] += source[column]

    inner, west, east, north, south = rest[width:], mean[width - 1 :], mean[width + 1 :], mean, mean[2 * width :]
    xx = yy = xy = rx = ry = rw = 0  # in fixed point
    for at in range(count - 2 * width):
        gx, gy, r = _HALF * (east[at] - west[at]), _HALF * (south[at] - north[at]), inner[at] * _ONE
        xx, yy, xy = xx + np.int32(gx * gx * _ONE), yy + np.int32(gy * gy * _ONE), xy + np.int32(gx * gy * _ONE)
        rx, ry, rw = rx + np.int32(r * gx), ry + np.int32(r * gy), rw + np.int32(r * np.sqrt(gx * gx + gy * gy))
    determinant = xx * yy - xy * xy + 1
    dx = np.float32(min(_MAX_SHIFT, max(-_MAX_SHIFT, (ry * xy - rx * yy) / determinant)))
    dy = np.float32(min(_MAX_SHIFT, max(-_MAX_SHIFT, (rx * xy - ry * xx) / determinant)))
    weight = np.float32(min(_MAX_WEIGHT, max(-_MAX_WEIGHT, rw / (xx + yy + 1))))

    squares, largest = 0, np.int32(0)
    for at in range(count - 2 * width):
        gx, gy = _HALF * (east[at] - west[at]), _HALF * (south[at] - north[at])
        inner[at] += dx * gx + dy * gy
        r = inner[at] - weight * np.sqrt(gx * gx + gy * gy)
        squares, largest = squares + np.int32(r * r * _ONE), np.int32(max(largest, np.int32(abs(r) * _ONE)))
    return largest / _ONE, squares / _ONE, float(dx), float(dy)
