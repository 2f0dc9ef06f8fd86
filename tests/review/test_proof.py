"""Proofreading, in Chromium."""

import io
import re
import shutil
import threading
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from docenc.document.model import Reading
from docenc.document.pictures import bilevel_figure
from docenc.document.storage import dumps, load, save
from docenc.document.text import line_text
from docenc.reading.proofreading import Proofreader
from docenc.rendering.drawing import coverage
from docenc.review import learning
from docenc.review.background import DecoderOptions
from docenc.structure.divisions import turn_round

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)

TEXT = "the c at\nsaton a\nbig hat\fa cat\nbig cot"
DOUBTS = {"c": ("e", 0.6)}


def lines(path):
    """Each line's text, with a tick if it is checked."""
    book = load(path)
    return [line_text(book, line) + "✓" * (line.checked is not None) for page in book.pages for line in page.lines()]


def saved(page):
    expect(page.locator("#saved")).to_have_text("Saved")


def field(page, line):
    return page.locator(f".row[data-id='{line}'] input")


def open_proof(page, server):
    page.goto(server.url + "#proof")
    expect(page.locator(".row input:focus")).to_have_count(1)
    return page


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


@pytest.fixture
def book_path(proposed_path):
    return proposed_path(TEXT, DOUBTS)


@pytest.fixture
def proof(page, server):
    return open_proof(page, server)


def test_spaces_and_letters_are_corrected_as_text_and_undone(proof, book_path):
    untouched = dumps(load(book_path))
    expect(proof.locator(".copy .doubt")).to_have_text(["e"])
    expect(proof.locator("#lines-checked")).to_have_text("0 of 5 lines checked")
    expect(proof.locator("#errors-left")).to_have_text(re.compile(r"About \d$|Hardly any"))
    expect(proof.locator("#no-scan")).to_be_visible()
    press(proof, "Tab", "c", "Delete")
    expect(proof.locator("#saved")).to_have_text("Editing")
    expect(proof.locator(".copy .doubt")).to_have_count(0)
    press(proof, "Enter", *["ArrowRight"] * 3, "Space", "Enter", "Enter")
    expect(field(proof, 4)).to_be_focused()
    saved(proof)
    assert lines(book_path) == ["the cat✓", "sat on a✓", "big hat✓", "a eat", "big eot"]
    assert [list(map(len, line.words)) for line in load(book_path).pages[0].lines()] == [[3, 3], [3, 2, 1], [3, 3]]
    expect(proof.locator("#lines-checked")).to_have_text("3 of 5 lines checked")
    press(proof, *["Control+z"] * 3)
    expect(field(proof, 1)).to_have_value("the e at")
    expect(field(proof, 1)).to_be_focused()
    assert dumps(load(book_path)) == untouched


def test_the_next_doubt_is_found_on_any_page_and_an_edit_is_saved_on_leaving(proof, book_path):
    press(proof, "Tab", "Tab")
    expect(field(proof, 4)).to_be_focused()
    press(proof, "c", "Tab", "x", "Escape", "Shift+Tab", "Shift+Tab")
    saved(proof)
    assert lines(book_path) == ["the e at", "saton a", "big hat", "a cat✓", "big eot"]


def test_a_whole_page_is_checked_in_one_change_and_a_line_is_opened_again(proof, book_path):
    field(proof, 1).fill("the cat")
    proof.dblclick("#check-page")
    expect(field(proof, 4)).to_be_focused()
    saved(proof)
    assert lines(book_path) == ["the cat✓", "saton a✓", "big hat✓", "a eat", "big eot"]
    press(proof, "ArrowUp")
    expect(field(proof, 3)).to_be_focused()
    proof.click("#uncheck")
    expect(proof.locator(".row[data-state=open]")).to_have_count(1)
    press(proof, "Control+z", "Control+z")
    expect(proof.locator(".row[data-state=open]")).to_have_count(3)


def test_the_lines_of_most_use_come_first(proof, book_path):
    proof.get_by_role("button", name="Most use first").click()
    expect(proof.locator(".row")).to_have_count(5)
    first = proof.locator(".row").first
    expect(first.locator(".copy .doubt")).to_have_text("e")
    expect(first.locator(".margin")).to_contain_text("p. ")
    press(proof, *["Enter"] * 5)
    expect(proof.locator("#rows")).to_have_text("No line is left to check.")
    assert all(line.endswith("✓") for line in lines(book_path))


def test_dead_keys_the_palette_and_zoom(proof, book_path):
    keys = proof.context.new_cdp_session(proof)
    press(proof, "End")
    keys.send("Input.imeSetComposition", {"text": "´", "selectionStart": 1, "selectionEnd": 1})
    keys.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229})
    keys.send("Input.insertText", {"text": "é"})
    proof.locator("#proof-signs").get_by_text("ſ", exact=True).click()
    width = proof.locator(".cutting").first.bounding_box()["width"]
    press(proof, "Control+=")
    assert proof.locator(".cutting").first.bounding_box()["width"] == pytest.approx(1.2 * width, abs=1)
    press(proof, "Enter")
    saved(proof)
    assert lines(book_path)[:2] == ["the e atéſ✓", "saton a"]


def test_a_divided_word_styles_and_an_initial(page, serve, book_path):
    book = load(book_path)
    book.pages[0].items.insert(0, bilevel_figure(np.ones((40, 40), bool), 10, 40, "initial"))
    save(book, book_path)
    open_proof(page, serve(book_path))
    press(page, "T", "Enter", "Control+j", "Enter", "Control+i")
    expect(page.locator(".copy .styled")).to_have_text("saton")
    press(page, "Shift+ArrowRight", "Control+i")
    expect(page.locator(".copy .styled")).to_have_text("aton")
    page.locator("#styles").get_by_text("raised").click()
    expect(page.locator(".copy .styled")).to_have_count(2)
    first = load(book_path).pages[0]
    one, two, _ = first.lines()
    assert (first.figures[0].text, one.divided, two.styled, two.checked) == ("T", True, True, None)
    assert [glyph.styles for glyph in two.glyphs()] == [("raised",), *[("italic",)] * 4, ()]


def test_a_line_from_the_right(page, serve, proposed_path):
    path = proposed_path("אבג דה\nוז", {"ב": ("כ", 0.5)}, direction="rtl")
    open_proof(page, serve(path))
    printed, doubt = (page.locator(f".row {part}").first.bounding_box() for part in (".cutting", ".copy .doubt"))
    assert printed["x"] + printed["width"] / 2 < doubt["x"] < printed["x"] + printed["width"]
    press(page, "Tab")
    page.keyboard.insert_text("ב")
    press(page, "Enter")
    saved(page)
    assert lines(path) == ["אבג דה✓", "וז"]


def test_what_is_unread_is_never_confirmed(page, serve, proposed_path):
    path = proposed_path("the cat\nccc", {"c": None})
    open_proof(page, serve(path))
    press(page, "Enter")
    expect(page.locator("#notice")).to_contain_text("not read yet")
    press(page, "c", "Enter", "Enter")
    expect(field(page, 2)).to_have_attribute("placeholder", "Type this line")
    saved(page)
    assert [line.checked for line in load(path).pages[0].lines()] == ["the cat", None]
    press(page, "Shift+Enter")
    expect(page.locator(".row")).to_have_count(1)
    assert lines(path) == ["the cat✓"]


def test_an_edit_outlasts_a_clash_and_a_reload(proof, server, connect, book_path):
    field(proof, 1).fill("the cat")
    connect(server.url, "two").change("check", lines=[{"id": 1, "text": "the oat"}])
    press(proof, "Enter")
    expect(proof.locator("#notice")).to_contain_text("another tab was quicker")
    expect(proof.locator(".row[data-id='1']")).to_have_attribute("data-state", "edited")
    proof.on("dialog", lambda dialog: dialog.accept())
    proof.reload()
    expect(field(proof, 1)).to_have_value("the cat")
    field(proof, 1).press("Enter")
    saved(proof)
    assert lines(book_path)[0] == "the cat✓"


@pytest.fixture
def lessons(monkeypatch):
    """A reader that learns that the doubted e is a c, once this event is set."""
    go_on = threading.Event()

    def reread(self, book, progress):
        go_on.wait(60)
        book.prototypes[3].reading = Reading("c", 0.95, "decoder")
        book.prototypes[0].reading = replace(book.prototypes[0].reading, confidence=0.98)

    monkeypatch.setattr(Proofreader, "reread", reread)
    monkeypatch.setattr(learning, "PAUSE", 0.01)
    return go_on


def test_the_other_places_are_offered_and_taken_or_left(page, serve, book_path, lessons):
    open_proof(page, serve(book_path, (), DecoderOptions()))
    press(page, "Tab", "c", "Enter")
    expect(page.locator("#offers-title")).to_contain_text("Learning")
    lessons.set()
    expect(page.locator(".offer p")).to_have_text(["a ecat", "big ecot"])
    assert lines(book_path)[3:] == ["a eat", "big eot"]
    assert load(book_path).prototypes[0].reading.confidence == 0.98
    page.locator(".offer input").last.click()
    press(page, "Control+Enter")
    expect(page.locator("#offers-title")).to_have_text("No other line would change")
    assert lines(book_path) == ["the c at✓", "saton a", "big hat", "a cat", "big eot"]
    press(page, "Control+z")
    expect(page.locator(".offer p")).to_have_text(["a ecat"])
    page.click("#leave-offers")
    expect(page.locator(".offer")).to_have_count(0)
    assert lines(book_path)[3:] == ["a eat", "big eot"]


def test_a_line_checked_during_a_lesson_is_not_offered_or_changed(serve, connect, book_path, lessons):
    tab = connect(serve(book_path, (), DecoderOptions()).url)
    tab.change("check", lines=[{"id": 1, "text": "the cat"}])
    made = tab.change("check", lines=[{"id": 4, "text": "aeat"}])
    lessons.set()
    while tab.refresh()["learning"]["running"]:
        pass
    assert [row["after"] for row in tab.ask("offers", start=0)["rows"]] == ["big cot"]
    assert "just changed" in tab.change("take-offers", lesson=0, status=400)
    assert lines(book_path)[3] == "aeat✓"
    tab.change("undo", change=made)
    assert lines(book_path)[3] in ("a eat", "a cat")


@pytest.mark.parametrize("turned", [False, True])
def test_checked_lines_are_put_back_into_what_another_command_wrote(server, tab, book_path, turned):
    theirs = load(book_path)
    tab.change("check", lines=[{"id": 1, "text": "the cat"}])
    ours = load(book_path)
    one, two, _ = theirs.pages[0].lines()
    one.words, one.hyphenated, two.words = [one.glyphs()], True, [two.glyphs()]
    for book in (ours, theirs) if turned else ():
        turn_round(book)
    save(theirs, book_path)
    server.stop()
    one, two, _ = load(book_path).pages[0].lines()
    assert one == ours.pages[0].lines()[0] and len(two.words) == 1


def test_a_rows_picture_is_its_line_of_the_scan(serve, connect, sample_book, sample_folder, tmp_path):
    book, path, scan = sample_book, tmp_path / "book.xml", tmp_path / "scan.png"
    page = book.pages[0]
    book.pages = [page]
    shutil.copy(sorted(sample_folder.iterdir())[0], scan)
    save(book, path)
    tab = connect(serve(path, [scan]).url)
    box = tab.ask("proof", page=0)["rows"][8]["box"]
    shown = np.asarray(Image.open(io.BytesIO(tab.send(f"picture?page=0&box={','.join(map(str, box))}")[1]))) < 128
    drawn = coverage(book, replace(page, angle=0), page.glyphs(), box) > 127
    assert (shown & drawn).sum() > 0.75 * (shown | drawn).sum()


def test_a_vertical_book_is_proofread_in_columns_from_the_right(page, serve, book_path):
    book = load(book_path)
    book.vertical = True
    save(book, book_path)
    open_proof(page, serve(book_path))
    first, second = (page.locator(".cutting").nth(row).bounding_box() for row in range(2))
    text = field(page, 1).bounding_box()
    assert first["height"] > 2 * first["width"] and first["x"] > text["x"] > second["x"]
    assert text["height"] > first["height"]
    press(page, "ArrowLeft", "ArrowDown", "Space", "Enter")
    saved(page)
    assert lines(book_path)[1] == "s aton a✓"
