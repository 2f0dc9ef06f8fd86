"""What running text is made of. Lengths are in ems of the body type."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import pstdev
from typing import Literal

from docenc.document.model import BlockRole, Book, Figure, Glyph
from docenc.exports.sorts import Cast, Sort
from docenc.exports.tables import cells, whole_rows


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

    def glyphs(self) -> list[Glyph]:
        """The glyphs that have its readings."""
        return [cast.lead for cast in self.casts]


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
    """A paragraph, heading, stanza, table, note, or entry of the contents."""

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


@dataclass(slots=True)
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

    def opens_chapter(self, place: int) -> bool:
        """Whether `parts[place]` is the start of a printed page whose text begins with a heading."""
        if not isinstance(self.parts[place], PageStart):
            return False
        for later in range(place + 1, len(self.parts)):
            if not isinstance(self.parts[later], Illustration):
                return _is_heading(self.parts[later])
        return False

    def heading_at(self, place: int) -> list[Word]:
        """The words of the run of headings that begins with `parts[place]`; none if no run begins there."""
        words: list[Word] = []
        if place and _is_heading(self.parts[place - 1]):
            return words
        while place < len(self.parts) and _is_heading(part := self.parts[place]):
            assert isinstance(part, Passage)
            words += part.words()
            place += 1
        return words


def _is_heading(part: Part) -> bool:
    return isinstance(part, Passage) and part.role == "heading"
