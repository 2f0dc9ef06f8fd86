"""Whatever stands on the pages, judging and reflowing them loses no glyph."""

import random
from collections import Counter
from typing import get_args

import pytest

from docenc.document.model import BlockRole
from docenc.exports import reflow
from docenc.exports.flow.gather import gather
from docenc.exports.flow.omissions import LEFT_OUT
from docenc.geometry.outline import Outline
from tests.structure.forme import Forme

TEXTS = [
    "7",
    "* * *",
    "A",
    "THE MILL",
    "a|b|12",
    "So it went-",
    ". . . . 4",
    "*) A note.",
    ",",
    "-",
    "Of rye . . . . 9",
]


def jumble(seed, roles=("body",)):
    chance = random.Random(seed)
    forme = Forme(direction=chance.choice(["ltr", "ltr", "rtl"]))
    for _ in range(chance.randint(1, 5)):
        page = forme.page()
        for _ in range(chance.randint(0, 7)):
            if (kind := chance.random()) < 0.3:
                forme.prose(chance.randint(1, 5), size=chance.choice([0.7, 1.0]))
            elif kind < 0.4:
                forme.figure(role=chance.choice(["figure", "ornament", "initial", "rule"]))
            else:
                text, x, y = chance.choice(TEXTS), chance.choice([None, 0, 150, 1200]), chance.choice([None, 100, 400])
                for _ in range(chance.choice([1, 1, 3])):
                    forme.put(text, x, y, size=chance.choice([0.6, 1.0, 2.5]), role=chance.choice(roles))
        for line in page.lines():
            line.starts_paragraph, line.hyphenated = chance.random() < 0.4, chance.random() < 0.1
    if forme.book.prototypes and chance.random() < 0.2:
        forme.book.prototypes[0].outline = Outline("")
    forme.book.restored = chance.random() < 0.3
    return forme


def assert_all_is_reflowed(book):
    kept = Counter(id(glyph) for word in gather(book).words() for glyph in word.glyphs())
    blocks = [
        block for page in book.pages for block in page.blocks if block.role not in ("noise", "as-printed", *LEFT_OUT)
    ]
    missing = [glyph for block in blocks for line in block.lines for glyph in line.glyphs() if kept[id(glyph)] != 1]
    assert {book.reading(glyph).text for glyph in missing} <= {"-", "."}  # hyphens and leaders


@pytest.mark.parametrize("first", [0, 40])
def test_judging_keeps_every_glyph_on_its_page(first):
    for seed in range(first, first + 40):
        forme = jumble(seed)
        before = [sorted(map(id, page.glyphs())) for page in forme.book.pages]
        book = forme.judged(read=seed % 2)
        assert [sorted(map(id, page.glyphs())) for page in book.pages] == before
        assert_all_is_reflowed(book)


@pytest.mark.parametrize("suffix", ["epub", "pdf"])
def test_a_person_may_give_any_line_any_role(suffix, tmp_path):
    for seed in range(8):
        book = jumble(seed, get_args(BlockRole)).book
        assert_all_is_reflowed(book)
        reflow(book, tmp_path / f"book.{suffix}")
