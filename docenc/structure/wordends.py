"""Where words tend to end, learnt from the book's own letters and no language.

In tight setting many spaces are no wider than the gaps inside words. But a round s ends words, a long s never does,
and the same short words come again and again. So each gap is also judged by all the others that have the same letters
before it, or after it.
"""

import numpy as np

_LETTERS = 3  # on each side of a gap, as far as the word goes
_SHRINKAGE = 4.0  # gaps: a run of letters seen this often counts as much as its shorter run
_STRONGEST = 7.0  # nats that the letters may add to what the gap's width says, or take from it
_DOUBTFUL = 3.0  # nats under which a gap is in doubt
_FEW = 0.003  # of the gaps: if fewer are in doubt, their width decides
_ROUNDS = 3


def weigh_letters(odds: np.ndarray, letter: np.ndarray, first: np.ndarray) -> np.ndarray:
    """The log odds of a space before each glyph, from those by the gap alone. `first` marks the first of each line.

    >>> letter, odds = np.tile([0, 1, 2], 40), np.tile([5.0, -5.0, -5.0], 40)
    >>> odds[30] = -1
    >>> bool(weigh_letters(odds, letter, np.arange(120) == 0)[30] > 0)
    True
    """
    after, total = np.flatnonzero(~first), odds.copy()
    if not len(after) or np.mean(abs(odds[after]) < _DOUBTFUL) < _FEW:
        return total
    for _ in range(_ROUNDS):
        begins, chance = first | (total > 0), 1 / (1 + np.exp(-total[after]))
        ends, usual = np.append(begins[1:], True), float(chance.mean().clip(0.01, 0.99))
        closing = _by_letters(chance, usual, letter, after - 1, begins, -1)
        opening = _by_letters(chance, usual, letter, after, ends, 1)
        total[after] = odds[after] + (closing + opening).clip(-_STRONGEST, _STRONGEST)
    return total


def _by_letters(
    chance: np.ndarray, usual: float, letter: np.ndarray, at: np.ndarray, last: np.ndarray, step: int
) -> np.ndarray:
    """By how many nats the other gaps beside the same letters are more often spaces than usual.

    The letters are read from the glyphs `at`, by `step`, up to one that is the `last` of its word that way.
    """
    expected, run, going = np.full(len(at), usual), np.zeros(len(at), np.int64), np.ones(len(at), bool)
    for _ in range(_LETTERS):
        run = np.unique(run * (letter.max() + 2) + going * (letter[at] + 1), return_inverse=True)[1]
        others, spaces = np.bincount(run)[run] - 1, np.bincount(run, chance)[run] - chance
        expected = ((spaces + _SHRINKAGE * expected) / (others + _SHRINKAGE)).clip(1e-3, 1 - 1e-3)
        going &= ~last[at]
        at = at + step * going
    return np.log(expected / (1 - expected)) - np.log(usual / (1 - usual))
