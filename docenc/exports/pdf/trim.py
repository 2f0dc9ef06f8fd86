"""The page that a book is set on anew: its size as users write it, and its margins. Lengths are in points."""

import re
from dataclasses import dataclass

from docenc.errors import UsageError

_POINTS = {"pt": 1.0, "in": 72.0, "mm": 72 / 25.4, "cm": 72 / 2.54}
_NAMED = {
    "a4": "210x297mm",
    "a5": "148x210mm",
    "a6": "105x148mm",
    "b5": "176x250mm",
    "letter": "8.5x11in",
    "trade": "6x9in",
}
_LENGTH = r"(\d+(?:[.,]\d*)?|\.\d+)\s*(pt|in|mm|cm)?"
_SIDES = 2 * 72, 50 * 72
_SIZES = 4, 96
_SHORTEST_LINE, _FEWEST_LINES = 6, 5  # in ems, and lines to a page

# The more pages, the more of each is lost in the binding: what print-on-demand services ask for, with room to spare.
_GUTTERS = ((150, 9.0), (300, 13.5), (500, 18.0), (700, 27.0))
_THICKEST_GUTTER = 36.0
_LONGEST_LINE = 34  # ems; on a wider page the margins grow, as a longer line is hard to read


@dataclass(frozen=True, slots=True)
class Trim:
    width: float
    height: float
    size: float
    """The em."""
    inner: float
    outer: float
    top: float
    bottom: float

    @property
    def measure(self) -> float:
        """The length of a line, in ems."""
        return (self.width - self.inner - self.outer) / self.size

    @property
    def depth(self) -> float:
        """The height of the text, in ems."""
        return (self.height - self.top - self.bottom) / self.size


def plan_paper(page: str, size: str | float, area: float = 0.0, marginal_notes: bool = False) -> Trim:
    """Margins for a page such as "6x9in" and type such as "14pt". `area` is the whole text's, in square ems."""
    width, height = _page_size(page)
    em = _type_size(size)
    side = max(0.105 * width, (width - _LONGEST_LINE * em) / 2)
    top, bottom = max(0.09 * height, 2.6 * em), max(0.1 * height, 2.6 * em)
    pages = area * em**2 / max((width - 2 * side) * (height - top - bottom), 1)
    gutter = next((gutter for most, gutter in _GUTTERS if pages <= most), _THICKEST_GUTTER)
    paper = Trim(width, height, em, side + gutter, max(side, 0.23 * width) if marginal_notes else side, top, bottom)
    if not area and (paper.measure < _SHORTEST_LINE or paper.depth < 1.2 * _FEWEST_LINES):
        raise UsageError(f"type of {em:g}pt is too large for a page of {page}")
    return paper


def _points(value: str, unit: str) -> float:
    return float(value.replace(",", ".")) * _POINTS[unit]


def _page_size(page: str) -> tuple[float, float]:
    text = page.strip().lower()
    match = re.fullmatch(rf"{_LENGTH}\s*[x×]\s*{_LENGTH}", _NAMED.get(text, text))
    if not match or not match[4]:
        raise UsageError(f"{page!r} is not a page size; write one like 6x9in or 148x210mm, or {', '.join(_NAMED)}")
    sides = _points(match[1], match[2] or match[4]), _points(match[3], match[4])
    if not all(_SIDES[0] <= side <= _SIDES[1] for side in sides):
        raise UsageError(f"a page of {page} cannot be set; its sides must measure 2 to 50 inches")
    return sides


def _type_size(size: str | float) -> float:
    match = re.fullmatch(_LENGTH, str(size).strip().lower())
    if not match or not _SIZES[0] <= (points := _points(match[1], match[2] or "pt")) <= _SIZES[1]:
        raise UsageError(f"{size!r} is not a type size; write one like 14pt, from {_SIZES[0]} to {_SIZES[1]}")
    return points
