"""Forced alignment: with a line's signs known, the Viterbi path through its frames says where each one lies.

Letters that are joined or stacked have no gaps to go by. So they are first placed by their usual widths, and then
moved to where the optical model sees them, which in turn learns from that (Viterbi training).
"""

import unicodedata
from dataclasses import replace
from itertools import pairwise

import numpy as np

from docenc.language.parts import is_mark
from docenc.letters.strips import STRIDE, X_HEIGHT
from docenc.reading.recogniser.placed import UNKNOWN, Letter, SpeltLine
from docenc.reading.recogniser.typed import SPACE, Charset
from docenc.runtime.compiled import compiled

_FLOOR = 1e-3
_ANYTHING = 0.1
"""The chance of a frame of unknown ink."""
_REACH = 1.5 * X_HEIGHT / STRIDE
"""In frames: how far a letter may move."""
_MARK_SHARE = 0.7
_NARROWEST = 3.5 * STRIDE
_NEVER = -1e9


def _share(sign: str) -> float:
    """A mark has no width of its own. It is read in the last frames of its letter, which has a share of 1."""
    return _MARK_SHARE if is_mark(sign) else 1.0


def stacked(syllable: Letter, signs: list[int], charset: Charset) -> list[Letter]:
    """The signs side by side, in the place of one letter."""
    if len(signs) == 1:
        return [syllable]
    shares = np.cumsum([0, *(_share(charset.texts[sign]) for sign in signs)])
    cuts = (syllable.left + (syllable.right - syllable.left) * shares / shares[-1]).tolist()
    return [
        replace(syllable, sign=sign, left=left, right=right, spaced=syllable.spaced and not place)
        for place, (sign, left, right) in enumerate(zip(signs, cuts, cuts[1:]))
    ]


def realigned(line: SpeltLine, chances: np.ndarray, charset: Charset) -> SpeltLine:
    """The line with its letters where the frames' `chances` put them, or as it is if there is no room for them."""
    if not line.letters:
        return line
    line = SpeltLine(line.strip, _with_whole_marks(line.letters, charset))
    sign, left, right, spaced, _ = line.table().T
    first = np.where(sign == UNKNOWN, -1, 2 * sign).astype(np.int64)
    second = np.where(sign == UNKNOWN, -1, first + 1)
    classes = np.append(np.column_stack([np.full(len(sign), 2 * SPACE), first, second]), 2 * SPACE)
    scores = np.log(np.column_stack([chances + _FLOOR, np.full(len(chances), _ANYTHING)]))[:, classes]
    frames = np.arange(len(chances))[:, None]
    too_far = (frames < left / STRIDE - _REACH) | (frames > right / STRIDE + _REACH)
    scores[:, 1::3][too_far] = scores[:, 2::3][too_far] = _NEVER
    states = _viterbi(np.ascontiguousarray(scores), spaced > 0)
    if not len(states):
        return line
    starts = np.searchsorted(states, np.arange(1, len(classes), 3)) * float(STRIDE)
    ends = np.searchsorted(states, np.arange(3, len(classes), 3)) * float(STRIDE)
    _share_out(starts, ends, [charset.texts[letter.sign] if letter.sign >= 0 else " " for letter in line.letters])
    moved = zip(line.letters, starts.tolist(), ends.tolist())
    return SpeltLine(line.strip, [replace(letter, left=start, right=end) for letter, start, end in moved])


def _with_whole_marks(letters: list[Letter], charset: Charset) -> list[Letter]:
    """Unknown ink close beside a mark of punctuation is the rest of it: a double stroke is at first read as two."""
    marks = [a for a in letters if a.sign != UNKNOWN and unicodedata.category(charset.texts[a.sign][0])[0] == "P"]
    kept = []
    for letter in letters:
        near = (a for a in marks if max(a.left - letter.right, letter.left - a.right) < X_HEIGHT / 2)
        if letter.sign != UNKNOWN or not any(near):
            kept.append(letter)
    return kept


def _share_out(starts: np.ndarray, ends: np.ndarray, signs: list[str]) -> None:
    """Left to itself, training squeezes marks and the letters of ligatures until they are too narrow to be read."""
    heads = [place for place, sign in enumerate(signs) if not place or unicodedata.category(sign[0]) != "Mn"]
    for first, end in pairwise([*heads, len(signs)]):
        if end - first > 1:
            shares = np.cumsum([0, *map(_share, signs[first:end])])
            cuts = starts[first] + (ends[end - 1] - starts[first]) * shares / shares[-1]
            starts[first:end], ends[first:end] = cuts[:-1], cuts[1:]
    touching = ends[:-1] >= starts[1:] - STRIDE
    for _ in range(3):
        lacking = (_NARROWEST - (ends - starts)).clip(0)
        push = touching * (lacking[:-1] - lacking[1:]) / 2
        ends[:-1] += push
        starts[1:] += push


@compiled
def _viterbi(scores: np.ndarray, spaced: np.ndarray) -> np.ndarray:
    """Each frame's state. A letter has three: the blank before it, which only a space must have, and its halves."""
    frames, count = scores.shape
    total, steps = np.full(count, _NEVER), np.zeros((frames, count), np.int8)
    total[0] = 0.0
    for frame in range(frames):
        for state in range(count - 1, -1, -1):
            best = total[state]
            if state and total[state - 1] > best:
                best, steps[frame, state] = total[state - 1], 1
            if state % 3 == 1 and state > 1 and not spaced[state // 3] and total[state - 2] > best:
                best, steps[frame, state] = total[state - 2], 2
            total[state] = best + scores[frame, state]
    states, state = np.empty(frames, np.int64), count - 1
    if total[state] < _NEVER / 2:
        return states[:0]
    for frame in range(frames - 1, -1, -1):
        states[frame] = state
        state -= steps[frame, state]
    return states
