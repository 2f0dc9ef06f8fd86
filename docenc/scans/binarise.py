"""Tell ink from paper."""

import cv2
import numpy as np


def binarise(pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ink, and the picture with its paper evened to white."""
    small = cv2.resize(pixels, None, fx=0.125, fy=0.125, interpolation=cv2.INTER_AREA)
    paper = cv2.blur(cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((11, 11), np.uint8)), (5, 5))
    tone = cv2.divide(pixels, cv2.resize(paper, pixels.shape[1::-1]), scale=255)
    grey = cv2.GaussianBlur(tone if tone.ndim == 2 else cv2.cvtColor(tone, cv2.COLOR_RGB2GRAY), (0, 0), 0.7)
    return grey < min(cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU)[0], 190), tone
