"""A word list takes no letter from a ligature."""

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype, Reading
from docenc.document.text import page_text
from docenc.geometry.outline import Outline
from docenc.reading.ligatures import keep_ligatures_whole


def test_a_halved_ligature_gets_its_letter_back_unless_a_neighbour_or_a_person_has_it():
    square = Outline("m0 0h8v8h-8z")
    shapes = [Prototype(square, 12, n, Reading(text, 0.99, "decoder")) for n, text in enumerate(["e", "ll", "l"])]
    halved, typed = Reading("l", 0.99, "decoder"), Reading("l")
    words = [[Glyph(0, 0, 0), Glyph(1, 0, 0, reading=own)] for own in [None] * 6 + [halved, typed]]
    words.append([Glyph(1, 0, 0, reading=halved), Glyph(2, 0, 0)])
    book = Book(shapes, [Page(9, 9, items=[Block("body", [Line(words)])])])
    keep_ligatures_whole(book)
    assert page_text(book, book.pages[0]).split() == ["ell"] * 7 + ["el", "ll"]
