import json
import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest
from PIL import Image

import docenc
from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype, Reading
from docenc.document.text import page_text
from docenc.geometry.outline import Outline
from docenc.runtime.compiled import on_compiling
from docenc.scans import Scan
from docenc.verification.comparing import UNLIKE, page_differences


def test_info_counts_what_was_printed(run, sample_document, sample_pages):
    facts = json.loads(run("info", sample_document, "--json").output)
    assert (facts["pages"], facts["figures"]) == (len(sample_pages), 1)
    assert facts["lines"] == pytest.approx(sum(len(page.lines) for page in sample_pages), abs=len(sample_pages))
    assert facts["words"] == pytest.approx(sum(len(page.text.split()) for page in sample_pages), rel=0.01)
    assert facts["prototypes"] < facts["glyphs"] / 15
    assert "valid" in run("validate", sample_document).output


def test_no_prototype_stands_for_two_letters(sample_book, sample_pages):
    letters, found = {}, 0
    for page, truth in zip(sample_book.pages, sample_pages):
        boxes = np.array([(label.x, label.y, label.x + label.w, label.y + label.h) for label in truth.labels])
        for glyph in page.glyphs():
            errors = np.abs(boxes - page.scan_box(sample_book.box([glyph]))).max(axis=1)
            if errors.min() <= 3:  # the labels box the type, whose thinnest tips do not print
                letters.setdefault(glyph.prototype, set()).add(truth.labels[errors.argmin()].text)
                found += 1
    assert found > 0.9 * sum(len(page.labels) for page in sample_pages)
    assert [texts for texts in letters.values() if len(texts) > 1] == []


def test_render_puts_each_pixel_where_the_scan_has_it(run, sample_document, sample_pages, tmp_path):
    run("render", sample_document, "-o", tmp_path)
    drawn, scanned = np.asarray(Image.open(tmp_path / "0001.png")) < 128, sample_pages[0].ink
    assert (drawn & scanned).sum() > 0.7 * (drawn | scanned).sum()
    run("render", sample_document, "-o", tmp_path, "--dpi", 150)
    assert Image.open(tmp_path / "0006.png").size == (750, 1125)
    assert "impossible" in run("render", sample_document, "-o", tmp_path, "--dpi", "nan", status=2).output


def test_the_bytes_do_not_depend_on_the_workers(sample_folder, sample_document, tmp_path):
    command = [sys.executable, "-m", "docenc", "encode", sample_folder, "-o", tmp_path / "book.xml", "--jobs", "3"]
    subprocess.run(command, check=True, capture_output=True)
    assert (tmp_path / "book.xml").read_bytes() == sample_document.read_bytes()


def test_verify_passes_the_sample_and_finds_one_swapped_letter(
    run, sample_book, sample_document, sample_folder, tmp_path
):
    run("verify", sample_document, sample_folder)
    glyph = next(glyph for glyph in sample_book.pages[2].glyphs() if glyph.prototype == 0)
    glyph.prototype = 1
    docenc.save(sample_book, tmp_path / "book.xml")
    scan = sorted(sample_folder.iterdir())[2]
    output = run("verify", tmp_path / "book.xml", scan, "--worst", 2, "-o", tmp_path / "worst.png", status=1).stdout
    left, top, _, _ = sample_book.pages[2].scan_box(sample_book.box([glyph]))
    rows = [tuple(map(float, row.split()[:3])) for row in output.splitlines()[-2:]]
    assert pytest.approx((3, left, top), abs=25) in rows
    assert Image.open(tmp_path / "worst.png").convert("L").getextrema() == (0, 255)


def test_a_scan_is_never_overwritten(run, sample_pages, tmp_path):
    scan, book = tmp_path / "0001.png", tmp_path / "book.xml"
    sample_pages[0].image.save(scan)
    before = scan.read_bytes()
    run("encode", scan, "-o", book)
    run("render", book, "-o", tmp_path, status=5)
    run("verify", book, scan, "-o", scan, status=5)
    run("encode", scan, "-o", scan, status=2)
    assert scan.read_bytes() == before


def test_options_are_recorded_and_stages_are_kept(run, sample_folder, tmp_path):
    options = "--pages", "1", "--title", "A <b> & c", "--lang", "en", "--threshold", 0.05, "--stages", tmp_path
    assert "as given" in run("encode", sample_folder, "-o", tmp_path / "book.xml.gz", *options).output
    book = docenc.load(tmp_path / "book.xml.gz")
    assert (book.title, book.language, book.threshold.value) == ("A <b> & c", "en", 0.05)
    assert len((tmp_path / "glyphs.tsv").read_text().splitlines()) == 1 + sum(book.counts(noise=True))
    assert all(Image.open(tmp_path / name / "0001.png").width > 1000 for name in ("binarised", "layout", "glyphs"))
    run("encode", sample_folder, "-o", tmp_path / "book.xml", "--lang", "English (UK)", status=2)


def test_another_volume_takes_the_labels(run, decoded_book, sample_folder, sample_pages, tmp_path):
    from rapidfuzz.distance import Levenshtein

    decoded_book.prototypes[0].reading = Reading(decoded_book.prototypes[0].reading.text)
    docenc.save(decoded_book, tmp_path / "first.xml")
    scan = shutil.copy(sorted(sample_folder.iterdir())[3], tmp_path)
    run("encode", scan, "-o", tmp_path / "second.xml", "--alphabet", tmp_path / "first.xml")
    book = docenc.load(tmp_path / "second.xml")
    assert Levenshtein.normalized_similarity(page_text(book, book.pages[0]), sample_pages[3].text) > 0.95
    given = [
        book.reading(glyph).text
        for glyph in book.glyphs()
        if book.reading(glyph) and book.reading(glyph).source == "person"
    ]
    assert set(given) == {decoded_book.prototypes[0].reading.text} and len(given) > 50


def test_help_imports_nothing_heavy():
    code = "import sys, docenc.cli as c; c.cli(['--help'], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout.split()
    assert "click" in loaded and not {"numpy", "numba", "PIL", "lxml", "cv2"} & set(loaded)


def test_every_public_name_resolves():
    assert [name for name in docenc.__all__ if not callable(getattr(docenc, name))] == []


def test_verify_counts_a_scrap_of_a_stroke_that_is_drawn_a_pixel_off():
    bar = Outline("m0 0h16v80h-16zm16 40h40v8h-40zm40-40h16v80h-16z")
    book = Book([Prototype(bar, 80, 0)], [Page(100, 100, items=[Block("body", [Line([[Glyph(0, 40, 60)]])])])])
    book.metrics.x_height = 88
    ink = np.zeros((100, 100), bool)
    ink[40:60, 40:44] = ink[40:60, 54:58] = ink[50, 47:51] = True
    (difference,) = page_differences(book, 0, Scan(ink))
    assert (difference.ink.ink > 0).sum() == ink.sum() and difference.score < UNLIKE


def test_an_export_says_what_it_wrote_and_warns_of_text_that_nobody_has_read(run, sample_document, tmp_path):
    result = run("export", sample_document, "-o", text := tmp_path / "book.txt")
    assert result.stdout == f"{text}: {text.stat().st_size:,} bytes\n"
    assert "has no readings" in result.stderr


def test_compiling_is_told_once():
    told, first, second = [], numba.njit(lambda: 1), numba.njit(lambda: 2)
    first()
    with on_compiling(lambda: told.append(True)):
        assert first() == 1 and not told
        assert second() == 2 and numba.njit(lambda: 3)() == 3
    assert told == [True]
