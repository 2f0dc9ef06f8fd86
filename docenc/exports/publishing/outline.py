"""The plan of a reflowed book: its contents and running heads, and where it begins new pages."""

from collections import Counter, defaultdict
from typing import NamedTuple

from docenc.document.model import Book
from docenc.exports.flow.parts import Flow, Heading, Illustration, PageStart, Passage, SceneBreak
from docenc.exports.headings import entry_text
from docenc.exports.pdf.anchors import page_places
from docenc.exports.publishing.edition import Edition

_SHORTEST_CHAPTERS = 4  # printed pages, on average; shorter sections do not each get a new page


class Entry(NamedTuple):
    level: int
    """From 1."""
    title: str | None
    """None if the heading is unread or doubtful."""
    heading: Heading | None
    """The printed heading that says so, unless the title comes from the publisher or a bookmark."""
    listed: bool
    """In the contents."""
    heads: bool
    """It is a chapter, and names the running heads that follow."""


def _plain(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


class Outline:
    """Places are indexes of `Flow.parts`. With no edition, a chapter opens a page only where it did in print."""

    def __init__(self, book: Book, flow: Flow, edition: Edition | None) -> None:
        self.book, self.flow, self.edition = book, flow, edition
        self.entries: dict[int, list[Entry]] = defaultdict(list)
        self.leaves = self._leaves()
        """Pictures that are whole printed pages."""
        self._typed = {int(page) - 1: title for page, title in edition.contents.entries.items()} if edition else {}
        self._headings = flow.headings()
        starts = [place for place in range(len(flow.parts)) if flow.opens_chapter(place)]
        following = (next(each for each in self._headings if each.place > place) for place in starts)
        self._ranks = {heading.level for heading in following} | {min((h.level for h in self._headings), default=1)}
        self._add_headings()
        self._add_titles()
        self._number_levels()
        self.main = self._first_place(int(edition.pages.main_text or 1) - 1) if edition else 0
        """Where the front matter ends."""
        self.openings = self._openings([place for place in starts if self._typed.get(self.page(place)) != ""])

    def page(self, place: int) -> int:
        """The printed page on which a part begins."""
        while place and isinstance(self.flow.parts[place], SceneBreak):
            place -= 1
        part = self.flow.parts[place]
        return 0 if isinstance(part, SceneBreak) else part.page

    def listed(self) -> list[tuple[int, Entry]]:
        return [(place, entry) for place in sorted(self.entries) for entry in self.entries[place] if entry.listed]

    def first_shown(self, place: int) -> int | None:
        """The first part from this one on that is printed."""
        later = range(place, len(self.flow.parts))
        return next((at for at in later if isinstance(self.flow.parts[at], Passage | Illustration)), None)

    def ends_chapter(self, place: int) -> bool:
        """Whether nothing is printed between this part and the next opening, as after a tailpiece."""
        following = self.first_shown(place + 1)
        return following is None or any(at in self.openings for at in range(place + 1, following + 1))

    def _first_place(self, page: int) -> int:
        return next((place for place in range(len(self.flow.parts)) if self.page(place) >= page), 0)

    def _leaves(self) -> set[int]:
        shown = Counter(part.page for part in self.flow.parts if isinstance(part, Passage | Illustration))
        with_text = {page for word in self.flow.words() for page in word.pages[-1:]}
        return {
            place
            for place, part in enumerate(self.flow.parts)
            if isinstance(part, Illustration) and part.figure.role == "as-printed"
            if shown[part.page] == 1 and part.page not in with_text and not part.caption
        }

    def _add_headings(self) -> None:
        """The source file's bookmarks, if it has any, make the contents. The book's own title is no entry."""
        for heading in self._headings:
            if self.page(heading.place) not in self._typed:
                title = entry_text(self.book, (word.glyphs() for word in heading.words))
                is_title = bool(title and self.edition and _plain(title) == _plain(self.edition.title))
                listed = bool(title) and not self.book.bookmarks and not is_title
                entry = Entry(heading.level, title, heading, listed, heading.level in self._ranks)
                self.entries[heading.place].append(entry)
        places = page_places(self.book, self.flow) if self.book.bookmarks else []
        for mark in self.book.bookmarks:
            if 0 <= mark.page < len(places) and mark.page not in self._typed:
                self.entries[places[mark.page]].append(Entry(mark.level + 1, mark.title, None, True, False))

    def _add_titles(self) -> None:
        """The publisher's title stands for all the headings of its page, and has the rank of the other chapters."""
        for page, title in self._typed.items():
            own = [heading for heading in self._headings if self.page(heading.place) == page]
            place = own[0].place if own else self.first_shown(self._first_place(page))
            level = max(min((heading.level for heading in own), default=0), max(self._ranks))
            if title and place is not None:
                self.entries[place].append(Entry(level, title, None, True, level in self._ranks))

    def _number_levels(self) -> None:
        """So that the contents begin at the first level and skip none. An unlisted heading ends a section too."""
        above: list[int] = []
        ranks = {} if self.book.bookmarks else {heading.place: heading.level for heading in self._headings}
        for place in sorted({*self.entries, *ranks}):
            above = [level for level in above if level < ranks.get(place, level + 1)]
            for index, entry in enumerate(self.entries.get(place, ())):
                if entry.listed:
                    above = [level for level in above if level < entry.level] + [entry.level]
                    self.entries[place][index] = entry._replace(level=len(above))

    def _openings(self, starts: list[int]) -> set[int]:
        """Of two with nothing between them, only the first is kept."""
        parts, wanted, within = self.flow.parts, set(starts), set()
        if self.edition:
            wanted |= {0, self.main}
            wanted |= {place for place in self.leaves if place < self.main and not self._follows_leaf(place)}
            chapters = [(at, e) for at, own in self.entries.items() for e in own if e.heads and e.title]
            few = _SHORTEST_CHAPTERS * len(chapters) <= len(self.book.pages)
            within = {self._with_headpiece(at) for at, e in chapters if e.heading is None or few}
        openings, seen = set(), {"text"}
        for place, part in enumerate(parts):
            if place in wanted and seen or place in within and "text" in seen:
                openings.add(place)
                seen = set()
            elif place == self.main and not seen:
                self.main = max(openings)
            if isinstance(part, Passage):
                seen.add("heading" if part.role == "heading" else "text")
            elif isinstance(part, Illustration):
                seen.add("text" if place in self.leaves else "picture")
        return {place for place in openings if self.first_shown(place) is not None}

    def _follows_leaf(self, place: int) -> bool:
        earlier = (at for at in reversed(range(place)) if not isinstance(self.flow.parts[at], PageStart))
        return next(earlier, None) in self.leaves

    def _with_headpiece(self, place: int) -> int:
        """Back over the ornaments with which a page begins."""
        start = place
        while start and isinstance(self.flow.parts[start - 1], Illustration) and start - 1 not in self.leaves:
            start -= 1
        return start if start and isinstance(self.flow.parts[start - 1], PageStart) else place
