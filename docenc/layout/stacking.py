"""Give each piece of ink its line, and stack a line's pieces into glyphs: a letter and its dot, a colon's halves."""

import numpy as np

from docenc.geometry.boxes import (
    centres,
    cheapest,
    flags,
    group_boxes,
    grown,
    heights,
    linked,
    meeting,
    renumbered,
    shared,
    widths,
)
from docenc.layout.lines import Lines
from docenc.layout.pieces import Pieces

# In x-heights:
ABOVE = 2.1  # how far over its baseline the middle of a line's accent can be
BELOW = 0.8  # and that of a comma under it
PAST_END = 2.2  # and how far past its last letter
LOOSEST = 1.3  # or this, if it is no letter or dash and does not stand on the baseline
SHARD = 0.17  # the widest break between a letter and a bit of it
STOP = 0.13  # a full stop has at least this squared of ink
CRUMB = 0.085  # and the faintest dot of an i, this

MOST_STEPS = 24  # by which a line grows past its ends, over leaders and words too faint to chain


def attach(pieces: Pieces, loose: np.ndarray, lines: Lines) -> np.ndarray:
    """The line of every piece, or -1: the lines' own members, and each loose piece that lies along one."""
    boxes, line, bands = pieces.boxes, np.full(len(pieces), -1), lines.bands.copy()
    line[lines.members] = lines.line
    for _ in range(MOST_STEPS):
        asked = np.flatnonzero(loose & (line < 0))
        k, i = meeting(grown(bands, PAST_END * lines.size, 1.2 * lines.size), boxes[asked])
        piece, size = boxes[asked[i]], lines.size[k]
        x, y = centres(piece)
        height = (lines.baseline(k, x) - y) / size
        past = np.maximum(-shared(piece, bands[k])[0], 0) / size
        good = (height < ABOVE) & (height > -BELOW) & (heights(piece) < 3.6 * size)
        good &= (heights(piece) < 0.7 * size) | (abs(height - 0.6) < 1.25)
        good &= (heights(piece) > 0.7 * size) | (widths(piece) < 2.2 * size) | (abs(height - 0.5) < 0.7)  # no rules
        dash = (widths(piece) > 2 * heights(piece)) & (abs(height - 0.5) < 0.4)
        letter = (heights(piece) > 0.8 * size) & (pieces.runs[asked[i]] > 1.15 * heights(piece))
        good &= (past < LOOSEST) | dash | letter | (abs(piece[:, 3] - y - height * size) < 0.15 * size)
        best = np.flatnonzero(good)[cheapest(i[good], (abs(height - 0.75) + 0.3 * past)[good])]
        line[asked[i[best]]] = k[best]
        best = best[pieces.areas[asked[i[best]]] > (STOP * _dot_scale(size[best])) ** 2]
        best = best[abs(height[best] - 0.6) < 0.9]
        before = bands.copy()
        np.minimum.at(bands[:, 0], k[best], piece[best, 0])
        np.maximum.at(bands[:, 2], k[best], piece[best, 2])
        if (bands == before).all():
            break
    return line


def assemble(pieces: Pieces, line: np.ndarray, lines: Lines) -> np.ndarray:
    """The glyph of every piece, or -1 for those in no line and for the dirt in one."""
    text = np.flatnonzero(line >= 0)
    boxes, areas, line = pieces.boxes[text], pieces.areas[text], line[text]
    size = np.minimum(lines.size[line], np.maximum(pieces.size, 0.72 * lines.size[line]))  # capitals are no x-height
    ink = areas / _dot_scale(size) ** 2
    feet = lines.baseline(line, centres(boxes)[0])
    # From here on, each piece's baseline is at 0.
    boxes = boxes - feet[:, None] * [0, 1, 0, 1]
    i, j = meeting(grown(pieces.boxes[text], 0.35 * size, size), pieces.boxes[text])
    larger = (line[i] == line[j]) & ((areas[j] > areas[i]) | ((areas[j] == areas[i]) & (j > i)))
    i, j = i[larger], j[larger]
    cost = _joining_cost(boxes[i] / size[i, None], boxes[j] / size[i, None], ink[i])
    best = np.flatnonzero(np.isfinite(cost))
    best = best[cheapest(i[best], cost[best])]
    glyph = linked(len(text), i[best], j[best])

    count = int(glyph.max(initial=-1)) + 1
    whole = group_boxes(boxes / size[:, None], glyph, count)
    kept = _printed(whole, np.bincount(glyph, ink, count))
    kept |= flags(count, glyph[flags(len(pieces), lines.members)[text]])
    # A shard, such as the tip of an f, is nothing by itself but may be what tells the letter beside it from another.
    shard = ~kept[glyph[i]] & kept[glyph[j]] & (ink[i] > (0.8 * CRUMB) ** 2)
    i, j = i[shard], j[shard]
    across, down = shared(boxes[i], boxes[j])
    (x, y), (base_x, base_y) = centres(boxes[i]), centres(boxes[j])
    gap = np.hypot(np.minimum(across, 0), np.minimum(down, 0)) / size[i]
    best = cheapest(glyph[i], gap + 0.05 * np.hypot(x - base_x, y - base_y) / size[i])
    best = best[gap[best] < SHARD]
    host = np.arange(count)
    host[glyph[i[best]]] = glyph[j[best]]
    glyph = host[glyph]
    result = np.full(len(pieces), -1)
    result[text[kept[glyph]]] = renumbered(glyph[kept[glyph]])[0]
    return result


def _dot_scale(size: np.ndarray) -> np.ndarray:
    """The size that dots are measured by. Thresholding wears those of very small type down to a single pixel."""
    return np.clip(2.3 * (size - 11.5), 7, size)


def _joining_cost(piece: np.ndarray, base: np.ndarray, ink: np.ndarray) -> np.ndarray:
    """How ill each piece fits on a larger one; infinite if they are not one glyph. All is in x-heights, y down."""
    across, down = shared(piece, base)
    cover = across / np.minimum(widths(piece), widths(base))
    (x, y), (base_x, base_y) = centres(piece), centres(base)
    over = y < base_y
    stacked = down < np.minimum(0.2, 0.4 * heights(piece))
    # In italics the upper piece stands to the right of the lower.
    lean = (x - base_x) / np.minimum(y - base_y, -1e-6) * -1 * over + (base_x - x) / np.maximum(
        y - base_y, 1e-6
    ) * ~over
    slanted = (lean > 0) & (lean < 0.5) & (widths(piece) < 0.5) & (widths(base) < 0.75) & (heights(piece) < 0.5)
    accent = stacked & ((cover > 0.45) | slanted) & (ink > CRUMB**2)
    accent &= -down < np.where(heights(base) < 0.75, 0.95, np.where(over, 0.75, 0.5))
    # Under a whole letter only a sizeable mark belongs; over a tall one, likewise.
    accent &= (ink > STOP**2) | np.where(over, base[:, 1] > -1.25, base[:, 3] < -0.15)
    # A broken letter's pieces lie within each other's span. So does a stop under the arm of a T, which stays apart.
    stop = (piece[:, 1] > -0.5) & (piece[:, 3] > -0.15) & (x > base_x) & (base[:, 1] < -1.2) & (ink > STOP**2)
    letter = (heights(piece) > 0.8) & (piece[:, 3] > -0.2) & (widths(piece) > 0.3)
    enclosed = (cover > 0.99) & (down > 0.99 * heights(piece)) & (abs(x - base_x) < 0.2 * widths(base))
    broken = ~stacked & (cover > 0.7) & (((~stop & ~letter) & ((ink > CRUMB**2) | (cover > 0.99))) | enclosed)
    broken &= (y > -1.15) | (heights(piece) > 0.45) | (cover > 0.99)
    return np.where(accent, -down - 0.3 * cover.clip(-1, 1), np.where(broken, 0.6 - 0.3 * cover, np.inf))


def _printed(boxes: np.ndarray, ink: np.ndarray) -> np.ndarray:
    """Which glyphs are type and not dirt: the smaller a mark, the nearer it must lie to where a stop does."""
    y = centres(boxes)[1]
    stop = (ink > STOP**2) & (abs(boxes[:, 3]) < 0.22)
    dash = (ink > STOP**2) & (widths(boxes) > 0.28) & (y > -1) & (y < 0)
    sliver = (heights(boxes) > 0.45) & (ink > STOP**2)
    return (
        stop
        | dash
        | (ink > 5 * STOP**2)
        | (((ink > 2.2 * STOP**2) | sliver) & (boxes[:, 1] < 0.1) & (boxes[:, 3] > -1.45))
    )
