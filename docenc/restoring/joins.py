"""Which glyphs of a joined script must stay as printed, as a clean letter in their place would break a join."""

from itertools import pairwise

import cv2
import numpy as np
import regex

from docenc.document.model import Book, Glyph, Page
from docenc.rendering.drawing import coverage

JOINED = regex.compile(r"[\p{Joining_Type=D}\p{Joining_Type=R}\p{Devanagari}\p{Bengali}\p{Gurmukhi}]")
"""A letter of a script that joins its letters, on the line or under a headline."""
_MOSTLY = {"ltr": 0.4, "rtl": 0.05}
"""An unread book is in such a script if this share of its neighbours touch. Arabic is mostly kept in whole words."""
_SAMPLE = 400
"""Pairs of neighbours that are drawn to find that share."""
_NEAR = 1.5
"""Pixels between the boxes of two glyphs that may be joined."""


def joined_glyphs(book: Book) -> set[int]:
    """The `id` of each glyph that may be joined to a neighbour."""
    words = [word for page in book.pages for line in page.lines() for word in line.words]
    pairs = [pair for word in words for pair in pairwise(word)]
    sample = pairs[:: len(pairs) // _SAMPLE + 1]
    joins = sum(_touch(book, *pair) for pair in sample) > _MOSTLY[book.direction] * len(sample)

    def is_joining(glyph: Glyph) -> bool:
        reading = book.reading(glyph)
        return bool(JOINED.search(reading.text)) if reading and reading.text else joins

    return {id(glyph) for pair in pairs if any(map(is_joining, pair)) and _are_near(book, *pair) for glyph in pair}


def _are_near(book: Book, first: Glyph, second: Glyph) -> bool:
    one, other = book.box([first]), book.box([second])
    return max(one[0], other[0]) - min(one[2], other[2]) <= _NEAR


def _touch(book: Book, first: Glyph, second: Glyph) -> bool:
    if not _are_near(book, first, second):
        return False
    left, top, right, bottom = map(int, book.box([first, second]))
    window = left - 1, top - 1, right + 2, bottom + 2
    one, other = (coverage(book, Page(1, 1), [glyph], window) > 127 for glyph in (first, second))
    return bool(cv2.dilate(one.view(np.uint8), np.ones((3, 3), np.uint8))[other].any())
