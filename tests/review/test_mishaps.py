"""Slips of the hand, clashes and mixed letters, in Chromium: none may cost work, or spoil a reading unseen."""

import threading

import pytest

import docenc.reading.decoding
from docenc.document.model import Reading
from docenc.document.storage import load, save
from docenc.document.text import page_text
from docenc.reading.decoding import DecodeSummary
from docenc.reading.recording import ReadLine, record

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)


def text(path):
    book = load(path)
    return page_text(book, book.pages[0]).strip()


def labels(path):
    return {
        n: p.reading.text for n, p in enumerate(load(path).prototypes) if p.reading and p.reading.source == "person"
    }


def opened(page, server, view="alphabet"):
    page.goto(f"{server.url}#{view}")
    saved(page)
    return page


def saved(page):
    expect(page.locator("#saved")).to_have_text("Saved")


def card(page, group):
    return page.locator(f".card[data-group='{group}']")


def changed(path, change):
    book = load(path)
    change(book)
    save(book, path)
    return path


@pytest.fixture
def decoder(monkeypatch):
    """Proposes x for all that is unread, in two stages. It goes on from each when the semaphore is released."""
    steps = threading.Semaphore(0)

    def decode(book, *arguments, progress, **options):
        for stage, done in (("Deciphering", 9), ("Reading", 1)):
            progress(stage, done, 10)
            steps.acquire(timeout=60)
        for prototype in book.prototypes:
            prototype.reading = prototype.reading or Reading("x", 0.5, "decoder")
        return DecodeSummary("en", 29, 29, 0, 0.0, False, ())

    monkeypatch.setattr(docenc.reading.decoding, "decode", decode)
    return steps


@pytest.mark.parametrize("shapes", [1, 2])
def test_a_sign_in_two_pieces_is_still_one_after_its_proposal_is_taken(page, serve, proposed_path, shapes):
    def halve(book):
        if shapes == 2:
            book.prototypes[1].reading = Reading("", 0.4, "decoder")
        for glyph in book.pages[0].glyphs()[1::3] if shapes == 1 else ():
            glyph.reading = Reading("", 0.9, "decoder")

    path = changed(proposed_path("<<a <<b", {"<": ("«", 0.9)}, shapes), halve)
    opened(page, serve(path)).keyboard.press("Enter")
    expect(page.locator("#notice")).to_contain_text("as “«”")
    book = load(path)
    (line,) = book.pages[0].lines()
    again = [Reading(sign, 0.9, "decoder") for sign in ("«", "", "a", "«", "", "b")]
    record(book, [ReadLine(line, again, ReadLine.of(book, line).starts)])
    assert page_text(book, book.pages[0]) == "«a «b\n"


def test_a_mixed_letter_keeps_its_other_shapes_when_it_is_taken_or_joined(page, serve, proposed_path):
    def mix(book):
        book.prototypes[1].group = 0  # the u is in the letter of the n
        book.prototypes[2].reading = Reading("n")

    path = changed(proposed_path("nn un nN"), mix)
    opened(page, serve(path)).keyboard.press("Enter")
    expect(page.locator("#notice")).to_have_text("Labelled 4 glyphs as “n”. One shape still reads “u”")
    page.keyboard.press("Control+z")
    card(page, 0).drag_to(card(page, 2))
    expect(page.locator("#notice")).to_have_text("Joined 2 letters as “n”. One shape still reads “u”")
    assert text(path) == "nn un nn" and not load(path).prototypes[1].pinned


def test_a_letter_with_an_unread_shape_counts_as_unread(page, serve, proposed_path):
    path = changed(proposed_path("aa bb", shapes=2), lambda book: setattr(book.prototypes[3], "reading", None))
    opened(page, serve(path)).get_by_role("button", name="Unread 1").click()
    expect(page.locator(".card")).to_have_attribute("data-group", "2")
    expect(page.locator("#hint")).to_contain_text("Some of its shapes have no reading")


def test_a_double_click_acts_once_and_a_click_on_a_shape_only_looks(page, server, book_path):
    opened(page, server).dblclick("#nothing")
    saved(page)
    assert labels(book_path) == {0: "", 1: ""}
    shape = page.locator("#members[aria-busy=false] [data-prototype='5'] > button").first
    box = shape.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] - 4)
    expect(shape).to_have_attribute("aria-pressed", "true")
    assert load(book_path).prototypes[5].group == 4


def test_undoing_a_typo_leaves_the_decoders_run_whose_progress_only_grows(page, server, book_path, decoder):
    opened(page, server).keyboard.press("Control+d")
    expect(page.locator("#decode")).to_have_text("Decoding 45%")
    page.keyboard.type("y\n")
    decoder.release()
    expect(page.locator("#decode")).to_have_text("Decoding 47%")
    decoder.release()
    expect(card(page, 4).locator(".reading")).to_have_text("x")
    page.keyboard.type("q")
    for _ in range(2):
        page.keyboard.press("Control+z")
    saved(page)
    assert labels(book_path) == {0: "y", 1: "y"}
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Control+z")
    expect(page.locator("#notice")).to_contain_text("Undone: Labelled")
    assert labels(book_path) == {} and load(book_path).prototypes[4].reading.text == "x"


def test_a_refused_undo_takes_nothing_else_back_and_is_harmless(page, server, connect, book_path):
    opened(page, server).keyboard.type("t\ne\n")
    saved(page)
    connect(server.url, "two").change("label", prototypes=[4, 5], label="c")
    for _ in range(2):
        page.keyboard.press("Control+z")
    expect(page.locator("#notice")).to_contain_text("cannot be undone")
    saved(page)
    assert labels(book_path) == {0: "t", 1: "t", 4: "c", 5: "c"}


def test_after_a_clash_doing_it_again_works_on_the_same_glyph(page, server, connect, book_path):
    opened(page, server).locator("#occurrences .line").nth(2).click()  # the first of the second line
    connect(server.url, "two").change("earlier", page=0, first=1, last=1)
    page.keyboard.type("T \n")
    expect(page.locator("#notice")).to_contain_text("Spaces are corrected in Proof")
    page.keyboard.press("Backspace")
    with page.expect_response("**/page?*"):
        page.keyboard.press("Enter")
    expect(page.locator("#notice")).to_contain_text("Please do it again")
    expect(page.locator("#saved")).to_have_text("Not saved")
    page.keyboard.press("Enter")
    saved(page)
    assert text(book_path)[0] == "T"


def test_a_table_that_is_text_again_has_its_paragraphs_and_all_roles_are_legible(page, serve, proposed_path):
    path = proposed_path("a\nb\nc\nd")
    changed(path, lambda book: setattr(book.pages[0].lines()[2], "starts_paragraph", True))
    page.set_viewport_size({"width": 1280, "height": 720})
    opened(page, serve(path), "blocks")
    for key in "tbs":
        page.keyboard.press(key)
    expect(page.locator("#notice")).to_have_text("A block begins here already.")
    saved(page)
    assert [line.starts_paragraph for line in load(path).pages[0].lines()] == [False, False, True, False]
    cut = "b => b.scrollWidth > b.clientWidth || b.getBoundingClientRect().right > innerWidth"
    assert page.locator("#roles button").evaluate_all(f"all => all.length > 20 && !all.some({cut})")


def test_a_label_is_the_same_however_its_accent_is_typed(page, serve, book_path):
    def decompose(book):
        book.prototypes[4].reading = book.prototypes[5].reading = Reading("e\N{COMBINING ACUTE ACCENT}")

    opened(page, serve(changed(book_path, decompose)))
    page.keyboard.type("U+017Fa\n")
    expect(page.locator("#members[aria-busy=false] [data-prototype='2']")).to_be_visible()
    page.locator("#members [data-prototype='2'] > button").first.click()
    page.keyboard.type("eU+0301\n")
    saved(page)
    assert labels(book_path)[0] == "ſa" and load(book_path).prototypes[2].group == 4


def test_a_new_search_starts_afresh_and_hits_follow_the_text(page, serve, proposed_path, connect):
    def search(word):
        page.fill("#query", word)
        page.keyboard.press("Enter")

    server = serve(proposed_path("\n".join(["cat dog"] * 22)))
    opened(page, server, "pages")
    expect(page.locator(".rendering .word")).to_have_count(44)
    search("cat")
    page.locator("#hits .line").last.scroll_into_view_if_needed()
    search("dog")
    expect(page.locator(".rendering .word.found").first).to_have_attribute("data-first", "3")
    expect(page.locator("#hits .line").first).to_be_in_viewport()
    connect(server.url, "two").change("check", lines=[{"id": 1, "text": "cat hen"}])
    expect(page.locator("#hits-title")).to_have_text("21 places on 1 page")
    page.fill("#query", "")
    expect(page.locator(".word.found, #hits .line")).to_have_count(0)
