"""Real scans, so that a line that goes missing from the reflowed book is noticed."""

import csv

import pytest

from docenc import encode
from docenc.exports.flow.gather import gather

TEXT = ("body", "heading", "footnote", "margin")


@pytest.mark.parametrize(("name", "first", "last"), [("montesquieu", 3, 4), ("mimili", 1, 2)])
def test_every_line_of_the_text_is_reflowed_and_no_furniture(shared, name, first, last):
    folder = shared / "corpus" / "books" / name
    book = encode(sorted((folder / "pages").iterdir())[first - 1 : last])
    flow = gather(book)
    kinds = {id(glyph): part.role for part in flow.passages() for word in part.words() for glyph in word.glyphs()}
    with open(folder / "lines.tsv", encoding="utf-8", newline="") as rows:
        lines = list(csv.DictReader(rows, delimiter="\t", quoting=csv.QUOTE_NONE))
    lines = [line for line in lines if first <= int(line["page"]) <= last]
    centres = [
        [(glyph, page.source_box(page.scan_box(book.box([glyph])))) for glyph in page.glyphs()] for page in book.pages
    ]
    found, wanted = {}, {}
    for line in lines:
        x, y, width, height = (int(line[key]) for key in "xywh")
        inside = [
            kinds.get(id(glyph))
            for glyph, (left, top, right, bottom) in centres[int(line["page"]) - first]
            if x < (left + right) / 2 < x + width and y < (top + bottom) / 2 < y + height
        ]
        place = line["page"], line["text"]
        found[place] = max(inside, key=inside.count, default=None)
        wanted[place] = line["role"] if line["role"] in TEXT else None
    assert len(wanted) > 35 and found == wanted
