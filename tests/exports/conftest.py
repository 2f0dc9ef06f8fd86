"""The programs that read what the exports write."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
from scipy import ndimage

from docenc.document import codes
from docenc.exports.pdf import showing, source
from docenc.exports.web import facsimile, webtype


@pytest.fixture(scope="session")
def call(tool):
    """`call("qpdf", ...)` is the program's output. It must succeed."""

    def run(name, *arguments):
        done = subprocess.run([tool(name), *map(str, arguments)], capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def epubcheck(call, tool):
    """`epubcheck(path)` is what it says. Debian's command is the jar itself."""
    is_jar = Path(tool("epubcheck")).read_bytes().startswith(b"PK")
    command = ["java", "-XX:TieredStopAtLevel=1", "-jar", tool("epubcheck")] if is_jar else ["epubcheck"]
    return lambda path: call(*command, path)


@pytest.fixture(params=["poppler", "pdfium", "pdf.js"])
def copy(request, call):
    """`copy(path)` is each page's text as one viewer copies it, with a single space between words."""

    def pages(path):
        if request.param == "poppler":
            return call("pdftotext", "-layout", path, "-").split("\f")[:-1]
        if request.param == "pdfium":
            with pypdfium2.PdfDocument(path) as pdf:
                return [page.get_textpage().get_text_range().replace("\ufffe", "- ") for page in pdf]
        folder = Path(os.environ.get("DOCENC_PDFJS", "node_modules/pdfjs-dist")).resolve()
        if not folder.is_dir():
            pytest.skip("DOCENC_PDFJS does not name the folder of the npm package pdfjs-dist")
        return call("node", Path(__file__).with_name("copy.mjs"), folder, path).split("\f")[:-1]

    return lambda path: [" ".join(re.sub("[\u202a-\u202e]", "", page).split()) for page in pages(path)]


@pytest.fixture(scope="session")
def stray_ink():
    """The pixels of either picture's ink that lie more than one pixel from the other's."""

    def count(first, second):
        greys = [np.asarray(picture.convert("L")) for picture in (first, second)]
        common = tuple(map(slice, np.minimum(*(grey.shape for grey in greys))))
        one, other = (grey[common] for grey in greys)
        return sum(
            int(((a < 100) & (ndimage.minimum_filter(b, 3) > 190)).sum()) for a, b in ((one, other), (other, one))
        )

    return count


@pytest.fixture
def small_fonts(monkeypatch):
    """Fonts hold 16 glyphs, so that a small alphabet is split as a vast one is."""
    for module in (codes, source, showing, webtype):
        monkeypatch.setattr(module, "FONT_SIZE", 16)
    monkeypatch.setattr(facsimile, "_CODES", 16)
