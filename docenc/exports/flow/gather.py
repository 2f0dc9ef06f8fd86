"""Gather pages into running text: paragraphs run on, and notes go with the words that they belong to."""

import math
from collections import Counter
from dataclasses import replace
from statistics import median

from docenc.document.model import Block, Book, Figure, Line, Page
from docenc.exports.flow.parts import Flow, PageStart, Part, Passage, Picture, Word
from docenc.exports.flow.words import WordMaker, identity
from docenc.exports.sorts import em_pixels

_MAIN_ROLES = ("body", "heading", "verse", "table")
_LEADING = 1.2, 1.45  # ems between baselines: the book's own, kept within what reads well
_NARROWEST_SPACE = 0.22  # ems
_CENTRED = 2.0, 0.25  # a centred line leaves so many ems at both ends, and they differ by at most this share
_STANZA_GAP = 1.5  # times the usual distance between lines
_SLIGHT_SKEW = 0.4  # degrees that are not worth blurring a figure for
_RAISED = 0.4  # x-heights above the baseline at which a note's mark begins


def gather(book: Book) -> Flow:
    """Running heads, page numbers, catchwords, rules, frames and specks are left behind with the pages."""
    gatherer = _Gatherer(book)
    for index, page in enumerate(book.pages):
        gatherer.add_page(index, page)
    gatherer.release_initial()
    return Flow(gatherer.parts, gatherer.maker.hyphen, _leading(book))


def with_open_spaces(book: Book) -> Book:
    """The book with a word space that can be read and justified, however tightly its printer set."""
    space = max(book.metrics.space, round(_NARROWEST_SPACE * book.metrics.units_per_em))
    return replace(book, metrics=replace(book.metrics, space=space))


def _leading(book: Book) -> float:
    steps = Counter(
        below.words[0][0].y - above.words[0][0].y
        for page in book.pages
        for block in page.blocks
        if block.role in ("body", "verse")
        for above, below in zip(block.lines, block.lines[1:])
    )
    return min(max(median(steps.elements()) / em_pixels(book) if steps else 0, _LEADING[0]), _LEADING[1])


class _Gatherer:
    def __init__(self, book: Book) -> None:
        self.book, self.maker, self.em = book, WordMaker(book), em_pixels(book)
        self.parts: list[Part] = []
        self._open: dict[str, tuple[Passage, Line, int]] = {}
        """For each role, the prose that a line may go on with, its last line, and that line's page."""
        self._initial: Word | Picture | None = None
        self._page = 0
        self._lines: list[tuple[int, list[Word]]] = []
        """The main text of this page: each line's height and words."""
        self._notes: list[tuple[int, Passage]] = []

    def add_page(self, index: int, page: Page) -> None:
        self._page, self._lines, self._notes = index, [], []
        self.parts.append(PageStart(index))
        if page.missing:
            self._open.clear()
        rows = {id(block): list(map(self.maker.row, block.lines)) for block in page.blocks if block.role != "noise"}
        main = [row for block in page.blocks if block.role in _MAIN_ROLES for row in rows[id(block)]]
        measure = min((row[0].start for row in main), default=0), max((row[-1].end for row in main), default=0)
        for item in page.items:
            if isinstance(item, Figure):
                self._add_figure(item, page)
            elif not item.lines:
                continue
            elif item.role == "drop-capital":
                for word in (word for row in rows[id(item)] for word in row):
                    self.release_initial()
                    self._initial = word
            elif item.role in ("body", "caption", "footnote", "marginal"):
                self._add_prose(item, rows[id(item)], measure)
            elif item.role in _MAIN_ROLES:
                self._add_lines(item, rows[id(item)])
        self._anchor_notes()

    def release_initial(self) -> None:
        """A large letter that no prose or verse follows stands on its own."""
        initial, self._initial = self._initial, None
        if initial:
            self.parts.append(initial if isinstance(initial, Picture) else Passage("body", self._page, [[initial]]))

    def _add_figure(self, figure: Figure, page: Page) -> None:
        quarters = 90 * math.floor(page.angle / 90 + 0.5)
        angle = (quarters if abs(page.angle - quarters) < _SLIGHT_SKEW else page.angle) % 360
        picture = Picture(figure, angle, figure.width / self.em, figure.height / self.em)
        if figure.role == "initial":
            self.release_initial()
            self._initial = picture
        elif figure.role in ("figure", "ornament"):
            self.parts.append(picture)

    def _begin(self, passage: Passage) -> Passage:
        """Put a passage of the main text in its place."""
        self._open.pop("body", None)
        if passage.role not in ("body", "verse"):
            self.release_initial()
        passage.initial, self._initial = self._initial, None
        if isinstance(passage.initial, Word):
            passage.initial_is_word = self.maker.stands_alone(passage.initial, passage.rows[0][0])
        self.parts.append(passage)
        return passage

    def _add_prose(self, block: Block, rows: list[list[Word]], measure: tuple[float, float]) -> None:
        role = block.role
        if (
            role in ("caption", "marginal")
            or role in self._open
            and role == "footnote"
            and self._open[role][2] < self._page - 1
        ):
            self._open.pop(role, None)
        for line, row in zip(block.lines, rows):
            height = line.words[0][0].y
            if self._runs_on(role, line, row):
                passage, last, page = self._open[role]
                passage.centred, passage.word_space = False, 0.0
                if role == "body" and page != self._page:
                    row[0].pages = self._take_page_starts(passage)
                if last.hyphenated and self.maker.ends_in_hyphen(passage.rows[0]):
                    self.maker.run_on(passage.rows[0], last, row)
                else:
                    passage.rows[0] += row
            else:
                passage = Passage(role, self._page, [list(row)])
                if role == "body":
                    before, after = row[0].start - measure[0], measure[1] - row[-1].end
                    if min(before, after) > _CENTRED[0] and abs(before - after) < _CENTRED[1] * max(before, after):
                        passage.centred, passage.word_space = True, self._word_space([row])
                    self._begin(passage)
                elif role == "caption":
                    last_part = self.parts[-1]
                    if isinstance(last_part, Picture):
                        last_part.caption.append(passage)
                    else:
                        self.parts.append(passage)
                else:
                    self._notes.append((height, passage))
            self._open[role] = passage, line, self._page
            if role == "body":
                self._lines.append((height, row))

    def _runs_on(self, role: str, line: Line, row: list[Word]) -> bool:
        """Whether the line goes on with the open passage. A wider one does not go on with a centred title."""
        if role not in self._open or line.starts_paragraph or role == "body" and self._initial:
            return False
        passage, last, page = self._open[role]
        wider = page == self._page and row[-1].end > passage.rows[0][-1].end + _CENTRED[0]
        return last.hyphenated or not (passage.centred and wider)

    def _take_page_starts(self, passage: Passage) -> tuple[int, ...]:
        """The pages that have begun since `passage` did. They turn out to begin inside it."""
        place = len(self.parts) - 1
        while self.parts[place] is not passage:
            place -= 1
        later = self.parts[place:]
        self.parts[place:] = [part for part in later if not isinstance(part, PageStart)]
        return tuple(part.page for part in later if isinstance(part, PageStart))

    def _add_lines(self, block: Block, rows: list[list[Word]]) -> None:
        """Headings, verse and tables keep their lines. Verse is parted into stanzas at its wider gaps."""
        heights = [line.words[0][0].y for line in block.lines]
        steps = [below - above for above, below in zip(heights, heights[1:])]
        widest = _STANZA_GAP * median(steps) if steps and block.role == "verse" else math.inf
        starts, middles = [row[0].start for row in rows], [(row[0].start + row[-1].end) / 2 for row in rows]
        on_one_axis = max(starts) - min(starts) > _CENTRED[0] and max(middles) - min(middles) < _CENTRED[0] / 2
        centred = block.role == "heading" or block.role == "verse" and on_one_axis
        for row, height, step in zip(rows, heights, [None, *steps]):
            if step is None or step > widest:
                passage = self._begin(Passage(block.role, self._page, [row], centred=centred))
                passage.word_space = self._word_space(rows) if passage.centred else 0.0
            else:
                passage.rows.append(row)
            self._lines.append((height, row))

    def _word_space(self, rows: list[list[Word]]) -> float:
        gaps = [after.start - word.end for row in rows for word, after in zip(row, row[1:])]
        usual = self.book.metrics.space / self.book.metrics.units_per_em
        return min(max(median(gaps or [0]) - usual, 0.0), 1.0)

    def _anchor_notes(self) -> None:
        """A marginal note goes with the line beside it; a footnote with its mark, or else the page's last word."""
        words = [word for _, row in self._lines for word in row]
        place = 0
        for height, note in self._notes:
            if not words:
                self.parts.append(note)
                continue
            if note.role == "marginal":
                anchor = min(self._lines, key=lambda line: abs(line[0] - height))[1][0]
            else:
                marked = (later for later in range(place, len(words)) if self._has_mark(words[later], note))
                found = next(marked, len(words) - 1)
                anchor, place = words[found], found + 1
            anchor.notes += (note,)

    def _has_mark(self, word: Word, note: Passage) -> bool:
        mark = identity(self.book, note.rows[0][0].casts[0].lead)
        return any(
            identity(self.book, lead) == mark
            and (mark in ("*", "†", "‡") or sort.shape(self.book).bounds[1] > _RAISED * self.book.metrics.x_height)
            for sort, _, lead in word.casts
        )
