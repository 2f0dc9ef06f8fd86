import pytest
from hypothesis import given
from hypothesis import strategies as st

from docenc.document.bidi import reordered


def other_order(text: str) -> str:
    return "".join(text[index] for index in reordered(list(text)))


@pytest.mark.parametrize(
    ("typed", "from_the_right"),
    [
        ("שנת 1948.", "שנת 8491."),
        ("ص ١٢-١٤", "ص ٤١-٢١"),
        ("א (New York 2 Times), ב", "א (semiT 2 kroY weN), ב"),
        ("א don't 12 ב", "א t'nod 21 ב"),
        ("א 12 34", "א 21 43"),
    ],
)
def test_numbers_and_latin_words_turn_round(typed, from_the_right):
    assert other_order(typed) == from_the_right
    assert other_order(from_the_right) == typed


@given(st.text("אab12 ,!", max_size=12))
def test_one_permutation_leads_both_ways(text):
    assert other_order(other_order(text)) == text
