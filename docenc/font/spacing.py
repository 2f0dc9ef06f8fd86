"""Side bearings, advances and the font's measures, fitted to where the book's glyphs stand.

Inside a word, the step from one glyph's ink to the next one's is the first's right bearing and the second's left.
With those fitted, most glyphs stand just where the font would put them, so the document has little to correct and
typed text is spaced as the printer spaced it.
"""

import numpy as np

from docenc.document.model import Book, Metrics
from docenc.font.levelling import SLACK, levelled
from docenc.geometry.boxes import quantiles
from docenc.layout.arrays import Setting

ROUNDS = 5
OWN_BEARINGS = 3  # a prototype seen beside so many others has bearings half its own and half its group's
_OWN_STEP = 3  # pixels by which the advance of a prototype used once may differ from the fitted one
ASCENT_SHARE = 0.72  # of the em, in most book faces: the ascenders
BODY_SHARE = 0.92  # and those with the descenders


def fit_spacing(book: Book, fractions: dict[int, float] | None = None) -> None:
    """Set every prototype's bearings and advance, and the book's metrics, in place.

    No ink moves unless `fractions` are given, as `set_pages` returns them. Glyphs are then rounded to whole pixels
    anew, the way that needs the fewest corrections.
    """
    unit, count = book.metrics.units_per_pixel, len(book.prototypes)
    mirrored = book.direction == "rtl"
    setting = Setting.of(book, mirrored)
    if not setting.lines:
        return
    lengths = [len(word) for line in setting.lines for word in line.words[:: -1 if mirrored else 1]]
    begins = np.zeros(len(setting.glyphs), bool)
    begins[np.cumsum(lengths) - lengths] = True
    inner = np.flatnonzero(~begins)
    first, second = setting.prototype[inner - 1], setting.prototype[inner]
    bounds = np.array([prototype.outline.bounds for prototype in book.prototypes]) / unit
    groups = np.array([prototype.group for prototype in book.prototypes])
    left, right = _bearings(setting.ink[inner, 0] - setting.ink[inner - 1, 2], first, second, groups)

    # Origins and advances are whole pixels. The commonest step is predicted exactly if the advance is its median.
    shift = np.round(left - bounds[:, 0]).astype(np.int64)
    x = setting.x - shift[setting.prototype]
    usual = quantiles(x[inner] - x[inner - 1], first, count)
    advance = np.where(
        np.bincount(first, minlength=count) > OWN_BEARINGS, usual, np.round(shift + bounds[:, 2] + right)
    )
    advance = np.maximum(advance, 1).astype(np.int64)
    spaced = np.flatnonzero(begins[1:] & (setting.line[1:] == setting.line[:-1]))
    gaps = x[spaced + 1] - x[spaced] - advance[setting.prototype[spaced]]
    book.metrics = _metrics(setting, gaps, unit)
    if fractions:
        spaces = np.zeros(len(x), np.int64)
        spaces[spaced] = quantiles(gaps, setting.line[spaced], len(setting.lines))[setting.line[spaced]]
        exact = x + np.array([fractions[id(glyph)] for glyph in setting.glyphs])
        for glyph, place in zip(
            setting.glyphs, _rounded(setting, exact, begins, spaces, advance) + shift[setting.prototype]
        ):
            glyph.x = int(place)
    shifts = shift.tolist()
    for prototype, pixels, width in zip(book.prototypes, shifts, advance.tolist()):
        prototype.outline, prototype.advance = prototype.outline.moved(pixels * unit, 0), width * unit
    for glyph in book.glyphs(noise=True):
        glyph.x -= shifts[glyph.prototype]


def _rounded(
    setting: Setting, exact: np.ndarray, begins: np.ndarray, spaces: np.ndarray, advance: np.ndarray
) -> np.ndarray:
    """The glyphs' origins. A prototype used once has its `advance` changed to lead to the next glyph of its word."""
    prototype = setting.prototype
    single = np.bincount(prototype)[prototype] == 1
    steps = advance[prototype] + spaces
    free = np.append(single[:-1] & ~begins[1:] & (abs(np.diff(exact) - steps[:-1]) < _OWN_STEP), False)
    free &= steps > _OWN_STEP + 2
    expected, run = np.cumsum(steps) - steps, setting.line + np.cumsum(free) - free
    x = expected + levelled(exact - expected, run, np.where(single, 0.5, SLACK))
    advance[prototype[free]] = np.diff(x)[free[:-1]]
    return x


def _bearings(gaps: np.ndarray, first: np.ndarray, second: np.ndarray, groups: np.ndarray) -> list[np.ndarray]:
    """Each prototype's left and right bearing, from the gaps between pairs of them."""
    count = len(groups)
    half = float(np.median(gaps)) / 2 if len(gaps) else 1.0
    sides = [np.full(count, half), np.full(count, half)]
    for _ in range(ROUNDS):
        for side, own, other in ((0, second, first), (1, first, second)):
            wanted = gaps - sides[1 - side][other]
            weight = 1 / (
                1 + ((wanted - sides[side][own]) / (2 + abs(half))) ** 2
            )  # kerned and misset pairs count less
            total, seen = np.bincount(own, weight * wanted, count), np.bincount(own, weight, count)
            of_group = ((np.bincount(groups, total) + half) / (np.bincount(groups, seen) + 1))[groups]
            sides[side] = (total + OWN_BEARINGS * of_group) / (seen + OWN_BEARINGS)
    return sides


def _metrics(setting: Setting, spaces: np.ndarray, unit: int) -> Metrics:
    """The measures of the commonest size of type."""
    sizes = setting.size[setting.line]
    x_height = float(np.quantile(sizes, 0.5, method="nearest"))
    body = setting.ink[abs(sizes - x_height) <= 0.12 * x_height]
    ascent, descent = max(float(np.quantile(-body[:, 1], 0.97)), x_height), max(float(np.quantile(body[:, 3], 0.98)), 0)
    em = max(ascent / ASCENT_SHARE, (ascent + descent) / BODY_SHARE)
    space = float(np.clip(np.quantile(spaces, 0.4), em / 8, em / 2)) if len(spaces) else em / 4
    descent = max(descent, 0.2 * em)
    x_height, ascent, descent = (round(value * unit) for value in (x_height, ascent, descent))
    em = min(max(round(em * unit), 16), 16384)  # as OpenType requires
    return Metrics(unit, em, x_height, ascent, descent, max(1, round(space)) * unit)
