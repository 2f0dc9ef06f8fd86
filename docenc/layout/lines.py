"""Lines of letters, each with a smooth baseline and an x-height.

The baseline is a robust local linear regression (LOWESS, with Tukey's biweight) on the letters' feet.
"""

from dataclasses import dataclass

import numpy as np

from docenc.geometry.boxes import centres, group_boxes, heights, most, quantiles, renumbered

STRIDE = 1e6  # wider than any page: line * STRIDE + x sorts by line, then by x
WINDOW = np.arange(-12, 13)  # the letters, either side, that have a say in the baseline at a letter

# In letter heights, unless another unit is given.
OUTER = 5  # letters at each end of the window that have no say in the first guess
FIRST_GUESS = 0.42  # the quantile of the feet taken for it
HALF_WEIGHT = 9  # a letter so far away counts half
TOLERANCES = (0.25, 0.16)  # in each round, a foot farther than this from the baseline is a descender's
STIFFNESS = 30  # added to the sum of squared offsets, so that a few letters give no slope
LOWEST = 0.5  # the least height that is counted
SHORT_LETTERS = 0.3  # the quantile of the heights that is the x-height
STRAIGHT_PIXELS = 0.5  # a baseline so near a straight line becomes that line
STRAIGHT = 0.02  # letter heights that are added to those pixels
LEVEL_PIXELS = 0.4  # a baseline so near a level line becomes that line
LEVEL = 0.01  # letter heights that are added to those pixels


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
    spined: bool = False
    """They were found by the stroke that their letters share (see `spines`), and not by the letters' feet."""

    def __len__(self) -> int:
        return len(self.size)

    def baseline(self, line: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The height of these lines' baselines at these places. Past its ends a line runs level."""
        if not len(line):
            return np.zeros(0)
        first, last = self.x[np.searchsorted(self.line, line)], self.x[np.searchsorted(self.line, line, "right") - 1]
        return np.interp(line * STRIDE + x.clip(first, last), self.line * STRIDE + self.x, self.y)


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
    ranked = np.sort(np.where(inside, feet[near], np.inf)[:, OUTER:-OUTER], axis=1)
    y = ranked[np.arange(len(x)), (FIRST_GUESS * inside[:, OUTER:-OUTER].sum(1)).astype(np.int64)]
    offset = ((x[near] - x[:, None]) / rough[:, None]).astype(np.float32)
    closeness = inside / (1 + (offset / HALF_WEIGHT) ** 2)
    rise = (feet[near] - feet[:, None]).astype(np.float32)
    for tolerance in TOLERANCES:
        trust = (1 - ((feet - y) / (tolerance * rough + 1)) ** 2).clip(1e-3, None) ** 2
        weight = closeness * trust.astype(np.float32)[near]
        lever = weight * offset
        s0, s1, s2 = weight.sum(1), lever.sum(1), np.einsum("ij,ij->i", lever, offset) + STIFFNESS
        t0, t1 = np.einsum("ij,ij->i", weight, rise), np.einsum("ij,ij->i", lever, rise)
        y = feet + (s2 * t0 - s1 * t1) / (s0 * s2 - s1 * s1)
    y = _straightened(x, y, line, count, rough)
    size = quantiles(np.maximum(y - boxes[members, 1], LOWEST * rough), line, count, SHORT_LETTERS)
    bands = group_boxes(np.column_stack([boxes[members, 0], y - size[line], boxes[members, 2], y]), line, count)
    return Lines(members, line, x, y, size, bands)


def _straightened(x: np.ndarray, y: np.ndarray, line: np.ndarray, count: int, size: np.ndarray) -> np.ndarray:
    """Make level, or else straight, each baseline that is nearly so: every step in one costs bytes."""
    members = np.bincount(line, minlength=count)
    dx, dy = (values - (np.bincount(line, values, count) / members)[line] for values in (x, y))
    slope = np.bincount(line, dx * dy, count) / (np.bincount(line, dx * dx, count) + 1)
    result = y
    for error, slack in ((dy - slope[line] * dx, STRAIGHT_PIXELS + STRAIGHT * size), (dy, LEVEL_PIXELS + LEVEL * size)):
        result = np.where(most(abs(error) - slack, line, count)[line] < 0, y - error, result)
    return result
