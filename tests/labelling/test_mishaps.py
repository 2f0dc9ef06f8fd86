"""Texts and tables as they really come, on small real documents."""

import re

import pytest

import docenc
from docenc.document.text import page_text
from docenc.errors import InputError
from docenc.labelling import transcripts
from docenc.labelling.ocr_files import read_ocr
from docenc.labelling.whole_text import Deal


@pytest.fixture(scope="module")
def files(shared):
    return shared / "corpus" / "mishaps"


def text_of(book):
    return "".join(page_text(book, page) for page in book.pages)


def test_another_editions_words_are_listed_and_not_blended(files):
    book = docenc.load(files / "three-pages.xml.xz")
    done = docenc.label(book, text=files / "other-edition.txt")
    assert {("looked", "turned"), ("spoke", "said")} <= {(place.printed, place.typed) for place in done.differences}
    assert not re.search('[“”"]{2}', text_of(book))


def test_whole_numbers_from_google_sheets_stay_whole(files):
    book = docenc.load(files / "digits.xml.xz")
    before = text_of(book)
    assert docenc.label(book, table=files / "digits.xlsx").labelled == 0 and text_of(book) == before


def test_the_text_of_page_regions_is_used(files):
    (page,) = read_ocr(files / "page-regions-only", docenc.load(files / "two-pages.xml.xz")).values()
    assert "breakfast" in page.pieces[1][0]


def test_a_text_that_is_found_only_by_chance_is_called_another_books(files, monkeypatch):
    monkeypatch.setattr(transcripts, "deal", lambda *_: Deal({0: "and it was the end of the day"}, []))
    with pytest.raises(InputError, match="is it the text of another"):
        docenc.label(docenc.load(files / "two-pages.xml.xz"), text=files / "right-text.txt")
