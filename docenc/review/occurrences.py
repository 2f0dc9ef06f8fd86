"""Where each prototype is printed, as arrays, so that no question about a long book walks through all its pages."""

import unicodedata
from collections.abc import Collection, Iterable

import numpy as np

from docenc.document.model import Book, Page, Reading
from docenc.document.sources import is_typed

UNREAD, PROPOSED, LABELLED = range(3)

Place = tuple[int, int]
"""A page's index, and a glyph's index in `page.glyphs(noise=True)`."""


def standing(reading: Reading | None) -> int:
    return UNREAD if reading is None else LABELLED if is_typed(reading) else PROPOSED


class Occurrences:
    """One entry for each glyph of the book, in reading order. Noise has entries, but is never counted or found."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._enter_all()

    def _enter_all(self) -> None:
        book = self._book
        self._own_texts: dict[int, str] = {}
        self.page_starts = np.cumsum([0, *(len(page.glyphs(noise=True)) for page in book.pages)])
        size = self.page_starts[-1]
        self._prototypes, self._own = np.zeros(size, np.intp), np.zeros(size, np.int8)
        self.is_text, self.begins_word = np.zeros(size, bool), np.zeros(size, bool)
        for page, start in zip(book.pages, self.page_starts.tolist()):
            self._enter(page, start)
        self._count()

    def _enter(self, page: Page, start: int) -> None:
        glyphs = page.glyphs(noise=True)
        span = slice(start, start + len(glyphs))
        for entry in np.flatnonzero(self._own[span]).tolist():
            del self._own_texts[start + entry]
        self._own_texts |= {entry: glyph.reading.text for entry, glyph in enumerate(glyphs, start) if glyph.reading}
        self._prototypes[span] = [glyph.prototype for glyph in glyphs]
        self._own[span] = [standing(glyph.reading) if glyph.reading else UNREAD for glyph in glyphs]
        words = [(len(word), block.role != "noise") for block in page.blocks for n in block.lines for word in n.words]
        lengths, is_text = np.array(words, np.intp).reshape(-1, 2).T
        self.is_text[span] = np.repeat(is_text, lengths)
        self.begins_word[span] = np.bincount(np.cumsum([0, *lengths]))[:-1] > 0

    def update(self, pages: Collection[int]) -> None:
        """Follow a change to these pages, or to the prototypes."""
        sizes = np.diff(self.page_starts)
        if any(len(self._book.pages[number].glyphs(noise=True)) != sizes[number] for number in pages):
            self._enter_all()
            return
        for number in pages:
            self._enter(self._book.pages[number], int(self.page_starts[number]))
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

    def unread(self) -> set[int]:
        """The prototypes that have a glyph with no reading."""
        bare = np.unique(self._prototypes[self.is_text & (self._own == UNREAD)]).tolist()
        return {index for index in bare if self._book.prototypes[index].reading is None}

    def exceptions(self) -> list[int]:
        """For each prototype, the occurrences whose own reading differs from its."""
        counts = [0] * len(self.counts)
        for index, text in zip(self._prototypes[list(self._own_texts)].tolist(), self._own_texts.values()):
            shared = self._book.prototypes[index].reading
            counts[index] += shared is not None and shared.text != text
        return counts

    def spread(self, entries: np.ndarray) -> np.ndarray:
        """One of each page, then another of each: a few lines then give a fair idea of them all.

        Each page's turn begins in its middle, as its first lines are apt to be the running head.
        """
        pages = np.searchsorted(self.page_starts, entries, side="right")
        first, end = np.searchsorted(pages, pages), np.searchsorted(pages, pages, side="right")
        return entries[np.argsort((np.arange(len(entries)) - (first + end) // 2) % (end - first), kind="stable")]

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
