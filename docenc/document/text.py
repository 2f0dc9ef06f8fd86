"""A book's text: readings where there are any, private-use characters elsewhere."""

import unicodedata
from collections.abc import Sequence

from docenc.document.codes import character
from docenc.document.model import Book, Glyph, Line, Page

HYPHENS = frozenset("-\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{SOFT HYPHEN}\N{DOUBLE OBLIQUE HYPHEN}\N{NOT SIGN}")
"""What printers and transcribers put where a word is divided at the end of a line."""


def glyph_text(book: Book, glyph: Glyph) -> str:
    reading = book.reading(glyph)
    return character(glyph.prototype) if reading is None else reading.text


def logical_order(book: Book, word: Sequence[Glyph]) -> list[Glyph]:
    """A word's glyphs as one would type them: in a right-to-left book, numbers and Latin letters are turned round."""
    glyphs = list(word)
    if book.direction == "ltr":
        return glyphs
    readings = (book.reading(glyph) for glyph in glyphs)
    kinds = [unicodedata.bidirectional(r.text[0]) if r and r.text else "" for r in readings]
    forward = [index for index, kind in enumerate(kinds) if kind in ("L", "EN", "AN")]
    while forward:
        start = end = forward.pop(0)
        while forward and all(kind in ("CS", "ES") for kind in kinds[end + 1 : forward[0]]):
            end = forward.pop(0)
        glyphs[start : end + 1] = glyphs[start : end + 1][::-1]
    return glyphs


def word_text(book: Book, word: Sequence[Glyph]) -> str:
    return unicodedata.normalize("NFC", "".join(glyph_text(book, glyph) for glyph in logical_order(book, word)))


def line_text(book: Book, line: Line) -> str:
    return " ".join(filter(None, (word_text(book, word) for word in line.words)))


def page_text(book: Book, page: Page) -> str:
    """A line for each printed line."""
    return "".join(line_text(book, line) + "\n" for line in page.lines())
