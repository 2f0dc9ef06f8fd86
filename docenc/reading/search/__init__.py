"""Find words in a book: by their text where it has readings, and by example where it has none.

Takes a book, and gives `Hit`s: `Index(book).find("enchanter")`, or `Index(book).like(glyph)`.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

from docenc.document.checked import as_checked
from docenc.document.model import Book, Glyph
from docenc.errors import UsageError
from docenc.reading.search.by_example import ExampleSearch
from docenc.reading.search.by_text import TextSearch
from docenc.reading.search.equivalents import Equivalents
from docenc.reading.search.hits import Hit, Words

__all__ = ["Hit", "Index"]


class Index:
    """A book made ready for any number of searches. Make a new one after readings or groups have changed.

    Each of `equivalents` lists spellings that find one another, such as `("bh", "ḃ")`.
    """

    def __init__(self, book: Book, equivalents: Iterable[Sequence[str]] = ()) -> None:
        self._book, self._words = book, Words(book)
        self._equivalents = Equivalents(equivalents)

    @cached_property
    def _text(self) -> TextSearch:
        checked = as_checked(self._book)
        return TextSearch(self._words if checked is self._book else Words(checked), self._equivalents)

    @cached_property
    def _example(self) -> ExampleSearch:
        return ExampleSearch(self._words)

    def find(self, query: str, exact: bool = False) -> list[Hit]:
        """Where a word or phrase stands, in reading order. `exact` allows no wrong letter."""
        return self._text.find(query, exact)

    def like(self, glyph: Glyph) -> list[Hit]:
        """Where the word stands that this glyph of the book is in, in reading order, that place included."""
        place = self._words.place_of(glyph)
        if place is None:
            raise UsageError("that glyph is not part of the book's text")
        return self._example.find(place)

    def like_point(self, page: int, x: float, y: float) -> list[Hit]:
        """The same for the word at a point of a scan, in pixels. Pages count from 0."""
        return self._example.find(self._words.place_at(page, x, y))
