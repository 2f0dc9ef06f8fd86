"""A book's text: readings where there are any, private-use characters elsewhere."""

import unicodedata
from collections.abc import Sequence

from docenc.document.bidi import reordered
from docenc.document.codes import character
from docenc.document.model import Book, Glyph, Line, Page

HYPHENS = frozenset("-\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{SOFT HYPHEN}\N{DOUBLE OBLIQUE HYPHEN}\N{NOT SIGN}")
"""What printers and transcribers put where a word is divided at the end of a line."""


def glyph_text(book: Book, glyph: Glyph) -> str:
    reading = book.reading(glyph)
    return character(glyph.prototype) if reading is None else reading.text


def _reordered(book: Book, row: Sequence[Glyph | None]) -> list[int]:
    """None is a space."""
    readings = (glyph and book.reading(glyph) for glyph in row)
    return reordered([reading.text if reading else None for reading in readings])


def logical_order(book: Book, word: Sequence[Glyph]) -> list[Glyph]:
    """A word's glyphs as one would type them: in a right-to-left book, numbers and Latin letters are turned round."""
    return list(word) if book.direction == "ltr" else [word[index] for index in _reordered(book, word)]


def logical_words(book: Book, words: Sequence[list[Glyph]]) -> list[list[Glyph]]:
    """A line's words as one would type them: in a right-to-left book, a run of Latin words is turned round.

    Marks at the two ends of a run belong to the sentence around it, and stay there. Each word still has its glyphs
    from the right, as `logical_order` takes them.
    """
    if book.direction == "ltr":
        return list(words)
    row = [glyph for word in words for glyph in (None, *word)]
    typed: list[list[Glyph]] = []
    for glyph in (row[index] for index in _reordered(book, row)):
        if glyph is None:
            typed.append([])
        else:
            typed[-1].append(glyph)
    return [logical_order(book, word) for word in typed]


def letters(book: Book, word: Sequence[Glyph]) -> list[tuple[list[Glyph], str, bool]]:
    """A word's letters in reading order: the glyphs of each, the reading's one first, its text, and if it is read."""
    found: list[tuple[list[Glyph], str, bool]] = []
    for glyph in word:
        reading = glyph.reading or book.prototypes[glyph.prototype].reading
        text = character(glyph.prototype) if reading is None else reading.text
        if found and (not text or found[-1][2] and unicodedata.category(text[0]) == "Mn"):
            glyphs, before, read = found[-1]
            found[-1] = [*glyphs, glyph], unicodedata.normalize("NFC", before + text), read
        elif found and not found[-1][1]:  # dirt before the word
            found[-1] = [glyph, *found[-1][0]], text, reading is not None
        else:
            found.append(([glyph], text, reading is not None))
    return found


def word_text(book: Book, word: Sequence[Glyph]) -> str:
    return unicodedata.normalize("NFC", "".join(glyph_text(book, glyph) for glyph in logical_order(book, word)))


def line_text(book: Book, line: Line) -> str:
    if line.checked is not None:
        return line.checked
    return " ".join(filter(None, (word_text(book, word) for word in logical_words(book, line.words))))


def page_text(book: Book, page: Page) -> str:
    """A line for each printed line."""
    return "".join(line_text(book, line) + "\n" for line in page.lines())
