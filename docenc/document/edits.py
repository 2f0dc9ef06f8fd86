"""Changes to a book as plain values, which can be written down, applied again and turned round.

An edit gives one *field* a value:

=========================  ====================================================================
`("reading", prototype)`   `(text, confidence, source)` or None
`("group", prototype)`     the group's name
`("pinned", prototype)`    whether a person put it in its group
`("scrap", prototype)`     whether it is dirt or a fragment
`("shape", prototype)`     `(path, advance)` for a prototype added at the end; None removes it
`("place", page, glyph)`   `(prototype, x, y)`
`("own", page, glyph)`     the occurrence's own reading, or None
`("language",)`            a language tag or None
`("grouping",)`            `(value, curve)` or None
`("blocks", page)`         its `arrangement`: blocks, roles, order and paragraphs
=========================  ====================================================================

A glyph is known by its index in `page.glyphs(noise=True)` before the change: a page is rearranged last of all.
Edits replace the prototypes and pages that they touch and never change one in place, so a `snapshot` stays as it was,
and can be saved while the editing goes on.
"""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from typing import Any

from docenc.document.arrangement import arranged, arrangement
from docenc.document.model import Block, Book, Glyph, Grouping, Page, Prototype, Reading
from docenc.geometry.outline import Outline

Field = tuple[Any, ...]
Edits = dict[Field, Any]
"""Applied in order."""

MEMBERSHIP = ("group", "pinned", "scrap")
"""The fields that place a prototype in a letter."""
_OF_A_GLYPH = ("place", "own")


def frozen(value: Any) -> Any:
    """With tuples for lists, as values are compared."""
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value


def plain(reading: Reading | None) -> tuple[Any, ...] | None:
    if reading is None:
        return None
    fields = reading.text, reading.confidence, reading.source
    return fields if reading.span == 1 else (*fields, reading.span)


def snapshot(book: Book) -> Book:
    """A cheap copy that later edits do not reach."""
    return replace(book, prototypes=list(book.prototypes), pages=list(book.pages))


def copy_page(page: Page) -> Page:
    """A copy with glyphs of its own."""

    def copy_glyph(glyph: Glyph) -> Glyph:
        return Glyph(glyph.prototype, glyph.x, glyph.y, glyph.colour, glyph.reading, glyph.styles)

    def copy_block(block: Block) -> Block:
        lines = [replace(line, words=[list(map(copy_glyph, word)) for word in line.words]) for line in block.lines]
        return replace(block, lines=lines)

    return replace(page, items=[copy_block(item) if isinstance(item, Block) else item for item in page.items])


def values(book: Book, fields: Edits) -> Edits:
    """What the fields hold now, last first: the edits that would undo `fields`."""
    pages = {number: book.pages[number].glyphs(noise=True) for number in glyph_pages(fields)}
    held: Edits = {}
    for field in reversed(fields):
        match field:
            case ("language",):
                held[field] = book.language
            case ("grouping",):
                held[field] = frozen(book.grouping and astuple(book.grouping))
            case ("blocks", page):
                held[field] = arrangement(book.pages[page])
            case ("place", page, index):
                glyph = pages[page][index]
                held[field] = glyph.prototype, glyph.x, glyph.y
            case ("own", page, index):
                held[field] = plain(pages[page][index].reading)
            case (kind, index) if index >= len(book.prototypes):
                held[field] = {"group": index, "pinned": False, "scrap": False}.get(kind)
            case ("reading", index):
                held[field] = plain(book.prototypes[index].reading)
            case (kind, index) if kind in MEMBERSHIP:
                held[field] = getattr(book.prototypes[index], kind)
            case ("shape", index):
                held[field] = book.prototypes[index].outline.path, book.prototypes[index].advance
    return held


def apply(book: Book, edits: Edits) -> None:
    prototypes, pages = book.prototypes, {}
    for number in glyph_pages(edits):
        book.pages[number] = copy_page(book.pages[number])
        pages[number] = book.pages[number].glyphs(noise=True)
    for field, value in edits.items():
        match field:
            case ("language",):
                book.language = value
            case ("grouping",):
                book.grouping = value and Grouping(value[0], list(value[1]))
            case ("blocks", _):
                pass
            case ("place", page, index):
                glyph = pages[page][index]
                glyph.prototype, glyph.x, glyph.y = value
            case ("own", page, index):
                pages[page][index].reading = value and Reading(*value)
            case ("reading", index):
                prototypes[index] = replace(prototypes[index], reading=value and Reading(*value))
            case (kind, index) if kind in MEMBERSHIP:
                prototypes[index] = replace(prototypes[index], **{kind: value})
            case ("shape", index) if value and index == len(prototypes):
                prototypes.append(Prototype(Outline(value[0]), value[1], index))
            case ("shape", index) if not value and index == len(prototypes) - 1:
                prototypes.pop()
            case _:
                raise ValueError(f"cannot edit {field}")
    for number in rearranged_pages(edits):
        book.pages[number] = arranged(book.pages[number], edits["blocks", number])


def rearranged_pages(edits: Edits) -> list[int]:
    return [field[1] for field in edits if field[0] == "blocks"]


def renumbered(fields: dict[Field, Any], pages: Mapping[int, Sequence[int]]) -> dict[Field, Any]:
    """The same for pages that have been rearranged, given the `renumbering` of each."""
    return {
        (f[0], f[1], pages[f[1]][f[2]]) if f[0] in _OF_A_GLYPH and f[1] in pages else f: value
        for f, value in fields.items()
    }


def glyph_pages(edits: Edits) -> set[int]:
    """The pages on which the edits name a glyph."""
    return {field[1] for field in edits if field[0] in _OF_A_GLYPH}
