import shutil

import pytest

from docenc.document.mesh import Mesh
from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype, Source
from docenc.errors import InputError
from docenc.geometry.outline import Outline
from docenc.labelling.long_s import restore_long_s
from docenc.labelling.ocr import _in_lines
from docenc.labelling.ocr_files import read_ocr

ALTO = """<alto xmlns="http://www.loc.gov/standards/alto/ns-v2#"><Layout><Page WIDTH="200" HEIGHT="300"><TextLine>
<String CONTENT="été" HPOS="1" VPOS="2" WIDTH="9" HEIGHT="8"/><SP/>
<String CONTENT="ri" HPOS="20" VPOS="2" WIDTH="10.0" HEIGHT="8"/><HYP CONTENT="-"/></TextLine></Page></Layout></alto>"""
PAGE = """<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">
<Page imageFilename="" imageWidth="200" imageHeight="300"><TextRegion><TextLine><Coords points="1,2 30,10"/>
<Word><Coords points="1,2 10,2 10,10"/><TextEquiv index="2"><Unicode>ete</Unicode></TextEquiv>
<TextEquiv index="1"><Unicode>été</Unicode></TextEquiv></Word>
<Word><Coords><Point x="20" y="2"/><Point x="30" y="10"/></Coords><TextEquiv><Unicode>ri-</Unicode></TextEquiv></Word>
</TextLine></TextRegion></Page></PcGts>"""
HOCR = """<!DOCTYPE html><html><body><div class="ocr_page" title="bbox 0 0 200 300"><br>
<span class="ocr_line" title="bbox 1 2 30 10"><span class="ocrx_word" title="bbox 1 2 10 10; x 9">&eacute;té</span>
<span class="ocrx_word" title="bbox 20 2 30 10"> <b>r</b> <b>i-</b> </span></span></div></body></html>"""


def book_of(*names):
    sources = list(dict.fromkeys(names))
    return Book(
        pages=[Page(200, 300, source=sources.index(name)) for name in names],
        sources=[Source(name, 0, "") for name in sources],
    )


@pytest.mark.parametrize(("name", "text"), [("a.xml", ALTO), ("a.page.xml", PAGE), ("a.hocr", HOCR)])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_each_format_gives_the_same_words(tmp_path, name, text, encoding):
    (tmp_path / name).write_text(text, encoding=encoding)
    (tmp_path / "mets.xml").write_text("<mets/>")
    page = read_ocr(tmp_path, book_of("a.tif"))[0]
    assert (page.size, page.pieces) == ((200, 300), [("été", (1, 2, 10, 10)), ("ri-", (20, 2, 30, 10))])


def test_a_line_without_words_is_one_piece(tmp_path):
    text = PAGE[: PAGE.index("<Word>")] + "<TextEquiv><Unicode>a  b</Unicode></TextEquiv>"
    (tmp_path / "a.xml").write_text(text + PAGE[PAGE.index("</TextLine>") :])
    assert read_ocr(tmp_path, book_of("a.tif"))[0].pieces == [("a b", (1, 2, 30, 10))]


@pytest.mark.parametrize(
    ("scans", "files", "pages"),
    [
        (["x.tif", "y.tif", "z.tif"], ["z.xml"], {2: "z.xml"}),
        (["0005.tif", "0006.tif"], ["0004.xml", "0005.xml", "0006.xml"], {0: "0005.xml", 1: "0006.xml"}),
        (["b.pdf"] * 2, ["p9.xml", "p10.xml"], {0: "p9.xml", 1: "p10.xml"}),
        (["b.pdf"] * 3, ["b-0003.xml"], {2: "b-0003.xml"}),
    ],
)
def test_files_find_their_pages(tmp_path, scans, files, pages):
    for name in files:
        (tmp_path / name).write_text(ALTO, encoding="utf-8")
    assert {number: page.path.name for number, page in read_ocr(tmp_path, book_of(*scans)).items()} == pages


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("1.txt", "words", "holds no ALTO"),
        ("1.xml", ALTO[:90], "1.xml: is damaged"),
        ("1.xml", ALTO.replace('"20"', '"x"'), "1.xml: is damaged: a position"),
        ("cover.xml", ALTO, "name each file"),
    ],
    ids=["none", "cut", "position", "unplaced"],
)
def test_faults_are_named(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        read_ocr(tmp_path, book_of("a.tif", "b.tif"))


def test_entities_are_not_resolved(tmp_path):
    (tmp_path / "other").write_text("outside")
    doctype = f'<!DOCTYPE PcGts [<!ENTITY e SYSTEM "{(tmp_path / "other").as_uri()}">]>'
    (tmp_path / "a.xml").write_text(doctype + PAGE.replace("été", "x&e;"), encoding="utf-8")
    assert read_ocr(tmp_path, book_of("a.tif"))[0].pieces[0][0] == "x"


def test_long_s_is_restored_only_in_a_book_that_has_it():
    words = {"son": 0.1, "esprit": 0.1, "fort": 0.2, "sort": 0.1, "fin": 0.1, "sin": 0.2}
    assert restore_long_s({0: "fon efprit fort, vif"}, words) == {0: "ſon eſprit fort, vif"}
    assert restore_long_s({0: "son esprit fin"}, words) == {0: "son esprit fin"}


def test_a_corrected_line_wins_over_its_stale_words(tmp_path):
    text = PAGE.replace("</TextLine>", "<TextEquiv><Unicode>{}</Unicode></TextEquiv></TextLine>")
    for line, pieces in (("été ri-", ["été", "ri-"]), ("ôté ri-", ["ôté ri-"]), ("étéri-", ["étéri-"])):
        (tmp_path / "a.xml").write_text(text.format(line), encoding="utf-8")
        assert [word for word, _ in read_ocr(tmp_path, book_of("a.tif"))[0].pieces] == pieces


@pytest.mark.parametrize(
    "word",
    [
        "ri-<span class=ocrx_cinfo id=lstm_choices_1_1_1><span class=ocrx_cinfo id=choice_1_1_1>n</span></span>",
        "ri-<span class=ocr_symbol id=symbol_1_1_1><span class=ocrx_cinfo id=timestep1_1_1>r</span></span>",
        "<span class=ocrx_cinfo title='x_bboxes 1 1 2 2'>r</span><span id=lstm_choices_1_1_1>n t</span>i-",
        "<span class=alternatives><ins class=alt>ri-</ins><del class=alt>n-</del></span>",
    ],
)
def test_alternatives_in_hocr_are_left_out(tmp_path, word):
    (tmp_path / "a.hocr").write_text(HOCR.replace("<b>r</b> <b>i-</b>", word), encoding="utf-8")
    assert [word for word, _ in read_ocr(tmp_path, book_of("a.tif"))[0].pieces] == ["été", "ri-"]


def two_lines(**page):
    lines = [Line([[Glyph(0, 100 + 20 * n, y) for n in range(3)]]) for y in (200, 250)]
    pages = [Page(400, 300, items=[Block("body", lines)], source=0, **page)]
    return Book([Prototype(Outline("m0 0h60v80h-60z"), 80, 0)], pages, sources=[Source("a.tif", 0, "")])


def alto_of_two_lines(unit, scale, left=100):
    strings = "".join(
        f'<TextLine><String CONTENT="{word}" HPOS="{left * scale}" VPOS="{top * scale}" WIDTH="{56 * scale}" '
        f'HEIGHT="{20 * scale}"/></TextLine>'
        for word, top in (("one", 180), ("two", 230))
    )
    return f"<alto><Description><MeasurementUnit>{unit}</MeasurementUnit></Description><Page>{strings}</Page></alto>"


@pytest.mark.parametrize(("unit", "scale"), [("pixel", 1), ("mm10", 254 / 300), ("inch1200", 4)])
@pytest.mark.parametrize("tagged", [300, 72])
def test_alto_without_a_page_size_is_placed_by_its_unit(tmp_path, unit, scale, tagged):
    (tmp_path / "a.xml").write_text(alto_of_two_lines(unit, scale))
    book = two_lines(dpi=tagged)
    assert _in_lines(book, book.pages[0], read_ocr(tmp_path, book)[0]) == "one\ntwo"


def test_the_ocr_of_a_spread_serves_both_its_pages(tmp_path):
    (tmp_path / "a.xml").write_text(alto_of_two_lines("pixel", 1, left=500))
    halves = [two_lines(mesh=Mesh(800, 300, 2, ((x, 0), (x + 400, 0), (x, 300), (x + 400, 300)))) for x in (0, 400)]
    book = halves[0]
    book.pages += halves[1].pages
    found = read_ocr(tmp_path, book)
    assert [_in_lines(book, page, found[n]) for n, page in enumerate(book.pages)] == ["\n", "one\ntwo"]


def test_an_exports_top_folder_leads_to_its_pages(tmp_path):
    for name, text in (("mets.xml", "<mets/>"), ("alto/a.xml", ALTO), ("page/a.xml", PAGE)):
        (tmp_path / "job" / "book" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "job" / "book" / name).write_text(text, encoding="utf-8")
    assert read_ocr(tmp_path, book_of("a.tif"))[0].path == tmp_path / "job" / "book" / "page" / "a.xml"
    shutil.copytree(tmp_path / "job" / "book", tmp_path / "job" / "other")
    with pytest.raises(InputError, match=r"several folders \(book, other\)"):
        read_ocr(tmp_path, book_of("a.tif"))
