"""The scans themselves as a PDF/A's pages, with the readings as hidden text. No glyph of the font is drawn."""

import io
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np
import pikepdf
from pikepdf import Dictionary, Name
from PIL import Image

from docenc.document import jbig2
from docenc.document.model import Book, Page
from docenc.document.text import letters
from docenc.errors import InputError, UsageError
from docenc.exports.archive.regions import Frame
from docenc.exports.pdf.facsimile import finish, new_page
from docenc.exports.pdf.hidden import FONT, HiddenText, Point
from docenc.exports.sorts import baselines, em_pixels
from docenc.runtime.files import write_file
from docenc.scans.finding import find_pages
from docenc.scans.opening import opened, reader
from docenc.scans.scan import PageRef, Unreadable

_SAME_PICTURE = 1.0  # grey levels by which two decoders of one JPEG differ, on average, at most
_TURNS = ((1, 0, 0, 1, 0, 0), (0, 1, -1, 0, 1, 0), (-1, 0, 0, -1, 1, 1), (0, -1, 1, 0, 0, 1))
"""The matrices that turn the unit square anticlockwise by 0 to 3 quarters."""
_PNG_UP = 2  # the filter that subtracts the row above


def write(book: Book, path: Path, scans: Iterable[str | Path]) -> None:
    """A page for each scan, so a spread is one page. A page that was missing stays blank."""
    if not book.pages:
        raise UsageError(f"{path}: the book has no pages")
    refs = _matched(book, [Path(scan) for scan in scans])
    pdf, hidden = pikepdf.new(), HiddenText(book.direction)
    fonts = pdf.make_indirect(Dictionary())
    sheets: list[int] = []
    for ref, run in groupby(range(len(book.pages)), lambda index: refs.get(index, index)):
        pages = [book.pages[index] for index in run]
        sheets += [len(pdf.pages)] * len(pages)
        width, height = pages[0].source_size
        resources, rows = Dictionary(Font=fonts), []
        if isinstance(ref, PageRef):
            image, turns = _image(pdf, ref, (width, height))
            resources.XObject = Dictionary(Scan=image)
            rows.append(f"q {width} 0 0 {height} 0 0 cm {' '.join(map(str, _TURNS[turns]))} cm/Scan Do Q".encode())
        rows += [hidden.text_object(list(_text(book, page, hidden))) for page in pages]
        pdf.pages.append(new_page(pdf, width, height, Frame(pages[0]).dpi, resources, rows))
    if hidden.codes:
        fonts[FONT] = hidden.embed(pdf)
    write_file(path, finish(pdf, book, sheets))


def _matched(book: Book, scans: list[Path]) -> dict[int, PageRef]:
    """Each page's scan. They must be the very files that were encoded, or the text might lie on another page."""
    sources, found = find_pages(scans, keep_going=True)
    known = {(sources[ref.source].sha256, ref.member, ref.place): ref for ref in found}
    refs = {}
    for index, page in enumerate(book.pages):
        if page.missing is None and page.source is not None:
            source = book.sources[page.source]
            if (key := (source.sha256, page.member, page.place)) not in known:
                raise InputError(f"{scans[0]}: the scan of page {index + 1}, {source.name}, is absent or has changed")
            refs[index] = known[key]
    return refs


def _image(pdf: pikepdf.Pdf, ref: PageRef, size: tuple[int, int]) -> tuple[pikepdf.Stream, int]:
    """The scan with no loss, and the quarter turns that stand it upright. A JPEG keeps its bytes."""
    try:
        with opened(ref) as stream:
            pixels, _ = reader(ref).decode(stream, ref)
            stream.seek(0)
            jpeg = _jpeg_in_pdf(cast(BinaryIO, stream), ref.place) if ref.pdf else stream.read()
    except Unreadable as fault:
        raise InputError(f"{ref.name}: {fault}") from fault
    if pixels.shape[1::-1] != size:
        raise InputError("{}: measures {} x {} pixels, not {} x {}".format(ref.name, *pixels.shape[1::-1], *size))
    if pixels.ndim == 3 and (pixels == pixels[..., :1]).all():
        pixels = pixels[..., 0]
    if kept := _as_jpeg(pdf, jpeg, pixels):
        return kept
    if pixels.ndim == 2 and (pixels.dtype == bool or ((pixels == 0) | (pixels == 255)).all()):
        coded = jbig2.embedded(jbig2.encode(pixels == 0), size)
        return _stream(pdf, coded, pixels, Filter=Name.JBIG2Decode, BitsPerComponent=1), 0
    rows = np.diff(pixels.reshape(size[1], -1), axis=0, prepend=np.uint8(0))
    filtered = np.insert(rows, 0, _PNG_UP, axis=1).tobytes()
    predictor = Dictionary(Predictor=10 + _PNG_UP, Columns=size[0], Colors=1 if pixels.ndim == 2 else 3)
    entries = {"Filter": Name.FlateDecode, "DecodeParms": predictor, "BitsPerComponent": 8}
    return _stream(pdf, zlib.compress(filtered), pixels, **entries), 0


def _stream(pdf: pikepdf.Pdf, data: bytes, pixels: np.ndarray, **entries: object) -> pikepdf.Stream:
    height, width = pixels.shape[:2]
    colours = Name.DeviceGray if pixels.ndim == 2 else Name.DeviceRGB
    return pdf.make_stream(
        data, Type=Name.XObject, Subtype=Name.Image, Width=width, Height=height, ColorSpace=colours, **entries
    )


def _jpeg_in_pdf(stream: BinaryIO, place: int) -> bytes:
    with suppress(pikepdf.PdfError, AttributeError, LookupError), pikepdf.open(stream) as source:
        images = list(source.pages[place].Resources.XObject.values())
        if len(images) == 1:
            return images[0].read_raw_bytes()
    return b""


def _as_jpeg(pdf: pikepdf.Pdf, data: bytes, pixels: np.ndarray) -> tuple[pikepdf.Stream, int] | None:
    """The data as an image, if they are a JPEG that shows these pixels when it is turned by whole quarters."""
    with suppress(OSError, SyntaxError, ValueError):
        picture = Image.open(io.BytesIO(data), formats=["JPEG"])
        if picture.mode in ("L", "RGB"):
            shown = np.asarray(picture.convert("L" if pixels.ndim == 2 else "RGB"))
            misfits = {
                turns: np.abs(turned[::2, ::2].astype(np.int16) - pixels[::2, ::2]).mean()
                for turns in range(4)
                if (turned := np.rot90(shown, turns)).shape == pixels.shape
            }
            turns = min(misfits, key=misfits.__getitem__)
            if misfits[turns] < _SAME_PICTURE:
                return _stream(pdf, data, np.asarray(picture), Filter=Name.DCTDecode, BitsPerComponent=8), turns
    return None


def _text(book: Book, page: Page, hidden: HiddenText) -> Iterator[str]:
    """Each word where it stands on the scan, from the left, as viewers expect in any script."""
    frame, step = Frame(page), -1 if book.direction == "rtl" else 1
    size = em_pixels(book) * frame.dpi / page.dpi

    def place(x: float, y: float) -> Point:
        across, down = frame.source(x, y)
        return across, frame.height - down

    for figure in page.figures:
        yield from hidden.figure(figure, frame.figure_box(figure), frame.height)
    for line in page.lines():
        levels = baselines(line)
        straight = max(levels) - min(levels) < em_pixels(book) / 4
        for word, level in list(zip(line.words, levels))[::step]:
            texts = [text for _, text, _ in letters(book, word) if text][::step]
            if texts:
                left, _, right, _ = book.box(word)
                y = levels[len(levels) // 2] if straight else level
                yield hidden.word(texts, place(left, y), place(right, y), size, spaced=True)
