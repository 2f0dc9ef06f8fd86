"""The Word file, opened in LibreOffice, and the Typst source, compiled."""

import re
import zipfile

import pypdfium2
import pytest
import typst
from lxml import etree

from docenc.document.model import Reading
from docenc.exports import reflow
from tests.exports import press

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
BOOKS = {
    "edition": lambda: press.novel(12),
    "misc": press.miscellany,
    "play": press.play,
    "styled": press.styled,
    "hebrew": press.hebrew,
}


def texts(path):
    with pypdfium2.PdfDocument(path) as pdf:
        return [" ".join(page.get_textpage().get_text_range().replace("\ufffe", "").split()) for page in pdf]


def write_all(folder, suffix):
    (folder / "edition.toml").write_text(press.EDITION, encoding="utf-8")
    for name, make in BOOKS.items():
        reflow(make(), folder / f"{name}{suffix}", edition=folder / "edition.toml" if name == "edition" else None)
    return sorted(folder.glob(f"*{suffix}"))


@pytest.fixture(scope="module")
def word(tmp_path_factory, call):
    """The folder with each book as .docx, and as the PDF that LibreOffice makes of that."""
    folder = tmp_path_factory.mktemp("word")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    call("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, *write_all(folder, ".docx"))
    return folder


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("typst")
    for path in write_all(folder, ".typ"):
        fonts = [folder / f"{path.stem}-files"]
        _, warnings = typst.compile_with_warnings(
            path, path.with_suffix(".pdf"), font_paths=fonts, ignore_system_fonts=True
        )
        assert not warnings
    return folder


def part(path, name):
    with zipfile.ZipFile(path) as archive:
        return etree.fromstring(archive.read(f"word/{name}.xml"))


def styled(path, tag, name):
    """The text of each paragraph or run with a named style, and that name."""
    names = {style.get(W + "styleId"): style[0].get(W + "val") for style in part(path, "styles").iter(W + "style")}
    return [
        (names[style.get(W + "val")], "".join(style.getparent().getparent().itertext()))
        for style in part(path, name).iter(W + tag)
    ]


@pytest.mark.parametrize("folder", ["word", "source"])
def test_the_text_and_its_parts_are_there_in_the_books_font(folder, request, call):
    folder = request.getfixturevalue(folder)
    text = " ".join(call("pdftotext", "-layout", folder / "misc.pdf", "-").split())
    for words in (
        "first wheel turned all night.",
        "It was of elm.",
        "load, and he too",
        "Red wheat 208 sacks",
        "<5 & more.",
    ):
        assert words in text
    assert "Of the wheel." in text and "*" not in text, "the note has a number in the place of its mark"
    assert re.search(r"docenc-The-Miller-\d+-Text", call("pdffonts", folder / "misc.pdf"))
    assert len(call("pdfimages", "-list", folder / "misc.pdf").splitlines()[2:]) == 2
    assert "2. Pour. Hopper, a box. Enter Tom. Tom. Who is there" in " ".join(
        call("pdftotext", "-layout", folder / "play.pdf", "-").split()
    )
    assert "בשנת" in call("pdftotext", folder / "hebrew.pdf", "-")


@pytest.mark.parametrize("folder", ["word", "source"])
def test_an_edition_has_its_front_matter_and_true_page_numbers(folder, request):
    title, imprint, contents, *rest = texts(request.getfixturevalue(folder) / "edition.pdf")
    assert "Ann Reed" in title and "ISBN 978-0-306-40615-7" in imprint
    entries = "".join(contents.split()).replace(".", "")  # LibreOffice refers to a roman page in arabic
    assert re.fullmatch(r"CONTENTSNote(v|5)CHAPTER1(vii|7)Interlude\w+CHAPTER21iii", entries)
    assert next(page for page in rest if page.startswith("CHAPTER 2")).endswith(" 1")


def test_word_has_named_styles_and_real_footnotes(word):
    assert styled(word / "play.docx", "pStyle", "document")[:9] == [
        ("heading 1", "THE RIVER"),
        ("heading 2", "The Weir"),
        ("Dateline", "York, May"),
        ("List", "1. Open the gate and wait."),
        ("List", "slowly"),
        ("List", "2. Pour."),
        ("Glossary", "Hopper, a box."),
        ("Stage Direction", "Enter Tom."),
        ("Speech", "Tom. Who is there at this hour, and who has the key?"),
    ]
    assert dict(styled(word / "styled.docx", "rStyle", "document")) == {
        "Emphasis": "never",
        "Strong": "ever",
        "Small Capitals": "Reed",
        "Spaced": "wide",
        "Other Type": "Latin",
        "Raised": "6",
        "Lowered": "2",
    }
    assert styled(word / "misc.docx", "pStyle", "footnotes") == [("footnote text", " It was of elm.")]
    assert len(list(part(word / "misc.docx", "document").iter(W + "footnoteReference"))) == 1


def test_two_books_of_one_title_have_fonts_of_two_names(word):
    assert len({part(word / f"{name}.docx", "fontTable")[0].get(W + "name") for name in ("misc", "play")}) == 2


def test_the_source_is_text_that_can_be_edited(source):
    assert "\n= THE RIVER\n\n== The Weir\n" in (source / "play.typ").read_text(encoding="utf-8")
    assert "#emph[never], #strong[ever]" in (source / "styled.typ").read_text(encoding="utf-8")


def test_doubts_are_marked_and_markup_stays_text(tmp_path):
    shop = press.Press()
    shop.page()
    printed = ["1. a", "- b // c", "= #x [y] *z* _w_ $v @u <t> a--b", "+ d... (e)"]
    lines = shop.block("body", *("¶" + line for line in printed), "¶mill Q").lines
    lines[3].words[1][0].styles = lines[3].words[2][1].styles = ("italic",)
    lines[4].words[0][0].reading = Reading("w", 0.2, "decoder")
    shop.book.prototypes[shop.prototype("Q")].reading = None
    reflow(shop.book, tmp_path / "book.docx")
    assert [name for name, _ in styled(tmp_path / "book.docx", "rStyle", "document")][-2:] == ["Doubtful", "Unread"]
    reflow(shop.book, tmp_path / "book.typ")
    assert "#doubtful[will]" in (tmp_path / "book.typ").read_text(encoding="utf-8")
    typst.compile(
        tmp_path / "book.typ", tmp_path / "book.pdf", font_paths=[tmp_path / "book-files"], ignore_system_fonts=True
    )
    assert "".join(texts(tmp_path / "book.pdf")[0].split()).startswith("".join(printed).replace(" ", "") + "will")
