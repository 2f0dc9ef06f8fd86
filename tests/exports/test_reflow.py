import re
from ctypes import c_double

import pikepdf
import pypdfium2
import pytest

from docenc.document.model import Reading
from docenc.document.storage import save
from docenc.document.text import line_text
from docenc.exports import reflow
from docenc.exports.pdf.trim import plan_paper
from tests.exports import press


@pytest.fixture
def written(tmp_path):
    def write(book, **options):
        reflow(book, tmp_path / "book.pdf", **options)
        return tmp_path / "book.pdf"

    return write


def set_lines(path, page="6x9in", size="12pt"):
    """Each page's lines as (text, left, right), without its running head and number."""
    paper, pages = plan_paper(page, size), []
    with pypdfium2.PdfDocument(path) as pdf:
        for sheet in pdf:
            text, lines = sheet.get_textpage(), {}
            for index in range(text.count_chars()):
                character = chr(pypdfium2.raw.FPDFText_GetUnicode(text, index)).replace("\x02", "-")
                right = text.get_charbox(index, loose=True)[2]
                pypdfium2.raw.FPDFText_GetCharOrigin(text, index, x := c_double(), y := c_double())
                left, bottom = x.value, y.value
                if not character.isspace() and paper.bottom - 0.5 * paper.size < bottom < paper.height - paper.top:
                    lines.setdefault(round(bottom), []).append((character, left, right))
            pages.append([("".join(c for c, _, _ in row), row[0][1], row[-1][2]) for row in lines.values()])
    return pages


def letters(path, **options):
    text = "".join(text for page in set_lines(path, **options) for text, _, _ in page)
    return text.encode("utf-16", "surrogatepass").decode("utf-16")


def paragraphs(book):
    return [
        "".join(line_text(book, line) for line in block.lines).replace(" ", "")
        for page in book.pages
        for block in page.blocks
    ]


@pytest.mark.parametrize("decoded", [True, False])
@pytest.mark.parametrize("options", [{}, {"page": "a5", "size": "20pt"}, {"page": "3x4in", "size": 22}])
def test_no_glyph_is_lost_doubled_or_moved(decoded, options, written):
    book = press.novel(3) if decoded else press.undecoded(press.novel(3))
    assert letters(written(book, **options), **options) == "".join(paragraphs(book))


def test_nor_in_an_alphabet_of_several_fonts(small_fonts, written):
    book = press.novel(2)
    assert letters(written(book)) == "".join(paragraphs(book))


def test_a_book_fit_to_print(written, call):
    book = press.novel(20)
    path = written(book, size="14pt")
    call("qpdf", "--check", path)
    assert {row.split()[-5] for row in call("pdffonts", path).splitlines()[2:]} == {"yes"}
    with pikepdf.open(path) as pdf, pdf.open_outline() as outline:
        assert {tuple(map(float, page.TrimBox)) for page in pdf.pages} == {(0, 0, 432, 648)}
        assert len(pdf.pages) % 2 == 0
        assert [item.title for item in outline.root] == ["CHAPTER 1", "CHAPTER 2"]

    waiting, sides = paragraphs(book), set()
    for number, lines in enumerate(set_lines(path, size="14pt"), 1):
        edges = min((left for _, left, _ in lines), default=0), max((right for _, _, right in lines), default=0)
        sides |= {(number % 2, round(edges[0]), 5 * round((432 - edges[1]) / 5))} if lines else set()
        share = 0  # of the paragraph's lines, those on this page
        for text, _, right in lines:
            assert waiting[0].startswith(text)
            waiting[0], share = waiting[0][len(text) :], share + 1
            if waiting[0]:
                assert right == pytest.approx(edges[1], abs=1.5), "every line but the last is justified"
            else:
                assert share > 1 or text.startswith("CHAPTER"), "a widow"
                waiting, share = waiting[1:], 0
        assert share != 1, "an orphan"
    assert not waiting
    assert sides == {(1, 54, 45), (0, 45, 55)}


def test_new_heads_and_numbers(written, call):
    opening, verso, recto, *_ = call("pdftotext", "-layout", written(press.novel(6)), "-").split("\f")
    assert opening.split()[:3] + opening.split()[-1:] == ["CHAPTER", "1", "The", "1"]
    assert re.match(r"(?i)\s*T ?h ?e +M ?i ?l ?l ?e ?r\s*\n", verso) and verso.split()[-1] == "2"
    assert "".join(recto.split()).startswith("CHAPTER1")


def test_everything_keeps_its_meaning(written, copy):
    book = press.miscellany()
    book.title = press.HOSTILE
    path = written(book, page="a4")
    first, second = copy(path)
    for text in ("extraordinary load", "* It was of elm.", "Of the wheel.", "The wheel.", "Red wheat 208 sacks"):
        assert text in first
    assert "11" not in first and "THE MILLER" not in first
    assert second.startswith("CHAPTER TWO")
    with pikepdf.open(path) as pdf:
        assert [[(image.Width, image.Height) for image in p.Resources.XObject.values()] for p in pdf.pages] == [
            [(300, 200)]
        ] * 2


def test_right_to_left(written, copy):
    path = written(press.hebrew(), page="a4", size="10pt")
    text = copy(path)[0]
    assert all(words in text for words in ("כל בני אדם נולדו בני חורין ושווים בערכם", "1948", "של אור גדול"))
    with pypdfium2.PdfDocument(path) as pdf:
        assert max(item.get_bounds()[2] for item in pdf[0].get_objects()) > 450
    with pikepdf.open(path) as pdf:
        assert pdf.Root.ViewerPreferences.Direction == "/R2L"


def test_a_hyphen_shows_only_where_a_word_is_broken_again(written):
    setter = press.Press()
    setter.page()
    setter.block("body", "¶an extra-", *["ordinary extra-"] * 30, "ordinary")
    options = {"page": "4x6in", "size": "15pt"}
    lines = [text for page in set_lines(written(setter.book, **options), **options) for text, _, _ in page]
    assert any(line.endswith("extra-") for line in lines)
    assert "".join(line.removesuffix("-") for line in lines) == "an" + "extraordinary" * 31


@pytest.mark.parametrize(("language", "confidence", "broken"), [("en", 1, True), ("en", 0.5, False), (None, 1, False)])
def test_other_words_are_broken_only_if_they_are_surely_read(language, confidence, broken, written):
    setter = press.Press(language=language)
    setter.page()
    setter.block("body", "¶a-", "n", *["wonderful mountains"] * 9)
    setter.book.prototypes[setter.prototype("n")].reading = Reading("n", confidence)
    options = {"page": "4x6in", "size": "13.6pt"}
    lines = [text for page in set_lines(written(setter.book, **options), **options) for text, _, _ in page]
    assert any(line.endswith(("won-", "wonder-", "moun-")) for line in lines) == broken
    assert "".join(line.removesuffix("-") for line in lines) == "an" + "wonderfulmountains" * 9


def test_a_headpiece_goes_with_its_chapter(written):
    setter = press.Press()
    for _ in range(2):
        setter.page()
        setter.figure(role="ornament")
        setter.block("heading", "¶CHAPTER")
        setter.block("body", "¶Text")
    with pikepdf.open(written(setter.book)) as pdf:
        assert [len(page.Resources.XObject) for page in pdf.pages] == [1, 1]


def test_a_tailpiece_follows_its_text(written):
    book = (setter := press.Press()).book
    setter.page()
    setter.block("body", *press.wrapped(press.STORY))
    setter.figure()
    with pypdfium2.PdfDocument(written(book)) as pdf:
        (picture,) = pdf[0].get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])
        assert 350 < picture.get_bounds()[1] < 470


def test_the_gutter_grows_with_the_book():
    assert plan_paper("6x9in", 12, area=2_000_000).inner - plan_paper("6x9in", 12, area=8000).inner == 27


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--page", "6x9"], "not a page size"),
        (["--page", "6x900in"], "2 to 50 inches"),
        (["--size", "big"], "not a type size"),
        (["--size", "90pt"], "too large for a page"),
        (["-o", "book.doc"], ".pdf, .epub or .html"),
    ],
)
def test_refusals(options, cause, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(press.hebrew(), tmp_path / "book.xml")
    assert cause in run("reflow", "book.xml", "-o", "book.pdf", *options, status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["book.xml"]
