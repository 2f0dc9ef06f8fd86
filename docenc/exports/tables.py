"""A table's cells, found from where its words stand."""

from bisect import bisect_right
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

_GUTTER = 0.7  # ems of white that part two columns; a word space is under half of that
_CROSSING = 0.15  # the share of rows that may run across a gutter, as titles do


def cells(rows: list[list[T]], span: Callable[[T], tuple[float, float]]) -> list[list[list[T]]]:
    """Each row's words, by column. `span` gives a word's start and end in ems, in the direction of reading."""
    edges = sorted(
        edge for row in rows for start, end in map(span, row) for edge in ((start, 1), (max(start, end) + _GUTTER, -1))
    )
    starts, covering, crossing = [], 0, int(_CROSSING * len(rows))
    for place, change in edges:
        covering += change
        if change > 0 and covering == crossing + 1:
            starts.append(place)
    table = []
    for row in rows:
        columns: list[list[T]] = [[] for _ in starts or [0]]
        column = 0
        for word in row:
            column = max(column, bisect_right(starts, span(word)[1]) - 1)
            columns[column].append(word)
        table.append(columns)
    return table


def whole_rows(lines: list[list[list[T]]], starts: list[bool]) -> list[list[list[list[T]]]]:
    """From the cells of each line to those of each row, as their lines. `starts` says which lines begin a row.

    >>> whole_rows([[["Abbey"], ["The", "widow"]], [[], ["Carter"]]], [True, False])
    [[[['Abbey']], [['The', 'widow'], ['Carter']]]]
    """
    rows: list[list[list[list[T]]]] = []
    for line, begins in zip(lines, starts):
        if begins or not rows:
            rows.append([[] for _ in line])
        for cell, words in zip(rows[-1], line):
            cell += [words] * bool(words)
    return rows
