"""Read a deciphered book again, from pictures of its lines, with letters learnt from what was deciphered surely.

The cryptogram reads glyphs, so it stumbles where letters touch, lie in pieces or are printed only once.
"""

from dataclasses import replace

from docenc.document.model import Book
from docenc.document.sources import SURE
from docenc.document.text import HYPHENS, glyph_text
from docenc.language.lexicon import script_of
from docenc.reading.cryptogram.signs import Signs
from docenc.reading.recogniser.learner import Reader
from docenc.reading.recording import ReadLine, record
from docenc.reading.teaching import keep_reader, make_charset, read_book, signs_read, teach, usual_hyphen
from docenc.runtime.progress import Progress

_EXPECTED = 5e-5
"""A sign with this share of the language's text may be in the book, though the cryptogram never read it."""


def reread(book: Book, signs: Signs, fonts: bool, marks: bool, regroup: bool, jobs: int, progress: Progress) -> None:
    """Improve the readings. `signs` is the cryptogram's language model; `fonts` and `marks` are a `Reader`'s."""
    expected = {text for text, share in zip(signs.texts, signs.shares) if len(text) == 1 and share > _EXPECTED}
    found = (signs_read(book) | expected) & signs.number.keys()
    hyphen = usual_hyphen(glyph_text(book, glyph) for glyph in book.glyphs()) or "-"
    reader = Reader(book, make_charset(sorted(found - HYPHENS), hyphen, None), signs, jobs, fonts, marks)
    lines = read_book(reader, teach(reader, book.pages, progress, hinted=True), progress)
    record(book, [_keep_small(book, line) for line in lines], regroup)
    keep_reader(reader, own=True)


def _keep_small(book: Book, read: ReadLine) -> ReadLine:
    """Small Cyrillic letters in large type look like capitals, so those that were deciphered surely stay small."""
    for place, (glyph, new) in enumerate(zip(read.line.glyphs(), read.readings)):
        old = book.reading(glyph)
        if old and new and old.text == new.text.lower() != new.text:
            small = old.confidence >= SURE and script_of(old.text[0]) == "CYRILLIC"
            read.readings[place] = replace(new, text=old.text) if small else new
    return read
