"""Tell a negative from a page that is merely dark, with a wide black border or a plate; and find panels of
light type on an ordinary page.

Darkness alone cannot. So a dark page is searched for text in both polarities: marks of a letter's build, each of which
stands on one line with a neighbour of its own size.
"""

import numpy as np

DARK = 0.55
"""Pages with less black than this, in all and in the middle, are not searched."""
MAX_SIDE = 3000
"""Larger pages are searched at a fraction of their resolution."""
CELLS = 300
"""Along the longer side of the coarse picture in which panels are sought."""
SMALLEST_PANEL = 4, 20
"""In cells: its shorter side and its longer."""
PANEL_DARK = 0.6
"""The least share of a panel that is not letters."""
SQUARE = 0.85
"""The least share of the rectangle around it that a panel fills."""
PANEL_LETTERS = 4
"""So many of a panel's light marks stand in rows, at least."""
IN_ROWS = 0.5
"""Their least share of its light marks."""
LETTER_AREA = 12
"""Pixels. A smaller light mark is a flaw, or a dot of a halftone; letters outnumber those."""
RIM = 2
"""Pixels over which a panel's edge is blurred in a grey scan."""

Panel = tuple[tuple[slice, slice], np.ndarray]
"""A window on the page, and the panel's pixels in it."""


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


def _panel_in(dark: np.ndarray) -> np.ndarray | None:
    """The outline, filled, of the largest dark thing here, if that is a rectangle with light type on it."""
    import cv2

    outlines = cv2.findContours(dark.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    outline = max(outlines, key=cv2.contourArea)
    if cv2.contourArea(outline) < SQUARE * np.prod(cv2.minAreaRect(outline)[1]):
        return None
    panel = cv2.fillConvexPoly(np.zeros(dark.shape, np.uint8), cv2.convexHull(outline), 1)
    light = cv2.erode(panel, np.ones((3, 3), np.uint8)).view(bool) & ~dark
    if light.sum() > (1 - PANEL_DARK) * panel.sum():
        return None
    letters, share = _letters_in_rows(light)
    areas = cv2.connectedComponentsWithStats(light.view(np.uint8))[2][1:, cv2.CC_STAT_AREA]
    if letters < max(PANEL_LETTERS, IN_ROWS * (areas >= LETTER_AREA).sum(), (areas < LETTER_AREA).sum() / 2):
        return None
    return panel.view(bool) if share > IN_ROWS else None


def find_panels(dark: np.ndarray) -> list[Panel]:
    """The dark rectangles that bear light type."""
    import cv2

    step = max(max(dark.shape) // CELLS, 1)
    coarse, bar = dark[::step, ::step].astype(np.uint8), np.ones((1, SMALLEST_PANEL[1] // 2), np.uint8)
    if not any(cv2.erode(coarse, way, borderValue=0).any() for way in (bar, bar.T)):  # as on most pages
        return []
    x, y, w, h, area = cv2.connectedComponentsWithStats(coarse, connectivity=4)[2][1:].T
    large = (np.minimum(w, h) >= SMALLEST_PANEL[0]) & (np.maximum(w, h) >= SMALLEST_PANEL[1])
    found = []
    for left, top, width, height in step * np.column_stack([x, y, w, h])[large & (area > PANEL_DARK**2 * w * h)]:
        reach = 2 * step + RIM
        window = np.s_[max(top - reach, 0) : top + height + reach, max(left - reach, 0) : left + width + reach]
        if (panel := _panel_in(dark[window])) is not None:
            found.append((window, panel))
    return found


def invert_panels(pixels: np.ndarray, dark: np.ndarray, panels: list[Panel]) -> np.ndarray:
    """A copy in which each panel has the shade of the paper, and its type is black."""
    import cv2

    result, brush = pixels.copy(), np.ones((2 * RIM + 1,) * 2, np.uint8)
    for window, panel in panels:
        part, light = pixels[window], ~dark[window]
        # Light marks that reach the rim are the paper around, or letters that stand half on it.
        count, marks = cv2.connectedComponents((light & panel).view(np.uint8))
        inner = cv2.erode(panel.view(np.uint8), brush).view(bool)
        deep = np.bincount(marks[inner], minlength=count) > np.bincount(marks[~inner], minlength=count)
        letters = np.append(False, deep[1:])[marks]
        if pixels.dtype == bool:
            result[window][panel] = ~letters[panel]
            continue
        grey = (part if part.ndim == 2 else cv2.cvtColor(part, cv2.COLOR_RGB2GRAY)).astype(np.float32)
        ground, type_ = np.median(grey[panel & ~light]), np.quantile(grey[light & panel], 0.9)
        ink = ((grey - ground) / max(type_ - ground, 1)).clip(0, 1)
        ink *= inner & cv2.dilate(letters.view(np.uint8), brush).view(bool)
        around = light & ~cv2.dilate(panel.view(np.uint8), brush).view(bool)
        paper = np.median(part[around if around.any() else light], axis=0)
        covered = ~around & cv2.dilate(panel.view(np.uint8), brush).view(bool)
        result[window][covered] = np.multiply.outer(1 - ink[covered], paper).round()
    return result
