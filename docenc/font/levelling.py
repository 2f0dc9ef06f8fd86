"""Round glyph positions to whole pixels so that few corrections need to be stored."""

import math

import numpy as np

from docenc.runtime.compiled import compiled

SLACK = 0.95
"""Pixels by which a glyph may be off its place, so that it stands where the one before leads a reader to expect."""


@compiled
def levelled(exact: np.ndarray, run: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """Whole numbers within `slack` of `exact` that change as seldom as they can inside a `run`: changes cost bytes."""
    result, start = np.empty(len(exact), np.int64), 0
    while start < len(exact):
        end, low, high, total = start, -(1 << 62), 1 << 62, 0.0
        while end < len(exact) and run[end] == run[start]:
            bottom, top = max(low, math.ceil(exact[end] - slack[end])), min(high, math.floor(exact[end] + slack[end]))
            if bottom > top:
                break
            low, high, total, end = bottom, top, total + exact[end], end + 1
        wanted = result[start - 1] if start and run[start - 1] == run[start] else round(total / (end - start))
        for at in range(start, end):
            result[at] = min(high, max(low, wanted))
        start = end
    return result
