"""How a page's text lies: the size of its type, and the angle of its lines."""

from dataclasses import replace

import numpy as np

from docenc.document.model import Page
from docenc.geometry.boxes import centres, cheapest, grown, heights, linked, meeting, shared, widths
from docenc.layout.chains import SMALLEST_LETTER, chain_links, regular
from docenc.layout.components import Components
from docenc.layout.pieces import Pieces

SAMPLE = 4000  # letters enough to settle any angle
FEWEST_LETTERS = 8
LETTERS_ACROSS = 70  # a guess at the scale of a page that has no letters
GRAIN_CELL = 32  # pixels on the side of a square
GRAIN_DOTS = 10  # so many dots in one are more than the smallest type has
SIGN_DOUBT = 5  # marks counted for neither way up, so that a few decide nothing
SIGN_WEIGHTS = np.array([1.5, 1, 1])  # stops are the surest sign
SIGN_AGAINST = 0.05  # a sign this strong keeps a page as it was scanned
SIGNS_CLEAR = np.array([1, -0.5, -0.3])  # accents and stems under these outweigh the stops, which quotes can mimic

# The angle, in degrees.
SLIGHT_SKEW = 3  # a smaller skew needs no proof
SQUARE_PROOF = 0.15  # past it, this share of the letters must fall into words
NEARLY_SQUARE = 6  # so near a quarter turn
ODD_PROOF = 0.4  # the share that must, at any other angle
ROUGH_STEPS = np.arange(-10, 10.1, 0.5)  # around a first guess
ROUGH_BINS = 4  # to a letter's height
LEVEL = 10  # most pages lie within this
LEVEL_FAVOUR = 1.5  # so words found there count so many times
EXACT_STEPS = np.arange(-0.6, 0.61, 0.03)  # around the rough angle
FEET_LEVEL = 0.06  # of a letter's height: feet on one line differ so much
AS_SHARP = 0.999  # angles that score this share of the best are averaged
NEIGHBOURS_ASKED = 600  # letters whose nearest neighbours give the first guess
SAME_LETTER = 0.3  # of a letter's length: a nearer piece is part of it
PREFERRED = 0.3  # the mean resultant length under which no way is preferred

# Letters, dots and specks.
STROKES_HIGH = 5  # a letter's height over its stroke, on a page that has no letters
DOT_INK = 0.55  # a dot fills this share of its box
DOT_SHAPE = 1.7  # and is no longer than this for its width
DOT_RUNS = 1.15  # runs to a row: it has no hole
SCREENS = (1, 2, 4)  # the coarseness of halftones that are tried
GRAIN_SHARE = 0.7  # of the pieces in a square of a coarse halftone are dots
SLIVER = 8  # length over width of a scratch
SPECK = 12  # pixels in the smallest letter
HEAVIEST = 4  # times the upper quartile: no piece has more say in the type's size
SMALLEST = 0.5  # of the typical length, for a letter
LARGEST = 3  # likewise

# The way up, in letter heights.
SHORT_LETTER = 0.3  # the quantile of heights that is the x-height
SAME_HEIGHT = 0.15  # how near it short letters are
BESIDE = 0.4  # how far from such a letter its stop or neighbour lies
OVER = 0.5  # and its accent
MARK_HEIGHT = 0.45  # of a stop or a dot, at most
MARK_WIDTH = 0.5  # likewise
MARK_INK = 0.015  # and its least ink, in squares of a letter's height
CENTRED = 0.7  # the share of an accent that lies over its letter
ON_LINE = 0.2  # a stop's foot is so near the baseline
STEM = 0.25  # a stem juts so far at one end
ALIGNED = 0.12  # and is so nearly level at the other


def orient(page: Page, components: Components, near: float | None = None) -> tuple[Pieces, np.ndarray]:
    """Set the page's angle, and measure its components as they stand upright. Also returns its `way_up`.

    The page is taken the way up that is nearer to the angle `near`, if that is given.
    """
    scanned, areas, runs = components.boxes(), components.areas(), components.run_counts()
    dots = grain(scanned, areas, runs)
    likely = likely_letters(scanned, areas, dots)
    letters, angle, signs = likely, 0.0, np.zeros(len(SIGN_WEIGHTS))
    if len(likely) >= FEWEST_LETTERS:
        found, worded, boxes = _best_angle(page, components, scanned, likely)
        needed = (
            0
            if abs(found) < SLIGHT_SKEW
            else SQUARE_PROOF
            if abs((found + 45) % 90 - 45) < NEARLY_SQUARE
            else ODD_PROOF
        )  # odd angles need more proof
        if len(worded) >= max(FEWEST_LETTERS, needed * len(likely)):
            letters, angle = worded, _exact_angle(boxes[worded], found)
            signs = way_up(boxes, areas, letters)
    if upside_down(signs, 45 < angle < 135) if near is None else 90 < (near - angle) % 360 < 270:
        angle, signs = angle + 180, -signs
    page.angle = round((angle + 135) % 360 - 135, 2) + 0.0
    boxes = components.boxes(page.matrix) if page.angle else scanned
    if len(letters):
        size, stroke = float(np.median(heights(boxes)[letters])), float(np.median((areas / runs)[letters]))
    else:
        size = min(page.width, page.height) / LETTERS_ACROSS
        stroke = size / STROKES_HIGH
    size = max(size, SMALLEST_LETTER)
    return Pieces(components, page.matrix, boxes, scanned, areas, runs, size, stroke, letters), signs


def _best_angle(
    page: Page, components: Components, scanned: np.ndarray, likely: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """The angle at which most letters fall into words, those letters, and every component's box at that angle."""
    size = float(np.median(np.maximum(widths(scanned), heights(scanned))[likely]))
    tried = []
    for start in dict.fromkeys((round(rough_angle(scanned[likely])), 0, 90)):  # hatching may lead the first astray
        angle = sharpest_angle(*centres(scanned[likely]), start + ROUGH_STEPS, size / ROUGH_BINS)
        boxes = components.boxes(replace(page, angle=angle).matrix)
        chain = linked(len(likely), *chain_links(boxes[likely]))
        tried.append((angle, likely[regular(boxes[likely], chain)[chain]], boxes))
        if abs(angle) < LEVEL and len(tried[-1][1]) > ODD_PROOF * len(likely):
            break
    return max(tried, key=lambda trial: len(trial[1]) * (LEVEL_FAVOUR if abs(trial[0]) < LEVEL else 1))


def grain(boxes: np.ndarray, areas: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """Which components lie among a crowd of dots, as in a halftone. Letters have only a few around them."""
    found = np.zeros(len(boxes), bool)
    if not len(boxes):
        return found
    wide, tall = widths(boxes), heights(boxes)
    long = np.maximum(wide, tall)
    round_ = (areas > DOT_INK * wide * tall) & (long < DOT_SHAPE * np.minimum(wide, tall)) & (runs < DOT_RUNS * tall)
    x, y = ((centre - centre.min()).astype(np.int64) for centre in centres(boxes))
    # The finest dots have no shape. Those of a coarser screen, or a finer scan, are round, and have little else near.
    for scale in SCREENS:
        cell = y // (scale * GRAIN_CELL) * (x.max() // GRAIN_CELL + 1) + x // (scale * GRAIN_CELL)
        dots = np.bincount(cell, (long <= scale * SMALLEST_LETTER) & (round_ | (scale == 1)))
        found |= ((dots >= GRAIN_DOTS) & ((dots > GRAIN_SHARE * np.bincount(cell)) | (scale == 1)))[cell]
    return found


def likely_letters(boxes: np.ndarray, areas: np.ndarray, dots: np.ndarray) -> np.ndarray:
    """The indices of components that may be letters at any angle: not specks, slivers or the grain of a picture."""
    long, short = np.maximum(widths(boxes), heights(boxes)), np.minimum(widths(boxes), heights(boxes))
    fit = np.flatnonzero((long > SMALLEST_LETTER) & (short >= 2) & (long < SLIVER * short) & (areas >= SPECK) & ~dots)
    if not len(fit):
        return fit
    ordered = np.sort(long[fit])
    weight = np.cumsum(np.minimum(ordered, HEAVIEST * ordered[len(ordered) * 3 // 4]))
    typical = ordered[np.searchsorted(weight, weight[-1] / 2)]
    return fit[(long[fit] > SMALLEST * typical) & (long[fit] < LARGEST * typical)]


def rough_angle(boxes: np.ndarray) -> float:
    """The way from a letter to its nearest neighbour, on the whole, in degrees from -45 to 135."""
    if len(boxes) < FEWEST_LETTERS:
        return 0.0
    x, y = centres(boxes)
    long = np.maximum(widths(boxes), heights(boxes))
    asked = np.arange(0, len(boxes), len(boxes) // NEIGHBOURS_ASKED + 1)
    i, j = meeting(grown(boxes[asked], long[asked] / 2, long[asked] / 2), boxes)
    i = asked[i]
    distance = np.hypot(x[j] - x[i], y[j] - y[i])
    apart = distance > SAME_LETTER * long[i]
    i, j = i[apart], j[apart]
    nearest = cheapest(i, distance[apart])
    if len(nearest) < FEWEST_LETTERS:
        return 0.0
    ways = np.arctan2(y[j] - y[i], x[j] - x[i])[nearest]
    mean = np.exp(2j * ways).mean()
    if abs(mean) < max(PREFERRED, 2 / len(ways) ** 0.5):  # no way is preferred: a picture, or dirt
        return 0.0
    return float((np.degrees(np.angle(mean)) / 2 + 45) % 180 - 45)


def sharpest_angle(x: np.ndarray, y: np.ndarray, angles: np.ndarray, tolerance: float) -> float:
    """Of these angles, the one along which the points line up best, to about the tolerance."""
    step = len(x) // SAMPLE + 1
    turns = np.radians(angles)[:, None]
    level = (y[::step] * np.cos(turns) - x[::step] * np.sin(turns)) * (2 / tolerance)
    bins = (level - level.min()).astype(np.int64)
    span = int(bins.max()) + 5
    counts = np.bincount((bins + 2 + span * np.arange(len(angles))[:, None]).ravel(), minlength=span * len(angles))
    smooth = np.convolve(counts.astype(np.float64), [1.0, 2, 3, 2, 1], "same").reshape(len(angles), span)
    score = (smooth**2).sum(1)
    return float(angles[score >= AS_SHARP * score.max()].mean())


def _exact_angle(letters: np.ndarray, angle: float) -> float:
    """Correct the angle of these nearly upright letters by their feet; make it square if that moves none a pixel."""
    x = centres(letters)[0]
    tolerance = max(1.0, FEET_LEVEL * float(np.median(heights(letters))))
    angle += sharpest_angle(x, letters[:, 3], EXACT_STEPS, tolerance)
    square = 90 * round(angle / 90)
    return square if abs(np.radians(angle - square)) * np.ptp(x) < 1 else angle


def way_up(boxes: np.ndarray, areas: np.ndarray, letters: np.ndarray) -> np.ndarray:
    """Three signs that the text stands upright, each from -1 to 1. None of them holds in every script.

    Stops and commas lie at the letters' feet; dots and accents are over them; more letters rise than descend.
    """
    tall = heights(boxes)
    size = float(np.median(tall[letters]))
    short = boxes[letters[abs(tall[letters] - np.quantile(tall[letters], SHORT_LETTER)) < SAME_HEIGHT * size]][:SAMPLE]
    i, j = meeting(grown(short, BESIDE * size, OVER * size), boxes)
    letter, other = short[i], boxes[j]
    across, down = shared(letter, other)
    head, foot = (letter[:, 1] - other[:, 1]) / size, (other[:, 3] - letter[:, 3]) / size
    dot = (tall[j] < MARK_HEIGHT * size) & (widths(other) < MARK_WIDTH * size) & (areas[j] > MARK_INK * size**2)
    stacked, beside = dot & (across > CENTRED * widths(other)) & (down <= 0), (across <= 0) & (down > 0)
    signs = [
        (dot & beside & (abs(foot) < ON_LINE), dot & beside & (abs(head) < ON_LINE)),
        (stacked & (head > 0), stacked & (foot > 0)),
        (beside & (head > STEM) & (abs(foot) < ALIGNED), beside & (foot > STEM) & (abs(head) < ALIGNED)),
    ]
    return np.array([(up.sum() - over.sum()) / (up.sum() + over.sum() + SIGN_DOUBT) for up, over in signs])


def upside_down(signs: np.ndarray, on_its_side: bool) -> bool:
    """A page on its side is turned the way that most signs point. Any other only if they agree, or two are clear.

    The accents must be among them: without those, letters that hang from a line look like ours upside down.
    """
    if on_its_side:
        return bool(signs @ SIGN_WEIGHTS < 0)
    agreed = signs.max() < SIGN_AGAINST and signs.sum() < -1 and signs[1] < -SIGN_AGAINST
    return bool(agreed or (signs < SIGNS_CLEAR).all())
