"""Find a book's alphabet, and let it correct the segmentation that it came from."""

from dataclasses import dataclass

import numpy as np

from docenc.alphabet.census import take_census
from docenc.alphabet.clusters import Sorting, centres
from docenc.alphabet.codebook import Codebook, cluster
from docenc.alphabet.cutting import cut
from docenc.alphabet.joining import join, united
from docenc.alphabet.modes import split_modes
from docenc.alphabet.threshold import WELL_FILLED, calibrate
from docenc.document.model import Threshold
from docenc.runtime.progress import Progress, silent
from docenc.shapes.glyphs import Glyphs, concatenate
from docenc.shapes.sizes import glyph_sizes, squat_strictness, strictness, type_size

_LARGEST = (6, 30)  # type sizes: a glyph that is taller or longer is neither cut nor joined
# Shares of the glyphs. Past both, a second round of cutting and joining pays.
_WORN = 0.07  # in no cluster
_WORTH_A_ROUND = 0.02  # mended in the first
# Where cutting multiplies the glyphs by so much, the script joins its letters. It has hundreds of rare syllables, and
# many differ by one turn of a stroke, which is less than the usual tolerance.
_JOINED = 1.3
_JOINED_TOLERANCE = 0.2
_DOUBTFUL = 0.75  # of the usual limit, for a joined glyph of which one piece is also a letter by itself


@dataclass
class Alphabet:
    """Glyphs, as segmented in the end, sorted into well-filled clusters."""

    glyphs: Glyphs
    sorting: Sorting
    limits: np.ndarray
    """float (n,): how far each glyph may be from the shape that is drawn for it."""
    size: float
    threshold: Threshold
    closeness: float = 1.0
    """The share of their limits within which glyphs of no well-filled cluster may share an outline."""
    joined: bool = False
    """Its script joins its letters, so the limits are low, and are never widened."""


def extract(
    glyphs: Glyphs, threshold: float | None = None, jobs: int = 1, progress: Progress = silent, feedback: bool = True
) -> Alphabet:
    """`threshold` overrides the one from the leap. Without `feedback`, nothing is cut or joined."""
    progress("Finding the alphabet", 0, 3)
    size = type_size(glyphs)
    strict = strictness(glyphs, size)
    found = calibrate(glyphs, size, strict, threshold)
    progress("Finding the alphabet", 1, 3)
    state = _State(glyphs, found.tolerance * strict, found.letters, jobs)
    state.learn()
    progress("Finding the alphabet", 2, 3)
    joined = False
    if feedback:
        worn = np.mean(state.label[glyphs.text] < 0) > _WORN if glyphs.text.any() else False
        if state.mend() > _WORTH_A_ROUND * glyphs.total and worn:
            state.mend()
        if joined := state.glyphs.total > _JOINED * glyphs.total:
            state.limits *= min(1.0, _JOINED_TOLERANCE / found.tolerance)
        state.limits = np.minimum(state.limits, found.tolerance * squat_strictness(state.glyphs, size))
        state.learn()
    sorting = Sorting(state.label, centres(state.matches))
    split_modes(state.glyphs, sorting, size, jobs)
    return Alphabet(state.glyphs, sorting, state.limits, size, found.threshold, found.closeness, joined)


class _State:
    """The glyphs, the letters known so far, and each glyph's match among them."""

    def __init__(self, glyphs: Glyphs, limits: np.ndarray, letters: Codebook, jobs: int) -> None:
        self.glyphs, self.limits, self.letters, self.jobs = glyphs, limits, letters, jobs
        self.matches = letters.match(glyphs, jobs)

    @property
    def label(self) -> np.ndarray:
        return np.where(self.matches["distance"] <= self.limits, self.matches["mean"], -1)

    def learn(self) -> None:
        """Cluster the glyphs that match no letter. Well-filled clusters become letters."""
        rare = np.flatnonzero(self.label < 0)
        means, matches = cluster(self.glyphs.take(rare), self.letters.size, self.limits[rare])
        numbers = np.full(len(means) + 1, -1)
        for index in np.flatnonzero(means.counts >= WELL_FILLED):
            numbers[index] = self.letters.add(means.field(index), means.counts[index])
        matches["mean"] = numbers[matches["mean"]]
        self.matches[rare[matches["mean"] >= 0]] = matches[matches["mean"] >= 0]

    def mend(self) -> int:
        """Cut what ran together, and then join what fell apart. Returns the number of glyphs that this makes."""
        glyphs, label, sizes = self.glyphs, self.label, glyph_sizes(self.glyphs, self.letters.size)
        wanted = glyphs.text & (glyphs.shape / sizes[:, None] <= _LARGEST).all(axis=1)
        if (found := take_census(glyphs, sizes, label, wanted, self.jobs)) is None:
            return 0
        cuts = cut(glyphs, sizes, label, wanted, found, self.jobs)
        parents = cuts.parent[np.bincount(cuts.parent)[cuts.parent] > 1]
        self._replace(parents, cuts.pieces, parents, 1.0)
        first, length, doubtful = join(
            self.glyphs, sizes[cuts.parent], cuts.kind, cuts.misfit, found.inventory, self.jobs
        )
        gone = np.concatenate([first, first + 1, first + length - 1])
        self._replace(gone, united(self.glyphs, first, length), first, np.where(doubtful, _DOUBTFUL, 1.0))
        return len(parents) + len(first)

    def _replace(self, gone: np.ndarray, new: Glyphs, places: np.ndarray, leeway: np.ndarray | float) -> None:
        """Take out some glyphs, and put new ones in the places of some of those."""
        kept = np.delete(np.arange(self.glyphs.total), gone)
        order = np.argsort(np.concatenate([kept, places]), kind="stable")
        self.matches = np.concatenate([self.matches[kept], self.letters.match(new, self.jobs)])[order]
        self.limits = np.concatenate([self.limits[kept], leeway * self.limits[places]])[order]
        self.glyphs = concatenate([self.glyphs.take(kept), new]).take(order)
