"""From letters in strips to readings in the book: each glyph's own, and then what a prototype's glyphs agree on."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import regex

from docenc.document.model import Book, Direction, Glyph, Line, Reading, ReadingSource
from docenc.document.sources import SURE, is_typed, rank, vote
from docenc.document.text import HYPHENS
from docenc.letters.strips import X_HEIGHT
from docenc.reading.cryptogram.recording import LEGIBLE
from docenc.reading.recogniser.placed import UNKNOWN, Letter, SpeltLine
from docenc.reading.recogniser.typed import Charset, split_signs
from docenc.runtime.compiled import compiled

QUORUM, LANDSLIDE = 3, 0.75
"""So many of a prototype's glyphs, with this share of the votes, overrule the others."""
DISSENT = 0.8
"""Unless these are surer than this: l and I may share a shape."""
_DOUBTED = 0.6
"""A glyph read with less confidence does not take on that of its prototype."""
_WORD_MISLEADS = 0.7, 0.7, 0.7, 0.4, 0.25
"""How much of the doubt in a letter's look is left by an unknown word, and by known ones of 1, 2 and more letters."""
_NEIGHBOURS, _STRANGE = 5, 1.0
"""The mean doubt in the looks of so many letters around one is added to its own, with this weight."""
_DOUBLED: dict[tuple[str, ...], str] = {(",", ","): "„", ("’", "’"): "”", ("‘", "‘"): "“"}
_DOUBLED |= {(quote, quote): quote for quote in '"“”„'}
"""A quotation mark is often two glyphs, each of which looks like another mark, or like the whole."""
_STUTTER = regex.compile(r"([\p{Ps}\p{Pe}\p{Pd}])\1+")
"""One glyph is never two brackets or two dashes, though a bowed or a long one can be read twice."""
_LETTER_SIZED = 0.75 * X_HEIGHT
"""A glyph of this height on which no letter lies is left unread, and not passed over as dirt."""
_SHARING = 0.2
"""The cost of giving a letter to the same glyph as the one before, where a perfect fit gains 2."""


@dataclass(slots=True)
class ReadLine:
    """What each glyph of a line says, and whether a word begins with it."""

    line: Line
    readings: list[Reading | None]
    starts: list[bool]


@cache
def _reading(text: str, percent: int, source: ReadingSource) -> Reading:
    return Reading(text, min(percent, 99) / 100, source)


def confidences(letters: list[Letter]) -> np.ndarray:
    """The chance that each of a line's letters is right.

    The search only compares the readings that it was offered, so a letter also needs its look or its word. In type
    that the model has not learnt, one letter may look plain by chance; its neighbours then do not.
    """
    rows = np.array([(a.confidence, a.look, a.known, a.typed) for a in letters], float).reshape(-1, 4)
    chance, look, known, typed = rows.T
    near = np.arange(len(look))[:, None] + np.arange(_NEIGHBOURS) - _NEIGHBOURS // 2
    around = look[near.clip(0, len(look) - 1)].mean(1)
    doubt = np.minimum(1 - look + _STRANGE * (1 - around), 1)
    return np.where(typed, chance, chance * (1 - np.take(_WORD_MISLEADS, known.astype(int), mode="clip") * doubt))


def take_letters(
    spelt: SpeltLine, charset: Charset, direction: Direction, source: ReadingSource = "decoder"
) -> ReadLine:
    """Give each letter to the glyph that it lies on. Other glyphs are later pieces of a letter, or dirt."""
    boxes, letters = spelt.strip.boxes, [letter for letter in spelt.letters if letter.sign != UNKNOWN]
    spans = np.array([(letter.left, letter.right) for letter in letters], float).reshape(-1, 2)
    overlap = np.minimum(spans[:, 1:], boxes[:, 2]) - np.maximum(spans[:, :1], boxes[:, 0])
    inked = (boxes[:, 3] - boxes[:, 1] > _LETTER_SIZED) & (boxes[:, 1] < -X_HEIGHT / 2) & (boxes[:, 3] > -X_HEIGHT / 2)
    passed_over = inked & (overlap.max(0, initial=0) <= 0) & (boxes[:, 2] - boxes[:, 0] > X_HEIGHT / 3)
    readings = [None if lost else _reading("", 50, "decoder") for lost in passed_over.tolist()]
    starts = [False] * len(boxes)
    if not letters:
        return ReadLine(spelt.strip.line, readings, starts)
    sure = confidences(letters).tolist()
    for piece in np.flatnonzero(overlap.max(0) > (boxes[:, 2] - boxes[:, 0]) / 2).tolist():
        readings[piece] = _reading("", round(100 * sure[overlap[:, piece].argmax()]), "decoder")
    owned: dict[int, list[int]] = defaultdict(list)
    for place, owner in enumerate(_owners(spans, boxes).tolist()):
        owned[owner].append(place)
    gaps = (boxes[:, 0] - np.roll(np.maximum.accumulate(boxes[:, 2]), 1)).tolist()
    previous, owed = -1, False
    for owner, places in owned.items():
        own, chances = letters[places[0] : places[-1] + 1], sure[places[0] : places[-1] + 1]
        text, typed = "".join(charset.texts[letter.sign] for letter in own), all(letter.typed for letter in own)
        if direction == "rtl":  # Latin letters or digits in one glyph were read backwards
            text = "".join(split_signs(text, direction))
        text = text if typed else _DOUBLED.get(tuple(text)) or _STUTTER.sub(r"\1", text)
        reading = _reading(text, round(100 * min(chances)), source if typed else "decoder")
        readings[owner] = reading if max(chances) >= LEGIBLE else None
        # A space inside a glyph goes to the nearer of its ends.
        inner = [place for place, letter in enumerate(own) if letter.spaced]
        if previous >= 0 and (owed or (inner and 2 * inner[0] < len(own))):
            starts[max(range(previous + 1, owner + 1), key=gaps.__getitem__)] = True
        previous, owed = owner, bool(inner and 2 * inner[-1] > len(own))
    _join_quotes(readings, starts)
    return ReadLine(spelt.strip.line, readings, starts)


def _join_quotes(readings: list[Reading | None], starts: list[bool]) -> None:
    last = 0
    for place in range(1, len(readings)):
        first, second = readings[last], readings[place]
        together = not starts[place] and not is_typed(first)
        if first and second and together and (quote := _DOUBLED.get((first.text, second.text))):
            readings[last], readings[place] = replace(first, text=quote), replace(second, text="")
        elif starts[place] or second is None or second.text:
            last = place


@compiled
def _owners(letters: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """For each letter's left and right, the glyph that best covers it, keeping the order of both."""
    totals, came = np.zeros((len(letters) + 1, len(boxes))), np.zeros((len(letters), len(boxes)), np.int64)
    for row in range(len(letters)):
        left, right, before, best = letters[row, 0], letters[row, 1], totals[row], 0
        for glyph in range(len(boxes)):
            overlap = min(right, boxes[glyph, 2]) - max(left, boxes[glyph, 0])
            union = max(right, boxes[glyph, 2]) - min(left, boxes[glyph, 0])
            tall = min((boxes[glyph, 3] - boxes[glyph, 1]) / _LETTER_SIZED, 1.0)
            fit = (overlap / max(right - left, 1.0) + overlap / max(union, 1.0)) * (0.5 + tall / 2)
            shared = before[glyph] - _SHARING * (row > 0)
            came[row, glyph] = best if glyph and before[best] >= shared else glyph
            totals[row + 1, glyph] = fit + (shared if came[row, glyph] == glyph else before[best])
            if before[glyph] > before[best]:
                best = glyph
    owners, glyph = np.empty(len(letters), np.int64), int(np.argmax(totals[-1]))
    for row in range(len(letters) - 1, -1, -1):
        owners[row], glyph = glyph, came[row, glyph]
    return owners


def settle(book: Book, lines: list[ReadLine], regroup: bool = True) -> None:
    """Write the readings into the book and, with `regroup`, the words' and the hyphens' places.

    No reading gives way to one of a lower source, but for OCR's. Prototypes pinned in one group vote together.
    """
    heard: dict[tuple[int, bool], list[tuple[Glyph, Reading | None]]] = defaultdict(list)
    for read in lines:
        for glyph, reading in zip(read.line.glyphs(), read.readings):
            prototype = book.prototypes[glyph.prototype]
            heard[prototype.group if prototype.pinned else glyph.prototype, prototype.pinned].append((glyph, reading))
    for (_, pinned), occurrences in heard.items():
        _settle_shape(book, occurrences, pinned)
    corrected = {id(line) for page in book.pages if page.corrected for line in page.lines()}
    for read in lines:
        if regroup and any(reading and reading.text for reading in read.readings):
            _divide_words(read)
            if id(read.line) not in corrected:
                _mark_hyphen(book, read.line)


def tally(book: Book) -> tuple[int, int, int]:
    """How many glyphs the book has, how many of them are read, and how many surely."""
    readings = [book.reading(glyph) for glyph in book.glyphs()]
    confidences = [reading.confidence for reading in readings if reading]
    return len(readings), len(confidences), sum(confidence >= SURE for confidence in confidences)


def _stays(old: Reading | None, new: Reading | None) -> bool:
    if old is None or old.source == "decoder":
        return False
    if old.source == "ocr":
        return new is None or (new.source == "decoder" and new.text == old.text)
    return old.source == "person" or new is None or rank(new.source) < rank(old.source)


def _settle_shape(book: Book, occurrences: list[tuple[Glyph, Reading | None]], pinned: bool) -> None:
    """Give a shape the reading of most of its glyphs, and the dissenters their own if they are sure of them."""
    winner, landslide = None, False
    if readings := [reading for _, reading in occurrences if reading]:
        best, voters, share = vote(readings)
        backing = share * (voters - 1) / (voters + 3)  # glyphs of one shape are not independent witnesses
        winner = _reading(best.text, round(100 * (best.confidence + (1 - best.confidence) * backing)), best.source)
        landslide = voters >= QUORUM and share >= LANDSLIDE
    for prototype in (book.prototypes[index] for index in {glyph.prototype for glyph, _ in occurrences}):
        if not _stays(prototype.reading, winner):
            prototype.reading = winner
    for glyph, reading in occurrences:
        shared = book.prototypes[glyph.prototype].reading
        if glyph.reading and glyph.reading.source != "ocr" and _stays(glyph.reading, reading):
            continue
        if shared is None or reading is None or shared.source == "person":
            glyph.reading = reading if shared is None else None
        elif reading.text == shared.text:
            doubted = reading.confidence < _DOUBTED < shared.confidence and reading.text and not landslide
            glyph.reading = reading if doubted else None
        elif not _stays(glyph.reading, reading):
            # A dissenter that is cut differently stays, or a letter would be lost or doubled beside it.
            weak = pinned or (landslide and reading.confidence < DISSENT)
            outvoted = weak and len(reading.text) == len(shared.text) and reading.source != "transcript"
            glyph.reading = None if outvoted else reading


def _divide_words(read: ReadLine) -> None:
    words: list[list[Glyph]] = []
    for glyph, start in zip(read.line.glyphs(), read.starts):
        if start or not words:
            words.append([])
        words[-1].append(glyph)
    read.line.words = words


def _mark_hyphen(book: Book, line: Line) -> None:
    if (last := book.reading(line.words[-1][-1])) and last.text:
        line.hyphenated = last.text in HYPHENS and len(line.words[-1]) > 1
