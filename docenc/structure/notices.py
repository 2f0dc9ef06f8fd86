"""What is on the scan but not of the book: a library's notice on every page, and bits of the facing page."""

from docenc.document.model import Block, Line, Page
from docenc.structure.areas import SETTLED, TypeArea
from docenc.structure.divisions import is_checked
from docenc.structure.rows import ALIKE, Row, Rows

FEWEST_GLYPHS = 6  # in a line of a notice
MOST_LINES = 6  # in a notice
MOST = 0.6  # of the pages bear a notice
NEARBY = 2  # pages, before and after, that are compared
CLEAR_FOOT = 1.6  # lines between the text and a notice under it
CLEAR_HEAD = 3.2  # and one over it: more than a running head leaves

# In x-heights:
EDGE = 0.5  # a word so near the scan's edge was cut by it
STRIP_GAP = 1.5  # from such a word to the text

STRIP_GLYPHS = 3  # in such a word, at most
STRIP_LINES = 3  # with such words on a page, at least


def find_notices(areas: list[TypeArea], rows: Rows) -> None:
    """Lines that are the same on page after page, and lie well outside the text and its furniture."""
    areas = [area for area in areas if area.rows()]
    for way, clear in ((1, CLEAR_FOOT), (-1, CLEAR_HEAD)):
        ends = [sorted(area.rows(), key=lambda row: -way * row.y)[: MOST_LINES + 1] for area in areas]
        found = []
        for page, own in enumerate(ends):
            others = [n for n in range(max(page - NEARBY, 0), min(page + NEARBY + 1, len(ends))) if n != page]
            shifts = [(ends[n], areas[n].page.height - areas[page].page.height) for n in others]
            count = 0
            for row in own[:MOST_LINES]:
                seen = sum(any(_reprinted(row, other, shift, rows) for other in theirs) for theirs, shift in shifts)
                if seen < max(2, MOST * len(others)):
                    break
                count += 1
            while 0 < count < len(own) and abs(own[count - 1].y - own[count].y) < clear * rows.pitch:
                count -= 1
            found += [own[:count]] * bool(count)
        for row in (row for notice in found for row in notice) if len(found) >= MOST * len(areas) else ():
            row.role = "notice"


def _reprinted(row: Row, other: Row, taller: float, rows: Rows) -> bool:
    """Whether two rows are one stamp. The other's page is so much taller, which moves a stamp at its foot."""
    if row.glyphs < FEWEST_GLYPHS or row.opens_raised or abs(row.width - other.width) > rows.size:
        return False
    if min(abs(other.y - row.y - shift) for shift in (0, taller)) > rows.pitch:
        return False
    mine, theirs = row.line.glyphs(), other.line.glyphs()
    return rows.likeness(mine, theirs) > ALIKE or rows.same_build(mine, theirs)


def part_cut_words(pages: list[Page], rows: Rows) -> bool:
    """Take off the lines what the scan's edge has left of the facing page's, and say if there was any."""
    changed = False
    for page in pages:
        own = [row for block in page.blocks if block.role not in SETTLED for row in rows.of(block.lines)]
        width = page.upright_size[0]
        edges = (-width, 0) if rows.book.direction == "rtl" else (0, width)
        for side in (0, -1):
            cut = [
                row
                for row in own
                if len(row.line.words) == len(row.words) > 1
                and not is_checked(row.line)
                and abs(row.words[side][side] - edges[side]) < EDGE * rows.size
                and len(row.line.words[side]) <= STRIP_GLYPHS
                and row.gaps[side] > STRIP_GAP * rows.size
            ]
            if len(cut) >= STRIP_LINES:
                page.items.append(Block("notice", [Line([row.line.words.pop(side)]) for row in cut]))
                changed = True
    return changed
