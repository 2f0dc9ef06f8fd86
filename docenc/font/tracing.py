"""A picture of a shape to its outline: potrace finds the polygon, and a spline is fitted to the picture from there."""

import cmath
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from docenc.document.outline import Outline
from docenc.font.fitting import fit
from docenc.font.polygons import polygons
from docenc.font.raster import flatten

UNITS = 4
"""Font units to a pixel of the scan."""
_PAD = 3
_PINHOLE = 1.5  # square pixels; holes up to this are noise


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


@dataclass(frozen=True)
class Quality:
    """What an outline may cost."""

    grid: int
    """Font units between the places where a control point may stand."""
    price: float
    """Square pixels of misplaced ink that are worth one control point."""


def trace(picture: Picture, qualities: Iterable[Quality], native: bool | None = None) -> Iterator[Outline]:
    """A smooth outline for each quality in turn. `native` chooses the tracer; by default it is the faster installed."""
    grey = np.pad(picture.ink, _PAD * picture.fineness)
    ink, origin = grey > 120, picture.origin + _PAD * picture.fineness * (1 + 1j)  # averaging thins hairlines a little
    field, pixel = _field(grey, ink, picture.fineness), float(picture.fineness)
    contours = [polygon[:, 0] + 1j * polygon[:, 1] for polygon in polygons(ink, native)]
    areas = [_area(contour) for contour in contours]
    way = 1 if sum(areas) > 0 else -1
    contours = [c[::way].copy() for c, area in zip(contours, areas) if not -_PINHOLE * pixel**2 <= area * way <= 0]
    for quality in qualities:
        step = cmath.rect(pixel * quality.grid / UNITS, picture.skew)
        splines = [
            fit(contour, field, step, origin, pixel, quality.price).conj() * quality.grid for contour in contours
        ]
        yield _with_bounds(_path(splines, smooth=quality.grid % 2 == 0))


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


def _field(grey: np.ndarray, ink: np.ndarray, fineness: int) -> np.ndarray:
    """(rows, columns, 2): what it costs to cover each sample, negative on ink; and that summed from the left."""
    mask = ink.view(np.uint8)
    distance = cv2.distanceTransform(1 - mask, cv2.DIST_L2, 3) - cv2.distanceTransform(mask, cv2.DIST_L2, 3)
    cost = (0.47 - grey / np.float32(255)) + (distance - np.sign(distance)) / fineness
    return np.stack([cost, np.cumsum(cost, axis=1) - cost / 2], axis=2, dtype=np.float32)


def _area(contour: np.ndarray) -> float:
    return float((np.vdot(contour[:-1], contour[1:]) + contour[-1].conjugate() * contour[0]).imag / 2)


def _numbers(points: np.ndarray) -> str:
    return " ".join(map(str, np.ascontiguousarray(points).view(float).astype(int).tolist())).replace(" -", "-")


def _path(splines: list[np.ndarray], smooth: bool) -> str:
    """On an even grid the midpoints are whole, and `t` implies every control point after the first."""
    path, last = [], 0j
    for controls in splines:
        first = int(np.lexsort((controls.imag, controls.real))[0])  # like shapes then begin alike, and compress better
        ring = np.concatenate([controls[first - 1 :] if first else controls[-1:], controls, controls[:1]])[
            : len(controls) + 2
        ]
        ends = ((ring[:-1] + ring[1:]) / 2).round()
        moves, handles = np.diff(ends), ring[1:-1] - ends[:-1]
        if smooth:
            curve = f"q{_numbers(np.array([handles[0], moves[0]]))}t{_numbers(moves[1:])}"
        else:
            curve = f"q{_numbers(np.stack([handles, moves], axis=1).ravel())}"
        path.append(f"m{_numbers(ends[:1] - last)}{curve}z")
        last = ends[0]
    return "".join(path)


def _with_bounds(path: str) -> Outline:
    points = flatten(Outline(path))[:, :2] if path else np.zeros((1, 2))
    (left, bottom), (right, top) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return Outline(path, (round(left), round(bottom), round(right), round(top)))
