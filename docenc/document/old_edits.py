"""The edits to pages that earlier releases wrote into their journals. They are applied, and never made.

=========================  ===========================================================================
`("place", page, glyph)`   `(prototype, x, y)`
`("own", page, glyph)`     the glyph's own reading, or None
`("blocks", page)`         `Page.corrected` and the items: a figure's role and rank, or a block's role
                           and lines. A line is its flags, and then the ranks of each word's glyphs.
=========================  ===========================================================================

A glyph is known by its index in `page.glyphs(noise=True)` before the change. A rank is a place in the order of
positions, from the top.
"""

from dataclasses import replace
from typing import Any, get_args

from docenc.document.arrangement import Edits, copy_page
from docenc.document.lines import number_lines
from docenc.document.model import Block, BlockRole, Book, Figure, FigureRole, Line, Page, Reading

KINDS = ("place", "own", "blocks")


def apply(book: Book, edits: Edits) -> None:
    """Other kinds of edit are passed over."""
    pages = {field[1] for field in edits if field[0] in KINDS}
    for number in pages:
        book.pages[number] = copy_page(book.pages[number])
    glyphs = {number: book.pages[number].glyphs(noise=True) for number in pages}
    for field, value in edits.items():
        match field:
            case ("place", number, index):
                glyph = glyphs[number][index]
                glyph.prototype, glyph.x, glyph.y = value
            case ("own", number, index):
                glyphs[number][index].reading = value and Reading(*value)
    for number in sorted(pages):
        if ("blocks", number) in edits:
            book.pages[number] = _arranged(book.pages[number], *edits["blocks", number])
            number_lines(book)  # later edits in the same journal may name them


def _arranged(page: Page, corrected: bool, plain_items: tuple[Any, ...]) -> Page:
    """A page with the same glyphs and figures. A ValueError if any of them would be lost or doubled."""
    glyphs = sorted(page.glyphs(noise=True), key=lambda glyph: (glyph.y, glyph.x, glyph.prototype))
    figures = sorted(page.figures, key=lambda figure: (figure.y, figure.x, figure.width, figure.height, figure.data))
    items: list[Block | Figure] = []
    for role, content in plain_items:
        if role not in get_args(FigureRole if isinstance(content, int) else BlockRole):
            raise ValueError(f"there is no role {role!r}")
        if isinstance(content, int):
            items.append(replace(figures[content], role=role))
        else:
            lines = [Line([[glyphs[rank] for rank in word] for word in words], *flags) for *flags, words in content]
            items.append(Block(role, lines))
    result = replace(page, items=items, corrected=corrected)
    used = sorted(content for _, content in plain_items if isinstance(content, int))
    if used != list(range(len(figures))) or sorted(map(id, result.glyphs(noise=True))) != sorted(map(id, glyphs)):
        raise ValueError("the arrangement is not of this page")
    return result
