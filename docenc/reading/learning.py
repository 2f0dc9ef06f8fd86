"""Learn a book's letters by reading it again and again.

Each round reads every page under the language model. What the words say of each shape is counted; well-read shapes
become specimens for the rare ones that resemble them; and the next round reads with that. Half way, when the letters
are known, glyphs that resemble none are tried in slices and together with their neighbours.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from docenc.reading import evidence
from docenc.reading.beam import Candidates, read_page
from docenc.reading.evidence import Given
from docenc.reading.lattice import SLICE, UNION, WHOLE, Lattice, Shapes, Sheets, Slice, slices_of
from docenc.reading.lexicon import fold
from docenc.reading.likeness import likeness
from docenc.reading.signs import CAPITAL, DIRT, MODES, SMALL, SPACE, Signs
from docenc.reading.typefaces import NO_SPECIMENS, Specimens, fit_of_place

import os

P = dict(
    font=0.3,
    q=0.3,
    sl=0.3,
    un=0.3,
    flat=1.0,
    fq=0.0,
    dirt=0.3,
    single=0.15,
    good=0.5,
    r1=3,
    r2=4,
    sup=0.1,
    own=1e4,
    anchor=0.2,
) | eval(os.environ.get("P", "{}"))
FIRST_ROUNDS, LATER_ROUNDS = (P["r1"], P["r2"]), (1, 3)
_MOST_SPECIMENS = 70
"""For each sign."""


@dataclass(frozen=True, slots=True)
class Path:
    """The best way through the lattice: its arcs in order, and what was read on each."""

    arcs: np.ndarray
    signs: np.ndarray
    chances: np.ndarray
    spaced: np.ndarray
    """Whether a space comes before the arc."""
    known: np.ndarray
    """The length of the lexicon word in which the arc stands; 0 if the word is unknown, and -1 if it is no letter."""


class Learner:
    """The state of reading some sheets. `teachers` are specimens from elsewhere: fonts, or sheets read earlier."""

    def __init__(
        self,
        sheets: Sheets,
        shapes: Shapes,
        signs: Signs,
        fonts: Specimens,
        guesses: np.ndarray,
        earlier: Specimens = NO_SPECIMENS,
    ) -> None:
        self.sheets, self.signs, self.fonts, self.earlier = sheets, signs, fonts, earlier
        self.given = Given.of(sheets, signs)
        self.odds = sheets.space_odds()
        self.counts = np.maximum(guesses * sheets.uses[:, None], self.given.counts(sheets, signs)).astype(np.float32)
        self._count_signs()
        self.support = np.full(len(shapes), 0.3)
        self.shapes = shapes
        self.taught = likeness(shapes.vectors, fonts, len(signs.texts))
        self.places = fit_of_place(signs, shapes.boxes)
        self._lay({}, np.zeros((0, 3), int))

    def _lay(self, slices: dict[int, list[Slice]], unions: np.ndarray) -> None:
        self.lattice = Lattice(self.sheets, self.odds, slices, unions)
        self.uses = np.bincount(self.lattice.shape, minlength=len(self.shapes))
        self._given = self.given.on_arcs(self.lattice)
        self._posterior: Candidates | None = None

    def _count_signs(self) -> None:
        totals = self.counts.sum(axis=0, dtype=float)
        self.shares = (totals + 3000 * self.signs.shares) / (totals.sum() + 3000)
        self.shares[DIRT] = 1.0

    def specimens(self) -> tuple[Specimens, np.ndarray]:
        """The best-read shapes of each sign, and their numbers."""
        best, count = self.counts.argmax(axis=1), self.counts.max(axis=1)
        purity = count / np.maximum(self.uses, 1)
        weights = purity**4 * np.minimum(P["single"] * count, 1) * (P["sup"] + self.support)
        chosen = []
        for sign in np.unique(best[(purity > 0.6) & (best != DIRT)]):
            own = np.flatnonzero((best == sign) & (purity > 0.6))
            own = own[np.argsort(-weights[own] * (1 + 1e-3 * count[own]), kind="stable")]
            head, tail = own[: _MOST_SPECIMENS // 3], own[_MOST_SPECIMENS // 3 :]
            chosen += [*head, *tail[:: 1 + len(tail) // _MOST_SPECIMENS]]
        own = np.array(chosen, int)
        found = Specimens(self.shapes.vectors[own], best[own], weights[own]) + self.earlier
        return found, np.append(own, np.full(len(self.earlier.signs), -1))

    def _looks(self, sharpness: float) -> np.ndarray:
        """`[shape, sign]`: the chance of the sign from the shape's look, less what suggests it is no single letter."""
        specimens, own = self.specimens()
        like = likeness(self.shapes.vectors, specimens, len(self.shares), own) + P["font"] * self.taught
        self.familiar = like.sum(axis=1)
        like += (
            self.counts
            * (P["own"] * np.clip((self.uses - 2) / 20, 0, 1) / np.maximum(self.uses, 1) * sharpness**8).astype(
                np.float32
            )[:, None]
        )
        common = np.sqrt(self.shares / 0.03).astype(np.float32)
        looks = ((like + 0.02 * self.places) ** sharpness) * common
        looks /= looks.sum(axis=1, keepdims=True)
        wholes = len(self.sheets.images)
        self.usual = max(float(np.median(self.familiar[:wholes][self.sheets.shape])), 1.0) ** P["good"]
        fit = np.minimum((self.familiar + 0.02) / self.usual, 1) ** P["q"]
        looks *= (fit * np.array([1.0, P["sl"], P["un"]])[self.shapes.kinds])[:, None]
        top, bottom, width = self.shapes.boxes.T
        size = np.maximum(top - bottom, width)
        speck = P["dirt"] * np.exp(-size / 0.12) * 3 / fit + 3e-4 * fit * np.exp(-size)
        looks[:, DIRT] = np.minimum(speck, 1) * (self.shapes.kinds == WHOLE) + 1e-12
        return looks

    def _anchors(self) -> np.ndarray:
        """`[shape, sign]`: a slight pull towards what fonts and place say, which no amount of rereading wears off."""
        outside = np.minimum(self.taught, 30) + 0.3 * self.places
        anchors = (outside / outside.max(axis=1, keepdims=True)) ** np.float32(P["anchor"])
        anchors[:, DIRT] = 1
        return anchors

    def read(self, sharpness: float = 1.0) -> None:
        """One round. A `sharpness` below 1 doubts the shapes' looks, so that early mistakes can be undone."""
        lattice, signs = self.lattice, self.signs
        self.looks = self._looks(sharpness)
        counts = (
            self.counts
            if self._posterior
            else self.counts * (1 - 1 / np.maximum(self.uses, 1)[:, None]).astype(np.float32)
        )
        offered = evidence.candidates(
            lattice,
            self.looks,
            counts,
            self.uses,
            self._anchors(),
            signs.rarity(self.shares),
            self._given,
            self._posterior,
            1e-5,
        )
        posterior, chosen = np.zeros(len(offered.sign)), np.full(len(lattice.shape), -1)
        spaces, habits = np.zeros(len(lattice.arcs.joined), bool), np.zeros((MODES, SPACE + 1))
        for start, stop in lattice.pages:
            read_page(
                signs.spelling.automaton, signs.inventory, lattice.arcs, offered, start, stop,
                posterior, chosen, spaces, habits,
            )  # fmt: skip
        self._posterior = Candidates(offered.first, offered.sign, posterior)
        cells = np.repeat(lattice.shape, np.diff(offered.first)) * len(self.shares) + offered.sign
        self.counts = np.bincount(cells, posterior, self.counts.size).reshape(self.counts.shape).astype(np.float32)
        self._count_signs()
        signs.learn_habits(habits)
        arcs = np.flatnonzero(chosen >= 0)
        read, spaced = offered.sign[chosen[arcs]], spaces[lattice.arcs.start[arcs]]
        known = self._known(read, spaced, lattice.arcs.ends_line[arcs])
        self.path = Path(arcs, read, posterior[chosen[arcs]], spaced, known)
        backed = np.where(self._given.fixed[arcs] >= 0, 1, np.where(known < 0, 0.5, np.minimum(known / 4, 1)))
        on_path = lattice.shape[arcs]
        self.support = np.bincount(on_path, backed, len(self.uses)) / np.maximum(
            np.bincount(on_path, None, len(self.uses)), 1
        )

    def _known(self, read: np.ndarray, spaced: np.ndarray, ends_line: np.ndarray) -> np.ndarray:
        signs = self.signs
        letter = signs.kinds[read] <= CAPITAL
        breaks = ends_line & ~np.append(spaced[1:], True)
        mark = ~letter & (read != DIRT) & ~breaks
        starts = np.flatnonzero(np.append(True, (spaced | mark | np.roll(mark, 1))[1:]))
        spelt = np.array(
            [fold(text) if kind <= CAPITAL else "" for text, kind in zip(signs.texts, signs.kinds)], object
        )
        words = np.add.reduceat(spelt[read], starts)
        lengths = [len(word) if word in signs.spelling.lexicon else 0 for word in words]
        return np.where(letter, np.repeat(lengths, np.diff([*starts, len(read)])), -1)

    def _familiarity(self, shapes: Shapes) -> tuple[np.ndarray, np.ndarray]:
        taught = likeness(shapes.vectors, self.fonts, len(self.shares))
        return taught, (likeness(shapes.vectors, self.specimens()[0], len(self.shares)) + P["font"] * taught).sum(
            axis=1
        )

    def _add(self, shapes: Shapes, taught: np.ndarray) -> None:
        self.shapes += shapes
        self.taught = np.concatenate([self.taught, taught])
        self.places = np.concatenate([self.places, fit_of_place(self.signs, shapes.boxes)])
        self.counts = np.concatenate([self.counts, np.zeros_like(taught)])
        self.support = np.concatenate([self.support, np.zeros(len(shapes))])
        self.uses = np.concatenate([self.uses, np.zeros(len(shapes), int)])

    def divide_anew(self) -> None:
        """Add slices of doubtful shapes, and unions of close neighbours, where they resemble letters."""
        sheets, wholes = self.sheets, len(self.sheets.images)
        top, bottom, width = self.shapes.boxes.T
        doubtful = (
            (self.support < 0.6) | (self.taught.sum(axis=1) < 3) & (sheets.uses < 4) | (self.familiar < self.usual)
        )
        wide = np.flatnonzero(doubtful & (width > 0.85) & (width < 9) & (top - bottom > 0.7) & (top - bottom < 2.8))
        parts = [(shape, *part) for shape in wide for part in slices_of(sheets.images[shape], sheets.backwards)]
        shapes = Shapes.of([part[3] for part in parts], SLICE)
        taught, familiar = self._familiarity(shapes)
        slices: dict[int, list[Slice]] = {}
        keep = np.array([part[2] == part[1] + 1 for part in parts], bool) | (familiar > 0.1)
        for number, index in enumerate(np.flatnonzero(keep), len(self.shapes)):
            slices.setdefault(parts[index][0], []).append((*parts[index][1:3], number))
        self._add(shapes[keep], taught[keep])

        spans, numbers, images = [], {}, []
        piece = doubtful[sheets.shape] | (width[sheets.shape] < 0.75)
        close = ~sheets.starts_line & (sheets.gaps < 0.3)
        suspect = doubtful[sheets.shape]
        suspect[self.lattice.first_glyph[self.path.arcs[self.path.known <= 0]]] = True
        unit = 0.08 * np.median(sheets.sizes)
        for start in range(len(sheets.glyphs)):
            for stop in range(start + 2, start + 5):
                if not close[stop - 1]:
                    break
                members = sheets.shape[start:stop]
                if width[members].sum() + sheets.gaps[start + 1 : stop].sum() > 2.3:
                    break
                if suspect[start:stop].sum() < stop - start - 1 or piece[start:stop].sum() < stop - start - 1:
                    continue
                key = (*members.tolist(), round((sheets.x[stop - 1] - sheets.x[start]) / unit))
                if key not in numbers:
                    numbers[key] = len(images)
                    images.append(sheets.union(start, stop))
                spans.append((start, stop, numbers[key]))
        shapes = Shapes.of(images, UNION)
        taught, familiar = self._familiarity(shapes)
        keep = familiar > 0.1
        unions = np.array(spans, int).reshape(-1, 3)
        unions = unions[keep[unions[:, 2]]]
        unions[:, 2] = (len(self.shapes) + np.cumsum(keep) - 1)[unions[:, 2]]
        self._add(shapes[keep], taught[keep])
        os.environ.get("DBG") and print("wholes", wholes, "slices", len(parts), "unions", len(images), keep.sum())
        # What was counted for a doubtful shape was counted for want of anything better.
        self.counts[:wholes][doubtful & (self.support[:wholes] < 0.6)] *= 0.3
        self._lay(slices, unions)

    def successor(self, sheets: Sheets) -> "Learner":
        """A learner for further sheets of the same book, which starts from what this one knows."""
        guesses = np.zeros((len(sheets.images), len(self.shares)), np.float32)
        _, theirs, ours = np.intersect1d(sheets.prototypes, self.sheets.prototypes, return_indices=True)
        guesses[theirs] = self.counts[ours] / (self.uses[ours, None] + 1)
        shapes = Shapes.of(sheets.images, WHOLE)
        return Learner(sheets, shapes, self.signs, self.fonts, guesses, self.specimens()[0])

    def learn(self, rounds: tuple[int, int], tick: Callable[[], None]) -> None:
        """Read so many rounds with the glyphs as they are, and so many with slices and unions too."""
        for left in range(rounds[0], 0, -1):
            self.read(P["flat"] * max(0.5, 1.25 - 0.25 * left))
            tick()
        self.divide_anew()
        for _ in range(rounds[1]):
            self.read(P["flat"])
            tick()
