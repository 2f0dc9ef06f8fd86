"""Printer's flowers: headpieces, borders and initials that are set from type, and so look like rows of letters.

What tells them from letters is their arrangement. A block of flowers repeats itself, or is its own mirror image, and
no word is. Both are tested by normalised cross-correlation, after each row's mean is taken out, so that the stripes of
ordinary lines count for nothing.
"""

import cv2
import numpy as np

from docenc.geometry.boxes import clusters, group_boxes, grown, heights, inside, linked, meeting, widths
from docenc.layout.pieces import Pieces

# In letter heights:
BROAD = 1.0  # few letters are wider, and most flowers are
LOWEST = 0.6
APART = 0.7  # the widest gap between two flowers
BLOCK = 3.5  # the least side of an initial
BAND = 12  # the least length of a single row
PART = 16  # the least area of a part that is sought again in its band; less may be a syllable
CELL = 0.17  # of the picture that is correlated

INTRICATE = 1.8  # runs to a row of pixels
PACKED = 0.4  # the share of a block that the boxes of its flowers cover
FEWEST = 4  # flowers
MIRRORED = 0.6  # the least correlation with the mirror image
SIGNIFICANT = 3.6  # that, times the block's mean side in letters: a few letters may be symmetrical by chance
REPEATED = 0.6  # the median correlation of a band's parts with others of them
OVERLAP = 0.7  # the share of a block that its mirror image must cover: letters may touch its side


def flowers(pieces: Pieces, asked: np.ndarray) -> np.ndarray:
    """The upright boxes of the blocks of flowers among the pieces that are True in `asked`."""
    boxes, size = pieces.boxes, pieces.size
    wide, tall = widths(boxes), heights(boxes)
    seeds = asked & (wide > BROAD * size) & (tall > LOWEST * size) & (pieces.runs > INTRICATE * tall)
    if seeds.sum() < FEWEST:
        return np.zeros((0, 4))
    block = linked(seeds.sum(), *meeting(grown(boxes[seeds], APART * size, APART * size), boxes[seeds]))
    blocks = group_boxes(boxes[seeds], block, int(block.max()) + 1)
    packed = np.bincount(block, (wide * tall)[seeds]) > PACKED * widths(blocks) * heights(blocks)
    large = (np.minimum(widths(blocks), heights(blocks)) > BLOCK * size) | (widths(blocks) > BAND * size)
    blocks = blocks[packed & large & (np.bincount(block) >= FEWEST)]
    if not len(blocks):
        return blocks
    blocks = grown(clusters(grown(blocks, APART * size, 0), 0)[1], -APART * size, 0)
    room = np.where(asked, inside(boxes, blocks), -1)
    x, y, run = pieces.points(room >= 0, CELL * size)
    room = room[pieces.components.owner[run]]
    found = [_patterned(x[room == index], y[room == index], box, CELL * size) for index, box in enumerate(blocks)]
    return np.array([box for box in found if box is not None]).reshape(-1, 4)


def _patterned(x: np.ndarray, y: np.ndarray, box: np.ndarray, cell: float) -> np.ndarray | None:
    """The part of a box in which these points of ink repeat or mirror themselves, if there is one."""
    left, top, right, bottom = box
    cells = int((bottom - top) / cell), int((right - left) / cell)
    picture = np.histogram2d(y, x, cells, ((top, bottom), (left, right)))[0].astype(np.float32)
    picture = cv2.GaussianBlur(picture, (0, 0), 0.7)
    picture -= picture.mean(1, keepdims=True)
    width = cells[1]
    part = round(max(BLOCK / CELL, PART / CELL**2 / cells[0]))
    if width > max(3 * part, 2 * cells[0]) and _repetition(picture, part) > REPEATED:
        return box
    spare = int(width * (1 - OVERLAP)) if width < 2 * cells[0] else round(1 / CELL)
    spans = [(0, width - cut) for cut in range(spare + 1)] + [(cut, width) for cut in range(1, spare + 1)]
    scores = [_symmetry(picture[:, start:end]) for start, end in spans]
    if max(scores) < max(MIRRORED, SIGNIFICANT / CELL / picture.size**0.5):
        return None
    start, end = left + np.array(spans[np.argmax(scores)]) * (right - left) / width
    return np.array([start, top, end, bottom])


def _repetition(picture: np.ndarray, part: int) -> float:
    """How well the usual part of a band matches another part, as it is or mirrored."""
    best = []
    padded = np.pad(picture, ((1, 1), (0, 0)))
    for start in range(0, picture.shape[1] - part, part):
        own = picture[:, start : start + part]
        scores = np.maximum(*(cv2.matchTemplate(padded, way, cv2.TM_CCOEFF_NORMED) for way in (own, own[:, ::-1])))
        scores[:, max(start - part // 2, 0) : start + part // 2] = 0
        best.append(scores.max())
    return float(np.median(best))


def _symmetry(picture: np.ndarray) -> float:
    picture = picture - picture.mean(1, keepdims=True)
    return float((picture * picture[:, ::-1]).sum() / ((picture**2).sum() + 1e-9))
