"""Learn from the checked lines, and read the others again.

Corrections are first carried to the like cases, or cast doubt on them. The reader is then trained further on the
checked lines and on what is still sure, and its new reading replaces an old one where it is better.
"""

from docenc.document.model import Book, Line, Page, Reading
from docenc.reading.corrections import Corrections
from docenc.reading.cryptogram.signs import Signs
from docenc.reading.foreign import leave_foreign_unread
from docenc.reading.languages import Vocabulary
from docenc.reading.recording import ReadLine, is_read, record, tally
from docenc.reading.revising import book_reader, second_reading
from docenc.reading.teaching import FEWEST_SIGNS, keep_reader, read_book, teach
from docenc.runtime.progress import Progress, silent
from docenc.runtime.workers import cores
from docenc.structure.divisions import is_checked

_AT_ONCE = 30_000
"""Glyphs that are read again while a person waits."""
_PRACTISED = 0.85
"""A book with this share of its glyphs read surely has nothing more to gain from practice."""


class Proofreader:
    """Reads a book again after each correction, in a time that is bounded however long the book."""

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = jobs or cores()
        self.reader: bytes | None = None
        """The latest, as `Book.reader` holds it."""
        self._seen: set[int] = set()
        """The pages of a long book that have had their turn."""

    def reread(self, book: Book, progress: Progress = silent) -> None:
        """Improve the readings of the unchecked lines, in place.

        Like cases are mended all through the book. The reader sees the most doubtful pages, and next time the next.
        """
        book.reader = self.reader or book.reader
        if any(line.checked for page in book.pages for line in page.lines()):
            revise(book, self.jobs, progress, pages=self._next_pages(book))
        self.reader = book.reader

    def _next_pages(self, book: Book) -> list[int]:
        def doubt(page: Page) -> float:
            return sum(1 - (reading.confidence if (reading := book.reading(glyph)) else 0) for glyph in page.glyphs())

        order = sorted(range(len(book.pages)), key=lambda number: (number in self._seen, -doubt(book.pages[number])))
        chosen, room = [], _AT_ONCE
        for number in order:
            if room > 0:
                chosen.append(number)
                room -= len(book.pages[number].glyphs())
        self._seen = set() if self._seen & set(chosen) else self._seen | set(chosen)
        return sorted(chosen)


def revise(
    book: Book,
    jobs: int,
    progress: Progress,
    *,
    pages: list[int] | None = None,
    vocabulary: Vocabulary | None = None,
    regroup: bool = True,
) -> Signs | None:
    """Improve the book's readings by all that is typed in it, in place. `pages` limits what the reader sees.

    Returns the language model, or None if too little is known to train a reader.
    """
    lines = [line for page in book.pages for line in page.lines()]
    checked = [line for line in lines if is_checked(line)]
    typed = "\n".join(line.checked or "" for line in checked)
    was_read = is_read(book)
    divided = {id(line): ReadLine.of(book, line).starts for line in lines}
    corrections = Corrections(book, [(ReadLine.of(book, line), _before(book, line)) for line in checked])
    record(book, [corrections.carried_to(ReadLine.of(book, line)) for line in lines], regroup)
    if not was_read and len(typed) < FEWEST_SIGNS:
        return None
    reader = book_reader(book, typed, jobs, vocabulary)
    glyphs, _, sure = tally(book)
    unpractised = book.pages if not was_read or sure < _PRACTISED * glyphs else []
    with second_reading(book, corrections, regroup) as read:
        read += read_book(reader, teach(reader, unpractised, progress, hinted=True), progress, pages=pages)
    if was_read:
        leave_foreign_unread(book, reader.signs.lexicon, divided)
    keep_reader(reader, own=False)
    return reader.signs


def _before(book: Book, line: Line) -> list[Reading | None]:
    """What a checked line was read as: checking leaves the readings of its prototypes as they were."""
    return [book.prototypes[glyph.prototype].reading for glyph in line.glyphs()]
