import io
import re

import pikepdf
import pypdfium2
import pytest
from fontTools.ttLib import TTFont
from lxml import etree
from PIL import Image, ImageCms

from docenc.document.model import Bookmark, Reading
from docenc.document.text import page_text
from docenc.exports import export, reflow
from docenc.rendering.drawing import render_page
from tests.exports import press


@pytest.fixture
def written(tmp_path):
    def write(book):
        export(book, tmp_path / "book.pdf")
        return tmp_path / "book.pdf"

    return write


def draw(path, index):
    with pypdfium2.PdfDocument(path) as pdf:
        return pdf[index].render(scale=300 / 72 - 1e-6).to_pil()


@pytest.mark.parametrize("make", [press.miscellany, press.hebrew, lambda: press.undecoded(press.miscellany())])
def test_pages_look_as_render_draws_them(make, written, stray_ink):
    book = make()
    path = written(book)
    for index, page in enumerate(book.pages):
        assert stray_ink(draw(path, index), render_page(book, page)) == 0


@pytest.mark.parametrize("angle", [-2.5, 88, 180, -90])
def test_a_turned_page(angle, written, stray_ink):
    setter = press.Press()
    page = setter.page(angle)
    setter.block("body", *press.wrapped(press.STORY))
    setter.figure()
    path = written(setter.book)
    assert stray_ink(draw(path, 0), render_page(setter.book, page)) == 0
    with pypdfium2.PdfDocument(path) as pdf:
        assert pdf[0].get_textpage().get_text_range().split() == press.STORY.split()


def test_poppler_draws_the_same(written, call, stray_ink, tmp_path):
    book = press.miscellany()
    call("pdftoppm", "-r", 300, "-gray", "-singlefile", written(book), tmp_path / "page")
    assert stray_ink(Image.open(tmp_path / "page.pgm"), render_page(book, book.pages[0])) == 0


def test_rubrics_are_red_and_the_rest_black(written):
    page = draw(written(press.miscellany()), 0).convert("RGB")
    assert page.crop((0, 0, 1300, 235)).getextrema()[0][0] == 0xC0
    assert page.crop((0, 400, 1300, 800)).getextrema()[0][0] == 0


def test_copying_gives_the_readings(written, copy):
    first, skewed, blank, missing, sideways = copy(written(press.miscellany()))
    assert "first wheel turned all night.*" in first
    assert press.STORY in first
    assert "Grind the barley, grind the rye," in skewed
    assert "Ill m costs <5 & more." in skewed
    assert blank == missing == ""
    assert press.STORY in sideways


def test_right_to_left_text_is_copied_in_reading_order(written, copy):
    (text,) = copy(written(press.hebrew()))
    assert "כל בני אדם נולדו בני חורין ושווים" in text
    assert "של אור גדול" in text
    assert "1948" in text


def test_spaced_and_uneven_letters_stay_one_word(written, copy, stray_ink):
    setter = press.Press()
    page = setter.page()
    setter.block("noise", "." * 3, y=900)
    for word, spacing in zip(setter.block("body", "spaced|words").lines[0].words, (12, 2)):
        for place, glyph in enumerate(word):
            glyph.x, glyph.y = glyph.x + spacing * place, glyph.y + 5 * (place % 2)
    path = written(setter.book)
    assert copy(path) == ["spaced words"]
    assert stray_ink(draw(path, 0), render_page(setter.book, page)) == 0


def test_an_undecoded_book_copies_as_its_code_points(written, call):
    book = press.undecoded(press.novel(1))
    assert call("pdftotext", written(book), "-").split() == page_text(book, book.pages[0]).split()


def test_an_alphabet_of_several_fonts(small_fonts, written, call, stray_ink):
    book = press.novel(1)
    path = written(book)
    with pikepdf.open(path) as pdf:
        assert len(pdf.pages[0].Resources.Font) > 2
    assert call("pdftotext", path, "-").split() == page_text(book, book.pages[0]).split()
    assert stray_ink(draw(path, 0), render_page(book, book.pages[0])) == 0


def test_true_size_labels_and_bookmarks(written):
    book = press.miscellany()
    book.pages[2].dpi = 5
    with pikepdf.open(written(book)) as pdf, pdf.open_outline() as outline:
        assert [float(side) for side in pdf.pages[0].mediabox] == [0, 0, 312, 432]
        assert (float(pdf.pages[2].mediabox[3]), pdf.pages[2].UserUnit) == (12960, 2)
        assert [page.label for page in pdf.pages] == ["11", "12", "13", "14", "15"]
        assert [item.title for item in outline.root] == ["CHAPTER ONE", "CHAPTER TWO"]


def test_a_sources_author_bookmarks_and_labels_are_kept(written, sample_book):
    book = sample_book
    book.author, book.bookmarks = "A <&> B", [Bookmark("Part", 0), Bookmark("Deep", 1, 3), Bookmark("Next", 2)]
    for page, label in zip(book.pages, ["Cover", "0", "1", "2", "007"]):
        page.label = label
    with pikepdf.open(written(book)) as pdf, pdf.open_outline() as outline:
        assert (pdf.docinfo.Author, pdf.open_metadata()["dc:creator"]) == ("A <&> B", ["A <&> B"])
        assert [(item.title, [c.title for c in item.children]) for item in outline.root] == [
            ("Part", ["Deep"]),
            ("Next", []),
        ]
        assert [page.label for page in pdf.pages[:5]] == ["Cover", "0", "1", "2", "007"]


def test_verapdf_takes_both_kinds_of_pdf_for_pdf_a(written, decoded_book, call, tmp_path):
    decoded_book.title, decoded_book.author = "The Mill", "A <&> B"
    reflow(decoded_book, tmp_path / "reflowed.pdf")
    paths = written(decoded_book), tmp_path / "reflowed.pdf", tmp_path / "colour.pdf"
    export(press.miscellany(), paths[2])
    report = call("verapdf", "--flavour", "2b", "--format", "text", *paths)
    assert [line.split()[0] for line in report.splitlines()] == ["PASS"] * 3


def test_the_rules_of_pdf_a(written, call):
    book = press.miscellany()
    book.title = press.HOSTILE
    book.prototypes[0].reading = Reading("\U0001d504")
    path = written(book)
    call("qpdf", "--check", path)
    assert re.match(rb"%PDF-1\.[0-7]\n%[\x80-\xff]{4}", path.read_bytes())
    with pikepdf.open(path) as pdf:
        metadata = etree.fromstring(pdf.Root.Metadata.read_raw_bytes())
        assert [metadata.findtext(f".//{{*}}{name}") for name in ("part", "conformance")] == ["2", "B"]
        assert metadata.findtext(".//{*}li") == pdf.docinfo.Title == press.HOSTILE
        assert len(pdf.trailer.ID) == 2
        (intent,) = pdf.Root.OutputIntents
        profile = ImageCms.ImageCmsProfile(io.BytesIO(intent.DestOutputProfile.read_bytes())).profile
        assert (intent.S, profile.device_class, profile.xcolor_space) == ("/GTS_PDFA1", "mntr", "RGB ")
        (font,) = pdf.pages[0].Resources.Font.values()
        glyphs = font.DescendantFonts[0]
        program = TTFont(io.BytesIO(glyphs.FontDescriptor.FontFile2.read_bytes()))
        widths = [program["hmtx"][name][0] * 1000 / program["head"].unitsPerEm for name in program.getGlyphOrder()]
        assert list(glyphs.W[1]) == widths[1:]
        assert glyphs.CIDToGIDMap == "/Identity"
        assert b"<D835DD04>" in font.ToUnicode.read_bytes()
