"""Faces, and the styles that follow from them and from a glyph's place."""

import copy
import re

import pytest

from docenc.document.model import Prototype, Reading
from docenc.document.text import word_text
from docenc.geometry.outline import Outline
from docenc.reading.superiors import read_superiors
from docenc.structure import revise_structure
from tests.exports import press
from tests.exports.test_web import unzipped
from tests.structure.forme import Forme


def reset(forme, glyphs, font="DejaVuSerif.ttf", size=1.0, rise=0, upper=False):
    """Set glyphs in another font, or size, or so many pixels higher, where they stand."""
    book, face = forme.book, press._font(font)
    shapes, scale = face.getGlyphSet(), size * press.EM / face["head"].unitsPerEm
    for glyph in glyphs:
        text = book.reading(glyph).text
        if (key := (text, font, size, rise, upper)) not in forme.prototypes:
            shape, pen = shapes[face.getBestCmap()[ord(text.upper() if upper else text)]], press._PathPen(shapes, scale)
            shape.draw(pen)
            outline = Outline(pen.path.replace(" -", "-")).moved(0, rise * press.UNIT)
            index = forme.prototypes[key] = len(book.prototypes)
            book.prototypes.append(
                Prototype(outline, round(shape.width * scale), index, Reading(text, 0.99, "decoder"))
            )
        glyph.prototype = forme.prototypes[key]


def styled(book, style):
    runs = ([glyph for glyph in word if style in glyph.styles] for line in book.pages[0].lines() for word in line.words)
    return [word_text(book, run) for run in runs if run]


@pytest.fixture
def forme():
    """A page with one of each."""
    forme = Forme()
    forme.page()
    forme.put("THE MILLER AND HIS BARN", None)
    forme.prose(9)
    words = forme.put("he had never seen the old mill-wheel turn").words
    reset(forme, [*words[2], *words[4], *words[5], *words[6][:4]], "DejaVuSerif-Italic.ttf")
    words = forme.put("so take great care, said Thomas Reed").words
    reset(forme, [*words[1], *words[2], *words[3]], "DejaVuSerif-Bold.ttf")
    reset(forme, [*words[5][1:], *words[6][1:]], size=0.74, upper=True)
    words = forme.put("of 106 parts of H2O in the miller’s pond").words
    reset(forme, words[1][2:], size=0.66, rise=15)
    reset(forme, words[4][1:2], size=0.66, rise=-6)
    for place, glyph in enumerate(words[-1]):
        glyph.x += 9 * place
    forme.prose(4)
    return forme


def test_styles_are_found_without_readings(forme):
    book = forme.judged()
    assert {
        style: styled(book, style) for style in ("italic", "bold", "small-caps", "spaced", "raised", "lowered")
    } == {
        "italic": ["never", "the", "old", "mill-"],
        "bold": ["take", "great", "care,"],
        "small-caps": ["Thomas", "Reed"],
        "spaced": ["pond"],
        "raised": ["6"],
        "lowered": ["2"],
    }


def test_the_faces_are_kept_with_their_measures(forme):
    book = forme.judged()
    faces = {face.styles: face for face in reversed(book.faces)}
    roman, italic, bold = faces[()], faces["italic",], faces["bold",]
    assert roman is book.faces[0] and roman.size == pytest.approx(83 / press.UNIT, abs=1)
    assert roman.slant == 0 and italic.slant == 12 and bold.weight > 1.5 * roman.weight
    assert faces["small-caps",].case == "small-capitals"
    assert book.faces[book.prototypes[forme.prototypes["v", "DejaVuSerif-Italic.ttf", 1.0, 0, False]].face] == italic


def test_a_book_that_is_all_in_italic_has_no_emphasis():
    forme = Forme()
    page = forme.page()
    forme.prose(10)
    reset(forme, page.glyphs(), "DejaVuSerif-Italic.ttf")
    assert not any(glyph.styles for glyph in forme.judged().glyphs())


def test_italic_may_be_the_greater_part_of_a_book():
    forme = Forme()
    page = forme.page()
    forme.prose(12)
    leaning = [glyph for line in page.lines()[:8] for glyph in line.glyphs()]
    reset(forme, leaning, "DejaVuSerif-Italic.ttf")
    assert [glyph for glyph in forme.judged().glyphs() if glyph.styles == ("italic",)] == leaning


def test_a_second_family_is_known_by_its_own_alphabet():
    forme = Forme()
    forme.page()
    foreign = []
    for word in ["wunderbar", "hochzeit", "landschaft", "zwischen", "brunnen", "drachen"] * 3:
        forme.prose(9)
        foreign.append(forme.full(start=word).words[0])
        reset(forme, foreign[-1], "DejaVuSansMono.ttf")
    book = forme.judged()
    assert styled(book, "other-type") == [word_text(book, word) for word in foreign]


def test_an_old_style_figure_is_not_lowered(forme):
    reset(forme, forme.put("as on page 249 of the book").words[3][1:2], size=0.66, rise=-6)
    assert styled(forme.judged(read=True), "lowered") == ["2"]


def test_styles_that_a_person_has_corrected_stay(forme):
    book = forme.judged()
    line = book.pages[0].lines()[10]
    line.styled = True
    for glyph in line.glyphs():
        glyph.styles = ("bold",) * (not glyph.styles)
    before = copy.deepcopy(line)
    revise_structure(book, {})
    assert line == before


def test_raised_and_lowered_figures_are_read_by_their_shapes(forme):
    book = forme.judged()
    for glyph in book.glyphs():
        if {"raised", "lowered"} & set(glyph.styles):
            book.prototypes[glyph.prototype].reading = Reading("”", 0.3, "decoder")
    read_superiors(book)
    assert (styled(book, "raised"), styled(book, "lowered")) == (["6"], ["2"])


def test_the_epub_has_the_styles_as_markup(forme, tmp_path):
    text = (unzipped(forme.judged(), tmp_path) / "text-1.xhtml").read_text(encoding="utf-8")
    plain = re.sub(r'<span class="v\d+">([^<]*)</span>', r"\1", text)
    for markup in (
        "<i>never</i>",
        "<i>the old mill-</i>wheel",
        "<b>take great care,</b>",
        "10<sup>6</sup>",
        "H<sub>2</sub>O",
    ):
        assert markup in plain
    assert '<span class="small-caps">Reed</span>' in plain and '<span class="spaced">pond</span>' in plain
