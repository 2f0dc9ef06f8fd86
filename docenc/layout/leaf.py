"""Ink that is not on the leaf: the table, the binding, a microfilm's border, the shadows of the leaf's edges."""

import cv2
import numpy as np

from docenc.geometry.boxes import around, flags, heights, inside, widths
from docenc.layout.pieces import Pieces

AT_EDGE = 2  # pixels: scanners leave a white row or two outside a border
INSIDE_DOWN = 0.35  # the share of the scan's height, from its centre, that is well inside it
INSIDE_ACROSS = 0.3
INTRUDING = 0.08  # the share of the table and the binding that may lie there
BORDER_RUNS = 2  # runs to a row, well inside: a border has fewer, a picture more

# In letter heights:
SHORTEST = 4.6  # of a border or a streak
THICKEST = 1.5  # the mean thickness of a streak
HUGGING = 2.5  # a streak, which may turn a corner, keeps so near the sides of its box

PLAIN_DOWN = 3  # runs to a row along an upright streak
PLAIN_ACROSS = 0.5  # runs to a column along a level one; a band of ornaments has several
NEARLY_ALL = 0.9


def borders(pieces: Pieces, width: int, height: int) -> np.ndarray:
    """Large ink joined to the scan's edge, unless it has detail far inside, as a picture that bleeds off does."""
    left, top, right, bottom = pieces.scanned.T
    edge = (np.minimum(left, top) <= AT_EDGE) | (right >= width - AT_EDGE) | (bottom >= height - AT_EDGE)
    edge &= np.maximum(right - left, bottom - top) > SHORTEST * pieces.size
    if not edge.any():
        return edge
    owner = pieces.components.owner
    deep = _deep(pieces.components.runs[edge[owner]], width, height)
    return edge & (np.bincount(owner[edge[owner]], deep, len(pieces)) < BORDER_RUNS * (bottom - top))


def surroundings(pieces: Pieces, rough: np.ndarray, outermost: np.ndarray, width: int, height: int) -> np.ndarray:
    """The table, the binding and the edges of the leaves: rough ink that leads to the scan's edge and stays there."""
    if not outermost.any() or not rough.any():
        return np.zeros(len(pieces), bool)
    x, y, run = pieces.points(rough, pieces.size)
    grid, at = pieces.grid(x, y, pieces.size)
    grid[at] = 1
    count, regions = cv2.connectedComponents(cv2.dilate(grid, np.ones((2, 2), np.uint8)))
    region, owner = regions[at], pieces.components.owner[run]
    deep = _deep(pieces.components.runs[run], width, height)
    outer = np.bincount(region, outermost[owner], count) > 0
    outer &= np.bincount(region, deep, count) < INTRUDING * np.bincount(region, minlength=count)
    return flags(len(pieces), owner[outer[region]])


def _deep(runs: np.ndarray, width: int, height: int) -> np.ndarray:
    """Which runs lie well inside the scan."""
    y, first, last = runs.T
    return (abs(y - height / 2) < INSIDE_DOWN * height) & (abs((first + last) / 2 - width / 2) < INSIDE_ACROSS * width)


def streaks(pieces: Pieces, large: np.ndarray, ruling: np.ndarray, words: np.ndarray) -> np.ndarray:
    """Which large pieces are the edges of a leaf that lies on white: plain streaks that keep outside its print.

    `words` has the boxes of the page's words. A printed rule or a frame is no streak, unless it is only a corner.
    """
    boxes, size = pieces.boxes, pieces.size
    wide, tall = widths(boxes), heights(boxes)
    asked = large & (np.maximum(wide, tall) > SHORTEST * size) & (pieces.areas < THICKEST * size * (wide + tall))
    asked &= pieces.runs < PLAIN_DOWN * tall + PLAIN_ACROSS * wide
    if not asked.any():
        return asked
    x, y, run = pieces.points(asked, size)
    owner = pieces.components.owner[run]

    def share(chosen: np.ndarray) -> np.ndarray:
        return np.bincount(owner, chosen, len(pieces)) / np.bincount(owner, minlength=len(pieces)).clip(1)

    near_side = abs(np.column_stack([x, y, x, y]) - boxes[owner]) < HUGGING * size
    asked &= share(near_side.any(1)) > NEARLY_ALL
    corner = np.max([share(near_side[:, side] | near_side[:, side - 1]) for side in range(4)], axis=0) > NEARLY_ALL
    slender = np.minimum(wide, tall) < HUGGING * size
    asked &= ~ruling | (corner & ~slender)
    # The axes of a graph turn a corner too, but they hold the rest of the drawing.
    framing = np.flatnonzero(asked & ~slender)
    drawings, written = inside(boxes[large & ~asked & ~ruling], boxes[framing]), inside(words, boxes[framing])
    asked[framing[np.setdiff1d(drawings[drawings >= 0], written)]] = False
    if not len(words):
        return asked
    left, top, right, bottom = around(words) + [size, size, -size, -size]
    outside = share((x < left) | (x > right) | (y < top) | (y > bottom)) > NEARLY_ALL
    juts = (boxes[:, 0] < left - 2 * size) | (boxes[:, 2] > right + 2 * size)
    return asked & outside & (juts | (slender & (wide > tall)))
