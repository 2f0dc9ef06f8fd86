"""Where a document's bytes go."""

import re
from typing import NamedTuple

from docenc.document.model import Book
from docenc.document.storage import dumps, pack_xz

_PARTS = {  # each takes what its group matches from what the earlier ones have left
    "figures": rb"<figure [^>]*>([^<]*)",
    "readings": rb"(<reading [^>]*>\n?)",
    "outlines": rb' d="([^"]*)"',
    "text": rb"<line [^>]*>([^<]*)",
    "positions": rb"<line ([^>]*)>",
    "alphabet": rb"(<glyph [^>]*>\n?|<alphabet [^>]*>)",
}


class Part(NamedTuple):
    name: str
    plain: int
    """Bytes of XML."""
    packed: int
    """Bytes after xz, when compressed alone. The parts add up to within a few percent of the `.xml.xz` file."""


def breakdown(book: Book) -> list[Part]:
    """The parts of the document, the largest first. `alphabet` is code points, advances, counts and groups."""
    rest = dumps(book)
    contents = {}
    for name, pattern in _PARTS.items():
        contents[name], rest = _take(rest, pattern)
    contents["structure"] = rest
    parts = [Part(name, len(data), len(pack_xz(data))) for name, data in contents.items() if data]
    return sorted(parts, key=lambda part: -part.packed)


def _take(data: bytes, pattern: bytes) -> tuple[bytes, bytes]:
    taken, left, position = [], [], 0
    for match in re.finditer(pattern, data):
        taken.append(match[1])
        left.append(data[position : match.start(1)])
        position = match.end(1)
    return b"".join(taken), b"".join([*left, data[position:]])
