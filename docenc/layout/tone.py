"""What a grey or colour scan adds: coloured ink, and pictures too pale to show as ink."""

import cv2
import numpy as np

from docenc.layout.geometry import quantiles
from docenc.layout.pieces import Pieces

LUMA = np.array([0.299, 0.587, 0.114])
VIVID = 48  # ink is coloured if its hue is so far from the page's ordinary ink, of 255
DARKEST_PAPER = 205
LIGHTEST_INK = 100  # as grey: coloured type must stay dark when it is printed or thresholded
COLOUR_STEP = 51  # six levels a channel, so that the rubrics of a book share a few colours


def ink_colours(tone: np.ndarray | None, pieces: Pieces, glyph: np.ndarray, count: int) -> np.ndarray:
    """0xRRGGBB for each glyph in coloured ink, else 0. A page has one colour for each sixth of the circle of hues."""
    colours = np.zeros(count, np.int32)
    if tone is None or tone.ndim == 2 or not count:
        return colours
    owner = glyph[pieces.components.owner]
    y, first, last = pieces.components.runs[owner >= 0].T
    samples, owner, weight = tone[y, (first + last - 1) // 2], owner[owner >= 0], (last - first).astype(np.float64)
    mean = np.column_stack([np.bincount(owner, samples[:, k] * weight, count) for k in range(3)])
    mean /= np.bincount(owner, weight, count)[:, None]
    chroma = mean - mean.mean(1, keepdims=True)
    # Ordinary ink is often brown. The least vivid glyphs show how brown, unless the whole page is in colour.
    strength = np.ptp(chroma, axis=1)
    ordinary = np.median(chroma[strength <= np.quantile(strength, 0.6)], axis=0)
    chroma -= ordinary * (np.ptp(ordinary) < 1.5 * VIVID)
    vivid = np.flatnonzero(np.ptp(chroma, axis=1) > VIVID)
    red, green, blue = chroma[vivid].T
    hue = np.round(np.arctan2(3**0.5 * (green - blue), 2 * red - green - blue) * 3 / np.pi).astype(np.int64) % 6
    palette = np.column_stack([quantiles(mean[vivid, k], hue, 6) for k in range(3)])[hue]
    palette *= np.minimum(1, LIGHTEST_INK / np.maximum(palette @ LUMA, 1))[:, None]
    colours[vivid] = (np.round(palette / COLOUR_STEP) * COLOUR_STEP) @ [1 << 16, 1 << 8, 1]
    return colours


def shaded_areas(tone: np.ndarray | None, pieces: Pieces) -> np.ndarray:
    """Upright boxes of the areas, clear of the scan's edge, in which no paper shows for several letters' height."""
    if tone is None:
        return np.zeros((0, 4))
    step = max(2, int(pieces.size / 3))
    sample = np.ascontiguousarray(tone[::step, ::step])
    grey = sample if sample.ndim == 2 else cv2.cvtColor(sample, cv2.COLOR_RGB2GRAY)
    shaded = cv2.morphologyEx((grey < DARKEST_PAPER).view(np.uint8), cv2.MORPH_OPEN, np.ones((7, 7), np.uint8))
    x, y, width, height, area = cv2.connectedComponentsWithStats(shaded)[2][1:].T
    clear = (np.minimum(x, y) > 0) & (x + width < grey.shape[1]) & (y + height < grey.shape[0]) & (area > 20**2)
    a, b, c, d, e, f = pieces.matrix
    xs = step * np.array([x, x, x + width, x + width])[:, clear] - e
    ys = step * np.array([y, y + height, y, y + height])[:, clear] - f
    u, v = a * xs + b * ys, c * xs + d * ys
    return np.column_stack([u.min(0), v.min(0), u.max(0), v.max(0)])
