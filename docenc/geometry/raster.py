"""Outlines to pixels, with exact area coverage. The guard and the renderer both draw with this, so they agree.

>>> rasterise(Outline("m0 0h8v4h-8z"), 0.25)
(array([[255, 255]], dtype=uint8), 0, -1)
"""

import math

import numpy as np

from docenc.geometry.outline import Outline
from docenc.runtime.compiled import compiled

_M, _L, _H, _V, _Q, _T, _C, _S, _Z = b"mlhvqtcsz"
_MINUS, _ZERO, _NINE = b"-09"


def flatten(outline: Outline, pieces: int = 6) -> np.ndarray:
    """The outline as straight edges, float64 (n, 4): x0, y0, x1, y1 in font units. Each curve gives `pieces`."""
    return _flatten(np.frombuffer(outline.path.encode(), np.uint8), pieces)


def pieces_for(scale: float) -> int:
    """Enough straight pieces a curve to hide them, at `scale` pixels a font unit."""
    return min(64, math.ceil(12 * math.sqrt(scale)) + 2)


def rasterise(outline: Outline, scale: float) -> tuple[np.ndarray, int, int]:
    """Coverage (uint8, 255 is ink) at `scale` pixels a font unit, and its left and top from the origin, y down."""
    return fill(flatten(outline, pieces_for(scale)), scale, 0.0, 0.0, -scale, 0.0, 0.0)


@compiled
def _flatten(path: np.ndarray, pieces: int) -> np.ndarray:
    edges = np.empty((len(path) * pieces // 3 + len(path), 4))
    values = np.zeros(6)
    count = held = at = 0
    command = last = 0
    here = start = control = 0j
    while at < len(path):
        byte = int(path[at])
        if byte > _NINE:
            command, held, at = byte, 0, at + 1
            if command != _Z:
                continue
        else:
            at += byte < _ZERO
            value = 0
            while at < len(path) and _ZERO <= path[at] <= _NINE:
                value, at = 10 * value + int(path[at]) - _ZERO, at + 1
            values[held], held = -value if byte == _MINUS else value, held + 1
            if held < (6 if command == _C else 4 if command in (_Q, _S) else 1 if command in (_H, _V) else 2):
                continue
        a, b = here + complex(values[0], values[1]), here + complex(values[2], values[3])
        if command == _M:
            here = start = a
        elif command in (_Q, _T, _C, _S):
            smooth = (command == _T and last in (_Q, _T)) or (command == _S and last in (_C, _S))
            p1 = a if command in (_Q, _C) else 2 * here - control if smooth else here
            end = here + complex(values[held - 2], values[held - 1])
            control = p2 = b if command == _C else a if command == _S else p1
            if command in (_Q, _T):
                p1, p2 = (here + 2 * p1) / 3, (end + 2 * p1) / 3
            p0 = here
            for piece in range(1, pieces + 1):
                t, u = piece / pieces, 1 - piece / pieces
                point = u * u * (u * p0 + 3 * t * p1) + t * t * (3 * u * p2 + t * end)
                edges[count, 0], edges[count, 1] = here.real, here.imag
                edges[count, 2], edges[count, 3] = point.real, point.imag
                here, count = point, count + 1
        else:
            end = (
                start if command == _Z else a if command == _L else here + values[0] * (1j if command == _V else 1 + 0j)
            )
            edges[count, 0], edges[count, 1], edges[count, 2], edges[count, 3] = (
                here.real,
                here.imag,
                end.real,
                end.imag,
            )
            here, count = end, count + 1
        last, held = command, 0
    return edges[:count].copy()


@compiled
def extent(edges: np.ndarray) -> tuple[float, float, float, float]:
    """The least x and y of some edges, and the greatest."""
    low_x, low_y, high_x, high_y = edges[0, 0], edges[0, 1], edges[0, 0], edges[0, 1]
    for n in range(len(edges)):
        x, y = edges[n, 0], edges[n, 1]
        low_x, low_y, high_x, high_y = min(low_x, x), min(low_y, y), max(high_x, x), max(high_y, y)
    return low_x, low_y, high_x, high_y


@compiled
def fill(edges: np.ndarray, a: float, b: float, c: float, d: float, e: float, f: float) -> tuple[np.ndarray, int, int]:
    """Coverage of the edges under x' = ax + cy + e, y' = bx + dy + f, and the pixel of its top left corner."""
    if not len(edges):
        return np.zeros((1, 1), np.uint8), 0, 0
    placed = np.empty_like(edges)
    for n in range(len(edges)):
        for end in (0, 2):
            x, y = edges[n, end], edges[n, end + 1]
            placed[n, end], placed[n, end + 1] = a * x + c * y + e, b * x + d * y + f
    low_x, low_y, high_x, high_y = extent(placed)
    left, top = math.floor(low_x + 1e-6), math.floor(low_y + 1e-6)
    width, height = max(1, math.ceil(high_x - 1e-6) - left), max(1, math.ceil(high_y - 1e-6) - top)
    change = np.zeros((height, width + 2), np.float32)  # from each pixel's coverage to its right neighbour's
    for n in range(len(edges)):
        x0, y0, x1, y1 = placed[n, 0] - left, placed[n, 1] - top, placed[n, 2] - left, placed[n, 3] - top
        if abs(y1 - y0) < 1e-9:
            continue
        sign, slope = (1.0 if y1 > y0 else -1.0), (x1 - x0) / (y1 - y0)
        for row in range(max(0, int(min(y0, y1))), min(height, math.ceil(max(y0, y1)))):
            above, below = max(row, min(y0, y1)), min(row + 1, max(y0, y1))
            xa, xb = x0 + (above - y0) * slope, x0 + (below - y0) * slope
            first, last = max(0.0, min(xa, xb)), min(width, max(0.0, xa, xb))
            for column in range(int(first), int(last) + 1):
                enters, leaves = max(first, column), min(last, column + 1)
                share = sign * (below - above) * ((leaves - enters) / (last - first) if last > first else 1.0)
                beyond = (enters + leaves) / 2 - column
                change[row, column] += share * (1 - beyond)
                change[row, column + 1] += share * beyond
    coverage = np.empty((height, width), np.uint8)
    for row in range(height):
        total = 0.0
        for column in range(width):
            total += change[row, column]
            coverage[row, column] = int(min(1.0, abs(total)) * 255 + 0.5)
    return coverage, left, top
