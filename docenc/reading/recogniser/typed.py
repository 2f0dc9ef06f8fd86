"""Typed text as a row of signs. A sign is what a reader takes for one letter (see `language.parts`)."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from docenc.document.bidi import reordered
from docenc.document.model import Direction
from docenc.document.text import HYPHENS
from docenc.language.parts import is_mark, printed_parts, spelling, syllables

SPACE, HYPHEN = 0, 1
"""Every `Charset` has these."""
JOINED, AFTER_SPACE, AFTER_BREAK = range(3)

_STRAY_PARTS = 3
"""So many may come from a quoted word or a slip."""
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\xad\x7f-\x9f]")


def _in_other_order(signs: list[str], direction: Direction) -> list[str]:
    """In a right-to-left book, numbers and runs of Latin words turn round. Marks stay behind their letters."""
    if direction == "ltr":
        return signs
    return [signs[index] for index in reordered(["" if is_mark(sign) else sign for sign in signs])]


def _printed_words(text: str, direction: Direction) -> list[list[str]]:
    """The signs of a line's words, all in the order of the glyphs."""
    row = [sign for word in _INVISIBLE.sub("", text).split() for sign in (" ", *printed_parts(word))]
    return [list(word) for blank, word in groupby(_in_other_order(row, direction), " ".__eq__) if not blank]


def split_signs(word: str, direction: Direction) -> list[str]:
    """A word's signs in the order of its glyphs."""
    return [sign for signs in _printed_words("".join(word.split()), direction) for sign in signs]


def join_signs(signs: list[str], direction: Direction) -> str:
    """The reverse of `split_signs`: the text of some signs, in typing order."""
    return "".join(text for _, text in syllables(_in_other_order(signs, direction)))


class Charset:
    """The signs that can be read, each known by a number."""

    def __init__(self, signs: Iterable[str]) -> None:
        self.texts = list(dict.fromkeys([" ", "-", *signs]))
        self.numbers = {text: number for number, text in enumerate(self.texts)}
        self._spelt: dict[str, list[int] | None] = {}

    def spell(self, text: str, direction: Direction) -> list[int] | None:
        """The signs of a glyph's text, or None if one of them is not in the set."""
        if text not in self._spelt:
            signs = split_signs(text, direction)
            self._spelt[text] = [self.numbers[sign] for sign in signs] if set(signs) <= self.numbers.keys() else None
        return self._spelt[text]

    @property
    def has_parts(self) -> bool:
        """Whether some signs are joined to the next or stacked on another, and so have no edges of their own."""
        return sum(is_mark(text) or spelling(text) != text for text in self.texts) > _STRAY_PARTS

    def __len__(self) -> int:
        return len(self.texts)


@dataclass(slots=True)
class Typed:
    """A page's signs, without spaces."""

    signs: list[str]
    before: np.ndarray
    """For each sign and for the end: JOINED, AFTER_SPACE or AFTER_BREAK."""

    @classmethod
    def parse(cls, text: str, direction: Direction) -> "Typed":
        signs: list[str] = []
        before: list[int] = []
        for line in text.replace("\xad\n", "-\n").splitlines():
            for place, word in enumerate(_printed_words(line, direction)):
                signs += word
                before += [AFTER_SPACE if place else AFTER_BREAK] + [JOINED] * (len(word) - 1)
        return cls(signs, np.array([*before, AFTER_BREAK], np.int8))

    def running(self) -> list[str]:
        """The syllables with spaces between words. A word split by a hyphen at a line end is whole again."""
        row: list[str] = []
        for sign, before in zip(self.signs, self.before):
            if before == AFTER_BREAK and row and row[-1] in HYPHENS:
                row.pop()
            elif before != JOINED:
                row.append(" ")
            row.append(sign)
        return [text for _, text in syllables(row)]
