"""Give back to letters the accents and dots that were too faint to be taken for ink.

An à drawn as a is a swap. Show-through and foxing are as dark as such an accent, so darkness cannot decide. A faint
mark is an accent if, with the letter under it, it makes a shape that the book prints elsewhere. Marks
are sought in the grey, and *hairlines* also under a top-hat filter, which lifts a thin stroke out of a stain or of the
letter's own blur. Where every accent of a letter is such a hairline, they are each other's witnesses.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from docenc.alphabet.clusters import Sorting, gather, mean_field, runs
from docenc.alphabet.codebook import Codebook
from docenc.alphabet.extraction import Alphabet
from docenc.alphabet.threshold import MAX_TOLERANCE
from docenc.document.model import Page
from docenc.geometry.boxes import around, centres, grown, inside, meeting
from docenc.runtime.workers import threaded
from docenc.shapes.glyphs import Glyphs, bitmap, concatenate
from docenc.shapes.shades import Shades, by_page

FAINTEST = 0.25
"""The palest mark, as a share of the darkness of the page's ink."""
_EDGE = 0.55  # of a mark's own darkness
# In type sizes:
_LEAST = 0.12  # a mark's side if it were square
_LONGEST = 0.8  # its length
_ABOVE = 0.45  # its gap from the letter
_THIN = 0.18  # the top-hat's width: a wider stroke is no hairline
_SHORTEST = 0.25  # a hairline's length
SHORT = (0.7, 1.25)  # the height of a letter that has room for a mark
_MARKED = (1.15, 2.1)  # and of one that has it
_SLENDER = 2.2  # a hairline is so many times as long as it is wide
_STRONG = 0.33  # and stands out by this share of the ink's darkness, which few fibres of the paper do
_THINNER = 1.4  # times the limit: how far it may be from the accent as that is usually printed
_WITNESSES = 3  # glyphs that must show the marked letter


class _Marked(NamedTuple):
    """A glyph with some faint marks."""

    glyph: int
    ink: np.ndarray
    offset: np.ndarray
    """Of that bitmap, in the glyph's own."""
    is_hairline: bool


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

    def search(task: tuple[slice, Page, Shades | None]) -> list[_Marked]:
        part, page, shade = task
        if shade is None or part.start == part.stop:
            return []
        own = glyphs.take(part)
        found = _with_marks(own, *shade.under(own, page), size)
        return [marked._replace(glyph=part.start + marked.glyph) for marked in found]

    found = [entry for entries in threaded(search, by_page(glyphs, pages, shades), jobs) for entry in entries]
    if not found:
        return np.zeros(0, int), glyphs.take(np.s_[:0])
    indexes, bitmaps, offsets, is_hairline = zip(*found)
    which, letters = np.array(indexes), Codebook(size)
    marked = glyphs.take(which).replaced(bitmaps, np.array(offsets))
    for members in runs(cluster):
        tall = len(members) >= _WITNESSES and _MARKED[0] <= glyphs.shape[members[0], 0] / size <= _MARKED[1]
        if tall and (field := mean_field(glyphs, members, size)):
            letters.add(field, len(members))
    distance, thin = letters.match(marked)["distance"], np.flatnonzero(is_hairline)
    distance[thin] /= _THINNER
    for members in gather(marked.take(thin), size, np.full(len(thin), limit)).members():
        distance[thin[members]] *= len(members) < _WITNESSES
    known = np.flatnonzero(distance <= limit)
    known = known[np.unique(which[known], return_index=True)[1]]
    return which[known], marked.take(known)


def faint_marks(darkness: np.ndarray, black: float, size: float) -> np.ndarray:
    """The boxes (left, top, right, bottom) of the marks of an accent's size, faint or not, where ink is `black`."""
    contours, _ = cv2.findContours((darkness > FAINTEST * black).view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    corners, sides = np.hsplit(np.array(list(map(cv2.boundingRect, contours)), int).reshape(-1, 4), 2)
    small = (sides.prod(axis=1) >= (_LEAST * size) ** 2) & (sides.max(axis=1) <= _LONGEST * size)
    return np.hstack([corners, corners + sides])[small]


def _with_marks(glyphs: Glyphs, darkness: np.ndarray, places: np.ndarray, size: float) -> list[_Marked]:
    """Each short glyph under marks that are in no glyph. One under a hairline may come twice."""
    boxes = np.hstack([places, places + glyphs.shape[:, ::-1]]).clip(0)
    black = float(np.median([darkness[_window(box)].max(initial=0) for box in boxes[::8]]))
    heights = glyphs.shape[:, 0] / size
    short = np.flatnonzero(glyphs.text & (SHORT[0] <= heights) & (heights <= SHORT[1]))
    if not len(short):
        return []
    over = np.column_stack([boxes[short, 0], boxes[short, 1] - _ABOVE * size, boxes[short, 2], boxes[short, 1]])
    over = over.astype(int).clip(0)
    ridges = cv2.morphologyEx(darkness, cv2.MORPH_TOPHAT, np.ones((int(_THIN * size) | 1,) * 2, np.uint8))
    faint = faint_marks(darkness, black, size)
    thin = _hairlines(ridges, _STRONG * black, size)
    thin = np.delete(thin, meeting(grown(thin, -1, -1), boxes)[0], axis=0)

    found = []
    for marks, picture in ((faint[inside(faint, boxes) < 0], darkness), (thin, ridges)):
        hosts, guests = meeting(over, np.column_stack([centres(marks)[0], marks[:, 3]] * 2))
        for run in runs(hosts):
            index = int(short[hosts[run[0]]])
            box = np.concatenate([places[index], places[index] + glyphs.shape[index, ::-1]])
            ink, offset = _marked(bitmap(glyphs, index), box, marks[guests[run]], picture)
            found.append(_Marked(index, ink, offset, picture is ridges))
    return found


def _hairlines(ridges: np.ndarray, level: float, size: float) -> np.ndarray:
    """The boxes of the slender ridges of an accent's length that reach `level`."""
    contours, _ = cv2.findContours((ridges > _EDGE * level).view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    found = []
    for x, y, width, height in map(cv2.boundingRect, contours):
        if _SHORTEST * size <= math.hypot(width, height) <= _LONGEST * size:
            strength = ridges[y : y + height, x : x + width]
            if strength.max() >= level:
                ys, xs = np.nonzero(strength > _EDGE * strength.max())
                narrow, long = sorted(np.add(cv2.minAreaRect(np.column_stack([xs, ys]))[1], 1))
                if long >= max(_SHORTEST * size, _SLENDER * narrow):
                    found.append((x, y, x + width, y + height))
    return np.array(found, int).reshape(-1, 4)


def _marked(
    letter: np.ndarray, box: np.ndarray, marks: np.ndarray, picture: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The bitmap of a letter at `box` with the marks of a picture, and its offset from the letter's own."""
    left, top, right, bottom = around(np.vstack([box, marks]))
    ink = np.zeros((bottom - top, right - left), np.uint8)
    ink[_window(box, (left, top))] = letter
    for mark in marks:
        grey = picture[_window(mark)]
        ink[_window(mark, (left, top))] |= grey > _EDGE * grey.max()
    x, y, width, height = cv2.boundingRect(ink)
    return ink[y : y + height, x : x + width], (left + x, top + y) - box[:2]


def _window(box: np.ndarray, origin: Sequence[int] | np.ndarray = (0, 0)) -> tuple[slice, slice]:
    return np.s_[box[1] - origin[1] : box[3] - origin[1], box[0] - origin[0] : box[2] - origin[0]]
