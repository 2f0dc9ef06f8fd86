"""What speaks for each reading of each arc: the shape's other occurrences, its look, and what people have said."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from docenc.document.model import Book, Glyph, Reading
from docenc.document.sources import is_typed
from docenc.reading.cryptogram.beam import Candidates
from docenc.reading.cryptogram.excerpt import Excerpt
from docenc.reading.cryptogram.lattice import Lattice
from docenc.reading.cryptogram.signs import DIRT, Signs
from docenc.runtime.compiled import with_infinities

FREE, BARRED = -1, -2

_LOOK = 0.7
"""How many other occurrences a shape's look is worth."""
_EXCEPTIONS = 0.04
"""The share of a well-read shape's occurrences that are judged by look alone: l, I and 1 may share a shape."""
_MOST_CANDIDATES = 48
_FAINT = 1e-4
"""A sign this much less likely than a shape's best is no candidate."""
_HINT = 30.0
"""How many times likelier a reading becomes when an OCR engine is sure of it."""


def is_fixed(book: Book, glyph: Glyph) -> bool:
    """Whether a person or a transcript has spoken for the glyph, or for its prototype along with its exceptions."""
    return is_typed(glyph.reading) or is_typed(book.prototypes[glyph.prototype].reading)


def given_readings(book: Book, glyphs: Iterable[Glyph]) -> list[tuple[int, Reading, bool]]:
    """The glyphs whose reading is not merely the decoder's last: each one's place, reading and whether it is fixed."""
    said = [bool(prototype.reading and prototype.reading.source != "decoder") for prototype in book.prototypes]
    found = []
    for index, glyph in enumerate(glyphs):
        if (glyph.reading or said[glyph.prototype]) and (reading := book.reading(glyph)):
            fixed = is_fixed(book, glyph)
            if fixed or reading.source != "decoder":
                found.append((index, reading, fixed))
    return found


@dataclass(frozen=True, slots=True)
class Given:
    """For each glyph: the sign that is fixed for it or FREE, and the sign that OCR suggests, with its confidence."""

    fixed: np.ndarray
    hinted: np.ndarray
    trust: np.ndarray

    @classmethod
    def of(cls, excerpt: Excerpt, signs: Signs) -> "Given":
        count = len(excerpt.glyphs)
        fixed, hinted, trust = np.full(count, FREE), np.full(count, FREE), np.zeros(count)
        for index, reading, settled in given_readings(excerpt.book, excerpt.glyphs):
            if settled:
                fixed[index] = signs.number[reading.text]
            else:
                hinted[index], trust[index] = signs.number[reading.text], reading.confidence
        return cls(fixed, hinted, trust)

    def counts(self, excerpt: Excerpt, signs: Signs) -> np.ndarray:
        """`[shape, sign]`: how often that was fixed or suggested."""
        counts = np.zeros((len(excerpt.images), len(signs.texts)), np.float32)
        said = np.where(self.fixed >= 0, self.fixed, self.hinted)
        np.add.at(counts, (excerpt.shape[said >= 0], said[said >= 0]), 1)
        return counts

    def on_arcs(self, lattice: Lattice) -> "Given":
        """The same for each arc. One that cuts or joins fixed glyphs is BARRED, unless it is a letter's own pieces."""
        first, after = lattice.first_glyph, lattice.next_glyph
        whole = lattice.covers_glyphs & (after == first + 1)
        touched, silent = (np.concatenate([[0], np.cumsum(flags)]) for flags in (self.fixed >= 0, self.fixed == DIRT))
        pieces = (
            lattice.covers_glyphs & (self.fixed[first] > DIRT) & (silent[after] - silent[first] == after - first - 1)
        )
        fixed = np.where(whole | pieces, self.fixed[first], np.where(touched[after] > touched[first], BARRED, FREE))
        return Given(fixed, np.where(whole, self.hinted[first], FREE), 1 + _HINT * self.trust[first])


@with_infinities
def _weigh(
    shape_of: np.ndarray,
    looks: np.ndarray,
    counts: np.ndarray,
    uses: np.ndarray,
    pull: np.ndarray,
    rarity: np.ndarray,
    fixed: np.ndarray,
    hinted: np.ndarray,
    trust: np.ndarray,
    before: Candidates,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    first = np.zeros(len(shape_of) + 1, np.int64)
    signs, weights = np.empty(8 * len(shape_of) + len(rarity), np.int32), np.empty(8 * len(shape_of) + len(rarity))
    row, count = np.empty(len(rarity)), 0
    for arc, shape in enumerate(shape_of):
        if count + len(row) > len(signs):
            signs, weights = np.concatenate((signs, signs)), np.concatenate((weights, weights))
        if fixed[arc] >= 0:
            signs[count], weights[count] = fixed[arc], rarity[fixed[arc]] * (1e-3 if fixed[arc] == DIRT else 1.0)
            count += 1
        elif fixed[arc] == FREE:
            share = (1 - _EXCEPTIONS) / (uses[shape] - 1 + _LOOK)
            look = _EXCEPTIONS + share * _LOOK
            for sign in range(len(row)):
                row[sign] = share * counts[shape, sign] + look * looks[shape, sign]
            for old in range(before.first[arc], before.first[arc + 1]):  # no occurrence is evidence for itself
                sign = before.sign[old]
                row[sign] = (
                    share * max(counts[shape, sign] - 1.00001 * before.weight[old], 0) + look * looks[shape, sign]
                )
            if hinted[arc] >= 0:
                row[hinted[arc]] = (row[hinted[arc]] + 1e-3) * trust[arc]
            for sign in range(len(row)):
                row[sign] *= pull[shape, sign]
            floor = row.max() * _FAINT
            while (row >= floor).sum() > _MOST_CANDIDATES and 2 * floor < row.max():
                floor = 2 * floor + 1e-300
            for sign in range(len(row)):
                if row[sign] >= floor:
                    signs[count], weights[count] = sign, row[sign] * rarity[sign] + 1e-30
                    count += 1
        first[arc + 1] = count
    return first, signs[:count], weights[:count]


def candidates(
    lattice: Lattice,
    looks: np.ndarray,
    counts: np.ndarray,
    uses: np.ndarray,
    pull: np.ndarray,
    rarity: np.ndarray,
    given: Given,
    before: Candidates | None,
) -> Candidates:
    """Each arc's likely signs, weighed by their chance given the shape over their share of all glyphs.

    `looks`, `counts` and `pull` are `[shape, sign]`; `before` holds the posteriors that went into `counts`.
    """
    before = before or Candidates(np.zeros(len(lattice.shape) + 1, np.int64), np.zeros(0, np.int32), np.zeros(0))
    return Candidates(
        *_weigh(lattice.shape, looks, counts, uses, pull, rarity, given.fixed, given.hinted, given.trust, before)
    )
