"""Lift colour that lies over the print, so that the letters under it can be read: a marker pen, a stamp, red ruling.

Each is transparent, and black print is dark in every channel, so the two can be unmixed. What is lifted is kept as a
`Wash`, and is drawn again under the text.
"""

import cv2
import numpy as np

from docenc.geometry.boxes import clusters
from docenc.scans.paper import grow, square
from docenc.scans.scan import Wash

CELLS = 800  # along the longer side of the picture in which a marker pen is sought
NIB = 5  # cells: wider than a letter's strokes, and narrower than the pen
SATURATED = 0.2  # the share of the light that the pen takes more from one channel than from another
YELLOW = 0.4  # the same if it takes blue, as stains do too
CLEAR = 0.7  # the share that it leaves in its lightest channel
PRINTED = (0.03, 0.5)  # the least and the greatest share of a pen's stroke that print covers
FLAT = 0.6  # the share of such a stroke that has one colour, as a painting has not

COOL = 30  # levels by which blue, green or purple ink differs from any black or brown
RED = 60  # by which the red channel exceeds the green in red ink. In brown ink and foxing it is under 50.
BLACK = 115  # the lightest channel of black print is under this, and that of a stamp over it
GHOST = 60  # the darkness that unmixing leaves at a stamp's edges, where a JPEG has blurred its colour
CROSSING = 0.04  # the least share of a stamp's ink that touches black print
FRINGE = 0.6  # the greatest: a lens puts colour on the edges of black letters
STAMP = 20  # strokes: its least length
ROUND = 0.5  # a red stamp's shorter side over its longer. Other red marks are a rubricator's.
SPARSE = 0.3  # the share of its box that a stamp covers

FAINTEST_TINT = 20  # levels by which a pale colour differs from any shade of brown
SMALLEST_TINT = 100  # its area, in squares of a stroke's width

RULE_LENGTH = 10  # strokes: no letter has so long a line
FAINTEST_RULE = 12  # levels of darkness
PALE = 0.6  # of the print's darkness: a darker line is printed
CROSSED = 0.3  # the share of a line of ruling that letters may cover
RULE_HUE = 0.18  # of its darkness: so much redder than green is ruling, as a brown printed line is not
RULED_PAGE = 2.5  # the least area of a page's level ruling, in strokes across the page


def lift_marker(pixels: np.ndarray) -> tuple[np.ndarray, list[Wash]]:
    """RGB pixels without the strokes of a marker pen or the tint of a panel, and those strokes."""
    step = max(round(max(pixels.shape[:2]) / CELLS), 2)
    cells = np.ascontiguousarray(pixels[::step, ::step])
    ground = cv2.morphologyEx(cells, cv2.MORPH_CLOSE, square(NIB))
    paper = np.median(ground[::4, ::4].reshape(-1, 3), axis=0).clip(1)
    red, green, blue = cv2.split(cv2.transform(ground.astype(np.float32), np.diag(1 / paper)))
    lightest, darkest = cv2.max(cv2.max(red, green), blue), cv2.min(cv2.min(red, green), blue)
    tinted = (lightest > CLEAR) & (lightest - darkest > np.where(blue == darkest, YELLOW, SATURATED) * lightest)
    broad = cv2.morphologyEx(tinted.view(np.uint8), cv2.MORPH_OPEN, square(2 * NIB - 1))
    if not broad.any():
        return pixels, []
    count, labels, stats, _ = cv2.connectedComponentsWithStats(broad)
    printed = cells.max(2) < ground.max(2) / 2
    flat = cv2.morphologyEx(ground, cv2.MORPH_GRADIENT, square(2)).max(2) < COOL / 2
    printed, flat = (np.bincount(labels[mask], minlength=count) / stats[:, 4].clip(1) for mask in (printed, flat))
    strokes = (printed > PRINTED[0]) & (printed < PRINTED[1]) & (flat > FLAT)
    strokes &= (stats[:, :2] > 0).all(1) & (stats[:, :2] + stats[:, 2:4] < labels.shape[::-1]).all(1)
    strokes[0] = False
    if not strokes.any():
        return pixels, []
    mask = grow(strokes[labels], NIB // 2).repeat(step, 0).repeat(step, 1)[: len(pixels), : pixels.shape[1]]
    window, brush = _window(mask), square(NIB * step // 2 * 2 + 1)
    light = cv2.transform(pixels[window].astype(np.float32), np.diag(1 / paper))
    colour, grey = cv2.morphologyEx(light, cv2.MORPH_CLOSE, brush), light.max(2)
    print_alone = grey / cv2.morphologyEx(cv2.blur(grey, (3, 3)), cv2.MORPH_CLOSE, brush).clip(0.1)
    cleared, inside = pixels.copy(), mask[window][..., None]
    cleared[window] = np.where(inside, print_alone.clip(0, 1)[..., None] * paper, pixels[window])
    return cleared, [_wash(window, np.where(inside, 255 * colour, 255))]


def lift_stamps(tone: np.ndarray, bare: np.ndarray, stroke: float) -> list[Wash]:
    """Take stamps and coloured pens off the print of an evened RGB scan, in place. `bare` is where they may lie."""
    red, green, blue = cv2.split(cv2.blur(tone, (3, 3)))
    broad = cv2.split(cv2.blur(tone, (round(1.5 * stroke),) * 2))  # a lens's fringes have opposite colours, and cancel
    cool = grow(_coolness(*broad) > COOL, round(stroke)) & (_coolness(red, green, blue) > COOL)
    warm = (cv2.subtract(red, green) > RED) & ~cool
    washes = []
    for coloured, least in (cool & bare, 0.0), (warm & bare, ROUND):
        if coloured.sum() < (STAMP * stroke) ** 2 / 10:
            continue
        black = (cv2.max(cv2.max(red, green), blue) < BLACK) & ~grow(coloured, 1)
        count, labels, stats, _ = cv2.connectedComponentsWithStats(grow(coloured, 1).view(np.uint8))
        ink = np.bincount(labels[coloured], minlength=count)
        crossing = np.bincount(labels[coloured & grow(black, 4)], minlength=count) / ink.clip(1)
        wide, tall = stats[:, 2:4].T
        stamps = (crossing > CROSSING) & (crossing < FRINGE)
        stamps &= (np.maximum(wide, tall) > STAMP * stroke) & (np.minimum(wide, tall) > least * np.maximum(wide, tall))
        arcs = stats[stamps & (ink < SPARSE * wide * tall)]  # black letters break a stamp's ring
        for box in clusters(np.hstack([arcs[:, :2], arcs[:, :2] + arcs[:, 2:4]]), STAMP * stroke / 2)[1].astype(int):
            window = np.s_[box[1] : box[3], box[0] : box[2]]
            if (wash := _unmixed(tone[window], coloured[window])) is not None:
                washes.append(_wash(window, wash))
            coloured[window] = False
    return washes


def _coolness(red: np.ndarray, green: np.ndarray, blue: np.ndarray) -> np.ndarray:
    return cv2.max(cv2.subtract(blue, green), cv2.subtract(green, red))


def _unmixed(tone: np.ndarray, coloured: np.ndarray) -> np.ndarray | None:
    """Leave only the black in `tone`, and return the colour; or None if that is opaque, or part of a painting."""
    darkness = 255 - tone.astype(np.float32)
    usual = np.median(darkness[coloured], axis=0) if coloured.any() else np.full(3, 255.0)
    if usual.min() > 255 - BLACK or np.median(darkness[::4, ::4]) > 2 * COOL:
        return None
    clear, opaque = darkness[..., usual.argmin()], darkness[..., usual.argmax()]
    black = (clear - (opaque - clear).clip(0) * usual.min() / max(np.ptp(usual), 1)).clip(0)[..., None]
    black = np.interp(black, (GHOST, 255 - BLACK, 255), (0, 255 - BLACK, 255))
    mask = grow(coloured, 2)[..., None]
    np.copyto(tone, 255 - black, "unsafe", mask)
    return np.where(mask, 255 - darkness + black, 255)


def lift_ruling(tone: np.ndarray, bare: np.ndarray, black: float, stroke: float) -> list[Wash]:
    """Take the pale red lines of a ruled page out from between the lines of an evened RGB scan, in place."""
    level = _thin_lines(tone, bare, black, stroke)
    shades = 255 - tone[level].astype(np.float32)
    red, green, _ = shades.T
    ruled = (green < PALE * black) & (green - red > RULE_HUE * green)
    if ruled.sum() < max(RULED_PAGE * tone.shape[1] * stroke, CROSSED * len(ruled)):
        return []
    upright = _thin_lines(np.ascontiguousarray(tone.swapaxes(0, 1)), bare.T, black, stroke).T
    colour, along, across = np.zeros_like(tone), round(RULE_LENGTH * stroke) | 1, round(stroke) | 1
    for lines, way in (level, 1), (upright, -1):
        lines = cv2.dilate(np.ascontiguousarray(lines).view(np.uint8), np.ones((3, along)[::way], np.uint8))
        without = cv2.morphologyEx(tone, cv2.MORPH_CLOSE, np.ones((across, 1)[::way], np.uint8))
        lines[tone[..., 1] <= 255 - PALE * black] = 0
        lifted = cv2.blur(cv2.subtract(without, tone, mask=lines), (along, 3)[::way])
        cv2.copyTo(without, lines, tone)
        colour = cv2.max(colour, lifted)
    reddish = cv2.subtract(colour[..., 1], colour[..., 0]) > FAINTEST_RULE // 4
    row = np.ones((1, 2 * along + 1), np.uint8)
    level, upright = (cv2.morphologyEx(reddish.view(np.uint8), cv2.MORPH_OPEN, way) for way in (row, row.T))
    reddish = cv2.max(level, upright).view(bool)
    if not reddish.any():
        return []
    window = _window(reddish)
    ink = np.quantile(shades[ruled], 0.75, axis=0)
    lines = cv2.GaussianBlur(reddish[window].astype(np.float32), (0, 0), 1)  # one shade: its wear would cost bytes
    return [_wash(window, 255 - lines[..., None] * ink)]


def _thin_lines(tone: np.ndarray, bare: np.ndarray, black: float, stroke: float) -> np.ndarray:
    """Pale lines that run level, or nearly: a grey opening along the rows, and a top-hat across them."""
    length = round(RULE_LENGTH * stroke) | 1
    darkness = cv2.dilate(255 - tone[..., 1], np.ones((3, 3), np.uint8))
    long = cv2.morphologyEx(darkness, cv2.MORPH_OPEN, np.ones((1, length), np.uint8))
    thin = cv2.morphologyEx(long, cv2.MORPH_TOPHAT, np.ones((round(1.5 * stroke) | 1, 1), np.uint8))
    clear = cv2.blur(cv2.threshold(darkness, PALE * black, 255, cv2.THRESH_BINARY)[1], (length, 1)) < 255 * CROSSED
    return (thin > FAINTEST_RULE) & clear & bare


def pale_colour(tone: np.ndarray, ink: np.ndarray, bare: np.ndarray, stroke: float) -> list[Wash]:
    """Colour that is too pale to be ink and is no stain's, such as a faded stamp or a water-colour tint."""
    step = max(round(stroke), 2)
    cells = cv2.resize(tone, (max(tone.shape[1] // step, 1), max(len(tone) // step, 1)), interpolation=cv2.INTER_AREA)
    red, green, blue = cv2.split(cells)
    pink = cv2.subtract(cv2.subtract(red, green), cv2.subtract(green, blue))
    free = (
        cv2.resize((bare & ~ink).view(np.uint8) * np.uint8(255), red.shape[::-1], interpolation=cv2.INTER_AREA) == 255
    )
    tinted = (cv2.max(pink, _coolness(red, green, blue)) > FAINTEST_TINT) & ~grow(~free, 1)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(grow(tinted, 2).view(np.uint8))
    washes = []
    for label in np.flatnonzero(np.bincount(labels[tinted]) > SMALLEST_TINT):
        left, top, width, height = step * stats[label, :4]
        window = np.s_[top : top + height, left : left + width]
        own = (labels == label).repeat(step, 0).repeat(step, 1)[window]
        if own.shape == ink[window].shape:
            washes.append(_wash(window, np.where((own & ~grow(ink[window], 2))[..., None], tone[window], 255)))
    return washes


def _window(mask: np.ndarray) -> tuple[slice, slice]:
    left, top, width, height = cv2.boundingRect(np.ascontiguousarray(mask).view(np.uint8))
    return np.s_[top : top + height, left : left + width]


def _wash(window: tuple[slice, slice], pixels: np.ndarray) -> Wash:
    return Wash(int(window[1].start), int(window[0].start), pixels.clip(0, 255).astype(np.uint8))
