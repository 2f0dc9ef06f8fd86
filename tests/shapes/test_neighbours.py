import numpy as np

from docenc.shapes.neighbours import Bigrams


def one_letter(words, looks):
    """The pairs of classes that are taken for one letter. Each character is a class, and looks like 1 unless given."""
    names = sorted(set("".join(words)))
    label = np.array([names.index(char) for word in words for char in word])
    lines = np.repeat(np.arange(len(words)), list(map(len, words)))
    same = Bigrams(label, np.diff(lines) != 0, len(names)).one_letter(
        np.array([[looks.get(n, 1.0)] for n in names]), 0.5
    )
    return {names[a] + names[b] for a, b in zip(*np.nonzero(np.triu(same, 1)))}


def test_two_forms_of_n_are_one_letter_and_u_is_another():
    words = ["and", "aNd", "one", "oNe", "but", "cup"] * 100
    assert one_letter(words, {"n": 0, "N": 0.1, "u": 0.1}) == {"Nn"}


def test_digits_are_not_one_letter_for_keeping_the_same_company():
    words = list(map(str, np.random.default_rng(1).integers(0, 10**6, 3000)))
    assert one_letter(words, {digit: int(digit) for digit in "0123456789"} | {"8": 6.1}) == set()


def test_nor_are_a_stop_and_a_comma():
    assert one_letter(["and.", "and,", "one.", "one,"] * 100, {".": 0, ",": 0.1, "d": 2}) == set()
