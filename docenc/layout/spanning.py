"""Pieces that reach over several lines: drop capitals, and letters that touch one in the next line."""

import numpy as np

from docenc.geometry.boxes import centres, flags, grown, heights, least, meeting, most, shared, widths
from docenc.layout.lines import Lines
from docenc.layout.pieces import Pieces


def opens_lines(boxes: np.ndarray, lines: Lines, size: float) -> np.ndarray:
    """Which boxes stand as an initial does: lines start beside it, on one side only, the first near its top."""
    i, k = meeting(grown(boxes, 3 * size + np.minimum(0.8 * heights(boxes), 4 * size), 0), lines.bands)
    across, down = shared(boxes[i], lines.bands[k])
    beside = down > 0.5 * lines.size[k]
    i, k, across = i[beside], k[beside], across[beside]
    after = centres(lines.bands[k])[0] > centres(boxes[i])[0]
    count, sides = np.bincount(i, minlength=len(boxes)), np.bincount(i, after, len(boxes))
    nearest = most(across, i, len(boxes))
    clear = (nearest < 0.5 * widths(boxes)) & (nearest > -2 * size)
    level = least(lines.bands[k, 1], i, len(boxes)) < boxes[:, 1] + np.maximum(2 * size, 0.5 * heights(boxes))
    fits = (heights(boxes) < 22 * size) & (widths(boxes) < 1.5 * heights(boxes))
    return (count >= 2) & ((sides == 0) | (sides == count)) & clear & level & fits


def drop_capitals(pieces: Pieces, loose: np.ndarray, lines: Lines) -> np.ndarray:
    """The indices of those loose pieces that are plain initials. Two letters that touch are thinner, and narrower."""
    tall, wide = heights(pieces.boxes), widths(pieces.boxes)
    heavy = (pieces.areas > 1.45 * pieces.stroke * pieces.runs) | (wide > 0.7 * tall)
    plain = (pieces.runs < 6.5 * tall) & (tall < 14 * pieces.size) & (wide > 0.2 * tall)
    asked = np.flatnonzero(loose & (tall > 2.4 * pieces.size) & heavy & plain)
    return asked[opens_lines(pieces.boxes[asked], lines, pieces.size)]


def cut_between_lines(pieces: Pieces, loose: np.ndarray, lines: Lines) -> np.ndarray:
    """Cut each loose piece that covers two lines where it is thinnest between them. Returns the new pieces' parents."""
    asked = np.flatnonzero(loose & (heights(pieces.boxes) > 2.2 * pieces.size))
    i, k = meeting(pieces.boxes[asked], grown(lines.bands, 2 * pieces.size, 0))
    boxes = pieces.boxes[asked[i]]
    foot = lines.baseline(k, centres(boxes)[0])
    head = foot - lines.size[k]
    covered = np.flatnonzero(np.minimum(boxes[:, 3], foot) - np.maximum(boxes[:, 1], head) > 0.55 * lines.size[k])
    covered = covered[np.lexsort((foot[covered], i[covered]))]
    upper, lower = covered[:-1], covered[1:]
    pairs = (i[upper] == i[lower]) & (head[lower] > foot[upper] + 2)
    parents = asked[i[upper[pairs]]]
    if not len(parents):
        return parents
    components = pieces.components
    _, y, run = pieces.points(flags(len(pieces), parents), np.inf)
    order = np.argsort(components.owner[run], kind="stable")
    y, run = y[order], run[order]
    owner, length = components.owner[run], components.runs[run, 2] - components.runs[run, 1]
    made = []
    for parent, start, end in zip(parents, foot[upper[pairs]], head[lower[pairs]]):
        own = slice(*np.searchsorted(owner, [parent, parent + 1]))
        rows, row = int(end - start), np.floor(y[own] - start).astype(np.int64)
        between = (row >= 0) & (row < rows)
        ink = np.bincount(row[between], length[own][between], rows)
        below = row > np.argmin(ink + 2 * pieces.stroke * abs(np.arange(rows) / rows - 0.5))
        if below.any() and (components.owner[run[own][~below]] == components.owner[run[own][below][0]]).any():
            components.owner[run[own][below]] = components.count
            components.count += 1
            made.append(parent)
    pieces.measure()
    return np.array(made, np.int64)
