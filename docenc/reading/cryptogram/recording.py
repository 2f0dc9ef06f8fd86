"""Write what was read into the book: a reading for each prototype, and one for each occurrence that differs."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from docenc.document.model import Book, Glyph, Reading
from docenc.document.sources import is_typed
from docenc.reading.cryptogram.evidence import is_fixed
from docenc.reading.cryptogram.excerpt import Excerpt
from docenc.reading.cryptogram.learning import Learner
from docenc.reading.cryptogram.signs import DIRT, HYPHEN

_SMALL_CAPITAL = 0.82
_DOUBLED = {",": "„", "‘": "“", "’": "”"}
_AFTER_I = frozenset("cdghlmnsſt")
LEGIBLE = 0.25
"""A reading with less confidence is not written, and the glyph keeps its private-use character."""


@dataclass(frozen=True, slots=True)
class Transcript:
    """For each glyph of an excerpt: its text, the confidence in that, and whether a space comes before it."""

    excerpt: Excerpt
    texts: list[str]
    confidence: np.ndarray
    spaced: np.ndarray
    breaks: np.ndarray
    """Whether it is a hyphen that splits a word."""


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


def transcript_of(learner: Learner, confidence: np.ndarray) -> Transcript:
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
    spaced, breaks = np.zeros(count, bool), np.zeros(count, bool)
    spaced[first[path.spaced]] = True
    hyphen = (learner.signs.kinds[path.signs] == HYPHEN) & (path.signs != DIRT)
    breaks[first[hyphen & lattice.arcs.ends_line[path.arcs]]] = True
    return Transcript(learner.excerpt, texts, sure, spaced, breaks)


def regroup_words(transcript: Transcript) -> None:
    """Divide the lines into the words that were read."""
    excerpt = transcript.excerpt
    for line, start, stop in zip(excerpt.lines, excerpt.line_starts, excerpt.line_starts[1:]):
        starts = [start, *(start + 1 + np.flatnonzero(transcript.spaced[start + 1 : stop])), stop]
        line.words = [excerpt.glyphs[a:b] for a, b in zip(starts, starts[1:])]
        if transcript.confidence[stop - 1] > 0.5:
            line.hyphenated = bool(transcript.breaks[stop - 1]) and len(line.words[-1]) > 1


def _updated(old: Reading | None, new: Reading | None) -> Reading | None:
    """The decoder's reading, unless the old one is a person's, or is OCR's and not contradicted."""
    if old and (is_typed(old) or old.source == "ocr" and (new is None or new.text == old.text)):
        return old
    return new


def _reading(text: str, confidence: float) -> Reading | None:
    return Reading(text, min(round(confidence, 2), 0.99), "decoder") if confidence >= LEGIBLE else None


def record(book: Book, glyphs: list[Glyph], texts: list[str], confidence: np.ndarray) -> None:
    """Give each prototype the text that most of its occurrences have. Fixed readings stay as they are."""
    tallies: list[dict[str, list[float]]] = [{} for _ in book.prototypes]
    for glyph, text, sure in zip(glyphs, texts, confidence.tolist()):
        tally = tallies[glyph.prototype].setdefault(text, [0.0, 0])
        tally[0], tally[1] = tally[0] + sure, tally[1] + 1
    for prototype, votes in zip(book.prototypes, tallies):
        text, (total, count) = max(votes.items(), key=lambda vote: vote[1], default=("", [0.0, 1]))
        prototype.reading = _updated(prototype.reading, _reading(text, total / count))
    for glyph, text, sure in zip(glyphs, texts, confidence.tolist()):
        shared = book.prototypes[glyph.prototype].reading
        if (glyph.reading is None and shared and shared.text == text) or is_fixed(book, glyph):
            continue
        if shared is None:
            own = _reading(text, sure)
        elif shared.text == text:
            if glyph.reading and glyph.reading.source == "ocr":
                glyph.reading = None
            own = None
        else:
            own = Reading(text, min(round(sure, 2), 0.99), "decoder")
        glyph.reading = _updated(glyph.reading, own)
