"""Two texts on facing pages, such as an original and its translation.

No language is needed. Each page's pairs of letters are scored by the likelihood ratio of two bigram models: one from
the pages on its own side of the opening, and one from the pages on the other side.
"""

import numpy as np

from docenc.document.model import Book
from docenc.layout.arrays import Setting
from docenc.structure.rows import runs

_LETTERS = 63  # the commonest are told apart, and the rest count as one
_REACH = 4  # pages, before and after, that make the models
_PRIOR = 300  # pairs, drawn from both sides, that are added to each model
_FEWEST_PAIRS = 100  # on a page that has a text
_FEWEST_PAGES = 4
_DISTINCT = 0.15  # nats a pair, on most pages; the sides of one text seldom differ by a third of that


def mark_strands(book: Book, setting: Setting, begins: np.ndarray) -> None:
    """Set `Page.strand`, except on corrected pages."""
    pairs = _count_pairs(book, setting, begins)
    scores = [_own_side(pairs, page) for page in range(len(pairs))]
    strands = [0] * len(scores)
    for start, end in runs([score > _DISTINCT / 2 for score in scores], _FEWEST_PAGES, bridge=2):
        if np.median(scores[start:end]) > _DISTINCT:
            strands[start:end] = [place % 2 for place in range(end - start)]
    for page, strand in zip(book.pages, strands):
        if not page.corrected:
            page.strand = strand


def _count_pairs(book: Book, setting: Setting, begins: np.ndarray) -> np.ndarray:
    """`[page, pair]`: how often each letter follows each other one, or opens a word."""
    rank = np.argsort(np.argsort(-np.bincount(setting.group), kind="stable"))
    letter = np.minimum(rank[setting.group], _LETTERS)
    kinds = _LETTERS + 2
    pair = np.where(begins, kinds - 1, np.roll(letter, 1)) * kinds + letter
    page = np.array([number for number, own in enumerate(book.pages) for line in own.lines() if line.words])
    return np.bincount(page[setting.line] * kinds**2 + pair, minlength=len(book.pages) * kinds**2).reshape(-1, kinds**2)


def _own_side(pairs: np.ndarray, page: int) -> float:
    """The nats a pair by which a page is more like its own side than the other."""
    near = [other for other in range(max(page - _REACH, 0), min(page + _REACH + 1, len(pairs))) if other != page]
    seen = np.flatnonzero(pairs[page])
    sides = [pairs[[other for other in near if (other - page) % 2 == side]].sum(0) for side in (0, 1)]
    if min(counts.sum() for counts in (pairs[page], *sides)) < _FEWEST_PAIRS:
        return 0.0
    both = sum((counts[seen] + 0.5) / counts.sum() for counts in sides) / 2
    own, other = ((counts[seen] + _PRIOR * both) / (counts.sum() + _PRIOR) for counts in sides)
    return round(float(np.average(np.log(own / other), weights=pairs[page, seen])), 6)
