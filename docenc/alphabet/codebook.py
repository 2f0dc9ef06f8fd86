"""A set of mean fields that can be searched, and leader clustering into it.

Two cheap tests stand in front of the exact distance: the ink's extent from its centroid in the four directions, and
a *sketch* of 64 local sums of the field. Only the few means with the nearest sketches are compared in full.
"""

import math
from typing import NamedTuple

import numpy as np

from docenc.runtime.compiled import compiled, inner
from docenc.runtime.workers import threaded
from docenc.shapes.distance import SAMPLES, Field, describe, difference, frame_of
from docenc.shapes.glyphs import Glyphs, bitmap

FAR = 1.0
"""The distance of shapes that the index keeps apart."""
LARGEST = 8
"""In type sizes: a glyph larger than this is compared with nothing, and keeps its own outline."""
_MAX_FIELD = (2 * LARGEST * SAMPLES) ** 2
_CANDIDATES = 4
_TIE = 0.08  # between means about as near as the nearest, the sum of squares decides: it sees faint, wide differences
_REMOTE = 3  # a mean whose sketch is this many times as far as the nearest one's, squared, is not compared in full
_SLACK = 3  # samples by which extents may differ; less than the margin, so no ink lies outside the mean's frame
_NONE = 1 << 40  # a cost beyond any real one
_CHUNK = 1024
_MAX_LONERS = 8000  # means of one glyph are forgotten beyond this many, so that the search time stays bounded

MATCH = np.dtype(
    [
        ("mean", "i4"),  # the nearest, or -1
        ("distance", "f4"),
        ("x", "f4"),  # where that mean's centre lies in the glyph's bitmap; without one, the centroid
        ("y", "f4"),
    ]
)


class Means(NamedTuple):
    """The arrays of a `Codebook`, with room to grow."""

    values: np.ndarray
    start: np.ndarray
    frame: np.ndarray
    sketch: np.ndarray
    filled: np.ndarray
    used: np.ndarray


@inner
def _sketch(field: np.ndarray, before: int, above: int) -> np.ndarray:
    """int16 (64,): the sums over squares of 3 by 3 samples, wrapped around a grid of 8 by 8."""
    (height, width), sums = field.shape, np.zeros(64, np.float32)
    for top in range(-((1 - above) % 3), height, 3):
        band = (top - above + 3001) // 3 % 8 * 8
        a, b, c = (
            np.uint64(max(top, 0)),
            np.uint64(min(max(top + 1, 0), height - 1)),
            np.uint64(min(top + 2, height - 1)),
        )
        for column in range(width):  # the border is 0, so it may count twice
            cell = np.uint64(band) + (np.uint32(column - before + 3001) // np.uint32(3) & np.uint32(7))
            sums[cell] += field[a, column] + field[b, column] + field[c, column]
    sketch = np.empty(64, np.int16)
    for cell in range(64):
        sketch[cell] = np.int16(8 * sums[cell])
    return sketch


@inner
def _apart(sketches: np.ndarray, index: int, sketch: np.ndarray) -> int:
    cost = np.int32(0)
    for cell in range(64):
        apart = np.int16(sketches[np.uint64(index), cell] - sketch[cell])
        cost = np.int32(cost + apart * apart)
    return cost


@inner
def _mean(values: np.ndarray, start: np.ndarray, frame: np.ndarray, index: int) -> Field:
    before, above = frame[index, 0], frame[index, 1]
    shape = above + frame[index, 3] + 1, before + frame[index, 2] + 1
    return values[start[index] : start[index + 1]].reshape(shape), before, above


@compiled
def _search(
    means: Means, field: np.ndarray, before: int, above: int, first: int, end: int
) -> tuple[int, float, float, float]:
    """The nearest of the means from `first` to `end`, or -1; its distance; and its shift in x and y."""
    values, start, frame, sketches = means.values, means.start, means.frame, means.sketch
    sketch = _sketch(field, before, above) if end - first > 1 else sketches[first]
    _, _, after, below = frame_of(field, before, above)
    near, worst = np.empty((_CANDIDATES, 2), np.int64), _NONE  # each one's index and cost
    for place in range(_CANDIDATES):
        near[place, 1] = _NONE
    for index in range(first, end):
        cost = _apart(sketches, index, sketch)
        if cost >= worst:
            continue
        across = max(abs(frame[index, 0] - before), abs(frame[index, 2] - after))
        if max(across, max(abs(frame[index, 1] - above), abs(frame[index, 3] - below))) <= _SLACK:
            place = _CANDIDATES - 1
            while place and cost < near[place - 1, 1]:
                near[place, 0], near[place, 1], place = near[place - 1, 0], near[place - 1, 1], place - 1
            near[place, 0], near[place, 1] = index, cost
            worst = near[_CANDIDATES - 1, 1]

    found, least, count = np.empty((_CANDIDATES, 4)), FAR, 0
    while count < _CANDIDATES and near[count, 1] < _NONE and near[count, 1] <= _REMOTE * near[0, 1]:
        mean, left, top = _mean(values, start, frame, near[count, 0])
        found[count, 0], found[count, 1], found[count, 2], found[count, 3], _ = difference(
            field, before, above, mean, left, top
        )
        least, count = min(least, found[count, 0]), count + 1
    best = -1
    for place in range(count):
        if found[place, 0] < min(FAR, least + _TIE) and (best < 0 or found[place, 1] < found[best, 1]):
            best = place
    if best < 0:
        return -1, FAR, 0.0, 0.0
    return near[best, 0], found[best, 0], found[best, 2], found[best, 3]


@compiled
def _found(means: Means, field: np.ndarray, before: int, above: int, count: int) -> int:
    index = means.used[0]
    start = means.start[index]
    means.start[index + 1], means.filled[index], means.used[0] = start + field.size, count, index + 1
    values, flat = means.values[start:], field.ravel()
    for at in range(len(flat)):
        values[at] = flat[at]
    for side, extent in enumerate(frame_of(field, before, above)):
        means.frame[index, side] = extent
    _redraw(means, index)
    return index


@inner
def _redraw(means: Means, index: int) -> None:
    sketches, sketch = means.sketch, _sketch(*_mean(means.values, means.start, means.frame, index))
    for cell in range(64):
        sketches[index, cell] = sketch[cell]


@compiled
def _absorb(means: Means, index: int, field: np.ndarray, before: int, above: int, count: int) -> None:
    """Move a running mean towards a field that stands for `count` glyphs."""
    means.filled[index] += count
    if means.filled[index] > 64 * count:  # it has settled
        return
    rest = difference(field, before, above, *_mean(means.values, means.start, means.frame, index))[4]
    share, mean = np.float32(count / means.filled[index]), means.values[means.start[index] :]
    for at in range(len(rest)):
        mean[at] += share * rest[at]
    _redraw(means, index)


@compiled
def _match(means: Means, glyphs: Glyphs, size: float, limits: np.ndarray, matches: np.ndarray) -> None:
    """Fill in `matches`. Given `limits`, each glyph also joins its mean if within its limit, or else founds one.

    A glyph whose match names a mean already is compared with that one alone.
    """
    for index in range(len(matches)):
        match, skew = matches[index], glyphs.skew[index]
        if max(glyphs.shape[index, 0], glyphs.shape[index, 1]) > LARGEST * size:
            match["mean"], match["distance"] = -1, FAR
            match["x"], match["y"] = glyphs.shape[index, 1] / 2, glyphs.shape[index, 0] / 2
            continue
        field, before, above, x, y = describe(bitmap(glyphs, index), skew, size)
        given = np.int64(match["mean"])
        first, end = (given, given + 1) if given >= 0 else (np.int64(0), means.used[0])
        best, distance, dx, dy = _search(means, field, before, above, first, end)
        if len(limits):
            if best >= 0 and distance <= limits[index]:
                _absorb(means, best, field, before, above, np.int64(1))
            else:
                best, distance, dx, dy = _found(means, field, before, above, np.int64(1)), 0.0, 0.0, 0.0
        match["mean"], match["distance"] = best, distance
        match["x"] = x + size / SAMPLES * (math.cos(skew) * dx - math.sin(skew) * dy)
        match["y"] = y + size / SAMPLES * (math.sin(skew) * dx + math.cos(skew) * dy)


@compiled
def _between(means: Means, firsts: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    values, start, frame, result = means.values, means.start, means.frame, np.empty(len(firsts))
    for pair in range(len(firsts)):
        field, before, above = _mean(values, start, frame, firsts[pair])
        mean, left, top = _mean(values, start, frame, seconds[pair])
        result[pair] = min(difference(field, before, above, mean, left, top)[0], FAR)
    return result


class Codebook:
    """Mean fields in type of one size, each with the number of glyphs behind it."""

    def __init__(self, size: float) -> None:
        self.size = size
        self.means = Means(
            np.zeros(0, np.float32),
            np.zeros(1, np.int64),
            np.zeros((0, 4), np.int64),
            np.zeros((0, 64), np.int16),
            np.zeros(0, np.int64),
            np.zeros(1, np.int64),
        )

    def __len__(self) -> int:
        return int(self.means.used[0])

    @property
    def counts(self) -> np.ndarray:
        return self.means.filled[: len(self)]

    def field(self, index: int | np.integer) -> Field:
        return _mean.py_func(*self.means[:3], index)

    def add(self, field: Field, count: int) -> int:
        self._reserve(1, field[0].size)
        return _found(self.means, *field, int(count))

    def absorb(self, index: int, field: Field, count: int) -> None:
        _absorb(self.means, index, *field, int(count))

    def subset(self, which: np.ndarray) -> "Codebook":
        chosen = Codebook(self.size)
        for index in which:
            chosen.add(self.field(index), self.counts[index])
        return chosen

    def nearest(self, field: Field) -> tuple[int, float]:
        """The mean nearest to a field, or -1, and its distance."""
        return _search(self.means, *field, 0, len(self))[:2]

    def distances(self) -> np.ndarray:
        """(n, n): the distance between every two means."""
        alike = np.triu(np.ones((len(self), len(self)), bool))
        for extents in self.means.frame[: len(self)].astype(np.int16).T:
            alike &= np.abs(extents[:, None] - extents) <= _SLACK
        firsts, seconds = np.array(np.nonzero(alike))
        table = np.full(alike.shape, FAR)
        table[firsts, seconds] = table[seconds, firsts] = _between(self.means, firsts, seconds)
        return table

    def match(self, glyphs: Glyphs, jobs: int = 1, only: np.ndarray | int = -1) -> np.ndarray:
        """A `MATCH` for each glyph: with the nearest mean, or with the one that `only` names for it."""
        matches = np.zeros(glyphs.total, MATCH)
        matches["mean"] = only

        def work(start: int) -> None:
            part = np.s_[start : start + _CHUNK]
            _match(self.means, glyphs.take(part), self.size, np.zeros(0), matches[part])

        threaded(work, range(0, glyphs.total, _CHUNK), jobs)
        return matches

    def _reserve(self, means: int, values: int) -> None:
        used = len(self)
        needs = self.means.start[used] + values, used + means + 1, *[used + means] * 3, 1
        self.means = Means(*(_with_room(array, need) for array, need in zip(self.means, needs)))


def _with_room(array: np.ndarray, need: int) -> np.ndarray:
    if need <= len(array):
        return array
    larger = np.zeros((need * 3 // 2, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


def cluster(glyphs: Glyphs, size: float, limits: np.ndarray) -> tuple[Codebook, np.ndarray]:
    """Leader clustering: each glyph in turn joins the nearest running mean within its limit, or founds a new one.

    Returns the means and a `MATCH` for each glyph. A glyph that stayed alone may have no mean.
    """
    codebook, matches = Codebook(size), np.zeros(glyphs.total, MATCH)
    matches["mean"] = -1
    for start in range(0, glyphs.total, _CHUNK):
        if (codebook.counts == 1).sum() > _MAX_LONERS:
            kept = np.flatnonzero((codebook.counts > 1) | (np.arange(len(codebook)) > len(codebook) - _MAX_LONERS // 2))
            renumbered = np.full(len(codebook) + 1, -1)
            renumbered[kept] = np.arange(len(kept))
            codebook, matches["mean"][:start] = codebook.subset(kept), renumbered[matches["mean"][:start]]
        part = np.s_[start : start + _CHUNK]
        diagonals = np.hypot(*glyphs.shape[part].T) * SAMPLES / size
        codebook._reserve(len(diagonals), int(np.minimum((diagonals + 12) ** 2, _MAX_FIELD).sum()))
        _match(codebook.means, glyphs.take(part), size, np.ascontiguousarray(limits[part], float), matches[part])
    return codebook, matches
