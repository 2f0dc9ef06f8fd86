"""Data augmentation: a line as it might have been printed another time, in another size, weight and slant, soiled."""

import cv2
import numpy as np

from docenc.letters.strips import BASELINE, HEIGHT, Strip

_SPREADS = 0.05, 0.04, 0.06, 0.7, 0.12
"""Standard deviations: of the log size, the log width, the slant, the baseline in pixels, and the ink's threshold."""
_SOILED = 0.35
"""The share of the lines that get strokes and specks."""
_INKED_ANEW = 0.6
"""The share that are blurred and given another threshold."""
_CONTRAST = 2.25
"""Of a line that is inked anew. It is a binary fraction, so that no processor rounds it."""


def worn(strip: Strip, random: np.random.Generator, wear: float = 1.0) -> tuple[np.ndarray, float]:
    """A picture of the strip, and by how much it is stretched. `wear` multiplies the spreads."""
    size, stretch, slant, drop, weight = (random.standard_normal(5) * _SPREADS * wear).tolist()
    stretch = float(np.exp(size + stretch))
    picture = strip.picture(stretch, float(np.exp(size)), slant, drop)
    if random.random() < _SOILED:
        _soil(picture, random)
    if random.random() < _INKED_ANEW:
        blots = random.standard_normal((picture.shape[0] // 4, picture.shape[1] // 4 + 1), np.float32)
        level = (255 * np.clip(0.45 + weight + 0.1 * blots, 0.22, 0.8)).astype(np.uint8)
        level = cv2.resize(level, picture.shape[::-1], interpolation=cv2.INTER_LINEAR_EXACT)
        picture = cv2.addWeighted(cv2.GaussianBlur(picture, (5, 5), 0.7), _CONTRAST, level, -_CONTRAST, 127.625)
    return picture, stretch


def _soil(picture: np.ndarray, random: np.random.Generator) -> None:
    """Add what readers and age leave on a page: underlining, strokes of a pen, and specks."""
    width = picture.shape[1]
    lows, highs = (0, 0, 1, 10, -2, 1), (width, 4, 7, 200, 3, 3)
    for x, below, y, length, rise, weight in random.integers(lows, highs, (random.integers(3), 6)).tolist():
        y += BASELINE if below else 1
        cv2.line(picture, (x, y), (x + length, y + rise), 255, weight)
    for x, y, length in random.integers((width, HEIGHT, 12), size=(random.integers(width // 40 + 1), 3)).tolist():
        length *= bool(picture[y : y + 12, x].any())
        cv2.line(picture, (x, y), (x + length // 4, y + length), 255, 1 + int(length > 0))
