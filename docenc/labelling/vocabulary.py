"""What to expect beyond the typed pages: the language's words, and the signs that three pages may well lack."""

import string
import unicodedata
from collections.abc import Iterable

from docenc.language.lexicon import Lexicon, given_lexicon, language_code, language_lexicon, letter_shares
from docenc.reading.cryptogram.signs import Signs
from docenc.reading.languages import choose_vocabulary, kindred_language
from docenc.reading.recogniser.typed import Charset, Typed
from docenc.reading.recogniser.wording import habits_of, printed_signs

_KNOWN_WORDS = 25_000
"""Of a language's list, to tell its letters and its words."""
_MODEL_WORDS = 60_000
"""The same for the language model."""
_TELLING = 100_000
"""Characters enough to tell the language."""
_COMMON_SIGNS = string.digits + ".,;:!?()’"
_SHUNNED = 25
"""A letter that was to be expected so often, and was never typed, is not this typist's: v may be typed as u."""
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
    shunned = set[str]()
    if words and len(small & (shares := letter_shares(words)).keys()) > len(shares) / 3:
        small |= {letter for letter, share in shares.items() if share > 1e-4 and letter.isalpha()}
        shunned = {letter for letter, share in shares.items() if share * len(typed) > _SHUNNED} - seen
    capitals = {letter.upper() for letter in small if _bare(letter) == letter and len(letter.upper()) == 1}
    signs = small | set(_COMMON_SIGNS) | (capitals if any(sign.isupper() for sign in seen) else set())
    return sorted(signs - seen - shunned - ({"’"} if "'" in seen else set()))


def _bare(letter: str) -> str:
    return unicodedata.normalize("NFD", letter)[0]


def language_model(texts: Iterable[Typed], language: str | None, charset: Charset) -> Signs:
    """The typed words, beside those of the language that is named or that they resemble."""
    running = "".join(sign for text in texts for sign in text.running())
    typed = given_lexicon(running)
    vocabulary = choose_vocabulary(language, typed or {"a": 1}, _MODEL_WORDS, str)  # a table may have no words
    signs = printed_signs(vocabulary, charset)
    signs.learn_habits(habits_of(running, signs))
    return signs
