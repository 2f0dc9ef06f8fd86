import pytest

from tests.structure.forme import PITCH, Forme, roles


def starts(book):
    notes = (block for page in book.pages for block in page.blocks if block.role == "footnote")
    return [line.starts_paragraph for block in notes for line in block.lines]


def test_notes_in_slightly_smaller_type_with_hanging_marks():
    forme = Forme()
    forme.page()
    forme.prose(10)
    forme.y += PITCH // 2
    forme.put("*) Nobody.", size=0.88)
    forme.full(start="**)", size=0.88)
    forme.put("of the cows.", 230, size=0.88)
    forme.put("***) Evening.", size=0.88)
    book = forme.judged()
    assert roles(book.pages[0]) == [("body", 10), ("footnote", 4)] and starts(book) == [True, True, False, True]


def test_a_note_runs_on_to_the_next_page_and_the_paragraph_over_it():
    forme = Forme()
    for index in range(2):
        forme.page()
        forme.prose(10)
        forme.rule(150, 400)
        forme.full(start="*" * (not index), size=0.75)
        forme.prose(1, "of the year." * index, size=0.75)
    book = forme.judged()
    assert starts(book) == [True, False, False, False, False] and not book.pages[1].lines()[0].starts_paragraph


@pytest.mark.parametrize("above", ["heading", "colon"])
def test_small_type_that_the_text_announces_is_text(above):
    forme = Forme()
    forme.page()
    forme.prose(10, "His children were:")
    if above == "heading":
        forme.y += PITCH
        forme.put("VII.", None)
    forme.y += PITCH // 2
    forme.prose(3, size=0.8)
    assert not starts(forme.judged())
