"""Between the order in which a right-to-left line is printed and that in which it is typed.

The levels are those of the Unicode Bidirectional Algorithm (UAX #9), as python-bidi resolves them. That algorithm
leads one way only. Here a stretch counts as running from the left only if it does so whichever end is read first, so
that one permutation leads both ways.
"""

import unicodedata
from collections.abc import Sequence
from itertools import groupby

from bidi import algorithm

_STAND_INS = {"L": "a", "R": "א", "AL": "א", "EN": "0", "AN": "0", "CS": ",", "ES": ","}
"""A character for each bidirectional class. Printers set every number alike, whatever its digits and separators."""
_NEUTRAL = "!"


def reordered(texts: Sequence[str | None]) -> list[int]:
    """The indices of a line's letters in the other order. None is an unread one; "" stays behind the one before it.

    >>> reordered(["ש", " ", "1", "", "9", "."])
    [0, 1, 4, 2, 3, 5]
    """
    starts = [index for index, text in enumerate(texts) if text != ""]
    row = "".join(_stand_in(texts[index]) for index in starts)
    if "a" not in row and "0" not in row:
        return list(range(len(texts)))
    levels = map(min, _levels(row), _levels(row[::-1])[::-1])
    letters = map(range, starts, [*starts[1:], len(texts)])
    order = list(range(starts[0]))
    for level, members in groupby(zip(levels, letters), lambda member: member[0]):
        run = [letter for _, letter in members]
        order += [index for letter in (run if level % 2 else run[::-1]) for index in letter]
    return order


def _stand_in(text: str | None) -> str:
    return _STAND_INS.get(unicodedata.bidirectional(text[0]), _NEUTRAL) if text else _NEUTRAL


def _levels(row: str) -> list[int]:
    storage = algorithm.get_empty_storage() | {"base_level": 1, "base_dir": "R"}
    algorithm.get_embedding_levels(row, storage)
    algorithm.explicit_embed_and_overrides(storage)
    algorithm.resolve_weak_types(storage)
    algorithm.resolve_neutral_types(storage, False)
    algorithm.resolve_implicit_levels(storage, False)
    return [char["level"] for char in storage["chars"]]
