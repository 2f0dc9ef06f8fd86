"""How finely a shape is traced: by how often it is printed, and a single glyph as coarsely as its tolerance allows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from docenc.alphabet.guard import deviation
from docenc.alphabet.threshold import WELL_FILLED
from docenc.font.tracing import UNITS, Picture, Quality, trace, trace_exactly
from docenc.geometry.outline import Outline
from docenc.runtime.progress import Progress
from docenc.runtime.workers import Workers, threaded
from docenc.shapes.counters import without_pinholes

OWN_TOLERANCE = 0.3
"""The greatest distance of a glyph from its own outline."""
_USUAL_SIZE = 23  # pixels: the type size for which prices are given
_OFTEN = 150  # uses, from which an outline is traced finely
_SOMETIMES = 20  # and fairly so
# Square pixels of misplaced ink, for one control point:
_FINE_PRICE = 0.05
_FAIR_PRICE = 0.18
_RARE_PRICE = 0.35
# What is tried in turn for a single glyph: the grid in type sizes, and the price in that of a rare shape. For the same
# error a coarser grid saves more bytes than fewer points do. Neither follows the paper's grain.
_COARSE = ((1 / 14, 4.5), (1 / 18, 3.0), (1 / 25, 2.0), (1 / 25, 0.7))
_FINE = (Quality(2, 0.3), Quality(2, 0.08), Quality(1, 0.03))
_BATCH = 24  # pictures in a worker's task
_WAVE = 20_000  # pictures held at once


class Task(NamedTuple):
    picture: Picture
    uses: int = 1
    limit: float = OWN_TOLERANCE
    """The distance that the outline of a single glyph must keep."""


@dataclass(frozen=True)
class Tracer:
    """Traces many pictures in type of one size."""

    size: float
    workers: Workers
    progress: Progress

    def trace(self, stage: str, items: Sequence, task: Callable[[Any], Task]) -> list[Outline]:
        outlines: list[Outline] = []
        for wave in _batches(items, _WAVE):
            tasks = threaded(lambda batch: list(map(task, batch)), _batches(wave, _BATCH), self.workers.jobs)
            for batch in self.workers.map(partial(_trace_batch, self.size), tasks):
                outlines += batch
                self.progress(stage, len(outlines), len(items))
        return outlines


def _batches(items: Sequence, size: int) -> Iterator[Sequence]:
    return (items[start : start + size] for start in range(0, len(items), size))


def _trace_batch(size: float, batch: list[Task]) -> list[Outline]:
    return [
        next(trace(picture, [quality_for(uses, size)])) if uses > 1 else trace_own(picture, size, limit)
        for picture, uses, limit in batch
    ]


def quality_for(count: int, size: float) -> Quality:
    """A shape that is printed often deserves more bytes, and its mean has the detail to fill them."""
    scale = max(1.0, size / _USUAL_SIZE)
    if count >= _OFTEN:
        return Quality(_grid(size, 1 / 100, odd=True), _FINE_PRICE * scale**2)
    if count >= _SOMETIMES:
        return Quality(_grid(size, 1 / 50), _FAIR_PRICE * scale**2)
    price = _RARE_PRICE * (size / _USUAL_SIZE) ** 1.5
    return Quality(_grid(size, 1 / 25), price) if count >= WELL_FILLED else Quality(_grid(size, 1 / 20), 2 * price)


def _grid(size: float, share: float, odd: bool = False) -> int:
    """About that share of the type size, in font units. An even grid needs half the numbers."""
    return 1 if odd and UNITS * size * share < 1.6 else 2 * max(1, round(UNITS * size * share / 2))


def trace_own(picture: Picture, size: float, limit: float = OWN_TOLERANCE) -> Outline:
    """The outline of a single scanned glyph: the cheapest that stays within `limit` of it."""
    picture = replace(picture, ink=without_pinholes(picture.ink, size), pinhole=0.0)
    price = quality_for(WELL_FILLED, size).price
    coarse = [Quality(_grid(size, share), price * factor) for share, factor in _COARSE]
    for outline in trace(picture, [*coarse, *_FINE]):
        if (distance := deviation(picture, outline, size)) <= limit:
            return outline
    return outline if distance <= OWN_TOLERANCE else trace_exactly(picture)
