"""What an EPUB says of its own accessibility, in schema.org's terms. It claims nothing that a person must check."""

from docenc.exports.flow.parts import Illustration, Passage
from docenc.exports.web.xhtml import Markup

_READ = 0.95  # of the glyphs have readings, at least, in a book that can be listened to


def accessibility(markup: Markup) -> list[tuple[str, str]]:
    """The properties of the package's `meta` elements, with their values."""
    parts, read = markup.flow.parts, markup.type.read_share >= _READ
    pictures = [part for part in parts if isinstance(part, Illustration) and part.figure.role != "ornament"]
    pictures += [part.initial for part in parts if isinstance(part, Passage) and isinstance(part.initial, Illustration)]
    captioned = all(markup.caption(picture) for picture in pictures)
    modes = ["textual"] * (markup.type.read_share > 0) + ["visual"] * (bool(pictures) or not read)
    features = ["tableOfContents", "readingOrder", "pageNavigation", "pageBreakMarkers"]
    features += ["structuralNavigation"] * any(isinstance(part, Passage) and part.role == "heading" for part in parts)
    features += ["alternativeText"] * (bool(pictures) and captioned) + ["displayTransformability"] * read
    summary = "The text was read from scans by a program and may have errors."
    if not read:
        summary = "Some or all of the text is drawn in the book's own type with no reading, and cannot be read aloud."
    if pictures:
        summary += " Pictures are described by their printed captions" + ("." if captioned else ", and some have none.")
    return [
        *(("schema:accessMode", mode) for mode in modes),
        ("schema:accessModeSufficient", "textual" if read and captioned else ",".join(modes)),
        *(("schema:accessibilityFeature", feature) for feature in features),
        ("schema:accessibilityHazard", "none"),
        ("schema:accessibilitySummary", summary),
    ]
