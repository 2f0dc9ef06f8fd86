"""The worn sample, read as its typesetter's labels say."""

import copy
from collections import Counter, defaultdict

import numpy as np
import pytest
import uharfbuzz
from PIL import Image

import docenc
from docenc.document.model import Block, Glyph, Line, Page, Prototype, Reading
from docenc.document.storage import dumps
from docenc.geometry.outline import Outline
from docenc.restoring.fragments import whole_letters
from samples.typeset import Style, typeset


@pytest.fixture(scope="module")
def worn(tmp_path_factory):
    """An unread book, and the letter of each of its glyphs that is one whole letter."""
    folder, pages = tmp_path_factory.mktemp("worn"), typeset(Style(wear=1.6, pages=3, skew=0.0))
    for number, page in enumerate(pages):
        page.image.save(folder / f"{number}.png")
    book = docenc.encode(folder)
    return book, [letters_of(book, page, truth.labels) for page, truth in zip(book.pages, pages)], pages


def letters_of(book, page, labels):
    boxes = np.array([(label.x, label.y, label.x + label.w, label.y + label.h) for label in labels])
    misses = [abs(boxes - page.scan_box(book.box([glyph]))).max(1) for glyph in page.glyphs()]
    return [labels[miss.argmin()].text if miss.min() <= 4 else None for miss in misses]


@pytest.fixture
def read(worn):
    book = copy.deepcopy(worn[0])
    for page, letters in zip(book.pages, worn[1]):
        for glyph, letter in zip(page.glyphs(), letters):
            glyph.reading = Reading(letter, 0.99, "decoder") if letter else None
    return book


def outlines_of_letters(book, pages):
    found = defaultdict(Counter)
    for page, truth in zip(book.pages, pages):
        for glyph, letter in zip(page.glyphs(), letters_of(book, page, truth.labels)):
            found[letter][glyph.prototype] += 1
    found.pop(None, None)
    return found


def sharing(found):
    """The pairs of letters that have an outline in common."""
    return {(a, b) for a in found for b in found if a < b and found[a].keys() & found[b].keys()}


def shape_of(book, glyph):
    return book.prototypes[glyph.prototype].outline.anchored()


@pytest.mark.parametrize("deciphered", [True, False])
def test_a_letter_gets_one_outline_and_no_outline_two_letters(worn, read, deciphered):
    book = read if deciphered else worn[0]
    before, restored = dumps(book), docenc.restore(book)
    found = outlines_of_letters(restored, worn[2])
    assert dumps(book) == before and restored.restored
    assert len(restored.prototypes) < 0.7 * len(book.prototypes)
    for letter in "aenost":
        assert max(found[letter].values()) > (0.95 if deciphered else 0.85) * found[letter].total()
    assert sharing(found) <= sharing(outlines_of_letters(book, worn[2]))


def test_the_document_says_which_letters_are_clean(read, tmp_path):
    docenc.save(docenc.restore(read), tmp_path / "restored.xml")
    book = docenc.load(tmp_path / "restored.xml")
    clean = sum(count for count, prototype in zip(book.counts(), book.prototypes) if prototype.master)
    assert clean > 0.7 * sum(book.counts()) and not any(prototype.master for prototype in read.prototypes)


def test_the_text_stays(read):
    def sure(book):
        return [[r.text for g in page.glyphs() if (r := book.reading(g)) and r.confidence > 0.9] for page in book.pages]

    assert list(map("".join, sure(docenc.restore(read)))) == list(map("".join, sure(read)))


def test_a_printers_error_stays_as_printed(read):
    """An n stands where the word needs a u, and is read as u."""
    index, glyph = next((i, g) for i, g in enumerate(read.pages[0].glyphs()) if g.reading and g.reading.text == "n")
    glyph.reading = Reading("u", 0.99, "decoder")
    restored = docenc.restore(read)
    assert shape_of(restored, restored.pages[0].glyphs()[index]) == shape_of(read, glyph)


def test_a_rare_accent_that_the_reading_missed_is_kept(read):
    index, glyph = next((i, g) for i, g in enumerate(read.pages[0].glyphs()) if g.reading and g.reading.text == "e")
    plain, high = read.prototypes[glyph.prototype], read.metrics.x_height
    accent = f"m{high // 3} {high * 6 // 5}l{high // 3} {high // 3}h-{high // 5}z"
    read.prototypes.append(
        Prototype(
            Outline(accent + plain.outline.moved(-(high // 3), -(high * 6 // 5)).path), plain.advance, plain.group
        )
    )
    glyph.prototype = len(read.prototypes) - 1
    restored = docenc.restore(read)
    assert shape_of(restored, restored.pages[0].glyphs()[index]) == shape_of(read, glyph)


def test_a_piece_goes_to_the_letter_that_lacks_it():
    """The m is whole. The first half of the n after it says nothing, and its second half has the reading."""
    shapes = {"m": 120, "n": 80, "": 36}
    book = docenc.Book(
        [Prototype(Outline(f"m0 0h{w}v80h-{w}z"), w, n, Reading(t)) for n, (t, w) in enumerate(shapes.items())]
    )
    word = [Glyph(0, 0, 0), Glyph(2, 33, 0), Glyph(2, 44, 0, reading=Reading("n"))]
    book.pages = [Page(99, 99, items=[Block("body", [Line([word, [Glyph(0, 60, 0), Glyph(1, 93, 0)]])])])]
    bounds = np.array([prototype.outline.bounds for prototype in book.prototypes])
    assert whole_letters(book, bounds)[0] == [([word[0]], "m"), ([word[2], word[1]], "n")]


def test_specks_go_and_larger_noise_stays(read):
    read.prototypes += [
        Prototype(Outline(f"m0 0h{n}v{n}h-{n}z"), n, len(read.prototypes) + i) for i, n in enumerate((9, 99))
    ]
    for page in read.pages:
        page.items = [item for item in page.items if item.role != "noise"]
    read.pages[0].items.append(Block("noise", [Line([[Glyph(len(read.prototypes) - n, 40 * n, 40)]]) for n in (1, 2)]))
    restored = docenc.restore(read)
    assert [shape_of(restored, line.glyphs()[0]).path for line in restored.pages[0].blocks[-1].lines] == [
        "m0 0h99v99h-99z"
    ]


def test_the_command_writes_a_second_document_a_sheet_and_a_font_to_set_text_in(run, read, tmp_path):
    docenc.save(read, source := tmp_path / "book.xml")
    assert "is the book itself" in run("restore", source, "-o", source, status=2).stderr
    assert "outlines are left" in run("restore", source, "-o", tmp_path / "r.xml", "--sheet", tmp_path / "s.png").stdout
    assert source.read_bytes() == dumps(read)
    assert np.asarray(Image.open(tmp_path / "s.png")).min() == 0
    assert "r.xml: is restored already" in run("restore", tmp_path / "r.xml", "-o", tmp_path / "x.xml", status=2).stderr

    run("export", tmp_path / "r.xml", "-o", tmp_path / "r.otf")
    text = uharfbuzz.Buffer()
    text.add_str("a new story, told \U000f0000")
    text.guess_segment_properties()
    uharfbuzz.shape(uharfbuzz.Font(uharfbuzz.Face((tmp_path / "r.otf").read_bytes())), text)
    assert all(info.codepoint for info in text.glyph_infos)


def test_a_book_without_text():
    assert docenc.restore(docenc.Book()).prototypes == []


def test_a_letter_that_sits_high_is_replaced_where_it_stands(read):
    index, glyph = next((i, g) for i, g in enumerate(read.pages[0].glyphs()) if g.reading and g.reading.text == "n")
    plain, unit = read.prototypes[glyph.prototype], read.metrics.units_per_pixel
    usual, pixels = docenc.restore(read), round(0.22 * read.metrics.x_height / unit)
    read.prototypes.append(Prototype(plain.outline.moved(0, pixels * unit), plain.advance, plain.group))
    glyph.prototype = len(read.prototypes) - 1
    restored = docenc.restore(read)
    new = restored.pages[0].glyphs()[index]
    assert restored.counts()[new.prototype] > 50
    assert new.y == pytest.approx(usual.pages[0].glyphs()[index].y - pixels, abs=1)


def test_a_worn_comma_that_was_read_as_a_stop_keeps_its_tail(read):
    glyphs, high = read.pages[0].glyphs(), read.metrics.x_height
    stop = read.prototypes[glyphs[0].prototype]
    for tail in (0, high // 11):
        side = high // 4
        read.prototypes.append(
            Prototype(Outline(f"m0 {-tail}h{side}v{side + tail}h-{side}z"), stop.advance, len(read.prototypes))
        )
    for place, glyph in enumerate(glyphs[:40:2]):
        glyph.prototype, glyph.reading = len(read.prototypes) - 1 - (place > 1), Reading(".", 0.99, "decoder")
    restored = docenc.restore(read)
    _, bottom, _, top = shape_of(restored, restored.pages[0].glyphs()[0]).bounds
    assert top - bottom == side + tail
