"""Tell ink from paper in a grey or colour scan, with no setting.

The scan is divided by its paper (see `paper`), which leaves each pixel's *darkness*, from 0 to 255. A stroke's edge is
put where the darkness is half that of the darkest ink nearby, so a lightly inked letter gets the same shape as a heavy
one. An unsharp mask at the scale of the strokes first deepens the gaps between letters, and hairlines are found as
ridges of the Hessian. Last, each connected mark is tested: show-through and foxing are pale, and the edges of leaves
lie at the sheet's rim.

Where the blur is wide beside the type, the gap between two letters is as dark as a hairline, and so is show-through.
There the edge moves inwards, the more so the murkier the paper around it, and only clear ridges count.
"""

from typing import NamedTuple

import cv2
import numpy as np

from docenc.scans.paper import Paper, find_paper, grow, shrink, spread, square
from docenc.scans.scan import Scan
from docenc.scans.washes import RED, lift_marker, lift_ruling, lift_stamps, pale_colour

FAINTEST = 38
"""The least darkness that can be ink."""
SURE_INK = 60
"""A page whose print is paler than this must be crisp, or it is a blank leaf with its back showing."""
CRISP = 0.75
"""The rise of darkness across an edge, as a share of the mark's darkness."""
EDGE = 0.54
"""A little over a half: a broken letter can be joined later, but not a dot parted from its i."""
SHARPEN = 1.5

# The rest are shares of the darkness of the page's own print.
PALEST_STROKE = 0.78
"""The darkest ink nearby is taken as at least this, or the paper's grain would have edges too."""
PALEST_MARK = 0.55
"""A paler mark is dirt unless it is crisp."""
DARK_MARK = 0.75
"""A darker mark needs no company."""
HAIRLINE = 0.22
"""The least darkness of a hairline."""
RIDGE = 0.04
"""The least second derivative across it."""

SADDLE = 0.8
"""The gap between two letters also bends across, but far more along."""
SHARP = 0.155
"""The width, in x-heights, of the widest edge in a sharp scan."""
BLURRED = 0.185
"""The same for the narrowest in a blurred one."""
PIXEL_EDGE = 3.0
"""The pixels that any edge takes, which do not count."""
WHEN_SHARP = (SHARPEN, EDGE, HAIRLINE, SADDLE)
WHEN_BLURRED = (0.8, 0.6, 0.33, 2.4)
"""Blur makes a pale ridge of every gap, as between an i and its dot. Sharpening would take that for a hairline."""
CLEAN_PAPER = 0.04
"""What the paper among the letters has beyond this darkness is *murk*: show-through, and the letters' own haze."""
MURK_AT_EDGE = 0.8
MURK_AT_HAIRLINE = 2.0
MURK_AT_DOT = 1.5
"""How many times the mean murk around it a thing must be darker by. Show-through is patchy, and peaks at twice that."""
DOT = 2.5
"""In strokes: a mark no longer than this has no shape to tell it from dirt."""
RIM = 8
"""In cells: how far from the sheet's end the edges of other leaves may lie. Their pale shadows reach thrice as far."""
BATCH = 1 << 20
"""Pixels searched for hairlines at a time, which bounds the memory that a fold-out takes."""


def _enlarge(cells: np.ndarray, shape: tuple[int, ...], how: int = cv2.INTER_LINEAR) -> np.ndarray:
    return cv2.resize(cells, (shape[1], shape[0]), interpolation=how)


def _enlarge_mask(mask: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return _enlarge(mask.view(np.uint8), shape, cv2.INTER_NEAREST).view(bool)


class _Marks:
    """The connected components of a mask. Entry 0 of each array is the background's."""

    def __init__(self, mask: np.ndarray) -> None:
        self.mask = mask
        self.count, labels, stats, self.centres = cv2.connectedComponentsWithStats(mask.view(np.uint8))
        self.owner = labels[mask]
        self.centres = np.nan_to_num(self.centres)
        self.width, self.height, self.area = stats[:, 2:].T

    def peak(self, values: np.ndarray) -> np.ndarray:
        peaks = np.zeros(self.count, values.dtype)
        np.maximum.at(peaks, self.owner, values[self.mask])
        return peaks

    def share(self, region: np.ndarray) -> np.ndarray:
        return np.bincount(self.owner[region[self.mask]], minlength=self.count) / self.area.clip(1)

    def select(self, wanted: np.ndarray) -> np.ndarray:
        chosen = np.zeros_like(self.mask)
        chosen[self.mask] = wanted[self.owner]
        return chosen


class _Print(NamedTuple):
    """What the print of a page is like."""

    black: float
    """Its darkness."""
    stroke: float
    """The width of its strokes, in pixels."""
    blur: float
    """From 0 for a sharp scan to 1 for a blurred one."""


def _gauge(darkness: np.ndarray, inside: np.ndarray) -> _Print | None:
    """None if the page has no print."""
    sample = darkness[::2, ::2][inside[::2, ::2]]
    if not len(sample):
        return None
    split = cv2.threshold(sample, 0, 255, cv2.THRESH_OTSU)[0]
    marks = _Marks((darkness > np.clip(split, FAINTEST, 90)) & inside)
    edges = marks.share(
        ~cv2.erode(marks.mask.view(np.uint8), cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))).view(bool)
    )
    solid = np.flatnonzero(marks.area[1:] >= 8) + 1
    if not len(solid):
        return None
    weights = np.sqrt(marks.area[solid])  # neither dust nor one large picture may outvote the letters

    def median(values: np.ndarray) -> float:
        return float(np.quantile(values[solid], 0.5, weights=weights, method="inverted_cdf"))

    black, stroke = median(marks.peak(darkness)), float(np.clip(2 / max(median(edges), 0.01), 2, 24))
    letters = marks.height[solid][marks.area[solid] > 2 * stroke**2]
    x_height = float(np.quantile(letters, 0.3)) if len(letters) else 4 * stroke
    return _Print(black, stroke, float(np.interp(_edge_width(darkness, black) / x_height, (SHARP, BLURRED), (0, 1))))


def _edge_width(darkness: np.ndarray, black: float) -> float:
    """The pixels over which darkness rises across the strokes' edges."""
    ink = darkness > black / 2
    rows, columns = np.nonzero((ink & ~shrink(ink, 1))[1:-1:4, 1:-1])
    if not len(rows):
        return 0.0
    y, x = 4 * rows + 1, columns + 1
    rises = [darkness[y + dy, x + dx].astype(float) - darkness[y - dy, x - dx] for dx, dy in ((1, 0), (0, 1))]
    width = 2 * black / max(float(np.median(np.hypot(*rises))), 1.0)
    return max(width**2 - PIXEL_EDGE**2, 0) ** 0.5


def _murk(darkness: np.ndarray, black: float, stroke: float) -> np.ndarray:
    """uint8: the mean darkness of the paper within a letter or two, beyond that of clean paper."""
    paper, window = ~grow(darkness > 0.6 * black, round(stroke / 2)), (2 * round(3 * stroke) + 1,) * 2
    share = cv2.convertScaleAbs(cv2.blur(paper.view(np.uint8) * np.uint8(255), window), beta=5)  # never 0
    mean, clean = cv2.divide(cv2.blur(darkness * paper, window), share, scale=255), round(CLEAN_PAPER * black)
    return np.maximum(mean, clean) - clean


def _hairlines(darkness: np.ndarray, black: float, stroke: float, among: np.ndarray, saddle: float) -> np.ndarray:
    """Thin lines too pale for the threshold, such as the bar of an e: where darkness bends sharply across."""
    sigma = max(0.18 * stroke, 0.7)
    smooth = cv2.GaussianBlur(darkness.astype(np.int16) << 6, (0, 0), sigma).ravel()
    lines, down = np.pad(among[1:-1, 1:-1], 1), darkness.shape[1]
    if lines.shape != darkness.shape:  # too small to have an inside
        return np.zeros(darkness.shape, bool)
    flat = lines.ravel()
    for start in range(0, len(flat), BATCH):
        at = start + np.flatnonzero(flat[start : start + BATCH])
        twice = 2 * smooth[at].astype(np.float32)
        xx, yy, falling, rising = (
            smooth[at - step] - twice + smooth[at + step] for step in (1, down, down + 1, down - 1)
        )
        mean, half = (xx + yy) / 2, np.hypot((xx - yy) / 2, (falling - rising) / 4)
        across, along = half - mean, half + mean
        flat[at] = (across > RIDGE * 64 * black / sigma**2) & (across > saddle * along)
    return lines


def _strokes(darkness: np.ndarray, softened: np.ndarray, black: float, stroke: float, blur: float) -> np.ndarray:
    gain, share, hairline, saddle = ((1 - blur) * a + blur * b for a, b in zip(WHEN_SHARP, WHEN_BLURRED))
    smooth = cv2.GaussianBlur(darkness, (0, 0), 0.13 * stroke)
    sharp = cv2.addWeighted(smooth, 1 + gain, cv2.GaussianBlur(darkness, (0, 0), 0.5 * stroke), -gain, 0)
    reach = 2 * round(stroke) + 1
    nearby = cv2.blur(cv2.dilate(smooth, square(reach)), (reach, reach))
    edge = share * np.clip(np.arange(256), PALEST_STROKE * black, 1.2 * black)
    threshold, lifted = cv2.LUT(nearby, edge.astype(np.uint8)), softened
    if blur:
        murk = _murk(softened, black, stroke)
        threshold = cv2.addWeighted(threshold, 1, murk, blur * MURK_AT_EDGE, 0)
        lifted = cv2.addWeighted(softened, 1, murk, -blur * MURK_AT_HAIRLINE, 0)
    dark_enough = lifted > hairline * black
    ridges = _hairlines(softened, black, stroke, dark_enough, saddle)
    ink = (sharp > threshold) | ridges
    # A pale hairline stops being a ridge a pixel or so before it meets a stem.
    ends = grow(ridges & ~grow(softened > threshold, 1), 2)
    ink |= shrink(grow(ink, 1), 1) & ends & dark_enough
    return _without_pale_dots(ink, softened, murk, blur * PALEST_MARK * black, stroke) if blur else ink


def _without_pale_dots(
    ink: np.ndarray, darkness: np.ndarray, murk: np.ndarray, least: float, stroke: float
) -> np.ndarray:
    """Drop the small marks that hardly rise above the murk, unless they stand over each other like a faint letter."""
    marks = _Marks(ink)
    peak = marks.peak(cv2.addWeighted(darkness, 1, murk, -MURK_AT_DOT, 0))
    pale, reach = (
        marks.select((peak <= least) & (np.maximum(marks.width, marks.height) <= DOT * stroke)),
        round(stroke / 2),
    )
    stacks = _Marks(grow(pale, reach))
    return ink & ~(pale & stacks.select(stacks.height - 2 * reach <= DOT * stroke))


def _printed(marks: _Marks, darkness: np.ndarray, paper: Paper, black: float, stroke: float) -> np.ndarray:
    """Which marks are print. A letter speaks for itself; a pale dot, or anything at the rim, needs a letter near it."""
    peak = marks.peak(darkness)
    longer, shorter = np.maximum(marks.width, marks.height), np.minimum(marks.width, marks.height)
    possible = (peak >= FAINTEST) & (marks.area >= 0.2 * stroke**2)
    possible &= marks.share(_enlarge_mask(grow(paper.outside, 1), darkness.shape)) < 0.3
    small, large, dark = longer < DOT * stroke, longer > 25 * stroke, peak >= DARK_MARK * black
    shaped = possible & ~small & ~large & (longer < 6 * shorter)

    # Show-through is blurred by the leaf. Pale print, such as a grey caption, has edges as crisp as any.
    crispness = marks.peak(cv2.morphologyEx(darkness, cv2.MORPH_GRADIENT, square(3))) / peak.clip(1)
    usual = np.median(crispness[shaped & dark]) if (shaped & dark).any() else 0.0
    if black < SURE_INK and usual < CRISP:
        return np.zeros_like(possible)
    column, row = (marks.centres / darkness.shape[::-1] * paper.level.shape[::-1]).astype(int).T

    def count_near(chosen: np.ndarray) -> np.ndarray:
        cells, side = np.zeros(paper.level.shape, np.float32), 2 * max(round(8 * stroke / paper.cell), 1) + 1
        cells[row[chosen], column[chosen]] = 1
        return cv2.boxFilter(cells, -1, (side, side), normalize=False)[row, column]

    pale = peak < PALEST_MARK * black
    crisp = pale & (peak >= 0.38 * black) & (crispness > 0.85 * usual)
    possible &= ~pale | (crisp & ((count_near(crisp & shaped) >= 2) | (~small & (crispness > usual))))
    company = count_near(shaped & possible)
    beyond = np.pad(paper.outside, 1, constant_values=True)
    rim, margin = (grow(beyond, by)[1:-1, 1:-1][row, column] for by in (RIM, 3 * RIM))
    rim &= ~large | (marks.share(_enlarge_mask(grow(beyond, 2)[1:-1, 1:-1], darkness.shape)) > 0)
    doubtful = rim | (margin & ~dark & ~large)
    return possible & np.where(doubtful, ~large & (company >= np.where(dark, 1, 2)), dark | ~small | (company > 0))


def _pen_strokes(tone: np.ndarray, bare: np.ndarray, black: float, stroke: float) -> np.ndarray | None:
    """Red ink that lies on black letters, as where a rubricator has touched up capitals or underlined a heading."""
    red = cv2.GaussianBlur(cv2.subtract(tone[..., 0], tone[..., 1]), (0, 0), 1) > RED
    red &= bare
    if not red.any():
        return None
    marks = _Marks(red)
    under_black = grow((tone[..., 0] < 255 - DARK_MARK * black) & ~grow(red, 1), 3)
    wanted = (marks.share(under_black) > 0.02) & (marks.area > stroke**2)
    wanted &= (marks.share(tone[..., 0] > 255 - EDGE * black) > 0.4) & (
        marks.share(shrink(red, round(2 * stroke))) == 0
    )
    return marks.select(wanted) if wanted.any() else None


def _even(pixels: np.ndarray, paper: Paper) -> np.ndarray:
    """The scan as it would be on white paper under an even light."""
    level = paper.level
    if pixels.ndim == 3:
        tint: np.ndarray = np.ones((1, 1, 3), np.float32)
        if paper.bare.any():
            cells = cv2.resize(pixels, paper.level.shape[::-1], interpolation=cv2.INTER_AREA)
            colour = cv2.GaussianBlur(spread(cells, paper.bare), (0, 0), 3) + 1
            tint = colour / cv2.cvtColor(colour, cv2.COLOR_RGB2GRAY)[..., None]
        level = (level[..., None] * tint).round().clip(1, 255).astype(np.uint8)
    return cv2.divide(pixels, _enlarge(level, pixels.shape), scale=255)


def _darkness(tone: np.ndarray) -> np.ndarray:
    """Red and blue inks are as dark as black in one of the first two channels. Stains are darkest in the third."""
    return 255 - (tone if tone.ndim == 2 else np.minimum(tone[..., 0], tone[..., 1]))


def binarise(pixels: np.ndarray) -> Scan:
    """The ink and tone of uint8 grey or RGB pixels, which are dark on light."""
    cleared, washes = (pixels, []) if pixels.ndim == 2 else lift_marker(pixels)
    grey = cleared if pixels.ndim == 2 else cv2.cvtColor(cleared, cv2.COLOR_RGB2GRAY)
    paper = find_paper(grey)
    tone = _even(cleared, paper)
    darkness = _darkness(tone)
    softened = cv2.GaussianBlur(darkness, (3, 3), 0.6)
    ink, rubrics = np.zeros(grey.shape, bool), None
    if gauge := _gauge(softened, _enlarge_mask(~grow(paper.outside | paper.picture, 3), grey.shape)):
        if tone.ndim == 3:
            leaf, bare = (_enlarge_mask(~grow(paper.outside | paper.picture, by), grey.shape) for by in (2, RIM))
            lifted = lift_ruling(tone, leaf, gauge.black, gauge.stroke) + lift_stamps(tone, bare, gauge.stroke)
            if lifted:
                washes, darkness = washes + lifted, _darkness(tone)
                softened = cv2.GaussianBlur(darkness, (3, 3), 0.6)
        if tone.ndim == 3 and (rubrics := _pen_strokes(tone, bare, gauge.black, gauge.stroke)) is not None:
            np.copyto(darkness, 255 - tone[..., 0], where=grow(rubrics, 3))  # in red light, red ink is paper
            softened = cv2.GaussianBlur(darkness, (3, 3), 0.6)
        marks = _Marks(_strokes(darkness, softened, *gauge))
        ink = marks.select(_printed(marks, softened, paper, gauge.black, gauge.stroke))
        if tone.ndim == 3:
            washes += pale_colour(tone, ink if rubrics is None else ink | rubrics, bare, gauge.stroke)
    if paper.picture.any():
        ink |= _enlarge_mask(paper.picture, grey.shape) & (softened > FAINTEST // 2)
    tone[_enlarge_mask(paper.outside, grey.shape) & ~ink] = 255
    return Scan(ink, tone, rubrics=rubrics, washes=washes, pixels=pixels)
