"""The runs of letters in which a face holds, and how evidence is smoothed along them.

A compositor changes his type between words, or at a hyphen, a dash or an apostrophe. So evidence is summed over each
run of letters, and a two-state Viterbi search then makes each change of type pay its way.
"""

from dataclasses import dataclass

import numpy as np

from docenc.geometry.boxes import flags
from docenc.layout.arrays import Setting
from docenc.runtime.compiled import compiled


@dataclass(frozen=True, slots=True)
class WordRuns:
    """Each of a setting's glyphs is in a run. A mark is in that of the letters before it in its word, or else after."""

    run: np.ndarray
    count: int
    letters: np.ndarray
    """Which glyphs are no marks."""
    opening: np.ndarray
    """Which glyphs are the first letter of a run, from the left."""
    line: np.ndarray
    """Of each run."""

    @classmethod
    def of(cls, setting: Setting, begins: np.ndarray) -> "WordRuns":
        """`begins` says with which glyphs words begin."""
        letters = ~setting.marks
        before = np.cumsum(letters) - letters
        earlier = before - before[begins][np.cumsum(begins) - 1]  # letters of the same word
        resumes = letters & (earlier > 0) & ~np.append(True, letters[:-1])
        starts = begins | resumes
        opening = resumes | letters & (earlier == 0)
        return cls(np.cumsum(starts) - 1, int(starts.sum()), letters, opening, setting.line[starts])

    def total(self, values: np.ndarray | float = 1.0) -> np.ndarray:
        """For each run, the sum of a value over its letters."""
        return np.bincount(self.run, values * self.letters, self.count)


def word_begins(setting: Setting, mirrored: bool) -> np.ndarray:
    """With which glyphs the words of a setting begin, counting from the left."""
    lengths = np.array([len(word) for line in setting.lines for word in line.words[:: -1 if mirrored else 1]], np.int64)
    return flags(len(setting.glyphs), np.cumsum(lengths) - lengths)


def smoothed(odds: np.ndarray, change: float) -> np.ndarray:
    """Which runs have a style, from the log odds of each and the cost of a change. The text begins and ends plain.

    >>> smoothed(np.array([-5, 4, -1, 4, -5, 1, -5.0]), 1).tolist()
    [False, True, True, True, False, False, False]
    """
    return _viterbi(odds.round(6), float(change))  # the last digits of a logarithm differ between processors


@compiled
def _viterbi(odds: np.ndarray, change: float) -> np.ndarray:
    leads = np.zeros(len(odds))  # of the best path that ends in the style over the best that ends plain
    lead = -change
    for run in range(len(odds)):
        lead = leads[run] = odds[run] + min(max(lead, -change), change)
    found, styled = np.zeros(len(odds), np.bool_), False
    for run in range(len(odds) - 1, -1, -1):
        styled = leads[run] > (-change if styled else change)
        found[run] = styled
    return found
