"""What else a folder or a file holds beside the pages: other copies, a reader's notes, and text."""

import subprocess

import numpy as np
import pikepdf
import pytest
from PIL import Image
from rapidfuzz.distance import Levenshtein

import docenc
from docenc.document.model import Book, Page
from docenc.document.text import page_text
from docenc.scans import describe_book, find_pages
from docenc.scans.describing import text_layers


@pytest.fixture
def mishaps(shared):
    return shared / "corpus" / "mishaps"


def test_of_a_books_copies_the_best_is_read(mishaps):
    warnings = []
    sources, refs = find_pages([mishaps / "ia-folder"], warn=warnings.append)
    assert ([source.name for source in sources], len(refs), len(warnings)) == (["mill_jp2.zip"], 1, 2)


def test_volumes_are_no_copies(ink, tmp_path):
    for name in ("book_1.pdf", "book_2.pdf", "book.pdf"):
        Image.fromarray(~ink).save(tmp_path / name)
    assert len(find_pages([tmp_path])[1]) == 3


def test_a_readers_notes_are_not_print(mishaps, load):
    [annotated], [plain] = load(mishaps / "annotated.pdf"), load(mishaps / "unannotated.pdf")
    assert np.array_equal(annotated.ink, plain.ink) and annotated.tone is None


def test_a_fine_mask_sets_the_resolution(mishaps, load):
    assert load(mishaps / "fine-mask.pdf")[0].dpi == 600


def test_a_djvu_bookmark_may_name_a_page_by_its_title(mishaps, tool):
    tool("djvused")
    book = Book(pages=[Page(1, 1, place=place) for place in range(3)])
    describe_book(book, find_pages([mishaps / "titled-pages.djvu"])[1])
    assert [(mark.page, mark.level) for mark in book.bookmarks] == [(0, 0), (1, 0), (2, 0), (2, 1), (2, 0)]


def test_a_djvu_page_gives_its_words(ink, tool, tmp_path):
    Image.fromarray(~ink).save(tmp_path / "a.pbm")
    subprocess.run([tool("cjb2"), tmp_path / "a.pbm", tmp_path / "a.djvu"], check=True)
    script = 'select 1; set-txt\n(page 0 0 600 400 (line 5 350 90 390 (word 5 350 90 390 "été")))\n.\n'
    subprocess.run([tool("djvused"), "-s", tmp_path / "a.djvu"], input=script.encode(), check=True)
    assert text_layers(find_pages([tmp_path / "a.djvu"])[1]) == [((600, 400), [("été", (5, 10, 90, 50))])]


def test_encode_alone_reads_a_pdf_that_has_a_text_layer(sample_pages, tmp_path):
    truth = sample_pages[2]
    truth.image.save(tmp_path / "scan.pdf", resolution=300)
    with pikepdf.open(tmp_path / "scan.pdf") as pdf:
        page = pdf.pages[0]
        font = {"/Type": "/Font", "/Subtype": "/Type1", "/BaseFont": "/Times-Roman", "/Encoding": "/WinAnsiEncoding"}
        page.Resources.Font = {"/F": {key: pikepdf.Name(value) for key, value in font.items()}}
        rows = [
            f"BT 3 Tr /F 11.4 Tf {line.x * 0.24:.1f} {(truth.image.height - line.baseline) * 0.24:.1f} Td "
            f"<{line.text.encode('cp1252').hex()}> Tj ET"
            for line in truth.lines
        ]
        page.contents_add(pdf.make_stream("\n".join(rows).encode()))
        pdf.save(tmp_path / "book.pdf")
    assert not any(shape.reading for shape in docenc.encode(tmp_path / "book.pdf", text_layer=False).prototypes)
    book = docenc.encode(tmp_path / "book.pdf")
    assert Levenshtein.normalized_similarity(page_text(book, book.pages[0]), truth.text) > 0.99
    assert "ocr" in {shape.reading.source for shape in book.prototypes if shape.reading}
