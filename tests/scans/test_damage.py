"""A page that decodes in spite of damage is known as damaged, and a sound one is not."""

import numpy as np
import pytest
from PIL import Image

from docenc.scans import find_pages
from docenc.scans.damage import is_damaged

KINDS = [("a.tif", {"compression": "group4"}), ("a.tif", {"compression": "group4", "strip_size": 4000}), ("a.pdf", {})]


@pytest.mark.parametrize(("name", "options"), [*KINDS, ("a.png", {})])
@pytest.mark.parametrize("filling", [bytes(60), b"\xd7" * 6])
def test_a_hole_in_the_data_is_noticed(ink, tmp_path, name, options, filling):
    path = tmp_path / name
    Image.fromarray(~ink).save(path, **options)
    [ref] = find_pages([path])[1]
    assert not is_damaged(ref)
    data = path.read_bytes()
    path.write_bytes(data[: len(data) // 2] + filling + data[len(data) // 2 + len(filling) :])
    assert is_damaged(ref)


def test_encode_names_the_damaged_page(shared, run, tmp_path):
    result = run("encode", shared / "corpus" / "mishaps" / "hole.pdf", "-o", tmp_path / "book.xml", "-j", 1)
    assert "  1: its file is damaged" in result.output


def test_deep_jpeg_xl_keeps_its_shades_and_colour(shared, load):
    [scan] = load(shared / "corpus" / "mishaps" / "12-bit.jxl")
    assert len(np.unique(scan.tone)) > 100
