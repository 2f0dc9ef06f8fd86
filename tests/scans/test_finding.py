"""Which files are pages, their order, and what happens to bad ones."""

import hashlib
import io
import os
import pickle
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from docenc.errors import InputError, UsageError
from docenc.scans import find_pages, limits
from docenc.scans.names import natural_key


def picture(width, kind="PNG"):
    """A page that is known by its width."""
    stream = io.BytesIO()
    Image.new("1", (width, 20), 1).save(stream, kind)
    return stream.getvalue()


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(picture(content) if isinstance(content, int) else content)


def widths(scans):
    return [scan.ink.shape[1] for scan in scans]


DESKTOP = {
    "é [1] & co 10.png": 4,
    "é [1] & co 2.PNG": 1,
    "é [1] & co 2a.png": 2,
    "E\u0301 [1] & co 9.png": 3,
    "scan.001": 5,
    "._é [1] & co 2.PNG": b"junk",
    "Thumbs.db": b"junk",
    "notes.txt": b"P1 is torn",
    "__MACOSX/a.png": b"junk",
}


def test_a_folder_in_natural_order_without_its_litter(load, tmp_path):
    write(tmp_path, DESKTOP)
    assert widths(load(tmp_path)) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("name", ["book.zip", "book.CBZ"])
def test_an_archive_likewise(name, load, tmp_path):
    with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in DESKTOP.items():
            archive.writestr(f"part 2/{member}", picture(content) if isinstance(content, int) else content)
        archive.writestr("part 10/1.pdf", picture(72, "PDF"))
        archive.writestr("part 10/2.tif", picture(6, "TIFF"))
    assert widths(load(tmp_path / name)) == [1, 2, 3, 4, 5, 72, 6]


@given(st.lists(st.integers(0, 10**6), unique=True), st.sampled_from(["{}.tif", "p{}.tif", "v2-{:03}r.png"]))
def test_numbers_sort_by_value(numbers, pattern):
    paths = [Path(pattern.format(number)) for number in numbers]
    assert sorted(paths, key=natural_key) == [Path(pattern.format(number)) for number in sorted(numbers)]


@pytest.mark.parametrize(
    ("given_order", "wanted"), [((1, 10, 2), [1, 2, 10]), ((10, 1, 2), [1, 2, 10]), ((2, 1, 10), [2, 1, 10])]
)
def test_a_shells_order_is_mended_and_a_typed_one_kept(given_order, wanted, load, tmp_path):
    write(tmp_path, {f"p{number}.png": number for number in given_order} | {"title.png": 99})
    assert widths(load(tmp_path / "title.png", *(tmp_path / f"p{n}.png" for n in given_order))) == [99, *wanted]


def test_sub_folders_are_read_or_warned_of(load, tmp_path):
    write(tmp_path, {"v10/1.png": 3, "v2/1.png": 1, "v2/2.png": 2, "v2/thumbs/1.png": 9})
    (tmp_path / "loop").symlink_to(tmp_path)
    warnings = []
    assert widths(load(tmp_path, warn=warnings.append)) == [1, 2, 3]
    assert len(warnings) == 1 and "thumbs" in warnings[0]


def test_sources_are_the_files_that_were_used(tmp_path):
    write(tmp_path, {"1.png": 1, "2.png": 2, os.fsdecode(b"3\xe9.png"): 3})
    sources, refs = find_pages([tmp_path], "2-")
    assert [(source.name, source.size) for source in sources] == [
        ("2.png", len(picture(2))),
        ("3\ufffd.png", len(picture(3))),
    ]
    assert sources[0].sha256 == hashlib.sha256(picture(2)).hexdigest()
    assert [ref.source for ref in pickle.loads(pickle.dumps(refs))] == [0, 1]


@pytest.mark.parametrize(
    ("pages", "wanted"), [("2-4", [2, 3, 4]), ("3", [3]), ("-2", [1, 2]), ("4-", [4, 5]), ("5, 1\u20132,2", [1, 2, 5])]
)
def test_a_range_of_pages(pages, wanted, load, tmp_path):
    write(tmp_path, {f"{number}.png": number for number in range(1, 6)})
    assert widths(load(tmp_path, pages=pages)) == wanted


@pytest.mark.parametrize("pages", ["", "-", "0", "3", "1-3", "2-1", "a", "1 2", "1,,2"])
def test_a_range_that_makes_no_sense(pages, tmp_path):
    write(tmp_path, {"1.png": 1, "2.png": 2})
    with pytest.raises(UsageError, match="--pages"):
        find_pages([tmp_path], pages)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("2.tif", b"", "is empty"),
        ("2.jpg", b"<html>404</html>", "web page"),
        ("2.png", b"plain words", "not in a format"),
        ("2.dng", b"anything", "not supported"),
        ("2.zip", b"PK\x03\x04 and no more", "damaged"),
        ("2.pdf", b"%PDF-1.4 and no more", "damaged"),
    ],
)
def test_a_bad_file_is_named_or_leaves_a_marked_page(name, content, cause, load, tmp_path):
    write(tmp_path, {"1.png": 11, name: content, "3.png": 33})
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        find_pages([tmp_path])
    scans = load(tmp_path, keep_going=True)
    assert widths(scans) == [11, 11, 33]
    assert [bool(scan.missing) for scan in scans] == [False, True, False]
    assert scans[1].missing.startswith(f"{name}: ") and not scans[1].ink.any()


def test_a_bad_page_outside_the_range_does_no_harm(load, tmp_path):
    write(tmp_path, {"1.png": b"", "2.png": 2})
    assert widths(load(tmp_path, pages="2")) == [2]


def test_damage_that_only_decoding_shows(load, tmp_path):
    spoilt = bytearray(picture(500))
    spoilt[43:50] = b"\xff" * 7
    write(tmp_path, {"1.png": 11, "2.png": bytes(spoilt)})
    with pytest.raises(InputError, match=r"2\.png: is a damaged"):
        load(tmp_path)
    assert [bool(scan.missing) for scan in load(tmp_path, keep_going=True)] == [False, True]


def test_a_link_to_nothing_is_a_bad_page(tmp_path):
    write(tmp_path, {"1.png": 1})
    (tmp_path / "2.png").symlink_to("gone.png")
    with pytest.raises(InputError, match=r"2\.png: cannot be read"):
        find_pages([tmp_path])


def test_nothing_to_read(tmp_path):
    write(tmp_path, {"a/notes.txt": b"words", "b/1.png": b""})
    for name, cause in ("a", "holds no pages"), ("b", "is empty"), ("c", "no such file"):
        with pytest.raises(InputError, match=cause):
            find_pages([tmp_path / name], keep_going=True)


@pytest.mark.parametrize("limit", ["MAX_MEMBER_BYTES", "MAX_ARCHIVE_BYTES", "MAX_PAGES"])
def test_an_archive_past_a_limit(limit, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "book.zip", "w") as archive:
        for number in 1, 2, 3:
            archive.writestr(f"{number}.png", picture(number))
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=r"book\.zip: .*limit"):
        find_pages([tmp_path])


@pytest.mark.parametrize("packing", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_damaged_file_in_an_archive(packing, load, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "book.zip", "w", packing) as archive:
        archive.writestr("1.png", picture(500))
    path.write_bytes(path.read_bytes()[:50] + b"\xff" * 8 + path.read_bytes()[58:])
    with pytest.raises(InputError, match=r"book\.zip: 1\.png: "):
        load(path)


@pytest.mark.parametrize(("end", "widths"), [("</book>", [11, 12]), ("", [10, 11, 12])])
def test_a_colour_card_that_the_scandata_excludes_is_left_out(end, widths, tmp_path):
    record = f'<book><page leafNum="0"><addToAccessFormats>false</addToAccessFormats></page><page leafNum="1"/>{end}'
    write(tmp_path, {"b_0000.png": 10, "b_0001.png": 11, "b_0002.png": 12, "b_scandata.xml": record.encode()})
    said = []
    assert [page.size[0] for page in find_pages([tmp_path], warn=said.append)[1]] == widths and len(said) == 1
    assert len(find_pages([tmp_path / "b_0000.png"])[1]) == 1
