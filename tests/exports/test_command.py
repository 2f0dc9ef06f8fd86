import subprocess
import sys

import pytest

from docenc.document.model import Book, Page
from docenc.document.storage import save
from docenc.exports import FORMATS, export, reflow
from tests.exports import press

EVERYTHING = """
import sys
from docenc.exports import FORMATS, export, reflow
from tests.exports import press
for name, entry in FORMATS.items():
    export(press.miscellany(), f"{sys.argv[1]}/{name}", name)
for suffix in "pdf", "docx", "typ":
    reflow(press.miscellany(), f"{sys.argv[1]}/reflowed.{suffix}", cover=f"{sys.argv[1]}/cover.jpg")
"""


@pytest.fixture
def document(tmp_path):
    save(press.miscellany(), tmp_path / "book.xml")
    return tmp_path / "book.xml"


def test_text_has_a_line_for_each_line_and_a_form_feed_after_each_page(run, document, tmp_path):
    run("export", document, "-o", tmp_path / "new" / "BOOK.TXT")
    *pages, rest = (tmp_path / "new" / "BOOK.TXT").read_bytes().decode().split("\f")
    assert pages[0].startswith("CHAPTER ONE\nO\nnce the river ran beside the mill, and the\nfirst wheel")
    assert (len(pages), pages[2], rest) == (5, "", "")


def test_the_same_book_gives_the_same_bytes(tmp_path, pytestconfig, monkeypatch):
    made = []
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        subprocess.run([sys.executable, "-c", EVERYTHING, tmp_path / seed], cwd=pytestconfig.rootpath, check=True)
        files = sorted(path for path in (tmp_path / seed).rglob("*") if path.is_file())
        made.append({path.relative_to(tmp_path / seed): path.read_bytes() for path in files})
    assert len(made[0]) > len(FORMATS)
    assert [name for name in made[0] if made[0][name] != made[1][name]] == []


def test_a_blank_book_is_an_ordinary_one(tmp_path):
    book = Book(pages=[Page(100, 100)])
    for name, entry in FORMATS.items():
        export(book, tmp_path / name, name)
        (path,) = (tmp_path / name).iterdir() if entry.folder else [tmp_path / name]
        assert path.stat().st_size
    reflow(book, tmp_path / "reflowed.pdf")
    assert (tmp_path / "reflowed.pdf").read_bytes().startswith(b"%PDF")
    for suffix in ".docx", ".typ":
        assert not reflow(book, tmp_path / f"reflowed{suffix}").findings


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        (["-o", "book.doc"], 2, "does not tell the format"),
        (["-o", "book.xml", "--format", "tei"], 2, "is the book itself"),
        (["-o", "taken", "--format", "alto"], 5, "needs a folder"),
        (["-o", "taken/book.pdf"], 5, "cannot be written"),
    ],
)
def test_refusals(options, status, cause, run, document, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").write_text("kept")
    assert cause in run("export", document, *options, status=status).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book.xml", "taken"]


def test_the_columns_of_the_help_stand_apart(run):
    assert "  .csv .tsv .xlsx  the alphabet" in run("export", "--help").stdout


def test_a_workbook_that_finds_no_room_is_one_line(document, tmp_path):
    command = 'ulimit -f 4; "$0" -m docenc export "$1" -o "$2"'
    arguments = [sys.executable, document, tmp_path / "table.xlsx"]
    done = subprocess.run(["bash", "-c", command, *arguments], capture_output=True, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (5, 1), done.stderr
