"""The size of the type: of the body, of each line and of each prototype, from scanned glyphs or from a book."""

import numpy as np

from docenc.document.model import Book
from docenc.geometry.boxes import quantiles
from docenc.geometry.raster import flatten
from docenc.shapes.descriptor import bounds_of
from docenc.shapes.distance import MAX_SIZE
from docenc.shapes.glyphs import Glyphs

CAPITAL_HEIGHT = 1.48
"""In x-heights, in most faces."""
SAME_SIZE = 0.08
"""Of the body's x-height: a line that differs by less is set in the body's type."""
_SMALLEST = 0.45
"""Of the body's x-height: a line of anything smaller is one of specks or leaders."""
_SQUAT = 0.35, 0.75
"""In x-heights: from and up to this height, a glyph is a low letter."""
_BROAD = 0.5
"""In x-heights: a lower one on the baseline is no stop if it is this wide."""
_ASCENDING = 1.22
"""A line has both small and tall letters if the tall ones are this many times as high."""


def line_sizes(top: np.ndarray, bottom: np.ndarray, line: np.ndarray, lines: int) -> tuple[np.ndarray, float]:
    """Each line's x-height, and the body's, from each glyph's top and bottom above the baseline and its line.

    >>> top = np.array([10, 10, 15, 10, 10, 10, 20, 20, 30.0])
    >>> line_sizes(top, 0 * top, np.array([0, 0, 0, 0, 0, 0, 1, 1, 1]), 2)
    (array([10., 20.]), 10.0)
    """
    letters = top - bottom > 0.5 * np.median(top - bottom) if len(top) else np.zeros(0, bool)
    top, line = top[letters], line[letters]
    body = max(float(np.quantile(top, 0.3)) if len(top) else 0.0, 1.0)
    standing = top > 0.5 * quantiles(top, line, lines, 0.75)[line]
    top, line = top[standing], line[standing]
    low, middle, high = (quantiles(top, line, lines, share) for share in (0.2, 0.5, 0.9))
    small = top < 1.15 * low[line]
    ratio, few = middle / body, np.bincount(line, minlength=lines) < 3
    as_body = (abs(ratio - 1) < SAME_SIZE) | (few & (ratio > 0.9) & (ratio < 1.7))
    of_one_height = np.where(as_body, body, middle / CAPITAL_HEIGHT)
    sizes = np.where(high > _ASCENDING * low, quantiles(top[small], line[small], lines), of_one_height)
    return np.where((abs(sizes / body - 1) >= SAME_SIZE) & (sizes >= _SMALLEST * body), sizes, body), body


def prototype_sizes(bounds: np.ndarray, prototype: np.ndarray, line: np.ndarray) -> tuple[np.ndarray, float]:
    """Each prototype's x-height, and the body's, from their bounds and from each glyph's prototype and line.

    Lines that share prototypes are in one type, so a line that is too short to measure takes its size from others.
    """
    count, lines = len(bounds), int(line.max(initial=-1)) + 1
    of_line, body = line_sizes(bounds[prototype, 3], bounds[prototype, 1], line, lines)
    sizes = quantiles(of_line[line], prototype, count)
    tall = bounds[:, 3] - bounds[:, 1] > 0.7 * sizes
    shared = (tall & (np.bincount(prototype, minlength=count) >= 3))[prototype]
    by_others = quantiles(sizes[prototype[shared]], line[shared], lines)
    of_line = np.where(np.isnan(by_others), of_line, by_others)
    return np.nan_to_num(quantiles(of_line[line], prototype, count), nan=body), body


def book_sizes(book: Book) -> np.ndarray:
    """Each prototype's x-height, in font units."""
    bounds = np.array([bounds_of(flatten(shape.outline)) for shape in book.prototypes], float).reshape(-1, 4)
    lines = [line.glyphs() for page in book.pages for line in page.lines()]
    printed = np.array([(glyph.prototype, number) for number, line in enumerate(lines) for glyph in line], int)
    return prototype_sizes(bounds, *printed.T)[0] if len(printed) else np.full(len(bounds), book.metrics.x_height)


def type_size(glyphs: Glyphs) -> float:
    """About the body type's x-height, in pixels: the measure of everything else, as dpi tags often lie."""
    heights = glyphs.shape[glyphs.text, 0]
    if not len(heights):
        return 20.0
    letters = heights[heights >= 0.4 * np.percentile(heights, 85)]  # without stops, leaders and dashes
    return float(np.clip(np.percentile(letters, 30), 8, MAX_SIZE))


def strictness(glyphs: Glyphs, size: float) -> np.ndarray:
    """float64 (n,), up to 1: the share of the tolerance that each glyph gets. Small type differs by small details."""
    heights = glyphs.shape[:, 0].astype(float)
    letter = glyphs.text & (heights > 0.45 * size)
    lines = int(glyphs.line.max(initial=0)) + 1
    counts = np.bincount(glyphs.line[letter], minlength=lines)
    means = np.bincount(glyphs.line[letter], heights[letter], lines) / np.maximum(counts, 1)
    usual = np.median(means[glyphs.line[letter]]) if letter.any() else 1.0
    by_line = np.clip(means[glyphs.line] / (0.95 * usual), 0.6, 1.0)
    return np.where(glyphs.text, np.minimum(by_line, mark_strictness(glyphs, size)), 1.0)


def mark_strictness(glyphs: Glyphs, size: float) -> np.ndarray:
    """The same by a glyph's own size: a stop is not a comma with a short tail."""
    return np.clip(glyphs.shape.max(axis=1) / (0.6 * size), 0.35, 1.0)


def glyph_sizes(glyphs: Glyphs, size: float) -> np.ndarray:
    """The type size of each glyph's line, in pixels, where that of the body is `size`."""
    top = (glyphs.baseline - glyphs.corner[:, 1])[glyphs.text]
    lines = int(glyphs.line.max(initial=0)) + 1
    of_line, body = line_sizes(top, top - glyphs.shape[glyphs.text, 0], glyphs.line[glyphs.text], lines)
    return (size * of_line / body)[glyphs.line]


def squat_strictness(glyphs: Glyphs, size: float) -> np.ndarray:
    """The same for broad letters that are lower than the type size, as the medial ain and meem of Arabic are.

    Their details are as much smaller. Stops and commas are narrow, and hyphens and quotes are raised.
    """
    sizes = glyph_sizes(glyphs, size)
    height, width = glyphs.shape.T / sizes
    foot = (glyphs.baseline - glyphs.corner[:, 1]) / sizes - height
    low, high = _SQUAT
    letter = (height > low) & (width >= height) & (abs(foot) < low)
    stroke = (height <= low) & (width >= _BROAD) & (abs(foot) < low / 2)  # a join, or the teeth of a seen
    return np.where(glyphs.text & (height < high) & (letter | stroke), height.clip(low), 1.0)
