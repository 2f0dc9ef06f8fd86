"""What PDF/A-2b asks beyond the pages: metadata in XMP, and a profile that says what the colours mean."""

import struct

import pikepdf
from pikepdf import Dictionary, Name
from PIL import ImageCms

from docenc.document.markup import xml_safe
from docenc.document.model import Book
from docenc.exports.common import escape, language_of, title_of
from docenc.exports.pdf.objects import deflated

_METADATA = """<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/"
 xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:pdf="http://ns.adobe.com/pdf/1.3/">
<pdfaid:part>2</pdfaid:part><pdfaid:conformance>B</pdfaid:conformance><pdf:Producer>docenc</pdf:Producer>{title}{author}
</rdf:Description></rdf:RDF></x:xmpmeta>
<?xpacket end="w"?>"""
_TITLE = '<dc:title><rdf:Alt><rdf:li xml:lang="x-default">{}</rdf:li></rdf:Alt></dc:title>'
_AUTHOR = "<dc:creator><rdf:Seq><rdf:li>{}</rdf:li></rdf:Seq></dc:creator>"
_LONGEST_TITLE = 8000  # characters that surely fit PDF/A's 32,767 bytes to a string
_PROFILE_DATE = slice(24, 36)


def describe(pdf: pikepdf.Pdf, book: Book) -> None:
    """Add the title, author, language and direction, and declare the file to be PDF/A-2b in sRGB."""
    title = title_of(book)[:_LONGEST_TITLE] if book.title else None
    author = " ".join(xml_safe(book.author or "").split())[:_LONGEST_TITLE]
    facts = {"/Producer": "docenc", "/Title": title, "/Author": author}
    pdf.trailer.Info = pdf.make_indirect(Dictionary({name: value for name, value in facts.items() if value}))
    metadata = _METADATA.format(
        title=_TITLE.format(escape(title)) if title else "", author=_AUTHOR.format(escape(author)) if author else ""
    )
    pdf.Root.Metadata = pdf.make_stream(metadata.encode(), Type=Name.Metadata, Subtype=Name.XML)
    if language := language_of(book):
        pdf.Root.Lang = language
    pdf.Root.ViewerPreferences = Dictionary(
        DisplayDocTitle=bool(title), Direction=Name.R2L if book.direction == "rtl" else Name.L2R
    )
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    profile[_PROFILE_DATE] = struct.pack(">6H", 2000, 1, 1, 0, 0, 0)
    pdf.Root.OutputIntents = [
        Dictionary(
            Type=Name.OutputIntent,
            S=Name.GTS_PDFA1,
            OutputConditionIdentifier="sRGB",
            DestOutputProfile=deflated(pdf, bytes(profile), N=3),
        )
    ]
