"""Running the decoder from the workbench, on a copy of the book, while the labelling goes on."""

import threading
import traceback
from dataclasses import dataclass, replace
from pathlib import Path

from docenc.document import edits
from docenc.document.arrangement import arrangement, have_same_ink, renumbering
from docenc.document.edits import Edits, plain
from docenc.document.model import Book
from docenc.errors import DocencError
from docenc.review.session import Refusal, Session
from docenc.review.views import Json


@dataclass(frozen=True, slots=True)
class DecoderOptions:
    language: str | None = None
    lexicon: Path | None = None
    shapes: bool = True


class Decoding:
    """One run at a time. Its proposals enter the history as one change."""

    def __init__(self, session: Session, options: DecoderOptions) -> None:
        self._session, self._options = session, options
        self.status: Json = {"runs": 0, "running": False}

    def start(self, tab: str) -> None:
        """The caller holds the store's lock."""
        if self.status["running"]:
            raise Refusal("The decoder is running already.")
        self.status = {"runs": self.status["runs"], "running": True, "done": 0}
        arguments = edits.snapshot(self._session.book), self._session.edition, tab
        threading.Thread(target=self._run, args=arguments, daemon=True).start()

    def _run(self, given: Book, edition: str, tab: str) -> None:
        try:
            notes = self._decode(given, edition, tab)
        except DocencError as error:
            notes = [str(error)]
        except Exception as error:  # the page must not wait for ever
            traceback.print_exc()
            notes = [f"The decoder failed: {error!r}"]
        self.status = {"runs": self.status["runs"] + 1, "running": False, "tab": tab, "notes": notes}

    def _decode(self, given: Book, edition: str, tab: str) -> list[str]:
        from docenc.reading import decode

        def progress(stage: str, done: int, total: int) -> None:
            self.status = self.status | {"done": done / max(total, 1)}

        book = replace(given, prototypes=[replace(p) for p in given.prototypes])
        book.pages = [edits.copy_page(page) for page in given.pages]
        options = self._options
        # Without regrouping, the book keeps its direction and its words, which the person is looking at.
        summary = decode(
            book, options.language, lexicon=options.lexicon, shapes=options.shapes, regroup=False, progress=progress
        )
        session, proposals = self._session, _differences(given, book)
        with session.store.lock:
            session.follow_file()
            if session.edition != edition:
                return ["The book's file was replaced while the decoder ran. Run it again."]
            changed = session.commit(_still_open(proposals, given, session.book), "Ran the decoder", tab, proposed=True)
        return ["The decoder has made new proposals." if changed else "The decoder has nothing new.", *summary.warnings]


def _differences(given: Book, decoded: Book) -> Edits:
    found: Edits = {("language",): decoded.language}
    for index, (old, new) in enumerate(zip(given.prototypes, decoded.prototypes)):
        if old.reading != new.reading:
            found["reading", index] = plain(new.reading)
    for number, (before, after) in enumerate(zip(given.pages, decoded.pages)):
        if not have_same_ink(before, after):
            raise ValueError(f"the decoder has moved glyphs on page {number + 1}")
        read = after.glyphs(noise=True)
        for index, (was, place) in enumerate(zip(before.glyphs(noise=True), renumbering(before, after))):
            if was.reading != read[place].reading:
                found["own", number, index] = plain(read[place].reading)
        if (revised := arrangement(after)) != arrangement(before):
            found["blocks", number] = revised
    return found


def _still_open(proposals: Edits, given: Book, current: Book) -> Edits:
    """Without what a person has decided while the decoder ran."""
    kept = {i for i, (old, now) in enumerate(zip(given.prototypes, current.prototypes)) if old.reading == now.reading}
    changed = [number for number, (old, now) in enumerate(zip(given.pages, current.pages)) if old is not now]
    orders = {number: renumbering(given.pages[number], current.pages[number]) for number in changed}
    closed = {n for n in changed if arrangement(given.pages[n]) != arrangement(current.pages[n])}
    glyphs = {n: [book.pages[n].glyphs(noise=True) for book in (given, current)] for n in edits.glyph_pages(proposals)}

    def is_open(kind: str, *where: int) -> bool:
        if kind == "own":
            (number, index), (old, now) = where, glyphs[where[0]]
            glyph = now[orders[number][index] if number in orders else index]
            return old[index] == glyph and glyph.prototype in kept
        return kind == "language" or (where[0] not in closed if kind == "blocks" else where[0] in kept)

    return edits.renumbered({field: value for field, value in proposals.items() if is_open(*field)}, orders)
