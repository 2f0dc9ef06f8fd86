"""Chains: letters that stand side by side at any scale, as in a word. Joined end to end they make lines."""

from dataclasses import dataclass

import numpy as np

from docenc.geometry.boxes import (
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

# In heights of the letters concerned, unless another unit is given.
END = 6  # the length of a chain's end, which sets its level there
SHORT_WORD = 4  # letters: in so short a word, quotes could outvote them
QUOTE = 0.62  # of its tallest letter: a lower piece is a quote
HEAD_QUANTILE = 0.6  # of the heads: past the ascenders
FOOT_QUANTILE = 0.4  # of the feet: short of the descenders
LETTER_GAP = 0.8  # the widest gap within a word
LEVEL = 0.2  # neighbours agree so well at head or foot
SIDE_BY_SIDE = 0.6  # the share of their height that neighbours have in common
TALLER = 2  # the greatest ratio of their heights
ON_BASELINE = 0.08  # the step from foot to foot along a baseline
STEADY = 0.45  # the share of a word's steps that are so small
WORD = 3  # letters: fewer may be level by chance
SPARSEST = 0.6  # the least sum of a word's letters' widths, over its own
DENSEST = 1.3  # the greatest
NARROWEST = 0.45  # a word's mean letter is wider; hatching is not
TWO_LINES = 2.2  # no letter of one line is so tall
BRIDGE_REACH = 3  # how far from such a piece its lines may begin
FULL_LETTER = 0.7  # anything lower is a mark, and tells no line
BETWEEN_LINES = 0.3  # the least white between two lines
MARK_BESIDE = 1.2  # how far from its word's end a mark lies
MARK_OVER = 0.3  # and how far over or under it
WITHIN_ACROSS = 0.7  # the share of a broken piece's width that lies in its word's box
WITHIN_DOWN = 0.5  # the share of its height
MARK = 0.8  # a mark's greatest height over its word's
SMALLEST_MARK = 5  # a word's greatest height over its mark's
OFF_BASELINE = 0.15  # a mark stands so far off the baseline
SURE_MARK = 0.6  # unless it is as low as this
SAME_ROW = 0.5  # the share of their height that the words of a row have in common
MIXED_SIZES = 2.8  # the greatest ratio of their heights
WORD_GAP = 1.5  # the widest gap over which a sliver is joined
SLIVER = 0.25  # its width over its height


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
        ends, reach, lengths = [], END * size[chain], np.bincount(chain, minlength=count)
        for near in (boxes[:, 0] < whole[chain, 0] + reach, boxes[:, 2] > whole[chain, 2] - reach):
            tallest = most(heights(boxes)[near], chain[near], count)[chain]
            near &= (lengths[chain] > SHORT_WORD) | (
                heights(boxes) > QUOTE * tallest
            )  # quotes must not outvote a short word
            head = quantiles(boxes[near, 1], chain[near], count, HEAD_QUANTILE)
            foot = quantiles(boxes[near, 3], chain[near], count, FOOT_QUANTILE)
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
    i, j = meeting(np.column_stack([boxes[:, 2], boxes[:, 1], boxes[:, 2] + LETTER_GAP * tall, boxes[:, 3]]), boxes)
    a, b = boxes[i], boxes[j]
    across, down = shared(a, b)
    lower = np.minimum(tall[i], tall[j])
    level = np.minimum(abs(a[:, 1] - b[:, 1]), abs(a[:, 3] - b[:, 3])) <= LEVEL * lower + 1
    good = (
        level
        & (down > SIDE_BY_SIDE * lower)
        & (np.maximum(tall[i], tall[j]) < TALLER * lower)
        & (-across < LETTER_GAP * lower)
    )
    return i[good & (i != j)], j[good & (i != j)]


def regular(boxes: np.ndarray, chain: np.ndarray) -> np.ndarray:
    """Which chains look like words: three letters or more, in a row and not in a heap, most on one baseline."""
    lengths = np.bincount(chain)
    count = len(lengths)
    size, whole = quantiles(heights(boxes), chain, count), group_boxes(boxes, chain, count)
    order = np.lexsort((boxes[:, 0], chain))
    level = (np.diff(chain[order]) == 0) & (abs(np.diff(boxes[order, 3])) <= ON_BASELINE * size[chain[order][1:]] + 1)
    steady = np.bincount(chain[order][1:], level, count) >= STEADY * (lengths - 1)
    filled = np.bincount(chain, widths(boxes), count) / np.maximum(widths(whole), 1)
    return (
        (lengths >= WORD)
        & steady
        & (filled > SPARSEST)
        & (filled < DENSEST)
        & (widths(whole) > NARROWEST * lengths * size)
    )


def bridges(boxes: np.ndarray, size: float) -> np.ndarray:
    """Which of these stand beside two lines at once: drop capitals, braces, and letters that touch the next line's."""
    tall = heights(boxes)
    asked = np.flatnonzero(tall > TWO_LINES * size)
    i, j = meeting(grown(boxes[asked], BRIDGE_REACH * size + LETTER_GAP * tall[asked], 0), boxes)
    beside = (shared(boxes[asked[i]], boxes[j])[1] > SIDE_BY_SIDE * tall[j]) & (tall[j] > FULL_LETTER * size)
    i, j = i[beside], j[beside]
    return flags(
        len(boxes), asked[most(boxes[j, 1], i, len(asked)) > least(boxes[j, 3], i, len(asked)) + BETWEEN_LINES * size]
    )


def overshadowed(boxes: np.ndarray, chains: Chains, body: float) -> np.ndarray:
    """Which chains lie on a stronger one's line: its commas, quotes, accents and broken pieces."""
    size, strength = chains.size, chains.lengths * chains.size
    i, j = meeting(grown(chains.boxes, MARK_BESIDE * size, MARK_OVER * size), boxes[chains.members])
    j = chains.chain[j]
    across, down = shared(chains.boxes[i], chains.boxes[j])
    within = (across > WITHIN_ACROSS * widths(chains.boxes)[i]) & (down > WITHIN_DOWN * heights(chains.boxes)[i])
    mark = (chains.lengths[i] <= 2) & (size[i] < MARK * size[j]) & (size[j] < SMALLEST_MARK * size[i])
    mark &= (abs(chains.left[i, 3] - chains.left[j, 3]) > OFF_BASELINE * size[i]) | (
        size[i] < SURE_MARK * size[j]
    )  # no short word
    mark &= (heights(chains.boxes)[i] < MARK * body) | (chains.lengths[j] > 2)  # nor a plain letter beside one long one
    return flags(len(chains), i[(strength[j] > strength[i]) & (within | mark)])


def chain_joins(chains: Chains, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of chains, left and right, each of which is the other's nearest on its level."""
    left, right = chains.left, chains.right
    i, j = meeting(np.column_stack([right[:, 2], right[:, 1], right[:, 2] + reach, right[:, 3]]), left)
    a, b = right[i], left[j]
    across, down = shared(a, b)
    lower, higher = np.minimum(heights(a), heights(b)), np.maximum(heights(a), heights(b))
    good = (b[:, 0] > a[:, 0]) & (b[:, 2] > a[:, 2]) & (down > SAME_ROW * lower) & (higher < MIXED_SIZES * lower)
    good &= (-across < WORD_GAP * lower) | (
        np.minimum(widths(a) / heights(a), widths(b) / heights(b)) > SLIVER
    )  # no slivers
    i, j, cost = i[good], j[good], -across[good]
    chosen = np.intersect1d(cheapest(i, cost), cheapest(j, cost))
    return i[chosen], j[chosen]


def unwalled(a: np.ndarray, b: np.ndarray, walls: np.ndarray) -> np.ndarray:
    """For which pairs of boxes, left and right, no wall stands between."""
    (first, middle), last = centres(a), centres(b)[0]
    start, end = np.maximum(first, a[:, 2] - heights(a) / 2), np.minimum(last, b[:, 0] + heights(b) / 2)
    gaps = np.column_stack([np.minimum(start, end), middle, np.maximum(start, end), middle])
    return ~flags(len(a), meeting(gaps, walls)[0])
