"""Which words to expect: the languages that were named or that fit best, in the book's spelling, and the user's own."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

from docenc.language.lexicon import (
    Lexicon,
    LexiconSource,
    given_lexicon,
    is_right_to_left,
    language_lexicon,
    mixed,
    script_of,
)
from docenc.language.orthography import Habit, learn_habits, likely_habits, respelt
from docenc.language.tags import LANGUAGES, SCRIPT, language_codes, language_tag, no_such_language
from docenc.reading.cryptogram.patterns import CipherWords, Cryptogram

_UNKNOWN_WORDS = 0.04
"""The share of a book's running words that a language's list lacks, or gives far too low a frequency."""
_KINDRED = 0.5
"""A lexicon is in a language whose common words make up this share of it."""
_COMMON = 25_000
"""So many of a language's words serve to tell it from others, and to learn its spelling."""
_NAMED_SHARE = 0.2
"""Of the running words: what a second language that was named has at first."""
_LEAST_SHARE = 0.002
"""The least that any language has."""
_TELLING = 5
"""Letters. A shorter word is in many languages by chance."""
_MUCH_USED = 0.025
"""A second language in the same script has this share of the telling words,"""
_MANY_WORDS = 15
"""and this many different ones."""
_MOST_LANGUAGES = 3
_USUAL_LANGUAGE = {"LATIN": "en", "GREEK": "grc", "CYRILLIC": "ru"}
"""What a script is taken to be in, where it turns up in a book in another."""


@dataclass(frozen=True, slots=True)
class Vocabulary:
    """The words to expect, and what they were made from."""

    language: str | None
    lexicon: Lexicon
    unknown: float
    """The share of running words expected to be missing from the lexicon."""
    own: Lexicon = field(default_factory=dict)
    """The words that the user gave."""
    shares: Mapping[str, float] = field(default_factory=dict)
    """The languages with a list, the main one first, and their shares of the running words."""
    habits: Mapping[str, list[Habit]] = field(default_factory=dict)
    """How the book spells each."""
    named: tuple[str, ...] = ()
    """The languages that the user asked for."""

    @property
    def languages(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([self.language, *self.shares])) if self.language else tuple(self.shares)

    def of_size(self, size: int) -> "Vocabulary":
        """With a lexicon made anew from about `size` words of each language."""
        parts = [
            respelt(language_lexicon(code, size if share > 0.1 else min(size, _COMMON)), self.habits.get(code, []))
            for code, share in self.shares.items()
        ]
        listed, total = (parts[0], next(iter(self.shares.values()))) if parts else ({}, 0.0)
        for part, share in zip(parts[1:], list(self.shares.values())[1:]):
            if is_right_to_left(part) != is_right_to_left(parts[0]):  # the page is read in the main direction
                part = {word[::-1]: weight for word, weight in part.items()}
            total += share
            listed = mixed(listed, part, share / total)
        if not self.own:
            return replace(self, lexicon=listed)
        # Good and Turing: the words seen once weigh about as much as those never seen.
        rarest = min(self.own.values())
        unseen = min(max(sum(weight for weight in self.own.values() if weight == rarest), _UNKNOWN_WORDS), 0.5)
        if not listed:
            return replace(self, lexicon=self.own, unknown=unseen)
        foreign = sum(weight for word, weight in self.own.items() if word not in listed)
        lexicon = mixed(listed, self.own, 1 - max(unseen, 0.2))
        return replace(self, lexicon=lexicon, unknown=max(_UNKNOWN_WORDS, unseen * foreign))

    def learnt_from(self, words: Counter[str], seek: bool) -> "Vocabulary":
        """With the habits and shares that a book's words show. `seek` looks for further languages in its script.

        The lexicon is as before, until `of_size` is called.
        """
        if not self.shares:
            return self
        lists = {code: language_lexicon(code, _COMMON) for code in self.shares}
        main = next(iter(lists))
        habits = {main: learn_habits(words, lists[main], main)}
        spelt = respelt(lists[main], habits[main])
        rest = Counter({word: count for word, count in words.items() if word not in spelt and word not in self.own})
        shares = {}
        for code in list(lists)[1:]:
            backwards = is_right_to_left(lists[code]) != is_right_to_left(spelt)
            theirs = Counter({word[::-1]: count for word, count in rest.items()}) if backwards else rest
            found = [word for word in theirs if word in lists[code] and len(word) > 2]
            other_script = SCRIPT[code] != SCRIPT[main]
            if code in self.named or (len(found) > 1 if other_script else _use_of(code, rest, words)):
                # A language's short words are many, and were not counted.
                shares[code] = min(max(2 * sum(theirs[word] for word in found) / words.total(), _LEAST_SHARE), 0.5)
                habits[code] = [] if backwards else learn_habits(theirs, lists[code], code)
                rest = Counter({word: count for word, count in rest.items() if word not in lists[code]})
        if seek and len(shares) + 1 < _MOST_LANGUAGES:
            beside = [code for code in LANGUAGES if SCRIPT[code] in (SCRIPT[main], "LATIN") and code != main]
            share, code = max((_use_of(code, rest, words), code) for code in beside)
            if share and code not in shares:
                shares[code] = min(2 * share, 0.5)
        return replace(self, shares={main: max(1 - sum(shares.values()), 0.3), **shares}, habits=habits)


def _use_of(code: str, rest: Counter[str], words: Counter[str]) -> float:
    """The share of the telling words that are this language's and among the `rest`; 0 if chance may explain them."""
    if len(rest) < _MANY_WORDS or not any(script_of(word[0]) == SCRIPT[code] for word in rest):
        return 0.0
    # Latin has many forms, and is much quoted. Other lists are full of each other's words further down.
    common = language_lexicon(code, _COMMON if code == "la" else 4000)
    found = [word for word in rest if len(word) >= _TELLING and word in common]
    share = sum(rest[word] for word in found) / (1 + sum(n for word, n in words.items() if len(word) >= _TELLING))
    return share if share >= _MUCH_USED and len(found) >= _MANY_WORDS else 0.0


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

    # Serbian is the same cryptogram in both its scripts.
    likely = sorted(LANGUAGES.keys() - {"sr"}, key=lambda code: (-gain(code, 1200, 400, 1), code))[:5]
    return max(likely, key=lambda code: gain(code, 6000, 900, 3))


def choose_vocabulary(
    language: str | None, source: LexiconSource | None, size: int, guess: Callable[[], str]
) -> Vocabulary:
    """The `size` commonest words of each language named, and the user's own. `guess` names one if neither does."""
    own = {} if source is None else given_lexicon(source)
    named = language_codes(language or "")
    if None in named and not own:
        raise no_such_language(language or "")
    wanted = named or [kindred_language(own) if own else guess()]
    codes = [code for code in wanted if code]
    shares = {code: _NAMED_SHARE if place else 1 - _NAMED_SHARE for place, code in enumerate(codes)}
    main = wanted[0] or (language_tag(language) if language else None)
    return Vocabulary(main, {}, _UNKNOWN_WORDS, own, shares, {}, tuple(filter(None, named))).of_size(size)


def with_likely_habits(vocabulary: Vocabulary) -> Vocabulary:
    """Allow for the commonest old spellings. The lexicon is as before, until `of_size` is called."""
    return replace(vocabulary, habits={code: likely_habits(code) for code in list(vocabulary.shares)[:1]})


def with_scripts(vocabulary: Vocabulary, scripts: Mapping[str, float]) -> Vocabulary:
    """Allow for the scripts that are seen in a book, each with its share of the glyphs that only it can explain.

    The lexicon is as before, until `of_size` is called.
    """
    shares, language = dict(vocabulary.shares), vocabulary.language
    if language in ("sr", "sh") and scripts.keys() & {"LATIN", "CYRILLIC"}:
        seen = "sr" if scripts.get("CYRILLIC", 0) > scripts.get("LATIN", 0) else "sh"
        shares, language = {seen if code == language else code: share for code, share in shares.items()}, seen
    have = [SCRIPT[code] for code in shares]
    # Where the language's own letters are missing, the others are a disguise and no second language.
    if have and (have[0] in scripts or have[0] not in _USUAL_LANGUAGE):
        for script in sorted(scripts.keys() - have):
            shares[_USUAL_LANGUAGE[script]] = min(2 * scripts[script], 0.5)
    return replace(vocabulary, language=language, shares=shares)
