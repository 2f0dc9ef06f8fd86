"""Running the decoder from the workbench, on a copy of the book, while the labelling goes on."""

import threading
import traceback
from dataclasses import dataclass
from pathlib import Path

from docenc.document import edits
from docenc.document.lines import number_lines
from docenc.document.model import Book
from docenc.errors import DocencError, UsageError
from docenc.review import merging
from docenc.review.session import Change, Refusal, Session
from docenc.review.views import Json


@dataclass(frozen=True, slots=True)
class DecoderOptions:
    language: str | None = None
    lexicon: Path | None = None
    shapes: bool = True
    learning: bool = True
    """Whether each checked line teaches the reader at once."""


class Decoding:
    """One run at a time. Its proposals enter the history as one change."""

    def __init__(self, session: Session, options: DecoderOptions, reading: threading.Lock) -> None:
        """`reading` is held by whichever reader is at work."""
        self._session, self._options, self._reading = session, options, reading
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
            with self._reading:
                notes = self._decode(given, edition, tab)
        except DocencError as error:
            notes = [str(error)]
        except Exception as error:  # the page must not wait for ever
            traceback.print_exc()
            notes = [f"The decoder failed: {error!r}"]
        self.status = {"runs": self.status["runs"] + 1, "running": False, "tab": tab, "notes": notes}

    def _decode(self, given: Book, edition: str, tab: str) -> list[str]:
        from docenc.reading import decode

        meter = Meter()

        def progress(stage: str, done: int, total: int) -> None:
            self.status = self.status | {"done": meter.share(stage, done / max(total, 1))}

        book = edits.draft(given)
        options = self._options
        # Without regrouping, the book keeps its direction and its words, which the person is looking at.
        summary = decode(
            book, options.language, lexicon=options.lexicon, shapes=options.shapes, regroup=False, progress=progress
        )
        changed = propose(self._session, edition, given, book, "Ran the decoder", tab)
        return ["The decoder has made new proposals." if changed else "The decoder has nothing new.", *summary.warnings]


class Meter:
    """One share that only grows, for work in an unknown number of stages. Each stage takes half of what is left."""

    def __init__(self) -> None:
        self._stage, self._start, self._share = "", 0.0, 0.0

    def share(self, stage: str, done: float) -> float:
        if stage != self._stage:
            self._stage, self._start = stage, self._share
        self._share = max(self._share, self._start + (1 - self._start) * min(done, 1) / 2)
        return self._share


def propose(session: Session, edition: str, given: Book, read: Book, summary: str, tab: str) -> Change | None:
    """Commit what a reader has made of its draft of `given`, without what a person has decided meanwhile."""
    number_lines(read)
    proposals = edits.between(given, read)
    expected = edits.values(given, proposals)
    with session.store.lock:
        session.follow_file()
        if session.edition != edition:
            raise UsageError("The book's file was replaced while it was being read. Run the decoder again.")
        session.store.keep_reader(read.reader)
        pairs = enumerate(zip(given.prototypes, session.book.prototypes))
        relabelled = {index for index, (old, now) in pairs if old.reading != now.reading}
        wanted = {f: value for f, value in proposals.items() if f[0] != "glyph" or f[2][0] not in relabelled}
        return session.commit(merging.still_open(session.book, wanted, expected), summary, tab, proposed=True)
