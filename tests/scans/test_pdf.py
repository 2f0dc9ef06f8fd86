"""A PDF gives back its scan's own pixels."""

import io
import zlib

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import Image

from docenc.document.model import Book, Bookmark, Page
from docenc.document.pictures import bilevel_figure, jbig2_stream
from docenc.errors import InputError
from docenc.scans import describe_book, find_pages

LINES = "BT /F 10 Tf 12 TL 10 80 Td" + " (A line of type) Tj T*" * 6 + " ET "


class Maker:
    """A PDF of one page, by default as large as the test's ink at 300 dpi."""

    def __init__(self, path, size=(144, 96)):
        self.path, self.pdf = path / "book.pdf", pikepdf.new()
        self.page = self.pdf.add_blank_page(page_size=size)
        font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)
        self.page.Resources = Dictionary(XObject=Dictionary(), Font=Dictionary(F=font))

    def image(self, ink, data=None, **entries):
        plain = {"BitsPerComponent": 1, "ColorSpace": Name.DeviceGray, "Filter": Name.FlateDecode}
        data = zlib.compress(np.packbits(~ink, axis=1).tobytes()) if data is None else data
        entries = {key: value for key, value in (plain | entries).items() if value is not None}
        return self.pdf.make_stream(data, Subtype=Name.Image, Width=ink.shape[1], Height=ink.shape[0], **entries)

    def draw(self, item, matrix="144 0 0 96 0 0"):
        name = f"/X{len(self.page.Resources.XObject)}"
        self.page.Resources.XObject[name] = item
        return f"q {matrix} cm {name} Do Q "

    def save(self, content, **options):
        self.page.Contents = self.pdf.make_stream(content.encode())
        self.pdf.save(self.path, **options)
        return self.path


def assert_exact(scans, ink, dpi=300):
    [scan] = scans
    assert np.array_equal(scan.ink, ink)
    assert scan.tone is None and scan.dpi == pytest.approx(dpi, abs=0.3)


@pytest.mark.parametrize("dpi", [150, 300, 401, 600])
def test_at_the_scans_resolution(dpi, ink, load, tmp_path):
    Image.fromarray(~ink).save(tmp_path / "book.pdf", resolution=dpi)
    assert_exact(load(tmp_path), ink, dpi)


def test_strips_at_rounded_places(ink, load, tmp_path):
    pdf = Maker(tmp_path)
    strips = [(ink[top : top + 37], top) for top in range(0, 400, 37)]
    content = [
        pdf.draw(pdf.image(s), f"144 0 0 {len(s) * 0.24:.1f} 0 {96 - (t + len(s)) * 0.24:.2f}") for s, t in strips
    ]
    assert_exact(load(pdf.save("".join(content))), ink)


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_rotated_pages(turns, ink, load, tmp_path):
    pdf = Maker(tmp_path)
    pdf.page.Rotate = 90 * turns
    assert_exact(load(pdf.save(pdf.draw(pdf.image(ink)))), np.rot90(ink, -turns))


def test_an_image_laid_on_its_side(ink, load, tmp_path):
    pdf = Maker(tmp_path)
    assert_exact(load(pdf.save(pdf.draw(pdf.image(np.rot90(ink, -1)), "0 96 -144 0 144 0"))), ink)


def test_a_cropped_page_whose_scan_is_in_a_form(ink, load, tmp_path):
    pdf = Maker(tmp_path)
    inner = Dictionary(XObject=Dictionary(I=pdf.image(ink)))
    form = pdf.pdf.make_stream(b"72 0 0 48 0 0 cm /I Do", Subtype=Name.Form, BBox=[0, 0, 72, 48], Resources=inner)
    pdf.page.CropBox = [24, 12, 144, 96]
    assert_exact(load(pdf.save(pdf.draw(form, "2 0 0 2 0 0"))), ink[:350, 100:])


def test_jbig2_under_hidden_text(ink, load, tmp_path):
    pdf = Maker(tmp_path, (288, 192))
    image = pdf.image(ink, jbig2_stream(bilevel_figure(ink, 0, 0)), Filter=Name.JBIG2Decode)
    assert_exact(load(pdf.save(pdf.draw(image, "288 0 0 192 0 0") + "3 Tr " + LINES)), ink, 150)


def test_a_fine_mask_over_coarse_layers(ink, load, tmp_path):
    pdf, coarse = Maker(tmp_path), np.zeros((100, 150), bool)
    front = pdf.image(~coarse, Mask=pdf.image(ink, ImageMask=True, ColorSpace=None))
    assert_exact(load(pdf.save(pdf.draw(pdf.image(coarse)) + pdf.draw(front))), ink)


def test_a_fine_logo_does_not_set_the_resolution(ink, load, tmp_path):
    pdf = Maker(tmp_path)
    logo = pdf.draw(pdf.image(np.zeros((90, 90), bool)), "2 0 0 2 0 0")
    assert load(pdf.save(pdf.draw(pdf.image(ink)) + logo))[0].ink.shape == ink.shape


@pytest.mark.parametrize(("codec", "kind"), [("DCTDecode", "JPEG"), ("JPXDecode", "JPEG2000")])
def test_toned_codecs(codec, kind, ink, load, tmp_path):
    pdf, stream = Maker(tmp_path), io.BytesIO()
    Image.fromarray(np.where(ink[..., None], (190, 30, 30), (230, 220, 200)).astype(np.uint8)).save(stream, kind)
    image = pdf.image(ink, stream.getvalue(), Filter=Name("/" + codec), BitsPerComponent=8, ColorSpace=Name.DeviceRGB)
    [scan] = load(pdf.save(pdf.draw(image)))
    assert (scan.ink != ink).sum() < 0.15 * ink.sum()
    red, _, blue = np.median(scan.tone[ink], axis=0)
    assert red > blue + 60


def test_vector_text_is_rasterised(load, tmp_path):
    [scan] = load(Maker(tmp_path).save(LINES))
    assert scan.ink.shape == (400, 600) and scan.dpi == 300
    assert np.count_nonzero(np.diff(scan.ink.any(1).astype(int)) == 1) == 6


def test_passwords(ink, load, tmp_path):
    pdf = Maker(tmp_path)
    content = pdf.draw(pdf.image(ink))
    assert_exact(load(pdf.save(content, encryption=pikepdf.Encryption(owner="x", user=""))), ink)
    with pytest.raises(InputError, match=r"book\.pdf: needs a password"):
        find_pages([pdf.save(content, encryption=pikepdf.Encryption(owner="x", user="y"))])


def test_a_pdf_cut_short(ink, tmp_path):
    pdf = Maker(tmp_path)
    path = pdf.save(pdf.draw(pdf.image(ink)), linearize=True)
    path.write_bytes(path.read_bytes()[:-2000])
    with pytest.raises(InputError, match=r"book\.pdf: .*cut.short"):
        find_pages([path])


def test_a_scan_that_cannot_be_decoded_is_not_a_blank_page(ink, load, tmp_path):
    pdf = Maker(tmp_path)
    with pytest.raises(InputError, match=r"book\.pdf: .*cannot be decoded"):
        load(pdf.save(pdf.draw(pdf.image(ink, b"rubbish", Filter=Name.DCTDecode, BitsPerComponent=8))))


def test_a_vast_page(load, tmp_path):
    with pytest.raises(InputError, match="400 megapixels"):
        load(Maker(tmp_path, (14_000, 14_000)).save(LINES))


@pytest.mark.parametrize("codec", [Name.JPXDecode, Name.DCTDecode, Name.JBIG2Decode])
@pytest.mark.parametrize("beside", ["stamp", "tint", "picture"])
def test_a_scan_that_cannot_be_decoded_is_refused_whatever_else_is_drawn(codec, beside, ink, load, tmp_path):
    maker = Maker(tmp_path)
    broken = maker.draw(maker.image(ink, bytes(range(200)), Filter=codec))
    logo = maker.draw(maker.image(ink[:40, :90]), "20 0 0 9 5 5")
    content = {"stamp": broken + "BT /F 8 Tf 5 5 Td (A library) Tj ET", "tint": "0.9 g 0 0 144 96 re f " + broken}
    with pytest.raises(InputError, match="cannot be decoded"):
        load(maker.save(content.get(beside, broken + logo)))


@pytest.mark.parametrize("unit", [4, 0.5])
def test_a_page_measured_in_its_own_units(unit, ink, load, tmp_path):
    maker = Maker(tmp_path, (144 / unit, 96 / unit))
    maker.page.UserUnit = unit
    assert_exact(load(maker.save(maker.draw(maker.image(ink), f"{144 / unit} 0 0 {96 / unit} 0 0"))), ink)
    (vector,) = load(maker.save("BT /F 4 Tf 2 2 Td (Type) Tj ET"))
    assert (vector.ink.shape, vector.dpi) == (ink.shape, 300)


def described(path, pages=None, **given):
    refs = find_pages([path], pages)[1]
    book = Book(pages=[Page(1, 1, place=ref.place) for ref in refs], **given)
    describe_book(book, refs)
    return book


def test_a_pdf_gives_its_title_bookmarks_and_labels(tmp_path):
    maker = Maker(tmp_path)
    pdf = maker.pdf
    pdf.add_blank_page(), pdf.add_blank_page()
    pdf.docinfo.Title, pdf.docinfo.Author, pdf.Root.Lang = "The  <Mill>\0", "Æ. Miller", "en-gb"
    pdf.Root.PageLabels = Dictionary(Nums=[0, Dictionary(S=Name.r, St=9), 2, Dictionary(S=Name.D)])
    with pdf.open_outline() as outline:
        outline.root.extend([pikepdf.OutlineItem("Preface", 0), pikepdf.OutlineItem("Part One", 2)])
        outline.root[0].children.append(pikepdf.OutlineItem("A note", 1))
    book = described(path := maker.save(""))
    assert (book.title, book.author, book.language) == ("The <Mill>", "Æ. Miller", "en-gb")
    assert [page.label for page in book.pages] == ["ix", "x", "1"]
    assert book.bookmarks == [Bookmark("Preface", 0), Bookmark("A note", 1, 1), Bookmark("Part One", 2)]
    part = described(path, "2-", title="Mine", language="la")
    assert (part.title, part.language) == ("Mine", "la")
    assert part.bookmarks == [Bookmark("A note", 0), Bookmark("Part One", 1)]


def test_xmp_is_read_and_a_scanner_s_title_is_not(tmp_path):
    maker = Maker(tmp_path)
    with maker.pdf.open_metadata(update_docinfo=False) as metadata:
        metadata.update({"dc:title": "scan_0001.pdf", "dc:creator": ["One", "Two"], "dc:language": {"fr"}})
    book = described(maker.save(""))
    assert (book.title, book.author, book.language) == (None, "One; Two", "fr")
