"""No command writes over a file that the book was made from, or over a person's work."""

import os
import shutil

import pytest
from PIL import Image

import docenc
from docenc.document.model import Reading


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


@pytest.mark.parametrize("command", ["encode", "restore"])
def test_a_persons_work_is_replaced_only_by_force(encoded, tmp_path, run, command):
    book, target = docenc.load(encoded / "book.xml"), tmp_path / "book.xml.xz"
    book.prototypes[0].reading = Reading("e")
    docenc.save(book, target)
    arguments = command, encoded / ("book.pdf" if command == "encode" else "book.xml"), "-o", target
    assert "--force" in run(*arguments, status=5).output
    assert docenc.load(target) == book
    run(*arguments, "--force")
    assert docenc.load(target) != book


def test_a_write_protected_file_is_refused(encoded, tmp_path, run):
    (tmp_path / "a.txt").write_text("mine")
    (tmp_path / "a.txt").chmod(0o444)
    assert "write-protected" in run("export", encoded / "book.xml", "-o", tmp_path / "a.txt", status=5).output
    assert (tmp_path / "a.txt").read_text() == "mine"


@pytest.mark.parametrize(("refusals", "status"), [(2, 0), (99, 5)])
def test_a_file_that_another_program_holds_is_waited_for(encoded, tmp_path, run, monkeypatch, refusals, status):
    """Windows refuses to rename over an open file."""
    tries, replace = iter(range(refusals)), os.replace

    def held(*paths):
        if next(tries, None) is not None:
            raise PermissionError(13, "Access is denied")
        replace(*paths)

    (tmp_path / "a.txt").write_text("old")
    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    result = run("export", encoded / "book.xml", "-o", tmp_path / "a.txt", status=status)
    assert ((tmp_path / "a.txt").read_text("utf-8") == "old") == ("close any program" in result.output) == bool(status)
    assert [path.name for path in tmp_path.iterdir()] == ["a.txt"]
