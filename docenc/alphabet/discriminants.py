"""Fisher's linear discriminant: where two sets of glyphs differ, and whether there is a valley between them.

Glyphs are rows of numbers, scaled so that wear and noise move them about 1 in each direction. A discriminant weighs
the places where the two sets' means differ against how much their members vary there. A glyph's *share* is how far it
lies from the first set (0) towards the second (1).
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

MOST = 400
"""Members that are measured of a set, however large."""
_PRIOR = 100.0  # glyphs' worth of the book's usual variation that is added to a pair's own, which few members misjudge
_MEAN_TO_SD = 1.25  # the standard deviation of a normal distribution, in mean deviations
_DIRECTIONS = 3  # principal directions along which a set is searched for two modes
_LEAST_MODE = 3  # glyphs
_PROMISING = 3.4  # standard deviations between two halves along such a direction. One heap cut in two gives 2.7.


def thinned(members: np.ndarray, most: int = MOST) -> np.ndarray:
    """At most so many, evenly spread."""
    return members[:: -(-len(members) // most)]


class Sample:
    """Some rows, with their mean and scatter."""

    def __init__(self, rows: np.ndarray) -> None:
        self.rows, self.mean = rows, rows.sum(axis=0) / len(rows)

    @cached_property
    def scatter(self) -> np.ndarray:
        centred = self.rows - self.mean
        return centred.T @ centred

    @cached_property
    def halves(self) -> tuple["Sample", "Sample"]:
        return Sample(self.rows[::2]), Sample(self.rows[1::2])


def discriminant(first: Sample, second: Sample) -> tuple[np.ndarray, float]:
    """The weights and the offset that give a row's share."""
    scatter, apart = first.scatter + second.scatter, second.mean - first.mean
    scatter.flat[:: len(scatter) + 1] += _PRIOR
    weights = np.linalg.solve(scatter, apart)
    weights /= max(weights @ apart, 1e-9)
    return weights, -weights @ first.mean


def separation(first: Sample, second: Sample) -> float:
    """How many standard deviations lie between two samples, of at least two rows each.

    Each half is judged by the discriminant of the other half, since a few rows can always be told from the rest.
    """
    tests = [discriminant(a, b) for a, b in zip(first.halves[::-1], second.halves[::-1])]
    middles, deviation = [], 1e-6
    for sample in (first, second):
        shares = np.concatenate([half.rows @ weights + offset for half, (weights, offset) in zip(sample.halves, tests)])
        middles.append(shares.sum() / len(shares))
        deviation += _MEAN_TO_SD * abs(shares - middles[-1]).sum() / len(shares) / 2
    return float((middles[1] - middles[0]) / deviation)


def halvings(scores: np.ndarray, least: float) -> Iterator[np.ndarray]:
    """For each column of centred scores with two modes `least` standard deviations apart: who is in the upper one.

    >>> [side.sum().item() for side in halvings(np.array([[-5, -4, -3, 3, 4, 5], [-3, -2, -1, 1, 2, 3]]).T, 5)]
    [3]
    """
    count = len(scores)
    ordered, low = np.sort(scores, axis=0), np.arange(1, count)[:, None]
    sums = np.cumsum(ordered, axis=0)[:-1]
    gaps = -sums / (count - low) - sums / low
    between = gaps**2 * low * (count - low) / count
    for column, cut in enumerate(between.argmax(axis=0)):
        within = max(float((scores[:, column] ** 2).sum() - between[cut, column]), 1e-9) / (count - 2)
        side = scores[:, column] > ordered[cut, column]
        if gaps[cut, column] >= least * within**0.5 and _LEAST_MODE <= side.sum() <= count - _LEAST_MODE:
            yield side


def valley(sample: Sample, least: float) -> tuple[np.ndarray, float] | None:
    """The discriminant of two modes of a sample that have the `least` separation, if there are such."""
    principal = np.linalg.eigh(sample.scatter)[1][:, : -_DIRECTIONS - 1 : -1]
    for side in halvings((sample.rows - sample.mean) @ principal, _PROMISING):
        modes = Sample(sample.rows[~side]), Sample(sample.rows[side])
        if separation(*modes) >= least:
            return discriminant(*modes)
    return None
