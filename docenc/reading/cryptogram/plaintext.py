"""From the best path through the lattice to what each glyph says."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from docenc.document.model import Book, Reading
from docenc.reading.cryptogram.evidence import is_fixed
from docenc.reading.cryptogram.excerpt import Excerpt
from docenc.reading.cryptogram.learning import Learner
from docenc.reading.recording import LEGIBLE, ReadLine, proposal

_SMALL_CAPITAL = 0.82
_DOUBLED = {",": "„", "‘": "“", "’": "”"}
_AFTER_I = frozenset("cdghlmnsſt")


@dataclass(frozen=True, slots=True)
class Plaintext:
    """For each glyph of an excerpt: its text, the confidence in that, and whether a space comes before it."""

    excerpt: Excerpt
    texts: list[str]
    confidence: np.ndarray
    spaced: np.ndarray


def _spell_small_capitals(learner: Learner, texts: list[str]) -> None:
    """In a line that has full capitals too, small capitals are the small letters."""
    excerpt = learner.excerpt
    for start, stop in zip(excerpt.line_starts, excerpt.line_starts[1:]):
        capitals = [glyph for glyph in range(start, stop) if texts[glyph].isupper()]
        if len(capitals) < 4:
            continue
        heights = excerpt.heights[capitals]
        small = heights < _SMALL_CAPITAL * heights.max(where=excerpt.starts_word[capitals], initial=0)
        if small.sum() >= 3 and heights.max() < 1.8 * np.median(heights):
            for glyph in np.array(capitals)[small]:
                texts[glyph] = texts[glyph].lower()


def _spell_as_typed(learner: Learner, texts: list[str]) -> None:
    """Two single quotation marks, or commas that begin a word, are a double one.

    Gothic type has one capital for I and J.
    """
    starts, old_print = learner.excerpt.starts_word, learner.signs.old_print
    for glyph, (text, following) in enumerate(pairwise(texts)):
        if text == following and text in _DOUBLED and not starts[glyph + 1] and (text != "," or starts[glyph]):
            texts[glyph : glyph + 2] = _DOUBLED[text], ""
        elif text == "J" and old_print and following[:1] in _AFTER_I and not starts[glyph + 1]:
            texts[glyph] = "I"


def plaintext_of(learner: Learner, confidence: np.ndarray) -> Plaintext:
    """From the arcs of the best path, with a confidence for each, back to glyphs."""
    path, lattice, count = learner.path, learner.lattice, len(learner.excerpt.glyphs)
    first, after = lattice.first_glyph[path.arcs], lattice.next_glyph[path.arcs]
    texts, sure = [""] * count, np.ones(count)
    for glyph, sign in zip(first.tolist(), path.signs.tolist()):
        texts[glyph] += learner.signs.texts[sign]
    _spell_small_capitals(learner, texts)
    _spell_as_typed(learner, texts)
    np.multiply.at(sure, first, confidence)
    for arc in np.flatnonzero(after > first + 1):
        sure[first[arc] : after[arc]] = confidence[arc]
    spaced = np.zeros(count, bool)
    spaced[first[path.spaced]] = True
    return Plaintext(learner.excerpt, texts, sure, spaced)


def read_lines(book: Book, parts: Sequence[Plaintext]) -> list[ReadLine]:
    """The cryptogram reads shapes, so the glyphs of one prototype that read alike share their mean confidence."""
    heard: dict[int, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for part in parts:
        for glyph, text, sure in zip(part.excerpt.glyphs, part.texts, part.confidence.tolist()):
            heard[glyph.prototype][text].append(sure)
    readings: dict[tuple[int, str], Reading | None] = {}
    for index, votes in heard.items():
        usual = max(votes.values(), key=sum)
        for text, seen in votes.items():
            legible = max(sum(seen) / len(seen), sum(usual) / len(usual)) >= LEGIBLE
            readings[index, text] = proposal(text, sum(seen) / len(seen)) if legible else None
    lines = []
    for part in parts:
        excerpt = part.excerpt
        said = [
            book.reading(glyph) if is_fixed(book, glyph) else readings[glyph.prototype, text]
            for glyph, text in zip(excerpt.glyphs, part.texts)
        ]
        for line, (start, stop) in zip(excerpt.lines, pairwise(excerpt.line_starts.tolist())):
            lines.append(ReadLine(line, said[start:stop], part.spaced[start:stop].tolist()))
    return lines
