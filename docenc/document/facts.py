"""A book in figures."""

from typing import Any

from docenc.document.codes import font_ranges
from docenc.document.model import Book


def facts(book: Book) -> dict[str, Any]:
    """What `docenc info` shows. Specks count as prototypes, but not as lines, words or glyphs."""
    lines = [line for page in book.pages for line in page.lines()]
    glyphs = [glyph for line in lines for word in line.words for glyph in word]
    counts = book.counts(noise=True)
    return {
        "title": book.title,
        "author": book.author,
        "restored": book.restored,
        "language": book.language,
        "direction": book.direction,
        "pages": len(book.pages),
        "missing_pages": [number for number, page in enumerate(book.pages, 1) if page.missing is not None],
        "lines": len(lines),
        "words": sum(len(line.words) for line in lines),
        "glyphs": len(glyphs),
        "glyphs_read": sum(book.reading(glyph) is not None for glyph in glyphs),
        "prototypes": len(book.prototypes),
        "prototypes_used_once": counts.count(1),
        "groups": len({prototype.group for prototype in book.prototypes}),
        "fonts": len(font_ranges(len(book.prototypes))),
        "figures": sum(figure.role != "noise" for page in book.pages for figure in page.figures),
        "threshold": book.threshold.value,
        "threshold_method": book.threshold.method,
    }
