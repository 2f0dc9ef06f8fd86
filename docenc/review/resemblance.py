"""The workbench's questions to `docenc.letters`: which letters resemble a shape, and which members are doubtful."""

import threading
from dataclasses import astuple, replace

import numpy as np

from docenc.document import edits
from docenc.document.edits import Edits
from docenc.document.groups import labelling_order
from docenc.document.model import Book
from docenc.geometry.outline import Outline
from docenc.letters import doubts, find_letters
from docenc.letters.usage import Usage
from docenc.review.actions import Plan
from docenc.review.session import Session

_COMMON_FIRST = 0.1
"""A letter's distance is divided by its uses to this power: a thousand uses halve it. A worn shape lies nearest to
other wrecks, but more likely belongs to a common letter."""


class Resemblance:
    """The shapes are described once, which takes seconds for a long book. No question holds the store's lock."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._describing = threading.Lock()
        self._described: tuple[list[Outline], Usage] | None = None

    def doubts(self) -> list[int]:
        """For each prototype, how doubtful a member of its letter it is, in thousandths."""
        book, _ = self._snapshot()
        return np.rint(1000 * doubts(book, self._usage(book))).astype(int).tolist() if book.prototypes else []

    def nearest(self, prototype: int, count: int) -> list[int]:
        """The commonest prototypes of the other letters to which this prototype might belong, the likeliest first."""
        book, counts = self._snapshot()
        own, vectors = book.prototypes[prototype].group, self._usage(book).vectors
        letters = [letter for letter in labelling_order(book, counts) if book.prototypes[letter[0]].group != own]
        others, uses = [letter[0] for letter in letters], [sum(counts[index] for index in letter) for letter in letters]
        distances = ((vectors[others] - vectors[prototype]) ** 2).sum(1) / np.power(uses, _COMMON_FIRST)
        return [others[place] for place in np.argsort(distances, kind="stable")[:count]]

    def letters(self) -> Plan:
        """Group the prototypes into letters afresh, around those that a person has placed."""
        book, _ = self._snapshot()
        book.prototypes = [replace(prototype) for prototype in book.prototypes]
        find_letters(book)
        found: Edits = {("grouping",): edits.frozen(book.grouping and astuple(book.grouping))}
        for index, prototype in enumerate(book.prototypes):
            found |= {(name, index): getattr(prototype, name) for name in edits.MEMBERSHIP}
        return Plan(found, "Grouped the shapes into letters")

    def _snapshot(self) -> tuple[Book, list[int]]:
        with self._session.store.lock:
            return edits.snapshot(self._session.book), self._session.occurrences.counts

    def _usage(self, book: Book) -> Usage:
        outlines = [prototype.outline for prototype in book.prototypes]
        with self._describing:
            if self._described is None or self._described[0] != outlines:
                self._described = outlines, Usage.of(book)
            return self._described[1]
