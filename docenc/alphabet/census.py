"""Learn from a sample which of a book's recurring shapes are letters.

A *compound* recurs but is commoner letters side by side. A *fragment* recurs but is mostly part of a broken letter.
Each could pass for the other's evidence: m is a stem and an n. So fragments are found first, against the shapes that
are too common to be compounds, and no compound may be made of fragments.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from docenc.alphabet.inventory import ALIKE, FRAGMENT, UNKNOWN, Segments, ShapeInventory
from docenc.alphabet.joining import INSEPARABLE, fit_together, neighbours
from docenc.alphabet.seams import WIDEST_LETTER, cheapest_paths
from docenc.geometry.boxes import most, quantiles
from docenc.shapes.glyphs import Glyphs

_TRIAL = 3  # glyphs that stand for a cluster
_MOST = 3000  # glyphs in the sample from clusters, and as many from outside them
_LONGEST = 6000  # type sizes: the same bound on their widths together, for scripts whose glyphs are whole words
_FAR_COMMONER = 2.0  # times: as letters are than any pair of them that touches, and stems are not than n
_COMPOUND = 2.8  # the worst misfit among the letters of a usual compound. For m as r and n it is twice this.
_COINCIDENCE = 3.0  # a compound may be this many times as common as its letters' meeting by chance would make it
_ONE_PAIR = 0.12  # or else make up this share of the book's touching letters
_WIDEST_FRAGMENT = 1.3  # type sizes
_BREAKAGE = 2.0  # times: a letter is not printed broken more often than this, beside whole
_NEVER = 99.0  # a misfit beyond any that matters
_RARELY = 0.002  # the least share of glyphs that is taken to be touching letters


class Census(NamedTuple):
    inventory: ShapeInventory
    """Without compounds."""
    pieces: Segments
    """Of the sampled glyphs."""


def take_census(
    glyphs: Glyphs, sizes: np.ndarray, label: np.ndarray, wanted: np.ndarray, jobs: int = 1
) -> Census | None:
    """`label` is each glyph's well-filled cluster, or -1. None if the `wanted` glyphs show no letters."""
    if not wanted.any():
        return None
    weights = _sample(label, wanted, glyphs.shape[:, 1] / sizes)
    sampled = np.flatnonzero(weights)
    pieces = Segments.of(glyphs, sizes, sampled, jobs)
    inventory = ShapeInventory.of(pieces.vectors[pieces.whole], weights[sampled])
    sample = _Tally(pieces, weights[sampled], inventory)
    suspect, likely, _ = sample.compounds(np.ones(len(inventory.share), bool), _FAR_COMMONER)
    inventory = replace(inventory, broken=sample.broken(glyphs, sizes, suspect, likely, jobs))
    fitting, likely, touching = sample.compounds(inventory.broken <= FRAGMENT, 1.0)
    compound = likely | (fitting & (inventory.share < _ONE_PAIR * touching))
    if compound.all():
        return None
    return Census(replace(inventory, touching=max(touching, _RARELY)).only(~compound), pieces)


class _Tally:
    """The sampled glyphs and their pieces, held against the inventory of the glyphs as they are."""

    def __init__(self, pieces: Segments, weight: np.ndarray, inventory: ShapeInventory) -> None:
        self.pieces, self.weight, self.inventory, self.whole = pieces, weight, inventory, pieces.whole
        self.kind, misfit = inventory.nearest(pieces.vectors[self.whole])
        self.known, self.misfits = misfit < UNKNOWN, inventory.misfits(pieces.vectors[~self.whole])

    def compounds(self, usable: np.ndarray, commoner: float) -> tuple[np.ndarray, np.ndarray, float]:
        """The kinds that look like `usable` ones side by side: each commoner, and so many times on average.

        Also returns those of them that are no commoner than chance would make them, and the share of such glyphs.
        """
        whole, share, known = self.whole, self.inventory.share, self.known
        glyph = np.cumsum(whole) - whole
        rarest = np.where(known, share[self.kind], 0)[glyph[~whole], None]
        table = np.where(usable & (share > rarest), self.misfits, np.float32(_NEVER))
        kind, misfit = np.zeros(len(whole), int), np.full(len(whole), _NEVER)
        kind[~whole], misfit[~whole] = table.argmin(axis=1), table.min(axis=1)
        chosen = cheapest_paths(self.pieces.places, misfit**2)
        worst = most(misfit[chosen], glyph[chosen], len(known))
        logs, parts = np.bincount(glyph[chosen], np.log(share[kind[chosen]])), np.bincount(glyph[chosen])
        worst[known & (logs / parts < np.log(commoner * share[self.kind]))] = _NEVER
        chance = logs + (parts - 1) * np.log(_COINCIDENCE)
        usual_worst, usual_chance = (quantiles(v[known], self.kind[known], len(share)) for v in (worst, chance))
        wide = self.inventory.width > WIDEST_LETTER
        fitting = wide | (usual_worst < _COMPOUND)
        likely = wide | fitting & (np.log(share) < usual_chance)
        touching = self.weight[(worst < ALIKE) & (likely[self.kind] | ~known)].sum() / self.weight.sum()
        return fitting, likely, touching

    def broken(
        self, glyphs: Glyphs, sizes: np.ndarray, suspect: np.ndarray, likely: np.ndarray, jobs: int
    ) -> np.ndarray:
        """For each kind, the share of its glyphs that make a letter with a neighbour.

        A shape that is `suspect` of being a compound counts only if nearly all make that very shape, and it is too
        common to be a `likely` one: so it is with the halves of an M.
        """
        letter, count = self.inventory.letters(), len(suspect)
        narrow = self.known & (self.inventory.width[self.kind] < _WIDEST_FRAGMENT)
        which, own, weight = self.pieces.places[self.whole, 0][narrow], letter[self.kind[narrow]], self.weight[narrow]
        first, length = neighbours(glyphs, sizes)
        first = first[(length == 2) & (np.isin(first, which) | np.isin(first + 1, which))]
        kind, misfit = fit_together(glyphs, sizes, first, np.full(len(first), 2), self.inventory, jobs)
        made, fit = np.zeros(glyphs.total + 1, int), np.full(glyphs.total + 1, _NEVER)  # by each glyph with the next
        made[first], fit[first] = kind, misfit
        pair = np.where(fit[which] < fit[which - 1], which, which - 1)
        weight = weight * (fit[pair] <= ALIKE)
        seen = np.bincount(letter[self.kind], self.weight * self.known, count).clip(1)
        cells, cell = np.unique(own * count + letter[made[pair]], return_inverse=True)
        piece, whole = np.divmod(cells, count)
        parts, sure = np.bincount(cell, weight), np.bincount(cell, weight * ~suspect[made[pair]])
        parts = np.where(
            (parts > INSEPARABLE * seen[piece]) & ~likely[whole], parts, np.minimum(sure, _BREAKAGE * seen[whole])
        )
        return (np.bincount(piece, parts, count) / seen)[letter]


def _sample(label: np.ndarray, wanted: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """How many glyphs each stands for: the sample is a few of each of the fullest clusters, and some of the rest."""
    order = np.flatnonzero(wanted & (label >= 0))
    order = order[np.argsort(label[order], kind="stable")]
    clusters, starts, counts = np.unique(label[order], return_index=True, return_counts=True)
    fullest = np.argsort(-counts, kind="stable")[: _MOST // _TRIAL]
    fullest = fullest[_TRIAL * np.cumsum(widths[order[starts[fullest]]]) <= _LONGEST]
    fullest = fullest[counts[fullest] >= _TRIAL]
    tried = order[starts[fullest, None] + counts[fullest, None] * (2 * np.arange(_TRIAL) + 1) // (2 * _TRIAL)]
    others = np.flatnonzero(wanted & ~np.isin(label, clusters[fullest]))
    step = max(1, math.ceil(len(others) / _MOST), math.ceil(widths[others].sum() / _LONGEST))
    weights = np.zeros(len(label), int)
    weights[tried], weights[others[::step]] = -(-counts[fullest, None] // _TRIAL), step
    return weights
