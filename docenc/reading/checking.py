"""Give a line the text that a person typed or confirmed, and deal that text out to its glyphs.

The method is an edit distance by dynamic programming, in which one glyph may take several signs and one sign several
glyphs. The evidence is what the glyphs were read as, their widths and the gaps between them. Nothing is trained.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median

from rapidfuzz.distance import Levenshtein

from docenc.document.labels import parse_text
from docenc.document.model import Book, Line, Reading
from docenc.document.text import HYPHENS, line_text, logical_words, word_text
from docenc.reading.recogniser.typed import JOINED, Typed, join_signs, split_signs
from docenc.reading.recording import ReadLine
from docenc.structure.divisions import settle_line

_MOST_SIGNS_A_GLYPH = 12
"""On average. A longer text is not this line's."""
_MOST_PIECES = 3
_USUAL_SIGNS = 4
"""The most that one glyph takes, unless the text has many more signs than the line has glyphs."""
_SAMPLED_SHAPES = 4000
"""Enough to tell the signs' usual widths."""

# Costs, in about the worth of one wrong letter:
_MATCH = -1.0
_JOINING = 0.6
"""For each further sign in a glyph, or further glyph in a sign, that the earlier reading did not have."""
_NOTHING = 1.0
"""For a glyph that is given no text: so much, and as much again for each square x-height of its box."""
_OTHER_SPACE = 1.2
"""For a space where the line had none, or the reverse."""
_HIDDEN_SPACE = 3.0
"""For a space inside a glyph."""
_BEAM = 12.0
_WIDE_GAP = 0.3
"""In x-heights: a gap that may well be a space."""

Deal = list[list[int]]
"""For each glyph, the places in the text of the signs that it says."""


def checked_line(book: Book, line: Line, text: str, divided: bool | None = None) -> Line:
    """A copy of the line, with glyphs of its own, that has been given to `check_line`. The book is not changed."""
    copy = replace(line, words=[[replace(glyph) for glyph in word] for word in line.words])
    check_line(book, copy, text, divided)
    return copy


def check_line(book: Book, line: Line, text: str, divided: bool | None = None, read: ReadLine | None = None) -> None:
    """Make the line read exactly as `text` from now on. A ValueError says what is wrong with the text.

    `divided` says whether its last word goes on in the next line with no hyphen; by default that stays as it is.
    `read` is a better guess at the glyphs than the book's own readings. An empty text calls the line dirt.
    """
    text, glyphs = clean_text(text), line.glyphs()
    typed = Typed.parse(text, book.direction)
    if len(typed.signs) > _MOST_SIGNS_A_GLYPH * (len(glyphs) + 1):
        raise ValueError(f"the text has {len(typed.signs)} letters, and the line only {len(glyphs)} glyphs")
    confirmed = not read and text == line_text(book, replace(line, checked=None)) and all(map(book.reading, glyphs))
    read = read or ReadLine.of(book, line)
    if confirmed:
        readings = [Reading(reading.text, span=reading.span) for reading in read.readings if reading]
        starts = _without_empty_words(readings, read.starts)
    else:
        gaps = _gaps(book, line)
        deal = _deal(book, read, typed, gaps)
        readings = [Reading(_glyph_text(book, typed, places)) for places in deal]
        starts = _word_starts(deal, typed, [gap + start for gap, start in zip(gaps, read.starts)])
    for glyph, reading in zip(glyphs, readings, strict=True):
        glyph.reading = reading
    hyphenated, touching = _line_end(readings, starts)
    divided = not hyphenated and (touching or (line.divided if divided is None else divided))
    settle_line(line, text, starts, hyphenated, divided and bool(text))
    _spell_in_runs(book, line, text.split())


def unchecked_line(line: Line) -> Line:
    """A copy of a checked line that is open to the readers again. Its text is theirs to improve."""

    def proposed(reading: Reading | None) -> Reading | None:
        return reading and replace(reading, confidence=0.99, source="decoder")

    words = [[replace(glyph, reading=proposed(glyph.reading)) for glyph in word] for word in line.words]
    return replace(line, words=words, checked=None)


def clean_text(typed: str) -> str:
    """The text as it is stored: composed, with single spaces, and with `U+A751` replaced by that character.

    >>> clean_text(" the  cafe\\N{COMBINING ACUTE ACCENT} U+017Fa\\N{SOFT HYPHEN}")
    'the café ſa-'
    """
    text = parse_text(re.sub(r"[ \t]+", " ", typed).strip())
    return re.sub("\N{SOFT HYPHEN}$", "-", text)


def _gaps(book: Book, line: Line) -> list[float]:
    """Before each glyph, in x-heights."""
    size = book.metrics.x_height / book.metrics.units_per_pixel
    gaps, reach = [], None
    for glyph in line.glyphs():
        left, _, right, _ = book.box([glyph])
        near, far = (-right, -left) if book.direction == "rtl" else (left, right)
        gaps.append(0.0 if reach is None else (near - reach) / size)
        reach = far if reach is None else max(reach, far)
    return gaps


def _usual_widths(book: Book) -> dict[str, float]:
    """Of the texts that the prototypes have, in x-heights."""
    widths = defaultdict(list)
    for shape in book.prototypes[:: len(book.prototypes) // _SAMPLED_SHAPES + 1]:
        if shape.reading and shape.reading.text:
            left, _, right, _ = shape.outline.bounds
            widths[shape.reading.text].append((right - left) / book.metrics.x_height)
    return {text: median(seen) for text, seen in widths.items()}


def _guessed_width(char: str) -> float:
    if not char.isalnum():
        return 0.4
    return (0.6 if char in "fijlrtſIJ" else 1.6 if char in "mwMW" else 1.0) * (1.4 if char.isupper() else 1.0)


def _expected_widths(signs: Sequence[str], usual: Mapping[str, float], total: float) -> list[float]:
    """Running sums of the signs' widths, scaled so that together they have the line's ink."""
    widths = [usual.get(sign) or _guessed_width(sign[0]) for sign in signs]
    sums, scale = [0.0], total / (sum(widths) or 1.0)
    for width in widths:
        sums.append(sums[-1] + width * scale)
    return sums


def _deal(book: Book, read: ReadLine, typed: Typed, gaps: Sequence[float]) -> Deal:
    """The cheapest way to give every sign to a glyph, keeping the order of both."""
    glyphs, signs, count = read.line.glyphs(), typed.signs, len(typed.signs)
    bounds = [book.prototypes[glyph.prototype].outline.bounds for glyph in glyphs]
    widths = [(right - left) / book.metrics.x_height for left, _, right, _ in bounds]
    areas = [width * (top - bottom) / book.metrics.x_height for width, (_, bottom, _, top) in zip(widths, bounds)]
    said = [reading and "".join(split_signs(reading.text, book.direction)) for reading in read.readings]
    ink = sum(width + min(gap, 0) for width, gap in zip(widths, gaps))
    ends, spaced = _expected_widths(signs, _usual_widths(book), ink), (typed.before != JOINED).tolist()
    most = max(_USUAL_SIGNS, 2 * count // len(glyphs) + 2)

    def cost(first: int, pieces: int, start: int, taken: int) -> float:
        if not taken:
            return 0.0 if said[first] == "" else _NOTHING * (1 + min(areas[first], 2))
        text, later = "".join(signs[start : start + taken]), range(first + 1, first + pieces)
        earlier = "".join(said[place] or "" for place in (first, *later))
        if earlier == text:
            total = _MATCH * taken
        else:
            kept = max(len(text), len(earlier)) - Levenshtein.distance(text.lower(), earlier.lower())
            wanted = ends[start + taken] - ends[start]
            width = widths[first] + sum(widths[place] + gaps[place] for place in later)
            misfit = min(abs(width - wanted) / (0.2 + 0.3 * wanted), 4.0)
            total = misfit + _JOINING * (taken + pieces - 2) + 0.5 * _MATCH * min(kept, taken)
        total += sum(_OTHER_SPACE for place in later if read.starts[place] or gaps[place] > _WIDE_GAP)
        total += _HIDDEN_SPACE * sum(spaced[start + 1 : start + taken])
        if first and start and spaced[start] != read.starts[first]:
            total += _OTHER_SPACE / (1 + (spaced[start] and gaps[first] > _WIDE_GAP))
        return total

    steps = [(1, taken) for taken in range(most + 1)] + [(pieces, 1) for pieces in range(2, _MOST_PIECES + 1)]
    best: list[dict[int, tuple[float, int, int]]] = [{} for _ in range(len(glyphs) + 1)]
    best[0][0] = 0.0, 0, 0
    for first, row in enumerate(best[:-1]):
        limit = min(total for total, _, _ in row.values()) + _BEAM
        for start, (total, _, _) in row.items():
            for pieces, taken in steps if total <= limit else ():
                left = len(glyphs) - first - pieces
                if left >= 0 and 0 <= count - start - taken <= most * left:
                    offer = total + cost(first, pieces, start, taken), pieces, taken
                    best[first + pieces][start + taken] = min(offer, best[first + pieces].get(start + taken, offer))
    deal: Deal = [[] for _ in glyphs]
    place, end = len(glyphs), count
    while place:
        _, pieces, taken = best[place][end]
        place, end = place - pieces, end - taken
        is_last_hyphen = end + taken == count and taken == 1 and signs[end] in HYPHENS
        deal[place + (pieces - 1) * is_last_hyphen] = list(range(end, end + taken))
    return deal


def _glyph_text(book: Book, typed: Typed, places: list[int]) -> str:
    """In typing order. Two words that touch share a glyph, which then holds their space."""
    words: list[list[str]] = []
    for at in places:
        if not words or typed.before[at] != JOINED:
            words.append([])
        words[-1].append(typed.signs[at])
    return " ".join(join_signs(word, book.direction) for word in words)


def _word_starts(deal: Deal, typed: Typed, gaps: Sequence[float]) -> list[bool]:
    """Where glyphs without text stand between two words, the space goes to the widest gap."""
    starts, previous = [False] * len(deal), None
    for place, signs in enumerate(deal):
        if signs:
            if previous is not None and typed.before[signs[0]] != JOINED:
                starts[max(range(previous + 1, place + 1), key=gaps.__getitem__)] = True
            previous = place
    return starts


def _without_empty_words(readings: Sequence[Reading], starts: Sequence[bool]) -> list[bool]:
    """A word that says nothing joins its neighbour, so that no edition drops its glyphs."""
    kept, start, spoken = [False] * len(starts), None, False
    for place, reading in enumerate(readings):
        start = place if starts[place] else start
        if reading.text:
            if spoken and start is not None:
                kept[start] = True
            start, spoken = None, True
    return kept


def _line_end(readings: Sequence[Reading], starts: Sequence[bool]) -> tuple[bool, bool]:
    """Whether the last word is divided by a hyphen that is the last glyph, or else by one that is not."""
    first = max((place for place, start in enumerate(starts) if start), default=0)
    word = "".join(reading.text for reading in readings[first:])
    if len(word) < 2 or word[-1] not in HYPHENS or word[-2] in HYPHENS or word[-2] == " ":
        return False, False
    alone = readings[-1].text in HYPHENS
    return alone, not alone


def _spell_in_runs(book: Book, line: Line, typed: list[str]) -> None:
    """A word whose glyphs do not spell it in typing order becomes one run."""
    words = logical_words(book, line.words)
    if len(words) != len(typed) or {id(word[0]) for word in words} != {id(word[0]) for word in line.words}:
        return
    for word, text in zip(words, typed):
        if word_text(book, word) != unicodedata.normalize("NFC", text):
            for glyph in word:
                glyph.reading = Reading("")
            word[0].reading = Reading(text, span=len(word))
