"""Reading pictures of lines: each step alone, and then the loop on a book whose first reading is full of faults."""

import copy
from collections import Counter

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from docenc.document.model import Reading
from docenc.document.storage import dumps
from docenc.document.text import line_text, page_text
from docenc.labelling.pairing import Pairing
from docenc.letters.strips import X_HEIGHT, make_strip, page_strips
from docenc.reading import decode, rereading, teaching
from docenc.reading.cryptogram.signs import Signs
from docenc.reading.languages import choose_vocabulary
from docenc.reading.polling import poll
from docenc.reading.recogniser import network, practice
from docenc.reading.recogniser.choosing import ReadPage
from docenc.reading.recogniser.placed import UNKNOWN, Letter, SpeltLine
from docenc.reading.recogniser.readings import take_letters
from docenc.reading.recogniser.recorded import recorded_letters
from docenc.reading.recogniser.segments import find_segments
from docenc.reading.recogniser.typed import Charset, Typed
from docenc.reading.recording import ReadLine, record
from docenc.runtime.progress import silent


@pytest.fixture(scope="module")
def typeset(printed):
    def book_of(text, **faults):
        book = printed(text, **faults)
        book.metrics.x_height = 66
        return book

    return book_of


def settle(book, lines):
    poll(book, lines)
    record(book, lines)


def as_letters(strip, charset, text):
    boxes = iter(strip.boxes.tolist())
    places = [(char, not place, next(boxes)) for word in text.split() for place, char in enumerate(word)]
    return [Letter(charset.numbers[char], box[0], box[2], first, known=5) for char, first, box in places if char != "_"]


def test_the_lattice_offers_a_close_rival_that_is_cut_differently_and_no_far_one():
    m, r, n, x = range(4)
    scores = np.full((8, 2, 4), -9, np.float32)
    scores[:4, 0, m] = scores[4:, 1, m] = 0
    scores[:2, 0, r] = scores[2:4, 1, r] = scores[4:6, 0, n] = scores[6:, 1, n] = -0.25
    cuts, rows, found = find_segments(scores, np.zeros(9), np.isin(np.arange(9), [0, 8]), 6.0)
    offered = {(cuts[a], cuts[b], sign): score for (a, b, sign), score in zip(rows, found)}
    assert offered[0, 8, m] == 0
    assert {r, n} <= set(rows[:, 2]) and x not in rows[:, 2]


def test_a_line_in_small_type_is_brought_to_the_bodys_size(typeset):
    book = typeset("some plain words here\nand some more of them")
    body = page_strips(book, book.pages[0])[0]
    book.metrics.x_height *= 1.5
    enlarged = page_strips(book, book.pages[0])[0]
    assert (body.scale, enlarged.scale) == (1, pytest.approx(1.5, abs=0.1))
    assert -enlarged.boxes[2, 1] == pytest.approx(X_HEIGHT, abs=1)


def test_an_accent_that_is_not_printed_is_not_learnt(typeset):
    book, charset = typeset("pere mère"), Charset("permè")
    for glyph, char in zip(book.glyphs(), "pèremère"):
        glyph.reading = Reading(char, 0.99, "decoder")
    line = recorded_letters(book, charset, lambda _: 1, make_strip(book, book.pages[0].lines()[0]))
    assert "".join(charset.texts[letter.sign] for letter in line.letters) == "peremère"


def test_only_letters_of_known_words_and_usual_width_are_learnt_from():
    letters = [Letter(2, 0, 10, False, known=4) for _ in range(4)]
    letters += [
        Letter(2, 0, 19, False, known=4),
        Letter(2, 0, 10, False, known=0),
        Letter(2, 0, 10, False, 0.5, known=4),
    ]
    taught = practice.sure_lines([SpeltLine(None, letters)])[0].letters
    assert [letter.sign for letter in taught] == [2] * 4 + [UNKNOWN] * 3


def test_a_letter_that_was_passed_over_stays_unread_and_a_speck_says_nothing(typeset):
    book, charset = typeset("an ox . ran"), Charset("anor")
    strip = make_strip(book, book.pages[0].lines()[0])
    read = take_letters(SpeltLine(strip, as_letters(strip, Charset("anor_"), "an o_ _ ran")), charset, "ltr")
    assert [reading and reading.text for reading in read.readings] == ["a", "n", "o", None, "", "r", "a", "n"]


def test_two_commas_together_are_a_low_quotation_mark(typeset):
    book, charset = typeset("so, ,,no"), Charset("son,")
    strip = make_strip(book, book.pages[0].lines()[0])
    read = take_letters(SpeltLine(strip, as_letters(strip, charset, "so, ,,no")), charset, "ltr")
    assert [reading.text for reading in read.readings] == ["s", "o", ",", "„", "", "n", "o"]


def test_each_stroke_of_a_quotation_mark_is_not_a_whole_one(typeset):
    book, charset = typeset("no’’"), Charset("no”")
    strip = make_strip(book, book.pages[0].lines()[0])
    read = take_letters(SpeltLine(strip, as_letters(strip, charset, "no””")), charset, "ltr")
    assert [reading.text for reading in read.readings] == ["n", "o", "”", ""]


def test_latin_letters_that_touch_in_a_right_to_left_line_are_in_typing_order(typeset):
    book, charset = typeset("m", direction="rtl"), Charset("oY")
    strip = make_strip(book, book.pages[0].lines()[0])
    left, _, right, _ = strip.boxes[0]
    letters = [Letter(2, left, (left + right) / 2, False), Letter(3, (left + right) / 2, right, False)]
    assert take_letters(SpeltLine(strip, letters), charset, "rtl").readings[0].text == "Yo"


def test_small_cyrillic_letters_do_not_become_capitals(typeset):
    book = typeset("вo")
    line = book.pages[0].lines()[0]
    for glyph, char in zip(line.glyphs(), "вo"):
        glyph.reading = Reading(char, 0.99, "decoder")
    read = rereading._keep_small(book, ReadLine(line, [Reading(char, 0.9, "decoder") for char in "ВO"], [False] * 2))
    assert [reading.text for reading in read.readings] == ["в", "O"]


def test_the_text_supplies_a_stroke_taken_for_dirt_and_half_of_a_ligature(typeset):
    text = "so ist es / mit dem Saltz und Wein"
    book, charset = typeset(text, touching=["tz"], every=1), Charset(text + "_")
    strip = make_strip(book, line := book.pages[0].lines()[0])
    letters = as_letters(strip, charset, "so ist es _ mit dem Salz und Wein")
    widths = np.full(len(charset), 14.0)
    widths[[letter.sign for letter in letters]] = [letter.right - letter.left for letter in letters]
    widths[charset.numbers["z"]] = 14
    read = ReadPage(
        [SpeltLine(strip, letters)], np.eye(len(charset))[[a.sign for a in letters]], Counter(), np.zeros(0)
    )
    (corrected,) = Pairing(read, charset, Typed.parse(text, "ltr"), widths).corrected("transcript")
    settle(book, [take_letters(corrected, charset, "ltr", "transcript")])
    assert line_text(book, line) == text


def test_pinned_shapes_read_alike_and_a_corrected_page_keeps_its_hyphens(typeset):
    book = typeset("ccce-")
    line, book.pages[0].corrected = book.pages[0].lines()[0], True
    for prototype in book.prototypes[:2]:
        prototype.pinned, prototype.group = True, 0
    settle(book, [ReadLine(line, [Reading(char, 0.95, "decoder") for char in "ccce-"], [False] * 5)])
    assert (line_text(book, line), line.hyphenated) == ("cccc-", False)


def test_the_loop_reads_touching_letters_alike_on_any_number_of_cores(typeset, prose, monkeypatch):
    monkeypatch.setattr(teaching, "LESSONS", (100, 200))
    monkeypatch.setattr(practice, "MOST_ROUNDS", 0)
    text = prose[:3000].rsplit(" ", 1)[0]
    pairs = ["th", "re", "in", "an", "ll"]
    book, rest = typeset(text, touching=pairs), text.replace(" ", "")
    for glyph in book.glyphs():  # the first reading has single letters right, and each touching pair as an m
        prototype = book.prototypes[glyph.prototype]
        alone = typeset(rest[0]).prototypes[0] if prototype.reading is None else prototype
        if prototype.reading is None:
            pair = alone.outline != prototype.outline
            prototype.reading = Reading("m", 0.4, "decoder") if pair else Reading(rest[0], 0.99, "decoder")
        rest = rest[1 + (prototype.reading.confidence < 0.5) :]
    mine = book.pages[0].lines()[3].words[0][0]
    mine.reading = Reading("ꝑ")

    def share_right():
        return Levenshtein.normalized_similarity(
            " ".join("".join(page_text(book, p) for p in book.pages).split()), text
        )

    before, twin = share_right(), copy.deepcopy(book)
    for each, jobs in (book, 1), (twin, 3):
        rereading.reread(
            each, Signs.of(choose_vocabulary("en", None, 8000, str), ["ꝑ"]), True, True, True, jobs, silent
        )
    assert before < 0.97 and share_right() > 0.99
    assert mine.reading == Reading("ꝑ")
    assert dumps(book) == dumps(twin)


def test_a_clean_book_is_not_read_twice(printed, prose, monkeypatch):
    monkeypatch.setattr(rereading, "reread", lambda *_: pytest.fail("it was read again"))
    summary = decode(printed(prose[:3000]), "en")
    assert summary.sure > 0.975 * summary.glyphs


def test_the_network_learns_the_same_in_whatever_order_its_sums_are_taken():
    random = np.random.default_rng(1)
    axes = np.eye(network.COMPONENTS, dtype=np.float32)
    frames = network.components(random.standard_normal((600, network.COMPONENTS), np.float32), axes)
    batches = random.integers(network.REACH, len(frames) - network.REACH, (60, network.BATCH))
    classes, found = frames[:, :5].argmax(1), []
    for order in (np.arange(network.BATCH), random.permutation(network.BATCH)):
        learner = network.Network(5)
        for places in batches[:, order]:
            learner.learn(frames, places, classes[places], 0.003)
        found.append(learner.chances(frames))
    assert (found[0].argmax(1) == classes).mean() > 0.9
    assert found[0].tobytes() == found[1].tobytes()


@pytest.mark.parametrize(("twice", "once"), [("((", "("), ("——", "—"), ("’’", "”"), ("ff", "ff")])
def test_one_glyph_is_not_two_brackets(typeset, twice, once):
    book, charset = typeset("m"), Charset(twice[0])
    strip, sign = make_strip(book, book.pages[0].lines()[0]), charset.numbers[twice[0]]
    left, _, right, _ = strip.boxes[0]
    letters = [Letter(sign, left, (left + right) / 2, False), Letter(sign, (left + right) / 2, right, False)]
    assert take_letters(SpeltLine(strip, letters), charset, "ltr").readings[0].text == once


def test_a_quotation_mark_in_three_pieces_is_one(typeset):
    book, charset = typeset("no’’’"), Charset("no”")
    strip = make_strip(book, book.pages[0].lines()[0])
    read = take_letters(SpeltLine(strip, as_letters(strip, charset, "no”””")), charset, "ltr")
    assert [reading.text for reading in read.readings] == ["n", "o", "”", "", ""]
