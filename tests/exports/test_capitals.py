"""Small capitals and roman numerals, as an edition spells them."""

import zipfile

import pytest

import docenc
from docenc.document.model import Face, Reading
from docenc.document.text import page_text
from docenc.exports.capitals import with_even_capitals
from tests.exports.press import Press


def printed(lines, role="body", marked=True, source="decoder"):
    """Each line as it is printed, with small letters for small capitals, and as it was read."""
    press = Press()
    press.page()
    press.book.faces = [Face(21)]
    block = press.block(role, *("¶" + shown for shown, _ in lines))
    for line, (shown, read) in zip(block.lines, lines):
        for glyph, letter, text in zip(line.glyphs(), shown.replace(" ", ""), read.replace(" ", ""), strict=True):
            glyph.prototype = press.prototype(letter.upper(), 0.72 if letter.islower() else 1.0)
            glyph.reading, glyph.styles = Reading(text, 0.95, source), ("small-caps",) * marked
    return press.book


def spelt(book):
    even = with_even_capitals(book)
    return page_text(even, even.pages[0]).splitlines()


@pytest.mark.parametrize(
    ("shown", "read", "marked", "wanted"),
    [
        ("Ahasuerus the Jew,", "AHAsUERUs THE JEw,", True, "Ahasuerus the Jew,"),
        ("the wandering jew", "THE wANDER1NG JEw", True, "THE WANDERING JEW"),
        ("Ahasuerus", "AHAsUERUs", False, "AHASUERUS"),
        ("MPs", "MPs", False, "MPs"),
        ("viii. 11 1x1", "v111. 11 1x1", False, "VIII. 11 1x1"),
    ],
)
def test_the_case_follows_the_heights(shown, read, marked, wanted):
    book = printed([(shown, read)], marked=marked)
    assert spelt(book) == [wanted]
    assert page_text(book, book.pages[0]) == read + "\n"


def test_what_was_typed_stays_and_so_does_an_older_document():
    assert spelt(printed([("Jew", "JEw")], source="person")) == ["JEw"]
    older = printed([("Jew", "JEw")])
    older.faces = []
    assert spelt(older) == ["JEw"]


def test_the_contents_count_in_roman_numerals_only_if_they_do():
    roman = [("vii.", "v11."), ("viii.", "v111."), ("ix.", "18."), ("x.", "x."), ("xi.", "81.")]
    assert spelt(printed(roman, "contents")) == ["VII.", "VIII.", "IX.", "X.", "XI."]
    arabic = [(f"{number}.",) * 2 for number in range(1, 13)]
    assert spelt(printed(arabic, "contents")) == [shown for shown, _ in arabic]


def test_word_and_tei_have_the_even_spelling(tmp_path):
    book = printed([("Ahasuerus", "AHAsUERUs")])
    docenc.reflow(book, tmp_path / "book.docx")
    docenc.export(book, tmp_path / "book.xml", "tei", plain=True)
    with zipfile.ZipFile(tmp_path / "book.docx") as package:
        assert b"Ahasuerus" in package.read("word/document.xml")
    assert "Ahasuerus" in (tmp_path / "book.xml").read_text()
