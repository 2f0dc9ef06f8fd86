"""One clean outline from a master's best impressions."""

import cv2
import numpy as np

from docenc.font.tracing import UNITS, Picture, Quality, trace
from docenc.geometry.outline import Outline
from docenc.geometry.raster import fill

_FINENESS = 4
"""Samples to a pixel of the scan."""
_BEST = 0.7
"""The share of a master's printings, the nearest first, that its outline is the mean of."""
_MOST = 32
"""Impressions in that mean."""
_POLISH = 0.02
"""In x-heights: the blur that takes the paper's grain off an edge, and leaves a hairline."""
_PRICE = 6e-5
"""In square x-heights: the misplaced ink that is worth a control point."""


def centroid(edges: np.ndarray) -> np.ndarray:
    """Of the ink inside a flattened outline.

    >>> centroid(np.array([[0, 0, 4, 0], [4, 0, 4, 2], [4, 2, 0, 2], [0, 2, 0, 0.0]])).tolist()
    [2.0, 1.0]
    """
    cross = edges[:, 0] * edges[:, 3] - edges[:, 2] * edges[:, 1]
    return ((edges[:, :2] + edges[:, 2:]) * cross[:, None]).sum(0) / (3 * cross.sum()) if cross.sum() else np.zeros(2)


def mean_outline(shapes: list[np.ndarray], counts: np.ndarray, distances: np.ndarray, x_height: float) -> Outline:
    """The mean of the best of some flattened outlines, laid centroid on centroid, at their mean height."""
    order = np.argsort(distances, kind="stable")[:_MOST]
    order = order[: np.searchsorted(np.cumsum(counts[order]), _BEST * counts.sum()) + 1]
    centres, weights = np.array([centroid(shapes[n]) for n in order]), counts[order] / counts[order].sum()
    scale, blur = _FINENESS / UNITS, _POLISH * x_height * _FINENESS / UNITS
    inks = [fill(shapes[n], scale, 0.0, 0.0, -scale, -scale * x, scale * y) for n, (x, y) in zip(order, centres)]
    margin = int(3 * blur) + 2
    left, top = min(x for _, x, _ in inks) - margin, min(y for _, _, y in inks) - margin
    right, bottom = max(x + ink.shape[1] for ink, x, _ in inks), max(y + ink.shape[0] for ink, _, y in inks)
    mean = np.zeros((bottom + margin - top, right + margin - left))
    for (ink, x, y), weight in zip(inks, weights):
        mean[y - top : y - top + ink.shape[0], x - left : x - left + ink.shape[1]] += weight * ink
    picture = cv2.GaussianBlur(mean.round().astype(np.uint8), (0, 0), blur)
    x, y = (centres * weights[:, None]).sum(0)
    origin = complex(-left - scale * x, -top + scale * y)
    return next(trace(Picture(picture, _FINENESS, origin), [Quality(1, _PRICE * (x_height / UNITS) ** 2)]))
