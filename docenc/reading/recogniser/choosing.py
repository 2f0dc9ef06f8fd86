"""Choose among a page's proposals by the language model: the same search that reads the cryptogram."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from docenc.letters.strips import STRIDE
from docenc.reading.cryptogram.beam import Arcs, Candidates, read_page
from docenc.reading.cryptogram.signs import DIRT, MODES, SPACE, Signs
from docenc.reading.recogniser.placed import Letter, SpeltLine
from docenc.reading.recogniser.proposals import Proposal

_LINE_BREAK = 50.0
"""The odds of a space at a line's end. Early printers often divide a word without a hyphen."""
_BLOCK_BREAK = 1e6
"""The same at a block's end."""
_SPACES = 0.5


@dataclass(slots=True)
class ReadPage:
    lines: list[SpeltLine]
    chances: np.ndarray
    """(letters, signs): the optical model's view of each letter."""
    words: Counter[str]
    habits: np.ndarray
    """As `Signs.learn_habits` takes them."""


def choose(proposals: list[Proposal], starts_block: list[bool], signs: Signs, numbers: np.ndarray) -> ReadPage:
    """The best reading of some lines. `numbers` has the language model's sign for each of the optical model's."""
    offsets = np.cumsum([0, *(len(line.ends) - 1 for line in proposals)])
    first, last, sign = np.concatenate([line.rows + (at, at, 0) for line, at in zip(proposals, offsets)]).T
    odds = np.concatenate([*(line.space_odds[:-1] for line in proposals), [_BLOCK_BREAK]])
    odds[offsets[:-1]] = np.where(starts_block, _BLOCK_BREAK, _LINE_BREAK)
    heads = np.flatnonzero(np.diff(first, prepend=-1) | np.diff(last, prepend=-1))
    arcs = Arcs(
        np.searchsorted(last[heads], np.arange(offsets[-1] + 2)),
        first[heads],
        np.isin(last[heads], offsets),
        1 / (1 + odds),
        odds / (1 + odds),
    )
    weights = np.exp(np.maximum(np.concatenate([line.scores for line in proposals]), -60))
    offered = Candidates(np.append(heads, len(sign)), numbers[sign], weights)
    posterior, chosen = np.zeros(len(sign)), np.full(len(heads), -1)
    spaces, habits, room = np.zeros(len(odds), bool), np.zeros((MODES, SPACE + 1)), 100
    model = signs.spelling.automaton, signs.inventory, arcs, offered
    while not read_page(*model, 0, offsets[-1], posterior, chosen, spaces, habits, room):
        room *= 4
    path = chosen[chosen >= 0]
    words, known = signs.look_up(offered.sign[path], spaces[first[path]], arcs.ends_line[chosen >= 0])
    inked = offered.sign[path] != DIRT
    spaced = np.diff(np.cumsum(spaces[first[path]])[inked], prepend=0) > 0
    path, known = path[inked], known[inked]

    line_of = np.searchsorted(offsets, first, side="right") - 1
    frames = np.cumsum([0, *(len(line.seen) for line in proposals)])[line_of]
    left = np.concatenate([line.starts for line in proposals])[first + line_of]
    right = np.concatenate([line.ends for line in proposals])[last + line_of]
    confidence = _support(path, sign, frames + left, frames + right, posterior)
    lines, chances = [], []
    for line, own in zip(proposals, np.split(np.arange(len(path)), np.searchsorted(first[path], offsets[1:-1]))):
        on = path[own]
        chances.append((line.seen[right[on]] - line.seen[left[on]]) / (right[on] - left[on])[:, None].astype("f"))
        look = chances[-1][np.arange(len(on)), sign[on]]
        spaced[own[:1]] = False
        columns = sign[on], left[on] * float(STRIDE), right[on] * float(STRIDE), spaced[own], confidence[own]
        rows = zip(*(column.tolist() for column in (*columns, np.zeros(len(on), bool), known[own], look)))
        lines.append(SpeltLine(line.strip, [Letter(*row) for row in rows]))
    return ReadPage(lines, np.concatenate(chances), words, habits)


def _support(
    path: np.ndarray, sign: np.ndarray, left: np.ndarray, right: np.ndarray, posterior: np.ndarray
) -> np.ndarray:
    """For each letter of the path, the chance of its sign at its middle, however the letters are cut."""
    if not len(path):
        return np.zeros(0)
    middles = (left[path] + right[path] - 0.5) / 2
    nearest = np.minimum(np.searchsorted(middles, left), len(path) - 1)
    same = (left < middles[nearest]) & (middles[nearest] < right) & (sign == sign[path][nearest])
    return np.minimum(np.bincount(nearest[same], posterior[same], len(path)), 1)
