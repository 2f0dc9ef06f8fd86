"""Make figures of the ink that is not text, and choose the little that is dropped."""

import cv2
import numpy as np

from docenc.document.model import Figure, FigureRole, Page
from docenc.document.pictures import bilevel_figure, toned_figure
from docenc.geometry.boxes import around, clusters, flags, group_boxes, grown, heights, inside, meeting, widths
from docenc.layout.artwork import RULE_WEIGHT, InkKinds
from docenc.layout.grain import without_grain
from docenc.layout.lines import Lines
from docenc.layout.pieces import Pieces
from docenc.layout.spanning import opens_lines
from docenc.layout.tone import is_line_art
from docenc.scans import Scan

DROPPED_SHARE = 0.0003  # of a bilevel page's ink may go, in its smallest specks
CRUMB_SHARE = 0.002  # and this in crumbs on the rims of letters, which a mean shape would smooth away in any case
CLEAR = 0.7  # of a letter's height: a speck nearer than this to print may be a bit of it
ORNAMENT = 7  # a picture lower than so many letters is an ornament
MOST_FIGURES = 200  # past this a page's smaller pictures and rules are kept together, as specks are

# In letter heights, unless another unit is given.
FRAME = 4  # the least side of a frame, and the least length of a rule
RIM = 2  # streaks so near a grey scan's edge are dropped, unless they are as near the print
INITIAL = 16  # the tallest
PADDING = [-2, -2, 2, 2]  # pixels around a picture, for its blurred edge
SHORTEST_STROKE = 1.5  # of a broken rule
SLENDER = 4  # such a stroke's length over its width
FLOATING = 2  # a rule so far from its frame's top and bottom is no part of it
WORN_GAP = 3  # half the widest gap in a worn rule
DITHER = 30  # pixels to a piece: with fewer a picture is dots, and their bumps are its tone
CRUMB_PIXELS, CRUMB = 4, 0.075  # a crumb has at most so many pixels, and this squared

Placed = list[tuple[np.ndarray, Figure]]
"""Figures, each with its box in the upright frame."""


def make_figures(
    page: Page, scan: Scan, pieces: Pieces, sorting: InkKinds, lines: Lines, text: np.ndarray
) -> tuple[Placed, list[Figure]]:
    """The figures that have a place in the reading order, and those that have none: frames and specks."""
    boxes, size, tone = pieces.boxes, pieces.size, scan.tone
    left = ~text & ~sorting.border
    if tone is not None:  # what thresholding made of the surroundings of a photographed page
        margins = np.minimum(pieces.scanned[:, :2], [page.width, page.height] - pieces.scanned[:, 2:]).min(1)
        framing = sorting.ruling & (np.minimum(widths(boxes), heights(boxes)) > FRAME * size)
        printed = inside(boxes, np.vstack([sorting.pictures, grown(lines.bands, RIM * size, RIM * size)])) >= 0
        left &= ~(sorting.fringe | (margins < RIM * size)) | printed | framing
    placed: Placed = []
    pictures = sorting.pictures[np.argsort(-widths(sorting.pictures) * heights(sorting.pictures))[:MOST_FIGURES]]
    room = inside(boxes, grown(pictures, size / 2, size / 2))
    if len(pictures):
        room[sorting.ruling & (abs(boxes.clip(*_limits(pictures[room], size)) - boxes).max(1) > 0)] = -1
    for index, (box, initial) in enumerate(zip(pictures, opens_lines(pictures, lines, size))):
        own = left & (room == index)
        if not own.any() and (room == index).any():
            continue
        left &= ~own
        role: FigureRole = "ornament" if box[3] - box[1] < ORNAMENT * size else "figure"
        role = "initial" if initial and box[3] - box[1] < INITIAL * size else role
        frame = around(np.vstack([page.scan_box(tuple(box)), pieces.scanned[own]])) + PADDING
        x0, y0, x1, y1 = frame.clip(0, [page.width, page.height] * 2).astype(np.int64).tolist()
        if tone is not None and not is_line_art(tone[y0:y1, x0:x1], scan.ink[y0:y1, x0:x1]):
            placed.append((box, _toned(tone, pieces, text, (x0, y0, x1, y1), role)))
        elif own.any():
            placed.append((box, _bilevel(pieces, own, role)))

    unplaced, dropped = [], _dropped(pieces, left, left | text, tone is not None)
    length = np.maximum(widths(boxes), heights(boxes))
    slender = (
        (length > SHORTEST_STROKE * size)
        & (pieces.areas < RULE_WEIGHT * size * length)
        & (length > SLENDER * np.minimum(widths(boxes), heights(boxes)))
    )
    rulings = np.flatnonzero(left & (sorting.ruling | slender))
    for box, members in _rules_and_frames(boxes[rulings], size)[:MOST_FIGURES]:
        own = flags(len(pieces), rulings[members])
        role = "frame" if min(box[2:] - box[:2]) > FRAME * size else "rule"
        own |= left & ~dropped & (inside(boxes, grown(box[None], size, size / 3)) == 0)
        own &= left
        if not own.any():
            continue
        left &= ~own
        if role == "rule" and box[2] - box[0] > box[3] - box[1]:
            placed.append((box, _bilevel(pieces, own, role)))
        else:
            unplaced.append(_bilevel(pieces, own, role))
    left &= ~dropped
    if left.any():
        unplaced.append(_bilevel(pieces, left, "noise"))
    return placed, unplaced


def _rules_and_frames(boxes: np.ndarray, size: float) -> list[tuple[np.ndarray, np.ndarray]]:
    """The box and the strokes of each rule and frame. Rules that float in a frame come first, and apart from it."""
    group, outlines = clusters(boxes, size)
    floating = (heights(boxes) < size) & (
        abs(boxes - outlines[group])[:, 1::2].min(1, initial=np.inf) > FLOATING * size
    )
    found = []
    for chosen in (np.flatnonzero(floating), np.flatnonzero(~floating)):
        flat = heights(boxes[chosen]) < size  # a worn rule has long gaps
        group, outlines = clusters(grown(boxes[chosen], WORN_GAP * size * flat, 0), size)
        outlines = group_boxes(boxes[chosen], group, len(outlines))
        long = np.flatnonzero(np.maximum(widths(outlines), heights(outlines)) > FRAME * size)[:MOST_FIGURES]
        found += [(outlines[index], chosen[group == index]) for index in long]
    return found


def _limits(boxes: np.ndarray, size: float) -> tuple[np.ndarray, np.ndarray]:
    return np.tile(boxes[:, :2] - size, 2), np.tile(boxes[:, 2:] + size, 2)


def _dropped(pieces: Pieces, left: np.ndarray, kept: np.ndarray, toned: bool) -> np.ndarray:
    """The ink to drop: dust that is clear of everything else, and crumbs too small to be any part of a letter's shape.

    In a bilevel scan only the smallest of each go, up to a fixed share of the ink.
    """
    small, printed = left & (pieces.areas < pieces.stroke**2), pieces.boxes[kept & ~left]
    touching, near = (
        flags(len(pieces), meeting(grown(printed, reach, reach), pieces.boxes)[1]) for reach in (1, CLEAR * pieces.size)
    )
    crumbs = small & (pieces.areas <= min(CRUMB_PIXELS, (CRUMB * pieces.size) ** 2))
    if toned:
        return crumbs | (small & ~near)
    dropped, ink = np.zeros(len(pieces), bool), pieces.areas[kept].sum()
    for specks, share in (((small & ~near) | (crumbs & ~touching), DROPPED_SHARE), (crumbs & touching, CRUMB_SHARE)):
        order = np.flatnonzero(specks)[np.argsort(pieces.areas[specks], kind="stable")]
        dropped[order[np.cumsum(pieces.areas[order]) <= share * ink]] = True
    return dropped


def _mask(pieces: Pieces, own: np.ndarray) -> tuple[np.ndarray, int, int]:
    box = around(pieces.scanned[own]).astype(np.int64)
    pixels = pieces.components.painted(own.astype(np.int32) - 1, box[None])
    return pixels.reshape(box[3] - box[1], -1), int(box[0]), int(box[1])


def _bilevel(pieces: Pieces, own: np.ndarray, role: FigureRole) -> Figure:
    mask, x, y = _mask(pieces, own)
    if role in ("rule", "frame"):  # the pinholes and notches of a rough rule are most of its bytes
        padded = np.pad(mask, 1)
        mask = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8), borderValue=0)[1:-1, 1:-1] | mask
    if role != "noise" and mask.sum() > DITHER * own.sum():
        mask = without_grain(mask)
    return bilevel_figure(mask.view(bool), x, y, role)


def _toned(tone: np.ndarray, pieces: Pieces, text: np.ndarray, frame: tuple[int, ...], role: FigureRole) -> Figure:
    """The scan's pixels in a box, with any text there painted out: that is drawn from the font."""
    left, top, right, bottom = frame
    pixels = tone[top:bottom, left:right].copy()
    over = text & flags(len(pieces), meeting(np.array([[left, top, right, bottom]]), pieces.scanned)[1])
    if over.any():
        mask, x, y = _mask(pieces, over)
        shift = np.array([[1.0, 0, x - left], [0, 1, y - top]])
        mask = cv2.warpAffine(mask, shift, (right - left, bottom - top), flags=cv2.INTER_NEAREST)
        pixels[cv2.dilate(mask, np.ones((5, 5), np.uint8)) > 0] = 255
    return toned_figure(pixels, left, top, role)
