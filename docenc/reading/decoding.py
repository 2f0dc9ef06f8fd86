"""Read a whole book, and sum up how it went."""

from dataclasses import dataclass

from docenc.document.model import Book
from docenc.language.lexicon import LexiconSource
from docenc.reading.cryptogram.deciphering import decipher
from docenc.reading.ligatures import settle_ligatures
from docenc.reading.names import settle_names
from docenc.reading.recording import record, tally
from docenc.reading.superiors import read_superiors
from docenc.runtime.progress import Progress, silent
from docenc.runtime.workers import Workers, cores
from docenc.structure import revise_structure

_CLEAN = 0.975
"""If the cryptogram reads this share of the glyphs surely, reading the lines again would gain nothing."""


@dataclass(frozen=True, slots=True)
class DecodeSummary:
    """How a book was read."""

    language: str | None
    glyphs: int
    read: int
    """The glyphs that have a reading, from any source."""
    sure: int
    """Those among them with a confidence of 0.9 or more."""
    known_words: float
    """The share of the text in words that the lexicon has."""
    used_shapes: bool
    """Whether the letters resemble ordinary fonts enough for those to be used."""
    warnings: tuple[str, ...] = ()
    languages: tuple[str, ...] = ()
    """All that were found or named, the main one first."""


def decode(
    book: Book,
    language: str | None = None,
    *,
    lexicon: LexiconSource | None = None,
    shapes: bool = True,
    regroup: bool = True,
    workers: Workers | None = None,
    progress: Progress = silent,
) -> DecodeSummary:
    """Give the book's prototypes their readings, in place. The look of the book does not change.

    `language` defaults to the book's, and failing that is found from the lexicon or from the text. `lexicon` is a file,
    running text, or words with counts; without one, the words of any transcripts in the book serve. `shapes` allows
    evidence from ordinary fonts. `regroup` allows word gaps, line-end hyphens and the direction of writing to be
    corrected. Readings from a person or a transcript are kept, and teach the decoder; those from OCR are evidence, and
    may be replaced. `workers` says how many cores to use; by default, all. The result is the same for any number.
    """
    first = decipher(book, language, lexicon=lexicon, shapes=shapes, regroup=regroup, progress=progress)
    book.language = first.language or book.language
    if first.signs and first.trusted:
        settle_ligatures(book, first.lines, first.signs)
    record(book, first.lines, regroup and first.trusted)
    glyphs, _, sure = tally(book)
    if first.signs and first.trusted and sure < _CLEAN * glyphs:
        from docenc.reading.rereading import reread  # a clean book is spared the time to load it

        reread(book, first.signs, first.used_shapes, shapes, regroup, workers.jobs if workers else cores(), progress)
    if first.trusted:
        settle_names(book, first.vocabulary.lexicon)
    if shapes and first.trusted:
        read_superiors(book)
    revise_structure(book, first.vocabulary.lexicon)
    return DecodeSummary(
        first.vocabulary.language,
        *tally(book),
        first.known_words,
        first.used_shapes,
        first.warnings,
        first.vocabulary.languages,
    )
