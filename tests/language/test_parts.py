import pytest

from docenc.language.parts import printed_parts, syllables
from docenc.reading.recogniser.typed import join_signs, split_signs

JOINS = "\N{ZERO WIDTH JOINER}"
APART = "\N{ZERO WIDTH NON-JOINER}"


@pytest.mark.parametrize(
    ("word", "parts"),
    [
        ("caféq̃", "c a f é q̃"),
        ("ὑπὲρ", "ὑ π ὲ ρ"),
        ("स्त्रियं", "ि स् त ्र य ं"),
        ("सर्वं", "स व र् ं"),
        ("কোর্ট", "ে ক া ট র্"),
        ("ಟ್ಲೇ", "ಟ ೆ ್ಲ ೕ"),
        (f"ತ್{APART}ದ್", "ತ ್ ದ ್"),
        ("க்கொ", "க ் ெ க ா"),
        ("ខ្មែរ", "ែ ខ ្ម រ"),
        ("སྒྲུབ་", "ས ྒ ྲ ུ བ ་"),
        ("и҆́же", "и ҆ ́ ж е"),
        ("بِباب", f"ب{JOINS} ِ ب{JOINS} ا ب"),
    ],
)
def test_a_word_is_parted_as_printed_and_joined_as_typed(word, parts):
    assert printed_parts(word) == tuple(parts.split())
    assert "".join(text for _, text in syllables(parts.split())) == word


def test_a_number_in_a_right_to_left_word_comes_back():
    signs = split_signs("ص١٢٣", "rtl")
    assert signs == list("ص٣٢١")
    assert join_signs(signs, "rtl") == "ص١٢٣"
