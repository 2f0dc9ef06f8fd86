"""Give every glyph an outline: one of its class if the guard admits it, and otherwise its own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import cv2
import numpy as np

from docenc.alphabet.classes import Classes
from docenc.alphabet.clusters import FINENESS, Sorting, gather, mean_picture, runs
from docenc.alphabet.extraction import Alphabet
from docenc.alphabet.guard import Guard, deviation
from docenc.alphabet.threshold import MAX_TOLERANCE, WELL_FILLED
from docenc.font.tracing import UNITS, Picture, Quality, trace, trace_exactly
from docenc.geometry.outline import Outline
from docenc.runtime.progress import Progress
from docenc.runtime.workers import Workers, threaded
from docenc.shapes.glyphs import bitmap

_OWN_TOLERANCE, _FINEST = 0.3, 0.2  # the distance of a glyph from its own outline: the most, and the least asked for
_USUAL_SIZE = 23  # pixels: the type size for which prices are given
_OFTEN, _SOMETIMES = 150, 20  # uses, from which an outline is traced finely, and fairly so
_FINE_PRICE, _FAIR_PRICE, _RARE_PRICE = 0.05, 0.18, 0.35  # square pixels of misplaced ink, for one control point
# What is tried in turn for a single glyph: the grid in type sizes, and the price in that of a rare shape. For the same
# error a coarser grid saves more bytes than fewer points do. Neither follows the paper's grain.
_COARSE = ((1 / 14, 4.5), (1 / 18, 3.0), (1 / 25, 2.0), (1 / 25, 0.7))
_FINE = (Quality(2, 0.3), Quality(2, 0.08), Quality(1, 0.03))
_BATCH, _WAVE = 24, 20_000  # pictures in a worker's task, and pictures held at once
_WIDER, _WIDEST = 1.5, 0.48  # times its tolerance, and at most: what a glyph that is plainly of its class is allowed
_CLOSER = 0.85  # of the usual limit, for the outline of a doubtful glyph
_PINHOLE = 0.002  # square type sizes. In small type, the eye of an e is one pixel.
_UNCLAIMED = -2  # the class of an inherited outline that is like no class's own

_Task = tuple[Picture, int, float]
"""A picture to trace, how many glyphs it stands for, and the limit if that is one."""


@dataclass
class Shapes:
    """Outlines, and their use by n glyphs."""

    outlines: list[Outline]
    label: np.ndarray
    """int (n,): each glyph's outline."""
    origin: np.ndarray
    """float (n, 2): where in the upright frame that outline's origin goes."""


def quality_for(count: int, size: float) -> Quality:
    """A shape that is printed often deserves more bytes, and its mean has the detail to fill them."""
    scale = max(1.0, size / _USUAL_SIZE)
    if count >= _OFTEN:
        return Quality(_grid(size, 1 / 100, odd=True), _FINE_PRICE * scale**2)
    if count >= _SOMETIMES:
        return Quality(_grid(size, 1 / 50), _FAIR_PRICE * scale**2)
    price = _RARE_PRICE * (size / _USUAL_SIZE) ** 1.5
    return Quality(_grid(size, 1 / 25), price) if count >= WELL_FILLED else Quality(_grid(size, 1 / 20), 2 * price)


def _grid(size: float, share: float, odd: bool = False) -> int:
    """About that share of the type size, in font units. An even grid needs half the numbers."""
    return 1 if odd and UNITS * size * share < 1.6 else 2 * max(1, round(UNITS * size * share / 2))


def without_pinholes(ink: np.ndarray, size: float) -> np.ndarray:
    """A bitmap (uint8, 0 is paper) with the holes filled that are too small to be a counter in type of that size."""
    if (largest := _PINHOLE * size**2) < 1:
        return ink
    paper = cv2.copyMakeBorder((ink == 0).view(np.uint8), 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=1)
    count, holes = cv2.connectedComponents(paper, connectivity=4)
    small = np.bincount(holes.ravel(), minlength=count) <= largest
    small[[0, holes[0, 0]]] = False
    return np.where(small[holes[1:-1, 1:-1]], ink.max(), ink) if small.any() else ink


def trace_own(picture: Picture, size: float, limit: float = _OWN_TOLERANCE) -> Outline:
    """The outline of a single scanned glyph: the cheapest that stays within `limit` of it."""
    picture = replace(picture, ink=without_pinholes(picture.ink, size), pinhole=0.0)
    price = quality_for(WELL_FILLED, size).price
    coarse = [Quality(_grid(size, share), price * factor) for share, factor in _COARSE]
    for outline in trace(picture, [*coarse, *_FINE]):
        if (distance := deviation(picture, outline, size)) <= limit:
            return outline
    return outline if distance <= _OWN_TOLERANCE else trace_exactly(picture)


def _trace_batch(size: float, batch: list[_Task]) -> list[Outline]:
    return [next(trace(p, [quality_for(n, size)])) if n > 1 else trace_own(p, size, limit) for p, n, limit in batch]


def build_shapes(
    alphabet: Alphabet, classes: Classes, workers: Workers, progress: Progress, inherited: Sequence[Outline] = ()
) -> Shapes:
    """Offer each glyph ever rarer outlines of its class, until the guard admits it to one. The rest get their own."""
    glyphs, cluster, kind = alphabet.glyphs, alphabet.sorting.label, classes.label
    font = _Assignment(alphabet, classes, workers, progress, inherited)
    parts = np.where((cluster >= 0) & ~classes.doubtful, cluster * (kind.max(initial=0) + 2) + kind + 1, -1)

    fullest = {kind[members[0]]: members for members in sorted(runs(parts), key=len) if len(members) >= WELL_FILLED}
    fullest.pop(-1, None)
    offered = np.where(classes.plain & np.isin(kind, list(fullest)), kind, -1)
    for index, members in fullest.items():
        offered[members] = index
    font.offer("Tracing the alphabet", runs(offered), alphabet.sorting, [fullest[index] for index in sorted(fullest)])

    left = runs(np.where(font.label < 0, parts, -1))
    font.offer("Tracing variants", [members for members in left if len(members) >= WELL_FILLED], alphabet.sorting)
    font.offer_nearest()

    again = Sorting(np.full(glyphs.total, -1), np.zeros((glyphs.total, 2)))
    limits = np.where(classes.plain, font.limits, alphabet.closeness * alphabet.limits)
    left = sorted(runs(np.where((font.label < 0) & ~classes.doubtful, kind + 1, -1)), key=len, reverse=True)
    gathered = threaded(lambda members: gather(glyphs.take(members), font.size, limits[members]), left, workers.jobs)
    for number, (members, sorting) in enumerate(zip(left, gathered)):
        again.label[members] = np.where(sorting.label < 0, -1, sorting.label * len(left) + number)
        again.centre[members] = sorting.centre
    font.offer("Tracing rare shapes", again.members(), again)
    font.trace_the_rest()
    return Shapes(font.outlines, font.label, font.origin)


class _Assignment:
    """The outlines so far, and the glyphs that have one."""

    def __init__(
        self, alphabet: Alphabet, classes: Classes, workers: Workers, progress: Progress, inherited: Sequence[Outline]
    ) -> None:
        self.glyphs, self.size, self.threshold = alphabet.glyphs, alphabet.size, alphabet.threshold.value
        self.classes, self.workers, self.progress = classes, workers, progress
        self.limits = np.where(classes.plain, np.minimum(_WIDER * alphabet.limits, _WIDEST), alphabet.limits)
        self.narrow = alphabet.limits
        self.own_limit = max(_FINEST, _OWN_TOLERANCE * float(alphabet.limits.max(initial=0)) / MAX_TOLERANCE)
        """Where the tolerance had to be low, letters differ by small details, which single outlines must keep."""
        self.label, self.origin = np.full(self.glyphs.total, -1), self.glyphs.corner.copy()
        self.outlines = list(inherited)
        self.kinds = [_UNCLAIMED] * len(inherited)
        """The class of each outline."""
        self.guard, self.inherited = Guard(self.outlines, self.size), len(inherited)

    def offer(
        self, stage: str, groups: list[np.ndarray], sorting: Sorting, models: list[np.ndarray] | None = None
    ) -> None:
        """Trace the mean of each group, or of its models, and give that outline to the members that are admitted."""

        def mean(task: tuple[np.ndarray, np.ndarray]) -> _Task:
            ink, x, y = mean_picture(self.glyphs, sorting, task[1])
            return Picture(ink, FINENESS, complex(x, y), pinhole=_PINHOLE * self.size**2), len(task[0]), 0.0

        if groups:
            outlines = self._traced(stage, list(zip(groups, models or groups)), mean)
            numbers = [self._add(outline, self.classes.label[group[0]]) for outline, group in zip(outlines, groups)]
            self._admit(np.concatenate(groups), np.repeat(numbers, list(map(len, groups))))

    def offer_nearest(self) -> None:
        """Let each glyph that still has none try the nearest outline."""
        self._admit(np.flatnonzero((self.label < 0) & ~self.classes.doubtful), None)

    def trace_the_rest(self) -> None:
        """A doubtful glyph is traced the more closely, as the little that tells what it is must be kept."""

        def own(index: int) -> _Task:
            picture = Picture(bitmap(self.glyphs, index) * np.uint8(255), skew=float(self.glyphs.skew[index]))
            return picture, 1, self.own_limit * (_CLOSER if self.classes.doubtful[index] else 1.0)

        alone = np.flatnonzero(self.label < 0)
        self.label[alone] = len(self.outlines) + np.arange(len(alone))
        self.outlines += self._traced("Tracing single glyphs", alone.tolist(), own)

    def _add(self, outline: Outline, kind: int) -> int:
        """The number of a new outline, or of an inherited one that is as good."""
        known = self.guard.like(outline, self.threshold) if self.inherited else -1
        if 0 <= known < self.inherited and self.kinds[known] in (_UNCLAIMED, kind):
            self.kinds[known] = kind
            return known
        self.guard.add(outline)
        self.outlines.append(outline)
        self.kinds.append(kind)
        return len(self.outlines) - 1

    def _admit(self, which: np.ndarray, only: np.ndarray | None) -> None:
        limits = self.narrow if only is None and self.inherited else self.limits  # it may be of another letter
        outline, origin = self.guard.admit(self.glyphs.take(which), limits[which], self.workers.jobs, only)
        kinds = np.array([*self.kinds, _UNCLAIMED])[outline]
        passed = (outline >= 0) & ((kinds == self.classes.label[which]) | (kinds == _UNCLAIMED))
        self.label[which[passed]], self.origin[which[passed]] = outline[passed], origin[passed]

    def _traced(self, stage: str, items: Sequence, task: Callable[[Any], _Task]) -> list[Outline]:
        outlines: list[Outline] = []
        for wave in _batches(items, _WAVE):
            tasks = threaded(lambda batch: list(map(task, batch)), _batches(wave, _BATCH), self.workers.jobs)
            for batch in self.workers.map(partial(_trace_batch, self.size), tasks):
                outlines += batch
                self.progress(stage, len(outlines), len(items))
        return outlines


def _batches(items: Sequence, size: int) -> Iterator[Sequence]:
    return (items[start : start + size] for start in range(0, len(items), size))
