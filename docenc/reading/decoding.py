"""Read a whole book, and sum up how it went."""

from dataclasses import dataclass

from docenc.document.model import Book
from docenc.language.lexicon import LexiconSource
from docenc.reading.cryptogram.deciphering import decipher
from docenc.runtime.progress import Progress, silent

SURE = 0.9
"""The confidence from which a glyph counts as surely read."""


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


def decode(
    book: Book,
    language: str | None = None,
    *,
    lexicon: LexiconSource | None = None,
    shapes: bool = True,
    regroup: bool = True,
    progress: Progress = silent,
) -> DecodeSummary:
    """Give the book's prototypes their readings, in place. The look of the book does not change.

    `language` defaults to the book's, and failing that is found from the lexicon or from the text. `lexicon` is a file,
    running text, or words with counts; without one, the words of any transcripts in the book serve. `shapes` allows
    evidence from ordinary fonts. `regroup` allows word gaps, line-end hyphens and the direction of writing to be
    corrected. Readings from a person or a transcript are kept, and teach the decoder; those from OCR are evidence, and
    may be replaced.
    """
    first = decipher(book, language, lexicon=lexicon, shapes=shapes, regroup=regroup, progress=progress)
    readings = [book.reading(glyph) for glyph in book.glyphs()]
    read = [reading.confidence for reading in readings if reading]
    sure = sum(confidence >= SURE for confidence in read)
    return DecodeSummary(
        first.vocabulary.language, len(readings), len(read), sure, first.known_words, first.used_shapes, first.warnings
    )
