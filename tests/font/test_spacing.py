import numpy as np
import pytest

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype
from docenc.document.outline import Outline
from docenc.font.spacing import fit_spacing

# Each sort's left bearing, width, right bearing, foot and head, in pixels.
SORTS = [(1, 18, 2, 0, 20), (3, 8, 3, 0, 30), (1, 16, -4, 0, 30), (2, 17, 1, -9, 20), (2, 20, 2, 0, 20)]
SPACE = 12


def set_book(direction="ltr"):
    """Random words set exactly by the sorts' own measures."""
    random, lines = np.random.default_rng(0), []
    for row in range(30):
        x, words = 50, []
        for _ in range(8):
            words.append([])
            for sort in random.integers(len(SORTS), size=5).tolist():
                words[-1].append(Glyph(sort, x + SORTS[sort][0], 50 * row))
                x += sum(SORTS[sort][:3])
            x += SPACE
        lines.append(Line(words if direction == "ltr" else [word[::-1] for word in words[::-1]]))
    prototypes = [
        Prototype(Outline(f"m0 {4 * foot}h{4 * width}v{4 * (head - foot)}h{-4 * width}z"), 4 * width, index)
        for index, (_, width, _, foot, head) in enumerate(SORTS)
    ]
    specks = Block("noise", [Line([[Glyph(1, 5, 5)]])])
    return Book(prototypes, [Page(1200, 1600, items=[Block("body", lines), specks])], direction=direction)


@pytest.mark.parametrize("direction", ["ltr", "rtl"])
def test_the_sorts_measures_are_recovered_and_nothing_moves(direction):
    book = set_book(direction)
    before = [book.box([glyph]) for glyph in book.glyphs(noise=True)]
    fit_spacing(book)
    assert [book.box([glyph]) for glyph in book.glyphs(noise=True)] == before
    assert [prototype.advance for prototype in book.prototypes] == [4 * sum(sort[:3]) for sort in SORTS]
    for word in (word for line in book.pages[0].lines() for word in line.words):
        word = sorted(word, key=lambda glyph: glyph.x)
        assert all(a.x + book.prototypes[a.prototype].advance // 4 == b.x for a, b in zip(word, word[1:]))
    metrics = book.metrics
    assert (metrics.x_height, metrics.ascent, metrics.descent, metrics.space) == (80, 120, 36, 4 * SPACE)
    assert 160 <= metrics.units_per_em <= 180


def test_a_rare_prototype_is_spaced_like_its_group():
    book = set_book()
    book.prototypes.append(Prototype(book.prototypes[2].outline, 64, group=2))
    fit_spacing(book)
    assert book.prototypes[-1].advance == pytest.approx(book.prototypes[2].advance, abs=4)
    assert book.prototypes[-1].outline == book.prototypes[2].outline


def test_an_empty_book_keeps_its_default_measures():
    book = Book()
    fit_spacing(book)
    assert book.metrics == Book().metrics
