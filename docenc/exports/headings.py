"""Headings as entries in a table of contents, which a reader's program shows in a font of its own."""

from collections.abc import Iterable, Sequence

from docenc.document.model import Book, Glyph
from docenc.document.sources import DOUBTFUL
from docenc.document.text import logical_words, word_text

_LONGEST = 120
_MOST = 0.6  # of a heading's glyphs
_UNREAD_SHARE = 0.25  # a heading with more glyphs unread tells the reader nothing


def entry_text(book: Book, words: Iterable[Sequence[Glyph]]) -> str | None:
    """What contents or a running head may call a heading: its lines that have no unread or doubtful letter.

    None unless those are most of it, as a chapter's title is beside its numeral.
    """
    lines: list[list[Sequence[Glyph]]] = []
    step = book.metrics.x_height / book.metrics.units_per_pixel
    for word in words:
        if not lines or abs(word[0].y - lines[-1][-1][0].y) > step:
            lines.append([])
        lines[-1].append(word)
    sure = [word for line in lines if all(_is_legible(book, glyph) for word in line for glyph in word) for word in line]
    enough = sum(map(len, sure)) > _MOST * sum(len(word) for line in lines for word in line)
    return label(book, sure) if enough else None


def _is_legible(book: Book, glyph: Glyph) -> bool:
    reading = book.reading(glyph)
    return reading is not None and (reading.confidence >= DOUBTFUL or not any(map(str.isalnum, reading.text)))


def label(book: Book, words: Iterable[Sequence[Glyph]], longest: int = _LONGEST) -> str | None:
    """The words as plain text with a middle dot for each unread glyph, or None if too little is read."""
    text = " ".join(" ".join(word_text(book, word) for word in logical_words(book, list(map(list, words)))).split())
    unread = sum(ord(character) >= 0xF0000 for character in text)
    if unread > _UNREAD_SHARE * len(text) or sum(map(str.isalnum, text)) < 1:
        return None
    text = "".join("·" if ord(character) >= 0xF0000 else character for character in text)
    return text if len(text) <= longest else text[: longest - 1] + "…"


def contents(book: Book) -> list[tuple[int, str]]:
    """The page's index and the text of each readable heading. Headings with no text between them are one."""
    found = []
    for index, page in enumerate(book.pages):
        runs: list[list[list[Glyph]]] = [[]]
        for block in page.blocks:
            if block.role == "heading":
                runs[-1] += [word for line in block.lines for word in line.words]
            elif block.role != "noise":
                runs.append([])
        found += [(index, text) for words in runs if (text := entry_text(book, words))]
    return found
