"""The history of changes: undoing them, and keeping tabs and other commands from overwriting each other's."""

import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from docenc.document import edits
from docenc.document.edits import Edits, Field
from docenc.document.lines import all_lines
from docenc.document.model import Book, Page
from docenc.review import merging
from docenc.review.occurrences import Occurrences
from docenc.review.store import Store
from docenc.structure.divisions import turn_round

PROPOSALS_KEPT = 5
"""So many of a program's latest changes can be undone. Each may hold a reading for every glyph of the book."""


class Refusal(Exception):
    """A request that cannot be carried out. The message is for the person at the workbench."""

    status = 400


class Conflict(Refusal):
    """What the request rests on has changed since its tab last saw it."""

    status = 409


@dataclass(slots=True)
class Change:
    number: int
    """The revision that it made, from 1."""
    tab: str
    summary: str
    before: Edits
    after: Edits
    proposed: bool
    """It is a program's. Such a change gives way to any person's, and is never a conflict."""
    undoes: int | None = None
    undone: bool = False
    pins: frozenset[Field] = frozenset()
    """Those that it relies on, whether it set them or found them set."""
    touched: set[int] = field(default_factory=set)
    """The prototypes whose reading, group, count or exceptions it may have changed."""
    rearranged: list[int] = field(default_factory=list)
    """The pages whose blocks it changed, or whose lines and glyphs it gave other numbers."""
    pages: dict[int, tuple[Page, Page]] = field(default_factory=dict)
    """Before and after it, each page on which a person changed more than glyphs."""

    def prototypes(self) -> list[int]:
        """Those whose own fields it changed."""
        return list(dict.fromkeys(f[1] for f in self.after if f[0] in ("reading", "shape", *edits.MEMBERSHIP)))


class Session:
    """Callers hold `store.lock`."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._begin()

    def _begin(self) -> None:
        self.edition = secrets.token_hex(4)
        """Names this reading of the file. A tab that knows another edition must start afresh."""
        self.history: list[Change] = []
        self.occurrences = Occurrences(self.book)
        self.rearranged: dict[int, int] = {}
        """For a page, the last revision that rearranged it."""
        self._last_change: dict[Field, Change] = {}
        """The last that a person made to each field."""
        self._proposed: set[Field] = set()
        """The fields that a program has set since."""

    @property
    def book(self) -> Book:
        return self.store.book

    @property
    def revision(self) -> int:
        return len(self.history)

    def earlier_states(self, page: int) -> Iterator[Page]:
        """The page as it was before each of a person's corrections, the latest first."""
        return (change.pages[page][0] for change in reversed(self.history) if page in change.pages)

    def check_unchanged(self, fields: list[Field], tab: str, seen: int) -> None:
        """Refuse if another tab has changed one of the fields after the revision that this tab showed."""
        for named in fields:
            other = self._last_change.get(named)
            if other and other.number > seen and other.tab != tab:
                raise Conflict(f"Not saved, as another tab was quicker: {other.summary}.")

    def check_arranged_as_seen(self, page: int, seen: int) -> None:
        """Refuse if a page's lines and glyphs may no longer have the numbers that they had at that revision."""
        if self.rearranged.get(page, 0) > seen:
            summary = self.history[self.rearranged[page] - 1].summary
            raise Conflict(f"Not saved, as page {page + 1} has just changed ({summary}). Please do it again.")

    def commit(self, wanted: Edits, summary: str, tab: str, proposed: bool = False) -> Change | None:
        """Make a change, unless it would change nothing. A ValueError if it does not fit the book."""
        wanted = self._with_free_ids(wanted)
        held = edits.values(self.book, wanted)
        after = {named: value for named, value in wanted.items() if value != held[named]}
        if not after:
            return None
        change = Change(self.revision + 1, tab, summary, {f: held[f] for f in reversed(after)}, after, proposed)
        change.pins = frozenset(named for named, value in wanted.items() if named[0] == "pinned" and value)
        earlier = list(self.book.pages)
        self.store.commit(after)
        self._describe(change, earlier)
        self.occurrences.update(edits.by_page(after))
        self.history.append(change)
        self.rearranged |= dict.fromkeys(change.rearranged, change.number)
        if proposed:
            self._proposed.update(after)
            for old in [each for each in self.history if each.proposed and each.after][:-PROPOSALS_KEPT]:
                old.before = old.after = {}
        else:
            self._proposed.difference_update(after)
            self._last_change.update(dict.fromkeys(after, change))
        return change

    def _describe(self, change: Change, earlier: list[Page]) -> None:
        change.touched = {*change.prototypes(), *(named[2][0] for named in change.after if named[0] == "glyph")}
        for number, own in edits.by_page(change.after).items():
            states = earlier[number], self.book.pages[number]
            if not change.proposed and any(named[0] != "glyph" for named in own):
                change.pages[number] = states
            if any(named[-1] in ("items", "glyphs") for named in own):
                change.touched |= {glyph.prototype for page in states for glyph in page.glyphs(noise=True)}
                old, new = ([(glyph.x, glyph.y) for glyph in page.glyphs(noise=True)] for page in states)
                if old != new or ("page", number, "items") in own:
                    change.rearranged.append(number)

    def _with_free_ids(self, wanted: Edits) -> Edits:
        """A line that the edits add gets another id, if a line of another page has taken its own meanwhile."""
        named = {(f[1], f[2]) for f, value in wanted.items() if f[-1] == "glyphs" and value}
        if not named:
            return wanted
        taken = {line.id: number for number, page in enumerate(self.book.pages) for line in page.lines(noise=True)}
        free = count(1 + max([*(line.id or 0 for line in all_lines(self.book)), *(line for _, line in named)]))
        ids = {(page, line): next(free) for page, line in sorted(named) if taken.get(line, page) != page}
        return merging.with_line_ids(wanted, ids) if ids else wanted

    def undo(self, number: int, tab: str) -> Change:
        """Turn any earlier change round, if nobody has built on it. To redo a change is to undo its undoing."""
        if not 1 <= number <= self.revision:
            raise Refusal("There is no such change.")
        change = self.history[number - 1]
        built_on = Conflict(f"This has been changed since, so it cannot be undone: {change.summary}.")
        if change.undone:
            raise Conflict(f"This is undone already: {change.summary}.")
        if not change.proposed and self._is_built_on(change):
            raise built_on
        wanted = merging.still_open(self.book, change.before, change.after) if change.proposed else dict(change.before)
        self._spare_shapes(wanted)
        for pin in (pin for later in self.history[number:] if not later.undone for pin in later.pins):
            if not wanted.get(pin, True):
                del wanted[pin]
        try:
            undoing = self.commit(wanted, _reversal(change.summary), tab, change.proposed)
        except ValueError as error:
            raise built_on from error
        if undoing is None:
            raise built_on
        undoing.undoes, change.undone = number, True
        return undoing

    def _is_built_on(self, change: Change) -> bool:
        def gives_way(named: Field, value: Any) -> bool:
            is_proposed = named in self._proposed and named[-1] not in ("items", "glyphs")
            return is_proposed or merging.gives_way(named, value, change.after[named])

        if not all(gives_way(named, value) for named, value in edits.values(self.book, change.after).items()):
            return True
        # A checked text is of the line as it then was.
        recut = [(*named[:-1], "checked") for named in change.after if named[-1] == "glyphs"]
        checked = edits.values(self.book, recut)
        was_checked = edits.values(self._as_left_by(change), recut)
        return checked != was_checked or not self._keeps_groups_whole(change.before)

    def _as_left_by(self, change: Change) -> Book:
        """The book with the pages that a change corrected as they were just after it."""
        pages = [change.pages[n][1] if n in change.pages else page for n, page in enumerate(self.book.pages)]
        return replace(self.book, pages=pages)

    def _spare_shapes(self, wanted: Edits) -> None:
        """A prototype that would be removed stays, unused, if others are numbered or named after it."""
        last = len(self.book.prototypes) - 1
        for index in [named[1] for named, value in wanted.items() if named[0] == "shape" and value is None]:
            if index == last and all(other.group != index for other in self.book.prototypes[:index]):
                last -= 1
            else:
                del wanted["shape", index]

    def follow_file(self) -> None:
        """If another command has written the book, take its version, and put back any work of ours that it lacks.

        That command read the file some time before it wrote it, and knows nothing of what was done in between.
        """
        if not self.store.was_replaced():
            return
        earlier, history = self.book, self.history
        self.store.reload()
        self._begin()
        added = [named[1] for change in history for named in change.after if named[0] == "shape"]
        original = min(added, default=len(earlier.prototypes))
        outlines = [[prototype.outline for prototype in book.prototypes[:original]] for book in (earlier, self.book)]
        sizes = [[(page.width, page.height) for page in book.pages] for book in (earlier, self.book)]
        if outlines[0] != outlines[1] or sizes[0] != sizes[1]:
            return  # it was encoded anew, and our numbers mean nothing in it
        for change in history:
            if not change.proposed:
                self._put_back(_turned(change, earlier) if earlier.direction != self.book.direction else change)

    def _put_back(self, change: Change) -> None:
        ours = self.book if change.undone else self._as_left_by(change)
        wanted = merging.put_back(self.book, ours, change.before, change.after)
        made = None
        with suppress(ValueError, IndexError):
            made = self.commit(wanted, change.summary, change.tab)
        if made is None:  # the file has it, but the next command to write the file may not
            made = replace(change, number=self.revision + 1, undoes=None)
            self.history.append(made)
        made.undone = change.undone

    def _keeps_groups_whole(self, wanted: Edits) -> bool:
        """Whether each group that the edits concern would still be named after one of its members."""
        moved = {named[1]: group for named, group in wanted.items() if named[0] == "group"}
        if not moved:
            return True
        groups = {index: prototype.group for index, prototype in enumerate(self.book.prototypes)} | moved
        return all(groups.get(group) == group for index, group in groups.items() if index in moved or group in moved)


def _turned(change: Change, book: Book) -> Change:
    """The same change, for the book when it runs the other way."""
    pages = {number: (edits.copy_page(old), edits.copy_page(new)) for number, (old, new) in change.pages.items()}
    turn_round(replace(book, pages=[page for pair in pages.values() for page in pair]))
    before, after = dict(change.before), dict(change.after)
    for values in (before, after):
        values |= {f: value[::-1] for f, value in values.items() if f[-1] in ("glyphs", "words") and value}
    return replace(change, before=before, after=after, pages=pages)


def _reversal(summary: str) -> str:
    first, _, rest = summary.partition(": ")
    return f"Redone: {rest}" if first == "Undone" else f"Undone: {rest if first == 'Redone' else summary}"
