"""The report, and the measures that it plots."""

import pytest

from docenc.document.model import Book, Figure, Grouping, Reading, Threshold
from docenc.document.storage import dumps, load, save
from docenc.geometry.outline import Outline
from docenc.review import plots, shapes
from docenc.review.budget import breakdown
from samples.toy import toy_book


def test_it_is_one_file_with_the_specimen_and_the_plots(run, page, book_path, tmp_path):
    book, markup = load(book_path), "</style><script>window.ran=1</script>"
    book.title, book.grouping = markup, Grouping(0.2, [(0.1, 9, 0.5), (0.2, 5, 0.8), (0.3, 2, 0.1)])
    book.prototypes[2].scrap = book.prototypes[3].scrap = True
    book.prototypes[0].reading = book.prototypes[1].reading = Reading(markup)
    book.prototypes[4].reading = book.prototypes[5].reading = Reading("e", 0.75, "decoder")
    save(book, book_path)
    report, again, requested = tmp_path / "report.html", tmp_path / "again.html", []
    run("report", book_path, "-o", report)
    run("report", book_path, "-o", again)
    assert report.read_bytes() == again.read_bytes()

    page.on("request", lambda request: requested.append(request.url))
    page.goto(report.as_uri())
    assert [url for url in requested if not url.startswith("data:")] == [report.as_uri()]
    assert page.inner_text("h1") == markup and page.locator("script").count() == 0
    assert page.locator("dd").all_inner_texts() == ["2", "29", "12", "5", "31.0%", "24.1%"]
    assert page.locator(".sheet > .card .reading").all_text_contents() == [markup, "e", "", "", "", ""]
    assert page.locator(".sheet > .card .figures").all_text_contents() == ["9×✓", "7×75%", "4×", "3×", "2×", "4×"]
    drawn = page.eval_on_selector_all("figure img", "all => all.filter(i => i.naturalWidth).map(i => i.parentNode.id)")
    assert drawn == ["grouping", "threshold", "bytes", "sizes", "moments", "coverage"]
    page.locator(".sheet > .card").nth(1).click()
    assert page.locator(":popover-open .strip .marked").count() == 3
    assert page.locator(":popover-open .card").count() == 2


def test_an_older_document_is_told_how_to_get_its_letters(run, book_path, tmp_path):
    run("report", book_path, "-o", tmp_path / "report.html")
    assert "<code>docenc letters</code>" in (tmp_path / "report.html").read_text("utf-8")


def test_a_book_without_text(run, tmp_path):
    save(Book(), tmp_path / "empty.xml")
    run("report", tmp_path / "empty.xml", "-o", tmp_path / "report.html")
    assert "This book has no text." in (tmp_path / "report.html").read_text("utf-8")


def test_it_does_not_overwrite_the_book(run, book_path):
    assert "is the book itself" in run("report", book_path, "-o", book_path, status=2).output
    assert len(load(book_path).pages) == 2


def test_every_byte_is_in_one_part():
    book = toy_book("ab ba")
    book.prototypes[0].reading = Reading('"> d="')
    book.pages[0].items.append(Figure(0, 0, 1, 1, "image/png", bytes(300)))
    sizes = {part.name: part.plain for part in breakdown(book)}
    assert sum(sizes.values()) == len(dumps(book))
    assert sizes["outlines"] == sum(len(prototype.outline.path) for prototype in book.prototypes)
    assert (sizes["text"], sizes["figures"]) == (4 * 4 + 1, 400)


def test_the_moments_of_a_frame():
    area, across, upright = shapes.moments(Outline("m100 0h12v6h-12zm2 2v2h8v-2z"))
    assert (area, across**2, upright**2) == pytest.approx((56, (72 * 12 - 16 * 64 / 12) / 56, (72 * 3 - 16 / 3) / 56))


def test_the_leap_and_the_labels_needed():
    curve = [(0.1, 9, 0.1), (0.2, 8, 0.12), (0.3, 5, 0.5), (0.4, 4, 0.5), (0.5, 2, 1.5)]
    assert plots.leap(Threshold(0.2, "leap", curve)) == (0.2, 0.3)
    assert plots.leap(Threshold(0.2, "cautious", curve)) is None
    assert [plots.labels_for([90, 5, 3, 2], share) for share in (0.95, 0.99)] == [2, 4]
