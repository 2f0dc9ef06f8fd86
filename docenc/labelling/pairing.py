"""A page as the recogniser reads it, beside its given text. Each corrects the other."""

from dataclasses import replace

import numpy as np

from docenc.document.model import ReadingSource
from docenc.reading.recogniser.alignment import Marks, align
from docenc.reading.recogniser.placed import Letter, Spelling, divide, spell
from docenc.reading.recogniser.reader import Reader
from docenc.reading.recogniser.typed import HYPHEN, JOINED, Typed

_UNTYPED = 0.2
OVERRULES = {"transcript": 0.9, "ocr": 0.8}
"""The confidence with which the recogniser, though taught by this very text, shows it to have a slip."""
_AGREED, _ON_TRUST = 0.99, 0.8


class Pairing:
    def __init__(self, reader: Reader, page: int, typed: Typed, widths: np.ndarray) -> None:
        read = [reader.read(line) for line in reader.book.pages[page].lines()]
        self._strips = [spelling.strip for spelling, _ in read]
        self._letters = [letter for spelling, _ in read for letter in spelling.letters]
        self._marks = Marks(
            np.repeat(np.arange(len(read)), [len(spelling.letters) for spelling, _ in read]),
            np.array([letter.left for letter in self._letters]),
            np.array([letter.right for letter in self._letters]),
            np.array([0.9 if letter.spaced else 0.03 for letter in self._letters]),
            -np.log(0.1 + 12 * np.concatenate([chances for _, chances in read])),
        )
        self._text = np.array([reader.signs.numbers[sign] for sign in typed.signs])
        self._before, self._widths = typed.before, widths
        self._steps = align(self._marks, self._text, typed.before, widths, _UNTYPED)

    @property
    def agreement(self) -> float:
        """The share of the text that the recogniser reads at its place."""
        steps = self._steps.tolist()
        same = {first for mark, a, first, b in steps if a == b == 1 and self._letters[mark].sign == self._text[first]}
        return len(same) / len(self._text)

    def as_typed(self) -> list[Spelling]:
        """The text at its places, to learn from."""
        return spell(self._strips, self._marks, self._steps, self._text, self._before, self._widths)

    def corrected(self, source: ReadingSource) -> list[Spelling]:
        """The text, but for its slips and for what it leaves out, where the recogniser's letters stand."""
        sure, taken = OVERRULES[source], [[letter] for letter in self._letters]
        for mark, size, first, count in self._steps.tolist():
            read, signs = self._letters[mark : mark + size], self._text[first : first + count]
            if not size:
                continue
            doubtful = min(letter.confidence for letter in read) < sure
            if count < 0:
                taken[mark] = [replace(read[0], sign=HYPHEN, spaced=False)]
            elif not count:
                taken[mark] = [] if doubtful else read
            elif (same := [letter.sign for letter in read] == signs.tolist()) or doubtful:
                letters = divide(read[0].left, read[-1].right, signs, self._before[first:], self._widths)
                taken[mark : mark + size] = [[] for _ in read]
                taken[mark] = [replace(letter, confidence=_AGREED if same else _ON_TRUST) for letter in letters]
            else:
                taken[mark] = [replace(read[0], spaced=bool(self._before[first] != JOINED))]
        lines: list[list[Letter]] = [[] for _ in self._strips]
        for line, letters in zip(self._marks.line, taken):
            lines[line] += letters
        return [Spelling(strip, letters) for strip, letters in zip(self._strips, lines)]


def usual_widths(spellings: list[Spelling], earlier: np.ndarray) -> np.ndarray:
    """Each sign's median width. The earlier estimate counts as one more letter."""
    widths = [[width] for width in earlier]
    for letter in (letter for spelling in spellings for letter in spelling.letters if letter.typed):
        widths[letter.sign].append(letter.right - letter.left)
    return np.array([np.median(seen) for seen in widths])
