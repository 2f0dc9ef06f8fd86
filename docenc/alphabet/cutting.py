"""Cut touching letters apart where the book's letters match inside them (after Kae, Smith and Learned-Miller).

Of all ways to cut a glyph along its seams, the one is taken whose pieces fit the inventory best. What no letter
explains stays a glyph of its own. Every pixel of a glyph goes to exactly one piece.
"""

from typing import NamedTuple

import numpy as np

from docenc.alphabet.census import Census
from docenc.alphabet.inventory import FRAGMENT, UNKNOWN, Segments, ShapeInventory, chunks
from docenc.alphabet.seams import cheapest_paths, cut_out
from docenc.runtime.workers import threaded
from docenc.shapes.glyphs import Glyphs

# A piece costs its misfit times its width in type sizes. In the same measure:
_SURPRISE = 0.09  # for each nat by which its kind is rare
_REMNANT = 1.7  # if it is no known letter, or a fragment
_HABIT = 0.12  # for a cut, and each nat by which touching letters are rare in this book
_CROSSING = 2.0  # for a type size of ink that the cut crosses
_SLIM = 0.45  # type sizes: a narrower piece counts as this wide, or scraps would cost nothing


class Cuts(NamedTuple):
    """A book's n glyphs after cutting: the pieces of those that were cut, and the others whole."""

    parent: np.ndarray
    """int (n,): the glyph that each was, or was part of."""
    kind: np.ndarray
    misfit: np.ndarray
    """Infinite for a glyph that was not wanted."""
    pieces: Glyphs
    """Those that are new."""


def cut(glyphs: Glyphs, sizes: np.ndarray, label: np.ndarray, wanted: np.ndarray, found: Census, jobs: int = 1) -> Cuts:
    """A cluster (`label`) is cut glyph by glyph if one of its sampled glyphs is. Otherwise it is what they are."""
    places, kind, misfit = sampled = _divide(found.pieces, found.inventory)
    cluster, clusters = label[places[:, 0]] + 1, label.max() + 2
    settled = (np.bincount(cluster, minlength=clusters) > 0) & (np.bincount(cluster, places[:, 1], clusters) == 0)
    settled[0] = False
    unseen = np.delete(np.arange(glyphs.total), places[:, 0])
    tried = wanted[unseen] & ~settled[label[unseen] + 1]
    rest = threaded(
        lambda part: _divide(Segments.of(glyphs, sizes, part), found.inventory), chunks(unseen[tried]), jobs
    )

    best_first = np.argsort(misfit, kind="stable")
    example, (seen, at) = np.zeros(clusters, int), np.unique(cluster[best_first], return_index=True)
    example[seen], others = best_first[at], unseen[~tried]
    like = example[label[others] + 1]
    untried = others[:, None] * [1, 0, 0], kind[like], np.where(wanted[others], misfit[like], np.inf)

    places, kind, misfit = map(np.concatenate, zip(sampled, *rest, untried))
    order = np.argsort(places[:, 0], kind="stable")
    places = places[order]
    new = places[np.bincount(places[:, 0])[places[:, 0]] > 1]
    return Cuts(places[:, 0], kind[order], misfit[order], _as_glyphs(glyphs, sizes, new))


def _divide(pieces: Segments, inventory: ShapeInventory) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The places, kinds and misfits of the pieces that explain their glyphs best."""
    kind, misfit = inventory.nearest(pieces.vectors)
    width = np.maximum(pieces.width, _SLIM)
    known = width * misfit - _SURPRISE * np.log(inventory.share[kind])
    known += _REMNANT * ((inventory.broken[kind] > FRAGMENT) & ~pieces.whole)
    cutting = _CROSSING * pieces.crossed - _HABIT * np.log(inventory.touching)
    costs = np.minimum(known, width * UNKNOWN + _REMNANT) + (pieces.places[:, 1] > 0) * cutting
    chosen = cheapest_paths(pieces.places, costs)
    return pieces.places[chosen], kind[chosen], misfit[chosen]


def _as_glyphs(glyphs: Glyphs, sizes: np.ndarray, places: np.ndarray) -> Glyphs:
    pixels, shape, offsets = cut_out(glyphs, sizes, places)
    parents, areas = glyphs.take(places[:, 0]), shape.prod(axis=1, dtype=np.int64)
    return parents._replace(
        bits=np.packbits(pixels), start=np.cumsum(areas) - areas, shape=shape, corner=parents.upright(offsets)
    )
