"""Give every glyph an outline: its cluster's if the guard admits it, and otherwise its own."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from docenc.alphabet.clusters import FINENESS, Sorting, gather, mean_picture
from docenc.alphabet.extraction import Alphabet
from docenc.alphabet.glyphs import Glyphs, bitmap
from docenc.alphabet.threshold import MAX_TOLERANCE, WELL_FILLED, link
from docenc.document.outline import Outline
from docenc.font.guard import Guard, deviation
from docenc.font.tracing import Picture, Quality, trace, trace_exactly
from docenc.runtime.progress import Progress
from docenc.runtime.workers import Workers, threaded

_OWN_TOLERANCE = 0.3
_BATCH, _WAVE = 24, 20_000  # pictures in a worker's task, and pictures held at once
_MOST_GROUPED = 1500


@dataclass
class Shapes:
    """Outlines, and their use by n glyphs."""

    outlines: list[Outline]
    group: np.ndarray
    """int (outlines,): equal for look-alikes."""
    label: np.ndarray
    """int (n,): each glyph's outline."""
    origin: np.ndarray
    """float (n, 2): where in the upright frame that outline's origin goes."""


def quality_for(count: int, size: float) -> Quality:
    """A shape that is printed often deserves more bytes, and its mean has the detail to fill them."""
    scale = max(1.0, size / 23)
    if count >= 150:
        return Quality(1 if size < 40 else 2, 0.05 * scale**2)
    if count >= 4 * WELL_FILLED:
        return Quality(2, 0.18 * scale**2)
    return Quality(2 if size < 13 else 4 if size < 60 else 8, 0.35 * (size / 23) ** 1.5)


def trace_own(picture: Picture, size: float, limit: float = _OWN_TOLERANCE) -> Outline:
    """The outline of a single scanned glyph: the cheapest that stays within `limit` of it."""
    usual = quality_for(1, size)
    coarse = [Quality(usual.grid, usual.price * factor) for factor in (3.5, 1.1, 0.3)]
    for outline in trace(picture, [*coarse, Quality(2, 0.3), Quality(2, 0.08), Quality(1, 0.03)]):
        if (distance := deviation(picture, outline, size)) <= limit:
            return outline
    return outline if distance <= _OWN_TOLERANCE else trace_exactly(picture)


def _own_limit(limits: np.ndarray) -> float:
    """Where the tolerance had to be low, letters differ by small details, and single outlines must keep those too."""
    return max(0.1, _OWN_TOLERANCE * (float(limits.max(initial=0)) / MAX_TOLERANCE) ** 1.5)


def _trace_batch(size: float, limit: float, batch: list[tuple[Picture, int]]) -> list[Outline]:
    return [next(trace(p, [quality_for(n, size)])) if n > 1 else trace_own(p, size, limit) for p, n in batch]


def build_shapes(alphabet: Alphabet, workers: Workers, progress: Progress, inherited: Sequence[Outline] = ()) -> Shapes:
    """Trace the clusters, and let the guard assign the glyphs. Those that it turns away get a second try together."""
    glyphs, size, limits, threshold = alphabet.glyphs, alphabet.size, alphabet.limits, alphabet.threshold.value
    tracer = partial(_trace_batch, size, _own_limit(limits))

    def traced(stage: str, items: Sequence, picture: Callable) -> list[Outline]:
        def pictures(batch: Sequence) -> list[tuple[Picture, int]]:
            return list(map(picture, batch))

        outlines: list[Outline] = []
        for wave in _batches(items, _WAVE):
            for batch in workers.map(tracer, threaded(pictures, _batches(wave, _BATCH), workers.jobs)):
                outlines += batch
                progress(stage, len(outlines), len(items))
        return outlines

    def own(index: int) -> tuple[Picture, int]:
        return Picture(bitmap(glyphs, index) * np.uint8(255), skew=float(glyphs.skew[index])), 1

    clusters = alphabet.sorting.members()
    outlines = traced("Tracing the alphabet", clusters, partial(_mean, glyphs, alphabet.sorting))
    outlines, counts = _with_inherited(inherited, outlines, list(map(len, clusters)), size, threshold)
    guard = Guard(outlines, size)
    guard.beware(counts, workers.jobs)
    label, origin, limits = guard.admit(glyphs, limits, workers.jobs)

    refused = np.flatnonzero(label < 0)
    rest = glyphs.take(refused)
    with ThreadPoolExecutor(1) as aside:  # each of these two keeps only one core busy
        gathering = aside.submit(gather, rest, size, alphabet.closeness * limits[refused])
        group, again = _groups(guard, label, len(outlines), threshold), gathering.result()
    variants = traced("Tracing variants", again.members(), partial(_mean, rest, again))
    second, origin[refused], _ = Guard(variants, size).admit(rest, limits[refused], workers.jobs)
    label[refused] = np.where(second >= 0, second + len(outlines), -1)
    outlines += variants

    alone = np.flatnonzero(label < 0)
    label[alone], origin[alone] = len(outlines) + np.arange(len(alone)), glyphs.corner[alone]
    outlines += traced("Tracing single glyphs", alone.tolist(), own)
    return Shapes(outlines, np.concatenate([group, np.arange(len(group), len(outlines))]), label, origin)


def _mean(glyphs: Glyphs, sorting: Sorting, members: np.ndarray) -> tuple[Picture, int]:
    ink, x, y = mean_picture(glyphs, sorting, members)
    return Picture(ink, FINENESS, complex(x, y)), len(members)


def _batches(items: Sequence, size: int) -> Iterator[Sequence]:
    return (items[start : start + size] for start in range(0, len(items), size))


def _with_inherited(
    known: Sequence[Outline], outlines: list[Outline], counts: list[int], size: float, threshold: float
) -> tuple[list[Outline], np.ndarray]:
    """The known outlines, then the new ones that are not among them; and the glyphs behind each."""
    if not known:
        return outlines, np.array(counts, int)
    old, new = Guard(list(known), size), Guard(outlines, size)
    result, behind = list(known), [0] * len(known)
    for number, index in enumerate(new.indexes[:-1]):
        nearest, distance = old.renderings.nearest(new.renderings.field(number))
        if nearest >= 0 and distance <= threshold:
            behind[old.indexes[nearest]] += counts[index]
        else:
            result.append(outlines[index])
            behind.append(counts[index])
    return result, np.array(behind)


def _groups(guard: Guard, label: np.ndarray, outlines: int, threshold: float) -> np.ndarray:
    """Link the well-filled outlines under the threshold. A rare one may join a group, but links none."""
    group = np.arange(outlines)
    counts = np.bincount(label[label >= 0], minlength=outlines)[guard.indexes[:-1]]
    fullest = np.argsort(-counts, kind="stable")[: min(_MOST_GROUPED, int((counts >= WELL_FILLED).sum()))]
    letters = guard.renderings.subset(fullest)
    _, first, linked = np.unique(link(letters.distances(), threshold), return_index=True, return_inverse=True)
    leaders = guard.indexes[fullest[first][linked]]
    for number in np.setdiff1d(np.arange(len(counts)), fullest):
        nearest, distance = letters.nearest(guard.renderings.field(number))
        if nearest >= 0 and distance <= threshold:
            group[guard.indexes[number]] = leaders[nearest]
    group[guard.indexes[fullest]] = leaders
    return group
