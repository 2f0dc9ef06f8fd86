"""How alike two runs of glyphs look, and which glyphs are punctuation, in a book that nobody has read."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from docenc.document.model import Glyph, Line
from docenc.font.raster import fill, rasterise
from docenc.letters.strips import HEIGHT, MARGIN, STRIDE, X_HEIGHT, features, make_strip
from docenc.reading.search.words import Words

Run = tuple[tuple[int, int], ...]
"""Glyphs side by side: each one's prototype, and its distance from the first."""

WELL_FILLED = 5
_MODELS = 400
_WINDOW = 7
"""Frames, about a letter's width. Runs are as far apart as their least alike window, however long they are."""
_HEIGHT_WEIGHT = 0.1


def run_of(glyphs: Sequence[Glyph]) -> Run:
    return tuple((glyph.prototype, glyph.x - glyphs[0].x) for glyph in glyphs)


class Shapes:
    """Pictures are drawn only when asked for, and kept."""

    def __init__(self, words: Words) -> None:
        self._book = book = words.book
        self.counts = Counter(glyph.prototype for glyph in words.glyphs)
        bounds = [prototype.outline.bounds for prototype in book.prototypes]
        self.bounds = np.array(bounds, float).reshape(-1, 4) / max(book.metrics.x_height, 1)
        """Left, bottom, right and top of each prototype, in x-heights."""
        groups = [book.prototypes[glyph.prototype].group for glyph in words.glyphs]
        self._group_counts = Counter(groups)
        self._followed = Counter(group for word in words.spans for group in groups[word.start : max(word.end - 2, 0)])
        self._looks: dict[tuple[Run, float], tuple[np.ndarray, float]] = {}
        self._nearest: dict[int, tuple[int, float]] = {}
        self._marks: dict[int, bool] = {}

    def distance(self, one: Run, other: Run, scale: float = 1.0) -> float:
        """0 for the same picture, and about 1 for unrelated ones. The other is enlarged by `scale` first."""
        looks = self._look(one, 1.0), self._look(other, scale)
        (wide, height), (narrow, other_height) = sorted(looks, key=lambda look: -len(look[0]))
        difference, start = wide.copy(), (len(wide) - len(narrow)) // 2
        difference[start : start + len(narrow)] -= narrow
        window = np.ones(_WINDOW)
        apart = np.convolve(np.einsum("ij,ij->i", difference, difference), window).max()
        ink = np.convolve(np.einsum("ij,ij->i", wide, wide), window).max()
        return float(np.sqrt(apart / (ink + 1e-6)) + _HEIGHT_WEIGHT * max(abs(height - other_height) - 1.5, 0))

    def _look(self, run: Run, scale: float) -> tuple[np.ndarray, float]:
        """An even number of frames, centred on the ink, and the height of that centre."""
        if (run, scale) not in self._looks:
            strip = make_strip(self._book, Line([[Glyph(prototype, x, 0) for prototype, x in run]]))
            edges = strip.edges.astype(np.float64) * scale
            ink, left, top = fill(edges, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
            total = max(ink.sum(), 1)
            x = left + ink.sum(0) @ np.arange(ink.shape[1]) / total
            y = top + ink.sum(1) @ np.arange(ink.shape[0]) / total
            half = int(max(x - left, left + ink.shape[1] - x) + MARGIN / 2) // STRIDE * STRIDE + STRIDE
            ink, left, top = fill(edges, 1.0, 0.0, 0.0, 1.0, half - x, HEIGHT / 2 - y)
            part = ink[max(-top, 0) : HEIGHT - top, : 2 * half - left]
            canvas = np.zeros((HEIGHT, 2 * half), np.float32)
            canvas[max(top, 0) :, left:][: part.shape[0], : part.shape[1]] = part / 255
            self._looks[run, scale] = features(canvas), y
        return self._looks[run, scale]

    @cached_property
    def _models(self) -> np.ndarray:
        return np.array([index for index, count in self.counts.most_common(_MODELS) if count >= WELL_FILLED], int)

    def nearest_model(self, prototype: int) -> tuple[int, float]:
        """The well-filled prototype that this one looks most like, which may be itself, and its distance."""
        if prototype not in self._nearest:
            if self.counts[prototype] >= WELL_FILLED:
                return prototype, 0.0
            sizes = self.bounds[self._models] - self.bounds[prototype]
            near = (np.abs(sizes[:, 2] - sizes[:, 0]) < 0.3) & (np.abs(sizes[:, 1::2]).max(1, initial=0) < 0.35)
            distances = {m: self.distance(((prototype, 0),), ((m, 0),)) for m in self._models[near].tolist()}
            self._nearest[prototype] = min(distances.items(), key=lambda item: item[1], default=(prototype, np.inf))
        return self._nearest[prototype]

    def is_dash(self, prototype: int) -> bool:
        left, bottom, right, top = self.bounds[prototype]
        return bool(top - bottom < 0.35 and right - left > 1.5 * (top - bottom) and bottom > 0.15 and top < 0.9)

    def is_mark(self, prototype: int) -> bool:
        """Whether a glyph at a word's edge is punctuation: it is off the small letters' band, or it is in two
        parts on that band and seldom comes before the end of a word."""
        if prototype not in self._marks:
            shape = self._book.prototypes[prototype]
            left, bottom, right, top = self.bounds[prototype]
            mark = top < 0.6 or bottom > 0.4 or top - bottom < 0.5
            mark = mark and (top - bottom < 0.4 or right - left < 0.6 or bottom > 0.7)
            count = self._group_counts[shape.group]
            if not mark and right - left < 0.85 and self._followed[shape.group] <= count / 4:
                ink, _, first_row = rasterise(shape.outline, X_HEIGHT / max(self._book.metrics.x_height, 1))
                heights = -(first_row + np.flatnonzero(ink.max(1) < 30) + 0.5) / X_HEIGHT
                mark = np.any((heights > max(bottom, 0) + 0.1) & (heights < min(top - 0.1, 0.75)))
            self._marks[prototype] = bool(mark)
        return self._marks[prototype]
