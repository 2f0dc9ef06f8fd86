"""Read a whole book, and sum up how it went."""

from dataclasses import dataclass
from itertools import islice

from docenc.document.model import Book
from docenc.language.lexicon import LexiconSource
from docenc.language.scripts import direction_of_text, is_joined
from docenc.language.tags import language_codes, language_name, no_such_language
from docenc.reading.cryptogram.deciphering import decipher
from docenc.reading.foreign import leave_foreign_unread
from docenc.reading.ligatures import keep_ligatures_whole, settle_ligatures
from docenc.reading.names import settle_names
from docenc.reading.recording import ReadLine, is_read, record, tally
from docenc.reading.superiors import read_superiors
from docenc.runtime.progress import Progress, silent
from docenc.runtime.workers import Workers, cores
from docenc.structure import revise_structure, running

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

    A book that is read already, with the help of typed text or of another volume, is not deciphered anew. Its reader
    goes on learning, and changes a reading only for a better one.
    """
    jobs = workers.jobs if workers else cores()
    if book.vertical:
        warning = "a script of thousands of characters cannot be deciphered; give its text to `docenc label`"
        return DecodeSummary(None, *tally(book), 0.0, shapes, (warning,))
    if _is_taught(book):
        return _revise(book, language, lexicon, shapes, regroup, jobs, progress)
    named = language or book.language
    if shapes and is_joined(named) and (primed := _primed(book, named, lexicon, regroup, jobs, progress)):
        return primed
    first = decipher(book, language, lexicon=lexicon, shapes=shapes, regroup=regroup, progress=progress)
    guessed = first.vocabulary.language
    if shapes and first.lines and (not first.trusted or is_joined(guessed)):
        likely = named or ("ar" if book.direction == "rtl" and not is_joined(guessed) else guessed)
        primed = _primed(book, likely, lexicon, regroup, jobs, progress)
        if primed and (primed.known_words or is_joined(guessed)):
            return primed
    book.direction_doubted &= not first.trusted
    book.language = first.language or book.language
    divided = {id(read.line): ReadLine.of(book, read.line).starts for read in first.lines}
    signs = first.signs if first.trusted else None
    if signs:
        settle_ligatures(book, first.lines, signs)
    record(book, first.lines, regroup and first.trusted)
    glyphs, _, sure = tally(book)
    if signs and sure < _CLEAN * glyphs:
        from docenc.reading.rereading import reread  # a clean book is spared the time to load it

        reread(book, signs, first.used_shapes, shapes, regroup, jobs, progress)
    if signs:
        keep_ligatures_whole(book)
        settle_names(book, first.vocabulary.lexicon)
    if signs and shapes:
        read_superiors(book)
    if signs:
        leave_foreign_unread(book, signs.lexicon, divided)
    revise_structure(book, first.vocabulary.lexicon)
    glyphs, read, sure = tally(book)
    known, words = first.known_words * read / max(glyphs, 1), first.vocabulary
    return DecodeSummary(words.language, glyphs, read, sure, known, first.used_shapes, first.warnings, words.languages)


def _primed(
    book: Book, language: str | None, lexicon: LexiconSource | None, regroup: bool, jobs: int, progress: Progress
) -> DecodeSummary | None:
    """Read by priming, or None if there are no fonts for that. A reading that makes no sense is not written."""
    from docenc.reading.priming import WELL, Nonsense, primable, prime_and_read

    if not (words := primable(book, language, lexicon)):
        return None
    warnings = list[str]()
    direction = direction_of_text("".join(islice(words.lexicon, 100))) if regroup else None
    try:
        with running(book, direction, warnings.append):
            primed = prime_and_read(book, words, jobs, progress)
    except Nonsense:
        name = language_name(words.language) if words.language else "the lexicon's language"
        warning = f"it makes no sense as {name}; try another --lang, or type a few pages for `docenc label`"
        return DecodeSummary(words.language, *tally(book), 0.0, True, (warning,), words.languages)
    record(book, primed.lines, regroup)
    book.reader, book.language = primed.reader, book.language or words.language
    revise_structure(book, words.lexicon)
    if primed.known < WELL:
        warnings.append("many of its words are unknown or misread; three pages typed for `docenc label` read it better")
    return DecodeSummary(words.language, *tally(book), primed.listed, True, tuple(warnings), words.languages)


def _is_taught(book: Book) -> bool:
    """Whether the book is read, and by more than deciphering: to start again would then be for the worse."""
    checked = any(line.checked is not None for page in book.pages for line in page.lines())
    transcribed = any(shape.reading and shape.reading.source == "transcript" for shape in book.prototypes)
    if not (checked or transcribed or book.reader) or not is_read(book):
        return False
    from docenc.reading.teaching import has_taught_reader

    return checked or transcribed or has_taught_reader(book)


def _revise(
    book: Book,
    language: str | None,
    lexicon: LexiconSource | None,
    shapes: bool,
    regroup: bool,
    jobs: int,
    progress: Progress,
) -> DecodeSummary:
    from docenc.reading.expectations import book_vocabulary, known_share, sample_text
    from docenc.reading.proofreading import revise

    if language and lexicon is None and None in language_codes(language):
        raise no_such_language(language)
    vocabulary = book_vocabulary(sample_text(book), language or book.language, lexicon)
    revise(book, jobs, progress, vocabulary=vocabulary, regroup=regroup)
    book.language = book.language or vocabulary.language
    revise_structure(book, vocabulary.lexicon)
    known = known_share(sample_text(book), vocabulary.lexicon)
    return DecodeSummary(vocabulary.language, *tally(book), known, shapes, (), vocabulary.languages)
