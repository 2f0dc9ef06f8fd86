"""Three-way merges: which of the edits made for one state of a book may go into a later one.

A field may be set if it still holds what the edit expected. Beyond that, a person's work goes over a program's.
"""

from typing import Any

from docenc.document import edits
from docenc.document.arrangement import KINDS, keyed_glyphs
from docenc.document.edits import Edits, Field
from docenc.document.model import Book, Page, Reading
from docenc.document.sources import is_typed

_STRUCTURE = ("items", "glyphs")
"""These fields of a page make sense only together."""


def gives_way(field: Field, held: Any, expected: Any) -> bool:
    """Whether a field may be set: it holds what was expected, or only a program's reading."""
    return held == expected or (_is_reading(field) and held is not None and not is_typed(Reading(*held)))


def _is_reading(field: Field) -> bool:
    return "reading" in (field[0], field[-1])


def still_open(book: Book, proposals: Edits, expected: Edits) -> Edits:
    """A program's edits, without what a person has decided since the fields held the `expected` values."""
    held = edits.values(book, proposals)
    closed = {field for field in proposals if not gives_way(field, held[field], expected[field])}
    for number, own in edits.by_page(proposals).items():
        page = book.pages[number]
        checked = _parts_of(page, {line.id for line in page.lines(noise=True) if line.checked is not None})
        styled = _parts_of(page, {line.id for line in page.lines(noise=True) if line.styled})
        for field in own:
            if field[-1] == "starts_paragraph" or field[0] in ("page", "figure"):
                is_decided = page.corrected
            else:
                is_decided = (field[0], field[2]) in (styled if field[-1] == "styles" else checked)
            if is_decided:
                closed.add(field)
        structure = [field for field in own if field[-1] in _STRUCTURE]
        if structure and (page.corrected or not closed.isdisjoint(structure)):
            recut = {field[2] for field in structure if field[0] == "line"}
            closed |= {*structure, *(field for field in own if field[0] == "line" and field[2] in recut)}
    return {field: value for field, value in proposals.items() if field not in closed}


def put_back(theirs: Book, ours: Book, before: Edits, after: Edits) -> Edits:
    """What to set in another command's book so that it has a person's change, which left the pages as in `ours`."""
    held = edits.values(theirs, after)
    wanted = {field: value for field, value in after.items() if gives_way(field, held[field], before[field])}
    of_prototypes = [field for field in after if field[0] not in KINDS]
    if any(field not in wanted for field in of_prototypes) and not all(map(_is_reading, of_prototypes)):
        return {}  # half a split or a join would leave no letters
    for number, own in edits.by_page(after).items():
        if any(field[-1] in ("corrected", "checked") for field in own):
            wanted |= _overruled(theirs, ours, number, own)
    return wanted


def _overruled(theirs: Book, ours: Book, number: int, own: Edits) -> Edits:
    """Our state of a page that the command took for uncorrected, and of the lines that it took for unchecked."""
    page, corrected = theirs.pages[number], edits.snapshot(theirs)
    corrected.pages[number] = ours.pages[number]
    differences = edits.between(theirs, corrected)
    unchecked = {line.id for line in page.lines(noise=True) if line.checked is None}
    lines = {field[2] for field, value in own.items() if field[-1] == "checked" and value is not None} & unchecked
    parts = _parts_of(ours.pages[number], lines)
    is_recut = any(field[-1] == "glyphs" and field[2] in lines for field in differences)
    if is_recut or (own.get(("page", number, "corrected")) and not page.corrected):
        recut = {field[2] for field in differences if field[-1] == "glyphs"}
        parts |= {("line", line) for line in recut}
        whole = {f: v for f, v in differences.items() if f[0] in ("page", "figure") or f[-1] == "starts_paragraph"}
    else:
        whole = {}
    return whole | {field: value for field, value in differences.items() if (field[0], field[2]) in parts}


def _parts_of(page: Page, ids: set[int | None]) -> set[tuple[str, Any]]:
    """These lines and their glyphs, as the fields name them."""
    if not ids:
        return set()
    glyphs = {id(glyph) for line in page.lines(noise=True) if line.id in ids for glyph in line.glyphs()}
    keys = [key for key, glyph in keyed_glyphs(page).items() if id(glyph) in glyphs]
    return {("line", number) for number in ids} | {("glyph", key) for key in keys}


def with_line_ids(wanted: Edits, ids: dict[tuple[int, int], int]) -> Edits:
    """The edits with new ids for some lines, each known by its page and its old id."""

    def renamed(page: int, kind: str, content: Any, *rest: Any) -> tuple[Any, ...]:
        return kind, tuple(ids.get((page, n), n) for n in content) if kind == "block" else content, *rest

    result: Edits = {}
    for field, value in wanted.items():
        if field[0] == "line":
            result["line", field[1], ids.get((field[1], field[2]), field[2]), field[3]] = value
        else:
            result[field] = tuple(renamed(field[1], *item) for item in value) if field[-1] == "items" else value
    return result
