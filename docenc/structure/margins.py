"""What stands beside the text: marginal notes, and the numbers of every fifth or tenth line."""

from collections import Counter
from statistics import median

from docenc.document.model import Block, Box, Line, Page
from docenc.structure.areas import FEW, NOTE_WIDTH, SETTLED, TypeArea, box_of, trimmed_box
from docenc.structure.divisions import is_checked
from docenc.structure.rows import FLUSH, SMALLER, Row, Rows, type_size

NOTE_SHARE = 0.4  # of the text's width, at most
LONG_NOTE_SHARE = 0.7  # and of one in smaller type
DIGITS = 4  # in a line's number, at most
NUMBER_WIDTH = 4.5  # x-heights
CLEAR = 0.5  # x-heights by which a line's number stays outside all the text
NUMBER_GAP = 0.8  # x-heights from a number to its line, at least
IN_LINE = 1.5  # x-heights within which the numbers of a page are under one another
INTERVALS = (3, 4, 5, 10)  # lines from one number to the next
ASTRAY = 2  # x-heights from the text, past which a few strange shapes are no note
NEARBY = 20  # lines, above and below, that show where the text ends


def part_line_numbers(pages: list[Page], rows: Rows) -> bool:
    """Give each line number a block of its own, and say if a line was changed, so that it must be measured again.

    They are short, stand clear of all the text, and come at an even count of lines: on their own page, or on others.
    """
    found = [(page, *_numbers(page, rows, side)) for page in pages for side in (0, -1)]
    sure = Counter(interval for _, numbers, interval in found if interval and len(numbers) > 2)
    habit = sure.total() > 0 or sum(bool(interval) for _, _, interval in found) > 1
    changed = False
    for page, numbers, interval in found:
        for row, side in numbers if habit and (interval or len(numbers) == 1 and sure.total() > len(pages) / 3) else []:
            if len(row.line.words) > 1:
                if is_checked(row.line):
                    continue
                page.items.append(Block("line-number", [Line([row.line.words.pop(side)])]))
                changed = True
            else:
                for block in page.blocks:
                    block.lines = [line for line in block.lines if line is not row.line]
                page.items.append(Block("line-number", [row.line]))
        page.items = [item for item in page.items if not isinstance(item, Block) or item.lines]
    return changed


def _numbers(page: Page, rows: Rows, side: int) -> tuple[list[tuple[Row, int]], int]:
    """The rows whose first (0) or last (-1) word may be a line's number, and the interval if it is even."""
    every = sorted(
        (row for block in page.blocks if block.role not in SETTLED for row in rows.of(block.lines)), key=lambda r: r.y
    )
    way = 1 if side else -1

    def is_short(row: Row) -> bool:
        start, end = row.words[side]
        return len(row.line.words[side]) <= DIGITS and end - start < NUMBER_WIDTH * rows.size

    def outer(row: Row, word: int) -> float:
        return way * row.words[word][side]

    text = [row for row in every if len(row.words) > 1 or not is_short(row)]
    apart = [is_short(row) and row.gaps[side] > NUMBER_GAP * rows.size for row in text]
    ends = sorted(outer(row, side - way * numbered) for row, numbered in zip(text, apart))
    if len(ends) < 3:
        return [], 0
    edge = ends[-1 - len(ends) // NEARBY] + CLEAR * rows.size
    numbers: list[tuple[Row, int]] = []
    for row in every:
        if is_short(row) and way * row.words[side][-1 - side] > edge and (len(row.words) > 1 or row.letters):
            beside = min(range(len(text)), key=lambda place: abs(text[place].y - row.y))
            if abs(text[beside].y - row.y) < FLUSH * rows.size and not (beside == 0 and text[0].tabs):
                numbers.append((row, beside))
    if numbers:
        place = median(outer(row, side) for row, _ in numbers)
        numbers = [(row, line) for row, line in numbers if abs(outer(row, side) - place) < IN_LINE * rows.size]
    steps = [after - before for (_, before), (_, after) in zip(numbers, numbers[1:])]
    # Headings and turned lines are not counted, so a step may be longer than the interval, but hardly shorter.
    even = [n for n in INTERVALS if steps and min(steps) >= n and sum(step % n == 0 for step in steps) > len(steps) / 2]
    return [(row, side) for row, _ in numbers], max(even, default=0)


def place_notes(area: TypeArea) -> None:
    """Marginal notes and line numbers follow the column of text that they stand beside, from the top down.

    A head over the text, which is kept as a note, stays in its place.
    """
    columns = area.text_columns()
    top = min((row.y - row.size for column in columns for row in column if row.role == "body"), default=0)
    aside = ([r for r in own if r.role in ("marginal", "line-number") and r.y > top] for own in area.columns)
    notes = [note for note in aside if note]
    for note in sorted(notes, key=lambda note: -note[0].y) if columns else ():
        box = box_of(note)
        area.move(list(note), min(columns, key=lambda column: _distance(box_of(column), box))[-1], after=True)


def find_marginal_notes(area: TypeArea, rows: Rows) -> None:
    """Narrow columns that stand beside the page's wide ones or its pictures, and neither above nor below any."""
    columns = [(column, trimmed_box(column)) for column in area.text_columns()]
    widest = max((box[2] - box[0] for _, box in columns), default=0)
    narrow = min(NOTE_WIDTH * rows.size, NOTE_SHARE * widest)
    wide = [box for _, box in columns if box[2] - box[0] > narrow]
    for column, box in columns:
        middle = (box[0] + box[2]) / 2
        if any(_is_long_note(column, box, *other) for other in columns):
            for row in column:
                row.role = "marginal"
        if not wide or box[2] - box[0] > narrow or any(other[0] < middle < other[2] for other in wide):
            continue
        if all(_is_dirt(row, wide, rows) and not is_checked(row.line) for row in column):
            for row in column:
                row.role = "notice"
            continue
        beside = wide + area.boxes_of("figure")
        head = rows.pitch / 2 * (len(column) == 1 and column[0].glyphs <= DIGITS)  # a page number may stand askew
        if (
            min(other[1] for other in beside) + rows.size + head
            < box[3]
            < max(other[3] for other in beside) + rows.pitch / 2
        ):
            for row in column:
                row.role = "marginal"


def _is_long_note(column: list[Row], box: Box, text: list[Row], text_box: Box) -> bool:
    """Whether a column is narrower and in smaller type than a text beside it. It may cut into that, or outrun it."""
    if len(column) <= FEW or box[2] - box[0] > LONG_NOTE_SHARE * (text_box[2] - text_box[0]):
        return False
    level = [row for row in text if box[1] < row.y < box[3] + row.size]
    beside = all(row.left > box[2] - row.size or row.right < box[0] + row.size for row in level)
    return len(level) >= FEW and beside and type_size(column) < SMALLER * type_size(text)


def _is_dirt(row: Row, text: list[Box], rows: Rows) -> bool:
    """Whether a row outside the text is a bit of the leaves' edges: it is far out, and no letter of the book's."""
    away = min(max(box[0] - row.right, row.left - box[2]) for box in text) > ASTRAY * rows.size
    head = abs(row.y - min(box[1] for box in text)) < rows.pitch  # where a page number may stand far out
    under = row.y > max(box[3] for box in text) + ASTRAY * rows.pitch
    return away and not head and row.glyphs < DIGITS * (1 + under) and not rows.are_letters(row.line.glyphs())


def _distance(a: Box, b: Box) -> float:
    return max(a[0] - b[2], b[0] - a[2], 0) + max(a[1] - b[3], b[1] - a[3], 0)
