"""Agglomerative clustering of shapes into letters, by their descriptors and their neighbours.

This is centroid linkage under a rising threshold, with the bigram evidence of `shapes.context` as a second witness. In
each pass every cluster joins one of the nearest commoner ones, if the cost is under the pass's limit. The cost is their
squared distance, times a factor for each thing that makes them more or less likely to be one letter.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docenc.geometry.nearest import STEPS, nearest, sums, whole
from docenc.letters.usage import Usage
from docenc.shapes.context import count_neighbours, evidence
from docenc.shapes.sizes import SAME_SIZE

LIMITS = (0.05, 0.075, 0.095, 0.115, 0.135, 0.16, 0.185, 0.21, 0.21, 0.235, 0.26)
"""Of the cost in each pass, in a book of the usual wear. Sure joins come first, and give good means for the rest."""
_USUAL_WEAR = 0.07  # the squared distance from a rare shape to a common one
_WEAR_POWER = 0.15  # the limits grow with this power of the wear
_LEAST_WEAR = 0.25  # times the usual
_MOST_WEAR = 1.5
_COMMON = 5  # uses, from which a shape is hardly an accident of wear
_BOLDEST = 0.19  # the highest cost at which such a shape joins another; the last passes are for the rare ones

_TARGETS = 500  # clusters that may be joined in a pass
_ALL_TARGETS = 4000  # and in the wide passes, in which rare letters find their like
_WIDE_PASSES = (3, 5, 7, 9)
_CANDIDATES = 3  # nearest clusters that are weighed

# Boxes are a top, a bottom and a width, in x-heights. Accents and capitals differ at the top, and m and n in width.
_BOX_WEIGHTS = np.array([1.5, 1.0, 0.3])  # log cost for each x-height of difference
_WORN_BOX = 0.25  # wear seldom moves a side further
_BEYOND_WEIGHTS = np.array([4.0, 0.0, 2.0])  # log cost that is added for each x-height beyond that
_LOWEST = 0.4  # the bottoms of marks count in their own heights, down to this: a comma is a full stop with a tail

# Wear changes less of a large letter. Its size is the mean of its height and width, in x-heights.
_SIZE_POWER = 0.7  # the cost grows with this power of the size
_SMALLEST = 0.7
_LARGEST = 2.0

# Wear averages out, so a difference that recurs is meant; and a common letter has more worn copies than a rare one.
_OWN_POWER = 0.3  # the cost grows with this power of the joining cluster's uses
_OWN_USES = 100  # up to so many
_CLEAN_POWER = 0.6  # in clean print it grows with this power of the lack of wear too
_CLEAN_USES = 30  # in full from so many uses
_TARGET_POWER = 0.17  # the cost falls with this power of the joined cluster's uses
_TARGET_USES = 30  # at which that factor is 1
_MOST_USES = 1000

# The neighbours' evidence, in log odds:
_FOR = 0.21  # the cost falls with this power of the support
_AGAINST = 0.25  # and grows with this power of the doubt
_SINGLE = 0.1  # both powers are so much higher for a shape that is used once
_REPEATS = 2.0  # the support that a recurring shape has anyway: words repeat, and all capitals begin them
_REFUTED = 20.0  # for each so much doubt, the cost is added once more
_RESIZED_DOUBT = 3.0  # the most against a shape in another size: headings have other neighbours than the text
_MOST_SUPPORT = 4.0  # the greatest factor by which neighbours cut the cost
_CAUTION = 0.1  # of a join's support, which lies between -1 and 1: a wrong join does more harm than a missed one

# A neighbour changes how a letter is inked and cut, so two of its shapes may stand beside different letters. They are
# twins if both are common and their means hardly differ.
_TWIN_USES = 20
_TWIN_WEAR = 0.09  # the squared distance between twins, at most, in a book of the usual wear
_TWIN_APART = 0.055  # and in any book
_TWIN_COST = 0.13  # of their join, at most
_TWIN_DOUBT = 0.6  # log odds against each use, at which their distance counts double


class Level(NamedTuple):
    """The clusters after one pass."""

    limit: float
    cluster: np.ndarray
    """Each shape's, numbered from the commonest."""
    support: float
    """The pass's joins that the neighbours bear out, less those that they speak against."""


@dataclass(slots=True)
class _Clusters:
    """A row for each, the commonest first."""

    uses: np.ndarray
    totals: np.ndarray
    """The sum over the uses of the vector, the box and the size of the type."""
    neighbours: np.ndarray
    marks: np.ndarray

    def merged(self, into: np.ndarray) -> tuple["_Clusters", np.ndarray]:
        """After each has joined the one that `into` names; and each one's new row."""
        uses = np.bincount(into, self.uses, len(into))
        order = np.argsort(-uses, kind="stable")
        row, count = np.argsort(order)[into], int(np.count_nonzero(uses))
        marks = np.full((count, self.marks.shape[1]), -1)
        np.maximum.at(marks, row, self.marks)
        totals, neighbours = sums(self.totals, row, count), sums(self.neighbours, row, count)
        return _Clusters(uses[order[:count]], totals, neighbours, marks), row


def merge(usage: Usage, start: np.ndarray, marks: np.ndarray, wear: float) -> Iterator[Level]:
    """Cluster ever more boldly. The shapes come commonest first, and all are used.

    Shapes with the same `start`, which is the index of one of them, begin together. Those that differ in a column of
    `marks` never join, unless one has -1 there.
    """
    vectors, counts = whole(usage.vectors * STEPS), usage.counts.astype(float)
    totals = np.column_stack([vectors, usage.boxes, usage.sizes.astype(np.float32)])
    totals *= counts[:, None].astype(np.float32)
    clusters, cluster = _Clusters(counts, totals, count_neighbours(vectors, counts, usage.text), marks).merged(start)
    del usage, vectors, totals  # each may be a hundred megabytes
    for number, usual in enumerate(LIMITS):
        limit = round(usual * wear**_WEAR_POWER, 4)
        shape, letter, odds = _proposals(clusters, limit, wear, _ALL_TARGETS if number in _WIDE_PASSES else _TARGETS)
        into, taken = _accept(shape, letter, clusters.marks)
        clusters, row = clusters.merged(into)
        cluster = row[cluster]
        yield Level(limit, cluster, float((np.tanh(odds[taken] / 2) - _CAUTION).sum()))


def wear_of(usage: Usage) -> float:
    """In the usual wear. Most rare shapes are worn copies and the rest lie further off, hence a low quantile."""
    common, rare = np.flatnonzero(usage.counts >= _COMMON)[:_TARGETS], np.flatnonzero(usage.counts < _COMMON)
    if not (len(common) and len(rare)):
        return _LEAST_WEAR
    rare = rare[:: 1 + len(rare) // _ALL_TARGETS]
    apart = nearest(whole(usage.vectors[rare] * STEPS), whole(usage.vectors[common] * STEPS), 1)[1] / STEPS**2
    return float(np.clip(np.quantile(apart, 0.3) / _USUAL_WEAR, _LEAST_WEAR, _MOST_WEAR))


def _proposals(
    clusters: _Clusters, limit: float, wear: float, targets: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The joins that cost less than the limit, cheapest first: who joins whom, and the neighbours' log odds."""
    uses, rows = clusters.uses, np.arange(len(clusters.uses))
    vectors = clusters.totals[:, :-4] / uses[:, None].astype(np.float32)
    np.rint(vectors, out=vectors)
    boxes, type_sizes = clusters.totals[:, -4:-1] / uses[:, None], clusters.totals[:, -1] / uses
    found, distances = nearest(vectors, vectors[:targets], _CANDIDATES, before=rows)
    shape, letter, apart = np.repeat(rows, _CANDIDATES), found.ravel(), distances.ravel()

    unlike = apart / STEPS**2 * box_factor(boxes[shape], boxes[letter])
    joining = np.minimum(uses, _OWN_USES) ** _OWN_POWER
    joining /= min(wear, 1.0) ** (_CLEAN_POWER * np.minimum(np.log(uses) / np.log(_CLEAN_USES), 1))
    cost = unlike * joining[shape] / ((np.minimum(uses, _MOST_USES) / _TARGET_USES) ** _TARGET_POWER)[letter]
    within = (letter >= 0) & (cost < limit * np.minimum(1 + np.sqrt(uses), _MOST_SUPPORT)[shape])
    within &= ~_clash(clusters.marks[shape], clusters.marks[letter])
    shape, letter, apart, unlike, cost = (values[within] for values in (shape, letter, apart, unlike, cost))

    odds, rarity = evidence(clusters.neighbours, vectors, shape, letter, apart), 1 / uses[shape]
    support, doubt = np.maximum(odds - _REPEATS * (1 - rarity), 0), np.maximum(-odds, 0)
    resized = abs(type_sizes[shape] / type_sizes[letter] - 1) > SAME_SIZE
    doubt[resized] = np.minimum(doubt[resized], _RESIZED_DOUBT)
    cost *= (1 + doubt) ** (_AGAINST + _SINGLE * rarity) * (1 + doubt / _REFUTED)
    cost /= (1 + support) ** (_FOR + _SINGLE * rarity)
    as_twins = _TWIN_COST * unlike / min(wear * _TWIN_WEAR, _TWIN_APART) * (1 + (doubt * rarity / _TWIN_DOUBT) ** 2)
    twins = (uses[shape] >= _TWIN_USES) & (as_twins < np.minimum(cost, _TWIN_COST))
    cost[twins], odds[twins] = as_twins[twins], np.maximum(odds[twins], 0)
    cost[(uses[shape] >= _COMMON) & (cost > _BOLDEST)] = np.inf
    cost = cost.round(6)  # the last digits of a power differ between processors
    order = np.argsort(cost, kind="stable")[: np.count_nonzero(cost < limit)]
    return shape[order], letter[order], odds[order]


def box_factor(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """By how much the joined letters' sizes, and the differences in top, bottom and width, raise the costs."""
    height, misfit = theirs[:, 0] - theirs[:, 1], abs(ours - theirs)
    misfit[:, 1] /= np.clip(height, _LOWEST, 1)
    penalty = (misfit * _BOX_WEIGHTS + np.maximum(misfit - _WORN_BOX, 0) * _BEYOND_WEIGHTS).sum(1)
    size = np.clip((height + theirs[:, 2]) / 2, _SMALLEST, _LARGEST)
    return np.asarray(size**_SIZE_POWER * np.exp(np.minimum(penalty, 20)))


def _clash(marks: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.asarray(((marks != others) & (marks >= 0) & (others >= 0)).any(-1))


def _accept(shape: np.ndarray, letter: np.ndarray, marks: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """Whom each cluster joins, and which proposals that takes.

    A cluster that others have joined has changed, and waits for the next pass. So does one whose choice has moved away.
    """
    into, taken, done = list(range(len(marks))), [], set()
    marks, marked = marks.copy(), marks.max(axis=1) >= 0
    for proposal, (joining, joined) in enumerate(zip(shape.tolist(), letter.tolist())):
        if joining not in done and into[joined] == joined:
            if marked[joining]:
                if _clash(marks[joining], marks[joined]):
                    continue
                marks[joined] = np.maximum(marks[joined], marks[joining])
            into[joining] = joined
            taken.append(proposal)
            done.add(joined)
        done.add(joining)
    return np.array(into), taken
