"""Which words to expect: the language that was named or that fits best, and the user's own lexicon."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

from docenc.language.lexicon import (
    LANGUAGES,
    Lexicon,
    LexiconSource,
    given_lexicon,
    is_right_to_left,
    language_code,
    language_lexicon,
    mixed,
    no_such_language,
)
from docenc.reading.cryptogram.patterns import CipherWords, Cryptogram

_UNKNOWN_WORDS = 0.04
"""The share of a book's running words that wordfreq lacks, or gives far too low a frequency."""
_KINDRED = 0.5
"""A lexicon is in a language whose common words make up this share of it. Latin reaches 0.4 in Italian."""


@dataclass(frozen=True, slots=True)
class Vocabulary:
    language: str | None
    lexicon: Lexicon
    unknown: float
    """The share of running words expected to be missing from the lexicon."""
    own: bool = False
    """Whether the user gave words."""
    others: tuple[str, ...] = ()
    """The book's further languages, whose words are in the lexicon too."""

    @property
    def languages(self) -> tuple[str, ...]:
        return (self.language, *self.others) if self.language else self.others


def kindred_language(lexicon: Lexicon) -> str | None:
    """The language in which a lexicon's words are common, if there is one."""
    sample = dict(islice(lexicon.items(), 2000))
    total = sum(sample.values())

    def cover(code: str) -> float:
        common = language_lexicon(code, 5000)
        return sum(weight for word, weight in sample.items() if word in common) / total

    share, code = max((cover(code), code) for code in LANGUAGES)
    return code if share >= _KINDRED else None


def find_language(words: CipherWords, symbols: int, right_to_left: bool | None = None) -> str:
    """The language under which a cryptogram is likeliest: a short trial for each, then a long one for the best few.

    `right_to_left` is the order in which the symbols were taken off a page, or None if they were typed.
    """
    turned = {word[::-1]: count for word, count in words.items()}

    def gain(code: str, size: int, types: int, tries: int) -> float:
        lexicon = language_lexicon(code, size)
        backwards = right_to_left is not None and is_right_to_left(lexicon) != right_to_left
        return Cryptogram(turned if backwards else words, symbols, lexicon, size, types).best(tries).gain

    likely = sorted(LANGUAGES, key=lambda code: -gain(code, 1200, 400, 1))[:5]
    return max(likely, key=lambda code: gain(code, 6000, 900, 3))


def choose_vocabulary(
    language: str | None, source: LexiconSource | None, size: int, guess: Callable[[], str]
) -> Vocabulary:
    """wordfreq's `size` commonest words and the user's own. `guess` names the language if neither says which."""
    own = {} if source is None else given_lexicon(source)
    code = language_code(language) if language else kindred_language(own) if own else guess()
    if not own:
        if code is None:
            raise no_such_language(language or "")
        return Vocabulary(code, language_lexicon(code, size), _UNKNOWN_WORDS)
    # Good and Turing: the words seen once weigh about as much as those never seen.
    rarest = min(own.values())
    unseen = min(max(sum(weight for weight in own.values() if weight == rarest), _UNKNOWN_WORDS), 0.5)
    if code is None:
        return Vocabulary(language, own, unseen, True)
    common = language_lexicon(code, size)
    foreign = sum(weight for word, weight in own.items() if word not in common)
    return Vocabulary(code, mixed(common, own, 1 - max(unseen, 0.2)), max(_UNKNOWN_WORDS, unseen * foreign), True)
