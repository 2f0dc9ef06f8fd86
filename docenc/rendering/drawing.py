"""Draw a book's pages as pictures, from the document alone."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image, ImageChops, ImageColor, PngImagePlugin

from docenc.document.model import Book, Figure, Glyph, Page
from docenc.document.pictures import file_bytes, open_figure
from docenc.document.reader import MAX_PIXELS
from docenc.document.scans import MAKER, spare_scans
from docenc.errors import UsageError
from docenc.geometry.raster import fill, flatten, pieces_for
from docenc.runtime.files import write_file
from docenc.runtime.progress import Progress, silent


def render(
    book: Book, folder: str | os.PathLike[str], *, dpi: float | None = None, progress: Progress = silent
) -> list[Path]:
    """Write the pages as 0001.png, 0002.png ... at `dpi`, or else at each scan's own resolution."""
    if dpi is not None and not (math.isfinite(dpi) and dpi > 0):
        raise UsageError(f"a resolution of {dpi} dpi is impossible")
    digits = max(4, len(str(len(book.pages))))
    paths = [Path(folder) / f"{number:0{digits}}.png" for number in range(1, len(book.pages) + 1)]
    spare_scans(book.sources, paths)
    signed = PngImagePlugin.PngInfo()
    signed.add_text("Software", MAKER)
    for number, page in enumerate(book.pages, 1):
        resolution = dpi or page.dpi
        picture = render_page(book, page, resolution / page.dpi)
        write_file(paths[number - 1], file_bytes(picture, dpi=(resolution,) * 2, compress_level=3, pnginfo=signed))
        progress("Drawing pages", number, len(book.pages))
    return paths


def render_page(book: Book, page: Page, scale: float = 1.0) -> Image.Image:
    """The page dark on white, grey unless it has colour. At scale 1 each pixel is where the scan has it."""
    size = max(1, round(page.width * scale)), max(1, round(page.height * scale))
    if size[0] * size[1] > MAX_PIXELS:
        raise UsageError(f"a page of {size[0]} x {size[1]} is past the limit of {MAX_PIXELS:,} pixels; lower the dpi")
    glyphs = page.glyphs(noise=True)
    pictures = [(figure, open_figure(figure)) for figure in page.figures]
    coloured = any(glyph.colour for glyph in glyphs) or any(p.mode not in ("1", "L") for _, p in pictures)
    sheet = Image.new("RGB" if coloured else "L", size, "white")
    for figure, picture in pictures:
        _draw_figure(sheet, figure, picture, scale)
    for colour in sorted({glyph.colour or "#000000" for glyph in glyphs}):
        inked = [glyph for glyph in glyphs if (glyph.colour or "#000000") == colour]
        mask = Image.fromarray(coverage(book, page, inked, (0, 0, *size), scale))
        sheet.paste(ImageColor.getcolor(colour, sheet.mode), mask=mask)
    return sheet


def coverage(
    book: Book, page: Page, glyphs: list[Glyph], window: tuple[int, int, int, int], scale: float = 1.0
) -> np.ndarray:
    """The ink of `glyphs` (uint8, 255 is full) in a window (left, top, right, bottom) of the scaled scan frame."""
    sheet = np.zeros((window[3] - window[1], window[2] - window[0]), np.uint8)
    for ink, left, top in glyph_inks(book, page, glyphs, scale):
        left, top = left - window[0], top - window[1]
        ink, left, top = ink[max(0, -top) :, max(0, -left) :], max(0, left), max(0, top)
        under = sheet[top : top + ink.shape[0], left : left + ink.shape[1]]
        under += np.minimum(ink[: under.shape[0], : under.shape[1]], 255 - under)
    return sheet


def glyph_inks(
    book: Book, page: Page, glyphs: list[Glyph], scale: float = 1.0
) -> Iterator[tuple[np.ndarray, int, int]]:
    """Each glyph's coverage, with its left and top in the scaled scan frame."""
    a, b, c, d, e, f = (value * scale for value in page.matrix)
    unit = book.metrics.units_per_pixel
    pieces = pieces_for(scale / unit)
    edges = {index: flatten(book.prototypes[index].outline, pieces) for index in {glyph.prototype for glyph in glyphs}}
    for glyph in glyphs:
        x, y = a * glyph.x + c * glyph.y + e, b * glyph.x + d * glyph.y + f
        yield fill(edges[glyph.prototype], a / unit, b / unit, -c / unit, -d / unit, x, y)


def _draw_figure(sheet: Image.Image, figure: Figure, picture: Image.Image, scale: float) -> None:
    left, top = round(figure.x * scale), round(figure.y * scale)
    right = max(left + 1, round((figure.x + figure.width) * scale))
    bottom = max(top + 1, round((figure.y + figure.height) * scale))
    fitted = picture.convert(sheet.mode).resize((right - left, bottom - top), Image.Resampling.BICUBIC)
    sheet.paste(ImageChops.darker(sheet.crop((left, top, right, bottom)), fitted), (left, top))
