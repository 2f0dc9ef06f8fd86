"""Which letter a piece belongs to. One piece of a broken letter has its reading, and it need not be the first."""

from collections import defaultdict
from statistics import median

import numpy as np

from docenc.document.model import Book, Glyph
from docenc.document.text import letters


def whole_letters(book: Book, bounds: np.ndarray) -> list[list[tuple[list[Glyph], str]]]:
    """For each word of the book its letters: their glyphs, the one with the reading first, and their text.

    A piece that says nothing goes to the letter before or after it, so that both are nearest their usual widths.
    """
    unit = book.metrics.units_per_pixel

    def width(glyphs: list[Glyph]) -> float:
        return float(np.ptp([glyph.x * unit + bounds[glyph.prototype, side] for glyph in glyphs for side in (0, 2)]))

    lines = [line for page in book.pages for line in page.lines()]
    words = [[(glyphs, text) for glyphs, text, _ in letters(book, word)] for line in lines for word in line.words]
    widths: dict[str, list[float]] = defaultdict(list)
    for word in words:
        if all(len(glyphs) == 1 for glyphs, _ in word):
            for [glyph], text in word:
                widths[text].append(bounds[glyph.prototype, 2] - bounds[glyph.prototype, 0])
    usual = {text: median(seen) for text, seen in widths.items()}

    for word in words:
        for (first, one), (second, other) in zip(word, word[1:]):
            if len(first) == 1 or not (one in usual or other in usual):
                continue
            fewest = 1 + max(n for n, g in enumerate(first) if not n or (r := book.reading(g)) is None or r.text)
            misses = {
                kept: abs(width(first[:kept]) - usual[one]) if one in usual else 0.0
                for kept in range(len(first), fewest - 1, -1)
            }
            for kept in misses:
                misses[kept] += abs(width([*second, *first[kept:]]) - usual[other]) if other in usual else 0.0
            kept = min(misses, key=misses.__getitem__)
            second += first[kept:]
            del first[kept:]
    return words
