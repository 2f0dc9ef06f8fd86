"""Parts of a book as the JSON that the page draws. Glyphs are `[prototype, x, y, own reading, colour]`."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from zlib import crc32

from docenc.document.edits import plain
from docenc.document.model import Block, Book, Glyph, Line, Page
from docenc.review.occurrences import Place
from docenc.review.session import Change

Json = dict[str, Any]


def name_of(path: Path) -> str:
    """What a book without a title is called."""
    return re.sub(r"\.xml(\.xz|\.gz)?$", "", path.name)


def numbered_lines(page: Page) -> Iterator[tuple[int, Line, str]]:
    """Each line, noise included, with the index of its first glyph and its block's role."""
    first = 0
    for block in page.blocks:
        for line in block.lines:
            yield first, line, block.role
            first += sum(map(len, line.words))


def page_view(book: Book, number: int) -> Json:
    """`items` gives the order of `lines` and `figures`: each block's role, lines and level; each figure's role."""
    page = book.pages[number]
    return {
        "page": number,
        "size": [page.width, page.height],
        "upright": page.upright_size,
        "matrix": page.matrix,
        "missing": page.missing,
        "corrected": page.corrected,
        "items": [[i.role, len(i.lines), i.level] if isinstance(i, Block) else [i.role, None] for i in page.items],
        "figures": [[figure.x, figure.y, figure.width, figure.height, crc32(figure.data)] for figure in page.figures],
        "lines": [
            line_view(number, first, line) | {"role": role, "paragraph": line.starts_paragraph}
            for first, line, role in numbered_lines(page)
        ],
    }


def in_its_line(book: Book, places: Iterable[Place]) -> Json:
    """The line of the first place, with the places marked that lie in it."""
    (page, glyph), *others = places
    first, line, _ = [entry for entry in numbered_lines(book.pages[page]) if entry[0] <= glyph][-1]
    marked = [glyph] + [other for number, other in others if number == page]
    return line_view(page, first, line) | {"marked": marked}


def change_view(change: Change) -> Json:
    checks = (field for field in change.after if field[-1] in ("checked", "divided", "styled"))
    return {
        "number": change.number,
        "tab": change.tab,
        "summary": change.summary,
        "undoes": change.undoes,
        "undone": change.undone,
        "proposed": change.proposed,
        "prototype": None if change.proposed else next(iter(change.prototypes()), None),
        "pages": change.rearranged,
        "line": None if change.proposed else next(({"page": f[1], "id": f[2]} for f in checks), None),
        "regroups": any(field[0] in ("group", "shape") for field in change.after),
    }


def line_view(page: int, first: int, line: Line) -> Json:
    words = [[_glyph(glyph) for glyph in word] for word in line.words]
    return {"page": page, "id": line.id, "first": first, "words": words, "checked": line.checked}


def _glyph(glyph: Glyph) -> list[Any]:
    exceptions = [plain(glyph.reading), glyph.colour] if glyph.reading or glyph.colour else []
    return [glyph.prototype, glyph.x, glyph.y, *exceptions]
