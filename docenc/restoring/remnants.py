"""Lay a shape over its letter: is it a remnant, which lacks ink and adds none, or does it have a mark of its own?"""

from typing import NamedTuple

import cv2
import numpy as np

from docenc.geometry.raster import fill
from docenc.shapes.descriptor import X_HEIGHT

_SHIFT = 6, 2
"""Pixels, at `X_HEIGHT`, by which a remnant may stand out of its letter's box, across and down."""
_INSIDE = 0.95
"""The share of a remnant's ink that must lie within a pixel of the letter's."""
_LEFT = 0.5
"""The share of the letter's that must be near it."""
_AS_TALL = 0.87
"""Of its letter's height. A lower shape may be the letter in a smaller type."""
_CLEAR_OF = 0.13
"""An accent stands so many x-heights clear of its letter."""
_ACCENT = 0.005
"""And covers so many square x-heights at least."""
_STROKE = 1.0
"""In squares of the strokes' width: the least ink that is a stroke of its own, if it is a width clear of the other."""


class Remnant(NamedTuple):
    left: float
    """The share of the letter that is left."""
    origin: float
    """The whole letter's, in font units to the right of the remnant's."""


def remnant_of(shape: np.ndarray, whole: np.ndarray, x_height: float) -> Remnant | None:
    """How one flattened outline lies within another, if it does.

    >>> box = lambda w, h: np.array([[0, 0, w, 0], [w, 0, w, h], [w, h, 0, h], [0, h, 0, 0.0]])
    >>> bool(remnant_of(box(6, 20), box(9, 20), 20)), bool(remnant_of(box(14, 20), box(9, 20), 20))
    (True, False)
    """
    scale, cross = X_HEIGHT / x_height, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    (part, x, y), (letter, left, top) = (fill(edges, scale, 0.0, 0.0, -scale, 0.0, 0.0) for edges in (shape, whole))
    if part.shape[0] < _AS_TALL * letter.shape[0]:
        return None
    across, down = _SHIFT
    letter = np.pad(letter, ((down, down), (across, across))).astype(np.int64)
    around = cv2.dilate(letter.astype(np.uint8), cross)
    best, place = 0, None
    for row in range(max(y - top, 0), min(y - top + 2 * down, letter.shape[0] - part.shape[0]) + 1):
        for column in range(letter.shape[1] - part.shape[1] + 1):
            window = np.s_[row : row + part.shape[0], column : column + part.shape[1]]
            if (shared := np.minimum(letter[window], part).sum()) > best:
                best, place = shared, window
    if place is None or np.minimum(around[place], part).sum() < _INSIDE * part.sum():
        return None
    laid = np.zeros_like(around)
    laid[place] = part
    share = float(np.minimum(cv2.dilate(laid, cross), letter).sum() / letter.sum())
    return Remnant(share, (x - (place[1].start - across + left)) / scale) if share >= _LEFT else None


def has_accent(shape: np.ndarray, letter: np.ndarray, x_height: float) -> bool:
    """Whether a shape has ink over the x-height that its letter lacks. It may be a neighbour's."""
    scale = X_HEIGHT / x_height
    ink, x, y = fill(shape, scale, 0.0, 0.0, -scale, 0.0, 0.0)
    if (high := -round(1.1 * X_HEIGHT) - y) <= 0:
        return False
    drawn, left, top = fill(letter, scale, 0.0, 0.0, -scale, 0.0, 0.0)
    reach = round(_CLEAR_OF * X_HEIGHT)
    around = cv2.dilate(np.pad(drawn, reach), cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1,) * 2))
    moved = np.array([[1.0, 0, left - reach - x], [0, 1, top - reach - y]])
    around = cv2.warpAffine(around, moved, ink.shape[::-1], flags=cv2.INTER_NEAREST)
    return bool(cv2.subtract(ink, around)[:high].sum() > 255 * _ACCENT * X_HEIGHT**2)


def differs_by_a_stroke(shape: np.ndarray, letter: np.ndarray, unit: int) -> bool:
    """Whether one of two flattened outlines has a stroke that the other lacks. `unit` is font units to a pixel.

    The descriptor sees every shape on one coarse grid, so it cannot tell two staves of music apart. This goes by the
    width of the strokes, however many there are.
    """
    inks = [fill(edges, 1 / unit, 0.0, 0.0, -1 / unit, 0.0, 0.0) for edges in (shape, letter)]
    left, top = min(x for _, x, _ in inks), min(y for _, _, y in inks)
    right, bottom = max(x + ink.shape[1] for ink, x, _ in inks), max(y + ink.shape[0] for ink, _, y in inks)
    sheets = np.zeros((2, bottom - top, right - left), np.uint8)
    for sheet, (ink, x, y) in zip(sheets, inks):
        sheet[y - top : y - top + ink.shape[0], x - left : x - left + ink.shape[1]] = ink > 127
    edge = np.hypot(*(letter[:, 2:] - letter[:, :2]).T).sum() / unit
    width = max(2 * int(sheets[1].sum()) / edge, 2.0)
    far = (cv2.distanceTransform(1 - sheet, cv2.DIST_L2, 3) > width for sheet in sheets[::-1])
    return any(np.count_nonzero(sheet[clear]) >= _STROKE * width**2 for sheet, clear in zip(sheets, far))
