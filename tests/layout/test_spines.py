"""Scripts whose letters share a stroke, and not their feet."""

import numpy as np
import pytest

from docenc.alphabet.headlines import has_headline
from docenc.layout.analysis import lay_out, survey_page
from docenc.scans import find_pages
from docenc.scans.loading import load_original, scan_from
from docenc.shapes.glyphs import from_layout


def survey(shared, book, number):
    path = sorted((shared / "corpus/books" / book / "pages").iterdir())[number - 1]
    return survey_page(scan_from(load_original(find_pages([path], None, False, print)[1][0], None)))


def test_every_arabic_line_is_found_whole_with_its_dots(shared):
    draft = survey(shared, "hayawan", 3)
    assert draft.lines.spined and len(draft.lines) == 24
    assert np.median(abs(draft.lines.size - 28)) < 2
    ink = draft.scan.ink.sum()
    assert sum(bitmap.astype(bool).sum() for bitmap in lay_out(draft).cutouts.bitmaps()) > 0.998 * ink


def test_tibetan_is_not_turned_upside_down(shared):
    draft = survey(shared, "thargyan", 2)
    assert draft.page.angle == pytest.approx(0, abs=0.2)
    assert draft.lines.spined and len(draft.lines) >= 22


def test_letters_that_stand_on_their_feet_are_left_to_them(shared):
    assert not survey(shared, "savile", 3).lines.spined


@pytest.mark.parametrize(("book", "hanging"), [("bhashya", True), ("hebrew", False)])
def test_an_unbroken_headline_is_known(shared, book, hanging):
    draft = survey(shared, book, 3)
    assert has_headline(from_layout(lay_out(draft)), draft.pieces.size) is hanging
