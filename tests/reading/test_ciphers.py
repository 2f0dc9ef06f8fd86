import random
import re
import string

import pytest
from rapidfuzz.distance import Levenshtein

from docenc.reading.cryptogram import ciphers
from docenc.reading.cryptogram.ciphers import Solver


@pytest.fixture(scope="module")
def solver():
    return Solver("en")


@pytest.fixture(scope="module")
def plain(prose):
    return " ".join(re.findall("[a-z]+", prose.lower())[:700])


def encipher(text, most_spellings=1, longest=1):
    chance, symbols = random.Random(1), map(chr, range(0x4E00, 0x5000))
    key = {
        letter: [
            "".join(next(symbols) for _ in range(chance.randint(1, longest)))
            for _ in range(chance.randint(1, most_spellings))
        ]
        for letter in chance.sample(string.ascii_lowercase, 26)
    }
    return "".join(chance.choice(key.get(char, char)) for char in text)


def test_a_simple_cipher_with_a_rare_letter_in_names_only(solver, plain):
    text = plain.replace("z", "s") + " from zaire to brazil and la paz\n"
    solution = solver.solve(encipher(text))
    assert (solution.text, solution.warning) == (text, None)


def test_several_spellings_of_several_symbols(solver, plain):
    assert Levenshtein.distance(solver.solve(encipher(plain, 3, 3)).text, plain) <= 2


def test_one_symbol_for_two_letters(solver, plain):
    assert Levenshtein.distance(solver.solve(encipher(plain.replace("gh", "ж"))).text, plain) <= 2


def test_capitals_punctuation_and_numbers_in_the_clear(solver, prose):
    text, key = prose[:4000] + " In 1847, or 1936.", "qwertyuiopasdfghjklzxcvbnm"
    cipher = text.translate(str.maketrans(string.ascii_letters, key + key.upper()))
    assert solver.solve(cipher).text == text


@pytest.mark.parametrize("text", ["", " \n", "x", "wkh fdw vdw", "!!! ???"])
def test_too_little_text_gets_a_warning(solver, text):
    assert solver.solve(text).warning


def test_the_wrong_language_gets_a_warning(plain, monkeypatch):
    monkeypatch.setattr(ciphers, "_LEXICON_SIZE", 20_000)
    assert "language" in Solver("el").solve(encipher(plain[:1500])).warning


def test_the_command_finds_the_language_and_keeps_the_name(run, plain, tmp_path):
    (tmp_path / "story.txt").write_text(encipher(plain), encoding="utf-16")
    assert "English" in run("solve", tmp_path / "story.txt", "-o", tmp_path / "out").stdout
    assert (tmp_path / "out" / "story.txt").read_text(encoding="utf-8") == plain


def test_the_command_overwrites_neither_a_cipher_nor_another_solution(run, tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "x.txt").write_text("abc")
    one, other = tmp_path / "a" / "x.txt", tmp_path / "b" / "x.txt"
    assert "replace it" in run("solve", one, "-o", one.parent, status=2).stderr
    assert "both" in run("solve", one, other, "-o", tmp_path, status=2).stderr
    assert one.read_text() == "abc"
