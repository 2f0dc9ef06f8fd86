"""Regions whose meaning lies in where things stand, so that they cannot be reflowed: these are kept as printed.

Each function takes a page's lines and gives boxes of the upright frame. Words in such a box stay glyphs, and can be
searched.
"""

import numpy as np

from docenc.geometry.boxes import (
    around,
    centres,
    clusters,
    flags,
    group_boxes,
    grown,
    heights,
    inside,
    meeting,
    quantile,
    shared,
    widths,
)
from docenc.layout.artwork import InkKinds
from docenc.layout.lines import Lines
from docenc.layout.pieces import Pieces

NONE = np.zeros((0, 4))

PROSE_LETTERS = 18  # in a line of prose
PROSE_INK = 0.6  # the share of such a line that its letters cover

# In letter heights:
STACKED = 1.0  # the widest gap between a fraction's bar and its terms, or an operator and its limits
BAR = 0.25  # the thickest bar
OPERATOR = 2.1  # the least height of a sum or an integral
AXIS = 0.3  # the signs of a formula have their middles so near its axis
NEXT_SIGN = 2.5  # and one of them is so near
LYRICS = 2.6  # the widest gap over a line of words under a stave
LABEL = 3  # and between the pictures of a plate and their numbers

BARRED = 0.04  # bars to a letter of the prose: with more, they are strokes of the script
STAVED = 0.15  # the share of a piece of music that its staves cover; a woodcut's hatching may look like one
FEWEST_PICTURES = 3  # in a plate
TITLE_LINES = 4  # on a title page
CENTRED = 0.07  # of the widest line: how far a title's line may be off the axis
FULL = 0.9  # of the widest line: a longer one is centred because it fills the measure
MOSTLY = 0.7  # of a title page's lines are centred
CONTRAST = 1.55  # its largest type over its smaller


def kept_regions(pieces: Pieces, sorting: InkKinds, lines: Lines, found: np.ndarray) -> np.ndarray:
    """The page's title, music, formulas and plates. `found` has regions that are already known."""
    prose = is_prose(pieces, lines)
    regions = np.vstack(
        [
            found,
            _title(lines, prose, sorting.pictures),
            _music(sorting.staves, sorting.pictures, lines, prose, pieces.size),
            _formulas(pieces, sorting, lines, prose),
            _plate(clusters(np.vstack([sorting.pictures, found]), 0)[1], lines, prose, pieces.size),
        ]
    )
    if not len(regions):
        return regions
    # A region takes in each picture and each short line that it cuts.
    for boxes in sorting.pictures, line_boxes(pieces, lines)[~prose]:
        cut = boxes[np.unique(meeting(grown(regions, -1, -pieces.size / 2), boxes)[1])]
        regions = clusters(np.vstack([regions, cut]), 0)[1]
    return regions


def line_boxes(pieces: Pieces, lines: Lines) -> np.ndarray:
    return group_boxes(pieces.boxes[lines.members], lines.line, len(lines))


def is_prose(pieces: Pieces, lines: Lines) -> np.ndarray:
    """Which lines are long and closely set."""
    inked = np.bincount(lines.line, widths(pieces.boxes[lines.members]), len(lines))
    return (inked > PROSE_LETTERS * PROSE_INK * lines.size) & (inked > PROSE_INK * widths(lines.bands))


def _title(lines: Lines, prose: np.ndarray, pictures: np.ndarray) -> np.ndarray:
    """All of a page that is centred lines in several sizes, and that no running text enters or leaves."""
    worded = np.flatnonzero(np.bincount(lines.line, minlength=len(lines)) > 1)
    if len(worded) < TITLE_LINES:
        return NONE
    worded = worded[np.argsort(lines.bands[worded, 3])]
    bands, size = lines.bands[worded], lines.size[worded]
    prose = prose[worded] & (size < CONTRAST * quantile(size, 1 - MOSTLY))
    middle = centres(bands)[0]
    centred = abs(middle - quantile(middle)) < CENTRED * widths(bands).max()
    flush = abs(np.diff(bands[:, ::2], axis=0)).min(1) < size[1:]
    runs_on = prose[1:] & prose[:-1] & flush
    short = widths(bands) < FULL * widths(bands).max()
    if (centred & short).sum() < max(TITLE_LINES - 1, len(bands) / 2):
        return NONE
    if centred.mean() < MOSTLY or runs_on.mean() > 1 - MOSTLY or runs_on[0] or runs_on[-2:].any():
        return NONE
    # Verses of about one length have their middles in line too, but they begin under one another.
    in_line = (abs(bands[:, 0, None] - bands[:, 0]) < size[:, None] / 2).sum(1) >= TITLE_LINES
    if size.max() < CONTRAST * quantile(size, 1 - MOSTLY) or (in_line & short).mean() > 0.5:
        return NONE
    return around(np.vstack([grown(lines.bands, 0, lines.size / 2), pictures]))[None]


def _music(staves: np.ndarray, pictures: np.ndarray, lines: Lines, prose: np.ndarray, size: float) -> np.ndarray:
    """Each stave, or system of staves, with the words that are sung to it."""
    i, j = meeting(staves, pictures)
    ruled = np.bincount(j, (widths(staves) * heights(staves))[i], len(pictures))
    regions = pictures[ruled > STAVED * widths(pictures) * heights(pictures)]
    for region in regions:
        below = (shared(lines.bands, region)[0] > 0) & (centres(lines.bands)[1] > region[3])
        next_stave = staves[(staves[:, 1] > region[3]) & (shared(staves, region)[0] > 0), 1].min(initial=np.inf)
        for line in np.flatnonzero(below)[np.argsort(lines.bands[below, 1])]:
            band = lines.bands[line]
            between_staves = next_stave - region[3] < 3 * LYRICS * size
            if band[1] - region[3] > LYRICS * size or band[1] > next_stave or (prose[line] and not between_staves):
                break
            region[:] = around(np.vstack([region, band]))
    return regions


def _formulas(pieces: Pieces, sorting: InkKinds, lines: Lines, prose: np.ndarray) -> np.ndarray:
    """Displayed formulas that have more than one storey, with their numbers.

    Such a formula has a bar or a tall operator with terms over and under it, and a sign beside it on its axis.
    """
    boxes, size = pieces.boxes, pieces.size
    wide, tall = widths(boxes) / size, heights(boxes) / size
    free = ~sorting.border & ~sorting.fringe & (inside(boxes, grown(lines.bands[prose], size, size / 2)) < 0)
    free &= inside(boxes, sorting.pictures[heights(sorting.pictures) > 4 * OPERATOR * size]) < 0
    bar = (tall < BAR + 0.01 * wide) & (wide > 0.6) & (wide > 4 * tall)
    if (bar & (inside(boxes, lines.bands[prose]) >= 0)).sum() > BARRED * len(pieces.letters):
        return NONE
    bar &= free
    operator = free & (tall > OPERATOR) & (tall < 3 * OPERATOR) & (wide < 1.2 * tall) & (pieces.runs < 2 * tall * size)
    asked = np.flatnonzero(bar | operator)
    terms = boxes[free & (tall > 0.5) & (tall < OPERATOR) & (wide < 2 * OPERATOR)]
    i, j = meeting(grown(boxes[asked], 0, STACKED * size), terms)
    (x, y), pivot = centres(terms[j]), boxes[asked[i]]
    stacked = (x > pivot[:, 0]) & (x < pivot[:, 2]) & (shared(pivot, terms[j])[1] < 0)
    over, under = (flags(len(asked), i[stacked & side]) for side in (y < pivot[:, 1], y > pivot[:, 3]))
    pivots = boxes[asked[over & under]]
    signs = boxes[free & (wide > 0.6) & (wide < OPERATOR) & (tall < OPERATOR)]
    axes = np.column_stack([pivots[:, 0], centres(pivots)[1], pivots[:, 2], centres(pivots)[1]])
    i, j = meeting(grown(axes, NEXT_SIGN * size, AXIS * size), np.column_stack([*centres(signs)] * 2))
    beside = (shared(pivots[i], signs[j])[0] < 0) & ~(bar[asked[over & under]][i] & (heights(signs[j]) < 0.1 * size))
    beside |= (shared(pivots[i], signs[j])[0] < 0) & (abs(centres(signs[j])[1] - axes[i, 1]) > 0.1 * size)
    regions = grown(pivots[np.unique(i[beside])], 0, STACKED * size)
    ink = boxes[free & (pieces.areas > pieces.stroke**2 / 2) & (tall < 3 * OPERATOR)]
    while len(regions):
        near = ink[np.unique(meeting(grown(regions, NEXT_SIGN * size, AXIS * size), ink)[1])]
        wider = clusters(grown(np.vstack([regions, near]), NEXT_SIGN * size / 2, AXIS * size / 2), 0)[1]
        wider = grown(wider, -NEXT_SIGN * size / 2, -AXIS * size / 2)
        if wider.shape == regions.shape and np.allclose(wider, regions):
            break
        regions = wider
    storeys = np.bincount(inside(pivots, regions) + 1, minlength=len(regions) + 1)[1:]
    return regions[heights(regions) < storeys * 4 * OPERATOR * size]  # or it has spread through a table


def _plate(pictures: np.ndarray, lines: Lines, prose: np.ndarray, size: float) -> np.ndarray:
    """Several pictures with no prose among them, and their numbers."""
    pictures = pictures[np.minimum(widths(pictures), heights(pictures)) > LABEL * size]
    if len(pictures) < FEWEST_PICTURES:
        return NONE
    plate = around(pictures)[None]
    if len(meeting(plate, lines.bands[prose])[0]) or widths(plate)[0] < 1.5 * widths(pictures).max():
        return NONE
    labels = lines.bands[~prose][meeting(grown(plate, size, LABEL * size), lines.bands[~prose])[1]]
    return around(np.vstack([plate, labels]))[None]
