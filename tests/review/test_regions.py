"""Regions and lines. The toy's glyphs stand 28 pixels apart from x = 80, on baselines 60 apart from y = 80."""

from dataclasses import replace

import numpy as np
import pytest

from docenc.document.model import Block, Reading
from docenc.document.pictures import bilevel_figure, open_figure
from docenc.document.storage import dumps, load, save
from docenc.document.text import line_text
from docenc.rendering.drawing import render_page
from docenc.rendering.regions import with_whole_regions
from docenc.review import blocks, regions, workbench
from docenc.scans import Scan

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)

SECOND_LINE = [70, 95, 260, 150]


@pytest.fixture
def book_path(proposed_path):
    return proposed_path("ab cd\nef gh\nij kl\fmn")


def outline(path):
    """As `body: 1=ab cd, 2=ef gh / figure`."""
    book = load(path)
    return " / ".join(
        f"{item.role}: {', '.join(f'{line.id}={line_text(book, line)}' for line in item.lines)}"
        if isinstance(item, Block)
        else item.role
        for item in book.pages[0].items
    )


def ink(book):
    return np.asarray(render_page(book, book.pages[0]).convert("L")) < 128


@pytest.mark.parametrize(
    ("action", "values", "expected"),
    [
        ("region", {"role": "figure"}, "body: 1=ab cd / figure / body: 3=ij kl"),
        ("region", {"role": "noise"}, "body: 1=ab cd, 3=ij kl / noise: 2=ef gh"),
        ("region", {"role": "as-printed"}, "body: 1=ab cd / as-printed / as-printed: 2=ef gh / body: 3=ij kl"),
        ("region", {"role": "noise", "box": [150, 95, 260, 150]}, "body: 1=ab cd, 2=ef, 3=ij kl / noise: 5=gh"),
        ("as-printed", {}, "as-printed / as-printed: 1=ab cd, 2=ef gh, 3=ij kl"),
        ("split-line", {"first": 1, "last": 1, "at": 2}, "body: 1=ab cd, 2=ef, 5=gh, 3=ij kl"),
        ("add-line", {"box": [150, 95, 260, 150]}, "body: 1=ab cd, 2=ef, 3=ij kl / body: 5=gh"),
    ],
)
def test_no_ink_is_lost_ids_stay_and_it_is_undone(tab, book_path, action, values, expected):
    before = load(book_path)
    made = tab.change(action, page=0, **{"box": SECOND_LINE} | values)
    assert outline(book_path) == expected
    assert (ink(load(book_path)) == ink(before)).all()
    tab.change("undo", change=made)
    assert dumps(load(book_path)) == dumps(before)


def test_a_line_keeps_its_end_its_note_and_its_typed_text_when_split_and_joined(serve, connect, book_path):
    book = load(book_path)
    book.pages[0].lines()[2].anchor = (1, 3)
    save(book, book_path)
    tab = connect(serve(book_path).url)
    tab.change("check", lines=[{"id": 1, "text": "ax c-"}])
    tab.change("split-line", page=0, first=0, last=0, at=2)
    assert "must be checked again" in tab.state["changes"][-1]["summary"]
    assert outline(book_path) == "body: 1=ax, 5=c-, 2=ef gh, 3=ij kl"
    lines = load(book_path).pages[0].lines()
    assert [line.hyphenated for line in lines[:2]] == [False, True] and lines[3].anchor == (5, 1)
    joined = tab.change("join-lines", page=0, first=1, last=1)
    assert outline(book_path) == "body: 1=ax c-, 2=ef gh, 3=ij kl"
    tab.change("split-line", page=1, first=0, last=0, at=1)  # which takes the id 5
    tab.change("undo", change=joined)
    assert [[line.id for line in page.lines()] for page in load(book_path).pages] == [[1, 6, 2, 3], [4, 5]]


def test_a_line_is_not_undone_from_under_its_checked_text(tab):
    made = tab.change("split-line", page=0, first=0, last=0, at=2)
    tab.change("check", lines=[{"id": 5, "text": "cd"}])
    assert "changed since" in tab.change("undo", change=made, status=409)


def test_a_run_that_is_cut_apart_is_unread_again(serve, connect, book_path):
    book = load(book_path)
    first, second = book.pages[0].glyphs()[:2]
    first.reading, second.reading = Reading("ba", 0.9, "decoder", 2), Reading("", 0.9, "decoder")
    save(book, book_path)
    connect(serve(book_path).url).change("split-line", page=0, first=0, last=0, at=1)
    assert outline(book_path).startswith("body: 1=a, 5=b cd")


def test_a_line_is_traced_out_of_a_picture(tab, book_path):
    before = load(book_path)
    tab.change("region", page=0, box=SECOND_LINE, role="figure")
    made = tab.change("add-line", page=0, box=SECOND_LINE)
    after = load(book_path)
    assert [list(map(len, line.words)) for line in after.pages[0].lines()] == [[2, 2]] * 3
    assert not after.pages[0].figures and (ink(after) != ink(before)).sum() < 0.05 * ink(before).sum()
    assert tab.state["progress"][0] == 4
    tab.change("undo", change=made)
    assert len(load(book_path).prototypes) == len(before.prototypes)


def test_the_scan_gives_a_picture_its_tone_and_a_lost_line_its_ink(book_path):
    whole = load(book_path)
    scanned = ink(whole)
    scan = Scan(scanned, np.where(scanned, 90, 255).astype(np.uint8))
    book = load(book_path)
    del book.pages[0].blocks[0].lines[1]
    line = regions.add_line(book, 0, SECOND_LINE, scan).edits
    assert [value for field, value in line.items() if field[-1] == "words"] == [(2, 2)]
    picture = regions.mark(book, 0, SECOND_LINE, "figure", scan).edits
    assert "image/jpeg" in picture.values()


def test_a_region_takes_its_part_of_a_frame_and_its_specks(serve, connect, book_path):
    book = load(book_path)
    page = book.pages[0]
    frame = np.zeros((page.height, page.width), bool)
    frame[:3] = frame[100:110, 240:250] = True
    page.items += [bilevel_figure(frame, 0, 0, "frame"), Block("noise", [replace(page.blocks[0].lines.pop(1))])]
    save(book, book_path)
    connect(serve(book_path).url).change("region", page=0, box=SECOND_LINE, role="as-printed")
    after = load(book_path)
    _, region, _, rest = with_whole_regions(after, after.pages[0])
    assert (ink(after) == ink(book)).all() and (region.role, rest.role) == ("as-printed", "frame")
    assert (~np.asarray(open_figure(rest))).sum() == 3 * page.width


@pytest.mark.parametrize(
    ("action", "values", "cause"),
    [
        ("region", {"role": "figure", "box": [0, 0, 9, 9]}, "nothing in that region"),
        ("region", {"role": "figure", "box": [900, 900, 999, 999]}, "not on the page"),
        ("region", {"role": "body", "box": SECOND_LINE}, "cannot have that role"),
        ("add-line", {"box": [0, 0, 9, 9]}, "no scan to trace"),
        ("add-line", {"box": [9, 9, 9, 9]}, "region is empty"),
        ("join-lines", {"first": 0, "last": 0}, "No line comes before"),
        ("split-line", {"first": 0, "last": 0, "at": 4}, "cannot be split there"),
        ("level", {"first": 0, "last": 0, "level": 2}, "Only headings and lists"),
    ],
)
def test_what_cannot_be_done_is_refused(tab, action, values, cause):
    assert cause in tab.change(action, page=0, **values, status=400)


def test_drawing_splitting_joining_and_ranking_in_the_browser(page, serve, book_path, monkeypatch):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
        expect(page.locator("#saved")).to_have_text("Saved")
        return outline(book_path)

    roles = workbench.get_args
    monkeypatch.setattr(workbench, "get_args", lambda kind: (*roles(kind), *["new-role"] * (kind is blocks.BlockRole)))
    page.goto(serve(book_path).url + "#blocks")
    expect(page.locator("#roles button").last).to_have_text("New role")
    assert press("Shift+S") == "body: 1=ab, 5=cd, 2=ef gh, 3=ij kl"
    assert press("ArrowDown", "Shift+J") == "body: 1=ab cd, 2=ef gh, 3=ij kl"
    box = page.locator("#plan .stop").nth(1).bounding_box()
    page.mouse.move(box["x"] - 5, box["y"])
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] + 5, box["y"] + box["height"])
    page.mouse.up()
    expect(page.locator("#roles-title")).to_have_text("This region is")
    assert press("p") == "body: 1=ab cd / figure / body: 3=ij kl"
    expect(page.locator("#plan image")).to_have_count(1)
    assert press("Home", "h", "2").startswith("heading")
    expect(page.locator("#order-list h3").first).to_contain_text("Heading, rank 2")
    assert load(book_path).pages[0].blocks[0].level == 2
    page.click("#page-as-printed")
    assert press() == "as-printed / as-printed: 1=ab cd, 3=ij kl"
