"""Part the letters from ink that is not of the book: underlining, a scan's black edge, a notice up the margin."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from docenc.document.model import Figure, Page
from docenc.document.pictures import bilevel_figure
from docenc.geometry.boxes import (
    centres,
    clusters,
    flags,
    grown,
    heights,
    inside,
    linked,
    meeting,
    quantile,
    quantiles,
    widths,
)
from docenc.layout.artwork import CROSSED
from docenc.layout.chains import SMALLEST_LETTER, WORD, chain_links, regular
from docenc.layout.leaf import borders
from docenc.layout.pieces import Pieces
from docenc.layout.tone import coloured_figure

# In letter heights:
SHORTEST = 2.5  # of an underline
LONG_RUN = 1.2  # some row of its pixels is so long
THICKEST = 0.36
WAVE = 3  # a pen changes its direction at most once in so far
WOBBLE = 0.06  # and keeps so near to such a curve
TALLEST = 6  # of an underline with the letters of two lines hanging on it, were it level
DEEPEST = 0.7  # from the baseline down to it
HANGING = 0.55  # and from it down to the foot of a descender
BESIDE = 6  # letters so near its ends tell where the baseline is
WHOLE_LINE = 12  # no word of a joined script is so long
SOLID = 0.7  # no stroke of a letter is so thick
TOUCHING = 0.9  # a black edge so near a word may hold the word's first or last letter
WORD_SPACE = 1.5  # a letter on that edge has another so near
LETTER_SIDES = 0.4, 2.6
SPACING = 0.15  # the paper on either side of a letter that counts as part of it
NOTICE_GAP = 1.2  # from the middles of the outermost letters to a notice in the margin
NOTICE_REACH = 6  # along it, over words too short to be known as words
WIDEST_WORD = 5  # of letters that touch

STEEPEST = 0.08  # the slope of an underline against its line
UNBROKEN = 0.85  # the share of its length that lies on one smooth curve
SMOOTH = 0.95  # the share that keeps to that curve
BARE = 0.3  # the share on which no letter stands
UNDER_TEXT = 0.6  # the share that has a letter over it
NOT_LETTERS = 0.25  # the share of the ink on it that may be too large for letters
DETAILED = 5  # runs to a row of pixels in a drawing, whose strokes underline nothing; a frame has two
PICTURE = 0.95  # of the page's width: what is wider is a border, however rough
NOTICE_LETTERS = 15  # in well-formed words
NOTICE_CROSSED = 0.35  # of which this share is `CROSSED`, as no streak is
ASCENDING = 1.2  # and the tallest stand this much higher than the usual, as no row of ornaments does
STRAY_LETTERS = 0.003  # the share of a page's letters, at each side, that may lie outside its text
FEWEST_TOUCHED = 3  # lines beside a black edge

SUNK = 0.6  # the share of a long underline's thickness that lies under the baseline
SHORT_FEET = 0.6  # the quantile of the letters' feet, from the lowest, that is past the descenders
USUAL_AND_TALL = (0.2, 0.9)  # quantiles of the heights in a notice


class Blemish(NamedTuple):
    """Two masks over the scan."""

    ink: np.ndarray
    parting: np.ndarray
    """The part of that ink which must go for the letters to stand free."""

    def figure(self, tone: np.ndarray | None) -> Figure:
        x, y, width, height = cv2.boundingRect(self.ink.view(np.uint8))
        mask = self.ink[y : y + height, x : x + width]
        return coloured_figure(tone, mask, x, y, "noise") or bilevel_figure(mask, x, y, "noise")


def _letter_sized(pieces: Pieces) -> np.ndarray:
    tall = heights(pieces.boxes) / pieces.size
    return (tall > SOLID) & (tall < LETTER_SIDES[1])


def underlining(page: Page, pieces: Pieces) -> Blemish | None:
    """The page's underlines, but for the places where a letter crosses them."""
    size, runs, turns = pieces.size, pieces.components.runs, math.floor(page.angle / 90 + 0.5)
    wide = widths(pieces.boxes)
    asked = (wide > SHORTEST * size) & (heights(pieces.boxes) < TALLEST * size + STEEPEST * wide)
    if asked.any() and turns % 2 == 0:
        asked &= flags(len(pieces), pieces.components.owner[runs[:, 2] - runs[:, 1] > LONG_RUN * size])
    detailed = (heights(pieces.boxes) > TALLEST * size) & (pieces.runs > DETAILED * heights(pieces.scanned)) & ~asked
    asked[asked] = inside(pieces.boxes[asked], pieces.boxes[detailed & (wide < PICTURE * page.upright_size[0])]) < 0
    if not asked.any() or not len(pieces.letters):
        return None
    boxes, found = pieces.scanned[asked].astype(np.int64), None
    letters = grown(pieces.boxes[~asked & _letter_sized(pieces)], SPACING * size, 0)
    pixels = pieces.components.painted(np.where(asked, np.cumsum(asked) - 1, -1), boxes).view(bool)
    bitmaps = np.split(pixels, np.cumsum(widths(boxes) * heights(boxes))[:-1])
    for bitmap, (left, top, right, bottom) in zip(bitmaps, boxes):
        ink = np.rot90(bitmap.reshape(bottom - top, -1), turns)
        stroke = _lowest_stroke(ink, size)
        if stroke is None:
            continue
        rows, thickness = stroke
        # From the middle of the bitmap, which has had its quarter turns, to the upright frame.
        skew, (a, b, c, d, e, f) = math.radians(page.angle - 90 * turns), pieces.matrix
        x, y = (left + right) / 2 - e, (top + bottom) / 2 - f
        along = np.arange(len(rows)) + 0.5 + 1j * (rows + 1) - complex(*ink.shape[::-1]) / 2
        along = along * np.exp(-1j * skew) + complex(a * x + b * y, c * x + d * y)
        carries = np.argmax(ink, axis=0) < rows - thickness - THICKEST * size
        if not _is_underline(along.real, along.imag, thickness, carries, letters, size):
            continue
        own = _stroke_pixels(ink, rows, thickness)
        if _only_letters(ink & ~own, size) and _under_words(along, pieces):
            found = np.zeros((page.height, page.width), bool) if found is None else found
            found[top:bottom, left:right] |= np.rot90(own, -turns)
    return None if found is None or not found.any() else Blemish(found, found)


def _lowest_stroke(ink: np.ndarray, size: float) -> tuple[np.ndarray, int] | None:
    """The last row, in each column, and the thickness of a thin stroke along the foot of a bitmap, if it has one."""
    columns, upwards = np.arange(ink.shape[1]), np.pad(ink[::-1], ((0, 1), (0, 0)))
    clear = np.argmax(upwards, axis=0)
    thickness = np.argmax(~upwards & (np.arange(len(upwards))[:, None] > clear), axis=0) - clear
    feet, reach = len(ink) - 1 - clear, round(size)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(feet, reach, "reflect"), 2 * reach + 1)
    rows = np.partition(windows, reach, axis=1)[:, reach]  # the median passes over the descenders
    bare = (abs(feet - rows) <= 1) & (thickness <= THICKEST * size)
    if bare.mean() < BARE or (ink[rows, columns] | ink[(rows - 1).clip(0), columns]).mean() < UNBROKEN:
        return None
    known = np.flatnonzero(bare)
    curve = np.polynomial.Chebyshev.fit(known, feet[known], 1 + int(len(feet) / (WAVE * size)))
    if (abs(curve(columns) - rows) < 1 + WOBBLE * size).mean() < SMOOTH:
        return None  # it follows the serifs of a word, and then the tail of its g
    rows = np.where(abs(feet - rows) <= 1, feet, np.interp(columns, known, feet[known]).round().astype(np.int64))
    return rows, int(quantile(thickness[bare]))


def _is_underline(
    x: np.ndarray, y: np.ndarray, thickness: int, carries: np.ndarray, letters: np.ndarray, size: float
) -> bool:
    """Whether a stroke with this lower edge runs under the baseline of letters, which it `carries` or leaves free.

    The stroke that joins the letters of a cursive script, or a row of serifs, lies on the baseline instead.
    """
    middle = centres(letters)[0]
    depth = np.interp(middle, x, y) - letters[:, 3]
    near = (middle > x[0] - BESIDE * size) & (middle < x[-1] + BESIDE * size)
    near &= (depth > -HANGING * size) & (depth < DEEPEST * size + thickness)
    covered = carries.copy()
    for first, last in np.searchsorted(x, letters[near][:, ::2]):
        covered[first:last] = True
    if covered.mean() < UNDER_TEXT:
        return False
    sunk = thickness + 1 if len(x) < BESIDE * size else max(SUNK * thickness, 2)
    return len(x) > WHOLE_LINE * size or (near.sum() > 1 and quantile(depth[near], SHORT_FEET) > sunk)


def _under_words(stroke: np.ndarray, pieces: Pieces) -> bool:
    """Whether words stand on or beside a stroke, whose points are complex, and not just a picture's hatching."""
    band = np.array([[stroke.real.min(), stroke.imag.min() - pieces.size, stroke.real.max(), stroke.imag.max()]])
    words = meeting(grown(band, BESIDE * pieces.size, 0), pieces.boxes[pieces.letters])[0]
    return len(words) >= WORD or len(stroke) > WHOLE_LINE * pieces.size


def _only_letters(ink: np.ndarray, size: float) -> bool:
    """Whether what a stroke leaves behind is type, and not the rest of a frame, a drawing or a large initial."""
    _, _, wide, tall, area = cv2.connectedComponentsWithStats(np.ascontiguousarray(ink).view(np.uint8))[2][1:].T
    large = (tall > LETTER_SIDES[1] * size) | (wide > WIDEST_WORD * size)
    return bool(area[large].sum() <= NOT_LETTERS * area.sum())


def _stroke_pixels(ink: np.ndarray, rows: np.ndarray, thickness: int) -> np.ndarray:
    """A letter that stands on the stroke gives it up. One that goes through it keeps those columns."""
    height = rows - np.arange(len(ink))[:, None]

    def inked(level: int) -> np.ndarray:
        return (ink & (height == level)).any(0)

    over, under = inked(thickness + 1) & inked(thickness), inked(-2) & inked(-1)
    beside = np.convolve(over | under, np.ones(thickness + 1), "same") > 0
    crossed = beside & (np.convolve(over, np.ones(2 * thickness + 1), "same") > 0)
    crossed &= np.convolve(under, np.ones(2 * thickness + 1), "same") > 0
    crossed &= over | under | (np.convolve(over & under, np.ones(2 * thickness + 1), "same") == 0)
    return ink & (height >= -1 + under) & (height <= thickness - over) & ~crossed


def black_edge(page: Page, pieces: Pieces) -> Blemish | None:
    """A black edge that has letters hanging on it. Any other is left to be dropped as a border."""
    size, components = pieces.size, pieces.components
    edge = borders(pieces, page.width, page.height)
    if not edge.any() or not len(pieces.letters):
        return None
    y, first, last = components.runs[edge[components.owner]].T
    letters = grown(pieces.scanned[pieces.letters], TOUCHING * size, TOUCHING * size)
    touched = np.unique(meeting(letters, np.column_stack([first, y, last, y + 1]))[0])
    if len(touched) < FEWEST_TOUCHED:
        return None
    ink = _mask(page, pieces, edge)
    side = 2 * round(SOLID * size / 2) + 1
    solid = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((side, side), np.uint8))
    count, parts, measures, _ = cv2.connectedComponentsWithStats(ink - solid)
    boxes = np.hstack([measures[:, :2], measures[:, :2] + measures[:, 2:4]])
    longer = measures[:, 2:4].max(1) / size
    freed = (longer > LETTER_SIDES[0]) & (longer < LETTER_SIDES[1]) & (measures[:, 4] > pieces.stroke**2 / 2)
    beside = grown(pieces.scanned[_letter_sized(pieces)], WORD_SPACE * size, WORD_SPACE * size)
    freed &= flags(count, meeting(boxes, beside)[0])
    if not (freed & flags(count, meeting(boxes, letters[touched])[0]))[1:].any():
        return None
    loose = np.append(False, freed[1:])[parts]
    rest = ink.view(bool) & ~loose
    return Blemish(rest, rest & cv2.dilate(loose.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool))


def side_notice(page: Page, pieces: Pieces) -> Blemish | None:
    """Words that run up or down a margin, as a library prints them on a download."""
    if len(pieces.letters) < NOTICE_LETTERS:
        return None
    size, x = pieces.size, centres(pieces.boxes)[0]
    left, right = (quantile(x[pieces.letters], share) for share in (STRAY_LETTERS, 1 - STRAY_LETTERS))
    boxes = pieces.boxes[:, [1, 0, 3, 2]]  # as if those words ran across
    outside = ((x < left - NOTICE_GAP * size) | (x > right + NOTICE_GAP * size)) & (widths(boxes) < SHORTEST * size)
    asked = np.flatnonzero(outside & (heights(boxes) > SMALLEST_LETTER) & (heights(boxes) < SHORTEST * size))
    if len(asked) < NOTICE_LETTERS:
        return None
    chain = linked(len(asked), *chain_links(boxes[asked]))
    asked = asked[regular(boxes[asked], chain)[chain]]
    if len(asked) < NOTICE_LETTERS:
        return None
    row, rows = clusters(grown(boxes[asked], NOTICE_REACH * size, 0), 0)
    count = np.bincount(row)
    crossed = np.bincount(row, pieces.runs[asked] > CROSSED * heights(pieces.scanned[asked]))
    low, high = (quantiles(heights(boxes[asked]), row, len(rows), share) for share in USUAL_AND_TALL)
    rows = rows[(count >= NOTICE_LETTERS) & (crossed > NOTICE_CROSSED * count) & (high > ASCENDING * low)]
    own = outside & (inside(boxes, grown(rows, 0, SPACING * size)) >= 0)
    if not own.any():
        return None
    ink = _mask(page, pieces, own).view(bool)
    return Blemish(ink, ink)


def _mask(page: Page, pieces: Pieces, chosen: np.ndarray) -> np.ndarray:
    frame = np.array([[0, 0, page.width, page.height]])
    return pieces.components.painted(chosen.astype(np.int32) - 1, frame).reshape(page.height, page.width)
