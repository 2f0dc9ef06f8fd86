"""The characters of a vertical book, which the document holds on their sides, stood up for a font."""

from fontTools.pens.recordingPen import RecordingPen

from docenc.document.model import Book
from docenc.exports.sorts import Sort
from docenc.font.charstrings import Shape
from docenc.geometry.outline import Outline

_COMMANDS = {"moveTo": "m", "lineTo": "l", "qCurveTo": "q", "curveTo": "c"}


class Upright(Sort):
    """In the middle of its em square, as a browser expects of a character that it sets in a column."""

    def shape(self, book: Book) -> Shape:
        turned = Shape(tuple((_clockwise(outline), y, -x) for outline, x, y in super().shape(book).parts), 0)
        left, bottom, right, top = turned.bounds
        em = book.metrics.units_per_em
        dx, dy = round((em - left - right) / 2), round((em - bottom - top) / 2) - book.metrics.descent
        return Shape(tuple((outline, x + dx, y + dy) for outline, x, y in turned.parts), em)


def _clockwise(outline: Outline) -> Outline:
    """
    >>> _clockwise(Outline("m0 0h8v4h-8z")).bounds
    (0, -8, 4, 0)
    """
    pen, path, here, start = RecordingPen(), [], (0, 0), (0, 0)
    outline.draw(pen)
    for command, points in pen.value:
        if command not in _COMMANDS:
            path.append("z")
            here = start
            continue
        turned = [(round(y), -round(x)) for x, y in points]
        path.append(_COMMANDS[command] + " ".join(f"{x - here[0]} {y - here[1]}" for x, y in turned))
        here = turned[-1]
        start = here if command == "moveTo" else start
    return Outline("".join(path))
