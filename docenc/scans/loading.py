"""From a page's place to its ink."""

import io
import zipfile
from typing import IO

import numpy as np

from docenc.errors import InputError
from docenc.scans import images
from docenc.scans.finding import reading
from docenc.scans.page import DEFAULT_DPI, PageRef, Scan, Unreadable
from docenc.scans.polarity import is_negative

SCREEN_DPI = 100
"""Programs that know no resolution write 72 or 96. A tag this low is believed only if the page is small by it."""
LONGEST_INCHES, SHORTEST_INCHES = 14, 0.5
NEUTRAL = 12
"""A scan whose channels nowhere differ by more than this is grey, however it was saved."""


def _open(ref: PageRef) -> IO[bytes]:
    if ref.member is None:
        return ref.path.open("rb")
    with zipfile.ZipFile(ref.path) as archive:
        return io.BytesIO(archive.read(ref.member))


def _believable(dpi: float | None, pixels: int) -> float:
    if not dpi or (dpi < SCREEN_DPI and pixels > LONGEST_INCHES * dpi) or pixels < SHORTEST_INCHES * dpi:
        return DEFAULT_DPI
    return float(round(dpi)) if abs(dpi - round(dpi)) < 0.05 else round(dpi, 2)  # PNG counts pixels to the metre


def _plainest(pixels: np.ndarray) -> np.ndarray:
    """The same picture as grey if it has no colour, and as bool if it has only two shades."""
    if pixels.dtype == bool:
        return pixels
    import cv2

    if pixels.ndim == 3:
        if any(
            cv2.absdiff(part[..., 1], part[..., c]).max() > NEUTRAL for part in (pixels[::8], pixels) for c in (0, 2)
        ):
            return pixels
        pixels = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    shades = np.flatnonzero(cv2.calcHist([pixels], [0], None, [256], [0, 256]))
    if len(shades) == 1:
        return np.ones(pixels.shape, bool)
    return pixels > shades[0] if len(shades) == 2 and (shades[0] == 0 or np.ptp(shades) > 2 * NEUTRAL) else pixels


def to_scan(pixels: np.ndarray) -> Scan:
    """The ink and tone of bool (True is white), grey or RGB pixels of either polarity."""
    pixels = _plainest(pixels)
    if pixels.dtype == bool:
        dark = ~pixels
        return Scan(~dark if is_negative(dark) else dark)
    import cv2

    from docenc.scans.binarise import binarise

    grey = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    dark = cv2.threshold(grey, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1].view(bool)
    return binarise(255 - pixels if is_negative(dark) else pixels)


def load_page(ref: PageRef, dpi: float | None = None) -> Scan:
    """Decode and binarise a page. `dpi` replaces the resolution that the file states, and changes no pixel."""
    try:
        if ref.missing:
            raise Unreadable(ref.missing)
        with reading(), _open(ref) as stream:
            if ref.pdf:
                from docenc.scans import pdf
            pixels, stated = (pdf if ref.pdf else images).decode(stream, ref.place)
    except Unreadable as fault:
        if not ref.keep_going:
            raise InputError(f"{ref.name}: {fault}") from fault
        # The reason is stored in the document, which should not depend on where the scans lay.
        name = ref.name[max(ref.name.find(ref.path.name), 0) :].encode(errors="replace").decode()
        return Scan(np.zeros(ref.size[::-1], bool), dpi=dpi or DEFAULT_DPI, missing=f"{name}: {fault}")
    scan = to_scan(pixels)
    scan.dpi = dpi or _believable(stated, max(scan.ink.shape))
    return scan
