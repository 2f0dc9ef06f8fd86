"""How a line is spelt in a table of lines, and the *check* by which an exported row tells whether it was changed."""

import re
import unicodedata
import zlib
from typing import NamedTuple

from docenc.document.cells import CANARY, NOTHING
from docenc.document.model import Block, Book, Figure, Line

TICK = "x"
UNNAMED_INITIAL = "?"
_CHECK = re.compile(r"(.*?)([0-9a-f]{8}):([0-9a-f]{8}):([dn]*)")
_NUMBER_LIKE = re.compile(r"[\d\W]*\d[\d\W]*|\d+-\w{3}|\w{3}-\d+")


class LineCheck(NamedTuple):
    place: str
    """A checksum of where the line is printed."""
    content: str
    """One of the cells that a person may change, as they were written."""
    done: bool
    """The line was checked already."""
    number_like: bool
    """A spreadsheet may have turned the text into a number or a date."""
    intact: bool = True
    """The file's encoding has kept every character."""

    def __str__(self) -> str:
        return f"{CANARY}{self.place}:{self.content}:{'d' * self.done}{'n' * self.number_like}"


def is_line_check(cell: str) -> bool:
    return bool(_CHECK.fullmatch(cell))


def read_line_check(cell: str) -> LineCheck | None:
    """None if the cell is empty; a ValueError if it is no check."""
    if not cell:
        return None
    match = _CHECK.fullmatch(cell)
    if match is None:
        raise ValueError(f"the check {cell!r} is not as docenc wrote it; restore it or empty it")
    return LineCheck(match[2], match[3], "d" in match[4], "n" in match[4], match[1] == CANARY)


def place_mark(line: Line) -> str:
    return _mark(repr(sorted((glyph.x, glyph.y) for glyph in line.glyphs())))


def content_mark(text: str, divided: bool, initial: str) -> str:
    """Spaces at the ends, and how accents are composed, are changed by editors and make no difference."""
    return _mark(repr((" ".join(unicodedata.normalize("NFC", text).split()), divided, initial.strip())))


def may_be_converted(text: str) -> bool:
    """Whether it is what a spreadsheet makes of a number or a date."""
    return bool(_NUMBER_LIKE.fullmatch(text))


def is_number_like(text: str) -> bool:
    """Such as `1.`, `3/4` or `007`. A plain whole number comes back as it went."""
    return may_be_converted(text) and not re.fullmatch("[1-9][0-9]{0,9}", text)


def write_text(text: str) -> str:
    """A space in front keeps a spreadsheet from taking the text for a formula."""
    text = re.sub(r"U(?=\+[0-9A-Fa-f]{4})", "U+000055", text) if text.lower() != NOTHING else "U+000028" + text[1:]
    return " " + text if text.startswith(("=", "+", "-", "@")) else text or NOTHING


def initials(book: Book) -> dict[int, Figure]:
    """The decorated initials, each by the Python `id` of the line that it begins."""
    found = {}
    for page in book.pages:
        waiting = None
        for item in page.items:
            if isinstance(item, Figure) and item.role == "initial":
                waiting = item
            elif isinstance(item, Block) and item.role != "noise" and item.lines and waiting:
                found[id(item.lines[0])], waiting = waiting, None
    return found


def _mark(text: str) -> str:
    return f"{zlib.crc32(text.encode('utf-8', 'replace')):08x}"
