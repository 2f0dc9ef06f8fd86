"""The holes in a bitmap. A *counter* belongs to the letter, as the eye of an e does, and a *pinhole* is noise."""

import cv2
import numpy as np

PINHOLE = 0.002
"""Square type sizes: a hole up to this is noise. In small type, the eye of an e is one pixel."""
_CRACK = 1 / 7
"""Type sizes: wear opens a counter by so much. The mouth of a c is wider."""


def _holes(ink: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each pixel's region of paper, and each number's area. That of ink and of the outside is 0."""
    paper = cv2.copyMakeBorder((ink == 0).view(np.uint8), 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=1)
    _, regions = cv2.connectedComponents(paper, connectivity=4)
    areas = np.bincount(regions.ravel())
    areas[0] = areas[regions[0, 0]] = 0
    return regions[1:-1, 1:-1], areas


def count_counters(ink: np.ndarray, size: float) -> int:
    """In a bitmap (uint8, 0 is paper) of type of that size."""
    return int(np.count_nonzero(_holes(ink)[1] > PINHOLE * size**2))


def is_wide_open(ink: np.ndarray, size: float) -> bool:
    """Whether a bitmap has no counter, even with its cracks closed."""
    crack = max(2, round(_CRACK * size))
    thickened = cv2.dilate(np.pad(ink, crack), np.ones((crack, crack), np.uint8))
    return not (_holes(ink)[1].any() or _holes(thickened)[1].any())


def without_pinholes(ink: np.ndarray, size: float) -> np.ndarray:
    """The same bitmap with its pinholes filled."""
    if (largest := PINHOLE * size**2) < 1:
        return ink
    regions, areas = _holes(ink)
    small = (areas > 0) & (areas <= largest)
    return np.where(small[regions], ink.max(), ink) if small.any() else ink
