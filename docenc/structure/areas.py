"""A page's type area: its rows in reading order and in columns, free of the blocks and roles that they had before."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from docenc.document.model import Block, Box, Figure, Page
from docenc.layout.order import LEADING, reading_order
from docenc.structure.rows import LARGER, Row, Rows, margins, type_size

SETTLED = ("noise", "notice", "drop-capital", "as-printed")
"""Roles that are not judged again."""
LISTS = ("list", "glossary", "index")
"""The roles of items with a hanging indent."""
UNBROKEN = ("table", "contents", "footnote", "verse", *LISTS)
"""Roles whose blocks go on across a space."""
_PARTED = (*LISTS, "speech", "stage-direction")

DISPLAYED = 0.6  # of the lines of a title page are centred, and large or in capitals
NOTE_WIDTH = 14  # of the widest marginal note, in x-heights
BESIDE = 4  # x-heights within which an initial or a picture displaces a line
FEW = 3  # rows, which do not show where the margins are
ENOUGH_GLYPHS = 150  # for a page to show the size of its own type

Item = Row | Block | Figure


@dataclass(slots=True, eq=False)
class TypeArea:
    page: Page
    number: int
    """The page's place in the book."""
    items: list[Item]
    """In reading order. Blocks are those of the settled roles."""
    columns: list[list[Row]]
    """Rows that stand one under another."""
    boxes: dict[int, Box]
    """Of the figures and drop capitals, by their ids, in the frame of the rows."""
    size: float
    """The x-height of its text: a preface may be set larger than the book, and an index smaller."""
    text_size: float
    """That of the book."""

    @classmethod
    def of(cls, page: Page, number: int, rows: Rows) -> "TypeArea":
        mirrored = rows.book.direction == "rtl"
        boxes = {id(figure): upright_box(page, figure, mirrored) for figure in page.figures}
        for block in page.blocks:
            if block.role == "drop-capital":
                left, top, right, bottom = rows.book.box(glyph for line in block.lines for glyph in line.glyphs())
                boxes[id(block)] = (-right, top, -left, bottom) if mirrored else (left, top, right, bottom)
        items: list[Item] = []
        for item in page.items:
            items += [item] if isinstance(item, Figure) or item.role in SETTLED else rows.of(item.lines)
        text = [item for item in items if isinstance(item, Row)]
        size = type_size(text) if sum(row.glyphs for row in text) > ENOUGH_GLYPHS else rows.size
        area = cls(
            page, number, items, _columns(_stacks(page, rows), rows.size), boxes, max(size, rows.size), rows.size
        )
        for left, top, right, bottom in area.boxes_of("initial", "drop-capital", "figure", "as-printed"):
            for row in text:
                near = max(row.left - right, left - row.right) < BESIDE * rows.size
                row.displaced |= near and top < row.y < bottom + row.size
        return area

    def rows(self, *roles: str) -> list[Row]:
        """Those that have one of the roles, by default those that have been given none."""
        return [item for item in self.items if isinstance(item, Row) and item.role in (roles or ("body",))]

    @property
    def is_display(self) -> bool:
        """Whether the page is a title page or the like: centred lines, some of them large, and no running text."""
        own = [item for item in self.items if isinstance(item, Row)]
        if not own:
            return False
        widest = max(own, key=lambda row: row.width)
        axis = widest.middle
        if sum(widest.width - row.width < BESIDE * self.text_size for row in own) > FEW:  # prose in large type
            return False
        large = [row.size > LARGER * self.text_size for row in own]
        shown = [abs(row.middle - axis) < 2 * self.text_size and (row.capitals or big) for row, big in zip(own, large)]
        return any(large) and sum(shown) >= DISPLAYED * len(own)

    def text_columns(self) -> list[list[Row]]:
        """The columns, with only the rows that have been given no role."""
        return [text for column in self.columns if (text := [row for row in column if row.role == "body"])]

    def boxes_of(self, *roles: str) -> list[Box]:
        return [self.boxes[id(item)] for item in self.items if item.role in roles and id(item) in self.boxes]

    def margins_at(self, column: list[Row]) -> tuple[float, float]:
        """A column's margins. A few short rows have those of the text that they stand over or under."""
        left, _, right, _ = box_of(column)
        if len(column) <= FEW:
            return margins([row for row in self.rows() if row.left < right and row.right > left] or column)
        return margins(column)

    def edges_of(self, rows: list[Row]) -> tuple[float, float]:
        """The margins of the column that these rows are part of."""
        column = next((column for column in self.columns if rows[0] in column), rows)
        return self.margins_at([row for row in column if row.role in ("body", "verse")] or rows)

    def move(self, moved: list[Item], anchor: Item, after: bool) -> None:
        """Put items just before or after another."""
        ids = set(map(id, moved))
        self.items = [item for item in self.items if id(item) not in ids]
        place = next(place for place, item in enumerate(self.items) if item is anchor) + after
        self.items[place:place] = moved

    def write(self) -> None:
        """Give the page blocks of one role each."""
        column = {id(row): index for index, rows in enumerate(self.columns) for row in rows}
        self.page.items = []
        for (role, _), run in groupby(self.items, lambda item: (item.role, column.get(id(item), id(item)))):
            above = None
            for item in run:
                if not isinstance(item, Row):
                    self.page.items.append(item)
                    continue
                apart = above is None or not 0 < item.y - above.y < LEADING * max(item.size, above.size)
                if above is None or item.level != above.level or apart and role not in UNBROKEN:
                    self.page.items.append(block := Block(item.role, level=item.level))
                block.lines.append(item.line)
                block.confidence = min(block.confidence, round(item.confidence, 1))
                item.line.label_words = item.label
                above = item


def box_of(rows: list[Row]) -> Box:
    top, bottom = min(row.y - row.size for row in rows), max(row.y for row in rows)
    return min(row.left for row in rows), top, max(row.right for row in rows), bottom


def trimmed_box(rows: list[Row]) -> Box:
    """A column's box, without the few lines that reach into its margins."""
    _, top, _, bottom = box = box_of(rows)
    left, right = margins(rows)
    flush = sum(abs(row.right - right) < row.size for row in rows) > len(rows) / 2
    return (left, top, right, bottom) if flush and len(rows) > FEW else box


def upright_box(page: Page, figure: Figure, mirrored: bool) -> Box:
    a, b, c, d, e, f = page.matrix
    corners = [(figure.x + x - e, figure.y + y - f) for x in (0, figure.width) for y in (0, figure.height)]
    us, vs = [(a * x + b * y) * (-1 if mirrored else 1) for x, y in corners], [c * x + d * y for x, y in corners]
    return min(us), min(vs), max(us), max(vs)


def order_from_the_right(page: Page, rows: Rows) -> None:
    """Put a page's columns in order. Rows are mirrored already, so the usual order does that."""
    placed = [item for item in page.items if item.role not in ("noise", "frame")]
    boxes = [box_of(rows.of(i.lines)) if isinstance(i, Block) else upright_box(page, i, True) for i in placed]
    ordered = (placed[index] for index in reading_order(np.array(boxes)))
    page.items = [item if item.role in ("noise", "frame") else next(ordered) for item in page.items]


def _stacks(page: Page, rows: Rows) -> list[list[Row]]:
    """The rows of each block. Those that an earlier judgement parted into items or speeches are together again."""
    stacks: list[list[Row]] = []
    parted = False
    for block in (block for block in page.blocks if block.role not in SETTLED and block.lines):
        own = rows.of(block.lines)
        if parted and block.role in _PARTED and 0 < own[0].y - stacks[-1][-1].y < LEADING * rows.size:
            stacks[-1] += own
        else:
            stacks.append(own)
        parted = block.role in _PARTED
    return stacks


def _columns(stacks: list[list[Row]], size: float) -> list[list[Row]]:
    """Join blocks that follow one under another, unless only one of the two has a column beside it."""
    boxes = [trimmed_box(stack) for stack in stacks]
    wide = [box for box, stack in zip(boxes, stacks) if box[2] - box[0] > NOTE_WIDTH * size and len(stack) > 1]
    columns: list[list[Row]] = []
    ends: list[tuple[Box, bool]] = []
    for stack, box in zip(stacks, boxes):
        left, top, right, bottom = box
        paired = any(o[1] < bottom and o[3] > top and (o[0] > right - size or o[2] < left + size) for o in wide)
        recent = range(len(columns))[:-4:-1]  # a note in the margin may have come between
        over = (
            n
            for n in recent
            if stack[0].y > ends[n][0][3] + size / 2 and left < ends[n][0][2] and right > ends[n][0][0]
        )
        place = next(over, None)
        if place is not None:
            (start, _, end, _), was_paired = ends[place]
            notes = paired and max(right - left, end - start) < NOTE_WIDTH * size
            if paired == was_paired and not notes:
                columns[place] += stack
                ends[place] = (min(left, start), top, max(right, end), bottom), paired
                continue
        columns.append(list(stack))
        ends.append((box, paired))
    return columns
