"""Settle a doubtful glyph by a word that the book prints surely elsewhere, as a cache language model would.

No word list has a book's names. So a name in worn italic may be read wrongly every time, and the mistake then passes
for one of the book's own words. The same name in roman is read surely, and outweighs it.
"""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from rapidfuzz.distance import Levenshtein

from docenc.document.model import Book, Glyph, Reading
from docenc.document.sources import SURE
from docenc.language.lexicon import fold
from docenc.reading.recording import proposal, record_glyphs

_CONTEXT = 3  # letters of the word around the doubtful glyph, at least
_LONGEST = 2  # letters that one glyph is taken to hold
_FEWEST = 2  # sure printings of a word
_CONFIDENCE = 0.7  # of a reading that is settled so

Letters = list[tuple[Glyph, Reading]]


def settle_names(book: Book, lexicon: Mapping[str, float]) -> None:
    """Change one unsure glyph of an unknown name, where that makes just one word that the book has surely.

    Words in small letters are left alone: they differ from each other by their endings.
    """
    words = list(_words(book))
    sure = Counter(_text(word) for word in words if all(reading.confidence >= SURE for _, reading in word))
    fillers: dict[tuple[str, str], set[str]] = defaultdict(set)
    for text in (text for text, count in sure.items() if count >= _FEWEST):
        for start in range(len(text)):
            for end in range(start + 1, min(start + _LONGEST, len(text)) + 1):
                fillers[text[:start], text[end:]].add(text[start:end])
    found = []
    for word in words:
        text = _text(word)
        if not text.istitle() or text in sure or fold(text) in lexicon:
            continue
        changes = [
            (glyph, filler)
            for place, (glyph, reading) in enumerate(word)
            if reading.confidence < SURE and len(text) - len(reading.text) >= _CONTEXT
            for filler in fillers.get((_text(word[:place]), _text(word[place + 1 :])), ())
            if _may_be(reading.text, filler)
        ]
        if len(changes) == 1:
            found.append((changes[0][0], proposal(changes[0][1], _CONFIDENCE)))
    record_glyphs(book, found)


def _may_be(read: str, other: str) -> bool:
    """Whether a glyph may hold other letters: as many with one changed, or two for one, as "in" for "m"."""
    if not unicodedata.is_normalized("NFD", read):  # an accent is seen, and not guessed
        return False
    if len(read) == len(other):
        return Levenshtein.distance(read, other) == 1
    return len(read) == 1 and read not in other


def _words(book: Book) -> Iterator[Letters]:
    """The whole words that are read as letters, without the marks around them."""
    for page in book.pages:
        goes_on = True
        for line in page.lines():
            whole = line.words[goes_on : -1 if line.hyphenated or line.divided else None]
            goes_on = line.hyphenated or line.divided
            for word in whole:
                read = [(glyph, reading) for glyph in word if (reading := book.reading(glyph))]
                letters = [(glyph, reading) for glyph, reading in read if reading.text.isalpha()]
                if letters and len(read) == len(word) and _text(letters) in _text(read):
                    yield letters


def _text(letters: Letters) -> str:
    return "".join(reading.text for _, reading in letters)
