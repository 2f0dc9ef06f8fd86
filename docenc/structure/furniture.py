"""What a page carries besides its text: running heads, page numbers, catchwords and signatures.

A line that gets one of these roles leaves the reflowed book. So place and size only make it a candidate, and it takes
evidence from other pages to convict it: it repeats, others stand in its place, or the text runs on across it.
"""

from dataclasses import replace

from docenc.structure.areas import TypeArea
from docenc.structure.divisions import is_checked
from docenc.structure.feet import find_direction_lines, foot_numbers
from docenc.structure.heads import find_heads
from docenc.structure.rows import NUMBER_GLYPHS, Rows
from docenc.structure.tiers import FAR_OFF, Tier, around, tiers_of

STAINS = 2  # one beyond the other, at most


def find_furniture(areas: list[TypeArea], rows: Rows) -> None:
    """Give the rows that are furniture their roles. A page number that shares a line is given its own.

    A title page has none: its imprint stands where other pages have their numbers.
    """
    areas = [area for area in areas if len(area.rows()) > 1]
    feet, tops = (_past_dirt(list(tiers_of(areas, rows, way)), rows, way) for way in (1, -1))
    numbers = foot_numbers(feet, rows, len(areas))
    numbered = find_heads(tops, areas, len(numbers), rows)
    for foot in numbers:
        foot.give("footer" if foot.page in numbered else "page-number")
    find_direction_lines(_still_there(feet, rows, 1), areas, rows)
    for area in areas:
        for row in area.rows("running-head", "page-number", "footer") if area.is_display else ():
            row.role = "body"
        for row in area.rows("page-number"):  # its digits are often set wide
            if not is_checked(row.line):
                row.line.words = [row.line.glyphs()]
        if text := area.rows():
            top = min(row.y for row in text)
            heads = sorted((r for r in area.rows("running-head", "page-number") if r.y < top), key=lambda r: r.left)
            area.items = [*heads, *(item for item in area.items if not any(item is head for head in heads))]


def _past_dirt(tiers: list[Tier], rows: Rows, way: int) -> list[Tier]:
    """A few strange shapes far outside the text, where other pages have nothing, are a stain or the leaf's edge."""
    for _ in range(STAINS):
        for index, tier in enumerate(tiers):
            others = sorted(way * other.rows[0].y for other in around(tiers, index))
            beyond = len(others) > 1 and way * tier.rows[0].y > others[-2] + rows.pitch
            few = len(tier.glyphs) <= NUMBER_GLYPHS and (tier.gap > FAR_OFF or len(tier.glyphs) == 1)
            if beyond and few and not rows.are_letters(tier.glyphs) and not is_checked(tier.main.line):
                tier.give("notice")
        tiers = _still_there(tiers, rows, way)
    return tiers


def _still_there(tiers: list[Tier], rows: Rows, way: int) -> list[Tier]:
    """The tiers, with those that have been given a role replaced by the next inwards."""
    taken = {tier.page: tier.area for tier in tiers if tier.main.role != "body"}
    inner = [replace(tier, page=page) for page, area in taken.items() for tier in tiers_of([area], rows, way)]
    return sorted([tier for tier in tiers if tier.page not in taken] + inner, key=lambda tier: tier.page)
