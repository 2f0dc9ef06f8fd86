"""Fill the pinholes that a dithering scanner leaves in grey strokes, as on much microfilm."""

import numpy as np

from docenc.alphabet.glyphs import Glyphs, bitmap
from docenc.runtime.compiled import compiled

_RIDDLED = 1.0  # one-pixel holes in the average glyph. Plain wear gives a tenth of this.
_SAMPLE = 500
_SMALLEST = 20  # pixels of type size; in smaller type one pixel may be the eye of an e


def mended(glyphs: Glyphs, size: float) -> Glyphs:
    """The glyphs with their pinholes filled if the book is riddled with them, and otherwise as they are."""
    text = np.flatnonzero(glyphs.text)
    sample = [bitmap(glyphs, index) for index in text[:: 1 + len(text) // _SAMPLE]]
    holes = [(b[1:-1, 2:] & b[1:-1, :-2] & b[2:, 1:-1] & b[:-2, 1:-1] > b[1:-1, 1:-1]).sum() for b in sample]
    if size < _SMALLEST or not holes or np.mean(np.minimum(holes, 10)) < _RIDDLED:
        return glyphs
    filled = glyphs._replace(bits=glyphs.bits.copy())
    for _ in range(2):
        _fill(filled)
    return filled


@compiled
def _fill(glyphs: Glyphs) -> None:
    """Ink each pixel that has ink on three of its four sides."""
    for index in range(len(glyphs.start)):
        ink = bitmap(glyphs, index)
        rows, columns = ink.shape
        for row in range(rows):
            for column in range(columns):
                across = (column > 0 and ink[row, column - 1] > 0) + (column + 1 < columns and ink[row, column + 1] > 0)
                along = (row > 0 and ink[row - 1, column] > 0) + (row + 1 < rows and ink[row + 1, column] > 0)
                if across + along >= 3:
                    bit = glyphs.start[index] + row * columns + column
                    glyphs.bits[bit >> 3] |= 128 >> (bit & 7)
