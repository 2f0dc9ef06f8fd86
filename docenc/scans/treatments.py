"""The words of `Page.treatments`, and which pages of a book a person should look at."""

from docenc.document.model import Book

INVERTED = "inverted"
SPLIT = "split"
FLATTENED = "flattened"
CURLED = "curled"
ENLARGED = "enlarged"
REDUCED = "reduced"
TURNED = "turned"
UNDERLINING = "underlining"
BLACK_EDGE = "black-edge"
FACING_STRIP = "facing-strip"
SMALL_TYPE = "small-type"
SIDE_NOTICE = "side-notice"
DITHERED = "dithered"
PAINTED_EDGE = "painted-edge"
"""The black edge of a grey or colour page was painted out while the page was binarised."""

_REASONS = {
    SMALL_TYPE: "the type is so small that letters may be confused; a finer scan is safer",
    CURLED: "curled or tilted, and not flattened",
    BLACK_EDGE: "a black edge touches the text, and may hide letters",
    FACING_STRIP: "a strip of the facing page was left out of the text",
    SIDE_NOTICE: "words that run up the margin were left out of the text",
    UNDERLINING: "underlining was left out of the text",
    SPLIT: "cut from a spread",
    FLATTENED: "flattened",
    TURNED: "upside down, and read the right way up",
    INVERTED: "white on black, wholly or in part, and inverted",
    DITHERED: "dithered by the scanner; the gaps in its strokes were closed",
    ENLARGED: "enlarged",
    REDUCED: "reduced to the resolution of the other pages",
}
"""The gravest first."""
_MISSING = "could not be read, and left empty"


def pages_to_check(book: Book) -> dict[str, list[int]]:
    """For each reason to look at pages, the gravest first, their numbers from 1."""
    found = {_MISSING: [number for number, page in enumerate(book.pages, 1) if page.missing is not None]}
    for number, page in enumerate(book.pages, 1):
        for warning in page.warnings:
            found.setdefault(warning, []).append(number)
    for word, reason in _REASONS.items():
        found[reason] = [number for number, page in enumerate(book.pages, 1) if word in page.treatments]
    return {reason: numbers for reason, numbers in found.items() if numbers}
