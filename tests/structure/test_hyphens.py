import pytest

from docenc.document.model import Reading
from tests.structure.forme import Forme

WORDS = "twenty five anglo saxon mother in law wheat and remembered remem bered be come become over greek"
LEXICON = dict.fromkeys(WORDS.split(), 1e-4)


def divided(first, second, language="en", inside=""):
    forme = Forme(language=language)
    forme.page()
    forme.full(start=inside)
    line = forme.full(end=first)
    forme.full(start=second)
    return forme, line


@pytest.mark.parametrize(
    ("first", "second", "fate"),
    [
        ("twenty-", "five", "kept"),
        ("Anglo-", "Saxon", "kept"),
        ("mother-", "in-law,", "kept"),
        ("1914-", "1918", "kept"),
        ("wheat-", "and", "apart"),
        ("remem-", "bered", "dropped"),
        ("be-", "come", "dropped"),
        ("Anlu-", "an", "dropped"),
    ],
)
def test_a_hyphen_that_belongs_to_its_word(first, second, fate):
    forme, line = divided(first, second)
    forme.judged(read=True, lexicon=LEXICON)
    assert ("kept" if line.keeps_hyphen else "dropped" if line.hyphenated else "apart") == fate


@pytest.mark.parametrize(("language", "inside"), [("de", ""), ("en", "overcome")])
def test_two_words_may_be_one_by_the_language_or_by_the_book(language, inside):
    forme, line = divided("over-", "come", language, inside)
    forme.judged(read=True, lexicon=LEXICON)
    assert line.hyphenated and not line.keeps_hyphen


@pytest.mark.parametrize(("confidence", "hyphenated"), [(0.3, True), (0.99, False)])
def test_a_doubtful_sign_between_the_halves_of_a_word_is_its_hyphen(confidence, hyphenated):
    forme, line = divided("grer", "ek")
    sign = line.words[-1][-1]
    sign.prototype, sign.reading = forme.prototype("r", 0.6), Reading(":", confidence, "decoder")
    forme.judged(read=True, lexicon=LEXICON)
    assert line.hyphenated == hyphenated
