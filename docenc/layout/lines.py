"""Letters to lines: chains of neighbours of like height, joined end to end, each with a smooth baseline."""

from dataclasses import dataclass

import numpy as np

from docenc.layout.geometry import (
    centres,
    cheapest,
    flags,
    group_boxes,
    grown,
    heights,
    least,
    linked,
    meeting,
    most,
    quantiles,
    renumbered,
    shared,
)

STRIDE = 1e6  # wider than any page: line * STRIDE + x sorts by line, then by x
WINDOW = np.arange(-12, 13)  # the letters, either side, that have a say in the baseline at a letter


@dataclass(slots=True)
class Lines:
    """Lines of letters in the upright frame."""

    members: np.ndarray
    """The components that the lines were fitted to, line by line and from the left."""
    line: np.ndarray
    """Each member's line."""
    x: np.ndarray
    y: np.ndarray
    """The baseline under each member's middle."""
    size: np.ndarray
    """Each line's x-height; in a line of capitals or digits, their height."""
    bands: np.ndarray
    """The box of each line without its ascenders and descenders."""

    def __len__(self) -> int:
        return len(self.size)

    def baseline(self, line: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The height of these lines' baselines at these places. Past its ends a line runs level."""
        if not len(line):
            return np.zeros(0)
        first, last = self.x[np.searchsorted(self.line, line)], self.x[np.searchsorted(self.line, line, "right") - 1]
        return np.interp(line * STRIDE + x.clip(first, last), self.line * STRIDE + self.x, self.y)


def chains(boxes: np.ndarray) -> np.ndarray:
    """Group letters that stand close side by side, of like height, with level heads or feet: words and phrases."""
    tall = heights(boxes)
    reach = np.column_stack([boxes[:, 2], boxes[:, 1], boxes[:, 2] + 0.8 * tall, boxes[:, 3]])
    i, j = meeting(reach, boxes)
    a, b = boxes[i], boxes[j]
    across, down = shared(a, b)
    lower = np.minimum(tall[i], tall[j])
    level = np.minimum(abs(a[:, 1] - b[:, 1]), abs(a[:, 3] - b[:, 3])) <= 0.2 * lower + 1
    good = level & (down > 0.6 * lower) & (np.maximum(tall[i], tall[j]) < 2 * lower) & (-across < 0.8 * lower)
    return linked(len(boxes), i[good], j[good])


def bridges(boxes: np.ndarray, size: float) -> np.ndarray:
    """Which of these stand beside two lines at once: drop capitals, braces, and letters that touch the next line's."""
    tall = heights(boxes)
    asked = np.flatnonzero(tall > 2.2 * size)
    i, j = meeting(grown(boxes[asked], 3 * size, 0), boxes)
    beside = (shared(boxes[asked[i]], boxes[j])[1] > 0.6 * tall[j]) & (tall[j] > 0.75 * size)
    i, j = i[beside], j[beside]
    return flags(len(boxes), asked[most(boxes[j, 1], i, len(asked)) > least(boxes[j, 3], i, len(asked))])


def fit_lines(boxes: np.ndarray, members: np.ndarray, line: np.ndarray) -> Lines:
    """Fit a baseline to each group of letters: straight if that will do, and else following their feet."""
    line, count = renumbered(line)
    x = centres(boxes[members])[0]
    order = np.argsort(line * STRIDE + x)
    members, line, x = members[order], line[order], x[order]
    feet, tall = boxes[members, 3], heights(boxes[members])
    rough = quantiles(tall, line, count)[line]
    near = np.arange(len(x))[:, None] + WINDOW
    inside = (near >= 0) & (near < len(x))
    near = near.clip(0, max(len(x) - 1, 0))
    inside &= line[near] == line[:, None]
    # Descenders are the commoner outliers, so start a little above the median of the feet.
    ranked = np.sort(np.where(inside, feet[near], np.inf)[:, 5:-5], axis=1)
    y = ranked[np.arange(len(x)), (0.42 * inside[:, 5:-5].sum(1)).astype(np.int64)]
    offset = ((x[near] - x[:, None]) / rough[:, None]).astype(np.float32)
    closeness = inside / (1 + (offset / 9) ** 2)
    rise = (feet[near] - feet[:, None]).astype(np.float32)
    for tolerance in (0.25, 0.16):
        trust = (1 - ((feet - y) / (tolerance * rough + 1)) ** 2).clip(1e-3, None) ** 2
        weight = closeness * trust.astype(np.float32)[near]
        lever = weight * offset
        s0, s1, s2 = weight.sum(1), lever.sum(1), np.einsum("ij,ij->i", lever, offset) + 30
        t0, t1 = np.einsum("ij,ij->i", weight, rise), np.einsum("ij,ij->i", lever, rise)
        y = feet + (s2 * t0 - s1 * t1) / (s0 * s2 - s1 * s1)
    y = _straightened(x, y, line, count, rough)
    size = quantiles(np.maximum(y - boxes[members, 1], 0.5 * rough), line, count, 0.3)
    bands = group_boxes(np.column_stack([boxes[members, 0], y - size[line], boxes[members, 2], y]), line, count)
    return Lines(members, line, x, y, size, bands)


def _straightened(x: np.ndarray, y: np.ndarray, line: np.ndarray, count: int, size: np.ndarray) -> np.ndarray:
    """Make level, or else straight, each baseline that is nearly so: every step in one costs bytes."""
    members = np.bincount(line, minlength=count)
    dx, dy = (values - (np.bincount(line, values, count) / members)[line] for values in (x, y))
    slope = np.bincount(line, dx * dy, count) / (np.bincount(line, dx * dx, count) + 1)
    result = y
    for error, slack in ((dy - slope[line] * dx, 0.5 + 0.02 * size), (dy, 0.4 + 0.01 * size)):
        result = np.where(most(abs(error) - slack, line, count)[line] < 0, y - error, result)
    return result


def end_bands(boxes: np.ndarray, chain: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """For each chain, its box with the heads and feet of the letters at its left end; and the same for its right."""
    whole, reach = group_boxes(boxes, chain, count), 6 * quantiles(heights(boxes), chain, count)[chain]
    ends = []
    for near in (boxes[:, 0] < whole[chain, 0] + reach, boxes[:, 2] > whole[chain, 2] - reach):
        top, bottom = (
            quantiles(boxes[near, 1], chain[near], count, 0.6),
            quantiles(boxes[near, 3], chain[near], count, 0.4),
        )
        ends.append(np.column_stack([whole[:, 0], top, whole[:, 2], np.maximum(bottom, top + 1)]))
    return ends[0], ends[1]


def overshadowed(boxes: np.ndarray, chain: np.ndarray, count: int) -> np.ndarray:
    """Which chains lie on a stronger one's line: its commas, quotes, accents and broken pieces."""
    tall, whole = heights(boxes), group_boxes(boxes, chain, count)
    members, size = np.bincount(chain, minlength=count), quantiles(tall, chain, count)
    strength = members * size
    i, j = meeting(grown(whole, 0.6 * size, 0.3 * size), boxes)
    j = chain[j]
    across, down = shared(whole[i], whole[j])
    within = (across > 0.7 * (whole[i, 2] - whole[i, 0])) & (down > 0.5 * heights(whole)[i])
    mark = (members[i] <= 2) & (size[i] < 0.8 * size[j]) & (size[j] < 4 * size[i])
    return flags(count, i[(strength[j] > strength[i]) & (members[j] > 1) & (within | mark)])


def join_chains(left: np.ndarray, right: np.ndarray, walls: np.ndarray, reach: float) -> np.ndarray:
    """Group chains into lines, given their `end_bands`: each takes the next one level with it, if no wall is between."""
    count = len(left)
    i, j = meeting(np.column_stack([right[:, 2], right[:, 1], right[:, 2] + reach, right[:, 3]]), left)
    a, b = right[i], left[j]
    across, down = shared(a, b)
    lower, higher = np.minimum(heights(a), heights(b)), np.maximum(heights(a), heights(b))
    good = (b[:, 0] > a[:, 0]) & (b[:, 2] > a[:, 2]) & (down > 0.55 * lower) & (higher < 2.6 * lower)
    i, j, a, b = i[good], j[good], a[good], b[good]
    cost = -across[good] + 4 * (higher - down)[good]
    chosen = np.intersect1d(cheapest(i, cost), cheapest(j, cost))
    i, j, a, b = i[chosen], j[chosen], a[chosen], b[chosen]
    middle = centres(a)[1]
    gaps = np.column_stack([np.minimum(a[:, 2], b[:, 0]), middle, np.maximum(a[:, 2], b[:, 0]), middle])
    free = ~flags(len(i), meeting(gaps, walls)[0])
    return linked(count, i[free], j[free])
