"""Each glyph as a small square of grey, stretched to its own proportions: what the tests between letters look at."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from docenc.document.model import Page
from docenc.geometry.filters import blurred
from docenc.runtime.compiled import compiled, inner
from docenc.runtime.workers import threaded
from docenc.shapes.glyphs import Glyphs, bitmap
from docenc.shapes.shades import Shades, by_page

SIDE = 16
"""Samples across a patch, and down."""
INKED = 255
"""A patch's value for full ink."""
_SPAN = 4.6  # standard deviations of the ink that a patch spans
_RIM = 2  # pixels around a glyph's box in which its grey is still read
_PAD = _RIM + 3  # and room for the blur
_BLUR = 0.4  # of the step between samples, so that a hairline cannot fall between them
_SLENDER = 0.6  # a patch is at least this wide for its height, or a stem's ragged edge would fill it
_PALE = 0.2  # of the ink's darkness: paler is paper
_FULL = 0.95  # and darker is no more than ink
_BILEVEL = 0.3  # the share that the binarised ink has in a patch: it was sharpened, and has less of the ink's grain


class Patches(NamedTuple):
    """Those of n glyphs."""

    grey: np.ndarray
    """uint8 (n, SIDE * SIDE)."""
    spread: np.ndarray
    """float32 (n, 2): the ink's standard deviation across and down, in pixels."""


def patches_of(
    glyphs: Glyphs, pages: Sequence[Page] = (), shades: Sequence[Shades | None] = (), jobs: int = 1
) -> Patches:
    """In grey for glyphs on those `pages` that have `shades`, and from the bitmaps alone for the rest."""
    patches = Patches(np.empty((glyphs.total, SIDE * SIDE), np.uint8), np.empty((glyphs.total, 2), np.float32))

    def fill(task: tuple[slice, Page | None, Shades | None]) -> None:
        part, page, shade = task
        own, places, darkness = glyphs.take(part), np.zeros((0, 2), np.int64), np.zeros((0, 0), np.uint8)
        if page and shade and own.total:
            darkness, places = shade.under(own, page)
        owners = np.zeros(darkness.shape, np.int32)
        _paint_owners(own, places, owners)
        _fill_patches(own, places, darkness, owners, patches.grey[part], patches.spread[part])

    threaded(fill, by_page(glyphs, pages, shades) if pages else [(np.s_[:], None, None)], jobs)
    return patches


@compiled
def _paint_owners(glyphs: Glyphs, places: np.ndarray, owners: np.ndarray) -> None:
    """Write each glyph's number, from 1, over its ink in `owners`, int32. `places` has the column and row of each."""
    for index in range(len(places)):
        ink, left, top = bitmap(glyphs, index), places[index, 0], places[index, 1]
        for row in range(max(0, -top), min(ink.shape[0], owners.shape[0] - top)):
            for column in range(max(0, -left), min(ink.shape[1], owners.shape[1] - left)):
                if ink[row, column]:
                    owners[top + row, left + column] = index + 1


@inner
def _shade(
    values: np.ndarray, width: int, left: int, top: int, darkness: np.ndarray, owners: np.ndarray, own: int
) -> None:
    """Blend grey into the ink in `values`, whose corner is at `left` and `top`. Other glyphs are left out."""
    total, count, inset = 1.0, 0, _PAD - _RIM
    rows = range(max(inset, 1 - top), min(len(values) // width - inset, len(owners) - 1 - top))
    columns = range(max(inset, 1 - left), min(width - inset, owners.shape[1] - 1 - left))
    for row in rows:
        for column in columns:
            if values[row * width + column]:
                total, count = total + darkness[top + row, left + column], count + 1
    scale = count / total / (_FULL - _PALE)
    for row in rows:
        for column in columns:
            at, y, x = row * width + column, top + row, left + column
            grey = min(max(darkness[y, x] * scale - _PALE / (_FULL - _PALE), 0.0), 1.0)
            for near in range(9 if grey and not values[at] else 0):
                owner = owners[y - 1 + near // 3, x - 1 + near % 3]
                grey = grey if owner == 0 or owner == own else 0.0
            values[at] = _BILEVEL * values[at] + (1 - _BILEVEL) * grey


@compiled
def _fill_patches(
    glyphs: Glyphs,
    places: np.ndarray,
    darkness: np.ndarray,
    owners: np.ndarray,
    patches: np.ndarray,
    spread: np.ndarray,
) -> None:
    """Fill in each glyph's patch, uint8 (SIDE * SIDE,), and its ink's spread across and down, in pixels.

    `darkness` and `owners` cover the page, and are empty if it is bilevel.
    """
    for index in range(len(patches)):
        ink = bitmap(glyphs, index)
        height, width = ink.shape[0] + 2 * _PAD, ink.shape[1] + 2 * _PAD
        values = np.zeros(height * width, np.float32)
        area = sum_x = sum_y = sum_xx = sum_yy = sum_xy = 0
        for row in range(ink.shape[0]):
            start, count, moment, squares = np.uint64((row + _PAD) * width + _PAD), 0, 0, 0
            for column in range(ink.shape[1]):
                on = 1 if ink[row, column] else 0
                values[start + np.uint64(column)] = on
                count, moment, squares = count + on, moment + on * column, squares + on * column * column
            area, sum_x, sum_xx, sum_xy = area + count, sum_x + moment, sum_xx + squares, sum_xy + moment * row
            sum_y, sum_yy = sum_y + count * row, sum_yy + count * row * row
        if darkness.size:
            _shade(values, width, places[index, 0] - _PAD, places[index, 1] - _PAD, darkness, owners, index + 1)
        area = max(area, 1)
        x, y, cos, sin = sum_x / area, sum_y / area, math.cos(glyphs.skew[index]), math.sin(glyphs.skew[index])
        xx, yy, xy = sum_xx / area - x * x, sum_yy / area - y * y, 2 * cos * sin * (sum_xy / area - x * y)
        wide, high = (
            math.sqrt(cos * cos * xx + xy + sin * sin * yy + 1),
            math.sqrt(sin * sin * xx - xy + cos * cos * yy + 1),
        )
        spread[index, 0], spread[index, 1] = wide, high
        wide, high = max(wide, _SLENDER * high) * _SPAN / SIDE, max(high, _SLENDER * wide) * _SPAN / SIDE
        smooth = blurred(values, width, min(max(_BLUR * max(wide, high), 0.5), _PAD / 2))
        for at in range(SIDE * SIDE):
            u, v = (at % SIDE - (SIDE - 1) / 2) * wide, (at // SIDE - (SIDE - 1) / 2) * high
            across = min(max(x + _PAD + cos * u - sin * v, 0.0), width - 1.01)
            down = min(max(y + _PAD + sin * u + cos * v, 0.0), height - 1.01)
            first, right, lower = np.uint64(int(down) * width + int(across)), across - int(across), down - int(down)
            second, one = first + np.uint64(width), np.uint64(1)
            upper = smooth[first] + right * (smooth[first + one] - smooth[first])
            value = upper + lower * (smooth[second] + right * (smooth[second + one] - smooth[second]) - upper)
            patches[index, at] = min(255, int(INKED * value + 0.5))
