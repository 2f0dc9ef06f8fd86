"""What a person has labelled already, and what earlier transcripts gave, as more lines to learn from."""

import numpy as np

from docenc.document.model import Book, Glyph, Line
from docenc.letters.strips import make_strip
from docenc.reading.recogniser.placed import UNKNOWN, Letter, Spelling, divide
from docenc.reading.recogniser.typed import AFTER_SPACE, JOINED, Signs, split_signs

_LINES = 200


def _label(book: Book, glyph: Glyph) -> list[str]:
    reading = book.reading(glyph)
    trusted = reading is not None and reading.source in ("person", "transcript")
    return split_signs("".join(reading.text.split()), book.direction) if reading and trusted else []


def labelled_lines(book: Book) -> tuple[list[Line], list[str]]:
    """Lines with trusted labels, rare signs' lines first, and the signs in them."""
    chosen: list[Line] = []
    others: list[Line] = []
    signs: dict[str, None] = {}
    for line in (line for page in book.pages for line in page.lines()):
        own = dict.fromkeys(sign for glyph in line.glyphs() for sign in _label(book, glyph))
        if own:
            (others if own.keys() <= signs.keys() else chosen).append(line)
            signs |= own
    return chosen + others[:: max(len(others) // _LINES, 1)], list(signs)


def spell_labels(book: Book, line: Line, signs: Signs) -> Spelling:
    strip, letters = make_strip(book, line), []
    glyphs = [(glyph, not place) for word in line.words for place, glyph in enumerate(word)]
    for (glyph, first), (left, _, right, _) in zip(glyphs, strip.boxes.tolist()):
        label, reading = np.array([signs.numbers[sign] for sign in _label(book, glyph)], int), book.reading(glyph)
        if len(label):
            before = np.array([AFTER_SPACE if first else JOINED] + [JOINED] * len(label))
            letters += divide(left, right, label, before, np.ones(len(signs)))
        elif reading and not reading.text and not first:  # a later piece of the same letter
            letters[-1].right = max(letters[-1].right, right)
        else:
            letters.append(Letter(UNKNOWN, left, right, first))
    return Spelling(strip, letters)
