"""Group a book's prototypes into letters, and say how doubtful each member is."""

from collections.abc import Hashable, Sequence

import numpy as np

from docenc.document.model import Book, Grouping, Prototype
from docenc.document.sources import is_typed
from docenc.geometry.nearest import STEPS, nearest, squares, sums, whole
from docenc.letters.merging import Level, merge, wear_of
from docenc.letters.scraps import find_scraps
from docenc.letters.stragglers import with_stragglers
from docenc.letters.usage import Usage
from docenc.runtime.progress import Progress, silent

_STAGE = "Finding the letters"
_SURE_PASSES = 6
"""So many passes are kept whatever their score, since the neighbours may say nothing, as among digits."""
_PLATEAU = 0.025
"""The score levels off, and its highest point is then a matter of chance. In a book of more than the usual wear, where
what is left to join is mostly worn copies, the last pass within this share of it wins."""
_DOUBT_RIVALS = 500
"""The commonest letters, which a member might belong to instead."""
_FAR = 0.25
"""The squared distance at which a member is half in doubt, even if no other letter is as near."""


def find_letters(book: Book, progress: Progress = silent) -> None:
    """Set each prototype's `group` and `scrap`, and `book.grouping`. What is drawn does not change.

    Pinned prototypes of one group stay together. Those of two stay apart, as do shapes that a person labelled
    differently. The groups of a book that has no letters yet are kept together, since a person may have joined them.
    """
    progress(_STAGE, 0, 1)
    leaders, scraps, book.grouping = letters_of(book, Usage.of(book))
    for shape, leader, scrap in zip(book.prototypes, leaders.tolist(), scraps.tolist()):
        shape.group, shape.scrap = leader, scrap
    progress(_STAGE, 1, 1)


def letters_of(book: Book, usage: Usage) -> tuple[np.ndarray, np.ndarray, Grouping]:
    """What `find_letters` would set, with the book left as it is."""
    shapes = book.prototypes
    pins = _numbered([shape.group if shape.pinned else None for shape in shapes])
    labels = person_labels(shapes)
    old = np.array([shape.group for shape in shapes], int) if book.grouping is None else np.arange(len(shapes))
    start = _numbered(list(zip(old.tolist(), pins.tolist(), labels.tolist())))
    letter, grouping = cluster(usage, start, np.column_stack([pins, labels]))
    for pin in range(pins.max(initial=-1) + 1):
        letter[np.isin(letter, letter[pins == pin])] = letter[pins == pin].min()
    order = np.argsort(-usage.counts, kind="stable")
    _, first, letter = np.unique(letter[order], return_index=True, return_inverse=True)
    letter = letter[np.argsort(order)]
    scrap = find_scraps(usage, letter)
    for shape, number in zip(shapes, letter.tolist()):
        if shape.reading and shape.reading.text and is_typed(shape.reading):
            scrap[number] = False
    for shape, number in zip(shapes, letter.tolist()):
        if shape.pinned:
            scrap[number] = shape.scrap
    return order[first][letter], scrap[letter], grouping


def cluster(usage: Usage, start: np.ndarray, marks: np.ndarray) -> tuple[np.ndarray, Grouping]:
    """A number for each prototype's letter, and how the number of letters was chosen. See `merge` for the arguments.

    A shape that the text never uses is left alone.
    """
    letter = len(start) + np.arange(len(start))
    used = np.argsort(-usage.counts, kind="stable")[: np.count_nonzero(usage.counts)]
    if not len(used):
        return letter, Grouping()
    _, first, together = np.unique(start[used], return_index=True, return_inverse=True)
    usage, marks = usage.take(used), marks[used]
    wear = wear_of(usage)
    merged, grouping = _choose(list(merge(usage, first[together], marks, wear)), wear)
    letter[used] = with_stragglers(usage, merged, marks.max(axis=1) < 0, wear)
    return letter, grouping


def _choose(levels: list[Level], wear: float) -> tuple[np.ndarray, Grouping]:
    """Stop where the neighbours begin to speak against more joins than they bear out."""
    scores = np.cumsum([level.support for level in levels]).round(1)
    late = scores[_SURE_PASSES - 1 :]
    worn = wear > 1 and late.max() > 0
    chosen = np.flatnonzero(late >= (1 - _PLATEAU) * late.max())[-1] if worn else late.argmax()
    best = levels[_SURE_PASSES - 1 + int(chosen)]
    curve = [(level.limit, int(level.cluster.max()) + 1, float(score)) for level, score in zip(levels, scores)]
    return best.cluster, Grouping(best.limit, curve)


def person_labels(shapes: Sequence[Prototype]) -> np.ndarray:
    """A number for each different label that a person gave, and -1 for a shape that has none."""
    return _numbered([r.text if (r := shape.reading) and r.source == "person" else None for shape in shapes])


def _numbered(keys: Sequence[Hashable]) -> np.ndarray:
    """Equal keys get the same number from 0 up, and None gets -1."""
    numbers: dict[Hashable, int] = {}
    return np.array([-1 if key is None else numbers.setdefault(key, len(numbers)) for key in keys], int)


def doubts(book: Book, usage: Usage | None = None) -> np.ndarray:
    """For each prototype, how doubtful a member of its letter it is, from 0 to 1.

    At a half it is as near to another letter as to the rest of its own. A letter's commonest shape and a pinned one are
    not in doubt. A caller that asks often keeps the book's `usage`, which does not change with the groups.
    """
    if not book.prototypes:
        return np.zeros(0)
    usage = usage or Usage.of(book)
    vectors, uses = whole(usage.vectors * STEPS), np.maximum(usage.counts, 1).astype(np.float32)
    _, letter = np.unique([shape.group for shape in book.prototypes], return_inverse=True)
    weighted, totals = vectors * uses[:, None], np.bincount(letter, uses).astype(np.float32)
    summed = sums(weighted, letter, len(totals))
    rest = (summed[letter] - weighted) / np.maximum(totals[letter] - uses, 1)[:, None]
    own = squares(whole(rest) - vectors)
    rivals = np.argsort(-totals, kind="stable")[:_DOUBT_RIVALS]
    found, apart = nearest(vectors, whole(summed[rivals] / totals[rivals, None]), 2)
    other = np.where(rivals[found[:, 0]] == letter, apart[:, 1], apart[:, 0])
    doubt = own / (own + np.clip(other, 1, _FAR * STEPS**2))
    order = np.argsort(-usage.counts, kind="stable")
    doubt[order[np.unique(letter[order], return_index=True)[1]]] = 0
    return np.where([shape.pinned for shape in book.prototypes], 0.0, doubt)
