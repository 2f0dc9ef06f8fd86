"""The steps from some pages' text to the whole book's readings, on one screen."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from docenc.document.model import Book, ReadingSource
from docenc.document.sources import is_typed
from docenc.errors import InputError
from docenc.labelling.pairing import Pairing, usual_widths
from docenc.labelling.seed import seed
from docenc.labelling.vocabulary import expected_signs, language_model
from docenc.language.lexicon import Lexicon
from docenc.letters.strips import make_strip, page_strips
from docenc.reading.recogniser.learner import Reader
from docenc.reading.recogniser.placed import SpeltLine
from docenc.reading.recogniser.practice import (
    practise,
    sample_pages,
)
from docenc.reading.recogniser.readings import ReadLine, settle, take_letters, tally
from docenc.reading.recogniser.recorded import recorded_letters, typed_lines
from docenc.reading.recogniser.typed import Charset, Typed
from docenc.runtime.progress import Progress
from docenc.runtime.workers import cores, threaded
from docenc.structure import revise_structure

LESSONS = (150, 200, 400)
"""Training steps between one alignment of the typed pages and the next."""
_LARGEST_PAGE = 25_000
_FEWEST_SIGNS = 150
"""A shorter text is learnt by heart on any glyphs at all, so that nothing would show it to be the wrong one."""
SEED_SIGNS, LESSON_SIGNS = 8_000, 14_000
"""Of a longer text, only a sample of pages is learnt from, so that the time to learn is bounded."""
FITS, FITS_WELL = 0.3, 0.7
"""Shares of a page's text that found their glyphs: below the first it is another page's; below the second, we warn."""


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
    if (total := sum(len(text.signs) for text in texts.values())) < _FEWEST_SIGNS:
        raise InputError(
            f"{names[min(texts)]}: {total} letters are too few to learn from; give {_FEWEST_SIGNS} or more"
        )
    labelled, labels = typed_lines(book)
    typed = [*(sign for text in texts.values() for sign in text.signs), *labels]
    charset = Charset([*typed, *expected_signs(typed, words)])
    signs = language_model(texts.values(), language or book.language, charset)
    reader = Reader(book, charset, signs, jobs or cores())
    earlier = [recorded_letters(book, charset, is_typed, make_strip(book, line)) for line in labelled]
    known, widths = _learn(reader, texts, earlier, partial(_check_fit, names, source), progress)
    others = [page for number, page in enumerate(book.pages) if number not in texts]
    done = practise(reader, others, known + earlier, 0, progress)

    def read_page(number: int) -> tuple[list[ReadLine], float]:
        read = done.pop(id(book.pages[number]), None) or reader.read_page(book.pages[number])
        lines, share = read.lines, 0.0
        if number in texts:
            pairing = Pairing(read, charset, texts[number], widths)
            if (share := pairing.agreement) >= FITS:
                lines = pairing.corrected(source)
        return [take_letters(line, charset, book.direction, source) for line in lines], share

    pages = reader.each_page(read_page, progress)
    summary = LabelSummary({number: pages[number][1] for number in sorted(texts)})
    least = FITS_WELL if source == "transcript" else FITS
    summary.warnings += [
        f"{names[number]}: only {share:.0%} of it was found on page {number + 1}"
        for number, share in summary.aligned.items()
        if share < least
    ]
    settle(book, [line for lines, _ in pages for line in lines])
    book.language = language or book.language
    revise_structure(book, signs.lexicon)
    if language and not words:
        summary.warnings.append(f"there is no word list for the language {language!r}; only the given text was used")
    summary.glyphs, summary.read, summary.sure = tally(book)
    return summary


def _learn(
    reader: Reader,
    texts: Mapping[int, Typed],
    earlier: list[SpeltLine],
    check: Callable[[dict[int, float]], None],
    progress: Progress,
) -> tuple[list[SpeltLine], np.ndarray]:
    """Train the reader on the typed pages. `check` is told early how well each text fits its page.

    Returns their lines, and each sign's usual width.
    """
    book, charset = reader.book, reader.charset
    progress("Learning the letters", 0, len(LESSONS))
    lessons = _sample(book, sorted(texts), LESSON_SIGNS)
    first = _sample(book, lessons, SEED_SIGNS)
    known, widths = seed([(page_strips(book, book.pages[n]), texts[n]) for n in first], charset, reader.gaps)

    def pair(number: int) -> Pairing:
        return Pairing(reader.read_page(book.pages[number]), charset, texts[number], widths)

    for stage, steps in enumerate(LESSONS, 1):
        reader.learn(steps, [], known + earlier)
        progress("Learning the letters", stage, len(LESSONS))
        if stage == len(LESSONS):
            break
        pairings = threaded(pair, lessons, reader.jobs)
        known = [line for pairing in pairings for line in pairing.as_typed()]
        widths = usual_widths(known, widths)
        if stage == 1:
            check({number: pairing.agreement for number, pairing in zip(lessons, pairings)})
    return known, widths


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
