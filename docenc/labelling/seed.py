"""A first alignment, from nothing: word lengths place the text, and then like glyphs learn to agree on their signs."""

from collections.abc import Mapping

import numpy as np

from docenc.geometry.nearest import STEPS, nearest, whole
from docenc.letters.strips import X_HEIGHT, Strip
from docenc.reading.recogniser.alignment import Marks, align
from docenc.reading.recogniser.placed import SpeltLine, spell
from docenc.reading.recogniser.typed import Charset, Typed
from docenc.shapes.descriptor import describe_edges

ROUNDS = 6
NEIGHBOURS = 16
_UNTYPED = 1.2, 0.4
"""The cost for each glyph of passing over a line, in the first round and in the last. At first nothing fits well."""


def seed(
    pages: list[tuple[list[Strip], Typed]], signs: Charset, gaps: Mapping[int, np.ndarray]
) -> tuple[list[SpeltLine], np.ndarray]:
    """The typed letters of the pages' lines, and each sign's usual width. `gaps` is as `Reader.gaps`."""
    texts = [np.array([signs.numbers[sign] for sign in typed.signs]) for _, typed in pages]
    marks = [_glyph_marks(strips, gaps, len(signs)) for strips, _ in pages]
    sizes = np.concatenate([page.right - page.left for page in marks])
    offsets = np.cumsum([0] + [len(page.left) for page in marks])
    looks = whole(np.concatenate([_descriptors(strip) for strips, _ in pages for strip in strips]) * STEPS)
    neighbours = nearest(looks, looks, min(NEIGHBOURS + 1, len(looks)))[0][:, 1:]
    prior = np.bincount(np.concatenate(texts), minlength=len(signs)) + 0.5
    prior /= prior.sum()
    widths = np.full(len(signs), np.median(sizes))
    for untyped in np.linspace(*_UNTYPED, ROUNDS):
        aligned = [
            align(page, text, typed.before, widths, untyped) for page, text, (_, typed) in zip(marks, texts, pages)
        ]
        taken = np.full(len(sizes), len(signs))
        for steps, text, offset in zip(aligned, texts, offsets):
            single = steps[(steps[:, 1] == 1) & (steps[:, 3] == 1)]
            taken[single[:, 0] + offset] = text[single[:, 2]]
        for sign in np.unique(taken[taken < len(signs)]):
            widths[sign] = np.median([*sizes[taken == sign], np.median(sizes)])
        votes = np.zeros((len(sizes), len(signs) + 1))
        np.add.at(votes, (np.arange(len(sizes))[:, None], taken[neighbours]), 1)
        chances = (votes[:, :-1] + (2 + 0.25 * votes[:, -1:]) * prior) / (neighbours.shape[1] + 2)
        for page, costs in zip(marks, np.split(-np.log(chances / prior), offsets[1:-1])):
            page.costs = np.maximum(costs, -3)
    spellings = [
        spelling
        for (strips, typed), page, steps, text in zip(pages, marks, aligned, texts)
        for spelling in spell(strips, page, steps, text, typed.before, widths)
    ]
    return spellings, widths


def _glyph_marks(strips: list[Strip], gaps: Mapping[int, np.ndarray], signs: int) -> Marks:
    """Each glyph as a mark."""
    line = np.repeat(np.arange(len(strips)), [len(strip.boxes) for strip in strips])
    left, _, right, _ = np.concatenate([strip.boxes for strip in strips]).T
    spaced = ((1 + np.tanh(np.concatenate([gaps[id(strip.line)] for strip in strips]) / 2)) / 2).clip(0.02, 0.92)
    return Marks(line, left.copy(), right.copy(), spaced, np.zeros((len(left), signs)))


def _descriptors(strip: Strip) -> np.ndarray:
    up = strip.edges.astype(np.float64) * (1, -1, 1, -1)  # a strip's y runs down
    shapes = [up[start:end] for start, end in zip(strip.starts, strip.starts[1:])]
    return describe_edges(shapes, [X_HEIGHT] * len(shapes))[0]
