"""Turn a polygon into a smooth closed spline with few control points, all on an integer grid.

The curve is a quadratic B-spline: it passes through the midpoints of its control polygon, and a point given twice
makes a corner. Control points are moved and dropped greedily. The cost is the picture's signed distance summed over
the area that the curve encloses, which is least for the picture's own edge. By Green's theorem that sum is an integral
along the curve, so each trial looks at three segments only. Every control point has a price as well.
"""

import math

import numpy as np

from docenc.compiled import compiled

_SWEEPS = 3
_STRAYING = 0.6  # weight of the curve's own distance from the edge, which keeps it from tying loops
_SHARP = 0.7  # pixels by which the spline may cut a corner before the corner gets two points


@compiled
def _segment(field: np.ndarray, to: np.ndarray, a: complex, b: complex, c: complex) -> float:
    """The cost of the curve around control point b. `field` holds each sample's cost, and that summed so far."""
    start, control, end = to[0] * (a + b) / 2 + to[1], to[0] * b + to[1], to[0] * (b + c) / 2 + to[1]
    first, second = control - start, end - control
    length = math.sqrt(first.real**2 + first.imag**2) + math.sqrt(second.real**2 + second.imag**2)
    pieces = 2 + int(length * 0.8)
    cost, last, step = 0.0, start, 1 / pieces
    for piece in range(1, pieces + 1):
        t = piece * step
        point = start + t * (2 * first + t * (second - first))
        x = min(max((point.real + last.real) / 2 - 0.5, 0.0), field.shape[1] - 1.001)
        y = min(max((point.imag + last.imag) / 2 - 0.5, 0.0), field.shape[0] - 1.001)
        column, row = np.uint32(x), np.uint32(y)
        u, v, right, below = x - column, y - row, column + np.uint32(1), row + np.uint32(1)
        near = field[row, column, 0] + v * (field[below, column, 0] - field[row, column, 0])
        far = field[row, right, 0] + v * (field[below, right, 0] - field[row, right, 0])
        swept = field[row, column, 1] + v * (field[below, column, 1] - field[row, column, 1])
        cost += (swept + u * (near + u * (far - near) / 2)) * (point.imag - last.imag)
        cost += to[2].real * (near + u * (far - near)) ** 2 * length * step
        last = point
    return cost


@compiled
def _around(field: np.ndarray, to: np.ndarray, a: complex, b: complex, c: complex, d: complex, e: complex) -> float:
    return _segment(field, to, a, b, c) + _segment(field, to, b, c, d) + _segment(field, to, c, d, e)


@compiled
def _settled(
    field: np.ndarray, to: np.ndarray, a: complex, b: complex, c: complex, d: complex, e: complex
) -> tuple[complex, float]:
    """The best place for c within a step along each axis, and its cost."""
    least = _around(field, to, a, b, c, d, e)
    for axis in (1 + 0j, 1j):
        for move in (axis, -axis):
            cost = _around(field, to, a, b, c + move, d, e)
            if cost < least - 1e-4:
                c, least = c + move, cost
                break
    return c, least


@compiled
def fit(
    polygon: np.ndarray, field: np.ndarray, step: complex, origin: complex, pixel: float, price: float
) -> np.ndarray:
    """Control points (complex, whole numbers) for a polygon (complex) with ink on the side of positive area.

    The grid point g lies at `step * g + origin` in the picture, where a pixel of the scan measures `pixel`.
    """
    to = np.empty(3, np.complex128)
    to[0], to[1], to[2] = step, origin, _STRAYING * pixel
    points, count = np.empty(2 * len(polygon), np.complex128), 0
    for index in range(len(polygon)):
        vertex = polygon[index]
        back, forth = polygon[index - 1] - vertex, polygon[(index + 1) % len(polygon)] - vertex
        chord = max(abs(forth - back), 1e-9)
        sharp = abs((back.conjugate() * forth).imag) / chord / 4 > _SHARP * pixel * 0.5
        for edge in (back, forth):
            place = (
                (vertex + edge * min(0.25, 0.7 * pixel / max(abs(edge), 1e-9)) if sharp else vertex) - origin
            ) / step
            points[count], count = complex(math.floor(place.real + 0.5), math.floor(place.imag + 0.5)), count + 1
            if not sharp:
                break
    for sweep in range(_SWEEPS + 1):
        index = 0
        while index < count:
            p, at = points, index
            a, b, d, e, f = (
                p[(at - 2) % count],
                p[(at - 1) % count],
                p[(at + 1) % count],
                p[(at + 2) % count],
                p[(at + 3) % count],
            )
            p[at], cost = _settled(field, to, a, b, p[at], d, e)
            if 0 < sweep < _SWEEPS + 1 and count > 4:  # try one point in place of this and the next
                cost += _segment(field, to, d, e, f) + price * pixel * pixel
                middle = complex(math.floor((p[at].real + d.real) / 2), math.floor((p[at].imag + d.imag) / 2))
                best, least = middle, _around(field, to, a, b, middle, e, f)
                for trial in (p[at], d):
                    other = _around(field, to, a, b, trial, e, f)
                    if other < least:
                        best, least = trial, other
                if least < cost + 3 * price * pixel * pixel:
                    best, least = _settled(field, to, a, b, best, e, f)
                if least < cost:
                    p[(at + 1) % count], count = best, count - 1
                    for later in range(at, count):
                        p[later] = p[later + 1]
            index += 1
    return points[:count]
