"""The grey of a scan, kept small until the glyphs are known.

It is looked up by place, so a glyph that was cut or joined finds its grey like any other.
"""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from docenc.document.model import Page
from docenc.scans import Scan
from docenc.shapes.glyphs import Glyphs

_PAPER = 24  # darkness, of 255, under which all is taken for bare paper
_STEP = 16  # levels of darkness that are kept as one; the paper's grain is about as much


@dataclass(frozen=True)
class Shades:
    """One page's darkness, compressed to some hundred bytes a glyph."""

    packed: bytes
    shape: tuple[int, int]

    def darkness(self) -> np.ndarray:
        """uint8 (height, width): 0 is paper."""
        return np.frombuffer(zlib.decompress(self.packed), np.uint8).reshape(self.shape)

    def under(self, glyphs: Glyphs, page: Page) -> tuple[np.ndarray, np.ndarray]:
        """The darkness, turned as the page's glyphs are, and in it the column and row of each one's corner."""
        turns = math.floor(page.angle / 90 + 0.5)
        darkness, skew = np.rot90(self.darkness(), turns).copy(), math.radians(page.angle - 90 * turns)
        x, y = (glyphs.corner - np.divide(page.upright_size, 2)).T
        turned = np.stack([math.cos(skew) * x - math.sin(skew) * y, math.sin(skew) * x + math.cos(skew) * y], axis=1)
        return darkness, np.rint(turned + np.divide(darkness.shape[::-1], 2)).astype(np.int64)


def by_page(
    glyphs: Glyphs, pages: Sequence[Page], shades: Sequence[Shades | None]
) -> list[tuple[slice, Page, Shades | None]]:
    """Each page's glyphs, with the page and its grey."""
    ends = np.searchsorted(glyphs.line, np.cumsum([len(page.lines(noise=True)) for page in pages])).tolist()
    return list(zip(map(slice, [0, *ends], ends), pages, shades))


def darkness_of(scan: Scan) -> np.ndarray | None:
    """uint8 (height, width), in a few levels: 0 is paper. None if the scan is bilevel."""
    if scan.tone is None:
        return None
    light = scan.tone if scan.tone.ndim == 2 else np.minimum(scan.tone[..., 0], scan.tone[..., 1])
    if scan.rubrics is not None:
        light = np.where(scan.rubrics, scan.tone[..., 0], light)  # in red light, red ink is paper
    levels = np.minimum((255 - np.arange(256) + _STEP // 2) // _STEP * _STEP, 255).astype(np.uint8)
    levels[255 - _PAPER :] = 0
    return cv2.LUT(light, levels)


def shades_of(scan: Scan) -> Shades | None:
    if (darkness := darkness_of(scan)) is None:
        return None
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return Shades(packer.compress(darkness.data) + packer.flush(), (darkness.shape[0], darkness.shape[1]))
