"""Evidence from a shape's neighbours. In any language, two shapes of one letter stand beside the same letters.

The neighbours are counted in a few coarse classes of shape, which take no notice of typeface. The counts of a letter
are taken as Dirichlet-multinomial, so a shape that is printed once says little, and one printed often says much.
"""

import math

import numpy as np

from docenc.geometry.nearest import distances, nearest
from docenc.runtime.compiled import compiled

CLASSES = 28
"""About as many as there are common letters."""
_CANDIDATES = 400
"""The commonest shapes, from which the classes' medoids are chosen."""
_PRIOR = 20.0
"""In uses: until a shape has been printed this often, its neighbours are expected to be much like any shape's."""
RIVALS = 80
"""The commonest letters, against which a candidate is held."""
_KIN = 1.5
"""A rival may be the candidate in another typeface, unless it is this many times as far from it as the shape is."""


def count_neighbours(vectors: np.ndarray, counts: np.ndarray, text: np.ndarray) -> np.ndarray:
    """`[shape, class]`: how often each class stands on its left, and then on its right. The last class is the space.

    The shapes come commonest first. `text` begins and ends with a space, which is -1.
    """
    common, weights = vectors[:_CANDIDATES], counts[:_CANDIDATES, None]
    apart = distances(common, common)
    least, medoids = np.full((len(common), 1), apart.max()), []
    for _ in range(CLASSES):
        medoids.append(int((np.maximum(least - apart, 0) * weights).sum(0).argmax()))
        least = np.minimum(least, apart[:, medoids[-1:]])
    classes = np.append(nearest(vectors, common[medoids], 1)[0][:, 0], CLASSES)[text]
    at, side = np.flatnonzero(text >= 0), CLASSES + 1
    cells = 2 * side * text[at] + np.stack([classes[at - 1], side + classes[at + 1]])
    return np.bincount(cells.ravel(), minlength=2 * side * len(vectors)).reshape(-1, 2 * side).astype(np.float32)


def evidence(
    neighbours: np.ndarray, vectors: np.ndarray, shape: np.ndarray, letter: np.ndarray, apart: np.ndarray
) -> np.ndarray:
    """For pairs of rows, `apart` by that squared distance: the log odds from their neighbours that they are one letter.

    The odds are against the better of two other accounts: the shape is a letter of its own, or it is some letter that
    looks different. So digits, which all keep the same company, are no evidence for each other.
    """
    prior = neighbours.sum(0, dtype=np.float64) + 1
    prior *= 2 * _PRIOR / prior.sum()
    to_rivals = distances(vectors[: letter.max(initial=0) + 1], vectors[:RIVALS])
    return _evidence(neighbours, prior, to_rivals, shape, letter, apart)


@compiled
def _evidence(
    neighbours: np.ndarray,
    prior: np.ndarray,
    to_rivals: np.ndarray,
    shape: np.ndarray,
    letter: np.ndarray,
    apart: np.ndarray,
) -> np.ndarray:
    rivals, result = to_rivals.shape[1], np.empty(len(shape))
    chances, as_rival = np.empty((len(prior), rivals)), np.empty(rivals)
    for rival in range(rivals):
        uses = neighbours[rival].sum() / 2
        for cell in range(len(prior)):
            chances[cell, rival] = math.log((neighbours[rival, cell] + prior[cell]) / (uses + _PRIOR))
    for pair in range(len(shape)):
        joined = alone = ours = theirs = 0.0
        as_rival[:] = 0
        for cell in range(len(prior)):
            seen, known = float(neighbours[shape[pair], cell]), float(neighbours[letter[pair], cell])
            ours, theirs = ours + seen / 2, theirs + known / 2
            if seen:
                joined += _log_rising(known + prior[cell], seen)
                alone += _log_rising(prior[cell], seen)
                for rival in range(rivals):
                    as_rival[rival] += seen * chances[cell, rival]
        joined -= 2 * _log_rising(theirs + _PRIOR, ours)
        alone -= 2 * _log_rising(_PRIOR, ours)
        total, count = 0.0, 0
        for rival in range(rivals):
            if rival != shape[pair] and to_rivals[letter[pair], rival] > _KIN * apart[pair]:
                count += 1
                if as_rival[rival] > alone - 8:
                    total += math.exp(min(as_rival[rival] - alone, 600.0))
        result[pair] = joined - alone - math.log(max(total / max(count, 1), 1.0))
    return result


@compiled
def _log_rising(start: float, steps: float) -> float:
    """The log of start × (start + 1) × ..., with `steps` factors."""
    return math.log(start) if steps == 1 else math.lgamma(start + steps) - math.lgamma(start)
