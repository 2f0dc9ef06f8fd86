"""Find the glyphs that are drawn as another letter than the scan shows, by evidence that `encode` does not use.

The letters are the book's readings, or its groups where it has none. Glyphs are described by their edge directions
(`shapes.descriptor`), at one size, and placed on the line from their letter's mean to a rival's, in the Mahalanobis
metric of the book's wear. A glyph's *share* is how far along it lies. It is suspect if its scan lies much further than
its outline. The text then decides: the bigrams, the book's other words, and the glyph's own reading.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from docenc.alphabet.clusters import runs
from docenc.alphabet.discriminants import thinned
from docenc.document.model import Book, Glyph
from docenc.shapes.neighbours import Bigrams
from docenc.verification.spelling import Spelling

_FEWEST = 15  # glyphs of a letter whose mean is known
_MOST_LETTERS = 300
_GROUPS_COVER = 0.97  # of an unread book's glyphs: rarer groups are taken for forms of the nearest common one
_RIVALS = 8  # nearest letters, against which a letter's glyphs are tested
_WEAR_SAMPLE = 100  # glyphs of each letter that show how glyphs vary
_SHRINKAGE = 0.3  # of the mean variance, added in every direction
_DRAWN = 0.25  # the greatest share of an outline that plainly is its letter
_SCANNED = 0.35  # the least share of a scan that may be the rival
_UNUSUAL = 3.0  # standard deviations by which the two shares must differ, among the letter's glyphs
# The evidence for a swap is those deviations, and these. It is about a log of odds.
_MOST_DEVIATIONS = 8.0
_MOST_BIGRAMS = 6.0  # the log of the bigrams' odds counts up to this
_WORD = 2.0  # for a word that is printed elsewhere: with the rival, or against it as it is drawn
_READING = 3.0  # if the glyph itself is read as the rival
_BEYOND = 6.0  # for each share past the middle
_UNREAD = 1.0  # against it if the two are only groups, which may be forms of one letter
_LISTED = 6.5
SWAPPED = 11.0
"""The evidence from which a glyph is taken to be swapped, and not only listed."""


class Suspect(NamedTuple):
    glyph: int
    evidence: float
    letter: str | None
    """What the scan seems to show, if that letter is read."""

    @property
    def is_swapped(self) -> bool:
        return self.evidence >= SWAPPED


def find_suspects(
    book: Book, glyphs: Sequence[Glyph], breaks: np.ndarray, scanned: np.ndarray, drawn: np.ndarray
) -> list[Suspect]:
    """The likeliest swaps first. `scanned` has a descriptor for each glyph, and `drawn` for each prototype.

    `glyphs` are in the order of the text, and `breaks` says which of them end a word.
    """
    prototype = np.array([glyph.prototype for glyph in glyphs])
    names, letter = _letters(book, prototype)
    if len(names) < 2:
        return []
    members = runs(letter)
    means = np.array([scanned[thinned(own)].mean(axis=0) for own in members], np.float32)
    whiten = _whitening([scanned[thinned(own, _WEAR_SAMPLE)] - mean for own, mean in zip(members, means)])
    means, drawn = means @ whiten, drawn @ whiten
    letter = np.where(letter < 0, _squared(drawn, means).argmin(axis=1)[prototype], letter)
    rivals = np.argsort(_squared(means, means), axis=1, kind="stable")[:, 1 : _RIVALS + 1]
    bigrams = np.log(Bigrams(letter, breaks, len(names)).odds(rivals[letter])).clip(-_MOST_BIGRAMS, _MOST_BIGRAMS)
    spelling, shared = Spelling(letter, breaks), np.bincount(prototype)[prototype] > 1

    found: dict[int, Suspect] = {}
    for own, which in enumerate(runs(letter)):
        axes = means[rivals[own]] - means[own]
        axes /= (axes**2).sum(axis=1, keepdims=True) + 1e-9
        scan_shares = scanned[which] @ (whiten @ axes.T) - means[own] @ axes.T
        drawn_shares = ((drawn - means[own]) @ axes.T)[prototype[which]]
        for row, place, evidence in _changed(scan_shares, drawn_shares, shared[which]):
            index, rival = int(which[row]), int(rivals[own, place])
            reading = glyphs[index].reading
            evidence += bigrams[index, place] + _READING * bool(reading and reading.text == names[rival])
            evidence += _WORD * (spelling.is_known(index, rival) - spelling.is_known(index, own))
            both_read = names[own] is not None and names[rival] is not None
            evidence -= _UNREAD * (not both_read)
            best = found[index].evidence if index in found else _LISTED
            if evidence > best and (both_read or not spelling.are_one_letter(own, rival)):
                found[index] = Suspect(index, float(evidence), names[rival])
    return sorted(found.values(), key=lambda suspect: -suspect.evidence)


def _letters(book: Book, prototype: np.ndarray) -> tuple[list[str | None], np.ndarray]:
    """The common letters' texts, where they are read, and the letter that is drawn for each glyph, or -1."""
    keys = [shape.reading.text if shape.reading and shape.reading.text else shape.group for shape in book.prototypes]
    uses = Counter[str | int]()
    for key, count in zip(keys, np.bincount(prototype).tolist()):
        uses[key] += count
    numbers, covered = dict[str | int, int](), 0
    for key, count in uses.most_common(_MOST_LETTERS):
        if count >= _FEWEST and (isinstance(key, str) or covered < _GROUPS_COVER * len(prototype)):
            numbers[key] = len(numbers)
        covered += count
    names = [key if isinstance(key, str) else None for key in numbers]
    return names, np.array([numbers.get(key, -1) for key in keys])[prototype]


def _whitening(residuals: list[np.ndarray]) -> np.ndarray:
    """The matrix after which wear is about 1 in every direction."""
    wear = np.concatenate(residuals)
    variances, directions = np.linalg.eigh(wear.T @ wear / len(wear))
    return (directions / np.sqrt(variances + _SHRINKAGE * variances.mean() + 1e-3)).astype(np.float32)


def _squared(rows: np.ndarray, means: np.ndarray) -> np.ndarray:
    return (rows**2).sum(axis=1)[:, None] + (means**2).sum(axis=1) - 2 * rows @ means.T


def _changed(scanned: np.ndarray, drawn: np.ndarray, shared: np.ndarray) -> Iterator[tuple[int, int, float]]:
    """The row and column of each share that drawing took back from a rival's side, and how strong that evidence is."""
    change = scanned - drawn
    deviations = change / (1.5 * np.median(abs(change), axis=0) + 0.01)
    suspect = (scanned >= _SCANNED) & (drawn <= _DRAWN) & (deviations >= _UNUSUAL) & shared[:, None]
    evidence = np.minimum(deviations, _MOST_DEVIATIONS) + _BEYOND * (np.minimum(scanned, 1) - 0.5)
    return zip(*np.nonzero(suspect), evidence[suspect])
