"""Put outlines on the baseline as prototypes, and set the pages' lines with them."""

import math
import re

import numpy as np

from docenc.alphabet.building import Shapes
from docenc.document.model import Book, Glyph, Prototype
from docenc.font.levelling import SLACK, levelled
from docenc.font.tracing import UNITS
from docenc.shapes.glyphs import Glyphs

RAISED = 0.33
"""In type sizes: the same shape this much higher is another character, as an apostrophe is no comma."""


def set_pages(book: Book, glyphs: Glyphs, shapes: Shapes, size: float) -> dict[int, float]:
    """Fill in `book.prototypes`, commonest first, and give each line of `book.pages` its glyphs as one word.

    Returns how far to the right of its whole pixel each glyph belongs, by its `id`.
    """
    rise = glyphs.baseline - shapes.origin[:, 1]
    label, outline_of, height = _by_height(shapes.label, rise, glyphs.text, size)
    counts = np.bincount(label, minlength=len(outline_of))
    _, first_use = np.unique(label, return_index=True)
    order = np.lexsort((first_use, -counts))
    label, outline_of, height, counts = np.argsort(order)[label], outline_of[order], height[order], counts[order]

    bounds = np.array([shapes.outlines[index].bounds for index in outline_of]).reshape(-1, 4)
    shift = np.stack([-bounds[:, 0], (height * UNITS).round()], axis=1).astype(int)
    exact = shapes.origin + shift[label] * (-1 / UNITS, 1 / UNITS)
    single = counts[label] == 1
    x, y = (
        np.floor(exact[:, 0] + 0.5).astype(int),
        levelled(exact[:, 1].copy(), glyphs.line.astype(int), SLACK * (1 + single)),
    )
    own = (shapes.origin[single] - np.stack([x, y], axis=1)[single]) * (UNITS, -UNITS)
    shift[label[single]] = 2 * (own / 2).round()  # a shape used once takes up the rounding itself, to half a pixel

    for index, (source, (dx, dy)) in enumerate(zip(outline_of.tolist(), shift.tolist())):
        outline = shapes.outlines[source].moved(dx, dy)
        book.prototypes.append(Prototype(outline, UNITS * max(1, round(outline.bounds[2] / UNITS)), index))
    book.metrics.units_per_pixel = UNITS
    placed = _fill_lines(book, glyphs, label, x, y)
    return dict(zip(map(id, placed), (shapes.origin[:, 0] - shift[label, 0] / UNITS - x).tolist()))


def put_in_order(book: Book) -> None:
    """Sort equally common prototypes by grid, letter and advance: like next to like, they compress better."""
    counts, shapes = book.counts(noise=True), book.prototypes

    def place(index: int) -> tuple[int, int, int, int, str]:
        shape = shapes[index]
        grid = _grid_of(shape.outline.path) if counts[index] == 1 else 0
        return -counts[index], grid, shape.group, shape.advance, shape.outline.path

    order = sorted(range(len(shapes)), key=place)
    numbers, leaders = np.argsort(order).tolist(), dict[int, int]()
    book.prototypes = [shapes[index] for index in order]
    for number, shape in enumerate(book.prototypes):
        shape.group = leaders.setdefault(shape.group, number)
    for glyph in book.glyphs(noise=True):
        glyph.prototype = numbers[glyph.prototype]


def _grid_of(path: str) -> int:
    """The greatest common divisor of the steps in an outline's longest contour."""
    steps = max(path.split("z"), key=len).partition("q")[2]
    return math.gcd(*map(int, re.findall(r"\d+", steps)))


def _by_height(
    label: np.ndarray, rise: np.ndarray, text: np.ndarray, size: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Split each outline's glyphs by their height above the baseline: new labels, and each one's outline and height."""
    result, outlines, heights = np.zeros(len(label), int), [np.zeros(0, int)], [np.zeros(0)]
    waiting, made = np.lexsort((rise, ~text, label)), 0
    while len(waiting):
        used, starts, inverse = np.unique(label[waiting], return_index=True, return_inverse=True)
        voters = np.bincount(inverse, text[waiting]).astype(int)  # a speck has no baseline
        median = rise[waiting[starts + voters // 2]]
        near = (np.abs(rise[waiting] - median[inverse]) <= RAISED * size) | ~text[waiting]
        result[waiting[near]] = made + inverse[near]
        outlines.append(used)
        heights.append(median)
        waiting, made = waiting[~near], made + len(used)
    return result, np.concatenate(outlines), np.concatenate(heights)


def _fill_lines(book: Book, glyphs: Glyphs, label: np.ndarray, x: np.ndarray, y: np.ndarray) -> list[Glyph]:
    names = {value: f"#{value:06x}" if value else None for value in np.unique(glyphs.colour).tolist()}
    placed = list(map(Glyph, label.tolist(), x.tolist(), y.tolist(), map(names.get, glyphs.colour.tolist())))
    lines = [line for page in book.pages for line in page.lines(noise=True)]
    ends = np.searchsorted(glyphs.line, np.arange(len(lines) + 1)).tolist()
    for line, start, end in zip(lines, ends, ends[1:]):
        line.words = [placed[start:end]] if end > start else []
    return placed
