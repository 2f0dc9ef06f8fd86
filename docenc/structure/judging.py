"""What only the whole book can tell: its words, its direction, its paragraphs and the roles of its blocks."""

from collections.abc import Mapping

import numpy as np

from docenc.document.lines import number_lines
from docenc.document.model import Block, Book, Direction
from docenc.language.lexicon import language_code, language_lexicon
from docenc.layout.arrays import Setting
from docenc.structure.areas import order_from_the_right
from docenc.structure.hyphens import mark_compounds, mark_hyphens
from docenc.structure.margins import part_line_numbers
from docenc.structure.notices import part_cut_words
from docenc.structure.paragraphs import mark_paragraphs
from docenc.structure.roles import assign_roles
from docenc.structure.rows import Rows, describe_rows
from docenc.structure.words import find_spaces

LEXICON_SIZE = 100_000  # words: enough to tell a rare word from two common ones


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
    rows = describe_rows(book, setting, begins)
    for page in book.pages if book.direction == "rtl" else ():
        order_from_the_right(page, rows)
    _judge(book, setting, rows)


def revise_structure(book: Book, lexicon: Mapping[str, float] | None = None) -> None:
    """Judge roles, paragraphs and hyphens again now that there are readings, in place. Corrected pages are left alone.

    `lexicon` has folded words and their shares of running text. Without one, that of the book's language is used.
    """
    setting, rows = _measure(book)
    if not setting.lines:
        return
    _judge(book, setting, rows)
    if lexicon is None:
        code = language_code(book.language or "")
        divided = any(line.hyphenated for line in setting.lines)
        lexicon = language_lexicon(code, LEXICON_SIZE) if code and divided else {}
    mark_compounds(book, lexicon)


def _judge(book: Book, setting: Setting, rows: Rows) -> None:
    pages = [page for page in book.pages if not page.corrected]
    for part in (part_cut_words, part_line_numbers):
        if part(pages, rows):
            setting, rows = _measure(book)
    mark_hyphens(book, setting)
    mark_paragraphs(assign_roles(pages, rows), rows)
    number_lines(book)


def _measure(book: Book) -> tuple[Setting, Rows]:
    """The glyphs and rows of a book whose words are divided."""
    way = -1 if book.direction == "rtl" else 1
    setting = Setting.of(book, mirrored=way < 0)
    lengths = np.array([len(word) for line in setting.lines for word in line.words[::way]], np.int64)
    begins = np.zeros(len(setting.glyphs), bool)
    begins[np.cumsum(lengths) - lengths] = True
    return setting, describe_rows(book, setting, begins) if setting.lines else Rows()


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
