"""From a strip's frames to the ways of cutting it into letters: a lattice that the language model can choose from.

Scores are sums of log chances over frames. A Viterbi pass in each direction, with no language model, gives the best
score of any reading that has a cut at a frame; cuts and letters far below the best are left out.
"""

import numpy as np

from docenc.runtime.compiled import compiled

_NEVER = -1e9
_WIDEST = 26
"""Frames in a letter, unless there is no cut in between."""
_MOST_SIGNS = 6
"""For one stretch of frames."""


@compiled
def _sweep(scores: np.ndarray, bonus: np.ndarray, forced: np.ndarray, backwards: bool) -> np.ndarray:
    """For each cut, the best score of the frames before it, or of those after it."""
    frames, signs = scores.shape[0], scores.shape[2]
    best, entered, leaving = np.zeros(frames + 1), np.full(signs, _NEVER), np.full(signs, _NEVER)
    for step in range(frames):
        frame = frames - 1 - step if backwards else step
        here, there, half = (frame + 1, frame, 1) if backwards else (frame, frame + 1, 0)
        if forced[here]:
            entered[:], leaving[:] = _NEVER, _NEVER
        start, top = best[here] + bonus[here], _NEVER
        for sign in range(signs):
            leaving[sign] = max(leaving[sign], entered[sign]) + scores[frame, 1 - half, sign]
            entered[sign] = max(entered[sign], start) + scores[frame, half, sign]
            top = max(top, leaving[sign])
        best[there] = top
    return best


@compiled
def find_segments(
    scores: np.ndarray, bonus: np.ndarray, forced: np.ndarray, beam: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cuts, as frames; rows of first cut, last cut and sign, sorted by last and then first; and their scores.

    `scores` is (frames, half, sign). A letter also scores the `bonus` of the cut before it. No
    letter crosses a `forced` cut; both ends are forced, and no two forced cuts are neighbours. The scores returned are
    shifted, alike for every way through, so that the best ones are zero.
    """
    frames, signs = scores.shape[0], scores.shape[2]
    before, after = _sweep(scores, bonus, forced, False), _sweep(scores, bonus, forced, True)
    through = before + after + bonus
    least = before[frames] + bonus[frames] - beam
    cuts, count = np.zeros(frames + 1, np.int64), 1
    for cut in range(1, frames + 1):
        if forced[cut] or (through[cut] > least and through[cut - 1] < through[cut] >= through[cut + 1]):
            cuts[count], count = cut, count + 1
    sums = np.zeros((frames + 1, 2, signs), np.float32)
    for frame in range(frames):
        for half in range(2):
            for sign in range(signs):
                sums[frame + 1, half, sign] = sums[frame, half, sign] + scores[frame, half, sign]
    room = count * (_WIDEST // 2 + 1) * _MOST_SIGNS
    rows, found, done = np.empty((room, 3), np.int64), np.empty(room), 0
    split, totals = np.empty(signs, np.float32), np.empty(signs)
    for last in range(1, count):
        end, earliest = cuts[last], last - 1
        while not forced[cuts[earliest]] and end - cuts[earliest - 1] <= _WIDEST:
            earliest -= 1
        for first in range(earliest, last):
            start = cuts[first]
            split[:] = _NEVER
            for middle in range(start + 1, end):
                for sign in range(signs):
                    split[sign] = max(split[sign], sums[middle, 0, sign] - sums[middle, 1, sign])
            for sign in range(signs):
                totals[sign] = split[sign] - sums[start, 0, sign] + sums[end, 1, sign]
            for choice in range(_MOST_SIGNS):
                sign = int(np.argmax(totals))
                score = before[start] + bonus[start] + totals[sign]
                if score + bonus[end] + after[end] < least and (choice or first < last - 1):
                    break
                rows[done, 0], rows[done, 1], rows[done, 2] = first, last, sign
                found[done], totals[sign], done = score - before[end], _NEVER, done + 1
    return cuts[:count].copy(), rows[:done].copy(), found[:done].copy()
