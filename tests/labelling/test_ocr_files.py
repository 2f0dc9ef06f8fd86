import pytest

from docenc.document.model import Book, Page, Source
from docenc.errors import InputError
from docenc.labelling.long_s import restore_long_s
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
