"""Gutters: the white channels that a line does not cross, between columns, facing pages and marginal notes.

Wherever several lines begin or end flush, with white beside them, there is an *edge*. Tables, lists and the rivers
of loose prose have edges too, and are read across them; so each edge is judged by the text on its two sides.
"""

import cv2
import numpy as np

from docenc.geometry.boxes import (
    around,
    centres,
    cheapest,
    flags,
    group_boxes,
    grown,
    heights,
    linked,
    meeting,
    quantile,
    quantiles,
    widths,
)
from docenc.layout.chains import Chains, chain_joins, unwalled

# In letter heights:
FLUSH = 0.45  # how far out of true the lines of an edge may be
SKIP = 12  # an edge goes on past indents and blank lines for so far
COLUMN = 13  # the least width of a column of prose
PITCH = 2.4  # from line to line, in most books
IN_PLACE = 2  # how far it may then be from its place
WORD_SPACE = 1  # no printer parts two columns by less
LEAP = 60  # the widest gap in a line

FEW = 4  # lines that show a gutter where the book's other pages have one
CHANCE = 7  # so many lines are never flush by accident
TALL = 16  # so many ragged lines side by side are columns of verse or of an index, and not a table


def find_gutters(boxes: np.ndarray, chains: Chains, size: float, expected: tuple[float, ...] = ()) -> np.ndarray:
    """The gutters, as thin upright boxes, each in one or more lengths.

    Where one is `expected`, at that share of the text's width, a few lines are enough to show it.
    """
    letters = boxes[chains.members]
    edges = [*_edges(letters, chains, size, -1), *_edges(letters, chains, size, 1)]
    edges += [(strips, TALL) for strips in _channels(letters, size, TALL)]
    if expected and len(letters):
        left, _, right, _ = around(chains.boxes[chains.lengths >= quantile(chains.lengths)])
        for strips in _channels(letters, size, FEW):
            if abs(left + (right - left) * np.array(expected) - quantile(strips[:, 0])).min() < IN_PLACE * size:
                edges.append((strips, TALL))
    if not edges:
        return np.zeros((0, 4))
    i, j = chain_joins(chains, LEAP * size)
    firm = [strips for strips, lines in edges if lines >= CHANCE]
    joined = unwalled(chains.right[i], chains.left[j], np.vstack([np.zeros((0, 4)), *firm]))
    joined &= chains.left[j, 0] - chains.right[i, 2] < 4 * size
    stretch = linked(len(chains), i[joined], j[joined])
    spans = group_boxes(chains.boxes, stretch, int(stretch.max()) + 1)[stretch]
    gutters = [strips for strips, lines in edges if _divides(strips, lines, chains, spans, size)]
    if not gutters:
        return np.zeros((0, 4))
    a, b = chains.right[i], chains.left[j]
    onward = (b[:, 0] - a[:, 2] < 3.2 * size) & (abs(a[:, 3] - b[:, 3]) < 0.15 * size)
    onward &= np.minimum(widths(spans[i]), widths(spans[j])) > 0.6 * COLUMN * size
    gaps = np.column_stack([np.minimum(a[:, 2], b[:, 0]), a[:, 1], b[:, 0], a[:, 3]])
    obstacles = np.vstack([letters, chains.boxes[widths(chains.boxes) < 4 * size], gaps[widths(gaps) < 1.6 * size]])
    return np.vstack([_trimmed(_lengthened(strips, obstacles), gaps[onward], letters, size) for strips in gutters])


def note_walls(boxes: np.ndarray, rows: Chains, size: float) -> np.ndarray:
    """Walls for notes that all but touch justified text: a few rows overrun its margin, each with a gap there."""
    walls = [np.zeros((0, 4))]
    long = np.flatnonzero(widths(rows.boxes) > 1.5 * COLUMN * size)
    for side in (-1, 1) if len(long) >= 5 else ():
        ends = side * rows.boxes[long, 1 + side]
        margin = quantile(ends, 0.5)
        flush, over = (
            abs(ends - margin) < 0.7 * size,
            long[(ends - margin > 2 * size) & (ends - margin < COLUMN * size)],
        )
        if (
            flush.mean() < 0.5
            or not 0 < len(over) <= 0.35 * len(long)
            or quantile(ends[ends - margin > 2 * size]) - margin < 2.8 * size
        ):
            continue
        found = []
        for row in over:
            own = np.sort(side * boxes[rows.members[rows.chain == row]][:, ::2], axis=1)
            own = own[np.argsort(own[:, 0])]
            before, after = np.maximum.accumulate(own[:-1, 1]), own[1:, 0]
            gaps = np.where((before < margin + 0.8 * size) & (after > margin - 0.1 * size), after - before, 0)
            if gaps.max(initial=0) > 0.2 * size:
                x = side * (after[gaps.argmax()] - 0.1 * size)
                found.append([x, rows.boxes[row, 1], x, rows.boxes[row, 3]])
        # The numbers of a list hang in the margin too, but are as large as its text, and the text is flush after them.
        outside = side * centres(boxes[rows.members])[0] > margin + 0.8 * size
        noted = np.isin(rows.chain, over) & outside
        smaller = noted.any() and quantile(widths(boxes[rows.members[noted]]), 0.3) < 0.9 * quantile(
            widths(boxes[rows.members]), 0.3
        )
        if len(found) >= 0.75 * len(over) and (side > 0 or smaller):
            walls.append(np.array(found))
    return np.vstack(walls)


def _trimmed(strips: np.ndarray, spaces: np.ndarray, letters: np.ndarray, size: float) -> np.ndarray:
    """Take off the end of a gutter that has run by chance into a space of the full line above or below it."""
    crossed = spaces[np.unique(meeting(strips, spaces)[1])]
    top, bottom = strips[:, 1].min(), strips[:, 3].max()
    at_top, at_bottom = crossed[:, 1] < top + 3.5 * size, crossed[:, 3] > bottom - 3.5 * size
    if not 0 < len(crossed) <= 2 or not (at_top | at_bottom).all():
        return strips
    # Between two columns there are letters close by on both sides; beside a picture, on one.
    i, j = meeting(grown(strips, 3 * size, 0), letters)
    sides = np.bincount(letters[j, 0] > strips[i, 0], minlength=2)
    if sides.min() < 0.35 * sides.max():
        strips[:, 1::2] = strips[:, 1::2].clip(
            crossed[at_top, 3].max(initial=top), crossed[at_bottom, 1].min(initial=bottom)
        )
    return strips


def _edges(letters: np.ndarray, chains: Chains, size: float, side: int) -> list[tuple[np.ndarray, int]]:
    """The edges with white on their left (-1) or right (1): the strips of white beside each, and its count of lines."""
    ends = (chains.left if side < 0 else chains.right)[widths(chains.boxes) > 0.8 * size]
    x, y = ends[:, 1 + side], centres(ends)[1]
    i, j = meeting(
        np.column_stack([x - FLUSH * size, y + size, x + FLUSH * size, y + SKIP * size]), np.column_stack([x, y, x, y])
    )
    nearest = cheapest(i, y[j])
    i, j = i[nearest], j[nearest]
    beside = side * np.maximum(side * x[i], side * x[j]) + side * 0.3 * size
    strips = np.column_stack([beside - 0.1 * size, ends[i, 1], beside + 0.1 * size, ends[j, 3]])
    white = ~flags(len(i), meeting(strips, letters)[0])
    edge = linked(len(x), i[white], j[white])
    lines, strips, edge = np.bincount(edge), strips[white], edge[i[white]]
    return [(strips[edge == k], int(lines[k])) for k in np.flatnonzero(lines >= 3)]


def _channels(letters: np.ndarray, size: float, lines: int) -> list[np.ndarray]:
    """Edges found by their white alone, as lines may be too wavy to seem flush: tall channels well inside the text."""
    if not len(letters):
        return []
    whole, cell = around(letters), size / 2
    cells = ((letters - whole[[0, 1, 0, 1]]) / cell).astype(np.int64) + [0, 0, 1, 1]
    corners = np.zeros(cells[:, [3, 2]].max(0) + 1, np.int32)  # a summed-area table, in reverse
    for row, column, sign in (1, 0, 1), (1, 2, -1), (3, 0, -1), (3, 2, 1):
        np.add.at(corners, (cells[:, row], cells[:, column]), sign)
    inked = (corners.cumsum(0).cumsum(1) > 0).view(np.uint8)
    # Only white with print close on both sides counts.
    bridged = cv2.morphologyEx(
        cv2.dilate(inked, np.ones((9, 1), np.uint8)), cv2.MORPH_CLOSE, np.ones((1, 17), np.uint8)
    )
    tall = np.ones((round(lines * PITCH * size / cell) | 1, 1), np.uint8)
    white = cv2.morphologyEx(1 - inked, cv2.MORPH_OPEN, tall, borderValue=0)
    white[:, : 2 * COLUMN] = white[:, -2 * COLUMN :] = 0
    white[cv2.morphologyEx(bridged, cv2.MORPH_CLOSE, tall[: len(tall) // 4 * 2 + 1]) == 0] = 0
    _, labels, stats, _ = cv2.connectedComponentsWithStats(white)
    edges = []
    for label in np.flatnonzero(stats[1:, cv2.CC_STAT_HEIGHT] >= len(tall)) + 1:
        rows, columns = np.nonzero(labels == label)
        # A head that spans the columns may have a space just there.
        breadth = np.bincount(rows)
        wide = np.flatnonzero(breadth > quantile(breadth[rows]) / 2)
        rows, columns = (values[(rows >= wide[0]) & (rows <= wide[-1])] for values in (rows, columns))
        columns = quantiles(columns, rows - rows[0], rows[-1] - rows[0] + 1)
        firsts = np.flatnonzero(np.diff(columns, prepend=-1))
        x, y = whole[0] + (columns[firsts] + 0.5) * cell, whole[1] + (rows[0] + np.append(firsts, len(columns))) * cell
        edges.append(np.column_stack([x - 0.1 * size, y[:-1], x + 0.1 * size, y[1:]]))
    return edges


def _divides(strips: np.ndarray, lines: int, chains: Chains, spans: np.ndarray, size: float) -> bool:
    """Whether an edge is a gutter. `spans` has, for each chain, the box of the unbroken stretch of line it is in."""
    x, top, bottom = quantile(strips[:, 0]), strips[:, 1].min(), strips[:, 3].max()
    middle, y = centres(chains.left)
    crossing = (spans[:, 0] < x - 2 * size) & (spans[:, 2] > x + 2 * size) & (widths(spans) > COLUMN * size)
    enclosed = all(
        (crossing & (abs(y - end) < SKIP * size) & past).any() for end, past in ((top, y < top), (bottom, y > bottom))
    )
    if lines < CHANCE and enclosed:
        return False  # a river, or a few rows of a table, with prose above and below
    level = (y > top) & (y < bottom) & (abs(middle - x) < LEAP * size)
    left, right = (_facing(chains, np.flatnonzero(level & (side * (middle - x) > 0)), side) for side in (-1, 1))
    if not len(left) or not len(right):
        return False
    sides = [x - spans[left, 0], spans[right, 2] - x]
    sides = [np.minimum(reach, widths(spans[near])) for reach, near in zip(sides, (left, right))]
    narrow, wide = sorted(quantile(side, 0.7) / size for side in sides)
    if wide < COLUMN:
        return False
    gap = (quantile(chains.left[right, 0], 0.1) - quantile(chains.right[left, 2], 0.9)) / size
    # Old-style digits hang below the line, but then their heads are level with the letters'.
    offsets = abs(chains.right[left][:, None, 1::2] - chains.left[right][:, 1::2]).min(2)
    in_step = np.mean(offsets.min(int(len(left) < len(right))) < 0.22 * size) > 0.75
    sizes = sorted(quantile(chains.size[near]) for near in (left, right))
    if narrow >= COLUMN:
        if lines < CHANCE and gap < 2:
            return False
        if enclosed and in_step and lines < TALL and gap < WORD_SPACE:
            return False  # a long river
        prose = all(np.mean(side > 0.9 * quantile(side, 0.8)) > 0.6 for side in sides)
        return bool(prose or lines >= TALL or gap > 4 or not in_step or min(len(left), len(right)) < 0.5 * lines)
    # Notes stand in a margin that long lines keep out of. A list's numbers and a table's cells keep step with them.
    if lines < CHANCE and (crossing & (y > top - SKIP * size) & (y < bottom + SKIP * size)).sum() > 0.1 * level.sum():
        return False
    sparse = min(len(left), len(right)) < 0.5 * max(len(left), len(right))
    return bool((narrow > 2.5 and not in_step) or (narrow > 3.5 and (sparse or sizes[0] < 0.7 * sizes[1])))


def _facing(chains: Chains, chosen: np.ndarray, side: int) -> np.ndarray:
    """Of these chains, on the left (-1) or right (1) of an edge, the one nearest to it in each line."""
    ends = (chains.right if side < 0 else chains.left)[chosen]
    order = np.argsort(centres(ends)[1])
    line = np.cumsum(np.diff(centres(ends)[1][order], prepend=-np.inf) > 0.7 * heights(ends)[order])
    return chosen[order[cheapest(line, side * ends[order, 1 - side])]]


def _lengthened(strips: np.ndarray, letters: np.ndarray) -> np.ndarray:
    """A gutter carried on up and down until a letter or a space between words stops it."""
    strips = strips.copy()
    first, last = strips[strips[:, 1].argmin()], strips[strips[:, 3].argmax()]
    above = (letters[:, 0] < first[2]) & (letters[:, 2] > first[0]) & (letters[:, 3] < first[1])
    below = (letters[:, 0] < last[2]) & (letters[:, 2] > last[0]) & (letters[:, 1] > last[3])
    first[1] = letters[above, 3].max(initial=letters[:, 1].min())
    last[3] = letters[below, 1].min(initial=letters[:, 3].max())
    return strips
