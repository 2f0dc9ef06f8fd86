"""PDF pages, drawn by pdfium at the resolution of the scan that they hold.

Drawing, unlike pulling the images out, gets strips, masks, layers, rotation, cropping and every codec right. To keep
it from resampling, each image is first moved by a fraction of a pixel, onto the bitmap's own grid.
"""

import math
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from typing import IO, Any, BinaryIO, cast

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docenc.document.model import Bookmark, Box
from docenc.scans import limits
from docenc.scans.scan import DEFAULT_DPI, Description, Entry, PageRef, TextLayer, Unreadable

POINTS = 72
VECTOR_OBJECTS = 5
"""More visible text and paths than this are a page's own matter. Fewer are a library's stamp."""
INSET = 0.02
"""In pixels. pdfium rounds an image's box outwards, so the box must stay just inside the grid lines."""
LOGO = 0.25
"""An image that spans less than this share of the page, both ways, holds none of the book."""
BARE = 0.9
"""If one shade fills this share of an image's place on the drawn page, the image may have been left out."""
DEEPEST_BOOKMARK = 15
_SHEET = 10_000
"""The text layer's boxes are in these parts of the page's width and height."""
_LINE_END_HYPHENS = {0x2: "\xad", 0xFFFE: "\xad"}
"""pdfium marks a hyphen at a line's end so, and leaves out the line break after it."""

_one_at_a_time = threading.Lock()  # pdfium is not thread-safe


@dataclass
class _Placed:
    """An image, and the matrix from the form that holds it to the page."""

    image: pdfium.PdfImage
    outer: pdfium.PdfMatrix

    @property
    def matrix(self) -> pdfium.PdfMatrix:
        return self.image.get_matrix().multiply(self.outer)

    @property
    def area(self) -> float:
        return abs(self.matrix.a * self.matrix.d - self.matrix.b * self.matrix.c)

    def scale(self, size: tuple[int, int]) -> float:
        """Pixels to a point, in the finer direction, if the image is of this size."""
        a, b, c, d, _, _ = self.matrix.get()
        return max(size[0] / math.hypot(a, b), size[1] / math.hypot(c, d))


@contextmanager
def _opened(stream: IO[bytes]) -> Iterator[pdfium.PdfDocument]:
    try:
        with _one_at_a_time, closing(pdfium.PdfDocument(stream)) as document:
            yield document
    except pdfium.PdfiumError as error:
        if "password" in str(error).lower():
            raise Unreadable("needs a password; remove it first, for example with `qpdf --decrypt`") from error
        raise Unreadable("is a damaged or cut-short PDF, or one without pages") from error


@contextmanager
def _objects(stream: IO[bytes]) -> Iterator[Any]:
    """The file as qpdf reads it, if it can, for what pdfium does not tell. A bad entry ends the `with` quietly."""
    try:
        stream.seek(0)
        pdf = pikepdf.open(cast(BinaryIO, stream))
    except pikepdf.PdfError:
        yield None
        return
    with pdf, suppress(pikepdf.PdfError, AttributeError, LookupError, TypeError, ValueError):
        yield pdf


def _contents(page: pdfium.PdfPage) -> tuple[list[_Placed], int]:
    """The page's images, and the number of visible vector objects that no scan is laid over."""
    images, vectors, outer = [], 0, {0: pdfium.PdfMatrix()}
    for item in page.get_objects():
        if item.type == raw.FPDF_PAGEOBJ_FORM:
            outer[item.level + 1] = item.get_matrix().multiply(outer[item.level])
        elif item.type != raw.FPDF_PAGEOBJ_IMAGE:
            vectors += raw.FPDFTextObj_GetTextRenderMode(item) != raw.FPDF_TEXTRENDERMODE_INVISIBLE
        elif (placed := _Placed(item, outer[item.level])).area > 0:
            images.append(placed)
            vectors *= placed.area < 0.9 * math.prod(page.get_size())
    return images, vectors


def image_streams(stream: IO[bytes], index: int) -> Iterator[Any]:
    """The images among a page's resources, with their masks, as qpdf reads them."""
    seen = set()
    with _objects(stream) as pdf:
        holders = [pdf.pages[index].obj] if pdf else []
        while holders:
            for _, item in holders.pop().get("/Resources", pikepdf.Dictionary()).get("/XObject", {}).items():
                if item.get("/Subtype") == "/Image":
                    yield from (image for image in (item, _mask(item)) if image is not None)
                elif item.objgen not in seen:
                    seen.add(item.objgen)
                    holders.append(item)


def _mask(image: Any) -> Any:
    mask = image.get("/SMask", image.get("/Mask"))
    return mask if isinstance(mask, pikepdf.Stream) else None


def _mask_sizes(stream: IO[bytes], index: int) -> dict[tuple[int, int], tuple[int, int]]:
    """For each masked image's size, its mask's. Layered PDFs keep the type in a fine mask, which pdfium hides."""
    sizes = {}
    for image in image_streams(stream, index):
        with suppress(AttributeError, TypeError, ValueError):
            if (mask := _mask(image)) is not None:
                sizes[int(image.Width), int(image.Height)] = int(mask.Width), int(mask.Height)
    return sizes


def _scale(page: pdfium.PdfPage, images: list[_Placed], vectors: int, masks: dict, usual: float) -> float:
    """Pixels to a unit: those of the finest image that is no mere logo, or for vector matter the `usual`."""
    covered = sum(placed.area for placed in images)
    if not images or (vectors and covered < 0.3 * math.prod(page.get_size())):
        return usual
    sizes = [tuple(placed.image.get_px_size()) for placed in images]
    scales = np.array([max(placed.scale(s), placed.scale(masks.get(s, s))) for placed, s in zip(images, sizes)])
    order = np.argsort(-scales)
    scale = float(scales[order[np.searchsorted(np.cumsum([images[i].area for i in order]), 0.15 * covered)]])
    return max(scale, usual) if vectors > VECTOR_OBJECTS else scale


def _snap(page: pdfium.PdfPage, images: list[_Placed], width: int, height: int) -> None:
    """Give each upright image that is within a pixel or two of its own size exactly that size, on the grid."""
    left, bottom, right, top = page.get_bbox()
    across, down = (height, width) if page.get_rotation() % 180 else (width, height)
    to_pixels = pdfium.PdfMatrix().translate(-left, -bottom).scale(across / (right - left), down / (top - bottom))
    for placed in images:
        a, b, c, d, e, f = placed.outer.multiply(to_pixels).get()
        outer = np.array([[a, b, 0], [c, d, 0], [e, f, 1]])
        drawn = np.reshape(placed.matrix.multiply(to_pixels).get(), (3, 2))
        signs = np.sign(drawn[:2]) * (np.abs(drawn[:2]) > 0.5)
        sides = signs * np.array(placed.image.get_px_size())[:, None]
        if np.count_nonzero(signs) == 2 and np.abs(sides - drawn[:2]).max() < 2:
            snapped = np.vstack([sides - 2 * INSET * signs, np.floor(drawn[2] + 0.5) + INSET * signs.sum(0)])
            inner = np.column_stack([snapped, [0, 0, 1]]) @ np.linalg.inv(outer)
            placed.image.set_matrix(pdfium.PdfMatrix(*inner[:, :2].ravel()))


def _pixel_size(page: pdfium.PdfPage, scale: float) -> tuple[int, int]:
    width, height = (max(round(side * scale), 1) for side in page.get_size())
    return width, height


def _units(stream: IO[bytes]) -> dict[int, float]:
    """The pages that measure in something other than points, and the points in their unit."""
    units = {}
    with _objects(stream) as pdf:
        for index, page in enumerate(pdf.pages if pdf else []):
            with suppress(TypeError, ValueError):
                if 0 < (unit := float(page.get("/UserUnit", 0))) < math.inf:
                    units[index] = unit
    return units


def _check_drawn(page: pdfium.PdfPage, images: list[_Placed], pixels: np.ndarray) -> None:
    """pdfium leaves out what it cannot decode, without a word. Decode again each image that may have gone so."""
    height, width = pixels.shape[:2]
    to_bitmap, blank = pdfium.PdfPosConv(page, (0, 0, width, height, 0)), pixels.min() == 255
    for placed in images:
        left, bottom, right, top = placed.matrix.on_rect(0, 0, 1, 1)
        (x0, y0), (x1, y1) = np.sort([to_bitmap.to_bitmap(left, top), to_bitmap.to_bitmap(right, bottom)], 0).clip(0)
        shades = pixels[y0:y1:3, x0:x1:3, 1]
        if not shades.size or (not blank and max((x1 - x0) / width, (y1 - y0) / height) < LOGO):
            continue
        # A layer of type may be missing over a picture of the paper. Those layers are bilevel, and quickly decoded.
        layer = len(images) > 1 and {"JBIG2Decode", "CCITTFaxDecode"} & set(placed.image.get_filters())
        if layer or np.bincount(shades.ravel()).max() > BARE * shades.size:
            try:
                placed.image.get_bitmap()
            except pdfium.PdfiumError as error:
                raise Unreadable("holds a scan that cannot be decoded") from error


def describe(stream: IO[bytes]) -> Description:
    """The title and the author are those of the document's information, or else of its XMP metadata."""
    found = Description()
    with _opened(stream) as document:
        with suppress(UnicodeError):
            found.title, found.author = (document.get_metadata_value(key) for key in ("Title", "Author"))
        for index in range(len(document)):
            with suppress(UnicodeError):
                found.labels[index] = document.get_page_label(index)
        for mark in document.get_toc(DEEPEST_BOOKMARK):
            page = target.get_index() if (target := mark.get_dest()) else None
            with suppress(UnicodeError):  # one that leads nowhere still ends the branch before it
                found.bookmarks.append(Bookmark(mark.get_title(), -1 if page is None else page, mark.level))
    with _objects(stream) as pdf:
        found.language = str(pdf.Root.get("/Lang", "")) if pdf else ""
        if pdf and "/Metadata" in pdf.Root:
            metadata = pdf.open_metadata()
            title, authors, languages = (metadata.get(f"dc:{key}") or "" for key in ("title", "creator", "language"))
            found.title = found.title or (title if isinstance(title, str) else "")
            found.author = found.author or (authors if isinstance(authors, str) else "; ".join(authors))
            found.language = found.language or (languages if isinstance(languages, str) else min(languages))
    return found


def text_layers(stream: IO[bytes], places: list[int]) -> list[TextLayer]:
    with _opened(stream) as document:
        return [TextLayer((_SHEET, _SHEET), _words(document, place)) for place in places]


def _words(document: pdfium.PdfDocument, place: int) -> list[tuple[str, Box]]:
    with closing(document[place]) as page, closing(page.get_textpage()) as layer:
        to_sheet = pdfium.PdfPosConv(page, (0, 0, _SHEET, _SHEET, 0))
        codes = [raw.FPDFText_GetUnicode(layer, index) for index in range(layer.count_chars())]
        text = "".join(chr(min(code, sys.maxunicode)) for code in codes).translate(_LINE_END_HYPHENS)
        words = []
        for word in re.finditer(r"[^\s\xad]+\xad?", text):
            boxes = np.array([layer.get_charbox(index, loose=True) for index in range(*word.span())])
            corners = to_sheet.to_bitmap(*boxes[:, :2].min(0)), to_sheet.to_bitmap(*boxes[:, 2:].max(0))
            (left, top), (right, bottom) = np.sort(corners, 0).tolist()
            joined = word[0].encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            words.append((joined.replace("\xad", "-"), (left, top, right, bottom)))
        return words


def survey(stream: IO[bytes], size: int) -> list[Entry | Unreadable]:
    """For each page, its index and its size at the usual resolution. No page is parsed."""
    with _opened(stream) as document:
        limits.check_count(len(document), "pages")
        stream.seek(max(size - 65536, 0))
        if b"%%EOF" not in stream.read():  # pdfium would mend it, and draw the lost pages blank
            raise Unreadable("is cut short; copy or download it again")
        pages: list[Entry | Unreadable] = []
        units = _units(stream)
        for index in range(len(document)):
            try:
                unit = units.get(index, 1.0)
                width, height = np.clip(
                    np.multiply(document.get_page_size(index), unit * DEFAULT_DPI / POINTS), 1, 8000
                )
                pages.append(Entry(index, (int(width), int(height)), unit))
            except pdfium.PdfiumError:
                pages.append(Unreadable("is damaged"))
        return pages


def decode(stream: IO[bytes], ref: PageRef) -> tuple[np.ndarray, float]:
    """A page's RGB pixels and their resolution."""
    with _opened(stream) as document:
        page, usual = document[ref.place], ref.unit * DEFAULT_DPI / POINTS
        images, vectors = _contents(page)
        for placed in images:
            limits.check_size(*placed.image.get_px_size())
        scale = _scale(page, images, vectors, {}, usual)
        if len(images) > 1 or scale * POINTS / ref.unit < DEFAULT_DPI - 1:
            scale = _scale(page, images, vectors, _mask_sizes(stream, ref.place), usual)
        width, height = _pixel_size(page, scale)
        limits.check_size(width, height)
        _snap(page, images, width, height)
        bitmap = pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR, rev_byteorder=True)
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
        # Annotations are a reader's notes, unless the page has nothing else: some programs place a scan as a stamp.
        flags = raw.FPDF_REVERSE_BYTE_ORDER | (0 if images or vectors else raw.FPDF_ANNOT)
        raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, flags)
        pixels = bitmap.to_numpy().copy()
        _check_drawn(page, images, pixels)
        return pixels, scale * POINTS / ref.unit
