"""Decipher a whole book: choose the language, find a foothold, learn the letters, and write the readings."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from docenc.document.model import Book, Glyph, Page
from docenc.document.text import word_text
from docenc.language.lexicon import LexiconSource, fold, is_letter, is_right_to_left, language_code
from docenc.language.spelling import Spelling
from docenc.reading.cryptogram.confidence import Verdict, confidences, judge
from docenc.reading.cryptogram.evidence import Given, given_reading
from docenc.reading.cryptogram.excerpt import Sheets
from docenc.reading.cryptogram.foothold import cipher_of, find_foothold, runs_the_other_way
from docenc.reading.cryptogram.lattice import WHOLE, Shapes
from docenc.reading.cryptogram.learning import FIRST_ROUNDS, LATER_ROUNDS, Learner
from docenc.reading.cryptogram.recording import record, regroup_words, transcript_of
from docenc.reading.cryptogram.signs import CAPITAL, Signs
from docenc.reading.cryptogram.typefaces import NO_SPECIMENS, font_specimens
from docenc.reading.languages import Vocabulary, choose_vocabulary, find_language
from docenc.runtime.progress import Progress, silent

_PART = 100_000
"""A long book is read this many glyphs at a time, so that time and memory for a page do not grow with it."""
_FEWEST_TYPED = 50
_FEWEST_WORDS, _WORDS_A_GLYPH, _MOST_WORDS = 60_000, 5, 200_000
"""The size of the lexicon: a few pages do not repay building a large one."""


@dataclass(frozen=True, slots=True)
class FirstReading:
    """What solving the cryptogram found, beside the readings that it wrote."""

    vocabulary: Vocabulary
    """The words to expect, spelt as the book spells them."""
    known_words: float
    """The share of the text in words that the lexicon has."""
    used_shapes: bool
    """Whether the letters resemble ordinary fonts enough for those to be used."""
    trusted: bool
    """False if the text was too short, or made no sense in the language."""
    warnings: tuple[str, ...] = ()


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
    return {reading.text for glyph in book.glyphs() if (reading := given_reading(book, glyph))}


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


def _turn_round(book: Book) -> None:
    book.direction = "rtl" if book.direction == "ltr" else "ltr"
    for page in book.pages:
        for line in page.lines(noise=True):
            line.words = [word[::-1] for word in reversed(line.words)]


def decipher(
    book: Book,
    language: str | None = None,
    *,
    lexicon: LexiconSource | None = None,
    shapes: bool = True,
    regroup: bool = True,
    progress: Progress = silent,
) -> FirstReading:
    """Write a first reading into the book. The arguments are those of `docenc.reading.decode`."""
    parts = _parts(book)
    if not parts:
        nothing = Vocabulary(language or book.language, {}, 1.0)
        return FirstReading(nothing, 0.0, False, False, ("there is no text to decipher",))
    steps, total = count(1), 1 + sum(FIRST_ROUNDS) + sum(LATER_ROUNDS) * (len(parts) - 1)

    def tick() -> None:
        progress("Deciphering", next(steps), total)

    progress("Deciphering", 0, total)
    sheets = Sheets(book, parts[0])
    wholes = Shapes.of(sheets.images, WHOLE)
    cipher = cipher_of(sheets, wholes)
    vocabulary = choose_vocabulary(
        language or book.language,
        _typed_text(book) if lexicon is None else lexicon,
        min(_FEWEST_WORDS + _WORDS_A_GLYPH * len(sheets.glyphs), _MOST_WORDS),
        lambda: find_language(cipher.words, cipher.symbols, sheets.backwards),
    )
    warnings = []
    against = is_right_to_left(vocabulary.lexicon) != sheets.backwards
    if regroup and against and runs_the_other_way(cipher, vocabulary.lexicon):
        _turn_round(book)
        warnings.append(f"its lines were turned round; if it has columns, encode it with --direction {book.direction}")
        sheets = Sheets(book, parts[0])
        cipher = cipher_of(sheets, wholes)
    given = _texts_given(book)
    letters = "".join(filter(is_letter, fold("".join(given))))
    signs = Signs(Spelling(vocabulary.lexicon, vocabulary.unknown, letters), given, vocabulary.language)
    fonts = font_specimens(signs, sheets.backwards) if shapes else NO_SPECIMENS
    foothold = find_foothold(cipher, sheets, wholes, signs, fonts, Given.of(sheets, signs).counts(sheets, signs))
    if not foothold.fonts_help:  # digits and punctuation may be ordinary even so
        fonts = fonts[signs.kinds[fonts.signs] > CAPITAL]
    tick()

    learner = Learner(sheets, wholes, cipher, signs, fonts, foothold.guesses)
    learner.learn(FIRST_ROUNDS, tick)
    verdict = judge(learner, vocabulary, foothold.fonts_help)
    _read_all(book, learner, parts[1:], verdict, regroup, tick)
    if verdict.warning:
        warnings.append(verdict.warning)
    elif vocabulary.language and language_code(book.language or "") != vocabulary.language:
        book.language = vocabulary.language
    return FirstReading(vocabulary, verdict.known, foothold.fonts_help, not verdict.warning, tuple(warnings))


def _read_all(
    book: Book, first: Learner, parts: list[list[Page]], verdict: Verdict, regroup: bool, tick: Callable[[], None]
) -> None:
    """Read the remaining parts with what the first has taught, and record everything."""
    glyphs: list[Glyph] = []
    texts: list[str] = []
    confidence = []
    for part in [None, *parts]:
        learner = first if part is None else first.successor(Sheets(book, part))
        if part is not None:
            learner.learn(LATER_ROUNDS, tick)
        transcript = transcript_of(learner, confidences(learner, verdict))
        if regroup and not verdict.warning:
            regroup_words(transcript)
        glyphs += learner.sheets.glyphs
        texts += transcript.texts
        confidence.append(transcript.confidence)
    record(book, glyphs, texts, np.concatenate(confidence))
