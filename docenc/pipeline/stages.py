"""Leave each stage's result in a folder, where a person can open it."""

from functools import partial
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from docenc.document.codes import character
from docenc.document.model import Book, Glyph
from docenc.document.pictures import file_bytes
from docenc.layout.cutouts import PageLayout
from docenc.layout.overlay import draw_layout
from docenc.runtime.files import write_file
from docenc.scans import Scan
from docenc.shapes.glyphs import Glyphs, bitmap

_png = partial(file_bytes, compress_level=3)
_SHEET_WIDTH = 1600
_SPACING = 4
_MOMENTS = ("nu20", "nu11", "nu02", "nu30", "nu21", "nu12", "nu03")
_COLUMNS = ("page", "line", "x", "y", "width", "height", "sheet_x", "sheet_y", "area", "centroid_x", "centroid_y")


def page_pictures(scan: Scan, layout: PageLayout) -> dict[str, bytes]:
    """PNG files by their folders. They are made where the page is read, and written by `write_page`."""
    return {"binarised": _png(Image.fromarray(~scan.ink)), "layout": _png(draw_layout(scan, layout))}


def write_page(folder: Path, number: int, pictures: dict[str, bytes]) -> None:
    for name, data in pictures.items():
        write_file(folder / name / f"{number:04}.png", data)


def write_glyphs(folder: Path, book: Book, glyphs: Glyphs, lines: list[list[list[Glyph]]]) -> None:
    """A sheet of each page's glyphs sorted by cluster, and one table of them all.

    `lines` holds each page's lines of the book's glyphs, in the order of `glyphs`.
    """
    rows, first, first_line = ["\t".join((*_COLUMNS, *_MOMENTS, "prototype", "code_point", "group"))], 0, 0
    for number, (page, its_lines) in enumerate(zip(book.pages, lines), 1):
        prototypes = [glyph.prototype for line in its_lines for glyph in line]
        inks = [bitmap(glyphs, first + index) for index in range(len(prototypes))]
        sheet, places = _sheet(inks, np.argsort(prototypes, kind="stable"))
        write_file(folder / "glyphs" / f"{number:04}.png", _png(sheet))
        for index, (prototype, ink, place) in enumerate(zip(prototypes, inks, places), first):
            x, y = glyphs.corner[index]
            box = page.scan_box((x, y, x + ink.shape[1], y + ink.shape[0]))
            moments = cv2.moments(ink, binaryImage=True)
            cells = (
                number,
                glyphs.line[index] - first_line + 1,
                *(round(value) for value in (box[0], box[1], box[2] - box[0], box[3] - box[1])),
                *place,
                int(moments["m00"]),
                *(f"{moments[name] / moments['m00']:.2f}" for name in ("m10", "m01")),
                *(f"{moments[name]:.5f}" for name in _MOMENTS),
                prototype,
                f"U+{ord(character(prototype)):X}",
                book.prototypes[prototype].group,
            )
            rows.append("\t".join(map(str, cells)))
        first, first_line = first + len(inks), first_line + len(its_lines)
    write_file(folder / "glyphs.tsv", "\n".join([*rows, ""]).encode())


def _sheet(inks: list[np.ndarray], order: np.ndarray) -> tuple[Image.Image, list[tuple[int, int]]]:
    width = max([_SHEET_WIDTH, *(ink.shape[1] for ink in inks)])
    places, x, y, bottom = [(0, 0)] * len(inks), 0, 0, 1
    for index in order:
        if x + inks[index].shape[1] > width:
            x, y = 0, bottom + _SPACING
        places[index] = x, y
        x, bottom = x + inks[index].shape[1] + _SPACING, max(bottom, y + inks[index].shape[0])
    paper = np.ones((bottom, width), bool)
    for ink, (x, y) in zip(inks, places):
        paper[y : y + ink.shape[0], x : x + ink.shape[1]] = ink == 0
    return Image.fromarray(paper), places
