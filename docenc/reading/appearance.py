"""What a shape's look says of its reading: likeness to the book's well-read shapes, to fonts, and place on the line."""

import os

import numpy as np

from docenc.reading.lattice import WHOLE, Shapes
from docenc.reading.likeness import likeness
from docenc.reading.signs import DIRT, Signs
from docenc.reading.typefaces import Specimens, fit_of_place

P = dict(font=0.3, q=1.0, bg=1.0, sl=0.3, un=0.3, flat=1.0, dirt=0.5, single=0.15, good=0.2, r1=3, r2=4, sup=0.1, own=1e5, anchor=0.4, clip=1e5, pure=0.5, perm=0.6, cache=0.3, seen=100, com=0.5, core=0.1, typ=0.4) | eval(os.environ.get("P", "{}"))  # fmt: skip

_MOST_SPECIMENS = 70
"""For each sign."""


class Appearance:
    """The looks of a growing set of shapes. `earlier` are specimens from pages read before."""

    def __init__(self, shapes: Shapes, signs: Signs, fonts: Specimens, earlier: Specimens) -> None:
        self.shapes, self.signs, self.fonts, self.earlier = shapes, signs, fonts, earlier
        self.like_fonts = likeness(shapes.vectors, fonts, len(signs.texts))
        self.places = fit_of_place(signs, shapes.boxes)
        self.specimens, self._own = earlier, np.full(len(earlier.signs), -1)
        self.usual = 300.0
        """The likeness from which a shape is plainly a letter."""
        self.fit = np.ones(len(shapes))
        """From 0 to 1, how much each shape resembles some sign."""

    def add(self, shapes: Shapes) -> None:
        self.shapes += shapes
        self.like_fonts = np.concatenate([self.like_fonts, likeness(shapes.vectors, self.fonts, len(self.signs.texts))])
        self.places = np.concatenate([self.places, fit_of_place(self.signs, shapes.boxes)])

    def fit_of(self, shapes: Shapes) -> np.ndarray:
        known = self.specimens + Specimens(self.fonts.vectors, self.fonts.signs, P["font"] * self.fonts.weights)
        return likeness(shapes.vectors, known, len(self.signs.texts)).sum(axis=1) / self.usual

    def choose_specimens(self, counts: np.ndarray, uses: np.ndarray, support: np.ndarray) -> None:
        """Take the shapes that are read one way, often, and in known words; and a spread of the rest."""
        best, count = counts.argmax(axis=1), counts.max(axis=1)
        purity = count / np.maximum(uses, 1)
        weights = purity**4 * np.minimum(P["single"] * count, 1) * (P["sup"] + support)
        whole = self.shapes.kinds == WHOLE
        fit = (purity > 0.6) & whole & (best != DIRT)
        chosen = []
        for sign in np.unique(best[fit]):
            own = np.flatnonzero(fit & (best == sign))
            own = own[np.argsort(-weights[own] * (1 + 1e-3 * count[own]), kind="stable")]
            head, tail = own[: _MOST_SPECIMENS // 3], own[_MOST_SPECIMENS // 3 :]
            chosen += [*head, *tail[:: 1 + len(tail) // _MOST_SPECIMENS]]
        own = np.array(chosen, int)
        self.specimens = Specimens(self.shapes.vectors[own], best[own], weights[own]) + self.earlier
        most = counts[whole].max(axis=0)
        core = own[count[own] >= 0.25 * most[best[own]]]
        self._core = Specimens(self.shapes.vectors[core], best[core], P["core"] * np.minimum(count[core] / 30, 1) ** 3)
        self._own = np.append(own, np.full(len(self.earlier.signs), -1))

    def judge(
        self, counts: np.ndarray, uses: np.ndarray, support: np.ndarray, shares: np.ndarray, firmness: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Two tables of `[shape, sign]`: the chance of the sign by look alone, and a factor on all its evidence.

        The factor is a pull that no amount of rereading wears off. Without it, a slip that the lexicon likes would be
        counted, and the count would support the slip. A `firmness` below 1 doubts the looks, for early rounds.
        """
        whole = self.shapes.kinds == WHOLE
        like = likeness(self.shapes.vectors, self.specimens, len(shares), self._own) + P["font"] * self.like_fonts
        filled = np.clip((uses - 2) / 20, 0, 1) * whole * firmness**8
        like += counts * (P["own"] * filled * (0.05 + support) / np.maximum(uses, 1)).astype(np.float32)[:, None]
        familiar = like.sum(axis=1)
        backed = np.flatnonzero(whole & (support > 0.25))
        if len(backed):
            typical = np.quantile(familiar[backed], P["good"], weights=uses[backed], method="inverted_cdf")
            self.usual = float(np.clip(typical, 300, 3e4))
        self.fit = np.minimum((familiar + 1) / self.usual, 1)
        # A shape that resembles nothing is more likely a sign not yet met than one whose look is well known.
        unmet = (1 / (1 + counts.sum(axis=0) / P["seen"])).astype(np.float32)
        looks = (like + P["bg"] * self.places * unmet) ** np.float32(firmness * P["flat"])
        relative = looks / looks.max(axis=1, keepdims=True)
        looks *= (shares ** P["com"]).astype(np.float32)
        looks /= looks.sum(axis=1, keepdims=True)
        core = np.minimum(likeness(self.shapes.vectors, self._core, len(shares)), 3e3) * firmness**8
        outside = np.minimum(self.like_fonts, P["clip"]) + core + 3 * self.places
        self.typical = np.minimum(outside.max(axis=1) / min(self.usual / 10, 1000), 1)
        pull = (outside / outside.max(axis=1, keepdims=True)) ** np.float32(P["anchor"])
        pull *= relative ** (P["pure"] * np.clip((uses - 1) / 10, 0, 1) * firmness**4).astype(np.float32)[:, None]
        single = self.fit ** P["q"] * np.array([1.0, P["sl"], P["un"]])[self.shapes.kinds]
        lasting = np.where(whole, 1, single ** P["perm"])
        looks *= (single / lasting)[:, None]
        pull *= (lasting * self.typical ** P["typ"])[:, None]
        top, bottom, width = self.shapes.boxes.T
        size = np.maximum(top - bottom, width)
        looks[:, DIRT] = (
            P["dirt"] * np.exp(-((size / 0.22) ** 2)) + 1e-4 * np.exp(-size) * self.fit**0.5
        ) * whole + 1e-15
        pull[:, DIRT] = np.exp(-size) / (1 + 20 * filled * support)
        return looks, pull
