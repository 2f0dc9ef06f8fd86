"""The steps of labelling, each alone."""

import numpy as np
import pytest

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype, Reading
from docenc.document.sources import is_typed
from docenc.geometry.outline import Outline
from docenc.labelling.variants import without_variants
from docenc.labelling.vocabulary import expected_signs
from docenc.letters.strips import make_strip
from docenc.reading.polling import poll
from docenc.reading.recogniser.alignment import Marks, align
from docenc.reading.recogniser.placed import UNKNOWN, Letter, SpeltLine
from docenc.reading.recogniser.recorded import recorded_letters, typed_lines
from docenc.reading.recogniser.typed import Charset, Typed, split_signs
from docenc.reading.recording import ReadLine, record


def test_signs_keep_their_marks_and_follow_the_glyphs_order():
    assert split_signs("q\u0303e\u0301\u200e\ue8bf", "ltr") == ["q\u0303", "é", "\ue8bf"]
    assert split_signs("ב1,948.", "rtl") == list("ב849,1.")
    assert "".join(Typed.parse("אדם New York, 12 34", "rtl").running()).strip() == "אדם kroY weN, 21 43"


def test_running_text_joins_split_words():
    assert "".join(Typed.parse("ri¬\ndiculum\n\nnon", "ltr").running()) == " ridiculum non"


def aligned(printed, typed):
    """What `align` gives each printed line, when every letter is plain to see. A capital is a touching pair."""
    text = Typed.parse(typed, "ltr")
    signs = Charset([*text.signs, *"".join(printed)])
    marks = [(n, c, line[i - 1] == " ") for n, line in enumerate(printed) for i, c in enumerate(line) if c != " "]
    left = np.arange(len(marks)) * 40.0
    costs = np.array([[-2.5 if sign == c else 2.3 for sign in signs.texts] for _, c, _ in marks])
    right = left + [24 if c.isupper() else 12 for _, c, _ in marks]
    page = Marks(np.array([m[0] for m in marks]), left, right, np.array([0.03 + 0.9 * m[2] for m in marks]), costs)
    numbers, lines = np.array([signs.numbers[sign] for sign in text.signs]), [""] * len(printed)
    for mark, size, first, count in align(page, numbers, text.before, np.full(len(signs), 12.0), 0.2):
        if size:
            lines[page.line[mark]] += "-" if count < 0 else "".join(text.signs[first : first + count])
    return lines


def test_alignment_passes_over_a_head_and_supplies_a_hyphen():
    printed = ["zzz 12 zzzz", "the old mill stood by the wa-", "ter and Turned all day long"]
    lines = aligned(printed, "the old mill stood by the water and turned all day long".replace("turned", "tturned"))
    assert lines == ["", "theoldmillstoodbythewa-", "terandtturnedalldaylong"]


def test_alignment_finds_a_note_that_was_typed_elsewhere():
    first, note, last = (
        "the old mill stood by the water",
        "see also chapter four of volume six",
        "and turned all day long",
    )
    lines = aligned([first, note, last], f"{first}\n{last}\n{note}")
    assert lines == [text.replace(" ", "") for text in (first, note, last)]


def test_expected_signs_stay_in_the_script():
    assert {"K", "w", "7"} <= set(expected_signs(list("Abcdefghilmnopqrstu"), {}))
    assert not any(sign.isalpha() for sign in expected_signs(list("שלום"), {}))


def test_a_letter_that_the_typist_shuns_is_not_expected():
    words = dict.fromkeys(["vous", "avez", "bien", "dit", "que", "mal", "chapitre", "fige"], 0.125)
    expected = expected_signs(list("uousauezbienditquemalchapitrefige" * 30), words)
    assert "v" not in expected and "w" in expected


def settle(book, lines):
    poll(book, lines)
    record(book, lines)


def one_line(count):
    line = Line([[Glyph(0, 30 * place, 50) for place in range(count)]])
    return Book([Prototype(Outline("m0 0h60v80h-60z"), 80, 0)], [Page(999, 99, items=[Block("body", [line])])]), line


def test_a_prototypes_glyphs_outvote_a_doubtful_dissenter_but_not_a_sure_one():
    book, line = one_line(12)
    readings = [Reading("l", 0.9, "decoder")] * 10 + [Reading("i", 0.6, "decoder"), Reading("I", 0.99, "transcript")]
    settle(book, [ReadLine(line, readings, [place == 10 for place in range(12)])])
    assert [[book.reading(glyph).text for glyph in word] for word in line.words] == [["l"] * 10, ["l", "I"]]


def test_a_shape_printed_once_is_no_surer_than_it_was_read():
    book, line = one_line(1)
    settle(book, [ReadLine(line, [Reading("x", 0.3, "decoder")], [True])])
    assert book.prototypes[0].reading.confidence == 0.3


def test_a_prototype_that_a_person_labelled_keeps_all_its_glyphs():
    book, line = one_line(2)
    book.prototypes[0].reading = Reading("ꝑ")
    settle(book, [ReadLine(line, [Reading("p", 0.99, "transcript")] * 2, [True, False])])
    assert [book.reading(glyph) for glyph in line.glyphs()] == [Reading("ꝑ")] * 2


def test_earlier_labels_become_letters_to_learn_from():
    book, line = one_line(4)
    for glyph, reading in zip(line.glyphs(), [Reading("ſt"), Reading("m"), Reading(""), Reading("x", 1, "decoder")]):
        glyph.reading = reading
    line.words[0][2].x -= 14
    lines, texts = typed_lines(book)
    letters = recorded_letters(book, Charset(texts), is_typed, make_strip(book, lines[0])).letters
    assert (texts, [letter.sign for letter in letters]) == (["ſ", "t", "m"], [2, 3, 4, UNKNOWN])
    assert letters[2].right - letters[2].left == pytest.approx(24.8)


def test_a_right_to_left_strip_runs_from_the_left():
    book, line = one_line(3)
    forwards = make_strip(book, line).boxes
    book.direction, line.words = "rtl", [line.words[0][::-1]]
    assert make_strip(book, line).boxes == pytest.approx(forwards)


def test_a_modern_spelling_is_not_learnt_and_a_convention_is():
    book, line = one_line(12)
    strip = make_strip(book, line)

    def learnt(signs):
        letters = [Letter(sign, box[0], box[2], True, typed=True) for sign, box in zip(signs, strip.boxes)]
        return [letter.sign for letter in without_variants(book, [SpeltLine(strip, letters)])[0].letters]

    assert learnt([2] * 10 + [3] * 2) == [2] * 10 + [UNKNOWN] * 2
    assert learnt([3] * 12) == [3] * 12
