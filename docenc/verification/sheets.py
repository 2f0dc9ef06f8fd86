"""A sheet of glyphs for a person to judge, each in its word: as it was, and under that as it is drawn."""

from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from docenc.document.model import Book, Box, Glyph, Page
from docenc.document.pictures import file_bytes
from docenc.rendering.drawing import coverage
from docenc.scans import Scan

_COLUMNS = 5
# In pixels on the sheet:
_WIDTH = 300
_HEIGHT = 72
_X_HEIGHT = 28
_CAPTION = 20
_MARK = (200, 0, 0)


class Tile(NamedTuple):
    """Two pictures of one place, dark on light, with the glyph in the middle."""

    before: Image.Image
    after: Image.Image
    width: float
    """The glyph's."""


def _window(book: Book, box: Box) -> tuple[tuple[int, int, int, int], float]:
    """A tile's window around a box of the upright frame, when that is scaled; and the scale."""
    left, top, right, bottom = box
    scale = _X_HEIGHT * book.metrics.units_per_pixel / max(book.metrics.x_height, 1)
    scale = min(scale, 0.9 * _HEIGHT / max(bottom - top, 1), 0.9 * _WIDTH / max(right - left, 1))
    x, y = round(scale * (left + right) / 2 - _WIDTH / 2), round(scale * (top + bottom) / 2 - _HEIGHT / 2)
    return (x, y, x + _WIDTH, y + _HEIGHT), scale


def _drawn(book: Book, glyphs: list[Glyph], window: tuple[int, int, int, int], scale: float) -> Image.Image:
    return Image.fromarray(~coverage(book, Page(1, 1), glyphs, window, scale))


def drawn_twice(book: Book, letter: list[Glyph], word: list[Glyph], other: Book, again: list[Glyph]) -> Tile:
    """A letter in its word, and the same word in another book."""
    box = book.box(letter)
    window, scale = _window(book, box)
    return Tile(_drawn(book, word, window, scale), _drawn(other, again, window, scale), scale * (box[2] - box[0]))


def beside_scan(book: Book, page: Page, glyph: Glyph, scan: Scan) -> Tile:
    """A glyph among its neighbours on the scan, turned upright and in grey where that has grey, and as drawn."""
    box = book.box([glyph])
    window, scale = _window(book, box)
    a, b, c, d, e, f = page.matrix
    x, y = window[0] / scale, window[1] / scale
    matrix = a / scale, c / scale, a * x + c * y + e, b / scale, d / scale, b * x + d * y + f
    light = Image.fromarray(~scan.ink * np.uint8(255) if scan.tone is None else scan.tone).convert("L")
    scanned = light.transform(
        (_WIDTH, _HEIGHT), Image.Transform.AFFINE, matrix, Image.Resampling.BICUBIC, fillcolor=255
    )
    line = next(line.glyphs() for line in page.lines(noise=True) if any(each is glyph for each in line.glyphs()))
    return Tile(scanned, _drawn(book, line, window, scale), scale * (box[2] - box[0]))


def draw_sheet(tiles: list[tuple[str, Tile]]) -> bytes:
    """A PNG file of the tiles, each under its caption."""
    width, height = _WIDTH + _CAPTION, 2 * _HEIGHT + 2 * _CAPTION
    sheet = Image.new("RGB", (_COLUMNS * width, max(1, -(-len(tiles) // _COLUMNS)) * height), "white")
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(14)
    for index, (caption, tile) in enumerate(tiles):
        x, y = index % _COLUMNS * width + _CAPTION // 2, index // _COLUMNS * height
        sheet.paste(tile.before, (x, y + _CAPTION))
        sheet.paste(tile.after, (x, y + _CAPTION + _HEIGHT))
        middle = y + _CAPTION + _HEIGHT
        pen.line((x + (_WIDTH - tile.width) / 2, middle, x + (_WIDTH + tile.width) / 2, middle), _MARK, 2)
        pen.text((x, y + 2), caption, _MARK, font)
    return file_bytes(sheet)
