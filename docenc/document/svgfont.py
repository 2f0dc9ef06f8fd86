"""The alphabet as SVG 1.1 fonts."""

from typing import Any

from docenc.document.codes import character, font_ranges
from docenc.document.markup import SVG, tag
from docenc.document.model import Book


def font_markup(book: Book, index: int = 0) -> str:
    """One `<font>` element: the space, then the prototypes in order."""
    metrics, name = book.metrics, f"docenc-{index}"
    face = tag(
        "font-face",
        empty=True,
        font_family=name,
        units_per_em=metrics.units_per_em,
        ascent=metrics.ascent,
        descent=metrics.descent,
        x_height=metrics.x_height,
    )
    rows = [
        tag("font", xmlns=SVG, id=name, horiz_adv_x=metrics.space),
        face,
        "<missing-glyph/>",
        '<glyph unicode=" "/>',
    ]
    for number in font_ranges(len(book.prototypes))[index]:
        shape = book.prototypes[number]
        rows.append(f'<glyph unicode="{character(number)}" horiz-adv-x="{shape.advance}" d="{shape.outline.path}"/>')
    return "\n".join([*rows, "</font>"])


def font_element(book: Book, index: int = 0) -> Any:
    """The same as an lxml element."""
    from lxml import etree

    return etree.fromstring(font_markup(book, index), etree.XMLParser(huge_tree=True))
