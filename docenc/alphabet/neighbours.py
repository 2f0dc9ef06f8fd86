"""What a glyph's neighbours say of its class. They only ever change how doubtful it is, and never its class."""

import numpy as np

from docenc.alphabet.glyphs import Glyphs

_MOST = 8.0  # by which a glyph's neighbours may multiply or divide its odds
_WORD_GAP = 0.4  # type sizes
_PRIOR = 20  # glyphs' worth of what is expected, in what is counted for one class
_ALIKE = 9.0  # in natural logarithms: the evidence that two classes keep the same company
_SAME_LETTER = 0.08  # what is left of the odds for a rival that is most likely the same letter, worn


def context_odds(glyphs: Glyphs, size: float, label: np.ndarray, rivals: np.ndarray) -> np.ndarray:
    """For each glyph and each of its class's `rivals`: the factor on the odds that the glyph is that other letter."""
    count = len(rivals)
    parted = (np.diff(glyphs.line) != 0) | (np.diff(glyphs.corner[:, 0]) - glyphs.shape[:-1, 1] > _WORD_GAP * size)
    before = np.append(count, np.where(parted, count, label[:-1]))
    after = np.append(np.where(parted, count, label[1:]), count)
    uses, odds = np.bincount(label, minlength=count), np.ones((len(label), rivals.shape[1]), np.float32)
    alike, apart = np.zeros(rivals.shape), np.zeros(rivals.shape)
    own = np.arange(count)[:, None]
    rarer, commoner = np.where(uses[own] < uses[rivals], own, rivals), np.where(uses[own] < uses[rivals], rivals, own)
    for neighbour in (before, after):
        pairs = np.bincount(label * (count + 1) + neighbour, minlength=count * (count + 1)).reshape(count, -1)
        anywhere = (pairs.sum(axis=0) + 0.5) / len(label)
        beside = (pairs + _PRIOR * anywhere) / (uses[:, None] + _PRIOR)
        unseen = beside[label, neighbour] - 1 / (uses[label] + _PRIOR)  # a glyph is no witness for itself
        odds *= beside.astype(np.float32)[rivals[label], neighbour[:, None]] / unseen[:, None]
        for place in range(rivals.shape[1]):
            seen, expected = pairs[rarer[:, place]], beside[commoner[:, place]]
            itself = ((seen - 1).clip(0) + _PRIOR * expected) / (uses[rarer[:, place], None] - 1 + _PRIOR)
            alike[:, place] += (seen * np.log(expected / anywhere)).sum(axis=1)
            apart[:, place] += (seen * np.log(itself / expected)).sum(axis=1)
    # The commoner class foretells the rarer one's neighbours far better than chance, and no worse than that itself.
    same = (alike > _ALIKE) & (apart < 0)
    return odds.clip(1 / _MOST, _MOST) * np.where(same, _SAME_LETTER, 1).astype(np.float32)[label]
