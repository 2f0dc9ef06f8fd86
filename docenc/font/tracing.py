"""A picture of a shape to its outline: potrace finds the polygon, and a spline is fitted to the picture from there."""

import cmath
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from docenc.font.fitting import fit
from docenc.font.pathdata import spell
from docenc.font.polygons import polygons
from docenc.geometry.filters import blurred, signed_clearance
from docenc.geometry.outline import Outline
from docenc.geometry.raster import extent, flatten
from docenc.runtime.compiled import compiled

UNITS = 4
"""Font units to a pixel of the scan."""
_PAD = 3
_INKED = 120  # of 255; under half, as averaging thins hairlines a little
# Ink or paper with less than `_THIN` of its like within `_AROUND` pixels is a hairline or a narrow gap. It covers
# little and tells letters apart, so it weighs more, and the more so the dearer the control points that could keep it.
_THIN = 0.47
_AROUND = 1.3
_EMPHASIS = 5.5  # the extra weight
_DEAR = 0.6  # the price from which it is given in full
_FEWEST_POINTS = 10  # a contour is worth at least so many control points, however small it is


@dataclass(frozen=True)
class Picture:
    """A shape to be traced."""

    ink: np.ndarray
    """uint8 (rows, columns): 255 is ink."""
    fineness: int = 1
    """Samples to a pixel of the scan."""
    origin: complex = 0j
    """The point x + yj of `ink` that becomes the outline's origin."""
    skew: float = 0.0
    """Radians by which the shape lies turned clockwise."""
    pinhole: float = 1.5
    """Square pixels of the scan: holes up to this are noise."""


@dataclass(frozen=True)
class Quality:
    """What an outline may cost."""

    grid: int
    """Font units between the places where a control point may stand."""
    price: float
    """Square pixels of misplaced ink that are worth one control point."""


def trace(picture: Picture, qualities: Iterable[Quality], native: bool | None = None) -> Iterator[Outline]:
    """A smooth outline for each quality in turn. `native` chooses the tracer; by default it is the faster installed."""
    grey, pixel = np.ascontiguousarray(picture.ink), float(picture.fineness)
    pad = _PAD * picture.fineness * (1 + 1j)
    contours = polygons(grey > _INKED, native)
    areas = [_area(contour) for contour in contours]
    way = 1 if sum(areas) > 0 else -1
    kept = [
        (contour[::way] + pad, abs(area) / pixel**2)
        for contour, area in zip(contours, areas)
        if not -picture.pinhole * pixel**2 <= area * way <= 0
    ]
    field, emphasis = np.zeros(0), -1.0
    for quality in qualities:
        if emphasis != (emphasis := _EMPHASIS * min(1.0, quality.price / _DEAR) ** 0.5):
            field = _field(grey, picture.fineness, emphasis)
        path, last = [], 0j
        for contour, area in kept:
            # A dot or the eye of an e must not fall through a grid that suits the rest of the letter.
            grid = min(quality.grid, 2 * max(1, int(math.sqrt(area) * UNITS / 4)))
            price = min(quality.price, area / _FEWEST_POINTS)
            step = cmath.rect(pixel * grid / UNITS, picture.skew)
            controls = fit(contour, field, step, picture.origin + pad, pixel, price).conj() * grid
            if _area(controls):  # a speck may shrink to nothing
                text, last = spell(controls, last, grid % 2 == 0, price * UNITS**2)
                path.append(text.tobytes())
        yield _with_bounds(b"".join(path).decode())


def trace_exactly(picture: Picture) -> Outline:
    """The pixels themselves, as a rectangle for each run of a row: the last resort for a shape that no spline fits."""
    turn = cmath.rect(UNITS / picture.fineness, -picture.skew)
    rows, columns = np.nonzero(np.diff(np.pad(picture.ink > 127, ((0, 0), (1, 1))), axis=1))
    path, last = [], 0j
    for row, left, right in zip(rows[::2], columns[::2], columns[1::2]):
        corners = np.array([left, right, right + 1j, left + 1j]) + 1j * row
        points = ((corners - picture.origin) * turn).conj().round()
        path.append(f"m{_numbers(points[:1] - last)}l{_numbers(np.diff(points))}z")
        last = points[0]
    return _with_bounds("".join(path))


@compiled
def _field(grey: np.ndarray, fineness: int, emphasis: float) -> np.ndarray:
    """The picture, padded, as `fit` takes it."""
    pad = _PAD * fineness
    height, width, far = grey.shape[0] + 2 * pad, grey.shape[1] + 2 * pad, (2 * pad + 1) ** 2
    shades, paper = np.zeros(height * width, np.float32), np.empty(height * width, np.int16)
    paper.fill(far)
    for row in range(grey.shape[0]):
        for column in range(grey.shape[1]):
            at = (row + pad) * width + column + pad
            shades[at], paper[at] = grey[row, column] / 255, far * (grey[row, column] <= _INKED)
    around = blurred(shades, width, _AROUND * fineness)
    squared, field = signed_clearance(paper, width, 2 * pad), np.empty((height, width, 3), np.float32)
    for row in range(height):
        total = 0.0
        for column in range(width):
            at = row * width + column
            side, like = (-1, around[at]) if squared[at] > 0 else (1, 1 - around[at])
            edge = 0.47 - shades[at] + side * (math.sqrt(abs(squared[at])) - 1) / fineness
            cost = edge + side * emphasis * max(0.0, _THIN - like)
            field[row, column, 0], field[row, column, 1], field[row, column, 2] = cost, total + cost / 2, edge
            total += cost
    return field


@compiled
def _area(contour: np.ndarray) -> float:
    total = 0.0
    for at in range(len(contour)):
        total += (contour[at - 1].conjugate() * contour[at]).imag
    return total / 2


def _numbers(points: np.ndarray) -> str:
    return " ".join(map(str, np.ascontiguousarray(points).view(float).astype(int).tolist())).replace(" -", "-")


def _with_bounds(path: str) -> Outline:
    left, bottom, right, top = extent(flatten(Outline(path))) if path else (0, 0, 0, 0)
    return Outline(path, (round(left), round(bottom), round(right), round(top)))
