"""Gather pages into running text: paragraphs and stanzas run on, and notes go with the words that they belong to."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from statistics import median

from docenc.document.model import Block, Book, Figure, Line, Page
from docenc.exports.flow.omissions import LEFT_OUT
from docenc.exports.flow.parts import LISTS, Flow, Illustration, PageStart, Part, Passage, SceneBreak, Word
from docenc.exports.flow.wording import WordMaker
from docenc.exports.sorts import em_pixels
from docenc.rendering.regions import with_whole_regions
from docenc.structure.display import TURNED
from docenc.structure.initials import Initials
from docenc.structure.judging import completed
from docenc.structure.notes import TEXT_ROLES

_RUNNING_ROLES = ("body", "quotation", "speech", "stage-direction", *LISTS)
_PROSE_ROLES = (*_RUNNING_ROLES, "caption", "footnote", "marginal", "line-number")
_LEAST_LEADING = 1.2  # ems between baselines: the book's own is kept within what reads well
_MOST_LEADING = 1.45
_NARROWEST_SPACE = 0.22  # ems
_CENTRED = 1.0  # ems that a centred line leaves at both ends
_OFF_CENTRE = 0.25  # the share by which those differ, at most
_WIDER = 2.0  # ems by which a line outruns a centred title, if it is not part of it
_ON_AXIS = 1.0  # ems within which the middles of centred lines agree
_LEAST_INSET = 0.6  # ems; a verse that is indented by less stands on a curved page
_SLIGHT_SKEW = 0.4  # degrees that are not worth blurring a figure for
_SLIVER = 6  # a picture so many times as high as wide, and outside the text, is the edge of the leaves


def gather(book: Book) -> Flow:
    """Running heads, page numbers, catchwords, notices, frames and specks are left behind with the pages."""
    book = completed(book)
    gatherer = _Gatherer(book)
    for index, page in enumerate(book.pages):
        gatherer.add_page(index, page)
    gatherer.release_initial()
    return Flow(gatherer.parts, gatherer.maker.hyphen, min(max(gatherer.pitch, _LEAST_LEADING), _MOST_LEADING))


def with_open_spaces(book: Book) -> Book:
    """The book with a word space that can be read and justified, however tightly its printer set."""
    space = max(book.metrics.space, round(_NARROWEST_SPACE * book.metrics.units_per_em))
    return replace(book, metrics=replace(book.metrics, space=space))


def _pitch(book: Book) -> float:
    """From one printed baseline to the next, in ems."""
    steps = Counter(
        below.words[0][0].y - above.words[0][0].y
        for page in book.pages
        for block in page.blocks
        if block.role in ("body", "verse")
        for above, below in zip(block.lines, block.lines[1:])
    )
    return max(median(steps.elements()) / em_pixels(book) if steps else _LEAST_LEADING, _LEAST_LEADING / 2)


def _middle(row: list[Word]) -> float:
    return (row[0].start + row[-1].end) / 2


class _Gatherer:
    def __init__(self, book: Book) -> None:
        self.book, self.maker, self.em, self.pitch = book, WordMaker(book), em_pixels(book), _pitch(book)
        self.parts: list[Part] = []
        self._initials = Initials(book)
        self._strands: defaultdict[int, dict[str, tuple[Passage, Line, int]]] = defaultdict(dict)
        self._open = self._strands[0]
        """For each role, the passage that a line may go on with, its last line, and that line's page."""
        self._initial: Word | Illustration | None = None
        self._initial_foot = 0.0
        self._page, self._measure, self._axis = 0, (0.0, 0.0), 0.0
        self._lines: list[tuple[Line, list[Word]]] = []
        """The main text of this page: each line, and its words."""
        self._notes: list[tuple[Line, Passage]] = []

    def add_page(self, index: int, page: Page) -> None:
        self._page, self._lines, self._notes = index, [], []
        self.parts.append(PageStart(index))
        if page.missing or page.follows_gap:
            self._strands.clear()
        self._open = self._strands[page.strand]
        blocks = [block for block in page.blocks if block.role not in ("noise", "as-printed", *LEFT_OUT)]
        rows = {id(block): list(map(self.maker.row, block.lines)) for block in blocks}
        main = [row for block in blocks if block.role in TEXT_ROLES for row in rows[id(block)]]
        starts, ends = sorted(row[0].start for row in main), sorted(row[-1].end for row in main)
        self._measure = (starts[len(main) // 10], ends[-1 - len(main) // 10]) if main else (0, 0)
        for item in with_whole_regions(self.book, page):
            if isinstance(item, Figure):
                self._add_figure(item, page)
            elif item.role == "scene-break":
                self._add_break(SceneBreak("signs" if item.lines else "space"))
                self._add_lines(item, rows[id(item)])
            elif id(item) not in rows or not item.lines:
                continue
            elif item.role == "drop-capital":
                for word in (word for row in rows[id(item)] for word in row):
                    self.release_initial()
                    self._initial, self._initial_foot = word, self.book.box(word.glyphs())[3]
            elif item.role in _PROSE_ROLES:
                self._add_prose(item, rows[id(item)])
            elif item.role == "verse":
                self._add_verse(item, rows[id(item)])
            elif item.role == "contents":
                self._add_contents(item, rows[id(item)])
            else:
                self._add_lines(item, rows[id(item)])
        self._anchor_notes()

    def release_initial(self) -> None:
        """A large letter that no prose or verse follows stands on its own."""
        initial, self._initial = self._initial, None
        if initial:
            self.parts.append(
                initial if isinstance(initial, Illustration) else Passage("body", self._page, [[initial]])
            )

    def _add_figure(self, figure: Figure, page: Page) -> None:
        quarters = 90 * math.floor(page.angle / 90 + 0.5)
        angle = (quarters if abs(page.angle - quarters) < _SLIGHT_SKEW else page.angle) % 360
        picture = Illustration(figure, self._page, angle, figure.width / self.em, figure.height / self.em)
        if figure.role == "initial":
            self.release_initial()
            self._initial, self._initial_foot = picture, math.inf
        elif figure.role == "as-printed":
            # A formula or a stave stays between its sentences. A plate waits for the paragraph's end.
            if self._measure != (0, 0) and not any(
                last.hyphenated or last.divided for role, (_, last, _) in self._open.items() if role in _RUNNING_ROLES
            ):
                self._close()
            self.parts.append(picture)
        elif figure.role in ("figure", "ornament"):
            at_edge = not quarters % 180 and min(figure.x, page.width - figure.x - figure.width) < page.width / 8
            if not (at_edge and figure.height > _SLIVER * figure.width and picture.width < 2):
                self.parts.append(picture)

    def _add_break(self, scene_break: SceneBreak) -> None:
        self._close()
        self.parts.append(scene_break)

    def _close(self) -> None:
        for role in (*_RUNNING_ROLES, "verse", "contents"):
            self._open.pop(role, None)

    def _begin(self, passage: Passage, line: Line) -> Passage:
        """Put a passage of the main text in its place. A table, like a picture, waits for a paragraph to end."""
        if line.after_break and passage.role == "body":
            self._add_break(SceneBreak(line.after_break))
        if passage.role != "table":
            self._close()
        passage.strand = self.book.pages[self._page].strand
        if passage.role not in ("body", "verse", "quotation", "speech"):
            self.release_initial()
        passage.initial, self._initial = self._initial, None
        if isinstance(passage.initial, Word):
            passage.initial_is_word = self._initials.stands_alone(passage.initial.glyphs(), line.words[0])
            passage.initial_lines = 1 + max(round((self._initial_foot - line.words[0][0].y) / self.em / self.pitch), 0)
        elif passage.initial:
            letter = passage.initial.figure.text
            passage.initial_is_word = self._initials.stands_alone(letter, line.words[0]) if letter else False
            passage.initial_lines = max(round(passage.initial.height / self.pitch), 1)
        self.parts.append(passage)
        return passage

    def _add_prose(self, block: Block, rows: list[list[Word]]) -> None:
        role = "marginal" if block.role == "line-number" else block.role
        stale = role == "footnote" and role in self._open and self._open[role][2] < self._page - 1
        if role in ("caption", "marginal") or stale:
            self._open.pop(role, None)
        for line, row in zip(block.lines, rows):
            if block.role != "line-number" and self._runs_on(role, line, row):
                passage, last, page = self._open[role]
                passage.centred &= (
                    page == self._page and self._is_centred(row) and abs(_middle(row) - self._axis) < _ON_AXIS
                )
                passage.word_space *= passage.centred
                if role in TEXT_ROLES and page != self._page:
                    row[0].pages = self._take_page_starts(passage)
                self.maker.run_on(passage.rows[0], last, row)
            else:
                passage = Passage(role, self._page, [list(row)])
                if role in TEXT_ROLES:
                    if role in ("body", "stage-direction") and self._is_centred(row) and not self._initial:
                        passage.centred, passage.word_space, self._axis = True, self._word_space([row]), _middle(row)
                    passage.at_end = role == "stage-direction" and not passage.centred and self._is_at_end(row)
                    passage.level = max(block.level, 1) if role in LISTS else 0
                    passage.label_words = self.maker.label_words(line, row)
                    passage.continues = not line.starts_paragraph and bool(self._page or self._lines)
                    self._begin(passage, line)
                elif role != "caption":
                    self._notes.append((line, passage))
                elif isinstance(last_part := self.parts[-1], Illustration):
                    last_part.caption.append(passage)
                else:
                    self.parts.append(passage)
            self._open[role] = passage, line, self._page
            if role in TEXT_ROLES:
                self._lines.append((line, row))

    def _is_centred(self, row: list[Word]) -> bool:
        before, after = row[0].start - self._measure[0], self._measure[1] - row[-1].end
        return min(before, after) > _CENTRED and abs(before - after) < _OFF_CENTRE * max(before, after, 2)

    def _is_at_start(self, row: list[Word]) -> bool:
        return abs(row[0].start - self._measure[0]) < _CENTRED and self._measure[1] - row[-1].end > _WIDER

    def _is_at_end(self, row: list[Word]) -> bool:
        return row[0].start - self._measure[0] > _WIDER + self._measure[1] - row[-1].end

    def _runs_on(self, role: str, line: Line, row: list[Word]) -> bool:
        """Whether the line goes on with the open passage. A wider one does not go on with a centred title."""
        if role not in self._open or line.starts_paragraph or role in TEXT_ROLES and self._initial:
            return False
        passage, last, page = self._open[role]
        before = self._lines[-1][1] if self._lines else row
        wider = role == "body" and page == self._page and row[-1].end > before[-1].end + _WIDER
        return (
            last.hyphenated
            or last.divided
            or not (passage.centred and wider and before[0].start > self._measure[0] + _WIDER)
        )

    def _take_page_starts(self, passage: Passage) -> tuple[int, ...]:
        """The pages that have begun since `passage` did. They turn out to begin inside it.

        Where a facing text has come between, the pages keep their places, so that they stay in order.
        """
        place = len(self.parts) - 1
        while self.parts[place] is not passage:
            place -= 1
        later = self.parts[place:]
        pages = tuple(part.page for part in later if isinstance(part, PageStart))
        if any(self.book.pages[page].strand != passage.strand for page in pages):
            return ()
        self.parts[place:] = [part for part in later if not isinstance(part, PageStart)]
        return pages

    def _add_lines(self, block: Block, rows: list[list[Word]]) -> None:
        """Headings, datelines, tables and rows of stars keep their lines."""
        if rows:
            passage = self._begin(Passage(block.role, self._page, rows), block.lines[0])
            passage.centred = block.role in ("heading", "scene-break")
            passage.at_start = block.role == "heading" and all(map(self._is_at_start, rows))
            passage.at_end = block.role == "dateline"
            passage.level = max(block.level, 1) if block.role == "heading" else 0
            passage.word_space = self._word_space(rows) if passage.centred else 0.0
            marked = any(line.starts_paragraph for line in block.lines[1:])
            passage.starts = [line.starts_paragraph or not marked for line in block.lines]
            self._lines += zip(block.lines, rows)

    def _add_verse(self, block: Block, rows: list[list[Word]]) -> None:
        """Verse keeps its lines and their indents. A stanza runs on over the page."""
        starts, middles = [row[0].start for row in rows], list(map(_middle, rows))
        centred = max(starts) - min(starts) > _WIDER and max(middles) - min(middles) < _ON_AXIS
        start, end = self._measure
        for place, (line, row) in enumerate(zip(block.lines, rows)):
            inset = starts[place] - min(starts[max(place - 4, 0) : place + 5])
            if self._runs_on("verse", line, row):
                passage, last, page = self._open["verse"]
                if page != self._page:
                    row[0].pages = self._take_page_starts(passage)
                turned = inset > _LEAST_INSET and 2 * len(line.glyphs()) < len(last.glyphs())
                full = place > 0 and end - rows[place - 1][-1].end < row[0].end - row[0].start + _CENTRED
                overran = full and not centred and inset > TURNED * (end - start) and self._opens_small(row)
                if last.hyphenated and turned or last.divided or overran:
                    self.maker.run_on(passage.rows[-1], last, row)
                else:
                    passage.rows.append(list(row))
            else:
                passage = self._begin(Passage("verse", self._page, [list(row)], centred=centred), line)
                passage.word_space = self._word_space(rows) if centred else 0.0
                passage.label_words = self.maker.label_words(line, row)
            beside_initial = passage.initial and len(passage.rows) <= passage.initial_lines
            inset = 0.0 if beside_initial or inset < _LEAST_INSET else round(2 * inset) / 2
            passage.insets += [inset] * (len(passage.rows) - len(passage.insets))
            self._open["verse"] = passage, line, self._page
            self._lines.append((line, row))

    def _opens_small(self, row: list[Word]) -> bool:
        """Whether it is read as beginning with anything but a capital, unlike the second half of a shared verse."""
        letters = [letter for word in row for cast in word.casts for letter in cast.sort.text if letter.isalpha()]
        return bool(letters) and letters[0].islower()

    def _add_contents(self, block: Block, rows: list[list[Word]]) -> None:
        """An entry is a row of words, and then perhaps a row with its page's number."""
        edge = max(row[-1].end for row in rows)
        for line, row in zip(block.lines, rows):
            title, number = self.maker.entry(row) if edge - row[-1].end < _WIDER else (list(row), [])
            if self._runs_on("contents", line, row) and len((passage := self._open["contents"][0]).rows) == 1:
                self.maker.run_on(passage.rows[0], self._open["contents"][1], title)
            else:
                passage = self._begin(Passage("contents", self._page, [title]), line)
            passage.rows += [number] * bool(number)
            self._open["contents"] = passage, line, self._page
            self._lines.append((line, title))

    def _word_space(self, rows: list[list[Word]]) -> float:
        gaps = [after.start - word.end for row in rows for word, after in zip(row, row[1:])]
        usual = self.book.metrics.space / self.book.metrics.units_per_em
        return min(max(median(gaps or [0]) - usual, 0.0), 1.0)

    def _anchor_notes(self) -> None:
        """Give each note to the word at its anchor. The rest of a note whose start is lost goes with the last word."""
        if not self._lines:
            self.parts += [note for _, note in self._notes]
            return
        lines = {line.id: (line, row) for line, row in self._lines}
        for first, note in self._notes:
            number, place = first.anchor or (0, 0)
            line, row = lines.get(number, self._lines[-1])
            later = set(map(id, line.glyphs()[place:])) if number in lines else set()
            next((word for word in row if not later.isdisjoint(map(id, word.glyphs()))), row[-1]).notes += (note,)
