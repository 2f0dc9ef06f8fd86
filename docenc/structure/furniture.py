"""What a page carries besides its text: running heads, page numbers, catchwords and signatures.

A line that gets one of these roles leaves the reflowed book. So place and size only make it a candidate, and it takes
evidence from other pages to convict it: it repeats, others stand in its place, or the text runs on across it.
"""

from dataclasses import replace

from docenc.structure.areas import TypeArea
from docenc.structure.feet import find_direction_lines, foot_numbers, pass_over_dirt
from docenc.structure.heads import find_heads
from docenc.structure.rows import Rows
from docenc.structure.tiers import Tier, tiers_of


def find_furniture(areas: list[TypeArea], rows: Rows) -> None:
    """Give the rows that are furniture their roles. A page number that shares a line is given its own."""
    areas = [area for area in areas if len(area.rows()) > 1]
    feet = list(tiers_of(areas, rows, 1))
    pass_over_dirt(feet, rows)
    numbers = foot_numbers(feet := _still_there(feet, rows), rows, len(areas))
    numbered = find_heads(list(tiers_of(areas, rows, -1)), areas, len(numbers), rows)
    for foot in numbers:
        foot.give("footer" if foot.page in numbered else "page-number")
    find_direction_lines(_still_there(feet, rows), areas, rows)
    for area in areas:
        for row in area.rows("page-number"):  # its digits are often set wide
            row.line.words = [row.line.glyphs()]
        if text := area.rows():
            top = min(row.y for row in text)
            heads = sorted((r for r in area.rows("running-head", "page-number") if r.y < top), key=lambda r: r.left)
            area.items = [*heads, *(item for item in area.items if not any(item is head for head in heads))]


def _still_there(feet: list[Tier], rows: Rows) -> list[Tier]:
    """The feet, with those that have been given a role replaced by the rows above them."""
    taken = {foot.page: foot.area for foot in feet if foot.main.role != "body"}
    above = [replace(tier, page=page) for page, area in taken.items() for tier in tiers_of([area], rows, 1)]
    return sorted([foot for foot in feet if foot.page not in taken] + above, key=lambda foot: foot.page)
