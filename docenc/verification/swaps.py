"""Find the glyphs that a document draws as another letter than the scan shows.

The scanned glyphs are sorted into classes anew, by the tests that `encode` uses. A glyph is swapped if its scan falls
in the class of one letter, while the other glyphs of its prototype fall in that of another; or if a faint accent
stands over it in the scan and is not drawn.
"""

from copy import copy
from dataclasses import replace

import cv2
import numpy as np

from docenc.alphabet.accents import find_accents
from docenc.alphabet.classes import classify
from docenc.alphabet.clusters import mean_field, runs
from docenc.alphabet.threshold import MAX_TOLERANCE
from docenc.document.model import Book, Page
from docenc.layout.cutouts import Cutouts, PageLayout
from docenc.letters import find_letters
from docenc.scans import Scan
from docenc.shapes.distance import difference
from docenc.shapes.glyphs import Glyphs, concatenate, from_layout
from docenc.shapes.patches import patches_of
from docenc.shapes.shades import Shades, shades_of

_SURE = 0.9  # of the tolerance: how near a glyph with its faint accent must be to an accented letter to be reported
_WITNESSES = 2  # other glyphs that must show what a prototype stands for
_COMMON, _LETTER = 40, 0.8  # glyphs of a class, and their height in type sizes
_SLIGHT, _PLAIN = 0.17, 0.4  # the least distance of two classes that counts: between common letters, and any


class SwapFinder:
    """Collects a book's scanned glyphs, page by page."""

    def __init__(self, book: Book, size: float) -> None:
        self.book, self.size = book, size
        self._parts: list[Glyphs] = []
        self._pages: list[Page] = []
        self._shades: list[Shades | None] = []
        self._places: list[np.ndarray] = []  # of each glyph: its page, its index there, and its prototype
        self._lines = 0

    def add(self, number: int, scan: Scan, inks: dict[int, tuple[np.ndarray, int, int]]) -> None:
        """`inks` has scanned ink (uint8) with its left and top, by the index in `page.glyphs(noise=True)`."""
        page = self.book.pages[number]
        glyphs, lines = page.glyphs(noise=True), page.lines(noise=True)
        line = np.repeat(np.arange(len(lines)), [len(each.glyphs()) for each in lines])
        order = sorted((index for index in inks if inks[index][0].any()), key=lambda n: (line[n], glyphs[n].x))
        if not order:
            return
        boxes = np.array([cv2.boundingRect(inks[index][0]) for index in order], np.int32)
        pixels = [
            (inks[n][0][y : y + height, x : x + width] > 0).ravel() for n, (x, y, width, height) in zip(order, boxes)
        ]
        boxes[:, :2] += np.array([inks[index][1:] for index in order], np.int32)
        blank = np.zeros(len(order), np.int32)
        part = from_layout(
            PageLayout(page, Cutouts(boxes, np.concatenate(pixels).view(np.uint8), line[order], blank, blank))
        )
        self._parts.append(part._replace(line=part.line + self._lines))
        self._pages.append(page)
        self._shades.append(shades_of(scan))
        self._places.append(np.array([(number, index, glyphs[index].prototype) for index in order]))
        self._lines += len(lines)

    def swaps(self) -> list[tuple[int, int]]:
        """The page of each swapped glyph, and its index there."""
        if not self._parts:
            return []
        glyphs, places = concatenate(self._parts), np.concatenate(self._places)
        prototype, limit = places[:, 2], _SURE * MAX_TOLERANCE
        classes = classify(glyphs, patches_of(glyphs, self._pages, self._shades), prototype, self.size)
        kind, usual = classes.label, _commonest(classes.label, prototype)
        swapped = (kind >= 0) & (usual >= 0) & (kind != usual) & (np.bincount(prototype)[prototype] > _WITNESSES)
        letter = _commonest(_letters(self.book)[prototype], kind)
        for index in np.flatnonzero(swapped):
            own, drawn = np.flatnonzero(kind == kind[index]), np.flatnonzero(kind == usual[index])
            common = min(len(own), len(drawn)) >= _COMMON and glyphs.shape[index, 0] >= _LETTER * self.size
            least = _SLIGHT if common else _PLAIN if classes.typical[index] else np.inf
            swapped[index] = letter[own[0]] != letter[drawn[0]] and _apart(glyphs, own, drawn, self.size) >= least
        swapped[find_accents(glyphs, prototype, limit, self.size, self._pages, self._shades)[0]] = True
        return [(page, index) for page, index, _ in places[swapped].tolist()]


def _apart(glyphs: Glyphs, first: np.ndarray, second: np.ndarray, size: float) -> float:
    """The distance between the means of two classes."""
    one, other = mean_field(glyphs, first, size), mean_field(glyphs, second, size)
    return max(difference(*one, *other)[0], difference(*other, *one)[0]) if one and other else 0.0


def _letters(book: Book) -> np.ndarray:
    """Each prototype's letter. A document from before letters were stored gets them here, and is not changed."""
    if book.grouping is None:
        book = replace(book, prototypes=list(map(copy, book.prototypes)))
        find_letters(book)
    return np.array([shape.group for shape in book.prototypes])


def _commonest(values: np.ndarray, label: np.ndarray) -> np.ndarray:
    """For each entry, the commonest of the values (-1 or more) that have its label."""
    result = np.full(len(values), -1)
    for members in runs(label):
        different, counts = np.unique(values[members], return_counts=True)
        result[members] = different[counts.argmax()]
    return result
