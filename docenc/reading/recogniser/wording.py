"""The language model for a reader of parts: the words as they are printed, and the signs that spell them."""

from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np
import regex

from docenc.language.parts import printed_spelling, spelling
from docenc.reading.cryptogram.signs import AFTER_SPACE, MODES, SPACE, Signs, kind_of
from docenc.reading.languages import Vocabulary
from docenc.reading.recogniser.typed import Charset

_MOVABLE = regex.compile(r"[\p{InPC=Left}\p{InPC=Left_And_Right}\p{InSC=Virama}\p{InSC=Invisible_Stacker}]")
_TELLING = 500
"""So many of the commonest words show whether any is printed in another order than it is typed."""


def printed_signs(vocabulary: Vocabulary, charset: Charset) -> Signs:
    """The vocabulary's words in printed order, with a sign for each of the `charset`."""
    if _MOVABLE.search("".join(islice(vocabulary.lexicon, _TELLING))):
        printed: Counter[str] = Counter()
        for word, share in vocabulary.lexicon.items():
            printed[printed_spelling(word)] += share  # type: ignore[assignment]
        vocabulary = replace(vocabulary, lexicon=dict(printed))
    return Signs.of(vocabulary, map(spelling, charset.texts[1:]))


def habits_of(text: str, signs: Signs) -> np.ndarray:
    """How often each kind of character follows each other, as `Signs.learn_habits` takes it.

    The grammar starts as that of Latin print. In Tibetan a dot ends every syllable, and no space follows.
    """
    seen, mode, following = np.zeros((MODES, SPACE + 1)), AFTER_SPACE, signs.inventory.next_mode.tolist()
    kinds = {char: kind_of(char) for char in set(text)} | {" ": SPACE}
    for char in spelling(text):
        seen[mode, kinds[char]] += 1
        mode = following[mode][kinds[char]]
    return seen
