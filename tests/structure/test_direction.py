"""Which way the lines run: from the print, and settled later without encoding again."""

import pytest

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype
from docenc.geometry.outline import Outline
from docenc.structure import find_structure, running

SQUARE = Outline("m0 0l0 80 60 0 0-80z")


def columns(ragged: str = "", language: str | None = None) -> Book:
    """Two columns of twelve lines of squares. Every third line is short on the `ragged` side."""

    def line(left: int, row: int) -> Line:
        short = row % 3 == 2
        places = range(10 * (short and ragged == "left"), 20 - 10 * (short and ragged == "right"))
        return Line([[Glyph(0, left + 18 * place + 14 * (place // 5), 100 + 40 * row) for place in places]])

    blocks = [Block("body", [line(left, row) for row in range(12)]) for left in (50, 600)]
    book = Book([Prototype(SQUARE, 72, 0)], [Page(1100, 700, items=blocks)], language=language)
    find_structure(book)
    return book


def first_x(book: Book) -> int:
    return book.pages[0].glyphs()[0].x


@pytest.mark.parametrize(
    ("ragged", "language", "direction", "doubted"),
    [
        ("right", None, "ltr", False),
        ("left", None, "rtl", False),
        ("", None, "ltr", True),
        ("", "syr", "rtl", False),
    ],
)
def test_the_print_decides_and_then_the_language(ragged, language, direction, doubted):
    book = columns(ragged, language)
    assert (book.direction, book.direction_doubted) == (direction, doubted)


def test_a_text_turns_lines_and_columns_round():
    book, warnings = columns(), []
    with running(book, "rtl", warnings.append):
        pass
    assert (book.direction, book.direction_doubted, first_x(book)) == ("rtl", False, 984)
    assert warnings == ["its lines were turned round"]


def test_a_text_that_is_refused_leaves_the_book_as_it_was():
    book = columns()
    with pytest.raises(ValueError, match="no fit"), running(book, "rtl", print):
        raise ValueError("no fit")
    assert (book.direction, book.direction_doubted, first_x(book)) == ("ltr", True, 50)


def test_a_checked_line_holds_the_book():
    book = columns()
    book.pages[0].lines()[0].checked = "typed"
    with running(book, "rtl", print):
        assert (book.direction, first_x(book)) == ("ltr", 50)
