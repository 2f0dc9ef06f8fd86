import subprocess
from dataclasses import replace

import numpy as np
import pikepdf
import pypdfium2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from docenc.document.pictures import bilevel_figure, jbig2_stream, open_figure, toned_figure
from docenc.errors import DocumentError
from samples.typeset import woodcut


def halftone(side=700, period=6):
    y, x = np.mgrid[:side, :side]
    screen = np.sin(2 * np.pi * x / period) * np.sin(2 * np.pi * y / period)
    return screen + np.random.default_rng(0).normal(0, 0.08, x.shape) > np.sin(x / 40) * np.cos(y / 55)


MASKS = {
    "woodcut": woodcut(451, 280) > 0.5,
    "halftone": halftone(),
    "noise": np.random.default_rng(1).random((200, 333)) < 0.5,
    "solid": np.ones((40, 9), bool),
}


@given(st.integers(1, 70), st.integers(1, 70), st.sampled_from([0, 0.01, 0.3, 0.5, 0.99, 1]), st.integers(0, 999))
def test_every_bilevel_pixel_comes_back(width, height, density, seed):
    mask = np.random.default_rng(seed).random((height, width)) < density
    picture = open_figure(bilevel_figure(mask, 3, 4))
    assert picture.mode == "1"
    assert np.array_equal(~np.asarray(picture), mask)


@pytest.mark.parametrize("name", MASKS)
@pytest.mark.parametrize("reader", ["docenc", "pdfium", "poppler", "jbig2dec"])
def test_other_decoders_agree(name, reader, tmp_path, tool):
    mask, path = MASKS[name], tmp_path / "figure.pdf"
    figure, pdf = bilevel_figure(mask, 0, 0), pikepdf.new()
    page = pdf.add_blank_page(page_size=(figure.width, figure.height))
    kind = {"Subtype": pikepdf.Name.Image, "Filter": pikepdf.Name.JBIG2Decode, "ColorSpace": pikepdf.Name.DeviceGray}
    image = pdf.make_stream(jbig2_stream(figure), Width=figure.width, Height=figure.height, BitsPerComponent=1, **kind)
    page.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(I=image))
    page.Contents = pdf.make_stream(f"{figure.width} 0 0 {figure.height} 0 0 cm /I Do".encode())
    pdf.save(path)
    if reader == "docenc":
        picture = open_figure(figure)
    elif reader == "pdfium":
        picture = pypdfium2.PdfDocument(path)[0].render().to_pil()
    else:
        (tmp_path / "figure.jb2").write_bytes(figure.data)
        command = {"poppler": ["pdfimages", path, "out"], "jbig2dec": ["jbig2dec", "-o", "out-000.pbm", "figure.jb2"]}
        tool(command[reader][0])
        assert not subprocess.run(command[reader], cwd=tmp_path, check=True, capture_output=True).stderr
        picture = Image.open(tmp_path / "out-000.pbm")
    assert np.array_equal(np.asarray(picture.convert("L")) < 128, mask)


def test_a_rule_costs_little_more_than_the_headers():
    assert len(bilevel_figure(np.ones((3, 900), bool), 0, 0).data) < 115


@pytest.mark.parametrize(
    "spoil",
    [
        lambda f: replace(f, data=f.data[:-40]),
        lambda f: replace(f, data=b""),
        lambda f: replace(f, data=f.data[:200] + bytes(50) + f.data[250:]),
        lambda f: replace(f, data=f.data[:72] + b"\x05\x05" + f.data[74:]),
        lambda f: replace(f, width=f.width + 1),
        lambda f: replace(f, width=60_000, height=60_000),
        lambda f: replace(f, media_type="image/jpeg"),
        lambda f: replace(f, media_type="text/html"),
    ],
)
def test_damage_is_refused(spoil):
    with pytest.raises(DocumentError, match="the figure at 5,6"):
        open_figure(spoil(bilevel_figure(MASKS["woodcut"], 5, 6)))


@pytest.mark.parametrize(("ink", "mode"), [((200, 30, 30), "RGB"), ((90, 92, 88), "L")])
def test_toned_figures_keep_their_colour_on_white_paper(ink, mode):
    pixels = np.full((64, 96, 3), 243, np.uint8)
    pixels[16:48, 16:48] = ink
    figure = toned_figure(pixels, 0, 0)
    picture = open_figure(figure)
    assert picture.mode == mode
    assert picture.convert("RGB").getpixel((32, 32)) == pytest.approx(ink, abs=8)
    assert picture.convert("L").getpixel((90, 60)) == 255
    assert jbig2_stream(figure) is None
    with pytest.raises(DocumentError):
        open_figure(replace(figure, data=figure.data[:-30]))
