"""What one glyph's neighbours say of it: smoothed bigram likelihood ratios, with the glyph itself left out.

They only ever change how doubtful a glyph is, and never its class. `context` weighs all the uses of a shape instead.
"""

import numpy as np

from docenc.shapes.glyphs import Glyphs

_WORD_GAP = 0.4  # type sizes
_PRIOR = 20  # glyphs' worth of what is expected, in what is counted for one class
_SAME_COMPANY = 0.9  # the likeness of two classes' neighbours, up to 1. Close letters, such as t and c, reach 0.75.
_FEWEST = 25  # glyphs of a class whose company is known
_INSIDE = 1 / 3  # of them must have a neighbour on each side: all punctuation keeps the same company
_WITNESS = 0.1  # of a class's glyphs: an unlike class with as many, and the same company, shows that to prove nothing


def word_breaks(glyphs: Glyphs, size: float) -> np.ndarray:
    """bool (n - 1,): a first guess at which glyphs end a word, for use before the words are known."""
    gaps = np.diff(glyphs.corner[:, 0]) - glyphs.shape[:-1, 1]
    return np.asarray((np.diff(glyphs.line) != 0) | (gaps > _WORD_GAP * size))


class Bigrams:
    """Which of `count` classes stand beside which, inside words. `label` has each glyph's, in the order of the text."""

    def __init__(self, label: np.ndarray, breaks: np.ndarray, count: int) -> None:
        before = np.append(count, np.where(breaks, count, label[:-1]))
        after = np.append(np.where(breaks, count, label[1:]), count)
        self._label, self._uses = label, np.bincount(label, minlength=count)
        self._sides = [
            (side, np.bincount(label * (count + 1) + side, minlength=count * (count + 1)).reshape(count, -1))
            for side in (before, after)
        ]

    def odds(self, rivals: np.ndarray) -> np.ndarray:
        """`rivals` has a row of classes for each glyph. Returns the factor on the odds that it is of such a class."""
        label, uses = self._label, self._uses
        odds = np.ones(rivals.shape, np.float32)
        for neighbour, pairs in self._sides:
            anywhere = (pairs.sum(axis=0) + 0.5) / len(label)
            beside = (pairs + _PRIOR * anywhere) / (uses[:, None] + _PRIOR)
            unseen = beside[label, neighbour] - 1 / (uses[label] + _PRIOR)  # a glyph is no witness for itself
            odds *= beside.astype(np.float32)[rivals, neighbour[:, None]] / unseen[:, None]
        return odds

    def one_letter(self, looks: np.ndarray, alike: float) -> np.ndarray:
        """bool (classes, classes): which keep the same company, and have `looks` that differ nowhere by `alike`.

        Digits keep the same company too. So none counts that shares its company with a class that looks otherwise, or
        with the book as a whole.
        """
        uses = np.append(self._uses.clip(1), len(self._label))
        same = (uses >= _FEWEST) & (uses >= _FEWEST)[:, None]
        for _, of_classes in self._sides:
            pairs = np.vstack([of_classes, of_classes.sum(axis=0)]).astype(float)
            meetings = pairs @ pairs.T
            among = (meetings.diagonal() - uses) / (uses * (uses - 1)).clip(1)
            same &= 2 * meetings / np.outer(uses, uses) >= _SAME_COMPANY * (among + among[:, None])
            same[pairs[:, -1] > (1 - _INSIDE) * uses] = False
        same = same[:-1, :-1] & ~same[:-1, -1:]
        first, second = np.nonzero(same)
        unlike = abs(looks[first] - looks[second]).max(axis=1, initial=0) >= alike
        same[first[unlike], second[unlike]] = False
        same[first[unlike & (uses[second] >= _WITNESS * uses[first])]] = False
        return same & same.T
