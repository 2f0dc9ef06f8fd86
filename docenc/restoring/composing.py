"""Set letters that ran together anew, each from its own master."""

from collections import Counter
from itertools import product

import numpy as np
import regex

from docenc.document.model import Book
from docenc.restoring.impressions import Impressions, measure
from docenc.restoring.joins import JOINED
from docenc.restoring.masters import Masters, distances, other_style, same_size
from docenc.shapes.descriptor import bounds_of
from docenc.shapes.dust import contour_areas

_LONGEST = 4
"""Letters in one impression."""
_FACES = 3
"""Masters of each letter that are tried."""
_BLOTTED = 1.35
"""An impression with so many times the ink of its letters is a blot, which may hide any."""
_GAPS = -0.3, 0.2
"""In x-heights: how far the boxes of touching letters may overlap, and how far apart they may stand."""


def runs(impressions: Impressions) -> dict[int, list[str]]:
    """The impressions that are surely read as several letters. One that is mostly printed as one is a ligature."""
    whole, spelt = Counter[object](), Counter[object]()
    for word in impressions.words:
        texts = [impressions.rows[printed.impression].letter for printed in word]
        whole.update(texts)
        spelt.update(f"{first}{second}" for first, second in zip(texts, texts[1:]))
    found = {}
    for index, row in enumerate(impressions.rows):
        signs = (
            regex.findall(r"\X", str(row.letter))
            if row.sure and not row.doubted and not JOINED.search(str(row.letter))
            else []
        )
        if 2 < len(signs) <= _LONGEST or len(signs) == 2 and whole[row.letter] <= spelt[row.letter]:
            found[index] = signs
    return found


def compose(
    book: Book, masters: Masters, shapes: dict[int, np.ndarray], impressions: Impressions, index: int, signs: list[str]
) -> tuple[float, list[tuple[int, float]]]:
    """The row of masters that looks most like an impression: its distance, and each one's origin in font units.

    `shapes` are the masters' flattened outlines.
    """
    left, _, right, _ = bounds_of(impressions.edges[index])
    x_height, turned = max(book.metrics.x_height, 1), -1 if book.direction == "rtl" else 1
    foreign = other_style(impressions.styles[[index]], masters.styles)[0]
    choices = [
        [n for n in shapes if masters.letters[n] == sign and not foreign[n]][:_FACES] for sign in signs[::turned]
    ]
    rows, drawn = [], []
    for row in product(*choices):
        bounds = np.array([bounds_of(shapes[master]) for master in row])
        widths = bounds[:, 2] - bounds[:, 0]
        gap = (right - left - widths.sum()) / (len(row) - 1)
        if _GAPS[0] <= gap / x_height <= _GAPS[1]:
            origins = left + np.cumsum(widths + gap) - widths - gap - bounds[:, 0]
            rows.append(list(zip(row, origins.tolist()))[::turned])
            drawn.append(np.concatenate([shapes[master] + (x, 0) * 2 for master, x in rows[-1]]))
    if not rows:
        return np.inf, []
    vectors, extents = measure(book, drawn)
    far = distances(vectors, impressions.vectors[[index]])[:, 0]
    far[~same_size(extents, impressions.extents[[index]])[:, 0]] = np.inf
    ink = np.array([abs(contour_areas(edges)[1].sum()) for edges in (impressions.edges[index], *drawn)])
    far[ink[0] > _BLOTTED * ink[1:]] = np.inf
    return float(far.min()), rows[int(far.argmin())]
