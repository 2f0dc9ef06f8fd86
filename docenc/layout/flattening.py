"""Find how a curled or tilted page must be resampled to lie flat.

Two smooth functions of the upright frame are fitted, by reweighted least squares: v, which is constant along each
baseline, and u, which is constant down each margin. Twins, two impressions of one letter, must come out with the same
height, width and slant wherever they stand. That undoes the foreshortening near the binding and the perspective of a
tilted camera, with no model of either, and in any script.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from docenc.geometry.boxes import around, centres, quantile, quantiles, widths
from docenc.layout.lines import Lines
from docenc.layout.moments import LetterSample, evenly, twins
from docenc.layout.pieces import Pieces

FEWEST_LINES = 3  # it takes so many long lines to tell a page's shape
LONG_LINE = 12  # letters
CURLED = 0.12  # the slope, against the page's angle, in the worst parts of a curled page
TAPERED = 0.1  # by how much the slopes of the two margins differ if the camera was tilted
STRIDE = 3  # letters over which a baseline's slope is taken
PARTS = (10, 3)  # of the text, across and down
FEWEST_STEPS = 12  # in a part that counts
FLUSH = 0.25  # letter heights within which a line's end lies on the margin
FULL_LINE = 0.6  # of the longest line's width
FLUSH_LINES = 8  # full lines needed to tell the margins
MOST_LINES = 60  # that are used for it

MOST_LETTERS = 2000  # that the fit uses
TWINS_EACH = 4  # that are sought for each of them
SPANS = 12  # of the spline across the page
DEGREE = 3  # of the polynomial down it
LAGS = (1, 2, 4, 8, 16)  # letters of a line, or lines of a margin, are compared with those so many further on
ANNEALING = (8, 5, 3, 2, 1.5, 1, 1)  # each round forgives errors up to this many times the usual
# The usual error of each kind of evidence: in letter heights, or as a share.
FOOT_ERROR = 0.04
MARGIN_ERROR = 0.08
SIZE_ERROR = 0.025
SLANT_ERROR = 0.04
# What is expected before any evidence, in letter heights: the third differences of the spline for each power of y, and
# the size of its coefficients.
ROUGHNESS = (0.5, 0.15, 0.03, 0.01)
EXTENT = (100, 30, 3, 0.5)
GAUGE = 1e4  # the weight of a condition that only fixes the origin or the scale
LEAST_SQUEEZED = 0.25  # the letters at this quantile of foreshortening are taken to have their true proportions

MESH_ERROR = 0.6  # pixels by which the mesh may depart from the fitted functions
MESH_CELLS = 36  # a side, at most
RAGGED = 0.03  # the share of the paper, at each side, that has no say in where it ends
LEAST_MARGIN = 1.0  # letter heights kept around the print, wherever the paper ends
STRETCH = 5  # a fit that shrinks or stretches any part by more than this has failed

Evidence = list[tuple[np.ndarray, np.ndarray, float]]
"""Rows of derivatives by the coefficients, the errors that they should remove, and the usual size of such errors."""


def curl(pieces: Pieces, lines: Lines, level: bool = False) -> float:
    """How far the lines bend or fan out, or the margins converge. Above 1 that changes the shapes of the letters.

    The margins have no say if the camera is known to have been `level`.
    """
    long = np.bincount(lines.line) >= LONG_LINE
    if long.sum() < FEWEST_LINES:
        return 0.0
    return bend(pieces.boxes, lines, long) / CURLED + (0 if level else taper(lines.bands[long], pieces.size) / TAPERED)


def bend(boxes: np.ndarray, lines: Lines, long: np.ndarray) -> float:
    """The median slope from foot to foot in the steepest part of the page but one."""
    i = np.flatnonzero((lines.line[STRIDE:] == lines.line[:-STRIDE]) & long[lines.line[STRIDE:]])
    feet = lines.y if lines.spined else boxes[lines.members, 3]
    x = (lines.x[i] + lines.x[i + STRIDE]) / 2
    slopes = (feet[i + STRIDE] - feet[i]) / np.maximum(lines.x[i + STRIDE] - lines.x[i], 1)
    column, row = (((at - at.min()) * n / (np.ptp(at) + 1)).astype(np.int64) for at, n in zip((x, feet[i]), PARTS))
    part, count = row * PARTS[0] + column, math.prod(PARTS)
    medians = quantiles(slopes, part, count)[np.bincount(part, minlength=count) >= FEWEST_STEPS]
    return float(np.sort(abs(medians))[-2]) if len(medians) > 1 else 0.0


def taper(bands: np.ndarray, size: float) -> float:
    """How far the margins slope against the lines or each other. One counts if half the lines are flush with it."""
    bands = bands[widths(bands) > FULL_LINE * widths(bands).max()]
    if len(bands) < FLUSH_LINES:
        return 0.0
    bands = evenly(bands[np.argsort(bands[:, 3])], MOST_LINES)
    (i, j), y, slopes = np.triu_indices(len(bands), len(bands) // 4), bands[:, 3], []
    for x in bands[:, 0], bands[:, 2]:
        slope = quantile((x[j] - x[i]) / np.maximum(y[j] - y[i], 1))
        offset = x - slope * y
        slopes.append(slope * (quantile(abs(offset - quantile(offset))) < FLUSH * size))
    return max(abs(slopes[0] - slopes[1]), *map(abs, slopes))


class _Basis:
    """Cubic splines across the text, which run on straight beyond it, times powers of the height on the page."""

    def __init__(self, left: float, right: float, height: float, size: float) -> None:
        from scipy.interpolate import BSpline

        self._left, self._right, self._half = left, right, height / 2
        knots = left + (right - left) * np.arange(-3, SPANS + 4) / SPANS
        self._splines = BSpline(knots, np.eye(SPANS + 3), 3)
        rough, sizes = np.diff(np.eye(SPANS + 3), 3, axis=0), np.eye(SPANS + 3)
        self.prior = sum(
            np.kron(rows.T @ rows, np.diag((size * np.array(expected)) ** -2))
            for rows, expected in ((rough, ROUGHNESS), (sizes, EXTENT))
        )

    def at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """(3, n, coefficients): the values at these points, and their derivatives by x and by y."""
        within = x.clip(self._left, self._right)
        slope = self._splines(within, 1)
        across = self._splines(within) + slope * (x - within)[:, None]
        powers = np.arange(DEGREE + 1)
        level = (y / self._half - 1)[:, None]
        down, fall = level**powers, powers * level ** (powers - 1).clip(0) / self._half
        pairs = (across, down), (slope, down), (across, fall)
        return np.array([(a[:, :, None] * b[:, None, :]).reshape(len(x), -1) for a, b in pairs])


@dataclass(slots=True)
class Flattening:
    """A map from the upright frame to the flat page."""

    basis: _Basis
    coefficients: np.ndarray
    """(coefficients, 2): of what is added to x and to y."""
    aspect: float
    """The factor by which u is then multiplied."""

    def flat(self, points: np.ndarray) -> np.ndarray:
        return (points + self.basis.at(*points.T)[0] @ self.coefficients) * [self.aspect, 1]

    def upright(self, flat: np.ndarray) -> np.ndarray | None:
        """The inverse, by Newton's method. None if the map folds or tears there."""
        wanted = flat / [self.aspect, 1]
        points = wanted.copy()
        for _ in range(20):
            shift, by_x, by_y = self.basis.at(*points.T) @ self.coefficients
            jacobian, error = np.stack([by_x, by_y], axis=2) + np.eye(2), wanted - points - shift
            area = np.linalg.det(jacobian)
            if abs(error).max() < 0.01:
                return points if area.min() > 1 / STRETCH and area.max() < STRETCH else None
            if not (area > 0).all():
                return None
            points += np.linalg.solve(jacobian, error[..., None])[..., 0]
        return None


def _fit(
    basis: _Basis, start: np.ndarray, gauges: np.ndarray, evidence: Callable[[np.ndarray], Evidence]
) -> np.ndarray:
    """Gauss-Newton with Geman-McClure weights. Each row of `gauges`, times the coefficients, stays zero."""
    found, prior = start, basis.prior + gauges.T @ gauges
    for lenience in ANNEALING:
        normal, pull = prior.copy(), -prior @ found
        for rows, errors, usual in evidence(found):
            weights = (1 + (errors / (2 * lenience * usual)) ** 2) ** -2 / usual**2
            normal += (rows.T * weights) @ rows
            pull -= (weights * errors) @ rows
        found = found + np.linalg.solve(normal, pull)
    return found


def _lagged(group: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of places in one run of equal values."""
    firsts = [np.flatnonzero(group[lag:] == group[:-lag]) for lag in LAGS]
    return np.concatenate(firsts), np.concatenate([first + lag for first, lag in zip(firsts, LAGS)])


def _same_size(rows: np.ndarray, scale: np.ndarray, sizes: np.ndarray, pairs: tuple[np.ndarray, ...]) -> Evidence:
    """Twins are to be of one size, once each is multiplied by its `scale`. `rows` are the derivatives of that."""
    (i, j), scale = pairs, scale.clip(1 / STRETCH)
    rows, sizes = rows / scale[:, None], sizes + np.log(scale)
    return [(rows[i] - rows[j], sizes[i] - sizes[j], SIZE_ERROR)]


def fit_flattening(pieces: Pieces, lines: Lines, height: float) -> Flattening:
    """`height` is the upright frame's."""
    size, boxes = pieces.size, pieces.boxes[lines.members]
    long = np.bincount(lines.line) >= LONG_LINE
    basis = _Basis(lines.bands[long, 0].min(), lines.bands[long, 2].max(), height, size)
    sample = evenly(np.flatnonzero(long[lines.line]), MOST_LETTERS)
    value, by_x, by_y = basis.at(*centres(boxes[sample]))
    nothing = np.zeros(value.shape[1])

    feet, (a, b) = basis.at(lines.x, boxes[:, 3])[0], _lagged(lines.line)
    steps, rises = feet[a] - feet[b], boxes[a, 3] - boxes[b, 3]

    def level(v: np.ndarray) -> Evidence:
        return [(steps, rises + steps @ v, FOOT_ERROR * size)]

    # Until the twins have their say, the letters keep their heights.
    v = _fit(basis, nothing, np.vstack([value.mean(0), by_y]), level)
    tilt, frames = by_x @ v / (1 + by_y @ v), np.tile(np.eye(2), (len(sample), 1, 1))
    frames[:, 1, 0] = tilt
    letters = LetterSample.of(pieces, lines.members[sample], frames)
    i, j = pairs = twins(letters, letters, TWINS_EACH)
    gauges = np.array([value.mean(0), GAUGE * by_y.mean(0)])
    v = _fit(basis, v, gauges, lambda v: level(v) + _same_size(by_y, 1 + by_y @ v, letters.sizes[:, 1], pairs))

    tall = (1 + by_y @ v).clip(1 / STRETCH)
    along = by_x - tilt[:, None] * by_y
    downwards = (letters.slant[:, None] * along + by_y) / tall[:, None]
    margins, offsets = _margins(basis, boxes, lines, long)

    def upright(u: np.ndarray) -> Evidence:
        slant = letters.slant / tall + downwards @ u
        return [
            (margins, offsets + margins @ u, MARGIN_ERROR * size),
            (downwards[i] - downwards[j], slant[i] - slant[j], SLANT_ERROR),
            *_same_size(along, 1 + along @ u, letters.sizes[:, 0], pairs),
        ]

    u = _fit(basis, nothing, np.array([value.mean(0), GAUGE * along.mean(0), by_y.mean(0) / SLANT_ERROR / 2]), upright)
    squeeze = quantile(((1 + along @ u) / tall / (1 + tilt**2)).clip(1 / STRETCH), LEAST_SQUEEZED)
    return Flattening(basis, np.column_stack([u, v]), 1 / squeeze)


def _margins(basis: _Basis, boxes: np.ndarray, lines: Lines, long: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For pairs of line ends that may stand on one margin, the differences of the basis and of x."""
    order = np.flatnonzero(long)[np.argsort(lines.bands[long, 3], kind="stable")]
    first, last = np.searchsorted(lines.line, order), np.searchsorted(lines.line, order, "right") - 1
    x = np.append(boxes[first, 0], boxes[last, 2])
    values = basis.at(x, lines.y[np.append(first, last)] - np.tile(lines.size[order], 2) / 2)[0]
    a, b = _lagged(np.repeat([0, 1], len(order)))
    return values[a] - values[b], x[a] - x[b]


def flat_grid(
    flattening: Flattening, paper: np.ndarray, printed: np.ndarray, size: float
) -> tuple[np.ndarray, tuple[int, int]] | None:
    """The nodes of a mesh in the upright frame, and the flat page's width and height. None if the fit has failed.

    The page reaches as far as the `paper` mostly does, given as points all over it, and holds all the `printed` boxes.
    """
    corners = flattening.flat(printed[:, [0, 1, 2, 1, 0, 3, 2, 3]].reshape(-1, 2))
    needed = around(np.tile(corners, 2)) + LEAST_MARGIN * size * np.array([-1, -1, 1, 1])
    whole, paper = needed.copy(), flattening.flat(paper)
    for axis in (0, 1):
        beside = paper[(paper[:, 1 - axis] > needed[1 - axis]) & (paper[:, 1 - axis] < needed[3 - axis]), axis]
        if len(beside):
            low, high = np.quantile(beside, [RAGGED, 1 - RAGGED])
            low, high = low - RAGGED / 2 * (high - low), high + RAGGED / 2 * (high - low)
            whole[axis], whole[axis + 2] = min(needed[axis], low), max(needed[axis + 2], high)
    for left, top, right, bottom in whole, needed:
        width, height = round(right - left), round(bottom - top)
        steps = np.linspace(0, 1, MESH_CELLS + 1)
        flat = np.stack(np.meshgrid(left + width * steps, top + height * steps), axis=2)
        if (nodes := flattening.upright(flat.reshape(-1, 2))) is not None:
            return _thinned(_thinned(nodes.reshape(flat.shape)).swapaxes(0, 1)).swapaxes(0, 1), (width, height)
    return None


def _thinned(nodes: np.ndarray) -> np.ndarray:
    """The fewest evenly spaced rows that will do: every node costs bytes."""
    bent = np.quantile(abs(np.diff(nodes, 2, axis=0)).max(2), 0.97) / 8  # of a chord across one cell, from the curve
    fitting = [step for step in range(1, MESH_CELLS + 1) if MESH_CELLS % step == 0 and bent * step**2 < MESH_ERROR]
    return nodes[:: max(fitting, default=1)]
