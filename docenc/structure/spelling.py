"""Words as the book spells them, whether or not it has been read."""

from collections import Counter
from collections.abc import Hashable, Iterable

from docenc.document.model import Book, Glyph

_STOPS = ".,;:!?\"'“”‘’„«»()"


def identity(book: Book, glyph: Glyph) -> Hashable:
    """What two occurrences of a letter have in common: their reading, or failing that their group."""
    reading = book.reading(glyph)
    return book.prototypes[glyph.prototype].group if reading is None else reading.text.lower()


def spelling(book: Book, glyphs: Iterable[Glyph]) -> Hashable:
    """The text in small letters and without stops around it; or, if a glyph is unread, the glyphs' identities."""
    letters = tuple([identity(book, glyph) for glyph in glyphs])
    return letters if int in map(type, letters) else "".join(map(str, letters)).strip(_STOPS)


def count_words(book: Book) -> tuple[Counter[Hashable], Counter[Hashable]]:
    """How often each spelling is printed with no hyphen at a line's end, and how often in the middle of a line."""
    unbroken, inside = Counter[Hashable](), Counter[Hashable]()
    for line in (line for page in book.pages for line in page.lines()):
        words = [spelling(book, word) for word in line.words]
        unbroken.update(words[: -1 if line.hyphenated else None])
        inside.update(words[1:-1])
    return unbroken, inside
