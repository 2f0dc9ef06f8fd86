"""Give a whole letter another reading at once, where changing it an occurrence at a time would never get there."""

import math
from collections import Counter, defaultdict
from itertools import islice

import numpy as np

from docenc.language.abbreviations import ABBREVIATIONS, expansions
from docenc.language.lexicon import Lexicon
from docenc.reading.cryptogram.learning import Learner
from docenc.reading.cryptogram.likeness import RECOGNISED
from docenc.reading.cryptogram.signs import CAPITAL, DIRT

_AND_SHARE = 1e-3
"""A sign for *and* has at least this share of the glyphs,"""
_ALONE = 0.6
"""and is a word by itself this often."""
_OTHER_LETTERS = 2
"""A shape is judged by words that have so many other letters at least."""
_FEWEST_WORDS = 5
_MOST_WORDS = 30
_MOST_RUNS = 300
"""Of two letters, and of three."""
_NARROWEST = 0.4
"""In x-heights: the least width of a letter in a ligature."""
_TALL = 1.2
"""In x-heights: the least height of a long s."""
_ABBREVIATED = {full for sign in ABBREVIATIONS for full in expansions(sign)}
_FULL_WIDTH = 0.7
"""In x-heights for each letter. Letters that have an abbreviation, and less room than this, are that abbreviation."""
_UNLISTED = 2e-7
"""The share that a word is taken to have if the lexicon lacks it."""
_SOUND = 3.0
"""In nats above that: a reading that gains so much in each word needs no second look."""
_CLEAR_GAIN = 1.2
"""What a new reading must gain in each word."""
_CHANCE_GAIN = 10.0
"""What the best of many wrong readings gains in all."""


def find_ampersands(learner: Learner) -> None:
    """Take a shape for *and* if it mostly stands alone, and is unlike the word of one letter that it was read as.

    Type founders gave this sign so many forms that no font can be relied on to have the book's.
    """
    signs, like_fonts = learner.signs, learner.appearance.like_fonts
    forms = [signs.number[text] for text in "⁊&" if text in signs.number and signs.spelt[signs.number[text]]]
    shapes = learner.lattice.shape[learner.path.arcs]
    alone, met = (np.bincount(shapes, weights, len(learner.uses)) for weights in (learner.path.known == 1, None))
    read = learner.counts.argmax(axis=1)
    unlike = like_fonts[np.arange(len(read)), read] < RECOGNISED
    for shape in np.flatnonzero((alone > _ALONE * met) & (met > _AND_SHARE * len(shapes)) & unlike) if forms else ():
        learner.assume(int(shape), forms[np.maximum(like_fonts[shape, forms], RECOGNISED).argmax()])


def _gaps(learner: Learner) -> dict[int, list[tuple[str, str]]]:
    """For each shape, what was read before and after it in its different words."""
    path, signs = learner.path, learner.signs
    letter = (signs.kinds[path.signs] <= CAPITAL) | (path.signs == DIRT)
    starts = np.flatnonzero(path.spaced | ~letter | ~np.roll(letter, 1)).tolist()
    shapes, read = learner.lattice.shape[path.arcs].tolist(), path.signs.tolist()
    gaps: dict[int, dict[tuple[str, str], None]] = defaultdict(dict)
    for start, stop in zip(starts, starts[1:]):
        parts = [signs.spelt[sign] for sign in read[start:stop]]
        for place, shape in enumerate(shapes[start:stop] if len(parts) > _OTHER_LETTERS else ()):
            gaps[shape]["".join(parts[:place]), "".join(parts[place + 1 :])] = None
    return {shape: list(found)[:: 1 + len(found) // _MOST_WORDS] for shape, found in gaps.items()}


def _common_runs(lexicon: Lexicon, length: int) -> list[str]:
    runs: Counter[str] = Counter()
    for word in islice(lexicon, 3000):
        runs.update(word[start : start + length] for start in range(len(word) - length + 1))
    return [run for run, _ in runs.most_common(_MOST_RUNS) if run.isalpha()]


def find_ligatures(learner: Learner) -> dict[int, list[str]]:
    """The shapes whose words are far likelier with two or three letters in their place, each with its likely forms.

    The cryptogram's key has single letters, and no font has all the ligatures and touching pairs of old print.
    """
    signs, lexicon = learner.signs, learner.signs.lexicon
    runs = _common_runs(lexicon, 2) + _common_runs(lexicon, 3)
    long_s = "ſ" in signs.number and learner.share_of(np.array([signs.number["ſ"]])) > _AND_SHARE
    found = {}

    def gain(gaps: list[tuple[str, str]], letters: str) -> float:
        return sum(math.log(lexicon[word] / _UNLISTED) for a, b in gaps if (word := a + letters + b) in lexicon)

    for shape, gaps in _gaps(learner).items():
        top, _, width = learner.appearance.shapes.boxes[shape]
        if len(gaps) < _FEWEST_WORDS or width < 2 * _NARROWEST:
            continue
        now = max(gain(gaps, signs.spelt[sign]) for sign in np.argsort(-learner.counts[shape], kind="stable")[:3])
        if now > _SOUND * len(gaps):
            continue
        score, best = max((gain(gaps, run), run) for run in runs if len(run) * _NARROWEST <= width)
        if best in _ABBREVIATED and width < _FULL_WIDTH * len(best):
            continue
        if score > max(1.3 * now, _CLEAR_GAIN * len(gaps)) + _CHANCE_GAIN:
            printed = best.replace("s", "ſ") if long_s and top > _TALL else best
            printed = printed[:-1] + "s" if best[-1] == "s" and best != "ss" else printed
            found[shape] = [printed, best.capitalize()]
    return found


def assume_ligatures(learner: Learner, ligatures: dict[int, list[str]]) -> set[str]:
    """Start each shape from its first form, unless fonts know it as the other. Returns the forms that were taken."""
    taken = set()
    for shape, forms in ligatures.items():
        numbers = [learner.signs.number[form] for form in forms]
        likest = np.maximum(learner.appearance.like_fonts[shape, numbers], RECOGNISED).argmax()
        learner.assume(shape, numbers[likest])
        taken.add(forms[likest])
    return taken
