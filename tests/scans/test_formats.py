"""DjVu, tar archives, HEIC, JPEG XL and colour of more than eight bits."""

import io
import struct
import subprocess
import tarfile

import cv2
import numpy as np
import pillow_heif
import pillow_jxl  # noqa: F401
import pytest
from PIL import Image

from docenc.document.model import Book, Bookmark, Page
from docenc.errors import InputError
from docenc.scans import describe_book, find_pages, jxl

pillow_heif.register_heif_opener()


def colour(ink):
    return np.where(ink[..., None], [40, 30, 20], [235, 225, 190]).astype(np.uint8)


def assert_shows(scan, ink):
    assert scan.ink.shape == ink.shape and (scan.ink & ink).sum() > 0.85 * (scan.ink | ink).sum()


@pytest.fixture
def djvu(tool, ink, tmp_path):
    for number, page in enumerate((ink, ink[::-1]), 1):
        Image.fromarray(~page).save(tmp_path / "page.pbm")
        subprocess.run([tool("cjb2"), "-dpi", "400", "page.pbm", f"{number}.djvu"], cwd=tmp_path, check=True)
    subprocess.run([tool("djvm"), "-c", "./-book.djvu", "1.djvu", "2.djvu"], cwd=tmp_path, check=True)
    return tmp_path / "-book.djvu"


def test_a_djvu_book_gives_its_pixels(djvu, ink, load):
    first, second = load(djvu)
    assert (first.ink == ink).all() and (second.ink == ink[::-1]).all() and first.dpi == 400


def test_a_colour_djvu_page_is_read_from_an_archive(tool, ink, load, tmp_path):
    Image.fromarray(colour(ink)).save(tmp_path / "page.ppm")
    subprocess.run([tool("c44"), "page.ppm", "page.djvu"], cwd=tmp_path, check=True)
    assert_shows(*load(tar(tmp_path, {"page.djvu": (tmp_path / "page.djvu").read_bytes()})), ink)


def test_a_djvu_book_keeps_its_title_and_bookmarks(tool, djvu):
    script = (
        'select; set-meta\ntitle "Généalogie \\"A\\""\nauthor "A. Miller"\n.\n'
        'set-outline\n(bookmarks ("One (1)" "#1" ("Über" "#2.djvu")) ("Nowhere" "#9"))\n.\n'
    )
    subprocess.run([tool("djvused"), "-s", djvu], input=script.encode(), check=True)
    book = Book(pages=[Page(1, 1), Page(1, 1, place=1)])
    describe_book(book, find_pages([djvu])[1])
    assert (book.title, book.author) == ('Généalogie "A"', "A. Miller")
    assert book.bookmarks == [Bookmark("One (1)", 0, 0), Bookmark("Über", 1, 1)]


def test_a_bad_djvu_file_is_refused(tool, djvu, load, tmp_path):
    data = djvu.read_bytes()
    (tmp_path / "parts").mkdir()
    subprocess.run([tool("djvmcvt"), "-i", djvu, tmp_path / "parts", "index.djvu"], check=True)
    with pytest.raises(InputError, match="djvmcvt"):
        find_pages([tmp_path / "parts" / "index.djvu"])
    start = data.rindex(b"Sjbz") + 8
    for damaged, message in (data[:-50], "cut short"), (data[:start] + b"\xff" * (len(data) - start), "damaged"):
        djvu.write_bytes(damaged)
        with pytest.raises(InputError, match=message):
            load(djvu)


def test_without_djvulibre_the_message_says_how_to_get_it(djvu, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="book.djvu.*apt install djvulibre-bin"):
        find_pages([djvu])


def saved(ink, format):
    Image.fromarray(~ink).convert("L").save(stream := io.BytesIO(), format)
    return stream.getvalue()


def tar(folder, files, mode="w"):
    with tarfile.open(folder / "book.tar", mode) as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            if isinstance(data, str):
                entry.type, entry.linkname, data = tarfile.LNKTYPE, data, b""
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return folder / "book.tar"


def test_a_tar_is_read_in_natural_order(ink, load, tmp_path):
    files = {"b/10.jp2": saved(ink[::-1], "JPEG2000"), "b/9.jp2": saved(ink, "JPEG2000"), "b/11.jp2": "b/9.jp2"}
    scans = load(tar(tmp_path, files | {"b/notes.txt": b"no page"}))
    assert [(scan.ink == ink).all() for scan in scans] == [True, False, True]


def test_a_tar_that_is_cut_or_compressed_is_refused(ink, tmp_path):
    files = {"1.png": saved(ink, "PNG"), "2.png": saved(ink, "PNG")}
    with pytest.raises(InputError, match="gunzip"):
        find_pages([tar(tmp_path, files, "w:gz")])
    data = (path := tar(tmp_path, files)).read_bytes()
    for end in data.index(b"2.png"), data.index(b"2.png") + 600:
        path.write_bytes(data[:end])
        with pytest.raises(InputError, match="cut short"):
            find_pages([path])


@pytest.mark.parametrize("name", ["page.heic", "page.jxl"])
def test_pictures_from_phones(name, ink, load, tmp_path):
    exif, path = Image.Exif(), tmp_path / name
    exif[274] = 6
    Image.fromarray(colour(np.rot90(ink))).save(path, exif=exif.tobytes(), quality=90)
    (scan,) = load(tmp_path)
    assert_shows(scan, ink if name.endswith("heic") else np.rot90(ink))  # JPEG XL has an orientation of its own
    path.write_bytes(path.read_bytes()[:-2000])
    with pytest.raises(InputError, match=name):
        load(path)


@pytest.mark.parametrize("size", [(64, 48), (37, 700), (900, 600), (9000, 3)])
@pytest.mark.parametrize("container", [False, True])
def test_the_size_of_a_jpeg_xl_picture_is_read_from_its_header(size, container):
    Image.new("L", size).save(stream := io.BytesIO(), "JXL", use_container=container, effort=1)
    assert jxl.size_of(io.BytesIO(stream.getvalue())) == size


@pytest.mark.parametrize(("suffix", "bits"), [(".tif", 10), (".tif", 12), (".tif", 16), (".png", 12), (".ppm", 14)])
def test_colour_in_the_low_bits_of_sixteen(suffix, bits, ink, load, tmp_path):
    cv2.imwrite(str(tmp_path / f"page{suffix}"), colour(ink)[..., ::-1].astype(np.uint16) << bits - 8)
    (scan,) = load(tmp_path)
    assert_shows(scan, ink)
    assert np.median(scan.tone[~ink]) > 245


def test_colour_packed_in_twelve_bits(ink, load, tmp_path):
    samples = (colour(ink).astype(np.uint16) << 4).astype(">u2").view(np.uint8)
    data = np.packbits(np.unpackbits(samples.reshape(-1, 2), axis=1)[:, 4:]).tobytes()
    height, width = ink.shape
    tags = {256: width, 257: height, 258: 12, 259: 1, 262: 2, 273: 8, 277: 3, 278: height, 279: len(data)}
    directory = b"".join(struct.pack("<HHLL", tag, 4, 1, value) for tag, value in tags.items())
    head = b"II*\0" + struct.pack("<L", 8 + len(data))
    (tmp_path / "page.tif").write_bytes(head + data + struct.pack("<H", len(tags)) + directory + bytes(4))
    assert_shows(*load(tmp_path), ink)
