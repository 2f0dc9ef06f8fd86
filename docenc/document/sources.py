"""Which source of a reading outranks which, and what several readings of one shape agree on."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from docenc.document.model import Reading, ReadingSource

_RANKS: tuple[ReadingSource, ...] = ("decoder", "ocr", "transcript", "person")
SURE = 0.9
"""The confidence from which a reading is acted on."""
DOUBTFUL = 0.5
"""The confidence under which a reading is a guess."""

_LEAST_WEIGHT = 1e-6  # so that readings of no confidence still have a majority


def rank(source: ReadingSource) -> int:
    """Higher for the more trusted."""
    return _RANKS.index(source)


def is_typed(reading: Reading | None) -> bool:
    """Whether a person gave the reading, as a label or in a transcript. The rest are proposals."""
    return reading is not None and rank(reading.source) >= rank("transcript")


class Majority(NamedTuple):
    reading: Reading
    """The text, with the mean confidence and the best source of the readings that give it."""
    voters: int
    share: float
    """Of the confidence of all the readings."""


def vote(readings: Iterable[Reading]) -> Majority:
    """The text with the most confidence behind it, among one or more readings. Of equals, the first wins.

    >>> vote([Reading("e", 0.5, "decoder"), Reading("c", 0.75, "decoder"), Reading("e", 1.0, "ocr")])[:2]
    (Reading(text='e', confidence=0.75, source='ocr', span=1), 2)
    """
    sides: dict[str, list[Reading]] = defaultdict(list)
    for reading in readings:
        sides[reading.text].append(reading)
    weights = {text: sum(reading.confidence + _LEAST_WEIGHT for reading in side) for text, side in sides.items()}
    text = max(weights, key=weights.__getitem__)
    side = sides[text]
    mean, source = sum(r.confidence for r in side) / len(side), max((r.source for r in side), key=rank)
    return Majority(Reading(text, mean, source), len(side), weights[text] / sum(weights.values()))
