"""How far to believe what was read: of the book as a whole, and of each glyph.

The beam's probabilities only compare the readings that it was offered, and after many rounds they are too sure. So a
reading must also have witnesses: its look, the word that it stands in, and the shape's other words.
"""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from docenc.language.lexicon import language_lexicon, normalised
from docenc.language.orthography import respelt
from docenc.language.tags import language_name
from docenc.reading.cryptogram.learning import Learner
from docenc.reading.cryptogram.signs import CAPITAL, DIGIT, DIRT
from docenc.reading.languages import Vocabulary, kindred_language

_NONSENSE = 0.6
"""Consistency is the share of a shape's words in which it reads the same. In a wrong script it is below this."""
_SENSE = 0.85
"""From this consistency on, the reading is trusted fully."""
_FEWEST_WORDS = 50
"""With fewer different words than this, a cryptogram often has a wrong solution that reads well."""
_COMMON_WORDS = 60
_FOREIGN = 0.33
"""A text that has less than this of the expected use of a language's commonest words is suspect."""
_BY_HABIT = 0.5
"""How far a mark that no font has is vouched for by standing, time and again, where such a mark would."""
_WORD_MISLEADS = np.array([0.65, 0.65, 0.45, 0.3, 0.2, 0.1])
"""How much of the doubt in a letter is left by an unknown word, and by known words of 1, 2 and more letters."""


@dataclass(frozen=True, slots=True)
class Verdict:
    known: float
    """The share of the letters that stand in known words."""
    trust: float
    """A factor on the confidence of every letter."""
    warning: str | None = None


def _consistency(learner: Learner) -> float:
    path = learner.path
    shapes = learner.lattice.shape[path.arcs]
    counts, uses = learner.counts[shapes, path.signs], learner.uses[shapes]
    telling = (path.known >= 0) & (uses >= 4)
    return float((counts[telling] / uses[telling]).mean()) if telling.any() else 1.0


def _use_of_common_words(learner: Learner, vocabulary: Vocabulary) -> float:
    """How much of the expected use of their commonest words the languages that were asked for have in the text."""
    total, use = learner.words.total(), 0.0
    for code in {*vocabulary.languages[:1], *vocabulary.named} & vocabulary.shares.keys():
        words = respelt(language_lexicon(code, 10 * _COMMON_WORDS), vocabulary.habits.get(code, []))
        expected = dict(islice(words.items(), _COMMON_WORDS))
        use += sum(min(learner.words[word] / total, share) for word, share in expected.items()) / sum(expected.values())
    return use


def judge(learner: Learner, vocabulary: Vocabulary, fonts_help: bool) -> Verdict:
    """Whether the book was long enough, and in the language that it was read in."""
    known = learner.known
    labelled = float((learner.given.fixed > DIRT).mean())
    if len(learner.words) < _FEWEST_WORDS and labelled < 0.5:
        if fonts_help:
            return Verdict(
                known, 0.85, "too few words to decipher, so it was read mainly by likeness to ordinary fonts"
            )
        return Verdict(known, 0.2, "too few words to decipher; `docenc review` lets you label the shapes")
    trust = float(np.clip((_consistency(learner) - _NONSENSE) / (_SENSE - _NONSENSE), 0.1, 1))
    name = language_name(vocabulary.language) if vocabulary.language else "the lexicon's language"
    if trust < 0.7:
        return Verdict(known, trust**2, f"it makes no sense as {name}; try another --lang, or a --lexicon")
    if vocabulary.own or not learner.words or _use_of_common_words(learner, vocabulary) >= _FOREIGN:
        return Verdict(known, trust)
    other = kindred_language(normalised(learner.words))
    if other == vocabulary.language:
        return Verdict(known, trust)
    advice = f"it looks like {language_name(other)}" if other else "try another --lang, or a --lexicon"
    return Verdict(known, trust * (0.85 if fonts_help else 0.6), f"it does not seem to be {name}; {advice}")


def _pieces(learner: Learner) -> np.ndarray:
    """Where a shape says nothing, and mostly does so inside known words: it is part of a letter, and no lost mark."""
    path = learner.path
    shapes = learner.lattice.shape[path.arcs]
    inside = (np.roll(path.known, 1) > 0) & (np.roll(path.known, -1) > 0) & ~path.spaced & ~np.roll(path.spaced, -1)
    return (path.signs == DIRT) & (2 * np.bincount(shapes, inside) > np.bincount(shapes))[shapes]


def confidences(learner: Learner, verdict: Verdict) -> np.ndarray:
    """For each arc of the best path, the chance that it was read right."""
    path, appearance = learner.path, learner.appearance
    shapes = learner.lattice.shape[path.arcs]
    letter = learner.signs.kinds[path.signs] <= CAPITAL
    by_look = letter | np.isin(path.signs, [DIRT, *np.unique(learner.given.fixed)])
    # Words cannot tell one digit or mark from another, so only fonts, place and people's labels vouch for those.
    digit = learner.signs.kinds == DIGIT
    outside = appearance.like_fonts + 30 * appearance.places * (learner.signs.kinds > DIGIT)
    rivals = np.where(digit[path.signs], (outside @ digit)[shapes], outside.sum(axis=1)[shapes])
    by_fonts = outside[shapes, path.signs] / (rivals + 5)
    by_book = np.minimum(appearance.looks[shapes, path.signs] * np.where(appearance.shapes.kinds[shapes], 1.6, 1), 1)
    by_fonts = np.where(digit[path.signs], by_fonts, np.maximum(by_fonts, _BY_HABIT * by_book))
    look_misleads = 1 - 0.97 * np.where(by_look, np.cbrt(by_book), by_fonts**0.8)
    word_misleads = np.where(letter, _WORD_MISLEADS[path.known.clip(0, len(_WORD_MISLEADS) - 1)], 1)
    others = np.maximum(learner.counts[shapes, path.signs] - 1, 0) * learner.support[shapes]
    others *= letter | _pieces(learner)
    unwitnessed = look_misleads * word_misleads / (1 + 0.5 * others)
    # Ink that is unlike any sign can be made to spell anything.
    strange = 0.5 * (1 - appearance.fit[shapes] ** 0.25) / (1 + others)
    trust = np.where(letter, verdict.trust, 1.0 if verdict.trust > 0.5 else verdict.trust)
    confidence = path.chances * (1 - unwitnessed) * (1 - strange) * trust
    fixed = learner.fixed.fixed[path.arcs]
    return np.where(fixed > DIRT, 1.0, np.where(fixed == DIRT, verdict.trust, confidence))
