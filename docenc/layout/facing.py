"""Two pages in one picture: the fold of a spread, or a strip of the facing page that the scan's edge cuts short."""

import cv2
import numpy as np

from docenc.document.model import Page
from docenc.geometry.boxes import around, centres, flags, group_boxes, heights, linked, meeting, quantile, widths
from docenc.layout.chains import Chains
from docenc.layout.lines import Lines
from docenc.layout.pieces import Pieces

# In letter heights:
AT_EDGE = 1.2  # a line that ends so near the scan's edge was cut by it; the binariser drops the last sliver
STRIP_GAP = 3.5  # two inner margins are wider than this, and the space before a marginal note is narrower
SPREAD_GAP = 5  # the same where no fold shows, against the gutter between two columns

FEWEST_CUT = 4  # lines of a strip that end at the scan's edge
CUT_SHARE = 0.35  # their least share of its lines
WIDEST_STRIP = 0.8  # of the width of the page's own text
LONE_STRIP = 0.3  # of the scan's width, if the page itself is blank
WORDED = 0.2  # of its marks stand in words, as the edges of the leaves do not
SAME_TYPE = 0.8  # marginal notes are smaller than this share of the text

SPREAD_SHAPES = 1.0, 2.0  # width over height: each half is then an upright page
MIDDLE = 0.36, 0.64  # of the width, within which the fold lies
LEANS = sorted((k / 100 for k in range(-14, 15)), key=abs)  # slopes of a fold, under a tilted camera
ROWS = 256  # of the small picture in which the fold is sought
PAST_TEXT = 0.06  # of the text's height: a fold runs on so far above and below it, as a column rule does not
FOLD_DEPTH = 0.12  # the share of the light that a fold loses
FOLD_LENGTH = 0.95  # over this share of its length
FOLD_REACH = 0.08  # of the width: the paper is bright again so far from it
PROSE_LINES = 5  # so many lines of prose are a page, and no column of a table
PROSE_LETTERS = 18  # in such a line
MARGINS = 0.14  # of the text's width: two inner margins are wider, and a gutter between columns is narrower
SAME_MEASURE = 0.8  # the least ratio of the widths of two pages' text

FOLD_GAP = 2  # letter heights: the narrowest gap in which a fold is sought
DARKER = 0.01  # a fold that leans more must lose so much more of the light
FOLD_FLOOR = 0.95  # of its depth: the middle of what is so dark is the fold
PROSE_INK = 0.5  # the share of a line of prose that its letters cover
FULL_LINE = 0.8  # the quantile of a page's line lengths that is its measure
NEXT_LINE_FROM = 1.5  # letter heights down to the next line, at least
NEXT_LINE_TO = 3  # and at most


def _gaps(boxes: np.ndarray) -> np.ndarray:
    """(n, 2): the stretches of x between the boxes that none of them covers."""
    order = np.argsort(boxes[:, 0])
    gaps = np.column_stack([np.maximum.accumulate(boxes[order, 2])[:-1], boxes[order[1:], 0]])
    return gaps[gaps[:, 1] > gaps[:, 0]]


def _leaning(boxes: np.ndarray, lean: float, height: float) -> np.ndarray:
    """The boxes, moved across so that a line of this slope down the page would stand upright."""
    return boxes - (lean * (centres(boxes)[1] - height / 2))[:, None] * [1, 0, 1, 0]


def facing_strip(page: Page, pieces: Pieces, chains: Chains) -> np.ndarray:
    """Which chains are the cut-off lines of the facing page."""
    (width, height), scanned = page.upright_size, pieces.scanned[chains.members]
    margins = np.minimum(scanned[:, :2], [page.width, page.height] - scanned[:, 2:])[:, int(width != page.width)]
    at_edge = flags(len(chains), chains.chain[margins < AT_EDGE * pieces.size])
    if at_edge.sum() >= FEWEST_CUT:
        on_right = quantile(centres(chains.boxes)[0][at_edge]) > width / 2
        for lean in LEANS:
            boxes = _leaning(chains.boxes, lean, height)
            boxes = boxes if on_right else [width, 0, width, 0] + boxes[:, [2, 1, 0, 3]] * [-1, 1, -1, 1]
            gaps = _gaps(np.vstack([boxes[(chains.lengths > 1) | at_edge], [0, 0, 0, 0]]))  # a fold leaves lone marks
            gaps = gaps[np.diff(gaps)[:, 0] > STRIP_GAP * pieces.size]
            beyond = centres(boxes)[0] > gaps[:, 1].max(initial=-np.inf)
            if len(gaps) and _is_strip(pieces, chains, boxes, beyond, at_edge, width):
                return beyond
    return np.zeros(len(chains), bool)


def _is_strip(
    pieces: Pieces, chains: Chains, boxes: np.ndarray, beyond: np.ndarray, at_edge: np.ndarray, width: float
) -> bool:
    own = ~beyond & (chains.lengths > 1)
    if not beyond.any() or (at_edge & own).sum() >= FEWEST_CUT:  # the scan is cropped close all round
        return False
    if flags(len(pieces), pieces.letters)[chains.members][beyond[chains.chain]].mean() < WORDED:
        return False
    level = chains.left[beyond] * [0, 1, 0, 1]
    row = linked(len(level), *meeting(level, level))
    if len(np.unique(row[at_edge[beyond]])) < max(FEWEST_CUT, CUT_SHARE * (row.max() + 1)):
        return False
    if own.any() and not SAME_TYPE < quantile(chains.size[beyond]) / quantile(chains.size[own]) < 1 / SAME_TYPE:
        return False
    own_width, strip_width = widths(group_boxes(boxes[own | beyond], beyond[own | beyond].astype(np.int64), 2))
    return bool(strip_width < max(WIDEST_STRIP * own_width, LONE_STRIP * width))


def could_be_spread(page: Page) -> bool:
    width, height = page.upright_size
    return SPREAD_SHAPES[0] * height < width < SPREAD_SHAPES[1] * height


def _small_upright(page: Page, pixels: np.ndarray) -> np.ndarray:
    grey = pixels * np.uint8(255) if pixels.dtype == bool else pixels if pixels.ndim == 2 else pixels[..., 1]
    (width, height), (a, b, c, d, e, f) = page.upright_size, page.matrix
    scale = ROWS / height
    small = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    to_scan, inverse = np.array([[a, c, e * scale], [b, d, f * scale]]), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(small, to_scan, (round(width * scale), ROWS), flags=inverse, borderMode=cv2.BORDER_REPLICATE)


def _darkness(small: np.ndarray, lean: float, rows: slice) -> np.ndarray:
    """For each line of this slope down the picture, the share by which it is darker than the paper on both sides."""
    shear, inverse = np.array([[1, lean, -lean * ROWS / 2], [0, 1, 0]]), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    straight = cv2.warpAffine(small, shear, small.shape[::-1], flags=inverse, borderMode=cv2.BORDER_REPLICATE)
    light = np.quantile(straight[rows], FOLD_LENGTH, axis=0).astype(np.float32)[None]
    around = cv2.morphologyEx(light, cv2.MORPH_CLOSE, np.ones((1, 2 * int(FOLD_REACH * light.size) + 1), np.uint8))
    return (1 - (light + 1) / (around + 1))[0]


def find_fold(
    page: Page, pixels: np.ndarray, pieces: Pieces, lines: Lines, pictures: np.ndarray, expected: bool
) -> tuple[float, float] | None:
    """The fold's x at half the upright frame's height, and its slope; None if the picture is no spread.

    A fold crosses no print. It shows as a shadow or a line, or else as a wide gap between two pages of prose.
    Where a spread is `expected`, any clear way down the middle will do.
    """
    (width, height), size = page.upright_size, pieces.size
    worded = np.bincount(lines.line, minlength=len(lines)) >= PROSE_LETTERS // 2
    if not could_be_spread(page) or (worded.sum() < PROSE_LINES and not expected):
        return None
    letters = pieces.boxes[lines.members[worded[lines.line]]]
    across = pictures[widths(pictures) > 2 * FOLD_REACH * width] + FOLD_REACH * width / 2 * np.array([1, 0, -1, 0])
    printed = np.vstack([letters, across, [0, 0, 0, 0], [width, 0, width, 0]])
    small, scale = _small_upright(page, pixels), ROWS / height
    top, bottom = (letters[:, 1].min(), letters[:, 3].max()) if len(letters) else (height / 4, 3 * height / 4)
    past = max(PAST_TEXT * (bottom - top), STRIP_GAP * size)
    rows = slice(max(int((top - past) * scale), 0), int((bottom + past) * scale) + 1)
    x = (np.arange(small.shape[1]) + 0.5) / scale
    darkest, widest = (FOLD_DEPTH, 0.0, 0.0), (0.0, 0.0, 0.0)
    for lean in LEANS:
        gaps = _gaps(_leaning(printed, lean, height))
        for left, right in gaps[np.diff(gaps)[:, 0] > FOLD_GAP * size].tolist():
            free = (x > max(left, MIDDLE[0] * width)) & (x < min(right, MIDDLE[1] * width))
            if not free.any():
                continue
            depth = _darkness(small, lean, rows)[free]
            if depth.max() > darkest[0] + DARKER:
                darkest = float(depth.max()), float(x[free][depth > FOLD_FLOOR * depth.max()].mean()), lean
            if right - left > widest[0] + size:
                widest = right - left, float(np.clip(width / 2, left + FOLD_GAP * size, right - FOLD_GAP * size)), lean
    if darkest[1]:
        return darkest[1:]
    if widest[0] > SPREAD_GAP * size and (expected or _two_pages(pieces, lines, *widest[:2])):
        return widest[1:]
    return None


def _two_pages(pieces: Pieces, lines: Lines, gap: float, fold: float) -> bool:
    """Whether a gap is two margins wide, with nothing printed in it, and has prose of one measure on both sides."""
    words = np.bincount(lines.line)[lines.line] > 1
    if (words & (abs(lines.x - fold) < pieces.size)).any():  # one page number, or one head, for both columns
        return False
    _, top, _, bottom = around(lines.bands)
    down = pieces.boxes[abs(centres(pieces.boxes)[0] - fold) < gap / 2]
    if ((heights(down) > (bottom - top) / 2) & (heights(down) < (1 + PAST_TEXT) * (bottom - top))).any():  # or a rule
        return False
    half = 2 * lines.line + (lines.x > fold)
    boxes = group_boxes(pieces.boxes[lines.members], half, 2 * len(lines))
    inked = np.bincount(half, widths(pieces.boxes[lines.members]), len(boxes))
    prose = (np.bincount(half, minlength=len(boxes)) >= PROSE_LETTERS) & (inked > PROSE_INK * widths(boxes))
    sides = [widths(boxes)[side::2][prose[side::2]] for side in (0, 1)]
    if min(map(len, sides)) < PROSE_LINES:
        return False
    narrow, wide = sorted(quantile(side, FULL_LINE) for side in sides)
    return narrow > SAME_MEASURE * wide and gap > MARGINS * wide


def starts_on_right(lines: Lines, size: float) -> int:
    """How many more of the short lines keep to the right of the line above than to its left."""
    bands = lines.bands
    i, j = meeting(bands + [0, NEXT_LINE_FROM * size, 0, NEXT_LINE_TO * size], bands)
    left, right = abs(bands[j, 0] - bands[i, 0]), abs(bands[j, 2] - bands[i, 2])
    shorter = widths(bands[j]) < widths(bands[i]) - 2 * SPREAD_GAP * size
    return int((shorter & (right < size / 2)).sum() - (shorter & (left < size / 2)).sum())
