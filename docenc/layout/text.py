"""Join chains into lines, stopping at gutters, rules and pictures, and turn away the rows that are only dirt."""

import numpy as np

from docenc.layout.artwork import Sorting
from docenc.layout.chains import Chains, chain_joins, chain_links, regular, unwalled
from docenc.layout.columns import LEAP, find_gutters
from docenc.layout.geometry import around, flags, group_boxes, grown, heights, linked, meeting, quantiles, widths
from docenc.layout.lines import Lines, fit_lines
from docenc.layout.pieces import Pieces


def find_lines(pieces: Pieces, sorting: Sorting) -> Lines:
    """The page's lines of text, in no order."""
    boxes, size = pieces.boxes, pieces.size
    kept = _credible(pieces, sorting)
    chains = sorting.chains.only(kept)
    gutters = find_gutters(boxes, chains, size)
    if len(gutters):  # a marginal note may stand as close to the text as one word to the next
        letters = boxes[chains.members]
        i, j = chain_links(letters)
        free = unwalled(letters[i], letters[j], gutters)
        if not free.all():
            chains = Chains.of(boxes, chains.members, linked(len(letters), i[free], j[free]))
    i, j = chain_joins(chains, LEAP * size)
    a, b = chains.right[i], chains.left[j]
    # A picture parts the captions under it from what stands beside them, as well as the text on its two sides.
    sides = sorting.pictures[:, [0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 4) + [0, 0, 0, 6 * size]
    gap, lower = b[:, 0] - a[:, 2], np.minimum(heights(a), heights(b))
    level = abs(a[:, 3] - b[:, 3]) < 0.45 * lower + 0.01 * gap
    joined = unwalled(a, b, gutters) & ((gap < 2.2 * lower) | unwalled(a, b, sides)) & ((gap < 4 * size) | level)
    return fit_lines(boxes, chains.members, linked(len(chains), i[joined], j[joined])[chains.chain])


def _credible(pieces: Pieces, sorting: Sorting) -> np.ndarray:
    """Which chains to believe. A lone mark must be shaped and placed like a page number; a word needs less."""
    chains, size = sorting.chains, pieces.size
    if sorting.sure.all():
        return sorting.sure
    members, boxes = chains.members, pieces.boxes[chains.members]
    row = linked(len(chains), *chain_joins(chains, 3 * size))
    of_member, count = row[chains.chain], int(row.max()) + 1
    rows, letters = group_boxes(chains.boxes, row, count), np.bincount(of_member)
    tall = quantiles(heights(boxes), of_member, count, 0.7)
    thickness = quantiles((pieces.areas / pieces.runs)[members], of_member, count)
    breadth = quantiles(widths(boxes), of_member, count, 0.7)
    drawn = (thickness > 0.4 * pieces.stroke) & (thickness < 0.75 * tall) & (breadth > 0.16 * tall)
    worded = np.bincount(of_member, regular(boxes, chains.chain)[chains.chain]) > 0.5 * letters

    # Dirt comes in company: with specks, or beside the dark edge of the scan.
    stray = ~flags(len(pieces), members) & ~sorting.border & ~sorting.ruling & ~sorting.art
    specks = np.bincount(meeting(grown(rows, 1.5 * size, 0.7 * size), pieces.boxes[stray])[0], minlength=count)
    clean = specks <= 4 + 1.5 * letters
    placed = np.ones(count, bool)
    if sorting.sure.any():
        left, _, right, _ = around(np.vstack([chains.boxes[sorting.sure], sorting.pictures]))
        placed = (rows[:, 2] > left - 3 * size) & (rows[:, 0] < right + 3 * size)
    apart = np.bincount(of_member, sorting.fringe[members]) < 0.5 * letters
    lone = drawn & clean & placed & apart & (tall > 0.65 * size) & ((tall < 3 * size) | (letters > 1))
    word = drawn & (letters >= 3) & ((worded & (apart | clean)) | (clean & apart & (tall > 0.65 * size)))
    return sorting.sure | (lone | word | (letters >= 15))[row]
