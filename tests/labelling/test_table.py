"""The label table, out to a spreadsheet and back."""

import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from docenc.document import cells
from docenc.document.model import Reading
from docenc.document.storage import load, save
from docenc.errors import InputError
from docenc.exports import export
from docenc.labelling.table import apply_table
from docenc.labelling.workbooks import read_workbook
from samples.toy import toy_book

AWKWARD = [
    *["=", "=1+1", "+", "-", "@x", "#", "'", "'s", "'=", '"', '""', ",", ";", "1", "1.", "01", "1/2", "TRUE", "?"],
    *["", "(nothing)", "#NAME?", "U+0041", "ſt", "q\u0303", "e\u0301", "\u0303", "\uf1ac", "𐌰", "א", "<b>", "\xa0"],
]


def alphabet(size=None):
    size = size or len(AWKWARD)
    return toy_book(" ".join(chr(0x100 + index) * (size - index) for index in range(size)))


def texts(book):
    return [prototype.reading and prototype.reading.text for prototype in book.prototypes]


def rows_of(path):
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))


def edit(path, changes, encoding="utf-8-sig", delimiter=","):
    """Type into a table's cells, as `{prototype: label}` or `{prototype: {column: value}}`, and save it."""
    rows, text = rows_of(path), io.StringIO()
    for row in rows:
        change = changes.get(int(row["prototype"]), {})
        row.update({"label": change} if isinstance(change, str) else change)
    writer = csv.DictWriter(text, list(rows[0]), delimiter=delimiter)
    writer.writeheader()
    writer.writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding, "replace"))


@pytest.fixture
def table(tmp_path):
    return tmp_path / "labels.csv"


@pytest.fixture
def labelled():
    book = alphabet()
    for prototype, label in zip(book.prototypes, AWKWARD):
        prototype.reading = Reading(label)
    return book


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_every_label_comes_back_and_the_bytes_repeat(labelled, tmp_path, suffix):
    first, second = tmp_path / f"a{suffix}", tmp_path / f"b{suffix}"
    export(labelled, first, "table")
    export(labelled, second, "table")
    fresh = alphabet()
    summary = apply_table(fresh, first)
    assert [p.reading for p in fresh.prototypes] == [p.reading for p in labelled.prototypes]
    assert (summary.labelled, summary.warnings) == (len(AWKWARD), [])
    assert first.read_bytes() == second.read_bytes()


@given(
    st.text(st.characters(exclude_categories=["Cc", "Cs", "Cn", "Zl", "Zp"]) | st.sampled_from("'=U+01 "), max_size=8)
)
def test_any_label_survives_its_cell(label):
    assert cells.read_label(cells.write_label(label).strip()) == label


def test_no_cell_is_a_formula_a_number_or_a_date(labelled, table):
    export(labelled, table)
    assert table.read_bytes().startswith(b"\xef\xbb\xbfprototype,")
    written = dict(zip(AWKWARD, (row["label"] for row in rows_of(table))))
    assert [written[label] for label in ("=", "1.", "01", "1/2", "TRUE", "1", "'s")] == [
        *["'=", "'1.", "'01", "'1/2", "'TRUE", "1", "'s"]
    ]
    assert not any(cell.startswith(tuple("=+-@")) for row in rows_of(table) for cell in row.values())


@pytest.mark.parametrize(
    ("encoding", "delimiter"), [("utf-8", ","), ("utf-8-sig", ";"), ("utf-16", "\t"), ("cp1252", ";")]
)
def test_each_way_that_excel_saves(table, encoding, delimiter):
    book = alphabet(6)
    export(book, table)
    edit(table, {0: "é", 1: "=", 2: ";", 3: '="1."', 4: "U+017F", 5: '"'}, encoding, delimiter)
    apply_table(book, table)
    assert texts(book) == ["é", "=", ";", "1.", "ſ", '"']


def test_a_code_page_cannot_spoil_labels(labelled, table):
    export(labelled, table)
    edit(table, {0: "x"}, "cp1252")
    summary = apply_table(labelled, table)
    assert texts(labelled) == ["x", *AWKWARD[1:]]
    assert "save it as CSV UTF-8; passed over for that: row 25" in summary.warnings[-1]


def test_a_new_label_that_a_code_page_lost_is_refused(table):
    book = alphabet(3)
    export(book, table)
    edit(table, {0: "a", 1: "ꝑ"}, "cp1252")
    with pytest.raises(InputError, match=r"labels.csv: row 3: the \? may be a character that was lost"):
        apply_table(book, table)
    assert texts(book) == [None] * 3


def test_a_table_opened_as_one_column_and_saved_so(table):
    book = alphabet(2)
    table.write_text('"prototype,label"\r\n"0,a"\r\n"1,"","""\r\n')
    apply_table(book, table)
    assert texts(book) == ["a", ","]


def test_only_edits_become_a_persons_labels(table):
    book = alphabet(5)
    for prototype in book.prototypes:
        prototype.reading = Reading("e", 0.8, "decoder")
    export(book, table)
    book.prototypes[4].reading = Reading("later")
    edit(table, {0: "c", 1: "", 2: {"source": "person"}})
    summary = apply_table(book, table)
    assert [p.reading for p in book.prototypes] == [
        *[Reading("c"), None, Reading("e"), Reading("e", 0.8, "decoder"), Reading("later")]
    ]
    assert (summary.labelled, summary.cleared) == (2, 1)


def test_a_groups_first_row_labels_its_unread_shapes_only(table):
    book = toy_book("aaaaaaa bbbb", shapes=3)
    book.prototypes[2].reading = Reading("o", 0.9, "decoder")
    export(book, table)
    edit(table, {0: "a", 5: "h"})
    apply_table(book, table)
    assert texts(book) == ["a", "a", "o", None, None, "h"]


def test_a_letters_row_corrects_the_variants_that_read_as_it_did(table):
    book = toy_book("aaaaaaaaa", shapes=4)
    for prototype, text in zip(book.prototypes, "ffſt"):
        prototype.reading = Reading(text, 0.9, "decoder")
    export(book, table)
    edit(table, {0: "ſ"})
    apply_table(book, table)
    assert [(p.reading.text, p.reading.source) for p in book.prototypes] == [
        *[("ſ", "person"), ("ſ", "person"), ("ſ", "decoder"), ("t", "decoder")]
    ]


def test_a_new_label_is_not_hidden_by_the_decoders_exceptions(table):
    book = toy_book("aaa")
    glyphs = list(book.glyphs())
    glyphs[0].reading, glyphs[1].reading = Reading("I", 0.7, "decoder"), Reading("1")
    table.write_text("prototype,label\n0,t\n")
    apply_table(book, table)
    assert [book.reading(glyph).text for glyph in glyphs] == ["t", "1", "t"]


def test_a_table_typed_from_nothing(table):
    book = alphabet(4)
    table.write_text(
        "sep=;\nMy labels\n\n Reading ;note;PROTOTYPE\na;;0\nb;rare;U+F0001\nc;;\U000f0002\n;;3\n;;Total\n", "utf-8"
    )
    apply_table(book, table)
    assert texts(book) == ["a", "b", "c", None]


def test_a_workbook_shows_the_shapes_and_takes_what_is_typed(tmp_path):
    book, path = alphabet(3), tmp_path / "labels.xlsx"
    export(book, path, "table")
    workbook = openpyxl.load_workbook(path)
    sheet = workbook.active
    assert [picture.anchor._from.row for picture in sheet._images] == [1, 2, 3]
    assert (sheet["E1"].value, sheet["E2"].number_format) == ("label", "@")
    sheet["E2"], sheet["E3"], sheet["E4"] = "ꝑ", 7, "="
    workbook.save(path)
    apply_table(book, path)
    assert texts(book) == ["ꝑ", "7", "="]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no row names the columns 'prototype' and 'label'"),
        (b"prototype,label\n0,a\n99,b\n", "row 3: the book has no prototype '99'"),
        (b"prototype,label\n0,a\n0,b\n", "row 3: prototype 0 has another label in row 2"),
        (b"prototype,label\n0,a\n1,#NAME?\n", "row 3: #NAME\\? is the spreadsheet's complaint"),
        (b'prototype,label\n0,a\n1,"\n2,c\n', "row 3 has a stray quotation mark"),
        (b"prototype,label\n0,a\n1,,\n", "row 3: there are more cells than the header"),
        (b'prototype,label\n0,"\n1,"\n2,e\n', "row 2 has a stray quotation mark"),
        (b'label;prototype\n";0\na;1\n";2\n', "row 2 has a stray quotation mark"),
        (b'prototype,label,note\n0,a,"odd\n1,b,5"\n', "row 2 has a stray quotation mark"),
        (b"prototype,label\n0,U+0000\n", "row 2: a label cannot hold U\\+0000"),
        (b"prototype,label,reading\n0,a,b\n", "two columns are the 'label' column"),
        (b"PK\x03\x04 cut short", "cannot be read as an .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted Excel file"),
    ],
)
def test_a_fault_names_its_row_and_changes_nothing(table, content, cause):
    book = alphabet(3)
    table.write_bytes(content)
    with pytest.raises(InputError, match=f"labels.csv: .*{cause}"):
        apply_table(book, table)
    assert texts(book) == [None] * 3


@pytest.mark.parametrize(
    "content", ['prototype\tlabel\n0\t"\n1\t"\n2\te\n', 'label\tprototype\n"\t0\n""""\t1\n"e"\t2\n']
)
def test_tabs_need_no_quoting(table, content):
    book = alphabet(3)
    table.write_text(content)
    apply_table(book, table)
    assert texts(book) == ['"', '"', "e"]


def test_notes_beside_and_below_a_text_table(table):
    book = alphabet(3)
    table.write_text('prototype,label\n0,a,"see\n12, 13"\n1,,not sure\n2,c\n,ask Anna\n')
    summary = apply_table(book, table)
    assert texts(book) == ["a", None, "c"]
    assert [warning.rpartition("note: ")[2] for warning in summary.warnings] == ["row 5", "row 2"]


def test_the_check_tells_a_note_from_an_unquoted_comma(table):
    book = alphabet(2)
    export(book, table)
    edit(table, {0: "LABEL"})
    header, first, second = table.read_text("utf-8-sig").splitlines()
    table.write_text(f"{header}\n{first.replace('LABEL', 'a')},,rare\n{second},,\n", "utf-8")
    assert apply_table(book, table).warnings == [] and texts(book) == ["a", None]
    table.write_text(f"{header}\n{first.replace('LABEL', 'q,')}\n", "utf-8")
    with pytest.raises(InputError, match="row 2: there are more cells"):
        apply_table(book, table)


@pytest.fixture
def workbook(tmp_path):
    """A book with proposals, its table as a workbook, and the path of that."""
    book, path = alphabet(3), tmp_path / "labels.xlsx"
    for prototype in book.prototypes:
        prototype.reading = Reading("e", 0.8, "decoder")
    export(book, path, "table")
    sheets = openpyxl.load_workbook(path)
    sheets.active._images.clear()  # openpyxl can save them only once
    return book, sheets, path


def test_every_copy_of_the_sheet_counts(workbook):
    book, sheets, path = workbook
    first, copy = sheets.active, sheets.copy_worksheet(sheets.active)
    first["E2"], first["G4"], copy["E3"], copy["P3"] = "a", "person", "b", "a note beside the table"
    sheets.create_sheet("Notes")["A1"] = "to do"
    sheets.save(path)
    summary = apply_table(book, path)
    assert [p.reading for p in book.prototypes] == [Reading("a"), Reading("b"), Reading("e")]
    assert len(summary.warnings) == 1 and "sheet 'Notes' was passed over" in summary.warnings[0]
    copy["E2"] = "o"
    sheets.save(path)
    with pytest.raises(InputError, match="sheet 'Alphabet Copy', row 2: .* another label in sheet 'Alphabet', row 2"):
        apply_table(book, path)


def test_cells_that_have_only_a_format_are_not_built(workbook):
    book, sheets, path = workbook
    sheets.active["E3"] = "b"
    for cell in ("XFD2", "XFD3", "A1048576"):
        sheets.active[cell].number_format = "@"
    sheets.save(path)
    ((_, rows),) = read_workbook(path)
    assert [number for number, _ in rows] == [1, 2, 3, 4] and len({len(row) for _, row in rows}) == 1
    apply_table(book, path)
    assert texts(book) == ["e", "b", "e"]


OPEN_DOCUMENT = """<?xml version="1.0"?>
<o:document o:mimetype="application/vnd.oasis.opendocument.spreadsheet"
  xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
  xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0" xmlns:x="urn:oasis:names:tc:opendocument:xmlns:text:1.0">
<table t:name="Mine"><table-row t:number-rows-repeated="2"><table-cell t:number-columns-repeated="16384"/></table-row>
<table-row><table-cell/><table-cell><x:p>prototype</x:p></table-cell><table-cell><x:p>label</x:p></table-cell></table-row>
<table-row><table-cell/><table-cell o:value="0"/>
  <table-cell><o:annotation><x:p>sure?</x:p></o:annotation><x:p>ſ<x:span>t</x:span>.</x:p></table-cell></table-row>
<table-row><covered-table-cell/><table-cell t:number-columns-repeated="2" KIND><x:p>1</x:p></table-cell></table-row>
<table-row t:number-rows-repeated="1048570"><table-cell t:number-columns-repeated="16384"/></table-row>
</table></o:document>"""


def test_libreoffices_own_formats(tmp_path):
    packed, flat = tmp_path / "labels.ods", tmp_path / "labels.fods"
    flat.write_text(OPEN_DOCUMENT.replace("KIND", ""), "utf-8")
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.write(flat, "content.xml")
    for path in (packed, flat):
        apply_table(book := alphabet(3), path)
        assert texts(book) == ["ſt.", "1", None]
    flat.write_text(OPEN_DOCUMENT.replace("KIND", 'o:value-type="date"'), "utf-8")
    with pytest.raises(InputError, match="row 5"):
        apply_table(book, flat)


def test_another_kind_of_zip_file_is_named_as_such(table):
    with zipfile.ZipFile(table, "w") as archive:
        archive.writestr("Index/Document.iwa", "")
    with pytest.raises(InputError, match="is not an .xlsx or .ods workbook; save it as one"):
        apply_table(alphabet(3), table)


def test_another_books_table_is_refused(table):
    export(toy_book("abc abc", shapes=2), table)
    with pytest.raises(InputError, match="written for another book"):
        apply_table(alphabet(6), table)


def test_the_commands(run, table, tmp_path):
    path = tmp_path / "book.xml"
    save(alphabet(2), path)
    run("export", path, "-o", table)
    edit(table, {0: "=", 1: "ſt"}, "utf-16", "\t")
    run("label", path, "--table", table)
    assert texts(load(path)) == ["=", "ſt"]
