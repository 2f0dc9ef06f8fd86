"""Read raised and lowered figures: the marks of notes, exponents and indices.

No word tells what they are, and they stand where no letter does. So each is compared, whatever its size, with the
book's own digits and with those of ordinary fonts (nearest neighbour). Letters and marks that are often raised take
part as rivals.
"""

import numpy as np

from docenc.document.model import Book, Glyph, Reading
from docenc.document.sources import DOUBTFUL, SURE
from docenc.geometry.nearest import STEPS, distances, whole
from docenc.reading.cryptogram.typefaces import draw_signs
from docenc.reading.recording import proposal, record_glyphs
from docenc.shapes.descriptor import describe_forms

_DIGITS = "0123456789"
_RIVALS = "abcdehmnrst*†‡§”’)("
_ALIKE = 0.3  # the squared distance from a figure to its digit, at most
_CLEAR = 0.8  # of the distance to any other sign, at most
_MOST_CONFIDENCE = 0.89  # shape alone is never sure


def read_superiors(book: Book) -> None:
    """Give a digit to each raised or lowered glyph that plainly is one, and has no sure reading."""
    words = [word for page in book.pages for line in page.lines() for word in line.words if any(map(_is_shifted, word))]
    asked = [glyph for word in words for glyph in word if _is_shifted(glyph) and not _is_sure(book.reading(glyph))]
    if not asked:
        return
    digits = _digits_of(book, sorted({glyph.prototype for glyph in asked}))
    found = [(glyph, digits[glyph.prototype]) for glyph in asked if glyph.prototype in digits]
    # A formula such as CO₂ is no word, so the lexicon's guess at its letters gives way to their shapes.
    for word in (word for word in words if any("lowered" in glyph.styles for glyph in word)):
        for glyph in word:
            shared = book.prototypes[glyph.prototype].reading
            if shared and glyph.reading and glyph.reading.confidence < DOUBTFUL and not _is_shifted(glyph):
                found.append((glyph, proposal(shared.text, shared.confidence)))
    record_glyphs(book, found)


def _is_shifted(glyph: Glyph) -> bool:
    return "raised" in glyph.styles or "lowered" in glyph.styles


def _is_sure(reading: Reading | None) -> bool:
    return reading is not None and reading.confidence >= SURE and bool(reading.text)


def _digits_of(book: Book, shapes: list[int]) -> dict[int, Reading]:
    own = [
        (shape.outline, shape.reading.text)
        for shape in book.prototypes
        if shape.reading and _is_sure(shape.reading) and shape.reading.text in _DIGITS
    ]
    signs, specimens = draw_signs(_DIGITS + _RIVALS)
    texts = np.array(signs + [text for _, text in own])
    specimens = np.vstack([specimens, describe_forms(outline for outline, _ in own)])
    forms = describe_forms(book.prototypes[shape].outline for shape in shapes)
    found = {}
    for shape, apart in zip(shapes, distances(whole(forms * STEPS), whole(specimens * STEPS)) / STEPS**2):
        text = str(texts[apart.argmin()])
        ratio = apart.min() / max(apart[texts != text].min(), 1e-6)
        if text in _DIGITS and apart.min() < _ALIKE and ratio < _CLEAR:
            found[shape] = proposal(text, min(DOUBTFUL + _CLEAR - ratio, _MOST_CONFIDENCE))
    return found
