"""Group a book's prototypes into letters."""

import numpy as np

from docenc.document.model import Book, Grouping
from docenc.letters.usage import Usage
from docenc.runtime.progress import Progress, silent

_RADIUS = 0.07
"""The squared distance within which shapes are one letter."""
_REACH = 0.14
"""The same for a shape that is printed once or twice."""


def find_letters(book: Book, progress: Progress = silent) -> None:
    """Set each prototype's `group` and `scrap`, and `book.grouping`. What is drawn does not change."""
    progress("Finding the letters", 0, 1)
    usage = Usage.of(book)
    vectors = np.round(usage.vectors * 1000)
    norms = (vectors**2).sum(1)
    group, nearest = np.full(len(vectors), -1), np.where(usage.counts > 2, _RADIUS, _REACH) * 1e6
    for leader in np.argsort(-usage.counts, kind="stable"):
        if group[leader] < 0:
            distances = norms + norms[leader] - 2 * (vectors @ vectors[leader])
            closer = (distances < nearest) & ((group < 0) | (usage.counts[leader] > 2))
            group[closer], nearest[closer] = leader, distances[closer]
    for shape, leader, count in zip(book.prototypes, group.tolist(), usage.counts.tolist()):
        if not shape.pinned:
            shape.group, shape.scrap = leader, not count
    book.grouping = Grouping(_RADIUS, [(_RADIUS, len(set(group.tolist())), 0.0)])


def doubts(book: Book) -> np.ndarray:
    """For each prototype, how doubtful a member of its letter it is, from 0 to 1."""
    vectors = Usage.of(book).vectors
    distances = ((vectors - vectors[[shape.group for shape in book.prototypes]]) ** 2).sum(1)
    return np.minimum(distances / _REACH, 1.0)
