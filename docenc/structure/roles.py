"""Give every line a role, and part the blocks wherever it changes."""

from docenc.document.model import Page
from docenc.structure.areas import TypeArea
from docenc.structure.captions import find_captions
from docenc.structure.confidence import weigh_roles
from docenc.structure.display import find_display, find_raised_initials
from docenc.structure.divisions import is_checked
from docenc.structure.feet import find_catchwords_over_notes
from docenc.structure.footnotes import find_footnotes
from docenc.structure.furniture import find_furniture
from docenc.structure.lists import find_lists
from docenc.structure.margins import find_marginal_notes, place_notes
from docenc.structure.notices import find_notices
from docenc.structure.plays import find_plays
from docenc.structure.ranks import rank_headings
from docenc.structure.rows import Row, Rows
from docenc.structure.tabular import find_tables

_LEFT_OUT = ("running-head", "page-number", "footer", "notice")


def assign_roles(pages: list[Page], rows: Rows) -> list[TypeArea]:
    """Replace the pages' blocks with blocks of one role each, in reading order. The surest roles are given first."""
    for block in (block for page in pages for block in page.blocks if block.role == "line-number"):
        for row in rows.of(block.lines):
            row.role = "line-number"
    text = (block for page in pages for block in page.blocks if block.role not in (*_LEFT_OUT, "noise"))
    checked = rows.of([line for block in text for line in block.lines if is_checked(line)])
    for page in pages:
        find_raised_initials(page, rows)
    numbers = {id(page): number for number, page in enumerate(rows.book.pages)}
    areas = [TypeArea.of(page, numbers[id(page)], rows) for page in pages]
    find_notices(areas, rows)
    for area in areas:
        find_marginal_notes(area, rows)
    find_furniture(areas, rows)
    _keep(checked)
    for area in areas:
        place_notes(area)
        find_captions(area, rows)
    find_footnotes(areas, rows)
    find_catchwords_over_notes(areas, rows)
    _keep(checked)
    for area in areas:
        find_tables(area)
    find_lists(areas, rows)
    for area in areas:
        find_display(area, rows)
    find_plays(areas, rows)
    rank_headings(areas, rows)
    weigh_roles(areas, rows)
    for area in areas:
        area.write()
    return areas


def _keep(checked: list[Row]) -> None:
    """A line that a person has checked as part of the text never leaves it."""
    for row in checked:
        if row.role in _LEFT_OUT:
            row.role = "body"
