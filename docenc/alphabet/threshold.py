"""Choose the clustering threshold from the leap in the maximum intra-cluster distance (Pletschacher, 2009).

The leap shows only on shapes that are nearly free of noise. So glyphs are first clustered tightly, and the *means* of
the well-filled clusters are linked under a rising threshold. The largest diameter of a linked group climbs in steps,
and different letters come together at some of them. Only an early step can be trusted, since later ones hide behind
the widest group: the threshold is the last one before the first leap.
"""

from dataclasses import dataclass

import numpy as np

from docenc.alphabet.codebook import Codebook, cluster
from docenc.document.model import Threshold
from docenc.geometry.boxes import linked
from docenc.shapes.glyphs import Glyphs

WELL_FILLED = 5
"""Glyphs in a cluster whose mean is taken for the shape of the type."""
MAX_TOLERANCE = 0.33
"""From about here, a missing bar or tail passes for wear, whatever the book."""
_SAMPLE = 8_000  # glyphs that are clustered
_NOISE_SAMPLE = 1_500  # glyphs on which the noise is measured
_MOST_MEANS = 600  # on the curve
# The tests that tell close letters apart need many occurrences. With fewer glyphs than this the tolerance is lowered,
# by the square root of their share, which is taken as at least `_SHORTEST`.
_ENOUGH = 6_000
_SHORTEST = 0.3
_NOISE_ALLOWED = 1.1  # a glyph may be this many times the noise farther than the threshold
_TWO_SCANS = 1.75  # two scans of one sort are mostly within this many times the noise
_TIGHT = 1.6  # the sample is clustered within this many times the noise
_TIGHTEST = 0.25  # and at most within this distance
_LOOSE = 0.3  # and within this to measure the noise, which is not known yet
_LEAST_NOISE = 0.05  # what the pixel grid alone causes
_MEASURED = 20  # glyphs that are needed to measure the noise
_FLOOR = 0.9  # steps under this share of the noise are no leap
_HIGHEST_FLOOR = 0.15  # but any beyond this distance may be
_STEPS = np.arange(2, 41) / 100
_HIGHEST = 0.22  # no leap is looked for beyond this
_LEAP = 4.0  # the slope of a leap: the diameter grows this many times as fast as the threshold
_USUAL_NOISE = 0.12  # assumed where no shape repeats often enough to measure it


@dataclass
class Calibration:
    """What a sample tells about a book's type."""

    threshold: Threshold
    tolerance: float
    """How far one scanned glyph may be from the shape drawn for it: the threshold, and the scan's noise on top."""
    closeness: float
    """The share of the tolerance by which two scans of one sort differ."""
    letters: Codebook
    """The well-filled means, no two of them within the threshold."""


def calibrate(glyphs: Glyphs, size: float, strictness: np.ndarray, given: float | None = None) -> Calibration:
    """Measure the noise, draw the curve, and choose the threshold unless it is `given`."""
    text = np.flatnonzero(glyphs.text)
    noise = _noise(glyphs.take(_spread(text, _NOISE_SAMPLE)), size)
    sample = _spread(text, _SAMPLE)
    tight, _ = cluster(glyphs.take(sample), size, min(_TIGHT * noise, _TIGHTEST) * strictness[sample])
    fullest = np.argsort(-tight.counts, kind="stable")[:_MOST_MEANS]
    means = tight.subset(fullest[tight.counts[fullest] >= WELL_FILLED])
    distances = means.distances()
    threshold = choose(curve(distances), noise)
    if given is not None:
        threshold.value, threshold.method = given, "given"
    ceiling = MAX_TOLERANCE * min(1.0, max(_SHORTEST, len(text) / _ENOUGH) ** 0.5)
    tolerance = min(ceiling, threshold.value + _NOISE_ALLOWED * noise)
    closeness = min(1.0, _TWO_SCANS * noise / tolerance)
    return Calibration(threshold, tolerance, closeness, _merged(means, distances, min(threshold.value, ceiling)))


def _spread(indexes: np.ndarray, most: int) -> np.ndarray:
    return indexes[np.linspace(0, len(indexes) - 1, min(most, len(indexes))).round().astype(int)]


def _noise(glyphs: Glyphs, size: float) -> float:
    """The usual distance of a glyph from the mean of its kind."""
    means, matches = cluster(glyphs, size, np.full(glyphs.total, _LOOSE))
    joined = matches[(matches["mean"] >= 0) & (matches["distance"] > 0)]
    distances = joined["distance"][means.counts[joined["mean"]] >= WELL_FILLED]
    return max(_LEAST_NOISE, float(np.median(distances))) if len(distances) >= _MEASURED else _USUAL_NOISE


def link(distances: np.ndarray, threshold: float) -> np.ndarray:
    """Single linkage: a group number for each row of the square table."""
    return linked(len(distances), *np.nonzero(np.triu(distances <= threshold, 1)))


def curve(distances: np.ndarray) -> list[tuple[float, int, float]]:
    """For each threshold tried: it, the number of groups, and the largest distance inside a group."""
    points = []
    for threshold in _STEPS.tolist() if len(distances) > 1 else []:
        groups = link(distances, threshold)
        diameter = distances[groups[:, None] == groups].max()
        points.append((threshold, len(np.unique(groups)), round(float(diameter), 3)))
    return points


def choose(points: list[tuple[float, int, float]], noise: float) -> Threshold:
    """Slope analysis. Means closer than the noise of one scan are one shape, so no step among them is a leap."""
    floor = min(_FLOOR * noise, _HIGHEST_FLOOR)
    for (before, _, narrow), (after, _, wide) in zip(points, points[1:]):
        if floor < after <= _HIGHEST and wide - narrow >= _LEAP * (after - before):
            return Threshold(before, "leap", points)
    return Threshold(round(floor, 2), "cautious", points)


def _merged(means: Codebook, distances: np.ndarray, threshold: float) -> Codebook:
    """Each mean, fullest first, joins the nearest leader within the threshold. Unlike linking, this forms no chains."""
    merged, leaders = Codebook(means.size), np.zeros(0, int)
    for index, count in enumerate(means.counts):
        if len(leaders) and distances[index, leaders].min() <= threshold:
            merged.absorb(int(distances[index, leaders].argmin()), means.field(index), count)
        else:
            merged.add(means.field(index), count)
            leaders = np.append(leaders, index)
    return merged
