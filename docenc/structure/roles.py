"""Give every line a role, and part the blocks wherever it changes."""

from itertools import groupby

import numpy as np

from docenc.document.model import Block, BlockRole, Book, Figure, Line, Page
from docenc.layout.order import reading_order
from docenc.structure.furniture import find_furniture
from docenc.structure.rows import Row, Rows, broken_early, margins

Roles = dict[int, BlockRole]
"""By the ids of lines. One that is not here is body."""

SMALLER, LARGER = 0.9, 1.25  # type that differs from the body's by more is another size
NOTE_WIDTH = 14  # of the widest marginal note, in x-heights


def assign_roles(book: Book, rows: Rows) -> None:
    """Replace each page's blocks with blocks of one role each, in reading order."""
    mirrored = book.direction == "rtl"
    for page in book.pages:
        if mirrored:
            _reorder(page, rows)
        _find_marginal_notes(page, rows)
    bodies = [[block for block in page.blocks if block.role == "body"] for page in book.pages]
    roles = find_furniture(bodies, rows)
    for line in (line for blocks in bodies for block in blocks for line in block.lines):
        if roles.get(id(line)) == "page-number":  # its digits are often set wide
            line.words = [line.glyphs()]
    for page, blocks in zip(book.pages, bodies):
        figures = [(figure, _upright_box(page, figure, mirrored)) for figure in page.figures]
        captions = [
            (figure, _find_caption(blocks, box, rows, roles))
            for figure, box in figures
            if figure.role in ("figure", "ornament")
        ]
        _find_footnotes(blocks, [box for figure, box in figures if figure.role == "rule"], rows, roles)
        every = [row for block in blocks for row in rows.of(block.lines)]
        for block in blocks:
            lines = [line for line in block.lines if id(line) not in roles]
            if lines:
                roles.update(zip(map(id, lines), _text_roles(rows.of(lines), every, rows)))
        page.items = [part for item in page.items for part in _parted(item, roles)]
        _notes_before_footer(page)
        for figure, caption in captions:
            if caption is not None:
                _put_before(page, figure, caption)


def _parted(item: Block | Figure, roles: Roles) -> list[Block | Figure]:
    if isinstance(item, Figure) or item.role != "body":
        return [item]
    return [Block(role, list(lines)) for role, lines in groupby(item.lines, lambda line: roles[id(line)])]


def _put_before(page: Page, figure: Figure, line: Line) -> None:
    """Move a picture to just before the block that holds its caption."""
    items = [item for item in page.items if item is not figure]
    holds = [isinstance(item, Block) and any(other is line for other in item.lines) for item in items]
    items.insert(holds.index(True), figure)
    page.items, figure.role = items, "figure"


def _notes_before_footer(page: Page) -> None:
    """Marginal notes come after the text that they stand beside, but before the foot of the page."""
    items = page.items
    for index in range(1, len(items)):
        while index and items[index].role == "marginal" and items[index - 1].role == "footer":
            items[index - 1 : index + 1] = items[index], items[index - 1]
            index -= 1


def _upright_box(page: Page, figure: Figure, mirrored: bool) -> np.ndarray:
    a, b, c, d, e, f = page.matrix
    x = figure.x + np.array([0, 0, 1, 1]) * figure.width - e
    y = figure.y + np.array([0, 1, 0, 1]) * figure.height - f
    u, v = (a * x + b * y) * (-1 if mirrored else 1), c * x + d * y
    return np.array([u.min(), v.min(), u.max(), v.max()])


def _box(rows: list[Row]) -> np.ndarray:
    left, right = min(row.left for row in rows), max(row.right for row in rows)
    return np.array([left, rows[0].y - rows[0].size, right, rows[-1].y])


def _reorder(page: Page, rows: Rows) -> None:
    """Put columns in order from the right. Rows are mirrored already, so the usual order does that."""
    placed = [item for item in page.items if item.role not in ("noise", "frame")]
    boxes = np.array(
        [_box(rows.of(item.lines)) if isinstance(item, Block) else _upright_box(page, item, True) for item in placed]
    )
    ordered = (placed[index] for index in reading_order(boxes))
    page.items = [item if item.role in ("noise", "frame") else next(ordered) for item in page.items]


def _find_marginal_notes(page: Page, rows: Rows) -> None:
    """Narrow blocks that stand beside the page's wide ones, and neither above nor below any."""
    blocks = [(block, _box(rows.of(block.lines))) for block in page.blocks if block.role == "body"]
    widest = max((box[2] - box[0] for _, box in blocks), default=0)
    narrow = min(NOTE_WIDTH * rows.size, 0.4 * widest)
    wide = [(block, box) for block, box in blocks if box[2] - box[0] > narrow]
    for block, box in blocks[::-1]:
        middle = (box[0] + box[2]) / 2
        if box[2] - box[0] > narrow or any(other[0] < middle < other[2] for _, other in wide):
            continue
        if (
            not min(other[1] for _, other in wide) + rows.size
            < box[3]
            < max(other[3] for _, other in wide) + rows.pitch
        ):
            continue
        block.role = "marginal"
        beside = min(wide, key=lambda pair: np.maximum(pair[1][:2] - box[2:], box[:2] - pair[1][2:]).clip(0).sum())[0]
        page.items = [item for item in page.items if item is not block]
        page.items.insert([id(item) for item in page.items].index(id(beside)) + 1, block)


def _find_caption(blocks: list[Block], picture: np.ndarray, rows: Rows, roles: Roles) -> Line | None:
    """Mark the lines right under a picture, as far as they are centred on it or in smaller type. Returns the first."""
    (left, top, right, bottom), first = picture, None
    for block in blocks:
        own = rows.of(block.lines)
        if not (-rows.pitch < own[0].y - bottom < 3 * rows.pitch and left < own[0].middle < right):
            continue
        for index, (line, row) in enumerate(zip(block.lines, own)):
            centred = abs(row.middle - (left + right) / 2) < 2 * rows.size and row.width < 0.85 * (right - left)
            small = row.size < SMALLER * rows.size
            headpiece = bottom - top < 0.3 * (right - left) and row.size > 1.05 * rows.size
            if not (small or centred or row.capitals) or headpiece or row.size > LARGER * rows.size:
                break
            if index and row.y - own[index - 1].y > 1.3 * rows.pitch:
                break
            if roles.get(id(line)) != "page-number":
                roles[id(line)], first = "caption", first or line
    return first


def _find_footnotes(blocks: list[Block], rules: list[np.ndarray], rows: Rows, roles: Roles) -> None:
    """Small type at the foot of a column, under larger, and set off by a rule, a gap or a raised sign."""
    lines = sorted(
        (line for block in blocks for line in block.lines if id(line) not in roles), key=lambda line: rows[id(line)].y
    )
    every = rows.of(lines)
    small = [row.size < SMALLER * rows.size for row in every]
    if not any(small):
        return
    large = [row for row, is_small in zip(every, small) if not is_small and not row.capitals and row.glyphs > 12]
    for block in blocks:
        left, _, right, _ = _box(rows.of(block.lines))
        above = [row.y for row in large if row.left < right and row.right > left]
        if not above:
            continue
        notes = [(line, row) for line, row in zip(lines, every) if row.y > max(above) and left <= row.middle <= right]
        while notes and notes[0][1].size >= SMALLER * rows.size:
            above.append(notes.pop(0)[1].y)
        if notes:
            first = notes[0][1]
            ruled = any(max(above) < rule[1] < first.y for rule in rules)
            if ruled or first.opens_raised or first.y - max(above) > 1.45 * rows.pitch:
                roles.update((id(line), "footnote") for line, _ in notes)


def _text_roles(own: list[Row], page: list[Row], rows: Rows) -> list[BlockRole]:
    """Headings, tables, verse and body among a block's rows."""
    left, right = margins(own)
    outer = (left, right)
    if len(own) < 4:  # too few to show the column that they stand in
        outer = margins([row for row in page if row.left < right and row.right > left] or own)
    roles: list[BlockRole] = ["body"] * len(own)
    for start, end in _runs([row.tabs > 0 for row in own], 3):
        roles[start:end] = ["table"] * (end - start)
    for start, end in _runs([row.opens_tall for row in own], 4, bridge=False):
        while start < end and abs(outer[1] - own[start].right) < rows.size:  # the prose before and after
            start += 1
        while start < end and abs(outer[1] - own[end - 1].right) < rows.size:
            end -= 1
        if end - start >= 4 and roles[start] == "body" and _ragged(own[start:end], outer[1]) > 0.3:
            roles[start:end] = ["verse"] * (end - start)
    small = [row for row in own if not row.capitals]
    if len(small) >= 8 and sum(row.opens_tall for row in small) > 0.75 * len(small) and _ragged(own, outer[1]) >= 0:
        roles = [role if role == "table" else "verse" for role in roles]
    early = [broken_early(row, following, right) for row, following in zip(own, own[1:])]
    for start, end in _runs([broken and not row.ends_in_mark for broken, row in zip(early, own)], 6):
        if roles[start] == "body":
            roles[start : end + 1] = ["verse"] * (end + 1 - start)
    for index in range(len(own)):
        if roles[index] != "table" and _is_heading(own, index, outer, rows, roles[index] == "verse"):
            roles[index] = "heading"
    return roles


def _runs(signs: list[bool], shortest: int, bridge: bool = True) -> list[tuple[int, int]]:
    """The stretches in which a sign holds so many times or more; with `bridge`, one row without it does not end one."""
    at = np.flatnonzero(signs)
    runs = np.split(at, np.flatnonzero(np.diff(at) > 1 + bridge) + 1) if len(at) >= shortest else []
    return [(int(run[0]), int(run[-1]) + 1) for run in runs if len(run) >= shortest]


def _ragged(rows: list[Row], margin: float) -> float:
    """The share of these rows that were broken on purpose; -1 if many are flush with the margin, as prose is."""
    if sum(abs(margin - row.right) < 0.7 * row.size for row in rows) > 0.34 * len(rows):
        return -1
    return sum(broken_early(row, following, margin) for row, following in zip(rows, rows[1:])) / (len(rows) - 1)


def _is_heading(own: list[Row], index: int, column: tuple[float, float], rows: Rows, in_verse: bool) -> bool:
    row = own[index]
    before, after = (row.left - column[0]) / rows.size, (column[1] - row.right) / rows.size
    around = own[max(index - 1, 0) : index] + own[index + 1 : index + 2]
    flush = any(abs(other.left - row.left) < 0.5 * rows.size and not other.capitals for other in around)
    if row.size > LARGER * rows.size and row.glyphs > 3:
        return (
            row.size > 1.7 * rows.size
            or before > 2
            or not flush
            or (row.capitals and after > 6 and row.glyphs > 4 and not row.ends_in_mark)
        )
    if in_verse and not row.capitals:
        return False
    centred = min(before, after) > 2.5 and abs(before - after) < 2 + 0.1 * (before + after)
    steps = [abs(other.y - row.y) / rows.pitch for other in around]
    alone = min(steps, default=2) > 1.3
    return (centred and not flush and (before > 6 or row.capitals or max(steps, default=2) > 1.3)) or (
        alone and (row.capitals or (after > 6 and not row.ends_in_mark)) and row.glyphs > 3
    )
