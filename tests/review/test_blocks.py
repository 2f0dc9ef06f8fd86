"""Correcting a page's blocks, roles, order and paragraphs. A new order gives the glyphs new numbers."""

import threading
import time

import pytest
from PIL import Image

import docenc.reading.decoding
from docenc.document import journal
from docenc.document.model import Block, Figure, Reading
from docenc.document.pictures import file_bytes
from docenc.document.storage import dumps, load, save
from docenc.errors import DocumentError
from docenc.reading.decoding import DecodeSummary
from samples.toy import toy_book

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)

TEXT = "a\nbb b\nccc\ndddd\feeeee"


@pytest.fixture
def book_path(tmp_path):
    """The first page is a block of four lines, and then a figure."""
    book = toy_book(TEXT)
    for prototype, letter in zip(book.prototypes, "abcde"):
        prototype.reading = Reading(letter, 0.5, "decoder")
    book.pages[0].items.append(Figure(10, 300, 40, 20, "image/jpeg", file_bytes(Image.new("L", (40, 20)), "JPEG")))
    save(book, tmp_path / "book.xml")
    return tmp_path / "book.xml"


def outline(path, page=0):
    """As `heading: ¶a / body: bbb ccc`."""
    book = load(path)

    def spelt(line):
        return "¶" * line.starts_paragraph + "".join(book.reading(glyph).text for glyph in line.glyphs())

    return " / ".join(
        f"{item.role}: {' '.join(map(spelt, item.lines))}" if isinstance(item, Block) else item.role
        for item in book.pages[page].items
    )


def correct(tab, action, first, last=None, **values):
    return tab.change(action, page=0, first=first, last=first if last is None else last, **values)


def test_each_correction_and_its_undoing(tab, book_path):
    steps = [
        (("role", 0), {"role": "heading"}, "heading: ¶a / body: bbb ccc dddd / figure"),
        (("split-block", 3), {}, "heading: ¶a / body: bbb ccc / body: dddd / figure"),
        (("paragraph", 2), {}, "heading: ¶a / body: bbb ¶ccc / body: dddd / figure"),
        (("earlier", 3), {}, "heading: ¶a / body: dddd / body: bbb ¶ccc / figure"),
        (("later", 1, 2), {}, "heading: ¶a / body: ¶ccc / body: dddd / body: bbb / figure"),
        (("earlier", 4), {}, "heading: ¶a / body: ¶ccc / body: dddd / figure / body: bbb"),
        (("role", 3), {"role": "ornament"}, "heading: ¶a / body: ¶ccc / body: dddd / ornament / body: bbb"),
        (("join-blocks", 4), {}, "heading: ¶a / body: ¶ccc / body: dddd bbb / ornament"),
        (("paragraph", 1), {}, "heading: ¶a / body: ccc / body: dddd bbb / ornament"),
    ]
    made = []
    for arguments, values, expected in steps:
        before = dumps(load(book_path))
        made.append((correct(tab, *arguments, **values), before))
        assert outline(book_path) == expected
    assert [page.corrected for page in load(book_path).pages] == [True, False]
    for number, before in reversed(made):
        tab.change("undo", change=number)
        assert dumps(load(book_path)) == before


@pytest.mark.parametrize(
    ("arguments", "values", "cause"),
    [
        (("role", 0), {"role": "ornament"}, "A block cannot have that role"),
        (("role", 4), {"role": "body"}, "A figure cannot have that role"),
        (("split-block", 0), {}, "begins here already"),
        (("join-blocks", 1), {}, "No block comes before"),
        (("paragraph", 4), {}, "no paragraphs"),
        (("later", 4), {}, "the last on the page"),
        (("paragraph", 5), {}, "no such line"),
    ],
)
def test_what_cannot_be_done_is_refused(tab, arguments, values, cause):
    assert cause in correct(tab, *arguments, status=400, **values)


def test_a_line_taken_for_specks_no_longer_counts(tab):
    correct(tab, "role", 3, role="noise")
    assert tab.state["progress"] == [0, 12, 0] and [3, 3, 0] in [row[:3] for row in tab.state["prototypes"]]
    correct(tab, "role", 3, role="body")
    assert tab.ask("occurrences", prototype=3, start=0)["total"] == 4


def test_a_glyphs_correction_is_undone_on_that_glyph_after_it_has_moved(tab, book_path):
    made = tab.change("correct", page=0, glyph=0, label="A")
    correct(tab, "earlier", 3)
    assert outline(book_path) == "body: dddd / body: A bbb ccc / figure"
    assert tab.ask("occurrences", prototype=0, start=0)["lines"][0]["marked"] == [4]
    tab.change("undo", change=made)
    assert outline(book_path) == "body: dddd / body: a bbb ccc / figure"


def test_a_tab_cannot_name_a_line_or_a_glyph_by_an_old_number(tab, connect):
    one, two = connect(tab.url, "two"), connect(tab.url, "three")
    correct(tab, "earlier", 3)
    assert "page 1 has just changed" in one.change("correct", page=0, glyph=0, label="A", status=409)
    assert "page 1 has just changed" in correct(two, "paragraph", 0, status=409)


def test_corrections_are_put_back_into_what_another_command_wrote(server, tab, book_path):
    theirs = load(book_path)
    tab.change("correct", page=0, glyph=0, label="A")
    correct(tab, "earlier", 3)
    theirs.pages[0].blocks[0].role = "verse"
    theirs.pages[0].blocks[0].lines.reverse()
    theirs.pages[1].blocks[0].role = "verse"
    save(theirs, book_path)
    server.stop()
    assert outline(book_path) == "body: dddd / body: A bbb ccc / figure"
    assert outline(book_path, 1) == "verse: eeeee"


def test_the_decoders_revisions_are_undone_and_give_way_to_a_persons(tab, book_path, monkeypatch):
    go_on = threading.Event()

    def decode(book, *arguments, **options):
        go_on.wait(60)
        next(book.glyphs()).reading = Reading("A", 0.5, "decoder")
        book.pages[0].blocks[0].lines.reverse()
        for page in book.pages:
            page.blocks[0].role = "verse"
        return DecodeSummary("en", 16, 16, 0, 0.0, False, ())

    def finished():
        go_on.set()
        while tab.refresh()["decoder"]["running"]:
            time.sleep(0.02)
        go_on.clear()
        return tab.state["revision"]

    monkeypatch.setattr(docenc.reading.decoding, "decode", decode)
    untouched = dumps(load(book_path))
    tab.change("decode")
    run = finished()
    assert outline(book_path) == "verse: dddd ccc bbb A / figure"
    tab.change("undo", change=run)
    assert dumps(load(book_path)) == untouched

    tab.change("decode")
    correct(tab, "earlier", 3)
    finished()
    assert (outline(book_path), outline(book_path, 1)) == ("body: dddd / body: A bbb ccc / figure", "verse: eeeee")


def test_a_journal_of_the_first_release_is_replayed(book_path):
    change = '[[["own",0,1],["B",1.0,"person"]],[["group",1],0],[["language"],"en"],[["place",0,0],[2,80,80]]]'
    lines = "[[true,false,false,[[0]]],[false,false,false,[[1,2],[3]]],[false,false,false,[[4,5,6,7,8,9,10]]]]"
    change += f'\n[[["blocks",0],[true,[["ornament",0],["verse",{lines}]]]]]'
    journal.location(book_path).write_text(
        f'{{"book":"{journal.checksum(book_path.read_bytes())}","has":0}}\n{change}\n'
    )
    assert outline(book_path) == "ornament / verse: ¶c Bbb cccdddd"
    assert (load(book_path).prototypes[1].group, load(book_path).language) == (0, "en")


@pytest.mark.parametrize(
    "change",
    [
        {("blocks", 1): (True, (("body", ((False, False, False, ((0, 1),)),)),))},
        {("page", 0, "items"): (("block", (1, 2, 3), "body"), ("figure", (10, 300, 40, 20)))},
        {("line", 0, 2, "words"): (1, 1)},
        {("glyph", 0, (0, 80, 80), "reading"): ("ab", 1.0, "person", 2)},
    ],
)
def test_a_journal_that_would_lose_a_glyph_is_damaged(book_path, change):
    journal.restart(book_path, journal.checksum(book_path.read_bytes()), [change])
    with pytest.raises(DocumentError, match="damaged"):
        load(book_path)


def test_correcting_a_page_from_the_keyboard(page, server, book_path):
    def press(*keys):
        for key in keys:  # as quickly as they come: none waits for the last one's answer
            page.keyboard.press(key)
        expect(page.locator("#saved")).to_have_text("Saved")
        return outline(book_path)

    page.goto(server.url + "#blocks")
    expect(page.locator("#order-list .stop")).to_have_count(5)
    assert press("ArrowDown", "s", "ArrowUp", "h") == "heading: ¶a / body: bbb ccc dddd / figure"
    assert press("PageDown", "ArrowDown", "Shift+ArrowDown", "f", "Alt+ArrowDown", "p") == (
        "heading: ¶a / body: bbb / figure / footnote: ¶ccc ¶dddd"
    )
    expect(page.locator("#order-list h3 b")).to_have_text(["1", "2", "3", "4"])
    expect(page.locator("#roles [aria-pressed=true]")).to_contain_text("Footnote")
    expect(page.locator("#corrected")).to_be_checked()
    assert press("j") == "heading: ¶a / body: bbb ¶ccc ¶dddd / figure"
    page.locator("#plan .stop").first.click()  # the figure
    assert press("o", "ArrowRight", "v") == "heading: ¶a / body: bbb ¶ccc ¶dddd / ornament"
    assert outline(book_path, 1) == "verse: ¶eeeee"
    assert press(*["Control+z"] * 8) == "body: a bbb ccc dddd / figure"
    expect(page.locator("#blocks-pager input")).to_have_value("1")
    expect(page.locator("#corrected")).not_to_be_checked()
    page.locator("#corrected").click()
    expect(page.locator("#notice")).to_have_text("Kept page 1 as it is")
    assert [each.corrected for each in load(book_path).pages] == [True, False]
