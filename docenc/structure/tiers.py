"""The rows at the top and the foot of each page, where its furniture stands if it has any."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from docenc.document.model import BlockRole, Glyph, Line
from docenc.document.sources import SURE
from docenc.structure.areas import FEW, TypeArea
from docenc.structure.divisions import is_checked
from docenc.structure.rows import NUMBER_GLYPHS, NUMBER_WIDTH, TAB, Row, Rows, margins

NEARBY = 4  # pages within which furniture comes again
EXCERPT = 2  # so few pages cannot show what repeats, and are judged by place alone
HABIT = 0.3  # of the pages: what so many have is the printer's custom
MOST = 0.6  # of the pages
HALF_ALIKE = 0.5  # the likeness of two impressions of a word of a few letters

# In the body's pitch:
TIER = 0.7  # rows whose baselines are nearer stand on one level
LEVEL = 1.5  # by which the place of furniture varies from scan to scan, as a rule
FAR_LEVEL = 3  # and at most
SUNK = 4  # under the usual top of the page, where a chapter begins
SET_OFF = 1.3  # a step to the text that is wider than usual
FAR_OFF = 1.6  # and one that is far wider

# In x-heights:
NUMBER_GAP = 1.8  # the least space between two pieces of furniture on one line
SPECK = 0.7  # one shape that is smaller may be dirt
CATCH = 4  # past the longest lines of verse, where its catchword may begin
INSET = 5  # deeper than a paragraph's indent
OFF_MARGIN = 2  # a line that ends further from the margin is not flush with it

_NUMERAL = re.compile(r"[\W\d_]*(?:[a-zſ]{1,2}\W*)?[ijlvxc\d\W]*")
"""What a page number or a signature may be read as."""


@dataclass(slots=True, eq=False)
class Tier:
    """The rows at the top or the foot of a page, or of one side of a spread, from the left."""

    page: int
    area: TypeArea
    rows: list[Row]
    inner: list[Row]
    """The other rows, from the nearest."""
    margins: tuple[float, float]
    gap: float
    """The step to the next line inwards, in the body's pitch."""

    @property
    def main(self) -> Row:
        return max(self.rows, key=lambda row: row.glyphs)

    @property
    def glyphs(self) -> list[Glyph]:
        return [glyph for row in self.rows for glyph in row.line.glyphs()]

    def share(self, x: float) -> float:
        """A place, from 0 at the left margin to 1 at the right."""
        return (x - self.margins[0]) / max(self.margins[1] - self.margins[0], 1)

    def give(self, role: BlockRole) -> None:
        for row in self.rows:
            row.role = role


def tiers_of(areas: list[TypeArea], rows: Rows, way: int) -> Iterator[Tier]:
    """The rows that have nothing beyond them, upwards (-1) or downwards (1). Dirt outside the margins is passed by."""
    for page, area in enumerate(areas):
        every = sorted(area.rows(), key=lambda row: -way * row.y)
        if len(every) < 2:
            continue
        sides = [margins(column) for column in area.text_columns() if len(column) > FEW] or [margins(every)]
        left, right = min(side[0] for side in sides), max(side[1] for side in sides)
        printed = [row for row in every if row.letters > (row.size < SPECK * rows.size)]
        within = [r for r in printed if r.right > left and r.left < right + CATCH * rows.size] or every
        end = within[0]
        beside = (row for row in every if abs(row.y - end.y) < TIER * rows.pitch)
        outer = [
            row for row in beside if row is end or min(row.right, end.right) - max(row.left, end.left) < end.width / 2
        ]
        inner = [row for row in within if row not in outer]
        if not inner:
            continue
        groups: dict[tuple[float, float], list[Row]] = {}
        for row in sorted(outer, key=lambda row: row.left):
            near = min(sides, key=lambda side: max(side[0] - row.middle, row.middle - side[1]))
            spans = sum(row.left < side[1] and row.right > side[0] for side in sides) != 1 and len(sides) > 1
            groups.setdefault((left, right) if spans else near, []).append(row)
        for side, own in groups.items():
            under = [row for row in inner if row.left < side[1] and row.right > side[0]] or inner
            yield Tier(page, area, own, under, side, abs(own[0].y - under[0].y) / rows.pitch)


def around(tiers: list[Tier], index: int) -> list[Tier]:
    """The tiers of the pages nearby."""
    page = tiers[index].page
    return [t for t in tiers[max(index - 3 * NEARBY, 0) : index + 3 * NEARBY] if 0 < abs(t.page - page) <= NEARBY]


def level(a: Tier, b: Tier, rows: Rows, reach: float = LEVEL) -> bool:
    return abs(a.rows[0].y - b.rows[0].y) < reach * rows.pitch


def is_number(tier: Tier, rows: Rows) -> bool:
    """Whether it is as short as a number, dashes and brackets aside, and is not read as a word."""
    row, text = tier.main, rows.text(tier.glyphs)
    framed = row.glyphs - row.letters >= 2
    narrow = tier.rows[-1].right - tier.rows[0].left < (1 + framed) * NUMBER_WIDTH * max(row.size, rows.size)
    word = len(text) > 2 and text.rstrip(".").isalpha() and not _NUMERAL.fullmatch(text) and _sure(tier.glyphs, rows)
    return 0 < sum(row.letters for row in tier.rows) <= NUMBER_GLYPHS and narrow and not word


def _sure(glyphs: list[Glyph], rows: Rows) -> bool:
    return all((reading := rows.book.reading(glyph)) and reading.confidence >= SURE for glyph in glyphs)


def part_row(area: TypeArea, row: Row, side: int, role: BlockRole, rows: Rows) -> None:
    """Give so many words from a row's start (its end, if negative) a line and a role of their own.

    A checked line is never parted.
    """
    if abs(side) == len(row.words):
        row.role = role
        return
    if is_checked(row.line):
        return
    taken, kept = (slice(side), slice(side, None)) if side > 0 else (slice(side, None), slice(side))
    line, spans = Line(row.line.words[taken]), row.words[taken]
    part = rows[id(line)] = replace(row, line=line, left=spans[0][0], right=spans[-1][1], words=spans, role=role)
    row.line.words, row.hyphenated, row.words = row.line.words[kept], False, row.words[kept]
    row.left, row.right = row.words[0][0], row.words[-1][1]
    row.tabs = sum(gap > TAB * row.size for gap in row.gaps)
    area.move([part], row, after=side < 0)


def counts_up(tier: Tier, word: list[Glyph], others: list[Tier], rows: Rows) -> bool:
    """Whether a word is read as a number that two pages nearby go on from, at either end of their own tiers."""
    if not (text := rows.text(word).strip("[]().-–— ")).isdecimal() or len(text) > NUMBER_GLYPHS:
        return False
    agreeing = sum(
        any(
            rows.text(end).strip("[]().-–— ") == str(int(text) + other.area.number - tier.area.number)
            for end in (other.glyphs, other.rows[0].line.words[0], other.rows[-1].line.words[-1])
        )
        for other in others
    )
    return agreeing >= 2
