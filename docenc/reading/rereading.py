"""Read a deciphered book again, from pictures of its lines, with letters learnt from what was deciphered surely.

The cryptogram reads glyphs, so it stumbles where letters touch, lie in pieces or are printed only once.
"""

from collections import Counter
from dataclasses import replace
from functools import cache, partial

from docenc.document.model import Book, Reading
from docenc.document.sources import SURE, is_typed
from docenc.document.text import HYPHENS
from docenc.language.lexicon import script_of
from docenc.letters.strips import make_strip, page_strips
from docenc.reading.cryptogram.signs import Signs
from docenc.reading.recogniser.learner import Reader
from docenc.reading.recogniser.practice import SAMPLE, practise, sample_pages, sure_lines, taught_share
from docenc.reading.recogniser.readings import ReadLine, settle, take_letters
from docenc.reading.recogniser.recorded import recorded_letters, typed_lines
from docenc.reading.recogniser.typed import HYPHEN, Charset, split_signs
from docenc.runtime.progress import Progress

FIRST_STEPS = (150, 350)
"""Of training: on the book's lines alone, and then with composed ones too."""
HINT, RARE_HINT = 0.5, 0.85
"""The weight of the cryptogram's surest readings against the optical model: for a common sign, and for one of which
the model has seen no example."""
_FEW = 10
"""With so many examples, the weight is half way between."""
_TYPED_HINT = 0.999
_EXPECTED = 5e-5
"""A sign with this share of the language's text may be in the book, though the cryptogram never read it."""


def reread(book: Book, signs: Signs, fonts: bool, marks: bool, regroup: bool, jobs: int, progress: Progress) -> None:
    """Improve the readings. `signs` is the cryptogram's language model; `fonts` and `marks` are a `Reader`'s."""
    progress("Learning the letters", 0, len(FIRST_STEPS))
    charset = _charset(book, signs)
    reader = Reader(book, charset, signs, jobs, fonts, marks)
    strips = [strip for page in sample_pages(book.pages, 2 * SAMPLE) for strip in page_strips(book, page)]
    first = [recorded_letters(book, charset, lambda reading: reading.confidence, strip) for strip in strips]
    seeds = sure_lines([reader.looked_up(line) for line in first])
    taught = Counter(letter.sign for line in seeds for letter in line.letters)
    reader.hints = partial(recorded_letters, book, charset, cache(partial(_hint, book, charset, taught)))
    typed = [recorded_letters(book, charset, is_typed, make_strip(book, line)) for line in typed_lines(book)[0]]
    for stage, steps in enumerate(FIRST_STEPS, 1):
        reader.learn(steps, seeds, typed)
        progress("Learning the letters", stage, len(FIRST_STEPS))
    done = practise(reader, book.pages, typed, taught_share(seeds), progress)

    def read_page(number: int) -> list[ReadLine]:
        read = done.pop(id(book.pages[number]), None) or reader.read_page(book.pages[number])
        return [_keep_small(book, take_letters(line, charset, book.direction)) for line in read.lines]

    settle(book, [line for lines in reader.each_page(read_page, progress) for line in lines], regroup)


def _keep_small(book: Book, read: ReadLine) -> ReadLine:
    """Small Cyrillic letters in large type look like capitals, so those that were deciphered surely stay small."""
    for place, (glyph, new) in enumerate(zip(read.line.glyphs(), read.readings)):
        old = book.reading(glyph)
        if old and new and old.text == new.text.lower() != new.text:
            small = old.confidence >= SURE and script_of(old.text[0]) == "CYRILLIC"
            read.readings[place] = replace(new, text=old.text) if small else new
    return read


def _charset(book: Book, signs: Signs) -> Charset:
    """All the hyphens are read as the book's usual one."""
    texts = Counter(reading.text for glyph in book.glyphs() if (reading := book.reading(glyph)))
    found = {sign for text in texts for sign in split_signs(text, book.direction)}
    found |= {text for text, share in zip(signs.texts, signs.shares) if len(text) == 1 and share > _EXPECTED}
    hyphen = max(sorted(HYPHENS & signs.number.keys()), key=texts.__getitem__)
    charset = Charset(sorted(found & signs.number.keys() - HYPHENS))
    charset.texts[HYPHEN] = hyphen
    charset.numbers |= dict.fromkeys(HYPHENS, HYPHEN)
    return charset


def _hint(book: Book, charset: Charset, taught: Counter[int], reading: Reading) -> float:
    """The weight of a reading. It is greater where the optical model has had few examples of the sign."""
    if is_typed(reading):
        return _TYPED_HINT
    examples = min((taught[sign] for sign in charset.spell(reading.text, book.direction) or ()), default=_FEW)
    return (HINT + (RARE_HINT - HINT) * _FEW / (_FEW + examples)) * reading.confidence
