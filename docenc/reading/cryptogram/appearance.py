"""What a shape's look says of its reading: likeness to the book's well-read shapes, to fonts, and place on the line.

Likeness is on the scale of `likeness.likeness`: about 1 for strangers, 100,000 for two prints of one letter.
"""

from dataclasses import dataclass

import numpy as np

from docenc.reading.cryptogram.lattice import WHOLE, ArcShapes
from docenc.reading.cryptogram.likeness import Specimens, likeness
from docenc.reading.cryptogram.signs import DIRT, Signs
from docenc.reading.cryptogram.typefaces import fit_of_place

_MOST_SPECIMENS = 70
"""For each sign."""
_FONT_WEIGHT = 0.3
"""A letter in a font, against a well-filled shape of the book's own."""
_TWIN = 1e5
"""How like itself a well-filled shape is taken to be."""
_PLAINLY = 300.0, 3e4
"""The least and the most likeness that may be asked of a plain letter; the book's state of wear decides between."""
_REDIVIDING = 0.3
"""The odds against the layout's division of the ink, for a slice or union that looks as good."""
_SPECK = 0.22
"""In x-heights: ink that says nothing is seldom much larger."""
# The powers to which lasting evidence is raised. It is met at every occurrence, and so must not count in full.
_OUTSIDE_PULL = 0.4
_OWN_PULL = 0.5
_DIVISION_PULL = 0.6


@dataclass(frozen=True, slots=True)
class Tally:
    """What reading has found so far. A word that recurs counts once."""

    counts: np.ndarray
    """`[shape, sign]`: in how many words the shape was read so."""
    uses: np.ndarray
    """In how many words each shape stands."""
    support: np.ndarray
    """The share of each shape's occurrences that stand in known words."""


class Appearance:
    """The looks of a growing set of shapes. `earlier` are specimens from pages read before."""

    def __init__(self, shapes: ArcShapes, signs: Signs, fonts: Specimens, earlier: Specimens) -> None:
        self.shapes, self.signs, self.fonts, self._earlier = shapes, signs, fonts, earlier
        self.specimens = earlier
        self.like_fonts = self._like(shapes, fonts)
        self.places = fit_of_place(signs, shapes.boxes)
        self.fit = np.ones(len(shapes))
        """From 0 to 1, how much each shape resembles some sign."""
        self.typical = np.ones(len(shapes))
        """The same by the fonts and each sign's commonest shapes alone: a piece that is often met does not pass."""
        self.looks = self.places
        """`[shape, sign]`: the chance of the sign by look alone."""
        self._plain = _PLAINLY[0]

    def _like(self, shapes: ArcShapes, specimens: Specimens, own: np.ndarray | None = None) -> np.ndarray:
        return likeness(shapes.vectors, specimens, len(self.signs.texts), own)

    def add(self, shapes: ArcShapes) -> None:
        self.shapes += shapes
        self.like_fonts = np.concatenate([self.like_fonts, self._like(shapes, self.fonts)])
        self.places = np.concatenate([self.places, fit_of_place(self.signs, shapes.boxes)])

    def fit_of(self, shapes: ArcShapes) -> np.ndarray:
        """As `fit`, for shapes that have not been added."""
        fonts = Specimens(self.fonts.vectors, self.fonts.signs, _FONT_WEIGHT * self.fonts.weights)
        return self._like(shapes, self.specimens + fonts).sum(axis=1) / self._plain

    def _like_book(self, tally: Tally) -> tuple[np.ndarray, np.ndarray]:
        """Likeness to the other shapes that are read one way, and to the commonest shapes of each sign."""
        best, count = tally.counts.argmax(axis=1), tally.counts.max(axis=1)
        purity = count / np.maximum(tally.uses, 1)
        weights = purity**4 * np.minimum(count / 7, 1) * (0.1 + tally.support)
        whole = self.shapes.kinds == WHOLE
        eligible = (purity > 0.6) & whole & (best != DIRT)
        chosen = []
        for sign in np.unique(best[eligible]):  # the best, and a spread of the rest, in which italics may be
            ranked = np.flatnonzero(eligible & (best == sign))
            ranked = ranked[np.argsort(-weights[ranked] * (1 + 1e-3 * count[ranked]), kind="stable")]
            head, tail = ranked[: _MOST_SPECIMENS // 3], ranked[_MOST_SPECIMENS // 3 :]
            chosen += [*head, *tail[:: 1 + len(tail) // _MOST_SPECIMENS]]
        own = np.array(chosen, int)
        self.specimens = Specimens(self.shapes.vectors[own], best[own], weights[own]) + self._earlier
        core = own[count[own] >= 0.25 * tally.counts[whole].max(axis=0)[best[own]]]
        commonest = Specimens(self.shapes.vectors[core], best[core], 0.1 * np.minimum(count[core] / 30, 1) ** 3)
        return (
            self._like(self.shapes, self.specimens, np.append(own, np.full(len(self._earlier.signs), -1))),
            np.minimum(self._like(self.shapes, commonest), 10 * _PLAINLY[0]),
        )

    def judge(self, tally: Tally, shares: np.ndarray, firmness: float) -> np.ndarray:
        """Set `looks`, `fit` and `typical`, and return `[shape, sign]`: a factor on all the evidence for the sign.

        The factor is a pull that no amount of rereading wears off. Without it, a slip that the lexicon likes would be
        counted, and the count would support the slip. A `firmness` below 1 doubts the looks, for early rounds.
        """
        whole, settled = self.shapes.kinds == WHOLE, firmness**8
        like, like_commonest = self._like_book(tally)
        filled = np.clip((tally.uses - 2) / 20, 0, 1) * settled
        twin = _TWIN * filled * (0.05 + tally.support) / np.maximum(tally.uses, 1)
        twin *= np.where(whole, 1, (tally.counts.max(axis=1) / np.maximum(tally.uses, 1)) ** 4)
        like += _FONT_WEIGHT * self.like_fonts + tally.counts * _column(twin)
        self._measure_fit(like.sum(axis=1), tally)

        # A shape that resembles nothing is more likely a sign not yet met than one whose look is well known.
        unmet = 100 / (100 + tally.counts.sum(axis=0))
        looks = (like + self.places * unmet) ** np.float32(firmness)
        pull = _relative(looks) ** _column(_OWN_PULL * np.clip((tally.uses - 1) / 10, 0, 1) * firmness**4)
        looks *= np.sqrt(shares).astype(np.float32)
        looks /= looks.sum(axis=1, keepdims=True)

        outside = np.minimum(self.like_fonts, _TWIN) + settled * like_commonest + 3 * self.places
        self.typical = np.minimum(outside.max(axis=1) / min(self._plain / 10, 1000), 1)
        pull *= (_relative(outside) * _column(self.typical)) ** np.float32(_OUTSIDE_PULL)
        single = self.fit * np.where(whole, 1, _REDIVIDING)
        lasting = np.where(whole, 1, single**_DIVISION_PULL)
        looks *= _column(single / lasting)
        pull *= _column(lasting)

        top, bottom, width = self.shapes.boxes.T
        size = np.maximum(top - bottom, width)
        looks[:, DIRT] = (0.5 * np.exp(-((size / _SPECK) ** 2)) + 1e-4 * np.exp(-size) * self.fit**0.5) * whole + 1e-15
        like_stop = self.places[:, self.signs.number["."]]  # dirt has no favourite size and place; full stops do
        pull[:, DIRT] = np.exp(-size) / (1 + filled * (20 * tally.support + 300 * like_stop))
        self.looks = looks
        return pull

    def _measure_fit(self, familiar: np.ndarray, tally: Tally) -> None:
        """A shape fits fully if it is as familiar as four in five of the letters in known words."""
        backed = np.flatnonzero((self.shapes.kinds == WHOLE) & (tally.support > 0.25))
        if len(backed):
            usual = np.quantile(familiar[backed], 0.2, weights=tally.uses[backed], method="inverted_cdf")
            self._plain = float(np.clip(usual, *_PLAINLY))
        self.fit = np.minimum((familiar + 1) / self._plain, 1)


def _column(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32)[:, None]


def _relative(table: np.ndarray) -> np.ndarray:
    return table / table.max(axis=1, keepdims=True)
