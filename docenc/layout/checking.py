"""Check a page against its scan, in tone and in ink, and find what the drawing would lose.

Binarising takes whatever is broad and pale for paper, and the layout takes whatever fits no line for dirt. Here both
are looked at again, by other means. Each function gives boxes of the upright frame, which are then kept as pictures.
"""

import cv2
import numpy as np

from docenc.document.model import Page
from docenc.geometry.boxes import clusters, grown, heights, inside, widths
from docenc.layout.artwork import CROSSED, InkKinds
from docenc.layout.lines import Lines
from docenc.layout.pieces import Pieces
from docenc.layout.tone import upright_boxes
from docenc.scans import Scan
from docenc.scans.paper import square

NO_TEXT = "a picture all over, and kept as scanned"
COVER = "not on the book's paper, and kept as scanned"
PALE_PICTURE = "tints that are neither ink nor paper were kept as scanned"
STRAY_PRINT = "print that fits no line was kept as a picture"
BLOTTED = "a blot or a stamp hides some of the text"

CELLS = 300  # along the longer side of the picture in which tone is compared
PRINT = 7  # cells: a closing so wide wipes out the print
SHARP = 0.06  # of the paper's light: a step so steep is the rim of something. Stains and shadows fade.
TINT = 0.1  # of the paper's light: the least difference that is worth keeping
STAIN = 0.45  # a brown spot that takes less is a stain, even if its rim is sharp
SQUARE = 0.9  # unless it fills this share of its box
SHEET = 0.08  # the least share of a scan that is bare paper, if it shows a leaf
BRIGHT = 0.7  # of the scan's highlights: the darkest that paper is
VARIED = 20  # levels by which a picture's shades differ from their median, in a large part of it
LARGE_PART = 0.3
PAGE_OF_TEXT = 150  # letters in sure words
TEXT_COVER = 0.2  # the share of a region that words cover, if it is only the paper under them

# In letter heights:
SPOT = 12  # the largest such stain
SMALLEST_TINT = 3  # the shorter side
LETTER = (0.5, 4.6)  # the longer side
NEAR = 0.8  # half the widest gap in stray print

SCRAP = 3  # letters in a line that may be only part of a word set at a slant
FEWEST_STRAYS = 6  # letters: fewer may be dirt
RIM = 0.04  # of the scan: what lies so near its edge is not of the leaf
HEAD = 0.13  # and here a page that is printed sideways has its running head and its number
STOUT = 0.5  # of the type's stroke: scratches and show-through are thinner


def lost_tone(scan: Scan, page: Page, pieces: Pieces, sorting: InkKinds) -> np.ndarray:
    """Where the scan shows neither bare paper nor anything that is drawn. The page is given a warning of it."""
    if scan.pixels is None or min(scan.ink.shape) < CELLS:
        return np.zeros((0, 4))
    step = max(scan.ink.shape) // CELLS
    ground = _ground(scan.pixels, step)
    sheet, words = _sheet(ground), sorting.chains.boxes[sorting.sure]
    if sorting.chains.lengths[sorting.sure].sum() < PAGE_OF_TEXT and _is_picture(ground, sheet):
        return whole_page(page, pieces, NO_TEXT)
    if not sheet.any():
        return np.zeros((0, 4))
    _, labels, stats, _ = cv2.connectedComponentsWithStats((_filled(sheet) & ~sheet).view(np.uint8))
    found = []
    for label in np.flatnonzero(stats[1:, 2:4].min(1) * step > SMALLEST_TINT * pieces.size + 2 * step) + 1:
        left, top, width, height, area = stats[label]
        window = np.s_[max(top - 2, 0) : top + height + 2, max(left - 2, 0) : left + width + 2]
        own, box = labels[window] == label, step * np.array([[left, top, left + width, top + height]])
        change = np.median(ground[window][own], axis=0) / np.median(ground[window][sheet[window]], axis=0).clip(1) - 1
        box = upright_boxes(pieces, box)
        written = words[inside(words, box) == 0]
        if (widths(written) * heights(written)).sum() > TEXT_COVER * area * step**2 or area < width * height / 2:
            continue
        if inside(box, sorting.pictures)[0] >= 0:  # it is drawn, unless it is a tint behind a line drawing
            inked = scan.ink[step // 2 :: step, step // 2 :: step][: len(sheet), : sheet.shape[1]][window][own].mean()
            lost = inked < 0.5 and np.ptp(change) > 2 * TINT
        else:
            brown = (np.diff(change) <= 0).all() and change.min() > -STAIN and change.max() < 0
            stain = brown and area < SQUARE * width * height and max(width, height) * step < SPOT * pieces.size
            lost = abs(change).max() > TINT and not stain
        found += [box[0]] * bool(lost)
    page.warnings += (PALE_PICTURE,) * bool(found)
    return np.array(found).reshape(-1, 4)


def whole_page(page: Page, pieces: Pieces, warning: str) -> np.ndarray:
    page.warnings += (warning,)
    return upright_boxes(pieces, np.array([[0, 0, page.width, page.height]]))


def _ground(pixels: np.ndarray, step: int) -> np.ndarray:
    """uint8 (rows, columns, channels): the scan in cells, without its strokes."""
    rows, columns = pixels.shape[0] // step, pixels.shape[1] // step
    skip = max(step // 4, 1)
    sample = np.ascontiguousarray(pixels[: rows * step : skip, : columns * step : skip])
    cells = cv2.resize(cv2.dilate(sample, square(2)), (columns, rows), interpolation=cv2.INTER_AREA)
    return np.atleast_3d(cv2.morphologyEx(cells, cv2.MORPH_CLOSE, square(PRINT)))


def _sheet(ground: np.ndarray) -> np.ndarray:
    """The bare paper: of the large, bright stretches without a step in them, the one that reaches farthest."""
    light = ground.mean(2)
    white = float(np.quantile(light, 0.9))
    steps = np.atleast_3d(cv2.morphologyEx(ground, cv2.MORPH_GRADIENT, square(3))).max(2)
    count, labels, stats, _ = cv2.connectedComponentsWithStats((steps < SHARP * white).view(np.uint8), connectivity=4)
    area = stats[:, cv2.CC_STAT_AREA]
    fits = (area > SHEET * light.size) & (np.bincount(labels.ravel(), light.ravel(), count) > BRIGHT * white * area)
    fits[0] = False
    return (labels == np.argmax(fits * stats[:, 2] * stats[:, 3])) & fits.any()


def _filled(mask: np.ndarray) -> np.ndarray:
    labels = cv2.connectedComponents(np.pad(~mask, 1, constant_values=True).view(np.uint8))[1]
    return (labels != labels[0, 0])[1:-1, 1:-1]


def _is_picture(ground: np.ndarray, sheet: np.ndarray) -> bool:
    """Whether much of the scan's middle is off the leaf, and of many shades, as no table is."""
    rows, columns = sheet.shape
    middle = np.s_[rows // 8 : -(rows // 8), columns // 8 : -(columns // 8)]
    off = ~_filled(sheet)[middle]
    if off.mean() < LARGE_PART:
        return False
    shades = ground[middle][off]
    return bool((abs(shades - np.median(shades, axis=0)).max(1) > VARIED).mean() > LARGE_PART)


def stray_print(
    page: Page,
    pieces: Pieces,
    sorting: InkKinds,
    lines: Lines,
    line: np.ndarray,
    glyph: np.ndarray,
    regions: np.ndarray,
) -> np.ndarray:
    """Where several pieces that are built like letters stand together, at any angle, and no line explains them.

    `line` and `glyph` have each piece's, or -1. A few of them may have been taken for very short lines.
    """
    boxes, size = pieces.boxes, pieces.size
    whole = np.bincount(lines.line, minlength=len(lines)) > SCRAP
    explained = grown(np.vstack([regions, sorting.pictures, sorting.blots, lines.bands[whole]]), size, size / 2)
    left = (glyph < 0) | ~np.append(whole, True)[line.clip(-1, len(lines))]
    left &= ~sorting.border & ~sorting.fringe & ~sorting.ruling & (inside(boxes, explained) < 0)
    longer, shorter = np.maximum(widths(boxes), heights(boxes)), np.minimum(widths(boxes), heights(boxes))
    letters = left & (longer > LETTER[0] * size) & (longer < LETTER[1] * size) & (shorter > longer / 3)
    letters &= (pieces.runs > CROSSED * heights(pieces.scanned)) & (pieces.areas > STOUT * pieces.stroke * pieces.runs)
    margins = np.minimum(pieces.scanned[:, :2], [page.width, page.height] - pieces.scanned[:, 2:])
    sideways = page.upright_size != (page.width, page.height)
    letters &= (margins > np.multiply((page.width, page.height), (RIM, HEAD if sideways else RIM))).all(1)
    if letters.sum() < FEWEST_STRAYS:
        return np.zeros((0, 4))
    group, found = clusters(boxes[letters], NEAR * size)
    count, lost = np.bincount(group), np.bincount(group, glyph[letters] < 0)
    scraps = np.bincount(inside(lines.bands[~whole], found) + 1, minlength=len(found) + 1)[1:]
    askew = (scraps > SCRAP) & (np.minimum(widths(found), heights(found)) > 2 * SCRAP * size)
    return found[(count >= FEWEST_STRAYS) & ((lost > count / 2) | askew)]
