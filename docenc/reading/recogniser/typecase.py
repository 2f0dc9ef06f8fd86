"""Sorts, as a printer would say: single letters to set new lines with, cut from the typed pages or from fonts."""

import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib import ft2font, get_data_path
from matplotlib.path import Path as Contours

from docenc.letters.strips import X_HEIGHT, body
from docenc.reading.recogniser.placed import UNKNOWN, SpeltLine

_FIT = 0.25 * X_HEIGHT
"""How far a letter's ends may lie from those of its glyphs, for it to be cut out."""
_MOST_SORTS = 40
_PUT_ON = {"\u0300": "`", "\u0301": "´", "\u0302": "ˆ", "\u0303": "˜", "\u0304": "¯", "\u0308": "¨"}
ROMAN = "STIXGeneral"


@dataclass(frozen=True, slots=True)
class PracticeSort:
    """Edges as in a strip, from x = 0 to `width`. A ligature has several signs, which end at `cuts`."""

    edges: np.ndarray
    signs: tuple[int, ...]
    cuts: tuple[float, ...]

    @property
    def width(self) -> float:
        return self.cuts[-1]

    @property
    def top(self) -> float:
        return float(-self.edges[:, 1].min())

    def scaled(self, across: float, up: float) -> "PracticeSort":
        return PracticeSort(self.edges * (across, up, across, up), self.signs, tuple(cut * across for cut in self.cuts))


def cut_sorts(spellings: list[SpeltLine]) -> dict[int, list[PracticeSort]]:
    """For each sign, some of its letters that are whole glyphs and touch no neighbour."""
    case: dict[int, list[PracticeSort]] = {}
    for spelling in spellings:
        strip = spelling.strip
        middles = strip.boxes[:, ::2].mean(1)
        for letter in spelling.letters:
            if letter.sign == UNKNOWN or len(case.get(letter.sign, ())) >= _MOST_SORTS:
                continue
            own = np.flatnonzero((middles >= letter.left) & (middles < letter.right))
            if len(own):
                left, right = strip.boxes[own, 0].min(), strip.boxes[own, 2].max()
                if max(abs(left - letter.left), abs(right - letter.right)) < _FIT + 0.1 * (right - left):
                    edges = np.concatenate([strip.edges[strip.starts[g] : strip.starts[g + 1]] for g in own])
                    sort = PracticeSort(edges - (left, 0, left, 0), (letter.sign,), (right - left,))
                    case.setdefault(letter.sign, []).append(sort)
    return case


@cache
def _font(name: str) -> ft2font.FT2Font:
    font = ft2font.FT2Font(str(Path(get_data_path(), "fonts", "ttf", f"{name}.ttf")))
    font.set_size(48, 72)
    return font


@cache
def _outline(name: str, character: str) -> np.ndarray | None:
    font = _font(name)
    if not font.get_char_index(ord(character)):
        return None
    font.load_char(ord(character), ft2font.LoadFlags.NO_HINTING)
    contours = [np.asarray(points) for points in Contours(*font.get_path()).to_polygons()]
    return np.concatenate([np.hstack([points[:-1], points[1:]]) for points in contours]) if contours else None


@cache
def font_sort(font: str, character: str, signs: tuple[int, ...]) -> PracticeSort | None:
    """A character of one of matplotlib's fonts, at the strips' x-height; None if the font lacks it."""
    edges, small = _outline(font, character) if len(character) == 1 else None, _outline(font, "x")
    if edges is None or small is None:
        return None
    edges = edges * (1, -1, 1, -1) * X_HEIGHT / small[:, 1].max()
    left, right = body(edges)
    return PracticeSort(edges - (left, 0, left, 0), signs, tuple(np.linspace(0, right - left, len(signs) + 1)[1:]))


def base_and_accent(text: str) -> tuple[str, PracticeSort] | None:
    """For a letter with one common accent: the bare letter, and the accent."""
    parts = unicodedata.normalize("NFD", text)
    accent = font_sort(ROMAN, _PUT_ON[parts[1]], (0,)) if len(parts) == 2 and parts[1] in _PUT_ON else None
    return (parts[0], accent) if accent and parts[0] not in "ij" else None


def accented(base: PracticeSort, accent: PracticeSort, sign: int, shift: float, gap: float) -> PracticeSort:
    x, y = (base.width - accent.width) / 2 + shift, -base.top - gap - accent.edges[:, 1].max()
    return PracticeSort(np.concatenate([base.edges, accent.edges + (x, y, x, y)]), (sign,), base.cuts)
