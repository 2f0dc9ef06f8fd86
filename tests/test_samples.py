"""Other tests lean on the typesetter's labels, so these must be exact."""

import numpy as np
import pytest
from PIL import Image

from samples.typeset import Style, typeset


def test_the_committed_sample_is_what_the_script_makes(sample_pages, sample_folder):
    assert sum(len(page.text.split()) for page in sample_pages) > 1500
    for page, path in zip(sample_pages, sorted(sample_folder.iterdir()), strict=True):
        assert (sample_folder.parent / "text" / f"{path.stem}.txt").read_text(encoding="utf-8") == page.text
        assert (page.ink == np.asarray(Image.open(path))).sum() < 0.1 * page.ink.sum()  # FreeType's versions differ


@pytest.mark.parametrize("skew", [0, 3])
def test_the_labels_spell_the_text_and_cover_the_ink(skew):
    [page] = typeset(Style(pages=1, wear=0, skew=skew))
    assert "".join(label.text for label in page.labels) == "".join(page.text.split())
    left_over = page.ink.copy()
    for label in page.labels:
        box = np.s_[label.y - 1 : label.y + label.h + 1, label.x - 1 : label.x + label.w + 1]
        assert page.ink[box].mean() > 0.05
        left_over[box] = False
    assert not left_over.any()


def test_a_repeated_page_is_worn_differently():
    first, second = typeset(Style(text="One line.", pages=2, head="", inches=(2, 1), skew=0))
    assert first.text == second.text
    assert 0 < (first.ink != second.ink).sum() < first.ink.sum()
