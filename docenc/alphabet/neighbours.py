"""What a glyph's neighbours say of its class. They only ever change how doubtful it is, and never its class."""

import numpy as np

from docenc.alphabet.glyphs import Glyphs

_MOST = 8.0  # by which a glyph's neighbours may multiply or divide its odds
_WORD_GAP = 0.4  # type sizes
_PRIOR = 20  # glyphs' worth of what is expected, in what is counted for one class


def context_odds(glyphs: Glyphs, size: float, label: np.ndarray, rivals: np.ndarray) -> np.ndarray:
    """For each glyph and each of its class's `rivals`: the factor on the odds that the glyph is that other letter."""
    count = len(rivals)
    parted = (np.diff(glyphs.line) != 0) | (np.diff(glyphs.corner[:, 0]) - glyphs.shape[:-1, 1] > _WORD_GAP * size)
    before = np.append(count, np.where(parted, count, label[:-1]))
    after = np.append(np.where(parted, count, label[1:]), count)
    uses, odds = np.bincount(label, minlength=count), np.ones((len(label), rivals.shape[1]), np.float32)
    for neighbour in (before, after):
        pairs = np.bincount(label * (count + 1) + neighbour, minlength=count * (count + 1)).reshape(count, -1)
        anywhere = (pairs.sum(axis=0) + 0.5) / len(label)
        beside = (pairs + _PRIOR * anywhere) / (uses[:, None] + _PRIOR)
        unseen = beside[label, neighbour] - 1 / (uses[label] + _PRIOR)  # a glyph is no witness for itself
        odds *= beside.astype(np.float32)[rivals[label], neighbour[:, None]] / unseen[:, None]
    return odds.clip(1 / _MOST, _MOST)
