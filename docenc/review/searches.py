"""Searches for the workbench. Each hit is the places of its glyphs.

The search indexes take seconds to build for a long book. So a click on a word is answered twice: at once with the words
that are spelt the same, and then with those that only their shapes reveal as well.
"""

import threading
from collections.abc import Callable

import numpy as np

from docenc.document import edits
from docenc.document.arrangement import KINDS
from docenc.document.model import Book
from docenc.reading.search import Hit, Index
from docenc.review.occurrences import Place
from docenc.review.session import Refusal, Session

Hits = list[list[Place]]

_REMEMBERED = 8
"""Searches whose hits are kept, so that scrolling through them does not search again."""


class _Snapshot:
    """An index of the book as it was at one revision."""

    def __init__(self, book: Book, edition: str, revision: int) -> None:
        self.book, self.edition, self.revision = book, edition, revision
        self.index = Index(book)

    def places(self, hits: list[Hit]) -> Hits:
        found, page, numbers = [], None, {}
        for hit in hits:
            if hit.page != page:
                page = hit.page
                numbers = {id(glyph): n for n, glyph in enumerate(self.book.pages[page].glyphs(noise=True))}
            found.append([(hit.page, numbers[id(glyph)]) for glyph in hit.glyphs if id(glyph) in numbers])
        return [places for places in found if places]


class Finder:
    """No slow search holds the store's lock, so none holds up a change."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._indexing = threading.Lock()
        self._snapshots: dict[tuple[str, ...], _Snapshot] = {}
        self._results: dict[tuple[str, int, str], Hits] = {}

    def remembered(self, name: str, search: Callable[[], Hits], by_text: bool = False) -> Hits:
        """The hits for a text last until any change, and those for a word's look until a page is rearranged."""
        session = self._session
        with session.store.lock:
            key = session.edition, session.revision if by_text else max(session.rearranged.values(), default=0), name
        if (hits := self._results.get(key)) is None:
            hits = search()
            self._results = dict([*self._results.items(), (key, hits)][-_REMEMBERED:])
        return hits

    def text(self, query: str) -> Hits:
        with self._indexing:
            snapshot = self._snapshot(outdated_by=("reading", *KINDS))
            return snapshot.places(snapshot.index.find(query))

    def spelt_alike(self, place: Place) -> Hits:
        """The words whose glyphs read as this word's do, or are in the same groups, whatever punctuation they have."""
        with self._session.store.lock:
            occurrences = self._session.occurrences
            signs, is_mark = occurrences.signs()
        entry = int(occurrences.page_starts[place[0]]) + place[1]
        if not occurrences.is_text[entry]:
            raise Refusal("That is a speck, and not part of the text.")
        # Runs of letters, and runs of marks, within words.
        starts = np.flatnonzero(occurrences.begins_word | (is_mark != np.roll(is_mark, 1)))
        lengths = np.diff(starts, append=len(signs))
        run = np.searchsorted(starts, entry, side="right") - 1
        if is_mark[entry] and run + 1 < len(starts) and not occurrences.begins_word[starts[run + 1]]:
            run += 1  # the word after an opening quotation mark
        example = signs[starts[run] : starts[run] + lengths[run]]
        found = starts[(lengths == len(example)) & occurrences.is_text[starts]]
        for offset, sign in enumerate(example):
            found = found[signs[found + offset] == sign]
        return [[(page, first + n) for n in range(len(example))] for page, first in occurrences.places(found)]

    def like(self, place: Place) -> Hits:
        """Those, and the words that look like it though they are worn, cut differently or split at a line end."""
        hits = self.spelt_alike(place)
        known = {place for hit in hits for place in hit}
        with self._indexing:
            snapshot = self._snapshot(outdated_by=("group", "line", "page"))
            glyphs = snapshot.book.pages[place[0]].glyphs(noise=True)
            similar = snapshot.places(snapshot.index.like(glyphs[place[1]]))
        return sorted(hits + [hit for hit in similar if known.isdisjoint(hit)])

    def _snapshot(self, outdated_by: tuple[str, ...]) -> _Snapshot:
        session, kept = self._session, self._snapshots.get(outdated_by)
        with session.store.lock:
            book, edition, revision = edits.snapshot(session.book), session.edition, session.revision
            since = session.history[kept.revision :] if kept else []
        is_outdated = any(change.proposed or any(f[0] in outdated_by for f in change.after) for change in since)
        if not kept or kept.edition != edition or is_outdated:
            kept = self._snapshots[outdated_by] = _Snapshot(book, edition, revision)
        return kept
