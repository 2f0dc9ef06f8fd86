"""Put outlines on the baseline as prototypes, and set the pages' lines with them."""

import numpy as np

from docenc.alphabet.glyphs import Glyphs
from docenc.document.model import Book, Glyph, Prototype
from docenc.font.building import Shapes
from docenc.font.tracing import UNITS

_RAISED = 0.33  # in type sizes: the same shape this much higher is another character, as an apostrophe is no comma
_LEVEL = 0.8  # pixels by which a glyph may be off its place so that it stays level with the one before


def set_pages(book: Book, glyphs: Glyphs, shapes: Shapes, size: float) -> np.ndarray:
    """Fill in `book.prototypes`, commonest first, and give each line of `book.pages` its glyphs as one word.

    Returns the outline that each prototype was made from.
    """
    rise = glyphs.baseline - shapes.origin[:, 1]
    label, outline_of, height = _by_height(shapes.label, rise, glyphs.text, size)
    counts = np.bincount(label, minlength=len(outline_of))
    _, first_use = np.unique(label, return_index=True)
    order = np.lexsort((first_use, -counts))
    label, outline_of, height, counts = np.argsort(order)[label], outline_of[order], height[order], counts[order]

    bounds = np.array([shapes.outlines[index].bounds for index in outline_of]).reshape(-1, 4)
    shift = np.stack([-bounds[:, 0], (height * UNITS).round()], axis=1).astype(int)
    x = np.floor(shapes.origin[:, 0] - shift[label, 0] / UNITS + 0.5).astype(int)
    single = counts[label] == 1
    y = _levelled(shapes.origin[:, 1] + shift[label, 1] / UNITS, glyphs.line, single)
    exact = (shapes.origin[single] - np.stack([x, y], axis=1)[single]) * (UNITS, -UNITS)
    shift[label[single]] = exact.round()  # a shape used once takes up the rounding itself

    leaders: dict[int, list[int]] = {}
    for index, (source, (dx, dy)) in enumerate(zip(outline_of.tolist(), shift.tolist())):
        outline = shapes.outlines[source].moved(dx, dy)
        kin = leaders.setdefault(shapes.group[source], [])
        group = next((other for other in kin if abs(height[other] - height[index]) < _RAISED * size), index)
        kin += [index] * (group == index)
        book.prototypes.append(Prototype(outline, UNITS * max(1, round(outline.bounds[2] / UNITS)), group))
    book.metrics.units_per_pixel = UNITS
    _fill_lines(book, glyphs, label, x, y)
    return outline_of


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
        near = (np.abs(rise[waiting] - median[inverse]) <= _RAISED * size) | ~text[waiting]
        result[waiting[near]] = made + inverse[near]
        outlines.append(used)
        heights.append(median)
        waiting, made = waiting[~near], made + len(used)
    return result, np.concatenate(outlines), np.concatenate(heights)


def _levelled(exact: np.ndarray, line: np.ndarray, single: np.ndarray) -> np.ndarray:
    """Whole-pixel baselines that change as seldom as `_LEVEL` allows, since each change costs bytes."""
    result: list[int] = []
    run, low, high, current = 0, 0.0, 0.0, -1
    for y, number, free in zip(exact.tolist(), line.tolist(), single.tolist()):
        slack = 2 * _LEVEL if free else _LEVEL
        bottom, top = -((slack - y) // 1), (y + slack) // 1
        if number != current or bottom > high or top < low:
            result += [int(low + high) // 2] * run
            run, low, high, current = 0, bottom, top, number
        run, low, high = run + 1, max(low, bottom), min(high, top)
    return np.array(result + [int(low + high) // 2] * run, int)


def _fill_lines(book: Book, glyphs: Glyphs, label: np.ndarray, x: np.ndarray, y: np.ndarray) -> None:
    names = {value: f"#{value:06x}" if value else None for value in np.unique(glyphs.colour).tolist()}
    placed = list(map(Glyph, label.tolist(), x.tolist(), y.tolist(), map(names.get, glyphs.colour.tolist())))
    lines = [line for page in book.pages for line in page.lines(noise=True)]
    ends = np.searchsorted(glyphs.line, np.arange(len(lines) + 1)).tolist()
    for line, start, end in zip(lines, ends, ends[1:]):
        line.words = [placed[start:end]] if end > start else []
