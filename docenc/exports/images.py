"""Figures as pictures that browsers and e-readers show."""

import base64
import io

from PIL import Image

from docenc.document.model import Figure
from docenc.document.pictures import open_figure


def web_image(figure: Figure, angle: float = 0.0, transparent: bool = True) -> tuple[str, bytes]:
    """The media type and bytes of a PNG or JPEG file, turned `angle` degrees anticlockwise.

    Paper in a bilevel figure is transparent, unless that is refused.
    """
    if figure.media_type == "image/jpeg" and not angle:
        return figure.media_type, figure.data
    picture, stream = open_figure(figure), io.BytesIO()
    bilevel = picture.mode == "1"
    if angle:
        smooth = Image.Resampling.NEAREST if bilevel else Image.Resampling.BICUBIC
        picture = picture.rotate(angle, smooth, expand=True, fillcolor="white")
    if figure.media_type == "image/jpeg":
        picture.save(stream, "JPEG", quality=85)
        return figure.media_type, stream.getvalue()
    picture.save(stream, "PNG", **({"transparency": 1} if bilevel and transparent else {}))
    return "image/png", stream.getvalue()


def data_address(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"
