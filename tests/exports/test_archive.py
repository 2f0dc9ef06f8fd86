from typing import get_args

import numpy as np
import pytest
from lxml import etree

from docenc.document.model import Block, BlockRole, Book, Reading, Source
from docenc.document.text import line_text
from docenc.exports import export
from docenc.rendering.drawing import render_page
from tests.exports import press


def awkward():
    book = press.miscellany()
    book.title, book.language = press.HOSTILE + "\x01", "not a tag"
    for prototype, text in zip(book.prototypes, ['<&">', "q\u0303", "\U0001d504", "", None]):
        prototype.reading = None if text is None else Reading(text)
    book.pages[0].blocks[0].lines[0].words[0][0].x = -30
    return book


BOOKS = [press.play, press.styled, press.miscellany, press.hebrew, awkward, lambda: press.undecoded(press.miscellany())]


def written(book, format, folder):
    export(book, folder, format)
    return [etree.parse(path) for path in sorted(folder.iterdir())]


@pytest.mark.parametrize(("format", "name"), [("alto", "alto-4-4.xsd"), ("page", "page-2019-07-15.xsd")])
def test_pages_follow_their_schema(format, name, shared, tmp_path):
    definition = etree.parse(shared / "schemas" / name)
    for imported in definition.iterfind("{*}import"):
        imported.set("schemaLocation", (shared / "schemas" / "xlink.xsd").as_uri())
    schema = etree.XMLSchema(definition)
    for index, make in enumerate(BOOKS):
        pages = written(book := make(), format, tmp_path / str(index))
        assert len(pages) == len(book.pages)
        for page in pages:
            schema.assertValid(page)


def test_tei_follows_its_schema(shared, tmp_path):
    schema = etree.RelaxNG(file=shared / "schemas" / "tei_all.rng")
    (tmp_path / "edition.toml").write_text(press.EDITION, encoding="utf-8")
    cases = [(make(), {}) for make in [*BOOKS, Book]] + [(make(), {"plain": True}) for make in BOOKS]
    for book, options in [*cases, (press.novel(12), {"edition": tmp_path / "edition.toml"})]:
        export(book, tmp_path / "book.xml", "tei", **options)
        schema.assertValid(etree.parse(tmp_path / "book.xml"))


def test_tei_declares_every_glyph_and_marks_every_break(tmp_path):
    book = press.miscellany()
    export(book, tmp_path / "book.tei.xml")
    tei = etree.parse(tmp_path / "book.tei.xml")
    declared = {"#" + glyph.xpath("string(@xml:id)"): glyph for glyph in tei.iter("{*}glyph")}
    for use, glyph in zip(tei.iter("{*}g"), book.glyphs(), strict=True):
        prototype, declaration = book.prototypes[glyph.prototype], declared[use.get("ref")]
        assert declaration.find("{*}localProp[@name='outline']").get("value") == prototype.outline.path
        assert declaration.findtext("{*}mapping[@type='standard']") == prototype.reading.text
        assert (use.text or "") == book.reading(glyph).text
    assert [(pb.get("n"), pb.get("break")) for pb in tei.iter("{*}pb")][:3] == [
        ("11", None),
        ("12", "no"),
        ("13", None),
    ]
    assert len(list(tei.iter("{*}lb"))) == sum(len(page.lines()) for page in book.pages) - 1  # not the drop capital
    assert ["".join(cell.itertext()).strip() for cell in tei.findall(".//{*}row")[1]] == [
        "Red wheat",
        "208",
        "sacks",
    ]


def alto_lines(page):
    for line in page.iter("{*}TextLine"):
        parts = list(line.iter("{*}Glyph", "{*}SP"))
        boxes = [[int(p.get(k)) for k in ("HPOS", "VPOS", "WIDTH", "HEIGHT")] for p in parts if p.get("CONTENT")]
        yield "".join(part.get("CONTENT", " ") for part in parts), [(x, y, x + w, y + h) for x, y, w, h in boxes]


def page_lines(page):
    for line in page.iter("{*}TextLine"):
        corners = [
            np.array([point.split(",") for point in glyph[0].get("points").split()], int)
            for glyph in line.iter("{*}Glyph")
        ]
        yield line.findtext("{*}TextEquiv/{*}Unicode"), [(*points.min(0), *points.max(0)) for points in corners]


def hocr_lines(page):
    for line in page.iterfind(".//*[@class='ocr_line']"):
        titles = [letter.get("title") for letter in line.iterfind(".//*[@class='ocrx_cinfo']")]
        numbers = [int(number) for title in titles for number in title.split(";")[0].split()[1:]]
        yield "".join(line.itertext()), np.reshape(numbers, (-1, 4))


@pytest.mark.parametrize(("format", "read"), [("alto", alto_lines), ("page", page_lines), ("hocr", hocr_lines)])
@pytest.mark.parametrize("make", [press.miscellany, press.hebrew])
def test_text_is_the_books_and_boxes_hold_the_ink(format, read, make, tmp_path):
    book = make()
    for page, tree in zip(book.pages, written(book, format, tmp_path), strict=True):
        lines = list(read(tree))
        assert [text for text, _ in lines] == [line_text(book, line) for line in page.lines()]
        page.items = [block for block in page.blocks if block.role != "noise"]
        ink = np.asarray(render_page(book, page).convert("L")) < 128
        uncovered = ink.copy()
        for left, top, right, bottom in (box for _, boxes in lines for box in boxes):
            assert ink[top:bottom, left:right].any()
            uncovered[top - 1 : bottom + 1, left - 1 : right + 1] = False
        assert not uncovered.any()


def test_alto_spells_out_split_words_across_pages(tmp_path):
    first, second, *_ = written(press.miscellany(), "alto", tmp_path)
    halves = [page.find(".//{*}String[@SUBS_TYPE]").attrib for page in (first, second)]
    assert [(half["CONTENT"], half["SUBS_TYPE"], half["SUBS_CONTENT"]) for half in halves] == [
        ("extra-", "HypPart1", "extraordinary"),
        ("ordinary", "HypPart2", "extraordinary"),
    ]


def test_hostile_text_stays_text_in_hocr(tmp_path):
    page = written(awkward(), "hocr", tmp_path)[0]
    assert page.findtext(".//{*}title").startswith(press.HOSTILE)
    assert page.find(".//*[@class='ocrx_cinfo']").text == '<&">'


def test_every_role_has_its_place_in_each_format(shared, tmp_path):
    book, roles = press.miscellany(), [role for role in get_args(BlockRole) if role != "noise"]
    line = book.pages[0].blocks[-1].lines[0]
    book.pages[0].items, book.pages[0].treatments = [Block(role, [line]) for role in roles], ("split",)
    page = written(book, "page", tmp_path / "page")[0]
    etree.XMLSchema(file=shared / "schemas" / "page-2019-07-15.xsd").assertValid(page)
    assert len(page.findall(".//{*}RegionRefIndexed")) == len(roles) - 1  # not the notice
    assert [block.get("TAGREFS") for block in written(book, "alto", tmp_path / "alto")[0].iter("{*}TextBlock")] == roles
    hocr = written(book, "hocr", tmp_path / "hocr")[0]
    assert hocr.find(f".//*[@id='block_1_{roles.index('quotation') + 1}']").get("class") == "ocr_blockquote"


def test_hocr_gives_each_character_a_box_and_a_confidence(tmp_path):
    book = press.miscellany()
    next(book.glyphs()).reading = Reading("ffi", 0.5)
    letter = next(s for s in written(book, "hocr", tmp_path)[0].iter("{*}span") if s.text == "ffi")
    boxes, confidences = letter.get("title").split("; ")
    assert len(boxes.split()) == 1 + 3 * 4 and confidences == "x_confs 50 50 50"


def test_escriptorium_finds_the_schema_the_baselines_and_the_hyphen(tmp_path):
    alto, page = (written(press.miscellany(), format, tmp_path / format)[0] for format in ("alto", "page"))
    schemas = [tree.xpath("string(/*/@*[local-name()='schemaLocation'])").split()[1] for tree in (alto, page)]
    assert schemas[0].endswith("/v4/alto-4-2.xsd") and schemas[1].endswith("2019-07-15/pagecontent.xsd")
    lines = {" ".join(s.get("CONTENT") for s in line.iter("{*}String")): line for line in alto.iter("{*}TextLine")}
    line = lines["A well-known carter came with an extra-"]
    assert len(list(map(int, line.get("BASELINE").split(" ")))) == 4
    assert len(list(map(int, line.find(".//{*}Polygon").get("POINTS").split(" ")))) == 8


def test_a_page_from_an_archive_names_its_member(tmp_path):
    book = press.novel(3)
    book.sources = [Source("book.zip", 1, "0" * 64)]
    for page, member in zip(book.pages, ["scans/cover.tif", "one/2.tif", "two/2.tif"]):
        page.source, page.member = 0, member
    names = [page.find("{*}Page").get("imageFilename") for page in written(book, "page", tmp_path)]
    assert names == ["cover.tif", "one/2.tif", "two/2.tif"]


def test_styles_are_markup(tmp_path):
    alto, page, hocr = (written(press.styled(), name, tmp_path / name)[0] for name in ("alto", "page", "hocr"))
    strings = [(s.get("CONTENT"), s.get("STYLE") or s.get("TAGREFS")) for s in alto.iter("{*}String")]
    assert [pair for pair in strings if pair[1]] == [
        ("never,", "italics"),
        ("ever", "bold"),
        ("Reed", "smallcaps"),
        ("wide", "spaced"),
        ("Latin", "other-type"),
        ("6", "superscript"),
        ("2", "subscript"),
    ]
    assert strings[0] == ("T", None) and alto.find(".//*[@CONTENT='wa']").get("SUBS_CONTENT") == "water"

    def said(path):
        return [style.getparent().findtext("{*}TextEquiv/{*}Unicode") for style in page.iterfind(path)]

    assert said(".//{*}Word/{*}TextStyle[@italic='true']") == ["never,"]
    assert said(".//{*}TextStyle[@superscript='true']") == ["6"]
    assert page.findtext(".//{*}TextRegion[@type='drop-capital']/{*}TextEquiv/{*}Unicode") == "T"
    marked = {tag: "".join(hocr.find(f".//{{*}}{tag}").itertext()) for tag in ("em", "strong", "sup", "sub")}
    assert marked == {"em": "never", "strong": "ever", "sup": "6", "sub": "2"}


@pytest.mark.parametrize(("format", "read"), [("alto", alto_lines), ("page", page_lines), ("hocr", hocr_lines)])
def test_a_checked_line_reads_as_it_was_typed(format, read, tmp_path):
    book = press.novel(1)
    book.pages[0].lines()[1].checked = "Thé mil ler kept aledger of évery sacks that"
    assert list(read(written(book, format, tmp_path)[0]))[1][0] == "Thé mil ler kept aledger of évery sacks that"
