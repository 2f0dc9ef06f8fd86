"""Make figures from pixels, and pixels from figures."""

import io

import numpy as np
from PIL import Image

from docenc.document.model import Figure, FigureRole


def bilevel_figure(mask: np.ndarray, x: int, y: int, role: FigureRole = "figure") -> Figure:
    """A lossless figure from a 2-D mask in which True is ink."""
    stream = io.BytesIO()
    Image.fromarray(~mask.astype(bool)).save(stream, "PNG")
    return Figure(int(x), int(y), mask.shape[1], mask.shape[0], "image/png", stream.getvalue(), role)


def toned_figure(pixels: np.ndarray, x: int, y: int, role: FigureRole = "figure") -> Figure:
    """A JPEG figure from uint8 grey or RGB pixels."""
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, "JPEG", quality=60, optimize=True)
    return Figure(int(x), int(y), pixels.shape[1], pixels.shape[0], "image/jpeg", stream.getvalue(), role)


def open_figure(figure: Figure) -> Image.Image:
    """The figure's pixels: mode "1" with black ink if it is bilevel, else "L" or "RGB"."""
    return Image.open(io.BytesIO(figure.data))
