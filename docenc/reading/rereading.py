"""Read a deciphered book again, from pictures of its lines, with letters learnt from what was deciphered surely.

The cryptogram reads glyphs, so it stumbles where letters touch, lie in pieces or are printed only once.
"""

from docenc.document.model import Book
from docenc.document.text import HYPHENS, glyph_text
from docenc.reading.cryptogram.signs import Signs
from docenc.reading.recogniser.learner import Reader
from docenc.reading.recording import record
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
    record(book, lines, regroup)
    keep_reader(reader, own=True)
