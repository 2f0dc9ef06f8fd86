"""A name that is misread in one type is settled by its sure printings in another."""

import pytest

from docenc.document.model import Reading
from docenc.document.text import line_text
from docenc.reading.names import settle_names
from tests.exports import press


@pytest.mark.parametrize(
    ("word", "reading", "settled"),
    [
        ("Harlo", Reading("a", 0.8, "decoder"), "Hurlo"),
        ("Harlo", Reading("a", 0.95, "decoder"), "Harlo"),
        ("Harlo", Reading("a", 0.8, "transcript"), "Harlo"),
        ("Hürlo", Reading("ü", 0.8, "decoder"), "Hürlo"),
        ("Herlo", Reading("e", 0.8, "decoder"), "Herlo"),  # the word list has it
        ("harls", Reading("a", 0.8, "decoder"), "harls"),
    ],
)
def test_only_an_unsure_glyph_of_an_unknown_name_changes(word, reading, settled):
    setter = press.Press()
    setter.page()
    _, line = setter.block("body", "so Hurlo hurls and Hurlo hurls", f"said {word}.").lines
    line.words[1][1].reading = reading
    settle_names(setter.book, {"herlo": 1e-6})
    assert line_text(setter.book, line) == f"said {settled}."
