import numpy as np
import pytest

from docenc.document.model import Book, Glyph, Prototype, Reading
from docenc.font.tracing import Picture
from docenc.geometry.outline import Outline
from docenc.verification.comparing import Difference, _differs_by_a_stroke
from docenc.verification.spelling import Spelling
from docenc.verification.swaps import find_suspects

WORDS = ["cet", "ete", "tete", "cette", "et", "te"] * 40


def suspects(share, read, word=0, place=0, reading=None):
    """One c or e of `WORDS` is drawn as e, and its scan lies that share of the way from e to c."""
    text, drawn = "".join(WORDS), 40 * np.eye(3, 16, dtype=np.float32)
    shapes = [Prototype(Outline(""), 1, n, Reading(sign) if read else None) for n, sign in enumerate("cet")]
    glyphs = [Glyph("cet".index(sign), 0, 0) for sign in text]
    scanned = drawn[[glyph.prototype for glyph in glyphs]] + np.random.default_rng(1).normal(0, 5, (len(text), 16))
    index = len("".join(WORDS[:word])) + place
    glyphs[index], scanned[index] = Glyph(1, 0, 0, reading=reading), share * drawn[0] + (1 - share) * drawn[1]
    breaks = np.isin(np.arange(1, len(text)), np.cumsum(list(map(len, WORDS))))
    found = find_suspects(Book(shapes), glyphs, breaks, scanned.astype(np.float32), drawn)
    assert {suspect.glyph for suspect in found} <= {index}
    return found


@pytest.mark.parametrize("read", [True, False])
def test_a_c_that_is_drawn_as_e_is_swapped(read):
    (found,) = suspects(1.0, read)
    assert found.is_swapped and found.letter == ("c" if read else None)


def test_a_scan_between_two_letters_is_judged_by_its_word():
    assert suspects(0.5, True)[0].letter == "c", "cet"
    assert suspects(0.5, True, word=2, place=1) == [], "tete"


def test_a_glyphs_own_reading_is_evidence():
    assert suspects(0.5, True, reading=Reading("c"))[0].evidence > suspects(0.5, True)[0].evidence


def test_a_worn_form_of_a_letter_is_no_other_letter():
    words = ["cet", "tete", "et"] * 30 + ["cEt", "tEte", "Et"] * 5
    letter = np.array(["cetE".index(sign) for word in words for sign in word])
    spelling = Spelling(letter, np.isin(np.arange(1, len(letter)), np.cumsum(list(map(len, words)))))
    assert spelling.are_one_letter(1, 3) and not spelling.are_one_letter(0, 1)


@pytest.mark.parametrize(("side", "differs"), [(2, False), (6, True)])
def test_a_speck_is_no_stroke_and_the_dot_of_an_i_is(side, differs):
    drawn = np.zeros((50, 20), bool)
    drawn[20:45, 7:13] = True
    scanned = drawn * np.uint8(255)
    scanned[6 : 6 + side, 7 : 7 + side] = 255
    difference = Difference(0, 0, 1.0, (0, 0, 20, 50), Picture(scanned), drawn)
    assert _differs_by_a_stroke(difference, scanned > 0, drawn, 25) == differs
    assert not _differs_by_a_stroke(difference, scanned > 0, scanned > 0, 25), "a neighbour draws it"
