"""What the page can ask and what it can change. These routes serve the page that ships with them, and nothing else."""

import threading
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple, get_args

from PIL import Image

from docenc.document import edits
from docenc.document.edits import plain
from docenc.document.model import BlockRole, FigureRole, Style
from docenc.document.pictures import file_bytes, open_figure
from docenc.errors import DocencError
from docenc.review import actions, blocks, lines, proof, regions, shapes, views
from docenc.review.arguments import Arguments
from docenc.review.background import DecoderOptions, Decoding
from docenc.review.comparison import Comparison
from docenc.review.learning import Learning
from docenc.review.resemblance import Resemblance
from docenc.review.searches import Finder
from docenc.review.session import Change, Conflict, Refusal, Session
from docenc.review.store import Store
from docenc.review.views import Json

BATCH = 24
"""Lines in one answer: a screenful and some more."""
PROOF_BATCH = 10
"""Lines in the order of most use. The next are chosen by what these have taught."""
PAUSE = 2.0
"""Seconds without a change, after which the book's file is written."""
FOLD_SHARE = 0.2
"""Of the time, at most, goes on writing the file. For a long book the pause is longer to match."""
MAX_PICTURE = 3000
"""Pixels on a side, of a scan or a figure as it is sent."""
MAX_LOSSLESS = 1_000_000
"""Pixels. A larger picture with tone takes too long to send as PNG."""


class ImageFile(NamedTuple):
    media_type: str
    data: bytes


class Workbench:
    """An open book. `close` writes its file."""

    def __init__(self, path: Path, scans: Sequence[Path] = (), decoder: DecoderOptions | None = None) -> None:
        self._store = Store(path)
        try:
            self._session = Session(self._store)
            self._comparison = Comparison(self._session, scans)
        except BaseException:
            self._store.close()
            raise
        decoder, reading = decoder or DecoderOptions(), threading.Lock()
        self._decoding = Decoding(self._session, decoder, reading)
        self._learning = Learning(self._session, reading, decoder.learning)
        self._survey = proof.Survey(self._session)
        self._finder, self._resemblance = Finder(self._session), Resemblance(self._session)
        self._extent = cache(shapes.extent)
        self._closing = threading.Event()
        self._fold_error: str | None = None
        self._folder = threading.Thread(target=self._fold_in_pauses, daemon=True)
        self._folder.start()
        for prototype in self._session.book.prototypes:  # now, so that the first tab need not wait for it
            self._extent(prototype.outline)
        self.questions: dict[str, Callable[[Arguments], object]] = {
            "book": self._book,
            "news": self._news,
            "occurrences": self._occurrences,
            "similar": self._similar,
            "label": Arguments.label,
            "doubts": lambda request: self._resemblance.doubts(),
            "page": self._page,
            "proof": self._proof,
            "most-use": lambda request: self._survey.most_use(PROOF_BATCH, set(request.numbers("passed"))),
            "estimate": lambda request: self._survey.estimate(),
            "page-in-doubt": self._page_in_doubt,
            "offers": self._offers,
            "find": self._find,
            "differences": self._differences,
            "picture": self._picture,
        }

    def close(self) -> None:
        self._closing.set()
        self._comparison.stop()
        self._learning.stop()
        self._folder.join()
        try:
            with self._store.lock:
                self._session.follow_file()
                self._store.fold()
        finally:
            self._store.close()

    def change(self, request: Arguments) -> Json:
        """Carry out an action. The answer is sent only once the change is on disk, and has the news in it."""
        session, tab, action = self._session, request.text("tab")[:40], request.text("action")
        letters = self._resemblance.letters() if action == "letters" else None  # slow, so without the lock
        with self._store.lock:
            session.follow_file()
            if request.text("edition") != session.edition:
                raise Conflict("Not saved, as another command has just changed the book. Please do it again.")
            seen, change = request.index("seen"), None
            if "page" in request:
                session.check_arranged_as_seen(request.index("page"), seen)
            if action == "decode":
                self._decoding.start(tab)
            elif action == "undo":
                change = session.undo(request.index("change"), tab)
            elif action == "leave-offers":
                self._learning.leave(request.index("lesson"))
            elif action == "take-offers":
                plan = self._learning.take(request.index("lesson"), set(request.numbers("left")))
                change = session.commit(*plan, tab, proposed="unasked" in request)
            else:
                change = self._carry_out(letters or self._plan(action, request), tab, seen)
            if change and any(field[-1] == "checked" for field in change.after):
                self._learning.start()
            return self._news(request) | {"made": change and change.number}

    def _plan(self, action: str, request: Arguments) -> actions.Plan:
        book, occurrences = self._session.book, self._session.occurrences
        match action:
            case "label":
                return actions.label(book, occurrences, request.prototypes(book), request.label())
            case "take":
                return actions.take_proposal(book, occurrences, request.prototypes(book), request.label() or "")
            case "correct":
                return actions.correct(book, request.place(book), request.label())
            case "separate":
                label = request.label() if "label" in request else None
                to = request.index("to", len(book.prototypes)) if "to" in request else None
                return actions.separate(book, occurrences, request.prototypes(book), label, to)
            case "join":
                return actions.join(book, occurrences, request.prototypes(book))
            case "outline":
                return self._comparison.own_outline(request.place(book))
            case "check":
                return proof.check(book, request.typed_lines())
            case "uncheck":
                return proof.uncheck(book, request.index("line"))
            case "dirt":
                return proof.call_dirt(book, request.index("line"))
            case "style":
                start, end = request.index("start"), request.index("end")
                return proof.turn_style(book, request.typed_lines()[0], start, end, request.text("style"))
            case "initial":
                page = request.index("page", len(book.pages))
                figure = request.index("figure", len(book.pages[page].figures))
                return proof.name_initial(book, page, figure, request.label())
            case "role":
                page, first, last = request.entries(book)
                earlier = self._session.earlier_states(page)
                return blocks.give_role(book, page, first, last, request.text("role"), earlier)
            case "level":
                return blocks.give_level(book, *request.entries(book), request.index("level", blocks.MAX_LEVEL + 1))
            case "split-line":
                return lines.split(book, *request.entries(book)[:2], request.index("at"))
            case "join-lines":
                return lines.join(book, *request.entries(book))
            case "add-line":
                page = request.index("page", len(book.pages))
                return regions.add_line(book, page, request.box(), self._comparison.scan(page))
            case "region":
                page = request.index("page", len(book.pages))
                return regions.mark(book, page, request.box(), request.text("role"), self._comparison.scan(page))
            case "as-printed":
                return regions.keep_as_printed(book, request.index("page", len(book.pages)))
            case "split-block":
                return blocks.split(book, *request.entries(book)[:2])
            case "join-blocks":
                return blocks.join(book, *request.entries(book)[:2])
            case "paragraph":
                return blocks.turn_paragraph(book, *request.entries(book)[:2])
            case "earlier" | "later":
                return blocks.move(book, *request.entries(book), later=action == "later")
            case "keep":
                return blocks.turn_corrected(book, request.index("page", len(book.pages)))
        raise Refusal("There is no such action.")

    def _carry_out(self, plan: actions.Plan, tab: str, seen: int) -> Change | None:
        # A label for a letter is void too if the letter is no longer what the tab showed.
        regrouped = [("group", field[1]) for field in plan.edits if field[0] == "reading"]
        removed = [("shape", field[1]) for field in plan.edits if field[0] == "group"]
        recut = [(*field[:-1], "glyphs") for field in plan.edits if field[-1] == "checked"]
        self._session.check_unchanged([*plan.edits, *regrouped, *removed, *recut], tab, seen)
        return self._session.commit(plan.edits, plan.summary, tab)

    def _book(self, request: Arguments) -> Json:
        """Everything that a tab keeps: the whole alphabet, but no page."""
        with self._store.lock:
            self._session.follow_file()
            book, metrics = self._session.book, self._session.book.metrics
            return self._state(0, range(len(book.prototypes)), outlines=True) | {
                "title": book.title or views.name_of(self._store.path),
                "direction": book.direction,
                "vertical": book.vertical,
                "pages": len(book.pages),
                "roles": {"block": get_args(BlockRole), "figure": get_args(FigureRole), "ranked": blocks.RANKED},
                "styles": get_args(Style),
                "metrics": {
                    "unit": metrics.units_per_pixel,
                    "xHeight": metrics.x_height,
                    "ascent": metrics.ascent,
                    "descent": metrics.descent,
                },
            }

    def _news(self, request: Arguments) -> Json:
        """What has changed since a revision."""
        session, since = self._session, request.index("since")
        with self._store.lock:
            session.follow_file()
            changes, size = session.history[since:], len(session.book.prototypes)
            touched = {index for change in changes for index in change.touched if index < size}
            reshaped = any(field[0] == "shape" for change in changes for field in change.after)
            return self._state(since, sorted(touched), outlines=reshaped)

    def _state(self, since: int, prototypes: Sequence[int], outlines: bool) -> Json:
        session, rows = self._session, []
        counts, exceptions = session.occurrences.counts, session.occurrences.exceptions() if prototypes else []
        for index in prototypes:
            prototype = session.book.prototypes[index]
            shape = [prototype.outline.path, self._extent(prototype.outline)] if outlines else []
            rows.append([index, prototype.group, counts[index], exceptions[index], plain(prototype.reading), *shape])
        return {
            "edition": session.edition,
            "revision": session.revision,
            "size": len(session.book.prototypes),
            "prototypes": rows,
            "scraps": [index for index in prototypes if session.book.prototypes[index].scrap],
            "pinned": [index for index in prototypes if session.book.prototypes[index].pinned],
            "unread": sorted(session.occurrences.unread().intersection(prototypes)) if prototypes else [],
            "hasLetters": session.book.grouping is not None,
            "changes": [views.change_view(change) for change in session.history[since:]],
            "progress": session.occurrences.progress(),
            "decoder": self._decoding.status,
            "learning": self._learning.status(),
            "comparison": self._comparison.status(),
            "warning": self._fold_error,
        }

    def _occurrences(self, request: Arguments) -> Json:
        """A batch of the lines in which a letter, or one prototype, is printed."""
        with self._store.lock:
            book, occurrences = self._session.book, self._session.occurrences
            prototype, start = request.index("prototype", len(book.prototypes)), request.index("start")
            group = {book.prototypes[prototype].group}
            entries = occurrences.of([prototype] if "alone" in request else actions.members(book, group))
            places = occurrences.places(occurrences.spread(entries)[start : start + BATCH])
            return {"total": len(entries), "lines": [views.in_its_line(book, [place]) for place in places]}

    def _similar(self, request: Arguments) -> list[int]:
        prototype = request.index("prototype", len(self._session.book.prototypes))
        return self._resemblance.nearest(prototype, request.index("count"))

    def _page(self, request: Arguments) -> Json:
        with self._store.lock:
            number = request.index("page", len(self._session.book.pages))
            known = {"scanned": self._comparison.has_scan(number), "revision": self._session.revision}
            return views.page_view(self._session.book, number) | known

    def _proof(self, request: Arguments) -> Json:
        """The rows of a page, or of some lines."""
        with self._store.lock:
            book, revision = edits.snapshot(self._session.book), self._session.revision
        if "page" in request:
            rows = proof.page_rows(book, request.index("page", len(book.pages)))
        else:
            rows = [proof.line_row(book, *found) for found in proof.find_lines(book, request.numbers("ids"))]
        return {"revision": revision, "rows": rows}

    def _page_in_doubt(self, request: Arguments) -> int | None:
        with self._store.lock:
            book = edits.snapshot(self._session.book)
        return proof.next_page_in_doubt(book, request.index("page", len(book.pages)), -1 if "back" in request else 1)

    def _offers(self, request: Arguments) -> Json:
        with self._store.lock:
            return self._learning.offers(request.index("start"), BATCH)

    def _find(self, request: Arguments) -> Json:
        """A batch of the hits for a text, or for the word at a place; and the hits on the page that is shown."""
        book, start, shown = self._session.book, request.index("start"), request.index("shown")
        finder, name = self._finder, request.text("search")
        if "text" in request:
            hits = finder.remembered(name, lambda: finder.text(request.text("text")), by_text=True)
        elif "quick" in request:
            hits = finder.remembered(f"{name} quick", lambda: finder.spelt_alike(request.place(book)))
        else:
            hits = finder.remembered(name, lambda: finder.like(request.place(book)))
        with self._store.lock:
            return {
                "total": len(hits),
                "pages": len({hit[0][0] for hit in hits}),
                "lines": [views.in_its_line(book, hit) for hit in hits[start : start + BATCH]],
                "shown": [glyph for hit in hits for page, glyph in hit if page == shown],
            }

    def _differences(self, request: Arguments) -> Json:
        with self._store.lock:
            return self._comparison.least_alike(request.index("start"), BATCH)

    def _picture(self, request: Arguments) -> ImageFile:
        """A page's figure, the part of its scan around a glyph or in a box, or its whole scan."""
        book = self._session.book
        number = request.index("page", len(book.pages))
        if "figure" in request:
            figures = book.pages[number].figures
            return _encoded(open_figure(figures[request.index("figure", len(figures))]))
        if "box" in request:
            return _encoded(self._comparison.cutting(number, request.box()))
        if "glyph" in request:
            return _encoded(self._comparison.detail(request.place(book)))
        return _encoded(self._comparison.whole(number))

    def _fold_in_pauses(self) -> None:
        pause, revision = PAUSE, None
        while not self._closing.wait(pause):
            is_quiet, revision = revision == self._session.revision, self._session.revision
            if self._store.is_folded or not is_quiet:
                continue
            started = time.monotonic()
            try:
                with self._store.lock:
                    self._session.follow_file()
                self._store.fold()
                self._fold_error = None
            except DocencError as error:
                self._fold_error = f"{error}. Your changes are kept in the journal beside it."
            pause = max(PAUSE, (time.monotonic() - started) / FOLD_SHARE / 2)


def _encoded(picture: Image.Image) -> ImageFile:
    if max(picture.size) > MAX_PICTURE:
        picture = picture.convert("RGB" if picture.mode == "RGB" else "L")
        picture.thumbnail((MAX_PICTURE, MAX_PICTURE))
    if picture.mode != "1" and picture.width * picture.height > MAX_LOSSLESS:
        return ImageFile("image/jpeg", file_bytes(picture, "JPEG", quality=88))
    return ImageFile("image/png", file_bytes(picture, compress_level=1))
