"""Compile outlines into OpenType fonts. The same shapes always give the same bytes.

A `Face` says what a font holds, and `compile_face` writes it with PostScript outlines (`otf`, `woff2`) or TrueType
ones (`ttf`). Only TrueType lets a glyph refer to another, so it is far smaller where many glyphs share an outline.
"""

import io
import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from fontTools.fontBuilder import FontBuilder
from fontTools.misc.psCharStrings import T2CharString
from fontTools.ttLib import TTFont

from docenc.document.codes import character, font_ranges
from docenc.document.model import Book, Metrics
from docenc.font import charstrings
from docenc.font.charstrings import Shape
from docenc.font.features import add_substitutions
from docenc.geometry.outline import Outline

Flavour = Literal["otf", "woff2", "ttf", "ttf-woff2"]

_CREATED = 3_786_912_000  # 1 January 2024 in OpenType's reckoning: a fixed date, and one that validators believe
_NAME_LENGTH = 31  # the longest family name that Windows takes
_LARGEST = 0x7FFF


class Substitution(NamedTuple):
    """One rule of a layout feature, in indexes of `Face.shapes`.

    Several `sources` and one target make a ligature; one source and its `targets` are alternates.
    """

    feature: str
    sources: tuple[int, ...]
    targets: tuple[int, ...]


@dataclass
class Face:
    """A font's content. Shape `i` becomes glyph `i + 1`, after the glyph for missing characters."""

    name: str
    metrics: Metrics
    shapes: list[Shape] = field(default_factory=list)
    characters: dict[str, int] = field(default_factory=dict)
    substitutions: list[Substitution] = field(default_factory=list)

    def add(self, shape: Shape, *characters: str) -> int:
        """Append a shape, drawn for these characters, and return its index."""
        self.characters.update(dict.fromkeys(characters, len(self.shapes)))
        self.shapes.append(shape)
        return len(self.shapes) - 1

    def add_space(self) -> int:
        return self.add(Shape((), self.metrics.space), " ", "\N{NO-BREAK SPACE}")


def family_name(book: Book, suffix: str = "") -> str:
    """A name that every system takes, from as much of the title as is plain letters."""
    title = unicodedata.normalize("NFKD", book.title or "").encode("ascii", "ignore").decode()
    name = " ".join(["docenc", *re.findall("[A-Za-z0-9]+", title)])
    return f"{name[: _NAME_LENGTH - len(suffix) - 1].rstrip()} {suffix}".rstrip()


def missing_shape(metrics: Metrics) -> Shape:
    """An empty box, the height of a capital."""
    stroke = max(metrics.units_per_em // 24, 1)
    width, height = 9 * stroke, 15 * stroke
    frame = f"m{stroke} 0h{width}v{height}h-{width}zm{stroke} {stroke}v{13 * stroke}h{7 * stroke}v-{13 * stroke}z"
    return Shape(((Outline(frame), 0, 0),), width + 2 * stroke)


def build_font(book: Book, font_index: int = 0, flavour: Flavour = "otf") -> bytes:
    """One font of the book's alphabet, on the code points that the document uses."""
    face = Face(family_name(book, str(font_index + 1) if font_index else ""), book.metrics)
    face.add_space()
    for index in font_ranges(len(book.prototypes))[font_index]:
        prototype = book.prototypes[index]
        face.add(Shape(((prototype.outline, 0, 0),), prototype.advance), character(index))
    return compile_face(face, flavour)


def compile_face(face: Face, flavour: Flavour) -> bytes:
    font = assemble(face, truetype=flavour.startswith("ttf"))
    font.flavor = "woff2" if flavour.endswith("woff2") else None
    return font_bytes(font)


def font_bytes(font: TTFont) -> bytes:
    stream = io.BytesIO()
    font.save(stream)
    return stream.getvalue()


def assemble(face: Face, truetype: bool) -> TTFont:
    """The face as fontTools' tables."""
    metrics, postscript_name = face.metrics, face.name.replace(" ", "-")
    shapes = [missing_shape(metrics), *face.shapes]
    names = [".notdef", *(f"g{index}" for index in range(len(face.shapes)))]
    advances = [min(max(shape.advance, 0), _LARGEST) for shape in shapes]

    builder = FontBuilder(min(max(metrics.units_per_em, 16), 16384), isTTF=truetype)
    builder.font.recalcTimestamp = False
    builder.updateHead(created=_CREATED, modified=_CREATED)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({ord(c): names[index + 1] for c, index in face.characters.items()}, allowFallback=True)
    if truetype:
        builder.setupGlyf(charstrings.truetype_glyphs(shapes, names))
        bearings = [getattr(builder.font["glyf"][name], "xMin", 0) for name in names]
    else:
        _set_up_postscript(builder, postscript_name, *charstrings.charstrings(shapes, advances))
        bearings = [round(shape.bounds[0]) for shape in shapes]
    builder.setupHorizontalMetrics(dict(zip(names, zip(advances, bearings))))

    ascent, descent = abs(metrics.ascent), abs(metrics.descent)
    gap = max(round(1.2 * metrics.units_per_em) - ascent - descent, 0)
    builder.setupHorizontalHeader(ascent=ascent, descent=-descent, lineGap=gap)
    builder.setupNameTable(
        {
            "familyName": face.name,
            "styleName": "Regular",
            "uniqueFontIdentifier": postscript_name,
            "fullName": face.name,
            "version": "Version 1.000",
            "psName": postscript_name,
        },
        mac=False,
    )
    builder.setupOS2(
        version=4,
        fsType=0,  # may be embedded and installed
        fsSelection=0xC0,  # regular, and spaced by the typographic metrics
        sTypoAscender=ascent,
        sTypoDescender=-descent,
        sTypoLineGap=gap,
        usWinAscent=max(ascent, *(round(shape.bounds[3]) for shape in shapes)),
        usWinDescent=max(descent, *(-round(shape.bounds[1]) for shape in shapes)),
        sxHeight=metrics.x_height,
        sCapHeight=ascent,
        ulCodePageRange1=1,  # Windows hides a font that claims no code page
    )
    if not truetype:
        _set_extents(builder.font, shapes, advances)
    builder.setupPost(keepGlyphNames=False)
    add_substitutions(builder.font, face.substitutions)
    return builder.font


def _set_up_postscript(builder: Any, name: str, programs: list[T2CharString], subroutines: list[T2CharString]) -> None:
    builder.setupCFF(name, {"FullName": name}, dict(zip(builder.font.getGlyphOrder(), programs)), {})
    table = builder.font["CFF "].cff
    for subroutine in subroutines:
        subroutine.private, subroutine.globalSubrs = table.topDictIndex[0].Private, table.GlobalSubrs
        table.GlobalSubrs.append(subroutine)


def _set_extents(font: TTFont, shapes: list[Shape], advances: list[int]) -> None:
    """What fontTools would work out when it saves, by running every charstring twice: most of the time it takes."""
    inked = [
        (shape.bounds, advance) for shape, advance in zip(shapes, advances) if any(o.path for o, _, _ in shape.parts)
    ]
    lefts, bottoms, rights, tops = zip(*(bounds for bounds, _ in inked))
    box = [
        round(min(lefts)) - 1,
        round(min(bottoms)) - 1,
        round(max(rights)) + 1,
        round(max(tops)) + 1,
    ]  # past rounding
    head, header = font["head"], font["hhea"]
    head.xMin, head.yMin, head.xMax, head.yMax = font["CFF "].cff.topDictIndex[0].FontBBox = box
    header.advanceWidthMax, header.minLeftSideBearing, header.xMaxExtent = max(advances), box[0], box[2]
    header.minRightSideBearing = min(advance - round(bounds[2]) for bounds, advance in inked)
    font.recalcBBoxes = False
