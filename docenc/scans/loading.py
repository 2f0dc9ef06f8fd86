"""From a page's place to its ink."""

import numpy as np

from docenc.document.mesh import Mesh
from docenc.document.model import Page
from docenc.errors import InputError
from docenc.scans.opening import opened, reader
from docenc.scans.polarity import find_panels, invert_panels, is_negative
from docenc.scans.scan import DEFAULT_DPI, Original, PageRef, Scan, Unreadable
from docenc.scans.treatments import PAINTED_EDGE

SCREEN_DPI = 100
"""Programs that know no resolution write 72 or 96. A tag this low is believed only if the page is small by it."""
LONGEST_INCHES = 14
SHORTEST_INCHES = 0.5
NEUTRAL = 12
"""A scan whose channels nowhere differ by more than this is grey, however it was saved."""


def _believable(dpi: float | None, pixels: int) -> float | None:
    if not dpi or (dpi < SCREEN_DPI and pixels > LONGEST_INCHES * dpi) or pixels < SHORTEST_INCHES * dpi:
        return None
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


def _positive(pixels: np.ndarray) -> tuple[np.ndarray, bool]:
    """The plainest form of the picture, dark on light, and whether any of it had to be inverted."""
    pixels = _plainest(pixels)
    if pixels.dtype == bool:
        dark = ~pixels
    else:
        import cv2

        grey = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
        dark = cv2.threshold(grey, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1].view(bool)
    if negative := is_negative(dark):
        pixels, dark = ~pixels, ~dark
    panels = find_panels(dark)
    return invert_panels(pixels, dark, panels) if panels else pixels, negative or bool(panels)


def _binarised(pixels: np.ndarray) -> Scan:
    if pixels.dtype == bool:
        return Scan(~pixels)
    from docenc.scans.binarise import binarise

    return binarise(pixels)


def to_scan(pixels: np.ndarray) -> Scan:
    """The ink and tone of bool (True is white), grey or RGB pixels of either polarity."""
    return _binarised(_positive(pixels)[0])


def load_original(ref: PageRef, dpi: float | None = None) -> Original:
    """Decode a page. `dpi` replaces the resolution that the file states, and changes no pixel."""
    try:
        if ref.missing:
            raise Unreadable(ref.missing)
        with opened(ref) as stream:
            pixels, stated = reader(ref).decode(stream, ref)
    except Unreadable as fault:
        if not ref.keep_going:
            raise InputError(f"{ref.name}: {fault}") from fault
        # The reason is stored in the document, which should not depend on where the scans lay.
        name = ref.name[max(ref.name.find(ref.path.name), 0) :].encode(errors="replace").decode()
        return Original(np.ones(ref.size[::-1], bool), dpi, missing=f"{name}: {fault}")
    positive, inverted = _positive(pixels)
    scanned = pixels if inverted and positive.dtype != bool else None
    return Original(positive, dpi or _believable(stated, max(pixels.shape[:2])), inverted, scanned=scanned)


def scan_from(
    original: Original, mesh: Mesh | None = None, size: tuple[int, int] = (0, 0), black_edge: bool = False
) -> Scan:
    """Binarise the whole picture, or the page of this width and height that a mesh lays over it.

    A `black_edge` touches the text, and is kept as ink where it would else be cut off with the letters on it.
    """
    pixels = original.pixels
    if mesh:
        from docenc.scans.warping import warp

        pixels = warp(pixels, mesh, *size)
    if black_edge and pixels.dtype != bool:
        from docenc.scans.edges import binarise_with_edge

        scan = binarise_with_edge(pixels)
    else:
        scan = _binarised(pixels)
    scan.dpi, scan.missing = original.dpi or DEFAULT_DPI, original.missing
    return scan


def load_page(ref: PageRef, dpi: float | None = None) -> Scan:
    """Decode and binarise a file's page as it is, neither split nor flattened."""
    return scan_from(load_original(ref, dpi))


def scan_of(page: Page, ref: PageRef) -> Scan:
    """A stored page's scan in that page's frame: the very ink that was encoded. `ref` is the picture it came from."""
    original = load_original(ref, page.dpi)
    height, width = original.pixels.shape[:2]
    try:
        if page.mesh and (width, height) != page.source_size:
            raise Unreadable("measures {} x {} pixels, not {} x {}".format(width, height, *page.source_size))
        return scan_from(original, page.mesh, (page.width, page.height), PAINTED_EDGE in page.treatments)
    except Unreadable as fault:
        raise InputError(f"{ref.name}: {fault}") from fault
