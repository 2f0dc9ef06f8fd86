"""What a shape can say, and the grammar of what stands between words: case, numbers, punctuation and spaces.

A *sign* is one possible reading: a character, several for a ligature, or none for dirt.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from docenc.document.text import HYPHENS
from docenc.language.abbreviations import ABBREVIATIONS, AND, OLD_LETTERS, expansions
from docenc.language.lexicon import OWN_LETTER, fold, is_letter, letter_shares, mixed, normalised, script_of
from docenc.language.spelling import Spelling
from docenc.reading.languages import Vocabulary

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
    COMMA: {",": 0.85, ";": 0.1, ":": 0.05, "/": 0.02},
    OPENING: {"“": 0.5, "‘": 0.1, "(": 0.25, "[": 0.04, "«": 0.06, "„": 0.03, "¿": 0.002, "¡": 0.001},
    CLOSING: {"”": 0.5, ")": 0.3, "]": 0.04, "»": 0.06},
    APOSTROPHE: {"’": 0.8, '"': 0.2},
    HYPHEN: {"-": 1.0, "⸗": 0.1},
    DASH: {"—": 1.0},
    OTHER: {"&": 0.4, "*": 0.2, "⁊": 0.1, **dict.fromkeys("$£%§¶†½¼¾=+°", 0.025)},
}
_SCRIPT_MARKS = {
    "GREEK": {"·": COMMA},
    "ARABIC": {"،": COMMA, "؛": COMMA, "؟": STOP},
    "DEVANAGARI": {"।": STOP},
    "BENGALI": {"।": STOP},
}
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
_OLD_LIGATURES = {"ij": 5e-5, "ll": 1e-4, "st": 5e-5}
_OLD_CYRILLIC = {"ѣ": 5e-3, "і": 5e-3, "ѳ": 5e-5, "ѵ": 1e-5}
_OLD_MARKS = {"⸗", "⁊"}
_SMALL_E = "\N{COMBINING LATIN SMALL LETTER E}"
_FIRST_DIGITS = {"0": 0.004, "1": 0.3}
_EXCHANGED = {"u": "v", "v": "u", "i": "j", "j": "i", "y": "i"}
"""Early printers set the first letter where the lexicon has the second."""
_EXCHANGE = {False: 0.002, True: 0.02}
"""The chance of that beyond what the lexicon has learnt, by whether the book is old print."""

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


class SignArrays(NamedTuple):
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
    return HYPHEN if char in HYPHENS else APOSTROPHE if char in "'ʼ" else DASH if char == "–" else OTHER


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


def _letter_signs(letters: dict[str, float], languages: tuple[str, ...], old_print: bool) -> dict[str, float]:
    """The signs that spell words, with their shares: letters, their capitals, ligatures, and those of old print."""
    shares = dict(letters)
    for letter, share in letters.items():
        capital = "İ" if letter == "i" and "tr" in languages else letter.upper()
        if capital != letter and len(capital) == 1:
            rare = min(2e-4, 10 * share) * (bare(letter) == letter)
            shares[capital] = shares.get(capital, rare) + 0.04 * share
    extra: dict[str, float] = {}
    if letters.get("a", 0) > OWN_LETTER:
        extra |= {"ſ": 3e-3, "æ": 5e-5, "œ": 5e-5, **_LIGATURES, **_OVERHANGING}
        extra |= _GERMAN if "de" in languages else {}
        if old_print:
            extra |= _OLD_LIGATURES | {sign: 1e-4 for sign in ABBREVIATIONS if sign != "ę" or "la" in languages}
            extra |= {
                vowel + _SMALL_E: 0.3 * letters[umlaut]
                for vowel, umlaut in ("aä", "oö", "uü")
                if letters.get(umlaut, 0) > 1e-3
            }
    if letters.get("а", 0) > OWN_LETTER and old_print:
        extra |= _OLD_CYRILLIC | {letter.upper(): 2e-5 for letter in "ѣіѳ"}
    return extra | shares


class Signs:
    """The signs of some languages and those that people have `given`, each with its expected share of the glyphs."""

    def __init__(
        self,
        spelling: Spelling,
        given: Iterable[str] = (),
        language: str | None = None,
        others: tuple[str, ...] = (),
        old_print: bool = True,
    ) -> None:
        self.spelling, self.lexicon = spelling, spelling.lexicon
        self._letters = letters = {c: share for c, share in letter_shares(spelling.lexicon).items() if c != "'"}
        self.script = script_of(max(letters, key=letters.__getitem__, default="a"))
        languages = (language or "", *others)
        self.old_print = old_print
        self._grammar = _GRAMMAR.copy()
        if self.script in ("HEBREW", "ARABIC"):  # a Latin word is met from its end, and so its capital last
            self._grammar[IN_SMALL, CAPITAL] = 0.05
        shares = _letter_signs(letters, languages, old_print) | dict.fromkeys("0123456789", 1e-3)
        self._within = dict.fromkeys("0123456789", 0.1)
        for kind, marks in _MARKS.items():
            marks = {mark: p for mark, p in marks.items() if old_print or mark not in _OLD_MARKS}
            self._within |= marks
            shares |= {mark: 0.2 * _GRAMMAR[:, kind][[IN_SMALL, AFTER_SPACE]].sum() * p for mark, p in marks.items()}
        for script in sorted({script_of(letter) for letter, share in letters.items() if share > OWN_LETTER}):
            shares |= dict.fromkeys(_SCRIPT_MARKS.get(script, ()), 5e-3 if script == self.script else 5e-4)
        shares = {"": 1.0} | dict.fromkeys(sorted(given), 1e-4) | shares | {"": 1.0}
        self.texts = list(shares)
        self.number = {text: number for number, text in enumerate(self.texts)}
        self.shares = np.array(list(shares.values()))
        self.kinds = np.array([kind_of(text[0]) if text else OTHER for text in self.texts])
        self._own_letters = "".join(letter for letter, share in letters.items() if share > OWN_LETTER)
        tables: list[Mapping[str, Sequence[str]]] = [ABBREVIATIONS, *OLD_LETTERS.values()]
        self._places = {
            sign: places for table in tables for sign, places in table.items() if sign not in self._own_letters
        }
        """For the signs that stand for other letters: those letters, or where they are open, the choice of them."""
        for sign in "&⁊" if language in AND else "":
            if sign in self.number:
                self._places[sign], self.kinds[self.number[sign]] = AND[languages[0]], SMALL
        self.old = np.array(
            [
                text not in "æœ&"
                and text in self._places
                or text in _OLD_MARKS
                or text.endswith(_SMALL_E)
                or "ſ" in text
                for text in self.texts
            ]
        )
        """Whether each sign is met in old print only."""
        self._open = re.compile("|".join(sign for sign, places in ABBREVIATIONS.items() if max(map(len, places)) > 1))
        self.spelt = [self._spell(text) if kind <= CAPITAL else "" for text, kind in zip(self.texts, self.kinds)]
        """Each sign's letters, as the lexicon has them. An abbreviation that can be read in two ways stays itself."""
        self.inventory = self._inventory()
        spelt = [word if kind == SMALL else text for word, text, kind in zip(self.spelt, self.texts, self.kinds)]
        self._same = np.unique(spelt, return_inverse=True)[1]
        self._parts = {
            sign: [self.number[char] for char in text]
            for sign, text in enumerate(spelt)
            if len(text) > 1 and self.texts[sign] not in "&⁊" and all(char in self.number for char in text)
        }
        self._least_shares = self._shares_in_full()

    @classmethod
    def of(cls, vocabulary: Vocabulary, given: Iterable[str] = (), old_print: bool = True) -> "Signs":
        """The signs for a vocabulary, with its character model."""
        given = set(given)
        spelling = Spelling(vocabulary.lexicon, vocabulary.unknown, "".join(filter(is_letter, fold(" ".join(given)))))
        return cls(spelling, given, vocabulary.language, vocabulary.languages[1:], old_print)

    def _steps(self, text: str) -> list[tuple[str, str]]:
        """For each letter or mark that a sign spells: the character that is printed, and the letters that it may be."""
        if text in self._places:
            return [(text[0], letters) for letters in self._places[text]]
        composed = unicodedata.normalize("NFC", text.replace(_SMALL_E, "\N{COMBINING DIAERESIS}"))
        return [
            (char, letters) for char in composed for plain in fold(char) for letters in self._places.get(plain, plain)
        ]

    def _spell(self, text: str) -> str:
        places = [letters for _, letters in self._steps(text)]
        return fold(text) if any(len(letters) > 1 for letters in places) else "".join(places)

    def _shares_in_full(self) -> np.ndarray:
        """For each abbreviation, how often the lexicon has the letters that it saves, for each glyph."""
        common = dict(islice(self.lexicon.items(), 3000))
        text = " ".join(common)
        weights = np.repeat(list(common.values()), [len(word) + 1 for word in common])
        shares = np.zeros(len(self.texts))
        for sign in ABBREVIATIONS.keys() & self._places.keys() & self.number.keys():
            pattern = "".join(f"[{letters}]" for letters in self._places[sign])
            shares[self.number[sign]] = weights[[found.start() for found in re.finditer(pattern, text)]].sum()
        return shares / weights.sum()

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
        if letter in _EXCHANGED:  # ahead of the accents, as only four are kept
            chances = {
                letter: 1.0,
                _EXCHANGED[letter]: 0.3 if capital and letter in "vij" else _EXCHANGE[self.old_print],
            } | chances
        known = [(self.spelling.number[c], p) for c, p in chances.items() if c in self.spelling.number]
        return known[:4] or [(len(self.spelling.letters), 1.0)]

    def _inventory(self) -> SignArrays:
        first, kinds, chances, choices = [0], [], [], []
        for text in self.texts:
            for char, letters in self._steps(text):
                kind = CAPITAL if char.isupper() else kind_of(letters[0])
                kinds.append(kind)
                chances.append((self._within.get(char, 0.3), _FIRST_DIGITS.get(char, self._within.get(char, 0.3))))
                if len(letters) > 1:
                    choices.append([self._choices(letter, False)[0] for letter in letters])
                else:
                    choices.append(self._choices(letters, kind == CAPITAL) if kind <= CAPITAL or letters == "'" else [])
            first.append(len(kinds))
        table = np.array([row + [(0, 0.0)] * (4 - len(row)) for row in choices])
        return SignArrays(
            np.array(first, np.int32),
            np.array(kinds, np.int32),
            np.array(chances),
            table[:, :, 0].astype(np.int32),
            table[:, :, 1].copy(),
            self._grammar.copy(),
            _next_modes(),
        )

    def rarity(self, shares: np.ndarray) -> np.ndarray:
        """One over each sign's share as the lexicon sees it, to which a long s is an s and a ligature letters."""
        pooled = np.bincount(self._same, shares)[self._same]
        for sign, parts in self._parts.items():
            pooled[sign] = max(pooled[sign], pooled[parts].prod())
        return 1 / np.maximum(pooled, self._least_shares)

    def columns_of(self, table: np.ndarray, other: "Signs") -> np.ndarray:
        """A table with a column for each of the `other` signs, as one with a column for each of these."""
        theirs = np.array([other.number.get(text, -1) for text in self.texts])
        return np.ascontiguousarray(np.where(theirs >= 0, table[..., theirs], 0))

    def look_up(self, read: np.ndarray, spaced: np.ndarray, ends_line: np.ndarray) -> tuple[Counter[str], np.ndarray]:
        """The words in a row of signs, in full, and for each sign the length of the lexicon's word in which it stands.

        That is 0 if the word is unknown, and -1 if the sign is no letter. `spaced` says where a space comes before one.
        """
        letter = self.kinds[read] <= CAPITAL
        breaks = ends_line & ~np.append(spaced[1:], True)
        mark = ~letter & (read != DIRT) & ~breaks
        starts = np.flatnonzero(np.append(True, (spaced | mark | np.roll(mark, 1))[1:]))
        words = np.add.reduceat(np.array(self.spelt, object)[read], starts).tolist()
        for place, word in enumerate(words):
            if not word.isascii() and word not in self.lexicon and self._open.search(word):
                words[place] = max(expansions(word, self._own_letters), key=lambda full: self.lexicon.get(full, 0))
        lengths = [len(word) if word in self.lexicon else 0 for word in words]
        return Counter(filter(None, words)), np.where(letter, np.repeat(lengths, np.diff([*starts, len(read)])), -1)

    def learn_marks(self, totals: np.ndarray) -> None:
        """Move each mark's chance among its kind towards `totals[sign]`: a book may have strokes for its commas."""
        for marks in _MARKS.values():
            signs = [self.number[mark] for mark in marks if mark in self.number]
            seen = totals[signs] + _HABIT * np.array([marks[self.texts[sign]] for sign in signs])
            self.inventory.chance[self.inventory.first[signs]] = (seen / seen.sum())[:, None]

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
                grammar[mode, part] = (seen[mode, part] + _HABIT * self._grammar[mode, part]) / (
                    seen[mode, part].sum() + _HABIT
                )
        grammar[AFTER_SPACE, CAPITAL] = max(grammar[AFTER_SPACE, CAPITAL], 0.06)  # or the English I is lost to l
        grammar[AFTER_SPACE:, SPACE] = _GRAMMAR[AFTER_SPACE:, SPACE]
