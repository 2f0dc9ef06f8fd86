"""Staves of music: four to six thin lines at even steps, found by looking down a few columns of pixels.

No component is used, so it does not matter whether the notes join the lines, or the type breaks them.
"""

import math

import numpy as np

from docenc.document.model import Page
from docenc.geometry.boxes import clusters, grown, heights, widths

COLUMNS = 64  # that are looked down
FEWEST_LINES = 4  # as in plainsong
MOST_LINES = 6  # as in tablature. Hatching has more.
LEAST_STEP = 6  # pixels from line to line
WIDEST_STEP = 1.6  # letter heights: a ruled table has room for its text
THIN = 0.4  # of the step: the thickest line
EVEN = 0.2  # of the step: how much the steps may differ
PROBES = np.linspace(-5, 5, 21)  # steps along the lines at which they must go on
SLOPES = np.arange(-3, 4) / 100  # that are tried, beside the page's own
UNBROKEN = 0.9  # the share of the probes that find a line
CLEAR = 0.4  # the share of the probes between the lines that may find ink
SHORTEST = 20  # steps: the least length of a stave
CONFIRMED = 0.3  # the share of a stave's columns in which it is seen; notes hide it in the others


def find_staves(ink: np.ndarray, page: Page, size: float) -> np.ndarray:
    """The upright boxes of the staves. `size` is the height of the page's letters."""
    turns = math.floor(page.angle / 90 + 0.5)
    ink, skew = np.rot90(ink, turns), math.radians(page.angle - 90 * turns)
    stride = max(ink.shape[1] // COLUMNS, 1)
    x, top, step, lines = _ladders(ink, stride, size)
    runs_on = [_runs_on(ink, *ladder, math.tan(skew)) for ladder in zip(x, top, step, lines)]
    x, top, step, lines = (values[runs_on] for values in (x, top, step, lines))
    if not len(x):
        return np.zeros((0, 4))
    place = (x + 1j * top - complex(*ink.shape[::-1]) / 2) * np.exp(-1j * skew) + complex(*page.upright_size) / 2
    seen = np.column_stack([place.real, place.imag, place.real, place.imag + step * (lines - 1)])
    reach = stride / CONFIRMED
    stave, staves = clusters(grown(seen, reach, 0), 0)
    staves = grown(staves, -reach, 0)
    long = widths(staves) > SHORTEST * heights(staves) / FEWEST_LINES
    return grown(staves, stride / 2, 0)[long & (np.bincount(stave) * stride > CONFIRMED * widths(staves))]


def _ladders(ink: np.ndarray, stride: int, size: float) -> tuple[np.ndarray, ...]:
    """Thin marks at even steps down a column: its x, and their first y, their step and their number."""
    columns = np.pad(ink[:, stride // 2 :: stride].T, ((0, 0), (1, 1)))
    column, edges = np.nonzero(columns[:, 1:] != columns[:, :-1])
    column, y, thickness = column[::2], (edges[::2] + edges[1::2] - 1) / 2, edges[1::2] - edges[::2]
    step = np.diff(y)
    rung = (np.diff(column) == 0) & (step >= LEAST_STEP) & (step < WIDEST_STEP * size)
    rung &= np.maximum(thickness[:-1], thickness[1:]) < THIN * step
    even = rung[:-1] & rung[1:] & (abs(np.diff(step)) < EVEN * step[1:])
    changes = np.flatnonzero(np.diff(even, prepend=False, append=False))
    first, lines = changes[::2], changes[1::2] - changes[::2] + 2
    first, lines = (values[(lines >= FEWEST_LINES) & (lines <= MOST_LINES)] for values in (first, lines))
    return column[first] * stride + stride // 2, y[first], (y[first + lines - 1] - y[first]) / (lines - 1), lines


def _runs_on(ink: np.ndarray, x: int, top: float, step: float, lines: int, slope: float) -> bool:
    """Whether these marks are lines that go on to both sides, with paper between them."""
    along = PROBES * step
    y = top + step * np.arange(2 * lines - 1)[:, None] / 2 + (slope + SLOPES)[:, None, None] * along
    rows = np.rint(y[..., None] + [-1, 0, 1]).astype(int).clip(0, len(ink) - 1)
    inked = ink[rows, (x + along).astype(int).clip(0, ink.shape[1] - 1)[:, None]].any(-1)
    return bool(((inked[:, ::2].mean((1, 2)) > UNBROKEN) & (inked[:, 1::2].mean((1, 2)) < CLEAR)).any())
