"""The cryptogram alone, on old spellings, old signs and mixed languages."""

import re

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from docenc.document.model import Grouping
from docenc.document.text import page_text
from docenc.language.lexicon import language_lexicon
from docenc.reading.cryptogram import deciphering
from docenc.reading.recording import record


@pytest.fixture(autouse=True)
def small_lexicon(monkeypatch):
    monkeypatch.setattr(deciphering, "_MOST_WORDS", 25_000)


def decipher(book, language=None):
    first = deciphering.decipher(book, language)
    record(book, first.lines)
    book.language = first.language
    return first


def words(language, count):
    lexicon = language_lexicon(language, 4000)
    drawn = np.random.default_rng(1).choice(list(lexicon), count, p=list(lexicon.values()))
    return [word.replace("'", "’") for word in drawn.tolist()]


def text_of(book):
    return " ".join("".join(page_text(book, page) for page in book.pages).split())


def share_right(book, text):
    return Levenshtein.normalized_similarity(text_of(book), text)


def test_latin_is_found_and_read_as_printed(printed):
    text = re.sub(r"s(?=\w)", "ſ", re.sub(r"um\b", "ũ", " ".join(words("la", 700)).replace("v", "u")))
    book = printed(text, font="STIXGeneral")
    assert decipher(book).vocabulary.languages == ("la",)
    assert share_right(book, text) > 0.995 and text_of(book).count("ũ") == text.count("ũ") > 20


def test_ancient_greek_is_found_and_keeps_its_accents(printed):
    text = " ".join(words("grc", 800))
    book = printed(text)
    decipher(book)
    assert book.language == "grc" and share_right(book, text) > 0.98


def test_old_russian_is_not_modernised(printed):
    text = re.sub(r"(?<=[бвгджзклмнпрстфхцчшщ])\b", "ъ", " ".join(words("ru", 500)))
    text = re.sub(r"(?<=\w\w)е\b", "ѣ", re.sub("и(?=[аеийоюя])", "і", text))
    book = printed(text)
    decipher(book, "ru")
    assert share_right(book, text) > 0.995


@pytest.mark.parametrize(("script", "tag"), [("sr", "sr"), ("sh", "sr-Latn")])
def test_serbian_stays_in_its_script(printed, script, tag):
    text = " ".join(words(script, 400))
    book = printed(text)
    decipher(book, "sr")
    assert book.language == tag and share_right(book, text) > 0.99


@pytest.mark.parametrize(("main", "second"), [("en", "la"), ("en", "grc"), ("he", "en")])
def test_a_second_language_is_found(printed, main, second):
    foreign = words(second, 150)
    text = " ".join([*words(main, 500), *foreign])
    set_as = " ".join([*words(main, 500), *(word[::-1] for word in foreign)]) if main == "he" else text
    book = printed(set_as, font="DejaVuSans", direction="rtl" if main == "he" else "ltr")
    assert decipher(book, main).vocabulary.languages == (main, second)
    read = set(text_of(book).split())
    assert book.language == main and sum(word in read for word in foreign) > 135


def test_a_small_ring_can_be_a_vowel(printed, prose):
    text = " ".join(re.findall("[a-z]+", prose.lower())[:600])
    strange = dict(zip("abcdefghijklmnopqrstuvwxyz", "бвгд.зийклмнпфцчшщъыэюяαλπ"))
    book = printed(text, drawn_as=strange)
    decipher(book, "en")
    assert share_right(book, text) > 0.995


def test_a_hyphen_inside_a_listed_word_and_a_quote_in_two_pieces_are_read(printed, prose):
    book = printed(prose[:2000] + " said the story-teller to-day, ‘‘at sunrise.’’")
    decipher(book, "en")
    assert text_of(book).endswith("the story-teller to-day, “at sunrise.”")


def test_prototypes_pinned_together_read_alike(printed, prose):
    book = printed(prose[:2000] + " thǝ")
    rare, usual = (
        book.prototypes[word[-1].prototype]
        for word in (book.pages[-1].lines()[-1].words[-1], book.pages[0].lines()[0].words[0])
    )
    book.grouping = Grouping(0.1, [])
    rare.group, rare.pinned, usual.pinned = usual.group, True, True
    decipher(book, "en")
    assert rare.reading.text == usual.reading.text == "e" and rare.reading.confidence > 0.9
