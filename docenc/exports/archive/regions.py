"""A page as nested regions with their text and their places on the scan, which ALTO, PAGE and hOCR each spell out."""

import cmath
import math
import unicodedata
from dataclasses import dataclass

from docenc.document.model import Block, Book, Box, Figure, Line, Page, Style
from docenc.document.text import letters, logical_order
from docenc.exports.sorts import baselines

Point = tuple[int, int]


@dataclass(slots=True)
class Region:
    """A block, line, word or letter. The last has no parts."""

    box: Box
    """In the upright frame."""
    text: str
    confidence: float
    """The least of its letters'; 0 for an unread one."""
    parts: list["Region"]
    """In the order in which one would type them."""
    styles: tuple[Style, ...] = ()
    """A letter's own; for a word, those that all its letters and digits have."""


@dataclass(slots=True)
class TextLine:
    region: Region
    line: Line
    baseline: list[Point]
    """On the scan, from left to right."""


class Frame:
    """Takes places in a page's upright frame to whole pixels within the picture in its source file."""

    def __init__(self, page: Page) -> None:
        self._page, self._matrix = page, page.matrix
        self.width, self.height = page.source_size
        self._step = page.width / (page.mesh.columns - 1) if page.mesh and page.mesh.columns > 2 else math.inf

    def source(self, x: float, y: float) -> tuple[float, float]:
        a, b, c, d, e, f = self._matrix
        return self._page.source_point(a * x + c * y + e, b * x + d * y + f)

    def _within(self, x: float, y: float) -> Point:
        return min(max(round(x), 0), self.width), min(max(round(y), 0), self.height)

    def point(self, x: float, y: float) -> Point:
        return self._within(*self.source(x, y))

    def path(self, left: float, start: float, right: float, end: float) -> list[Point]:
        """A straight stroke across the page. On the scan of a flattened one it is a curve of several points."""
        steps = 1 + int((right - left) / self._step / 2)
        return [
            self.point(left + (right - left) * k / steps, start + (end - start) * k / steps) for k in range(steps + 1)
        ]

    def corners(self, box: Box) -> list[Point]:
        """A polygon, clockwise from the top left."""
        left, top, right, bottom = math.floor(box[0]), math.floor(box[1]), math.ceil(box[2]), math.ceil(box[3])
        return self.path(left, top, right, top) + self.path(left, bottom, right, bottom)[::-1]

    def box(self, box: Box) -> tuple[int, int, int, int]:
        xs, ys = zip(*self.corners(box))
        return min(xs), min(ys), max(xs), max(ys)

    def scan_box(self, box: Box) -> tuple[int, int, int, int]:
        """The same for a box of the scan frame."""
        left, top, right, bottom = self._page.source_box(box)
        return *self._within(left, top), *self._within(right, bottom)

    def figure_box(self, figure: Figure) -> tuple[int, int, int, int]:
        return self.scan_box((figure.x, figure.y, figure.x + figure.width, figure.y + figure.height))

    def _across(self) -> complex:
        """On the source, the middle half of a line through the page's centre."""
        width, height = self._page.upright_size
        return complex(*self.source(3 * width / 4, height / 2)) - complex(*self.source(width / 4, height / 2))

    @property
    def turn(self) -> float:
        """The text's angle on the source, above -180 and up to 180 degrees, with anticlockwise positive."""
        angle = round(math.degrees(cmath.phase(self._across())), 2) if self._page.mesh else self._page.angle
        return 180 - (180 + angle) % 360

    @property
    def dpi(self) -> float:
        """The source's resolution."""
        return self._page.dpi * abs(self._across()) / (self._page.upright_size[0] / 2)


def joined(parts: list[Region], between: str) -> Region:
    lefts, tops, rights, bottoms = zip(*(part.box for part in parts))
    text = unicodedata.normalize("NFC", between.join(part.text for part in parts))
    box = min(lefts), min(tops), max(rights), max(bottoms)
    telling = [part for part in parts if any(map(str.isalnum, part.text))] or parts
    styles = tuple(style for style in telling[0].styles if all(style in part.styles for part in telling))
    return Region(box, text, min(part.confidence for part in parts), parts, styles)


def words_of(book: Book, line: Line) -> list[Region]:
    """A letter in pieces is one region. A word that is all dirt is left out."""
    words = []
    for word in line.words:
        found = {}
        for glyphs, text, _ in letters(book, word):
            if text:
                reading = book.reading(glyphs[0])
                found[id(glyphs[0])] = (
                    glyphs[0],
                    Region(book.box(glyphs), text, reading.confidence if reading else 0, [], glyphs[0].styles),
                )
        if found:
            order = logical_order(book, [lead for lead, _ in found.values()])
            words.append(joined([found[id(lead)][1] for lead in order], ""))
    return words


def text_lines(book: Book, block: Block, frame: Frame) -> list[TextLine]:
    """The block's lines that say something; none for a block of specks."""
    lines = []
    for line in block.lines if block.role != "noise" else []:
        if words := words_of(book, line):
            region, levels = joined(words, " "), baselines(line)[:: -1 if book.direction == "rtl" else 1]
            lines.append(TextLine(region, line, frame.path(region.box[0], levels[0], region.box[2], levels[-1])))
    return lines


def figure_line(figure: Figure, frame: Frame) -> tuple[str, tuple[int, int, int, int]] | None:
    """What a figure says, such as an initial's letter, and its box on the scan."""
    text = " ".join((figure.text or "").split())
    return (text, frame.figure_box(figure)) if text else None


def characters(letter: Region, direction: str) -> list[Region]:
    """For formats that allow one character to a box: a ligature's is shared out, and an accent has its letter's."""
    if len(letter.text) == 1:
        return [letter]
    left, top, right, bottom = letter.box
    spacing = [not index or unicodedata.category(c) != "Mn" for index, c in enumerate(letter.text)]
    width, found, place = (right - left) / sum(spacing), [], -1
    for character, advances in zip(letter.text, spacing):
        place += advances
        start = right - (place + 1) * width if direction == "rtl" else left + place * width
        found.append(Region((start, top, start + width, bottom), character, letter.confidence, []))
    return found
