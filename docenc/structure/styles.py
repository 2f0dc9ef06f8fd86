"""Give each glyph its styles: those of its face, smoothed along the words, and those that only its place shows."""

import numpy as np

from docenc.document.model import Book, Style
from docenc.document.sources import SURE
from docenc.geometry.boxes import heights, quantile, quantiles, widths
from docenc.layout.arrays import Setting
from docenc.letters.wordruns import WordRuns, smoothed

_OF_FACES: tuple[Style, ...] = ("italic", "bold", "small-caps", "other-type")
_CHANGE = 0.4  # glyphs' votes that a change of type costs
_SHARED = 0.3  # the vote of a plain letter that small capitals might have too, as o and s
_SPACED_LETTERS = 4  # in a word that shows letter-spacing
_SPACED_SHARE = 0.3  # of its gaps may be narrower
_AROUND = 3  # glyphs on either side that show where the baseline is
_SCRIPT_MARKS = 0.01  # signs off the line for each word, past which only their readings can show them to be figures
_FEW = 20  # such signs are no habit, in however short a text
_BELIEVED = ("", *",.;-/*")  # readings that no figure is mistaken for, as it may be for a quote

# In x-heights:
_SPACED = 0.2  # the least that letter-spacing adds to a gap
_LEVEL = 0.15  # by which a letter may miss the baseline
_RAISED_FOOT = 0.33
_RAISED_TOP = 1.15
_FIGURE_HEIGHT = 0.76  # of a raised or lowered figure that is not read: more than a quote's or a comma's
_READ_HEIGHT = 0.45  # of one that is read as a digit or a letter
_LOWERED_TOP = 0.8
_LOWERED_FOOT = -0.15
_LOWERED_WIDTH = 0.42  # more than a comma's
_OVERLAP = 0.25  # a sign that lies further over its neighbour is an accent


def mark_styles(book: Book, setting: Setting, begins: np.ndarray) -> None:
    """Set `Glyph.styles`, except on lines whose styles a person has corrected."""
    runs = WordRuns.of(setting, begins)
    raised, lowered = _off_the_line(book, setting, begins)
    found: dict[Style, np.ndarray] = {style: _of_face(book, setting, runs, style) for style in _OF_FACES}
    found["spaced"] = _spaced(setting, runs)
    found = {style: glyphs & ~raised & ~lowered for style, glyphs in found.items()}
    found |= {"raised": raised, "lowered": lowered}
    codes = sum(glyphs.astype(np.int64) << bit for bit, glyphs in enumerate(found.values()))
    names = {code: tuple(s for bit, s in enumerate(found) if code >> bit & 1) for code in np.unique(codes).tolist()}
    free = np.array([not line.styled for line in setting.lines])[setting.line]
    for glyph, code, is_free in zip(setting.glyphs, np.asarray(codes).tolist(), free.tolist()):
        if is_free:
            glyph.styles = names[code]


def _of_face(book: Book, setting: Setting, runs: WordRuns, style: Style) -> np.ndarray:
    """The letters of each run vote by their faces. A prototype that has none abstains."""
    against = _SHARED if style == "small-caps" else 1.0
    of_face = [1.0 if style in face.styles else -against for face in book.faces]
    votes = np.array([0.0 if shape.face is None else of_face[shape.face] for shape in book.prototypes])
    totals = runs.total(votes[setting.prototype])
    return smoothed(totals, _CHANGE)[runs.run]


def _spaced(setting: Setting, runs: WordRuns) -> np.ndarray:
    """Words whose letters stand well further apart than the book's do."""
    inner = np.flatnonzero(runs.letters & ~runs.opening)
    if not len(inner):
        return np.zeros(len(runs.run), bool)
    gaps = (setting.ink[inner, 0] - setting.ink[inner - 1, 2]) / setting.size[setting.line[inner]]
    spaced = quantiles(gaps, runs.run[inner], runs.count, _SPACED_SHARE) > quantile(gaps) + _SPACED
    return np.asarray(spaced & (runs.total() >= _SPACED_LETTERS))[runs.run]


def _off_the_line(book: Book, setting: Setting, begins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which glyphs are raised figures or letters, and which are lowered figures."""
    line, shapes, size = setting.line, setting.shapes, setting.size[setting.line]
    first, last = setting.starts[line], setting.starts[line + 1] - 1
    place = np.arange(len(line))
    nearby = np.clip(place[:, None] + np.arange(-_AROUND, _AROUND + 1), first[:, None], last[:, None])
    lift = (np.median(setting.y[nearby], axis=1) - setting.y) / size
    top, foot = lift - shapes[:, 1], lift - shapes[:, 3]

    over = np.where(place > first, setting.ink[place - 1, 2] - setting.ink[:, 0], 0) / size
    under = np.where(place < last, np.roll(over, -1), 0)
    possible = (np.maximum(over, under) < _OVERLAP) & (heights(shapes) > _READ_HEIGHT)
    raised = possible & (foot > _RAISED_FOOT) & (top > _RAISED_TOP)
    lowered = possible & (foot < _LOWERED_FOOT) & (top < _LOWERED_TOP) & (widths(shapes) > _LOWERED_WIDTH) & ~begins

    # Where a line curls away, its letters leave the baseline step by step.
    standing = (heights(shapes) > _FIGURE_HEIGHT) & ~raised & ~lowered
    highest = np.where(standing[nearby], foot[nearby], -np.inf).max(1)
    inside_word = np.roll(standing & ~begins & (top < _RAISED_TOP), -1)
    raised &= (abs(highest) < _LEVEL) & ~inside_word
    lowered &= abs(highest) < _LEVEL

    figure = (raised | lowered) & (heights(shapes) > _FIGURE_HEIGHT)
    if figure.sum() > max(_SCRIPT_MARKS * begins.sum(), _FEW):  # the script's own signs stand off the line
        figure[:] = False
    for index in np.flatnonzero(raised | lowered).tolist():
        if reading := book.reading(setting.glyphs[index]):
            text = reading.text
            guessed = text not in _BELIEVED and reading.confidence < SURE and figure[index]
            letter = text.isascii() and text.isalpha() and raised[index] and top[index] - foot[index] < _RAISED_TOP
            figure[index] = text.isdecimal() or guessed or letter
        before = book.reading(setting.glyphs[index - 1])
        if lowered[index] and not lowered[index - 1] and before and before.text.isdecimal():
            figure[index] = False  # old-style figures hang so
    return raised & figure, lowered & figure
