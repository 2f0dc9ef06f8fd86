"""What leaves the text, and what must not."""

import copy

import pytest

from docenc.structure import revise_structure
from tests.structure.forme import LEFT, PITCH, RIGHT, Forme, roles, said

FURNITURE = ("running-head", "page-number", "footer", "notice")
HEAD = 110


def book_of(pages, top=None, foot=None, read=False):
    """`top` and `foot` are called with the forme and each page's index, before and after its prose."""
    forme = Forme()
    for index in range(pages):
        forme.page()
        if top:
            top(forme, index)
        forme.prose(8)
        if foot:
            foot(forme, index)
    return forme.judged(read)


def test_heads_repeat_in_their_shapes_and_the_title_that_they_repeat_stays():
    def top(forme, index):
        forme.put("Epistle", None, HEAD, size=1.5)
        if not index:
            forme.put("To all who read this", None)

    book = book_of(4, top)
    assert [page.blocks[0].role for page in book.pages] == ["heading", *["running-head"] * 3]


def test_heads_that_change_are_known_by_breaking_into_sentences():
    heads = ["THE FLOOD", "A NEW WHEEL", "WINTER", "THE LAST SACK OF RYE", "DEBTS"]
    book = book_of(5, lambda forme, index: forme.put(heads[index], None, HEAD, size=0.8))
    assert said(book, "running-head") == heads


@pytest.mark.parametrize("titles", ["SONNET 11|SONNET 12|SONNET 13|SONNET 14", "I|II|III|IV"])
def test_numbered_titles_at_the_top_of_every_page_are_text(titles):
    forme = Forme()
    for index, title in enumerate(titles.split("|")):
        forme.page()
        forme.put(title, None, HEAD)
        forme.prose(6, "and so it ends.", indent=50)
        forme.put(str(31 + index), None, 900)
    assert said(forme.judged(), *FURNITURE) == ["31", "32", "33", "34"]


def test_a_speakers_name_that_tops_two_pages_is_text():
    def speech(forme, index):
        forme.put("MILLER", None)
        forme.prose(2, "said he.")

    def foot(forme, index):
        speech(forme, index)

    assert not said(book_of(4, speech, foot), *FURNITURE)


def test_a_number_close_to_its_head_is_found_by_counting_up():
    heads = ["THE FLOOD", "A NEW WHEEL", "WINTER", "DEBTS"]
    book = book_of(4, lambda forme, index: forme.put(f"{58 + index} {heads[index]}", y=HEAD), read=True)
    assert said(book, "page-number") == ["58", "59", "60", "61"]


def test_a_head_with_a_number_that_repeats_the_title_before_it():
    def top(forme, index):
        forme.put(["NOTE TO THE READER", "iv NOTE TO THE READER"][index], [None, LEFT][index], [240, HEAD][index])
        forme.y += 2 * PITCH * (not index)

    assert said(book_of(2, top), *FURNITURE) == ["iv NOTE TO THE READER"]


@pytest.mark.parametrize(("last", "dropped"), [("water", True), ("Voltaire.", False)])
def test_a_word_at_the_foot_goes_only_if_the_next_page_begins_with_it(last, dropped):
    forme = Forme()
    for index in range(6):
        forme.page()
        forme.full(start="water")
        forme.prose(6, "and there it ended.")
        if index == 2:
            forme.put(last, None, right=RIGHT)
    assert said(forme.judged(), *FURNITURE) == [last] * dropped


def test_a_catchword_on_the_last_line_of_verse_is_parted_from_it():
    forme = Forme()
    for index in range(4):
        forme.page()
        forme.put("Water turns the wheel all day,")
        forme.prose(0, "And the stones go round and round,")
        forme.prose(4)
        line = forme.put("Dust is on the ground.")
        if index == 1:
            line.words += forme.put("Water", None, forme.y, right=RIGHT).words
            forme.book.pages[-1].items.pop()
        else:
            forme.put("Water", None, right=RIGHT)
    assert said(forme.judged(), "footer") == ["Water"] * 4


def test_signatures_go_and_the_last_word_of_the_book_stays():
    def foot(forme, index):
        if index % 2 == 0:
            forme.put(f"A {index + 1}", 750)
        elif index == 5:
            forme.put("the end of it all.")
            forme.put("FINIS", None)

    book = book_of(6, lambda forme, index: forme.put(str(index + 7), None, HEAD), foot)
    assert said(book, "footer") == ["A 1", "A 3", "A 5"] and said(book, "heading", "body")[-1] == "FINIS"


def test_a_librarys_notice_is_no_footnote_and_hides_no_page_number():
    def foot(forme, index):
        forme.put(str(index + 3), None, 680)
        forme.put("Copy supplied by the town library", 300, 900, size=0.7)
        forme.put("Scanworks", 1000, 930)

    book = book_of(4, foot=foot)
    assert {tuple(roles(page)) for page in book.pages} == {(("body", 8), ("page-number", 1), ("notice", 2))}


def test_bits_of_the_facing_page_are_taken_off_the_lines():
    forme = Forme()
    forme.page()
    for number in range(9):
        line = forme.full()
        if number % 2:
            line.words.insert(0, forme.put("e", 0, forme.y).words[0])
            forme.book.pages[-1].items.pop()
    assert roles(forme.judged().pages[0]) == [("body", 9), ("notice", 4)]


def test_judging_again_changes_nothing_and_leaves_a_corrected_page_alone():
    def top(forme, index):
        forme.put(f"{20 + index} THE OLD MILL", y=HEAD)
        for glyph in (glyph for word in forme.book.pages[-1].lines()[0].words[1:] for glyph in word):
            glyph.x += 300

    book = book_of(4, top, read=True)
    assert roles(book.pages[1]) == [("page-number", 1), ("running-head", 1), ("body", 8)]
    book.pages[2].corrected, book.pages[2].blocks[1].role = True, "heading"
    book.pages[2].lines()[4].starts_paragraph = book.pages[2].lines()[5].hyphenated = True
    before = copy.deepcopy(book.pages)
    revise_structure(book, {})
    assert book.pages == before


def test_the_short_last_line_beside_a_picture_is_no_catchword():
    forme = Forme()
    for _ in range(3):
        forme.page()
        forme.prose(8, "at last.")
    forme.prose(3, "of the Czar", x=750)
    assert not said(forme.judged(), *FURNITURE)


def test_a_stain_over_the_page_number_hides_nothing():
    def top(forme, index):
        forme.put("@" * (index == 2) or str(index), *([900, 20] if index == 2 else [None, 140]))
        if index == 2:
            forme.put("2", None, 140)

    book = book_of(5, top)
    assert (said(book, "notice"), said(book, "page-number")) == (["@"], list("01234"))
