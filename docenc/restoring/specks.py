"""Dirt outside the lines, in `noise` blocks and figures, and the count of that which goes with a replaced letter."""

from dataclasses import replace

import cv2
import numpy as np

from docenc.document.model import Book, Figure, Glyph, Page
from docenc.document.pictures import bilevel_figure, open_figure
from docenc.shapes.dust import contour_areas

_SPECK = 0.5
"""In x-heights. Anything larger that the layout took for noise may be text after all, and stays."""
_ALONE = 0.3
"""In x-heights: marks that are nearer to each other are measured as one, as the pieces of a letter would be."""
_DUST = 0.02
"""In square x-heights: a smaller contour in a letter is dust. The dot of an i has about 0.05."""


def _kept(page: Page) -> list[Figure]:
    return [figure for figure in page.figures if figure.role == "as-printed"]


def is_speck(book: Book, page: Page, glyph: Glyph) -> bool:
    """Whether a glyph of a `noise` block may go. In a region that is kept as printed, a dot may mean something."""
    left, bottom, right, top = book.prototypes[glyph.prototype].outline.bounds
    x, y = page.scan_box(book.box([glyph]))[:2]
    kept = any(0 <= x - f.x < f.width and 0 <= y - f.y < f.height for f in _kept(page))
    return not kept and max(right - left, top - bottom) < _SPECK * book.metrics.x_height


def without_specks(book: Book, page: Page, figure: Figure) -> tuple[Figure | None, int]:
    """A figure of noise without its specks, or None if that was all; and their number. Any other stays as it is."""
    if figure.role != "noise" or (picture := open_figure(figure)).mode != "1":
        return replace(figure), 0
    ink, x_height = ~np.asarray(picture), book.metrics.x_height / book.metrics.units_per_pixel
    reach = max(1, round(_ALONE * x_height))
    _, marks, stats, _ = cv2.connectedComponentsWithStats(
        cv2.dilate(ink.view(np.uint8), np.ones((reach, reach), np.uint8))
    )
    small = stats[:, 2:4].max(axis=1) - reach + 1 < _SPECK * x_height
    for kept in _kept(page):
        x, y = stats[:, 0] + figure.x - kept.x, stats[:, 1] + figure.y - kept.y
        small &= (x < 0) | (x >= kept.width) | (y < 0) | (y >= kept.height)
    small[0] = False
    if not small.any():
        return replace(figure), 0
    ink &= ~small[marks]
    return bilevel_figure(ink, figure.x, figure.y, "noise") if ink.any() else None, int(small.sum())


def dust_in(edges: np.ndarray, x_height: float) -> int:
    """The number of specks among the contours of a flattened outline."""
    areas = contour_areas(edges)[1]
    return int(np.count_nonzero((areas * areas.sum() > 0) & (abs(areas) < _DUST * x_height**2)))
