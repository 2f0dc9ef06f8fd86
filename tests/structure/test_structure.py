"""Words, direction, roles and paragraphs."""

import itertools

import pytest

from docenc.document.model import Book, Page
from docenc.structure import find_structure

HEBREW = "כל בני האדם נולדו חופשים, וכולם שווים בערכם. הספר מונח על השולחן, ליד החלון. סוף דבר שמענו."


def word_lengths(book):
    return [[len(word) for word in line.words] for page in book.pages for line in page.lines()]


def lengths_of(texts):
    return [[len(word) for word in text.split()] for text in texts]


def roles(page):
    return [(block.role, len(block.lines)) for block in page.blocks]


@pytest.mark.parametrize("font", ["DejaVuSerif.ttf", "STIXGeneralItalic.ttf", "DejaVuSansMono.ttf"])
def test_words_are_parted_at_spaces_only(sheet, structured, font):
    page = sheet(1300, 1400, 40, font)
    y = page.prose(100, 1200, 100, 18)
    page.put("of just half jam if joy 1111 of fifty", 100, y, tracking=3)
    found, wanted = word_lengths(structured(page)), lengths_of(page.printed)
    assert [len(line) for line in found] == [len(line) for line in wanted]


def test_letter_spacing_makes_no_words(sheet, structured):
    page = sheet()
    page.put("THE OLD MILL", 300, 80, tracking=18, stretch=10)
    y = page.prose(100, 1200, 180, 10)
    page.put("it was the", 100, y)
    page.put("miller", 330, y, tracking=13)
    page.put("who came to the door", 540, y)
    found = word_lengths(structured(page))
    assert found[0] == [3, 3, 4] and found[-1] == [2, 3, 3, 6, 3, 4, 2, 3, 4]


def test_punctuation_set_off_by_a_thin_space_stays_with_its_word(sheet, structured):
    page = sheet()
    y = page.prose(100, 1200, 100, 10)
    for row, mark in enumerate(";;;!:"):
        page.put("the miller came", 100, y + 49 * row)
        page.put(f"{mark}  and then he went", 107 + page.width("the miller came"), y + 49 * row)
    assert word_lengths(structured(page))[10:] == [[3, 6, 5, 3, 4, 2, 4]] * 5


def test_a_virgule_ends_a_word_with_or_without_a_space(sheet, structured):
    page = sheet()
    y = page.prose(100, 1200, 100, 6)
    for row in range(8):
        page.put("the corn / the meal/the bread/and all", 100, y + 49 * row)
    assert word_lengths(structured(page))[6:] == [[3, 5, 3, 5, 3, 6, 3, 3]] * 8


def test_in_tight_print_a_comma_ends_a_word_without_a_space(sheet, structured):
    page = sheet()
    for row, text in enumerate(
        ["the corn, some meal,more bread and ale,", "one mill and a horse, no more,he said"] * 6
    ):
        page.put(text, 100, 100 + 49 * row, stretch=-8)
    assert word_lengths(structured(page)) == [[3, 5, 4, 5, 4, 5, 3, 4], [3, 4, 3, 1, 6, 2, 5, 2, 4]] * 6


def right_to_left(sheet):
    page = sheet(2300, 900, font="DejaVuSans.ttf")
    words = itertools.cycle(HEBREW.split())
    for right, count in ((2200, 7), (950, 5)):
        for row in range(12):
            text = " ".join(itertools.islice(words, count if row % 4 < 3 else 2))
            page.put(text[::-1], right - page.width(text), 100 + 55 * row)
    return page


def test_right_to_left_is_seen_and_orders_columns_words_and_glyphs(sheet, structured):
    page = right_to_left(sheet)
    book = structured(page)
    assert book.direction == "rtl"
    assert word_lengths(book) == lengths_of(text[::-1] for text in page.printed)
    for line in book.pages[0].lines():
        places = [glyph.x for glyph in line.glyphs()]
        assert places == sorted(places, reverse=True)


def test_a_given_direction_is_obeyed(sheet, structured):
    book = structured(right_to_left(sheet), direction="ltr")
    first = book.pages[0].lines()[0].glyphs()
    assert book.direction == "ltr" and first[0].x < first[-1].x < 1000


def test_running_heads_page_numbers_and_catchwords(sheet, structured):
    pages = [sheet() for _ in range(3)]
    for number, page in enumerate(pages):
        page.centre("THE OLD MILL", 80)
        page.put(str(24 + number), 1150 if number % 2 else 100, 80)
        page.put("water", 1200 - page.width("water"), page.prose(100, 1200, 170, 12))
    verso, recto, _ = structured(*pages).pages
    assert roles(verso) == [("page-number", 1), ("running-head", 1), ("body", 12), ("footer", 1)]
    assert roles(recto) == [("running-head", 1), ("page-number", 1), ("body", 12), ("footer", 1)]


def test_heading_drop_capital_footnote_and_page_number(sheet, structured):
    page = sheet(1300, 1300)
    page.centre("CHAPTER ONE", 120, em=54)
    page.put("W", 100, 299, em=105)
    y = page.prose(100, 1200, page.prose(225, 1200, 250, 2), 10)
    page.draw.line((100, y, 400, y), "black", 2)
    page.prose(100, 1200, y + 50, 3, em=27)
    page.centre("7", 1200)
    wanted = [("heading", 1), ("drop-capital", 1), ("body", 12), ("footnote", 3), ("page-number", 1)]
    assert roles(structured(page).pages[0]) == wanted


@pytest.mark.parametrize("left", [30, 1215])
def test_a_marginal_note_follows_the_text_beside_it(sheet, structured, left):
    page = sheet(1400, 900)
    page.prose(180, 1190, 100, 14)
    for row, text in enumerate(["Of the", "miller and", "his sons"]):
        page.put(text, left, 310 + 31 * row, em=23)
    assert roles(structured(page).pages[0]) == [("body", 14), ("marginal", 3)]


def test_a_note_that_all_but_touches_its_line_is_parted_from_it(sheet, structured):
    page = sheet(1400, 900)
    page.prose(180, 1190, 100, 14)
    page.put("Luke two", 1195, 100 + 4 * 49, em=26)
    assert roles(structured(page).pages[0]) == [("body", 14), ("marginal", 1)]


def test_verse_table_and_caption(sheet, structured):
    page = sheet(1300, 2100)
    y = page.prose(100, 1200, 100, 5) + 30
    for text in [
        "The wheel goes round and round,",
        "And water falls,",
        "The corn is ground,",
        "The miller calls us home.",
    ]:
        page.put(text, 250, y)
        y += 49
    y = page.prose(100, 1200, y + 30, 4) + 30
    for row in range(4):
        for column, text in enumerate(["wheat", str(120 + row), str(3405 * (row + 1))]):
            page.put(text, 200 + 330 * column, y + 49 * row)
    page.woodcut(300, 1100, 1000, 1500)
    page.centre("The mill from the north", 1560, em=28)
    page.prose(100, 1200, 1660, 5)
    wanted = [("body", 5), ("verse", 4), ("body", 4), ("table", 4), ("caption", 1), ("body", 5)]
    assert roles(structured(page).pages[0]) == wanted


def test_paragraphs_run_on_over_pages_and_hyphens_are_marked(sheet, structured):
    first, second = sheet(), sheet()
    y = first.prose(100, 1200, 100, 3, indent=50, last="and so it ended.")
    y = first.prose(100, 1200, y, 2, indent=50)
    text = "the miller and all of his sons went down to the mead-"
    first.put(text, 100, y, stretch=(1100 - first.width(text)) / 10)
    first.prose(100, 1200, y + 49, 2)
    second.prose(100, 1200, second.prose(100, 1200, 100, 2, last="at last."), 3, indent=50)
    lines = [line for page in structured(first, second).pages for line in page.lines()]
    assert [index for index, line in enumerate(lines) if line.starts_paragraph] == [0, 4, 12]
    assert [index for index, line in enumerate(lines) if line.hyphenated] == [6]


def test_a_book_without_text_is_an_ordinary_case():
    book = Book(pages=[Page(10, 10)])
    find_structure(book, None)
    assert book.direction == "ltr" and not book.pages[0].items


def test_the_encoded_sample_has_its_words_roles_and_paragraphs(sample_book, sample_pages):
    found = [
        (block.role, len(line.words), line.starts_paragraph, line.hyphenated)
        for page in sample_book.pages
        for block in page.blocks
        for line in block.lines
        if block.role not in ("running-head", "page-number", "noise")
    ]
    wanted = [
        (line.role, len(line.text.split()), line.starts_paragraph or line.role != "body", line.hyphenated)
        for page in sample_pages
        for line in page.lines
        if line.role not in ("running-head", "page-number")
    ]
    assert found == wanted


def test_colons_that_end_lines_are_no_hyphens(sheet, structured):
    page = sheet()
    y = page.prose(100, 1200, 100, 4, last="down to the mead-")
    for last in [
        "ow, and he said:",
        "and he went a-",
        "way, and said:",
        "to the mill-",
        "er, and said:",
        "in the mead-",
    ]:
        y = page.prose(100, 1200, y, 1, last=last)
    marked = [line.hyphenated for line in structured(page).pages[0].lines()]
    assert marked == [text.endswith("-") for text in page.printed]


def test_a_head_that_barely_reaches_over_a_column_does_not_join_it_to_the_next(sheet, structured):
    page = sheet(1900, 1100)
    page.put("Of the mill and of the millers in it", 800, 90)
    page.prose(100, 900, 150, 18)
    page.prose(980, 1780, 150, 18)
    lefts = [line.words[0][0].x > 950 for line in structured(page).pages[0].lines()[1:]]
    assert lefts == [False] * 18 + [True] * 18
