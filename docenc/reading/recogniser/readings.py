"""From letters in strips to readings of glyphs."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import regex

from docenc.document.bidi import reordered
from docenc.document.model import Direction, Reading, ReadingSource
from docenc.document.sources import is_typed
from docenc.language.parts import is_mark, syllables
from docenc.letters.strips import X_HEIGHT
from docenc.reading.recogniser.placed import UNKNOWN, Letter, SpeltLine
from docenc.reading.recogniser.typed import Charset
from docenc.reading.recording import LEGIBLE, ReadLine, proposal
from docenc.runtime.compiled import compiled

_WORD_MISLEADS = 0.7, 0.7, 0.7, 0.4, 0.25
"""How much of the doubt in a letter's look is left by an unknown word, and by known ones of 1, 2 and more letters."""
_NEIGHBOURS = 5
"""The mean doubt in the looks of so many letters around one is added to its own."""
_DOUBLED: dict[tuple[str, ...], str] = {(",", ","): "„", ("’", "’"): "”", ("‘", "‘"): "“"}
_DOUBLED |= {(quote, quote): quote for quote in '"“”„'}
"""A quotation mark is often two glyphs, each of which looks like another mark, or like the whole."""
_STUTTER = regex.compile(r"([\p{Ps}\p{Pe}\p{Pd}])\1+")
"""One glyph is never two brackets or two dashes, though a bowed or a long one can be read twice."""
_LETTER_SIZED = 0.75 * X_HEIGHT
"""A glyph of this height on which no letter lies is left unread, and not passed over as dirt."""
_SHARING = 0.2
"""The cost of giving a letter to the same glyph as the one before, where a perfect fit gains 2."""


def confidences(letters: list[Letter]) -> np.ndarray:
    """The chance that each of a line's letters is right.

    The search only compares the readings that it was offered, so a letter also needs its look or its word. In type
    that the model has not learnt, one letter may look plain by chance; its neighbours then do not.
    """
    rows = np.array([(a.confidence, a.look, a.known, a.typed) for a in letters], float).reshape(-1, 4)
    chance, look, known, typed = rows.T
    near = np.arange(len(look))[:, None] + np.arange(_NEIGHBOURS) - _NEIGHBOURS // 2
    around = look[near.clip(0, len(look) - 1)].mean(1)
    doubt = np.minimum(2 - look - around, 1)
    return np.where(typed, chance, chance * (1 - np.take(_WORD_MISLEADS, known.astype(int), mode="clip") * doubt))


def take_letters(
    spelt: SpeltLine, charset: Charset, direction: Direction, source: ReadingSource = "decoder"
) -> ReadLine:
    """Give each letter to the glyph that it lies on. Other glyphs are later pieces of a letter, or dirt."""
    boxes, parts = spelt.strip.boxes, [letter for letter in spelt.letters if letter.sign != UNKNOWN]
    letters, texts, sure = _syllables(parts, charset)
    spans = np.array([(letter.left, letter.right) for letter in letters], float).reshape(-1, 2)
    overlap = np.minimum(spans[:, 1:], boxes[:, 2]) - np.maximum(spans[:, :1], boxes[:, 0])
    inked = (boxes[:, 3] - boxes[:, 1] > _LETTER_SIZED) & (boxes[:, 1] < -X_HEIGHT / 2) & (boxes[:, 3] > -X_HEIGHT / 2)
    passed_over = inked & (overlap.max(0, initial=0) <= 0) & (boxes[:, 2] - boxes[:, 0] > X_HEIGHT / 3)
    readings = [None if lost else proposal("", 0.5) for lost in passed_over.tolist()]
    starts = [False] * len(boxes)
    if not letters:
        return ReadLine(spelt.strip.line, readings, starts)
    for piece in np.flatnonzero(overlap.max(0) > (boxes[:, 2] - boxes[:, 0]) / 2).tolist():
        readings[piece] = proposal("", sure[overlap[:, piece].argmax()])
    owned: dict[int, list[int]] = defaultdict(list)
    for place, owner in enumerate(_owners(spans, boxes).tolist()):
        owned[owner].append(place)
    gaps = (boxes[:, 0] - np.roll(np.maximum.accumulate(boxes[:, 2]), 1)).tolist()
    previous, owed = -1, False
    for owner, places in owned.items():
        own, chances = letters[places[0] : places[-1] + 1], sure[places[0] : places[-1] + 1]
        said, typed = texts[places[0] : places[-1] + 1], all(letter.typed for letter in own)
        text = "".join(said[place] for place in (reordered(said) if direction == "rtl" else range(len(said))))
        text = text if typed else _DOUBLED.get(tuple(text)) or _STUTTER.sub(r"\1", text)
        reading = proposal(text, min(chances), source if typed else "decoder")
        readings[owner] = reading if max(chances) >= LEGIBLE else None
        # A space inside a glyph goes to the nearer of its ends.
        inner = [place for place, letter in enumerate(own) if letter.spaced]
        if previous >= 0 and (owed or (inner and 2 * inner[0] < len(own))):
            starts[max(range(previous + 1, owner + 1), key=gaps.__getitem__)] = True
        previous, owed = owner, bool(inner and 2 * inner[-1] > len(own))
    _join_quotes(readings, starts)
    if len(letters) < len(parts):
        _mark_runs(readings, starts, owned, overlap > (boxes[:, 2] - boxes[:, 0]) / 2, texts)
    return ReadLine(spelt.strip.line, readings, starts)


def _syllables(parts: list[Letter], charset: Charset) -> tuple[list[Letter], list[str], list[float]]:
    """Each syllable as one letter, its text in typing order, and its confidence. In an alphabet, each letter is one."""
    sure, signs = confidences(parts).tolist(), [charset.texts[part.sign] for part in parts]
    letters, texts, chances, start = [], [], [], 0
    ends = [place for place, part in enumerate(parts) if place and part.spaced and not is_mark(signs[place])]
    for end in [*ends, len(parts)]:
        for count, text in syllables(signs[start:end]):
            own = parts[start : start + count]
            typed = all(part.typed for part in own)
            letters.append(own[0] if count == 1 else replace(own[0], right=own[-1].right, typed=typed))
            texts.append(text)
            chances.append(min(sure[start : start + count]))
            start += count
    return letters, texts, chances


def _mark_runs(
    readings: list[Reading | None], starts: list[bool], owned: dict[int, list[int]], on: np.ndarray, texts: list[str]
) -> None:
    """Give a syllable that lies `on` several glyphs to their run: no one of them says it wherever it is printed."""
    free = 0
    for owner, places in owned.items():
        first, last, reading = owner, owner, readings[owner]
        while first > free and first - 1 not in owned and not starts[first] and on[places[0], first - 1]:
            first -= 1
        while last + 1 < len(starts) and last + 1 not in owned and not starts[last + 1] and on[places[-1], last + 1]:
            last += 1
        if reading and first < last and any(len(texts[place]) > 1 for place in places):
            readings[first : last + 1] = [replace(reading, text="")] * (last + 1 - first)
            readings[first] = replace(reading, span=last + 1 - first)
        free = last + 1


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
