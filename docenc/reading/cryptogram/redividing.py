"""Other ways to divide the ink: slices of glyphs that may be touching letters, unions of what may be a broken one."""

from collections.abc import Callable

import numpy as np

from docenc.reading.cryptogram.excerpt import Excerpt
from docenc.reading.cryptogram.lattice import SLICE, UNION, ArcShapes, Slice, slices_of
from docenc.shapes.descriptor import Image

Fit = Callable[[ArcShapes], np.ndarray]
"""From 0 to 1, how much each shape resembles some sign."""

_UNLIKE = 0.004
"""A slice or union that fits worse than this is not worth an arc."""
_WIDEST_UNION = 2.6
"""In x-heights."""
_WIDEST_BREAK = 0.35
"""In x-heights, between two pieces of a letter."""
_MOST_PIECES = 5
_NARROW = 0.75
"""In x-heights: a glyph narrower than this may be a piece, however well it reads as i, l or r."""


def find_slices(
    excerpt: Excerpt, wholes: ArcShapes, doubtful: np.ndarray, fit: Fit
) -> tuple[dict[int, list[Slice]], ArcShapes]:
    """The slices of each doubtful shape, and their own shapes, which are numbered from `len(wholes)`."""
    top, bottom, width = wholes.boxes.T
    wide = np.flatnonzero(doubtful & (width > 0.7) & (width < 9) & (top - bottom > 0.6) & (top - bottom < 2.8))
    parts = [(shape, *part) for shape in wide for part in slices_of(excerpt.images[shape], excerpt.backwards)]
    shapes = ArcShapes.of([image for *_, image in parts], SLICE)
    keep = np.array([stop == start + 1 for _, start, stop, _ in parts], bool) | (fit(shapes) > _UNLIKE)
    slices: dict[int, list[Slice]] = {}
    for number, index in enumerate(np.flatnonzero(keep), len(wholes)):
        shape, start, stop, _ = parts[index]
        slices.setdefault(int(shape), []).append((start, stop, number))
    return slices, shapes[keep]


def find_unions(excerpt: Excerpt, wholes: ArcShapes, suspect: np.ndarray, fit: Fit) -> tuple[np.ndarray, ArcShapes]:
    """Rows of first glyph, next glyph and shape, for runs of close glyphs that are `suspect`; and the shapes."""
    width = wholes.boxes[excerpt.shape, 2]
    close = ~excerpt.starts_line & (excerpt.gaps < _WIDEST_BREAK)
    piece = suspect | (width < _NARROW)
    starts = np.arange(len(width))
    span, suspects, pieces = width.copy(), suspect.astype(int), piece.astype(int)
    step = 0.1 * np.median(excerpt.sizes)
    rows, images = [], list[Image]()
    numbers: dict[tuple[int, ...], int] = {}
    for length in range(2, _MOST_PIECES + 1):
        starts = starts[close[starts + length - 1]]
        last = starts + length - 1
        span[starts] += excerpt.gaps[last] + width[last]
        suspects[starts] += suspect[last]
        pieces[starts] += piece[last]
        starts = starts[span[starts] < _WIDEST_UNION]
        for start in starts[(suspects[starts] >= length - 1) & (pieces[starts] >= length - 1)].tolist():
            stop = start + length
            key = (*excerpt.shape[start:stop].tolist(), round((excerpt.x[stop - 1] - excerpt.x[start]) / step))
            if key not in numbers:
                numbers[key] = len(images)
                images.append(excerpt.union(start, stop))
            rows.append((start, stop, numbers[key]))
    shapes = ArcShapes.of(images, UNION)
    keep = fit(shapes) > _UNLIKE
    unions = np.array(rows, int).reshape(-1, 3)
    unions = unions[keep[unions[:, 2]]]
    unions[:, 2] = (np.cumsum(keep) - 1)[unions[:, 2]]
    return unions, shapes[keep]
