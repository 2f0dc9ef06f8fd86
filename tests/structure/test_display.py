"""Headings, verse, quotations, scene breaks, tables and contents."""

import itertools

import pytest

from docenc.exports.flow.gather import gather
from tests.exports.test_flow import spelt
from tests.structure.forme import LEFT, PITCH, RIGHT, Forme, roles, said

STANZA = [
    "The curfew tolls the knell of day,",
    "The herd winds home,",
    "The ploughman plods his way,",
    "And so I roam.",
]


@pytest.fixture
def forme():
    forme = Forme()
    forme.page()
    return forme


def test_a_quotation_and_a_row_of_stars(forme):
    forme.prose(4, "and he said:")
    forme.y += PITCH // 2
    forme.prose(3, "as they say.", x=250, right=1050)
    forme.y += PITCH // 2
    forme.prose(4, "at last.", indent=50)
    forme.put("* * *", 560, right=740)
    forme.prose(4)
    wanted = [("body", 5), ("quotation", 4), ("body", 5), ("scene-break", 1), ("body", 4)]
    assert roles(forme.judged().pages[0]) == wanted


def test_a_wide_heading_and_the_indented_line_under_it_are_no_quotation(forme):
    forme.prose(5, "at last.")
    forme.y += PITCH
    forme.put("WHAT THE MILLER TOLD THE KING", None)
    forme.y += PITCH // 2
    forme.prose(5, indent=50)
    assert roles(forme.judged().pages[0]) == [("body", 6), ("heading", 1), ("body", 5)]


def test_a_preface_in_large_type_is_prose(forme):
    forme.prose(5, "your servant.", indent=70, size=1.4)
    for _ in range(3):
        forme.page()
        forme.prose(12)
    assert not said(forme.judged(), "heading", "running-head", "marginal")


def test_small_letters_of_one_height_are_no_capitals(forme):
    forme.words = itertools.cycle(["так", "все", "новые", "книги", "он", "мне", "читает", "и", "много", "лет"])
    for _ in range(3):
        forme.full(x=LEFT + 50)
        forme.prose(1, "и все тихо.")
    assert roles(forme.judged().pages[0]) == [("body", 9)]


def test_lines_that_run_out_in_a_funnel_end_their_paragraph(forme):
    forme.prose(6)
    for inset in (80, 160, 260):
        forme.full(x=LEFT + inset, right=RIGHT - inset)
    (block,) = forme.judged().pages[0].blocks
    assert block.role == "body" and sum(line.starts_paragraph for line in block.lines) == 1


@pytest.mark.parametrize("place", [80, 1210])
@pytest.mark.parametrize("verse", [False, True])
def test_line_numbers_in_either_margin(forme, place, verse):
    for number in range(1, 17):
        line = forme.put(STANZA[(number - 1) % 4], LEFT + 40 * (number % 2 == 0)) if verse else forme.full()
        if number % 5 == 0:
            word = forme.put(str(number), place, forme.y, size=0.8).words[0]
            if number > 5:  # the layout gives some a line of their own
                forme.book.pages[-1].items.pop()
                line.words.insert(len(line.words) * (place > LEFT), word)
        forme.y += PITCH * (verse and number % 4 == 0)
    book = forme.judged()
    assert roles(book.pages[0]) == [("verse" if verse else "body", 16), ("line-number", 3)]
    assert said(book, "line-number") == ["5", "10", "15"]
    starts = [n for n, line in enumerate(book.pages[0].lines()[:16]) if line.starts_paragraph]
    assert starts == ([0, 4, 8, 12] if verse else [0])


def test_the_numbers_of_a_list_are_not_line_numbers(forme):
    for number, lines in enumerate([2, 1, 4, 2], 1):
        line = forme.full()
        line.words.insert(0, forme.put(f"{number}.", 80, forme.y).words[0])
        forme.book.pages[-1].items.pop()
        forme.prose(lines - 1, "so." * (lines > 1))
    assert not said(forme.judged(), "line-number")


def test_contents_with_and_without_leaders(forme):
    for title, page in [("The preface", "3"), ("The black island", "9"), ("Home again . . . . . . . . .", "22")]:
        line = forme.put(title)
        line.words += forme.put(page, None, forme.y, right=RIGHT).words
        forme.book.pages[-1].items.pop()
    assert roles(forme.judged().pages[0]) == [("contents", 3)]


def test_a_full_page_table_has_cells_of_two_lines_and_ends_no_paragraph(forme):
    forme.prose(8)
    forme.page()
    forme.put("The Mills", None, size=1.3)
    for text in ["Mill|Owner|Sacks", "Abbey|The widow|215", "of Carter", "Black|Stone|78", "Town|Mayor|407", "and son"]:
        forme.y += 20 * ("|" in text)
        forme.put(text, LEFT if "|" in text else LEFT + 300)
    forme.page()
    forme.prose(8)
    _, table, after = forme.judged().pages
    assert roles(table) == [("caption", 1), ("table", 6)] and not after.lines()[0].starts_paragraph
    assert [line.starts_paragraph for line in table.lines()[1:]] == [True, True, False, True, True, False]


def test_a_large_first_letter_on_a_line_of_its_own_is_an_initial(forme):
    forme.put("M", y=forme.y + PITCH, size=2.2)
    forme.full(x=250)
    forme.prose(5)
    assert roles(forme.judged().pages[0]) == [("drop-capital", 1), ("body", 6)]


@pytest.mark.parametrize("read", [False, True])
@pytest.mark.parametrize("count", [2, 3])
def test_a_short_quotation_of_verse(forme, count, read):
    forme.prose(4, "in these lines:")
    forme.y += PITCH // 2
    lines = ["“" + STANZA[0], *STANZA[1:count]]
    for line in lines:
        forme.put(line, 300, size=0.85)
    forme.y += PITCH // 2
    forme.prose(4, "at last.", indent=50)
    assert said(forme.judged(read), "verse") == lines


def test_short_speeches_between_spaces_are_no_verse(forme):
    forme.prose(4, "and they said:")
    forme.y += PITCH // 2
    forme.put("“Come home.”", LEFT + 50)
    forme.put("“Not now.”", LEFT + 50)
    forme.y += PITCH // 2
    forme.prose(4, "at last.", indent=50)
    assert not said(forme.judged(), "verse")


def test_the_end_of_a_verse_that_is_turned_over(forme):
    forme.prose(5, "like this,")
    forme.y += PITCH // 2
    forme.put("When the moon is bright,")
    forme.full(start="Stars", end="never")
    forme.put("come.", 640)
    forme.y += PITCH // 2
    forme.prose(5, "at last.")
    book = forme.judged(read=True)
    assert roles(book.pages[0]) == [("body", 6), ("verse", 3), ("body", 6)]
    (verse,) = (passage for passage in gather(book).passages() if passage.role == "verse")
    assert len(verse.rows) == 2 and spelt(verse.rows[1]).endswith("never come.")
