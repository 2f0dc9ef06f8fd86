"""The steps from some pages' text to the whole book's readings, on one screen."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from docenc.document.model import Book, ReadingSource
from docenc.errors import InputError
from docenc.labelling.compositor import Compositor
from docenc.labelling.vocabulary import common_words, expected_signs, spelling_rows
from docenc.labelling.letters import Spelling
from docenc.labelling.pairing import Pairing, usual_widths
from docenc.labelling.reader import Reader
from docenc.labelling.readings import settle, take_letters
from docenc.labelling.seed import seed
from docenc.reading.strips import make_strip
from docenc.labelling.typed import Signs, Typed
from docenc.progress import Progress

LESSONS = (180, 300, 720)
"""Training steps between one alignment of the typed pages and the next."""
PRACTICE = (600, 780)
"""Training steps after each reading of the other pages."""
RATE = 2e-3
COMPOSED_LINES = 400
LIKE_FONTS = 0.5
"""If the recogniser, taught by the book alone, reads this share of an ordinary font, then fonts may teach it more."""
SEED_SIGNS, LESSON_SIGNS = 8_000, 24_000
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
    progress: Progress,
) -> LabelSummary:
    """Learn the book's letters from the pages' `texts`, which came from the files `names`, and read every page."""
    lessons, stages = _sample(texts, LESSON_SIGNS), 1 + len(LESSONS) + len(PRACTICE)
    progress("Learning the letters", 0, stages)
    typed = [sign for text in texts.values() for sign in text.signs]
    words = common_words((texts[number] for number in lessons), language or book.language)
    signs = Signs([*typed, *expected_signs(typed, words)])
    pages = [([make_strip(book, line) for line in book.pages[n].lines()], texts[n]) for n in _sample(texts, SEED_SIGNS)]
    known, widths = seed(pages, signs)
    reader = Reader(book, signs, spelling_rows([texts[number] for number in lessons], words, signs))
    composed: list[Spelling] = []
    fonts = False
    for stage, steps in enumerate(LESSONS, 1):
        progress("Learning the letters", stage, stages)
        reader.recogniser.learn([known, composed], steps, (RATE, RATE / 5))
        known = [spelling for n in lessons for spelling in Pairing(reader, n, texts[n], widths).as_typed()]
        widths = usual_widths(known, widths)
        if stage == 1:
            fonts = reader.accuracy(Compositor(known, signs, False).specimen()) > LIKE_FONTS
        composed = Compositor(known, signs, fonts).lines(COMPOSED_LINES)
    others = [line for number, page in enumerate(book.pages) if number not in lessons for line in page.lines()]
    for stage, steps in enumerate(PRACTICE, 1 + len(LESSONS)):
        progress("Learning the letters", stage, stages)
        reader.reconsider_sizes()
        reader.practise([known, composed], others, steps, RATE / 2)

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
    _check_fit(summary, names, source)
    settle(book, found)
    book.language = language or book.language
    readings = [book.reading(glyph) for glyph in book.glyphs()]
    summary.glyphs, summary.read = len(readings), len(readings) - readings.count(None)
    summary.sure = sum(reading is not None and reading.confidence >= 0.9 for reading in readings)
    return summary


def _sample(texts: Mapping[int, Typed], signs: int) -> list[int]:
    """Pages from all through the book, of about that many signs together. Nearly empty ones are left out first."""
    sizes = {number: len(text.signs) for number, text in sorted(texts.items())}
    if sum(sizes.values()) <= signs:
        return list(sizes)
    usual = float(np.median(list(sizes.values())))
    full = [number for number, size in sizes.items() if size >= usual / 2]
    return sorted({full[round(place)] for place in np.linspace(0, len(full) - 1, max(round(signs / usual), 2))})


def _check_fit(summary: LabelSummary, names: Mapping[int, str], source: ReadingSource) -> None:
    """Refuse a transcript of another page. OCR may fail on some pages, but not on most."""
    usual = float(np.median(list(summary.aligned.values())))
    for number, share in summary.aligned.items():
        if share < FITS and (source == "transcript" or usual < FITS):
            raise InputError(
                f"{names[number]}: does not fit page {number + 1}; pages count from the first scan, "
                "whatever number is printed on them"
            )
        if share < (FITS_WELL if source == "transcript" else FITS):
            summary.warnings.append(f"{names[number]}: only {share:.0%} of it was found on page {number + 1}")
