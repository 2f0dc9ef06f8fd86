"""A page's glyphs as PDF text, each to the pixel where it is printed, and yet in words that viewers can copy."""

from dataclasses import replace

import pikepdf

from docenc.document.codes import FONT_SIZE
from docenc.document.model import Book, Glyph, Line, Page
from docenc.exports.common import number
from docenc.exports.pdf.objects import embed_font, shown_order
from docenc.exports.sorts import Sort, baselines, cast, em_pixels
from docenc.font.opentype import Face

_SPACE = 0.27  # ems for every glyph that copies as a space; pdfium parts words at half the width of any of them
_DRIFT = 0.05  # ems that a line may curve away before its baseline is set anew
_NUDGE = 0.02  # pixels; poppler rounds a glyph's place down, so one that lies a hair short would jump a whole pixel


class TypeCase:
    """The sorts that the pages have used so far, each with its font and code."""

    def __init__(self, book: Book) -> None:
        self.book, unit = book, book.metrics.units_per_pixel
        # PDF measures text in thousandths of an em. With the right em, a pixel is a whole number of them.
        steps = [step for step in range(1, 251) if 1000 * unit % step == 0 and 16 <= 1000 * unit // step <= 16384]
        self.step = min(steps, key=lambda step: abs(1000 / step - em_pixels(book)))
        self.size = 1000 / self.step
        self.space = Sort((), max(round(_SPACE * self.size), 1) * unit, " ", True)
        self._codes: dict[Sort, tuple[int, bytes]] = {}

    def code(self, sort: Sort) -> tuple[int, bytes]:
        """The font's number, and the code as it stands in a string."""
        if sort not in self._codes:
            font, place = divmod(len(self._codes), FONT_SIZE)
            code = (place + 1).to_bytes(2)
            for special, escaped in ((b"\\", b"\\\\"), (b"(", b"\\("), (b")", b"\\)"), (b"\r", b"\\r")):
                code = code.replace(special, escaped)
            self._codes[sort] = font, code
        return self._codes[sort]

    def embed(self, pdf: pikepdf.Pdf) -> dict[str, pikepdf.Object]:
        """The fonts, by the names that the pages use."""
        book, sorts, fonts = self.book, list(self._codes), {}
        metrics = replace(book.metrics, units_per_em=round(self.size * book.metrics.units_per_pixel))
        for font, start in enumerate(range(0, len(sorts), FONT_SIZE)):
            held = sorts[start : start + FONT_SIZE]
            face = Face(f"docenc {font + 1}", metrics, [sort.shape(book) for sort in held])
            fonts[f"/F{font}"] = embed_font(pdf, face, [shown_order(sort.text, book.direction) for sort in held])
        return fonts


class _Compositor:
    """Writes one text object, in pixels of the upright frame, and says nothing twice."""

    def __init__(self, case: TypeCase) -> None:
        self.case, self.out = case, bytearray()
        self._font: int | None = None
        self._colour: str | None = None
        self._start = 0, 0
        self._x = 0
        self._in_string = False

    def command(self, text: str) -> None:
        self.out += b")]TJ\n" * self._in_string + text.encode()
        self._in_string = False

    def move(self, x: int, y: int) -> None:
        self.command(f"{x - self._start[0]} {self._start[1] - y} Td")
        self._start, self._x = (x, y), x

    def set(self, sort: Sort, x: int | None, colour: str | None) -> None:
        """Draw a sort on the current baseline: at `x`, or else right after the last."""
        font, code = self.case.code(sort)
        if font != self._font:
            self.command(f"/F{font} {number(self.case.size, 4)} Tf")
        if colour != self._colour:
            self.command(
                f" {' '.join(number(level / 255, 3) for level in bytes.fromhex((colour or '#000000')[1:]))} rg"
            )
        back = 0 if x is None else self._x - x
        kern = b"%d" % (back * self.case.step) if back else b""
        self.out += (b")%b(" % kern if kern else b"") if self._in_string else b"[%b(" % kern
        self.out += code
        self._font, self._colour, self._in_string = font, colour, True
        self._x += sort.advance // self.case.book.metrics.units_per_pixel - back


def page_text(page: Page, case: TypeCase) -> bytes:
    """The operators that draw a page's glyphs, where a unit is a pixel of the scan frame and y runs up."""
    if not any(block.lines for block in page.blocks):
        return b""
    a, b, c, d, e, f = page.matrix
    compositor = _Compositor(case)
    matrix = a, -b, -c, d, e + _NUDGE, page.height - f - _NUDGE
    compositor.command(f"BT {' '.join(number(value, 6) for value in matrix)} Tm\n")
    mute = [glyph for block in page.blocks if block.role == "noise" for line in block.lines for glyph in line.glyphs()]
    for line in page.lines():
        mute += _set_line(compositor, line, sideways=abs(b) > abs(a))
    if mute:
        compositor.command("/Artifact BMC ")
        for glyph in mute:
            compositor.move(glyph.x, glyph.y)
            speck = Sort(((glyph.prototype, 0, 0),), case.space.advance, "", True)
            compositor.set(speck, None, glyph.colour)
        compositor.command("EMC ")
    compositor.command("ET")
    return bytes(compositor.out)


def _set_line(compositor: _Compositor, line: Line, sideways: bool) -> list[Glyph]:
    """Set the words from left to right, as viewers expect in any script. Returns the glyphs to be drawn apart."""
    case, book, left_over = compositor.case, compositor.case.book, []
    level: int | None = None
    colour = None
    for word, baseline in list(zip(line.words, baselines(line)))[:: -1 if book.direction == "rtl" else 1]:
        spoken = [glyph for glyph in word if (reading := book.reading(glyph)) is None or reading.text]
        colours = {glyph.colour for glyph in word}
        if not spoken or len(colours) > 1:  # a sort has one colour, so a piece in another cannot join its letter
            left_over += [glyph for glyph in word if not any(glyph is other for other in spoken)]
            word = spoken
        if not word:
            continue
        if level is not None:
            compositor.set(case.space, None, colour)
        moved = level is None or abs(baseline - level) > _DRIFT * case.size
        level = baseline if level is None or moved else level
        casts = cast(book, word, level, exact=True)
        if moved:
            compositor.move(casts[0].x, level)
        elif sideways:  # pdfium sorts strings that begin at one height on the page, as whole lines would
            compositor.command("")
        for sort, x, lead in casts:
            compositor.set(sort, x, colour := lead.colour)
    return left_over
