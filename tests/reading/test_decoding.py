import copy
import re

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype, Reading
from docenc.document.storage import dumps, load, save
from docenc.document.text import page_text
from docenc.geometry.outline import Outline
from docenc.language.lexicon import language_lexicon
from docenc.reading import decode
from docenc.reading.cryptogram import deciphering
from docenc.rendering.drawing import render_page
from docenc.structure.divisions import turn_round

ALIEN = dict(zip("abcdefghijklmnopqrstuvwxyz", "бвгджзийклмнпфцчшщъыэюяαλπ"))


@pytest.fixture(autouse=True)
def small_lexicon(monkeypatch):
    """Building the full one would take most of these tests' time."""
    monkeypatch.setattr(deciphering, "_MOST_WORDS", 25_000)


def text_of(book):
    return " ".join("".join(page_text(book, page) for page in book.pages).split())


def share_right(book, text):
    return Levenshtein.normalized_similarity(text_of(book), " ".join(text.split()))


def plain_words(text, count):
    return " ".join(re.findall("[a-z]+", text.lower())[:count])


def babble(language, count):
    lexicon = language_lexicon(language, 4000)
    return " ".join(np.random.default_rng(1).choice(list(lexicon), count, p=list(lexicon.values())))


def test_scans_are_read_with_capitals_and_punctuation(decoded_book, sample_pages):
    assert share_right(decoded_book, " ".join(page.text for page in sample_pages)) > 0.99


def test_the_look_does_not_change(sample_book, decoded_book):
    before, after = (np.array(render_page(book, book.pages[0])) for book in (sample_book, decoded_book))
    assert np.array_equal(before, after)


def test_shapes_that_mislead_are_noticed(printed, prose):
    text = plain_words(prose, 700)
    swapped = dict(zip("abcdefghijklmnopqrstuvwxyz", "ocdbaghfjilkwuenqpszvxmyrt"))
    book = printed(text, drawn_as=swapped)
    summary = decode(book, "en")
    assert not summary.used_shapes and not summary.warnings
    assert share_right(book, text) > 0.995


def test_without_shapes_letters_are_read_and_digits_are_left(printed, prose):
    text = prose[:4000] + " in 1847 or 2936"
    book = printed(text)
    decode(book, "en", shapes=False)
    assert share_right(book, text) > 0.97
    assert text_of(book).startswith("The ")
    digits = [book.reading(glyph) for glyph in book.pages[-1].lines()[-1].words[-1]]
    assert all(reading is None or reading.confidence < 0.9 for reading in digits)


def test_touching_and_broken_letters(printed, prose):
    book = printed(prose[:4000], touching=["th", "re", "in"], broken="nmh")
    decode(book, "en")
    assert share_right(book, prose[:4000]) > 0.998
    assert {"th", "re", "in", ""} <= {prototype.reading.text for prototype in book.prototypes if prototype.reading}


def test_a_letter_that_always_comes_in_two_pieces(printed, prose):
    text = plain_words(prose, 700)
    book = printed(text, drawn_as=ALIEN | {"w": "ш", "q": "ψ"}, broken="w", every=1)
    decode(book, "en")
    assert share_right(book, text) > 0.995


def test_one_shape_for_two_letters(printed, prose):
    text = prose[:3000] + " and I think that I shall tell him all"
    book = printed(text, drawn_as={"I": "l"}, font="DejaVuSans")
    decode(book, "en")
    assert text_of(book).endswith("and I think that I shall tell him all")


def test_a_recurring_unknown_word_is_not_bent_to_a_known_one(printed, prose):
    text = plain_words(prose, 600).replace(" of ", " of tke ")
    book = printed(text, drawn_as=ALIEN)
    decode(book, "en")
    assert text_of(book).count("tke") == text.count("tke") > 10


def test_long_s_old_endings_and_ampersand(printed):
    text = re.sub(r"s(?=\w)", "ſ", babble("fr", 600) + " il étoit & ils avoient ſaiſi & le roy")
    book = printed(text, font="STIXGeneral")
    decode(book, "fr")
    assert text_of(book).endswith("il étoit & ils avoient ſaiſi & le roy")


def test_split_words_and_wrong_gaps_are_mended_unless_forbidden(printed, prose):
    book = printed(prose[:2000].replace(". ", ".\n") + "\nthe whole neigh-\nbourhood was asleep")
    first, second = book.pages[-1].lines()[-2:]
    first.words[:2] = [first.words[0] + first.words[1]]
    second.words[:1] = [second.words[0][:3], second.words[0][3:]]
    untouched = copy.deepcopy(book)
    decode(book, "en")
    assert text_of(book).endswith("the whole neigh- bourhood was asleep") and first.hyphenated
    decode(untouched, "en", regroup=False)
    assert text_of(untouched).endswith("thewhole neigh- bou rhood was asleep")


def test_a_table_of_figures_keeps_its_decimal_points(printed):
    text = " ".join(f"{value:.2f}" for value in np.random.default_rng(1).uniform(100, 9999, 400))
    book = printed(text)
    summary = decode(book, "en")
    assert text_of(book) == text
    assert "too few words" in summary.warnings[0]


@pytest.mark.parametrize("language", ["el", "ru", "pl"])
def test_other_alphabets_with_their_accents(printed, language):
    text = babble(language, 600)
    book = printed(text)
    assert not decode(book, language).warnings
    assert share_right(book, text) > 0.99


def test_the_language_and_its_direction_are_found(printed):
    text = babble("he", 800)
    book = printed(text, font="DejaVuSans", direction="rtl")
    turn_round(book)
    summary = decode(book)
    assert (summary.language, book.language, book.direction) == ("he", "he", "rtl")
    assert share_right(book, text) > 0.98


def test_a_wrong_script_gives_a_warning_and_no_readings(printed, prose):
    book = printed(plain_words(prose, 500), drawn_as=dict(zip(ALIEN, "აბგდევზთიკლმნოპჟრსტუფქღყშჩ")), font="DejaVuSans")
    summary = decode(book, "he")
    assert "no sense as Hebrew" in summary.warnings[0]
    assert summary.sure == 0 and summary.read < 0.1 * summary.glyphs
    assert (book.language, book.direction) == (None, "ltr")


def test_a_wrong_language_is_named(printed, prose):
    summary = decode(printed(plain_words(prose, 500)), "fr")
    assert "looks like English" in summary.warnings[0] and summary.sure == 0


def test_a_short_text_in_strange_letters_is_not_guessed(printed):
    summary = decode(printed("jinxed wizards pluck ivy from the big quilt", drawn_as=ALIEN), "en")
    assert "too few words" in summary.warnings[0] and summary.read == 0


def test_fixed_readings_stay_and_ocr_is_overruled(printed, prose):
    book = printed(prose[:3000])
    the, mill = book.pages[0].lines()[0].words[:2]
    book.prototypes[the[1].prototype].reading = Reading("ħ")
    book.prototypes[the[2].prototype].reading = Reading("c", 0.6, "ocr")
    mill[1].reading = Reading("y", 0.9, "transcript")
    exception = [glyph for glyph in book.glyphs() if glyph.prototype == the[1].prototype][-1]
    exception.reading = Reading("b", 0.8, "decoder")
    for _ in range(2):
        decode(book, "en")
        assert text_of(book).startswith("Tħe Myll on tħe")
        assert book.prototypes[the[1].prototype].reading == Reading("ħ")
        assert (mill[1].reading.source, exception.reading.text) == ("transcript", "b")


def test_typed_words_are_the_lexicon_of_an_unknown_language(printed, prose):
    medieval = str.maketrans("aeiotn", "ꝑꝓꝙ\uf1acꝯꝝ")
    text = plain_words(prose, 900)
    book = printed(text, drawn_as=ALIEN)
    for glyph, char in zip(book.pages[0].glyphs(), text.replace(" ", "")):
        glyph.reading = Reading(char.translate(medieval), 1.0, "transcript")
    assert decode(book).language is None
    assert share_right(book, text.translate(medieval)) > 0.99


def test_a_long_book_is_read_in_parts_to_the_same_bytes(printed, prose, monkeypatch):
    monkeypatch.setattr(deciphering, "_PART", 2500)
    book, steps = printed(prose), []
    again = copy.deepcopy(book)
    decode(book, "en", progress=lambda _, done, total: steps.append((done, total)))
    decode(again, "en")
    assert share_right(book, prose) > 0.995
    assert dumps(book) == dumps(again)
    assert steps[-1][0] == steps[-1][1] == len(steps) - 1


@pytest.mark.parametrize("path", ["", "m0 0h1v1h-1z", "m0-900h90000v8h-90000z", "m0 0h30000v30000h-30000z"])
@pytest.mark.parametrize("count", [1, 5])
def test_odd_ink_is_survived(path, count):
    line = Line([[Glyph(0, 10 + x, 50) for x in range(count)]])
    book = Book([Prototype(Outline(path), 10, 0)], [Page(100, 100, items=[Block(lines=[line])]), Page(100, 100)])
    summary = decode(book, "en")
    assert summary.glyphs == count and summary.warnings


def test_a_book_without_text():
    assert decode(Book(pages=[Page(10, 10)])).warnings == ("there is no text to decipher",)


def test_the_command_works_in_place_with_a_lexicon(run, printed, prose, tmp_path):
    text, path, lexicon = plain_words(prose, 500), tmp_path / "book.xml", tmp_path / "words.txt"
    save(printed(text, drawn_as=ALIEN), path)
    lexicon.write_text("\r\n".join(sorted(set(plain_words(prose, 2000).split()))), encoding="utf-16")
    result = run("decode", path, "--lang", "cy", "--lexicon", lexicon)
    assert re.search(r"read [\d.]+% of [\d,]+ glyphs", result.stdout)
    assert share_right(load(path), text) > 0.99


def test_the_command_refuses_and_leaves_the_book(run, printed, tmp_path):
    path, empty = tmp_path / "book.xml", tmp_path / "empty.txt"
    save(printed("a few words"), path)
    before = path.read_bytes()
    empty.write_text("12 34\n")
    assert "--lexicon" in run("decode", path, "--lang", "cy", status=2).stderr
    assert "empty.txt: holds no words" in run("decode", path, "--lexicon", empty, status=3).stderr
    assert "not named as a document" in run("decode", path, "-o", empty, status=2).stderr
    assert path.read_bytes() == before and empty.read_text() == "12 34\n"
