"""Side bearings, advances and the font's measures, fitted to where the book's glyphs stand."""

import numpy as np

from docenc.document.model import Book


def fit_spacing(book: Book) -> None:
    """Set every prototype's advance, in place."""
    unit = book.metrics.units_per_pixel
    steps: list[list[int]] = [[] for _ in book.prototypes]
    for page in book.pages:
        for line in page.lines():
            for word in line.words:
                for glyph, following in zip(word, word[1:]):
                    steps[glyph.prototype].append(following.x - glyph.x)
    for prototype, seen in zip(book.prototypes, steps):
        prototype.advance = unit * max(1, round(np.median(seen) if seen else prototype.advance / unit + 2))
