import io

import numpy as np
import ots
import pytest
from fontTools.pens.areaPen import AreaPen
from fontTools.pens.boundsPen import BoundsPen
from fontTools.ttLib import TTFont
from hypothesis import given
from hypothesis import strategies as st

from docenc.document.codes import character
from docenc.document.model import Book, Prototype
from docenc.font.opentype import build_font
from docenc.geometry.outline import Outline
from tests.exports import press

FLAVOURS = ["otf", "woff2", "ttf"]


def sanitised(data, tmp_path):
    (tmp_path / "font").write_bytes(data)
    done = ots.sanitize(str(tmp_path / "font"), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    return TTFont(io.BytesIO(data))


def drawn(font, index, pen):
    glyphs = font.getGlyphSet()
    glyphs[font.getBestCmap()[ord(character(index))]].draw(made := pen(glyphs))
    return made


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_the_font_has_the_alphabet(flavour, tmp_path):
    book = press.novel(1)
    book.title = press.HOSTILE * 3
    font = sanitised(build_font(book, 0, flavour), tmp_path)
    assert font["OS/2"].fsType == 0
    assert font["hmtx"][font.getBestCmap()[32]][0] == book.metrics.space
    for index, prototype in enumerate(book.prototypes):
        assert drawn(font, index, BoundsPen).bounds == pytest.approx(prototype.outline.bounds, abs=1)
        assert font["hmtx"][font.getBestCmap()[ord(character(index))]][0] == prototype.advance
    every, head = BoundsPen(glyphs := font.getGlyphSet()), font["head"]
    for glyph in glyphs.values():
        glyph.draw(every)
    slack = np.subtract(every.bounds, (head.xMin, head.yMin, head.xMax, head.yMax)) * (1, 1, -1, -1)
    assert slack.min() >= 0 and slack.max() <= 2


@pytest.mark.parametrize("flavour", FLAVOURS)
@pytest.mark.parametrize("prototypes", [[], [Prototype(Outline(""), -3, 0)]])
def test_nothing_to_draw(flavour, prototypes, tmp_path):
    assert sanitised(build_font(Book(prototypes), 0, flavour), tmp_path)["maxp"].numGlyphs == 2 + len(prototypes)


def test_an_outline_too_long_for_one_charstring(tmp_path):
    teeth = np.random.default_rng(1).integers(200, 300, (8500, 2))
    path = "".join(f"m{1 if n % 100 else -99} 0l{x} 200l-{x + 150} {y}z" for n, (x, y) in enumerate(teeth))
    book = Book([Prototype(Outline(path), 500, 0)])
    book.prototypes[0].outline.draw(area := AreaPen())
    data = build_font(book)
    assert len(data) > 65_535
    assert drawn(sanitised(data, tmp_path), 0, AreaPen).value == area.value


def test_an_outline_with_more_points_than_viewers_draw(tmp_path):
    book = Book([Prototype(Outline("m0 0" + "l2 9l-1-9" * 8500 + "v-400" + "l-2 9l1-9" * 8500 + "z"), 500, 0)])
    font = sanitised(build_font(book, 0, "ttf"), tmp_path)
    assert font["maxp"].maxPoints < 32_768
    assert drawn(font, 0, BoundsPen).bounds == pytest.approx(book.prototypes[0].outline.bounds, abs=10)


@given(st.lists(st.tuples(*[st.integers(-200, 200)] * 6), min_size=2, max_size=5), st.sampled_from(["otf", "ttf"]))
def test_curves_keep_their_place(curves, flavour):
    outline = Outline("m0 0h9v9" + "".join("c" + " ".join(map(str, curve)) for curve in curves) + "z")
    font = TTFont(io.BytesIO(build_font(Book([Prototype(outline, 100, 0)]), 0, flavour)))
    assert drawn(font, 0, BoundsPen).bounds == pytest.approx(outline.bounds, abs=1.5)
