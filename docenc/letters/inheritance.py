"""Start from another volume's alphabet, so that a printer's type is labelled once."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from docenc.alphabet.setting import RAISED
from docenc.document.model import Book, Prototype, Reading
from docenc.document.sources import is_typed, rank, vote
from docenc.font.tracing import UNITS
from docenc.geometry.outline import Outline
from docenc.letters.grouping import cluster, doubts, find_letters, person_labels
from docenc.letters.usage import Usage

_RESCANNED = 0.05
"""The share by which x-heights differ if the volumes were scanned at different resolutions."""
_MOST_VOTES = 20
"""A shape has a vote on its letter's reading for each use, up to so many."""
_SUREST = 0.97
"""A proposal keeps this share of the reading's confidence,"""
_DOUBT = 0.25
"""less this times the shape's doubt."""


def reusable_outlines(other: Book) -> list[Outline]:
    """The outlines worth offering to a new volume's glyphs: those that recur, and one of each labelled letter."""
    if other.metrics.units_per_pixel != UNITS:
        return []
    counts = other.counts()
    labelled = set(_labelled_letters(other, counts))
    shapes = enumerate(zip(other.prototypes, counts))
    return [shape.outline for index, (shape, count) in shapes if count > 1 or index in labelled or shape.pinned]


def inherit_readings(book: Book, other: Book) -> None:
    """Give each letter the reading that it has in `other`, and keep a person's splits and joins.

    A shape that both volumes have takes its reading as it is, and the others take their letter's as a proposal.
    Labelled letters that this volume does not print are carried on, for the next. So is the trained reader.
    """
    other = _as_checked(other)
    shapes, shared = book.prototypes, _shared(book, other)
    pins: dict[int, int] = {}
    for index, theirs in shared.items():
        shapes[index].reading, shapes[index].pinned = theirs.reading, theirs.pinned
        if theirs.pinned:
            shapes[index].group, shapes[index].scrap = pins.setdefault(theirs.group, index), theirs.scrap
    find_letters(book)
    usage = Usage.of(book)
    doubt, proposals = doubts(book, usage), _proposals(book, usage, other)
    for shape, unsure in zip(shapes, doubt.tolist()):
        if shape.reading is None and (reading := proposals.get(shape.group)):
            shape.reading = Reading(reading.text, round(reading.confidence * (_SUREST - _DOUBT * unsure), 3), "decoder")
    scale = book.metrics.x_height / max(other.metrics.x_height, 1)
    if other.metrics.units_per_pixel == book.metrics.units_per_pixel and abs(scale - 1) <= _RESCANNED:
        taken = {(shape.group, shape.reading.text) for shape in shared.values() if shape.reading}
        for shape in (other.prototypes[index] for index in _labelled_letters(other, other.counts())):
            if shape.reading and (shape.group, shape.reading.text) not in taken:
                shapes.append(replace(shape, group=len(shapes), pinned=False))
    book.language = book.language or other.language
    book.reader = other.reader


def _as_checked(book: Book) -> Book:
    """With each prototype that stands in checked lines read as it mostly is there, unless it has a label."""
    typed: dict[int, list[Reading]] = defaultdict(list)
    for line in (line for page in book.pages for line in page.lines() if line.checked is not None):
        for glyph in line.glyphs():
            if glyph.reading and glyph.reading.text and glyph.reading.span == 1:
                typed[glyph.prototype].append(glyph.reading)
    shapes = list(book.prototypes)
    for index, readings in typed.items():
        if not is_typed(shapes[index].reading):
            best, _, share = vote(readings)
            shapes[index] = replace(shapes[index], reading=Reading(best.text, round(_SUREST * share, 2), "decoder"))
    return replace(book, prototypes=shapes)


def _labelled_letters(book: Book, counts: list[int]) -> list[int]:
    """The commonest shape that has each typed reading in each letter."""
    commonest: dict[tuple[int, str], int] = {}
    for index in sorted(range(len(counts)), key=lambda index: -counts[index]):
        shape = book.prototypes[index]
        if shape.reading and is_typed(shape.reading) and not shape.scrap:
            commonest.setdefault((shape.group, shape.reading.text), index)
    return sorted(commonest.values())


def _shared(book: Book, other: Book) -> dict[int, Prototype]:
    """The book's prototypes that have an outline of the other's, at about its height: a comma is no apostrophe."""
    by_outline = defaultdict(list)
    for shape in other.prototypes if other.metrics.units_per_pixel == book.metrics.units_per_pixel else []:
        by_outline[shape.outline.anchored()].append(shape)
    shared = {}
    for index, shape in enumerate(book.prototypes):
        if same := by_outline.get(shape.outline.anchored()):
            rises = [abs(theirs.outline.bounds[1] - shape.outline.bounds[1]) for theirs in same]
            if min(rises) <= RAISED * book.metrics.x_height:
                shared[index] = same[int(np.argmin(rises))]
    return shared


def _proposals(book: Book, ours: Usage, other: Book) -> dict[int, Reading]:
    """Readings for the book's groups, by grouping its letters with the other's as if the two were one book."""
    theirs, offset = Usage.of(other), len(book.prototypes)
    shapes = [*book.prototypes, *other.prototypes]
    labelled = np.array([is_typed(shape.reading) for shape in other.prototypes], int)
    both = ours.followed_by(replace(theirs, counts=np.maximum(theirs.counts, labelled)))
    labels = person_labels(shapes)
    groups = np.array([shape.group + offset * (index >= offset) for index, shape in enumerate(shapes)], int)
    start = groups * (len(shapes) + 1) + np.where(np.arange(len(shapes)) < offset, 0, labels + 1)
    letter, _ = cluster(both, start, labels[:, None])
    voters: dict[int, list[Reading]] = defaultdict(list)
    for shape, number, count in zip(shapes, letter.tolist(), both.counts.tolist()):
        if shape.reading:
            voters[number] += [shape.reading] * min(max(count, 1), _MOST_VOTES)
    proposals = {}
    for group in set(groups[:offset].tolist()):
        if readings := voters.get(int(letter[group])):
            best = max(rank(reading.source) for reading in readings)
            reading, _, share = vote(reading for reading in readings if rank(reading.source) == best)
            proposals[group] = replace(reading, confidence=reading.confidence * share)
    return proposals
