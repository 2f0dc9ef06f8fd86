"""Tell dirt and fragments from letters and punctuation."""

import numpy as np

from docenc.letters.usage import Usage

_SPECK = 0.55
"""In x-heights: dirt is neither higher nor wider."""
_FRAGMENT = 0.85
"""The same for a fragment."""
_RECURS = 3
"""Uses, from which a shape was cast on a piece of type."""
_USES_A_SHAPE = 2.0
"""Specks are alike only in being small: a group of them has fewer uses than this for each of its prototypes."""
_AT_WORD_END = 0.7
"""The share of a punctuation mark's uses that have a letter on one side and a space on the other."""


def find_scraps(usage: Usage, letter: np.ndarray) -> np.ndarray:
    """Which groups are dirt or fragments. `letter` gives each prototype's group, numbered from 0.

    A fragment that recurs, such as the stem of a broken n, is no scrap: the text cannot be read until it has a label.
    """
    count = int(letter.max(initial=-1)) + 1
    uses, shapes = np.bincount(letter, usage.counts, count), np.bincount(letter, minlength=count)
    top, bottom, width = (
        np.bincount(letter, side * usage.counts, count) / np.maximum(uses, 1) for side in usage.boxes.T
    )
    extent = np.maximum(top - bottom, width)
    before, here, after = usage.text[:-2], usage.text[1:-1], usage.text[2:]
    opening = np.bincount(letter[here[(before < 0) & (here >= 0) & (after >= 0)]], minlength=count)
    closing = np.bincount(letter[here[(before >= 0) & (here >= 0) & (after < 0)]], minlength=count)
    punctuates = np.maximum(opening, closing) >= _AT_WORD_END * uses
    dirt = (extent < _SPECK) & (uses < _USES_A_SHAPE * shapes) & ~(punctuates & (uses >= _RECURS))
    return (uses == 0) | dirt | ((extent < _FRAGMENT) & (uses < _RECURS))
