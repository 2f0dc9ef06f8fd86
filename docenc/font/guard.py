"""Check every glyph against the outline that would be drawn for it, as drawn.

Clustering compares glyphs with means, and cannot see a few strays. Here nothing of it is trusted: a glyph may use an
outline only if it is within its tolerance of that outline's own rendering.
"""

import cmath

import numpy as np

from docenc.alphabet.clusters import centres
from docenc.alphabet.codebook import LARGEST, Codebook, share_of_way
from docenc.alphabet.distance import MAX_SIZE, describe, difference
from docenc.alphabet.glyphs import Glyphs
from docenc.alphabet.threshold import WELL_FILLED
from docenc.document.outline import Outline
from docenc.font.raster import fill, flatten
from docenc.font.tracing import UNITS, Picture

_PHASES = ((0.1, 0.1), (0.43, 0.77), (0.77, 0.43))  # where an outline falls between the pixels changes its rendering
_MIDDLE = 0.3  # a glyph past this share of the way to the rival is in the middle ground
_VALLEY = 0.08  # two prototypes with fewer of their glyphs in the middle ground are two letters
_FOE = 0.27  # prototypes this far apart may be two letters even if blurred print fills the valley
_MUTUAL = 0.24  # and each has ink this far from the other's
_CLOSE = 0.7  # of its limit: what a glyph in the middle ground is allowed from then on
_MOST_FOES = 500
_COMMONER = 8  # times as many glyphs
_PAIR = 20  # glyphs needed to tell


def _drawn(edges: np.ndarray, turn: complex, x: float, y: float) -> tuple[np.ndarray, int, int]:
    coverage, left, top = fill(edges, turn.real, turn.imag, turn.imag, -turn.real, x, y)
    return (coverage > 127).view(np.uint8), left, top


def deviation(picture: Picture, outline: Outline, size: float) -> float:
    """The distance between a scanned glyph and an outline drawn in its place."""
    turn = cmath.rect(1 / UNITS, picture.skew)
    drawn, _, _ = _drawn(flatten(outline), turn, picture.origin.real, picture.origin.imag)
    return ink_distance((picture.ink > 127).view(np.uint8), drawn, size)


def ink_distance(scanned: np.ndarray, drawn: np.ndarray, size: float) -> float:
    """The distance between two bitmaps (uint8, 1 is ink), aligned on their centroids."""
    if not (scanned.any() and drawn.any()):
        return 1.0
    size = min(max(size, max(scanned.shape) / LARGEST), MAX_SIZE)
    first, second = describe(scanned, 0.0, size)[:3], describe(drawn, 0.0, size)[:3]
    return max(difference(*first, *second)[0], difference(*second, *first)[0])


class Guard:
    """The renderings of some outlines, ready to be compared with glyphs."""

    def __init__(self, outlines: list[Outline], size: float, scale: float = 1.0) -> None:
        self.renderings = Codebook(size)
        indexes, centroids = [], []
        for index, outline in enumerate(outlines):
            edges = flatten(outline)
            drawings = [_drawn(edges, scale / UNITS + 0j, x, y) for x, y in _PHASES]
            if not all(ink.any() and max(ink.shape) <= LARGEST * size for ink, _, _ in drawings):
                continue
            first, *others = (describe(ink, 0.0, size) for ink, _, _ in drawings)
            number = self.renderings.add(first[:3], 1)
            for other in others:
                self.renderings.absorb(number, other[:3], 1)
            indexes.append(index)
            centroids.append(np.add(first[3:], drawings[0][1:]) - _PHASES[0])
        self.indexes = np.array([*indexes, -1])
        """The outline of each rendering. The last entry answers for no rendering."""
        self._centroids = np.array([*centroids, (0.0, 0.0)])

    def beware(self, counts: np.ndarray, jobs: int = 1) -> None:
        """Take the outlines with the most glyphs behind them for letters, which a glyph must not lie between."""
        counts = counts[self.indexes[:-1]]
        fullest = np.argsort(-counts, kind="stable")[:_MOST_FOES]
        self.renderings.find_foes(fullest[counts[fullest] >= 2 * WELL_FILLED], _FOE, _MUTUAL, jobs)

    def admit(self, glyphs: Glyphs, limits: np.ndarray, jobs: int = 1) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each glyph: the outline that it may use or -1, where that one's origin goes, and its limit from now."""
        matches = self.renderings.match(glyphs, jobs)
        passed = (matches["distance"] <= limits) & (matches["mean"] >= 0)
        between, eclipsed, gaps = self._undecided(matches, passed)
        doubtful = passed & (matches["drift"] > _MIDDLE)
        doubtful[between] = doubtful[eclipsed] = True
        limits = np.where(doubtful, _CLOSE * limits, limits)
        limits[eclipsed] = np.minimum(limits[eclipsed], _CLOSE * gaps)  # or variants would mix the two again
        limits[between] = 0.0  # a mean of such glyphs would mix the two letters
        origins = glyphs.upright(centres(matches)) - self._centroids[matches["mean"]]
        return np.where(passed & ~doubtful, self.indexes[matches["mean"]], -1), origins, limits

    def _undecided(self, matches: np.ndarray, passed: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Two kinds of glyph in the middle ground between their prototype and its rival.

        The first lie where few others do: an e with half a bar. The second lean from a rare prototype to a far commoner
        one, which they may well be: a light c among the e's that have lost their bars. With those comes the distance
        between their two prototypes.
        """
        which = np.flatnonzero(passed & (matches["rival"] >= 0))
        own, rival = matches["mean"][which].astype(np.int64), matches["rival"][which].astype(np.int64)
        count = len(self.renderings)
        keys, pair, sizes = np.unique(
            np.minimum(own, rival) * count + np.maximum(own, rival), return_inverse=True, return_counts=True
        )
        distance, apart, _ = self.renderings.between(*np.divmod(keys, max(count, 1)))
        middle = share_of_way.py_func(matches["lead"][which], apart[pair]) > _MIDDLE
        valley = (sizes >= _PAIR) & (np.bincount(pair, middle, len(keys)) < _VALLEY * sizes)
        filled = np.bincount(matches["mean"][passed], minlength=count)
        eclipsed = middle & (filled[rival] >= _COMMONER * filled[own])
        return which[middle & valley[pair]], which[eclipsed], distance[pair[eclipsed]]
