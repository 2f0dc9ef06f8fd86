"""What works by letter, beside the workbench."""

import csv
from dataclasses import replace

from docenc.exports import export
from docenc.exports.typefont import typing_face
from docenc.reading.search import Index
from tests.exports import press
from tests.letters.test_grouping import printed


def test_the_table_lists_letters_then_their_other_shapes_then_scraps(tmp_path):
    shop = press.Press()
    shop.page()
    glyphs = shop.block("body", "¶eee tt ....").lines[0].glyphs()
    shapes = shop.book.prototypes
    shapes.append(replace(shapes[0]))
    glyphs[2].prototype, shapes[2].scrap = 3, True
    export(shop.book, tmp_path / "labels.csv")
    rows = csv.DictReader((tmp_path / "labels.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [[row[name] for name in ("prototype", "group", "count", "kind", "total")] for row in rows] == [
        ["0", "0", "2", "letter", "3"],
        ["1", "1", "2", "letter", "2"],
        ["3", "0", "1", "variant", ""],
        ["2", "2", "4", "scrap", "4"],
    ]


def test_the_typing_font_takes_the_commonest_letter_though_another_has_the_commonest_shape():
    shop = press.Press()
    shop.page()
    glyphs = shop.block("body", "¶e eee ee e").lines[0].glyphs()
    shapes = shop.book.prototypes
    shapes.append(replace(shapes[0], outline=shapes[0].outline.moved(1, 0)))
    italic = shop.prototype("ε")
    shapes[italic].reading = shapes[0].reading
    for glyph, prototype in zip(glyphs, [0, 0, 1, 1, italic, italic, italic]):
        glyph.prototype = prototype
    face = typing_face(shop.book)
    assert face.shapes[face.characters["e"]].parts[0][0] == shapes[0].outline


def test_an_example_finds_worn_words_and_words_at_apostrophes_in_an_older_document():
    book, truth = printed(press.STORY, "On the mill’s roof, on the mill?” on and on, at the mill.")
    index = Index(book)

    def found(word):
        words = (word for line in book.pages[1].lines() for word in line.words)
        example = next(glyphs for glyphs in words if "".join(truth[g.prototype] for g in glyphs).startswith(word))
        return ["".join(truth[glyph.prototype] for glyph in hit.glyphs) for hit in index.like(example[0])]

    assert found("mill") == ["mill"] * 3 and found("on") == ["on"] * 3
    assert book.grouping is None and all(shape.group == number for number, shape in enumerate(book.prototypes))
