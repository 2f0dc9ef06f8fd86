"""Joined, stacked and vertical scripts, from their scans to their text."""

import zipfile
from dataclasses import replace

import pytest
from rapidfuzz.distance import Levenshtein

from docenc import encode
from docenc.document.storage import dumps
from docenc.document.text import page_text
from docenc.errors import InputError, UsageError
from docenc.exports import reflow
from docenc.exports.flow.gather import gather
from docenc.labelling.transcripts import apply_transcripts
from docenc.reading import decode
from docenc.reading.search import Index


def typed(shared, name, number):
    return shared / "corpus/books" / name / "text" / f"{number:04}.txt"


def share_right(book, index, path):
    return Levenshtein.normalized_similarity("".join(page_text(book, book.pages[index]).split()), bare(path))


def bare(path):
    return "".join(path.read_text(encoding="utf-8").split())


def test_arabic_that_was_encoded_backwards_is_turned_and_read_with_nothing_typed(shared):
    book = encode(shared / "corpus/books/hayawan/pages", pages="2", direction="ltr")
    summary = decode(book, "ar")
    assert book.direction == "rtl" and "its lines were turned round" in summary.warnings
    assert share_right(book, 0, typed(shared, "hayawan", 2)) > 0.86


def test_tibetan_stacks_are_read_as_parts_and_lines_join_without_a_space(shared):
    book = encode(shared / "corpus/books/thargyan/pages", pages="2-4")
    apply_transcripts(book, {0: typed(shared, "thargyan", 2), 1: typed(shared, "thargyan", 3)})
    assert share_right(book, 2, typed(shared, "thargyan", 4)) > 0.9
    text = "".join(word.space + "".join(cast.sort.text for cast in word.casts) for word in gather(book).words())
    assert "འཛོམ་ལ་སངས" in text
    assert Index(book).find("སངས་རྒྱས", exact=True) and not Index(book).find("སིངས་རྒྱས", exact=True)


@pytest.fixture(scope="module")
def woodblock(shared):
    return encode(shared / "corpus/books/zongmu/pages", pages="2-3")


def test_columns_are_found_from_the_right_with_a_glyph_for_each_character(shared, woodblock):
    assert woodblock.vertical and woodblock.pages[0].angle == pytest.approx(90, abs=1)
    columns = typed(shared, "zongmu", 2).read_text(encoding="utf-8").split()
    assert [len(line.glyphs()) for line in woodblock.pages[0].lines()] == pytest.approx(list(map(len, columns)), abs=1)
    assert max(woodblock.counts()) == 1


def test_a_text_that_is_not_the_books_is_refused(shared, woodblock, tmp_path):
    before = dumps(woodblock)
    (tmp_path / "all.txt").write_text("".join(bare(typed(shared, "zongmu", n)) for n in (5, 6, 7)), encoding="utf-8")
    with pytest.raises(InputError, match="no part of it was found"):
        apply_transcripts(woodblock, {}, tmp_path / "all.txt")
    assert "docenc label" in decode(woodblock).warnings[0]
    assert dumps(woodblock) == before


def test_a_punctuated_text_labels_columns_and_notes(shared, woodblock, tmp_path):
    book = replace(woodblock, prototypes=list(map(replace, woodblock.prototypes)))
    text = "".join(bare(typed(shared, "zongmu", number)) for number in range(1, 6))
    (tmp_path / "all.txt").write_text("。".join(text[at : at + 7] for at in range(0, len(text), 7)), encoding="utf-8")
    apply_transcripts(book, {}, tmp_path / "all.txt")
    assert min(share_right(book, index, typed(shared, "zongmu", index + 2)) for index in (0, 1)) > 0.95
    assert len(Index(book).find("凡經師舊說")) == 1
    reflow(book, tmp_path / "book.epub")
    assert b"writing-mode: vertical-rl" in zipfile.ZipFile(tmp_path / "book.epub").read("book/style.css")
    with pytest.raises(UsageError, match="only as .epub or .html"):
        reflow(book, tmp_path / "book.pdf")
