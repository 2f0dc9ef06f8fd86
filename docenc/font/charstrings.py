"""Shapes as the two kinds of OpenType glyph: PostScript charstrings and TrueType contours."""

from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from fontTools.cffLib.specializer import commandsToProgram, specializeCommands
from fontTools.misc.psCharStrings import T2CharString, calcSubrBias
from fontTools.pens.basePen import BasePen
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib.tables._g_l_y_f import Glyph, GlyphComponent, GlyphCoordinates

from docenc.geometry.outline import Bounds, Outline

Point = tuple[float, float]

# A charstring may have 65,535 bytes, and a segment takes at most 19. Longer outlines are cut into subroutines.
_SEGMENTS_AT_ONCE = 3000
_MOST_POINTS = 32_000  # FreeType, and so most PDF viewers, will not draw a TrueType glyph with over 32,767
_CURVE_ERROR = 0.5  # font units between a cubic curve and the quadratic ones that stand for it


class Shape(NamedTuple):
    """A glyph: outlines, each moved right and up by so many font units."""

    parts: tuple[tuple[Outline, int, int], ...]
    advance: int

    @property
    def bounds(self) -> Bounds:
        boxes = [(o.bounds[0] + x, o.bounds[1] + y, o.bounds[2] + x, o.bounds[3] + y) for o, x, y in self.parts]
        lefts, bottoms, rights, tops = zip(*boxes or [(0, 0, 0, 0)])
        return min(lefts), min(bottoms), max(rights), max(tops)

    def draw(self, pen: Any) -> None:
        for outline, x, y in self.parts:
            outline.draw(TransformPen(pen, (1, 0, 0, 1, x, y)) if x or y else pen)


class _CommandPen(BasePen):
    """Collects charstring commands, with every point on the integer grid."""

    def __init__(self) -> None:
        super().__init__(None)
        self.commands: list[tuple[str, list[int]]] = []
        self._at = 0, 0

    def _add(self, operator: str, *points: Point) -> None:
        steps = []
        for point in points:
            x, y = round(point[0]), round(point[1])
            steps += [x - self._at[0], y - self._at[1]]
            self._at = x, y
        self.commands.append((operator, steps))

    def _moveTo(self, point: Point) -> None:
        self._add("rmoveto", point)

    def _lineTo(self, point: Point) -> None:
        self._add("rlineto", point)

    def _curveToOne(self, first: Point, second: Point, end: Point) -> None:
        self._add("rrcurveto", first, second, end)


def charstrings(shapes: list[Shape], advances: list[int]) -> tuple[list[T2CharString], list[T2CharString]]:
    """A charstring for each shape, and the global subroutines that the oversized ones call."""
    cut = []
    for shape in shapes:
        pen = _CommandPen()
        shape.draw(pen)
        starts = range(0, len(pen.commands), _SEGMENTS_AT_ONCE)
        slices = (pen.commands[start : start + _SEGMENTS_AT_ONCE] for start in starts)
        cut.append([commandsToProgram(specializeCommands(run, generalizeFirst=False, maxstack=46)) for run in slices])
    bias = calcSubrBias([run for runs in cut for run in runs[1:]])
    programs: list[T2CharString] = []
    subroutines: list[T2CharString] = []
    for runs, advance in zip(cut, advances):
        program = [advance, *(runs[0] if runs else [])]
        for run in runs[1:]:
            program += [len(subroutines) - bias, "callgsubr"]
            subroutines.append(T2CharString(program=[*run, "return"]))
        programs.append(T2CharString(program=[*program, "endchar"]))
    return programs, subroutines


def truetype_glyphs(shapes: list[Shape], names: list[str]) -> dict[str, Glyph]:
    """The first shape that is one outline alone holds its points, and the other shapes refer to that one."""
    holders: dict[Outline, tuple[str, int, int]] = {}
    for shape, name in zip(shapes, names):
        if len(shape.parts) == 1 and shape.parts[0][0].path:
            outline, x, y = shape.parts[0]
            holders.setdefault(outline, (name, x, y))
    made = {}
    for shape, name in zip(shapes, names):
        held = [holders[outline] for outline, _, _ in shape.parts if outline in holders]
        refers = held and len(held) == len(shape.parts) and held[0][0] != name
        made[name] = _composite(shape, held) if refers else _contours(shape)
    return made


def _composite(shape: Shape, holders: list[tuple[str, int, int]]) -> Glyph:
    glyph = Glyph()
    glyph.numberOfContours, glyph.components = -1, []
    for (_, x, y), (name, held_x, held_y) in zip(shape.parts, holders):
        component = GlyphComponent()
        component.glyphName, component.x, component.y, component.flags = name, x - held_x, y - held_y, 0
        glyph.components.append(component)
    return glyph


def _contours(shape: Shape) -> Glyph:
    pen = TTGlyphPen(None)
    shape.draw(Cu2QuPen(pen, _CURVE_ERROR))
    glyph = pen.glyph()
    if glyph.numberOfContours:
        _keep(glyph, ~_implied(glyph))
    if (count := len(glyph.coordinates)) > _MOST_POINTS:  # as intricate as a woodcut: thinned out, it is drawn at all
        step, lengths = -(-count // _MOST_POINTS), np.diff([-1, *glyph.endPtsOfContours])
        _keep(glyph, np.concatenate([np.arange(1, length + 1) % step == 0 for length in lengths]))
    return glyph


def _implied(glyph: Glyph) -> np.ndarray:
    """Which points lie on the curve midway between two control points. fontTools' own search is far slower."""
    points, off = np.reshape(glyph.coordinates.array, (-1, 2)), np.array(glyph.flags) == 0
    ends = np.array(glyph.endPtsOfContours)
    before, after = np.arange(len(off)) - 1, np.arange(len(off)) + 1
    after[ends] = np.append(0, ends[:-1] + 1)
    before[after[ends]] = ends
    return ~off & off[before] & off[after] & (points[before] + points[after] == 2 * points).all(axis=1)


def _keep(glyph: Glyph, kept: np.ndarray) -> None:
    ends = np.unique(np.cumsum(kept)[glyph.endPtsOfContours]) - 1
    glyph.coordinates = GlyphCoordinates(np.reshape(glyph.coordinates.array, (-1, 2))[kept].tolist())
    glyph.flags = bytearray(compress(glyph.flags, kept.tolist()))
    glyph.endPtsOfContours = ends[ends >= 0].tolist()
    glyph.numberOfContours = len(glyph.endPtsOfContours)
