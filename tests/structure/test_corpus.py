"""Real scans, so that a line that goes missing from the reflowed book is noticed."""

import csv

import pytest
from click.testing import CliRunner

from docenc import encode, save
from docenc.cli import decode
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


def test_an_index_under_a_centred_title_begins_with_its_left_column(shared):
    book = encode(sorted((shared / "corpus" / "reports" / "index" / "in").iterdir()))
    page = book.pages[2]
    entries = [line for block in page.blocks if block.role == "index" for line in block.lines if line.starts_paragraph]
    on_the_right = [line.words[0][0].x > page.width / 2 for line in entries]
    assert len(entries) == 56 and on_the_right == sorted(on_the_right)


def test_decode_names_a_missing_leaf(shared, tmp_path):
    save(encode(sorted((shared / "corpus" / "reports" / "missing-leaf" / "in").iterdir())), tmp_path / "book.xml")
    said = CliRunner().invoke(decode.command, [str(tmp_path / "book.xml"), "--lang", "en", "--jobs", "1"]).output
    assert said.endswith("Pages to look at:\n  3: the page numbers jump from 13 to 16: 2 pages are missing\n")


def test_a_poem_under_its_title_is_no_title_page(shared):
    book = encode(sorted((shared / "corpus" / "reports" / "verse-line-numbers" / "in").iterdir())[:1])
    assert sum(len(block.lines) for block in book.pages[0].blocks if block.role == "verse") == 24
