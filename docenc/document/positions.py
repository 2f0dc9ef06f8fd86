"""Glyph positions as small corrections to where the font's advances would put them, one character each.

>>> spell([0, 1, -2, 40])
'.aB(40)'
"""

import re
from collections.abc import Sequence

_LETTERS = {0: "."} | {n: chr(96 + n) for n in range(1, 27)} | {-n: chr(64 + n) for n in range(1, 27)}
_NUMBERS = {letter: number for number, letter in _LETTERS.items()}
_TOKEN = re.compile(r"\((-?\d+)\)|(.)")


def spell(corrections: Sequence[int]) -> str:
    """Zeros at the end are left out."""
    return "".join([_LETTERS.get(n) or f"({n})" for n in corrections]).rstrip(".")


def unspell(text: str, count: int) -> list[int]:
    corrections = [_NUMBERS[letter] if letter else int(number) for number, letter in _TOKEN.findall(text)]
    if len(corrections) > count:
        raise ValueError("it has more corrections than glyphs")
    return corrections + [0] * (count - len(corrections))


def steps(advances: Sequence[int], direction: str) -> list[int]:
    """How far the pen moves from each glyph's origin to the next one's, given the glyphs' advances."""
    return list(advances[:-1]) if direction == "ltr" else [-advance for advance in advances[1:]]
