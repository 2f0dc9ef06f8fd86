from dataclasses import replace

from lxml import etree

from docenc.document.model import Block, Reading
from docenc.exports import export
from tests.exports import press


def tei_of(book, tmp_path):
    export(book, tmp_path / "book.tei")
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
