"""What the book's own words say of one letter in the place of another. It needs no language, and no readings."""

from collections import Counter

import numpy as np

from docenc.alphabet.discriminants import thinned

_TRIED = 200  # glyphs of a letter that are tried as another
_AS_OFTEN = 0.5  # two forms of one letter make known words in each other's places, at least so many times as often


class Spelling:
    """The words of a text. `letter` has a number for each glyph, and `breaks` says which but the last end a word."""

    def __init__(self, letter: np.ndarray, breaks: np.ndarray) -> None:
        self._letter = letter
        self._starts = np.append(0, np.flatnonzero(breaks) + 1)
        self._words = [tuple(word.tolist()) for word in np.split(letter, self._starts[1:])]
        self._counts = Counter(self._words)
        self._forms: dict[tuple[int, int], bool] = {}

    def is_known(self, glyph: int, letter: int) -> bool:
        """Whether a glyph's word, with that letter in its place, is printed elsewhere."""
        number = np.searchsorted(self._starts, glyph, "right") - 1
        word, place = self._words[number], glyph - self._starts[number]
        changed = (*word[:place], letter, *word[place + 1 :])
        return self._counts[changed] > (changed == word)

    def are_one_letter(self, first: int, second: int) -> bool:
        """Whether the commoner can stand for the rarer in its words, as a whole e can for a worn one."""
        if (first, second) not in self._forms:
            rare, common = sorted((np.flatnonzero(self._letter == each) for each in (first, second)), key=len)
            tried = thinned(rare, _TRIED).tolist()
            kept, changed = (
                sum(self.is_known(n, int(self._letter[like[0]])) for n in tried) for like in (rare, common)
            )
            self._forms[first, second] = changed > _AS_OFTEN * kept
        return self._forms[first, second]
