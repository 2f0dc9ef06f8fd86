"""The steps from some pages' text to the whole book's readings, on one screen."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from docenc.document.model import Book, ReadingSource
from docenc.errors import InputError
from docenc.labelling.earlier import labelled_lines, spell_labels
from docenc.labelling.pairing import Pairing, usual_widths
from docenc.labelling.second_opinion import consult_decoder
from docenc.labelling.seed import seed
from docenc.labelling.vocabulary import expected_signs, spelling_rows
from docenc.language.lexicon import Lexicon
from docenc.letters.strips import make_strip
from docenc.reading.recogniser.compositor import Compositor
from docenc.reading.recogniser.placed import Spelling
from docenc.reading.recogniser.reader import Reader
from docenc.reading.recogniser.readings import settle, take_letters
from docenc.reading.recogniser.typed import Signs, Typed
from docenc.runtime.progress import Progress

LESSONS = (180, 300, 720)
"""Training steps between one alignment of the typed pages and the next."""
PRACTICE = (600, 780)
"""Training steps after each reading of the other pages."""
RATE = 2e-3
COMPOSED_LINES = 400
_LARGEST_PAGE = 25_000
_FEWEST_SIGNS = 150
"""A shorter text is learnt by heart on any glyphs at all, so that nothing would show it to be the wrong one."""
LIKE_FONTS = 0.5
"""If the recogniser, taught by the book alone, reads this share of an ordinary font, then fonts may teach it more."""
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
    lessons = {number: texts[number] for number in _sample(texts, LESSON_SIGNS)}
    labelled, labels = labelled_lines(book)
    typed = [*(sign for text in texts.values() for sign in text.signs), *labels]
    signs = Signs([*typed, *expected_signs(typed, words)])
    reader = Reader(book, signs, spelling_rows(list(lessons.values()), words, signs))
    earlier = [spell_labels(book, line, signs) for line in labelled]
    widths = _learn(reader, lessons, earlier, lambda shares: _check_fit(shares, names, source), progress)

    summary, found = LabelSummary(), []
    for number, page in enumerate(book.pages):
        progress("Reading", number, len(book.pages))
        spellings: list[Spelling]
        if number in texts:
            pairing = Pairing(reader, number, texts[number], widths)
            spellings, summary.aligned[number] = pairing.corrected(source), pairing.agreement
        else:
            spellings = [reader.read(line)[0] for line in page.lines()]
        found += [take_letters(spelling, signs, source) for spelling in spellings]
    least = FITS_WELL if source == "transcript" else FITS
    summary.warnings += [
        f"{names[number]}: only {share:.0%} of it was found on page {number + 1}"
        for number, share in summary.aligned.items()
        if share < least
    ]
    settle(book, found)
    book.language = language or book.language
    lexicon = "".join(sign for text in texts.values() for sign in text.running())
    consult_decoder(book, texts, lexicon, book.language, progress)
    if language and not words:
        summary.warnings.append(f"there is no word list for the language {language!r}; only the given text was used")
    readings = [book.reading(glyph) for glyph in book.glyphs()]
    summary.glyphs, summary.read = len(readings), len(readings) - readings.count(None)
    summary.sure = sum(reading is not None and reading.confidence >= 0.9 for reading in readings)
    return summary


def _learn(
    reader: Reader,
    lessons: Mapping[int, Typed],
    earlier: list[Spelling],
    check: Callable[[dict[int, float]], None],
    progress: Progress,
) -> np.ndarray:
    """Train the reader, and return each sign's usual width. `check` is told early how well each text fits its page."""
    book, signs, stages = reader.book, reader.signs, 1 + len(LESSONS) + len(PRACTICE)
    progress("Learning the letters", 0, stages)
    first = [
        ([make_strip(book, line) for line in book.pages[n].lines()], lessons[n]) for n in _sample(lessons, SEED_SIGNS)
    ]
    known, widths = seed(first, signs)
    composed, fonts = list[Spelling](), False
    for stage, steps in enumerate(LESSONS, 1):
        progress("Learning the letters", stage, stages)
        reader.recogniser.learn([known, composed], steps, (RATE, RATE / 5))
        pairings = {number: Pairing(reader, number, text, widths) for number, text in lessons.items()}
        known = [spelling for pairing in pairings.values() for spelling in pairing.as_typed()]
        widths = usual_widths(known, widths)
        if stage == 1:
            check({number: pairing.agreement for number, pairing in pairings.items()})
            fonts = reader.accuracy(Compositor(known, signs, False).specimen()) > LIKE_FONTS
        composed = Compositor(known + earlier, signs, fonts).lines(COMPOSED_LINES)
    others = [line for number, page in enumerate(book.pages) if number not in lessons for line in page.lines()]
    for stage, steps in enumerate(PRACTICE, 1 + len(LESSONS)):
        progress("Learning the letters", stage, stages)
        reader.reconsider_sizes()
        reader.practise([known, composed, earlier], others, steps, RATE / 2)
    return widths


def _sample(texts: Mapping[int, Typed], signs: int) -> list[int]:
    """Pages from all through the book, of about that many signs together. Nearly empty ones are left out first."""
    sizes = {number: len(text.signs) for number, text in sorted(texts.items())}
    if sum(sizes.values()) <= signs:
        return list(sizes)
    usual = float(np.median(list(sizes.values())))
    full = [number for number, size in sizes.items() if size >= usual / 2]
    return sorted({full[round(place)] for place in np.linspace(0, len(full) - 1, max(round(signs / usual), 2))})


def _check_page(book: Book, number: int, text: Typed, name: str) -> None:
    if len(text.signs) * len(book.pages[number].glyphs()) > _LARGEST_PAGE**2:
        raise InputError(f"{name}: page {number + 1} is past the limit of {_LARGEST_PAGE:,} letters for aligning")
    sides = Counter(unicodedata.bidirectional(sign[0]) for sign in text.signs)
    if book.direction == "ltr" and sides["R"] + sides["AL"] > len(text.signs) / 2:
        raise InputError(f"{name}: runs from the right, and the book does not; encode it with --direction rtl")


def _check_fit(shares: dict[int, float], names: Mapping[int, str], source: ReadingSource) -> None:
    """Refuse a transcript of another page. OCR may fail on some pages, but not on most."""
    worst = min(shares, key=shares.__getitem__)
    if (shares[worst] if source == "transcript" else np.median(list(shares.values()))) < FITS:
        raise InputError(
            f"{names[worst]}: does not fit page {worst + 1}, or is too short to learn from; "
            "pages count from the first scan, whatever number is printed on them"
        )
