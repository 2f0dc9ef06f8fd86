"""Give a whole letter another reading at once, where changing it an occurrence at a time would never get there."""

from collections import defaultdict

import numpy as np

from docenc.language.lexicon import fold
from docenc.reading.cryptogram.learning import Learner
from docenc.reading.cryptogram.likeness import RECOGNISED
from docenc.reading.cryptogram.signs import CAPITAL, DIRT, SMALL

_AND_SHARE, _ALONE = 1e-3, 0.6
"""A sign for *and* has at least this share of the glyphs, and is a word by itself this often."""
_SHORTEST_WORD, _MOST_WORDS = 3, 60
"""A letter is judged by so many different words, of at least so many other letters."""
_CLEAR_GAIN = 3
"""A new reading makes known words of twice as many as the old one does, and of this many more."""


def find_ampersands(learner: Learner) -> None:
    """Take a shape for *and* if it mostly stands alone, and is unlike the word of one letter that it was read as.

    Type founders gave this sign so many forms that no font can be relied on to have the book's.
    """
    signs, like_fonts = learner.signs, learner.appearance.like_fonts
    forms = [signs.number[text] for text in "⁊&" if text in signs.number and signs.spelt[signs.number[text]]]
    shapes = learner.lattice.shape[learner.path.arcs]
    alone, met = (np.bincount(shapes, weights, len(learner.uses)) for weights in (learner.path.known == 1, None))
    read = learner.counts.argmax(axis=1)
    unlike = like_fonts[np.arange(len(read)), read] < RECOGNISED
    for shape in np.flatnonzero((alone > _ALONE * met) & (met > _AND_SHARE * len(shapes)) & unlike) if forms else ():
        learner.assume(shape, forms[np.maximum(like_fonts[shape, forms], RECOGNISED).argmax()])


def _gaps(learner: Learner) -> dict[int, dict[tuple[str, str], int]]:
    """For each shape, what was read before and after it in its words, and the sign that it was read as there."""
    path, signs = learner.path, learner.signs
    letter = (signs.kinds[path.signs] <= CAPITAL) | (path.signs == DIRT)
    starts = np.flatnonzero(path.spaced | ~letter | ~np.roll(letter, 1)).tolist()
    shapes, read = learner.lattice.shape[path.arcs].tolist(), path.signs.tolist()
    gaps: dict[int, dict[tuple[str, str], int]] = defaultdict(dict)
    for start, stop in zip(starts, starts[1:]):
        parts = [signs.spelt[sign] for sign in read[start:stop]]
        for place in range(start, stop) if stop - start > _SHORTEST_WORD else ():
            if len(gaps[shapes[place]]) < _MOST_WORDS:
                gaps[shapes[place]]["".join(parts[: place - start]), "".join(parts[place - start + 1 :])] = read[place]
    return gaps


def find_ligatures(learner: Learner) -> None:
    """Take a shape for a ligature if far more of its words are known so. The cryptogram's key has single letters."""
    signs, appearance = learner.signs, learner.appearance
    ligatures: dict[str, list[int]] = defaultdict(list)
    for sign, (text, spelt) in enumerate(zip(signs.texts, signs.spelt)):
        if signs.kinds[sign] == SMALL and len(spelt) > 1 and fold(text) == spelt:
            ligatures[spelt].append(sign)
    for shape, gaps in _gaps(learner).items() if ligatures else ():
        now = sum(before + signs.spelt[sign] + after in signs.lexicon for (before, after), sign in gaps.items())
        if 2 * now + _CLEAR_GAIN <= len(gaps):
            known, best = max((sum(a + spelt + b in signs.lexicon for a, b in gaps), spelt) for spelt in ligatures)
            if known >= 2 * now + _CLEAR_GAIN:
                forms = ligatures[best]
                looks = (appearance.like_fonts[shape, forms] + appearance.places[shape, forms]) * signs.shares[forms]
                learner.assume(shape, forms[looks.argmax()])
