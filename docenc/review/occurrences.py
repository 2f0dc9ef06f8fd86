"""Where each prototype is printed, as arrays, so that no question about a long book walks through all its pages."""

from collections.abc import Iterable

import numpy as np

from docenc.document.edits import Edits
from docenc.document.labels import is_typed
from docenc.document.model import Book, Reading

UNREAD, PROPOSED, LABELLED = range(3)

Place = tuple[int, int]
"""A page's index, and a glyph's index in `page.glyphs(noise=True)`."""


def standing(reading: Reading | None) -> int:
    return UNREAD if reading is None else LABELLED if is_typed(reading) else PROPOSED


class Occurrences:
    """One entry for each glyph of the book, in reading order. Noise has entries, but is never counted or found."""

    def __init__(self, book: Book) -> None:
        self._book = book
        prototypes: list[int] = []
        own: list[int] = []
        text: list[bool] = []
        starts = [0]
        for page in book.pages:
            for block in page.blocks:
                glyphs = [glyph for line in block.lines for word in line.words for glyph in word]
                prototypes += [glyph.prototype for glyph in glyphs]
                own += [standing(glyph.reading) if glyph.reading else UNREAD for glyph in glyphs]
                text += [block.role != "noise"] * len(glyphs)
            starts.append(len(prototypes))
        self.page_starts = np.array(starts)
        self._prototypes, self._own = np.array(prototypes, np.intp), np.array(own, np.int8)
        self._is_text = np.array(text, bool)
        self._count()

    def update(self, change: Edits) -> None:
        """Follow a change that has been applied to the book."""
        for (kind, *where), value in change.items():
            if kind == "place":
                self._prototypes[self.page_starts[where[0]] + where[1]] = value[0]
            elif kind == "own":
                self._own[self.page_starts[where[0]] + where[1]] = standing(value and Reading(*value))
        if any(kind in ("place", "shape") for kind, *_ in change):
            self._count()

    def of(self, prototypes: Iterable[int], proposed_exceptions: bool = False) -> np.ndarray:
        """The entries of these prototypes; on request only those for which a program proposed another reading."""
        wanted = np.zeros(len(self.counts), bool)
        wanted[list(prototypes)] = True
        found = wanted[self._prototypes] & self._is_text
        return np.flatnonzero(found & (self._own == PROPOSED) if proposed_exceptions else found)

    def places(self, entries: np.ndarray) -> list[Place]:
        pages = np.searchsorted(self.page_starts, entries, side="right") - 1
        return list(zip(pages.tolist(), (entries - self.page_starts[pages]).tolist()))

    def progress(self) -> list[int]:
        """How many glyphs of the text are unread, have a proposal, and are labelled."""
        standings = np.array([standing(prototype.reading) for prototype in self._book.prototypes], np.intp)
        totals = np.bincount(standings, self.counts, minlength=3)
        exceptions = np.flatnonzero(self._own.astype(bool) & self._is_text)
        totals = totals + np.bincount(self._own[exceptions], minlength=3)
        totals = totals - np.bincount(standings[self._prototypes[exceptions]], minlength=3)
        return totals.astype(int).tolist()

    def _count(self) -> None:
        size = len(self._book.prototypes)
        self.counts: list[int] = np.bincount(self._prototypes[self._is_text], minlength=size).tolist()
