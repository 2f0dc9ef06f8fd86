"""Give back to letters the accents and dots that were too faint to be taken for ink.

An à drawn as a is a swap. Show-through and foxing are as dark as such an accent, so darkness cannot decide. A faint
mark is an accent if, with the letter under it, it makes a shape that the book prints elsewhere.
"""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from docenc.alphabet.clusters import Sorting, mean_field, runs
from docenc.alphabet.codebook import Codebook
from docenc.alphabet.extraction import Alphabet
from docenc.alphabet.threshold import MAX_TOLERANCE
from docenc.document.model import Page
from docenc.geometry.boxes import centres, inside, meeting
from docenc.runtime.workers import threaded
from docenc.shapes.glyphs import Glyphs, bitmap, concatenate
from docenc.shapes.shades import Shades, by_page

FAINTEST = 0.25
"""The palest mark, as a share of the darkness of the page's ink."""
_EDGE = 0.55  # of a mark's own darkness
# In type sizes:
_LEAST, _LONGEST, _ABOVE = 0.12, 0.8, 0.45  # a mark's side if it were square, its length, and its gap from the letter
_SHORT = (0.7, 1.25)  # the height of a letter that has room for a mark
_MARKED = (1.15, 2.1)  # and of one that has it
_WITNESSES = 3  # glyphs that must show the marked letter


def restore_accents(
    alphabet: Alphabet, pages: Sequence[Page], shades: Sequence[Shades | None], jobs: int = 1
) -> tuple[Alphabet, np.ndarray]:
    """The alphabet with those marks, and the glyphs that got one. These leave their clusters."""
    glyphs, sorting = alphabet.glyphs, alphabet.sorting
    which, marked = find_accents(glyphs, sorting.label, MAX_TOLERANCE, alphabet.size, pages, shades, jobs)
    if not len(which):
        return alphabet, which
    order, label = np.arange(glyphs.total), sorting.label.copy()
    order[which], label[which] = glyphs.total + np.arange(len(which)), -1
    return replace(
        alphabet, glyphs=concatenate([glyphs, marked]).take(order), sorting=Sorting(label, sorting.centre)
    ), which


def find_accents(
    glyphs: Glyphs,
    cluster: np.ndarray,
    limit: float,
    size: float,
    pages: Sequence[Page],
    shades: Sequence[Shades | None],
    jobs: int = 1,
) -> tuple[np.ndarray, Glyphs]:
    """The glyphs under a faint accent, and the same with it. So marked, each is within `limit` of a cluster."""

    def search(task: tuple[slice, Page, Shades | None]) -> list[tuple[int, np.ndarray, np.ndarray]]:
        part, page, shade = task
        if shade is None or part.start == part.stop:
            return []
        own = glyphs.take(part)
        return [(part.start + n, ink, offset) for n, ink, offset in _with_marks(own, *shade.under(own, page), size)]

    found = [entry for entries in threaded(search, by_page(glyphs, pages, shades), jobs) for entry in entries]
    if not found:
        return np.zeros(0, int), glyphs.take(np.s_[:0])
    indexes, bitmaps, offsets = zip(*found)
    which, letters = np.array(indexes), Codebook(size)
    marked = glyphs.take(which).replaced(bitmaps, np.array(offsets))
    for members in runs(cluster):
        tall = len(members) >= _WITNESSES and _MARKED[0] <= glyphs.shape[members[0], 0] / size <= _MARKED[1]
        if tall and (field := mean_field(glyphs, members, size)):
            letters.add(field, len(members))
    known = np.flatnonzero(letters.match(marked)["distance"] <= limit)
    return which[known], marked.take(known)


def faint_marks(darkness: np.ndarray, black: float, size: float) -> np.ndarray:
    """The boxes (left, top, right, bottom) of the marks of an accent's size, faint or not, where ink is `black`."""
    contours, _ = cv2.findContours((darkness > FAINTEST * black).view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    corners, sides = np.hsplit(np.array(list(map(cv2.boundingRect, contours)), int).reshape(-1, 4), 2)
    small = (sides.prod(axis=1) >= (_LEAST * size) ** 2) & (sides.max(axis=1) <= _LONGEST * size)
    return np.hstack([corners, corners + sides])[small]


def _with_marks(
    glyphs: Glyphs, darkness: np.ndarray, places: np.ndarray, size: float
) -> list[tuple[int, np.ndarray, np.ndarray]]:
    """For each short glyph under marks that are in no glyph: its index, its bitmap with them, and that one's offset."""
    boxes = np.hstack([places, places + glyphs.shape[:, ::-1]])
    peaks = [darkness[max(y, 0) : bottom, max(x, 0) : right].max(initial=0) for x, y, right, bottom in boxes[::8]]
    marks = faint_marks(darkness, float(np.median(peaks)), size)
    marks = marks[inside(marks, boxes) < 0]
    short = np.flatnonzero(
        glyphs.text & (_SHORT[0] <= glyphs.shape[:, 0] / size) & (glyphs.shape[:, 0] / size <= _SHORT[1])
    )
    over = np.column_stack([boxes[short, 0], boxes[short, 1] - _ABOVE * size, boxes[short, 2], boxes[short, 1]])
    hosts, guests = meeting(over, np.column_stack([centres(marks)[0], marks[:, 3]] * 2))
    found = []
    for run in runs(hosts):
        index, own = int(short[hosts[run[0]]]), guests[run]
        every = np.vstack([boxes[index], marks[own]])
        low, high = every[:, :2].min(axis=0), every[:, 2:].max(axis=0)
        ink = np.zeros((high - low)[::-1], np.uint8)
        ink[_window(boxes[index], low)] = bitmap(glyphs, index)
        for box in marks[own]:
            grey = darkness[_window(box)]
            ink[_window(box, low)] |= grey > _EDGE * grey.max()
        x, y, width, height = cv2.boundingRect(ink)
        found.append((index, ink[y : y + height, x : x + width], low + (x, y) - places[index]))
    return found


def _window(box: np.ndarray, origin: Sequence[int] | np.ndarray = (0, 0)) -> tuple[slice, slice]:
    return np.s_[box[1] - origin[1] : box[3] - origin[1], box[0] - origin[0] : box[2] - origin[0]]
