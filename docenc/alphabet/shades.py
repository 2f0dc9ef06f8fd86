"""The grey of a scan around its ink, kept small until the glyphs are known.

It is looked up by place, so a glyph that was cut or joined finds its grey like any other.
"""

import zlib
from dataclasses import dataclass

import cv2
import numpy as np

from docenc.scans import Scan

_AROUND = 4  # pixels from the ink within which grey is kept: a hairline that binarising lost lies so near
_STEP = 16  # levels of darkness that are kept as one; the paper's grain is about as much


@dataclass(frozen=True)
class Shades:
    """One page's darkness, compressed to a few hundred bytes a glyph."""

    packed: bytes
    shape: tuple[int, int]

    def darkness(self) -> np.ndarray:
        """uint8 (height, width): 0 is paper."""
        return np.frombuffer(zlib.decompress(self.packed), np.uint8).reshape(self.shape)


def shades_of(scan: Scan) -> Shades | None:
    """None if the scan is bilevel."""
    if scan.tone is None:
        return None
    light = scan.tone if scan.tone.ndim == 2 else np.minimum(scan.tone[..., 0], scan.tone[..., 1])
    if scan.rubrics is not None:
        light = np.where(scan.rubrics, scan.tone[..., 0], light)  # in red light, red ink is paper
    levels = np.minimum((255 - np.arange(256) + _STEP // 2) // _STEP * _STEP, 255).astype(np.uint8)
    near = cv2.dilate(scan.ink.view(np.uint8), np.ones((2 * _AROUND + 1,) * 2, np.uint8))
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return Shades(packer.compress((cv2.LUT(light, levels) * near).data) + packer.flush(), scan.ink.shape)
