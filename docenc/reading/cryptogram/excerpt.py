"""Some pages of a book as arrays: the glyphs in reading order, their sizes and gaps, and their shapes as images."""

from collections.abc import Sequence

import numpy as np

from docenc.document.model import Book, Glyph, Line, Page
from docenc.document.outline import Outline
from docenc.font.raster import flatten, rasterise
from docenc.letters.descriptor import X_HEIGHT, Image, overlay

_CAPITAL_HEIGHT = 1.48
"""In x-heights."""
_LARGEST_IMAGE = 12 * X_HEIGHT


def _bounds(outline: Outline) -> np.ndarray:
    """As `Outline.bounds`, but roughly, and far quicker."""
    points = flatten(outline, 2)[:, :2]
    return np.append(points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros(4)


def _line_size(tops: np.ndarray, body: float) -> float:
    """A line's x-height, from the heights of its letters."""
    if len(tops) == 0:
        return body
    tops = np.sort(tops)
    tops = tops[tops > 0.5 * tops[int(0.75 * len(tops))]]
    if len(tops) == 0:
        return body
    low, middle, high = tops[[int(share * len(tops)) for share in (0.2, 0.5, 0.9)]]
    if high > 1.22 * low:
        size = float(np.median(tops[tops < 1.15 * low]))
    elif len(tops) < 3 and 0.9 * body < middle < 1.7 * body or 0.92 * body < middle < 1.08 * body:
        size = body
    else:  # all of a height: capitals or digits
        size = middle / _CAPITAL_HEIGHT
    return body if abs(size / body - 1) < 0.07 or size < 0.45 * body else size


class Sheets:
    """Some pages' glyphs in reading order, with their measures as arrays, and a shape for each prototype in them."""

    def __init__(self, book: Book, pages: Sequence[Page]) -> None:
        self.book, self.backwards = book, book.direction == "rtl"
        self.lines: list[Line] = []
        self.glyphs: list[Glyph] = []
        self.page_starts, line_starts, word_starts, block_starts = [0], [], [], []
        for page in pages:
            for block in page.blocks:
                block_starts.append(len(self.glyphs))
                for line in block.lines if block.role != "noise" else ():
                    self.lines.append(line)
                    line_starts.append(len(self.glyphs))
                    for word in line.words:
                        word_starts.append(len(self.glyphs))
                        self.glyphs += word
            self.page_starts.append(len(self.glyphs))
        count = len(self.glyphs)
        self.line_starts = np.array([*line_starts, count])
        self.starts_word, self.starts_line, self.starts_block = (
            np.isin(np.arange(count + 1), [*starts, count]) for starts in (word_starts, line_starts, block_starts)
        )
        self.prototypes, self.shape = np.unique([glyph.prototype for glyph in self.glyphs], return_inverse=True)
        self.uses = np.bincount(self.shape)
        unit = book.metrics.units_per_pixel
        self.x, self.y = (np.array([[glyph.x, glyph.y] for glyph in self.glyphs], float) * unit).T
        bounds = np.array([_bounds(book.prototypes[index].outline) for index in self.prototypes], float)
        self._measure(bounds[self.shape])
        self.images = [self._image(shape, bounds[shape]) for shape in range(len(self.prototypes))]

    def _measure(self, bounds: np.ndarray) -> None:
        """Each shape's x-height, which is that of most of its lines, and the gap before each glyph."""
        left, bottom, right, top = bounds.T
        self.heights = top
        letters = top - bottom > 0.5 * np.median(top - bottom)
        body = max(float(np.quantile(top[letters], 0.3)) if letters.any() else 0.0, 1.0)
        sizes = np.empty(len(top))
        self.gaps = np.zeros(len(top) + 1)
        for start, stop in zip(self.line_starts, self.line_starts[1:]):
            line = slice(start, stop)
            sizes[line] = _line_size(top[line][letters[line]], body)
            near, far = self.x[line] + left[line], self.x[line] + right[line]
            near, far = (-far, -near) if self.backwards else (near, far)
            self.gaps[start + 1 : stop] = (near[1:] - np.maximum.accumulate(far)[:-1]) / sizes[start]
        middle = np.cumsum(self.uses) - (self.uses + 1) // 2
        self.sizes = sizes[np.lexsort((sizes, self.shape))][middle]

    def _image(self, shape: int, bounds: np.ndarray) -> Image:
        extent = max(bounds[2] - bounds[0], bounds[3] - bounds[1], 1.0)
        scale = min(X_HEIGHT / self.sizes[shape], _LARGEST_IMAGE / extent)
        return Image(*rasterise(self.book.prototypes[self.prototypes[shape]].outline, scale))

    def union(self, start: int, stop: int) -> Image:
        """Neighbouring glyphs drawn as one shape, on the baseline of the largest."""
        shapes = self.shape[start:stop]
        main = max(range(start, stop), key=lambda glyph: self.images[self.shape[glyph]].pixels.size)
        size = self.sizes[self.shape[main]]
        parts = []
        for glyph, shape in enumerate(shapes, start):
            image = self.images[shape]
            if abs(self.sizes[shape] / size - 1) > 0.05 and self.sizes[shape] < 2 * size:
                image = Image(*rasterise(self.book.prototypes[self.prototypes[shape]].outline, X_HEIGHT / size))
            dx, dy = (round((axis[glyph] - axis[main]) * X_HEIGHT / size) for axis in (self.x, self.y))
            parts.append(Image(image.pixels, image.left + dx, image.top + max(-3 * X_HEIGHT, min(dy, 3 * X_HEIGHT))))
        return overlay(parts)

    def space_odds(self) -> np.ndarray:
        """The odds of a space before each glyph, from the layout's opinion and the gap beside the line's others."""
        odds = np.empty(len(self.gaps))
        inside = ~self.starts_line
        tight = np.median(self.gaps[inside & ~self.starts_word]) if (inside & ~self.starts_word).any() else 0.1
        usual = np.median(self.gaps[inside & self.starts_word]) if (inside & self.starts_word).any() else 0.8
        for start, stop in zip(self.line_starts, self.line_starts[1:]):
            gaps, spaces = self.gaps[start + 1 : stop], self.starts_word[start + 1 : stop]
            wide = min(float(np.median([*gaps[spaces], usual])), 1.3 * usual)
            share = (gaps - tight) / max(wide - tight, 0.15)
            if len(gaps) > 2 and (spread := float(np.median(gaps))) > tight + 0.25:  # letter-spaced, or a table
                share = np.where(gaps < min(1.4 * spread, 1.6), np.minimum(share, 0.15), share)
            odds[start + 1 : stop] = np.exp(np.clip(14 * (share - 0.45) + np.where(spaces, 1.5, -1.5), -12, 12))
        odds[self.starts_line] = 300.0
        odds[self.starts_block] = 1e9
        return odds
