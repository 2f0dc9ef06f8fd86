"""The steps from some pages' text to the whole book's readings, on one screen."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from docenc.document.model import Book, ReadingSource
from docenc.errors import InputError
from docenc.labelling.pairing import Pairing, usual_widths
from docenc.labelling.seed import seed
from docenc.labelling.variants import without_variants
from docenc.labelling.vocabulary import expected_signs, language_model
from docenc.language.lexicon import Lexicon
from docenc.letters.strips import page_strips
from docenc.reading.corrections import Corrections
from docenc.reading.expectations import book_vocabulary, sample_text
from docenc.reading.recogniser.choosing import ReadPage
from docenc.reading.recogniser.learner import Reader
from docenc.reading.recogniser.placed import SpeltLine
from docenc.reading.recogniser.practice import sample_pages
from docenc.reading.recogniser.readings import take_letters
from docenc.reading.recogniser.recorded import typed_lines
from docenc.reading.recogniser.saving import unpack_reader
from docenc.reading.recogniser.typed import Typed
from docenc.reading.recording import ReadLine, is_read, record, tally
from docenc.reading.revising import book_reader, second_reading
from docenc.reading.teaching import FEWEST_SIGNS, keep_reader, make_charset, read_book, take_hints, teach
from docenc.runtime.progress import Progress
from docenc.runtime.workers import cores, threaded
from docenc.structure import revise_structure

_LARGEST_PAGE = 25_000
SEED_SIGNS = 8_000
"""For the first alignment."""
LESSON_SIGNS = 14_000
"""Of a longer text, only a sample of pages is learnt from, so that the time to learn is bounded."""
FITS = 0.3
"""A text of which a smaller share finds its glyphs is another page's."""
FITS_WELL = 0.7
"""A smaller share is worth a warning."""


@dataclass(slots=True)
class LabelSummary:
    aligned: dict[int, float] = field(default_factory=dict)
    """For each page given, counted from 0: the share of its text that was found among its glyphs."""
    glyphs: int = 0
    read: int = 0
    sure: int = 0
    """Glyphs read with a confidence of 0.9 or more."""
    warnings: list[str] = field(default_factory=list)


def learn_and_read(
    book: Book,
    texts: Mapping[int, Typed],
    names: Mapping[int, str],
    source: ReadingSource,
    language: str | None,
    words: Lexicon,
    progress: Progress,
    jobs: int | None = None,
) -> LabelSummary:
    """Learn the book's letters from the pages' `texts`, which came from the files `names`, and read every page.

    `words` are the language's, if it is known. The book is not changed unless all goes well.
    """
    for number, text in texts.items():
        _check_page(book, number, text, names[number])
    if (total := sum(len(text.signs) for text in texts.values())) < FEWEST_SIGNS:
        raise InputError(f"{names[min(texts)]}: {total} letters are too few to learn from; give {FEWEST_SIGNS} or more")
    typed = [*(sign for text in texts.values() for sign in text.signs), *typed_lines(book)[1]]
    others = [page for number, page in enumerate(book.pages) if number not in texts]
    if is_read(book):
        running = " ".join("".join(text.running()) for text in texts.values())
        vocabulary = book_vocabulary(sample_text(book), language or book.language)
        reader = book_reader(book, running * (source == "transcript"), jobs or cores(), vocabulary, typed)
        course = _TypedPages(reader, texts, names, source)
        _add_to_readings(reader, course, progress)
    else:
        saved = unpack_reader(book.reader)
        charset = make_charset([*typed, *expected_signs(typed, words)], "-", saved)
        signs = language_model(texts.values(), language or book.language, charset)
        reader = Reader(book, charset, signs, jobs or cores(), saved=saved)
        course = _TypedPages(reader, texts, names, source)
        done = teach(reader, others, progress, hinted=False, aligner=course.align)
        record(book, read_book(reader, done, progress, course.corrected))
    summary = LabelSummary(dict(sorted(course.shares.items())))
    least = FITS_WELL if source == "transcript" else FITS
    summary.warnings += [
        f"{names[number]}: only {share:.0%} of it was found on page {number + 1}"
        for number, share in summary.aligned.items()
        if share < least
    ]
    keep_reader(reader, own=False)
    book.language = language or book.language
    revise_structure(book, reader.signs.lexicon)
    if language and not words:
        summary.warnings.append(f"there is no word list for the language {language!r}; only the given text was used")
    summary.glyphs, summary.read, summary.sure = tally(book)
    return summary


def _add_to_readings(reader: Reader, course: "_TypedPages", progress: Progress) -> None:
    """In a book that is read already, the texts are corrections. The other pages change only for the better."""
    book = reader.book
    if not reader.optical.lessons:
        teach(reader, [], progress, hinted=True)
    take_hints(reader)
    corrections = Corrections(book, [(typed, ReadLine.of(book, typed.line).readings) for typed in course.verbatim()])
    record(book, [corrections.carried_to(ReadLine.of(book, line)) for page in book.pages for line in page.lines()])
    with second_reading(book, corrections) as read:
        read += read_book(reader, teach(reader, [], progress, True, course.align), progress, course.corrected)


class _TypedPages:
    """The pages that have a text, which is aligned with them again as the reader gets better."""

    def __init__(
        self, reader: Reader, texts: Mapping[int, Typed], names: Mapping[int, str], source: ReadingSource
    ) -> None:
        self._reader, self._texts, self._names, self._source = reader, texts, names, source
        self._lessons = _sample(reader.book, sorted(texts), LESSON_SIGNS)
        self._widths: np.ndarray | None = None
        self._seed_widths: np.ndarray | None = None
        self._fits = False
        self.shares: dict[int, float] = {}
        """Of each text, the share that was found on its page."""

    def align(self) -> list[SpeltLine]:
        """The lines to learn from: placed by the reader, or by the glyphs' widths while it is blank."""
        reader, book = self._reader, self._reader.book
        if not reader.optical.lessons:
            first = _sample(book, self._lessons, SEED_SIGNS)
            pages = [(page_strips(book, book.pages[number]), self._texts[number]) for number in first]
            known, self._seed_widths = seed(pages, reader.charset, reader.gaps)
        else:
            known = [line for pairing in self._pairings() for line in pairing.as_typed()]
            self._widths = usual_widths(known, self._usual_widths())
        return known if reader.charset.has_parts else without_variants(book, known)

    def verbatim(self) -> list[ReadLine]:
        """The same lines just as they were typed, with any slips. OCR is no person's word, and gives none."""
        lines = [line for pairing in self._pairings() for line in pairing.as_typed(with_slips=True)]
        reader, typed = self._reader, self._source == "transcript"
        return [take_letters(line, reader.charset, reader.book.direction, self._source) for line in lines if typed]

    def _pairings(self) -> list[Pairing]:
        """The first time, a text that does not fit its page is refused."""
        reader, book = self._reader, self._reader.book
        pairings = threaded(lambda n: self._pair(n, reader.read_page(book.pages[n])), self._lessons, reader.jobs)
        if not self._fits:
            shares = {number: pairing.agreement for number, pairing in zip(self._lessons, pairings)}
            _check_fit(self._names, self._source, shares)
            self._fits = True
        return pairings

    def _usual_widths(self) -> np.ndarray:
        if self._widths is not None:
            return self._widths
        optical = self._reader.optical
        return optical.widths if self._seed_widths is None else self._seed_widths * optical.stretch

    def corrected(self, number: int, read: ReadPage) -> list[ReadLine] | None:
        """A page's lines as its text has them, if it has one that fits."""
        if number not in self._texts:
            return None
        pairing, reader = self._pair(number, read), self._reader
        self.shares[number] = pairing.agreement
        if pairing.agreement < FITS:
            return None
        lines = pairing.corrected(self._source)
        return [take_letters(line, reader.charset, reader.book.direction, self._source) for line in lines]

    def _pair(self, number: int, read: ReadPage) -> Pairing:
        return Pairing(
            read, self._reader.charset, self._texts[number], self._usual_widths(), self._reader.optical.joined
        )


def _sample(book: Book, numbers: list[int], glyphs: int) -> list[int]:
    chosen = set(map(id, sample_pages([book.pages[number] for number in numbers], glyphs)))
    return [number for number in numbers if id(book.pages[number]) in chosen]


def _check_page(book: Book, number: int, text: Typed, name: str) -> None:
    if len(text.signs) * len(book.pages[number].glyphs()) > _LARGEST_PAGE**2:
        raise InputError(f"{name}: page {number + 1} is past the limit of {_LARGEST_PAGE:,} letters for aligning")
    sides = Counter(unicodedata.bidirectional(sign[0]) for sign in text.signs)
    if book.direction == "ltr" and sides["R"] + sides["AL"] > len(text.signs) / 2:
        raise InputError(f"{name}: runs from the right, and the book does not; encode it with --direction rtl")


def _check_fit(names: Mapping[int, str], source: ReadingSource, shares: dict[int, float]) -> None:
    """Refuse a transcript of another page. OCR, or one text of many pages, may fail on some, but not on most."""

    def fit(number: int) -> tuple[float, float]:
        alike = [share for other, share in shares.items() if source == "ocr" or names[other] == names[number]]
        return float(np.median(alike)), shares[number]

    worst = min(shares, key=fit)
    if fit(worst)[0] < FITS:
        raise InputError(
            f"{names[worst]}: does not fit page {worst + 1}, or is too short to learn from; "
            "pages count from the first scan, whatever number is printed on them"
        )
