"""Draw each region that is kept as printed as one picture.

The document stores such a region in two layers, so that no ink is stored twice: a figure, and `as-printed` blocks for
the glyphs that stand in it. A facsimile draws both as it draws any other. An edition needs them as one picture.
"""

import math
from dataclasses import replace

import numpy as np
from PIL import Image, ImageColor

from docenc.document.model import Block, Book, Box, Figure, Glyph, Page
from docenc.document.pictures import bilevel_figure, open_figure, toned_figure
from docenc.rendering.drawing import coverage

HOSTS = ("as-printed", "figure", "ornament")
"""The roles of the figures in which an `as-printed` block may stand."""


def with_whole_regions(book: Book, page: Page) -> list[Block | Figure]:
    """The page's items, with the glyphs of each `as-printed` block drawn into the figure that it stands in.

    Such a block then follows its figure directly, and is only text. One that stands in no figure is given one.
    """
    kept = [block for block in page.blocks if block.role == "as-printed" and block.lines]
    hosts = {id(block): _host(page, page.scan_box(book.box(_glyphs([block])))) for block in kept}
    items: list[Block | Figure] = []
    for item in page.items:
        if isinstance(item, Figure):
            blocks = [block for block in kept if hosts[id(block)] is item]
            items += [_drawn(book, page, item, _glyphs(blocks)), *blocks] if blocks else [item]
        elif id(item) not in hosts:
            items.append(item)
        elif hosts[id(item)] is None:
            items += [_drawn(book, page, None, _glyphs([item])), item]
    return items


def _glyphs(blocks: list[Block]) -> list[Glyph]:
    return [glyph for block in blocks for line in block.lines for glyph in line.glyphs()]


def _box(figure: Figure) -> Box:
    return figure.x, figure.y, figure.x + figure.width, figure.y + figure.height


def _host(page: Page, box: Box) -> Figure | None:
    """The smallest figure that holds the middle of a box of the scan frame."""
    x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    around = [
        figure
        for figure in page.figures
        if figure.role in HOSTS and 0 <= x - figure.x <= figure.width and 0 <= y - figure.y <= figure.height
    ]
    return min(around, key=lambda figure: figure.width * figure.height, default=None)


def _drawn(book: Book, page: Page, figure: Figure | None, glyphs: list[Glyph]) -> Figure:
    """The figure with these glyphs on it, and enlarged to hold them."""
    boxes = np.array([page.scan_box(book.box([glyph])) for glyph in glyphs] + ([_box(figure)] if figure else []))
    left, top = map(math.floor, boxes[:, :2].min(0))
    right, bottom = map(math.ceil, boxes[:, 2:].max(0))
    right, bottom = max(right, left + 1), max(bottom, top + 1)
    picture = open_figure(figure) if figure else None
    bilevel = (picture is None or picture.mode == "1") and not any(glyph.colour for glyph in glyphs)
    sheet = Image.new("L" if bilevel else "RGB", (right - left, bottom - top), "white")
    if figure and picture:
        sheet.paste(picture, (figure.x - left, figure.y - top))
    for colour in sorted({glyph.colour or "#000000" for glyph in glyphs}):
        inked = [glyph for glyph in glyphs if (glyph.colour or "#000000") == colour]
        mask = Image.fromarray(coverage(book, page, inked, (left, top, right, bottom)))
        sheet.paste(ImageColor.getcolor(colour, sheet.mode), mask=mask)
    pixels = np.asarray(sheet)
    whole = bilevel_figure(pixels < 128, left, top) if bilevel else toned_figure(pixels, left, top)
    return replace(whole, role=figure.role if figure else "as-printed", text=figure.text if figure else None)
