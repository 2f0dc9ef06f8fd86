"""Learn from the checked lines, and read the others again."""

from dataclasses import dataclass, replace

from docenc.document.edits import copy_page
from docenc.document.model import Book, Line
from docenc.document.sources import is_typed
from docenc.document.text import HYPHENS, glyph_text, line_text, page_text
from docenc.language.lexicon import given_lexicon
from docenc.reading.languages import choose_vocabulary
from docenc.reading.recogniser.learner import Reader
from docenc.reading.recogniser.saving import pack_reader, unpack_reader
from docenc.reading.recogniser.wording import printed_signs
from docenc.reading.recording import record
from docenc.reading.teaching import is_read, make_charset, read_book, signs_read, teach, usual_hyphen
from docenc.runtime.progress import Progress, silent
from docenc.runtime.workers import cores
from docenc.structure.divisions import is_checked


@dataclass(frozen=True, slots=True)
class Revision:
    """A line whose text would change."""

    page: int
    """From 0."""
    before: str
    after: str
    line: Line
    """To stand in place of the line with its id. Its glyphs have their own readings where they need them."""


class Proofreader:
    """Keeps a book's reader from one correction to the next."""

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = jobs or cores()
        self.reader: bytes | None = None
        """The latest, as `Book.reader` holds it."""

    def reread(self, book: Book, progress: Progress = silent) -> None:
        """Learn from the book's checked lines, and improve the readings of the others, in place."""
        lines = [line for page in book.pages for line in page.lines()]
        if not any(line.checked for line in lines):
            return
        saved = unpack_reader(self.reader or book.reader)
        typed = [
            r.text for line in lines if is_checked(line) for g in line.glyphs() if (r := g.reading) and is_typed(r)
        ]
        hyphen = usual_hyphen(typed) or usual_hyphen(glyph_text(book, glyph) for glyph in book.glyphs()) or "-"
        charset = make_charset(sorted(signs_read(book) - HYPHENS), hyphen, saved)
        hinted = is_read(book)
        text = "\n".join(page_text(book, p) for p in book.pages) if hinted else " ".join(a.checked or "" for a in lines)
        vocabulary = choose_vocabulary(book.language, given_lexicon(text) or {"a": 1}, 60_000, str)
        reader = Reader(book, charset, printed_signs(vocabulary, charset), self.jobs, saved=saved)
        record(book, read_book(reader, teach(reader, book.pages, progress, hinted), progress))
        self.reader = book.reader = pack_reader(charset, reader.optical)

    def revisions(self, book: Book, progress: Progress = silent) -> list[Revision]:
        """What `reread` would change in the text, line by line, to take or leave. The book is not changed."""
        prototypes = [replace(shape) for shape in book.prototypes]
        copy = replace(book, prototypes=prototypes, pages=list(map(copy_page, book.pages)))
        self.reread(copy, progress)
        found = []
        for number, (page, revised) in enumerate(zip(book.pages, copy.pages)):
            for old, new in zip(page.lines(), revised.lines()):
                if (before := line_text(book, old)) != (after := line_text(copy, new)):
                    for glyph in new.glyphs():
                        reading = copy.reading(glyph)
                        glyph.reading = None if reading == book.prototypes[glyph.prototype].reading else reading
                    found.append(Revision(number, before, after, new))
        return found
