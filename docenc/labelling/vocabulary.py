"""What to expect beyond the typed pages: the language's words, and the signs that three pages may well lack."""

import string
import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np

from docenc.language.lexicon import Lexicon, given_lexicon, language_code, language_lexicon, letter_shares
from docenc.reading.languages import kindred_language
from docenc.reading.recogniser.typed import SPACE, Signs, Typed

_KNOWN_WORDS, _SAMPLED_WORDS = 25_000, 8_000
_TELLING = 100_000
"""Characters enough to tell the language."""
_COMMON_SIGNS = string.digits + ".,;:!?()’"
_ACCENTED = "àáâãèéêẽòóôõùúûũ"
"""In early print any vowel may have an accent, or a tilde for an n."""


def common_words(texts: Iterable[str], language: str | None) -> Lexicon:
    """The words of the language that is named, or else of the one that the text resembles, if there is a list."""
    own = given_lexicon(" ".join(texts)[:_TELLING])
    code = language_code(language) if language else kindred_language(own) if own else None
    return language_lexicon(code, _KNOWN_WORDS) if code else {}


def expected_signs(typed: list[str], words: Lexicon) -> list[str]:
    """Signs that were not typed, but that a book in this script is likely to have."""
    seen = set(typed)
    small = {sign.lower() for sign in seen if sign.isalpha() and len(sign.lower()) == 1}
    if len(small & set(string.ascii_lowercase)) > 13:
        small |= set(string.ascii_lowercase + ("" if seen.isdisjoint(_ACCENTED) else _ACCENTED))
    if words and len(small & (shares := letter_shares(words)).keys()) > len(shares) / 3:
        small |= {letter for letter, share in shares.items() if share > 1e-4 and letter.isalpha()}
    capitals = {letter.upper() for letter in small if _bare(letter) == letter and len(letter.upper()) == 1}
    signs = small | set(_COMMON_SIGNS) | (capitals if any(sign.isupper() for sign in seen) else set())
    return sorted(signs - seen - ({"’"} if "'" in seen else set()))


def _bare(letter: str) -> str:
    return unicodedata.normalize("NFD", letter)[0]


def spelling_rows(texts: list[Typed], words: Lexicon, signs: Signs) -> list[list[int]]:
    """Rows of signs for the spelling model: the typed text, some of it in capitals as for a heading, and a sample of
    the language's words with long s, u and i as the typist has them."""
    running = [text.running() for text in texts]
    rows = [[signs.numbers[sign] for sign in row] for row in running]
    rows += [[signs.numbers.get(_bare(sign).upper(), -1) for sign in row[:300]] for row in running[:3]]
    if words:
        counts = Counter(sign for row in running for sign in row)
        chances = np.array(list(words.values())) ** 0.7
        sample = np.random.default_rng(0).choice(list(words), _SAMPLED_WORDS, p=chances / chances.sum())
        unused = {pair[0]: pair[1] for pair in ("vu", "ji") if counts[pair[0]] < counts[pair[1]] / 100}
        for word in sample.tolist():
            word = word.translate(str.maketrans(unused))
            word = word[:-1].replace("s", "ſ") + word[-1] if counts["ſ"] > counts["s"] / 4 else word
            rows.append([SPACE, *(signs.numbers.get(c, signs.numbers.get(_bare(c), -1)) for c in word), SPACE])
    return rows
