"""How a page's text lies: the size of its type, and the angle of its lines."""

import numpy as np

from docenc.layout.geometry import centres, cheapest, grown, heights, meeting, widths

SMALLEST_LETTER = 5  # pixels; nothing smaller can be read
SAMPLE = 4000  # letters enough to settle any angle
FEWEST_LETTERS = 8


def likely_letters(boxes: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """The indices of components that may be letters at any angle: not specks, slivers or the grain of a picture."""
    long, short = np.maximum(widths(boxes), heights(boxes)), np.minimum(widths(boxes), heights(boxes))
    fit = np.flatnonzero((long > SMALLEST_LETTER) & (short >= 2) & (long < 8 * short) & (areas >= 12))
    if not len(fit):
        return fit
    # Among letters there is a dot or a speck here and there. In a halftone, small dots crowd around each clump.
    small = long <= SMALLEST_LETTER
    x, y = ((centre // 32).astype(np.int64) for centre in centres(boxes))
    cell = y * (x.max() + 1) + x
    fit = fit[np.bincount(cell, small)[cell[fit]] < 6]
    if not len(fit):
        return fit
    ordered = np.sort(long[fit])
    weight = np.cumsum(np.minimum(ordered, 4 * ordered[len(ordered) * 3 // 4]))
    typical = ordered[np.searchsorted(weight, weight[-1] / 2)]
    return fit[(long[fit] > 0.5 * typical) & (long[fit] < 3 * typical)]


def rough_angle(boxes: np.ndarray) -> float:
    """The way from a letter to its nearest neighbour, on the whole, in degrees from -45 to 135."""
    if len(boxes) < FEWEST_LETTERS:
        return 0.0
    x, y = centres(boxes)
    long = np.maximum(widths(boxes), heights(boxes))
    asked = np.arange(0, len(boxes), len(boxes) // 600 + 1)
    i, j = meeting(grown(boxes[asked], long[asked] / 2, long[asked] / 2), boxes)
    i = asked[i]
    distance = np.hypot(x[j] - x[i], y[j] - y[i])
    apart = distance > 0.3 * long[i]
    i, j = i[apart], j[apart]
    nearest = cheapest(i, distance[apart])
    if len(nearest) < FEWEST_LETTERS:
        return 0.0
    ways = np.arctan2(y[j] - y[i], x[j] - x[i])[nearest]
    mean = np.exp(2j * ways).mean()
    if abs(mean) < max(0.3, 2 / len(ways) ** 0.5):  # no way is preferred: a picture, or dirt
        return 0.0
    return float((np.degrees(np.angle(mean)) / 2 + 45) % 180 - 45)


def sharpest_angle(x: np.ndarray, y: np.ndarray, angles: np.ndarray, tolerance: float) -> float:
    """Of these angles, the one along which the points line up best, to about the tolerance."""
    step = len(x) // SAMPLE + 1
    turns = np.radians(angles)[:, None]
    level = (y[::step] * np.cos(turns) - x[::step] * np.sin(turns)) * (2 / tolerance)
    bins = (level - level.min()).astype(np.int64)
    span = int(bins.max()) + 5
    counts = np.bincount((bins + 2 + span * np.arange(len(angles))[:, None]).ravel(), minlength=span * len(angles))
    smooth = np.convolve(counts.astype(np.float64), [1.0, 2, 3, 2, 1], "same").reshape(len(angles), span)
    score = (smooth**2).sum(1)
    return float(angles[score >= 0.999 * score.max()].mean())


def text_angle(boxes: np.ndarray) -> float:
    """The angle of the lines that these letters make, to a fraction of a degree, but perhaps upside down."""
    if len(boxes) < FEWEST_LETTERS:
        return 0.0
    size = float(np.median(np.maximum(widths(boxes), heights(boxes))))
    rough = round(rough_angle(boxes))
    angle = sharpest_angle(*centres(boxes), rough + np.arange(-10, 10.1, 0.5), size / 4)
    return angle
