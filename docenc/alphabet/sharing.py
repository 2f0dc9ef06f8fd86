"""Offer each glyph ever rarer outlines of its class, until the guard admits it to one."""

from collections.abc import Sequence

import numpy as np

from docenc.alphabet.classes import COMMON, Classes
from docenc.alphabet.clusters import FINENESS, Sorting, gather, mean_picture, runs
from docenc.alphabet.extraction import Alphabet
from docenc.alphabet.guard import SMALL_LETTER, Guard, counters_of
from docenc.alphabet.outlining import Task, Tracer
from docenc.alphabet.threshold import WELL_FILLED
from docenc.font.tracing import Picture
from docenc.geometry.outline import Outline
from docenc.runtime.workers import threaded
from docenc.shapes.counters import PINHOLE, count_counters
from docenc.shapes.glyphs import bitmap

_WIDER = 1.5  # times its tolerance: what a glyph that is plainly of its class is allowed
_WIDEST = 0.48  # and at most
_SMALL_TYPE = 0.6  # of the body's size: the eyes of such type must still count
_UNCLAIMED = -2  # the class of an inherited outline that is like no class's own


class Sharing:
    """The outlines so far, and the glyphs that have one."""

    def __init__(self, alphabet: Alphabet, classes: Classes, tracer: Tracer, inherited: Sequence[Outline] = ()) -> None:
        self.alphabet, self.classes, self.tracer = alphabet, classes, tracer
        self.glyphs, self.size = alphabet.glyphs, alphabet.size
        widened = classes.plain & (not alphabet.joined)
        self.limits = np.where(widened, np.minimum(_WIDER * alphabet.limits, _WIDEST), alphabet.limits)
        self.label = np.full(self.glyphs.total, -1)
        """Each glyph's outline, or -1."""
        self.origin = self.glyphs.corner.copy()
        """Where in the upright frame that outline's origin goes."""
        self.outlines = list(inherited)
        self.kinds = [_UNCLAIMED] * len(inherited)
        """The class of each outline."""
        self.guard, self._inherited = Guard(self.outlines, self.size), len(inherited)
        cluster, kind = alphabet.sorting.label, classes.label
        is_rare = np.bincount(kind + 1)[kind + 1] < COMMON
        self._untested = is_rare & self.glyphs.text & (self.glyphs.shape.max(axis=1) <= SMALL_LETTER * self.size)
        self._variant = np.where((cluster >= 0) & ~classes.doubtful, cluster * (kind.max(initial=0) + 2) + kind + 1, -1)

    def offer_commonest(self) -> None:
        """The mean of each class's fullest cluster, to that cluster and to all that are plainly of the class."""
        kind = self.classes.label
        fullest = {kind[run[0]]: run for run in sorted(runs(self._variant), key=len) if len(run) >= WELL_FILLED}
        fullest.pop(-1, None)
        offered = np.where((self.classes.plain | self.classes.leaning) & np.isin(kind, list(fullest)), kind, -1)
        for index, members in fullest.items():
            offered[members] = index
        models = [fullest[index] for index in sorted(fullest)]
        self._offer("Tracing the alphabet", runs(offered), self.alphabet.sorting, models)

    def offer_variants(self) -> None:
        """The mean of each well-filled cluster, to those of its members that are left."""
        left = runs(np.where((self.label < 0) & ~self.classes.leaning, self._variant, -1))
        self._offer("Tracing variants", [run for run in left if len(run) >= WELL_FILLED], self.alphabet.sorting)

    def offer_nearest(self) -> None:
        """The nearest outline, to each glyph that is left."""
        self._admit(np.flatnonzero((self.label < 0) & ~self.classes.doubtful & ~self.classes.leaning), None)

    def offer_rare(self) -> None:
        """Cluster what is left of each class, and offer the means."""
        glyphs, classes = self.glyphs, self.classes
        limits = np.where(classes.plain, self.limits, self.alphabet.closeness * self.alphabet.limits)
        left = runs(np.where((self.label < 0) & ~classes.doubtful & ~classes.leaning, classes.label + 1, -1))
        left.sort(key=len, reverse=True)
        gathered = threaded(
            lambda run: gather(glyphs.take(run), self.size, limits[run]), left, self.tracer.workers.jobs
        )
        again = Sorting(np.full(glyphs.total, -1), np.zeros((glyphs.total, 2)))
        for number, (members, sorting) in enumerate(zip(left, gathered)):
            again.label[members] = np.where(sorting.label < 0, -1, sorting.label * len(left) + number)
            again.centre[members] = sorting.centre
        self._offer("Tracing rare shapes", again.members(), again)

    def _offer(
        self, stage: str, groups: list[np.ndarray], sorting: Sorting, models: list[np.ndarray] | None = None
    ) -> None:
        """Trace the mean of each group, or of its models, and give that outline to the members that are admitted."""

        def mean(task: tuple[np.ndarray, np.ndarray]) -> Task:
            ink, x, y = mean_picture(self.glyphs, sorting, task[1])
            return Task(Picture(ink, FINENESS, complex(x, y), pinhole=PINHOLE * self.size**2), len(task[0]))

        if groups:
            outlines = self.tracer.trace(stage, list(zip(groups, models or groups)), mean)
            numbers = [self._add(outline, self.classes.label[group[0]]) for outline, group in zip(outlines, groups)]
            self._admit(np.concatenate(groups), np.repeat(numbers, list(map(len, groups))))

    def _add(self, outline: Outline, kind: int) -> int:
        """The number of a new outline, or of an inherited one that is as good."""
        known = self.guard.like(outline, self.alphabet.threshold.value) if self._inherited else -1
        if 0 <= known < self._inherited and self.kinds[known] in (_UNCLAIMED, kind):
            self.kinds[known] = kind
            return known
        self.guard.add(outline)
        self.outlines.append(outline)
        self.kinds.append(kind)
        return len(self.outlines) - 1

    def _admit(self, which: np.ndarray, only: np.ndarray | None) -> None:
        limits = self.alphabet.limits if only is None and self._inherited else self.limits  # it may be another letter's
        outline, origin = self.guard.admit(self.glyphs.take(which), limits[which], self.tracer.workers.jobs, only)
        kinds = np.array([*self.kinds, _UNCLAIMED])[outline]
        passed = (outline >= 0) & ((kinds == self.classes.label[which]) | (kinds == _UNCLAIMED))
        untested = np.flatnonzero(passed & self._untested[which])
        passed[untested] = self._alike_in_counters(which[untested], outline[untested])
        self.label[which[passed]], self.origin[which[passed]] = outline[passed], origin[passed]

    def _alike_in_counters(self, which: np.ndarray, outline: np.ndarray) -> list[bool]:
        """In a type of which the book has little, a blotted c may pass every test for an e. But it has no eye."""
        size = _SMALL_TYPE * self.size
        drawn = {number: counters_of(self.outlines[number], size) for number in set(outline.tolist())}
        scanned = (count_counters(bitmap(self.glyphs, index), size) for index in which.tolist())
        return [(count > 0) == (drawn[number] > 0) for count, number in zip(scanned, outline.tolist())]
