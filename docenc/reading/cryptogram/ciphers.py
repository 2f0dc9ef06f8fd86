"""Typed substitution ciphers: one character a symbol, spaces kept.

Symbols that only occur together are taken as one. `patterns` finds most of the key; then each symbol in turn gets the
value, of no, one or two letters, under which the whole text is likeliest, until none changes.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from docenc.language.lexicon import LexiconSource, given_lexicon, is_letter, letter_shares, words_of
from docenc.language.spelling import Spelling
from docenc.reading.cryptogram.patterns import Cryptogram, Key
from docenc.reading.languages import Vocabulary, choose_vocabulary, find_language

_LEXICON_SIZE = 200_000
_MOST_WORDS = 3000
"""The key is fitted to this many different words, and to a few more for each symbol that they lack."""
_FEWEST_WORDS = 25
_FEWEST_KNOWN = 0.7
# What a key pays, in nats, for each unusual thing in it.
_SILENT = 6.0
_TWO_LETTERS = 14.0
_MARK = 8.0
_INNER_MARK = 3.0
_NO_WORD = 9.0

Word = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Solution:
    """A cipher's plain text. Where there is a warning, it should not be believed."""

    text: str
    language: str | None
    known_words: float
    """The share of the longer words that are in the lexicon."""
    warning: str | None = None


def _spellings(words: list[str]) -> list[str]:
    """The cipher's symbols, with those that never occur apart joined into one."""
    singles = Counter("".join(words))
    pairs = Counter(pair for word in words for pair in zip(word, word[1:]))
    after = {a: b for (a, b), count in pairs.items() if a != b and count == singles[a] == singles[b] and count > 2}
    if len(set(words)) < 4 * _FEWEST_WORDS:
        after = {}
    spellings = []
    for char in sorted(singles.keys() - after.values()):
        while char[-1] in after:
            char += after[char[-1]]
        spellings.append(char)
    return spellings


def _keeps_capitals(text: str) -> bool:
    """Whether capitals are the small letters' symbols in another case, as they are if they mostly start words."""
    capitals = sum(map(str.isupper, text))
    starting = sum(b.isupper() and not a.islower() for a, b in zip(" " + text, text))
    return 0 < capitals < 0.3 * sum(map(str.islower, text)) and starting > 0.9 * capitals


class _Climb:
    """A key that improves one change at a time."""

    def __init__(self, words: Counter[Word], symbols: list[str], spelling: Spelling, start: Key) -> None:
        self.words, self.symbols, self.spelling = words, symbols, spelling
        self.uses: Counter[int] = Counter()
        self.within: list[list[Word]] = [[] for _ in symbols]
        for rank, (word, count) in enumerate(words.most_common()):
            for symbol in set(word):
                if rank < _MOST_WORDS or len(self.within[symbol]) < 20:
                    self.within[symbol].append(word)
                    self.uses[symbol] += count * word.count(symbol)
        pairs = Counter(pair for word in words.elements() for pair in zip(word, word[1:]))
        self.tails = {b for (a, b), count in pairs.items() if self.uses[a] == self.uses[b] == count}
        self.letters = [letter for letter in spelling.letters[1:] if letter != "'"]
        shares = letter_shares(spelling.lexicon)
        self.pairs = [a + b for a in self.letters for b in self.letters if shares.get(a, 0) * shares.get(b, 0) > 2e-4]
        self.key = [start.letters[row.argmax()] for row in start.counts]
        self.word_score = lru_cache(maxsize=200_000)(self._word_score)
        # A second symbol for a letter is no surprise in a cipher that has many.
        self.sharing = 5.0 if len(symbols) <= len([s for s in shares.values() if s > 5e-4]) + 2 else 1.0

    def _word_score(self, text: str) -> float:
        if text.isalpha() or text in self.spelling.lexicon:
            return self.spelling.log_chance(text)
        parts = words_of(text)
        marks = len(text) - sum(map(len, parts))
        if not parts:
            return -_NO_WORD - _MARK * marks
        return sum(map(self.spelling.log_chance, parts)) - _MARK * marks - _INNER_MARK * (len(parts) - 1)

    def _text_score(self, words: list[Word]) -> float:
        """A word's later occurrences count for little: a name that is repeated is no likelier to be a common word."""
        value = self.key.__getitem__
        return sum((1 + math.log(self.words[w])) * self.word_score("".join(map(value, w))) for w in words)

    def _key_score(self) -> float:
        """The cost of choosing among each letter's symbols, and of the key's oddities."""
        users: dict[str, list[int]] = {}
        for symbol, value in enumerate(self.key):
            users.setdefault(value, []).append(symbol)
        score = -_SILENT * sum(len(self.within[symbol]) for symbol in users.pop("", []) if symbol not in self.tails)
        for value, symbols in users.items():
            total = sum(self.uses[symbol] for symbol in symbols)
            choice = sum(self.uses[symbol] * math.log(self.uses[symbol] / total) for symbol in symbols)
            score += 0.6 * choice - self.sharing * (len(symbols) - 1) - _TWO_LETTERS * (value[1:].isalpha())
        return score

    def _try(self, symbols: tuple[int, ...], options: list[tuple[str, ...]]) -> bool:
        """Give the symbols the best of the options, if that beats what they have."""
        words = list(dict.fromkeys(word for symbol in symbols for word in self.within[symbol]))
        present = tuple(self.key[symbol] for symbol in symbols)

        def score(values: tuple[str, ...], words: list[Word]) -> float:
            for symbol, value in zip(symbols, values):
                self.key[symbol] = value
            return self._text_score(words) + self._key_score()

        if len(words) > 20:
            sample = words[:: len(words) // 10]
            options = sorted(options, key=lambda values: -score(values, sample))[:3]
        best = max([present, *options], key=lambda values: score(values, words))
        score(best, [])
        return best != present

    def _fluency(self, symbol: int) -> float:
        """Nats a letter in the words that have the symbol."""
        words = [self.plain(word) for word in self.within[symbol][:30]]
        return sum(map(self.word_score, words)) / (sum(map(len, words)) + len(words))

    def plain(self, word: Word) -> str:
        return "".join(self.key[symbol] for symbol in word)

    def improve(self, free: list[int]) -> bool:
        """Try other values for the free symbols: singly, the rare ones two at a time, and two letters for the worst."""
        changed = False
        for symbol in free:
            spelt = self.symbols[symbol]
            values = [*self.letters, "", "'", *([] if any(map(is_letter, spelt)) else [spelt])]
            changed |= self._try((symbol,), [(value,) for value in values])
        rare = [symbol for symbol in free if len(self.within[symbol]) <= 6][:40]
        for one in rare:
            for other in rare:
                if any((one, other) in zip(word, word[1:]) for word in self.within[one]) and one != other:
                    changed |= self._try((one, other), [(letter, "") for letter in self.letters])
                elif one < other:
                    changed |= self._try((one, other), [(self.key[other], self.key[one])])
        for symbol in sorted((symbol for symbol in free if len(self.within[symbol]) >= 3), key=self._fluency)[:2]:
            changed |= self._try((symbol,), [(pair,) for pair in self.pairs])
        return changed


class Solver:
    """Solves ciphers one after another, building each language's model once."""

    def __init__(self, language: str | None = None, lexicon: LexiconSource | None = None) -> None:
        self._language, self._lexicon = language, None if lexicon is None else given_lexicon(lexicon)
        self._models: dict[str | None, tuple[Vocabulary, Spelling]] = {}

    def _model(self, words: Counter[Word], symbols: int) -> tuple[Vocabulary, Spelling]:
        language = self._language or (None if self._lexicon else find_language(words, symbols))
        if language not in self._models:
            vocabulary = choose_vocabulary(language, self._lexicon, _LEXICON_SIZE, lambda: "en")
            self._models[language] = vocabulary, Spelling(vocabulary.lexicon, vocabulary.unknown)
        return self._models[language]

    def solve(self, cipher: str) -> Solution:
        cased = _keeps_capitals(cipher)
        text = "".join(c.lower()[0] for c in cipher) if cased else cipher
        symbols = _spellings(text.split())
        if not symbols:
            return Solution(cipher, self._language, 0.0, "there is no text to decipher")
        number = {symbol: index for index, symbol in enumerate(symbols)}
        finder = re.compile("|".join(map(re.escape, symbols)))
        words = Counter(tuple(number[symbol] for symbol in finder.findall(word)) for word in text.split())
        bare = _without_marks(words, symbols)
        vocabulary, spelling = self._model(bare, len(symbols))
        climb = _Climb(words, symbols, spelling, Cryptogram(bare, len(symbols), vocabulary.lexicon).best(8))
        in_words = {symbol for word in bare for symbol in word}
        for symbol, spelt in enumerate(symbols):
            if symbol not in in_words:
                climb.key[symbol] = spelt
        for _ in range(8):
            if not climb.improve([symbol for symbol, _ in climb.uses.most_common() if symbol in in_words]):
                break

        def plain(match: re.Match[str]) -> str:
            value = climb.key[number[match[0]]]
            return value.upper() if cased and cipher[match.start()].isupper() else value

        solved = finder.sub(plain, text)
        longer = [word for word in words_of(solved) if len(word) > 3]
        known = sum(word in vocabulary.lexicon for word in longer) / max(len(longer), 1)
        warning = None
        if len(words) < _FEWEST_WORDS:
            warning = f"{len(words)} different words are too few to be sure of a solution"
        elif known < _FEWEST_KNOWN * (1 - vocabulary.unknown):
            warning = f"only {known:.0%} of the longer words are known: is the language right?"
        return Solution(solved, vocabulary.language, known, warning)


def _without_marks(words: Counter[Word], symbols: list[str]) -> Counter[Word]:
    """The words without punctuation and numbers left in the clear: signs that seldom stand between two letters."""
    lettered = [any(map(is_letter, symbol)) for symbol in symbols]
    uses = Counter(symbol for word in words for symbol in word)
    if sum(count for symbol, count in uses.items() if lettered[symbol]) < 0.3 * uses.total():
        return words
    inner = Counter(word[at] for word in words for at in range(1, len(word) - 1) if lettered[word[at + 1]])
    marks = {symbol for symbol, count in uses.items() if not lettered[symbol] and inner[symbol] < 0.1 * count}
    bare: Counter[Word] = Counter()
    for word, count in words.items():
        bare[tuple(symbol for symbol in word if symbol not in marks)] += count
    return bare
