"""The page that a book is set on anew: its size as users write it, and its margins. Lengths are in points."""

import math
import re
from dataclasses import dataclass

from docenc.errors import UsageError

SAFETY = 36.0
"""Print-on-demand services want this much between any ink and the trim, page numbers included."""
LEAST_DPI = 300
"""And pictures of this resolution."""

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
_SHORTEST_LINE = 6  # ems
_SHALLOWEST_TEXT = 6  # ems
_PAPERS = {"white": "0.002252in", "cream": "0.0025in", "colour": "0.002347in", "color": "0.002347in"}
"""The thickness of a page, which is half a leaf, in Amazon's papers."""
_THICKNESSES = 0.05, 1.0

_GUTTERS = ((150, 27.0, 9.0), (300, 36.0, 13.5), (500, 45.0, 18.0), (700, 54.0, 27.0), (math.inf, 63.0, 36.0))
"""Up to so many pages: the inner margin that printers ask for, and what is added to the outer one to make it."""
_OVERHANG = 0.3  # ems by which ink may stand out of its line
_GAP = 1.1  # ems between the text and the running head or the page's number
_FURNITURE = 1.0  # ems that those are high
_NOTE_GAP = 0.8  # ems between the text and a marginal note
_NOTE_WIDTH = 0.17  # of the page's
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
    safety: float
    """The border that has no ink."""

    @property
    def gap(self) -> float:
        """Between the text and the running head or the page's number."""
        return _GAP * self.size

    @property
    def note_width(self) -> float:
        """What the outer margin leaves for a note, in ems."""
        return (self.outer - self.safety) / self.size - _NOTE_GAP - _OVERHANG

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
    safety = min(SAFETY, width / 8, height / 12)  # it is less only under 4 by 6 inches, which no printer takes
    side = max(0.105 * width, (width - _LONGEST_LINE * em) / 2, safety + _OVERHANG * em)
    furniture = safety + (_GAP + _FURNITURE) * em
    top, bottom = max(0.09 * height, furniture), max(0.1 * height, furniture)
    pages = area * em**2 / max((width - 2 * side) * (height - top - bottom), 1)
    gutter = next(gutter for most, _, gutter in _GUTTERS if pages <= most)
    outer = max(side, safety + _NOTE_WIDTH * width) if marginal_notes else side
    paper = Trim(width, height, em, side + gutter, outer, top, bottom, safety)
    if not area and (paper.measure < _SHORTEST_LINE or paper.depth < _SHALLOWEST_TEXT):
        raise UsageError(f"type of {em:g}pt is too large for a page of {page}")
    return paper


def least_gutter(pages: int) -> float:
    """The inner margin that printers ask of a book this thick."""
    return next(least for most, least, _ in _GUTTERS if pages <= most)


def paper_thickness(paper: str) -> float:
    """Of one page, from a paper's name or a length.

    >>> round(300 * paper_thickness("cream") / 72, 3)
    0.75
    """
    text = paper.strip().lower() or "cream"
    match = re.fullmatch(_LENGTH, _PAPERS.get(text, text))
    if not match or not match[2] or not _THICKNESSES[0] <= (points := _points(match[1], match[2])) <= _THICKNESSES[1]:
        raise UsageError(f"{paper!r} is not a paper; write white, cream, colour, or a page's thickness, such as 0.06mm")
    return points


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
