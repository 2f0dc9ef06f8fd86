"""A map's names leave the restored font, and stay in its picture."""

import numpy as np
import pytest

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype, Reading
from docenc.document.pictures import bilevel_figure
from docenc.geometry.outline import Outline
from docenc.rendering.drawing import render_page
from docenc.restoring.lettering import draw_lettering


@pytest.mark.parametrize(
    ("role", "checked", "drawn"), [("figure", None, True), ("figure", "A", False), ("as-printed", None, False)]
)
def test_lettering_is_drawn_into_its_picture_unless_it_is_type_or_checked(role, checked, drawn):
    label = Block("as-printed", [Line([[Glyph(0, 20, 20)]], checked=checked)])
    page = Page(60, 60, items=[bilevel_figure(np.eye(50, dtype=bool), 2, 8, role), label])
    book = Book([Prototype(Outline("m0 0h16v16h-16z"), 20, 0, Reading("A"))], [page])
    before = render_page(book, page)
    draw_lettering(book, page)
    assert render_page(book, page) == before
    assert (book.counts(), page.figures[0].text) == (([0], "A") if drawn else ([1], None))
