"""Where reading starts: the commonest shapes solved as a cryptogram, and a verdict on whether ordinary fonts help."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from docenc.language.lexicon import Lexicon, fold
from docenc.reading.cryptogram.excerpt import Sheets
from docenc.reading.cryptogram.lattice import Shapes
from docenc.reading.cryptogram.likeness import likeness, look_alikes
from docenc.reading.cryptogram.patterns import Cryptogram
from docenc.reading.cryptogram.signs import CAPITAL, Signs, bare
from docenc.reading.cryptogram.typefaces import Specimens, fit_of_place

_RADIUS = 0.075
_MOST_SYMBOLS = 160
_SOLVED = 0.3
"""The gain, in nats a symbol, above which a key is more than chance."""
_AGREEING, _PLAIN = 0.5, 0.85
"""Fonts help if they name this share of the letters as the key does, and need no key if they name that share."""


@dataclass(frozen=True, slots=True)
class Cipher:
    """A book's words with look-alike shapes as one symbol, and without what is too small for a letter."""

    symbol_of: np.ndarray
    symbols: int
    words: dict[tuple[int, ...], int]
    word_of: np.ndarray
    """For each glyph, a number that it shares with the glyphs of all words spelt alike."""
    tails: np.ndarray
    """Whether each glyph is the second piece of a letter that always comes in two."""


@dataclass(frozen=True, slots=True)
class Foothold:
    guesses: np.ndarray
    """`[shape, sign]`: the share of the shape's occurrences to count as that sign at the start."""
    fonts_help: bool


def _tails(text: np.ndarray, starts_word: np.ndarray) -> np.ndarray:
    """Where a symbol follows another, and neither is met without the other."""
    size = text.max() + 3
    uses = np.bincount(text + 2, minlength=size)
    before, pair = np.roll(text, 1), (np.roll(text, 1) + 2) * size + text + 2
    together = np.bincount(pair[~starts_word], minlength=size * size)[pair]
    inseparable = together >= np.maximum(0.9 * np.maximum(uses[before + 2], uses[text + 2]), 8)
    return inseparable & ~starts_word & (text >= 0) & (before >= 0) & (text != before)


def cipher_of(sheets: Sheets, shapes: Shapes) -> Cipher:
    top, bottom, _ = shapes.boxes.T
    letters = np.flatnonzero((top > 0.7) & (bottom < 0.6))
    symbol_of = np.full(len(shapes), -2)
    symbol_of[letters] = look_alikes(shapes.vectors[letters], sheets.uses[letters], _RADIUS, _MOST_SYMBOLS)
    tails = _tails(symbol_of[sheets.shape], sheets.starts_word[:-1])
    text = np.where(tails, -2, symbol_of[sheets.shape]).tolist()
    starts = np.flatnonzero(sheets.starts_word).tolist()
    running = [tuple(s for s in text[start:stop] if s != -2) for start, stop in zip(starts, starts[1:])]
    words = Counter(running)
    numbers = {word: number for number, word in enumerate(words)}
    word_of = np.repeat([numbers[word] for word in running], np.diff(starts))
    uses = Counter(text)
    whole = [word for word in words if word and -1 not in word]
    whole.sort(key=lambda word: -min(uses[symbol] for symbol in word))
    return Cipher(symbol_of, int(max(symbol_of.max() + 1, 1)), {word: words[word] for word in whole}, word_of, tails)


def runs_the_other_way(cipher: Cipher, lexicon: Lexicon) -> bool:
    """Whether the words make sense backwards, and more so than as they stand."""
    turned = {word[::-1]: count for word, count in cipher.words.items()}
    ahead, back = (Cryptogram(words, cipher.symbols, lexicon).best(4).gain for words in (cipher.words, turned))
    return back > max(ahead, _SOLVED)


def find_foothold(
    cipher: Cipher, sheets: Sheets, shapes: Shapes, signs: Signs, fonts: Specimens, given: np.ndarray
) -> Foothold:
    """Solve the cryptogram from nothing, from the fonts' opinion, and from `given[shape, sign]`; keep the best."""
    puzzle = Cryptogram(cipher.words, cipher.symbols, signs.spelling.lexicon)
    spells = np.array([[fold(text) == letter for letter in puzzle.letters] for text in signs.texts], np.float32)
    members = (cipher.symbol_of == np.arange(cipher.symbols)[:, None]).astype(np.float32)
    keys = [puzzle.solve(members @ given @ spells + 0.01)] if given.any() else []
    seen = np.zeros_like(given)
    if len(fonts.signs):
        seen = likeness(shapes.vectors, fonts, len(signs.texts))
        opinion = (seen + 1e-9) / (seen + 1e-9).sum(axis=1, keepdims=True) * sheets.uses[:, None]
        keys.append(puzzle.solve(np.sqrt(members @ opinion @ spells + 1e-3)))
    keys.append(puzzle.best(2 if any(key.gain > 2 * _SOLVED for key in keys) else 8))
    key = max(keys, key=lambda key: key.gain)
    inside = cipher.symbol_of >= 0
    named = np.array([bare(fold(text) or " ") for text in signs.texts])[seen.argmax(axis=1)]
    solved = np.array([bare(letter) for letter in key.letters])[key.counts.argmax(axis=1)][cipher.symbol_of.clip(0)]
    agreement = (named == solved) @ (sheets.uses * inside) / max(sheets.uses @ inside, 1)
    familiar = (seen.max(axis=1) > 300) @ sheets.uses / sheets.uses.sum()
    fonts_help = bool(agreement > _AGREEING) or bool(key.gain < _SOLVED and familiar > 0.8)
    if (fonts_help and key.gain < _SOLVED) or agreement > _PLAIN:
        return Foothold(np.zeros_like(given), fonts_help)
    # A letter of the key may be a capital or a long s: the shape's height and look share it out among those.
    forms = fit_of_place(signs, shapes.boxes) * np.where(signs.kinds == CAPITAL, 0.05, 1.0) + fonts_help * seen
    letters = (key.counts / (key.counts.sum(axis=1, keepdims=True) + 1))[cipher.symbol_of.clip(0)] * inside[:, None]
    guesses = forms * ((letters / (forms @ spells + 1e-12)) @ spells.T)
    if fonts_help:  # the key takes digits and rare capitals for whatever letters suit it
        guesses *= np.minimum(30 * (seen + 3) / (seen.max(axis=1, keepdims=True) + 3), 1)
    return Foothold(guesses.astype(np.float32), fonts_help)
