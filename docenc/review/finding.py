"""Searches for the workbench, on indexes that are kept for as long as the changes to the book allow."""

import threading

from docenc.document import edits
from docenc.document.model import Book
from docenc.document.text import word_text
from docenc.reading.search import Hit, Index
from docenc.review.occurrences import Place
from docenc.review.session import Refusal, Session


class _Snapshot:
    """An index of the book as it was at one revision."""

    def __init__(self, book: Book, edition: str, revision: int) -> None:
        self.book, self.edition, self.revision = book, edition, revision
        self.index = Index(book)

    def places(self, hits: list[Hit]) -> list[list[Place]]:
        by_page: dict[int, dict[int, int]] = {}
        found = []
        for hit in hits:
            if hit.page not in by_page:
                glyphs = self.book.pages[hit.page].glyphs(noise=True)
                by_page[hit.page] = dict(zip(map(id, glyphs), range(len(glyphs))))
            numbers = by_page[hit.page]
            found.append([(hit.page, numbers[id(glyph)]) for glyph in hit.glyphs if id(glyph) in numbers])
        return [places for places in found if places]


class Finder:
    """Each hit is the places of its glyphs. No search holds the store's lock, so none holds up a change."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._lock = threading.Lock()
        self._snapshot: _Snapshot | None = None

    def text(self, query: str) -> list[list[Place]]:
        with self._lock:
            snapshot = self._current()
            return snapshot.places(snapshot.index.find(query))

    def like(self, place: Place) -> list[list[Place]]:
        """The word at this place wherever it looks the same, and wherever it reads the same, as in italics."""
        with self._lock:
            snapshot = self._current()
            book, page = snapshot.book, snapshot.book.pages[place[0]]
            glyph = page.glyphs(noise=True)[place[1]]
            word = next((w for line in page.lines() for w in line.words if any(g is glyph for g in w)), None)
            if word is None:
                raise Refusal("That is a speck, and not part of the text.")
            hits = snapshot.places(snapshot.index.like(glyph))
            if all(book.reading(letter) for letter in word) and any(map(str.isalnum, text := word_text(book, word))):
                known = {place for hit in hits for place in hit}
                read_alike = snapshot.places(snapshot.index.find(text, exact=True))
                hits += [hit for hit in read_alike if known.isdisjoint(hit)]
            return sorted(hits)

    def _current(self) -> _Snapshot:
        session = self._session
        with session.store.lock:
            book, now = edits.snapshot(session.book), (session.edition, session.revision)
        if self._snapshot is None or (self._snapshot.edition, self._snapshot.revision) != now:
            self._snapshot = _Snapshot(book, *now)
        return self._snapshot
