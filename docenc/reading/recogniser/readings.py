"""From letters in strips to readings in the book: each glyph's own, and then what a prototype's glyphs agree on."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from docenc.document.model import Book, Glyph, Line, Reading, ReadingSource
from docenc.reading.recogniser.placed import UNKNOWN, Spelling
from docenc.reading.recogniser.typed import HYPHENS, Signs

LEGIBLE = 0.25
"""A glyph read with less confidence is left unread."""
QUORUM, LANDSLIDE = 3, 0.75
"""So many of a prototype's glyphs, with this share of the votes, overrule the others."""
DISSENT = 0.9
"""Unless these are surer than this: l and I may share a shape."""
_RANKS = ["decoder", "ocr", "transcript", "person"]


@dataclass(slots=True)
class ReadLine:
    """What each glyph of a line says, and whether a word begins with it."""

    line: Line
    readings: list[Reading | None]
    starts: list[bool]


def take_letters(spelling: Spelling, signs: Signs, source: ReadingSource) -> ReadLine:
    """Give each letter to the glyph that it lies on. Other glyphs are later pieces of a letter, or dirt."""
    boxes, letters = spelling.strip.boxes, [letter for letter in spelling.letters if letter.sign != UNKNOWN]
    readings: list[Reading | None] = [Reading("", 0.5, "decoder")] * len(boxes)
    starts = [False] * len(boxes)
    if not letters:
        return ReadLine(spelling.strip.line, readings, starts)
    owners = _owners(np.array([(letter.left, letter.right) for letter in letters]), boxes)
    gaps = boxes[:, 0] - np.roll(np.maximum.accumulate(boxes[:, 2]), 1)
    previous = 0
    for owner in np.unique(owners).tolist():
        own = [letters[index] for index in np.flatnonzero(owners == owner)]
        text = "".join(signs.texts[letter.sign] for letter in own)
        confidence = min(letter.confidence for letter in own)
        reading = Reading(text, confidence, source if all(letter.typed for letter in own) else "decoder")
        readings[owner] = reading if confidence >= LEGIBLE else None
        if own[0].spaced and own[0] is not letters[0]:
            starts[previous + 1 + int(np.argmax(gaps[previous + 1 : owner + 1]))] = True
        previous = owner
    return ReadLine(spelling.strip.line, readings, starts)


def _owners(letters: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """For each letter's left and right, the glyph that best covers it, keeping the order of both."""
    left, right = letters[:, :1], letters[:, 1:]
    overlap = np.minimum(right, boxes[:, 2]) - np.maximum(left, boxes[:, 0])
    union = np.maximum(right, boxes[:, 2]) - np.minimum(left, boxes[:, 0])
    tall = np.minimum(boxes[:, 3] - boxes[:, 1], 12) / 12
    totals = (overlap / np.maximum(right - left, 1) + overlap / np.maximum(union, 1)) * (0.5 + tall / 2)
    for row in range(1, len(totals)):
        before = totals[row - 1]
        totals[row] += np.maximum(before - 0.2, np.maximum.accumulate(np.append(-np.inf, before[:-1])))
    owners = [int(np.argmax(totals[-1]))]
    for before in totals[-2::-1]:
        owners.append(int(np.argmax(np.append(before[: owners[-1]], before[owners[-1]] - 0.2))))
    return np.array(owners[::-1])


def settle(book: Book, lines: list[ReadLine]) -> None:
    """Write the readings into the book, with the words' and the hyphens' places. A person's readings stay."""
    heard: dict[int, list[tuple[Glyph, Reading]]] = defaultdict(list)
    for read in lines:
        for glyph, reading in zip(read.line.glyphs(), read.readings):
            if reading is not None:
                heard[glyph.prototype].append((glyph, reading))
            elif glyph.reading and glyph.reading.source == "decoder":
                glyph.reading = None
    for prototype, occurrences in heard.items():
        _vote(book, prototype, occurrences)
    for read in lines:
        if any(read.readings):
            _regroup(book, read)


def _vote(book: Book, index: int, occurrences: list[tuple[Glyph, Reading]]) -> None:
    """Give a prototype the reading of most of its glyphs, and the dissenters their own if they are sure of them."""
    prototype, votes = book.prototypes[index], Counter[str]()
    if prototype.reading and prototype.reading.source == "person":
        for glyph, _ in occurrences:
            glyph.reading = glyph.reading if glyph.reading and glyph.reading.source == "person" else None
        return
    for _, reading in occurrences:
        votes[reading.text] += reading.confidence + 1e-6  # type: ignore[assignment]
    text, weight = votes.most_common(1)[0]
    agreeing = [reading for _, reading in occurrences if reading.text == text]
    share, mean = weight / votes.total(), sum(reading.confidence for reading in agreeing) / len(agreeing)
    source = max((reading.source for reading in agreeing), key=_RANKS.index)
    backing = share * (len(agreeing) - 1) / (len(agreeing) + 3)  # glyphs of one shape are not independent witnesses
    winner = Reading(text, round(min(mean + (1 - mean) * backing, 0.99), 2), source)
    earlier, prototype.reading = prototype.reading, winner
    if earlier and earlier.source == "transcript" and source != "transcript":
        winner = prototype.reading = earlier
    landslide = len(agreeing) >= QUORUM and share >= LANDSLIDE
    for glyph, reading in occurrences:
        if glyph.reading and _RANKS.index(glyph.reading.source) > max(_RANKS.index(reading.source), 1):
            continue
        # A dissenter that is cut differently stays, or a letter would be lost or doubled between it and its neighbour.
        outvoted = landslide and len(reading.text) == len(text) and reading.confidence < DISSENT
        own = replace(reading, confidence=round(reading.confidence, 2))
        glyph.reading = None if reading.text == winner.text or outvoted else own


def _regroup(book: Book, read: ReadLine) -> None:
    line = read.line
    words: list[list[Glyph]] = []
    for glyph, start in zip(line.glyphs(), read.starts):
        if start or not words:
            words.append([])
        words[-1].append(glyph)
    line.words = words
    if (last := book.reading(words[-1][-1])) and last.text:
        line.hyphenated = last.text in HYPHENS and len(words[-1]) > 1
