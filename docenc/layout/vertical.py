"""Pages of square characters in columns, as Chinese and Japanese are printed.

A character is several pieces of ink, and may touch the next or a rule. So the page is not taken apart by components:
its columns are found by projection, and each is cut into cells of nearly one length by dynamic programming. A note in
two rows of narrow characters is read down the right row and then down the left, within its column.

All is done in the upright frame, in which a column is a level line and its right side is up.
"""

from dataclasses import dataclass
from itertools import groupby, pairwise

import cv2
import numpy as np

from docenc.document.model import Block, Line, Page
from docenc.document.pictures import bilevel_figure
from docenc.geometry.boxes import group_boxes
from docenc.layout.cutouts import Cutouts, PageLayout
from docenc.layout.orientation import sharpest_angle
from docenc.scans import Scan

NOT_COLUMNS = "no columns of characters were found, so it is kept as printed"
SKEWS = np.arange(-3, 3.01, 0.1)  # degrees
FEWEST_CELLS = 12
SMALLEST_CELL = 14  # pixels
PERIODIC = 0.12  # the least autocorrelation of a profile at its period
SQUARE = 0.6  # the share of a page's cells that must be filled as a character fills them
STROKES = 7.5  # a character is at least so many strokes wide; a small letter on its side is less
FEWEST_CROSSINGS = 2.1  # strokes met on the way across a column; letters and figures on their side have fewer
TEXT = 0.6  # the share of the ink, rules aside, that must be in cells
LONG_RULE = 1 / 10  # of the page's length
CUTTING = 12  # the cost of a cut through ink that spans the column
UNEVEN = 14  # the cost of a cell's length, times the square of its relative error
OFF_CENTRE = 8  # and likewise of its ink's place in it
BLACK = 0.8  # the share of ink in a square that counts as black
CRUMB = 0.8  # the share of a piece that lies along a rule, if it is a part of that
CROSSING = 0.04  # of a cell's length: so much ink across a note's middle costs a nat
CHANGE = 1.0  # in nats, where a note begins or ends

# In column pitches:
RULE = 1.6  # no stroke is so long
THIN = 0.09  # what is left of a rule is thinner, and lies so near the middle between two columns
FISHTAIL = 0.3  # no character holds a black square of this side

# In widths of a character:
STEPS = (0.65, 1.45)  # the least and the greatest step from one character to the next
LENGTHS = (0.75, 1.3)  # of a cell, in steps
NARROW = 0.75  # an outermost column that is narrower is the fold of the leaf, or a folio
SPECK = 0.17
CHANNEL = 0.12  # the white between a note's two rows lies so near the column's middle
INNER = 0.44  # a character has ink so near it
NOTE = 1.03  # the two rows are wider together
NOTE_SPREAD = 0.05
ONE_ROW = 0.2  # a character so far off the middle is in a note's longer row


@dataclass(frozen=True, slots=True)
class _Columns:
    """The characters of a page."""

    cells: np.ndarray
    """The upright frame's pixels, each with its character's number from 1, or 0."""
    line: np.ndarray
    baseline: np.ndarray


def is_vertical(scan: Scan) -> bool:
    """Whether the page has columns of square characters. Lines of letters that lie on their side are not."""
    columns = _find(scan.ink, _page(scan), strict=True)
    return columns is not None and len(columns.line) >= 4 * FEWEST_CELLS


def lay_out_columns(scan: Scan) -> PageLayout:
    """The page's characters as glyphs, a line for each column. Its rules and all other ink stay as a picture."""
    page, (y, x) = _page(scan), np.nonzero(scan.ink)
    columns = _find(scan.ink, page, strict=False) or _Columns(np.zeros((1, 1), np.int32), np.zeros(0), np.zeros(0))
    size, flags = (page.width, page.height), cv2.INTER_NEAREST
    owner = cv2.warpAffine(columns.cells.astype(np.float32), _to_scan(page), size, flags=flags).astype(np.int32)
    owner *= scan.ink
    text = owner[y, x] > 0
    boxes = group_boxes(np.column_stack([x, y, x + 1, y + 1])[text], owner[y, x][text] - 1, len(columns.line))
    boxes = boxes.astype(np.int32).reshape(-1, 4)
    bitmaps = [(owner[t:b, l:r] == number).ravel() for number, (l, t, r, b) in enumerate(boxes, 1)]  # noqa: E741
    if len(boxes):
        page.items.append(Block("body", [Line() for _ in range(columns.line.max() + 1)]))
    if not text.all():
        x, y = x[~text], y[~text]
        rest = (scan.ink & (owner == 0))[y.min() : y.max() + 1, x.min() : x.max() + 1]
        page.items.append(bilevel_figure(rest, x.min(), y.min(), "frame" if len(boxes) else "as-printed"))
        page.warnings += (NOT_COLUMNS,) * (not len(boxes))
    cutouts = Cutouts(
        np.hstack([boxes[:, :2], boxes[:, 2:] - boxes[:, :2]]),
        np.concatenate([np.zeros(0, bool), *bitmaps]).astype(np.uint8),
        columns.line.astype(np.int32),
        columns.baseline.astype(np.float32),
        np.zeros(len(boxes), np.int32),
    )
    return PageLayout(page, cutouts)


def _page(scan: Scan) -> Page:
    height, width = scan.ink.shape
    y, x = np.nonzero(scan.ink[::3, ::3])
    angle = sharpest_angle(x, y, 90 + SKEWS, 1.5) if len(x) else 90
    return Page(width, height, scan.dpi, round(angle, 2), missing=scan.missing)


def _to_scan(page: Page) -> np.ndarray:
    """`Page.matrix` for OpenCV, which counts from the middle of a pixel."""
    turn, shift = np.reshape(page.matrix[:4], (2, 2)).T, np.array(page.matrix[4:])
    return np.column_stack([turn, shift + turn.sum(1) / 2 - 0.5])


def _find(scanned: np.ndarray, page: Page, strict: bool) -> _Columns | None:
    flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
    ink = cv2.warpAffine(scanned.astype(np.uint8), _to_scan(page), page.upright_size, flags=flags)
    pitch = _period([np.sqrt((ink & ~_rules(ink, LONG_RULE * ink.shape[1])).sum(1))], SMALLEST_CELL, len(ink) / 3)
    if not pitch:
        return None
    solid = cv2.blur(255 * ink, (round(FISHTAIL * pitch),) * 2).max(1) > 255 * BLACK
    ink = _without_rules(ink, pitch)
    bands, width = _bands(ink, pitch, solid)
    step = _period([ink[top:bottom].sum(0) for top, _, bottom in bands], STEPS[0] * width, STEPS[1] * width)
    if width < SMALLEST_CELL or (strict and not 0 < step < pitch):
        return None
    if strict and _crossings(ink, bands) < FEWEST_CROSSINGS:
        return None
    cells, line, baseline, square = np.zeros(ink.shape, np.int32), list[int](), list[float](), 0
    for top, middle, bottom in bands:
        band, number = ink[top:bottom], line[-1] + 1 if line else 0
        for left, upper, right, lower in _characters(band, middle - top, width, step or width):
            line.append(number)
            offset = (lower < len(band)) * -1 + (upper > 0)  # a note's row has a baseline of its own
            baseline.append(middle + width * (0.5 + 0.3 * offset))
            own = band[upper:lower, left:right]
            cells[top + upper : top + lower, left:right] = len(line) * own.astype(np.int32)
            square += min(cv2.boundingRect(own)[2:]) > width / 2
    stroke = 2 * ink.sum() / max(np.count_nonzero(np.diff(ink, axis=0)) + np.count_nonzero(np.diff(ink, axis=1)), 1)
    if square < SQUARE * len(line) or np.count_nonzero(cells) <= TEXT * ink.sum() or width < STROKES * stroke:
        return None
    spread = cv2.dilate(cells.astype(np.float32), np.ones((3, 3), np.uint8))  # turning rounds each pixel's place
    return _Columns(np.where(cells > 0, cells, spread), np.array(line), np.array(baseline))


def _crossings(ink: np.ndarray, bands: list[tuple[int, int, int]]) -> float:
    """How many strokes a line across a column meets, on average, where it meets any."""
    counts = np.concatenate([(np.diff(ink[top:bottom], axis=0, prepend=0) == 1).sum(0) for top, _, bottom in bands])
    return float(counts.sum() / max(np.count_nonzero(counts), 1))


def _rules(ink: np.ndarray, length: float) -> np.ndarray:
    """The straight lines of that length, either way. A cut line wavers, so it is thickened to be found."""
    length, rules = 2 * round(length / 2) + 1, np.zeros_like(ink)
    for thickening, line in (((3, 1), (1, length)), ((5, 7), (length, 1))):
        thick = cv2.dilate(ink, np.ones(thickening, np.uint8))
        rules |= cv2.morphologyEx(thick, cv2.MORPH_OPEN, np.ones(line, np.uint8), borderValue=0)
    return cv2.dilate(rules, np.ones((3, 3), np.uint8))


def _without_rules(ink: np.ndarray, pitch: int) -> np.ndarray:
    """Less the rules, and the crumbs along them."""
    rules = _rules(ink, RULE * pitch)
    ink = ink & ~rules
    _, pieces = cv2.connectedComponents(ink)
    beside = cv2.dilate(rules, np.ones((round(2 * THIN * pitch) | 1,) * 2, np.uint8))[ink > 0]
    crumbs = np.bincount(pieces[ink > 0], beside - CRUMB, 1) > 0
    return ink & ~crumbs[pieces]


def _period(profiles: list[np.ndarray], least: float, most: float) -> int:
    """The shortest strong peak of the profiles' autocorrelation within those bounds, or 0."""
    total = np.zeros(round(most) + 2)
    for profile in profiles:
        inked = np.trim_zeros(profile.astype(float))
        if len(inked) > 1:
            wave = inked - cv2.blur(inked[:, None], (1, round(most) | 1))[:, 0]
            own = np.correlate(wave, wave, "full")[len(wave) - 1 :][: len(total)]
            total[: len(own)] += own
    lags = np.arange(max(round(least), 1), len(total) - 1)
    peaks = lags[(total[lags] > total[lags - 1]) & (total[lags] >= total[lags + 1])]
    if not len(peaks) or total[peaks].max() <= PERIODIC * total[0]:
        return 0
    return int(peaks[total[peaks] > 0.5 * total[peaks].max()][0])


def _bands(ink: np.ndarray, pitch: int, solid: np.ndarray) -> tuple[list[tuple[int, int, int]], float]:
    """Each column's upper bound, middle and lower bound, and a character's width. Remnants of rules are wiped out.

    The fold of a leaf, with its black fishtail in the `solid` rows, and a folio outside the frame are no columns.
    """
    _, labels, stats, centres = cv2.connectedComponentsWithStats(ink)
    pieces = labels.astype(np.int32, copy=False)
    thin = stats[:, cv2.CC_STAT_HEIGHT] < THIN * pitch
    profile = (ink & ~thin[pieces]).sum(1).astype(float)
    found = []
    for top, bottom in pairwise(_cuts((profile / (2 * pitch)).clip(max=1), pitch)):
        sums = np.cumsum(profile[top:bottom])
        first, last = top + np.searchsorted(sums, np.multiply((0.02, 0.98), sums[-1]))
        if sums[-1] > (SPECK * pitch) ** 2:
            found.append((top, (first + last) // 2, bottom, 1.1 * (last - first), sums[-1], solid[first:last].any()))
    if not found:
        return [], 0.0
    tops, middles, bottoms, widths, inks, folds = np.array(found).T
    width = float(np.median(widths[inks >= np.median(inks)]))
    text = np.flatnonzero((widths > NARROW * width) & (folds == 0))
    bounds = np.append(middles - pitch / 2, middles + pitch / 2)
    ink[(thin & (abs(centres[:, 1:] - bounds).min(1) < THIN * pitch))[pieces]] = 0
    bands = np.column_stack([tops, middles, bottoms]).astype(int).tolist()
    return list(map(tuple, bands[text[0] : text[-1] + 1])) if len(text) else [], width


def _characters(band: np.ndarray, middle: int, width: float, step: float) -> list[tuple[int, int, int, int]]:
    """The boxes of a column's characters, in reading order."""
    inner = band[max(round(middle - INNER * width), 0) : round(middle + INNER * width)]
    least = (SPECK * width) ** 2 / 2
    cells = [(a, b) for a, b in pairwise(_cuts(inner.sum(0) / width, step)) if inner[:, a:b].sum() > least]
    channel = np.arange(round(middle - CHANNEL * width), round(middle + CHANNEL * width)).clip(1, len(band) - 1)
    partings, odds = [], []
    for left, right in cells:
        profile = band[:, left:right].sum(1)
        top, bottom = np.searchsorted(np.cumsum(profile), np.multiply((0.02, 0.98), profile.sum()))
        partings.append(int(channel[profile[channel].argmin()]))
        wide = ((bottom - top) / width - NOTE) / NOTE_SPREAD
        sided = ((middle - (top + bottom) / 2) / width - ONE_ROW) / NOTE_SPREAD
        odds.append(np.clip(max(wide, sided), -2, 2) + 1 - min(profile[partings[-1]] / (CROSSING * step), 6))
    boxes = []
    for note, run in groupby(zip(cells, partings, _notes(odds)), lambda cell: cell[2]):
        own = [(left, right, parting) for (left, right), parting, _ in run]
        rows = [(a, 0, b, cut) for a, b, cut in own] + [(a, cut, b, len(band)) for a, b, cut in own]
        boxes += rows if note else [(a, 0, b, len(band)) for a, b, _ in own]
    return [box for box in boxes if band[box[1] : box[3], box[0] : box[2]].sum() > least / 2]


def _notes(odds: list[float]) -> list[bool]:
    """Which cells are in notes, from each one's log odds, by the Viterbi algorithm."""
    best: list[tuple[float, list[bool]]] = [(0.0, []), (-CHANGE, [])]
    for gain in odds:
        ways = [max(best[note], (best[1 - note][0] - CHANGE, best[1 - note][1])) for note in (0, 1)]
        best = [(total + gain * note, [*path, bool(note)]) for note, (total, path) in enumerate(ways)]
    return max(best)[1]


def _cuts(profile: np.ndarray, step: float) -> list[int]:
    """Where a column is cut: little ink is cut, cells are of nearly one length, and their ink is in their middles.

    Blank paper may be passed over in steps of any length.
    """
    profile = np.pad(profile, margin := round(step))
    places, inked = np.arange(len(profile) + 1), np.append(profile > SPECK / 4, False)
    first = np.minimum.accumulate(np.where(inked, places, len(places))[::-1])[::-1]
    last = np.maximum.accumulate(np.where(inked, places, -1))
    lengths = np.arange(round(LENGTHS[0] * step), round(LENGTHS[1] * step) + 1)
    starts = (places[:, None] - lengths).clip(0)
    off_centre = (first[starts] + last[places - 1, None] - starts - places[:, None]) / (2 * step)
    costs = UNEVEN * (lengths / step - 1) ** 2 + OFF_CENTRE * off_centre**2 + 0.1
    costs += CUTTING * np.append(profile, 0)[:, None]
    total, came = np.zeros(len(places)), places - 1
    for end in places[margin:]:
        offers = total[starts[end]] + costs[end]
        total[end], came[end] = offers.min(), starts[end, offers.argmin()]
        if not inked[end - 1] and total[end - 1] <= total[end]:
            total[end], came[end] = total[end - 1], end - 1
    cuts = [len(profile)]
    while cuts[-1] > 0:
        cuts.append(came[cuts[-1]])
    steps = np.diff(cuts[::-1]) > 1
    kept = np.array(cuts[::-1])[np.append(steps, False) | np.append(False, steps)]
    return np.unique((kept - margin).clip(0, len(profile) - 2 * margin)).tolist()
