"""Regions that are kept as printed, in the editions."""

import numpy as np
from lxml import etree

from docenc.document.pictures import bilevel_figure, open_figure
from docenc.document.text import page_text
from docenc.exports import export
from docenc.exports.flow.gather import gather
from docenc.exports.flow.parts import Illustration, Passage
from docenc.rendering.drawing import render_page
from tests.exports import press


def fraction(with_bar=True):
    shop = press.Press()
    page = shop.page()
    shop.block("body", "¶The rule is")
    if with_bar:
        mask = np.zeros((160, 300), bool)
        mask[75:79] = True
        page.items.append(bilevel_figure(mask, 480, 240, "as-printed"))
    shop.block("as-printed", "wheat", "barley", x=500, y=300)
    shop.block("body", "¶and no other.", y=500)
    return shop.book


def test_a_region_is_reflowed_as_one_picture_that_looks_like_the_page():
    for book in fraction(), fraction(with_bar=False):
        before, picture, after = (part for part in gather(book).parts if isinstance(part, Passage | Illustration))
        assert (before.role, picture.figure.role, after.role) == ("body", "as-printed", "body")
        figure = picture.figure
        drawn = np.asarray(render_page(book, book.pages[0])) < 128
        drawn = drawn[figure.y : figure.y + figure.height, figure.x : figure.x + figure.width]
        assert drawn.sum() > 1000 and (drawn != ~np.asarray(open_figure(figure))).sum() < 20
        assert "wheat\nbarley" in page_text(book, book.pages[0])


def test_tei_has_the_words_inside_their_figure(tmp_path):
    export(fraction(), tmp_path / "book.tei")
    tei = etree.parse(tmp_path / "book.tei")
    assert "".join(tei.find(".//{*}figure[@type='as-printed']/{*}ab").itertext()).split() == ["wheat", "barley"]
