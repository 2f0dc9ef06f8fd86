"""Learn a book's letters by reading it again and again.

Each round reads every page under the language model. What the words say of each shape is counted; well-read shapes
become specimens for the rare ones that resemble them; and the next round reads with that. Half way, when the letters
are known, glyphs that resemble none are tried in slices and together with their neighbours.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from docenc.reading.cryptogram import evidence
from docenc.reading.cryptogram.appearance import Appearance, Tally
from docenc.reading.cryptogram.beam import Candidates, read_page
from docenc.reading.cryptogram.evidence import FREE, Given
from docenc.reading.cryptogram.excerpt import Sheets
from docenc.reading.cryptogram.foothold import Cipher, cipher_of
from docenc.reading.cryptogram.lattice import WHOLE, Lattice, Shapes, Slice
from docenc.reading.cryptogram.redividing import find_slices, find_unions
from docenc.reading.cryptogram.signs import CAPITAL, DIRT, MODES, SPACE, Signs
from docenc.reading.cryptogram.typefaces import NO_SPECIMENS, Specimens

FIRST_ROUNDS, LATER_ROUNDS = (3, 4), (1, 3)
"""Rounds before and after the glyphs are divided anew: for a book's first part, and for those that follow."""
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
    """The state of reading some sheets. `guesses[shape, sign]` is the share of a shape's occurrences to start from."""

    def __init__(
        self,
        sheets: Sheets,
        shapes: Shapes,
        cipher: Cipher,
        signs: Signs,
        fonts: Specimens,
        guesses: np.ndarray,
        earlier: Specimens = NO_SPECIMENS,
    ) -> None:
        self.sheets, self.signs = sheets, signs
        self.appearance = Appearance(shapes, signs, fonts, earlier)
        self.given = Given.of(sheets, signs)
        if not (signs.kinds[fonts.signs] <= CAPITAL).any():  # no font can say what the pieces make together
            self.given.fixed[cipher.tails & (self.given.fixed == FREE)] = DIRT
        self._word_of = cipher.word_of
        self.support = np.full(len(shapes), 0.3)
        """For each shape, the share of its occurrences that stand in known words."""
        self._odds = sheets.space_odds()
        self._lay({}, np.zeros((0, 3), int))
        start = np.maximum(guesses, self.given.counts(sheets, signs) / sheets.uses[:, None])
        self.counts = (start * self.uses[:, None]).astype(np.float32)
        """`[shape, sign]`: in how many different words the shape was read so."""
        self._totals = sheets.uses @ start

    def successor(self, sheets: Sheets) -> "Learner":
        """A learner for further sheets of the same book, which starts from what this one knows."""
        guesses = np.zeros((len(sheets.images), len(self.signs.texts)), np.float32)
        _, theirs, ours = np.intersect1d(sheets.prototypes, self.sheets.prototypes, return_indices=True)
        guesses[theirs] = self.counts[ours] / (self.uses[ours, None] + 1)
        known = self.appearance
        shapes = Shapes.of(sheets.images, WHOLE)
        return Learner(sheets, shapes, cipher_of(sheets, shapes), self.signs, known.fonts, guesses, known.specimens)

    def learn(self, rounds: tuple[int, int], tick: Callable[[], None]) -> None:
        """Read so many rounds with the glyphs as they are, and so many with slices and unions too."""
        for left in range(rounds[0], 0, -1):
            self._read(max(0.5, 1.25 - 0.25 * left))
            tick()
        self._divide_anew()
        for left in range(rounds[1], 0, -1):
            if left == 2 and rounds == FIRST_ROUNDS:
                self.signs.learn_words(self.words)
            self._read(1.0)
            tick()

    def _lay(self, slices: dict[int, list[Slice]], unions: np.ndarray) -> None:
        self.lattice = Lattice(self.sheets, self._odds, slices, unions)
        # A word that recurs is one piece of evidence: if the lexicon misleads there, it does so every time.
        places = self.lattice.shape * (self._word_of.max() + 1) + self._word_of[self.lattice.first_glyph]
        _, which, repeats = np.unique(places, return_inverse=True, return_counts=True)
        self._votes = 1 / repeats[which]
        self.uses = np.bincount(self.lattice.shape, self._votes, len(self.support)).round().astype(int)
        self.fixed = self.given.on_arcs(self.lattice)
        self.posterior: Candidates | None = None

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

    def _read(self, firmness: float) -> None:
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
        self.counts = np.bincount(cells, votes, self.counts.size).reshape(self.counts.shape).astype(np.float32)
        arcs = np.flatnonzero(chosen >= 0)
        read, spaced = offered.sign[chosen[arcs]], spaces[lattice.arcs.start[arcs]]
        known = self._look_up(read, spaced, lattice.arcs.ends_line[arcs])
        self.path = Path(arcs, read, posterior[chosen[arcs]], spaced, known)
        backed = np.where(
            self.fixed.fixed[arcs] >= 0, 1, np.where(known < 0, _SUPPORTED + 0.1, np.minimum(known / 3, 1))
        )
        on_path, size = lattice.shape[arcs], len(self.uses)
        self.support = np.bincount(on_path, backed, size) / np.maximum(np.bincount(on_path, None, size), 1)

    def _look_up(self, read: np.ndarray, spaced: np.ndarray, ends_line: np.ndarray) -> np.ndarray:
        """Count the words that were read, and return `Path.known`."""
        signs = self.signs
        letter = signs.kinds[read] <= CAPITAL
        breaks = ends_line & ~np.append(spaced[1:], True)
        mark = ~letter & (read != DIRT) & ~breaks
        starts = np.flatnonzero(np.append(True, (spaced | mark | np.roll(mark, 1))[1:]))
        words = np.add.reduceat(np.array(signs.spelt, object)[read], starts)
        self.words = Counter(filter(None, words))
        lengths = [len(word) if word in signs.lexicon else 0 for word in words]
        return np.where(letter, np.repeat(lengths, np.diff([*starts, len(read)])), -1)

    def _divide_anew(self) -> None:
        """Add slices of doubtful shapes, and unions of close neighbours, where they resemble letters."""
        sheets, appearance = self.sheets, self.appearance
        wholes, unsupported = appearance.shapes, self.support < _SUPPORTED
        doubtful = unsupported | (appearance.fit < 1) | (appearance.typical < 1)
        suspect = doubtful[sheets.shape]
        suspect[self.lattice.first_glyph[self.path.arcs[(self.path.known <= 1) | (self.path.chances < 0.9)]]] = True
        slices, sliced = find_slices(sheets, wholes, doubtful, appearance.fit_of)
        unions, joined = find_unions(sheets, wholes, suspect, appearance.fit_of)
        unions[:, 2] += len(wholes) + len(sliced)
        appearance.add(sliced + joined)
        self.counts[unsupported] *= 0.3  # they were read so for want of anything better
        self.counts = np.pad(self.counts, [(0, len(sliced) + len(joined)), (0, 0)])
        self.support = np.pad(self.support, (0, len(sliced) + len(joined)))
        self._lay(slices, unions)
