"""An edition: its file, the printed book, the e-book, the cover and the report."""

import io
import json
import zipfile

import numpy as np
import pikepdf
import pypdfium2
import pytest
from lxml import etree
from PIL import Image

from docenc.document.model import Reading
from docenc.document.pictures import bilevel_figure
from docenc.document.storage import save
from docenc.document.text import page_text
from docenc.exports import reflow
from docenc.exports.flow.gather import gather
from docenc.exports.publishing.booktype import BookType
from docenc.exports.publishing.draft import draft
from docenc.exports.publishing.edition import Edition, read_edition
from docenc.exports.publishing.outline import Outline
from tests.exports import press


def pages_of(path):
    """Each page's label, and its text without spaces."""
    with pypdfium2.PdfDocument(path) as pdf:
        texts = ["".join(page.get_textpage().get_text_range().split()) for page in pdf]
        return {pdf.get_page_label(index): text for index, text in enumerate(texts)}


def edition_file(folder, text=press.EDITION):
    (folder / "edition.toml").write_text(text, encoding="utf-8")
    return folder / "edition.toml"


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder, book = tmp_path_factory.mktemp("edition"), press.novel(22)
    book.pages[2].blocks[0].lines[0].checked = "Library stamp"
    book.pages[11].lines()[0].words[0][0].reading = Reading("#", 0.2, "decoder")
    report = reflow(book, folder / "book.pdf", edition=edition_file(folder), cover=folder / "cover.pdf")
    return folder, pages_of(folder / "book.pdf"), report


def test_the_front_matter_is_numbered_in_roman(printed):
    _, pages, _ = printed
    assert pages["i"] == "THEMILLERAtaleAnnReedWeir&CoYork2031"
    assert pages["ii"] == (
        "York:Weir&Co,2031Publicdomain.Themiller'sledger.Leeds,1790.Parishlibrary,B12.ISBN978-0-306-40615-7"
    )
    assert pages["iv"] == pages["vi"] == ""
    assert pages["v"] == "NOTEthemillerreadthebirds.ZANYQUIZv"
    assert pages["1"].startswith("CHAPTER2")


def test_the_contents_lead_to_chapters_on_the_right(printed):
    _, pages, _ = printed
    starts = {text[:8]: label for label, text in reversed(pages.items())}
    head, *entries, last = [piece for piece in pages["iii"].split(".") if piece]
    assert head == "CONTENTSNote" and entries[:2] == ["vCHAPTER1", "viiInterlude"]
    assert (entries[3], last) == ("1CHAPTER3", starts["CHAPTER3"] + "iii")
    interlude = entries[2].removesuffix("CHAPTER2")
    assert all(list(pages).index(label) % 2 == 0 for label in (interlude, "1", starts["CHAPTER3"]))
    assert pages["2"].startswith("ANNREED") and pages["3"].startswith("CHAPTER2")


def test_pages_are_left_out_or_kept_as_printed(printed):
    folder, pages, _ = printed
    assert not any("Librarystamp" in text for text in pages.values())
    with pikepdf.open(folder / "book.pdf") as pdf:
        (kept,) = [index for index, page in enumerate(pdf.pages) if page.get("/Resources", {}).get("/XObject")]
    with pypdfium2.PdfDocument(folder / "book.pdf") as pdf:
        text = "".join(pdf[kept].get_textpage().get_text_range().split())
    assert text == "".join(page_text(press.novel(2), press.novel(2).pages[1]).split()), "it has no head or number"


def test_the_report_has_the_new_page_numbers(printed):
    _, pages, report = printed
    ((page, word),) = [(each.page, each.detail) for each in report.findings if each.kind == "doubtful words"]
    assert word.startswith("#") and word in pages[page] and page in ("1", "2")
    assert report.pages == len(pages)


def test_the_cover_has_its_spine_and_a_barcode_that_scans(printed):
    import cv2

    folder, pages, _ = printed
    with pypdfium2.PdfDocument(folder / "cover.pdf") as pdf:
        assert pdf[0].get_size() == pytest.approx((72 * (12.25 + 0.0025 * len(pages)), 72 * 9.25), abs=0.01)
        assert "Of flour and finches." in pdf[0].get_textpage().get_text_range()
        code = np.asarray(pdf[0].render(scale=3, crop=(260, 72, pdf[0].get_width() - 396, 555)).to_pil().convert("L"))
    corners = np.array(
        [[[0, len(code) - 1], [0, 0], [code.shape[1] - 1, 0], [code.shape[1] - 1, len(code) - 1]]], np.float32
    )
    assert cv2.barcode.BarcodeDetector().decode(code, corners)[0] == "9780306406157"


def test_a_title_pages_device_goes_on_the_cover_without_its_specks(tmp_path):
    book, ink = press.novel(1), np.zeros((900, 600), bool)
    ink[600:800, 100:400] = ink[5:8, 590:593] = True
    book.pages[0].items.append(bilevel_figure(ink, 100, 850, "as-printed"))
    reflow(book, tmp_path / "book.pdf", edition=edition_file(tmp_path, "cover.picture = 1"), cover=tmp_path / "c.pdf")
    with pikepdf.open(tmp_path / "c.pdf") as pdf:
        assert [(image.Width, image.Height) for image in pdf.pages[0].Resources.XObject.values()] == [(300, 200)]


def test_the_book_and_its_cover_are_pdf_a(printed, call):
    said = call("verapdf", "--flavour", "2b", "--format", "text", printed[0] / "book.pdf", printed[0] / "cover.pdf")
    assert said.count("PASS") == 2


@pytest.mark.parametrize("options", [{}, {"page": "5x8in", "size": 9}, {"page": "4x6in", "size": 14}])
def test_ink_stays_half_an_inch_from_the_trim(options, tmp_path):
    book = press.miscellany()
    book.pages += press.miscellany().pages[:1] * 3
    report = reflow(book, tmp_path / "book.pdf", **options)
    with pypdfium2.PdfDocument(tmp_path / "book.pdf") as pdf:
        for page in pdf:
            shown = np.asarray(page.render().to_pil().convert("L")).copy()
            shown[36:-36, 36:-36] = 255
            assert shown.min() == 255
    assert [each.page for each in report.findings if each.kind == "printers' rules"] == [""], "too few pages"


def test_the_command_says_what_to_look_at(run, tmp_path):
    book = press.miscellany()
    book.restored = True
    for prototype in book.prototypes:
        prototype.master = prototype.reading.text != "b"
    book.pages[4].blocks[0].lines[0].words[1][0].reading = Reading("I", 0.3, "decoder")
    save(book, tmp_path / "book.xml")
    said = run("reflow", tmp_path / "book.xml", "-o", tmp_path / "b.pdf", "--report", tmp_path / "report.tsv").stdout
    rows = [row.split("\t")[1:] for row in (tmp_path / "report.tsv").read_text("utf-8-sig").splitlines()]
    assert ["words not restored", "birds (b)"] in rows and ["doubtful words", "IWO"] in rows
    assert ["coarse pictures", "scan 5: it has 240 dpi here, not 300"] in rows
    assert ["headings not in the contents", "scan 5: it is unread or doubtful"] in rows
    assert "  coarse pictures: 2, on pages 1, " in said and "gaps in the book: 1" in said


def test_lists_datelines_and_ranks_are_set_as_such(tmp_path):
    reflow(press.play(), tmp_path / "book.pdf")
    with pypdfium2.PdfDocument(tmp_path / "book.pdf") as pdf:
        text = pdf[0].get_textpage()
        left = {word: text.get_charbox(text.search(word).get_next()[0])[0] for word in ("York", "1.", "slowly", "2.")}
        assert [(mark.level, mark.get_title()) for mark in pdf.get_toc()] == [
            (0, "THE RIVER"),
            (1, "The Weir"),
            (1, "The Pool"),
            (0, "THE HOUSE"),
        ]
    assert left["York"] > 300 and left["slowly"] > left["1."] + 10 and left["2."] == pytest.approx(left["1."], abs=1)


def test_new_words_are_wholly_in_one_type():
    spans = BookType(press.novel(2)).spans("the miller and the birds read the quiz of the *lane*", emphasis=True)
    assert [tuple(span) for span in spans] == [
        ("the miller and the birds read the ", False, True),
        ("quiz", False, False),
        (" of the ", False, True),
        ("lane", True, False),
    ]


def test_a_title_is_in_capitals_only_if_the_book_prints_words_so():
    shop = press.Press()
    shop.page()
    shop.block("body", "Ab Ba Aba Bab abab")
    assert BookType(shop.book).in_capitals("Abba") == "Abba"
    shop.block("body", "ABBA BAB")
    assert BookType(shop.book).in_capitals("Abba") == "ABBA"


def test_the_e_book_has_a_cover_and_its_metadata(tmp_path, epubcheck):
    reflow(press.novel(12), tmp_path / "book.epub", edition=edition_file(tmp_path))
    assert "No errors or warnings" in epubcheck(tmp_path / "book.epub")
    with zipfile.ZipFile(tmp_path / "book.epub") as archive:
        package, contents = (etree.fromstring(archive.read(f"book/{n}")) for n in ("package.opf", "contents.xhtml"))
        cover = archive.read("book/" + package.find(".//*[@properties='cover-image']").get("href"))
    assert Image.open(io.BytesIO(cover)).size == (1600, 2560)
    facts = [package.findtext(f".//{{*}}{name}") for name in ("identifier", "creator", "publisher", "date", "subject")]
    assert facts == ["urn:isbn:9783161484100", "Ann Reed", "Weir & Co", "2031-03-01", "Mills"]
    assert [link.text for link in contents.find(".//{*}nav").iter("{*}a")] == [
        "Note",
        "CHAPTER 1",
        "Interlude",
        "CHAPTER 2",
    ]


@pytest.mark.parametrize("suffix", [".pdf", ".epub", ".docx", ".typ"])
def test_the_publishers_text_stays_text(suffix, tmp_path):
    keys = ["title", "author", "description", "heads.left", "preface.title", "preface.text", "contents.entries.1"]
    edition = edition_file(tmp_path, "".join(f"{key} = {json.dumps(press.HOSTILE)}\n" for key in keys))
    path = tmp_path / f"book{suffix}"
    reflow(press.novel(1), path, edition=edition, cover=tmp_path / "cover.jpg")
    if suffix == ".typ":
        import typst

        typst.compile(
            path, path := tmp_path / "book.pdf", font_paths=[tmp_path / "book-files"], ignore_system_fonts=True
        )
    if path.suffix == ".pdf":
        text = (
            pages_of(path).values()
            if suffix == ".pdf"
            else [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path)]
        )
    else:
        with zipfile.ZipFile(path) as archive:
            parts = [name for name in archive.namelist() if name.endswith(("xml", "xhtml", "opf", "rels"))]
            text = ["".join(etree.fromstring(archive.read(name)).itertext()) for name in parts]
    assert "".join("".join(text).split()).count("".join(press.HOSTILE.split())) >= 3


def test_the_draft_is_an_edition_and_never_replaces_one(run, tmp_path):
    shop = press.Press(title=None)
    shop.page()
    for text, size in ("THE", 1), ("OLD MILL", 2.5), ("BY", 1), ("ANN REED", 1), ("1790", 1):
        shop.block("heading", "¶" + text, size=size, x=400)
    for number in range(4):
        shop.page()
        shop.block("heading", f"¶CHAPTER {number}", size=1.5, x=430)
        shop.block("body", *press.wrapped(press.STORY))
    save(shop.book, tmp_path / "book.xml")
    run("edition", tmp_path / "book.xml", "-o", path := tmp_path / "edition.toml")
    edition = read_edition(path, shop.book)
    assert (edition.title, edition.author, edition.source.date) == ("The Old Mill", "Ann Reed", "1790")
    assert (edition.pages.as_printed, edition.pages.main_text) == ("1", "2") and '# 3 = "CHAPTER 1"' in path.read_text()
    assert "may hold your work" in run("edition", tmp_path / "book.xml", "-o", path, status=5).stderr


def test_an_unread_book_has_a_draft_and_an_edition(tmp_path):
    book = press.undecoded(press.miscellany())
    book.title = press.HOSTILE
    report = reflow(book, tmp_path / "book.pdf", edition=edition_file(tmp_path, draft(book)))
    assert [finding.page for finding in report.by_kind()["unread words"]] == [""]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("title = “Mill”", "line 1"),
        ('autor = "A"', "did you mean author?"),
        ('[print]\nisbn = "1"', "isbn goes at the top"),
        ('isbn = "978-0-306-40615-8"', "is no ISBN"),
        ('[pages]\nleave_out = "2-9"', "pages run from 1 to 2"),
        ('[pages]\nleave_out = "ii"', 'such as "1-3, 7"'),
        ("[pages]\nleave_out = 1\nas_printed = 1", "both left out and kept"),
        ('[heads]\nleft = "{autor}"', "{author}"),
        ('[print]\npaper = "thick"', "is not a paper"),
        ('[cover]\nfront = "none.jpg"', "none.jpg cannot be read"),
        ('[print]\nfont = "edition.toml"', "is not a TrueType"),
        ('author = "魯迅"', 'no font has the "魯"'),
    ],
)
def test_a_bad_edition_is_refused(text, cause, run, tmp_path):
    save(press.novel(2), tmp_path / "book.xml")
    edition = edition_file(tmp_path, text)
    said = run("reflow", tmp_path / "book.xml", "-o", tmp_path / "book.pdf", "--edition", edition, status=3).stderr
    assert "edition.toml" in said and cause in said and not (tmp_path / "book.pdf").exists()


def test_chapters_under_the_books_own_title_are_not_listed_under_its_preface():
    forme = press.Press()
    for titles in (["PREFACE"], ["THE MILLER", "THE WEIR"]):
        forme.page()
        for level, title in enumerate(titles, 1):
            forme.block("heading", f"¶{title}", x=430).level = level
        forme.block("body", *press.wrapped(press.STORY))
    outline = Outline(forme.book, gather(forme.book), Edition(title="The Miller"))
    assert [(entry.level, entry.title) for _, entry in outline.listed()] == [(1, "PREFACE"), (1, "THE WEIR")]
