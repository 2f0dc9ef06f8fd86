"""Decipher a script whose letters are joined or tied, so that its glyphs are no cipher of its letters.

The recogniser is first taught the language's words in ordinary fonts. That reads a part of the book. Then it learns
the book's own type from the words that the lexicon vouches for (self-training), until it reads no more.
"""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from docenc.document.model import Book
from docenc.document.text import HYPHENS
from docenc.language.lexicon import Lexicon, LexiconSource, letter_shares
from docenc.language.parts import printed_parts
from docenc.language.scripts import Script, script_of
from docenc.language.tags import language_code
from docenc.letters.strips import page_strips
from docenc.reading.languages import Vocabulary, choose_vocabulary
from docenc.reading.recogniser.learner import Reader
from docenc.reading.recogniser.practice import sample_pages
from docenc.reading.recogniser.saving import pack_reader
from docenc.reading.recogniser.shaping import WORDS, Typesetter
from docenc.reading.recogniser.wording import printed_signs
from docenc.reading.recording import ReadLine, is_read, tally
from docenc.reading.teaching import fingerprint, make_charset, read_book, signs_read, teach
from docenc.runtime.progress import Progress

SENSE = 0.2
"""With less of the text clearly seen and in long known words, it is not in this language."""
WELL = 0.4
"""With less, the user is told to type some pages."""
_FEWEST_GLYPHS = 100
_LEXICON = 100_000
_LINES = (100, 200, 400)
"""Set for each lesson."""
_MEASURED = 2000
"""Glyphs, to which the fonts are matched."""
_LEAST_WORDS = 5
"""A sign that is in fewer of the lexicon's words is left out."""
_TELLING = 4
"""Letters. A shorter word is read into any ink."""


@dataclass(frozen=True, slots=True)
class Primed:
    lines: list[ReadLine]
    known: float
    """The share of the letters that stand in known words, and are clearly seen."""
    listed: float
    """The share of them that stand in any word of the lexicon."""
    reader: bytes


class Nonsense(Exception):
    """The book is not in the language, or its type is too unlike the fonts."""


def primable(book: Book, language: str | None, lexicon: LexiconSource | None) -> Vocabulary | None:
    """The words to prime a reader with, if their script has fonts and the book has enough text to learn from."""
    if tally(book)[0] < _FEWEST_GLYPHS or (lexicon is None and not language_code(language or "")):
        return None
    vocabulary = choose_vocabulary(language, lexicon, _LEXICON, str)
    return vocabulary if script_of_words(vocabulary.lexicon).specimens else None


def script_of_words(lexicon: Lexicon) -> Script:
    shares = letter_shares(lexicon, 200)
    return script_of(max(shares, key=shares.__getitem__, default="a"))


def prime_and_read(book: Book, vocabulary: Vocabulary, jobs: int, progress: Progress) -> Primed:
    """The book is not changed. The vocabulary's script must have specimens."""
    script = script_of_words(vocabulary.lexicon)
    signs = _signs_of(vocabulary.lexicon) | set(script.punctuation + script.digits) | signs_read(book)
    charset = make_charset(sorted(signs - HYPHENS), "-", None)
    reader = Reader(book, charset, printed_signs(vocabulary, charset), jobs, fonts=False, marks=False)
    like = [strip for page in sample_pages(book.pages, _MEASURED) for strip in page_strips(book, page)]
    typesetter = Typesetter(script, vocabulary.lexicon, charset, book.direction, like)
    counts = iter(_LINES)
    done = teach(reader, book.pages, progress, is_read(book), lambda: typesetter.lines(next(counts)))
    letters = [a for page in done.values() for line in page.lines for a in line.letters if a.known >= 0]
    known = float(np.mean([letter.look * (letter.known >= _TELLING) for letter in letters] or [0]))
    if known < SENSE:
        raise Nonsense
    listed = float(np.mean([letter.known > 0 for letter in letters] or [False]))
    return Primed(
        read_book(reader, done, progress), known, listed, pack_reader(charset, reader.optical, fingerprint(book))
    )


def _signs_of(lexicon: Lexicon) -> set[str]:
    words = [word.replace("'", "’") for word in islice(lexicon, WORDS)]
    signs, counts = np.unique([part for word in words for part in printed_parts(word)], return_counts=True)
    capitals, uses = np.unique([word.capitalize()[0] for word in words], return_counts=True)
    return {*signs[counts >= _LEAST_WORDS].tolist(), *capitals[uses >= _LEAST_WORDS].tolist()}
