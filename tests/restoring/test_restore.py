"""The worn sample, read as its typesetter's labels say."""

import copy
from collections import Counter, defaultdict

import numpy as np
import pytest
import uharfbuzz
from PIL import Image

import docenc
from docenc.alphabet.outlining import trace_own
from docenc.document.model import Block, Face, Glyph, Grouping, Line, Page, Prototype, Reading
from docenc.document.pictures import bilevel_figure, open_figure
from docenc.document.storage import dumps
from docenc.document.text import word_text
from docenc.font.tracing import Picture
from docenc.geometry.outline import Outline, overlaid
from docenc.geometry.raster import fill, flatten
from docenc.restoring.fragments import whole_letters
from docenc.restoring.restoration import restoration
from docenc.runtime.progress import silent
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


def read_as(book, text):
    return [(i, g) for i, g in enumerate(book.pages[0].glyphs()) if g.reading and g.reading.text == text]


def with_outline(book, glyph, outline):
    book.prototypes.append(Prototype(outline, book.prototypes[glyph.prototype].advance, len(book.prototypes)))
    glyph.prototype = len(book.prototypes) - 1


def test_a_blot_is_not_set_anew_as_the_letters_that_it_was_read_as(read):
    (index, glyph), *_ = read_as(read, "n")
    wide, high = 2 * read.prototypes[glyph.prototype].outline.bounds[2], read.metrics.x_height
    with_outline(read, glyph, Outline(f"m0 0h{wide}v{high}h-{wide}z"))
    glyph.reading = Reading("nu", 0.99, "decoder")
    restored = docenc.restore(read)
    assert shape_of(restored, restored.pages[0].glyphs()[index]) == shape_of(read, glyph)


def test_a_rare_shape_that_could_not_be_read_is_not_replaced_by_its_groups_letter(read):
    (index, glyph), *_ = read_as(read, "n")
    plain = read.prototypes[glyph.prototype]
    with_outline(read, glyph, plain.outline)
    read.prototypes[-1].group, glyph.reading = plain.group, Reading("u", 0.3, "decoder")
    restored = docenc.restore(read)
    assert not restored.prototypes[restored.pages[0].glyphs()[index].prototype].master


@pytest.mark.parametrize("italic", [False, True])
def test_a_word_in_italic_gets_no_roman_letter(read, italic):
    """Its o leans only a little, and would pass for a worn one."""
    read.faces = read.faces or [Face(20.0)]
    word = next(w for line in read.pages[0].lines() for w in line.words if len(w) > 2 and word_text(read, w)[1] == "o")
    index = next(n for n, glyph in enumerate(read.pages[0].glyphs()) if glyph is word[1])
    edges = flatten(read.prototypes[word[1].prototype].outline)
    ink, left, top = fill(edges, 0.25, 0.0, 0.05, -0.25, 0.0, 0.0)
    with_outline(read, word[1], trace_own(Picture((ink > 127) * np.uint8(255), origin=complex(-left, -top)), 20.0))
    for glyph in word:
        glyph.styles = ("italic",) * italic
    restored = docenc.restore(read)
    new = restored.pages[0].glyphs()[index]
    assert restored.prototypes[new.prototype].master != italic and new.styles == word[1].styles


def test_what_a_person_settled_and_the_links_to_notes_are_kept(read):
    line, note = read.pages[0].lines()[3:5]
    line.id, line.checked, line.styled = 77, "as typed", True
    for glyph in line.glyphs():
        glyph.styles = ("spaced",)
    first = line.words[0][0]
    read.prototypes.append(Prototype(Outline("m0 0h6v6h-6z"), 6, len(read.prototypes), Reading(""), scrap=True))
    line.words[0].insert(1, Glyph(len(read.prototypes) - 1, first.x - 4, first.y))
    note.anchor = 77, len(line.words[0])
    new, note = docenc.restore(read).pages[0].lines()[3:5]
    assert (new.id, new.checked, new.styled) == (77, "as typed", True)
    assert {glyph.styles for glyph in new.glyphs()} == {("spaced",)}
    assert note.anchor == (77, len(new.words[0])) and len(new.words[0]) == len(line.words[0]) - 1


def test_the_specks_of_a_noise_figure_go_and_are_counted(read):
    before = restoration(read, None, silent).specks
    ink = np.zeros((90, 200), bool)
    ink[5:8, 5:8] = ink[50:53, 60:63] = ink[20:70, 150:156] = True
    read.pages[0].items.append(bilevel_figure(ink, 0, 0, "noise"))
    done = restoration(read, None, silent)
    assert done.specks == before + 2
    assert (~np.asarray(open_figure(done.book.pages[0].figures[-1]))).sum() == 50 * 6


def test_staves_of_music_are_not_made_one():
    """They are one group, and alike to the descriptor."""

    def stave(notes):
        lines = overlaid([Outline(f"m0 {40 * row}h3000v8h-3000z") for row in range(5)])
        return overlaid([lines, *(Outline(f"m{200 + 300 * n} {40 * row}h50v40h-50z") for n, row in enumerate(notes))])

    tunes = np.random.default_rng(1).integers(0, 4, (7, 9)).tolist()
    book = docenc.Book([Prototype(stave(tune), 3000, 0) for tune in tunes], grouping=Grouping())
    book.pages = [Page(900, 900, items=[Block("body", [Line([[Glyph(n, 50, 100 + 100 * n)]]) for n in range(7)])])]
    assert [shape.outline.anchored() for shape in docenc.restore(book).prototypes] == [
        shape.outline.anchored() for shape in book.prototypes
    ]


@pytest.mark.parametrize(("text", "replaced"), [("n", True), ("\N{ARABIC LETTER BEH}", False)])
def test_letters_that_are_joined_in_their_script_keep_their_joins(text, replaced):
    book = docenc.Book([Prototype(Outline("m0 0h80v12h-60v68h-20z"), 80, 0, Reading(text))], grouping=Grouping())
    words = [[Glyph(0, 100 * word + 20 * place, 50) for place in range(3)] for word in range(3)]
    book.pages = [Page(400, 99, items=[Block("body", [Line(words)])])]
    assert docenc.restore(book).prototypes[0].master == replaced
