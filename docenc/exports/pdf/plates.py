"""The pictures of a reflowed PDF. Glyphs in a region that is kept as printed stay outlines, and can be searched."""

from dataclasses import replace

import pikepdf
from pikepdf import Dictionary, Name

from docenc.document.model import Book, Page
from docenc.exports.common import number
from docenc.exports.flow.parts import Illustration
from docenc.exports.pdf.facsimile import drawing
from docenc.exports.pdf.hidden import FONT, HiddenText
from docenc.exports.pdf.objects import deflated, embed_figure
from docenc.exports.pdf.showing import TypeCase
from docenc.rendering.regions import HOSTS


def printed_in(book: Book, picture: Illustration) -> Page:
    """The picture's page with only the figure and the blocks that it was drawn from."""
    page, whole = book.pages[picture.page], picture.figure
    if any(figure is whole for figure in page.figures):
        return replace(page, items=[whole])

    def inside(left: float, top: float, right: float, bottom: float) -> bool:
        return (
            whole.x <= left and whole.y <= top and right <= whole.x + whole.width and bottom <= whole.y + whole.height
        )

    figures = [f for f in page.figures if f.role in HOSTS and inside(f.x, f.y, f.x + f.width, f.y + f.height)]
    blocks = [
        block
        for block in page.blocks
        if block.role == "as-printed" and block.lines
        if all(inside(*page.scan_box(book.box([glyph]))) for line in block.lines for glyph in line.glyphs())
    ]
    return replace(page, items=[*figures, *blocks] if blocks else [whole])


class Plates:
    def __init__(self, pdf: pikepdf.Pdf, book: Book) -> None:
        self._pdf, self._book = pdf, book
        self._case, self._hidden = TypeCase(book), HiddenText(book.direction)
        self._fonts = pdf.make_indirect(Dictionary())

    def embed(self, picture: Illustration) -> pikepdf.Stream:
        """An image, or a form that fills the unit square as an image does."""
        page, figure = printed_in(self._book, picture), picture.figure
        if not page.blocks and not figure.text:
            return embed_figure(self._pdf, figure)
        resources, rows = drawing(self._pdf, page, self._case, self._hidden, self._fonts)
        bottom = page.height - figure.y - figure.height
        matrix = 1 / figure.width, 0, 0, 1 / figure.height, -figure.x / figure.width, -bottom / figure.height
        content = b"\n".join([f"0 g {' '.join(number(value, 9) for value in matrix)} cm".encode(), *rows])
        return deflated(
            self._pdf, content, Type=Name.XObject, Subtype=Name.Form, BBox=[0, 0, 1, 1], Resources=resources
        )

    def finish(self) -> None:
        for name, font in self._case.embed(self._pdf).items():
            self._fonts[name] = font
        if self._hidden.codes:
            self._fonts[FONT] = self._hidden.embed(self._pdf)
