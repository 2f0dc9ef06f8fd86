"""Which way a book's lines run, by the print alone."""

import numpy as np

from docenc.document.model import Book, Direction
from docenc.layout.arrays import Setting

DOUBTED = (
    "the print does not show which way the lines run, so they are taken from the left; "
    "`label` or `decode --lang` settles it, as does `encode --direction`"
)
"""What to say while `Book.direction_doubted`."""
FEWEST_LINES = 10
"""Of a shorter text nobody expects the direction to be known."""
_FLUSH = 1
_SHORT = 6
"""In x-heights: how nearly two lines agree at one end, and how much they differ at the other."""
_BY_LINES = 2
"""The weight of a line's end beside a word's: in some scripts many a letter or dot looks like a stop."""
_CHANCE = 3


def printed_direction(book: Book, setting: Setting, begins: np.ndarray) -> Direction | None:
    """Stops follow their words, and short lines keep to the side on which lines begin. None if that does not tell."""
    ends, stops = np.append(begins[1:], True), setting.stops
    by_words = np.array([(stops & ends & ~begins).sum(), (stops & begins & ~ends).sum()])
    by_lines = np.array([stops[setting.starts[1:] - 1].sum(), stops[setting.starts[:-1]].sum()])
    boxes, size = setting.line_boxes(), setting.size[1:]
    blocks = [block for page in book.pages for block in page.blocks if block.role != "noise"]
    together = np.diff(np.repeat(np.arange(len(blocks)), [len(block.lines) for block in blocks])) == 0
    left, right = (abs(np.diff(boxes[:, side]))[together] / size[together] for side in (0, 2))
    by_margins = np.array([((left < _FLUSH) & (right > _SHORT)).sum(), ((right < _FLUSH) & (left > _SHORT)).sum()])
    forwards, backwards = by_words + _BY_LINES * (by_lines + by_margins)
    if backwards > 2 * forwards + _BY_LINES * _CHANCE:
        return "rtl"
    return "ltr" if forwards > 1.5 * backwards + _CHANCE else None
