"""What running text is made of. Lengths are in ems of the body type."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from statistics import pstdev
from typing import Literal, NamedTuple

from docenc.document.model import BlockRole, Book, Figure, Glyph, Style
from docenc.exports.sorts import Cast, Sort
from docenc.exports.tables import cells, whole_rows
from docenc.structure.areas import LISTS as LISTS

_OPENING = 0.8  # of the headings of a rank begin a page, if it is a rank of chapters


@dataclass(slots=True, eq=False)
class Word:
    casts: list[Cast]
    """In reading order."""
    start: float
    end: float
    """Where it was printed, measured in the direction of reading."""
    breaks: tuple[int, ...] = ()
    """The printer broke it at a line's end after so many casts, so it may be broken there again."""
    pages: tuple[int, ...] = ()
    """The printed pages that begin here."""
    notes: tuple["Passage", ...] = ()
    clings: bool = False
    """It must not begin a line: it is a mark after a space, as a French semicolon is, or follows an opening one."""
    joins: bool = False
    """No space stands before it: a printed line began with it, in a script that has none."""

    @property
    def space(self) -> str:
        """What stands between it and the word before."""
        return "" if self.joins else "\xa0" if self.clings else " "

    def glyphs(self) -> list[Glyph]:
        """The glyphs that have its readings."""
        return [cast.lead for cast in self.casts]

    def runs(self) -> list[tuple[tuple[Style, ...], list[Cast]]]:
        """Its casts, in runs of the same styles."""
        return [(styles, list(run)) for styles, run in groupby(self.casts, lambda cast: cast.lead.styles)]


@dataclass(slots=True, eq=False)
class Illustration:
    figure: Figure
    page: int
    angle: float
    """Degrees by which it must be turned anticlockwise to stand as the text does."""
    width: float
    height: float
    """Before it is turned."""
    caption: list["Passage"] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class Passage:
    """A paragraph, heading, stanza, table, note, speech, stage direction, dateline, item or entry."""

    role: BlockRole
    page: int
    rows: list[list[Word]] = field(default_factory=list)
    """Prose has one row, to be broken anew. An entry has a second for its page. The rest keep their lines."""
    centred: bool = False
    initial: Word | Illustration | None = None
    """The large first letter."""
    initial_is_word: bool = False
    initial_lines: int = 1
    """How many lines stood beside it."""
    insets: list[float] = field(default_factory=list)
    """In verse, how far each row is indented."""
    starts: list[bool] = field(default_factory=list)
    """In a table, whether each line starts a row, or else goes on with the cells above it."""
    word_space: float = 0.0
    """What display type needs beyond the font's own space."""
    level: int = 0
    """A heading's rank or an item's depth, from 1."""
    label_words: int = 0
    """So many of its first words are a speaker, a headword, or an item's number or bullet."""
    at_start: bool = False
    """A heading stands at the margin where lines begin, and is not centred."""
    at_end: bool = False
    """It is set against the margin at which lines end, as a dateline or an exit is."""
    continues: bool = False
    """It goes on with a paragraph that a formula or a gap has interrupted, so it has no indent."""
    strand: int = 0
    """1 in the second of two texts on facing pages."""

    def words(self) -> Iterator[Word]:
        for row in self.rows:
            yield from row

    def cells(self) -> tuple[list[list[list[list[Word]]]], list[bool]]:
        """A table's rows of cells of lines; and for each column, whether its cells end in line, as numbers do."""
        rows = whole_rows(cells(self.rows, lambda word: (word.start, word.end)), self.starts)
        spans = [
            [(line[0].start, line[-1].end) for cell in column for line in cell] or [(0, 0)] for column in zip(*rows)
        ]
        return rows, [2 * pstdev(end for _, end in own) < pstdev(start for start, _ in own) for own in spans]


@dataclass(frozen=True, slots=True)
class PageStart:
    """A printed page begins between two passages."""

    page: int


@dataclass(frozen=True, slots=True)
class SceneBreak:
    """A pause between two paragraphs. If it is shown by signs, they are the passage that follows."""

    shown_by: Literal["space", "rule", "signs"]


Part = Passage | Illustration | PageStart | SceneBreak


class Heading(NamedTuple):
    """A run of heading passages of one rank, such as a chapter's number and its title."""

    place: int
    """Of its first passage in `Flow.parts`."""
    level: int
    words: list[Word]


@dataclass
class Flow:
    parts: list[Part]
    hyphen: Cast | None
    """The book's usual line-end hyphen."""
    leading: float
    """From one baseline to the next."""
    _heights: dict[Sort, tuple[float, ...]] = field(default_factory=dict)

    def reach(self, book: Book, words: list[Word]) -> tuple[float, float]:
        """How far the words' ascenders rise and their descenders fall, a few odd glyphs aside."""
        sorts = [cast.sort for word in words for cast in word.casts]
        for sort in set(sorts).difference(self._heights):
            self._heights[sort] = sort.shape(book).bounds[1::2]
        bottoms, tops = map(sorted, zip(*(self._heights[sort] for sort in sorts)))
        odd, em = len(sorts) // 20, book.metrics.units_per_em
        return tops[-1 - odd] / em, -bottoms[odd] / em

    def passages(self) -> Iterator[Passage]:
        """All of them, with captions and notes."""
        for part in self.parts:
            for passage in (
                part.caption if isinstance(part, Illustration) else [part] if isinstance(part, Passage) else []
            ):
                yield passage
                for word in passage.words():
                    yield from word.notes

    def words(self) -> Iterator[Word]:
        for passage in self.passages():
            if isinstance(passage.initial, Word):
                yield passage.initial
            yield from passage.words()

    def headings(self) -> list[Heading]:
        """All of them, for nested contents. `exports.headings.entry_text` says what an entry may call one."""
        return [
            Heading(place, part.level, words)
            for place, part in enumerate(self.parts)
            if isinstance(part, Passage) and (words := self.heading_at(place))
        ]

    def heading_at(self, place: int) -> list[Word]:
        """The words of the run of headings of one rank that begins with `parts[place]`; none if no run begins there."""
        words: list[Word] = []
        rank = self._rank_at(place)
        if rank and rank != self._rank_at(place - 1):
            while self._rank_at(place) == rank and isinstance(part := self.parts[place], Passage):
                words += part.words()
                place += 1
        return words

    def opens_chapter(self, place: int) -> bool:
        """Whether `parts[place]` is the start of a printed page whose text begins with a chapter's heading."""
        return self._opening_rank(place) in self._chapter_ranks

    @cached_property
    def _chapter_ranks(self) -> set[int]:
        """The highest rank, and those whose headings the printer began on new pages."""
        every = [heading.level for heading in self.headings()]
        opening = [self._opening_rank(place) for place in range(len(self.parts))]
        paged = {rank for rank in set(every) if opening.count(rank) >= max(_OPENING * every.count(rank), 2)}
        return {min(every, default=1), *paged}

    def _opening_rank(self, place: int) -> int:
        if isinstance(self.parts[place], PageStart):
            for later in range(place + 1, len(self.parts)):
                if not isinstance(self.parts[later], Illustration):
                    return self._rank_at(later)
        return 0

    def _rank_at(self, place: int) -> int:
        """0 for anything but a heading."""
        part = self.parts[place] if 0 <= place < len(self.parts) else None
        return max(part.level, 1) if isinstance(part, Passage) and part.role == "heading" else 0
