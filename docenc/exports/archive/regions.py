"""A page as nested regions with their text and their places on the scan, which ALTO, PAGE and hOCR each spell out."""

import math
import unicodedata
from dataclasses import dataclass

from docenc.document.model import Block, Book, Box, Figure, Line, Page
from docenc.document.text import logical_order
from docenc.exports.sorts import baselines, letters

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


@dataclass(slots=True)
class TextLine:
    region: Region
    line: Line
    baseline: list[Point]
    """On the scan, from left to right."""


class Frame:
    """Takes places in a page's upright frame to whole pixels on the scan, and keeps them within it."""

    def __init__(self, page: Page) -> None:
        self._matrix, self._width, self._height = page.matrix, page.width, page.height

    def point(self, x: float, y: float) -> Point:
        a, b, c, d, e, f = self._matrix
        return min(max(round(a * x + c * y + e), 0), self._width), min(max(round(b * x + d * y + f), 0), self._height)

    def corners(self, box: Box) -> list[Point]:
        left, top, right, bottom = math.floor(box[0]), math.floor(box[1]), math.ceil(box[2]), math.ceil(box[3])
        return [self.point(left, top), self.point(right, top), self.point(right, bottom), self.point(left, bottom)]

    def box(self, box: Box) -> tuple[int, int, int, int]:
        xs, ys = zip(*self.corners(box))
        return min(xs), min(ys), max(xs), max(ys)

    def figure_box(self, figure: Figure) -> tuple[int, int, int, int]:
        left, right = (min(max(x, 0), self._width) for x in (figure.x, figure.x + figure.width))
        top, bottom = (min(max(y, 0), self._height) for y in (figure.y, figure.y + figure.height))
        return left, top, right, bottom


def joined(parts: list[Region], between: str) -> Region:
    lefts, tops, rights, bottoms = zip(*(part.box for part in parts))
    text = unicodedata.normalize("NFC", between.join(part.text for part in parts))
    return Region((min(lefts), min(tops), max(rights), max(bottoms)), text, min(p.confidence for p in parts), parts)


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
                    Region(book.box(glyphs), text, reading.confidence if reading else 0, []),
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
            ends = [frame.point(region.box[0], levels[0]), frame.point(region.box[2], levels[-1])]
            lines.append(TextLine(region, line, ends))
    return lines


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


def turn_to_level(page: Page) -> float:
    """The page's angle, above -180 and up to 180 degrees, with anticlockwise positive."""
    return 180 - (180 + page.angle) % 360
