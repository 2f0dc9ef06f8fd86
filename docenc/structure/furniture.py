"""What a page carries besides its text: running heads, page numbers, catchwords and signatures."""

from dataclasses import dataclass, replace

import numpy as np

from docenc.document.model import Block, BlockRole, Line
from docenc.structure.rows import Row, Rows, margins

NUMBER_GLYPHS, NUMBER_WIDTH = 5, 6.5  # the most that a page number has, in glyphs and in x-heights
NEARBY = 4  # a running head comes again within so many pages


@dataclass(slots=True)
class _End:
    """The top or bottom line of a page, or of one side of a spread."""

    page: int
    block: Block
    line: Line
    row: Row
    margins: tuple[float, float]
    gap: float
    """The step to the next line inwards, in the body's pitch."""


def find_furniture(pages: list[list[Block]], rows: Rows) -> dict[int, BlockRole]:
    """The roles of those lines that are furniture, by their ids. A page number that shares a line is given its own."""
    roles: dict[int, BlockRole] = {}
    tops = [end for number, blocks in enumerate(pages) for end in _ends(number, blocks, rows, -1)]
    tops = [end for end in tops if _set_off(end, rows)]
    numbered = set()
    sure = [_number_in(end) is not None or _repeats(tops, index) for index, end in enumerate(tops)]
    heads = [end.row.y for end, known in zip(tops, sure) if known]
    if len(tops) >= max(NEARBY, 0.7 * len(pages)):  # nearly every page has one, though its words change
        heads = [end.row.y for end in tops]
    level = float(np.median(heads)) if heads and len(heads) >= 0.3 * len(pages) else -np.inf
    for end, known in zip(tops, sure):
        if _is_number(end.row):
            roles[id(end.line)] = "page-number"
            numbered.add(end.page)
        elif known or (abs(end.row.y - level) < 1.5 * rows.pitch and end.row.size < 2 * rows.size):
            roles[id(end.line)] = "running-head"
            if (side := _number_in(end)) is not None:
                roles[id(_part(end, side, rows))] = "page-number"
                numbered.add(end.page)
    if len(numbered) > 0.5 * len(pages):  # a short line at the foot of such a book's usual page is a signature
        numbered |= {end.page for end in tops if id(end.line) in roles}
    for end in (end for number, blocks in enumerate(pages) for end in _ends(number, blocks, rows, 1)):
        row, (left, right) = end.row, end.margins
        inset, inked = row.left - left > 6 * rows.size, sum(last - first for first, last in row.words)
        if id(end.line) in roles or inked > 0.45 * (right - left):
            continue
        at_end = right - row.right < 2 * rows.size
        if _is_number(row) and (end.gap > 1.3 or (inset and not at_end)):
            roles[id(end.line)] = "footer" if end.page in numbered else "page-number"
        elif row.tabs and end.block.lines[-2:-1] and rows.of(end.block.lines[-2:])[0].tabs:
            continue  # a table's last row
        elif (row.tabs or (inset and at_end and len(row.words) <= 3)) and end.gap < 3:
            roles[id(end.line)] = "footer"
    return roles


def _ends(page: int, blocks: list[Block], rows: Rows, way: int) -> list[_End]:
    """The lines that have nothing beyond them, upwards (-1) or downwards (1)."""
    every = [row for block in blocks for row in rows.of(block.lines)]
    if len(every) < 2:
        return []
    limit, ends = max(way * row.y for row in every), []
    for block in blocks:
        line = block.lines[0 if way < 0 else -1]
        row = rows[id(line)]
        if way * row.y < limit - 0.7 * rows.pitch:
            continue
        inner = [other for other in every if way * (row.y - other.y) > rows.size]
        column = [other for other in inner if other.left < row.right and other.right > row.left] or inner
        if column:
            gap = min(way * (row.y - other.y) for other in column) / rows.pitch
            ends.append(_End(page, block, line, row, margins(column), gap))
    return ends


def _set_off(end: _End, rows: Rows) -> bool:
    """Whether a page's top line is anything but the text going on."""
    row, (left, right) = end.row, end.margins
    following = rows.of(end.block.lines[1:3])
    if row.tabs and len(following) == 2 and all(other.tabs for other in following) and end.gap < 1.3:
        return False
    unlike = row.size > 1.2 * rows.size or (row.capitals and not any(other.capitals for other in following))
    inset = row.left - left > 5 * rows.size or (row.left - left > 2 * rows.size and right - row.right > 2 * rows.size)
    return (
        bool(row.tabs)
        or inset
        or end.gap > 1.6
        or (end.gap > 1.15 and unlike)
        or (end.gap > 1.3 and right - row.right < row.size)
    )


def _is_number(row: Row) -> bool:
    return row.glyphs <= NUMBER_GLYPHS and row.width < NUMBER_WIDTH * row.size


def _number_in(end: _End) -> int | None:
    """How many of a line's words, from its start (or from its end, if negative), are a page number set apart."""
    row, words = end.row, end.row.words
    gaps = [after[0] - before[1] for before, after in zip(words, words[1:])]
    found = []
    for count in range(1, min(3, len(words) - 1) + 1):
        for side, gap, span in ((count, gaps[count - 1], words[:count]), (-count, gaps[-count], words[-count:])):
            glyphs = sum(map(len, end.line.words[:side] if side > 0 else end.line.words[side:]))
            outside = span[0][0] - end.margins[0] if side > 0 else end.margins[1] - span[-1][1]
            small = glyphs <= NUMBER_GLYPHS and span[-1][1] - span[0][0] < NUMBER_WIDTH * row.size
            apart = (
                gap == max(gaps)
                and gap > 1.8 * row.size
                and (len(gaps) < 3 or gap > 1.5 * sorted(gaps)[len(gaps) // 2])
            )
            if small and apart and outside < 4 * row.size:
                found.append((glyphs, side))
    return min(found)[1] if found else None


def _repeats(tops: list[_End], index: int) -> bool:
    """Whether a page nearby has a top line of the same length, in width and in glyphs."""
    end = tops[index]
    return any(
        0 < abs(other.page - end.page) <= NEARBY
        and abs(other.row.width - end.row.width) < 0.5 * end.row.size
        and abs(other.row.glyphs - end.row.glyphs) <= 0.1 * end.row.glyphs
        and abs(other.row.y - end.row.y) < 6 * end.row.size
        for other in tops[max(index - 2 * NEARBY, 0) : index + 2 * NEARBY + 1]
    )


def _part(end: _End, side: int, rows: Rows) -> Line:
    """Move the words that `_number_in` found to a line of their own, before or after the rest."""
    row, line = end.row, end.line
    taken, kept = (slice(side), slice(side, None)) if side > 0 else (slice(side, None), slice(side))
    number = Line(line.words[taken])
    line.words, line.hyphenated = line.words[kept], False
    for part, words in ((number, row.words[taken]), (line, row.words[kept])):
        rows[id(part)] = replace(row, left=words[0][0], right=words[-1][1], words=words, glyphs=len(part.glyphs()))
    end.block.lines.insert(int(side < 0), number)
    return number
