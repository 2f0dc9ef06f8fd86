"""OCR engines trained on modern print read the long s as f, every time, so that no vote among shapes can mend it."""

import re
from collections.abc import Mapping
from itertools import product

from docenc.language.lexicon import Lexicon, fold

_WORD_WITH_F = re.compile(r"\b(?=\w*f\w)[^\W\d]+")
_MOST_FS = 4
_AFFECTED = 0.2
"""The book has long s if this share of the words with an f are real words only with an s for it."""


def restore_long_s(texts: Mapping[int, str], words: Lexicon) -> dict[int, str]:
    """The texts with each such f as the commoner word has it. Where that is wrong, the shapes then outvote it."""

    def likeliest(word: str) -> str:
        if word.count("f") > _MOST_FS:
            return word
        choices = ["fſ" if letter == "f" else letter for letter in word[:-1]]
        spellings = ["".join(letters) + word[-1] for letters in product(*choices)]
        return max(spellings, key=lambda spelling: words.get(fold(spelling), 0.0))

    found = [word for text in texts.values() for word in _WORD_WITH_F.findall(text)]
    better = {word: likeliest(word) for word in set(found)}
    if sum(better[word] != word and fold(word) not in words for word in found) <= _AFFECTED * len(found):
        return dict(texts)
    return {page: _WORD_WITH_F.sub(lambda word: better[word[0]], text) for page, text in texts.items()}
