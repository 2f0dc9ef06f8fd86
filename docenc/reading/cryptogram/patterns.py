"""The first foothold in a cryptogram: which letter each symbol is, from nothing but the words that it stands in.

A cipher word can only be a lexicon word of its length that repeats a letter wherever it repeats a symbol (Huang,
Learned-Miller and McCallum). Expectation-maximisation over those candidates lets the surest symbols settle first and
narrow the choice for the rest. Several symbols may stand for one letter.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np

from docenc.language.lexicon import Lexicon
from docenc.runtime.compiled import with_infinities

CipherWords = Mapping[tuple[int, ...], int]
"""Words as symbols, numbered from 0, and how often each occurs."""

_LONGEST = 14
_UNLISTED = 0.03
"""The chance of a word that is not among the candidates, times that of its length."""
_HOPELESS = 1e-5
"""A candidate this much less likely than its word as a whole is dropped for the rest of the run."""


@dataclass(frozen=True, slots=True)
class Key:
    """`counts[symbol, letter]` is how often the symbol was read as that one of `letters`."""

    letters: list[str]
    counts: np.ndarray
    gain: float
    """Nats a symbol by which the lexicon explains the text better than the symbols' own frequencies do."""


@with_infinities
def _candidates(cipher: np.ndarray, lengths: np.ndarray, plain: np.ndarray, by_length: np.ndarray) -> tuple:
    first = np.zeros(len(cipher) + 1, np.int64)
    found = np.empty((by_length[lengths + 1] - by_length[lengths]).sum(), np.int32)
    earlier = np.empty(cipher.shape[1], np.int64)
    count = 0
    for word in range(len(cipher)):
        length = lengths[word]
        for place in range(length):
            earlier[place] = 0
            while cipher[word, earlier[place]] != cipher[word, place]:
                earlier[place] += 1
        for candidate in range(by_length[length], by_length[length + 1]):
            place = 1
            while place < length and plain[candidate, place] == plain[candidate, earlier[place]]:
                place += 1
            if place == length:
                found[count] = candidate
                count += 1
        first[word + 1] = count
    return first, found[:count]


@with_infinities
def _expect(
    cipher: np.ndarray,
    lengths: np.ndarray,
    weights: np.ndarray,
    unlisted: np.ndarray,
    plain: np.ndarray,
    chances: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    found: np.ndarray,
    emits: np.ndarray,
    hopeless: float,
) -> tuple:
    """Expected counts of symbol and letter, and the log likelihood. Shortens `found[first:last]` in place."""
    counts = np.zeros_like(emits)
    scores = np.empty(len(plain))
    likelihood = 0.0
    for word in range(len(cipher)):
        total, start = unlisted[word], first[word]
        for index in range(start, last[word]):
            score = chances[found[index]]
            for place in range(lengths[word]):
                score *= emits[cipher[word, place], plain[found[index], place]]
            scores[index - start] = score
            total += score
        likelihood += weights[word] * np.log(total / unlisted[word])
        kept = start
        for index in range(start, last[word]):
            share = scores[index - start] / total
            if share > 1e-5:
                for place in range(lengths[word]):
                    counts[cipher[word, place], plain[found[index], place]] += weights[word] * share
            if share >= hopeless:
                found[kept] = found[index]
                kept += 1
        last[word] = kept
    return counts, likelihood


def _padded(words: list) -> tuple[np.ndarray, np.ndarray]:
    rows = np.array([[*word, *[0] * (_LONGEST - len(word))] for word in words], np.int32).reshape(-1, _LONGEST)
    return rows, np.array([len(word) for word in words], np.int64)


class Cryptogram:
    """The commonest `types` cipher words, each with its candidates among a lexicon's commonest `size` words."""

    def __init__(self, words: CipherWords, symbols: int, lexicon: Lexicon, size: int = 6000, types: int = 900) -> None:
        listed = sorted((word for word in islice(lexicon, size) if len(word) <= _LONGEST), key=len)
        self.letters = sorted(set("".join(listed))) or ["?"]
        number = {letter: index for index, letter in enumerate(self.letters)}
        self._plain, plain_lengths = _padded([[number[letter] for letter in word] for word in listed])
        self._chances = np.array([lexicon[word] for word in listed])
        chosen = sorted((word for word in words if 0 < len(word) <= _LONGEST), key=lambda word: -words[word])[:types]
        self._cipher, self._lengths = _padded(chosen)
        # Damped, so that a word which this text happens to repeat is not forced onto a common one.
        self._weights = np.array([words[word] for word in chosen], float) ** 0.75
        inside = np.arange(_LONGEST) < self._lengths[:, None]
        seen = np.bincount(self._cipher[inside], np.repeat(self._weights, self._lengths), symbols)
        self._size = max(seen.sum(), 1.0)
        self._shares = (seen + 0.01) / self._size
        self._unlisted = _UNLISTED * np.where(inside, self._shares[self._cipher], 1).prod(axis=1)
        by_length = np.searchsorted(plain_lengths, np.arange(_LONGEST + 2))
        self._first, self._found = _candidates(self._cipher, self._lengths, self._plain, by_length)

    def solve(self, hint: np.ndarray | None = None, seed: int = 0, rounds: int = 40) -> Key:
        """Climb from a hint, `[symbol, letter]`, or from ignorance. Seeds other than 0 start somewhere at random."""
        counts = np.ones((len(self._shares), len(self.letters))) if hint is None else hint
        if seed:
            counts = counts * np.random.default_rng(seed).gamma(2.0, size=counts.shape)
        counts = counts / counts.sum(axis=1, keepdims=True) * self._shares[:, None] * self._size
        last, found = self._first[1:].copy(), self._found.copy()
        before = likelihood = -np.inf
        for step in range(rounds):
            emits = counts + 0.3 * self._shares[:, None] + 1e-3
            emits /= emits.sum(axis=0)
            counts, likelihood = _expect(
                self._cipher, self._lengths, self._weights, self._unlisted, self._plain, self._chances,
                self._first, last, found, emits, _HOPELESS**2 if step < 8 else _HOPELESS,
            )  # fmt: skip
            if step > 8 and likelihood - before < 3e-4 * self._size:
                break
            before = likelihood
        return Key(self.letters, counts, likelihood / self._size)

    def best(self, tries: int) -> Key:
        """The best of several climbs, or the first result that two of them reach."""
        best = self.solve()
        for seed in range(1, tries):
            other = self.solve(seed=seed)
            agree = (other.counts.argmax(axis=1) == best.counts.argmax(axis=1)) @ self._shares > 0.9
            best = max(best, other, key=lambda key: key.gain)
            if agree:
                break
        return best
