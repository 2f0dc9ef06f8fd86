"""What a shape can say, and the grammar of what stands between words: case, numbers, punctuation and spaces.

A *sign* is one possible reading: a character, several for a ligature, or none for dirt.
"""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from docenc.language.lexicon import LINE_END_HYPHENS, fold, is_letter, letter_shares, mixed, normalised, script_of
from docenc.language.spelling import Spelling

# The kinds of character.
SMALL, CAPITAL, DIGIT, STOP, COMMA, OPENING, CLOSING, APOSTROPHE, HYPHEN, DASH, OTHER, SPACE = range(12)
# What was read last. The first three are inside a word; each kind from DIGIT on leads to the mode of its number + 1.
IN_SMALL, IN_FIRST_CAPITAL, IN_CAPITALS = range(3)
AFTER_SPACE, AFTER_SENTENCE, AFTER_CAPITALS, AFTER_NUMBER = range(12, 16)
MODES = 16

DIRT = 0
"""The sign that says nothing."""

_MARKS = {
    STOP: {".": 0.9, "!": 0.05, "?": 0.05},
    COMMA: {",": 0.85, ";": 0.1, ":": 0.05},
    OPENING: {"“": 0.5, "‘": 0.1, "(": 0.25, "[": 0.04, "«": 0.06, "„": 0.03, "¿": 0.002, "¡": 0.001},
    CLOSING: {"”": 0.5, ")": 0.3, "]": 0.04, "»": 0.06},
    APOSTROPHE: {"’": 0.8, '"': 0.2},
    HYPHEN: {"-": 1.0},
    DASH: {"—": 1.0},
    OTHER: {"&": 0.4, "*": 0.2, "/": 0.1, **dict.fromkeys("$£%§†½¼¾=+°", 0.025)},
}
_SCRIPT_MARKS = {"ARABIC": {"،": COMMA, "؛": COMMA, "؟": STOP}, "DEVANAGARI": {"।": STOP}, "BENGALI": {"।": STOP}}
_LIGATURES = {
    "fi": 2e-3,
    "fl": 1e-3,
    "ff": 1e-3,
    "ffi": 2e-4,
    "ffl": 5e-5,
    "ſt": 2e-4,
    "ſi": 1e-4,
    "ſſ": 1e-4,
    "ſſi": 5e-5,
    "ſl": 2e-5,
    "ct": 2e-4,
}
_OVERHANGING = dict.fromkeys(["fa", "fe", "fo", "fr", "fu", "ft", "ſa", "ſe", "ſo", "ſu"], 5e-5)
"""Pairs that no upright cut can part when they touch."""
_GERMAN = {"ß": 2e-3, "ch": 1e-3, "ck": 3e-4, "tz": 3e-4}
_SPELT_OUT = {"æ": "ae", "œ": "oe"}
_FIRST_DIGITS = {"0": 0.004, "1": 0.3}
_AND = {"en": "and", "de": "und", "nl": "en", "fr": "et", "la": "et"}
_OLD_SPELLINGS = {"u": "v", "v": "u", "i": "j", "y": "i"}
"""Early printers set the first letter where the lexicon has the second."""

# fmt: off
_GRAMMAR = np.array([
    # small capital digit  stop  comma  open  close  apos  hyphen dash  other space
    [1,     1e-4,   1e-4,  .05,  .08,   1e-4, 3e-3,  .01,  .006,  .002, 3e-4, .85],   # in small letters
    [.9,    .1,     1e-3,  .1,   .02,   1e-4, 2e-3,  .03,  .003,  .002, 3e-4, .8],    # after a word's first capital
    [.003,  1,      1e-3,  .15,  .06,   1e-4, 3e-3,  .01,  .006,  .004, 3e-4, .75],   # in capitals
    [.01,   1e-3,   .55,   .08,  .06,   1e-4, .01,   1e-3, .005,  .005, .005, .26],   # in a number
    [.002,  .01,    .03,   .01,  .02,   1e-4, .05,   .01,  .001,  .01,  1e-3, .88],   # after a stop
    [.002,  .001,   .003,  2e-4, 2e-4,  1e-4, .02,   .003, 3e-4,  .005, 3e-4, .96],   # after a comma
    [.3,    .45,    .05,   1e-3, 1e-4,  .03,  1e-4,  1e-3, 1e-4,  1e-3, .003, .15],   # after an opening mark
    [.003,  .003,   1e-3,  .06,  .06,   1e-4, .005,  .005, 1e-3,  .01,  1e-3, .85],   # after a closing mark
    [.6,    .08,    1e-3,  .01,  .01,   1e-4, .01,   .03,  1e-3,  .003, 1e-3, .25],   # after an apostrophe
    [.7,    .1,     .03,   1e-3, 1e-3,  1e-3, 1e-3,  1e-4, .01,   1e-3, 1e-3, .15],   # after a hyphen
    [.35,   .3,     .02,   1e-3, 1e-3,  .02,  .01,   1e-3, 1e-3,  .01,  1e-3, .3],    # after a dash
    [.04,   .02,    .1,    .02,  .02,   1e-3, .02,   1e-3, 1e-3,  1e-3, .01,  .75],   # after another mark
    [.85,   .11,    .015,  .002, .005,  .008, .002,  .002, 3e-4,  .001, .003, .2],    # after a space
    [.1,    .75,    .05,   .01,  1e-3,  .06,  .01,   .01,  1e-3,  .004, .004, .2],    # after a stop and a space
    [.25,   .68,    .04,   .003, .003,  .005, .002,  5e-4, 1e-3,  .004, .004, .2],    # after capitals and a space
    [.5,    .3,     .15,   .01,  .005,  .005, .005,  5e-4, 1e-3,  .005, .005, .2],    # after a number and a space
])
# fmt: on
"""The chance of each kind of character in each mode. Inside a word, the lexicon says whether it ends: the first two
columns then share the case that it does not, and the others the case that it does."""
_OWN_WORDS = 0.3
_HABIT = 40.0
"""How many observations the table above is worth against the book's own habits."""


class Inventory(NamedTuple):
    """The signs as arrays. Sign `s` is the steps `first[s]:first[s + 1]`, one for each folded character."""

    first: np.ndarray
    kind: np.ndarray
    chance: np.ndarray
    """`[step, after a space]`: of the character among those of its kind, if it is no letter."""
    letters: np.ndarray
    """`[step, choice]`: the lexicon's letters that it may stand for, then zeros."""
    letter_chances: np.ndarray
    grammar: np.ndarray
    next_mode: np.ndarray


def kind_of(char: str) -> int:
    if is_letter(char) and char != "ʼ":
        return CAPITAL if char.isupper() else SMALL
    if char.isdecimal():
        return DIGIT
    for kind, marks in _MARKS.items():
        if char in marks:
            return kind
    for script in _SCRIPT_MARKS.values():
        if char in script:
            return script[char]
    return HYPHEN if char in LINE_END_HYPHENS else APOSTROPHE if char in "'ʼ" else DASH if char == "–" else OTHER


def bare(letter: str) -> str:
    """The letter without its accents."""
    return unicodedata.normalize("NFD", letter)[0]


def _next_modes() -> np.ndarray:
    modes = np.tile(np.arange(1, SPACE + 2), (MODES, 1))
    modes[:, SMALL] = IN_SMALL
    modes[:, CAPITAL] = IN_FIRST_CAPITAL
    modes[[IN_FIRST_CAPITAL, IN_CAPITALS], CAPITAL] = IN_CAPITALS
    modes[STOP + 1, [CLOSING, APOSTROPHE]] = STOP + 1
    modes[[STOP + 1, IN_CAPITALS, DIGIT + 1], SPACE] = AFTER_SENTENCE, AFTER_CAPITALS, AFTER_NUMBER
    modes[AFTER_SPACE:, SPACE] = np.arange(AFTER_SPACE, MODES)
    return modes.astype(np.int32)


class Signs:
    """The signs of a language and those that people have `given`, each with its expected share of the glyphs."""

    def __init__(self, spelling: Spelling, given: Iterable[str] = (), language: str | None = None) -> None:
        self.spelling, self.lexicon = spelling, spelling.lexicon
        letters = {c: share for c, share in letter_shares(spelling.lexicon).items() if c != "'"}
        self.script = script_of(max(letters, key=letters.__getitem__, default="a"))
        self._letters = letters
        shares = {"": 1.0, **letters}
        for letter, share in letters.items():
            capital = "İ" if letter == "i" and language == "tr" else letter.upper()
            if capital != letter and len(capital) == 1:
                shares[capital] = shares.get(capital, 2e-4 * (bare(letter) == letter)) + 0.04 * share
        if self.script == "LATIN":
            extra = {
                "ſ": 3e-3,
                "æ": 5e-5,
                "œ": 5e-5,
                **_LIGATURES,
                **_OVERHANGING,
                **(_GERMAN if language == "de" else {}),
            }
            shares = {**extra, **shares}
        shares |= dict.fromkeys("0123456789", 1e-3)
        self._within = dict.fromkeys("0123456789", 0.1)
        for kind, marks in _MARKS.items():
            self._within |= marks
            shares |= {mark: 0.2 * _GRAMMAR[:, kind][[IN_SMALL, AFTER_SPACE]].sum() * p for mark, p in marks.items()}
        shares |= dict.fromkeys(_SCRIPT_MARKS.get(self.script, ()), 5e-3)
        shares = {"": 1.0} | dict.fromkeys(sorted(given), 1e-4) | shares
        self.texts = list(shares)
        self.number = {text: number for number, text in enumerate(self.texts)}
        self.shares = np.array(list(shares.values()))
        self.kinds = np.array([kind_of(text[0]) if text else OTHER for text in self.texts])
        self._stands_for = {c: pair for c, pair in _SPELT_OUT.items() if letters.get(c, 0) < 1e-5}
        if language in _AND:
            self._stands_for["&"], self.kinds[self.number["&"]] = _AND[language], SMALL
        self.spelt = [self._spell(text) if kind <= CAPITAL else "" for text, kind in zip(self.texts, self.kinds)]
        """Each sign's letters, as the lexicon has them."""
        self.inventory = self._inventory()
        spelt = [word if kind == SMALL else text for word, text, kind in zip(self.spelt, self.texts, self.kinds)]
        self._same = np.unique(spelt, return_inverse=True)[1]
        self._parts = {
            sign: [self.number[char] for char in text]
            for sign, text in enumerate(spelt)
            if len(text) > 1 and self.texts[sign] != "&" and all(char in self.number for char in text)
        }

    def _spell(self, text: str) -> str:
        return "".join(self._stands_for.get(char, char) for char in fold(text))

    def _choices(self, letter: str, capital: bool) -> list[tuple[int, float]]:
        """The lexicon's letters that a printed one may stand for: itself, or itself with other accents."""
        if letter == "'":
            return [(self.spelling.number["'"], 1.0)] if "'" in self.spelling.number else []
        plain, chances = bare(letter), {letter: 1.0}
        for other in sorted(self._letters, key=lambda other: -self._letters[other]):
            if other != letter and bare(other) == plain:
                chances[other] = 0.7 if capital and letter == plain else 0.02 if letter == plain else 0.005
        if capital and letter in "σi":
            chances["ς" if letter == "σ" else "ı"] = 1.0
        if letter in _OLD_SPELLINGS:
            chances[_OLD_SPELLINGS[letter]] = 0.002
        known = [(self.spelling.number[c], p) for c, p in chances.items() if c in self.spelling.number]
        return known[:4] or [(len(self.spelling.letters), 1.0)]

    def _inventory(self) -> Inventory:
        first, kinds, chances, choices = [0], [], [], []
        for text in self.texts:
            for char in text:
                for letter in self._spell(char):
                    kind = CAPITAL if char.isupper() else kind_of(letter)
                    kinds.append(kind)
                    chances.append((self._within.get(char, 0.3), _FIRST_DIGITS.get(char, self._within.get(char, 0.3))))
                    choices.append(self._choices(letter, kind == CAPITAL) if kind <= CAPITAL or letter == "'" else [])
            first.append(len(kinds))
        table = np.array([row + [(0, 0.0)] * (4 - len(row)) for row in choices])
        return Inventory(
            np.array(first, np.int32),
            np.array(kinds, np.int32),
            np.array(chances),
            table[:, :, 0].astype(np.int32),
            table[:, :, 1].copy(),
            _GRAMMAR.copy(),
            _next_modes(),
        )

    def rarity(self, shares: np.ndarray) -> np.ndarray:
        """One over each sign's share as the lexicon sees it, to which a long s is an s and a ligature letters."""
        pooled = np.bincount(self._same, shares)[self._same]
        for sign, parts in self._parts.items():
            pooled[sign] = max(pooled[sign], pooled[parts].prod())
        return 1 / pooled

    def learn_words(self, words: Counter[str]) -> None:
        """Give the book's recurring words a share of the lexicon: its names, its terms and its old spellings."""
        own = normalised({word: count - 1 for word, count in words.items() if len(word) > 1})
        own = {word: weight for word, weight in own.items() if set(word) <= self.spelling.number.keys()}
        if own:
            letters = "".join(self.spelling.letters)
            self.spelling = Spelling(mixed(self.lexicon, own, _OWN_WORDS), self.spelling.unknown, letters)

    def learn_habits(self, seen: np.ndarray) -> None:
        """Move the grammar towards `seen[mode, kind]`: a book may lack capitals, or set a space before its colons."""
        grammar = self.inventory.grammar
        for mode in range(MODES):
            parts = [slice(0, DIGIT), slice(DIGIT, None)] if mode <= IN_CAPITALS else [slice(0, None)]
            for part in parts:
                grammar[mode, part] = (seen[mode, part] + _HABIT * _GRAMMAR[mode, part]) / (
                    seen[mode, part].sum() + _HABIT
                )
        grammar[AFTER_SPACE, CAPITAL] = max(grammar[AFTER_SPACE, CAPITAL], 0.06)  # or the English I is lost to l
        grammar[AFTER_SPACE:, SPACE] = _GRAMMAR[AFTER_SPACE:, SPACE]
