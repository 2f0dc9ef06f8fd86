"""Find the parts that glyphs have in common, where no other glyph is like the whole.

An accented letter, a letter with a speck and a word of a joined script are each printed seldom, but their *parts* are
printed often. Parts are connected components, cut again where one thin stroke joins two letters. They pass the same
tests as glyphs do. An outline that repeats the path of a part costs a few bytes for it, once the file is compressed.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from docenc.alphabet.classes import classify
from docenc.alphabet.clusters import Sorting, gather, runs
from docenc.alphabet.discriminants import thinned
from docenc.alphabet.sharing import Sharing
from docenc.shapes.counters import without_pinholes
from docenc.shapes.glyphs import Glyphs, bitmap, concatenate
from docenc.shapes.patches import Patches
from docenc.shapes.sizes import mark_strictness

# In type sizes:
_SMALLEST = 0.55  # part that is worth sharing
_TALLEST = 4.0  # glyph that is taken apart
_ONE_LETTER = 1.2  # the width of a component that is not cut
_JOIN = 0.24  # the thickest stroke that is cut
_NARROWEST = 0.3  # part between two cuts
_OVERLAP = 0.06  # by which a part reaches past a cut, so that the stroke stays whole

_MOSTLY = 0.8  # of a doubtful glyph's ink: such a part is as doubtful
_WITNESSES = 40  # glyphs of each shared outline, from which the classes are learnt again
# Shares of the book's glyphs, below which this takes more time than it saves bytes:
_WORN = 0.1  # those that have no outline
_WORTH_IT = 0.05  # and their parts
_NO_CLASS = -3  # of an outline that no glyph uses, and that no part may use


class Part(NamedTuple):
    ink: np.ndarray
    x: int
    y: int
    """Its corner in its glyph's bitmap."""


class Composite(NamedTuple):
    """A glyph of which some parts have shared outlines."""

    shared: list[tuple[int, np.ndarray]]
    """Each one's outline, and where in the upright frame its origin goes."""
    rest: np.ndarray
    """The glyph's bitmap with only the other parts."""


def split(ink: np.ndarray, size: float) -> list[Part]:
    """A bitmap's parts, which together have all its ink."""
    count, component, stats, _ = cv2.connectedComponentsWithStats(ink)
    parts, overlap = [], max(1, round(_OVERLAP * size))
    for number, (left, top, width, height, _) in zip(range(1, count), stats[1:].tolist()):
        whole = (component[top : top + height, left : left + width] == number).view(np.uint8)
        for start, end in pairwise([0, *_cuts(whole, size, overlap), width]):
            start = max(0, start - overlap)
            piece = whole[:, start : end + overlap]
            x, y, columns, rows = cv2.boundingRect(piece)
            parts.append(Part(piece[y : y + rows, x : x + columns], left + start + x, top + y))
    return parts


def _cuts(ink: np.ndarray, size: float, overlap: int) -> list[int]:
    """A column near the left end of each stretch in which the ink is one thin stroke."""
    width, cuts = ink.shape[1], [0]
    if width >= _ONE_LETTER * size:
        strokes = ink[0] + (ink[1:] > ink[:-1]).sum(axis=0)
        thin = (strokes == 1) & (ink.sum(axis=0) <= _JOIN * size)
        for start, end in np.flatnonzero(np.diff(thin, prepend=False, append=False)).reshape(-1, 2).tolist():
            column = min(start + overlap, (start + end) // 2)
            if start > 0 and end < width and min(column - cuts[-1], width - column) >= _NARROWEST * size:
                cuts.append(column)
    return cuts[1:]


def share_parts(font: Sharing, describe: Callable[[Glyphs], Patches]) -> dict[int, Composite]:
    """The composites among the glyphs that have no outline, by their indexes. Their parts' outlines join the font's."""
    glyphs, size = font.glyphs, font.size
    alone = np.flatnonzero((font.label < 0) & glyphs.text & (glyphs.shape[:, 0] <= _TALLEST * size))
    if len(alone) <= _WORN * glyphs.total or not font.outlines:
        return {}
    parts_of: dict[int, list[Part]] = {}
    for index in alone.tolist():
        ink = without_pinholes(bitmap(glyphs, index), size)
        parts = split(ink, size)
        if len(parts) > 1 and not (font.classes.doubtful[index] and _is_mostly_one(parts, ink)):
            parts_of[index] = parts
    tried = [
        (index, part) for index, parts in parts_of.items() for part in parts if max(part.ink.shape) > _SMALLEST * size
    ]
    if len(tried) <= _WORTH_IT * glyphs.total:
        return {}
    parent = np.array([index for index, _ in tried])
    corners = np.array([part[1:] for _, part in tried])
    label, origin = _share(
        font, glyphs.take(parent).replaced([part.ink for _, part in tried], corners), parent, describe
    )

    found = {}
    for run in runs(np.where(label >= 0, parent, -1)):
        index, taken = int(parent[run[0]]), [tried[place][1] for place in run]
        rest = np.zeros(glyphs.shape[index], np.uint8)
        for part in parts_of[index]:
            if not any(part is each for each in taken):
                rest[part.y : part.y + part.ink.shape[0], part.x : part.x + part.ink.shape[1]] |= part.ink
        found[index] = Composite(list(zip(label[run].tolist(), origin[run])), rest)
    return found


def _is_mostly_one(parts: list[Part], ink: np.ndarray) -> bool:
    return bool(max(np.count_nonzero(part.ink) for part in parts) > _MOSTLY * np.count_nonzero(ink))


def _share(
    font: Sharing, parts: Glyphs, parent: np.ndarray, describe: Callable[[Glyphs], Patches]
) -> tuple[np.ndarray, np.ndarray]:
    """Each part's outline or -1, and its origin. Parts are classified among glyphs whose outlines are known."""
    size, jobs = font.size, font.tracer.workers.jobs
    limits = np.minimum(font.alphabet.limits[parent], font.alphabet.limits.max() * mark_strictness(parts, size))
    witnesses = np.concatenate([parent[:0], *(thinned(run, _WITNESSES) for run in runs(font.label))])
    new = np.flatnonzero(font.guard.admit(parts, limits, jobs)[0] < 0)
    clusters = gather(parts.take(new), size, limits[new])
    sorting = Sorting(
        np.append(np.full(parts.total, -1), font.label[witnesses]), np.zeros((parts.total + len(witnesses), 2))
    )
    sorting.label[new] = np.where(clusters.label < 0, -1, len(font.outlines) + clusters.label)
    sorting.centre[new] = clusters.centre

    every = concatenate([parts, font.glyphs.take(witnesses)])
    in_order = np.argsort(every.line, kind="stable")
    patches = Patches(*(column[np.argsort(in_order)] for column in describe(every.take(in_order))))
    alone = every._replace(line=np.arange(every.total, dtype=np.int32))  # neighbours say nothing of a part
    classes = classify(alone, patches, sorting.label, size)
    classes.plain[:] = False

    limits = np.append(limits, font.alphabet.limits[witnesses])
    again = Sharing(replace(font.alphabet, glyphs=every, sorting=sorting, limits=limits), classes, font.tracer)
    again.label[parts.total :] = font.label[witnesses]
    again.outlines, again.guard, again.kinds = font.outlines, font.guard, [_NO_CLASS] * len(font.outlines)
    for run in runs(again.label):
        again.kinds[again.label[run[0]]] = int(np.bincount(classes.label[run] + 1).argmax()) - 1
    again.offer_nearest()
    again.offer_variants()
    again.offer_nearest()
    again.offer_rare()
    return again.label[: parts.total], again.origin[: parts.total]
