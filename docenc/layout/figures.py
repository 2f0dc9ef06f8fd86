"""Make figures of the ink that is not text, and choose the little that is dropped."""

import cv2
import numpy as np

from docenc.document.model import Figure, FigureRole, Page
from docenc.document.pictures import bilevel_figure, toned_figure
from docenc.geometry.boxes import (
    around,
    clusters,
    flags,
    group_boxes,
    grown,
    heights,
    inside,
    meeting,
    quantile,
    widths,
)
from docenc.layout.artwork import RULE_WEIGHT, InkKinds
from docenc.layout.columns import LEAP
from docenc.layout.grain import without_grain
from docenc.layout.lines import Lines
from docenc.layout.pieces import Pieces
from docenc.layout.spanning import opens_lines
from docenc.layout.tone import as_scanned, coloured_figure, is_line_art
from docenc.scans import Scan
from docenc.scans.scan import Wash

DROPPED_SHARE = 0.0003  # of a bilevel page's ink may go, in its smallest specks
CRUMB_SHARE = 0.002  # and this in crumbs on the rims of letters, which a mean shape would smooth away in any case
CLEAR = 0.7  # of a letter's height: a speck nearer than this to print may be a bit of it
CONTINUOUS = 0.6  # with this share of ink a picture is a painting or a photograph, and has no paper to even
ORNAMENT = 7  # a picture lower than so many letters is an ornament
MOST_FIGURES = 200  # past this a page's smaller pictures and rules are kept together, as specks are

# In letter heights, unless another unit is given.
FRAME = 4  # the least side of a frame, and the least length of a rule
RIM = 2  # streaks so near a grey scan's edge are dropped, unless they are as near the print
HEAD = 5  # nor is anything dropped so near over or under the text
INITIAL = 16  # the tallest, unless it is square and the lines fit close to it
SQUARE = 0.2  # the log of the ratio of its sides
PADDING = [-2, -2, 2, 2]  # pixels around a picture, for its blurred edge
SHORTEST_STROKE = 1.5  # of a broken rule
SLENDER = 4  # such a stroke's length over its width
FLOATING = 2  # a rule so far from its frame's top and bottom is no part of it
WORN_GAP = 3  # half the widest gap in a worn rule
DITHER = 30  # pixels to a piece: with fewer a picture is dots, and their bumps are its tone
CRUMB_PIXELS = 4  # the largest crumb, in pixels
CRUMB = 0.075  # the side of the largest crumb

Placed = list[tuple[np.ndarray, Figure]]
"""Figures, each with its box in the upright frame."""


def make_figures(
    page: Page,
    scan: Scan,
    pieces: Pieces,
    sorting: InkKinds,
    lines: Lines,
    text: np.ndarray,
    regions: np.ndarray,
    tints: np.ndarray,
) -> tuple[Placed, list[Figure]]:
    """The figures that have a place in the reading order, and those that have none: frames, specks and washes.

    `regions` are to be kept as printed. Those that hold one of the `tints` are kept in the scan's own pixels.
    """
    boxes, size, tone = pieces.boxes, pieces.size, scan.tone
    left = ~text & ~sorting.border
    if tone is not None:  # what thresholding made of the surroundings of a photographed page
        margins = np.minimum(pieces.scanned[:, :2], [page.width, page.height] - pieces.scanned[:, 2:]).min(1)
        framing = sorting.ruling & (np.minimum(widths(boxes), heights(boxes)) > FRAME * size)
        printed = inside(boxes, np.vstack([regions, sorting.pictures, grown(lines.bands, RIM * size, RIM * size)])) >= 0
        if len(lines):
            printed |= inside(boxes, grown(around(lines.bands)[None], 0, HEAD * size)) >= 0
        left &= ~(sorting.fringe | (margins < RIM * size)) | printed | framing
    washes = scan.washes
    placed: Placed = []
    unplaced: list[Figure] = []
    pictures = sorting.pictures[np.argsort(-widths(sorting.pictures) * heights(sorting.pictures))[:MOST_FIGURES]]
    pictures = np.vstack([regions, pictures])
    room = inside(boxes, grown(pictures, size / 2, size / 2))
    if len(pictures):
        room[sorting.ruling & (abs(boxes.clip(*_limits(pictures[room], size)) - boxes).max(1) > 0)] = -1
    for index, (box, role) in enumerate(zip(pictures, _roles(pictures, len(regions), sorting, lines, size))):
        own = left & (room == index)
        if not own.any() and (room == index).any() and role != "as-printed":
            continue
        left &= ~own
        frame = around(np.vstack([page.scan_box(tuple(box)), pieces.scanned[own]])) + PADDING
        x0, y0, x1, y1 = frame.clip(0, [page.width, page.height] * 2).astype(np.int64).tolist()
        if x1 <= x0 or y1 <= y0:
            continue
        within = [wash for wash in washes if _lies_in(wash, np.array([x0, y0, x1, y1]))]
        washes = [wash for wash in washes if not any(wash is other for other in within)]
        if tone is not None and (inside(tints, box[None]) == 0).any():
            figure = toned_figure(as_scanned(scan, (x0, y0, x1, y1)), x0, y0, role, on_white=False)
        elif tone is not None and (within or not is_line_art(tone[y0:y1, x0:x1], scan.ink[y0:y1, x0:x1])):
            figure = _toned(scan, within, _within(pieces, text, (x0, y0, x1, y1)), (x0, y0, x1, y1), role)
        elif role == "as-printed":
            figure = bilevel_figure(_within(pieces, own, (x0, y0, x1, y1)).view(bool), x0, y0, role)
        elif own.any():
            figure = _bilevel(pieces, own, role)
        else:
            continue
        if role == "noise":
            unplaced.append(figure)
        else:
            placed.append((box, figure))

    dropped = _dropped(pieces, left, left | text, tone is not None)
    length = np.maximum(widths(boxes), heights(boxes))
    slender = (
        (length > SHORTEST_STROKE * size)
        & (pieces.areas < RULE_WEIGHT * size * length)
        & (length > SLENDER * np.minimum(widths(boxes), heights(boxes)))
    )
    rulings = np.flatnonzero(left & (sorting.ruling | (slender & ~sorting.fringe)))
    for box, members in _rules_and_frames(boxes[rulings], size)[:MOST_FIGURES]:
        own = flags(len(pieces), rulings[members])
        role = "frame" if min(box[2:] - box[:2]) > FRAME * size else "rule"
        own |= left & ~dropped & (inside(boxes, grown(box[None], size, size / 3)) == 0)
        own &= left
        if not own.any():
            continue
        left &= ~own
        figure = coloured_figure(tone, *pieces.painted(own), role) or _bilevel(pieces, own, role)
        if role == "rule" and box[2] - box[0] > box[3] - box[1]:
            placed.append((box, figure))
        else:
            unplaced.append(figure)
    left &= ~dropped
    if left.any():
        unplaced.append(_bilevel(pieces, left, "noise"))
    return placed, unplaced + [toned_figure(wash.pixels, wash.left, wash.top, "noise") for wash in washes]


def _lies_in(wash: Wash, box: np.ndarray) -> bool:
    height, width = wash.pixels.shape[:2]
    return bool(box[0] <= wash.left <= box[2] - width and box[1] <= wash.top <= box[3] - height)


def _roles(pictures: np.ndarray, regions: int, sorting: InkKinds, lines: Lines, size: float) -> list[FigureRole]:
    """The role of each picture. The first so many are regions."""
    tall, wide = heights(pictures) / size, widths(pictures) / size
    roles = np.where((tall < ORNAMENT) | (inside(pictures, sorting.ornaments) >= 0), "ornament", "figure").astype(
        object
    )
    i, k = meeting(grown(pictures, size, 0), lines.bands)
    fitted = (np.bincount(i, minlength=len(pictures)) > tall / 4) & (abs(np.log(wide / tall)) < SQUARE)
    roles[
        opens_lines(grown(pictures, 0, -np.minimum(size / 2, heights(pictures) / 4)), lines, size)
        & ((tall < INITIAL) | fitted)
    ] = "initial"
    in_line = inside(pictures, grown(lines.bands, LEAP * size, 0)) >= 0
    roles[in_line & (tall < RIM) & (wide > RIM * tall)] = "rule"  # a line filler
    if len(lines):
        left, _, right, _ = around(lines.bands[widths(lines.bands) >= quantile(widths(lines.bands))])
        beside = (pictures[:, 2] < left + size) | (pictures[:, 0] > right - size)
        roles[beside & (wide < FRAME) & (tall > SLENDER * wide / 2)] = "noise"
    roles[:regions] = "as-printed"
    return roles.tolist()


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


def _within(pieces: Pieces, chosen: np.ndarray, frame: tuple[int, ...]) -> np.ndarray:
    """The bitmap of the chosen pieces in a box of the scan frame."""
    left, top, right, bottom = frame
    chosen = chosen & flags(len(pieces), meeting(np.array([frame]), pieces.scanned)[1])
    if not chosen.any():
        return np.zeros((bottom - top, right - left), np.uint8)
    mask, x, y = pieces.painted(chosen)
    shift = np.array([[1.0, 0, x - left], [0, 1, y - top]])
    return cv2.warpAffine(mask, shift, (right - left, bottom - top), flags=cv2.INTER_NEAREST)


def _bilevel(pieces: Pieces, own: np.ndarray, role: FigureRole) -> Figure:
    mask, x, y = pieces.painted(own)
    if role in ("rule", "frame"):  # the pinholes and notches of a rough rule are most of its bytes
        padded = np.pad(mask, 1)
        mask = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8), borderValue=0)[1:-1, 1:-1] | mask
    if role != "noise" and mask.sum() > DITHER * own.sum():
        mask = without_grain(mask)
    return bilevel_figure(mask.view(bool), x, y, role)


def _toned(scan: Scan, washes: list[Wash], text: np.ndarray, frame: tuple[int, ...], role: FigureRole) -> Figure:
    """The scan's pixels in a box, with the mask of any `text` there painted out: that is drawn from the font."""
    left, top, right, bottom = frame
    if scan.tone is None or scan.ink[top:bottom, left:right].mean() > CONTINUOUS:
        pixels = as_scanned(scan, frame)
    else:
        pixels = scan.tone[top:bottom, left:right].copy()
        for wash in washes:
            under = pixels[wash.top - top :, wash.left - left :][: wash.pixels.shape[0], : wash.pixels.shape[1]]
            np.minimum(under, wash.pixels, out=under)
    pixels[cv2.dilate(text, np.ones((5, 5), np.uint8)) > 0] = 255
    return toned_figure(pixels, left, top, role)
