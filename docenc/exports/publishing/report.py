"""What a publisher should look at before a reflowed book is printed or sold."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

from docenc.document.model import Book
from docenc.document.sources import DOUBTFUL
from docenc.exports.flow.parts import Flow, Word
from docenc.exports.pdf.anchors import page_places
from docenc.exports.publishing.outline import Outline

Kind = Literal[
    "printers' rules",
    "gaps in the book",
    "warnings of scans",
    "headings not in the contents",
    "coarse pictures",
    "colour",
    "unread words",
    "doubtful words",
    "words not restored",
]
"""In the order in which they are reported."""
Note = tuple[Kind, str]

_KINDS: tuple[Kind, ...] = get_args(Kind)
_MOSTLY = 0.5  # of the words; where more are unread, they are not listed one by one
_NAMED_PAGES = 8


class Finding(NamedTuple):
    kind: Kind
    page: str
    """As the new book numbers it; in a format with no fixed pages, the document's page. Empty for the whole book."""
    detail: str


@dataclass
class Report:
    findings: list[Finding] = field(default_factory=list)
    pages: int | None = None
    """How many the PDF has."""
    spine: float | None = None
    """The width of the cover's spine, in points."""

    def by_kind(self) -> dict[Kind, list[Finding]]:
        return {kind: own for kind in _KINDS if (own := [each for each in self.findings if each.kind == kind])}

    def summary(self) -> list[str]:
        """A line for each kind, and for each finding that concerns the whole book."""
        lines = []
        for kind, findings in self.by_kind().items():
            lines += [f"{kind}: {each.detail}" for each in findings if not each.page]
            if pages := list(dict.fromkeys(each.page for each in findings if each.page)):
                more = f" and {len(pages) - _NAMED_PAGES:,} more" * (len(pages) > _NAMED_PAGES)
                count = sum(bool(each.page) for each in findings)
                lines.append(
                    f"{kind}: {count:,}, on page{'s' * (len(pages) > 1)} {', '.join(pages[:_NAMED_PAGES])}{more}"
                )
        return lines

    def table(self) -> str:
        """Tab-separated, in the order of the pages."""
        rows = (f"{each.page}\t{each.kind}\t{' '.join(each.detail.split())}\n" for each in self.findings)
        return "page\tkind\tdetail\n" + "".join(rows)


def is_doubtful(book: Book, word: Word) -> bool:
    return any((reading := book.reading(glyph)) and reading.confidence < DOUBTFUL for glyph in word.glyphs())


class Doubts:
    """What is to be reported of the text, whatever pages it is then set on."""

    def __init__(self, book: Book, flow: Flow, outline: Outline) -> None:
        self.general: list[Finding] = []
        self.of_words: dict[Word, list[Note]] = defaultdict(list)
        self.of_places: dict[int, list[Note]] = defaultdict(list)
        """By the index of a part of the flow."""
        self._flow, self._outline = flow, outline
        words = list(flow.words())
        unread = sum(not all(cast.sort.read for cast in word.casts) for word in words)
        mostly_unread = unread > _MOSTLY * len(words)
        if mostly_unread:
            detail = f"{unread:,} of {len(words):,}; they print as they were, but cannot be searched or listed"
            self.general.append(Finding("unread words", "", detail))
        has_masters = any(prototype.master for prototype in book.prototypes)
        for word in words:
            text = "".join(cast.sort.text if cast.sort.read else "·" for cast in word.casts)
            if not all(cast.sort.read for cast in word.casts):
                if not mostly_unread:
                    self.of_words[word].append(("unread words", text))
            elif is_doubtful(book, word):
                self.of_words[word].append(("doubtful words", text))
            if has_masters and (worn := [c.sort for c in word.casts if not book.prototypes[c.lead.prototype].master]):
                letters = " ".join(sort.text if sort.read else "·" for sort in worn)
                self.of_words[word].append(("words not restored", f"{text} ({letters})"))
        for passage in flow.passages():
            if coloured := next((word for word in passage.words() if any(g.colour for g in word.glyphs())), None):
                self.of_words[coloured].append(("colour", "text"))
        self._add_places(book)

    def _add_places(self, book: Book) -> None:
        for place, entries in self._outline.entries.items():
            if any(entry.title is None for entry in entries) and not book.bookmarks:
                detail = f"scan {self._outline.page(place) + 1}: it is unread or doubtful"
                self.of_places[place].append(("headings not in the contents", detail))
        for index, (page, place) in enumerate(zip(book.pages, page_places(book, self._flow))):
            if page.missing or page.follows_gap:
                detail = f"scan {index + 1}: " + (page.missing or "printed pages are missing before it")
                self.of_places[place].append(("gaps in the book", detail))
            self.of_places[place] += [("warnings of scans", f"scan {index + 1}: {text}") for text in page.warnings]

    def by_old_pages(self) -> Report:
        """For a format that has no pages of its own."""
        found = [(self._outline.page(place), note) for place, notes in self.of_places.items() for note in notes]
        for passage in self._flow.passages():
            page = passage.page
            for word in [passage.initial, *passage.words()]:
                if isinstance(word, Word):
                    page = max((page, *word.pages))
                    found += [(page, note) for note in self.of_words.get(word, ())]
        found.sort(key=lambda pair: pair[0])
        return Report(
            [
                *self.general,
                *(Finding(kind, str(page + 1), detail) for page, (kind, detail) in found if kind != "colour"),
            ]
        )
