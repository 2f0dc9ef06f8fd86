"""Lay a page's typed signs beside its printed marks, by dynamic programming.

A *mark* is a stretch of a line that is probably one letter: at first a glyph, later a letter as the recogniser cut it.
A step pairs one mark with up to nine signs, or up to three marks with one sign, or passes over either. At a line's
start the text may jump, and a whole line may be passed over, so that notes can be typed out of order and running heads
left out. Costs are in nats against chance: a true pairing gains, and a false one loses.
"""

from dataclasses import dataclass

import numpy as np

from docenc.letters.strips import X_HEIGHT
from docenc.reading.recogniser.typed import AFTER_BREAK, JOINED
from docenc.runtime.compiled import compiled

_STEPS = np.array(
    [(1, 1), (1, 2), (1, 3), (1, 4), (2, 1), (3, 1), (2, 2), (1, 0), (0, 1), *((1, n) for n in range(5, 10))]
)
"""Marks and signs."""
_STEP_COSTS = np.array([0.0, 2.0, 3.0, 4.0, 2.2, 3.5, 4.5, 4.0, 4.5, 4.5, 5.0, 5.5, 6.0, 6.5])
_HYPHEN, _LINE = len(_STEPS), len(_STEPS) + 1
_LIGATURE = 4
_NARROWEST = 0.5 * X_HEIGHT
"""More signs than a `_LIGATURE` has share a mark only if each has this width: it is a word of joined letters."""
_JUMP = 16.0
_SPECK = 2.5
_SPLIT_WORD = 2.0
_HIDDEN_SPACE = 4.0
_TYPED_BREAK = 2.0
_WORST_WIDTH = 6.0
_BEAM = 60.0
_NEVER = 1e30


@dataclass(slots=True)
class Marks:
    """A page's marks, line after line."""

    line: np.ndarray
    left: np.ndarray
    right: np.ndarray
    spaced: np.ndarray
    """The chance that a space stands before each."""
    costs: np.ndarray
    """(marks, signs known): the cost of taking each mark for each sign, by its shape."""


def align(marks: Marks, signs: np.ndarray, before: np.ndarray, widths: np.ndarray, untyped: float) -> np.ndarray:
    """The steps in order, as rows: first mark, marks, first sign, signs. A line-end hyphen that was not typed has -1
    signs. `widths` has each known sign's usual width, and `untyped` is the cost for each mark of passing over a line.
    """
    share = np.clip(np.mean(before != JOINED), 0.05, 0.5)
    chance = np.clip(marks.spaced, 0.01, 0.97)
    gaps = -np.log(np.stack([(1 - chance) / (1 - share), chance / share], 1))
    ends = np.concatenate([[0], np.cumsum(widths[signs])])
    starts = np.flatnonzero(np.diff(marks.line, prepend=-1, append=-1))
    return _align(starts, marks.left, marks.right, gaps, marks.costs.astype(np.float64), signs, before, ends, untyped)


@compiled
def _align(
    starts: np.ndarray,
    left: np.ndarray,
    right: np.ndarray,
    gaps: np.ndarray,
    costs: np.ndarray,
    signs: np.ndarray,
    before: np.ndarray,
    ends: np.ndarray,
    untyped: float,
) -> np.ndarray:
    count = len(signs)
    came = np.zeros((len(left) + len(starts), count + 1), np.int8)  # a row for each mark, and one for each line's start
    source = np.empty((len(starts), count + 1), np.int32)  # the place in the text before the jump into a line
    total = np.full(count + 1, _NEVER)
    total[0] = 0
    for line in range(len(starts) - 1):
        first, size = starts[line], starts[line + 1] - starts[line]
        table = np.full((size + 1, count + 1), _NEVER)
        best = np.argmin(total)
        for j in range(count + 1):
            jump = total[best] + _JUMP + (before[j] == JOINED) * _SPLIT_WORD
            source[line, j] = j if total[j] <= jump else best
            table[0, j] = min(total[j], jump)
        rows = came[first + line : first + line + size + 1]
        passed = table[0] + untyped * size
        _fill(table, rows, left[first:], right[first:], gaps[first:], costs[first:], signs, before, ends)
        for j in range(count + 1):
            if passed[j] < table[size, j]:
                table[size, j], rows[size, j] = passed[j], _LINE
        total = table[size]

    steps = np.empty((len(left) + len(starts) * count, 4), np.int32)
    j, done = count if total[count] <= total.min() + _JUMP else int(np.argmin(total)), 0
    for line in range(len(starts) - 2, -1, -1):
        first, i = starts[line], starts[line + 1] - starts[line]
        while i and came[first + line + i, j] != _LINE:
            step = came[first + line + i, j]
            a, b = (1, -1) if step == _HYPHEN else (_STEPS[step, 0], _STEPS[step, 1])
            i, j = i - a, j - max(b, 0)
            steps[done, 0], steps[done, 1], steps[done, 2], steps[done, 3] = first + i, a, j, b
            done += 1
        j = source[line, j]
    return steps[:done][::-1].copy()


@compiled
def _fill(
    table: np.ndarray,
    came: np.ndarray,
    left: np.ndarray,
    right: np.ndarray,
    gaps: np.ndarray,
    costs: np.ndarray,
    signs: np.ndarray,
    before: np.ndarray,
    ends: np.ndarray,
) -> None:
    """One line's table: the least cost of each number of marks with each number of signs."""
    size, count = table.shape[0] - 1, table.shape[1] - 1
    for i in range(size):
        limit = table[i].min() + _BEAM
        for j in range(count + 1):
            if table[i, j] > limit:
                continue
            if i:
                entry = gaps[i, int(before[j] != JOINED)]
            else:
                entry = _SPLIT_WORD if before[j] == JOINED else -_TYPED_BREAK * (before[j] == AFTER_BREAK)
            if i and i == size - 1 and before[j] == JOINED and table[i, j] - 1 < table[size, j]:
                shape = min(costs[i, 1], 2.0) + 3 * (right[i] - left[i] > X_HEIGHT)
                if table[i, j] + shape < table[size, j]:
                    table[size, j], came[size, j] = table[i, j] + shape, _HYPHEN
            for step in range(len(_STEPS)):
                a, b = _STEPS[step, 0], _STEPS[step, 1]
                if b > _LIGATURE and right[i] - left[i] < b * _NARROWEST:
                    break
                if i + a > size or j + b > count or not i + a:
                    continue
                cost = table[i, j] + _STEP_COSTS[step]
                if a and b:
                    width, wanted = right[i], ends[j + b] - ends[j]
                    for inner in range(i + 1, i + a):
                        width, cost = max(width, right[inner]), cost + max(gaps[inner, 0], 0.0)
                    for inner in range(j + 1, j + b):
                        cost += _HIDDEN_SPACE * (before[inner] != JOINED)
                    error = (width - left[i] - wanted) / (0.1 * X_HEIGHT + 0.12 * wanted)
                    cost += entry + min(0.5 * error * error, _WORST_WIDTH + abs(error) / 2) - 0.7
                    if a == b == 1:
                        cost += costs[i, signs[j]]
                elif a and right[i] - left[i] < 0.4 * X_HEIGHT:
                    cost = table[i, j] + _SPECK
                if cost < table[i + a, j + b]:
                    table[i + a, j + b], came[i + a, j + b] = cost, step
