"""PDF pages, drawn by pdfium at the resolution of the scan that they hold.

Drawing, unlike pulling the images out, gets strips, masks, layers, rotation, cropping and every codec right. To keep
it from resampling, each image is first moved by a fraction of a pixel, onto the bitmap's own grid.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from typing import IO, BinaryIO, cast

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docenc.scans import limits
from docenc.scans.page import DEFAULT_DPI, Unreadable

POINTS = 72
VECTOR_OBJECTS = 5
"""More visible text and paths than this are a page's own matter. Fewer are a library's stamp."""
INSET = 0.02
"""In pixels. pdfium rounds an image's box outwards, so the box must stay just inside the grid lines."""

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


def _mask_sizes(stream: IO[bytes], index: int) -> dict[tuple[int, int], tuple[int, int]]:
    """For each masked image's size, its mask's. Layered PDFs keep the type in a fine mask, which pdfium hides."""
    import pikepdf

    sizes, seen = {}, set()
    with (
        suppress(pikepdf.PdfError, AttributeError, IndexError, TypeError, ValueError),
        pikepdf.open(cast(BinaryIO, stream)) as pdf,
    ):
        holders: list[pikepdf.Object] = [pdf.pages[index].obj]
        while holders:
            for _, item in holders.pop().get("/Resources", pikepdf.Dictionary()).get("/XObject", {}).items():
                if isinstance(mask := item.get("/SMask", item.get("/Mask")), pikepdf.Stream):
                    sizes[int(item.Width), int(item.Height)] = int(mask.Width), int(mask.Height)
                elif item.objgen not in seen:
                    seen.add(item.objgen)
                    holders.append(item)
    return sizes


def _scale(page: pdfium.PdfPage, images: list[_Placed], vectors: int, masks: dict) -> float:
    """Pixels to a point: those of the finest image that is no mere logo."""
    covered, usual = sum(placed.area for placed in images), DEFAULT_DPI / POINTS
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


def survey(stream: IO[bytes], size: int) -> list[tuple[int, tuple[int, int]] | Unreadable]:
    """For each page, its index and its size at the usual resolution. No page is parsed."""
    with _opened(stream) as document:
        limits.check_count(len(document), "pages")
        stream.seek(max(size - 65536, 0))
        if b"%%EOF" not in stream.read():  # pdfium would mend it, and draw the lost pages blank
            raise Unreadable("is cut short; copy or download it again")
        pages: list[tuple[int, tuple[int, int]] | Unreadable] = []
        for index in range(len(document)):
            try:
                width, height = (int(np.clip(s * DEFAULT_DPI / POINTS, 1, 8000)) for s in document.get_page_size(index))
                pages.append((index, (width, height)))
            except pdfium.PdfiumError:
                pages.append(Unreadable("is damaged"))
        return pages


def decode(stream: IO[bytes], index: int) -> tuple[np.ndarray, float]:
    """A page's RGB pixels and their resolution."""
    with _opened(stream) as document:
        page = document[index]
        images, vectors = _contents(page)
        for placed in images:
            limits.check_size(*placed.image.get_px_size())
        scale = _scale(page, images, vectors, {})
        if scale * POINTS < DEFAULT_DPI - 1:
            scale = _scale(page, images, vectors, _mask_sizes(stream, index))
        width, height = _pixel_size(page, scale)
        limits.check_size(width, height)
        _snap(page, images, width, height)
        bitmap = pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR, rev_byteorder=True)
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
        raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER)
        pixels = bitmap.to_numpy().copy()
        if pixels.min() == 255:  # pdfium leaves out what it cannot decode, without a word
            try:
                for placed in images:
                    placed.image.get_bitmap()
            except pdfium.PdfiumError as error:
                raise Unreadable("holds a scan that cannot be decoded") from error
        return pixels, scale * POINTS
