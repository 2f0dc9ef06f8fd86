"""Figures as pictures that browsers and e-readers show."""

import base64

from PIL import Image

from docenc.document.model import Figure
from docenc.document.pictures import JPEG, file_bytes, open_figure


def web_image(figure: Figure, angle: float = 0.0, transparent: bool = True) -> tuple[str, bytes]:
    """The media type and bytes of a PNG or JPEG file, turned `angle` degrees anticlockwise.

    Paper in a bilevel figure is transparent, unless that is refused.
    """
    picture = open_figure(figure)
    if picture.mode == "1":
        picture = picture.rotate(angle, expand=True, fillcolor="white")
        return "image/png", file_bytes(picture, "PNG", **({"transparency": 1} if transparent else {}))
    if not angle:
        return JPEG, figure.data
    turned = picture.rotate(angle, Image.Resampling.BICUBIC, expand=True, fillcolor="white")
    return JPEG, file_bytes(turned, "JPEG", quality=80)


def data_address(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"
