"""Spellings that a user declares to be the same in a search, such as *bh* and *ḃ*."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

from docenc.errors import InputError
from docenc.runtime.textfiles import read_text

_BETWEEN = re.compile(r"[=\s]+")


def spellings_of(rule: str) -> list[str]:
    """The spellings in a rule, if it has two or more.

    >>> spellings_of("bh = ḃ"), spellings_of("bh")
    (['bh', 'ḃ'], [])
    """
    spellings = [spelling for spelling in _BETWEEN.split(rule) if spelling]
    return spellings if len(spellings) > 1 else []


def read_equivalents(path: Path) -> list[list[str]]:
    """A rule on each line, with = or spaces between its spellings. # begins a comment."""
    rules = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if rule := line.partition("#")[0].strip():
            if not (spellings := spellings_of(rule)):
                raise InputError(f"{path}: line {number} needs two spellings, as in `bh = ḃ`")
            rules.append(spellings)
    return rules


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text.lower())


def _weight(spelling: str) -> tuple[int, bool, str]:
    return sum(map(str.isalnum, spelling)), spelling.isascii(), spelling


class Equivalents:
    """Rewrites each spelling as the fullest of its kind, which keeps its meaning when accents are dropped.

    >>> Equivalents([["ḃ", "bh"], ["⁊", "agus"]]).spelt_out("Ḃean ⁊")
    'bhean agus'
    """

    def __init__(self, rules: Iterable[Sequence[str]]) -> None:
        kinds: list[set[str]] = []
        for rule in rules:
            kind = {_folded(spelling) for spelling in rule if spelling}
            related = [other for other in kinds if other & kind]
            kinds = [other for other in kinds if other not in related] + [kind.union(*related)]
        self._fullest = {spelling: max(kind, key=_weight) for kind in kinds for spelling in kind}
        longest_first = sorted(self._fullest, key=lambda spelling: (-len(spelling), spelling))
        self._pattern = re.compile("|".join(map(re.escape, longest_first)))

    def spelt_out(self, text: str) -> str:
        if not self._fullest:
            return text
        return self._pattern.sub(lambda match: self._fullest[match[0]], _folded(text))
