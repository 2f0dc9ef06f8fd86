"""How sure each role is, by what the rest of the book does with lines that are set the same way.

Each line falls into a cell by its place on the page, its size, its case and its alignment. The confidence is the
share of the cell's lines on other pages that are of the same kind, smoothed towards a prior (leave-one-out).
"""

from collections import Counter
from collections.abc import Hashable
from statistics import median

from docenc.structure.areas import TypeArea
from docenc.structure.rows import LARGER, NUMBER_GLYPHS, SMALLER, Row, Rows, is_centred, margins
from docenc.structure.tiers import SUNK

_KINDS = {
    **dict.fromkeys(("body", "verse", "quotation", "list", "glossary", "index", "speech", "contents", "table"), "text"),
    **dict.fromkeys(("running-head", "page-number", "footer"), "furniture"),
}
"""Roles that are confused at little cost count as one."""
_PRIOR_LINES = 2
_TEXT_PRIOR = 0.96  # the confidence in a line of text that is like no other
_OTHER_PRIOR = 0.6  # and in any other role
_SET_OFF = 1.3  # times the pitch: a step with space in it
_INSET = 6  # x-heights: a line that begins further in is not merely indented


def weigh_roles(areas: list[TypeArea], rows: Rows) -> None:
    """Set each row's confidence."""
    tops = [min(ys) for area in areas if (ys := [item.y for item in area.items if isinstance(item, Row)])]
    sunk = median(tops or [0]) + SUNK * rows.pitch
    pages = [_cells(area, sunk, rows) for area in areas]
    cells = Counter(cell for page in pages for _, cell in page)
    kinds = Counter((cell, _kind(row)) for page in pages for row, cell in page)
    for page in pages:
        own_cells, own_kinds = Counter(cell for _, cell in page), Counter((cell, _kind(row)) for row, cell in page)
        for row, cell in page:
            key = cell, _kind(row)
            prior = _TEXT_PRIOR if _kind(row) == "text" else _OTHER_PRIOR
            agreeing, others = kinds[key] - own_kinds[key], cells[cell] - own_cells[cell]
            row.confidence = (agreeing + _PRIOR_LINES * prior) / (others + _PRIOR_LINES)


def _kind(row: Row) -> str:
    return _KINDS.get(row.role, row.role)


def _cells(area: TypeArea, sunk: float, rows: Rows) -> list[tuple[Row, Hashable]]:
    """A first line that stands lower than `sunk` is not at the top of its page."""
    page = sorted((item for item in area.items if isinstance(item, Row)), key=lambda row: row.y)
    edges = margins(page) if page else (0, 0)
    found: list[tuple[Row, Hashable]] = []
    for above, row in zip(page[:1] + page, page):
        top, foot = row.y < min(page[0].y + rows.pitch / 2, sunk), page[-1].y - row.y < rows.pitch / 2
        place = top, foot, not edges[0] < row.middle < edges[1], is_centred(row, edges, rows.size)
        if len(row.line.glyphs()) <= NUMBER_GLYPHS:  # too few to show their type
            found.append((row, place))
            continue
        size = (row.size > LARGER * rows.size) - (row.size < SMALLER * rows.size)
        inset, spaced = (
            row.left - edges[0] > _INSET * rows.size,
            row is above or row.y - above.y > _SET_OFF * rows.pitch,
        )
        found.append((row, (place, size, row.capitals, inset, spaced, row.tabs > 0)))
    return found
