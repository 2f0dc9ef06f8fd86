"""Each way of saving a picture gives the page that a viewer shows."""

import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageOps

from docenc.errors import InputError
from docenc.scans import find_pages


def grey(ink, black=30, white=225):
    noise = np.random.default_rng(0).integers(-3, 4, ink.shape)
    return Image.fromarray((np.where(ink, black, white) + noise).astype(np.uint8))


def palette(ink, colours):
    image = Image.fromarray(ink.astype(np.uint8))
    image.putpalette(colours)
    return image


def on_nothing(ink, colour, mode="RGBA"):
    image = Image.new(mode, ink.shape[::-1], colour)
    image.putalpha(Image.fromarray(ink).convert("L"))
    return image


def deep(ink, factor, kind):
    return Image.fromarray((np.asarray(grey(ink)) * float(factor)).astype(kind))


def assert_shows(scan, ink, slack=0.06):
    assert scan.ink.shape == ink.shape
    assert (scan.ink != ink).sum() <= slack * ink.sum()


EXACT = {
    "g4.tif": (lambda ink: Image.fromarray(~ink), {"compression": "group4"}),
    "g3.tif": (lambda ink: Image.fromarray(~ink), {"compression": "group3"}),
    "min-is-white.tif": (lambda ink: Image.fromarray(~ink), {"compression": "group4", "tiffinfo": {262: 0}}),
    "big.tif": (lambda ink: Image.fromarray(~ink), {"big_tiff": True}),
    "negative.tif": (Image.fromarray, {}),
    "p.pbm": (lambda ink: Image.fromarray(~ink), {}),
    "p.bmp": (lambda ink: Image.fromarray(~ink), {}),
    "p.gif": (lambda ink: Image.fromarray(~ink), {}),
    "two-shades-as-rgb.png": (lambda ink: Image.fromarray(~ink).convert("RGB"), {}),
    "zero-and-one.png": (lambda ink: Image.fromarray((~ink).astype(np.uint8)), {}),
    "white-first.png": (lambda ink: palette(ink, [255, 255, 255, 0, 0, 0]), {}),
    "clear-entry.png": (lambda ink: palette(ink, [0, 0, 0, 0, 0, 0]), {"transparency": 0}),
    "black-on-nothing.png": (lambda ink: on_nothing(ink, "black"), {}),
    "white-on-nothing.png": (lambda ink: on_nothing(ink, "white"), {}),
    "grey-alpha.png": (lambda ink: on_nothing(ink, "black", "LA"), {}),
    "png-called.jpg": (lambda ink: Image.fromarray(~ink), {"format": "PNG"}),
}
TONED = {
    "p.jpg": (grey, {"quality": 90}),
    "progressive.jpg": (grey, {"quality": 90, "progressive": True}),
    "cmyk.jpg": (lambda ink: grey(ink).convert("CMYK"), {"quality": 90}),
    "cmyk.tif": (lambda ink: grey(ink).convert("CMYK"), {}),
    "lab.tif": (lambda ink: grey(ink).convert("RGB").convert("LAB"), {}),
    "p.jp2": (grey, {}),
    "p.webp": (grey, {"quality": 90}),
    "p.pgm": (grey, {}),
    "negative.png": (lambda ink: ImageOps.invert(grey(ink)), {}),
    "16.tif": (lambda ink: deep(ink, 257, np.uint16), {}),
    "16-big-endian.tif": (lambda ink: deep(ink, 257, ">u2"), {}),
    "12-in-16.png": (lambda ink: deep(ink, 16, np.uint16), {}),
    "16.pgm": (lambda ink: deep(ink, 257, np.uint16), {}),
    "float.tif": (lambda ink: deep(ink, 1 / 255, np.float32), {}),
}


@pytest.mark.parametrize("name", EXACT | TONED)
def test_formats(name, ink, load, tmp_path):
    make, options = (EXACT | TONED)[name]
    make(ink).save(tmp_path / name, **options)
    [scan] = load(tmp_path)
    assert_shows(scan, ink, 0 if name in EXACT else 0.06)
    assert (scan.tone is None) == (name in EXACT)


STORED = {2: [0], 3: [3], 4: [1], 5: [5], 6: [2], 7: [6], 8: [4], 0: [], 1: [], 9: []}  # how to undo each orientation


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif"])
@pytest.mark.parametrize("orientation", STORED)
def test_orientation_tags(orientation, suffix, ink, load, tmp_path):
    image, exif = grey(ink) if suffix == "jpg" else Image.fromarray(~ink), Image.Exif()
    for turn in STORED[orientation]:
        image = image.transpose(turn)
    exif[274] = orientation
    image.save(tmp_path / f"p.{suffix}", exif=exif, **({"quality": 90} if suffix == "jpg" else {}))
    assert_shows(load(tmp_path)[0], ink)


@pytest.mark.parametrize("suffix", ["png", "tif"])
@pytest.mark.parametrize(("tag", "wanted"), [(None, 300), (0, 300), (1, 300), (72, 300), (150, 150), (10**6, 300)])
def test_resolution_tags(tag, wanted, suffix, sample_pages, load, tmp_path):
    sample_pages[0].image.save(tmp_path / f"p.{suffix}", **({} if tag is None else {"dpi": (tag, tag)}))
    assert load(tmp_path)[0].dpi == wanted
    assert load(tmp_path, dpi=400)[0].dpi == 400


@pytest.mark.parametrize("turned", [False, True])
def test_pixels_become_square_at_the_finer_resolution(turned, ink, load, tmp_path):
    stored, dpi = Image.fromarray(~ink[::2]), (300, 150)
    if turned:
        stored, dpi = stored.transpose(Image.Transpose.ROTATE_90), (150, 300)
    stored.save(tmp_path / "p.tif", dpi=dpi, tiffinfo={274: 6 if turned else 1})
    [scan] = load(tmp_path)
    assert_shows(scan, ink, 0.2)
    assert scan.dpi == 300


@pytest.mark.parametrize("options", [{"compression": "group4"}, {}, {"big_tiff": True}])
def test_a_tiff_of_many_pages(options, ink, load, tmp_path):
    pages = [ink[: 400 - 50 * n] for n in range(4)]
    first, *rest = (Image.fromarray(~page) for page in pages)
    first.save(tmp_path / "book.tif", save_all=True, append_images=rest, **options)
    for scan, page in zip(load(tmp_path), pages, strict=True):
        assert_shows(scan, page, 0)


def test_a_tiffs_thumbnail_is_no_page(ink, load, tmp_path):
    thumbnail = Image.new("L", (40, 30))
    thumbnail.encoderinfo = {"tiffinfo": {254: 1}}
    grey(ink).save(tmp_path / "p.tif", save_all=True, append_images=[thumbnail])
    assert [scan.ink.shape for scan in load(tmp_path)] == [ink.shape]


def test_what_a_camera_appends_is_no_fault(ink, load, tmp_path):
    grey(ink).save(tmp_path / "p.jpg", "MPO", save_all=True, append_images=[Image.new("L", (40, 30))], quality=90)
    with open(tmp_path / "p.jpg", "ab") as file:
        file.write(b"\0\0\0\x18ftypmp42" + bytes(3000) + b"\xff\xda" + bytes(3000))
    [scan] = load(tmp_path)
    assert_shows(scan, ink)


@pytest.mark.parametrize("suffix", ["png", "jpg", "jp2", "tif", "webp", "pgm", "bmp"])
@pytest.mark.parametrize("share", [0.002, 0.6])
def test_a_file_cut_short_is_refused_before_any_is_decoded(suffix, share, ink, tmp_path):
    path = tmp_path / f"p.{suffix}"
    grey(ink).save(path)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    with pytest.raises(InputError, match=rf"p\.{suffix}: .*(cut.short|damaged)"):
        find_pages([tmp_path])


def test_a_tiff_whose_last_pages_are_cut_off_is_not_taken_for_a_shorter_one(ink, tmp_path):
    image, path = Image.fromarray(~ink), tmp_path / "book.tif"
    image.save(path, save_all=True, append_images=[image] * 3, compression="group4")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 5 // 8])
    with pytest.raises(InputError, match=r"book\.tif, page 3: .*cut"):
        find_pages([path])


def test_damaged_fax_data_are_refused(ink, load, tmp_path, capfd):
    stream = io.BytesIO()
    Image.fromarray(~ink).save(stream, "TIFF", compression="group4")
    data = stream.getvalue()
    (tmp_path / "p.tif").write_bytes(data[:900] + np.random.default_rng(0).bytes(900) + data[1800:])
    with pytest.raises(InputError, match=r"p\.tif: is .*damaged"):
        load(tmp_path)
    assert not capfd.readouterr().err


def png_header(width, height):
    def chunk(data):
        return struct.pack(">L", len(data) - 4) + data + struct.pack(">L", zlib.crc32(data))

    size = struct.pack(">LL5B", width, height, 1, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + size) + chunk(b"IDAT") + chunk(b"IEND")


@pytest.mark.parametrize("size", [(21_000, 20_000), (60_000, 60_000), (70_000, 10)])
def test_too_many_pixels_are_refused_from_the_header(size, tmp_path):
    (tmp_path / "p.png").write_bytes(png_header(*size))
    with pytest.raises(InputError, match=r"p\.png: .*400 megapixels"):
        find_pages([tmp_path])


def test_a_fold_out_of_200_megapixels_loads(ink, load, tmp_path):
    sheet = Image.new("1", (20_000, 10_000), 1)
    sheet.paste(Image.fromarray(~ink), (19_000, 9_000))
    sheet.save(tmp_path / "map.tif", compression="group4")
    [scan] = load(tmp_path)
    assert np.array_equal(scan.ink[9_000:9_400, 19_000:19_600], ink)
