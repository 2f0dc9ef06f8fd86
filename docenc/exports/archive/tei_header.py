"""TEI's header: the edition, the copy that was scanned, how the text was encoded, and the declared letters."""

from docenc.document.codes import character
from docenc.document.groups import labelling_order
from docenc.document.markup import SVG
from docenc.document.model import Book
from docenc.document.sources import SURE
from docenc.exports.common import escape, language_of, number, title_of
from docenc.exports.illustrations import data_address
from docenc.exports.publishing.edition import Edition

_RESTORED = (
    "<correction><p>The type is restored: its letters were replaced by clean ones, so the outlines are no facsimile of "
    "the print.</p></correction>"
)
_PRACTICE = (
    '<hyphenation eol="all"><p>Line-end hyphens are kept, as pc.</p></hyphenation>'
    "<interpretation><p>The text was read from scans by a program, where no person has typed it. Letters that it read "
    f"with a confidence under {SURE} are unclear, and cert is that confidence.</p></interpretation>"
)


def declared_letters(book: Book) -> list[list[int]]:
    """The shapes of each declaration, commonest first: a group's, apart from those that are read as something else."""
    counts, letters = book.counts(), list[list[int]]()
    for group in labelling_order(book, counts):
        by_text: dict[str | None, list[int]] = {}
        for index in group:
            if counts[index]:
                reading = book.prototypes[index].reading
                by_text.setdefault(reading.text if reading else None, []).append(index)
        letters += by_text.values()
    return letters


def _element(tag: str, text: str | None, attributes: str = "") -> str:
    """Nothing, if there is no text."""
    return f"<{tag}{attributes}>{escape(text)}</{tag}>" if text else ""


def header(book: Book, edition: Edition, letters: list[list[int]]) -> str:
    counts = book.counts()
    declarations = "".join(_declaration(book, shapes, counts) for shapes in letters)
    em = book.metrics.units_per_em
    about = f"Outlines are SVG path data, y up from the baseline, in units of which {em} make an em."
    titles = _element("title", title_of(book)) + _element("title", edition.subtitle, ' type="sub"')
    language = language_of(book)
    rows = [
        "<teiHeader>\n<fileDesc>",
        f"<titleStmt>{titles}{_element('author', book.author)}</titleStmt>",
        f"<publicationStmt>{_publication(edition)}</publicationStmt>",
        f"<sourceDesc>{_source(book, edition)}</sourceDesc>",
        "</fileDesc>\n<encodingDesc>",
        f"<editorialDecl>{_RESTORED * book.restored}{_PRACTICE}</editorialDecl>",
        declarations and f"<charDecl><desc>{about}</desc>{declarations}</charDecl>",
        "</encodingDesc>",
        f'<profileDesc><langUsage><language ident="{language}"/></langUsage></profileDesc>' if language else "",
        "</teiHeader>",
    ]
    return "".join(row + "\n" for row in rows if row)


def _publication(edition: Edition) -> str:
    rights = _element("p", edition.rights)
    if not edition.publisher:
        return "<p>Encoded from scans with docenc.</p>" + rights
    imprint = _element("publisher", edition.publisher) + _element("pubPlace", edition.place)
    return imprint + _element("date", edition.date) + (rights and f"<availability>{rights}</availability>")


def _source(book: Book, edition: Edition) -> str:
    """The printed book, the library's copy of it, and the files."""
    record = edition.source
    facts = {
        "author": record.author or book.author,
        "title": record.title or title_of(book),
        "pubPlace": record.place,
        "publisher": record.publisher,
        "date": record.date,
        "extent": f"{len(book.pages)} scanned pages",
    }
    printed = "".join(_element(tag, text) for tag, text in facts.items()) + _element("idno", record.url, ' type="URI"')
    copy = _element("repository", record.library) + _element("idno", record.shelfmark, ' type="shelfmark"')
    scans = "".join(
        f'\n<bibl><title>{escape(source.name)}</title><idno type="SHA-256">{escape(source.sha256)}</idno></bibl>'
        for source in book.sources
    )
    return (
        f'\n<bibl type="print">{printed}</bibl>'
        + (copy and f"\n<msDesc><msIdentifier>{copy}</msIdentifier></msDesc>")
        + (scans and f'\n<listBibl type="scans">{scans}</listBibl>')
    )


def _declaration(book: Book, shapes: list[int], counts: list[int]) -> str:
    """A letter, drawn as its commonest shape."""
    prototype, count = book.prototypes[shapes[0]], sum(counts[index] for index in shapes)
    left, bottom, right, top = prototype.outline.bounds
    drawing = (
        f"<svg xmlns='{SVG}' viewBox='{left} {-top} {right - left} {top - bottom}'>"
        f"<path transform='scale(1 -1)' d='{prototype.outline.path}'/></svg>"
    )
    facts = {"outline": prototype.outline.path, "advance": prototype.advance, "group": prototype.group, "count": count}
    mappings = "".join(f'<mapping type="PUA">{character(index)}</mapping>' for index in shapes)
    if reading := prototype.reading:
        mappings += f'<mapping type="standard" subtype="{reading.source}">{escape(reading.text)}</mapping>'
        facts["confidence"] = number(reading.confidence, 3)
    if prototype.scrap:
        facts["scrap"] = "true"
    properties = "".join(f'<localProp name="{name}" value="{value}"/>' for name, value in facts.items())
    figure = f'<figure><graphic url="{data_address("image/svg+xml", drawing.encode())}"/></figure>'
    return f'\n<glyph xml:id="g{shapes[0]}">{properties}{mappings}{figure}</glyph>'
