"""The book beside its scans: the glyphs that are least like them, and tracing such a glyph anew."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from heapq import nlargest
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from docenc.document import edits
from docenc.document.arrangement import renumbering
from docenc.document.model import Book, Page
from docenc.errors import DocencError
from docenc.review import details, views
from docenc.review.actions import Plan
from docenc.review.occurrences import Place
from docenc.review.session import Refusal, Session
from docenc.review.views import Json
from docenc.scans import PageRef, Scan, scan_of
from docenc.verification import comparing as verification

LISTED = 1000
"""Glyphs, the least alike of the whole book. Their crops are kept, so that the list needs no scan to be read again."""


class _Listed(NamedTuple):
    score: float
    prototype: int
    """The one that it was drawn with when it was compared."""
    crop: details.Crop


@dataclass(slots=True, eq=False)
class _Run:
    """The comparison of one edition of the book."""

    edition: str
    pages: dict[int, PageRef] = field(default_factory=dict)
    compared: list[Page] = field(default_factory=list)
    """The pages as they were when it began. The places in `listed` are theirs."""
    listed: dict[Place, _Listed] = field(default_factory=dict)
    done: int = 0
    problems: list[str] = field(default_factory=list)


class Comparison:
    """The pages are compared one by one in the background, so the workbench opens at once."""

    def __init__(self, session: Session, inputs: Sequence[Path]) -> None:
        self._session, self._inputs = session, inputs
        self._load = lru_cache(maxsize=3)(_load)
        self._run = _Run(session.edition)
        if inputs:
            self._start()

    def stop(self) -> None:
        self._run = _Run(self._session.edition)

    def has_scan(self, page: int) -> bool:
        return page in self._run.pages

    def status(self) -> Json | None:
        """None without scans. The caller holds the store's lock."""
        if not self._inputs:
            return None
        if self._run.edition != self._session.edition:
            try:
                self._start()
            except DocencError as error:
                self._run = _Run(self._session.edition, problems=[f"{error}."])
        run = self._run
        return {"done": run.done, "total": len(run.pages), "scanned": list(run.pages), "problems": run.problems[:3]}

    def least_alike(self, start: int, count: int) -> Json:
        self.status()  # begins afresh if the book was replaced
        book, listed, shown = self._session.book, list(self._run.listed.items()), []
        for (page, glyph), entry in listed[start : start + count]:
            if self._run.compared[page] is not book.pages[page]:
                glyph = renumbering(self._run.compared[page], book.pages[page])[glyph]
            traced = book.pages[page].glyphs(noise=True)[glyph].prototype != entry.prototype
            shown.append({"line": views.in_its_line(book, [(page, glyph)]), "score": entry.score, "traced": traced})
        return {"total": len(listed), "differences": shown}

    def whole(self, page: int) -> Image.Image:
        scan = self._scan(page)
        return Image.fromarray(~scan.ink if scan.tone is None else scan.tone)

    def detail(self, place: Place) -> Image.Image:
        with self._session.store.lock:
            book = edits.snapshot(self._session.book)
        page, run, entry = book.pages[place[0]], self._run, None
        if place[0] in run.pages:
            entry = run.listed.get((place[0], renumbering(page, run.compared[place[0]])[place[1]]))
        glyph = page.glyphs(noise=True)[place[1]]
        crop = entry.crop if entry else details.crop(book, page, glyph, self._scan(place[0]))
        return details.triptych(book, page, glyph, crop)

    def own_outline(self, place: Place) -> Plan:
        scan = self._scan(place[0])
        book = edits.snapshot(self._session.book)
        page = book.pages[place[0]] = edits.copy_page(book.pages[place[0]])
        glyph, index = page.glyphs(noise=True)[place[1]], len(book.prototypes)
        ink = next((d.ink for d in verification.page_differences(book, place[0], scan) if d.glyph == place[1]), None)
        if ink is None:
            raise Refusal("The scan has no ink there to trace.")
        verification.own_outline(book, page, glyph, ink)
        traced = book.prototypes[index]
        change: edits.Edits = {
            ("shape", index): (traced.outline.path, traced.advance),
            ("place", *place): (index, glyph.x, glyph.y),
        }
        return Plan(change, f"Gave a glyph on page {place[0] + 1} its own outline")

    def _scan(self, page: int) -> Scan:
        if not self.has_scan(page):
            raise Refusal(f"This needs the scan of page {page + 1}: start `docenc review BOOK SCANS`.")
        return self._load(self._run, page)

    def _start(self) -> None:
        book = edits.snapshot(self._session.book)
        warnings: list[str] = []
        pages = verification.match_pages(book, self._inputs, warnings.append)
        self._run = _Run(
            self._session.edition, pages, book.pages, problems=[f"Note: {warning}." for warning in warnings]
        )
        threading.Thread(target=self._compare, args=[self._run, book], daemon=True).start()

    def _compare(self, run: _Run, book: Book) -> None:
        for number, reference in run.pages.items():
            if run is not self._run:
                return
            try:
                run.listed = _with_page(run.listed, book, number, reference)
            except DocencError as error:
                run.problems.append(f"{error}.")
            run.done += 1


def _load(run: _Run, page: int) -> Scan:
    return scan_of(run.compared[page], run.pages[page])


def _with_page(listed: dict[Place, _Listed], book: Book, number: int, reference: PageRef) -> dict[Place, _Listed]:
    """The list, the least alike first, with those of this page's glyphs that belong in it."""
    page = book.pages[number]
    glyphs, scan = page.glyphs(noise=True), scan_of(page, reference)
    bar = min(entry.score for entry in listed.values()) if len(listed) == LISTED else 0.0
    worse = [d for d in verification.page_differences(book, number, scan) if d.score > bar]
    merged = dict(listed)
    for difference in nlargest(LISTED, worse, key=lambda difference: difference.score):
        glyph = glyphs[difference.glyph]
        crop = details.crop(book, page, glyph, scan)
        merged[number, difference.glyph] = _Listed(float(difference.score), glyph.prototype, crop)
    return dict(nlargest(LISTED, merged.items(), key=lambda item: item[1].score))
