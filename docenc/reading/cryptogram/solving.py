"""Solve for the book's letters: a few hundred shapes, each in many words, and so quickly and surely read.

What they spell shows which languages the book is in, and how it spells them.
"""

from dataclasses import dataclass, replace

import numpy as np

from docenc.reading.cryptogram.evidence import Given
from docenc.reading.cryptogram.excerpt import Excerpt
from docenc.reading.cryptogram.foothold import Cipher, find_foothold
from docenc.reading.cryptogram.lattice import ArcShapes
from docenc.reading.cryptogram.learning import Learner
from docenc.reading.cryptogram.likeness import NO_SPECIMENS, Specimens
from docenc.reading.cryptogram.reassigning import assume_ligatures, find_ampersands, find_ligatures
from docenc.reading.cryptogram.signs import CAPITAL, Signs
from docenc.reading.cryptogram.typefaces import Typefaces
from docenc.reading.languages import Vocabulary

SURVEY_WORDS = 25_000
"""The size of the lexicon under which letters are read."""
_UNKNOWN_AT_FIRST = 0.1
"""The share of the words that such a short lexicon lacks, before the book's spelling is known."""
_FIRMNESS = (0.5, 0.75, 1.0)
_PLAIN_TEXT = 0.9
"""With this share of the letters in known words, more rounds would teach nothing."""
_OLD_SIGNS = 1.5e-3
"""A book that has this share of its glyphs as long s, abbreviations and the like is old print."""


@dataclass(frozen=True, slots=True)
class Survey:
    """`learner` has read the letters. `vocabulary` has the book's languages and habits."""

    learner: Learner
    vocabulary: Vocabulary
    fonts_help: bool
    small_letters: np.ndarray
    """The shapes that are letters though they have the size of marks."""
    old_print: bool
    plain: bool
    """Whether the letters alone gave nearly all the words."""
    given: set[str]
    """The readings that people and OCR have used, and the book's own ligatures."""

    def guesses(self, letter_of: np.ndarray, signs: Signs) -> np.ndarray:
        """`[shape, sign]`: the share of the occurrences of each shape's letter that were read so."""
        return signs.columns_of(self.learner.shares_read(), self.learner.signs)[letter_of]


def usable_fonts(typefaces: Typefaces | None, signs: Signs, for_letters: bool) -> Specimens:
    """Where the letters are strange, digits and punctuation may be ordinary even so."""
    fonts = typefaces.specimens(signs) if typefaces else NO_SPECIMENS
    return fonts if for_letters else fonts[signs.kinds[fonts.signs] > CAPITAL]


def _known_as_printed(learner: Learner) -> float:
    """The share of the letters in known words. While looks are doubted, the best path spells anything, so not on it."""
    sizes = {word: len(word) * count for word, count in learner.printed_words().items()}
    return sum(size for word, size in sizes.items() if word in learner.signs.lexicon) / max(sum(sizes.values()), 1)


def survey_letters(
    excerpt: Excerpt,
    shapes: ArcShapes,
    cipher: Cipher,
    vocabulary: Vocabulary,
    given: set[str],
    typefaces: Typefaces | None,
) -> Survey:
    """Read an excerpt whose shapes are letters. `given` are the readings that people and OCR have used."""

    def signs_of(vocabulary: Vocabulary, old_print: bool) -> Signs:
        return Signs.of(replace(vocabulary, unknown=max(vocabulary.unknown, _UNKNOWN_AT_FIRST)), given, old_print)

    signs = signs_of(vocabulary, typefaces is not None)
    said = Given.of(excerpt, signs).counts(excerpt, signs)
    foothold = find_foothold(cipher, excerpt, shapes, signs, usable_fonts(typefaces, signs, True), said)
    guesses, by_look = foothold.guesses, foothold.fonts_help
    if typefaces and not by_look:  # nothing but its look tells an old sign from the letters that it stands for
        plain_signs = signs_of(vocabulary, False)
        signs, guesses = plain_signs, plain_signs.columns_of(guesses, signs)
    shapes = shapes.as_letters(foothold.small_letters)
    learner = Learner(excerpt, shapes, foothold.cipher, signs, usable_fonts(typefaces, signs, by_look), guesses)
    for firmness in _FIRMNESS:
        learner.read(firmness)
        if plain := _known_as_printed(learner) >= _PLAIN_TEXT:
            break
    if not plain:
        if by_look and (ligatures := find_ligatures(learner)):
            signs = Signs(
                signs.spelling, given.union(*ligatures.values()), vocabulary.language, vocabulary.languages[1:]
            )
            learner.change_signs(signs, usable_fonts(typefaces, signs, by_look))
            given = given | assume_ligatures(learner, ligatures)
        learner.divide_anew(join=False)
        learner.read()
    vocabulary = vocabulary.learnt_from(learner.printed_words(), seek=not plain)
    if not plain:
        signs = signs_of(vocabulary.of_size(SURVEY_WORDS), by_look)
        learner.change_signs(signs, usable_fonts(typefaces, signs, by_look))
        learner.read()
        if by_look:
            find_ampersands(learner)
        learner.read()
        vocabulary = vocabulary.learnt_from(learner.printed_words(), seek=False)
    old_print = by_look and (any(vocabulary.habits.values()) or learner.share_of(signs.old) >= _OLD_SIGNS)
    return Survey(learner, vocabulary, by_look, foothold.small_letters, old_print, plain, given)
