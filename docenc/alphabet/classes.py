"""Sort glyphs into classes that have a valley between them, and test each glyph where its class differs from the next.

What tells n from u is two thin joins, while wear changes the whole edge by more. No distance sees that, but with many
of each the book shows where to look. A *class* is a letter in one size and face. It errs towards too many, as it
decides what may be drawn; the groups of `docenc.letters` err towards too few.

The method: grey patches are reduced to principal components and whitened, so that distances are Mahalanobis distances.
Each pair of near classes gets Fisher's linear discriminant, and Student's t along it gives a glyph's odds.
"""

from dataclasses import dataclass

import numpy as np

from docenc.alphabet.accents import SHORT
from docenc.alphabet.clusters import mean_field, runs
from docenc.alphabet.codebook import Codebook
from docenc.alphabet.discriminants import Sample, discriminant, separation, thinned, valley
from docenc.shapes.glyphs import Glyphs
from docenc.shapes.neighbours import Bigrams, word_breaks
from docenc.shapes.patches import INKED, SIDE, Patches

_DIMENSIONS = 72  # principal components of the patches that are kept
_SPREAD_WEIGHT = 3.0  # of the logarithm of a glyph's spread, beside its patch
_LEARNT_FROM = 300, 24  # clusters, and members of each, that show how glyphs vary in this book
_SHRINKAGE = 0.15  # of the mean variance, added in every direction, so that none is trusted without bound
_FEWEST = 4  # glyphs of a class
_FEWEST_TO_SPLIT = 12
_MOST_CLASSES = 1000
_VALLEY = 5.0  # standard deviations between two classes
_SHALLOW = 4.0  # and between two common ones that were found apart: e's without their bar fill the valley before c
_UNPRACTISED = 3  # a discriminant learnt from so few glyphs finds about half of the valley that there is
_TRIED = 2  # nearest classes that a cluster may join
_UNLIKE = 200.0  # squared distance of means, beyond which no test is needed to keep them apart
_INVISIBLE = 0.11  # the distance of their means under which two classes are one
_SAME_GREY = 0.45 * INKED  # unless their patches differ by so much somewhere
_WORN_GREY = 0.65 * INKED  # by so much the patches of one letter's classes may differ, if their company is the same
_NEAREST = 6  # classes that a glyph is tested against
_RIVAL_REACH = 500.0  # their greatest squared distance
_RIVALS = _NEAREST + 3  # the rest are common ones: the nearest may all be worn variants of the same letter
_TAILS = 4.0  # degrees of freedom of the shares' t distribution: wear now and then goes very far
_USUAL = 20  # glyphs' worth of what holds for all, in what is estimated for one class
_MEMBER = 2.5  # a typical glyph's squared distance from its class's mean, in that of the median member
_AKIN = 8.0  # beyond this, a glyph is of no class
_DOUBT = 0.012  # odds of being the rival, above which a glyph is not clearly on one side
_BEYOND_DOUBT = 0.003  # and below which, by its shape alone, it may be plain
_CONTEXT = 8.0  # by so much a glyph's neighbours may multiply or divide those odds
_LENDERS = 2  # nearest classes whose discriminants a rarer class borrows
_STRAY = 0.4  # the share on such a one that makes a glyph doubtful
_STRAY_DEVIATIONS = 4.5  # if that is also so many median deviations
_RARE_STRAY = 0.25  # the same in a rare class, on a discriminant of two common ones
_RARE_STRAY_DEVIATIONS = 3.5
_BEYOND = -0.5  # a share on a class's own discriminant: half way to a third letter that is as far off as the rival
COMMON = 80
"""Glyphs: a class with fewer may hide a look-alike too rare for a class of its own."""
_STEM = 0.36  # of its ink's spread down, that across: l, I, 1 and an i without its dot differ by a serif at most
_MINIM = 0.03  # of the glyphs: a class of short stems with more is a letter, such as a dotless i
_UNUSUAL = 4.5  # times its class's usual deviation at one place: a glyph with more has a mark that the others lack
_STEADY = 0.8  # the quantile that is taken as the usual deviation
_GRAIN = 0.08 * INKED  # the least deviation
_CHUNK = 8192  # glyphs at a time


@dataclass
class Classes:
    """What the tests say of n glyphs."""

    label: np.ndarray
    """int (n,): the class, or -1 for a glyph that is near none."""
    doubtful: np.ndarray
    """bool (n,): it may as well belong to a rival class."""
    typical: np.ndarray
    """bool (n,): it is clear of all its rivals, and about as near to its class's mean as most members."""
    plain: np.ndarray
    """bool (n,): it is typical of a common class, not one of stems, and differs only where the other members do."""
    leaning: np.ndarray
    """bool (n,): it would be plain, but its shape leans to a rival. A mean of such glyphs would lean further."""


def classify(glyphs: Glyphs, patches: Patches, seeds: np.ndarray, size: float) -> Classes:
    """`seeds` has a cluster for each glyph, or -1. Clusters only seed the classes, and may hold some strays."""
    nothing = Classes(np.full(glyphs.total, -1), *np.zeros((4, glyphs.total), bool))
    clusters = _well_filled(seeds)
    if not clusters:
        return nothing
    rows = _whitened(patches, clusters)
    label, remote, _ = _Tests(rows, _merged(rows, clusters), _NEAREST).assign(rows)
    modes = [mode for members in _well_filled(np.where(remote < _MEMBER, label, -1)) for mode in _modes(rows, members)]
    classes = _distinct(glyphs, patches.grey, size, _merged(rows, sorted(modes, key=len, reverse=True), _SHALLOW))
    if not classes:
        return nothing
    tests = _Tests(rows, classes)
    label, remote, odds = tests.assign(rows)
    bigrams = Bigrams(label, word_breaks(glyphs, size), len(classes))
    between = odds * bigrams.odds(tests.rivals[label]).clip(1 / _CONTEXT, _CONTEXT) > _DOUBT
    twins = bigrams.one_letter(np.array([_look(patches.grey, members) for members in classes]), _WORN_GREY)
    other_letter = ~np.take_along_axis(twins, tests.rivals, 1)[label]
    doubtful = (between & other_letter).any(axis=1) & (remote < _AKIN)
    for members in runs(np.where(remote < _AKIN, label, -1)):
        doubtful[members] |= tests.strays(rows[members], label[members[0]])
    typical = ~doubtful & ~between.any(axis=1) & (remote < _MEMBER)
    plain = typical & (tests.counts[label] >= COMMON)
    for members in runs(np.where(plain, label, -1)):
        plain[members] = not _are_stems(patches, members) and _unusual(patches.grey, members) < _UNUSUAL
    leaning = plain & ((odds > _BEYOND_DOUBT) & other_letter).any(axis=1)
    return Classes(np.where(remote < _AKIN, label, -1), doubtful, typical, plain & ~leaning, leaning)


def remnants(glyphs: Glyphs, patches: Patches, classes: Classes, size: float) -> np.ndarray:
    """Which glyphs are in a class of bare short stems that is too rare to be a letter.

    In a grey scan the threshold leaves such a stem of any r, i, t or n whose other strokes are faint. So the class is
    of several letters, and one outline must not stand for them all.
    """
    found = np.zeros(glyphs.total, bool)
    for members in runs(classes.label):
        short = SHORT[0] <= np.median(glyphs.shape[members, 0]) / size <= SHORT[1]
        found[members] = short and len(members) < _MINIM * glyphs.total and _are_stems(patches, members)
    return found & glyphs.text


def _well_filled(label: np.ndarray) -> list[np.ndarray]:
    return sorted((members for members in runs(label) if len(members) >= _FEWEST), key=len, reverse=True)


def _whitened(patches: Patches, clusters: list[np.ndarray]) -> np.ndarray:
    """A row for each glyph, in which the members of a cluster vary about alike in all directions."""

    def raw(which: np.ndarray | slice) -> np.ndarray:
        return np.hstack([patches.grey[which] / np.float32(INKED), _SPREAD_WEIGHT * np.log(patches.spread[which])])

    parts = [raw(thinned(members, _LEARNT_FROM[1])) for members in clusters[: _LEARNT_FROM[0]]]
    whole = Sample(np.concatenate(parts))
    basis = np.linalg.eigh(whole.scatter)[1][:, -_DIMENSIONS:]
    wear = np.concatenate([part - part.mean(axis=0) for part in parts]) @ basis
    variances, directions = np.linalg.eigh(wear.T @ wear / len(wear))
    basis = basis @ directions / np.sqrt(variances + _SHRINKAGE * variances.mean() + 1e-4)
    rows = np.empty((len(patches.grey), _DIMENSIONS), np.float32)
    for start in range(0, len(rows), _CHUNK):
        rows[start : start + _CHUNK] = (raw(np.s_[start : start + _CHUNK]) - whole.mean) @ basis
    return rows


def _merged(rows: np.ndarray, clusters: list[np.ndarray], if_common: float = _VALLEY) -> list[np.ndarray]:
    """Each cluster in turn joins a class that no valley parts it from, or founds one.

    `if_common` is the valley that is enough for a cluster of many glyphs.
    """
    classes: list[np.ndarray] = []
    samples: list[Sample] = []
    means = np.zeros((_MOST_CLASSES, rows.shape[1]), np.float32)
    for members in clusters:
        sample = Sample(rows[thinned(members)])
        apart = ((means[: len(classes)] - sample.mean) ** 2).sum(axis=1)
        near = (index for index in np.argsort(apart, kind="stable")[:_TRIED] if apart[index] < _UNLIKE)
        least = (if_common if len(members) >= COMMON else _VALLEY) * len(members) / (len(members) + _UNPRACTISED)
        index = next((index for index in near if separation(samples[index], sample) < least), None)
        if index is not None:
            classes[index] = np.concatenate([classes[index], members])
            if 10 * len(members) > len(classes[index]):  # fewer would hardly change it
                samples[index] = Sample(rows[thinned(classes[index])])
                means[index] = samples[index].mean
        elif len(classes) < _MOST_CLASSES:
            means[len(classes)] = sample.mean
            classes.append(members)
            samples.append(sample)
    return classes


def _look(grey: np.ndarray, members: np.ndarray) -> np.ndarray:
    return grey[thinned(members, _USUAL)].mean(axis=0)


def _distinct(glyphs: Glyphs, grey: np.ndarray, size: float, classes: list[np.ndarray]) -> list[np.ndarray]:
    """The classes, with those united that look alike: in a clean scan, half a pixel's shift can make a valley."""
    shapes, kept = Codebook(size), list[np.ndarray]()
    for members in sorted(classes, key=len, reverse=True):
        if (field := mean_field(glyphs, members, size)) is None:
            continue
        nearest, distance = shapes.nearest(field)
        if distance < _INVISIBLE and abs(_look(grey, members) - _look(grey, kept[nearest])).max() < _SAME_GREY:
            kept[nearest] = np.concatenate([kept[nearest], members])
        else:
            shapes.add(field, len(members))
            kept.append(members)
    return kept


def _modes(rows: np.ndarray, members: np.ndarray) -> list[np.ndarray]:
    """A class in as many parts as it has modes: a rare letter may have had no cluster of its own."""
    test = valley(Sample(rows[thinned(members)]), _VALLEY) if len(members) >= _FEWEST_TO_SPLIT else None
    if test is None:
        return [members]
    side = rows[members] @ test[0] + test[1] > 0.5
    if min(side.sum(), (~side).sum()) < 2:
        return [members]
    return _modes(rows, members[~side]) + _modes(rows, members[side])


class _Tests:
    """For each class, the discriminants against its nearest rivals."""

    def __init__(self, rows: np.ndarray, classes: list[np.ndarray], rivals: int = _RIVALS) -> None:
        samples, shape = [Sample(rows[thinned(members)]) for members in classes], (len(classes), rivals)
        self.counts, self.means = np.array(list(map(len, classes))), np.array([sample.mean for sample in samples])
        self.radii = np.array([np.median(((s.rows - s.mean) ** 2).sum(axis=1)) for s in samples])
        self.radii = (self.radii + 1) * (self.counts + 1) / (self.counts - 1)  # members lie nearer than newcomers will
        self.rivals = np.arange(len(classes)).repeat(rivals).reshape(shape)
        self.weights, self.offsets = np.zeros((*shape, rows.shape[1]), np.float32), np.zeros(shape, np.float32)
        self.deviations, self.priors = np.ones((*shape, 2), np.float32), np.zeros(shape, np.float32)
        known: dict[tuple[int, int], tuple[np.ndarray, float, np.ndarray]] = {}
        for own, sample in enumerate(samples):
            apart = ((self.means - sample.mean) ** 2).sum(axis=1)
            apart[own] = np.inf
            nearest, further = np.split(np.argsort(apart, kind="stable"), [_NEAREST])
            nearest = np.append(nearest, further[self.counts[further] >= COMMON])[:rivals]
            for place, rival in enumerate(nearest[apart[nearest] < _RIVAL_REACH].tolist()):
                if (rival, own) in known:
                    weights, offset, deviations = known[rival, own]
                    test = -weights, 1 - offset, deviations[::-1]
                else:
                    test = known[own, rival] = _test(sample, samples[rival])
                self.weights[own, place], self.offsets[own, place], self.deviations[own, place] = test
                self.rivals[own, place], self.priors[own, place] = rival, self.counts[rival] / self.counts[own]

    def assign(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's class, its squared distance from it in that of a median member, and its odds for each rival."""
        label, remote = np.empty(len(rows), int), np.empty(len(rows), np.float32)
        odds, lengths = np.empty((len(rows), self.rivals.shape[1]), np.float32), (self.means**2).sum(axis=1) / 2
        parts = [np.s_[start : start + _CHUNK] for start in range(0, len(rows), _CHUNK)]
        for part in parts:
            label[part] = (rows[part] @ self.means.T - lengths).argmax(axis=1)
        waiting = np.arange(len(rows))
        for last in (False, False, True):  # a glyph goes over to a rival that wins the test, and is tested there
            for run in runs(label[waiting]):
                odds[waiting[run]] = self._odds(rows[waiting[run]], label[waiting[run[0]]])
            waiting = waiting[odds[waiting].max(axis=1) > 1]
            if not last:
                label[waiting] = self.rivals[label[waiting], odds[waiting].argmax(axis=1)]
        for part in parts:
            rest = rows[part] - self.means[label[part]]
            remote[part] = np.einsum("ij,ij->i", rest, rest) / self.radii[label[part]]
        return label, remote, odds

    def strays(self, rows: np.ndarray, own: int) -> np.ndarray:
        """Which members of a class differ from it as one letter differs from another in the classes nearest to it.

        The c of the footnotes may be too rare for a class, but it is to their e as the text's c is to the text's e.
        Such a letter may also lie beyond the class, on the side away from a rival.
        """
        near = self.rivals[own, :_LENDERS]
        near = near[self.counts[near] > self.counts[own]]
        strays = _outliers(rows @ self.weights[near][self.rivals[near] != own].T, _STRAY, _STRAY_DEVIATIONS)
        common = self.counts >= COMMON
        if not common[own]:  # the tests between two common letters are well learnt, and are trusted further
            near = self.rivals[own][common[self.rivals[own]]][:_LENDERS]
            weights = self.weights[near][common[self.rivals[near]]]
            strays |= _outliers(rows @ weights.T, _RARE_STRAY, _RARE_STRAY_DEVIATIONS)
        return strays | (rows @ self.weights[own].T + self.offsets[own] < _BEYOND).any(axis=1)

    def _odds(self, rows: np.ndarray, own: int) -> np.ndarray:
        share, (near, far) = (rows @ self.weights[own].T + self.offsets[own]).clip(0, 1), self.deviations[own].T
        ratio = (_TAILS + (share / near) ** 2) / (_TAILS + ((1 - share) / far) ** 2)
        return self.priors[own] * near / far * ratio ** ((_TAILS + 1) / 2)


def _outliers(shares: np.ndarray, least: float, deviations: float) -> np.ndarray:
    """The rows that exceed the median of some column by `least`, and by so many median absolute deviations."""
    shares = shares - np.median(shares, axis=0)
    return np.asarray((shares > np.maximum(least, deviations * np.median(abs(shares), axis=0))).any(axis=1))


def _test(first: Sample, second: Sample) -> tuple[np.ndarray, float, np.ndarray]:
    """A discriminant, and the mean deviation of each side's shares."""
    weights, offset = discriminant(first, second)
    sums = np.array([abs(sample.rows @ weights + offset - side).sum() for side, sample in enumerate((first, second))])
    counts = np.array([len(first.rows), len(second.rows)])
    return weights, offset, (sums + _USUAL * sums.sum() / counts.sum()) / (counts + _USUAL) + 0.005


def _are_stems(patches: Patches, members: np.ndarray) -> bool:
    """Whether a class is slender and in one piece."""
    sample = thinned(members)
    across, down = np.median(patches.spread[sample], axis=0)
    inked = patches.grey[sample].mean(axis=0).reshape(SIDE, SIDE).max(axis=1) > INKED / 2
    return bool(across < _STEM * down and np.diff(np.flatnonzero(inked)).max(initial=1) == 1)


def _unusual(grey: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Each member's largest deviation from the others at any one place, in their usual deviation there."""
    sample = grey[thinned(members, 100)].astype(np.float32)
    mean = sample.mean(axis=0)
    scale = 1 / np.hypot(np.sort(abs(sample - mean), axis=0)[int(_STEADY * len(sample))], np.float32(_GRAIN))
    parts = np.array_split(members, 1 + len(members) // _CHUNK)
    return np.concatenate([(abs(grey[part] - mean) * scale).max(axis=1) for part in parts])
