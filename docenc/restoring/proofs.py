"""A sheet of the least sure replacements: each word as printed, and under it as restored."""

from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageDraw

from docenc.document.model import Book, Glyph, Page
from docenc.document.pictures import file_bytes
from docenc.document.scans import spare_scans
from docenc.rendering.drawing import coverage
from docenc.runtime.files import write_file

SHOWN, _COLUMNS = 72, 6
_WIDTH, _HEIGHT, _X_HEIGHT, _CAPTION = 240, 64, 24, 16  # pixels on the sheet
_MARK = (200, 0, 0)


class Proof(NamedTuple):
    doubt: float
    page: int
    letter: list[Glyph]
    before: list[Glyph]
    after: list[Glyph]
    """The letter's word in the two books."""


def draw_proofs(book: Book, restored: Book, proofs: list[Proof], path: Path) -> None:
    spare_scans(book.sources, [path])
    worst, tile = sorted(proofs, key=lambda proof: -proof.doubt)[:SHOWN], 2 * _HEIGHT + 2 * _CAPTION
    sheet = Image.new("RGB", (_COLUMNS * _WIDTH, max(-(-len(worst) // _COLUMNS), 1) * tile), "white")
    pen, upright = ImageDraw.Draw(sheet), Page(1, 1)
    for index, proof in enumerate(worst):
        x, y = index % _COLUMNS * _WIDTH, index // _COLUMNS * tile
        left, top, right, bottom = book.box(proof.letter)
        scale = _X_HEIGHT * book.metrics.units_per_pixel / max(book.metrics.x_height, 1)
        scale = min(scale, 0.9 * _HEIGHT / max(bottom - top, 1))
        across, down = round(scale * (left + right) / 2 - _WIDTH / 2), round(scale * (top + bottom) / 2 - _HEIGHT / 2)
        window = across + 8, down, across + _WIDTH - 8, down + _HEIGHT
        for row, (source, word) in enumerate(((book, proof.before), (restored, proof.after))):
            ink = Image.fromarray(coverage(source, upright, word, window, scale))
            sheet.paste("black", (x + 8, y + _CAPTION + row * _HEIGHT), ink)
        middle = y + _CAPTION + _HEIGHT
        pen.line((x + scale * left - across, middle, x + scale * right - across, middle), _MARK, 2)
        pen.text((x + 8, y + 2), f"page {proof.page + 1}, doubt {proof.doubt:.2f}", _MARK)
    write_file(path, file_bytes(sheet))
