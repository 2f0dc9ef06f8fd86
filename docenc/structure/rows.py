"""What each line looks like from a distance: all that roles and paragraphs are judged by."""

from dataclasses import dataclass

import numpy as np

from docenc.document.model import Direction, Line
from docenc.layout.arrays import Setting
from docenc.layout.geometry import group_boxes, quantiles, widths

TAB = 2.6  # a gap of so many x-heights is no ordinary space


@dataclass(slots=True)
class Row:
    """A line's measures, in pixels. In a right-to-left book x is negated, so that every line starts at its left."""

    left: float
    right: float
    y: float
    size: float
    glyphs: int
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

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


class Rows(dict[int, Row]):
    """The rows of a book's lines, and the measures of its body type."""

    size: float
    pitch: float
    """From baseline to baseline."""

    def of(self, lines: list[Line]) -> list[Row]:
        return [self[id(line)] for line in lines]


def describe_rows(setting: Setting, begins: np.ndarray, direction: Direction) -> Rows:
    """Measure every line. `begins` says with which glyphs words begin, counting from the left."""
    count, line, shapes, marks = len(setting.lines), setting.line, setting.shapes, setting.marks
    boxes, first = setting.line_boxes(), np.flatnonzero(begins)
    words, word_line = group_boxes(setting.ink, np.cumsum(begins) - 1, len(first))[:, ::2], line[first]
    same_line = word_line[1:] == word_line[:-1]
    gaps = (words[1:, 0] - words[:-1, 1]) / setting.size[word_line[1:]]
    usual = np.nan_to_num(quantiles(gaps[same_line], word_line[1:][same_line], count, 0.3))[word_line[1:]]
    wide = same_line & (gaps > TAB) & ((gaps > 3 * usual) | (usual > TAB))
    stops = setting.stops
    leaders = stops[3:] & stops[2:-1] & stops[1:-2] & stops[:-3]
    tabs = np.bincount(word_line[1:][wide], minlength=count) + (np.bincount(line[3:][leaders], minlength=count) > 0)
    opening, closing = setting.starts[:-1], setting.starts[1:] - 1
    if direction == "rtl":
        opening, closing, words = closing, opening, -words[:, ::-1]
        boxes[:, ::2] = -boxes[:, 2::-2]
    tall = (shapes[opening, 1] < -1.18) & ~marks[opening] & ~setting.capitals & (direction == "ltr")
    raised = (shapes[opening, 3] < -0.3) & (shapes[opening, 1] < -1.1) & (widths(shapes)[opening] > 0.5)
    spans, edges = list(map(tuple, words.tolist())), np.searchsorted(first, setting.starts).tolist()
    by_line = [spans[start:end][:: -1 if direction == "rtl" else 1] for start, end in zip(edges, edges[1:])]
    measures = (boxes[:, 0], boxes[:, 2], boxes[:, 3], setting.size, np.diff(setting.starts))
    signs = (setting.capitals, tall, raised, marks[closing], tabs)
    columns = [*(values.tolist() for values in measures), by_line, *(values.tolist() for values in signs)]
    rows = Rows(zip(map(id, setting.lines), map(Row, *columns)))
    rows.size = float(np.median(setting.size[line]))
    steps = np.diff(boxes[:, 3])
    steps = steps[(steps > rows.size) & (steps < 6 * rows.size) & (abs(setting.size[1:] / rows.size - 1) < 0.1)]
    rows.pitch = float(np.median(steps)) if len(steps) else 2.6 * rows.size
    return rows


def margins(rows: list[Row]) -> tuple[float, float]:
    """Where the full lines among these start and end."""
    longest = max(row.width for row in rows)
    full = [row for row in rows if row.width > 0.6 * longest]
    lefts, rights = sorted(row.left for row in full), sorted((row.right for row in full), reverse=True)
    return lefts[len(full) // 5], rights[len(full) // 6]


def broken_early(row: Row, following: Row, margin: float) -> bool:
    """Whether the next line's first word would have fitted on this one, with room to spare."""
    start, end = following.words[0]
    return margin - row.right > end - start + 1.5 * row.size
