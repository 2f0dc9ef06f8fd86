import pytest

from docenc.language.wordlists import counted_words


@pytest.mark.parametrize("count", ["", "n/a", "#DIV/0!"])
def test_a_row_without_its_count_is_named(count):
    warnings = []
    words = counted_words(["word\tcount", f"mill\t{count}", "marsh\t37", "wheel\t12", "fen\t5"], warnings.append)
    assert words == {"marsh": 37, "wheel": 12, "fen": 5}
    assert len(warnings) == 1 and "mill" in warnings[0]
