"""Make figures from pixels, and pixels from figures: JBIG2 for bilevel ones, JPEG for those with tone."""

import io

import numpy as np
from PIL import Image, JpegImagePlugin

from docenc.document import jbig2
from docenc.document.model import Figure, FigureRole
from docenc.errors import DocumentError

JBIG2, JPEG = "image/x-jbig2", "image/jpeg"
MAX_PIXELS = 400_000_000
"""The largest page that docenc encodes."""
QUALITY = 50
"""At a scan's resolution a JPEG block is under a millimetre, and its faults are smaller than the print's own."""
GREY = 20
"""A picture has no colour if its channels are this close together nearly everywhere."""
_WHITEN = np.interp(np.arange(256), (0, 200, 238), (0, 200, 255)).astype(np.uint8)
"""The paper's grain would cost more bytes than the picture, and show as a box on the white page."""


def file_bytes(picture: Image.Image, kind: str = "PNG", **options: object) -> bytes:
    """The picture as a file of that kind, with Pillow's options for it."""
    picture.save(stream := io.BytesIO(), kind, **options)
    return stream.getvalue()


def bilevel_figure(mask: np.ndarray, x: int, y: int, role: FigureRole = "figure") -> Figure:
    """A lossless figure from a 2-D mask in which True is ink."""
    return Figure(int(x), int(y), mask.shape[1], mask.shape[0], JBIG2, jbig2.encode(mask), role)


def toned_figure(pixels: np.ndarray, x: int, y: int, role: FigureRole = "figure", on_white: bool = True) -> Figure:
    """A figure from uint8 grey or RGB pixels. If they are `on_white`, what is nearly white is taken for paper."""
    picture = Image.fromarray(_WHITEN[pixels] if on_white else pixels)
    if pixels.ndim == 3 and (np.ptp(pixels[::3, ::3], axis=2) > GREY).mean() < 0.001:
        picture = picture.convert("L")
    data = file_bytes(picture, "JPEG", quality=QUALITY, optimize=True)
    return Figure(int(x), int(y), picture.width, picture.height, JPEG, data, role)


def _damaged(figure: Figure, error: Exception) -> DocumentError:
    return DocumentError(f"the figure at {figure.x},{figure.y} cannot be drawn: {error}")


def open_figure(figure: Figure) -> Image.Image:
    """The figure's pixels: mode "1" with black ink if it is bilevel, else "L" or "RGB"."""
    size = (figure.width, figure.height)
    try:
        if min(size) < 1 or figure.width * figure.height > MAX_PIXELS:
            raise ValueError(f"it measures {figure.width:,} by {figure.height:,} pixels")
        if figure.media_type == JBIG2:
            return Image.fromarray(~jbig2.decode(figure.data, size))
        if figure.media_type != JPEG:
            raise ValueError(f"{figure.media_type} is not a type of figure")
        picture = JpegImagePlugin.JpegImageFile(io.BytesIO(figure.data))
        if picture.size != size or picture.mode not in ("L", "RGB"):
            raise ValueError("its JPEG data are not grey or RGB pixels of the stated size")
        picture.load()
        return picture
    except (OSError, SyntaxError, ValueError) as error:
        raise _damaged(figure, error) from error


def jbig2_stream(figure: Figure) -> bytes | None:
    """A bilevel figure's data as PDF's JBIG2Decode filter takes them, with no globals. None for other figures."""
    if figure.media_type != JBIG2:
        return None
    try:
        return jbig2.embedded(figure.data, (figure.width, figure.height))
    except ValueError as error:
        raise _damaged(figure, error) from error
