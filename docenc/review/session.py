"""The history of changes: undoing them, and keeping tabs and other commands from overwriting each other's."""

import secrets
from dataclasses import dataclass, replace
from typing import Any

from docenc.document import edits
from docenc.document.arrangement import have_same_ink, renumbering
from docenc.document.edits import Edits, Field
from docenc.document.model import Book, Reading
from docenc.document.sources import is_typed
from docenc.review.occurrences import Occurrences
from docenc.review.store import Store

_READINGS = ("reading", "own")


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
    """In both, glyphs have the numbers that they have now, however their page was rearranged since."""
    proposed: bool
    """It is the decoder's. Such a change gives way to any person's, and is never a conflict."""
    undoes: int | None = None
    undone: bool = False
    pins: frozenset[Field] = frozenset()
    """Those that it relies on, whether it set them or found them set."""

    def prototypes(self) -> list[int]:
        """Those whose reading, group or count it changed."""
        touched = [field[1] for field in self.after if field[0] in ("reading", "shape", *edits.MEMBERSHIP)]
        for values in (self.after, self.before):
            touched += [value[0] for field, value in values.items() if field[0] == "place"]
        return list(dict.fromkeys(touched))

    def renumber(self, pages: dict[int, list[int]]) -> None:
        if not pages.keys().isdisjoint(edits.glyph_pages(self.after)):
            self.before, self.after = edits.renumbered(self.before, pages), edits.renumbered(self.after, pages)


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
        """For a page, the revision at which its blocks last changed."""
        self._last_change: dict[Field, Change] = {}

    @property
    def book(self) -> Book:
        return self.store.book

    @property
    def revision(self) -> int:
        return len(self.history)

    def check_unchanged(self, fields: list[Field], tab: str, seen: int) -> None:
        """Refuse if another tab has changed one of the fields after the revision that this tab showed."""
        for field in fields:
            other = self._last_change.get(field)
            if other and other.number > seen and other.tab != tab:
                raise Conflict(f"Not saved, as another tab was quicker: {other.summary}.")

    def check_arranged_as_seen(self, page: int, seen: int) -> None:
        """Refuse if a page's lines and glyphs may no longer have the numbers that they had at that revision."""
        if self.rearranged.get(page, 0) > seen:
            summary = self.history[self.rearranged[page] - 1].summary
            raise Conflict(f"Not saved, as page {page + 1} has just changed ({summary}). Please do it again.")

    def commit(self, wanted: Edits, summary: str, tab: str, proposed: bool = False) -> Change | None:
        """Make a change, unless it would change nothing."""
        held = edits.values(self.book, wanted)
        after = {field: value for field, value in wanted.items() if value != held[field]}
        if not after:
            return None
        before = {field: held[field] for field in reversed(after)}
        earlier = {number: self.book.pages[number] for number in edits.rearranged_pages(after)}
        self.store.commit(after)
        self.occurrences.update(after)
        change = Change(self.revision + 1, tab, summary, before, after, proposed)
        change.pins = frozenset(field for field, value in wanted.items() if field[0] == "pinned" and value)
        self.history.append(change)
        if not proposed:
            self._last_change.update(dict.fromkeys(after, change))
        self.rearranged |= dict.fromkeys(earlier, change.number)
        orders = {number: renumbering(page, self.book.pages[number]) for number, page in earlier.items()}
        if orders := {number: order for number, order in orders.items() if order != sorted(order)}:
            self._last_change = edits.renumbered(self._last_change, orders)
            for made in self.history:
                made.renumber(orders)
        return change

    def undo(self, number: int, tab: str) -> Change:
        """Turn any earlier change round, if nobody has built on it. To redo a change is to undo its undoing."""
        if not 1 <= number <= self.revision:
            raise Refusal("There is no such change.")
        change = self.history[number - 1]
        held = edits.values(self.book, change.after)
        wanted = {f: value for f, value in change.before.items() if _gives_way(f, held[f], change.after[f])}
        if not change.proposed and (len(wanted) < len(change.before) or not self._keeps_groups_whole(wanted)):
            raise Conflict(f"This has been changed since, so it cannot be undone: {change.summary}.")
        for field in [field for field, value in wanted.items() if field[0] == "shape" and value is None]:
            named = any(other.group == field[1] for other in self.book.prototypes[: field[1]])
            if named or field[1] < len(self.book.prototypes) - 1:
                del wanted[field]  # it stays, unused, as other prototypes are numbered or named after it
        for field in (field for later in self.history[number:] if not later.undone for field in later.pins):
            if not wanted.get(field, True):
                del wanted[field]
        undoing = None if change.undone else self.commit(wanted, _reversal(change.summary), tab, change.proposed)
        if undoing is None:
            raise Conflict(f"This is undone already: {change.summary}.")
        undoing.undoes, change.undone = number, True
        return undoing

    def follow_file(self) -> None:
        """If another command has written the book, take its version, and put back any work of ours that it lacks.

        That command read the file some time before it wrote it, and knows nothing of what was labelled in between.
        """
        if not self.store.was_replaced():
            return
        earlier, starts, history = self.book, self.occurrences.page_starts, self.history
        self.store.reload()
        self._begin()
        added = [field[1] for change in history for field in change.after if field[0] == "shape"]
        original = min(added, default=len(earlier.prototypes))
        outlines = [[prototype.outline for prototype in book.prototypes[:original]] for book in (earlier, self.book)]
        if outlines[0] != outlines[1] or starts.tolist() != self.occurrences.page_starts.tolist():
            return  # it was encoded anew, and our numbers mean nothing in it
        for change in history:
            pages = [(earlier.pages[n], self.book.pages[n]) for n in edits.rearranged_pages(change.after)]
            fits = all(earlier.direction == self.book.direction and have_same_ink(old, new) for old, new in pages)
            if fits and not change.proposed:
                change = replace(change)
                named = edits.glyph_pages(change.after)
                change.renumber({n: renumbering(earlier.pages[n], self.book.pages[n]) for n in named})
                self._put_back(change)

    def _put_back(self, change: Change) -> None:
        held = edits.values(self.book, change.after)
        wanted = {f: value for f, value in change.after.items() if _gives_way(f, held[f], change.before[f])}
        for number in edits.rearranged_pages(change.after):
            # A person's correction goes over whatever the command has made of a page that it took for uncorrected.
            if change.after["blocks", number][0] and not self.book.pages[number].corrected and not change.undone:
                wanted["blocks", number] = change.after["blocks", number]
        shapes = [(field[1], value) for field, value in wanted.items() if field[0] == "shape"]
        fits = all(index == len(self.book.prototypes) - (value is None) for index, value in shapes)
        exist = shapes or max(change.prototypes(), default=0) < len(self.book.prototypes)
        is_whole = len(wanted) == len(change.after) or all(field[0] in _READINGS for field in change.after)
        if not (fits and exist and is_whole and self.commit(wanted, change.summary, change.tab)):
            # The file has it, but the next command to write the file may not.
            number = self.revision + 1
            self.history.append(Change(number, change.tab, change.summary, change.before, change.after, False))
        self.history[-1].undone = change.undone

    def _keeps_groups_whole(self, wanted: Edits) -> bool:
        """Whether each group that the edits concern would still be named after one of its members."""
        moved = {field[1]: group for field, group in wanted.items() if field[0] == "group"}
        if not moved:
            return True
        groups = {index: prototype.group for index, prototype in enumerate(self.book.prototypes)} | moved
        return all(groups.get(group) == group for index, group in groups.items() if index in moved or group in moved)


def _gives_way(field: Field, held: Any, expected: Any) -> bool:
    """Whether a field may be set: it holds what was expected, or only a program's proposal."""
    return held == expected or (field[0] in _READINGS and held is not None and not is_typed(Reading(*held)))


def _reversal(summary: str) -> str:
    first, _, rest = summary.partition(": ")
    return f"Redone: {rest}" if first == "Undone" else f"Undone: {rest if first == 'Redone' else summary}"
