"""The workbench's slow helpers: the decoder, and the comparison with the scans."""

import io
import shutil
import threading
import time
from collections import Counter

import numpy as np
import pytest
from PIL import Image

import docenc.reading.decoding
from docenc.document.mesh import Mesh
from docenc.document.model import Block, Reading
from docenc.document.storage import dumps, load, save
from docenc.document.text import page_text
from docenc.reading.decoding import DecodeSummary
from docenc.rendering.drawing import render_page
from docenc.review.background import DecoderOptions
from docenc.review.blocks import entries

expect = pytest.importorskip("playwright.sync_api").expect
PATIENCE = 600_000
"""Milliseconds. The first run compiles its inner loops."""


def wait_for_decoder(tab):
    while (status := tab.refresh()["decoder"])["running"]:
        time.sleep(0.02)
    return status["notes"]


def test_the_decoder_reads_the_sample_around_what_was_typed(page, serve, sample_book, decoded_book, tmp_path):
    path = tmp_path / "book.xml"
    sample_book.pages = sample_book.pages[:3]
    ((commonest, _),) = Counter(sample_book.prototypes[g.prototype].group for g in sample_book.glyphs()).most_common(1)
    letter = decoded_book.prototypes[commonest].reading.text
    save(sample_book, path)
    page.goto(serve(path, (), DecoderOptions("en")).url)
    page.locator("#label:focus").press_sequentially(f"{letter}\n")
    page.keyboard.press("Control+d")
    expect(page.locator("#share-proposed")).to_contain_text("proposed", timeout=PATIENCE)
    book = load(path)
    assert Counter(page_text(book, book.pages[0]).split()).most_common(1)[0][0] == "the"
    assert {p.reading.text for p in book.prototypes if p.reading and p.reading.source == "person"} == {letter}
    page.click("#show-history")
    page.locator("#changes li", has_text="Ran the decoder").get_by_role("button").click()
    expect(page.locator("#share-proposed")).to_have_text("", timeout=PATIENCE)
    assert {book.reading(glyph) for book in [load(path)] for glyph in book.glyphs()} == {None, Reading(letter)}


def test_corrections_outlast_decode_and_label(run, serve, connect, sample_book, sample_folder, tmp_path):
    def decided(book):
        blocks = [
            (block.role, [(line.glyphs()[0].y, line.starts_paragraph) for line in block.lines])
            for block in book.pages[2].blocks
        ]
        return blocks, book.pages[2].corrected, len({book.prototypes[index].group for index in (0, 1)})

    path = tmp_path / "book.xml"
    sample_book.pages = sample_book.pages[:3]
    save(sample_book, path)
    server = serve(path)
    tab = connect(server.url)
    # Nothing that docenc would decide by itself: furniture as text, text as furniture, and the order upset.
    last = sum(len(item.lines) if isinstance(item, Block) else 1 for item in sample_book.pages[2].items) - 1
    tab.change("role", page=2, first=0, last=last, role="body")
    tab.change("role", page=2, first=5, last=5, role="page-number")
    tab.change("paragraph", page=2, first=8, last=8)
    tab.change("earlier", page=2, first=10, last=12)
    tab.change("join", prototypes=[0, 1])
    server.stop()
    wanted = decided(load(path))
    assert wanted[0] != decided(sample_book)[0] and wanted[1:] == (True, 1)
    run("decode", path, "--lang", "en")
    assert decided(load(path)) == wanted
    run("label", path, f"--transcript=1={sample_folder.parent / 'text' / '0001.txt'}", "--jobs", 1)
    assert decided(load(path)) == wanted


def test_a_page_of_a_spread_is_found_on_its_half_of_the_scan(serve, connect, sample_book, sample_folder, tmp_path):
    book, path, scan = sample_book, tmp_path / "book.xml", tmp_path / "spread.png"
    (page,) = book.pages = book.pages[:1]
    width, height = page.width, page.height
    spread = Image.new("1", (2 * width, height), 1)
    spread.paste(Image.open(sorted(sample_folder.iterdir())[0]), (width, 0))
    spread.save(scan)
    page.mesh = Mesh(2 * width, height, 2, ((width, 0), (2 * width, 0), (width, height), (2 * width, height)))
    save(book, path)
    tab = connect(serve(path, [scan]).url)
    shown = np.asarray(Image.open(io.BytesIO(tab.send("picture?page=0")[1])).convert("L")) < 128
    drawn = np.asarray(render_page(book, page).convert("L")) < 128
    assert shown.shape == drawn.shape and (shown & drawn).sum() > 0.8 * (shown | drawn).sum()

    while not tab.refresh()["comparison"]["done"]:
        time.sleep(0.02)

    def worst():
        line = tab.ask("differences", start=0)["differences"][0]["line"]
        (place,), glyphs = line["marked"], sum(line["words"], [])
        return place, glyphs[place - line["first"]], tab.send(f"picture?page=0&glyph={place}")[1]

    place, *before = worst()
    line = max(n for n, line in enumerate(tab.ask("page", page=0)["lines"]) if line["first"] <= place)
    entry = [n for n, e in enumerate(entries(page)) if isinstance(page.items[e.item], Block)][line]
    tab.change("earlier" if place > 500 else "later", page=0, first=entry, last=entry)
    moved, *after = worst()
    assert moved != place and after == before


def test_a_label_typed_while_the_decoder_runs_is_kept(tab, book_path, monkeypatch):
    go_on = threading.Event()

    def decode(book, *arguments, **options):
        go_on.wait(60)
        for prototype in book.prototypes:
            prototype.reading = Reading("x", 0.5, "decoder")
        next(book.glyphs()).reading = Reading("X", 0.5, "decoder")
        return DecodeSummary("en", 29, 29, 0, 0.0, False, ("too short",))

    monkeypatch.setattr(docenc.reading.decoding, "decode", decode)
    tab.change("decode")
    assert "running already" in tab.change("decode", status=400)
    tab.change("label", prototypes=[0, 1], label="t")
    go_on.set()
    assert wait_for_decoder(tab)[-1] == "too short"
    book = load(book_path)
    assert page_text(book, book.pages[0]).startswith("txx xxt")

    run = tab.state["revision"]
    tab.change("label", prototypes=[2, 3], label="h")
    tab.change("undo", change=run)
    assert [p.reading and p.reading.text for p in load(book_path).prototypes[::2]] == ["t", "h", *[None] * 4]


def test_the_decoders_refusal_reaches_the_page(serve, connect, book_path):
    tab = connect(serve(book_path, (), DecoderOptions("qqq")).url)
    tab.change("decode")
    assert "qqq" in wait_for_decoder(tab)[0]


def test_a_swapped_glyph_comes_first_and_is_mended_from_the_scan(page, serve, sample_book, sample_folder, tmp_path):
    book, path, scans = sample_book, tmp_path / "book.xml", tmp_path / "scans"
    scans.mkdir()
    shutil.copy(sorted(sample_folder.iterdir())[0], scans)
    first, glyphs = book.pages[0], book.pages[0].glyphs(noise=True)
    place = next(n for n, glyph in enumerate(glyphs) if n > 100 and glyph.prototype == 0)
    left, top, right, bottom = map(round, first.scan_box(book.box([glyphs[place]])))

    def look(book):
        return np.asarray(render_page(book, book.pages[0]).convert("L"))[top:bottom, left:right] < 128

    printed = look(book)

    def swap_for(prototype):
        glyphs[place].prototype = prototype
        return (look(book) != printed).mean()

    assert swap_for(max(range(1, 5), key=swap_for)) > 0.25
    book.prototypes[glyphs[place].prototype].reading = Reading("e")
    save(book, path)
    swapped = dumps(load(path))

    page.goto(serve(path, [scans]).url + "#compare")
    worst = page.locator(".difference").first
    expect(worst).to_have_attribute("data-place", f"0:{place}", timeout=PATIENCE)
    expect(page.locator("#compared")).to_contain_text("only 1 of the 6 pages")
    expect(worst.locator("img")).to_have_js_property("naturalWidth", 676, timeout=PATIENCE)
    worst.get_by_text("Give it its own outline").click()
    expect(worst).to_contain_text("Has its own outline, and reads e", timeout=PATIENCE)
    mended = load(path)
    assert mended.pages[0].glyphs(noise=True)[place].prototype == len(book.prototypes)
    assert mended.prototypes[-1].reading == Reading("e")
    assert (look(mended) != printed).mean() < 0.15

    with page.expect_response("**/picture?page=0&edition=*") as scan:
        worst.get_by_text("p. 1").click()
    assert scan.value.ok
    expect(page.locator(".sheet.scan .word.picked")).to_have_count(1)
    for button, state in [("#undo", swapped), ("#redo", dumps(mended))]:
        page.click(button)
        expect(page.locator("#saved")).to_have_text("Saved", timeout=PATIENCE)
        assert dumps(load(path)) == state


def test_scans_of_another_book_are_refused_at_the_start(run, book_path, sample_folder):
    assert "none of these scans" in run("review", book_path, sample_folder, status=3).output
    assert list(book_path.parent.iterdir()) == [book_path]
