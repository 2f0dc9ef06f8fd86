"""A first alignment, from nothing: word lengths place the text, and then like glyphs learn to agree on their signs."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from docenc.geometry.nearest import STEPS, nearest, whole
from docenc.labelling.pairing import usual_widths
from docenc.language.parts import syllables
from docenc.letters.strips import X_HEIGHT, Strip
from docenc.reading.recogniser.alignment import Marks, align
from docenc.reading.recogniser.forcing import stacked
from docenc.reading.recogniser.placed import SpeltLine, spell
from docenc.reading.recogniser.typed import HYPHEN, JOINED, Charset, Typed
from docenc.shapes.descriptor import describe_edges

ROUNDS = 6
NEIGHBOURS = 16
_MARK_WIDTH = 0.3
"""Of a letter's: a first guess at punctuation."""
_UNTYPED = 1.2, 0.4
"""The cost for each glyph of passing over a line, in the first round and in the last. At first nothing fits well."""


def seed(
    pages: list[tuple[list[Strip], Typed]], signs: Charset, gaps: Mapping[int, np.ndarray]
) -> tuple[list[SpeltLine], np.ndarray]:
    """The typed letters of the pages' lines, and each sign's usual width. `gaps` is as `Reader.gaps`."""
    grouped = [_in_syllables(typed) for _, typed in pages]
    used = dict.fromkeys(syllable for row, _ in grouped for syllable in row)
    stacks = {"".join(parts): parts for parts in used if len(parts) > 1}
    whole_signs = Charset([*signs.texts[HYPHEN + 1 :], *stacks])
    texts = [Typed(list(map("".join, row)), before) for row, before in grouped]
    lines, widths = _place([(strips, text) for (strips, _), text in zip(pages, texts)], whole_signs, signs, gaps)
    if not stacks:
        return lines, widths
    parts = {whole_signs.numbers[text]: [signs.numbers[part] for part in stack] for text, stack in stacks.items()}
    for line in lines:
        line.letters = [part for a in line.letters for part in stacked(a, parts.get(a.sign, [a.sign]), signs)]
    return lines, usual_widths(lines, widths[: len(signs)])


def _in_syllables(typed: Typed) -> tuple[list[tuple[str, ...]], np.ndarray]:
    """The parts of each syllable, and what stands before it. A glyph is far more often a syllable than a part."""
    words = np.flatnonzero(typed.before != JOINED)
    counts = [count for start, end in pairwise(words) for count, _ in syllables(typed.signs[start:end])]
    starts = np.cumsum([0, *counts])
    return [tuple(typed.signs[start:end]) for start, end in pairwise(starts)], typed.before[starts]


def _place(
    pages: list[tuple[list[Strip], Typed]], signs: Charset, parts: Charset, gaps: Mapping[int, np.ndarray]
) -> tuple[list[SpeltLine], np.ndarray]:
    """Viterbi training, in which a glyph's nearest neighbours vote on its sign."""
    numbers = signs.numbers | parts.numbers
    texts = [np.array([numbers[sign] for sign in typed.signs]) for _, typed in pages]
    marks = [_glyph_marks(strips, gaps, len(signs)) for strips, _ in pages]
    sizes = np.concatenate([page.right - page.left for page in marks])
    offsets = np.cumsum([0] + [len(page.left) for page in marks])
    looks = whole(np.concatenate([_descriptors(strip) for strips, _ in pages for strip in strips]) * STEPS)
    neighbours = nearest(looks, looks, min(NEIGHBOURS + 1, len(looks)))[0][:, 1:]
    prior = np.bincount(np.concatenate(texts), minlength=len(signs)) + 0.5
    prior /= prior.sum()
    widths = np.full(len(signs), np.median(sizes))
    if parts.has_parts:  # a glyph may be several letters, so the text's length is the better guide
        widths = np.array([1.0 if text[0].isalnum() or len(text) > 1 else _MARK_WIDTH for text in signs.texts])
        widths *= min(sizes.sum() / widths[np.concatenate(texts)].sum(), np.quantile(sizes, 0.75))
    guessed = widths.copy()
    for untyped in np.linspace(*_UNTYPED, ROUNDS):
        aligned = [
            align(page, text, typed.before, widths, untyped) for page, text, (_, typed) in zip(marks, texts, pages)
        ]
        taken = np.full(len(sizes), len(signs))
        for steps, text, offset in zip(aligned, texts, offsets):
            single = steps[(steps[:, 1] == 1) & (steps[:, 3] == 1)]
            taken[single[:, 0] + offset] = text[single[:, 2]]
        for sign in np.unique(taken[taken < len(signs)]):
            widths[sign] = np.median([*sizes[taken == sign], guessed[sign]])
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
