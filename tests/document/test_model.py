import pytest
from hypothesis import given
from hypothesis import strategies as st

from docenc.document.codes import bank_of, character, prototype_of
from docenc.document.model import Book, Glyph, Page, Prototype, Reading
from docenc.document.text import word_text
from docenc.geometry.outline import Outline


@given(st.integers(1, 5000), st.integers(1, 5000), st.sampled_from([0, 90, 180, -90, 270]))
def test_the_upright_frame_covers_a_page_turned_by_quarters(width, height, angle):
    page = Page(width, height, angle=angle)
    assert page.scan_box((0, 0, *page.upright_size)) == pytest.approx((0, 0, width, height))


def test_a_page_turned_clockwise_has_its_first_word_at_the_top_right():
    assert Page(200, 100, angle=90).scan_box((0, 0, 10, 5)) == (195, 0, 200, 10)


@given(st.integers(0, 500_000))
def test_a_code_point_and_its_bank_name_the_prototype(index):
    assert prototype_of(character(index), bank_of(index)) == index
    assert ord(character(index)) >= 0xF0000 and ord(character(index)) & 0xFFFF < 0xFFFE


@given(st.integers(-99, 99), st.integers(-99, 99))
def test_a_moved_outline_knows_its_bounds(dx, dy):
    moved = Outline("m2-3h8v4h-8zm1 1v1h1z", (2, -3, 10, 1)).moved(dx, dy)
    assert moved.bounds == Outline(moved.path).bounds == (2 + dx, dy - 3, 10 + dx, 1 + dy)


def test_numbers_in_a_right_to_left_book_read_from_the_left():
    from_the_right = "ב5.21,"
    book = Book([Prototype(Outline(""), 4, 0, Reading(letter)) for letter in from_the_right], direction="rtl")
    assert word_text(book, [Glyph(index, 0, 0) for index in range(6)]) == "ב12.5,"
