"""Hold what the recogniser read against what the print says plainly: like shapes read alike, and a tight gap is none.

The search weighs each line by itself, and its word list tempts it to read *deme* as *dem*, or *inwendig* as two words.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from docenc.document.model import Book, Glyph, Reading
from docenc.document.sources import is_typed, vote
from docenc.reading.recording import DOUBTED, ReadLine, proposal
from docenc.structure.divisions import is_checked

QUORUM = 3
"""So many of a prototype's glyphs overrule the others,"""
LANDSLIDE = 0.75
"""if they have this share of the votes,"""
DISSENT = 0.8
"""unless the others are surer than this: l and I may share a shape."""
NO_SPACE = -5.0
"""Log odds. A gap between two letters that is less likely a space is none, whatever the words."""


class _Winner(NamedTuple):
    reading: Reading
    landslide: bool


def poll(book: Book, lines: Sequence[ReadLine]) -> None:
    """Let the glyphs of each shape vote, in `lines`. Agreement makes them surer, and a doubtful dissenter gives way.

    Prototypes pinned in one group vote together. A checked line votes as it was typed. Runs do not vote.
    """
    by_shape: dict[tuple[int, bool], list[Reading]] = defaultdict(list)
    for read in lines:
        readings = ReadLine.of(book, read.line).readings if is_checked(read.line) else read.readings
        for glyph, reading, in_run in zip(read.line.glyphs(), readings, _in_runs(readings)):
            if reading and not in_run:
                ballot = replace(reading, source="decoder") if reading.source == "person" else reading
                by_shape[_shape(book, glyph)].append(ballot)
    winners = {shape: _count(votes) for shape, votes in by_shape.items()}
    for read in lines:
        plain: list[Reading | None] = [None] * len(read.readings)
        for place, (glyph, in_run) in enumerate(zip(read.line.glyphs(), _in_runs(read.readings))):
            if not in_run and (winner := winners.get(_shape(book, glyph))):
                if _gives_way(read.readings[place], winner, book.prototypes[glyph.prototype].pinned):
                    read.readings[place] = winner.reading
                plain[place] = winner.reading if winner.landslide else None
        _free_swallowed_letters(read, plain)


def close_tight_gaps(lines: Sequence[ReadLine], odds: Mapping[int, np.ndarray]) -> None:
    """Take out the spaces between letters that the print has no room for. `odds` are by each line's `id`."""
    for read in lines:
        for place in np.flatnonzero((odds[id(read.line)] < NO_SPACE) & read.starts).tolist():
            before, after = read.readings[place - 1], read.readings[place]
            if before and after and not is_typed(after) and not after.text[:1].isupper():  # a capital may be kerned
                read.starts[place] = not (before.text[:1] + after.text[:1]).isalpha()


def _shape(book: Book, glyph: Glyph) -> tuple[int, bool]:
    prototype = book.prototypes[glyph.prototype]
    return prototype.group if prototype.pinned else glyph.prototype, prototype.pinned


def _in_runs(readings: Sequence[Reading | None]) -> list[bool]:
    flags = [False] * len(readings)
    for place, reading in enumerate(readings):
        if reading and reading.span > 1:
            flags[place : place + reading.span] = [True] * reading.span
    return flags


def _count(votes: list[Reading]) -> _Winner:
    best, voters, share = vote(votes)
    backing = share * (voters - 1) / (voters + 3)  # glyphs of one shape are not independent witnesses
    reading = proposal(best.text, best.confidence + (1 - best.confidence) * backing, best.source)
    return _Winner(reading, voters >= QUORUM and share >= LANDSLIDE)


def _gives_way(reading: Reading | None, winner: _Winner, pinned: bool) -> bool:
    if reading is None:
        return True
    if reading.text == winner.reading.text:
        return winner.landslide or not reading.text or not reading.confidence < DOUBTED < winner.reading.confidence
    # A dissenter that is cut differently stays, or a letter would be lost or doubled beside it.
    weak = pinned or (winner.landslide and reading.confidence < DISSENT)
    return weak and len(reading.text) == len(winner.reading.text) and reading.source != "transcript"


def _free_swallowed_letters(read: ReadLine, plain: Sequence[Reading | None]) -> None:
    """A shape that is nearly always a letter is no piece of its neighbours, if they are whole letters too.

    `plain` has what each glyph's shape reads as by a landslide.
    """

    def is_whole(place: int) -> bool:
        reading, usual = read.readings[place], plain[place]
        return bool(reading and usual and usual.text and reading.text in ("", usual.text) and not is_typed(reading))

    for place, (reading, usual) in enumerate(zip(read.readings, plain)):
        if reading and not reading.text and usual and usual.text.isalpha():
            first = place - (place > 0 and not read.starts[place])
            last = place + (place + 1 < len(plain) and not read.starts[place + 1])
            if all(map(is_whole, range(first, last + 1))):
                read.readings[place] = proposal(usual.text, DISSENT)
