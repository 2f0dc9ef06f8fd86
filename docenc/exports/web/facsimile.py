"""The facsimile view: each page as an inline SVG, with the readings in clear letters over the printed glyphs."""

from collections import defaultdict

from docenc.document.model import Block, Book, Glyph, Page
from docenc.document.text import word_text
from docenc.exports.common import escape, number
from docenc.exports.sorts import em_pixels
from docenc.exports.svg import upright_transform
from docenc.font.charstrings import Shape
from docenc.font.opentype import Face

# Browsers disagree on how a list of positions counts characters beyond the basic plane, so these fonts stay within it.
_FIRST_CODE = 0xE000
_CODES = 6400


def faces(book: Book) -> list[Face]:
    """The whole alphabet. The pages call these fonts `print0`, `print1` and so on."""
    made: list[Face] = []
    for index, prototype in enumerate(book.prototypes):
        if index % _CODES == 0:
            made.append(Face(f"docenc print {len(made) + 1}", book.metrics))
        made[-1].add(Shape(((prototype.outline, 0, 0),), prototype.advance), chr(_FIRST_CODE + index % _CODES))
    return made


def sheet(book: Book, page: Page, figures: list[str]) -> str:
    """`figures` are the ids of the page's pictures."""
    rows = [f'<svg viewBox="0 0 {page.width} {page.height}" role="none">']
    rows += [f'<use href="#{name}" x="{figure.x}" y="{figure.y}"/>' for name, figure in zip(figures, page.figures)]
    rows.append(f'<g transform="{upright_transform(page)}" font-size="{number(em_pixels(book), 4)}">')
    runs: dict[tuple[int, str | None], list[Glyph]] = defaultdict(list)
    for glyph in page.glyphs(noise=True):
        runs[glyph.prototype // _CODES, glyph.colour].append(glyph)
    for (font, colour), glyphs in runs.items():
        xs, ys = " ".join(str(glyph.x) for glyph in glyphs), " ".join(str(glyph.y) for glyph in glyphs)
        codes = "".join(chr(_FIRST_CODE + glyph.prototype % _CODES) for glyph in glyphs)
        rows.append(
            f'<text class="ink" aria-hidden="true" font-family="print{font}" fill="{escape(colour or "#000")}"'
            f' x="{xs}" y="{ys}">{codes}</text>'
        )
    rows += [_readings(book, block) for block in page.blocks if block.role != "noise"]
    return "".join([*rows, "</g></svg>"])


def _readings(book: Book, block: Block) -> str:
    """Each word that has a reading, stretched over its ink."""
    lines = []
    for line in block.lines:
        spans = []
        for word in line.words:
            if any(book.reading(glyph) for glyph in word) and (text := word_text(book, word)):
                left, _, right, _ = map(round, book.box(word))
                place = f'x="{right if book.direction == "rtl" else left}" y="{word[0].y}"'
                spans.append(f'<tspan {place} textLength="{max(right - left, 1)}">{escape(text)}</tspan>')
        lines.append(" ".join(spans))
    return f'<text class="readings">{" ".join(lines)}</text>' if any(lines) else ""
