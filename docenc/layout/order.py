"""Lines to blocks, and blocks to their reading order by a recursive XY-cut that keeps columns whole."""

from itertools import pairwise

import numpy as np

from docenc.geometry.boxes import cheapest, flags, grown, heights, linked, meeting, shared, widths
from docenc.layout.lines import Lines

LEADING = 4.2  # the widest step from baseline to baseline in a block, in x-heights
STRAY = 0.2  # of the longer line: a neighbour that shares less of it is a word that strayed,
WHOLE_LINE = 14  # unless it is so many x-heights long, as a column's line under a head that spans the gutter is


def find_blocks(lines: Lines, dividers: np.ndarray) -> np.ndarray:
    """Each line's block: lines go together while each is the only one next above or below the other.

    No block goes across one of the boxes in `dividers`.
    """
    bands = lines.bands
    feet = np.bincount(lines.line, lines.y, len(lines)) / np.bincount(lines.line, minlength=len(lines))
    soles = np.column_stack([bands[:, 0], feet, bands[:, 2], feet])
    i, j = meeting(soles + lines.size[:, None] * [0, 0.8, 0, LEADING], soles)
    step, size = feet[j] - feet[i], np.minimum(lines.size[i], lines.size[j])
    nearest = [np.zeros(len(lines)), np.zeros(len(lines))]
    for least, end in zip(nearest, (i, j)):
        best = cheapest(end, step)
        least[end[best]] = step[best]
    close = (step < nearest[0][i] + size) & (step < nearest[1][j] + size)
    i, j = i[close], j[close]
    # A word that strayed from its line does not make a fork.
    share = shared(bands[i], bands[j])[0] / np.maximum(widths(bands[i]), widths(bands[j]))
    whole = (share > STRAY) | (np.minimum(widths(bands[i]), widths(bands[j])) > WHOLE_LINE * size[close])
    fork = np.bincount(i, whole, len(lines))[i] + np.bincount(j, whole, len(lines))[j] > 2
    fork |= _heads_columns(bands, i, j, size[close])
    between = np.column_stack(
        [np.maximum(bands[i, 0], bands[j, 0]), feet[i], np.minimum(bands[i, 2], bands[j, 2]), feet[j] - 1]
    )
    fork[meeting(between, dividers)[0]] = True
    return linked(len(lines), i[~fork], j[~fork])


def _heads_columns(bands: np.ndarray, i: np.ndarray, j: np.ndarray, size: np.ndarray) -> np.ndarray:
    """For which lines `i`, each over a line `j`, the first stands alone and juts into a gutter beside the second."""
    a, b = meeting(grown(bands, WHOLE_LINE * 2 * heights(bands), -heights(bands) / 4), bands)
    on_left, on_right = (flags(len(bands), a[side]) for side in (bands[b, 2] < bands[a, 0], bands[b, 0] > bands[a, 2]))
    before, after = bands[j, 0] - bands[i, 0] > 2 * size, bands[i, 2] - bands[j, 2] > 2 * size
    return ~on_left[i] & ~on_right[i] & ((before & on_left[j]) | (after & on_right[j]))


def reading_order(boxes: np.ndarray) -> list[int]:
    """The indices of these boxes from the top down, and column by column from the left wherever there are columns."""
    order, waiting = [], [np.arange(len(boxes))] if len(boxes) else []
    while waiting:
        chosen = waiting.pop()
        parts = _tiers(boxes, chosen)
        if len(parts) == 1:
            parts = _split(boxes, chosen, 0)
        if len(parts) == 1:
            order += chosen[np.argsort(boxes[chosen, 1], kind="stable")].tolist()
        else:
            waiting += parts[::-1]
    return order


def _split(boxes: np.ndarray, chosen: np.ndarray, axis: int) -> list[np.ndarray]:
    """Part the chosen boxes at every white band across this axis."""
    chosen = chosen[np.argsort(boxes[chosen, axis], kind="stable")]
    reach = np.maximum.accumulate(boxes[chosen, axis + 2])
    return np.split(chosen, np.flatnonzero(boxes[chosen[1:], axis] >= reach[:-1]) + 1)


def _juts_into_gutter(boxes: np.ndarray, heading: np.ndarray, columned: np.ndarray) -> bool:
    columns = _split(boxes, columned, 0)
    gutters = np.array([(boxes[a, 2].max(), boxes[b, 0].min()) for a, b in pairwise(columns)])
    left, right = boxes[heading, 0].min(), boxes[heading, 2].max()
    covered = np.minimum(gutters[:, 1], right) - np.maximum(gutters[:, 0], left)
    return bool((covered > np.minimum(np.diff(gutters)[:, 0], right - left) / 4).any())


def _tiers(boxes: np.ndarray, chosen: np.ndarray) -> list[np.ndarray]:
    """Part the chosen boxes from top to bottom, but not where a gutter runs on through the gap."""
    tiers: list[np.ndarray] = []
    columned = False
    for strip in _split(boxes, chosen, 1):
        in_columns = len(_split(boxes, strip, 0)) > 1
        headed = tiers and in_columns and not columned and _juts_into_gutter(boxes, tiers[-1], strip)
        if (
            tiers
            and (columned or in_columns)
            and not headed
            and len(_split(boxes, both := np.append(tiers[-1], strip), 0)) > 1
        ):
            tiers[-1], columned = both, True
        else:
            tiers.append(strip)
            columned = in_columns
    return tiers
