"""Tables and contents pages: lines whose wide gaps stand under one another."""

from itertools import pairwise
from statistics import median

from docenc.structure.areas import TypeArea
from docenc.structure.rows import FLUSH, NUMBER_GLYPHS, TAB, Row, runs

FEWEST_ROWS = 3
CELL_LINES = 3  # after its first, that a cell may have between two rows
CLOSE = 0.85  # of the step between rows: a line that follows sooner goes on with the cells above it
PROSE = 0.88  # of the measure: words that run on so far are in no cell
MOSTLY = 0.7  # of the rows
SAME_TYPE = 0.2  # of the size, by which entries in small capitals seem to differ
TITLE_GLYPHS = 6  # that an entry of the contents has, at least, as a rule


def find_tables(area: TypeArea) -> None:
    """Mark tables and contents, and the first line of each of their rows."""
    for column in area.text_columns():
        left, right = area.margins_at(column)
        for start, end in runs([row.tabs > 0 for row in column], FEWEST_ROWS, CELL_LINES):
            for first, last in _unbroken(column, start, end, right - left):
                own = column[first:last]
                # Prose with something in its margin has wide gaps in line too.
                if not _aligned([row for row in own if row.tabs]) or median(map(_longest_cell, own)) > PROSE * (
                    right - left
                ):
                    continue
                while last < len(column) and _goes_on(column[last], own):
                    own.append(column[last])
                    last += 1
                if _is_contents(own):
                    _mark_contents(_with_bare_entries(column, first, last))
                else:
                    _mark_table(own)


def _unbroken(column: list[Row], start: int, end: int, measure: float) -> list[tuple[int, int]]:
    """The parts of a stretch that no full line of prose crosses, from their first tab to their last."""
    parts: list[list[int]] = [[]]
    for place in range(start, end):
        row = column[place]
        if row.tabs:
            parts[-1].append(place)
        elif row.width > PROSE * measure:
            parts.append([])
    return [(part[0], part[-1] + 1) for part in parts if len(part) >= FEWEST_ROWS]


def _longest_cell(row: Row) -> float:
    """The width of the longest stretch of words with no wide gap; little, if there are leader dots."""
    cuts = [place + 1 for place, gap in enumerate(row.gaps) if gap > TAB * row.size]
    longest = max(
        row.words[end - 1][1] - row.words[start][0] for start, end in zip([0, *cuts], [*cuts, len(row.words)])
    )
    return longest if row.tabs == len(cuts) else 0


def _aligned(tabbed: list[Row]) -> bool:
    """Whether the rows' gaps are in common, or their ends: loose lines of prose have wide gaps too, but anywhere."""
    gaps = [[(a[1], b[0]) for a, b in zip(row.words, row.words[1:]) if b[0] - a[1] > TAB * row.size] for row in tabbed]
    agree = sum(
        not one or not other or any(min(a[1], b[1]) - max(a[0], b[0]) > row.size for a in one for b in other)
        for row, one, other in zip(tabbed, gaps, gaps[1:])
    )
    return agree >= MOSTLY * (len(tabbed) - 1)


def _goes_on(row: Row, table: list[Row]) -> bool:
    """Whether the line under a table's last row is the rest of one of its cells."""
    cells = [start for start, _ in table[-1].words[1:]] + [table[-1].left] * (not table[-1].tabs)
    near = row.y - table[-1].y < 1.1 * min(b.y - a.y for a, b in zip(table, table[1:]))
    inner = row.left - min(other.left for other in table) > 2 * TAB * row.size
    return near and inner and any(abs(row.left - start) < FLUSH * row.size for start in cells)


def _is_contents(rows: list[Row]) -> bool:
    """Titles, each with a short number at the same margin and no other column but perhaps a numeral before it."""
    edge = median(row.right for row in rows if row.tabs)
    entries = [row.ends_in_number and abs(row.right - edge) < row.size and _is_title(row) for row in rows if row.tabs]
    return sum(entries) > MOSTLY * len(entries)


def _is_title(row: Row) -> bool:
    """Whether what stands before a row's last word is one run of words, with perhaps a numeral before it."""
    words = row.line.words
    cuts = [n for n, gap in enumerate(row.gaps[:-1], 1) if gap > TAB * row.size and len(words[n]) > 1]
    numeral = len(cuts) == 1 and sum(map(len, words[: cuts[0]])) <= NUMBER_GLYPHS
    return row.letters > TITLE_GLYPHS * (1 + bool(cuts)) and (not cuts or numeral)


def _with_bare_entries(column: list[Row], start: int, end: int) -> list[Row]:
    """Some entries, with the lines around them that are set the same way, though they have no number."""
    model = column[start]
    pitch = median(below.y - row.y for row, below in pairwise(column[start:end]))
    right = max(row.right for row in column[start:end])

    def is_entry(row: Row, neighbour: Row) -> bool:
        alike = abs(row.size / model.size - 1) < SAME_TYPE and abs(row.left - neighbour.left) < 2 * TAB * row.size
        return (
            alike and abs(row.y - neighbour.y) < pitch / CLOSE and (row.tabs > 0 or right - row.right > TAB * row.size)
        )

    while start and is_entry(column[start - 1], column[start]):
        start -= 1
    while end < len(column) and is_entry(column[end], column[end - 1]):
        end += 1
    return column[start:end]


def _mark_contents(rows: list[Row]) -> None:
    """An entry ends with its number. A line without one that reaches far is the start of the next."""
    left, right = min(row.left for row in rows), max(row.right for row in rows)
    for above, row in zip([None, *rows], rows):
        row.role = "contents"
        row.line.starts_paragraph = above is None or above.tabs > 0 or above.right - left < MOSTLY * (right - left)
        if above is not None and row.line.starts_paragraph:
            above.hyphenated = False  # it is a leader


def _mark_table(rows: list[Row]) -> None:
    """A line goes on with the row above if it is set closer than rows are, or is all words of the cells inside."""
    left = min(row.left for row in rows)
    steps = [row.y - above.y for above, row in zip(rows, rows[1:]) if row.tabs and row.left - left < TAB * row.size]
    usual, cells = median(steps or [0]), median(row.tabs for row in rows)
    for above, row in zip([None, *rows], rows):
        row.role = "table"
        if above is None:
            row.line.starts_paragraph = True
            continue
        inner = row.left - left > TAB * row.size and row.tabs < cells and not row.capitals
        under = any(abs(row.left - start) < 2 * row.size for start, _ in above.words)
        close = row.y - above.y < CLOSE * usual and row.tabs < max(cells, 1)
        row.line.starts_paragraph = not (close or inner and under and row.y - above.y < usual / CLOSE)
