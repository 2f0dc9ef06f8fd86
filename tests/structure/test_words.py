"""Spaces that the width of a gap leaves in doubt."""

import numpy as np
import pytest

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype
from docenc.geometry.outline import Outline
from docenc.layout.arrays import Setting
from docenc.structure import wordends
from docenc.structure.words import AS_DIVIDED, SURE, find_spaces, space_odds

WORDS = [[0, 1], [2, 3, 9], [4, 1, 5, 9], [6, 3, 7, 1], [8, 5, 3, 2, 9], [0, 7, 9]]


def set_in_type(space, direction="ltr"):
    """Lines of boxes 20 pixels high, with gaps that stray by a pixel, and spaces that stray by two."""
    random, lines = np.random.default_rng(0), []
    for row in range(80):
        x, words = 0.0, []
        for word in random.integers(0, len(WORDS), 9):
            words.append([])
            for letter in WORDS[word]:
                words[-1].append(Glyph(letter, round(x), 50 * row))
                x += 18 + random.normal(2, 1)
            x += max(0, random.normal(space, 2))
        lines.append(Line(words if direction == "ltr" else [word[::-1] for word in words[::-1]]))
    shapes = [Prototype(Outline("m0 0h72v80h-72z"), 80, letter) for letter in range(10)]
    return Book(shapes, [Page(1000, 4000, items=[Block("body", lines)])], direction=direction)


def first_glyphs(book):
    return np.array([not at for line in book.pages[0].lines() for word in line.words for at in range(len(word))])


def test_the_letters_beside_a_gap_mend_most_wrong_spaces_of_a_tight_setting(monkeypatch):
    book = set_in_type(5)
    wrong = (find_spaces(Setting.of(book)) != first_glyphs(book)).sum()
    monkeypatch.setattr(wordends, "_ROUNDS", 0)
    by_width = (find_spaces(Setting.of(book)) != first_glyphs(book)).sum()
    assert by_width > 40 and wrong < by_width / 3


@pytest.mark.parametrize("direction", ["ltr", "rtl"])
def test_the_odds_come_in_reading_order_and_yield_to_the_stored_words(direction):
    book = set_in_type(16, direction)
    line = book.pages[0].lines()[0]
    joint = len(line.words[0])
    line.words[:2] = [line.words[0] + line.words[1]]
    odds = space_odds(book)
    assert np.array_equal(np.concatenate(odds) > 0, first_glyphs(book))
    assert odds[0][0] == SURE and odds[0][joint] == -AS_DIVIDED
    assert np.mean(abs(np.concatenate(odds)) > 2 * AS_DIVIDED) > 0.98


def test_a_book_with_no_text_has_no_odds():
    assert space_odds(Book()) == []


def test_a_spaced_title_is_one_word_though_its_letters_are_grouped_with_those_of_the_text():
    book = set_in_type(16)
    book.prototypes += [Prototype(Outline("m0 0h216v240h-216z"), 240, letter) for letter in range(10)]
    title = Line([[Glyph(10 + letter, 124 * letter, 4100)] for letter in range(7)])
    book.pages[0].items.append(Block("heading", [title]))
    assert find_spaces(Setting.of(book))[-7:].tolist() == [True] + [False] * 6
