"""The readings that a book holds already, as letters in a strip: to learn from, and to weigh beside what is seen."""

import unicodedata
from collections.abc import Callable
from functools import cache

from docenc.document.model import Book, Line, Reading
from docenc.document.sources import is_typed
from docenc.letters.strips import X_HEIGHT, Strip
from docenc.reading.recogniser.placed import UNKNOWN, Letter, SpeltLine
from docenc.reading.recogniser.typed import Charset, split_signs

_TYPED_LINES = 200
_ACCENTED = 1.17 * X_HEIGHT
"""A glyph that is no taller has no accent above."""
_ABOVE = 230
"""Unicode's combining class."""
_PIECE = 0.35 * X_HEIGHT
"""A glyph that says nothing is a piece of the letter before if it is so near, and of this height; else it is dirt."""


def typed_lines(book: Book) -> tuple[list[Line], list[str]]:
    """A sample of the lines with people's readings, which has every sign of those; and these signs."""
    chosen: list[Line] = []
    others: list[Line] = []
    texts: dict[str, None] = {}
    for line in (line for page in book.pages for line in page.lines()):
        if own := {r.text: None for r in map(book.reading, line.glyphs()) if r and r.text and is_typed(r)}:
            (others if own.keys() <= texts.keys() else chosen).append(line)
            texts |= own
    signs = dict.fromkeys(sign for text in texts for sign in split_signs(text, book.direction))
    return chosen + others[:: max(len(others) // _TYPED_LINES, 1)], list(signs)


def recorded_letters(book: Book, charset: Charset, weigh: Callable[[Reading], float], strip: Strip) -> SpeltLine:
    """`weigh` gives a reading's confidence as a letter. With none, its glyph is unknown ink."""
    letters: list[Letter] = []
    boxes = iter(strip.boxes.tolist())
    for word in strip.line.words:
        spaced, last = True, list[Letter]()
        for glyph, (left, top, right, bottom) in zip(word, boxes):
            reading = book.reading(glyph)
            weight = weigh(reading) if reading else 0.0
            signs = charset.spell(reading.text, book.direction) if reading and weight else None
            if signs == []:
                if last and left < last[-1].right + _PIECE and (bottom - top > _PIECE or left < last[-1].right):
                    _spread(last, last[0].left, max(last[-1].right, right))
                continue
            if signs and top > -_ACCENTED and not is_typed(reading):  # the lexicon has an accent that the print lacks
                signs = [charset.numbers.get(_without_accent(charset.texts[sign]), sign) for sign in signs]
            last = [Letter(sign, left, right, False, weight, is_typed(reading)) for sign in signs or [UNKNOWN]]
            _spread(last, left, right)
            last[0].spaced, spaced = spaced, False
            letters += last
    return SpeltLine(strip, letters)


@cache
def _without_accent(sign: str) -> str:
    """Without the marks that stand above it."""
    parts = (char for char in unicodedata.normalize("NFD", sign) if unicodedata.combining(char) != _ABOVE)
    return unicodedata.normalize("NFC", "".join(parts))


def _spread(letters: list[Letter], left: float, right: float) -> None:
    width = (right - left) / len(letters)
    for place, letter in enumerate(letters):
        letter.left, letter.right = left + place * width, left + (place + 1) * width
