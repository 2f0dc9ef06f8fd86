"""Join the pieces of broken letters, where together they look like a well-filled prototype."""

import numpy as np

from docenc.alphabet.codebook import Codebook
from docenc.alphabet.glyphs import Glyphs
from docenc.runtime.compiled import compiled

# Lengths are in type sizes.
_GAP, _NARROWEST, _WIDEST = 0.22, 0.65, 2.3
_ALIKE = 1.25  # in limits. Joining alone changes no ink, so it may be bolder than sharing an outline.
_FRAGMENT = 0.5  # a well-filled shape that is part of a letter more often than this is no letter itself
_TRIAL = 8  # occurrences of a pair of well-filled shapes that are tried before the rest are


def join(
    glyphs: Glyphs, label: np.ndarray, letters: Codebook, limits: np.ndarray, jobs: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The runs of glyphs that are one letter: their first glyphs, their lengths, and which have a letter among them.

    `label` is -1 for a rare glyph. Two letters in their own right are never joined, however much r and n look like m.
    """
    first, length = _neighbours(glyphs, letters.size)
    if not len(first):
        return first, length, np.zeros(0, bool)
    members = _members(first, length)
    pieces = label[members]
    rare = (pieces < 0).any(axis=1)
    distance = np.full(len(first), np.inf)

    def measure(which: np.ndarray) -> None:
        distance[which] = (
            letters.match(united(glyphs, first[which], length[which]), jobs)["distance"] / limits[first[which]]
        )

    kind = np.unique((pieces + 1) @ (len(letters) + 1) ** np.arange(3, dtype=np.int64), return_inverse=True)[1]
    order = np.argsort(kind, kind="stable")
    rank = np.empty(len(kind), int)
    rank[order] = np.arange(len(kind)) - np.searchsorted(kind[order], kind[order])
    measure(rare | (rank < _TRIAL))
    measure(np.isinf(distance) & np.isin(kind, kind[distance <= _ALIKE]))

    alike = distance <= _ALIKE
    part = np.zeros(glyphs.total, bool)
    for offset in range(3):
        part[(first + offset)[alike & (length > offset)]] = True
    fragment = np.bincount(label + 1, part) > _FRAGMENT * np.bincount(label + 1)
    chosen, taken = [], np.zeros(glyphs.total, bool)
    candidates = np.flatnonzero(alike & (rare | fragment[pieces + 1].any(axis=1)))
    for index in candidates[np.argsort(distance[candidates] - 0.3 * length[candidates], kind="stable")].tolist():
        run = taken[first[index] : first[index] + length[index]]
        if not run.any():
            run[:] = True
            chosen.append(index)
    letter = (pieces >= 0) & ~fragment[pieces + 1] & (glyphs.shape[members, 1] >= _NARROWEST * letters.size)
    return first[chosen], length[chosen], letter.any(axis=1)[chosen]


def _neighbours(glyphs: Glyphs, size: float) -> tuple[np.ndarray, np.ndarray]:
    """Runs of two and of three glyphs that stand close enough to be one letter."""
    left = glyphs.corner[:, 0]
    right = left + glyphs.shape[:, 1]
    small = glyphs.text & (glyphs.shape.max(axis=1) <= 3 * size)
    close = (np.diff(glyphs.line) == 0) & small[1:] & small[:-1] & (left[1:] - right[:-1] <= _GAP * size)
    close &= np.diff(glyphs.colour) == 0
    pairs = np.flatnonzero(close & (right[1:] - left[:-1] <= _WIDEST * size))
    triples = np.flatnonzero(close[1:] & close[:-1] & (right[2:] - left[:-2] <= _WIDEST * size))
    return np.concatenate([pairs, triples]), np.repeat([2, 3], [len(pairs), len(triples)])


def _members(first: np.ndarray, length: np.ndarray) -> np.ndarray:
    """(runs, 3): each run's glyphs. A run of two repeats its last."""
    return np.minimum(first[:, None] + np.arange(3), (first + length - 1)[:, None])


def united(glyphs: Glyphs, first: np.ndarray, length: np.ndarray) -> Glyphs:
    """One glyph for each run of up to three."""
    members = _members(first, length)
    heads = glyphs.take(first)
    apart = glyphs.corner[members] - heads.corner[:, None]
    places = ((apart[..., 0] + 1j * apart[..., 1]) * np.exp(1j * heads.skew)[:, None]).round()
    places = np.stack([places.imag, places.real], axis=2).astype(np.int64)  # row and column in the first's bitmap
    low = places.min(axis=1)
    shape = ((places + glyphs.shape[members]).max(axis=1) - low).astype(np.int32)
    sizes = shape.prod(axis=1, dtype=np.int64)
    start, bits = np.cumsum(sizes) - sizes, np.zeros(sizes.sum() // 8 + 1, np.uint8)
    whole = heads._replace(bits=bits, start=start, shape=shape, corner=heads.upright(low[:, ::-1]))
    _paste(glyphs, members, places - low[:, None], whole)
    return whole


@compiled
def _paste(glyphs: Glyphs, members: np.ndarray, places: np.ndarray, whole: Glyphs) -> None:
    source, target, three, seven = glyphs.bits, whole.bits, np.uint64(3), np.uint64(7)
    for run in range(len(members)):
        for piece in range(2 + (members[run, 2] != members[run, 1])):
            index = members[run, piece]
            for row in range(glyphs.shape[index, 0]):
                read = glyphs.start[index] + row * glyphs.shape[index, 1]
                write = whole.start[run] + (places[run, piece, 0] + row) * whole.shape[run, 1] + places[run, piece, 1]
                for column in range(glyphs.shape[index, 1]):
                    a, b = np.uint64(read + column), np.uint64(write + column)
                    target[b >> three] |= (source[a >> three] >> (~a & seven) & np.uint64(1)) << (~b & seven)
