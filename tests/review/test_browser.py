"""The workbench as a person uses it, in Chromium."""

import pytest

from docenc.document.model import Grouping, Reading
from docenc.document.storage import dumps, load, save
from docenc.letters import find_letters
from samples.toy import toy_book

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)


def labels(path):
    """Of the first shape of t, h, e, c, a and s."""
    return [p.reading and p.reading.text for p in load(path).prototypes[::2]]


def open_workbench(page, server):
    page.goto(server.url)
    expect(page.locator("#label")).to_be_focused()
    return page


def card(page, group):
    return page.locator(f".card[data-group='{group}']")


def enter(page, *typed):
    for label in typed:
        page.keyboard.type(label)
        page.keyboard.press("Enter")


def saved(page):
    expect(page.locator("#saved")).to_have_text("Saved")


@pytest.fixture
def bench(page, server):
    return open_workbench(page, server)


def test_labelling_from_the_keyboard_commonest_first_and_undoing(bench, book_path):
    expect(bench.locator(".card .figures > :first-child")).to_have_text(["9×", "7×", "4×", "4×", "3×", "2×"])
    expect(bench.locator("#occurrences .line")).to_have_count(9)
    enter(bench, "t", "e", "", "U+A733")
    bench.keyboard.press("Shift+Enter")
    saved(bench)
    assert labels(book_path) == ["t", None, "e", None, "ꜳ", ""]
    expect(bench.locator("#share")).to_have_text("79.3%")
    enter(bench, "c")
    expect(card(bench, 2)).to_have_attribute("aria-selected", "true")  # back to the one that was skipped

    for key in ["Control+z"] * 3 + ["Control+Shift+z"]:
        bench.keyboard.press(key)
    saved(bench)
    assert labels(book_path) == ["t", None, "e", None, "ꜳ", None]
    bench.reload()
    bench.click("#undo")
    expect(bench.locator("#share")).to_have_text("55.1%")
    bench.click("#show-history")
    bench.locator("#changes li", has_text="as “t”").get_by_role("button").click()
    saved(bench)
    assert labels(book_path) == [None, None, "e", None, None, None]


def test_one_key_takes_a_proposal_and_a_mixed_group_says_so(page, serve, book_path):
    book = load(book_path)
    for index, text in {0: "t", 1: "t", 4: "e", 5: "c"}.items():
        book.prototypes[index].reading = Reading(text, 0.9, "decoder")
    book.prototypes[6].reading = book.prototypes[7].reading = Reading("c", 0.5, "transcript")
    save(book, book_path)
    open_workbench(page, serve(book_path))
    expect(card(page, 6).locator(".figures")).to_have_text("2×50%")
    expect(page.locator("#hint")).to_contain_text("The decoder is 90% sure")
    expect(page.locator("#share-proposed")).to_have_text("+ 55.1% proposed")
    page.keyboard.press("Enter")
    expect(page.locator("#hint")).to_contain_text("Its shapes read e, c")
    saved(page)
    assert [p.reading for p in load(book_path).prototypes[:2]] == [Reading("t", 1.0, "person")] * 2
    page.keyboard.press("Enter")
    saved(page)
    assert [p.reading for p in load(book_path).prototypes[4:6]] == [Reading("e"), Reading("c", 0.9, "decoder")]


def test_taking_out_and_three_ways_of_joining(bench, book_path):
    def groups():
        saved(bench)
        return [prototype.group for prototype in load(book_path).prototypes]

    bench.locator("#members [data-prototype='1']").get_by_text("Take out").click()
    expect(card(bench, 1)).to_have_attribute("aria-selected", "false")
    card(bench, 1).click()
    assert groups()[:2] == [0, 1]
    bench.locator("#similar[aria-busy=false] .tile").first.get_by_text("Join").click()
    assert groups()[:2] == [0, 0]
    card(bench, 4).click()
    bench.keyboard.press("Shift+ArrowRight")
    bench.keyboard.press("Control+j")
    assert groups()[2:6] == [4] * 4
    card(bench, 6).drag_to(card(bench, 8))
    expect(bench.locator(".card")).to_have_count(4)
    assert groups()[6:10] == [8] * 4


@pytest.fixture
def mixed_path(book_path):
    """The letter t, which is 0 to 3, has two of the four shapes of c, 12 and 13. The e, 8 to 11, is a scrap."""
    book = toy_book("the cat sat\nthe set cat\fthe cat cat\nthe tease", shapes=4)
    book.prototypes[12].group = book.prototypes[13].group = 0
    book.prototypes[14].group = book.prototypes[15].group = 14
    for index in range(8, 12):
        book.prototypes[index].scrap = True
    book.grouping = Grouping(0.1, [])
    save(book, book_path)
    return book_path


def test_doubtful_shapes_come_first_and_one_key_moves_them(page, serve, mixed_path):
    def letters(*prototypes):
        saved(page)
        return [
            (p.group, p.pinned, p.reading and p.reading.text)
            for p in map(load(mixed_path).prototypes.__getitem__, prototypes)
        ]

    open_workbench(page, serve(mixed_path))
    expect(page.locator("#facts")).to_contain_text("5 letters · 1 scrap")
    expect(page.locator(".card[aria-posinset='6']")).to_contain_text("scrap")
    tiles = page.locator("#members[aria-busy=false] .tile")
    expect(tiles).to_have_count(6)
    first, second = (int(tiles.nth(place).get_attribute("data-prototype")) for place in range(2))
    assert {first, second} == {12, 13}

    card(page, 14).click()
    enter(page, "c")
    card(page, 0).click()
    page.keyboard.press("Tab")
    page.keyboard.press("Delete")
    enter(page, "c")  # the cursor has gone on to the next shape
    assert letters(first, second, 0, 1) == [(first, True, None), (14, True, "c"), (0, True, None), (0, False, None)]
    page.keyboard.press("Escape")
    enter(page, "t")
    assert letters(first, second, 1) == [(first, True, None), (14, True, "c"), (0, False, "t")]

    card(page, first).click()
    page.keyboard.press("Control+j")
    expect(page.locator("#similar[aria-busy=false] [aria-pressed=true] .reading")).to_have_text("c")
    page.keyboard.press("Enter")
    assert letters(first) == [(14, True, "c")]
    for _ in range(4):
        page.keyboard.press("Control+z")
    assert letters(first, second, 0) == [(0, False, None)] * 3


def test_an_older_document_gets_its_letters_when_asked(page, serve, book_path):
    book = load(book_path)
    for index, prototype in enumerate(book.prototypes):
        prototype.group = index
    save(book, book_path)
    open_workbench(page, serve(book_path))
    page.get_by_role("button", name="Find the letters").click()
    expect(page.locator("#ungrouped")).to_be_hidden(timeout=600_000)
    before = dumps(book)
    find_letters(book)
    assert dumps(load(book_path)) == dumps(book) != before
    page.keyboard.press("Control+z")
    expect(page.locator("#ungrouped")).to_be_visible()
    assert dumps(load(book_path)) == before


def test_correcting_one_occurrence(bench, book_path):
    bench.locator("#occurrences .line").nth(2).click()  # the last but one of the first page
    enter(bench, "T")
    expect(bench.locator("#occurrences .line").nth(2).locator("text.own")).to_have_text("T")
    readings = [glyph.reading for glyph in load(book_path).glyphs()]
    assert {index: reading for index, reading in enumerate(readings) if reading} == {9: Reading("T")}
    expect(bench.locator("#label")).to_be_focused()
    enter(bench, "t")
    card(bench, 0).click()
    expect(bench.locator("#hint")).to_contain_text("1 occurrence reads otherwise")


def test_groups_like_one_are_gathered_and_labelled_together(bench, book_path):
    bench.keyboard.press("ArrowRight")
    bench.keyboard.press("Control+g")
    expect(card(bench, 4)).to_have_attribute("aria-posinset", "1")
    second = int(bench.locator(".card[aria-posinset='2']").get_attribute("data-group"))
    bench.keyboard.press("Shift+ArrowRight")
    enter(bench, "e")
    saved(bench)
    assert {2 * index for index, label in enumerate(labels(book_path)) if label == "e"} == {4, second}
    expect(bench.locator("#order")).to_have_value("count")


def test_a_click_on_a_hit_is_not_lost_to_a_later_answer(bench):
    held = []
    bench.route(lambda url: "/find?" in url and "quick" not in url, lambda route: held.append(route))
    bench.get_by_role("button", name="Pages").click()
    bench.locator(".rendering .word[data-first='3']").click()
    bench.locator("#hits .line").nth(1).hover()
    bench.mouse.down()
    expect(bench.locator("#hits-title")).to_have_text("2 places on 2 pages, so far…")
    bench.unroute_all()  # which lets the held request go on
    expect(bench.locator("#hits-title")).to_have_text("2 places on 2 pages")
    bench.mouse.up()
    expect(bench.locator("#page-number")).to_have_value("2")


def test_a_click_on_a_word_finds_it_everywhere(bench):
    bench.get_by_role("button", name="Pages").click()
    bench.locator(".rendering .word[data-first='3']").click()
    expect(bench.locator("#hits .folio")).to_have_text(["p. 1", "p. 2"])
    expect(bench.locator("#word .tile")).to_have_count(3)
    bench.locator("#hits .line").nth(1).click()
    expect(bench.locator("#page-number")).to_have_value("2")
    expect(bench.locator(".rendering .word.found")).to_have_attribute("data-first", "3")

    bench.get_by_role("button", name="Alphabet").click()
    enter(bench, "t", "e", "h")
    saved(bench)
    bench.go_back()
    expect(bench.locator(".sheet.text p")).to_have_text(["the ··t", "the te··e"])
    bench.fill("#query", "The")
    bench.keyboard.press("Enter")
    expect(bench.locator("#hits-title")).to_have_text("4 places on 2 pages")


def test_two_tabs_see_and_do_not_overwrite_each_other(bench, server, book_path):
    other = open_workbench(bench.context.new_page(), server)
    other.keyboard.type("f")
    enter(bench, "t")
    expect(card(other, 0).locator(".reading")).to_have_text("t")
    other.keyboard.press("Enter")
    expect(other.locator("#notice")).to_contain_text("another tab was quicker")
    expect(other.locator("#saved")).to_have_text("Not saved")
    expect(other.locator("#undo")).to_be_disabled()
    assert labels(book_path)[0] == "t"


def test_nothing_is_shown_as_saved_without_the_server(bench):
    bench.context.set_offline(True)
    enter(bench, "t")
    expect(bench.locator("#saved")).to_have_text("Not saved")
    expect(bench.locator("#trouble")).to_contain_text("does not answer")
    expect(card(bench, 0).locator(".reading")).to_have_text("")
    expect(bench.locator("#share")).to_have_text("0.0%")


def test_the_page_follows_another_command(bench, book_path):
    book = load(book_path)
    book.prototypes[0].reading = Reading("x", 0.5, "ocr")
    save(book, book_path)
    expect(card(bench, 0).locator(".reading")).to_have_text("x")


def test_markup_stays_text_and_nothing_comes_from_elsewhere(page, serve, book_path):
    markup = "<script>window.ran=1</script><img src=x>"
    book = load(book_path)
    book.title = markup
    save(book, book_path)
    server, requested, complaints = serve(book_path), [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    open_workbench(page, server)
    enter(page, markup)
    expect(card(page, 0).locator(".reading")).to_have_text(markup)
    expect(page.locator("h1")).to_have_text(markup)
    page.get_by_role("button", name="Pages").click()
    expect(page.locator(".sheet.text p").first).to_contain_text(markup)
    page.click("#show-history")
    expect(page.locator("#changes")).to_contain_text(markup)
    assert page.locator("body script, img").count() == 0 and page.evaluate("window.ran") is None
    assert labels(book_path)[0] == markup
    assert all(url.startswith(server.url) for url in requested) and not complaints


def test_ten_thousand_groups_are_not_all_drawn_at_once(page, serve, tmp_path):
    signs = [chr(0x4E00 + index) for index in range(10_000)]
    save(toy_book("\f".join(" ".join(signs[n : n + 20]) for n in range(0, 10_000, 20))), tmp_path / "long.xml")
    open_workbench(page, serve(tmp_path / "long.xml"))
    expect(page.locator("#facts")).to_have_text("500 pages · 10,000 glyphs · 10,000 groups")
    page.evaluate("document.getElementById('specimen').scrollTop = 1e7")
    card(page, 9999).click()
    enter(page, "last")
    saved(page)
    assert page.locator(".card").count() < 200
    assert load(tmp_path / "long.xml").prototypes[9999].reading == Reading("last")
