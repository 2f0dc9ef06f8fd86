"""Give each piece of ink its line, and stack a line's pieces into glyphs: a letter with its dot, the parts of a colon."""

import numpy as np

from docenc.layout.geometry import centres, cheapest, grown, heights, linked, meeting, shared, widths
from docenc.layout.lines import Lines

ABOVE, BELOW = 2.2, 0.8  # how far from its baseline the middle of a line's accent or comma can be, in x-heights
PAST_END = 1.6  # and how far past its last letter


def attach(boxes: np.ndarray, loose: np.ndarray, lines: Lines) -> np.ndarray:
    """The line of every component, or -1: the lines' own members, and each loose piece that lies along one."""
    line = np.full(len(boxes), -1)
    line[lines.members] = lines.line
    loose = loose[line[loose] < 0]
    k, i = meeting(grown(lines.bands, 2.5 * lines.size, 1.2 * lines.size), boxes[loose])
    piece, size = boxes[loose[i]], lines.size[k]
    x, y = centres(piece)
    height = (lines.baseline(k, x) - y) / size
    past = np.maximum(-shared(piece, lines.bands[k])[0], 0) / size
    good = (height < ABOVE) & (height > -BELOW) & (heights(piece) < 3.2 * size) & (past < PAST_END)
    best = np.flatnonzero(good)[cheapest(i[good], (abs(height - 0.7) + 0.3 * past)[good])]
    line[loose[i[best]]] = k[best]
    return line


def stack(boxes: np.ndarray, areas: np.ndarray, line: np.ndarray, lines: Lines) -> np.ndarray:
    """Group the pieces of lines into glyphs. Each piece joins at most one larger piece, over or under it."""
    size = lines.size[line]
    i, j = meeting(grown(boxes, 0.2 * size, 0.9 * size), boxes)
    good = (line[i] == line[j]) & ((areas[j] > areas[i]) | ((areas[j] == areas[i]) & (j > i)))
    i, j = i[good], j[good]
    a, b = boxes[i], boxes[j]
    across, down = shared(a, b)
    cover = across / np.minimum(widths(a), widths(b))
    good = (cover > 0.4) & (down < 0.3 * np.minimum(heights(a), heights(b)))
    best = np.flatnonzero(good)[cheapest(i[good], (-down / size[i] - cover)[good])]
    return linked(len(boxes), i[best], j[best])
