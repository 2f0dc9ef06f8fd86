"""Gather a book's scanned glyphs page by page, and then name those that may be swapped."""

from copy import copy
from dataclasses import replace

import cv2
import numpy as np

from docenc.alphabet.accents import find_accents
from docenc.alphabet.inventory import Segments
from docenc.alphabet.threshold import WELL_FILLED
from docenc.document.model import Book, Glyph, Page
from docenc.layout.cutouts import Cutouts, PageLayout
from docenc.letters import find_letters
from docenc.scans import Scan
from docenc.shapes.descriptor import EDGES
from docenc.shapes.glyphs import Glyphs, concatenate, from_layout
from docenc.shapes.shades import Shades, shades_of
from docenc.shapes.sizes import book_sizes
from docenc.verification.swaps import SWAPPED, Suspect, find_suspects

_ACCENTED = 0.25  # a glyph with the faint mark over it must be this near to an accented letter
_VISIBLE = 0.19  # an outline that is nearer to its scan shows what the scan shows
_COLUMNS = EDGES + 4  # of a descriptor: the edges, the height on the line, and the size

Ink = tuple[np.ndarray, int, int]
"""A bitmap with some ink, and its left and top in the scan frame."""


class Collector:
    """Keeps a descriptor and a bitmap of each glyph, and a descriptor of each prototype."""

    def __init__(self, book: Book, size: float) -> None:
        if book.grouping is None:  # a document from before letters were stored gets them here, and is not changed
            book = replace(book, prototypes=list(map(copy, book.prototypes)))
            find_letters(book)
        self.book, self.size = book, size
        self.places: list[tuple[int, int]] = []
        """Of each glyph: its page, and its index in `page.glyphs(noise=True)`."""
        self._sizes = book_sizes(book) / book.metrics.units_per_pixel
        self._glyphs: list[Glyph] = []
        self._distances: list[float] = []
        self._breaks: list[np.ndarray] = []
        self._scanned: list[np.ndarray] = []
        self._drawn = np.zeros((len(book.prototypes), _COLUMNS), np.float32)
        self._bitmaps: list[Glyphs] = []
        self._pages: list[Page] = []
        self._shades: list[Shades | None] = []
        self._lines = 0

    def add(self, number: int, scan: Scan, inks: dict[int, tuple[Ink, Ink]], distances: list[float]) -> None:
        """`inks` has some of the page's glyphs, by rising index: as scanned and as drawn, `distances` apart."""
        if not inks:
            return
        page, indexes = self.book.pages[number], list(inks)
        every, lines = page.glyphs(noise=True), page.lines(noise=True)
        glyphs = [every[index] for index in indexes]
        prototype = np.array([glyph.prototype for glyph in glyphs])
        lengths = [len(word) for line in lines for word in line.words]
        word = np.repeat(np.arange(len(lengths)), lengths)[indexes]
        line = np.repeat(np.arange(len(lines)), [len(each.glyphs()) for each in lines])[indexes]
        scanned, drawn = (_as_glyphs(page, glyphs, line, side) for side in zip(*inks.values()))
        first = np.unique(prototype, return_index=True)[1]
        self._drawn[prototype[first]] = _described(drawn.take(first), self._sizes[prototype[first]])
        self._scanned.append(_described(scanned, self._sizes[prototype]))
        self._breaks.append(np.diff(word, append=-1) != 0)
        self._glyphs += glyphs
        self._distances += distances
        self.places += [(number, index) for index in indexes]
        self._bitmaps.append(scanned._replace(line=scanned.line + self._lines))
        self._pages.append(page)
        self._shades.append(shades_of(scan))
        self._lines += len(lines)

    def suspects(self) -> list[Suspect]:
        """The likeliest swaps first. Each names its glyph by an index into `places`."""
        if not self.places:
            return []
        breaks, scanned = np.concatenate(self._breaks)[:-1], np.concatenate(self._scanned)
        found = find_suspects(self.book, self._glyphs, breaks, scanned, self._drawn)
        found = [suspect for suspect in found if self._distances[suspect.glyph] >= _VISIBLE]
        prototype = np.array([glyph.prototype for glyph in self._glyphs])
        common = np.where(np.bincount(prototype)[prototype] >= WELL_FILLED, prototype, -1)
        bare, _ = find_accents(concatenate(self._bitmaps), common, _ACCENTED, self.size, self._pages, self._shades)
        accents = [Suspect(index, SWAPPED, None) for index in bare.tolist()]
        return [*accents, *(suspect for suspect in found if suspect.glyph not in bare)]


def _as_glyphs(page: Page, glyphs: list[Glyph], line: np.ndarray, inks: tuple[Ink, ...]) -> Glyphs:
    boxes = np.array([cv2.boundingRect(ink) for ink, _, _ in inks], np.int32)
    pixels = [
        (ink[y : y + height, x : x + width] > 0).ravel() for (ink, _, _), (x, y, width, height) in zip(inks, boxes)
    ]
    boxes[:, :2] += np.array([ink[1:] for ink in inks], np.int32)
    baselines, black = np.array([glyph.y for glyph in glyphs], float), np.zeros(len(glyphs), np.int32)
    return from_layout(PageLayout(page, Cutouts(boxes, np.concatenate(pixels).view(np.uint8), line, baselines, black)))


def _described(glyphs: Glyphs, sizes: np.ndarray) -> np.ndarray:
    vectors = Segments.of(glyphs, sizes, np.arange(glyphs.total), cut=False).vectors
    return vectors[:, :_COLUMNS].clip(-127, 127).astype(np.int8)
