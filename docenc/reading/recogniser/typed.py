"""Typed text as a row of signs. A sign is what a reader takes for one letter: a character with its combining marks."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import regex

from docenc.document.bidi import reordered
from docenc.document.model import Direction
from docenc.document.text import HYPHENS

SPACE, HYPHEN = 0, 1
"""Every `Charset` has these."""
JOINED, AFTER_SPACE, AFTER_BREAK = range(3)

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\xad\x7f-\x9f]")


def _as_printed(text: str, direction: Direction) -> str:
    """In the order of the glyphs: in a right-to-left book, numbers and runs of Latin words turn round."""
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    if direction == "ltr":
        return text
    clusters = regex.findall(r"\X", text)
    return "".join(clusters[index] for index in reordered(clusters))


def split_signs(word: str, direction: Direction) -> list[str]:
    """A word's signs in the order of its glyphs."""
    return list(regex.findall(r"\X", _as_printed("".join(word.split()), direction)))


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
            words = (regex.findall(r"\X", word) for word in _as_printed(line, direction).split())
            for place, word in enumerate(words):
                signs += word
                before += [AFTER_SPACE if place else AFTER_BREAK] + [JOINED] * (len(word) - 1)
        return cls(signs, np.array([*before, AFTER_BREAK], np.int8))

    def running(self) -> list[str]:
        """The signs with spaces between words. A word split by a hyphen at a line end is whole again."""
        row: list[str] = []
        for sign, before in zip(self.signs, self.before):
            if before == AFTER_BREAK and row and row[-1] in HYPHENS:
                row.pop()
            elif before != JOINED:
                row.append(" ")
            row.append(sign)
        return row
