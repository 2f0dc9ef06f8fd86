"""A book's text: readings where there are any, private-use characters elsewhere."""

import re
import unicodedata
from collections.abc import Sequence

from docenc.document.codes import character
from docenc.document.model import Book, Glyph, Line, Page

HYPHENS = frozenset("-\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{SOFT HYPHEN}\N{DOUBLE OBLIQUE HYPHEN}\N{NOT SIGN}")
"""What printers and transcribers put where a word is divided at the end of a line."""
_FORWARD = ("L", "EN", "AN")
"""The bidirectional classes that run from the left in any book."""


def glyph_text(book: Book, glyph: Glyph) -> str:
    reading = book.reading(glyph)
    return character(glyph.prototype) if reading is None else reading.text


def _direction_of(book: Book, glyph: Glyph) -> str:
    reading = book.reading(glyph)
    return unicodedata.bidirectional(reading.text[0]) if reading and reading.text else ""


def logical_order(book: Book, word: Sequence[Glyph]) -> list[Glyph]:
    """A word's glyphs as one would type them: in a right-to-left book, numbers and Latin letters are turned round."""
    glyphs = list(word)
    if book.direction == "ltr":
        return glyphs
    kinds = [_direction_of(book, glyph) for glyph in glyphs]
    forward = [index for index, kind in enumerate(kinds) if kind in _FORWARD]
    while forward:
        start = end = forward.pop(0)
        while forward and all(kind in ("CS", "ES") for kind in kinds[end + 1 : forward[0]]):
            end = forward.pop(0)
        glyphs[start : end + 1] = glyphs[start : end + 1][::-1]
    return glyphs


def logical_words(book: Book, words: Sequence[list[Glyph]]) -> list[list[Glyph]]:
    """A line's words as one would type them: in a right-to-left book, a run of Latin words is turned round.

    Marks at the two ends of a run belong to the sentence around it, and stay there.
    """
    result = list(words)
    if book.direction == "ltr":
        return result
    kinds = [[_direction_of(book, glyph) for glyph in word] for word in words]
    line = "".join("R" if {"R", "AL"} & set(word) else "L" if "L" in word else "n" for word in kinds)
    for run in re.finditer("L[Ln]*L", line):
        parts = []
        for word, row in zip(words[run.start() : run.end()], kinds[run.start() : run.end()]):
            inner = [place for place, kind in enumerate(row) if kind in _FORWARD] or [0, len(row) - 1]
            parts.append((word[: inner[0]], word[inner[0] : inner[-1] + 1], word[inner[-1] + 1 :]))
        turned = [[after[::-1], core, before[::-1]] for before, core, after in reversed(parts)]
        turned[0][0], turned[-1][2] = parts[0][0], parts[-1][2]
        result[run.start() : run.end()] = [before + core + after for before, core, after in turned]
    return result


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
