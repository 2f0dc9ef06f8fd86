"""Real pages, in which one letter was once drawn as another. A place is a page from 1, and a point on the glyph."""

import numpy as np
import pytest
from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFilter, ImageFont

import docenc
from docenc.rendering.drawing import glyph_inks

# Fraktur n and u whose thin joins are closed or broken. The letters are model-labelled, from the transcription.
MIMILI = [
    ("n", 2, 393, 559),
    ("n", 2, 167, 800),
    ("n", 2, 169, 1038),
    ("u", 2, 494, 1509),
    ("u", 3, 973, 431),
    ("u", 4, 829, 651),
    ("n", 5, 138, 970),
    ("n", 5, 412, 970),
    ("u", 5, 400, 1975),
]


def glyph_at(book, number, x, y):
    page = book.pages[number - 1]
    inks = glyph_inks(book, page, page.glyphs(noise=True))
    apart = [abs(complex(left + ink.shape[1] / 2 - x, top + ink.shape[0] / 2 - y)) for ink, left, top in inks]
    assert min(apart) < 8
    return int(np.argmin(apart)), page.glyphs(noise=True)[np.argmin(apart)]


@pytest.fixture(scope="module")
def scans(shared):
    return sorted((shared / "corpus" / "books" / "mimili" / "pages").iterdir())[:5]


@pytest.fixture(scope="module")
def mimili(scans):
    return docenc.encode(scans)


def test_no_worn_n_shares_an_outline_with_a_u(mimili):
    drawn = {"n": set(), "u": set()}
    for letter, *place in MIMILI:
        drawn[letter].add(glyph_at(mimili, *place)[1].prototype)
    assert not drawn["n"] & drawn["u"]
    assert all(max(mimili.counts()[index] for index in indexes) > 20 for indexes in drawn.values())


def test_verify_finds_an_n_drawn_as_u(mimili, scans, tmp_path):
    docenc.save(mimili, tmp_path / "book.xml")
    book, counts = docenc.load(tmp_path / "book.xml"), mimili.counts()
    found = [(letter, place[0], *glyph_at(book, *place)) for letter, *place in MIMILI]
    _, number, index, n = max((e for e in found if e[0] == "n"), key=lambda e: counts[e[3].prototype])
    n.prototype = max((glyph.prototype for letter, _, _, glyph in found if letter == "u"), key=counts.__getitem__)
    result = docenc.verify(book, scans)
    assert (number - 1, index) in result.swaps and len(result.swaps) == 1
    assert not result.agrees and result.worst[0].swapped
    scanned, drawn = (np.asarray(picture) < 128 for picture in result.worst[0].tile[:2])
    assert scanned[:, :100].any() or scanned[:, -100:].any(), "its neighbours are shown"
    assert (scanned & drawn).sum() > 0.5 * drawn.sum()


def test_a_faint_accent_is_kept_and_a_faint_stain_is_not(tmp_path):
    font = ImageFont.truetype(f"{get_data_path()}/fonts/ttf/DejaVuSerif.ttf", 48)
    page = Image.new("L", (1100, 900), 235)
    draw = ImageDraw.Draw(page)
    for row in range(8):
        draw.text((100, 100 + 80 * row), "une rame à sa mer ou à nous", 20, font)
    draw.text((100, 740), "à", 160, font)
    draw.ellipse((287, 746, 295, 754), 160)
    for x, letter in enumerate("anonanon"):
        draw.text((100 + 60 * x, 740), letter, 20, font)
    page.filter(ImageFilter.GaussianBlur(0.8)).save(tmp_path / "page.png")
    book = docenc.encode(tmp_path / "page.png")
    tops = [book.prototypes[glyph.prototype].outline.bounds[3] for glyph in book.pages[0].lines()[-1].glyphs()]
    assert [top > 1.2 * book.metrics.x_height for top in tops] == [True] + [False] * 7
    assert docenc.verify(book, [tmp_path / "page.png"]).agrees
    first, *_, plain = book.pages[0].lines()[-1].glyphs()[:5]
    first.prototype = plain.prototype
    assert len(docenc.verify(book, [tmp_path / "page.png"]).swaps) == 1


def test_hairline_accents_on_stained_paper_are_kept_though_the_book_has_no_clear_one(tmp_path):
    font = ImageFont.truetype(f"{get_data_path()}/fonts/ttf/DejaVuSerif.ttf", 48)
    page = Image.new("L", (1100, 900), 190)
    draw = ImageDraw.Draw(page)
    for row in range(8):
        draw.text((100, 100 + 80 * row), "une rame a sa mer ou a nous", 20, font)
    for x, letter in enumerate("anananan"):
        draw.text((100 + 60 * x, 740), letter, 20, font)
    for x in (100, 220, 340, 520):  # over three a's, and a fibre over an n
        draw.line((x + 8, 746, x + 16, 755), 110, 2)
    page.filter(ImageFilter.GaussianBlur(0.7)).save(tmp_path / "page.png")
    book = docenc.encode(tmp_path / "page.png")
    tops = [book.prototypes[glyph.prototype].outline.bounds[3] for glyph in book.pages[0].lines()[-1].glyphs()]
    assert [top > 1.2 * book.metrics.x_height for top in tops] == [True, False] * 3 + [False] * 2


def test_the_stems_that_are_left_of_faint_letters_share_no_outline(shared):
    """Each of these is an r that the threshold leaves like a dotless i."""
    book = docenc.encode(shared / "corpus" / "books" / "fauxvisage" / "pages", pages="5-12")
    counts = book.counts()
    assert [
        counts[glyph_at(book, *place)[1].prototype] for place in [(3, 756, 1224), (3, 456, 1466), (8, 376, 909)]
    ] == [1] * 3
