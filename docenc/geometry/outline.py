"""A glyph's shape: SVG path data that draws itself onto any fontTools pen.

>>> Outline("m0 0h8v4h-8z").bounds
(0, 0, 8, 4)
"""

import re
from collections.abc import Sequence
from typing import Any

Bounds = tuple[float, float, float, float]

_MOVE = re.compile(r"m(-?\d+) ?(-?\d+)")


class Outline:
    """Closed contours in font units, y up from the baseline, filled by the non-zero rule.

    `path` has only relative commands with integers. `bounds` may be given by a caller who knows them already.
    """

    __slots__ = ("_bounds", "path")

    def __init__(self, path: str, bounds: Bounds | None = None) -> None:
        self.path = path
        self._bounds = bounds

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Outline) and self.path == other.path

    def __hash__(self) -> int:
        return hash(self.path)

    def __repr__(self) -> str:
        return f"Outline({self.path!r})"

    def draw(self, pen: Any) -> None:
        """Call the pen's moveTo, lineTo, qCurveTo, curveTo and closePath."""
        from fontTools.svgLib.path import parse_path

        parse_path(self.path, pen)

    @property
    def bounds(self) -> Bounds:
        """Left, bottom, right and top of the ink."""
        if self._bounds is None:
            from fontTools.pens.boundsPen import BoundsPen

            pen = BoundsPen(None)
            self.draw(pen)
            left, bottom, right, top = (round(value) for value in pen.bounds or (0, 0, 0, 0))
            self._bounds = left, bottom, right, top
        return self._bounds

    def moved(self, dx: int, dy: int) -> "Outline":
        """The same shape, `dx` units to the right and `dy` units higher."""
        start = _MOVE.match(self.path)
        if start is None:
            return self
        x, y = int(start[1]) + dx, int(start[2]) + dy
        box = self._bounds and (self._bounds[0] + dx, self._bounds[1] + dy, self._bounds[2] + dx, self._bounds[3] + dy)
        return Outline(f"m{x}{' ' * (y >= 0)}{y}{self.path[start.end() :]}", box)

    def anchored(self) -> "Outline":
        """The same shape, beginning at the origin. Outlines that differ only by their places give equal ones."""
        start = _MOVE.match(self.path)
        return self.moved(-int(start[1]), -int(start[2])) if start else self


def overlaid(outlines: Sequence[Outline]) -> Outline:
    """One or more outlines, whose contours are all closed, as one. Each keeps its path but for the first move.

    >>> overlaid([Outline("m1 1h2v2zm4 0h2v2z"), Outline("m9 1h2v2z")])
    Outline('m1 1h2v2zm4 0h2v2zm4 0h2v2z')
    """
    paths, x, y = [], 0, 0
    for outline in outlines:
        paths.append(outline.moved(-x, -y).path)
        for across, up in _MOVE.findall(paths[-1]):
            x, y = x + int(across), y + int(up)
    lefts, bottoms, rights, tops = zip(*(outline.bounds for outline in outlines))
    return Outline("".join(paths), (min(lefts), min(bottoms), max(rights), max(tops)))
