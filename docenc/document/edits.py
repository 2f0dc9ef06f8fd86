"""Changes to a book as plain values, which can be written down, applied again and turned round.

An edit gives one *field* a value. The fields of pages are listed in `arrangement`. The others are:

=========================  ====================================================================
`("reading", prototype)`   `(text, confidence, source)` or None
`("group", prototype)`     the group's name
`("pinned", prototype)`    whether a person put it in its group
`("scrap", prototype)`     whether it is dirt or a fragment
`("shape", prototype)`     `(path, advance)` for a prototype added at the end; None removes it
`("language",)`            a language tag or None
`("grouping",)`            `(value, curve)` or None
=========================  ====================================================================

Edits replace the prototypes and pages that they touch and never change one in place, so a `snapshot` stays as it was,
and can be saved while the editing goes on. The usual way to make edits is to change a `draft`, and ask what lies
`between` the book and it.
"""

from collections.abc import Iterable
from dataclasses import astuple, replace
from typing import Any

from docenc.document import old_edits
from docenc.document.arrangement import KINDS, Edits, Field, PageFields, copy_page, plain
from docenc.document.model import Book, Grouping, Prototype, Reading
from docenc.geometry.outline import Outline

__all__ = ["Edits", "Field", "copy_page", "plain"]

MEMBERSHIP = ("group", "pinned", "scrap")
"""The fields that place a prototype in a letter."""


def frozen(value: Any) -> Any:
    """With tuples for lists, as values are compared."""
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value


def snapshot(book: Book) -> Book:
    """A cheap copy that later edits do not reach."""
    return replace(book, prototypes=list(book.prototypes), pages=list(book.pages))


def draft(book: Book, page: int | None = None) -> Book:
    """A copy in which one page may be changed in place, and prototypes added. Without a page, anything may change."""
    copy = snapshot(book)
    if page is None:
        copy.prototypes = [replace(prototype) for prototype in book.prototypes]
        copy.pages = [copy_page(each) for each in book.pages]
    else:
        copy.pages[page] = copy_page(book.pages[page])
    return copy


def between(book: Book, changed: Book) -> Edits:
    """The edits that make a book into its changed draft, whose lines all have ids."""
    found: Edits = {("language",): changed.language} if changed.language != book.language else {}
    for index, prototype in enumerate(changed.prototypes):
        if index >= len(book.prototypes):
            found["shape", index] = prototype.outline.path, prototype.advance
        if prototype.reading != (book.prototypes[index].reading if index < len(book.prototypes) else None):
            found["reading", index] = plain(prototype.reading)
    for number, pages in enumerate(zip(book.pages, changed.pages)):
        if pages[0] is not pages[1]:
            old, new = (PageFields(page, number).all() for page in pages)
            found |= {field: new.get(field) for field in old | new if old.get(field) != new.get(field)}
    return found


def by_page(edits: Edits) -> dict[int, Edits]:
    """The edits to each page that has any."""
    pages: dict[int, Edits] = {}
    for field, value in edits.items():
        if field[0] in KINDS:
            pages.setdefault(field[1], {})[field] = value
    return pages


def values(book: Book, fields: Iterable[Field]) -> Edits:
    """What the fields hold now."""
    pages: dict[int, PageFields] = {}
    held: Edits = {}
    for field in fields:
        match field:
            case ("language",):
                held[field] = book.language
            case ("grouping",):
                held[field] = frozen(book.grouping and astuple(book.grouping))
            case (kind, number, *_) if kind in KINDS:
                if number not in pages:
                    pages[number] = PageFields(book.pages[number], number)
                held[field] = pages[number].get(field)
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
    """Those of the prototypes in order, and then those of the pages. A ValueError if they do not fit the book."""
    prototypes = book.prototypes
    for field, value in edits.items():
        match field:
            case ("language",):
                book.language = value
            case ("grouping",):
                book.grouping = value and Grouping(value[0], list(value[1]))
            case ("reading", index):
                prototypes[index] = replace(prototypes[index], reading=value and Reading(*value))
            case (kind, index) if kind in MEMBERSHIP:
                prototypes[index] = replace(prototypes[index], **{kind: value})
            case ("shape", index) if value and index == len(prototypes):
                prototypes.append(Prototype(Outline(value[0]), value[1], index))
            case ("shape", index) if not value and index == len(prototypes) - 1:
                prototypes.pop()
            case (kind, *_) if kind not in (*KINDS, *old_edits.KINDS):
                raise ValueError(f"cannot edit {field}")
    for number, own in by_page(edits).items():
        book.pages[number] = copy_page(book.pages[number])
        PageFields(book.pages[number], number).set(own)
        if any(key[0] >= len(prototypes) for field in own if field[-1] == "glyphs" for key in own[field] or ()):
            raise ValueError("a glyph has no prototype")
    old_edits.apply(book, edits)
