"""Let the decoder finish. It knows whole words, so it divides them better, and settles letters left in doubt."""

from collections.abc import Container
from dataclasses import replace
from itertools import islice

from docenc.document.model import Block, Book, Glyph, Line, Reading
from docenc.errors import UsageError
from docenc.reading.decoding import SURE, decode
from docenc.runtime.progress import Progress


def consult_decoder(book: Book, given: Container[int], lexicon: str, language: str | None, progress: Progress) -> None:
    """Decipher a copy in which the sure readings are fixed, and take from it what is surer than the book's own.

    The `given` pages keep their words as they were typed. If the decoder has any misgiving, nothing is taken.
    """
    copy = _with_fixed_points(book)
    try:
        summary = decode(copy, language, lexicon=lexicon, progress=progress)
    except UsageError:  # the text has no words, and its language no list of them
        return
    if summary.warnings:
        return
    counts = book.counts()
    for number, (page, other) in enumerate(zip(book.pages, copy.pages)):
        for line, deciphered in zip(page.lines(), other.lines()):
            for glyph, twin in zip(line.glyphs(), deciphered.glyphs()):
                if _is_better(reading := copy.reading(twin), book.reading(glyph)):
                    glyph.reading = reading
                    if counts[glyph.prototype] == 1:
                        book.prototypes[glyph.prototype].reading, glyph.reading = reading, None
            if number not in given:
                glyphs = iter(line.glyphs())
                line.words = [list(islice(glyphs, len(word))) for word in deciphered.words]


def _is_fixed(reading: Reading) -> bool:
    return reading.source in ("person", "transcript") or reading.confidence >= SURE


def _is_better(new: Reading | None, old: Reading | None) -> bool:
    """A reading that is cut differently is never taken: a letter would be lost or doubled beside it."""
    if new is None or old is None:
        return new is not None
    return not _is_fixed(old) and new.confidence > old.confidence and len(new.text) == len(old.text)


def _with_fixed_points(book: Book) -> Book:
    def twin(glyph: Glyph) -> Glyph:
        reading = book.reading(glyph)
        fixed = Reading(reading.text, 1.0, "transcript") if reading and _is_fixed(reading) else None
        return Glyph(glyph.prototype, glyph.x, glyph.y, glyph.colour, fixed)

    def twin_line(line: Line) -> Line:
        return replace(line, words=[[twin(glyph) for glyph in word] for word in line.words])

    pages = [
        replace(page, items=[Block(block.role, list(map(twin_line, block.lines))) for block in page.blocks])
        for page in book.pages
    ]
    return replace(book, pages=pages, prototypes=[replace(prototype, reading=None) for prototype in book.prototypes])
