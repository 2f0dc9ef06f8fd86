"""Binarise a grey or colour page whose text runs into a black edge."""

import cv2
import numpy as np
from skimage.segmentation import clear_border

from docenc.scans.binarise import binarise
from docenc.scans.scan import Scan

SOLID = 100
"""Black that is as thick as the page's longer side over this is no stroke of a letter."""
BLUR = 2
"""Pixels over which the edge fades into the paper."""


def binarise_with_edge(pixels: np.ndarray) -> Scan:
    """The edge is painted out as paper, so that the letters beside it count as print, and then put back as ink."""
    grey = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    dark = cv2.threshold(grey, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
    side = 2 * (max(grey.shape) // SOLID // 2) + 1
    solid = cv2.morphologyEx(dark, cv2.MORPH_OPEN, np.ones((side, side), np.uint8))
    edge = solid - clear_border(solid)
    covered, near = (cv2.dilate(edge, np.ones((2 * by + 1,) * 2, np.uint8)).view(bool) for by in (BLUR, side))
    paper = near & ~covered & (dark == 0)
    if not paper.any():
        return binarise(pixels)
    cleared = pixels.copy()
    cleared[covered] = np.median(pixels[paper], axis=0)
    scan = binarise(cleared)
    scan.ink |= covered & (dark > 0)
    return scan
