"""Where reading starts: the commonest shapes solved as a cryptogram, and a verdict on whether ordinary fonts help."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from docenc.language.lexicon import Lexicon, fold
from docenc.reading.cryptogram.excerpt import Excerpt
from docenc.reading.cryptogram.lattice import ArcShapes
from docenc.reading.cryptogram.likeness import RECOGNISED, Specimens, likeness
from docenc.reading.cryptogram.patterns import Cryptogram
from docenc.reading.cryptogram.signs import CAPITAL, Signs, bare
from docenc.reading.cryptogram.typefaces import fit_of_place

_MOST_SYMBOLS = 160
_COMMON = 0.005
"""A shape with this share of the glyphs is too common for dirt."""
_SOLVED = 0.3
"""The gain, in nats a symbol, above which a key is more than chance."""
_AS_LIKE = 0.1
"""Fonts agree with the key if its letter has this share of the best likeness: o, 0 and the Cyrillic о are alike."""
_AGREEING = 0.33
"""Fonts help if they name this share of the letters as the key does."""
_PLAIN = 0.85
"""If they name this share, no key is needed."""


@dataclass(frozen=True, slots=True)
class Cipher:
    """A book's words with each letter as one symbol, and without what is too small for a letter."""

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
    cipher: Cipher
    small_letters: np.ndarray
    """The shapes that are letters though they have the size of marks."""


def _tails(text: np.ndarray, starts_word: np.ndarray) -> np.ndarray:
    """Where a symbol follows another, and neither is met without the other."""
    size = text.max() + 3
    uses = np.bincount(text + 2, minlength=size)
    before, pair = np.roll(text, 1), (np.roll(text, 1) + 2) * size + text + 2
    kind = np.unique(pair, return_inverse=True)[1]
    together = np.bincount(kind, ~starts_word)[kind]
    inseparable = together >= np.maximum(0.9 * np.maximum(uses[before + 2], uses[text + 2]), 8)
    return inseparable & ~starts_word & (text >= 0) & (before >= 0) & (text != before)


def cipher_of(excerpt: Excerpt, shapes: ArcShapes, letter_of: np.ndarray, also: np.ndarray | None = None) -> Cipher:
    """`letter_of` gives each shape's letter. The shapes in `also` are symbols whatever their size."""
    top, bottom, _ = shapes.boxes.T
    large = (top > 0.7) & (bottom < 0.6)
    if also is not None:
        large[also] = True
    counts = np.bincount(letter_of, excerpt.uses * large)
    rank = np.argsort(np.argsort(-counts, kind="stable"))[letter_of]
    symbol_of = np.where(large, np.where(rank < _MOST_SYMBOLS, rank, -1), -2)
    tails = _tails(symbol_of[excerpt.shape], excerpt.starts_word[:-1])
    tails |= _tails(excerpt.shape, excerpt.starts_word[:-1])
    text = np.where(tails, -2, symbol_of[excerpt.shape]).tolist()
    starts = np.flatnonzero(excerpt.starts_word).tolist()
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


def _inside_words(cipher: Cipher, excerpt: Excerpt) -> np.ndarray:
    """The shapes that are too small for letters, but common, and mostly followed by more of their word."""
    inner = np.bincount(excerpt.shape, ~excerpt.starts_word[1:]) / excerpt.uses
    return np.flatnonzero((cipher.symbol_of == -2) & (inner > 0.5) & (excerpt.uses > _COMMON * len(excerpt.glyphs)))


def find_foothold(
    cipher: Cipher, excerpt: Excerpt, shapes: ArcShapes, signs: Signs, fonts: Specimens, given: np.ndarray
) -> Foothold:
    """Solve the cryptogram from nothing, from the fonts' opinion, and from `given[shape, sign]`; keep the best."""
    puzzle = Cryptogram(cipher.words, cipher.symbols, signs.spelling.lexicon)
    spells = np.array([[fold(text) == letter for letter in puzzle.letters] for text in signs.texts], np.float32)
    members = (cipher.symbol_of == np.arange(cipher.symbols)[:, None]).astype(np.float32)
    keys = [puzzle.solve(members @ given @ spells + 0.01)] if given.any() else []
    seen = np.zeros_like(given)
    if len(fonts.signs):
        seen = likeness(shapes.vectors, fonts, len(signs.texts))
        opinion = (seen + 1e-9) / (seen + 1e-9).sum(axis=1, keepdims=True) * excerpt.uses[:, None]
        keys.append(puzzle.solve(np.sqrt(members @ opinion @ spells + 1e-3)))
    keys.append(puzzle.best(2 if any(key.gain > 2 * _SOLVED for key in keys) else 8))
    key = max(keys, key=lambda key: key.gain)
    inside = cipher.symbol_of >= 0
    named = np.array([bare(spelt or " ") for spelt in signs.spelt])
    solved = np.array([bare(letter) for letter in key.letters])[key.counts.argmax(axis=1)][cipher.symbol_of.clip(0)]
    agrees = (seen * (named == solved[:, None])).max(axis=1) > _AS_LIKE * seen.max(axis=1)
    agreement = agrees @ (excerpt.uses * inside) / max(excerpt.uses @ inside, 1)
    familiar = (seen.max(axis=1) > RECOGNISED) @ excerpt.uses / excerpt.uses.sum()
    fonts_help = bool(agreement > _AGREEING) or bool(key.gain < _SOLVED and familiar > 0.8)
    small = np.zeros(0, int)
    if (fonts_help and key.gain < _SOLVED) or agreement > _PLAIN:
        return Foothold(np.zeros_like(given), fonts_help, cipher, small)
    if not fonts_help and len(doubtful := _inside_words(cipher, excerpt)):  # in a strange script, size misleads too
        fuller = cipher_of(excerpt, shapes, np.arange(len(shapes)), doubtful)
        other = Cryptogram(fuller.words, fuller.symbols, signs.spelling.lexicon).best(8)
        if other.gain > key.gain:
            key, cipher, small, inside = other, fuller, doubtful, fuller.symbol_of >= 0
            shapes = shapes.as_letters(small)
    # A letter of the key may be a capital or a long s: the shape's height and look share it out among those.
    forms = fit_of_place(signs, shapes.boxes) * np.where(signs.kinds == CAPITAL, 0.05, 1.0) + fonts_help * seen
    letters = (key.counts / (key.counts.sum(axis=1, keepdims=True) + 1))[cipher.symbol_of.clip(0)] * inside[:, None]
    guesses = forms * ((letters / (forms @ spells + 1e-12)) @ spells.T)
    if fonts_help:  # the key takes digits and rare capitals for whatever letters suit it
        guesses *= np.minimum(30 * (seen + 3) / (seen.max(axis=1, keepdims=True) + 3), 1)
    return Foothold(guesses.astype(np.float32), fonts_help, cipher, small)
