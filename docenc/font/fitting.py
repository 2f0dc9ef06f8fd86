"""Turn a polygon into a smooth closed spline with few control points, all on an integer grid.

The curve is a quadratic B-spline: it passes through the midpoints of its control polygon, and a point given twice
makes a corner. Control points are moved and dropped greedily. The cost is the picture's signed distance summed over
the area that the curve encloses, which is least for the picture's own edge. By Green's theorem that sum is an integral
along the curve, so each trial looks at three segments only. Every control point has a price as well.
"""

import math

import numpy as np

from docenc.runtime.compiled import compiled, inner

_SWEEPS = 3
_STRAYING = 0.6  # weight of the curve's own distance from the edge, which keeps it from tying loops
_SHARP = 0.7  # pixels by which the spline may cut a corner before the corner gets two points


@inner
def _segment(field: np.ndarray, pixel: float, a: complex, b: complex, c: complex) -> float:
    """The cost of the curve around control point b."""
    in_x, in_y, out_x, out_y = b.real - a.real, b.imag - a.imag, c.real - b.real, c.imag - b.imag
    length = 0.5 * (math.sqrt(in_x * in_x + in_y * in_y) + math.sqrt(out_x * out_x + out_y * out_y))
    pieces = 2 + int(length * 0.8 / pixel)
    step = 1 / pieces
    # The middle of each straight piece, and the way along it, by forward differences.
    bend_x, bend_y = (out_x - in_x) * step * step, (out_y - in_y) * step * step
    way_x, way_y = in_x * step + 0.5 * bend_x, in_y * step + 0.5 * bend_y
    at_x, at_y = 0.5 * (a.real + b.real + way_x - 1), 0.5 * (a.imag + b.imag + way_y - 1)
    enclosed, strayed, right, bottom = 0.0, 0.0, field.shape[1] - 1.001, field.shape[0] - 1.001
    for _ in range(pieces):
        x, y = min(max(at_x, 0.0), right), min(max(at_y, 0.0), bottom)
        column, row = np.uint64(np.int64(x)), np.uint64(np.int64(y))
        u, v, beside, below = x - np.floor(x), y - np.floor(y), column + np.uint64(1), row + np.uint64(1)
        near = field[row, column, 0] + v * (field[below, column, 0] - field[row, column, 0])
        rise = u * (field[row, beside, 0] + v * (field[below, beside, 0] - field[row, beside, 0]) - near)
        swept = field[row, column, 1] + v * (field[below, column, 1] - field[row, column, 1])
        enclosed += (swept + u * (near + 0.5 * rise)) * way_y
        near = field[row, column, 2] + v * (field[below, column, 2] - field[row, column, 2])
        near += u * (field[row, beside, 2] + v * (field[below, beside, 2] - field[row, beside, 2]) - near)
        strayed += near * near
        at_x, at_y = at_x + way_x + 0.5 * bend_x, at_y + way_y + 0.5 * bend_y
        way_x, way_y = way_x + bend_x, way_y + bend_y
    return enclosed + _STRAYING * pixel * strayed * length * step


@inner
def _around(field: np.ndarray, pixel: float, a: complex, b: complex, c: complex, d: complex, e: complex) -> float:
    return _segment(field, pixel, a, b, c) + _segment(field, pixel, b, c, d) + _segment(field, pixel, c, d, e)


@inner
def _settled(
    field: np.ndarray, pixel: float, step: complex, points: tuple[complex, ...], least: float
) -> tuple[complex, float]:
    """The best place for the middle one of five points within a step along each axis, and its cost; `least` now."""
    a, b, c, d, e = points
    for axis in (step, step * 1j):
        for move in (axis, -axis):
            cost = _around(field, pixel, a, b, c + move, d, e)
            if cost < least - 1e-4:
                c, least = c + move, cost
                break
    return c, least


@inner
def _whole(point: complex) -> complex:
    return complex(math.floor(point.real + 0.501), math.floor(point.imag + 0.501))


@compiled
def fit(
    polygon: np.ndarray, field: np.ndarray, step: complex, origin: complex, pixel: float, price: float
) -> np.ndarray:
    """Control points (complex, whole numbers) for a polygon (complex) with ink on the side of positive area.

    The grid point g lies at `step * g + origin` in the picture, where a pixel of the scan measures `pixel`. `field` is
    (rows, columns, 3): what it costs to cover each sample, negative on ink; that summed from the left; and the sample's
    signed distance from the edge.
    """
    points, count, inverse, price = np.empty(2 * len(polygon), np.complex128), 0, 1 / step, price * pixel * pixel
    for index in range(len(polygon)):
        vertex = polygon[index]
        back, forth = polygon[index - 1] - vertex, polygon[(index + 1) % len(polygon)] - vertex
        sharp = abs((back.conjugate() * forth).imag) > 2 * _SHARP * pixel * abs(forth - back)
        for edge in (back, forth):
            place = vertex + edge * min(0.25, 0.7 * pixel / max(abs(edge), 1e-9)) if sharp else vertex
            points[count], count = origin + step * _whole((place - origin) * inverse), count + 1
            if not sharp:
                break
    stirred = np.empty(count, np.uint8)  # a neighbour has moved since the point was last tried
    stirred.fill(1)
    for sweep in range(_SWEEPS + 1):
        at = -1
        while (at := at + 1) < count:
            if not stirred[at]:
                continue
            a, b, c = points[(at - 2) % count], points[(at - 1) % count], points[at]
            d, e, f = points[(at + 1) % count], points[(at + 2) % count], points[(at + 3) % count]
            points[at], cost = _settled(field, pixel, step, (a, b, c, d, e), _around(field, pixel, a, b, c, d, e))
            changed, stirred[at] = points[at] != c, sweep == 0
            if sweep and count > 3:  # try one point in place of this and the next
                cost += _segment(field, pixel, d, e, f) + price
                best = origin + step * _whole((0.5 * (points[at] + d) - origin) * inverse - (0.5 + 0.5j) * 0.5)
                least = _around(field, pixel, a, b, best, e, f)
                for trial in (points[at], d):
                    other = _around(field, pixel, a, b, trial, e, f)
                    if other < least:
                        best, least = trial, other
                if least < cost + 3 * price:
                    best, least = _settled(field, pixel, step, (a, b, best, e, f), least)
                if least < cost:
                    points[(at + 1) % count], count, changed = best, count - 1, True
                    for later in range(at, count):
                        points[later], stirred[later] = points[later + 1], stirred[later + 1]
            for other in range(at - 2, at + 3 if changed else at - 2):
                stirred[other % count] = True
    for at in range(count):
        points[at] = _whole((points[at] - origin) * inverse)
    return points[:count]
