"""Start from another volume's alphabet, so that a printer's type is labelled once."""

from dataclasses import replace

import numpy as np

from docenc.document.model import Book, Prototype, Reading
from docenc.document.outline import Outline
from docenc.font.guard import Guard
from docenc.font.setting import RAISED
from docenc.font.tracing import UNITS

_SAME = 0.02  # the distance between two renderings of one outline
_NEAR = 0.2  # a look-alike this close takes the reading too, as a proposal
_RESCANNED = 0.05  # by which x-heights differ if the volumes were scanned at different resolutions


def heirlooms(other: Book) -> list[Outline]:
    """The outlines worth offering to a new volume's glyphs: those that recur or were labelled."""
    if other.metrics.units_per_pixel != UNITS:
        return []
    return [shape.outline for shape, count in zip(other.prototypes, other.counts()) if count > 1 or _given(shape)]


def inherit_readings(book: Book, other: Book, size: float) -> None:
    """Give prototypes the readings of their like in `other`. Labelled shapes that are not used here are kept."""
    read = [shape for shape in other.prototypes if shape.reading is not None]
    ratio = book.metrics.x_height / max(other.metrics.x_height, 1)
    scales = [UNITS / other.metrics.units_per_pixel] + [ratio] * (abs(ratio - 1) > _RESCANNED)
    counts, ours = book.counts(), Guard([shape.outline.anchored() for shape in book.prototypes], size)
    trials = [(scale, _likes(book, ours, read, size, scale)) for scale in scales]
    scale, likes = max(trials, key=lambda trial: sum(counts[index] for index in trial[1]))
    for index, (like, distance) in likes.items():
        reading = like.reading
        if reading and distance > _SAME:
            reading = Reading(reading.text, round(reading.confidence * (1 - distance / 4), 3), "decoder")
        book.prototypes[index].reading = reading
    taken = {id(like) for like, distance in likes.values() if distance <= _SAME}
    for shape in read:
        if scale == 1 and _given(shape) and id(shape) not in taken:
            book.prototypes.append(replace(shape, group=len(book.prototypes)))
    book.language = book.language or other.language


def _given(shape: Prototype) -> bool:
    return shape.reading is not None and shape.reading.source in ("person", "transcript")


def _middles(shapes: list[Prototype]) -> np.ndarray:
    return np.array([(shape.outline.bounds[1] + shape.outline.bounds[3]) / 2 / UNITS for shape in shapes])


def _likes(
    book: Book, ours: Guard, read: list[Prototype], size: float, scale: float
) -> dict[int, tuple[Prototype, float]]:
    """For each of the book's prototypes that has one: the nearest of `read` at its own height, and the distance."""
    theirs = Guard([shape.outline.anchored() for shape in read], size, scale)
    their_middles = _middles(read)[theirs.indexes[:-1]] * scale / size
    levels = (_middles(book.prototypes)[ours.indexes[:-1]] / size / (RAISED / 2)).round()
    likes = {}
    for level in np.unique(levels):
        level_with = np.flatnonzero(np.abs(their_middles - level * RAISED / 2) <= RAISED)
        candidates = theirs.renderings.subset(level_with)
        for number in np.flatnonzero(levels == level):
            nearest, distance = candidates.nearest(ours.renderings.field(number))
            if nearest >= 0 and distance <= _NEAR:
                likes[int(ours.indexes[number])] = read[theirs.indexes[level_with[nearest]]], distance
    return likes
