"""How a page's text lies: the size of its type, and the angle of its lines."""

from dataclasses import replace

import numpy as np

from docenc.document.model import Page
from docenc.layout.chains import SMALLEST_LETTER, chain_links, regular
from docenc.layout.components import Components
from docenc.layout.geometry import centres, cheapest, grown, heights, linked, meeting, shared, widths
from docenc.layout.pieces import Pieces

SAMPLE = 4000  # letters enough to settle any angle
FEWEST_LETTERS = 8
LETTERS_ACROSS = 70  # a guess at the scale of a page that has no letters
GRAIN_CELL, GRAIN_DOTS = 32, 10  # so many dots in a square of so many pixels are more than the smallest type has
SIGN_DOUBT = 5  # marks counted for neither way up, so that a few decide nothing
SIGN_WEIGHTS = np.array([1.5, 1, 1])  # stops are the surest sign
SIGN_AGAINST = 0.05  # a sign this strong keeps a page as it was scanned
SIGNS_CLEAR = np.array([1, -0.5, -0.3])  # accents and stems under these outweigh the stops, which quotes can mimic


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
        needed = 0 if abs(found) < 3 else 0.15 if abs((found + 45) % 90 - 45) < 6 else 0.4  # odd angles need more proof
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
        stroke = size / 5
    size = max(size, SMALLEST_LETTER)
    return Pieces(components, page.matrix, boxes, scanned, areas, runs, size, stroke, letters), signs


def _best_angle(
    page: Page, components: Components, scanned: np.ndarray, likely: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """The angle at which most letters fall into words, those letters, and every component's box at that angle."""
    size = float(np.median(np.maximum(widths(scanned), heights(scanned))[likely]))
    tried = []
    for start in dict.fromkeys((round(rough_angle(scanned[likely])), 0, 90)):  # hatching may lead the first astray
        angle = sharpest_angle(*centres(scanned[likely]), start + np.arange(-10, 10.1, 0.5), size / 4)
        boxes = components.boxes(replace(page, angle=angle).matrix)
        chain = linked(len(likely), *chain_links(boxes[likely]))
        tried.append((angle, likely[regular(boxes[likely], chain)[chain]], boxes))
        if abs(angle) < 10 and len(tried[-1][1]) > 0.4 * len(likely):
            break
    return max(tried, key=lambda trial: len(trial[1]) * (1.5 if abs(trial[0]) < 10 else 1))


def grain(boxes: np.ndarray, areas: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """Which components lie among a crowd of dots, as in a halftone. Letters have only a few around them."""
    found = np.zeros(len(boxes), bool)
    if not len(boxes):
        return found
    wide, tall = widths(boxes), heights(boxes)
    long = np.maximum(wide, tall)
    round_ = (areas > 0.55 * wide * tall) & (long < 1.7 * np.minimum(wide, tall)) & (runs < 1.15 * tall)
    x, y = ((centre - centre.min()).astype(np.int64) for centre in centres(boxes))
    # The finest dots have no shape. Those of a coarser screen, or a finer scan, are round, and have little else near.
    for scale in (1, 2, 4):
        cell = y // (scale * GRAIN_CELL) * (x.max() // GRAIN_CELL + 1) + x // (scale * GRAIN_CELL)
        dots = np.bincount(cell, (long <= scale * SMALLEST_LETTER) & (round_ | (scale == 1)))
        found |= ((dots >= GRAIN_DOTS) & ((dots > 0.7 * np.bincount(cell)) | (scale == 1)))[cell]
    return found


def likely_letters(boxes: np.ndarray, areas: np.ndarray, dots: np.ndarray) -> np.ndarray:
    """The indices of components that may be letters at any angle: not specks, slivers or the grain of a picture."""
    long, short = np.maximum(widths(boxes), heights(boxes)), np.minimum(widths(boxes), heights(boxes))
    fit = np.flatnonzero((long > SMALLEST_LETTER) & (short >= 2) & (long < 8 * short) & (areas >= 12) & ~dots)
    if not len(fit):
        return fit
    ordered = np.sort(long[fit])
    weight = np.cumsum(np.minimum(ordered, 4 * ordered[len(ordered) * 3 // 4]))
    typical = ordered[np.searchsorted(weight, weight[-1] / 2)]
    return fit[(long[fit] > 0.5 * typical) & (long[fit] < 3 * typical)]


def rough_angle(boxes: np.ndarray) -> float:
    """The way from a letter to its nearest neighbour, on the whole, in degrees from -45 to 135."""
    if len(boxes) < FEWEST_LETTERS:
        return 0.0
    x, y = centres(boxes)
    long = np.maximum(widths(boxes), heights(boxes))
    asked = np.arange(0, len(boxes), len(boxes) // 600 + 1)
    i, j = meeting(grown(boxes[asked], long[asked] / 2, long[asked] / 2), boxes)
    i = asked[i]
    distance = np.hypot(x[j] - x[i], y[j] - y[i])
    apart = distance > 0.3 * long[i]
    i, j = i[apart], j[apart]
    nearest = cheapest(i, distance[apart])
    if len(nearest) < FEWEST_LETTERS:
        return 0.0
    ways = np.arctan2(y[j] - y[i], x[j] - x[i])[nearest]
    mean = np.exp(2j * ways).mean()
    if abs(mean) < max(0.3, 2 / len(ways) ** 0.5):  # no way is preferred: a picture, or dirt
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
    return float(angles[score >= 0.999 * score.max()].mean())


def _exact_angle(letters: np.ndarray, angle: float) -> float:
    """Correct the angle of these nearly upright letters by their feet; make it square if that moves none a pixel."""
    x = centres(letters)[0]
    tolerance = max(1.0, 0.06 * float(np.median(heights(letters))))
    angle += sharpest_angle(x, letters[:, 3], np.arange(-0.6, 0.61, 0.03), tolerance)
    square = 90 * round(angle / 90)
    return square if abs(np.radians(angle - square)) * np.ptp(x) < 1 else angle


def way_up(boxes: np.ndarray, areas: np.ndarray, letters: np.ndarray) -> np.ndarray:
    """Three signs that the text stands upright, each from -1 to 1. None of them holds in every script.

    Stops and commas lie at the letters' feet; dots and accents are over them; more letters rise than descend.
    """
    tall = heights(boxes)
    size = float(np.median(tall[letters]))
    short = boxes[letters[abs(tall[letters] - np.quantile(tall[letters], 0.3)) < 0.15 * size]][:SAMPLE]
    i, j = meeting(grown(short, 0.4 * size, 0.5 * size), boxes)
    letter, other = short[i], boxes[j]
    across, down = shared(letter, other)
    head, foot = (letter[:, 1] - other[:, 1]) / size, (other[:, 3] - letter[:, 3]) / size
    dot = (tall[j] < 0.45 * size) & (widths(other) < 0.5 * size) & (areas[j] > 0.015 * size**2)
    stacked, beside = dot & (across > 0.7 * widths(other)) & (down <= 0), (across <= 0) & (down > 0)
    signs = [
        (dot & beside & (abs(foot) < 0.2), dot & beside & (abs(head) < 0.2)),
        (stacked & (head > 0), stacked & (foot > 0)),
        (beside & (head > 0.25) & (abs(foot) < 0.12), beside & (foot > 0.25) & (abs(head) < 0.12)),
    ]
    return np.array([(up.sum() - over.sum()) / (up.sum() + over.sum() + SIGN_DOUBT) for up, over in signs])


def upside_down(signs: np.ndarray, on_its_side: bool) -> bool:
    """A page on its side is turned the way that most signs point. Any other only if they agree, or two are clear."""
    if on_its_side:
        return bool(signs @ SIGN_WEIGHTS < 0)
    return bool((signs.max() < SIGN_AGAINST and signs.sum() < -1) or (signs < SIGNS_CLEAR).all())
