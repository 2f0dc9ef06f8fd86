"""Lines of scripts whose letters share a stroke and not their feet: the baseline of Arabic, the headline of Tibetan.

That stroke, the *spine*, is a ridge in the ink once that is smeared along the lines (a local projection profile).
Each piece that crosses a ridge is given a box of one height there, and is then linked as any letter is.
The pieces that cross none are dots and vowel signs, and belong to the letter that they stand over or under.
"""

from dataclasses import replace

import cv2
import numpy as np

from docenc.geometry.boxes import (
    centres,
    cheapest,
    flags,
    grown,
    heights,
    inside,
    least,
    linked,
    meeting,
    most,
    renumbered,
    shared,
    widths,
)
from docenc.layout.artwork import InkKinds
from docenc.layout.chains import Chains, chain_links
from docenc.layout.lines import Lines
from docenc.layout.linking import find_lines
from docenc.layout.pieces import Pieces
from docenc.layout.stacking import CRUMB

FEWEST_LETTERS = 24
STANDING = 0.72  # with this share of the feet on their baselines, the feet are the better guide
PROMINENCE = 1.4  # a spine has so many times the ink of any other row of its line
HEADLINE = 1.15  # or so many, if more letters hang from it than stand on their feet
HANGING = 0.38  # with less than this share of the ink above the spine, the letters hang from it
WEAK = 0.25  # of the usual ridge: under this, only pieces as high as letters make a line

# In letter heights:
ON_BASELINE = 0.06
ON_HEADLINE = 0.15
ROW = 1 / 32  # of the grid in which the ink is counted
COLUMN = 1 / 2
SMEAR = 3  # the standard deviation along the line
BLUR = 0.05  # and across it
THICKNESS = 0.33  # rows so near a ridge are part of it
BODY = 0.8  # the other rows of its line lie within this
APART = 1.2  # two spines are never nearer
TOUCH = 0.1  # a piece so near a spine is on it
LOW_LETTER = 0.5
WORDS = 2.5  # a chain so long, on a strong ridge, is text
MARK_REACH = 1.1  # a mark lies so near the box of its letter
MARK_BESIDE = 0.1


def spined_lines(pieces: Pieces, sorting: InkKinds, lines: Lines) -> Lines | None:
    """The page's lines by their spines, or None if `lines`, which were fitted to the letters' feet, are better."""
    boxes, size = pieces.boxes, pieces.size
    standing = abs(boxes[lines.members, 3] - lines.y) < ON_BASELINE * size + 1
    if len(standing) < FEWEST_LETTERS or standing.mean() > STANDING:
        return None
    rule = (widths(boxes) > WORDS * size) & (heights(boxes) < LOW_LETTER * size)
    other = sorting.border | sorting.ruling | sorting.art | rule | (inside(boxes, sorting.pictures) >= 0)
    text = flags(len(pieces), lines.members) | ~other
    members, spine, strength, prominence = _crossings(pieces, text)
    if len(members) < FEWEST_LETTERS:
        return None
    hanging = abs(boxes[members, 1] - spine)[heights(boxes[members]) > LOW_LETTER * size] < ON_HEADLINE * size
    if np.median(prominence) < (HEADLINE if hanging.sum() > len(hanging) * standing.mean() else PROMINENCE):
        return None
    strong = strength > WEAK * np.median(strength)
    kept = strong | (heights(boxes[members]) > LOW_LETTER * size)
    members, spine, strong = members[kept], spine[kept], strong[kept]

    height, drop = _band(pieces, members, spine)
    even = boxes.copy()
    even[members, 3] = spine + drop
    even[members, 1] = spine + drop - height
    chains = Chains.of(even, members, linked(len(members), *chain_links(even[members])))
    sure = (widths(chains.boxes) > WORDS * size) & flags(len(chains), chains.chain[strong])
    found = find_lines(replace(pieces, boxes=even), replace(sorting, chains=chains, sure=sure))
    return replace(found, spined=True) if len(found) else None


def _crossings(pieces: Pieces, text: np.ndarray) -> tuple[np.ndarray, ...]:
    """The pieces that cross one ridge; its height at each; its ink; and that over the ink of the next fullest row."""
    x, y, _ = pieces.points(text, 2.0)
    origin = np.array([x.min(), y.min()]) - pieces.size
    cell = np.array([COLUMN, ROW]) * pieces.size
    column, row = ((np.column_stack([x, y]) - origin) / cell).astype(np.int64).T
    rows, columns = row.max() + round(2 / ROW), column.max() + round(2 / COLUMN)
    counts = np.bincount(row * columns + column, minlength=rows * columns).reshape(rows, columns).astype(np.float32)
    ink = cv2.GaussianBlur(counts, (0, 0), SMEAR / COLUMN, sigmaY=BLUR / ROW, borderType=cv2.BORDER_CONSTANT).round(2)
    ridge = (ink >= cv2.dilate(ink, np.ones((2 * round(APART / ROW) + 1, 1), np.uint8))) & (ink > np.roll(ink, 1, 0))

    asked = np.flatnonzero(text)
    column = ((centres(pieces.boxes[asked])[0] - origin[0]) / cell[0]).astype(np.int64)
    top, bottom = ((grown(pieces.boxes[asked], 0, TOUCH * pieces.size)[:, 1::2] - origin[1]) / cell[1]).astype(int).T
    passed = np.cumsum(ridge, 0)
    latest = np.maximum.accumulate(ridge * np.arange(rows)[:, None], 0)
    once = passed[bottom, column] - passed[top, column] == 1
    row, column = latest[bottom, column][once], column[once]

    offsets = np.arange(round(THICKNESS / ROW), round(BODY / ROW))
    others = ink[(row[:, None] + np.append(-offsets, offsets)).clip(0, rows - 1), column[:, None]].max(1)
    return asked[once], origin[1] + (row + 0.5) * cell[1], ink[row, column], ink[row, column] / (others + 0.01)


def _band(pieces: Pieces, members: np.ndarray, spine: np.ndarray) -> tuple[float, float]:
    """What stands for the x-height, which holds four fifths of the ink; and how far the baseline is below the spine."""
    _, y, run = pieces.points(flags(len(pieces), members), 2.0)
    below = y - spine[np.searchsorted(members, pieces.components.owner[run])]
    height = float(np.ptp(np.quantile(below, [0.1, 0.9])))
    return height, height * (0.9 if np.mean(below < 0) < HANGING else 0.1)


def stack_marks(pieces: Pieces, loose: np.ndarray, lines: Lines, line: np.ndarray, glyph: np.ndarray) -> None:
    """Give each dot and vowel sign the `line` and `glyph` of its letter, in place. None is passed over as dust.

    A tail may sweep under the next letter, so a letter counts only as wide as it is near the spine.
    """
    boxes, size = pieces.boxes, float(np.median(lines.size))
    x, y, run = pieces.points(flags(len(pieces), lines.members), 2.0)
    owner = pieces.components.owner[run]
    rise = lines.baseline(line[owner], x) - y
    near = (rise > -TOUCH * size) & (rise < (1 + TOUCH) * size)
    letters = np.unique(owner[near])
    trunks = boxes.copy()
    trunks[:, 0], trunks[:, 2] = least(x[near], owner[near], len(boxes)), most(x[near], owner[near], len(boxes))

    marks = np.flatnonzero(loose & (heights(boxes) < size) & (pieces.areas > (CRUMB * size) ** 2))
    i, j = meeting(grown(boxes[marks], MARK_BESIDE * size, MARK_REACH * size), boxes[letters])
    i, j = marks[i], letters[j]
    middle = centres(boxes[i])[0]
    aside = np.maximum(trunks[j, 0] - middle, middle - trunks[j, 2]).clip(0)
    away = (-shared(boxes[i], boxes[j])[1]).clip(0)
    rise = lines.baseline(line[j], middle) - centres(boxes[i])[1]
    best = cheapest(i, aside + (away + abs(rise - size / 2)) / 4)
    line[i[best]], glyph[i[best]] = line[j[best]], glyph[j[best]]
    glyph[glyph >= 0] = renumbered(glyph[glyph >= 0])[0]
