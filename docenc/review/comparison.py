"""The book beside its scans: the glyphs that are least like them, and tracing such a glyph anew."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from heapq import nlargest
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image

from docenc.document import edits
from docenc.document.arrangement import Key, keyed_glyphs
from docenc.document.model import Book, Box, Page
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
_SCANS_KEPT = 8
_LONGEST_CUTTING = 2400
"""Pixels."""


class _Listed(NamedTuple):
    score: float
    crop: details.Crop


_List = dict[tuple[int, Key], _Listed]
"""By the page, and the key that the glyph had when it was compared."""


@dataclass(slots=True, eq=False)
class _Run:
    """The comparison of one edition of the book."""

    edition: str
    pages: dict[int, PageRef] = field(default_factory=dict)
    compared: list[Page] = field(default_factory=list)
    """The pages as they were when it began."""
    listed: _List = field(default_factory=dict)
    done: int = 0
    problems: list[str] = field(default_factory=list)


class Comparison:
    """The pages are compared one by one in the background, so the workbench opens at once."""

    def __init__(self, session: Session, inputs: Sequence[Path]) -> None:
        self._session, self._inputs = session, inputs
        self._load = lru_cache(maxsize=_SCANS_KEPT)(_load)
        self._loading: dict[int, threading.Lock] = {}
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
        book, listed, shown = self._session.book, list(self._run.listed.items()), list[Json | None]()
        for (page, key), entry in listed[start : start + count]:
            glyphs = book.pages[page].glyphs(noise=True)
            here = [index for index, glyph in enumerate(glyphs) if (glyph.x, glyph.y) == key[1:3]]
            if not here:  # it has become part of a picture
                shown.append(None)
                continue
            index = max(here, key=lambda index: (glyphs[index].prototype == key[0], glyphs[index].prototype))
            traced = glyphs[index].prototype != key[0]
            shown.append({"line": views.in_its_line(book, [(page, index)]), "score": entry.score, "traced": traced})
        return {"total": len(listed), "differences": shown}

    def whole(self, page: int) -> Image.Image:
        scan = self._scan(page)
        return Image.fromarray(~scan.ink if scan.tone is None else scan.tone)

    def cutting(self, number: int, box: Box) -> Image.Image:
        """A box of the upright frame, from the scan."""
        scan, (a, b, c, d, e, f) = self._scan(number), self._session.book.pages[number].matrix
        left, top, right, bottom = box
        step = max(1.0, max(right - left, bottom - top) / _LONGEST_CUTTING)
        size = max(round((right - left) / step), 1), max(round((bottom - top) / step), 1)
        x, y = left + step / 2, top + step / 2  # OpenCV counts from the middles of pixels
        matrix = np.array(
            [[a * step, c * step, a * x + c * y + e - 0.5], [b * step, d * step, b * x + d * y + f - 0.5]]
        )
        pixels = (~scan.ink).view(np.uint8) * np.uint8(255) if scan.tone is None else scan.tone
        flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
        return Image.fromarray(cv2.warpAffine(pixels, matrix, size, flags=flags, borderValue=(255, 255, 255)))

    def detail(self, place: Place) -> Image.Image:
        with self._session.store.lock:
            book = edits.snapshot(self._session.book)
        page = book.pages[place[0]]
        key, glyph = list(keyed_glyphs(page).items())[place[1]]
        listed = self._run.listed.items()
        entry = next((each for (number, old), each in listed if number == place[0] and old[1:] == key[1:]), None)
        crop = entry.crop if entry else details.crop(book, page, glyph, self._scan(place[0]))
        return details.triptych(book, page, glyph, crop)

    def own_outline(self, place: Place) -> Plan:
        """Trace a glyph anew from the scan. It reads as it did."""
        scan, book = self._scan(place[0]), self._session.book
        ink = next((d.ink for d in verification.page_differences(book, place[0], scan) if d.glyph == place[1]), None)
        if ink is None:
            raise Refusal("The scan has no ink there to trace.")
        changed = edits.draft(book, place[0])
        page = changed.pages[place[0]]
        glyph = page.glyphs(noise=True)[place[1]]
        reading = book.prototypes[glyph.prototype].reading
        verification.own_outline(changed, page, glyph, ink)
        changed.prototypes[-1].reading = glyph.reading if glyph.reading and glyph.reading.span == 1 else reading
        return Plan(edits.between(book, changed), f"Gave a glyph on page {place[0] + 1} its own outline")

    def scan(self, page: int) -> Scan | None:
        """If it was given."""
        return self._scan(page) if self.has_scan(page) else None

    def _scan(self, page: int) -> Scan:
        if not self.has_scan(page):
            raise Refusal(f"This needs the scan of page {page + 1}: start `docenc review BOOK SCANS`.")
        with self._loading.setdefault(page, threading.Lock()):  # its lines are asked for all at once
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


def _with_page(listed: _List, book: Book, number: int, reference: PageRef) -> _List:
    """The list, the least alike first, with those of this page's glyphs that belong in it."""
    page = book.pages[number]
    glyphs, scan = list(keyed_glyphs(page).items()), scan_of(page, reference)
    bar = min(entry.score for entry in listed.values()) if len(listed) == LISTED else 0.0
    worse = [d for d in verification.page_differences(book, number, scan) if d.score > bar]
    merged = dict(listed)
    for difference in nlargest(LISTED, worse, key=lambda difference: difference.score):
        key, glyph = glyphs[difference.glyph]
        merged[number, key] = _Listed(float(difference.score), details.crop(book, page, glyph, scan))
    return dict(nlargest(LISTED, merged.items(), key=lambda item: item[1].score))
