"""Learning from the checked lines in the background, and the offer of the other lines that would then change.

A new reading of the book is committed at once wherever it leaves the text as it is, or reads what was unread. Any other
line waits in the offer, until a person takes it or leaves it.
"""

import threading
import traceback
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from docenc.document import edits
from docenc.document.model import Book, Line
from docenc.document.text import line_text
from docenc.errors import DocencError
from docenc.review import proof
from docenc.review.actions import Plan
from docenc.review.background import Meter, propose
from docenc.review.session import Refusal, Session
from docenc.review.views import Json
from docenc.runtime.workers import cores

if TYPE_CHECKING:
    from docenc.reading.proofreading import Proofreader

PAUSE = 0.7
"""Seconds from a check to the lesson, so that lines which are confirmed in a row make one."""


class Offer(NamedTuple):
    page: int
    before: str
    after: str
    line: Line
    """A copy, in which every glyph has its own reading."""


class _Stopped(Exception):
    pass


class Learning:
    """One lesson at a time; what is checked meanwhile goes into the next. Callers hold the store's lock."""

    def __init__(self, session: Session, reading: threading.Lock, enabled: bool) -> None:
        """`reading` is held by whichever reader is at work."""
        self._session, self._reading, self._enabled = session, reading, enabled
        self._proofreader: Proofreader | None = None
        self._stopping = threading.Event()
        self._is_due = self._is_running = False
        self._done, self._lessons, self._trouble = 0.0, 0, ""
        self._offers: dict[int, Offer] = {}
        self._offered_for = session.edition
        self._left: set[tuple[int, str]] = set()
        """The ids and texts that a person has turned down."""

    def status(self) -> Json:
        return {
            "enabled": self._enabled,
            "running": self._is_running,
            "done": self._done,
            "lessons": self._lessons,
            "trouble": self._trouble,
        }

    def start(self) -> None:
        self._is_due = self._enabled
        if self._is_due and not self._is_running:
            self._is_running, self._done = True, 0.0
            threading.Thread(target=self._run, daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()

    def _run(self) -> None:
        while not self._stopping.wait(PAUSE):
            try:
                with self._reading:
                    self._learn()
                self._trouble = ""
            except _Stopped:
                return
            except DocencError as error:
                self._trouble = str(error)
            except Exception as error:  # the page must not wait for ever
                traceback.print_exc()
                self._trouble = f"The reader failed: {error!r}"
            with self._session.store.lock:
                self._is_running, self._done = self._is_due, 0.0
                if not self._is_due:
                    return

    def _learn(self) -> None:
        from docenc.reading.proofreading import Proofreader

        session, meter = self._session, Meter()

        def progress(stage: str, done: int, total: int) -> None:
            if self._stopping.is_set():
                raise _Stopped
            self._done = meter.share(stage, done / max(total, 1))

        with session.store.lock:
            given, edition, self._is_due = edits.snapshot(session.book), session.edition, False
        if self._proofreader is None or self._proofreader.reader != given.reader:
            self._proofreader = Proofreader(max(cores() - 1, 1))  # one core is for the person
        read = edits.draft(given)
        self._proofreader.reread(read, progress)
        # A lesson may not reach every page of a long book. What the last one offered there still stands.
        earlier = self._offers if self._offered_for == edition else {}
        pairs = zip(proof.find_lines(given, earlier), proof.find_lines(read, earlier))
        offers = {old.id: earlier[old.id] for (_, old), (_, new) in pairs if old.id and old == new}
        offers |= _hold_back(given, read)
        if self._stopping.is_set():
            raise _Stopped
        propose(session, edition, given, read, "Learnt from the checked lines", "")
        with session.store.lock:
            self._offers, self._offered_for, self._lessons = offers, edition, self._lessons + 1

    def _open_offers(self) -> list[Offer]:
        """Those whose lines are still as the reader saw them."""
        book = self._session.book
        offers = self._offers if self._offered_for == self._session.edition else {}
        return [
            offer
            for _, line in proof.find_lines(book, offers)
            if (offer := offers[line.id or 0])
            and line.checked is None
            and (line.id, offer.after) not in self._left
            and line_text(book, line) == offer.before
            and _places(line) == _places(offer.line)
        ]

    def offers(self, start: int, count: int) -> Json:
        book, offers = self._session.book, self._open_offers()
        shown = {offer.line.id or 0: offer for offer in offers[start : start + count]}
        rows = [proof.line_row(book, page, line) for page, line in proof.find_lines(book, shown)]
        return {
            "total": len(offers),
            "lesson": self._lessons,
            "rows": [row | {"after": shown[row["id"]].after} for row in rows],
        }

    def leave(self, lesson: int) -> None:
        """Turn down all that is on offer, now and in later lessons."""
        self._check_seen(lesson)
        self._left |= {(offer.line.id or 0, offer.after) for offer in self._open_offers()}

    def take(self, lesson: int, left: set[int]) -> Plan:
        """All that is on offer, but for the lines that are `left`. Their readings are still only proposals."""
        self._check_seen(lesson)
        book, offers = self._session.book, self._open_offers()
        self._left |= {(offer.line.id or 0, offer.after) for offer in offers if offer.line.id in left}
        taken = {offer.line.id: offer for offer in offers if offer.line.id not in left}
        changed = edits.snapshot(book)
        for number in {offer.page for offer in taken.values()}:
            changed.pages[number] = edits.copy_page(book.pages[number])
            for line in changed.pages[number].lines():
                if line.id in taken:
                    _read_as(changed, line, taken[line.id].line)
        return Plan(edits.between(book, changed), f"Took the new reading of {len(taken)} line{'s' * (len(taken) != 1)}")

    def _check_seen(self, lesson: int) -> None:
        if lesson != self._lessons:
            raise Refusal("The offer has just changed. Please look at it again.")


def _places(line: Line) -> list[tuple[int, int, int]]:
    return [(glyph.prototype, glyph.x, glyph.y) for glyph in line.glyphs()]


def _spelt_out(book: Book, line: Line) -> Line:
    return replace(line, words=[[replace(g, reading=book.reading(g)) for g in word] for word in line.words])


def _read_as(book: Book, line: Line, model: Line) -> None:
    """Give a line the words and the readings of a copy that is spelt out."""
    styles = iter([glyph.styles for glyph in line.glyphs()])
    line.words = [[replace(glyph, styles=next(styles)) for glyph in word] for word in model.words]
    line.hyphenated, line.keeps_hyphen = model.hyphenated, model.keeps_hyphen
    for glyph in line.glyphs():
        if glyph.reading == book.prototypes[glyph.prototype].reading:
            glyph.reading = None


def _hold_back(given: Book, read: Book) -> dict[int, Offer]:
    """Make the lines whose text has changed read as they did, in `read`, and return their new readings."""
    offers = {}
    for number, pages in enumerate(zip(given.pages, read.pages)):
        earlier = {line.id: line for line in pages[0].lines()}
        for line in pages[1].lines():
            old = earlier.get(line.id)
            if old is None or _places(old) != _places(line) or not all(map(given.reading, old.glyphs())):
                continue
            if line_text(given, old) != line_text(read, line):
                after = proof.shown_text(read, line)
                offers[line.id or 0] = Offer(number, line_text(given, old), after, _spelt_out(read, line))
                _read_as(read, line, _spelt_out(given, old))
    return offers
