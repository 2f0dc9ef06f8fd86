"""A set of mean fields that can be searched, and leader clustering into it.

Two cheap tests stand in front of the exact distance: the ink's extent from its centroid in the four directions, and
a *sketch* of 64 local sums of the field. Only the few means with the nearest sketches are compared in full.
"""

from typing import Any, NamedTuple

import numpy as np

from docenc.alphabet.distance import SAMPLES, Field, describe, difference, frame_of
from docenc.alphabet.glyphs import Glyphs, bitmap
from docenc.runtime.compiled import compiled
from docenc.runtime.workers import threaded

FAR = 1.0
"""The distance of shapes that the index keeps apart."""
LARGEST = 8
"""In type sizes: a glyph larger than this is compared with nothing, and keeps its own outline."""
_MAX_FIELD = (2 * LARGEST * SAMPLES) ** 2
_CANDIDATES = 4
_TIE = 0.08  # between means about as near as the nearest, the sum of squares decides: it sees faint, wide differences
_REMOTE = 3  # a mean whose sketch is this many times as far as the nearest one's, squared, is no rival
_FOES = 3
_SLACK = 3  # samples by which extents may differ; less than the margin, so no ink lies outside the mean's frame
_NONE = 1 << 40  # a cost beyond any real one
_CHUNK = 2048
_MAX_LONERS = 8000  # means of one glyph are forgotten beyond this many, so that the search time stays bounded

MATCH = np.dtype(
    [
        ("mean", "i4"),  # the nearest, or -1
        ("distance", "f4"),
        ("x", "f4"),  # where that mean's centre lies in the glyph's bitmap; without one, the centroid
        ("y", "f4"),
        ("rival", "i4"),  # the nearest other mean by the sum of squares, or -1
        ("lead", "f4"),  # by how much the rival's sum of squares is the greater; huge if it is too remote to compare
        ("drift", "f4"),  # the largest share of the way from the mean to one of its foes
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
    foes: np.ndarray
    """int (n, _FOES): the nearest means that might be other letters, or -1. Empty until `find_foes`."""
    apart: np.ndarray
    """The sum of squares between a mean and each of those."""


@compiled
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


@compiled
def _apart(sketches: np.ndarray, index: int, sketch: np.ndarray) -> int:
    cost = np.int32(0)
    for cell in range(64):
        apart = np.int16(sketches[np.uint64(index), cell] - sketch[cell])
        cost = np.int32(cost + apart * apart)
    return cost


@compiled
def _mean(values: np.ndarray, start: np.ndarray, frame: np.ndarray, index: int) -> Field:
    before, above = frame[index, 0], frame[index, 1]
    shape = above + frame[index, 3] + 1, before + frame[index, 2] + 1
    return values[start[index] : start[index + 1]].reshape(shape), before, above


@compiled
def search(
    means: Means, field: np.ndarray, before: int, above: int
) -> tuple[int, float, float, float, int, float, float]:
    """The nearest mean, its distance, its shift in x and y, and the rival, lead and drift of a `MATCH`."""
    values, start, frame, sketches = means.values, means.start, means.frame, means.sketch
    sketch = _sketch(field, before, above)
    _, _, after, below = frame_of(field, before, above)
    near, costs, worst = np.full(_CANDIDATES, -1), np.full(_CANDIDATES, _NONE), _NONE
    for index in range(means.used[0]):
        cost = _apart(sketches, index, sketch)
        if cost >= worst:
            continue
        across = max(abs(frame[index, 0] - before), abs(frame[index, 2] - after))
        if max(across, abs(frame[index, 1] - above), abs(frame[index, 3] - below)) <= _SLACK:
            place = _CANDIDATES - 1
            while place and cost < costs[place - 1]:
                near[place], costs[place], place = near[place - 1], costs[place - 1], place - 1
            near[place], costs[place] = index, cost
            worst = costs[_CANDIDATES - 1]

    found, least, remote = np.full((_CANDIDATES, 4), float(_NONE)), FAR, _REMOTE * costs[0]
    for place in range(_CANDIDATES):
        if near[place] >= 0 and costs[place] <= remote:
            found[place, 0], found[place, 1], found[place, 2], found[place, 3], _ = difference(
                field, before, above, *_mean(values, start, frame, near[place])
            )
            least = min(least, found[place, 0])
    first = second = -1
    for place in range(_CANDIDATES):
        if found[place, 0] < min(FAR, least + _TIE) and (first < 0 or found[place, 1] < found[first, 1]):
            first = place
    if first < 0:
        return -1, FAR, 0.0, 0.0, -1, 0.0, 0.0
    for place in range(_CANDIDATES):
        if place != first and (second < 0 or found[place, 1] < found[second, 1]):
            second = place

    best, own, drift = near[first], found[first, 1], 0.0
    for place in range(_FOES if best < len(means.foes) else 0):
        foe = means.foes[best, place]
        if foe >= 0 and _apart(sketches, foe, sketch) <= remote:
            squares = difference(field, before, above, *_mean(values, start, frame, foe))[1]
            drift = max(drift, share_of_way(squares - own, means.apart[best, place]))
    return best, found[first, 0], found[first, 2], found[first, 3], near[second], found[second, 1] - own, drift


@compiled
def share_of_way(lead: Any, apart: Any) -> Any:
    """How far a glyph lies from one mean towards another, given its lead and the sum of squares between the two."""
    return 0.5 - lead / (2 * apart + 1e-9)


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


@compiled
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
    """Fill in `matches`. Given `limits`, each glyph also joins its mean if within its limit, or else founds one."""
    for index in range(len(matches)):
        match, skew = matches[index], glyphs.skew[index]
        if max(glyphs.shape[index, 0], glyphs.shape[index, 1]) > LARGEST * size:
            match["mean"], match["rival"], match["distance"] = -1, -1, FAR
            match["x"], match["y"] = glyphs.shape[index, 1] / 2, glyphs.shape[index, 0] / 2
            continue
        field, before, above, x, y = describe(bitmap(glyphs, index), skew, size)
        best, distance, dx, dy, match["rival"], match["lead"], match["drift"] = search(means, field, before, above)
        if len(limits):
            if best >= 0 and distance <= limits[index]:
                _absorb(means, best, field, before, above, np.int64(1))
            else:
                best, distance, dx, dy = _found(means, field, before, above, np.int64(1)), 0.0, 0.0, 0.0
        match["mean"], match["distance"] = best, distance
        match["x"] = x + size / SAMPLES * (np.cos(skew) * dx - np.sin(skew) * dy)
        match["y"] = y + size / SAMPLES * (np.sin(skew) * dx + np.cos(skew) * dy)


@compiled
def _between(means: Means, firsts: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    values, start, frame, result = means.values, means.start, means.frame, np.empty((3, len(firsts)))
    for pair in range(len(firsts)):
        field, before, above = _mean(values, start, frame, firsts[pair])
        result[0, pair], result[1, pair], _, _, rest = difference(
            field, before, above, *_mean(values, start, frame, seconds[pair])
        )
        more = less = np.int32(0)
        for at in range(len(rest)):
            value = np.int32(rest[at] * np.float32(4096))
            more, less = np.int32(max(more, value)), np.int32(min(less, value))
        result[2, pair] = min(more, -less) / 4096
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
            np.zeros((0, _FOES), np.int64),
            np.zeros((0, _FOES)),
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
        return search(self.means, *field)[:2]

    def between(self, firsts: np.ndarray, seconds: np.ndarray, jobs: int = 1) -> np.ndarray:
        """(3, pairs) of means: the distance, the sum of squares, and how far each has ink that the other lacks."""
        parts = np.array_split(np.array([firsts, seconds], np.int64), jobs, axis=1)
        return np.hstack(threaded(lambda pairs: _between(self.means, *pairs.copy()), parts, jobs))

    def distances(self) -> np.ndarray:
        """(n, n): the distance between every two means."""
        firsts, seconds = self._comparable(np.arange(len(self)))
        firsts, seconds = firsts[firsts <= seconds], seconds[firsts <= seconds]
        table = np.full((len(self), len(self)), FAR)
        table[firsts, seconds] = table[seconds, firsts] = np.minimum(self.between(firsts, seconds)[0], FAR)
        return table

    def find_foes(self, among: np.ndarray, least: float, mutual: float, jobs: int = 1) -> None:
        """From now on `match` measures the drift towards each mean's nearest of `among` that are `least` away.

        Each of two foes has ink `mutual` away from the other's. Where only one has, the other is likely the same, worn.
        """
        firsts, seconds = self._comparable(among)
        distance, squares, both = self.between(firsts, seconds, jobs)
        order = np.lexsort((squares, firsts))
        order = order[(distance[order] >= least) & (distance[order] < 2.5 * least) & (both[order] >= mutual)]
        rank = np.arange(len(order)) - np.searchsorted(firsts[order], firsts[order])
        order, rank = order[rank < _FOES], rank[rank < _FOES]
        foes, apart = np.full((len(self), _FOES), -1), np.ones((len(self), _FOES))
        foes[firsts[order], rank], apart[firsts[order], rank] = seconds[order], squares[order]
        self.means = self.means._replace(foes=foes, apart=apart)

    def _comparable(self, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The pairs of any mean and one of `among` that pass the index."""
        alike = np.ones((len(self), len(among)), bool)
        for extents in self.means.frame[: len(self)].astype(np.int16).T:
            alike &= np.abs(extents[:, None] - extents[among]) <= _SLACK
        firsts, seconds = np.nonzero(alike)
        return firsts, among[seconds]

    def match(self, glyphs: Glyphs, jobs: int = 1) -> np.ndarray:
        """A `MATCH` for each glyph."""
        matches = np.zeros(glyphs.total, MATCH)

        def work(start: int) -> None:
            part = np.s_[start : start + _CHUNK]
            _match(self.means, glyphs.take(part), self.size, np.zeros(0), matches[part])

        threaded(work, range(0, glyphs.total, _CHUNK), jobs)
        return matches

    def _reserve(self, means: int, values: int) -> None:
        used = len(self)
        needs = self.means.start[used] + values, used + means + 1, *[used + means] * 3, 1, 0, 0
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
