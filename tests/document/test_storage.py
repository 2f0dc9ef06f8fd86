import gzip
import lzma
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from docenc.document import codes, reader, storage
from docenc.document.lines import all_lines
from docenc.document.mesh import Mesh
from docenc.document.model import Block, Book, Bookmark, Face, Glyph, Grouping, Line, Page, Prototype, Reading, Source
from docenc.document.positions import spell, unspell
from docenc.document.storage import dumps, load, save
from docenc.document.text import page_text
from docenc.errors import DocumentError, OutputError
from docenc.geometry.outline import Outline
from docenc.rendering.drawing import render_page

VERSIONS = Path(__file__).parent / "versions"
SQUARE = Outline("m0 0h8v8h-8z")

texts = st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn"]) | st.sampled_from("<>&\"'\n\t\r"), max_size=6)
readings = st.none() | st.builds(
    Reading, texts, st.integers(0, 1000).map(lambda n: n / 1000), st.sampled_from(["decoder", "ocr", "person"])
)
places = st.integers(-3000, 3000)
tenths = places.map(lambda n: n / 10)
styles = st.sampled_from([(), ("italic",), ("bold", "raised")])
glyphs = st.builds(Glyph, st.integers(0, 2), places, places, st.sampled_from([None, "#a01000"]), readings, styles)
lines = st.builds(
    Line,
    st.lists(st.lists(glyphs, min_size=1, max_size=4), min_size=1, max_size=3),
    *[st.booleans()] * 3,
    id=st.none() | st.integers(1, 9),
    checked=st.none() | texts,
    divided=st.booleans(),
    styled=st.booleans(),
    label_words=st.integers(0, 3),
    after_break=st.sampled_from([None, "space", "rule"]),
    anchor=st.none() | st.tuples(st.integers(1, 99), st.integers(0, 99)),
)
blocks = st.builds(
    Block,
    st.sampled_from(["body", "noise", "footnote"]),
    st.lists(lines, max_size=2),
    st.integers(0, 3),
    st.sampled_from([0.25, 1.0]),
)
pages = st.builds(
    Page,
    st.integers(1, 9999),
    st.integers(1, 9999),
    st.floats(1, 2400),
    st.floats(-180, 180),
    st.lists(blocks, max_size=2),
    label=st.none() | texts,
    corrected=st.booleans(),
    follows_gap=st.booleans(),
    strand=st.integers(0, 1),
    warnings=st.lists(texts, max_size=2).map(tuple),
    treatments=st.lists(st.sampled_from(["split", "flattened"]), max_size=2).map(tuple),
    mesh=st.none() | st.builds(Mesh, st.just(50), st.just(60), st.just(2), st.tuples(*[st.tuples(tenths, tenths)] * 6)),
)
prototypes = st.builds(
    Prototype, st.just(SQUARE), st.integers(0, 300), st.integers(0, 2), readings, st.booleans(), st.booleans()
)
books = st.builds(
    Book,
    st.lists(prototypes, min_size=3, max_size=3),
    st.lists(pages, max_size=2),
    direction=st.sampled_from(["ltr", "rtl"]),
    title=st.none() | texts,
    author=st.none() | texts,
    restored=st.booleans(),
    direction_doubted=st.booleans(),
    vertical=st.booleans(),
    grouping=st.none()
    | st.builds(Grouping, tenths, st.lists(st.tuples(tenths, st.integers(0, 9), tenths), max_size=2)),
)


def small_book():
    line = Line([[Glyph(0, 5, 9), Glyph(0, 9, 9)], [Glyph(0, 20, 10)]])
    return Book([Prototype(SQUARE, 12, 0)], [Page(40, 20, items=[Block("body", [line])])])


@given(books, st.sampled_from(["xml", "xml.xz", "xml.gz"]))
def test_any_book_comes_back_as_it_was_saved(tmp_path, book, suffix):
    save(book, tmp_path / f"book.{suffix}")
    assert load(tmp_path / f"book.{suffix}") == book


@given(books)
def test_lines_keep_their_ids_and_no_two_share_one(tmp_path, book):
    save(book, tmp_path / "book.xml")
    given_ids = [line.id for line in all_lines(book)]
    ids = [line.id for line in all_lines(load(tmp_path / "book.xml"))]
    assert len(set(ids)) == len(ids) and None not in ids
    assert all(ids[given_ids.index(number)] == number for number in filter(None, given_ids))


@given(st.lists(st.integers(-99999, 99999)))
def test_corrections_come_back(numbers):
    assert unspell(spell(numbers), len(numbers)) == numbers


def test_the_name_chooses_the_compression(tmp_path):
    for name, unpack in (("a.xml.xz", lzma.decompress), ("a.XML.GZ", gzip.decompress), ("a.xml", bytes)):
        save(small_book(), tmp_path / name)
        assert unpack((tmp_path / name).read_bytes()) == dumps(small_book())


@given(st.lists(st.sampled_from([b"a", b"\n<page ", b"0123456789"]), max_size=20))
def test_a_long_document_packed_in_several_streams_comes_back_whole(parts):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(storage, "_CHUNK", 4)
        patch.setattr(storage, "_STREAM", 40)
        packed = storage.pack_xz(data := b"".join(parts))
    assert lzma.decompress(packed) == data
    assert packed.count(b"7zXZ") >= len(data) / 40


def test_a_file_name_that_xml_cannot_hold_is_kept_readable(tmp_path):
    book = small_book()
    book.sources = [Source("caf\udce9\x01.tif", 1, "0" * 64)]
    save(book, tmp_path / "book.xml")
    assert load(tmp_path / "book.xml").sources[0].name == "caf\ufffd\ufffd.tif"


def test_an_alphabet_of_several_banks_comes_back(tmp_path, monkeypatch):
    for module in (codes, reader):
        monkeypatch.setattr(module, "FONT_SIZE", 2)
    line = Line([[Glyph(index, 4 * index, 9) for index in (8, 0, 3, 4)]])
    book = Book([Prototype(SQUARE, 4 * n, n) for n in range(9)], [Page(40, 20, items=[Block("body", [line])])])
    save(book, tmp_path / "book.xml")
    assert dumps(book).count(b"<font ") == 5
    assert load(tmp_path / "book.xml") == book


def test_version_1_opens_whole():
    book = load(VERSIONS / "1.xml")
    page = book.pages[0]
    assert (book.title, book.language, book.threshold.value) == ("Tom & <Jerry>", "en", 0.12)
    assert page_text(book, page) == "fio \U000f0002-\n0\n"
    assert [(g.x, g.y) for g in page.glyphs()] == [(4, 12), (10, 12), (21, 13), (60, 13), (4, 26)]
    assert (page.member, page.place, page.angle, book.pages[1].missing) == ("p.tif", 8, 0.5, "2.png: is cut short")
    picture = render_page(book, page)
    assert picture.getpixel((5, 8)) == (160, 0, 0)
    assert picture.getpixel((42, 22)) == (0, 0, 0)


def test_version_1_saved_again_is_the_same_book(tmp_path):
    book = load(VERSIONS / "1.xml")
    save(book, tmp_path / "book.xml")
    assert load(tmp_path / "book.xml") == book and book.grouping is None


def test_version_2_opens_whole():
    book = load(VERSIONS / "2.xml")
    page = book.pages[0]
    assert (book.author, book.restored, book.bookmarks) == (
        "A. & B.",
        True,
        [Bookmark("One", 0), Bookmark("Two", 1, 1)],
    )
    assert book.grouping == Grouping(0.3, [(0.3, 3, 0.5)])
    assert [(p.scrap, p.pinned) for p in book.prototypes] == [
        (False, False),
        (False, True),
        (True, True),
        (True, False),
    ]
    assert page_text(book, page) == "fio \U000f0002-\n0\n"
    assert (page.label, page.corrected, page.treatments, page.blocks[0].role) == ("xii", True, ("split",), "quotation")
    assert [line.keeps_hyphen for line in page.lines()] == [True, False]
    assert (page.source_size, page.source_box((4, 8, 10, 12))) == ((160, 32), (84, 8, 90, 12))


def test_version_3_opens_whole():
    book = load(VERSIONS / "3.xml")
    page = book.pages[0]
    first, second = page.lines()
    assert (book.faces, [shape.face for shape in book.prototypes]) == (
        [Face(4, 12.5, 0.2, styles=("italic",))],
        [0, None, 0, None],
    )
    assert [(line.id, line.divided, line.styled) for line in page.lines()] == [(7, False, True), (8, True, False)]
    assert (first.checked, page_text(book, page)) == ("fio o-", "fio o-\n0\n")
    assert [glyph.styles for glyph in first.glyphs()] == [("italic", "bold"), ("italic", "bold"), (), ()]
    assert first.glyphs()[0].reading == Reading("fio", span=2)
    assert (page.blocks[0].level, page.blocks[0].confidence, page.warnings) == (2, 0.75, ("it is scanned twice",))
    assert (page.figures[0].role, page.figures[0].text) == ("as-printed", "T")
    assert dumps(book) == (VERSIONS / "3.xml").read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('groups="-"', 'groups="-" faces="0"', "no face 0"),
        ("</line>", '<reading of="2" span="2" text="" confidence="1" source="ocr"/></line>', "no glyph 3"),
        ('version="3" ', 'version="4" ', "newer"),
        ('groups="-"', 'groups="-" marks=".s"', "no prototype 1"),
        ("<definitions", '<bookmark title="I" page="1"/><definitions', "no page 1"),
        ("<block", '<mesh width="9" height="9" columns="2" nodes="0 0 9 0"/><block', "two by two"),
        ("urn:docenc:book", "urn:other", "not a docenc document"),
        ("</book>", "", "damaged"),
        ('counts="3"', 'counts="4"', "counts"),
        ('groups="-"', 'groups="7"', "no prototype 7"),
        ("m0 0h8", "m0h8", "outline"),
        ("\U000f0000</line>", "x</line>", "U\\+0078"),
        ('dy=".a"', 'dy=".aaa"', "more corrections"),
        ('width="40" height="20"', 'width="900000" height="900000"', "limit"),
        ('role="body"', 'role="poem"', "role"),
        ("<definitions", "<a>" * 30 + "<definitions", "deeper"),
        ("<book ", '<!DOCTYPE book [<!ENTITY e SYSTEM "secret.txt">]><book ', "DOCTYPE"),
    ],
)
def test_a_damaged_document_is_refused_with_the_cause(tmp_path, old, new, cause):
    text = dumps(small_book()).decode()
    assert old in text
    (tmp_path / "book.xml").write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(DocumentError, match=f"book.xml: .*{cause}"):
        load(tmp_path / "book.xml")


def test_a_document_that_holds_more_than_it_declares_is_refused_before_the_rest_is_parsed(tmp_path, monkeypatch):
    head, line, tail = re.split("(<line .*</line>)", dumps(small_book()).decode())
    (tmp_path / "book.xml").write_text(head + line * 1000 + "<not xml" + tail, encoding="utf-8")
    monkeypatch.setattr(storage, "_CHUNK", 1000)
    with pytest.raises(DocumentError, match="more glyphs than the alphabet's counts declare"):
        load(tmp_path / "book.xml")


def test_one_job_packs_in_this_thread_and_gives_the_same_bytes(monkeypatch):
    monkeypatch.setattr(storage, "_STREAM", 40)
    packed = storage.pack_xz(data := dumps(small_book()), 4)
    monkeypatch.setattr("threading.Thread.start", lambda self: pytest.fail("a thread was started"))
    assert storage.pack_xz(data, 1) == packed


@given(st.data(), st.sampled_from(["xml", "xml.xz", "xml.gz"]))
def test_a_changed_byte_is_never_a_crash(tmp_path, data, suffix):
    path = tmp_path / f"book.{suffix}"
    save(load(VERSIONS / "1.xml"), path)
    content = bytearray(path.read_bytes())
    content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.sampled_from(b'0- "z\xff'))
    path.write_bytes(content)
    try:
        assert len(load(path).pages) == 2
    except DocumentError as error:
        assert path.name in str(error)


@pytest.mark.parametrize(("limit", "cause"), [("MAX_BYTES", "unpacks to more"), ("MAX_ELEMENTS", "elements")])
def test_limits_hold_for_the_unpacked_document(tmp_path, monkeypatch, limit, cause):
    save(small_book(), tmp_path / "book.xml.xz")
    monkeypatch.setattr(storage, limit, 5)
    with pytest.raises(DocumentError, match=cause):
        load(tmp_path / "book.xml.xz")


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(28, "No space left on device"), OutputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path, monkeypatch, failure, raised):
    def fail(descriptor):
        raise failure

    (tmp_path / "book.xml").write_text("earlier")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(raised):
        save(small_book(), tmp_path / "book.xml")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("book.xml", "earlier")]


def test_two_lines_with_one_id_are_refused(tmp_path):
    text = (VERSIONS / "3.xml").read_text(encoding="utf-8").replace("<line divided", '<line id="7" divided')
    (tmp_path / "book.xml").write_text(text, encoding="utf-8")
    with pytest.raises(DocumentError, match="two lines have the id 7"):
        load(tmp_path / "book.xml")
