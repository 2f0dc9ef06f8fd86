import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from docenc.alphabet.setting import SLACK, levelled, put_in_order
from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype
from docenc.font.spacing import fit_spacing
from docenc.geometry.outline import Outline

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


@pytest.mark.parametrize("direction", ["ltr", "rtl"])
def test_rounding_anew_saves_corrections_and_keeps_glyphs_within_the_slack(direction):
    book, random = set_book(direction), np.random.default_rng(0)
    glyphs = list(book.glyphs())
    book.prototypes.append(Prototype(book.prototypes[glyphs[2].prototype].outline, 64, group=5))
    glyphs[2].prototype = 5
    exact = np.array([book.box([glyph])[0] for glyph in glyphs]) + random.uniform(-0.8, 0.8, len(glyphs))
    for glyph, x in zip(glyphs, exact):
        glyph.x = round(x)
    fit_spacing(book, {id(glyph): x - glyph.x for glyph, x in zip(glyphs, exact)})
    assert np.abs([book.box([glyph])[0] for glyph in glyphs] - exact).max() <= SLACK
    words = [sorted(word, key=lambda glyph: glyph.x) for line in book.pages[0].lines() for word in line.words]
    wrong = [a.x + book.prototypes[a.prototype].advance // 4 != b.x for word in words for a, b in zip(word, word[1:])]
    assert np.mean(wrong) < 0.1  # plain rounding gives over a half


@given(st.lists(st.floats(-4, 4), max_size=30))
def test_levelling_stays_within_the_slack_and_changes_only_when_it_must(values):
    exact = np.array(values, float)
    result = levelled(exact, np.zeros(len(exact), np.int32), np.full(len(exact), 0.8))
    assert (np.abs(result - exact) <= 0.8 + 1e-9).all()
    changes = dict.fromkeys(range(-5, 6), 0)
    for value in values:
        fewest = min(changes.values())
        changes = {n: min(count, fewest + 1) if abs(n - value) < 0.799 else 99 for n, count in changes.items()}
    assert np.count_nonzero(np.diff(result)) <= min(changes.values())


def test_putting_prototypes_in_order_keeps_each_glyphs_shape_and_group():
    book = set_book()
    book.prototypes[4].group = 0
    before = [book.prototypes[glyph.prototype] for glyph in book.glyphs(noise=True)]
    alike = book.prototypes[0], book.prototypes[4]
    put_in_order(book)
    assert [book.prototypes[glyph.prototype] for glyph in book.glyphs(noise=True)] == before
    assert list(book.counts(noise=True)) == sorted(book.counts(noise=True), reverse=True)
    assert alike[0].group == alike[1].group == min(map(book.prototypes.index, alike))
    assert len({shape.group for shape in book.prototypes}) == 4
