"""A few real pages from scans to text. The bounds are loose: they catch a break, and the benchmarks measure."""

import unicodedata

import pytest
from rapidfuzz.distance import Levenshtein

import docenc
from docenc.document.text import page_text


def plain(text):
    """Without what transcribers treat in different ways."""
    return "".join(sign for sign in unicodedata.normalize("NFKD", text) if sign.isalnum())


def share_right(book, folder, numbers):
    files = sorted((folder / "text").iterdir())
    truth = "".join(plain(files[number].read_text(encoding="utf-8")) for number in numbers)
    return Levenshtein.normalized_similarity("".join(plain(page_text(book, book.pages[n])) for n in numbers), truth)


@pytest.mark.parametrize(
    ("name", "language", "pages", "least"), [("enchanter", "en", 4, 0.99), ("kant", "de", 2, 0.96)]
)
def test_a_real_scan_is_deciphered(shared, name, language, pages, least):
    folder = shared / "corpus" / "books" / name
    book = docenc.encode(folder / "pages", pages=f"1-{pages}")
    docenc.decode(book, language, workers=docenc.Workers(1))
    assert share_right(book, folder, range(pages)) > least


def test_two_typed_pages_of_a_real_scan_read_a_third(shared):
    folder = shared / "corpus" / "books" / "faictz"
    book = docenc.encode(folder / "pages", pages="1-3")
    docenc.label(book, dict(enumerate(sorted((folder / "text").iterdir())[:2])), workers=docenc.Workers(1))
    assert share_right(book, folder, [2]) > 0.88
