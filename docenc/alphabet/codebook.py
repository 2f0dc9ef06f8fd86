"""A set of mean fields that can be searched, and leader clustering into it.

Two cheap tests stand in front of the exact distance: the ink's extent from its centroid in the four directions, and
a *sketch* of 64 local sums of the field. Only the few means with the nearest sketches are compared in full.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from docenc.alphabet.distance import SAMPLES, describe, difference
from docenc.alphabet.glyphs import Glyphs, bitmap
from docenc.compiled import compiled

FAR = 1.0
"""The distance of shapes that the index keeps apart."""
LARGEST = 8
"""In type sizes: a glyph larger than this is compared with nothing, and keeps its own outline."""
MAX_FIELD = (2 * LARGEST * SAMPLES) ** 2
_CANDIDATES = 4
_TIE = 0.08  # between means about as near as the nearest, the sum of squares decides: it sees faint, wide differences
_FOES = 3
_SLACK = 3  # samples by which extents may differ; less than the margin, so no ink lies outside the mean's frame
_CHUNK = 2048
_MAX_LONERS = 8000  # means of one glyph are forgotten beyond this many, so that the search time stays bounded

MATCH = np.dtype(
    [
        ("mean", "i4"),  # the nearest, or -1
        ("distance", "f4"),
        ("x", "f4"),  # where that mean's centre lies in the glyph's bitmap; without one, the centroid
        ("y", "f4"),
        ("rival", "i4"),  # the nearest other mean by the sum of squares, or -1
        ("lead", "f4"),  # by how much the rival's sum of squares is the greater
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
    sums = np.zeros(64, np.float32)
    for row in range(field.shape[0]):
        cells = sums[(row - above + 3001) // 3 % 8 * 8 :]
        for column in range(field.shape[1]):
            cells[np.uint32(column - before + 3001) // np.uint32(3) & np.uint32(7)] += field[row, column]
    return sums


@compiled
def search(
    means: Means, field: np.ndarray, before: int, above: int, rest: np.ndarray
) -> tuple[int, float, float, float, int, float]:
    """The nearest mean, its distance, its shift in x and y, the rival and the lead. `rest` is scratch space."""
    frame, sketches, sketch = means.frame, means.sketch, _sketch(field, before, above)
    after, below = field.shape[1] - 1 - before, field.shape[0] - 1 - above
    near, costs = np.full(_CANDIDATES, -1), np.full(_CANDIDATES, 1e30)
    for index in range(means.used[0]):
        across = max(abs(frame[index, 0] - before), abs(frame[index, 2] - after))
        if max(across, abs(frame[index, 1] - above), abs(frame[index, 3] - below)) > _SLACK:
            continue
        cost, other = 0, sketches[index]
        for cell in range(len(sketch)):
            apart = other[cell] - sketch[cell]
            cost += np.int32(apart * apart * np.float32(64))
        place = _CANDIDATES - 1
        if cost < costs[place]:
            while place and cost < costs[place - 1]:
                near[place], costs[place], place = near[place - 1], costs[place - 1], place - 1
            near[place], costs[place] = index, cost
    found, least = np.full((_CANDIDATES, 3), FAR), FAR
    for place, index in enumerate(near):
        if index >= 0:
            mean = means.values[means.start[index] : means.start[index + 1]]
            found[place, 0], costs[place], found[place, 1], found[place, 2] = difference(
                field, before, above, mean, frame[index], rest
            )
            least = min(least, found[place, 0])
    best, distance, shift_x, shift_y, own = -1, FAR, 0.0, 0.0, 1e30
    for place, index in enumerate(near):
        if found[place, 0] < min(FAR, least + _TIE) and costs[place] < own:
            best, own = index, costs[place]
            distance, shift_x, shift_y = found[place, 0], found[place, 1], found[place, 2]
    rival, squares = -1, 1e30
    for place, index in enumerate(near):
        if index >= 0 and index != best and costs[place] < squares:
            rival, squares = index, costs[place]
    return best, distance, shift_x, shift_y, rival, squares - own if best >= 0 else 0.0


@compiled
def _squares(means: Means, index: int, field: np.ndarray, before: int, above: int, rest: np.ndarray) -> float:
    mean = means.values[means.start[index] : means.start[index + 1]]
    return difference(field, before, above, mean, means.frame[index], rest)[1]


@compiled
def _found(means: Means, field: np.ndarray, before: int, above: int, count: int) -> int:
    index = means.used[0]
    start = means.start[index]
    means.start[index + 1], means.filled[index], means.used[0] = start + field.size, count, index + 1
    for at, value in enumerate(field.ravel()):
        means.values[start + at] = value
    for side, extent in enumerate((before, above, field.shape[1] - 1 - before, field.shape[0] - 1 - above)):
        means.frame[index, side] = extent
    for cell, value in enumerate(_sketch(field, before, above)):
        means.sketch[index, cell] = value
    return index


@compiled
def _absorb(means: Means, index: int, field: np.ndarray, before: int, above: int, count: int, rest: np.ndarray) -> None:
    """Move a running mean towards a field that stands for `count` glyphs."""
    mean, frame = means.values[means.start[index] : means.start[index + 1]], means.frame[index]
    means.filled[index] += count
    if means.filled[index] > 64 * count:  # it has settled
        return
    difference(field, before, above, mean, frame, rest)
    share = np.float32(count / means.filled[index])
    for at in range(len(mean)):
        mean[at] += share * rest[at]
    for cell, value in enumerate(_sketch(mean.reshape(-1, frame[0] + frame[2] + 1), frame[0], frame[1])):
        means.sketch[index, cell] = value


@compiled
def _match(means: Means, glyphs: Glyphs, size: float, limits: np.ndarray, matches: np.ndarray) -> None:
    """Fill in `matches`. Given `limits`, each glyph also joins its mean if within its limit, or else founds one."""
    rest = np.empty(MAX_FIELD, np.float32)
    for index in range(len(matches)):
        match, skew = matches[index], glyphs.skew[index]
        if max(glyphs.shape[index, 0], glyphs.shape[index, 1]) > LARGEST * size:
            match["mean"], match["rival"], match["distance"] = -1, -1, FAR
            match["x"], match["y"] = glyphs.shape[index, 1] / 2, glyphs.shape[index, 0] / 2
            continue
        field, before, above, x, y = describe(bitmap(glyphs, index), skew, size)
        best, distance, dx, dy, match["rival"], match["lead"] = search(means, field, before, above, rest)
        if len(limits):
            if best >= 0 and distance <= limits[index]:
                _absorb(means, best, field, before, above, np.int64(1), rest)
            else:
                best, distance, dx, dy = _found(means, field, before, above, np.int64(1)), 0.0, 0.0, 0.0
        match["mean"], match["distance"] = best, distance
        if 0 <= best < len(means.foes) and means.foes[best, 0] >= 0:
            own = _squares(means, best, field, before, above, rest)
            for place, foe in enumerate(means.foes[best]):
                if foe >= 0:
                    lead = _squares(means, foe, field, before, above, rest) - own
                    match["drift"] = max(match["drift"], 0.5 - lead / (2 * means.apart[best, place]))
        match["x"] = x + size / SAMPLES * (np.cos(skew) * dx - np.sin(skew) * dy)
        match["y"] = y + size / SAMPLES * (np.sin(skew) * dx + np.cos(skew) * dy)


@compiled
def _between(means: Means, firsts: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    rest, result = np.empty(MAX_FIELD, np.float32), np.empty((3, len(firsts)))
    for pair in range(len(firsts)):
        a, b = firsts[pair], seconds[pair]
        frame = means.frame[a]
        field = means.values[means.start[a] : means.start[a + 1]].reshape(-1, frame[0] + frame[2] + 1)
        mean = means.values[means.start[b] : means.start[b + 1]]
        result[0, pair], result[1, pair], _, _ = difference(field, frame[0], frame[1], mean, means.frame[b], rest)
        more = less = np.int32(0)
        for at in range(len(mean)):
            value = np.int32(rest[at] * np.float32(4096))
            more, less = np.int32(max(more, value)), np.int32(min(less, value))
        result[2, pair] = min(more, -less) / 4096
    return result


Field = tuple[np.ndarray, int, int]
"""A field, and the column and row of its centre."""


class Codebook:
    """Mean fields in type of one size, each with the number of glyphs behind it."""

    def __init__(self, size: float) -> None:
        self.size = size
        self.means = Means(
            np.zeros(0, np.float32),
            np.zeros(1, np.int64),
            np.zeros((0, 4), np.int64),
            np.zeros((0, 64), np.float32),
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
        before, above, after, _ = self.means.frame[index].tolist()
        values = self.means.values[self.means.start[index] : self.means.start[index + 1]]
        return values.reshape(-1, before + after + 1), before, above

    def add(self, field: Field, count: int) -> int:
        self._reserve(1, field[0].size)
        return _found(self.means, *field, int(count))

    def absorb(self, index: int, field: Field, count: int) -> None:
        _absorb(self.means, index, *field, int(count), np.empty(MAX_FIELD, np.float32))

    def subset(self, which: np.ndarray) -> "Codebook":
        chosen = Codebook(self.size)
        for index in which:
            chosen.add(self.field(index), self.counts[index])
        return chosen

    def nearest(self, field: Field) -> tuple[int, float]:
        """The mean nearest to a field, or -1, and its distance."""
        return search(self.means, *field, np.empty(MAX_FIELD, np.float32))[:2]

    def between(self, firsts: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        """(3, pairs) of means: the distance, the sum of squares, and how far each has ink that the other lacks."""
        return _between(self.means, firsts.astype(np.int64), seconds.astype(np.int64))

    def distances(self) -> np.ndarray:
        """(n, n): the distance between every two means."""
        firsts, seconds = self._comparable(np.arange(len(self)))
        firsts, seconds = firsts[firsts <= seconds], seconds[firsts <= seconds]
        table = np.full((len(self), len(self)), FAR)
        table[firsts, seconds] = table[seconds, firsts] = np.minimum(self.between(firsts, seconds)[0], FAR)
        return table

    def find_foes(self, among: np.ndarray, least: float, mutual: float) -> None:
        """From now on `match` measures the drift towards each mean's nearest of `among` that are `least` away.

        Each of two foes has ink `mutual` away from the other's. Where only one has, the other is likely the same, worn.
        """
        firsts, seconds = self._comparable(among)
        distance, squares, both = self.between(firsts, seconds)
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

        with ThreadPoolExecutor(jobs) as threads:
            list(threads.map(work, range(0, glyphs.total, _CHUNK)))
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
        codebook._reserve(len(diagonals), int(np.minimum((diagonals + 12) ** 2, MAX_FIELD).sum()))
        _match(codebook.means, glyphs.take(part), size, np.ascontiguousarray(limits[part], float), matches[part])
    return codebook, matches
