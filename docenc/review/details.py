"""One glyph's scan, its rendering and their difference, side by side."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from docenc.document.model import Book, Glyph, Page
from docenc.rendering.drawing import coverage
from docenc.scans import Scan

_PANEL = 224
"""Pixels on a side, of each of the three pictures."""
_BOTH = (205, 199, 187)
_SCAN_ONLY = (210, 64, 30)
_RENDERING_ONLY = (40, 120, 200)


class Crop(NamedTuple):
    """A square of a scan, small enough to keep for thousands of glyphs."""

    left: int
    top: int
    side: int
    tone: Image.Image
    ink: Image.Image


def crop(book: Book, page: Page, glyph: Glyph, scan: Scan) -> Crop:
    left, top, right, bottom = page.scan_box(book.box([glyph]))
    body = (book.metrics.ascent + book.metrics.descent) / book.metrics.units_per_pixel
    side = round(max(1.3 * (right - left), 1.3 * (bottom - top), body, 8))
    x, y = round((left + right - side) / 2), round((top + bottom - side) / 2)
    inside = np.s_[max(y, 0) : max(y + side, 0), max(x, 0) : max(x + side, 0)]

    def square(pixels: np.ndarray) -> Image.Image:
        picture = Image.new("RGB" if pixels.ndim == 3 else "L", (side, side), "white")
        if pixels.size:
            picture.paste(Image.fromarray(pixels), (max(-x, 0), max(-y, 0)))
        picture.thumbnail((_PANEL, _PANEL))
        return picture

    ink = square(np.where(scan.ink[inside], 0, 255).astype(np.uint8))
    return Crop(x, y, side, ink if scan.tone is None else square(scan.tone[inside]), ink)


def triptych(book: Book, page: Page, glyph: Glyph, scanned: Crop) -> Image.Image:
    """The glyph's neighbours are drawn too, but fainter, as the scan has them."""
    scale = _PANEL / scanned.side
    left, top = round(scanned.left * scale), round(scanned.top * scale)
    window = left, top, left + _PANEL, top + _PANEL
    reach = 2 * scanned.side
    near = [g for g in page.glyphs(noise=True) if abs(g.x - glyph.x) < reach and abs(g.y - glyph.y) < reach]
    own, drawn = (coverage(book, page, glyphs, window, scale) / 255 for glyphs in ([glyph], near))
    size = _PANEL, _PANEL
    inked = 1 - np.asarray(scanned.ink.resize(size, Image.Resampling.BILINEAR)) / 255
    shares = (np.minimum(inked, drawn), np.maximum(inked - drawn, 0), np.maximum(drawn - inked, 0))
    colours = _BOTH, _SCAN_ONLY, _RENDERING_ONLY
    difference = 255 - sum(share[..., None] * (255 - np.array(colour)) for share, colour in zip(shares, colours))
    panels = [
        scanned.tone.resize(size, Image.Resampling.BICUBIC),
        Image.fromarray((255 - 255 * np.maximum(own, 0.3 * drawn)).astype(np.uint8)),
        Image.fromarray(np.asarray(difference).astype(np.uint8)),
    ]
    sheet = Image.new("RGB", (3 * _PANEL + 4, _PANEL), _BOTH)
    for number, panel in enumerate(panels):
        sheet.paste(panel.rotate(90 * (round(page.angle / 90) - book.vertical)), (number * (_PANEL + 2), 0))
    return sheet
