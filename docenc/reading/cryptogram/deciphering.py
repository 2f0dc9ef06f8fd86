"""Decipher a whole book: choose the language, solve for the letters, read the prototypes, and return the lines."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from docenc.document.model import Book, Page
from docenc.document.text import word_text
from docenc.language.lexicon import LexiconSource, is_right_to_left
from docenc.language.tags import language_code, language_tag
from docenc.letters import find_letters
from docenc.reading.cryptogram.confidence import confidences, judge
from docenc.reading.cryptogram.evidence import given_readings
from docenc.reading.cryptogram.excerpt import Excerpt, spaces_of
from docenc.reading.cryptogram.foothold import cipher_of, runs_the_other_way
from docenc.reading.cryptogram.lattice import WHOLE, ArcShapes
from docenc.reading.cryptogram.learning import Learner
from docenc.reading.cryptogram.likeness import NO_SPECIMENS, Specimens
from docenc.reading.cryptogram.plaintext import plaintext_of, read_lines
from docenc.reading.cryptogram.signs import Signs
from docenc.reading.cryptogram.solving import SURVEY_WORDS, Survey, survey_letters, usable_fonts
from docenc.reading.cryptogram.typefaces import Typefaces
from docenc.reading.languages import Vocabulary, choose_vocabulary, find_language, with_likely_habits, with_scripts
from docenc.reading.recording import ReadLine
from docenc.runtime.progress import Progress, silent
from docenc.structure import running

_PART = 100_000
"""A long book is read this many glyphs at a time, so that time and memory for a page do not grow with it."""
_FEWEST_TYPED = 50
_MANY_HABITS = 8
_FEWEST_WORDS = 60_000
"""In the lexicon. A few pages do not repay building a large one."""
_WORDS_A_GLYPH = 5
_MOST_WORDS = 200_000


@dataclass(frozen=True, slots=True)
class FirstReading:
    """What solving the cryptogram found."""

    vocabulary: Vocabulary
    """The words to expect, spelt as the book spells them."""
    known_words: float
    """The share of the text in words that the lexicon has."""
    used_shapes: bool
    """Whether the letters resemble ordinary fonts enough for those to be used."""
    trusted: bool
    """False if the text was too short, or made no sense in the language."""
    warnings: tuple[str, ...] = ()
    signs: Signs | None = None
    """With the book's own words and its habits of punctuation. None if it has no text."""
    lines: Sequence[ReadLine] = ()
    language: str | None = None
    """The tag to record for the book, if the reading is trusted."""


def _parts(book: Book) -> list[list[Page]]:
    """The pages with text, dealt out so that each part samples the whole book. Labelled pages go in the first."""
    sizes = [(page, len(glyphs), any(g.reading and g.reading.source != "decoder" for g in glyphs))
             for page in book.pages if (glyphs := page.glyphs())]  # fmt: skip
    total = sum(size for _, size, _ in sizes)
    wanted = math.ceil(total / _PART)
    parts: list[list[Page]] = [[] for _ in range(wanted)]
    dealt = 0
    for index in sorted(range(len(sizes)), key=lambda index: (wanted > 1 and not sizes[index][2], index % wanted)):
        parts[dealt * wanted // total].append(sizes[index][0])
        dealt += sizes[index][1]
    return [part for part in parts if part]


def _texts_given(book: Book) -> set[str]:
    return {reading.text for _, reading, _ in given_readings(book, book.glyphs())}


def _typed_text(book: Book) -> str | None:
    """The words that transcripts gave, if they are enough for a lexicon."""
    words = [
        word_text(book, word)
        for page in book.pages
        for line in page.lines()
        for word in line.words
        if all(glyph.reading and glyph.reading.source == "transcript" for glyph in word)
    ]
    return " ".join(words) if len(words) >= _FEWEST_TYPED else None


class _Part:
    """Some pages, with a shape for each prototype. Prototypes that a person has pinned together are one shape."""

    def __init__(self, book: Book, pages: list[Page], groups: np.ndarray, spaces: dict[int, np.ndarray]) -> None:
        excerpt = Excerpt(book, pages, spaces)
        shapes, prototypes = ArcShapes.of(excerpt.images, WHOLE), excerpt.prototypes
        pinned = np.array([book.prototypes[index].pinned for index in prototypes])
        if pinned.any():
            excerpt, shapes = _pooled(excerpt, shapes, np.where(pinned, -1 - groups[prototypes], prototypes))
        self.excerpt, self.shapes = excerpt, shapes
        self.groups, self.letter_of = np.unique(groups[excerpt.prototypes], return_inverse=True)

    def learner(self, survey: Survey, first: "_Part", signs: Signs, fonts: Specimens, earlier: Specimens) -> Learner:
        """A learner that starts from how the letters were read in the `first` part."""
        surveyed = np.searchsorted(first.groups, self.groups).clip(max=len(first.groups) - 1)
        met = (first.groups[surveyed] == self.groups)[self.letter_of]
        letter_of = surveyed[self.letter_of]
        shapes = self.shapes.as_letters(met & np.isin(letter_of, survey.small_letters))
        cipher = cipher_of(self.excerpt, shapes, self.letter_of)
        guesses = survey.guesses(letter_of, signs) * met[:, None]
        return Learner(self.excerpt, shapes, cipher, signs, fonts, guesses, earlier)


def _pooled(excerpt: Excerpt, shapes: ArcShapes, keys: np.ndarray) -> tuple[Excerpt, ArcShapes]:
    """With one shape for all that have the same key, in the order of the keys."""
    pool_of = np.unique(keys, return_inverse=True)[1]
    means, typical = shapes.pooled(pool_of, excerpt.uses)
    return excerpt.pooled(pool_of, typical), means


def _letter_groups(book: Book) -> np.ndarray:
    """Each prototype's letter. An old document's groups are not letters, and are left as they are."""
    if book.grouping is None:
        book = replace(book, prototypes=[replace(prototype) for prototype in book.prototypes])
        find_letters(book)
    return np.array([prototype.group for prototype in book.prototypes])


def decipher(
    book: Book,
    language: str | None = None,
    *,
    lexicon: LexiconSource | None = None,
    shapes: bool = True,
    regroup: bool = True,
    progress: Progress = silent,
) -> FirstReading:
    """A first reading of the book. The arguments are those of `docenc.reading.decode`.

    The book is not changed, except that `regroup` lets it be turned round if it runs the other way.
    """
    parts = _parts(book)
    if not parts:
        nothing = Vocabulary(language or book.language, {}, 1.0)
        return FirstReading(nothing, 0.0, False, False, ("there is no text to decipher",))
    steps = 2 + len(parts)
    progress("Deciphering", 0, steps)
    groups, given, warnings = _letter_groups(book), _texts_given(book), list[str]()
    spaces = spaces_of(book)
    first = _Part(book, parts[0], groups, spaces)
    letters, letter_shapes = _pooled(first.excerpt, first.shapes, first.letter_of)
    cipher = cipher_of(letters, letter_shapes, np.arange(len(letter_shapes)))
    vocabulary = choose_vocabulary(
        language or book.language,
        _typed_text(book) if lexicon is None and given else lexicon,
        SURVEY_WORDS,
        lambda: find_language(cipher.words, cipher.symbols, letters.backwards),
    )
    against = is_right_to_left(vocabulary.lexicon) != letters.backwards
    if regroup and against and runs_the_other_way(cipher, vocabulary.lexicon):
        with running(book, "rtl" if book.direction == "ltr" else "ltr", warnings.append):
            spaces = spaces_of(book)
        first = _Part(book, parts[0], groups, spaces)
        letters, letter_shapes = _pooled(first.excerpt, first.shapes, first.letter_of)
        cipher = cipher_of(letters, letter_shapes, np.arange(len(letter_shapes)))
    typefaces = Typefaces(letter_shapes.vectors, letters.uses, letters.backwards) if shapes else None
    if typefaces:
        vocabulary = with_scripts(vocabulary, typefaces.scripts())
    vocabulary = with_likely_habits(vocabulary).of_size(SURVEY_WORDS)
    survey = survey_letters(letters, letter_shapes, cipher, vocabulary, given, typefaces)
    progress("Deciphering", 1, steps)

    # A list's rare words are today's, and in a book that is spelt very differently they only excuse misreadings.
    respelt = sum(map(len, survey.vocabulary.habits.values())) > _MANY_HABITS
    size = _FEWEST_WORDS + (0 if survey.plain or respelt else _WORDS_A_GLYPH * len(letters.glyphs))
    vocabulary = survey.vocabulary.of_size(min(size, _MOST_WORDS))
    signs = Signs.of(vocabulary, survey.given, survey.old_print)
    learner = first.learner(survey, first, signs, usable_fonts(typefaces, signs, survey.fonts_help), NO_SPECIMENS)
    _read(learner, survey.plain, learn_words=True)
    verdict = judge(learner, vocabulary, survey.fonts_help)

    def learners() -> Iterator[Learner]:
        """The first part, and then the others, each read with what the first has taught."""
        yield learner
        for done, pages in enumerate(parts[1:], 2):
            progress("Deciphering", done, steps)
            known = learner.appearance
            later = _Part(book, pages, groups, spaces).learner(survey, first, signs, known.fonts, known.specimens)
            _read(later, survey.plain, learn_words=False)
            yield later
        progress("Deciphering", steps - 1, steps)

    lines = read_lines(book, [plaintext_of(each, confidences(each, verdict)) for each in learners()])
    progress("Deciphering", steps, steps)
    trusted, tag = not verdict.warning, None
    if verdict.warning:
        warnings.append(verdict.warning)
    elif vocabulary.language:
        tag = _tag_of(vocabulary.language, language or book.language, book.language)
    return FirstReading(vocabulary, verdict.known, survey.fonts_help, trusted, tuple(warnings), signs, lines, tag)


def _tag_of(code: str, asked: str | None, recorded: str | None) -> str:
    """The tag to record for a book that was read with this language's list: the most exact that it was called by."""
    serbian = "sr-Latn" if asked and language_code(asked) == "sr" else None
    return language_tag(
        next((name for name in (recorded, asked, serbian) if name and language_code(name) == code), code)
    )


def _read(learner: Learner, plain: bool, learn_words: bool) -> None:
    """Read once with the glyphs as they are, and then with slices and unions too."""
    learner.read()
    learner.divide_anew()
    for _ in range(1 if plain else 2):
        learner.read()
    if learn_words:
        learner.signs.learn_words(learner.words)
    learner.read()
