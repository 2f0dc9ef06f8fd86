"""Chains: letters that stand side by side at any scale, as in a word. Joined end to end they make lines."""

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
    meeting,
    most,
    quantiles,
    renumbered,
    shared,
    widths,
)

SMALLEST_LETTER = 5  # pixels; nothing smaller can be read


@dataclass(slots=True)
class Chains:
    """Letters in chains, and each chain's measures."""

    members: np.ndarray
    """The pieces that are in any chain."""
    chain: np.ndarray
    """Each member's chain."""
    lengths: np.ndarray
    size: np.ndarray
    """The height of each chain's usual letter."""
    boxes: np.ndarray
    left: np.ndarray
    """Each chain's box, but with the usual head and foot of the letters at its left end."""
    right: np.ndarray

    def __len__(self) -> int:
        return len(self.size)

    @classmethod
    def of(cls, boxes: np.ndarray, members: np.ndarray, chain: np.ndarray) -> "Chains":
        chain, count = renumbered(chain)
        boxes = boxes[members]
        whole, size = group_boxes(boxes, chain, count), quantiles(heights(boxes), chain, count)
        ends, reach, lengths = [], 6 * size[chain], np.bincount(chain, minlength=count)
        for near in (boxes[:, 0] < whole[chain, 0] + reach, boxes[:, 2] > whole[chain, 2] - reach):
            tallest = most(heights(boxes)[near], chain[near], count)[chain]
            near &= (lengths[chain] > 4) | (heights(boxes) > 0.62 * tallest)  # quotes must not outvote a short word
            head = quantiles(boxes[near, 1], chain[near], count, 0.6)
            foot = quantiles(boxes[near, 3], chain[near], count, 0.4)
            ends.append(np.column_stack([whole[:, 0], head, whole[:, 2], np.maximum(foot, head + 1)]))
        return cls(members, chain, lengths, size, whole, *ends)

    def only(self, kept: np.ndarray) -> "Chains":
        """The chains that are True in `kept`."""
        stays = kept[self.chain]
        measures = (self.lengths, self.size, self.boxes, self.left, self.right)
        return Chains(self.members[stays], (np.cumsum(kept) - 1)[self.chain[stays]], *(m[kept] for m in measures))


def chain_links(boxes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of letters, left and right, that are close, of like height, and level at the head or the foot."""
    tall = heights(boxes)
    i, j = meeting(np.column_stack([boxes[:, 2], boxes[:, 1], boxes[:, 2] + 0.8 * tall, boxes[:, 3]]), boxes)
    a, b = boxes[i], boxes[j]
    across, down = shared(a, b)
    lower = np.minimum(tall[i], tall[j])
    level = np.minimum(abs(a[:, 1] - b[:, 1]), abs(a[:, 3] - b[:, 3])) <= 0.2 * lower + 1
    good = level & (down > 0.6 * lower) & (np.maximum(tall[i], tall[j]) < 2 * lower) & (-across < 0.8 * lower)
    return i[good & (i != j)], j[good & (i != j)]


def regular(boxes: np.ndarray, chain: np.ndarray) -> np.ndarray:
    """Which chains look like words: three letters or more, in a row and not in a heap, most on one baseline."""
    lengths = np.bincount(chain)
    count = len(lengths)
    size, whole = quantiles(heights(boxes), chain, count), group_boxes(boxes, chain, count)
    order = np.lexsort((boxes[:, 0], chain))
    level = (np.diff(chain[order]) == 0) & (abs(np.diff(boxes[order, 3])) <= 0.08 * size[chain[order][1:]] + 1)
    steady = np.bincount(chain[order][1:], level, count) >= 0.45 * (lengths - 1)
    filled = np.bincount(chain, widths(boxes), count) / np.maximum(widths(whole), 1)
    return (lengths >= 3) & steady & (filled > 0.6) & (filled < 1.3) & (widths(whole) > 0.45 * lengths * size)


def bridges(boxes: np.ndarray, size: float) -> np.ndarray:
    """Which of these stand beside two lines at once: drop capitals, braces, and letters that touch the next line's."""
    tall = heights(boxes)
    asked = np.flatnonzero(tall > 2.2 * size)
    i, j = meeting(grown(boxes[asked], 3 * size + 0.8 * tall[asked], 0), boxes)
    beside = (shared(boxes[asked[i]], boxes[j])[1] > 0.6 * tall[j]) & (tall[j] > 0.7 * size)
    i, j = i[beside], j[beside]
    return flags(len(boxes), asked[most(boxes[j, 1], i, len(asked)) > least(boxes[j, 3], i, len(asked)) + 0.3 * size])


def overshadowed(boxes: np.ndarray, chains: Chains, body: float) -> np.ndarray:
    """Which chains lie on a stronger one's line: its commas, quotes, accents and broken pieces."""
    size, strength = chains.size, chains.lengths * chains.size
    i, j = meeting(grown(chains.boxes, 1.2 * size, 0.3 * size), boxes[chains.members])
    j = chains.chain[j]
    across, down = shared(chains.boxes[i], chains.boxes[j])
    within = (across > 0.7 * widths(chains.boxes)[i]) & (down > 0.5 * heights(chains.boxes)[i])
    mark = (chains.lengths[i] <= 2) & (size[i] < 0.8 * size[j]) & (size[j] < 5 * size[i])
    mark &= (abs(chains.left[i, 3] - chains.left[j, 3]) > 0.15 * size[i]) | (size[i] < 0.6 * size[j])  # no short word
    mark &= (heights(chains.boxes)[i] < 0.8 * body) | (chains.lengths[j] > 2)  # nor a plain letter beside one long one
    return flags(len(chains), i[(strength[j] > strength[i]) & (within | mark)])


def chain_joins(chains: Chains, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of chains, left and right, each of which is the other's nearest on its level."""
    left, right = chains.left, chains.right
    i, j = meeting(np.column_stack([right[:, 2], right[:, 1], right[:, 2] + reach, right[:, 3]]), left)
    a, b = right[i], left[j]
    across, down = shared(a, b)
    lower, higher = np.minimum(heights(a), heights(b)), np.maximum(heights(a), heights(b))
    good = (b[:, 0] > a[:, 0]) & (b[:, 2] > a[:, 2]) & (down > 0.5 * lower) & (higher < 2.8 * lower)
    good &= (-across < 1.5 * lower) | (np.minimum(widths(a) / heights(a), widths(b) / heights(b)) > 0.25)  # no slivers
    i, j, cost = i[good], j[good], -across[good]
    chosen = np.intersect1d(cheapest(i, cost), cheapest(j, cost))
    return i[chosen], j[chosen]


def unwalled(a: np.ndarray, b: np.ndarray, walls: np.ndarray) -> np.ndarray:
    """For which pairs of boxes, left and right, no wall stands between."""
    (first, middle), last = centres(a), centres(b)[0]
    start, end = np.maximum(first, a[:, 2] - heights(a) / 2), np.minimum(last, b[:, 0] + heights(b) / 2)
    gaps = np.column_stack([np.minimum(start, end), middle, np.maximum(start, end), middle])
    return ~flags(len(a), meeting(gaps, walls)[0])
