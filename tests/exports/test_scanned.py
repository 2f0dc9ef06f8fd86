import hashlib

import numpy as np
import pikepdf
import pypdfium2
import pytest
from PIL import Image

from docenc.document.mesh import Mesh
from docenc.document.model import Source
from docenc.document.storage import save
from docenc.document.text import page_text
from docenc.errors import InputError
from docenc.exports import export
from docenc.rendering.drawing import render_page
from tests.exports import press


def scanned(book, folder, names):
    """Give each page a scan, with a stain that the book does not have."""
    for index, (page, name) in enumerate(zip(book.pages, names)):
        picture = render_page(book, page).convert("L" if name == "grey.png" else "RGB")
        picture.paste(90, (20, 20, 60, 90))
        exif = Image.Exif()
        if name == "turned.jpg":
            picture, exif[274] = picture.rotate(90, expand=True), 6
        picture = picture.convert("1", dither=None) if name.endswith(".tif") else picture
        picture.save(folder / name, **({"resolution": 300} if name.endswith(".pdf") else {"exif": exif}))
        data = (folder / name).read_bytes()
        book.sources[index] = Source(name, len(data), hashlib.sha256(data).hexdigest())
        page.place = picture_place(folder / name)
    return [folder / name for name in names]


def picture_place(path):
    return Image.open(path).tag_v2.offset if path.suffix == ".tif" else 0


@pytest.fixture(scope="module")
def made(tmp_path_factory, run):
    folder, book = tmp_path_factory.mktemp("scanned"), press.novel(6)
    scans = scanned(book, folder, ["ink.tif", "grey.png", "colour.png", "photo.jpg", "turned.jpg", "leaf.pdf"])
    save(book, folder / "book.xml")
    run("export", folder / "book.xml", "-o", folder / "archive.pdf", *(f"--scans={scan}" for scan in scans))
    return book, scans, folder / "archive.pdf"


def test_the_pages_are_the_scans(made):
    _, scans, path = made
    with pikepdf.open(path) as pdf:
        images = [page.Resources.XObject.Scan for page in pdf.pages]
        for image, scan in list(zip(images, scans))[1:3]:
            assert np.array_equal(pikepdf.PdfImage(image).as_pil_image(), Image.open(scan))
        assert all(image.read_raw_bytes() in scan.read_bytes() for image, scan in list(zip(images, scans))[3:])
    with pypdfium2.PdfDocument(path) as pdf:
        ink = next(pdf[0].get_objects()).get_bitmap().to_pil().convert("1")
        assert np.array_equal(ink, Image.open(scans[0]))
        for page in pdf:
            shown = np.asarray(page.render(scale=72 / 300).to_pil().convert("L"))
            assert shown[3, 2] < 120, "the stain is at the top left"


def test_the_text_is_hidden_and_can_be_copied(made, copy):
    book, _, path = made
    assert copy(path)[0].startswith("CHAPTER 1 " + press.STORY[:150])
    with pypdfium2.PdfDocument(path) as pdf:
        left, _, right, _ = book.box(book.pages[0].lines()[1].words[1])
        y = (1800 - book.pages[0].lines()[1].words[1][0].y) * 72 / 300
        assert pdf[0].get_textpage().get_text_bounded(left * 0.24 + 1, y, right * 0.24 - 1, y + 4).split() == ["miller"]


def test_it_is_pdf_a(made, call):
    assert "PASS" in call("verapdf", "--flavour", "2b", "--format", "text", made[2])


def test_a_spread_is_one_page_with_the_text_of_both(tmp_path, call):
    book = press.novel(2)
    scans = scanned(book, tmp_path, ["spread.png"])
    for half, page in enumerate(book.pages):
        left, right = 650 * half, 650 * (half + 1)
        page.source, page.mesh = 0, Mesh(1300, 1800, 2, ((left, 0), (right, 0), (left, 900), (right, 900)))
    export(book, tmp_path / "archive.pdf", scans=scans)
    (text,) = call("pdftotext", tmp_path / "archive.pdf", "-").split("\f")[:-1]
    assert text.count("ledger") == sum(page_text(book, page).count("ledger") for page in book.pages)


def test_absent_or_changed_scans_are_refused(made, tmp_path):
    book, scans, _ = made
    with pytest.raises(InputError, match="page 6, leaf.pdf"):
        export(book, tmp_path / "archive.pdf", scans=scans[:5])
    Image.new("L", (1300, 1800)).save(tmp_path / "other.png")
    with pytest.raises(InputError, match="page 6"):
        export(book, tmp_path / "archive.pdf", scans=[*scans[:5], tmp_path / "other.png"])
    assert not (tmp_path / "archive.pdf").exists()


def test_what_a_figure_says_can_be_copied_from_the_facsimile(tmp_path, call):
    export(press.styled(), tmp_path / "book.pdf")
    assert call("pdftotext", tmp_path / "book.pdf", "-").split()[:2] == ["T", "he"]
