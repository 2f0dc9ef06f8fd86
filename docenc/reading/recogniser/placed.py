"""Letters at their places in a strip: what the recogniser learns from, and what it gives back."""

from dataclasses import dataclass, replace

import numpy as np

from docenc.letters.strips import Strip
from docenc.reading.recogniser.alignment import Marks
from docenc.reading.recogniser.typed import HYPHEN, JOINED

UNKNOWN = -1
"""The sign of ink that nothing is known about."""


@dataclass(slots=True)
class Letter:
    sign: int
    left: float
    right: float
    spaced: bool
    """A space stands before it."""
    confidence: float = 1.0
    typed: bool = False
    known: int = 0
    """The length of the lexicon's word in which it stands; 0 if that is unknown, and -1 if it is no letter."""
    look: float = 1.0
    """The optical model's own chance of the sign."""


@dataclass(slots=True)
class SpeltLine:
    """A strip's letters, in order."""

    strip: Strip
    letters: list[Letter]

    def stretched(self, stretch: float) -> "SpeltLine":
        if stretch == self.strip.stretch:
            return self
        factor = stretch / self.strip.stretch
        letters = [replace(letter, left=letter.left * factor, right=letter.right * factor) for letter in self.letters]
        return SpeltLine(self.strip.stretched(stretch), letters)

    def table(self) -> np.ndarray:
        """A row for each letter: sign, left, right, spaced and confidence."""
        rows = [(letter.sign, letter.left, letter.right, letter.spaced, letter.confidence) for letter in self.letters]
        return np.array(rows, float).reshape(-1, 5)


def spell(
    strips: list[Strip], marks: Marks, steps: np.ndarray, signs: np.ndarray, before: np.ndarray, widths: np.ndarray
) -> list[SpeltLine]:
    """The typed letters of each line of an aligned page."""
    spellings = [SpeltLine(strip, []) for strip in strips]
    for mark, size, first, count in steps.tolist():
        if not size:
            continue
        letters = spellings[marks.line[mark]].letters
        left, right = marks.left[mark : mark + size].min(), marks.right[mark : mark + size].max()
        if count > 0:
            letters += divide(left, right, signs[first : first + count], before[first:], widths)
        else:
            letters.append(Letter(HYPHEN if count else UNKNOWN, left, right, False))
    return spellings


def divide(left: float, right: float, signs: np.ndarray, before: np.ndarray, widths: np.ndarray) -> list[Letter]:
    """Typed signs that share a stretch of a line, by their usual widths."""
    shares = np.concatenate([[0], np.cumsum(widths[signs])])
    cuts = (left + (right - left) * shares / shares[-1]).tolist()
    return [
        Letter(sign, start, end, bool(gap != JOINED), typed=True)
        for sign, gap, start, end in zip(signs.tolist(), before, cuts, cuts[1:])
    ]
