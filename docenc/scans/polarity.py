"""Tell a negative from a page that is merely dark, with a wide black border or a plate.

Darkness alone cannot. So a dark page is searched for text in both polarities: marks of a letter's build, each of which
stands on one line with a neighbour of its own size.
"""

import numpy as np

DARK = 0.55
"""Pages with less black than this, in all and in the middle, are not searched."""
MAX_SIDE = 3000
"""Larger pages are searched at a fraction of their resolution."""


def _letters_in_rows(mask: np.ndarray) -> tuple[int, float]:
    """How many marks stand in a row, level or sideways, and what share that is of those built like letters."""
    import cv2

    x, y, w, h, area = cv2.connectedComponentsWithStats(np.ascontiguousarray(mask).view(np.uint8))[2][1:].T
    built = (np.maximum(w, h) >= 8) & (np.maximum(w, h) < max(mask.shape) / 4) & (area < 0.7 * w * h)
    x, y, w, h = x[built], y[built], w[built], h[built]
    counts = [0]
    for start, length, foot, height in (x, w, y + h, h), (y, h, x + w, w), (y, h, x, w):
        if len(start) > 1:
            row = foot // max(np.median(height) / 2, 1)
            order = np.lexsort((start, row))
            a, b = order[:-1], order[1:]
            gap, alike = start[b] - start[a] - length[a], np.abs(height[a] - height[b]) < 0.6 * height[a]
            counts.append(int(((row[a] == row[b]) & alike & (gap > -0.2 * height[a]) & (gap < 1.5 * height[a])).sum()))
    return max(counts), max(counts) / max(len(x), 1)


def is_negative(dark: np.ndarray) -> bool:
    """`dark` is True where the page is dark."""
    sparse = dark[::7, ::7]
    middle = sparse[len(sparse) // 4 : len(sparse) * 3 // 4 + 1, sparse.shape[1] // 4 : sparse.shape[1] * 3 // 4 + 1]
    if max(sparse.mean(), middle.mean()) < DARK:
        return False
    step = max(dark.shape) // MAX_SIDE + 1
    (light_letters, share), (dark_letters, _) = (_letters_in_rows(m[::step, ::step]) for m in (~dark, dark))
    if sparse.mean() > 0.97:  # a blank negative, or one with a line or two
        return light_letters >= dark_letters
    return light_letters > max(1.5 * dark_letters, 5) and share > 0.3
