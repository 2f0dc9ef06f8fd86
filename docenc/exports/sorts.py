"""Words as rows of *sorts*, the printer's name for pieces of type.

A font glyph has one width and stands for one text, while a document places and may read each occurrence on its own.
A sort bridges the two. It joins a letter to its later pieces and its accents, has their reading, and carries whatever
is unusual in how they were printed: raised, overlapping or spaced out. So a word is just its sorts side by side.
"""

from collections.abc import Sequence
from statistics import median_low
from typing import NamedTuple

from docenc.document.model import Book, Glyph, Line
from docenc.document.text import letters
from docenc.font.charstrings import Shape

CAPITAL_HEIGHT = 0.68
"""In ems, in most faces."""

# PDF viewers see a space in a gap of a tenth of an em. Nearer than this, a sort keeps its font's width.
_SLACK = 0.07
_JITTER = 0.06  # ems by which a glyph may miss the baseline through wear, and not by design
_RAISED = 0.2  # and in restored type, where only a superscript may
_SPACED = 0.1  # ems between the letters of a word that is stressed by spacing
_NEIGHBOURS = 12  # glyphs on either side of a word that tell where a curved line's baseline is


class Sort(NamedTuple):
    parts: tuple[tuple[int, int, int], ...]
    """Prototypes, each with its origin's pixels to the right of and above the sort's."""
    advance: int
    """In font units."""
    text: str
    """The reading, or the private-use character of a glyph that has none."""
    read: bool

    def shape(self, book: Book) -> Shape:
        unit = book.metrics.units_per_pixel
        return Shape(tuple((book.prototypes[p].outline, x * unit, y * unit) for p, x, y in self.parts), self.advance)


class Cast(NamedTuple):
    """A sort where it is printed."""

    sort: Sort
    x: int
    lead: Glyph
    """The glyph that has the reading."""


def em_pixels(book: Book) -> float:
    return book.metrics.units_per_em / book.metrics.units_per_pixel


def baselines(line: Line) -> list[int]:
    """The baseline under each word."""
    heights = [glyph.y for word in line.words for glyph in word]
    found, start = [], 0
    for word in line.words:
        found.append(median_low(heights[max(start - _NEIGHBOURS, 0) : start + len(word) + _NEIGHBOURS]))
        start += len(word)
    return found


def evened(book: Book, casts: list[Cast]) -> list[Cast]:
    """A word's sorts as a compositor would set them anew: on the baseline, and each as wide as its prototype.

    Superscripts, spaced words and the pieces of a letter stay as they are meant.
    """
    unit, em, prototypes = book.metrics.units_per_pixel, book.metrics.units_per_em, book.prototypes
    natural = [max(x * unit + prototypes[index].advance for index, x, _ in sort.parts) for sort, _, _ in casts]
    extra = [(after.x - one.x) * unit - width for one, after, width in zip(casts, casts[1:], natural)]
    spaced = median_low(extra) if len(extra) > 1 and median_low(extra) > _SPACED * em else 0
    tracking = round(round(spaced / (_SPACED * em / 2)) * _SPACED * em / 2)
    made = []
    for place, ((sort, x, lead), width) in enumerate(zip(casts, natural)):
        last = place == len(extra)
        overlaps = not last and extra[place] < -width / 2
        rise = sort.parts[0][2] if abs(sort.parts[0][2]) * unit < _RAISED * em else 0
        parts = tuple((index, right, up - rise) for index, right, up in sort.parts)
        advance = sort.advance if overlaps else max(width + tracking * (not last), unit)
        made.append(Cast(sort._replace(parts=parts, advance=advance), x, lead))
    return made


def cast(book: Book, word: Sequence[Glyph], baseline: int, exact: bool = False) -> list[Cast]:
    """A word's sorts from left to right, whichever way it is read.

    With `exact`, every glyph keeps its height to the pixel, and widths are whole pixels.
    """
    unit, em, prototypes = book.metrics.units_per_pixel, em_pixels(book), book.prototypes
    row = letters(book, word)[:: -1 if book.direction == "rtl" else 1]
    origins: list[int] = []
    for glyphs, _, _ in row:
        left = glyphs[0].x if len(glyphs) == 1 else min(glyph.x for glyph in glyphs)
        origins.append(max(left, origins[-1] + 1) if origins else left)
    casts = []
    for (glyphs, text, read), x, after in zip(row, origins, [*origins[1:], None]):
        lead = glyphs[0]
        level = baseline if exact or abs(lead.y - baseline) > _JITTER * em else lead.y
        advance = max(unit, *[(glyph.x - x) * unit + prototypes[glyph.prototype].advance for glyph in glyphs])
        if exact:
            advance = round(advance / unit) * unit
        if after is not None and abs(after - x - advance / unit) > _SLACK * em:
            advance = (after - x) * unit
        parts = tuple([(glyph.prototype, glyph.x - x, level - glyph.y) for glyph in glyphs])
        casts.append(Cast(Sort(parts, advance, text, read), x, lead))
    return casts
