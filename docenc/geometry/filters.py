"""Filters on small flat pictures, row after row in one array.

A glyph has so few pixels that a loop's scalar remainder costs more than its vectorised part. So these loops run over
the whole picture, not over rows, and over a length that is rounded up to `LANES`.
"""

import math

import numpy as np

from docenc.runtime.compiled import compiled, inner

LANES = 64


@inner
def rounded_up(count: int) -> int:
    return -(-count // LANES) * LANES


@inner
def _framed(values: np.ndarray, margin: int, border: float) -> np.ndarray:
    result = np.empty(rounded_up(len(values)) + 2 * margin, values.dtype)
    result.fill(border)
    middle = result[margin:]
    for at in range(len(values)):
        middle[at] = values[at]
    return result


@compiled
def clearance(blocked: np.ndarray, width: int, reach: int) -> np.ndarray:
    """int16: squared distance to the nearest 0, exact up to `reach`. Other pixels hold (`reach` + 1) squared."""
    margin, count = reach * width, len(blocked)
    source, result = _framed(blocked, margin, (reach + 1) ** 2), blocked.copy()
    for stride in (1, width):
        for step in range(1, reach + 1):
            cost, before, after = (
                np.int16(step * step),
                source[margin - step * stride :],
                source[margin + step * stride :],
            )
            for at in range(count):
                result[at] = min(result[at], np.int16(min(before[at], after[at]) + cost))
        within = source[margin:]
        for at in range(count):
            within[at] = result[at]
    return result


@inner
def signed_clearance(paper: np.ndarray, width: int, reach: int) -> np.ndarray:
    """The `clearance` of paper from ink (0) as a negative number, and that of ink from paper as a positive one."""
    inverse = np.empty(len(paper), np.int16)
    for at in range(len(paper)):
        inverse[at] = (reach + 1) ** 2 - paper[at]
    result, outside = clearance(inverse, width, reach), clearance(paper, width, reach)
    for at in range(len(result)):
        result[at] -= outside[at]
    return result


@compiled
def blurred(values: np.ndarray, width: int, sigma: float) -> np.ndarray:
    """A Gaussian blur of a float32 picture whose border is 0."""
    radius, count = int(2 * sigma + 0.6), len(values)
    base, total, margin = math.exp(-0.5 / sigma**2), 1.0, radius * width
    for step in range(1, radius + 1):
        total += 2 * base ** (step * step)
    source, result = _framed(values, margin, 0.0), np.empty(count, np.float32)
    within, middle = source[margin:], np.float32(1 / total)
    for stride in (1, width):
        for at in range(count):
            result[at] = middle * within[at]
        for step in range(1, radius + 1):
            weight = np.float32(base ** (step * step) / total)
            before, after = source[margin - step * stride :], source[margin + step * stride :]
            for at in range(count):
                result[at] += weight * (before[at] + after[at])
        for at in range(count):
            within[at] = result[at]
    return result


@compiled
def add_samples(values: np.ndarray, width: int, height: int, first: complex, step: complex, total: np.ndarray) -> None:
    """Add to `total[row, column]` a float32 picture's value at `first + step * (column + row * 1j)`.

    The picture's first pixel is at 0, and its border goes on for ever.
    """
    count, columns = rounded_up(total.size), np.float32(total.shape[1])
    places, across, down = np.empty(count, np.uint32), np.empty(count, np.float32), np.empty(count, np.float32)
    left, top, cos, sin = np.float32(first.real), np.float32(first.imag), np.float32(step.real), np.float32(step.imag)
    zero, right, bottom = np.float32(0), np.float32(width - 1.01), np.float32(height - 1.01)
    for at in range(count):
        row = np.floor((np.float32(np.int32(at)) + np.float32(0.5)) / columns)
        column = np.float32(np.int32(at)) - row * columns
        x = min(max(left + cos * column - sin * row, zero), right)
        y = min(max(top + sin * column + cos * row, zero), bottom)
        places[at] = np.int32(y) * np.int32(width) + np.int32(x)
        across[at], down[at] = x - np.floor(x), y - np.floor(y)
    east, south, south_east, flat = values[1:], values[width:], values[width + 1 :], total.reshape(-1)
    for at in range(len(flat)):
        place = places[at]
        upper = values[place] + across[at] * (east[place] - values[place])
        flat[at] += upper + down[at] * (south[place] + across[at] * (south_east[place] - south[place]) - upper)
