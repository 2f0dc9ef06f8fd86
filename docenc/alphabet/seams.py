"""Where a glyph might be cut, and what the pieces between the cuts look like.

A *seam* is a path from the top of a bitmap to its bottom that crosses little ink. It is held as the first column to its
right in each row. A *piece* is the ink between two seams. Seams are found by dynamic programming, as in seam carving.
"""

import math

import numpy as np

from docenc.geometry.filters import blurred
from docenc.runtime.compiled import compiled, inner
from docenc.shapes.descriptor import EDGES, describe_picture
from docenc.shapes.glyphs import Glyphs, bitmap

WIDEST_LETTER = 2.3
"""In type sizes, like the lengths below."""
_THICKEST = 0.75  # ink that a seam may cross
_APART = 0.14  # the least distance between two seams
_SIDESTEP = 0.3  # a seam's price for a pixel sideways, beside 1 for a pixel of ink
_MOST_SPANNED = 5  # stretches between neighbouring seams in one letter
_PIXELS = 15.0  # to a type size in the picture of a piece: enough for the eye of an e, and quick to describe


@inner
def _seams(ink: np.ndarray, size: float) -> tuple[np.ndarray, np.ndarray]:
    """(seams, rows) from the left, with the bitmap's edges as the first and last; and the ink that each crosses."""
    rows, columns = ink.shape
    flat = np.zeros(rows * columns, np.float32)
    for at, value in enumerate(ink.ravel()):
        flat[at] = value
    nearby = blurred(flat, columns, 0.1 * size)  # keeps a seam in the middle of a gap
    cost, step = np.zeros((rows + 2, columns)), np.zeros((rows + 2, columns), np.int64)
    middle = rows * 11 // 20
    for way, begin, end in ((1, 1, middle + 1), (-1, rows, middle)):  # from the top and from the bottom to the middle
        for row in range(begin, end, way):
            for column in range(columns):
                least = 1e9
                for side in range(max(0, column - 1), min(columns, column + 2)):
                    total = cost[row - way, side] + _SIDESTEP * abs(side - column)
                    if total < least:
                        least, step[row, column] = total, side
                at = (row - 1) * columns + column
                cost[row, column] = least + 0.8 * flat[at] + 0.3 * nearby[at]
    seams, crossed = np.zeros((columns + 2, rows), np.int64), np.zeros(columns + 2)
    count, apart = 1, max(2, int(_APART * size))
    for column in range(apart + 1, columns - apart - 1):
        total = cost[middle, column] + cost[middle + 1, column]
        lowest = total <= _THICKEST * size
        for other in range(column - apart, column + apart + 1):
            rival = cost[middle, other] + cost[middle + 1, other]
            lowest &= rival > total or (rival == total and other >= column)
        if lowest:
            for way, begin, end in ((-1, middle, 0), (1, middle + 1, rows + 1)):
                at = column
                for row in range(begin, end, way):
                    seams[count, row - 1] = max(at, seams[count - 1, row - 1])  # no ink may be in two pieces
                    crossed[count] += ink[row - 1, at] / size
                    at = step[row, at]
            count += 1
    for row in range(rows):
        seams[count, row] = columns
    return seams[: count + 1], crossed[: count + 1]


@inner
def _piece(ink: np.ndarray, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, int, int]:
    """The bitmap of the ink between two seams, which may be empty, and its x and y in `ink`."""
    first, last, top, bottom = ink.shape[1], -1, ink.shape[0], -1
    for row in range(ink.shape[0]):
        for column in range(left[row], right[row]):
            if ink[row, column]:
                first, last, top, bottom = min(first, column), max(last, column), min(top, row), row
    piece = np.zeros((max(0, bottom + 1 - top), max(0, last + 1 - first)), np.uint8)
    for row in range(top, bottom + 1):
        for column in range(max(first, left[row]), min(last + 1, right[row])):
            piece[row - top, column - first] = ink[row, column]
    return piece, first, top


@inner
def _describe(ink: np.ndarray, skew: float, top: float, size: float, edges: np.ndarray, box: np.ndarray) -> None:
    """Describe a bitmap, turned upright, whose corner lies `top` pixels below the baseline."""
    (rows, columns), scale = ink.shape, min(1.0, _PIXELS / size)
    cos, sin = scale * math.cos(skew), scale * math.sin(skew)
    left, above = min(0.0, sin * rows) - 0.25, min(0.0, -sin * columns) - 0.25
    height, width = int(cos * rows + abs(sin) * columns + 2.25), int(cos * columns + abs(sin) * rows + 2.25)
    picture, weight = np.zeros((height, width), np.float32), 255 * scale * scale
    for row in range(rows):
        for column in range(columns):
            if ink[row, column]:
                x, y = cos * column + sin * row - left, cos * row - sin * column - above
                i, j = np.uint32(y), np.uint32(x)
                lower, further = weight * (y - i), x - j
                picture[i, j] += (weight - lower) * (1 - further)
                picture[i, j + 1] += (weight - lower) * further
                picture[i + 1, j] += lower * (1 - further)
                picture[i + 1, j + 1] += lower * further
    pixels = np.empty((height, width), np.uint8)
    for row in range(height):
        for column in range(width):
            pixels[row, column] = int(min(picture[row, column], 255))
    describe_picture(pixels, scale * top + above, edges, box)
    box[0], box[1], box[2] = -top / size, -(top + rows) / size, columns / size


@compiled
def describe_pieces(
    glyphs: Glyphs, sizes: np.ndarray, divisible: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The pieces of each `divisible` glyph, in the order of their right seams, and then each glyph whole.

    Returns for each: its glyph and the numbers of its seams; the ink that its left seam crosses; and what
    `describe_picture` gives.
    """
    room = len(divisible)
    for index in range(len(divisible)):
        most = glyphs.shape[index, 1] // (max(2, int(_APART * sizes[index])) + 1) + 1
        room += divisible[index] * most * min(most, _MOST_SPANNED)
    places, crossings = np.empty((room, 3), np.int64), np.empty(room)
    edges, boxes, count = np.empty((room, EDGES), np.float32), np.empty((room, 3), np.float32), 0
    for index in range(len(divisible)):
        ink, skew, size, last = bitmap(glyphs, index), glyphs.skew[index], sizes[index], 1
        top, middle = glyphs.corner[index, 1] - glyphs.baseline[index], ink.shape[0] * 11 // 20
        if divisible[index]:
            seams, crossed = _seams(ink, size)
            last = len(seams) - 1
            for end in range(1, last + 1):
                for start in range(max(int(end == last), end - _MOST_SPANNED), end):
                    if seams[end, middle] - seams[start, middle] <= WIDEST_LETTER * size:
                        piece, x, y = _piece(ink, seams[start], seams[end])
                        if piece.size:
                            _describe(piece, skew, top + y - skew * x, size, edges[count], boxes[count])
                            places[count, 0], places[count, 1], places[count, 2] = index, start, end
                            crossings[count], count = crossed[start], count + 1
        _describe(ink, skew, top, size, edges[count], boxes[count])
        places[count, 0], places[count, 1], places[count, 2] = index, 0, last
        crossings[count], count = 0.0, count + 1
    return places[:count], crossings[:count], edges[:count], boxes[:count]


@compiled
def cheapest_paths(places: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Which pieces make up their glyphs at the least cost. `places` are as `describe_pieces` gives them."""
    chosen, first = np.zeros(len(costs), np.bool_), 0
    while first < len(costs):
        stop = first
        while stop < len(costs) and places[stop, 0] == places[first, 0]:
            stop += 1
        seam = places[stop - 1, 2]
        total, last = np.full(seam + 1, 1e18), np.zeros(seam + 1, np.int64)
        total[0] = 0.0
        for piece in range(first, stop):
            start, end = places[piece, 1], places[piece, 2]
            if total[start] + costs[piece] < total[end]:
                total[end], last[end] = total[start] + costs[piece], piece
        while seam:
            chosen[last[seam]], seam = True, places[last[seam], 1]
        first = stop
    return chosen


@compiled
def cut_out(glyphs: Glyphs, sizes: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pieces at some `places`: their pixels one after another, their rows and columns, and their x and y."""
    room = 0
    for place in range(len(places)):
        room += glyphs.shape[places[place, 0], 0] * glyphs.shape[places[place, 0], 1]
    pixels, used = np.empty(room, np.uint8), 0
    shapes, offsets = np.empty((len(places), 2), np.int32), np.empty((len(places), 2))
    ink, seams = np.empty((0, 0), np.uint8), np.empty((0, 0), np.int64)
    for place in range(len(places)):
        if not places[place, 1]:
            ink = bitmap(glyphs, places[place, 0])
            seams = _seams(ink, sizes[places[place, 0]])[0]
        piece, offsets[place, 0], offsets[place, 1] = _piece(ink, seams[places[place, 1]], seams[places[place, 2]])
        shapes[place, 0], shapes[place, 1] = piece.shape
        for value in piece.ravel():
            pixels[used], used = value, used + 1
    return pixels[:used], shapes, offsets
