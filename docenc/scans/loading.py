"""Decode one page."""

import numpy as np
from PIL import Image, ImageOps

from docenc.scans.binarise import binarise
from docenc.scans.page import PageRef, Scan


def load_page(ref: PageRef, dpi: float | None = None) -> Scan:
    with Image.open(ref.path) as image:
        dpi = dpi or float(image.info.get("dpi", (0, 0))[0]) or 300.0
        ImageOps.exif_transpose(image, in_place=True)
        if image.mode == "1":
            return Scan(~np.asarray(image), None, dpi)
        pixels = np.asarray(image.convert("RGB" if image.mode == "RGB" else "L"))
    if np.isin(pixels[::5, ::5], (0, 255)).all() and pixels.ndim == 2:
        return Scan(pixels < 128, None, dpi)
    return Scan(*binarise(pixels), dpi)
