"""What each line looks like from a distance: all that roles and paragraphs are judged by."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
from rapidfuzz.distance import Indel

from docenc.document.model import BlockRole, Book, Glyph, Line, Style
from docenc.document.sources import SURE
from docenc.geometry.boxes import group_boxes, quantiles, widths
from docenc.layout.arrays import Setting

# In x-heights:
TAB = 2.6  # a gap so wide is no ordinary space
FLUSH = 0.7  # line ends that differ by less are in line
INDENT = 0.9  # the least that a compositor would indent by
SPARE = 1.5  # a space and some slack: a word that leaves less might not have fitted
CENTRED = 2.5  # a centred line leaves so much at both ends
OFF_CENTRE = 2  # and those differ by less than this and a tenth
STOP = 0.55  # the top of a stop or a comma, at most
WEAR = 0.25  # by which two impressions of a letter differ in any measure
CAPITAL = 1.18  # the least height of a capital or an ascender
MARK_FOOT = 0.3  # a note's mark has its foot above this
MARK_HEAD = 1.1
MARK_WIDTH = 0.5  # more than a quote's
USUAL_PITCH = 2.6
WIDEST_PITCH = 6

SMALLER = 0.93  # times the text's size: type under this is of another size
LARGER = 1.25  # and so is type over this
ALIKE = 0.6  # the likeness of two impressions of the same words, in worn type
FULL = 0.6  # of the longest line: such lines show where the margins are
SHORT = 4  # letters, under which a line may have no ascender by chance
LONG = 20  # glyphs, from which a line shows its type
EVEN_SCRIPT = 0.1  # of the long lines have letters of one height, at least, in Cyrillic, Hebrew and the like
LEADER_DOTS = 4
NUMBER_GLYPHS = 5  # in a page number, at most
NUMBER_WIDTH = 6.5  # x-heights


@dataclass(slots=True, eq=False)
class Row:
    """A line's measures, in pixels. In a right-to-left book x is negated, so that every line starts at its left."""

    line: Line
    left: float
    right: float
    y: float
    size: float
    glyphs: int
    letters: int
    """Its glyphs without the stops, dashes and other marks."""
    words: list[tuple[float, float]]
    """Where each word starts and ends."""
    capitals: bool
    """Its letters are all of one height, as capitals and digits are."""
    opens_tall: bool
    """It starts with a letter as tall as a capital, and goes on in small ones."""
    opens_raised: bool
    """It starts with a raised sign that is wider than a quote, as a footnote does."""
    ends_in_mark: bool
    tabs: int
    """How many wide gaps and runs of leader dots it has."""
    ends_in_number: bool
    """Its last tab leads to no more glyphs than a page number has."""
    after_comma: bool
    """Its last word follows a comma or a stop."""
    role: BlockRole = "body"
    level: int = 0
    label: int = 0
    """As `Line.label_words`."""
    confidence: float = 1.0
    hyphenated: bool = False
    """Its last word goes on in the next line, as far as is known yet. Only `hyphens` writes that into the line."""
    displaced: bool = False
    """An initial or a picture stands beside it, so its ends say nothing of what it is."""

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    def has_style(self, style: Style) -> bool:
        """Whether most of its glyphs have."""
        return 2 * sum(style in glyph.styles for glyph in self.line.glyphs()) > self.glyphs

    @property
    def gaps(self) -> list[float]:
        return [after[0] - before[1] for before, after in zip(self.words, self.words[1:])]


class Rows(dict[int, Row]):
    """The rows of a book's lines, by the lines' ids, and the measures of its body type."""

    book: Book
    size: float
    pitch: float
    """From baseline to baseline."""
    uses: np.ndarray
    """How often each group is printed in lines that are surely text."""

    def of(self, lines: list[Line]) -> list[Row]:
        return [self[id(line)] for line in lines]

    def likeness(self, first: Sequence[Glyph], second: Sequence[Glyph]) -> float:
        """From 0 to 1, how far two runs of glyphs are the same letters, by their groups or by their readings."""
        book = self.book
        groups = ([book.prototypes[glyph.prototype].group for glyph in run] for run in (first, second))
        texts = self.text(first), self.text(second)
        return max(Indel.normalized_similarity(*groups), Indel.normalized_similarity(*texts) if all(texts) else 0)

    def same_build(self, first: Sequence[Glyph], second: Sequence[Glyph]) -> bool:
        """Whether two runs have glyphs of the same measures one by one, however worn their shapes are."""
        slack = WEAR * self.size * self.book.metrics.units_per_pixel
        builds = [[self.book.prototypes[glyph.prototype].outline.bounds for glyph in run] for run in (first, second)]
        return len(first) == len(second) and all(
            max(abs(a[2] - a[0] - b[2] + b[0]), abs(a[1] - b[1]), abs(a[3] - b[3])) < slack for a, b in zip(*builds)
        )

    def extent(self, glyph: Glyph, row: Row) -> tuple[float, float, float]:
        """A glyph's top, foot and width, in the x-heights of its row."""
        size = row.size * self.book.metrics.units_per_pixel
        left, foot, right, top = self.book.prototypes[glyph.prototype].outline.bounds
        return top / size, foot / size, (right - left) / size

    def is_stop(self, glyph: Glyph, row: Row) -> bool:
        """Whether a glyph is read as a stop or a colon, or else is as low as a stop."""
        text = self.text([glyph])
        return text in ".:" if text else self.extent(glyph, row)[0] < STOP

    def stands_out(self, word: list[Glyph], row: Row) -> bool:
        """Whether a word has a style, or begins in capitals on a line that has small letters."""
        if word[len(word) // 2].styles:
            return True
        tall = all(self.extent(glyph, row)[0] > CAPITAL for glyph in word[:-1][:SHORT])
        return tall and len(word) >= SHORT and not row.capitals

    def are_letters(self, glyphs: list[Glyph]) -> bool:
        """Whether the glyphs are all of shapes that the text has too, unlike dirt."""
        return all(self.uses[self.book.prototypes[glyph.prototype].group] for glyph in glyphs)

    def text(self, glyphs: Iterable[Glyph]) -> str:
        """What the glyphs say, in small letters; nothing unless all are read."""
        pieces = []
        for glyph in glyphs:
            if (reading := self.book.reading(glyph)) is None:
                return ""
            pieces.append(reading.text)
        return "".join(pieces).casefold()


def describe_rows(book: Book, setting: Setting, begins: np.ndarray) -> Rows:
    """Measure every line. `begins` says with which glyphs words begin, counting from the left."""
    count, line, shapes, marks = len(setting.lines), setting.line, setting.shapes, setting.marks
    size = float(np.median(setting.size[line]))
    boxes, first, rtl = setting.line_boxes(), np.flatnonzero(begins), book.direction == "rtl"
    words, word_line = group_boxes(setting.ink, np.cumsum(begins) - 1, len(first))[:, ::2], line[first]
    same_line = word_line[1:] == word_line[:-1]
    gaps = (words[1:, 0] - words[:-1, 1]) / setting.size[word_line[1:]]
    usual = np.nan_to_num(quantiles(gaps[same_line], word_line[1:][same_line], count, 0.3))[word_line[1:]]
    wide = same_line & (gaps > TAB) & ((gaps > 3 * usual) | (usual > TAB))
    dots = np.append(0, np.cumsum(setting.stops))
    leaders = np.flatnonzero(dots[LEADER_DOTS:] - dots[:-LEADER_DOTS] == LEADER_DOTS) + (0 if rtl else LEADER_DOTS - 1)
    tabs = np.bincount(word_line[1:][wide], minlength=count) + (np.bincount(line[leaders], minlength=count) > 0)
    opening, closing = setting.starts[:-1], setting.starts[1:] - 1
    if rtl:
        opening, closing, words = closing, opening, -words[:, ::-1]
        boxes[:, ::2] = -boxes[:, 2::-2]
    stops = np.append(leaders, first[1:][wide] - (not rtl))  # the last glyph before each tab, as one reads
    numbered = np.bincount(line[stops], abs(closing[line[stops]] - stops) <= NUMBER_GLYPHS, count) > 0
    foot, head, wide = -shapes[:, 3], -shapes[:, 1], widths(shapes)
    letters, capitals = np.bincount(line[~marks], minlength=count), setting.capitals
    # Small letters may be of one height too: in a short word, and in whole lines of some scripts.
    even = (letters < SHORT) | (capitals[letters > LONG].sum() > EVEN_SCRIPT * (letters > LONG).sum())
    capitals = capitals & (~even | (quantiles(head[~marks], line[~marks], count) * setting.size > CAPITAL * size))
    tall = (head[opening] > CAPITAL) & ~marks[opening] & ~capitals & (not rtl)
    for place in np.flatnonzero(tall).tolist():  # an ascender is as tall as a capital
        reading = book.reading(setting.glyphs[opening[place]])
        tall[place] = not (reading and reading.confidence >= SURE and reading.text[:1].islower())
    lifted = (foot > MARK_FOOT) & (head > MARK_HEAD) & (wide > MARK_WIDTH)
    second = np.where(np.diff(setting.starts) > 1, opening + (-1 if rtl else 1), opening)
    bracket = (head[opening] > CAPITAL) & (foot[opening] < -WEAR / 2) & (wide[opening] < FLUSH)
    raised = lifted[opening] | bracket & lifted[second]
    spans, edges = list(map(tuple, words.tolist())), np.searchsorted(first, setting.starts).tolist()
    by_line = [spans[start:end][:: -1 if rtl else 1] for start, end in zip(edges, edges[1:])]
    measures = (boxes[:, 0], boxes[:, 2], boxes[:, 3], setting.size, np.diff(setting.starts), letters)
    # The glyph before the last word, as one reads.
    starts = np.append(first, len(line))[np.array(edges[:-1]) + 1] if rtl else first[np.array(edges[1:]) - 1] - 1
    after_comma = setting.stops[starts.clip(0, len(line) - 1)] & (np.diff(edges) > 1)
    signs = (capitals, tall, raised, marks[closing], tabs, numbered, after_comma)
    columns = [*(values.tolist() for values in measures), by_line, *(values.tolist() for values in signs)]
    rows = Rows(zip(map(id, setting.lines), map(Row, setting.lines, *columns)))
    rows.book, rows.size = book, size
    rows.uses = np.bincount(setting.group[(letters > NUMBER_GLYPHS)[line] & ~marks], minlength=len(book.prototypes))
    steps, in_body_type = np.diff(boxes[:, 3]), abs(setting.size[1:] / rows.size - 1) < 1 - SMALLER
    steps = steps[(steps > rows.size) & (steps < WIDEST_PITCH * rows.size) & in_body_type]
    rows.pitch = float(np.median(steps)) if len(steps) else USUAL_PITCH * rows.size
    return rows


def margins(rows: list[Row]) -> tuple[float, float]:
    """Where the full lines among these start and end, a few that hang over aside."""
    spans = [(row.right - row.left, row) for row in rows]
    least = FULL * max([width for width, _ in spans])
    full = [row for width, row in spans if width >= least]
    lefts, rights = sorted([row.left for row in full]), sorted([row.right for row in full], reverse=True)
    return lefts[len(full) // 5], rights[len(full) // 6]


def type_size(rows: list[Row]) -> float:
    """The x-height of most of these rows' glyphs."""
    ordered, seen = sorted(rows, key=lambda row: row.size), 0
    half = sum(row.glyphs for row in rows) / 2
    return next(row.size for row in ordered if (seen := seen + row.glyphs) >= half)


def pitch_of(rows: list[Row], otherwise: float) -> float:
    """The usual step from one of these rows to the next."""
    steps = [row.y - above.y for above, row in zip(rows, rows[1:]) if row.y - above.y > row.size]
    return median(steps) if len(steps) > 3 else otherwise


def is_centred(row: Row, edges: tuple[float, float], size: float) -> bool:
    before, after = (row.left - edges[0]) / size, (edges[1] - row.right) / size
    return min(before, after) > CENTRED and abs(before - after) < OFF_CENTRE + 0.1 * (before + after)


def broken_early(row: Row, following: Row, margin: float) -> bool:
    """Whether the next line's first word would have fitted on this one, with room to spare."""
    start, end = following.words[0]
    return margin - row.right > end - start + SPARE * row.size


def runs(signs: Sequence[bool], shortest: int, bridge: int = 0) -> list[tuple[int, int]]:
    """The stretches in which a sign holds so many times or more. Up to `bridge` places without it do not end one.

    >>> runs([True, False, True, False, False, True], 2, bridge=1)
    [(0, 3)]
    """
    found: list[list[int]] = []
    for at, sign in enumerate(signs):
        if sign and found and at - found[-1][-1] <= 1 + bridge:
            found[-1].append(at)
        elif sign:
            found.append([at])
    return [(run[0], run[-1] + 1) for run in found if len(run) >= shortest]
