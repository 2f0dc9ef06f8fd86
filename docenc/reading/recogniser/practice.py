"""Self-training: read some pages, learn from what was read surely, and go on while it helps."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from docenc.document.model import Page
from docenc.document.sources import SURE
from docenc.letters.strips import STRIDE
from docenc.reading.recogniser.choosing import ReadPage
from docenc.reading.recogniser.learner import Reader
from docenc.reading.recogniser.placed import UNKNOWN, Letter, SpeltLine
from docenc.reading.recogniser.readings import confidences
from docenc.runtime.progress import Progress

STEPS = 400
"""Of training, after each reading."""
MOST_ROUNDS = 8
GAIN = 0.02
"""Another round is made if there is this share more of the letters to learn from than last time."""
FEW_DOUBTS = 0.04
"""With no more than this share of the letters in doubt, there is nothing left to learn."""
SAMPLE = 20_000
"""Glyphs to practise on, so that the time to learn is bounded."""
_LANGUAGE_ROUNDS = 3
"""The language model is made anew only once in so many rounds, as that takes as long as a lesson."""
_SURE_LETTER = 0.8
"""A letter is learnt from if it has this confidence,"""
_WITNESS = 3
"""and stands in a known word of so many letters."""
_SURE_MARK = 0.5
"""No word vouches for a digit or a stop. It needs this product of confidence and look."""
_WIDEST = 1.25
"""Times its sign's usual width. A wider letter may be two."""


def sample_pages(pages: Sequence[Page], glyphs: int) -> list[Page]:
    """Pages from all through the book, of about that many glyphs together. Nearly empty ones are left out first."""
    sizes = np.array([len(page.glyphs()) for page in pages])
    if sizes.sum() <= glyphs:
        return [page for page, size in zip(pages, sizes) if size]
    full = np.flatnonzero(sizes >= np.median(sizes[sizes > 0]) / 2)
    places = np.linspace(0, len(full) - 1, max(round(glyphs / sizes[full].mean()), 2))
    return [pages[index] for index in full[np.unique(places.round().astype(int))]]


def practise(
    reader: Reader, pages: Sequence[Page], typed: list[SpeltLine], before: float, progress: Progress
) -> dict[int, ReadPage]:
    """Go on training the reader on a sample of `pages` and the `typed` lines. Returns its last reading, by page id.

    `before` is the share of the pages' letters that it has learnt from so far.
    """
    sample = sample_pages(pages, SAMPLE)
    for done in range(MOST_ROUNDS + 1):
        read = reader.read(sample)
        lines = [line for page in read for line in page.lines]
        sure = sure_lines(lines)
        share, doubts = taught_share(sure), sum(np.sum(confidences(line.letters) < SURE) for line in lines)
        if (
            done == MOST_ROUNDS
            or share < before + GAIN
            or doubts <= FEW_DOUBTS * sum(len(line.letters) for line in lines)
        ):
            break
        if done % _LANGUAGE_ROUNDS == 0:
            reader.learn_language(read)
        reader.learn(STEPS, sure, typed)
        before = share
        progress("Practising", done + 1, MOST_ROUNDS)
    return {id(page): found for page, found in zip(sample, read)}


def sure_lines(lines: Sequence[SpeltLine]) -> list[SpeltLine]:
    """The lines as they may be learnt from: all else than their sure letters is unknown.

    A letter that is too wide is left out even in a known word: a printed *Safft* may be read as the lexicon's *Saft*.
    """
    widths: dict[int, list[float]] = defaultdict(list)
    for letter in (letter for line in lines for letter in line.letters if _is_sure(letter)):
        widths[letter.sign].append(letter.right - letter.left)
    widest = {sign: _WIDEST * float(np.quantile(seen, 0.4)) + STRIDE for sign, seen in widths.items()}

    def taught(letter: Letter) -> Letter:
        fits = _is_sure(letter) and (letter.known < 0 or letter.right - letter.left <= widest[letter.sign])
        return letter if fits else Letter(UNKNOWN, letter.left, letter.right, letter.spaced)

    return [SpeltLine(line.strip, list(map(taught, line.letters))) for line in lines]


def _is_sure(letter: Letter) -> bool:
    if letter.known < 0:
        return letter.confidence * letter.look >= _SURE_MARK
    return letter.confidence >= _SURE_LETTER and letter.known >= _WITNESS


def taught_share(lines: Sequence[SpeltLine]) -> float:
    """Of the letters of lines that are to be learnt from, those that are known."""
    return float(np.mean([letter.sign != UNKNOWN for line in lines for letter in line.letters] or [False]))
