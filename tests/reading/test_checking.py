"""Checked lines: dealing a typed text out to glyphs, protecting it, and choosing what to check next."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from docenc.document.labels import parse_label
from docenc.document.model import Reading
from docenc.document.text import line_text, word_text
from docenc.reading.checking import check_line, checked_line, unchecked_line
from docenc.reading.doubts import Doubts, doubtful_letters
from docenc.reading.recording import ReadLine, record


@pytest.fixture(scope="module")
def read_as(printed):
    """A book and its first line, in which the glyphs read as the parts of `said`, between bars."""

    def make(text, said=None, **faults):
        book = printed(text, **faults)
        book.metrics.x_height = 66
        for glyph, part in zip(book.glyphs(), said.split("|") if said else ()):
            glyph.reading = Reading(part, 0.95, "decoder")
        return book, book.pages[0].lines()[0]

    return make


def glyph_texts(line):
    return " ".join("|".join(glyph.reading.text for glyph in word) for word in line.words)


@pytest.mark.parametrize(
    ("text", "said", "faults", "typed", "dealt"),
    [
        ("the cat", "t|h|c|c|a|t", {}, "the cat", "t|h|e c|a|t"),
        ("to day", "t|o|d|a|y", {}, "today", "t|o|d|a|y"),
        ("ofthe", "o|f|t|h|e", {}, "of the", "o|f t|h|e"),
        ("Saltz ist", "S|a|l|z|i|s|t", {"touching": ["tz"], "every": 1}, "Saltz ist", "S|a|l|tz i|s|t"),
        ("am so", "a|r|n|s|o", {"broken": "m", "every": 1}, "am so", "a|m| s|o"),
        ("so . be", "s|o|.|b|e", {}, "so be", "s|o |b|e"),
        ("Saltz ist am", None, {"touching": ["tz"], "broken": "m", "every": 1}, "Saltz ist am", "S|a|l|tz i|s|t a|m|"),
        ("so", "s|o", {}, "", "|"),
    ],
)
def test_each_glyph_gets_its_part_of_the_text(read_as, text, said, faults, typed, dealt):
    book, line = read_as(text, said, **faults)
    check_line(book, line, typed)
    assert glyph_texts(line) == dealt
    assert line_text(book, line) == typed


@given(st.text("ab ,-é\u0303א1", max_size=25))
def test_the_words_spell_any_text(read_as, typed):
    book, line = read_as("one two six", "o|n|e|t|w|o|s|i|x")
    check_line(book, line, typed)
    assert " ".join(word_text(book, word) for word in line.words) == line.checked
    assert len(line.glyphs()) == 9


def test_a_right_to_left_line_with_a_number(read_as):
    book, line = read_as("אב 21 גד", direction="rtl", font="DejaVuSans")
    check_line(book, line, "אב 12 גד")
    assert glyph_texts(line) == "א|ב 2|1 ג|ד"


@pytest.mark.parametrize(
    ("text", "typed", "ends"),
    [("wa-", "wa⸗", (True, False)), ("wa-", "wa.", (False, False)), ("wa", "wa-", (False, True))],
)
def test_the_hyphen_follows_the_text_and_no_letter_is_taken_for_it(read_as, text, typed, ends):
    book, line = read_as(text, "|".join(text))
    line.hyphenated = True
    check_line(book, line, typed)
    assert (line.hyphenated, line.divided) == ends


def test_a_reader_changes_nothing_in_a_checked_line_until_it_is_unchecked(read_as):
    book, line = read_as("to day-", "t|o|d|a|y|-")
    assert checked_line(book, line, "today.").checked == "today." and line.checked is None
    check_line(book, line, "today.")
    proposed = [Reading(char, 0.99, "decoder") for char in "xxxxx-"], [True] * 5 + [False]
    record(book, [ReadLine(line, *proposed)])
    assert (glyph_texts(line), line.hyphenated) == ("t|o|d|a|y|.", False)
    line = book.pages[0].blocks[0].lines[0] = unchecked_line(line)
    record(book, [ReadLine(line, *proposed)])
    assert (line_text(book, line), line.hyphenated) == ("x x x x x-", True)


def test_a_run_is_written_once_and_is_never_divided(read_as):
    book, line = read_as("abc a")
    said = [Reading("कि", 0.9, "decoder", span=2), None, Reading("c", 0.9, "decoder"), Reading("a", 0.9, "decoder")]
    record(book, [ReadLine(line, said, [True, True, False, True])])
    assert line_text(book, line) == "किc a"
    assert book.prototypes[0].reading.text == "a" and book.prototypes[1].reading is None


def test_a_confirmed_label_keeps_its_exceptions(read_as):
    book, line = read_as("lll")
    book.prototypes[0].reading, line.words[0][1].reading = Reading("l"), Reading("I", 0.9, "decoder")
    record(book, [ReadLine(line, [Reading("1", 0.9, "decoder")] * 3, [False] * 3)])
    assert line_text(book, line) == "lIl"


def test_a_text_that_cannot_be_the_lines_is_refused(read_as):
    book, line = read_as("so")
    for typed, cause in (("x" * 99, "only 2 glyphs"), ("a\nb", "U\\+000A")):
        with pytest.raises(ValueError, match=cause):
            check_line(book, line, typed)
    assert line.checked is None


def test_doubtful_lines_come_first_and_checked_ones_last(read_as):
    book, first = read_as("an ox\nan ox\nan ox\n", "|".join("anox" * 3))
    _, second, third = book.pages[0].lines()
    third.words[1][0].reading = Reading("c", 0.3, "decoder")
    assert doubtful_letters(book, third) == [(3, 4, 0.3)]
    before = Doubts(book).errors_left
    check_line(book, first, "an ox")
    assert [id(line) for line in Doubts(book).order()] == [id(third), id(second), id(first)]
    assert 0 < Doubts(book).errors_left < before


def test_in_an_unread_book_the_first_lines_cover_the_alphabet(read_as):
    book, _ = read_as("abc abc\nabc abc\nabc abc\nxyz xyz\nxyz xyz\n")
    first, second = Doubts(book).order()[:2]
    assert {glyph.prototype for glyph in first.glyphs() + second.glyphs()} == set(range(6))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("e\u0301", "é"),
        ("U+017Fa", "ſa"),
        ("U+017f1", "ſ1"),
        ("U+A751e", "ꝑe"),
        ("U+1E9Ea", "ẞa"),
        ("U+10330", "𐌰"),
        ("U+1d504", "𝔄"),
        ("U+017F t", "ſt"),
    ],
)
def test_a_label_has_one_spelling(typed, meant):
    assert parse_label(typed) == meant
