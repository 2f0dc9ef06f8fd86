"""Find the paper in a grey scan: how bright it is at each place, what covers it, and where it ends.

Everything is worked out on a grid of cells, a few pixels each. A grey closing wider than any stroke wipes the
print from that grid. What is still dark afterwards is one of four things. A shadow falls off gently. A stain is a
shallow basin inside the sheet, and a picture or a very fat letter a deep one. The table lies beyond a cliff, and
reaches the frame.
"""

from dataclasses import dataclass

import cv2
import numpy as np

CELLS = 400
"""Along the longer side. Fewer would miss a narrow gutter."""
MAX_CELL = 8
"""In pixels: a fold-out has type no larger than a page's."""
WINDOW = 9
"""In cells: wider than the strokes of a title."""
CLIFF = 0.82
"""Light never falls to this share from one cell to the next but one; the edge of a thing does."""
STAIN = 0.6
"""A basin that is nowhere darker than this share of the paper is a stain, unless it is large and varied."""


@dataclass(slots=True)
class Paper:
    """Arrays with one value a cell."""

    cell: int
    level: np.ndarray
    """uint8: what the paper would show without its ink, shadows and stains included."""
    bare: np.ndarray
    """bool: clean paper, from which its colour can be taken."""
    picture: np.ndarray
    """bool: the inside of pictures in continuous tone."""
    outside: np.ndarray
    """bool: the table, the binding, the scanner's lid."""


def square(side: int) -> np.ndarray:
    return np.ones((side, side), np.uint8)


def grow(mask: np.ndarray, by: int) -> np.ndarray:
    return cv2.dilate(mask.view(np.uint8), square(2 * by + 1)).view(bool)


def shrink(mask: np.ndarray, by: int) -> np.ndarray:
    return ~grow(~mask, by)


def _regions(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's region, 0 outside the mask, and each region's area."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8), connectivity=4)
    return labels, stats[:, cv2.CC_STAT_AREA]


def _joined_to_frame(mask: np.ndarray) -> np.ndarray:
    labels, _ = _regions(np.pad(mask, 1, constant_values=True))
    return (labels == labels[0, 0])[1:-1, 1:-1]


def _fill_basins(level: np.ndarray) -> np.ndarray:
    """Raise each hollow to the height at which it would spill over the frame."""
    filled = np.pad(np.full_like(level, 255), 1)
    for _ in range(3):  # a sweep carries the water line straight across, and a few rounds take it round corners
        for turns in range(4):
            water, ground = np.rot90(filled, turns), np.rot90(level, turns)
            for row, heights in enumerate(ground, 1):
                np.maximum(np.minimum(water[row, 1:-1], water[row - 1, 1:-1]), heights, out=water[row, 1:-1])
    return filled[1:-1, 1:-1]


def spread(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """float32 (h, w, channels): `values` where they are known, and a smooth guess from those around elsewhere."""
    height, width = known.shape
    levels: list[np.ndarray] = [np.dstack([values * known[..., None], known]).astype(np.float32)]
    while min(levels[-1].shape[:2]) > 1:
        levels.append(cv2.pyrDown(levels[-1]))
    sums = levels[-1].mean((0, 1), keepdims=True)
    for level in reversed(levels):
        coarse = cv2.resize(sums, level.shape[1::-1])
        sums = level + (1 - level[..., -1:]) * coarse / np.maximum(coarse[..., -1:], 1e-9)
    return sums[..., :-1]


def _sheet(level: np.ndarray, printed: np.ndarray, white: float) -> np.ndarray:
    """The large stretches without a cliff that are bright, or that bear print in a hard shadow."""
    low, high = cv2.erode(level, square(3)), cv2.dilate(level, square(3))
    labels, area = _regions((low >= CLIFF * high) & (level > 0.12 * white))
    bright, inked = (
        np.bincount(labels[m], minlength=len(area)) / area.clip(1) for m in (level > 0.75 * white, printed)
    )
    wanted = (area > 0.01 * level.size) & ((bright > 0.2) | (inked > 0.15))
    wanted[0] = False
    return grow(wanted[labels], 1)


def _rough(level: np.ndarray) -> np.ndarray:
    """Where the level changes faster than paper and light mostly do."""
    return cv2.morphologyEx(level, cv2.MORPH_GRADIENT, square(3)) > 0.04 * level + 1


def _pictures(level: np.ndarray, filled: np.ndarray) -> np.ndarray:
    """The basins that are printed matter, and no stains or tinted panels."""
    share = level / np.maximum(filled, 1)
    labels, area = _regions(share < 0.9)

    def part(mask: np.ndarray) -> np.ndarray:
        return np.bincount(labels[mask], minlength=len(area)) / area.clip(1)

    rough = shrink(labels > 0, 2) & _rough(level)
    wanted = (part(share < STAIN) > 0.2) | ((area > 0.02 * level.size) & (part(rough) > 0.15))
    wanted[0] = False
    return wanted[labels]


def _is_picture(outside: np.ndarray, shade: np.ndarray) -> bool:
    """A picture that runs off the page is large and of many shades, and does not surround the sheet as a table does."""
    core = shrink(outside, 2)
    if core.mean() < 0.15:
        return False
    frame = np.concatenate([outside[0], outside[-1], outside[:, 0], outside[:, -1]])
    plain = np.abs(shade[core] - np.median(shade[core])) < 0.08
    return bool(plain.mean() < 0.5 and (frame.mean() < 0.7 or outside.mean() > 0.9))


def find_paper(grey: np.ndarray) -> Paper:
    """`grey` is uint8, dark on light."""
    cell = int(np.clip(round(max(grey.shape) / CELLS), 3, MAX_CELL))
    size = (-(-grey.shape[1] // cell), -(-grey.shape[0] // cell))
    mean = cv2.resize(grey, size, interpolation=cv2.INTER_AREA)
    halves = cv2.resize(grey, (2 * size[0], 2 * size[1]), interpolation=cv2.INTER_AREA)
    lightest = cv2.dilate(halves, square(2), anchor=(0, 0))[::2, ::2]  # sees the paper between close hatching
    padded = np.pad(lightest, WINDOW, "edge")  # or a narrow border passes for a stroke
    level = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, square(WINDOW))[WINDOW:-WINDOW, WINDOW:-WINDOW].copy()
    white = max(float(np.percentile(level, 85)), 1.0)

    outside = _joined_to_frame(~_sheet(level, mean < 0.75 * level, white))
    bleeding = np.zeros_like(outside)
    if _is_picture(outside, mean / white):
        bleeding, outside = outside, bleeding

    filled = _fill_basins(level)
    covered = grow(_pictures(level, filled) | bleeding, 1) & ~outside
    bare = (mean > 0.93 * level) & ~covered & ~outside
    if bare.mean() < 0.05 or _rough(level)[~outside & ~covered].mean() > 0.4:  # a cover or a plate without margins
        everywhere = np.ones_like(bare)
        return Paper(cell, np.full_like(level, 255), ~everywhere, everywhere, ~everywhere)
    if covered.any():
        level = np.where(covered, spread(level[..., None], bare)[..., 0], level).astype(np.uint8)
    # The closing rides on top of the paper's grain. Take that off again.
    level = cv2.convertScaleAbs(cv2.blur(level, (3, 3)), alpha=float(np.median(mean[bare] / level[bare].clip(1))))
    return Paper(cell, np.maximum(level, int(0.15 * white) + 1), bare, shrink(covered, WINDOW // 2), outside)
