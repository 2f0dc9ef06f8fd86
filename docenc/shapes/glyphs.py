"""All of a book's glyphs as bitmaps, in a few flat arrays: a million of them take about 150 MB."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from docenc.layout.cutouts import PageLayout
from docenc.runtime.compiled import compiled


class Glyphs(NamedTuple):
    """n glyphs. Bitmaps are as scanned, but for whole quarter turns."""

    bits: np.ndarray
    """uint8, flat: the bitmaps row by row, eight pixels a byte."""
    start: np.ndarray
    """int64 (n,): the bit at which each begins."""
    shape: np.ndarray
    """int32 (n, 2): rows and columns."""
    corner: np.ndarray
    """float64 (n, 2): x and y of the bitmap's top left corner in the upright frame."""
    skew: np.ndarray
    """float64 (n,): radians by which the glyph lies turned clockwise in its bitmap."""
    line: np.ndarray
    """int32 (n,): which of the book's lines it stands in, lines of specks included."""
    baseline: np.ndarray
    """float32 (n,): y of that line's baseline at the glyph."""
    colour: np.ndarray
    """int32 (n,): 0xRRGGBB."""
    text: np.ndarray
    """bool (n,): False for a speck."""

    @property
    def total(self) -> int:
        return len(self.start)

    def take(self, which: np.ndarray | slice) -> "Glyphs":
        """Some of the glyphs. They share `bits` with these."""
        return Glyphs(self.bits, *(column[which] for column in self[1:]))

    def upright(self, points: np.ndarray) -> np.ndarray:
        """Where one point (x, y) of each bitmap lies in the upright frame."""
        cos, sin, (x, y) = np.cos(self.skew), np.sin(self.skew), points.T
        return self.corner + np.stack([cos * x + sin * y, cos * y - sin * x], axis=1)

    def replaced(self, bitmaps: Sequence[np.ndarray], offsets: np.ndarray) -> "Glyphs":
        """These glyphs with other bitmaps, whose corners lie at `offsets` (x, y) in the present ones."""
        bits, start, shape = _packed(bitmaps)
        return self._replace(bits=bits, start=start, shape=shape, corner=self.upright(offsets))


def _packed(bitmaps: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    shape = np.array([bitmap.shape for bitmap in bitmaps], np.int32).reshape(-1, 2)
    sizes = shape.prod(axis=1, dtype=np.int64)
    pixels = np.concatenate([np.zeros(0, np.uint8), *(bitmap.ravel() for bitmap in bitmaps)])
    return np.packbits(pixels), np.cumsum(sizes) - sizes, shape


def from_layout(layout: PageLayout) -> Glyphs:
    """One page's glyphs, with `line` counted from that page's first."""
    page, cutouts = layout.page, layout.cutouts
    turns = math.floor(page.angle / 90 + 0.5)
    left, top, width, height = cutouts.boxes.T.astype(float)
    if turns % 4:
        bits, start, shape = _packed([np.rot90(bitmap, turns) for bitmap in cutouts.bitmaps()])
    else:
        bits, start, shape = np.packbits(cutouts.pixels), cutouts.starts[:-1], cutouts.boxes[:, [3, 2]]
    a, b, c, d, e, f = page.matrix
    x, y = left + width * (turns % 4 in (1, 2)) - e, top + height * (turns % 4 in (2, 3)) - f
    text = np.array([block.role != "noise" for block in page.blocks for _ in block.lines], bool)
    return Glyphs(
        bits,
        start.astype(np.int64),
        np.ascontiguousarray(shape, np.int32),
        np.stack([a * x + b * y, c * x + d * y], axis=1),
        np.full(len(cutouts), math.radians(page.angle - 90 * turns)),
        cutouts.line.astype(np.int32),
        cutouts.baseline.astype(np.float32),
        cutouts.colour.astype(np.int32),
        text[cutouts.line],
    )


def concatenate(parts: Sequence[Glyphs]) -> Glyphs:
    offsets = np.cumsum([0, *(8 * len(part.bits) for part in parts)])
    shifted = [part._replace(start=part.start + offset) for part, offset in zip(parts, offsets)]
    return Glyphs(*(np.concatenate(columns) for columns in zip(*shifted)))


@compiled
def bitmap(glyphs: Glyphs, index: int) -> np.ndarray:
    """uint8 (rows, columns); 1 is ink."""
    rows, columns = glyphs.shape[index, 0], glyphs.shape[index, 1]
    pixels, bits, start = np.empty(rows * columns, np.uint8), glyphs.bits, np.uint64(glyphs.start[index])
    for at in range(len(pixels)):
        bit = start + np.uint64(at)
        pixels[at] = bits[bit >> np.uint64(3)] >> (~bit & np.uint64(7)) & np.uint64(1)
    return pixels.reshape(rows, columns)
