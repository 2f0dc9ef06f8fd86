"""Lay a shape over its letter: is it a remnant, which lacks ink and adds none, or does it have a mark of its own?"""

from typing import NamedTuple

import cv2
import numpy as np

from docenc.geometry.raster import fill
from docenc.shapes.descriptor import X_HEIGHT

_SHIFT = 6, 2
"""Pixels, at `X_HEIGHT`, by which a remnant may stand out of its letter's box, across and down."""
_INSIDE, _LEFT = 0.95, 0.5
"""The share of a remnant's ink that must lie within a pixel of the letter's, and of the letter's that is near it."""
_AS_TALL = 0.87
"""Of its letter's height. A lower shape may be the letter in a smaller type."""
_CLEAR_OF, _ACCENT = 0.13, 0.005
"""An accent stands so many x-heights clear of its letter, and covers so many square x-heights at least."""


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
