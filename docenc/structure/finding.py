"""What only the whole book can tell: its words, its direction, its paragraphs and the roles of its blocks."""

import numpy as np

from docenc.document.model import Block, Book, Direction
from docenc.layout.arrays import Setting
from docenc.structure.paragraphs import mark_hyphens, mark_paragraphs
from docenc.structure.roles import assign_roles
from docenc.structure.rows import describe_rows
from docenc.structure.words import find_spaces


def find_structure(book: Book, direction: Direction | None = None) -> None:
    """Find the words, roles and paragraphs of a book whose lines each hold their glyphs from the left, in place.

    Without a `direction`, the print decides.
    """
    for page in book.pages:
        for block in page.blocks:
            block.lines = [line for line in block.lines if any(line.words)]
        page.items = [item for item in page.items if not isinstance(item, Block) or item.lines]
    setting = Setting.of(book)
    if not setting.lines:
        book.direction = direction or "ltr"
        return
    begins = find_spaces(setting)
    book.direction = direction or _direction(book, setting, begins)
    _split_words(setting, begins, book.direction)
    mark_hyphens(setting, book.direction)
    rows = describe_rows(setting, begins, book.direction)
    assign_roles(book, rows)
    mark_paragraphs(book, rows)


def revise_structure(book: Book) -> None:
    """Look again at a book that has readings, in place."""
    for line in (line for page in book.pages for line in page.lines()):
        line.hyphenated &= len(line.words[-1]) > 1


def _direction(book: Book, setting: Setting, begins: np.ndarray) -> Direction:
    """Stops follow their words, and short lines keep to the side on which lines begin. Doubt means left to right."""
    ends, stops = np.append(begins[1:], True), setting.stops
    by_stops = int((stops & ends & ~begins).sum()), int((stops & begins & ~ends).sum())
    boxes, size = setting.line_boxes(), setting.size[1:]
    block = np.array(
        [id(block) for page in book.pages for block in page.blocks if block.role != "noise" for _ in block.lines]
    )
    left, right = abs(np.diff(boxes[:, 0])) / size, abs(np.diff(boxes[:, 2])) / size
    together = block[1:] == block[:-1]
    by_margins = int((together & (left < 1) & (right > 6)).sum()), int((together & (right < 1) & (left > 6)).sum())
    forwards, backwards = np.add(by_stops, by_margins)
    return "rtl" if backwards > 2 * forwards + 3 else "ltr"


def _split_words(setting: Setting, begins: np.ndarray, direction: Direction) -> None:
    first = np.flatnonzero(begins)
    edges = [*first.tolist(), len(begins)]
    words = [setting.glyphs[start:end] for start, end in zip(edges, edges[1:])]
    edges = np.searchsorted(first, setting.starts).tolist()
    for line, start, end in zip(setting.lines, edges, edges[1:]):
        line.words = words[start:end] if direction == "ltr" else [word[::-1] for word in words[start:end][::-1]]
