"""Check every glyph against the outline that would be drawn for it, as drawn.

Clustering compares glyphs with means, and cannot see a few strays. Here nothing of it is trusted: a glyph may use an
outline only if it is within its tolerance of that outline's own rendering. A small mark must also have its proportions,
and a small letter that is far from the outline must have its eye.
"""

import cmath

import cv2
import numpy as np

from docenc.alphabet.clusters import centres
from docenc.alphabet.codebook import LARGEST, Codebook
from docenc.alphabet.threshold import MAX_TOLERANCE
from docenc.font.tracing import UNITS, Picture
from docenc.geometry.outline import Outline
from docenc.geometry.raster import fill, flatten
from docenc.shapes.counters import count_counters, is_wide_open
from docenc.shapes.distance import MAX_SIZE, Field, describe, difference
from docenc.shapes.glyphs import Glyphs, bitmap
from docenc.shapes.moments import elongation, elongations

MARK = 0.7
"""In type sizes: a glyph that is no longer than this, either way, is a small mark."""
MISSHAPEN = 0.25
"""By so much a mark's elongation may differ from its outline's. That of a short hyphen and a stop differ by 0.4."""
SMALL_LETTER = 1.2
"""In type sizes: in a letter no taller or wider, a counter may close or open within the tolerance."""
_PHASES = ((0.1, 0.1), (0.43, 0.77), (0.77, 0.43))  # where an outline falls between the pixels changes its rendering


def _drawn(edges: np.ndarray, turn: complex, x: float, y: float) -> tuple[np.ndarray, int, int]:
    coverage, left, top = fill(edges, turn.real, turn.imag, turn.imag, -turn.real, x, y)
    return (coverage > 127).view(np.uint8), left, top


def deviation(picture: Picture, outline: Outline, size: float) -> float:
    """The distance between a scanned glyph and an outline drawn in its place."""
    turn = cmath.rect(1 / UNITS, picture.skew)
    drawn, _, _ = _drawn(flatten(outline), turn, picture.origin.real, picture.origin.imag)
    return ink_distance((picture.ink > 127).view(np.uint8), drawn, size)


def is_faithful(picture: Picture, outline: Outline, size: float, limit: float) -> bool:
    """Whether an outline is within `limit` of a scanned glyph, and breaks none of its strokes."""
    turn = cmath.rect(1 / UNITS, picture.skew)
    scanned = (picture.ink > 127).view(np.uint8)
    drawn, _, _ = _drawn(flatten(outline), turn, picture.origin.real, picture.origin.imag)
    whole = cv2.connectedComponents(drawn)[0] <= cv2.connectedComponents(scanned)[0]
    return whole and ink_distance(scanned, drawn, size) <= limit


def ink_distance(scanned: np.ndarray, drawn: np.ndarray, size: float) -> float:
    """The distance between two bitmaps (uint8, 1 is ink), aligned on their centroids."""
    if not (scanned.any() and drawn.any()):
        return 1.0
    size = min(max(size, max(scanned.shape) / LARGEST), MAX_SIZE)
    first, second = describe(scanned, 0.0, size)[:3], describe(drawn, 0.0, size)[:3]
    return max(difference(*first, *second)[0], difference(*second, *first)[0])


def counters_of(outline: Outline, size: float) -> int:
    """The number of counters in an outline, as drawn."""
    return count_counters(_drawn(flatten(outline), 1 / UNITS + 0j, *_PHASES[0])[0], size)


class Guard:
    """The renderings of some outlines, ready to be compared with glyphs."""

    def __init__(self, outlines: list[Outline], size: float) -> None:
        self.renderings = Codebook(size)
        self._added, self._indexes, self._centroids = 0, list[int](), list[np.ndarray]()
        self._elongations: list[complex] = []
        self._eyed: list[bool] = []
        for outline in outlines:
            self.add(outline)

    @property
    def indexes(self) -> np.ndarray:
        """The outline of each rendering. The last entry answers for no rendering."""
        return np.array([*self._indexes, -1])

    def add(self, outline: Outline) -> None:
        """One more outline. If it is blank or huge it gets no rendering, and no glyph."""
        if fields := self._fields(outline):
            number = self.renderings.add(fields[0][0], 1)
            for field, _ in fields[1:]:
                self.renderings.absorb(number, field, 1)
            self._indexes.append(self._added)
            self._centroids.append(fields[0][1])
            self._elongations.append(elongation(_drawn(flatten(outline), 1 / UNITS + 0j, *_PHASES[0])[0]))
            self._eyed.append(counters_of(outline, self.renderings.size) > 0)
        self._added += 1

    def like(self, outline: Outline, limit: float) -> int:
        """The nearest outline to another, or -1 if it is past the limit."""
        other = Guard([outline], self.renderings.size).renderings
        nearest, distance = self.renderings.nearest(other.field(0)) if len(other) else (-1, 0.0)
        return self._indexes[nearest] if nearest >= 0 and distance <= limit else -1

    def _fields(self, outline: Outline) -> list[tuple[Field, np.ndarray]]:
        """The field of each rendering, and its centroid from the outline's origin."""
        edges, size, fields = flatten(outline), self.renderings.size, []
        for x, y in _PHASES:
            ink, left, top = _drawn(edges, 1 / UNITS + 0j, x, y)
            if not ink.any() or max(ink.shape) > LARGEST * size:
                return []
            field, before, above, across, down = describe(ink, 0.0, size)
            fields.append(((field, before, above), np.array([across + left - x, down + top - y])))
        return fields

    def admit(
        self, glyphs: Glyphs, limits: np.ndarray, jobs: int = 1, only: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each glyph, the outline that it may use or -1, and where that one's origin goes.

        It is the nearest one, unless `only` names for each glyph the one to be tried.
        """
        rendering = -1 if only is None else np.searchsorted(self.indexes[:-1], only)
        matches = self.renderings.match(glyphs, jobs, np.where(rendering < len(self.renderings), rendering, -1))
        outline = np.where(matches["distance"] <= limits, self.indexes[matches["mean"]], -1)
        marks = np.flatnonzero((outline >= 0) & glyphs.text & (glyphs.shape.max(axis=1) <= MARK * self.renderings.size))
        drawn = np.array(self._elongations)[matches["mean"][marks]]
        outline[marks[abs(elongations(glyphs.take(marks)) - drawn) > MISSHAPEN]] = -1
        outline[self._given_an_eye(glyphs, matches, outline >= 0)] = -1
        origins = glyphs.upright(centres(matches)) - np.array([*self._centroids, (0.0, 0.0)])[matches["mean"]]
        return outline if only is None else np.where(outline == only, outline, -1), origins

    def _given_an_eye(self, glyphs: Glyphs, matches: np.ndarray, admitted: np.ndarray) -> list[int]:
        """Where many an e has lost its bar, a c can be plainly of their class. It must not be drawn with the bar."""
        size = self.renderings.size
        small = glyphs.shape.max(axis=1) <= SMALL_LETTER * size
        far = np.flatnonzero(admitted & small & (matches["distance"] > MAX_TOLERANCE))
        eyed = far[np.array(self._eyed, bool)[matches["mean"][far]]]
        return [index for index in eyed.tolist() if is_wide_open(bitmap(glyphs, index), size)]
