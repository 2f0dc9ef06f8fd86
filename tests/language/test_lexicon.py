import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from docenc.language.codes import LANGUAGES, language_code
from docenc.language.lexicon import fold, language_lexicon, normalised, parse_lexicon
from docenc.language.spelling import END, Spelling, follow


@pytest.mark.parametrize(
    "text",
    [
        "et 3000\nin 1000",
        "word,count\nEt,3000\n\nin,1000\n,\n",
        "# from a corpus\n   3000 et\n   1000 in",
        'et;"3.000"\nin;"1.000"',
        "et\t3,000\nin\t1,000",
        " et , 3000\nin ,1000",
        "et;0,75\nin;0,25",
        "et 7.5e-1\nin 2.5e-1",
        "rank,word,count\n1,et,3000\n2,in,1000",
        "et\tCONJ\t3000\nin\tPREP\t1000",
        "Et, et; e-\nt in 1520.",
    ],
)
def test_lists_and_running_text(text):
    assert parse_lexicon(text) == pytest.approx({"et": 0.75, "in": 0.25})


def test_a_bare_list_weighs_words_alike():
    assert parse_lexicon("et\nin\n") == {"et": 0.5, "in": 0.5}


def test_folding():
    assert fold("Auſſi Straße ﬁn İz λόγος l’e\u0301té") == "aussi strasse fin iz λόγος l'été"


def test_language_names_and_tags():
    assert list(map(language_code, ["en-GB", "French", "no", "zh", "la"])) == ["en", "fr", "nb", None, "la"]


def test_every_language_has_words_in_its_own_letters():
    lexicons = {code: language_lexicon(code, 500) for code in LANGUAGES}
    assert min(map(len, lexicons.values())) > 400
    assert "της" in lexicons["el"] and "the" not in lexicons["ru"] and "00" not in lexicons["en"]


@given(st.dictionaries(st.text("abc", min_size=1, max_size=6), st.integers(1, 99), min_size=1), st.text("abc"))
def test_the_chances_after_any_prefix_sum_to_one(counts, prefix):
    spelling = Spelling(normalised(counts), 0.1, "abc")
    words, state = spelling.automaton, spelling.automaton.start
    for char in prefix:
        state, _ = follow(words, state, spelling.number[char])
    if set("".join(counts)) == set("abc"):
        assert sum(follow(words, state, letter)[1] for letter in (END, 1, 2, 3)) == pytest.approx(1, abs=1e-4)
    for word, share in spelling.lexicon.items():
        assert 0.9 * share * 0.999 <= math.exp(spelling.log_chance(word)) <= 0.9 * share + 0.1
