"""Close the gaps that a dithering scanner leaves in grey strokes, as on much microfilm.

Such a letter is riddled with holes, and its hairlines are rows of dots. Left so, it falls into pieces.
"""

import cv2
import numpy as np

from docenc.document.model import Page
from docenc.geometry.boxes import flags
from docenc.layout.pieces import Pieces

_RIDDLED = 1.0  # one-pixel holes in the average letter. Plain wear gives a tenth of this.
_MOST = 10  # holes that count in one piece, so that a picture cannot decide
_SMALLEST = 20  # pixels of letter height; in smaller type a gap of two pixels may be the eye of an e
_FEWEST = 20  # letters


def is_dithered(ink: np.ndarray, pieces: Pieces) -> bool:
    if pieces.size < _SMALLEST or len(pieces.letters) < _FEWEST:
        return False
    (row, first, end), owner = pieces.components.runs.T, pieces.components.owner
    gaps = np.flatnonzero((first[1:] == end[:-1] + 1) & (row[1:] == row[:-1]))
    gaps = gaps[flags(len(pieces), pieces.letters)[owner[gaps]] & (row[gaps] > 0) & (row[gaps] < len(ink) - 1)]
    holes = gaps[ink[row[gaps] - 1, end[gaps]] & ink[row[gaps] + 1, end[gaps]]]
    return bool(np.minimum(np.bincount(owner[holes]), _MOST).sum() >= _RIDDLED * len(pieces.letters))


def closed(ink: np.ndarray, page: Page, pictures: np.ndarray) -> np.ndarray:
    """The ink with gaps of up to two pixels filled, but for the upright boxes of `pictures`: there dots are tone."""
    padded = np.pad(ink, 1).view(np.uint8)
    solid = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))[1:-1, 1:-1].astype(bool)
    for box in pictures:
        left, top, right, bottom = np.maximum(page.scan_box(tuple(box)), 0).astype(int)
        solid[top:bottom, left:right] = ink[top:bottom, left:right]
    return solid
