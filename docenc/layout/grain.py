"""Take the paper's grain off the edges of a bilevel picture. It is an eighth of the bytes, and nobody can see it."""

import cv2
import numpy as np

_RING = np.array([[1, 2, 4], [128, 0, 8], [64, 32, 16]], np.float32)  # a bit for each neighbour, clockwise
_BITS = np.arange(256)[:, None] >> np.arange(8) & 1
_ONE_EDGE = (np.diff(_BITS, axis=1, append=_BITS[:, :1]) != 0).sum(axis=1) == 2
_JUTS = np.stack([_ONE_EDGE & np.isin(alike, (2, 3)) for alike in (8 - _BITS.sum(axis=1), _BITS.sum(axis=1))])
"""By a pixel's colour and its ring: it hangs on an edge by two or three neighbours, and links nothing."""
_DOT = 7  # pixels of its own colour among the 25 around it: with fewer a pixel is part of a tint's dot, and stays


def without_grain(mask: np.ndarray) -> np.ndarray:
    """The mask with one-pixel bumps and notches evened out. No line breaks, no gap closes and no dot goes.

    >>> edge = np.zeros((9, 9), bool)
    >>> edge[4:] = edge[3, 4] = True
    >>> without_grain(edge)[3].any().item()
    False
    """
    ink = mask.astype(np.uint8)
    inked = cv2.boxFilter(ink, -1, (5, 5), normalize=False, borderType=cv2.BORDER_CONSTANT)
    large = np.where(ink, inked, 25 - inked) >= _DOT
    for row, column in np.ndindex(2, 2):  # no two neighbours change at once
        part = np.s_[row::2, column::2]
        ring = cv2.filter2D(ink, -1, _RING, borderType=cv2.BORDER_CONSTANT)[part]
        ink[part] ^= _JUTS[ink[part], ring.astype(np.uint8)] & large[part]
    return ink.view(bool)
