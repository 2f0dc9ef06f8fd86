"""How likely a string is as a word: a lexicon, and a character model for the words that it lacks.

The mixture of the two is one deterministic automaton. Its states are the lexicon's prefixes and the character model's
contexts; a letter for which a state has no arc is tried again at the state's fallback, at a price.
"""

from typing import NamedTuple

import numpy as np

from docenc.language.lexicon import Lexicon
from docenc.runtime.compiled import inlined, with_infinities

END = 0
"""The letter that ends every word. Real letters count from 1."""
NO_CONTEXT = 0
"""The character model's state when nothing is known of the letters before."""

_CONTEXT = 4
_DISCOUNT = 0.85


class Automaton(NamedTuple):
    """State `s` has the arcs `first[s]:first[s + 1]`, sorted by letter."""

    first: np.ndarray
    letter: np.ndarray
    chance: np.ndarray
    target: np.ndarray
    fallback: np.ndarray
    fallback_chance: np.ndarray
    start: int


@inlined
def follow(words: Automaton, state: int, letter: int) -> tuple[int, float]:
    """The state after a letter, and the letter's probability."""
    chance = 1.0
    while True:
        low, high = words.first[state], words.first[state + 1]
        end = high
        while low < high:
            middle = (low + high) >> 1
            if words.letter[middle] < letter:
                low = middle + 1
            else:
                high = middle
        if low < end and words.letter[low] == letter:
            return words.target[low], chance * words.chance[low]
        if state == NO_CONTEXT:
            return NO_CONTEXT, chance * 1e-5
        chance *= words.fallback_chance[state]
        state = words.fallback[state]


def _distinct(keys: np.ndarray, limit: int) -> tuple[np.ndarray, np.ndarray]:
    """`np.unique` with the inverse, without sorting where the keys are known to be small."""
    if limit > 40 * len(keys):
        return np.unique(keys, return_inverse=True)
    seen = np.zeros(limit, bool)
    seen[keys] = True
    values = np.flatnonzero(seen)
    rank = np.empty(limit, np.int32)
    rank[values] = np.arange(len(values))
    return values, rank[keys].astype(np.int64)


class Spelling:
    """A lexicon's automaton. `unknown` is the share of running words expected to be missing from the lexicon."""

    def __init__(self, lexicon: Lexicon, unknown: float, more_letters: str = "") -> None:
        self.lexicon, self.unknown = lexicon, unknown
        text = "\0".join(lexicon) + "\0"
        self.letters = sorted(set(text) | set(more_letters))
        self.number = {letter: number for number, letter in enumerate(self.letters)}
        points = np.frombuffer(text.encode("utf-32-le"), np.uint32)
        table = np.zeros(ord(self.letters[-1]) + 1, np.int64)
        table[[ord(letter) for letter in self.letters]] = np.arange(len(self.letters))
        self._text = table[points]
        ends = np.flatnonzero(self._text == END)
        self._starts = np.concatenate([[0], ends[:-1] + 1])
        self._lengths = ends - self._starts + 1
        self._weights = np.array(list(lexicon.values()) or [1.0])
        self._arcs: list[tuple[np.ndarray, ...]] = []
        self._fallbacks: list[tuple[np.ndarray, np.ndarray]] = []
        start = self._add_prefixes(*self._add_contexts(), unknown)
        source, letter, chance, target = map(np.concatenate, zip(*self._arcs))
        fallback, price = map(np.concatenate, zip(*self._fallbacks))
        first = np.concatenate([[0], np.cumsum(np.bincount(source, minlength=len(fallback)))])
        self.automaton = Automaton(
            first.astype(np.int32),
            letter.astype(np.int32),
            chance.astype(np.float32),
            target.astype(np.int32),
            fallback.astype(np.int32),
            price.astype(np.float32),
            start,
        )
        del self._arcs, self._fallbacks, self._text

    def _add_contexts(self) -> tuple[np.ndarray, np.ndarray, int]:
        """Add the character model, smoothed by absolute discounting.

        Returns the context and the probability of each letter of the lexicon, and the number of states.
        """
        text, size = self._text, len(self.letters)
        place = np.arange(len(text)) - np.repeat(self._starts, self._lengths)
        # Unknown words resemble a lexicon's rarer words, so common ones count for only a little more.
        weight = np.repeat((self._weights / self._weights.min()) ** 0.15, self._lengths)
        contexts, count = [np.zeros(len(text), np.int64)], [1]
        for back in range(1, _CONTEXT + 1):
            earlier = np.where(place >= back, np.roll(text, back), END)
            values, context = _distinct(contexts[-1] * size + earlier, count[-1] * size)
            contexts.append(context)
            count.append(len(values))
        offsets = np.cumsum([0, *count])
        chance = np.full(len(text), 1 / size)
        for order, context in enumerate(contexts):
            grams, gram = _distinct(context * size + text, count[order] * size)
            source, seen = grams // size, np.bincount(gram, weight)
            where = np.empty(len(grams), np.int64)
            where[gram] = np.arange(len(text))
            total = np.bincount(source, seen)
            discount = _DISCOUNT * np.minimum(seen, 2.0)
            spare = np.bincount(source, discount) / total
            gram_chance = (seen - discount) / total[source] + spare[source] * chance[where]
            chance = gram_chance[gram]
            longer = min(order + 1, _CONTEXT)
            target = offsets[longer] + contexts[longer][(where + 1) % len(text)]
            self._arcs.append((offsets[order] + source, grams % size, gram_chance, target))
            shorter = np.zeros(count[order], np.int64)
            if order:
                shorter[context] = offsets[order - 1] + contexts[order - 1]
            self._fallbacks.append((shorter, spare))
        return offsets[_CONTEXT] + contexts[-1], chance, int(offsets[-1])

    def _add_prefixes(self, context: np.ndarray, chance: np.ndarray, start: int, unknown: float) -> int:
        """Add the lexicon's tree, a level at a time. A prefix weighs what both models together give it."""
        size, offset = len(self.letters), start
        words = np.arange(len(self._starts))
        node = np.zeros(len(words), np.int64)
        mass, spelt = np.ones(1), np.full(1, unknown)
        self._fallbacks.append((context[:1], spelt))
        for depth in range(self._lengths.max()):
            at = self._starts[words] + depth
            keys, arc = _distinct(node * size + self._text[at], len(mass) * size)
            parent, letter = np.divmod(keys, size)
            where = np.empty(len(keys), np.int64)
            where[arc] = at
            arc_spelt = spelt[parent] * chance[where]
            arc_mass = arc_spelt + (1 - unknown) * np.bincount(arc, self._weights[words])
            goes_on = letter != END
            child = np.cumsum(goes_on) - 1
            self._arcs.append((offset + parent, letter, arc_mass / mass[parent], offset + len(mass) + child))
            offset += len(mass)
            mass, spelt = arc_mass[goes_on], arc_spelt[goes_on]
            self._fallbacks.append((context[where[goes_on] + 1], spelt / mass))
            words, node = words[goes_on[arc]], child[arc[goes_on[arc]]]
        return start

    def log_chance(self, word: str) -> float:
        """The natural logarithm of a folded word's probability."""
        letters = np.array([self.number.get(char, len(self.letters)) for char in word], np.int32)
        return float(log_chance(self.automaton, letters))


@with_infinities
def log_chance(words: Automaton, letters: np.ndarray) -> float:
    state, total = words.start, 0.0
    for letter in letters:
        state, chance = follow(words, state, letter)
        total += np.log(chance)
    return total + np.log(follow(words, state, END)[1])
