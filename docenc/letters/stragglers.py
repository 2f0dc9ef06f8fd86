"""Find the letter of a shape that is too worn to have joined one, from the word that it stands in.

Words recur. If the glyphs around a straggler stand elsewhere around an e, and it looks more like e than like most
letters, it is one. Neither sign is enough alone. The words' chances come from an n-gram model of the glyphs on both
sides, with each window smoothed by the narrower one before it (Dirichlet interpolation).
"""

from functools import cache

import numpy as np

from docenc.geometry.nearest import STEPS, distances, sums, whole
from docenc.letters.merging import box_factor
from docenc.letters.usage import Usage

_RARE = 2  # uses of a straggler's group, at most
_LETTER = 5  # uses that a letter needs
_LETTERS = 150  # that are tried, at most
_WINDOWS = ((1, 1), (2, 1), (1, 2), (2, 2), (3, 3))  # glyphs before and after, each count refining the last
_PRIOR = 3.0  # uses that the narrower window is worth
_SPREAD = 0.08  # the cost, as in `merging`, by which a letter is e times less likely
_OWN = 0.7  # the cost at which a letter that the words are sure of is as likely as none; less in clean print
_SURE = 0.7  # the chance, from both signs, at which a straggler joins
_CALLED_FOR = 0.2  # and the least from its words alone: a rare 8 must not become an s for its looks
_BLOCK = 2048  # stragglers at a time


def with_stragglers(usage: Usage, letter: np.ndarray, free: np.ndarray, wear: float) -> np.ndarray:
    """`letter` numbers each shape's group from the commonest. Only groups whose shapes are all `free` may move."""
    count = int(letter.max()) + 1
    uses = np.bincount(letter, usage.counts, count)
    letters = min(int(np.count_nonzero(uses >= _LETTER)), _LETTERS)
    rare = (uses <= _RARE) & (np.bincount(letter, ~free, count) == 0)
    if not letters or not rare.any():
        return letter
    weights = (usage.counts / uses[letter])[:, None].astype(np.float32)
    vectors = whole(sums(whole(usage.vectors * STEPS) * weights, letter, count))
    boxes = sums(usage.boxes * weights, letter, count)
    text, into = np.append(letter, count)[usage.text], np.arange(count)
    for which in np.array_split(np.flatnonzero(rare), 1 + rare.sum() // _BLOCK):
        places = np.flatnonzero(np.isin(text, which))
        logs = sums(np.log(_in_context(text, places, letters, count)), np.searchsorted(which, text[places]), len(which))
        chances = np.exp(logs / uses[which, None])
        factors = box_factor(boxes[which].repeat(letters, 0), np.tile(boxes[:letters], (len(which), 1)))
        cost = distances(vectors[which], vectors[:letters]) / STEPS**2 * factors.reshape(-1, letters)
        odds = chances * np.exp((_OWN * min(wear, 1.0) - cost) / _SPREAD)
        shares = (odds / (1 + odds.sum(axis=1, keepdims=True))).round(6)  # last digits differ between processors
        straggler, found = np.nonzero((shares > _SURE) & (chances.round(6) >= _CALLED_FOR))
        into[which[straggler]] = found
    return into[letter]


def _in_context(text: np.ndarray, places: np.ndarray, letters: int, space: int) -> np.ndarray:
    """`[place, letter]`: its chance there, from what the same glyphs enclose in the rest of the text."""
    reach = max(map(max, _WINDOWS))
    padded, known = np.pad(text, reach, constant_values=space), np.flatnonzero(text < letters)

    @cache
    def side(step: int, length: int) -> np.ndarray:
        """The glyphs on one side of each place, as far as a space, with a byte for each."""
        key, ended = np.zeros(len(text), np.int64), np.zeros(len(text), bool)
        for far in range(1, length + 1):
            glyph = np.where(ended, space, padded[reach + step * far :][: len(text)])
            key, ended = key * 256 + np.where(glyph == space, 255, np.minimum(glyph, 254)), glyph == space
        return key

    def refined(chances: np.ndarray, before: int, after: int) -> np.ndarray:
        key = side(-1, before) << 32 | side(1, after)
        wanted, own = np.unique(key[places], return_inverse=True)
        row = np.searchsorted(wanted, key[known]).clip(max=len(wanted) - 1)
        found = wanted[row] == key[known]
        seen = np.bincount(row[found] * letters + text[known[found]], minlength=len(wanted) * letters)
        seen = seen.reshape(-1, letters)[own]
        return (seen + _PRIOR * chances) / (seen.sum(axis=1, keepdims=True) + _PRIOR)

    usual = np.bincount(text[known], minlength=letters) / len(known)
    chances = refined(usual, 1, 0) * refined(usual, 0, 1) / usual
    chances /= chances.sum(axis=1, keepdims=True)
    for before, after in _WINDOWS:
        chances = refined(chances, before, after)
    return chances
