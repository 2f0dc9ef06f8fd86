"""A book's text as flat arrays, so that its spacing can be studied in bulk."""

from dataclasses import dataclass

import numpy as np

from docenc.document.model import Book, Glyph, Line
from docenc.geometry.boxes import group_boxes, heights, quantiles, widths

X_HEIGHT = 0.68  # of the height of capitals, in most faces


@dataclass(slots=True)
class Setting:
    """Every glyph of the text, line by line, and in a line from the left. Lengths are pixels of the upright frame."""

    lines: list[Line]
    starts: np.ndarray
    """Where each line's glyphs begin, and where the last one's end."""
    glyphs: list[Glyph]
    line: np.ndarray
    prototype: np.ndarray
    group: np.ndarray
    contours: np.ndarray
    x: np.ndarray
    y: np.ndarray
    ink: np.ndarray
    """Each glyph's box, with its baseline at y = 0."""
    size: np.ndarray
    """Each line's x-height. In a book of nothing but capitals or digits, their height."""
    capitals: np.ndarray
    """Which lines have letters of one height only."""

    @classmethod
    def of(cls, book: Book, mirrored: bool = False) -> "Setting":
        """`mirrored` says that the book's lines hold their glyphs from the right."""
        lines = [line for page in book.pages for line in page.lines() if line.words]
        rows = [line.glyphs()[:: -1 if mirrored else 1] for line in lines]
        glyphs = [glyph for row in rows for glyph in row]
        lengths = np.array([len(row) for row in rows], np.int64)
        line = np.repeat(np.arange(len(lines)), lengths)
        prototype = np.array([glyph.prototype for glyph in glyphs], np.int64)
        x, y = np.array([glyph.x for glyph in glyphs], np.int64), np.array([glyph.y for glyph in glyphs], np.int64)
        bounds = np.array([p.outline.bounds for p in book.prototypes], np.float64).reshape(-1, 4)
        ink = (bounds[:, [0, 3, 2, 1]] * [1, -1, 1, -1] / book.metrics.units_per_pixel)[prototype]
        ink[:, ::2] += x[:, None]
        group = np.array([p.group for p in book.prototypes], np.int64)[prototype]
        contours = np.array([p.outline.path.count("m") for p in book.prototypes], np.int64)[prototype]
        starts = np.append(0, np.cumsum(lengths))
        return cls(lines, starts, glyphs, line, prototype, group, contours, x, y, ink, *_sizes(ink, line, len(lines)))

    @property
    def shapes(self) -> np.ndarray:
        """Each glyph's box about its own left edge and baseline, in its line's size."""
        return (self.ink - self.ink[:, :1] * [1, 0, 1, 0]) / self.size[self.line, None]

    @property
    def marks(self) -> np.ndarray:
        """Which glyphs are too low or too high to be letters: stops, commas, dashes, quotes."""
        size = self.size[self.line]
        return (self.ink[:, 1] > -0.62 * size) | (self.ink[:, 3] < -0.28 * size)

    @property
    def stops(self) -> np.ndarray:
        """Which glyphs are full stops or commas."""
        size = self.size[self.line]
        return (self.ink[:, 1] > -0.5 * size) & (self.ink[:, 3] > -0.12 * size) & (widths(self.ink) < 0.55 * size)

    def line_boxes(self) -> np.ndarray:
        """Each line from end to end, and from its x-height to its baseline."""
        feet = quantiles(self.y, self.line, len(self.lines))
        boxes = group_boxes(self.ink, self.line, len(self.lines))
        boxes[:, 1], boxes[:, 3] = feet - self.size, feet
        return boxes


def _sizes(ink: np.ndarray, line: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The height of each line's lower letters, leaving out what is far lower than its tall ones; and if all are so."""
    tops = -ink[:, 1]
    tall = quantiles(tops, line, count, 0.85)
    letter = (tops > 0.45 * tall[line]) & (heights(ink) > 0.7 * tops)
    size = np.fmax(quantiles(tops[letter], line[letter], count, 0.25), np.fmax(tall / 3, 2))
    capitals = quantiles(tops[letter], line[letter], count, 0.9) < 1.15 * size
    body = np.median(size[line]) if count else 0
    return np.where(capitals, np.clip(body, X_HEIGHT * size, size), size), capitals
