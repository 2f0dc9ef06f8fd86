"""Keep the reader from learning where a text departs from the print.

A typist's convention, such as s for long s, holds for every glyph of a letter. Another edition's word, or a modern
spelling such as *avait* for *avoit*, gives a few glyphs of the letter o a sign that all its others lack. If those were
learnt, the reader would come to see an a there, and nothing would show the difference.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from docenc.document.model import Book
from docenc.letters.strips import X_HEIGHT
from docenc.reading.recogniser.placed import UNKNOWN, SpeltLine

_FEWEST_GLYPHS = 8
"""A letter's usual sign is known from so many typed glyphs,"""
_USUAL = 0.7
"""if this share of them have it."""
_FIT = 0.3 * X_HEIGHT
"""A typed sign is a glyph's own if their ends lie so close."""


def without_variants(book: Book, lines: list[SpeltLine]) -> list[SpeltLine]:
    """The lines, in which a sign that is not the usual one of its glyph's letter has become unknown ink.

    A word with several such signs is another word, and all of it is left out.
    """
    placed = [list(_on_glyphs(book, line)) for line in lines]
    typed: dict[int, Counter[int]] = defaultdict(Counter)
    for line, own in zip(lines, placed):
        for place, group in own:
            typed[group][line.letters[place].sign] += 1
    usual = {
        group: sign
        for group, signs in typed.items()
        for sign, count in signs.items()
        if count >= max(_FEWEST_GLYPHS, _USUAL * signs.total())
    }
    kept = []
    for line, own in zip(lines, placed):
        odd = {place for place, group in own if usual.get(group, line.letters[place].sign) != line.letters[place].sign}
        words = np.cumsum([letter.spaced for letter in line.letters]).tolist()
        other = {word for word, count in Counter(words[place] for place in odd).items() if count > 1}
        odd |= {place for place, word in enumerate(words) if word in other}
        letters = [replace(a, sign=UNKNOWN, typed=False) if place in odd else a for place, a in enumerate(line.letters)]
        kept.append(SpeltLine(line.strip, letters))
    return kept


def _on_glyphs(book: Book, line: SpeltLine) -> Iterator[tuple[int, int]]:
    """For each typed sign that is one whole glyph: its place, and that glyph's group."""
    glyphs, spans = line.strip.line.glyphs(), line.table()[:, 1:3]
    misfit = np.abs(spans[:, None] - line.strip.boxes[:, ::2]).max(2)
    for place, letter in enumerate(line.letters):
        if letter.typed and misfit[place].min() < _FIT:
            yield place, book.prototypes[glyphs[misfit[place].argmin()].prototype].group
