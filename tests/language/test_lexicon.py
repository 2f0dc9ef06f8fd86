import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from docenc.errors import UsageError
from docenc.language.lexicon import fold, language_lexicon, normalised, parse_lexicon
from docenc.language.spelling import END, Spelling, follow
from docenc.language.tags import LANGUAGES, language_code, language_tag
from docenc.language.wordlists import counted_words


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
        "word,rank,count\net,1,3000\nin,2,1000",
        ",word,n\n0,et,3000\n1,in,1000",
        "0\tet\t3000\n1\tin\t1000",
        "1. et 3000\n2. in 1000",
        "et;61,5%\nin;20,5%",
        "et,61,5%\nin,20,5%",
        "et 61.5 %\nin 20.5 %",
        "et\t15’000\nin\t5’000",
        "et 2 400\nin 800",
        "et|3000\nin|1000",
        "et: 3000  # and\nin: 1000",
        "et;3000\nin;1000\nTotal;4000",
        "#,word,count\n1,et,3000\n2,in,1000\n,Total,4000",
        "et\t1,125\nin\t0,375",
        "Et, et; e-\nt in 1520.",
    ],
)
def test_lists_and_running_text(text):
    assert parse_lexicon(text) == pytest.approx({"et": 0.75, "in": 0.25})


@pytest.mark.parametrize(
    "text", ["1. et\n2. in\n3. ad", "rank,word\n1,et\n2,in\n3,ad", "0 et\n1 in\n2 ad", "1) et\n2) in\n3) ad"]
)
def test_a_rank_is_not_a_count(text):
    assert parse_lexicon(text, pytest.fail) == pytest.approx({"et": 6 / 11, "in": 3 / 11, "ad": 2 / 11})


@pytest.mark.parametrize("text", ["2\net/AB\nin\n", "et/1,2 po:conj\nin/X", "# Latin words\net\nin # a preposition"])
def test_flags_and_comments_are_no_words(text):
    assert parse_lexicon(text) == {"et": 0.5, "in": 0.5}


def test_the_word_total_is_kept():
    assert parse_lexicon("the 30\ntotal 10") == {"the": 0.75, "total": 0.25}


@pytest.mark.parametrize(("text", "doubt"), [("et 1\nin 2\nad 3", "ranks"), ("et 30 4\nin 10 9", "column 2")])
def test_a_doubtful_count_is_named(text, doubt):
    doubts = []
    assert next(iter(parse_lexicon(text, doubts.append))) == "et"
    assert len(doubts) == 1 and doubt in doubts[0]


def test_a_bare_list_weighs_words_alike():
    assert parse_lexicon("et\nin\n") == {"et": 0.5, "in": 0.5}


def test_folding():
    assert fold("Auſſi Straße ﬁn İz λόγος l’e\u0301té") == "aussi strasse fin iz λόγος l'été"


def test_folding_keeps_greek_accents_and_takes_a_small_e_for_an_umlaut():
    assert fold("Τῷ λόγῳ δ᾽ uͤber") == "τῷ λόγῳ δ' über"


def test_a_name_is_recorded_as_its_code():
    assert list(map(language_tag, ["French", "ancient greek", "de,la", "deu", "Irish"])) == [
        "fr",
        "grc",
        "de",
        "de",
        "ga",
    ]
    with pytest.raises(UsageError, match="Old_French"):
        language_tag("Old_French")


def test_latin_has_inflected_forms_and_greek_its_breathings():
    assert {"est", "quibus", "amavit", "regum", "populusque", "esse"} <= language_lexicon("la", 25_000).keys()
    assert {"καὶ", "καί", "ἀλλ'", "τῷ", "ἄνθρωπος"} <= language_lexicon("grc", 60_000).keys()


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


@pytest.mark.parametrize("count", ["", "n/a", "#DIV/0!"])
def test_a_row_without_its_count_is_named(count):
    warnings = []
    words = counted_words(["word\tcount", f"mill\t{count}", "marsh\t37", "wheel\t12", "fen\t5"], warnings.append)
    assert words == {"marsh": 37, "wheel": 12, "fen": 5}
    assert len(warnings) == 1 and "mill" in warnings[0]
