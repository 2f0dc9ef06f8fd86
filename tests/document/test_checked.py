import pytest
from hypothesis import given
from hypothesis import strategies as st

from docenc.document.checked import as_checked
from docenc.document.text import word_text
from tests.exports import press


def words(book, typed, line=0):
    book.pages[0].lines()[line].checked = typed
    copy = as_checked(book)
    before, after = (each.pages[0].lines()[line] for each in (book, copy))
    assert [(g.prototype, g.x) for g in before.glyphs()] == [(g.prototype, g.x) for g in after.glyphs()]
    return [word_text(copy, word) for word in after.words]


def short():
    shop = press.Press()
    shop.page()
    shop.block("body", "the rnill ran")
    return shop.book


@pytest.mark.parametrize(
    "typed", ["the mill ran", "“the rnill” ran.", "th e rnillran", "thé rnill ran", "the rnill ran"]
)
def test_words_follow_the_typed_text(typed):
    book = short()
    assert words(book, typed) == typed.split()
    assert all(glyph.reading is None for glyph in book.glyphs()), "the book itself is left alone"


@given(st.text("the rnilé", max_size=20))
def test_any_text_is_spelt_exactly(typed):
    assert " ".join(words(short(), typed)).split() == typed.split()


def test_right_to_left():
    assert words(press.hebrew(), "כם בשנת 1949 שלאור גדול", line=1) == ["כם", "בשנת", "1949", "שלאור", "גדול"]
