import random

import pytest

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype, Reading
from docenc.geometry.outline import Outline
from docenc.labelling.differences import Disagreement, differences, write_differences
from docenc.labelling.locating import locate
from docenc.labelling.whole_text import deal
from docenc.runtime.progress import silent
from samples.typeset import PROSE

WORDS = PROSE.split()


def lines_of(start, count):
    return [" ".join(WORDS[at : at + 8]) for at in range(start, start + 8 * count, 8)]


def read_book(*pages):
    """A book whose glyphs are read as these lines say."""

    def line(text):
        words = [[Glyph(0, 0, 0, reading=Reading(letter)) for letter in word] for word in text.split()]
        return Line(words, hyphenated=text.endswith("-"))

    return Book([Prototype(Outline(""), 4, 0)], [Page(9, 9, items=[Block("body", [*map(line, p)])]) for p in pages])


def dealt(book, text):
    found = deal(book, text, None, silent)
    return {page: " ".join(part.split()) for page, part in found.pages.items()}, found.unused


def test_lines_are_found_with_one_letter_in_seven_misread():
    lines, chance = lines_of(0, 30), random.Random(1)
    rough = ["".join("#" if chance.random() < 0.07 else "x" if chance.random() < 0.07 else c for c in s) for s in lines]
    text = " ".join(lines)
    found = [span and text[span.start : span.end].strip() for span in locate(rough, [False] * 30, text)]
    assert " ".join(found) == text
    assert sum(map(str.__eq__, found, lines)) >= 26


def test_either_side_may_have_what_the_other_lacks():
    preface, first, lost, second, untyped = (lines_of(start, 5) for start in range(0, 200, 40))
    pages, unused = dealt(read_book(first, untyped, ["17", *second]), " ".join(preface + first + lost + second))
    assert pages == {0: " ".join(first), 2: " ".join(second)}
    assert unused == [(0, " ".join(preface)), (0, " ".join(lost))]


def test_a_note_typed_at_the_end_goes_to_its_page():
    first, second, note = lines_of(0, 5), lines_of(40, 5), lines_of(160, 2)
    pages, unused = dealt(read_book(first + note, second), " ".join(first + second + note))
    assert (pages, unused) == ({0: " ".join(first + note), 1: " ".join(second)}, [])


def test_a_word_is_divided_between_pages_and_gutenbergs_italics_are_dropped():
    first, second = [*lines_of(0, 4), "the most extraordi-"], ["nary thing of all", *lines_of(32, 4)]
    pages, _ = dealt(
        read_book(first, second), " ".join([*first[:4], "the _most_ extraordinary thing of all", *second[1:]])
    )
    assert pages[0].endswith("the most extraordi") and pages[1].startswith("nary thing")


def test_a_refrain_goes_to_each_of_its_places():
    refrain = ["and the wheel goes round and round again"]
    lines = lines_of(0, 3) + refrain + lines_of(24, 8) + refrain + lines_of(88, 3)
    text = " ".join(lines)
    spans = locate(lines, [False] * len(lines), text)
    assert [spans[3].start, spans[12].start] == [text.index(refrain[0]), text.rindex(refrain[0])]


@pytest.mark.parametrize("text", ["", "abc", " ".join(lines_of(200, 10))])
def test_another_text_is_found_nowhere(text):
    assert locate([*lines_of(0, 10), ""], [False] * 11, text) == [None] * 11


def test_differences_are_words_not_spacing_case_or_hyphens(tmp_path):
    book = read_book(["The Mil-", "ler’s ſon , went", "to the =Town by night"])
    found = list(differences(book, 0, "the miller's son, came to the town"))
    assert found == [Disagreement(0, 1, ", went", "came"), Disagreement(0, 2, "by night", "")]
    write_differences([Disagreement(2, None, "", "=1+1")], tmp_path / "d.tsv")
    assert (tmp_path / "d.tsv").read_text("utf-8-sig") == "page\tline\tbook\ttext\n3\t\t\t'=1+1\n"
