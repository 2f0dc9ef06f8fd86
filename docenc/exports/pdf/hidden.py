"""Text that is not drawn, laid over a picture so that viewers can search and copy it."""

import math
from collections.abc import Sequence

import pikepdf
import regex

from docenc.document.model import Figure, Metrics
from docenc.exports.common import number
from docenc.exports.pdf.objects import embed_font, shown_order
from docenc.font.charstrings import Shape
from docenc.font.opentype import Face

FONT = "/Hidden"
_METRICS = Metrics(units_per_pixel=1, units_per_em=1000, x_height=450, ascent=800, descent=200, space=500)
_ADVANCE = _METRICS.space / _METRICS.units_per_em

Point = tuple[float, float]


class HiddenText:
    """One font of empty glyphs, all equally wide, with a code for each text that is used."""

    def __init__(self, direction: str) -> None:
        self.direction = direction
        self.codes: dict[str, int] = {}

    def word(self, letters: Sequence[str], start: Point, end: Point, size: float, spaced: bool) -> str:
        """The operators that stretch letters, given from the left, along a baseline. y runs up."""
        length = max(math.dist(start, end), 1e-3)
        angle = math.atan2(end[1] - start[1], end[0] - start[0])
        across = length / (len(letters) * _ADVANCE)
        cos, sin = math.cos(angle), math.sin(angle)
        matrix = across * cos, across * sin, -size * sin, size * cos, *start
        codes = (self.codes.setdefault(letter, len(self.codes) + 1) for letter in [*letters, *" " * spaced])
        return f"{' '.join(number(value, 3) for value in matrix)} Tm<{''.join(f'{code:04X}' for code in codes)}>Tj"

    def figure(self, figure: Figure, box: tuple[float, float, float, float], height: float) -> list[str]:
        """What a figure says, spread over its box on a page of this height."""
        left, top, right, bottom = box
        rows = [row for row in (figure.text or "").splitlines() if row.strip()]
        operators = []
        for count, row in enumerate(rows, 1):
            size = (bottom - top) / len(rows)
            y = height - top - (count - _METRICS.descent / _METRICS.units_per_em) * size
            letters = regex.findall(r"\X", row)[:: -1 if self.direction == "rtl" else 1]
            operators.append(self.word(letters, (left, y), (right, y), size, spaced=False))
        return operators

    def text_object(self, operators: list[str]) -> bytes:
        return "\n".join([f"q BT 3 Tr{FONT} 1 Tf", *operators, "ET Q"]).encode() if operators else b""

    def embed(self, pdf: pikepdf.Pdf) -> pikepdf.Object:
        face = Face("docenc hidden", _METRICS, [Shape((), _METRICS.space)] * len(self.codes))
        return embed_font(pdf, face, [shown_order(text, self.direction) for text in self.codes])
