"""Vertical text: its em, and its paragraphs."""

from itertools import pairwise
from statistics import median

from docenc.document.model import Book, Line, Page

DESCENT = 0.12
"""In ems."""
SHORT = 1.3
"""In characters: a column that ends so far above its page's longest is short."""


def fit_square_em(book: Book) -> None:
    """Make the em the step from one character to the next, as it is in any font for such text."""
    metrics, boxes = book.metrics, [[book.box([glyph]) for glyph in line.glyphs()] for line in _sample(book)]
    steps = [(b[0] + b[2] - a[0] - a[2]) / 2 for row in boxes for a, b in pairwise(row)]
    metrics.units_per_em = max(round(median(steps or [0]) * metrics.units_per_pixel), metrics.x_height, 16)
    metrics.descent = round(DESCENT * metrics.units_per_em)
    metrics.ascent = metrics.units_per_em - metrics.descent


def _sample(book: Book) -> list[Line]:
    lines = [line for page in book.pages for line in page.lines()]
    return lines[:: len(lines) // 100 + 1]


def mark_column_paragraphs(book: Book, pages: list[Page]) -> None:
    """In those of the book's `pages`. A whole passage may be indented, so only a short column ends a paragraph."""
    open_pages, ended = set(map(id, pages)), True
    for page in book.pages:
        lines = page.lines()
        boxes = [book.box(line.glyphs()) for line in lines]
        foot = max((box[2] for box in boxes), default=0)
        size = max((box[3] - box[1] for box in boxes), default=0)
        for line, box in zip(lines, boxes):
            if id(page) in open_pages:
                line.starts_paragraph = ended
            ended = box[2] < foot - SHORT * size
