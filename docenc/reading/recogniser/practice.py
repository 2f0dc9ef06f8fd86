"""Self-training: read some pages, learn from what was read surely, and go on while it helps."""

from collections.abc import Sequence

import numpy as np

from docenc.document.model import Page
from docenc.document.sources import SURE
from docenc.reading.recogniser.choosing import ReadPage
from docenc.reading.recogniser.placed import UNKNOWN, SpeltLine
from docenc.reading.recogniser.reader import Reader, sure_lines
from docenc.reading.recogniser.readings import confidence_of
from docenc.runtime.progress import Progress

STEPS = 400
"""Of training, after each reading."""
MOST_ROUNDS = 8
GAIN = 0.02
"""Another round is made if there is this share more of the letters to learn from than last time."""
FEW_DOUBTS = 0.03
"""With no more than this share of the letters in doubt, there is nothing left to learn."""
SAMPLE = 20_000
"""Glyphs to practise on, so that the time to learn is bounded."""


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
        share, doubts = taught_share(sure), [confidence_of(letter) < SURE for line in lines for letter in line.letters]
        if DEBUG:
            DEBUG(reader, sample, read, (before, share, np.mean(doubts)))
        if done == MOST_ROUNDS or share < before + GAIN or sum(doubts) <= FEW_DOUBTS * len(doubts):
            break
        if done % 3 == 0:
            reader.learn_language(read)
        reader.learn(STEPS, sure, typed)
        before = share
        progress("Practising", done + 1, MOST_ROUNDS)
    return {id(page): found for page, found in zip(sample, read)}


def taught_share(lines: Sequence[SpeltLine]) -> float:
    return float(np.mean([letter.sign != UNKNOWN for line in lines for letter in line.letters] or [0]))


DEBUG = None
