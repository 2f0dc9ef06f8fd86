"""No command writes over a file that the book was made from."""

import shutil

import pytest
from PIL import Image

import docenc


@pytest.fixture(scope="module")
def encoded(tmp_path_factory, sample_folder, run):
    """A folder with a PDF of one scanned page, and its document."""
    folder = tmp_path_factory.mktemp("scan")
    Image.open(sample_folder / "0001.tif").save(folder / "book.pdf", resolution=300)
    run("encode", folder / "book.pdf", "-o", folder / "book.xml")
    return folder


@pytest.mark.parametrize("command", ["export", "reflow", "report"])
@pytest.mark.parametrize("name", ["book.pdf", "renamed.pdf"])
def test_a_command_refuses_to_replace_the_scan(encoded, tmp_path, run, command, name):
    scan = shutil.copy(encoded / "book.pdf", tmp_path / name)
    result = run(command, encoded / "book.xml", "-o", scan, status=5)
    assert "is one of the book's scans" in result.output
    assert scan.read_bytes() == (encoded / "book.pdf").read_bytes()


def test_a_scan_that_changed_since_is_known_by_its_name(encoded, tmp_path, run):
    annotated = (encoded / "book.pdf").read_bytes() + b"% a note\n"
    (tmp_path / "book.pdf").write_bytes(annotated)
    run("export", encoded / "book.xml", "-o", tmp_path / "book.pdf", status=5)
    assert (tmp_path / "book.pdf").read_bytes() == annotated


def test_an_earlier_export_with_the_scans_name_is_replaced(encoded, tmp_path, run):
    for command in ("export", "reflow", "export"):
        run(command, encoded / "book.xml", "-o", tmp_path / "book.pdf")
    assert b"docenc" in (tmp_path / "book.pdf").read_bytes()


def test_the_api_spares_the_scan_too(encoded):
    with pytest.raises(docenc.DocencError, match="one of the book's scans"):
        docenc.save(docenc.load(encoded / "book.xml"), encoded / "book.pdf")
