from dataclasses import replace

from lxml import etree

from docenc.document.model import Block, Face, Reading
from docenc.exports import export
from tests.exports import press


def tei_of(book, tmp_path, **options):
    export(book, tmp_path / "book.tei", **options)
    return etree.parse(tmp_path / "book.tei")


def text(element):
    return " ".join("".join(element.itertext()).split())


def with_every_role():
    shop = press.Press()
    shop.page().label = 'x"<ii'
    shop.block("contents", "¶The mill 1", "¶The birds of the", "lane 9")
    shop.block("body", "¶A carter, well-", "known, said:").lines[0].keeps_hyphen = True
    shop.block("line-number", "¶5", x=60)
    shop.block("quotation", "¶Oats are dear", "this year.", "¶So is rye.")
    shop.block("scene-break", "¶* * *")
    shop.book.pages[0].items.append(Block("scene-break"))
    shop.block("verse", "¶Grind the barley,", "grind the rye,", "¶Chaff will fall")
    shop.block("table", "¶Red|208", "wheat", "¶Rye|8")
    shop.block("notice", "¶Parish library")
    shop.book.author, shop.book.restored = "A. <Miller>", True
    return shop.book


def test_every_role_follows_the_schema(shared, tmp_path):
    etree.RelaxNG(file=shared / "schemas" / "tei_all.rng").assertValid(tei_of(with_every_role(), tmp_path))


def test_each_role_has_its_element(tmp_path):
    tei = tei_of(with_every_role(), tmp_path)
    assert [text(item) for item in tei.iterfind(".//{*}list[@type='contents']/{*}item")] == [
        "The mill 1",
        "The birds of the lane 9",
    ]
    assert [text(p) for p in tei.iterfind(".//{*}quote/{*}p")] == ["Oats are dear this year.", "So is rye."]
    assert [(fw.get("type"), text(fw)) for fw in tei.iter("{*}fw")] == [("notice", "Parish library")]
    assert text(tei.find(".//{*}note[@type='line-number']")) == "5"
    assert len(tei.findall(".//{*}milestone")) == 2 and [text(ab) for ab in tei.iter("{*}ab")] == ["* * *"]
    assert tei.find(".//{*}pc").get("force") == "strong" and len(tei.findall(".//{*}lb[@break='no']")) == 1
    assert [len(stanza) for stanza in tei.iter("{*}lg")] == [2, 1]
    assert [[text(cell) for cell in row] for row in tei.iter("{*}row")] == [["Red wheat", "208"], ["Rye", "8"]]
    assert tei.findtext(".//{*}author") == "A. <Miller>" and tei.find(".//{*}pb").get("n") == 'x"<ii'
    assert "restored" in text(tei.find(".//{*}correction"))


def test_a_letter_is_declared_once_but_a_shape_read_otherwise_stands_alone(tmp_path):
    shop = press.Press()
    shop.page()
    glyphs = shop.block("body", "¶eeee").lines[0].glyphs()
    shapes = shop.book.prototypes
    shapes += [replace(shapes[0]), replace(shapes[0], reading=Reading("c"))]
    glyphs[2].prototype, glyphs[3].prototype = 1, 2
    tei = tei_of(shop.book, tmp_path)
    assert [use.get("ref") for use in tei.iter("{*}g")] == ["#g0", "#g0", "#g0", "#g2"]
    letter, other = tei.iter("{*}glyph")
    assert letter.find("{*}localProp[@name='count']").get("value") == "3"
    assert [mapping.text for mapping in letter.iter("{*}mapping")] == ["\U000f0000", "\U000f0001", "e"]
    assert other.findtext("{*}mapping[@type='standard']") == "c"


def test_plain_text_has_g_only_for_unread_signs_and_those_that_unicode_lacks(tmp_path):
    shop = press.Press()
    shop.page()
    (first, second, third) = shop.block("body", "¶mill q& corn").lines[0].words
    shop.book.prototypes[second[0].prototype].reading = None
    second[1].reading = Reading("\ue8bf")
    third[1].reading, third[2].reading = Reading("o", 0.4, "decoder"), Reading("r", 0.7, "decoder")
    tei = tei_of(shop.book, tmp_path, plain=True)
    assert text(tei.find(".//{*}body")) == "mill \ue8bf corn"
    declared = ["#" + glyph.xpath("string(@xml:id)") for glyph in tei.iter("{*}glyph")]
    assert sorted(g.get("ref") for g in tei.iter("{*}g")) == sorted(declared) and len(declared) == 2
    assert [(doubt.text, doubt.get("cert")) for doubt in tei.iter("{*}unclear")] == [("or", "0.4")]


def test_styles_an_initial_and_a_word_divided_with_no_hyphen(tmp_path):
    tei = tei_of(press.styled(), tmp_path, plain=True)
    assert [(hi.get("rend"), hi.text) for hi in tei.iter("{*}hi")] == [
        ("decorated-initial", "T"),
        ("italic", "never"),
        ("bold", "ever"),
        ("smallcaps", "Reed"),
        ("spaced", "wide"),
        ("other-type", "Latin"),
        ("superscript", "6"),
        ("subscript", "2"),
    ]
    assert text(tei.find(".//{*}body//{*}p")) == "The never, ever Reed wide Latin had 106 H2O water"


def test_divs_nest_by_rank_and_a_speech_runs_over_the_page(tmp_path):
    body = tei_of(press.play(), tmp_path, plain=True).find(".//{*}body")
    outline = [
        (text(div[0] if "head" in div[0].tag else div[1]), list(map(text, div.iterfind("{*}div/{*}head"))))
        for div in body
    ]
    assert outline == [("THE RIVER", ["The Weir", "The Pool"]), ("THE HOUSE", [])]
    assert [(text(sp.find("{*}speaker")), text(sp.find("{*}p"))) for sp in body.iter("{*}sp")] == [
        ("Tom.", "Who is there at this hour, and who has the key?"),
        ("Ann.", "Not I."),
    ]
    first, second = body.find(".//{*}list")
    assert (text(first.find("{*}label")), text(first.find("{*}list")), text(second)) == ("1.", "slowly", "2. Pour.")
    assert [text(body.find(f".//{{*}}{path}")) for path in ("term", "stage", "ab[@type='dateline']")] == [
        "Hopper,",
        "Enter Tom.",
        "York, May",
    ]


def test_a_note_points_to_its_mark(tmp_path):
    shop = press.Press()
    shop.page()
    shop.book.faces.append(Face(20))
    shop.block("body", "¶elm* and oak").lines[0].id = 7
    shop.block("footnote", "¶* Or ash.").lines[0].anchor = 7, 3
    tei = tei_of(shop.book, tmp_path, plain=True)
    anchor = tei.find(".//{*}anchor")
    assert tei.find(".//{*}note").get("target") == "#" + anchor.xpath("string(@xml:id)") and anchor.tail.startswith(
        " and"
    )


def test_the_header_describes_the_source(tmp_path):
    (tmp_path / "edition.toml").write_text(press.EDITION, encoding="utf-8")
    tei = tei_of(press.novel(12), tmp_path, edition=tmp_path / "edition.toml")
    record = [element.text for element in tei.find(".//{*}bibl[@type='print']")]
    assert record == ["Ann Reed", "The miller's ledger", "Leeds", "1790", "12 scanned pages"]
    assert [element.text for element in tei.find(".//{*}msIdentifier")] == ["Parish library", "B 12"]
    assert tei.findtext(".//{*}publicationStmt/{*}publisher") == "Weir & Co"
