"""Cut touching letters apart where well-filled prototypes match inside them (after Kae, Smith and Learned-Miller).

Candidate cuts are *seams*: paths from top to bottom that cross little ink. Of all ways to cut along them, the one is
taken in which known letters explain the most. What they do not explain stays a glyph of its own.
"""

import numpy as np

from docenc.alphabet.codebook import Codebook, Means, search
from docenc.alphabet.distance import describe
from docenc.alphabet.filters import blurred
from docenc.alphabet.glyphs import Glyphs, bitmap
from docenc.runtime.compiled import compiled

# Lengths are in type sizes.
_NARROWEST, _WIDEST_LETTER, _TALLEST = 1.0, 2.4, 3.5
_THICKEST = 0.6  # ink that a seam may cross
_WORN = 1.7  # a glyph within this many limits of a letter is that letter, worn: an m must not become r and n
_SIDESTEP = 0.3  # a seam's price for a pixel sideways, beside 1 for a pixel of ink


def cut(glyphs: Glyphs, index: int, letters: Codebook, limit: float) -> list[tuple[np.ndarray, int, int]]:
    """The pieces of a glyph from the left, each a bitmap with its x and y in the glyph's. Empty if it stays whole."""
    ink = bitmap(glyphs, index)
    seams = _best_seams(ink, glyphs.skew[index], letters.size, letters.means, limit)
    return [_piece(ink, left, right) for left, right in zip(seams, seams[1:])] if len(seams) > 2 else []


def may_be_cut(glyphs: Glyphs, size: float, distance: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Which glyphs are worth a try, given each one's distance from the nearest letter."""
    rows, columns = glyphs.shape.T
    sized = (columns >= _NARROWEST * size) & (rows >= 0.6 * size) & (rows <= _TALLEST * size) & (columns <= 30 * size)
    return glyphs.text & sized & (distance > _WORN * limits)


@compiled
def _piece(ink: np.ndarray, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, int, int]:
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


@compiled
def _seams(ink: np.ndarray, size: float) -> np.ndarray:
    """(seams, rows): the first column to the right of each seam. The glyph's two edges are the first and the last."""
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
    seams, count, apart = np.zeros((columns + 2, rows), np.int64), 1, max(2, int(0.14 * size))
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
                    seams[count, row - 1], at = at, step[row, at]
            count += 1
    for row in range(rows):
        seams[count, row] = columns
    return seams[: count + 1]


@compiled
def _best_seams(ink: np.ndarray, skew: float, size: float, letters: Means, limit: float) -> np.ndarray:
    seams, middle = _seams(ink, size), ink.shape[0] // 2
    count = len(seams)
    # The best gain up to each seam, ending in a known letter (0) or in an unknown piece (1).
    gain, back = np.full((count, 2), -1e9), np.zeros((count, 2), np.int64)
    gain[0, 0] = 0.0
    for end in range(1, count):
        for start in range(end):
            width = (seams[end, middle] - seams[start, middle]) / size
            state = int(gain[start, 1] > gain[start, 0])
            if gain[start, state] < -1e8 or end - start == count - 1:
                continue
            tall = width > _WIDEST_LETTER
            if not tall:
                piece, _, _ = _piece(ink, seams[start], seams[end])
                if not piece.size:
                    continue
                tall = piece.shape[0] >= 0.8 * size
                field, before, above, _, _ = describe(piece, skew, size)
                letter, distance = search(letters, field, before, above)[:2]
                total = gain[start, state] + (width if tall else width / 3) * (1.3 - 0.5 * distance / limit) - 0.15
                if letter >= 0 and distance <= limit and total > gain[end, 0]:
                    gain[end, 0], back[end, 0] = total, 2 * start + state
            if tall and width >= 0.45 and gain[start, 0] - 0.4 > gain[end, 1]:
                gain[end, 1], back[end, 1] = gain[start, 0] - 0.4, 2 * start
    at, state = count - 1, int(gain[count - 1, 1] > gain[count - 1, 0])
    if gain[at, state] <= 0:
        return seams[:0]
    chosen, used = np.empty_like(seams), 0
    while True:
        used += 1
        for row in range(ink.shape[0]):  # seams that cross are uncrossed, so that no ink is in two pieces
            chosen[count - used, row] = min(seams[at, row], chosen[count - used + 1, row]) if used > 1 else ink.shape[1]
        if at == 0:
            return chosen[count - used :]
        at, state = back[at, state] // 2, back[at, state] % 2
