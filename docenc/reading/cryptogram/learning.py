"""Learn a book's letters by reading it again and again.

This is expectation-maximisation, with the specimens of Kae, Smith and Learned-Miller.
Each round reads every page under the language model. What the words say of each shape is counted; well-read shapes
become specimens for the rare ones that resemble them; and the next round reads with that. Half way, when the letters
are known, glyphs that resemble none are tried in slices and together with their neighbours.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from docenc.reading.cryptogram import evidence
from docenc.reading.cryptogram.appearance import Appearance, Tally
from docenc.reading.cryptogram.beam import Candidates, read_page
from docenc.reading.cryptogram.evidence import FREE, Given
from docenc.reading.cryptogram.excerpt import Excerpt
from docenc.reading.cryptogram.foothold import Cipher
from docenc.reading.cryptogram.lattice import ArcShapes, Lattice, Slice
from docenc.reading.cryptogram.likeness import NO_SPECIMENS, Specimens
from docenc.reading.cryptogram.redividing import find_slices, find_unions
from docenc.reading.cryptogram.signs import CAPITAL, DIRT, MODES, SPACE, Signs

_HABIT = 3000
"""How many glyphs the language's letter frequencies are worth against the book's own."""
_SUPPORTED = 0.6
"""A shape with less of its occurrences in known words is doubted."""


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
    """The state of reading an excerpt. `guesses[shape, sign]` is the share of a shape's occurrences to start from."""

    def __init__(
        self,
        excerpt: Excerpt,
        shapes: ArcShapes,
        cipher: Cipher,
        signs: Signs,
        fonts: Specimens,
        guesses: np.ndarray,
        earlier: Specimens = NO_SPECIMENS,
    ) -> None:
        self.excerpt, self.signs = excerpt, signs
        self.appearance = Appearance(shapes, signs, fonts, earlier)
        self.posterior: Candidates | None = None
        self._word_of, self._tails = cipher.word_of, cipher.tails
        self.given = self._given()
        self.support = np.full(len(shapes), 0.3)
        """For each shape, the share of its occurrences that stand in known words."""
        self._lay({}, np.zeros((0, 3), int))
        start = np.maximum(guesses, self.given.counts(excerpt, signs) / excerpt.uses[:, None])
        self.counts = (start * self.uses[:, None]).astype(np.float32)
        """`[shape, sign]`: in how many different words the shape was read so."""
        self._totals = excerpt.uses @ start

    def shares_read(self) -> np.ndarray:
        """`[shape, sign]`: the share of each whole shape's words in which it was read so."""
        wholes = len(self.excerpt.images)
        return self.counts[:wholes] / np.maximum(self.uses[:wholes, None], 1).astype(np.float32)

    def share_of(self, signs: np.ndarray) -> float:
        """The share of the glyphs that were read as one of these."""
        return float(self._totals[signs].sum() / self._totals.sum())

    @property
    def known(self) -> float:
        """The share of the letters that stand in known words."""
        letters = self.path.known[self.path.known >= 0]
        return float((letters > 0).mean()) if len(letters) else 0.0

    def printed_words(self) -> Counter[str]:
        """The words with each shape read as it mostly is, and so not bent towards the lexicon."""
        path, shapes = self.path, self.lattice.shape[self.path.arcs]
        usual = self.counts.argmax(axis=1)[shapes]
        letters = (self.signs.kinds[usual] <= CAPITAL) & (path.known >= 0) & (self.fixed.fixed[path.arcs] < 0)
        read = np.where(letters, usual, path.signs)
        return self.signs.look_up(read, path.spaced, self.lattice.arcs.ends_line[path.arcs])[0]

    def assume(self, shape: int, sign: int) -> None:
        """Start the next round as if every occurrence of a shape had been read as this sign."""
        self.counts[shape], self.posterior = 0, None
        self.counts[shape, sign], self.support[shape] = self.uses[shape], 1.0

    def change_signs(self, signs: Signs, fonts: Specimens) -> None:
        """Go on under another vocabulary."""
        self.counts, self._totals = (signs.columns_of(table, self.signs) for table in (self.counts, self._totals))
        self.signs, self.posterior = signs, None
        self.appearance = Appearance(self.appearance.shapes, signs, fonts, NO_SPECIMENS)
        self.given = self._given()
        self.fixed = self.given.on_arcs(self.lattice)

    def _given(self) -> Given:
        given = Given.of(self.excerpt, self.signs)
        if not (self.signs.kinds[self.appearance.fonts.signs] <= CAPITAL).any():
            given.fixed[self._tails & (given.fixed == FREE)] = DIRT  # no font can say what the pieces make together
        return given

    def _lay(self, slices: dict[int, list[Slice]], unions: np.ndarray) -> None:
        self.lattice = Lattice(self.excerpt, self.excerpt.space_odds, slices, unions)
        # A word that recurs is one piece of evidence: if the lexicon misleads there, it does so every time.
        places = self.lattice.shape * (self._word_of.max() + 1) + self._word_of[self.lattice.first_glyph]
        _, which, repeats = np.unique(places, return_inverse=True, return_counts=True)
        self._votes = 1 / repeats[which]
        self.uses = np.bincount(self.lattice.shape, self._votes, len(self.support)).round().astype(int)
        self.fixed = self.given.on_arcs(self.lattice)
        self.posterior = None

    def _candidates(self, firmness: float) -> Candidates:
        shares = (self._totals + _HABIT * self.signs.shares) / (self._totals.sum() + _HABIT)
        shares[DIRT] = 1.0
        pull = self.appearance.judge(Tally(self.counts, self.uses, self.support), shares, firmness)
        counts = self.counts
        if self.posterior is None:  # what each occurrence put in is not known, so take out an even share
            counts = counts * (1 - 1 / np.maximum(self.uses, 1)[:, None]).astype(np.float32)
        rarity = self.signs.rarity(shares)
        return evidence.candidates(
            self.lattice, self.appearance.looks, counts, self.uses, pull, rarity, self.fixed, self.posterior
        )

    def read(self, firmness: float = 1.0) -> None:
        """Read every page once. A `firmness` below 1 doubts the looks."""
        lattice, signs, offered = self.lattice, self.signs, self._candidates(firmness)
        posterior, chosen = np.zeros(len(offered.sign)), np.full(len(lattice.shape), -1)
        spaces, habits = np.zeros(len(lattice.arcs.joined), bool), np.zeros((MODES, SPACE + 1))
        model = signs.spelling.automaton, signs.inventory, lattice.arcs, offered
        for start, stop in lattice.pages:
            room = 100
            while not read_page(*model, start, stop, posterior, chosen, spaces, habits, room):
                room *= 4
        signs.learn_habits(habits)
        self.posterior = Candidates(offered.first, offered.sign, posterior)
        cells = np.repeat(lattice.shape, np.diff(offered.first)) * len(signs.texts) + offered.sign
        votes = posterior * np.repeat(self._votes, np.diff(offered.first))
        self._totals = np.bincount(offered.sign, posterior, len(signs.texts))
        signs.learn_marks(self._totals)
        self.counts = np.bincount(cells, votes, self.counts.size).reshape(self.counts.shape).astype(np.float32)
        arcs = np.flatnonzero(chosen >= 0)
        read, spaced = offered.sign[chosen[arcs]], spaces[lattice.arcs.start[arcs]]
        self.words, known = signs.look_up(read, spaced, lattice.arcs.ends_line[arcs])
        self.path = Path(arcs, read, posterior[chosen[arcs]], spaced, known)
        backed = np.where(
            self.fixed.fixed[arcs] >= 0, 1, np.where(known < 0, _SUPPORTED + 0.1, np.minimum(known / 3, 1))
        )
        on_path, size = lattice.shape[arcs], len(self.uses)
        self.support = np.bincount(on_path, backed, size) / np.maximum(np.bincount(on_path, None, size), 1)

    def divide_anew(self, join: bool = True) -> None:
        """Add slices of doubtful shapes, and if `join`, unions of close neighbours, where they resemble letters."""
        excerpt, appearance = self.excerpt, self.appearance
        wholes, unsupported = appearance.shapes, self.support < _SUPPORTED
        doubtful = unsupported | (appearance.fit < 1) | (appearance.typical < 1)
        suspect = doubtful[excerpt.shape]
        suspect[self.lattice.first_glyph[self.path.arcs[(self.path.known <= 1) | (self.path.chances < 0.9)]]] = True
        slices, sliced = find_slices(excerpt, wholes, doubtful, appearance.fit_of)
        unions, joined = find_unions(excerpt, wholes, suspect & join, appearance.fit_of)
        unions[:, 2] += len(wholes) + len(sliced)
        appearance.add(sliced + joined)
        self.counts[unsupported] *= 0.3  # they were read so for want of anything better
        self.counts = np.pad(self.counts, [(0, len(sliced) + len(joined)), (0, 0)])
        self.support = np.pad(self.support, (0, len(sliced) + len(joined)))
        self._lay(slices, unions)
