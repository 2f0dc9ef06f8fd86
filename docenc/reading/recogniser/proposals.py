"""What the optical model proposes for one line: where letters may meet, what they may be, and where spaces stand."""

from dataclasses import dataclass

import numpy as np

from docenc.letters.strips import STRIDE, X_HEIGHT, Strip
from docenc.reading.recogniser.segments import find_segments
from docenc.reading.recogniser.typed import SPACE

FRAME_WEIGHT = 0.5
"""Neighbouring frames repeat each other's evidence, so each counts for only this much."""
FLOOR = 1e-4
"""No frame is believed to rule a class out more firmly than this."""
BEAM = 13.0
"""In nats: a letter that spoils the line's best score by more is not proposed."""
EDGE_BONUS = 1.0
"""In nats, for a cut at the edge of a glyph."""
SPACE_WEIGHT = 1.3
"""The log odds of a space are so many times the optical model's,"""
GAP_WEIGHT = 0.4
"""plus so many times those by the gap's width,"""
SPACE_BIAS = 1.0
"""plus this."""
_SUREST_GAP = 7.0
_WIDTH_SPREAD = 0.15
"""The standard deviation of a sign's width is a frame and this share of the width."""
_BLANK = 0.8
"""A frame with this chance of being a space holds no letter."""
_SUREST_SPACE = 0.99999
_SPACED_OUT = 3
"""So many letters in a row, each standing alone, may be one word set wide."""
_WIDEST_TRACKING = 1.3 * X_HEIGHT


@dataclass(frozen=True, slots=True)
class Expected:
    """For each sign: its score beforehand, its usual width, and whether it is a letter."""

    bias: np.ndarray
    widths: np.ndarray
    letters: np.ndarray


@dataclass(slots=True)
class Proposal:
    """A line's lattice. Blank frames are left out, so one cut may end a letter here and begin the next further on."""

    strip: Strip
    ends: np.ndarray
    """For each cut, the frame before which a letter ends."""
    starts: np.ndarray
    """For each cut, the frame at which the next letter starts."""
    space_odds: np.ndarray
    rows: np.ndarray
    """First cut, last cut and sign. The sign SPACE stands for dirt."""
    scores: np.ndarray
    seen: np.ndarray
    """(frames + 1, signs): running sums of the optical model's chances."""


def propose(strip: Strip, chances: np.ndarray, gaps: np.ndarray, expected: Expected) -> Proposal | None:
    """None for a line with nothing to read. `gaps` has the log odds of a space before each glyph."""
    space = chances[:, 2 * SPACE]
    inked = space < _BLANK
    inked[[0, -1]] = False
    inked[2:] |= inked[1:-1] & ~inked[:-2]  # a letter has two halves
    kept = np.flatnonzero(inked)
    if not len(kept):
        return None
    forced = np.concatenate([[True], np.diff(kept) > 1, [True]])
    scores = np.log(np.maximum(chances[kept], FLOOR)).reshape(len(kept), -1, 2).transpose(0, 2, 1)
    scores = np.multiply(scores, FRAME_WEIGHT, order="C")
    scores[:, 1, SPACE] = scores[:, 0, SPACE]
    places = np.append(kept, kept[-1] + 1) * STRIDE
    edges = np.abs(places[:, None] - strip.boxes[:, ::2].ravel()).min(1)
    cuts, rows, found = find_segments(scores, EDGE_BONUS * (edges <= STRIDE), forced, BEAM)
    ends, starts = np.append(kept[0], kept + 1)[cuts], places[cuts] // STRIDE
    spans = np.column_stack([ends - 1, starts + 1]).ravel()
    chance = np.maximum.reduceat(np.append(space.astype(float), [1, 1]), spans)[::2].clip(
        1 - _SUREST_SPACE, _SUREST_SPACE
    )
    odds = SPACE_WEIGHT * np.log(chance / (1 - chance)) + SPACE_BIAS + GAP_WEIGHT * _gap_odds(strip, gaps, ends, starts)
    _close_up(odds, (starts - ends) * STRIDE, rows[found > -1e-3], expected.letters)
    first, last, sign = rows.T
    misfit = width_cost((ends[last] - starts[first]) * STRIDE, expected.widths[sign])
    found += expected.bias[sign] - np.where(sign == SPACE, 0, misfit)
    seen = np.zeros((len(chances) + 1, len(expected.bias)), np.float32)
    np.cumsum(chances[:, ::2] + chances[:, 1::2], axis=0, out=seen[1:])
    return Proposal(strip, ends, starts, np.exp(odds), rows, found, seen)


def width_cost(widths: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """In nats. It grows as a normal distribution's at first, and then only in proportion."""
    error = np.abs(widths - usual) / (STRIDE + _WIDTH_SPREAD * usual)
    return np.where(error < 2, error**2 / 2, 2 * error - 2)


def _gap_odds(strip: Strip, gaps: np.ndarray, ends: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """For each cut, the log odds of the gap between glyphs that lies there, if one does."""
    middles = (np.maximum.accumulate(strip.boxes[:-1, 2]) + strip.boxes[1:, 0]) / (2 * STRIDE)
    there = (middles >= ends[:, None] - 1.5) & (middles <= starts[:, None] + 1.5)
    return np.where(there, gaps[1:], -_SUREST_GAP).max(1, initial=-_SUREST_GAP).clip(max=_SUREST_GAP)


def _close_up(odds: np.ndarray, gaps: np.ndarray, best: np.ndarray, letters: np.ndarray) -> None:
    """Headings and stressed words are spaced out. Among such letters only a gap well above the usual is a space."""
    wide = odds > 0
    alone = best[wide[best[:, 0]] & wide[best[:, 1]] & letters[best[:, 2]]]
    if len(alone) < _SPACED_OUT:
        return
    for run in np.split(alone, np.flatnonzero(alone[1:, 0] != alone[:-1, 1]) + 1):
        if len(run) >= _SPACED_OUT:
            cuts = np.append(run[0, 0], run[:, 1])
            usual = np.median(gaps[cuts[1:-1]])
            if usual < _WIDEST_TRACKING:
                odds[cuts[gaps[cuts] < 1.4 * usual + STRIDE]] = -1.0
