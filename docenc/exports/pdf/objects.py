"""What both PDFs are made of: fonts, the text behind their glyphs, and pictures."""

import io
import unicodedata
import zlib
from collections.abc import Mapping

import pikepdf
from pikepdf import Dictionary, Name

from docenc.document import pictures
from docenc.document.model import Figure
from docenc.font.opentype import Face, assemble, font_bytes

_BLOCK = 100  # the most entries that one block of a CMap may have
_SYMBOLIC = 4


def deflated(pdf: pikepdf.Pdf, data: bytes, **entries: object) -> pikepdf.Stream:
    return pdf.make_stream(zlib.compress(data, 9), Filter=Name.FlateDecode, **entries)


def shown_order(text: str, direction: str) -> str:
    """A glyph's text as viewers want it. They turn right-to-left lines round by characters, inside ligatures too."""
    backwards = any(unicodedata.bidirectional(character) in ("R", "AL") for character in text)
    return text[::-1] if backwards and direction == "rtl" else text


def unicode_map(pdf: pikepdf.Pdf, texts: Mapping[int, str]) -> pikepdf.Stream:
    """A ToUnicode CMap from two-byte codes. A glyph that says nothing maps to a space, as viewers invent text else."""
    entries = [
        f"<{code:04X}><{(text or ' ').encode('utf-16-be', 'replace').hex().upper()}>" for code, text in texts.items()
    ]
    rows = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <0000> <FFFF> endcodespacerange",
    ]
    for start in range(0, len(entries), _BLOCK):
        block = entries[start : start + _BLOCK]
        rows += [f"{len(block)} beginbfchar", *block, "endbfchar"]
    rows.append("endcmap CMapName currentdict /CMap defineresource pop end end")
    return deflated(pdf, "\n".join(rows).encode())


def embed_font(pdf: pikepdf.Pdf, face: Face, texts: list[str]) -> pikepdf.Object:
    """A TrueType font in which shape `i` has the two-byte code `i + 1`, and copies as `texts[i]`."""
    font = assemble(face, truetype=True)
    program, scale, head = font_bytes(font), 1000 / face.metrics.units_per_em, font["head"]
    name = Name("/" + face.name.replace(" ", "-"))
    descriptor = Dictionary(
        Type=Name.FontDescriptor,
        FontName=name,
        Flags=_SYMBOLIC,
        FontBBox=[round(side * scale) for side in (head.xMin, head.yMin, head.xMax, head.yMax)],
        ItalicAngle=0,
        Ascent=round(face.metrics.ascent * scale),
        Descent=-round(face.metrics.descent * scale),
        CapHeight=round(face.metrics.ascent * scale),
        StemV=80,
        FontFile2=deflated(pdf, program, Length1=len(program)),
    )
    glyphs = Dictionary(
        Type=Name.Font,
        Subtype=Name.CIDFontType2,
        BaseFont=name,
        CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
        CIDToGIDMap=Name.Identity,
        FontDescriptor=pdf.make_indirect(descriptor),
        W=[1, [round(shape.advance * scale) for shape in face.shapes]],
    )
    return pdf.make_indirect(
        Dictionary(
            Type=Name.Font,
            Subtype=Name.Type0,
            BaseFont=name,
            Encoding=Name("/Identity-H"),
            DescendantFonts=[pdf.make_indirect(glyphs)],
            ToUnicode=unicode_map(pdf, dict(enumerate(texts, 1))),
        )
    )


def embed_figure(pdf: pikepdf.Pdf, figure: Figure) -> pikepdf.Stream:
    """An image with the figure's own bytes. A bilevel one is a stencil, so its paper is clear."""
    entries = {"Type": Name.XObject, "Subtype": Name.Image, "Width": figure.width, "Height": figure.height}
    if coded := pictures.jbig2_stream(figure):
        return pdf.make_stream(coded, Filter=Name.JBIG2Decode, ImageMask=True, **entries)
    colours = Name.DeviceGray if pictures.open_figure(figure).mode == "L" else Name.DeviceRGB
    return pdf.make_stream(figure.data, Filter=Name.DCTDecode, BitsPerComponent=8, ColorSpace=colours, **entries)


def pdf_bytes(pdf: pikepdf.Pdf) -> bytes:
    stream = io.BytesIO()
    pdf.save(
        stream,
        min_version="1.7",
        deterministic_id=True,
        object_stream_mode=pikepdf.ObjectStreamMode.generate,
        fix_metadata_version=False,
    )
    return stream.getvalue()
