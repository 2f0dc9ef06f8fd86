"""Proofreading in a table of lines: out, back, and what the other lines learn."""

import csv
import io
import subprocess
import sys
import zipfile

import pytest
from openpyxl import load_workbook
from PIL import ImageOps

import docenc
from docenc.document import locks
from docenc.document.model import Figure, Reading
from docenc.document.storage import load, save
from docenc.document.text import line_text
from docenc.errors import InputError, OutputError
from docenc.labelling.lines import apply_lines
from docenc.rendering.drawing import render_page
from tests.reading.conftest import set_book

TEXT = '= one plus\n"Go," he said\n12.\ncafé au lait\nthe last wa-\nter was cold'


@pytest.fixture
def book():
    book = set_book(TEXT)
    book.metrics.x_height = 66
    for glyph, char in zip(book.glyphs(), "".join(TEXT.split())):
        book.prototypes[glyph.prototype].reading = Reading(char, 0.99, "decoder")
    return book


def texts(book):
    return [line.checked for line in book.pages[0].lines()]


def exported(book, path):
    docenc.export(book, path, "lines")
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return {int(row["id"]): row for row in csv.DictReader(stream, delimiter=separator(path))}


def separator(path):
    return "\t" if path.suffix == ".tsv" else ","


def taken(book, path, rows, encoding="utf-8"):
    with open(path, "w", encoding=encoding, errors="replace", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[1]), delimiter=separator(path))
        writer.writeheader()
        writer.writerows(rows.values())
    warnings = []
    apply_lines(book, path, warnings.append)
    return " ".join(warnings)


@pytest.mark.parametrize("name", ["lines.tsv", "lines.csv"])
def test_only_changed_and_ticked_rows_are_checked(book, tmp_path, name):
    rows = exported(book, tmp_path / name)
    assert (rows[1]["text"], rows[1]["page"]) == (" = one plus", "1")
    x, y, w, h = (int(rows[2][side]) for side in "xywh")
    inked = ImageOps.invert(render_page(book, book.pages[0]).crop((0, 65, 999, 115))).getbbox()
    assert (x, y - 65, x + w, y + h - 65) == pytest.approx(inked, abs=1)
    assert not taken(book, tmp_path / name, rows) and texts(book) == [None] * 6
    rows[1]["done"], rows[2]["text"], rows[4]["done"], rows[6]["divided"] = "x", '"No," hesaid', "FALSE", "yes"
    taken(book, tmp_path / name, rows)
    assert texts(book) == ["= one plus", '"No," hesaid', None, None, None, "ter was cold"]
    assert book.pages[0].lines()[5].divided
    assert list(exported(book, tmp_path / name))[3:] == [1, 2, 6]


def test_an_old_table_does_not_undo_a_later_correction(book, tmp_path):
    apply_lines(book, {2: "Go he said"}, print)
    rows = exported(book, tmp_path / "t.tsv")
    apply_lines(book, {2: "Go, he said", 4: "cafe au lait"}, print)
    taken(book, tmp_path / "t.tsv", rows)
    assert texts(book)[1:4] == ["Go, he said", None, "cafe au lait"]


def test_what_a_spreadsheet_spoils_is_not_taken_for_a_correction(book, tmp_path):
    rows = exported(book, tmp_path / "t.csv")
    rows[3]["text"], rows[5]["text"], rows[6]["text"] = "12", "", "ter was old"
    warnings = taken(book, tmp_path / "t.csv", rows, "ascii")
    assert texts(book) == [None] * 5 + ["ter was old"]
    assert all(cause in warnings for cause in ("changed its number", "type (nothing)", "CSV UTF-8"))


def test_a_workbook_has_each_lines_picture_and_comes_back(book, tmp_path):
    docenc.export(book, path := tmp_path / "t.xlsx", "lines")
    assert sum("media/" in name for name in zipfile.ZipFile(path).namelist()) == 6
    workbook = load_workbook(path)
    cells = {row[1].value: row[1] for row in workbook.active.iter_rows(min_row=2)}
    assert cells[" = one plus"].data_type == "s"
    cells["12."].value = "(nothing)"
    workbook.save(path)
    assert apply_lines(book, path, print) == 1 and texts(book)[2] == ""


def test_an_initial_is_given_its_letter(book, tmp_path):
    book.pages[0].items.insert(0, initial := Figure(0, 0, 1, 1, "image/png", b"", "initial"))
    rows = exported(book, tmp_path / "t.tsv")
    assert [row["initial"] for _, row in sorted(rows.items())][:2] == ["?", ""]
    rows[1]["initial"] = "T"
    taken(book, tmp_path / "t.tsv", rows)
    assert initial.text == "T"


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("id,text\n1,one\n99,two\n", "row 3: the book has no line with the id '99'"),
        ("id,text\n2,Go, he said\n", "row 2: there are more cells"),
        ("id,text\n2,Go\n2,No\n", "another text in row 2"),
        ("id,text\n2,G\U000f0001\n", "unread glyph"),
        ("id,text\n1,#NAME?\n", "complaint at a formula"),
        ("id,text\n2,xxxx\n4,yyyy\n6,zzzz\n", "another book's"),
        ("line,words\n2,Go\n", "no row names the columns 'id' and 'text'"),
    ],
)
def test_a_faulty_table_changes_nothing(book, tmp_path, table, cause):
    (tmp_path / "t.csv").write_text(table, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        docenc.label(book, lines=tmp_path / "t.csv")
    assert texts(book) == [None] * 6


def test_another_books_export_is_refused(book, tmp_path):
    rows = exported(set_book("other words"), tmp_path / "t.tsv")
    assert rows[1]["text"] == ""
    rows[1]["text"] = "other words"
    with pytest.raises(InputError, match="another book"):
        taken(book, tmp_path / "t.tsv", rows)


def test_corrections_mend_the_like_cases_and_outlast_decode(run, tmp_path, sample_folder):
    """The book has every k read as h. The editor types s for long s, and closes up the commas."""
    words = (sample_folder.parent / "mill.txt").read_text(encoding="utf-8").replace("#", "").split()[:400]
    text = " ".join(words)
    book = set_book(text.replace(",", " ,").replace("st", "ſt").replace("sh", "ſh"))
    book.metrics.x_height, book.language = 66, "en"
    for glyph, char in zip(book.glyphs(), "".join(words).replace("st", "ſt").replace("sh", "ſh").replace("k", "h")):
        book.prototypes[glyph.prototype].reading = Reading(char, 0.99, "decoder")
    save(book, path := tmp_path / "book.xml")
    lines = set_book(text.replace(",", " ,")).pages[0].lines()
    printed = iter(text.replace(",", " ,").split())
    true = [" ".join(next(printed) for _ in line.words).replace(" ,", ",") for line in lines]
    typed = {n for part in ("k", "st", ",") for n in [n for n, line in enumerate(true) if part in line[1:]][:3]}
    table = io.StringIO()
    csv.writer(table).writerows([("id", "text"), *((n + 1, true[n]) for n in typed)])
    (tmp_path / "t.csv").write_text(table.getvalue(), encoding="utf-8")

    assert f"{len(typed)} lines checked" in run("label", path, "--lines", tmp_path / "t.csv").stdout
    assert (tmp_path / "book.xml.reader").is_file() and len(typed) < 10
    run("decode", path)
    book = load(path)
    assert [line_text(book, line) for line in book.pages[0].lines()] == true


def test_two_commands_on_one_file_take_turns(book, tmp_path):
    save(book, path := tmp_path / "book.xml")
    (tmp_path / "t.csv").write_text("prototype,label\n1,ꝑ\n", encoding="utf-8")
    with locks.changing(path, path, 1, print) as first:
        command = [sys.executable, "-m", "docenc", "label", path, "--table", tmp_path / "t.csv"]
        second = subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
        assert "waiting for another" in second.stderr.readline()
        first.title = "Mine"
    second.communicate()
    assert (second.returncode, load(path).title, load(path).prototypes[1].reading.text) == (0, "Mine", "ꝑ")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["book.xml", "t.csv"]


def test_a_change_by_another_program_is_not_saved_over(book, tmp_path):
    save(book, path := tmp_path / "book.xml")
    with pytest.raises(OutputError, match="changed by another program"), locks.changing(path, path, 1, print):
        book.title = "Theirs"
        save(book, path)
    assert load(path).title == "Theirs"
