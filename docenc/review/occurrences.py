"""Where each prototype is printed, as arrays, so that no question about a long book walks through all its pages."""

import unicodedata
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
        self._own_texts: dict[int, str] = {}
        prototypes: list[int] = []
        own: list[int] = []
        text: list[bool] = []
        starts, lengths = [0], [0]
        for page in book.pages:
            for block in page.blocks:
                glyphs = [glyph for line in block.lines for word in line.words for glyph in word]
                self._own_texts |= {n: g.reading.text for n, g in enumerate(glyphs, len(prototypes)) if g.reading}
                lengths += [len(word) for line in block.lines for word in line.words]
                prototypes += [glyph.prototype for glyph in glyphs]
                own += [standing(glyph.reading) if glyph.reading else UNREAD for glyph in glyphs]
                text += [block.role != "noise"] * len(glyphs)
            starts.append(len(prototypes))
        self.page_starts = np.array(starts)
        self._prototypes, self._own = np.array(prototypes, np.intp), np.array(own, np.int8)
        self.is_text = np.array(text, bool)
        self.begins_word = np.bincount(np.cumsum(lengths))[:-1] > 0
        self._count()

    def update(self, change: Edits) -> None:
        """Follow a change that has been applied to the book."""
        for (kind, *where), value in change.items():
            if kind == "place":
                self._prototypes[self.page_starts[where[0]] + where[1]] = value[0]
            elif kind == "own":
                entry = int(self.page_starts[where[0]]) + where[1]
                self._own[entry] = standing(value and Reading(*value))
                self._own_texts.pop(entry, None)
                if value:
                    self._own_texts[entry] = value[0]
        if any(kind in ("place", "shape") for kind, *_ in change):
            self._count()

    def of(self, prototypes: Iterable[int], proposed_exceptions: bool = False) -> np.ndarray:
        """The entries of these prototypes; on request only those for which a program proposed another reading."""
        wanted = np.zeros(len(self.counts), bool)
        wanted[list(prototypes)] = True
        found = wanted[self._prototypes] & self.is_text
        return np.flatnonzero(found & (self._own == PROPOSED) if proposed_exceptions else found)

    def places(self, entries: np.ndarray) -> list[Place]:
        pages = np.searchsorted(self.page_starts, entries, side="right") - 1
        return list(zip(pages.tolist(), (entries - self.page_starts[pages]).tolist()))

    def prototypes_at(self, places: list[Place]) -> set[int]:
        return {int(self._prototypes[self.page_starts[page] + glyph]) for page, glyph in places}

    def exceptions(self) -> list[int]:
        """For each prototype, the occurrences whose own reading differs from its."""
        counts = [0] * len(self.counts)
        for index, text in zip(self._prototypes[list(self._own_texts)].tolist(), self._own_texts.values()):
            shared = self._book.prototypes[index].reading
            counts[index] += shared is not None and shared.text != text
        return counts

    def spread(self, entries: np.ndarray) -> np.ndarray:
        """The first of each page, then the second of each: a few lines then give a fair idea of them all."""
        pages = np.searchsorted(self.page_starts, entries, side="right")
        return entries[np.argsort(np.arange(len(entries)) - np.searchsorted(pages, pages), kind="stable")]

    def progress(self) -> list[int]:
        """How many glyphs of the text are unread, have a proposal, and are labelled."""
        standings = np.array([standing(prototype.reading) for prototype in self._book.prototypes], np.intp)
        totals = np.bincount(standings, self.counts, minlength=3)
        exceptions = np.flatnonzero(self._own.astype(bool) & self.is_text)
        totals = totals + np.bincount(self._own[exceptions], minlength=3)
        totals = totals - np.bincount(standings[self._prototypes[exceptions]], minlength=3)
        return totals.astype(int).tolist()

    def signs(self) -> tuple[np.ndarray, np.ndarray]:
        """For each entry: a number for its reading, or else for its group; and whether it reads as punctuation."""
        numbers: dict[str | int, int] = {}
        shapes = [p.reading.text if p.reading else p.group for p in self._book.prototypes]
        signs = np.array([numbers.setdefault(key, len(numbers)) for key in shapes], np.intp)[self._prototypes]
        signs[list(self._own_texts)] = [numbers.setdefault(text, len(numbers)) for text in self._own_texts.values()]
        marks = [isinstance(key, str) and {unicodedata.category(c)[0] for c in key} == {"P"} for key in numbers]
        return signs, np.array(marks, bool)[signs]

    def _count(self) -> None:
        size = len(self._book.prototypes)
        self.counts: list[int] = np.bincount(self._prototypes[self.is_text], minlength=size).tolist()
