"""Changes to a book as plain values, which can be written down, applied again and turned round.

An edit gives one *field* a value:

=========================  ====================================================================
`("reading", prototype)`   `(text, confidence, source)` or None
`("group", prototype)`     the group's name
`("shape", prototype)`     `(path, advance)` for a prototype added at the end; None removes it
`("place", page, glyph)`   `(prototype, x, y)`
`("own", page, glyph)`     the occurrence's own reading, or None
`("language",)`            a language tag or None
=========================  ====================================================================

A glyph is known by its index in `page.glyphs(noise=True)`. Edits replace the prototypes and pages that they touch and
never change one in place, so a `snapshot` stays as it was, and can be saved while the editing goes on.
"""

from dataclasses import replace
from typing import Any

from docenc.document.model import Block, Book, Glyph, Page, Prototype, Reading
from docenc.document.outline import Outline

Field = tuple[Any, ...]
Edits = dict[Field, Any]
"""Applied in order."""


def plain(reading: Reading | None) -> tuple[str, float, str] | None:
    return None if reading is None else (reading.text, reading.confidence, reading.source)


def snapshot(book: Book) -> Book:
    """A cheap copy that later edits do not reach."""
    return replace(book, prototypes=list(book.prototypes), pages=list(book.pages))


def copy_page(page: Page) -> Page:
    """A copy with glyphs of its own."""

    def copy_block(block: Block) -> Block:
        lines = [
            replace(line, words=[[Glyph(g.prototype, g.x, g.y, g.colour, g.reading) for g in w] for w in line.words])
            for line in block.lines
        ]
        return replace(block, lines=lines)

    return replace(page, items=[copy_block(item) if isinstance(item, Block) else item for item in page.items])


def values(book: Book, fields: Edits) -> Edits:
    """What the fields hold now, last first: the edits that would undo `fields`."""
    pages = {number: book.pages[number].glyphs(noise=True) for number in _pages_of(fields)}
    held: Edits = {}
    for field in reversed(fields):
        match field:
            case ("language",):
                held[field] = book.language
            case ("place", page, index):
                glyph = pages[page][index]
                held[field] = glyph.prototype, glyph.x, glyph.y
            case ("own", page, index):
                held[field] = plain(pages[page][index].reading)
            case (kind, index) if index >= len(book.prototypes):
                held[field] = index if kind == "group" else None
            case ("reading", index):
                held[field] = plain(book.prototypes[index].reading)
            case ("group", index):
                held[field] = book.prototypes[index].group
            case ("shape", index):
                held[field] = book.prototypes[index].outline.path, book.prototypes[index].advance
    return held


def apply(book: Book, edits: Edits) -> None:
    prototypes, pages = book.prototypes, {}
    for number in _pages_of(edits):
        book.pages[number] = copy_page(book.pages[number])
        pages[number] = book.pages[number].glyphs(noise=True)
    for field, value in edits.items():
        match field:
            case ("language",):
                book.language = value
            case ("place", page, index):
                glyph = pages[page][index]
                glyph.prototype, glyph.x, glyph.y = value
            case ("own", page, index):
                pages[page][index].reading = value and Reading(*value)
            case ("reading", index):
                prototypes[index] = replace(prototypes[index], reading=value and Reading(*value))
            case ("group", index):
                prototypes[index] = replace(prototypes[index], group=value)
            case ("shape", index) if value and index == len(prototypes):
                prototypes.append(Prototype(Outline(value[0]), value[1], index))
            case ("shape", index) if not value and index == len(prototypes) - 1:
                prototypes.pop()
            case _:
                raise ValueError(f"cannot edit {field}")


def _pages_of(edits: Edits) -> set[int]:
    return {field[1] for field in edits if field[0] in ("place", "own")}
