"""Where paragraphs start, and which lines end in a hyphen."""

import numpy as np

from docenc.document.model import Block, Book, Direction, Figure
from docenc.layout.arrays import Setting
from docenc.layout.geometry import heights, widths
from docenc.structure.rows import Row, Rows, broken_early, margins

INDENT = 0.9  # the least, in x-heights


def mark_hyphens(setting: Setting, direction: Direction) -> None:
    """A hyphen is a short bar at half height, or a small sign of any form that is seldom seen but at line ends."""
    last = setting.starts[1:] - 1 if direction == "ltr" else setting.starts[:-1]
    shape, group = setting.shapes[last], setting.group[last]
    top, bottom, wide = -shape[:, 1], -shape[:, 3], widths(shape)
    bar = (bottom > 0.15) & (bottom < 0.7) & (top < 0.95) & (wide > 0.25) & (wide < 1.1) & (heights(shape) < 1.3 * wide)
    at_ends, anywhere = np.bincount(group)[group], np.bincount(setting.group)[group]
    small = (
        (bottom > -0.15)
        & (top + bottom > 0.75)
        & (bottom < 0.7)
        & (top > 0.55)
        & (top < 1.2)
        & (wide > 0.2)
        & (wide < 0.8)
    )
    habitual = small & (at_ends > 0.6 * anywhere) & ((at_ends >= 3) | (bottom > 0.08))
    # Where bars are the custom, a sign on the baseline that happens to end lines is a colon or the like.
    if (habitual & ~bar).sum() < max(bar.sum(), 0.04 * len(last)):
        habitual &= (bottom > 0.12) & (top < 1.1)
    for line, hyphen in zip(setting.lines, (bar | habitual).tolist()):
        line.hyphenated = hyphen and len(line.words[-1]) > 1


def mark_paragraphs(book: Book, rows: Rows) -> None:
    """Mark the first line of each paragraph, stanza, note and heading. Prose runs on over columns and pages."""
    ended = True  # whether the prose so far has come to the end of a paragraph
    for page in book.pages:
        initial = False
        for item in page.items:
            if isinstance(item, Figure) or item.role == "drop-capital":
                initial |= item.role in ("initial", "drop-capital")
            if isinstance(item, Figure) or item.role == "noise":
                continue
            own = rows.of(item.lines)
            if item.role in ("body", "footnote"):
                runs_on = item.role == "body" and not ended and not initial
                closed = _mark_prose(item, own, runs_on)
                if item.role == "body":
                    ended, initial = closed, False
            else:
                gaps = _after_gaps(own)
                for index, line in enumerate(item.lines):
                    line.starts_paragraph = index == 0 or gaps[index] or item.role == "table"
                ended |= item.role in ("heading", "verse", "table")


def _after_gaps(rows: list[Row]) -> list[bool]:
    """Which rows have more space above them than the rows around have."""
    steps = [row.y - above.y for above, row in zip(rows, rows[1:])]
    nearby = (sorted(steps[max(index - 2, 0) : index + 3]) for index in range(len(steps)))
    return [False, *(step > 1.35 * near[(len(near) - 1) // 2] for step, near in zip(steps, nearby))]


def _mark_prose(block: Block, rows: list[Row], runs_on: bool) -> bool:
    """Mark a block's paragraphs, and say whether its last line ends one.

    Margins are taken from the lines nearby, since they move around pictures and quotations, and on a curved page.
    """
    gaps, (_, measure) = _after_gaps(rows), margins(rows)
    justified = sum(abs(a.right - b.right) < a.size for a, b in zip(rows, rows[1:])) > 0.4 * len(rows)
    short = False
    for index, (line, row) in enumerate(zip(block.lines, rows)):
        around = rows[max(index - 1, 0) : index] + rows[index + 1 : index + 3]
        indent = row.left - min((other.left for other in around), default=row.left)
        indented = INDENT * row.size < indent < 12 * row.size
        if index == 0:
            line.starts_paragraph = indented or not runs_on
        elif block.lines[index - 1].hyphenated:
            line.starts_paragraph = False
        else:
            above = rows[index - 1]
            stepped = row.left - above.left > INDENT * row.size
            line.starts_paragraph = gaps[index] or short or (indented and stepped and above.ends_in_mark)
        flush = any(abs(other.right - row.right) < 0.7 * row.size for other in around[:2])
        margin = max((other.right for other in around), default=measure) if justified else measure
        if index + 1 < len(rows):
            following = rows[index + 1]
            gives_way = justified and (row.ends_in_mark or not flush) and margin - row.right > 2 * row.size
            stepped = following.left - row.left > INDENT * row.size
            short = (broken_early(row, following, margin) or gives_way) and not (flush and justified and not stepped)
        else:
            short = row.ends_in_mark and not flush and margin - row.right > (2 if justified else 8) * row.size
    return short and not block.lines[-1].hyphenated
