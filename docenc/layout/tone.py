"""What a grey or colour scan adds: coloured ink, and pictures too pale to show as ink."""

import cv2
import numpy as np

from docenc.document.model import Block, Figure, FigureRole, Line
from docenc.document.pictures import toned_figure
from docenc.geometry.boxes import centres, heights, quantiles, widths
from docenc.layout.components import Components
from docenc.layout.cutouts import Cutouts, PageLayout
from docenc.layout.pieces import Pieces
from docenc.scans import Scan

LUMA = np.array([0.299, 0.587, 0.114])
VIVID = 48  # ink is coloured if its hue is so far from the page's ordinary ink, of 255
DARKEST_PAPER = 205
LIGHTEST_INK = 100  # as grey: coloured type must stay dark when it is printed or thresholded
TINTED_SHARE = 0.015  # of a picture may be neither ink nor paper, as show-through is, before it counts as toned
PAINT_BRUSH = (0.5, 2.5)  # letter heights, down and across
PAINTED = 30  # the mean spread of the channels in paint
WHOLE = 0.9  # of a scan: a larger picture has no paper around it
SURROUND = 20  # pixels around a picture that show its paper
RUBRIC = 0.2  # a pen stroke has at least this squared of ink, in letter heights
COLOUR_STEPS = np.array([20, 0.25, 0.2], np.float32)  # of hue, saturation and value: a book's rubrics share a few


def ink_colours(scan: Scan, components: Components, glyph: np.ndarray, count: int) -> np.ndarray:
    """0xRRGGBB for each glyph in coloured ink, else 0. A page has one colour for each sixth of the circle of hues.

    `glyph` has each component's glyph, or -1.
    """
    colours, tone = np.zeros(count, np.int32), scan.tone
    if tone is None or tone.ndim == 2 or not count:
        return colours
    owner = glyph[components.owner]
    y, first, last = components.runs[owner >= 0].T
    middle, owner, weight = (first + last - 1) // 2, owner[owner >= 0], (last - first).astype(np.float64)
    samples = tone[y, middle]
    if scan.rubrics is not None:  # a red stroke over a black letter does not make it a red one
        samples[scan.rubrics[y, middle]] = 0
    totals = np.column_stack([np.bincount(owner, samples[:, k] * weight, count) for k in range(3)])
    mean = totals / np.bincount(owner, weight, count)[:, None]
    chroma = mean - mean.mean(1, keepdims=True)
    # Ordinary ink is often brown. The least vivid glyphs show how brown, unless the whole page is in colour.
    strength = np.ptp(chroma, axis=1)
    ordinary = np.median(chroma[strength <= np.quantile(strength, 0.6)], axis=0)
    chroma -= ordinary * (np.ptp(ordinary) < 1.5 * VIVID)
    vivid = np.flatnonzero(np.ptp(chroma, axis=1) > VIVID)
    red, green, blue = chroma[vivid].T
    hue = np.round(np.arctan2(3**0.5 * (green - blue), 2 * red - green - blue) * 3 / np.pi).astype(np.int64) % 6
    palette = np.column_stack([quantiles(mean[vivid, k], hue, 6) for k in range(3)])[hue]
    colours[vivid] = _packed(palette)
    return colours


def _packed(palette: np.ndarray) -> np.ndarray:
    """Rows of red, green and blue as 0xRRGGBB, dark enough and rounded."""
    palette = palette * np.minimum(1, LIGHTEST_INK / np.maximum(palette @ LUMA, 1))[:, None]
    if not len(palette):
        return np.zeros(0, np.int32)
    hsv = cv2.cvtColor(palette[None].astype(np.float32) / 255, cv2.COLOR_RGB2HSV)
    rounded = cv2.cvtColor(np.round(hsv / COLOUR_STEPS) * COLOUR_STEPS, cv2.COLOR_HSV2RGB)[0]
    return (np.round(255 * rounded).astype(np.int64) @ [1 << 16, 1 << 8, 1]).astype(np.int32)


def with_rubrics(scan: Scan, layout: PageLayout, size: float) -> PageLayout:
    """Add the pen strokes that lie over the print, as coloured glyphs that are no text and are drawn first."""
    if scan.rubrics is None or scan.tone is None:
        return layout
    strokes = Components.of(scan.rubrics)
    upright, kept = strokes.boxes(layout.page.matrix), np.flatnonzero(strokes.areas() > (RUBRIC * size) ** 2)
    if not len(kept):
        return layout
    kept = kept[np.argsort(centres(upright[kept])[0], kind="stable")]
    glyph, boxes, text = np.full(strokes.count, -1), strokes.boxes()[kept], layout.cutouts
    glyph[kept] = np.arange(len(kept))
    y, first, last = strokes.runs.T
    y, x = np.tile(y, 3), np.concatenate([first, (first + last - 1) // 2, last - 1])
    bare = ~scan.ink[y, x] | scan.ink[y, x].all()
    colour = _packed(np.median(scan.tone[y[bare], x[bare]], axis=0)[None])
    layout.page.items.insert(0, Block("noise", [Line()]))
    cutouts = Cutouts(
        np.vstack([np.column_stack([boxes[:, :2], widths(boxes), heights(boxes)]).astype(np.int32), text.boxes]),
        np.append(strokes.painted(glyph, boxes), text.pixels),
        np.append(np.zeros(len(kept), np.int32), text.line + 1),
        np.append(upright[kept, 3].astype(np.float32), text.baseline),
        np.append(colour.repeat(len(kept)), text.colour),
    )
    return PageLayout(layout.page, cutouts)


def is_line_art(pixels: np.ndarray, ink: np.ndarray) -> bool:
    """Whether a picture is black lines on bare paper, so that its ink says all that its tone would."""
    grey = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    ink, brush = ink.astype(np.uint8), np.ones((5, 5), np.uint8)
    tinted = (cv2.dilate(ink, brush) == 0) & (grey < DARKEST_PAPER)
    solid = cv2.erode(ink, brush, iterations=2) > 0
    if tinted.mean() > TINTED_SHARE or (solid.mean() > 3 * TINTED_SHARE and grey[solid].std() > 12):
        return False
    if solid.mean() > 0.5 and (np.median(grey[solid]) > LIGHTEST_INK / 2 or is_coloured(pixels[solid])):
        return False
    sample = pixels[::3, ::3].astype(np.int16)
    return pixels.ndim == 2 or bool((np.ptp(sample, axis=2) > 1.5 * VIVID).mean() < TINTED_SHARE / 2)


def coloured_figure(tone: np.ndarray | None, mask: np.ndarray, x: int, y: int, role: FigureRole) -> Figure | None:
    """The ink of a mask that lies at this place, on white; or None unless it has another hue than black or brown."""
    if tone is None or not is_coloured((pixels := tone[y : y + len(mask), x : x + mask.shape[1]])[mask > 0]):
        return None
    near = cv2.dilate(mask.astype(np.uint8), np.ones((5, 5), np.uint8))
    return toned_figure(np.where(near[..., None], pixels, np.uint8(255)), x, y, role)


def as_scanned(scan: Scan, frame: tuple[int, ...]) -> np.ndarray:
    """The pixels in a box of a grey or colour scan, over the one colour of the paper around it, if there is any.

    `Scan.tone` will not do for a picture that has broad tints, as it takes each of them for paper.
    """
    assert scan.tone is not None
    left, top, right, bottom = frame
    pixels = scan.tone if scan.pixels is None else scan.pixels
    own = pixels[top:bottom, left:right]
    if own.size > WHOLE * pixels.size:
        return own.copy()
    around = np.s_[max(top - SURROUND, 0) : bottom + SURROUND : 2, max(left - SURROUND, 0) : right + SURROUND : 2]
    bare = np.atleast_3d(scan.tone[around]).min(2) > DARKEST_PAPER
    bare[SURROUND // 2 : -SURROUND // 2, SURROUND // 2 : -SURROUND // 2] = False
    if not bare.any():
        return own.copy()
    paper = np.quantile(pixels[around][bare], 0.6, axis=0).clip(1)
    return (own * (255 / paper).astype(np.float32)).clip(0, 255).astype(np.uint8)


def solid_paint(scan: Scan, size: float) -> np.ndarray | None:
    """A mask of the colour that is laid on more broadly than any letter's stroke: painted initials and line fillers."""
    if scan.tone is None or scan.tone.ndim == 2:
        return None
    step = max(int(size / 8), 1)
    brush = np.ones([round(side * size / step) | 1 for side in PAINT_BRUSH], np.uint8)
    solid = cv2.morphologyEx(np.ascontiguousarray(scan.ink[::step, ::step]).view(np.uint8), cv2.MORPH_OPEN, brush)
    if not solid.any():
        return None
    count, labels, stats, _ = cv2.connectedComponentsWithStats(solid)
    chroma = np.bincount(labels[solid > 0], np.ptp(scan.tone[::step, ::step][solid > 0], axis=1), count)
    paint = (chroma > PAINTED * stats[:, cv2.CC_STAT_AREA]) & (stats[:, :2] > 0).all(1)
    paint &= (stats[:, :2] + stats[:, 2:4] < labels.shape[::-1]).all(1)
    if not paint.any():
        return None
    return (
        paint[labels.astype(np.intp)].repeat(step, 0).repeat(step, 1)[: scan.ink.shape[0], : scan.ink.shape[1]]
        & scan.ink
    )


def shaded_areas(tone: np.ndarray | None, pieces: Pieces) -> np.ndarray:
    """Upright boxes of the areas, clear of the scan's edge, in which no paper shows for several letters' height."""
    if tone is None:
        return np.zeros((0, 4))
    step = max(2, int(pieces.size / 3))
    sample = np.ascontiguousarray(tone[::step, ::step])
    grey = sample if sample.ndim == 2 else cv2.cvtColor(sample, cv2.COLOR_RGB2GRAY)
    shaded = cv2.morphologyEx((grey < DARKEST_PAPER).view(np.uint8), cv2.MORPH_OPEN, np.ones((7, 7), np.uint8))
    x, y, width, height, area = cv2.connectedComponentsWithStats(shaded)[2][1:].T
    clear = (np.minimum(x, y) > 0) & (x + width < grey.shape[1]) & (y + height < grey.shape[0]) & (area > 20**2)
    return upright_boxes(pieces, step * np.column_stack([x, y, x + width, y + height])[clear])


def upright_boxes(pieces: Pieces, scanned: np.ndarray) -> np.ndarray:
    """The boxes of the upright frame around these of the scan frame."""
    a, b, c, d, e, f = pieces.matrix
    xs, ys = scanned[:, [0, 0, 2, 2]] - e, scanned[:, [1, 3, 1, 3]] - f
    u, v = a * xs + b * ys, c * xs + d * ys
    return np.column_stack([u.min(1), v.min(1), u.max(1), v.max(1)])


def is_coloured(pixels: np.ndarray) -> bool:
    """Whether ink, given as rows of red, green and blue, is of another hue than any black or brown."""
    return pixels.ndim == 2 and len(pixels) > 0 and bool(np.ptp(np.median(pixels, axis=0)) > VIVID)
