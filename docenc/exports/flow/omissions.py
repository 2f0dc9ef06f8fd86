"""The lines that a reflowed book leaves behind with the old pages."""

from typing import NamedTuple

from docenc.document.model import BlockRole, Book
from docenc.exports.headings import label

LEFT_OUT = {
    "running-head": "running head",
    "page-number": "page number",
    "footer": "catchword or signature",
    "notice": "notice or stain",
}
"""Their roles, and what each is called."""


class Omission(NamedTuple):
    page: int
    """Counted from 0."""
    role: BlockRole
    text: str
    """What it says; or, if too little of it is read, how many glyphs it has."""


def omissions(book: Book) -> list[Omission]:
    return [
        Omission(index, block.role, label(book, line.words) or f"({len(line.glyphs())} unread)")
        for index, page in enumerate(book.pages)
        for block in page.blocks
        if block.role in LEFT_OUT
        for line in block.lines
    ]
