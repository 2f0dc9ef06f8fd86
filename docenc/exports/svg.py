"""Pages as SVG files that browsers draw. None of them draws SVG fonts, so each glyph is a `<use>` of its outline."""

from pathlib import Path

from docenc.document.markup import SVG
from docenc.document.model import Book, Page
from docenc.document.text import line_text
from docenc.exports.common import escape, number, title_of, write_pages
from docenc.exports.illustrations import data_address, web_image


def write(book: Book, folder: Path) -> None:
    write_pages(book, folder, ".svg", lambda index: _page(book, index).encode())


def upright_transform(page: Page) -> str:
    return f"matrix({' '.join(number(value, 6) for value in page.matrix)})"


def _page(book: Book, index: int) -> str:
    page, unit = book.pages[index], book.metrics.units_per_pixel
    rows = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="{SVG}" xmlns:xlink="http://www.w3.org/1999/xlink" viewBox="0 0 {page.width} {page.height}"'
        f' width="{number(page.width / page.dpi, 4)}in" height="{number(page.height / page.dpi, 4)}in">',
        f"<title>{escape(title_of(book))}, page {index + 1}</title>",
        "<defs>",
    ]
    scale = f"scale({number(1 / unit, 8)} {number(-1 / unit, 8)})"
    for used in sorted({glyph.prototype for glyph in page.glyphs(noise=True)}):
        rows.append(f'<path id="g{used}" transform="{scale}" d="{book.prototypes[used].outline.path}"/>')
    rows += ["</defs>", f'<rect width="{page.width}" height="{page.height}" fill="#fff"/>']
    for figure in page.figures:
        rows.append(
            f'<image x="{figure.x}" y="{figure.y}" width="{figure.width}" height="{figure.height}"'
            f' preserveAspectRatio="none" style="mix-blend-mode:darken"'
            f' xlink:href="{data_address(*web_image(figure))}"/>'
        )
    rows.append(f'<g transform="{upright_transform(page)}">')
    for block in page.blocks:
        for line in block.lines:
            rows.append(
                "<g>" if block.role == "noise" else f'<g role="img" aria-label="{escape(line_text(book, line))}">'
            )
            for glyph in line.glyphs():
                fill = f' fill="{escape(glyph.colour)}"' if glyph.colour else ""
                rows.append(f'<use xlink:href="#g{glyph.prototype}" x="{glyph.x}" y="{glyph.y}"{fill}/>')
            rows.append("</g>")
    return "\n".join([*rows, "</g>", "</svg>\n"])
