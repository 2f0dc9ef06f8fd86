"""Join the pieces of a broken letter, and those of a letter that is printed in two."""

import numpy as np

from docenc.alphabet.inventory import ALIKE, FRAGMENT, Segments, ShapeInventory, chunks
from docenc.alphabet.seams import WIDEST_LETTER
from docenc.runtime.compiled import compiled
from docenc.runtime.workers import threaded
from docenc.shapes.glyphs import Glyphs

# Lengths are in type sizes.
_GAP = 0.3  # the widest break in a letter
_NARROWEST = 0.65  # a piece this wide that fits a letter may well be that letter
_USUAL_PAIR = 1.3  # the width of a letter that is printed in two pieces
_WIDEST_PAIR = 1.7  # and that of a w or a T
_LEVEL = 0.15  # by which the tops and the feet of its pieces may differ
_COMMA = 0.75  # a comma's top is no further over the baseline
_SLENDER = 1.2  # and it is so many times as high as wide

# These are misfits.
_SUSPECT = 1.5  # from here, a glyph may be an odd shape, and not of its kind
_STRANGE = 3.0  # from here, it is one
_LOOSEST = 3.5  # sure pieces are joined if together they fit a kind this well
_CAUTION = 0.9  # others must fit better by this, for each nat by which their kind is seldom a piece
_RISKY = 0.6  # and by this for a third piece, and for one that looks like a letter: a broken r and an n are no m
_BRITTLE = 2.0  # all may fit worse by this times the share of the book's glyphs that are pieces
_NEAR_MISS = 1.5  # if a run misses by no more than this, others of its sort are tried
_LONGER = 1.0  # by which three pieces may fit worse than two of them, and still be preferred

_ODD_PIECE = 0.3  # the share of odd shapes that are taken to be pieces, beside that of the others
_SELDOM = 0.08  # kinds that are pieces less often than this are letters in their own right
_TRIAL = 4  # runs of each sort that are tried before the rest are
_OFTEN = 5  # occurrences that show a letter to be printed in two pieces
_HABITUAL = 20  # and those that show it of a stem that stands apart
_MUTUAL = 0.1  # the share of its commoner piece's uses that a wide pair has: an e after ſſ is no piece
_CLOSE = 0.4  # of the usual gap between glyphs: how near those pieces stand
INSEPARABLE = 0.8
"""A shape that has the same neighbour this often belongs to it."""


def join(
    glyphs: Glyphs, sizes: np.ndarray, kind: np.ndarray, misfit: np.ndarray, inventory: ShapeInventory, jobs: int = 1
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The runs of glyphs that are one letter: their first glyphs, their lengths, and which have a letter among them.

    Two letters in their own right are never joined, however much r and n look like m.
    """
    first, length = neighbours(glyphs, sizes)
    members = _members(first, length)
    breakage = float(inventory.broken[kind].mean(where=glyphs.text))
    broken = np.maximum(inventory.broken[kind], np.interp(misfit, (_SUSPECT, _STRANGE), (0, _ODD_PIECE + breakage)))
    letter = np.where(misfit <= ALIKE, inventory.letters()[kind] + 1, 0)
    likeliest, together = broken[members].max(axis=1), np.full(len(first), np.inf)
    allowed, possible = _LOOSEST + _CAUTION * np.log(likeliest.clip(_SELDOM)), likeliest > _SELDOM
    whole = (broken <= FRAGMENT) & (misfit <= ALIKE) & (glyphs.shape[:, 1] >= _NARROWEST * sizes)
    has_letter = whole[members].any(axis=1)
    allowed += _BRITTLE * breakage - _RISKY * (length - 2 + has_letter)

    def measure(runs: np.ndarray) -> None:
        _, together[runs] = fit_together(glyphs, sizes, first[runs], length[runs], inventory, jobs)

    # Most runs are neighbouring letters, and a few of each sort show it.
    sort, rank = _sorted_runs(letter[members] * possible[:, None], length)
    measure(np.flatnonzero(possible & ((rank < _TRIAL) | (letter[members] == 0).any(axis=1))))
    measure(np.flatnonzero(possible & np.isinf(together) & np.isin(sort, sort[together <= allowed + _NEAR_MISS])))
    paired = _inseparable(glyphs, sizes, letter, members) | _double_quotes(glyphs, sizes, letter, members)
    candidates = np.flatnonzero((together <= allowed) | paired)
    chosen, taken = [], np.zeros(glyphs.total, bool)
    for index in candidates[np.argsort(together[candidates] - _LONGER * length[candidates], kind="stable")].tolist():
        if not taken[members[index]].any():
            taken[members[index]] = True
            chosen.append(index)
    return first[chosen], length[chosen], has_letter[chosen]


def _sorted_runs(letters: np.ndarray, length: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each run, a number that it shares with those of the same letters; and how many of those come before it."""
    sort = letters @ (letters.max(initial=0) + 1) ** np.arange(3, dtype=np.int64) * 2 + length - 2
    order, rank = np.argsort(sort, kind="stable"), np.empty(len(sort), int)
    rank[order] = np.arange(len(sort)) - np.searchsorted(sort[order], sort[order])
    return sort, rank


def fit_together(
    glyphs: Glyphs, sizes: np.ndarray, first: np.ndarray, length: np.ndarray, inventory: ShapeInventory, jobs: int
) -> tuple[np.ndarray, np.ndarray]:
    """The kind and misfit of each run as one glyph."""

    def fit(runs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        whole = Segments.of(
            united(glyphs, first[runs], length[runs]), sizes[first[runs]], np.arange(len(runs)), cut=False
        )
        return inventory.nearest(whole.vectors)

    kinds, misfits = zip((np.zeros(0, int), np.zeros(0)), *threaded(fit, chunks(np.arange(len(first))), jobs))
    return np.concatenate(kinds), np.concatenate(misfits)


def _inseparable(glyphs: Glyphs, sizes: np.ndarray, letter: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Which runs are pairs of which one is hardly seen without the other, and that stand closer than letters do.

    A bare stem that only ever follows one shape, as in ы, may stand as far off as a letter would.
    """
    (first, second, third), count = members.T, letter.max() + 1
    left, width = glyphs.corner[:, 0], glyphs.shape[:, 1]
    gap = (left[second] - left[first] - width[first]) / sizes[first]
    gaps = ((np.diff(left) - width[:-1]) / sizes[1:])[np.diff(glyphs.line) == 0]
    pair = (second == third) & (letter[first] > 0) & (letter[second] > 0)
    close = pair & (gap <= _CLOSE * (np.median(gaps) if len(gaps) else 0))
    top, foot = glyphs.corner[:, 1], glyphs.corner[:, 1] + glyphs.shape[:, 0]
    stem = (
        (second == third) & (letter[second] > 0) & (width[second] < np.minimum(_NARROWEST * sizes[first], width[first]))
    )
    stem &= np.maximum(abs(top[first] - top[second]), abs(foot[first] - foot[second])) < _LEVEL * sizes[first]
    stem &= glyphs.shape[second, 0] > _NARROWEST * sizes[first]
    which = np.unique(letter[first] * count + letter[second], return_inverse=True)[1]
    before, after = np.bincount(letter)[letter[[first, second]]]
    mutual = np.bincount(which, close)[which] >= _MUTUAL * np.maximum(before, after)
    close &= left[second] + width[second] - left[first] < np.where(mutual, _WIDEST_PAIR, _USUAL_PAIR) * sizes[first]
    close &= np.bincount(which, close)[which] >= np.maximum(_OFTEN, INSEPARABLE * np.minimum(before, after))
    habitual = stem & pair & (np.bincount(which, stem)[which] >= np.maximum(_HABITUAL, INSEPARABLE * after))
    return close | stem & np.isin(letter[second], letter[second[habitual]])


def _double_quotes(glyphs: Glyphs, sizes: np.ndarray, letter: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Which runs are two commas side by side, as in „. Each is common alone, so they are not inseparable."""
    first, second, third = members.T
    height, width = glyphs.shape.T / sizes
    depth = (glyphs.corner[:, 1] - glyphs.baseline) / sizes
    comma = (height > _SLENDER * width) & (depth > -_COMMA) & (depth + height > _LEVEL) & (letter > 0)
    return np.asarray((second == third) & comma[first] & comma[second] & (letter[first] == letter[second]))


def neighbours(glyphs: Glyphs, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Runs of two and of three glyphs that stand close enough to be one letter."""
    left = glyphs.corner[:, 0]
    right = left + glyphs.shape[:, 1]
    small = glyphs.text & (glyphs.shape.max(axis=1) <= 3 * sizes)
    close = (np.diff(glyphs.line) == 0) & small[1:] & small[:-1] & (left[1:] - right[:-1] <= _GAP * sizes[1:])
    close &= np.diff(glyphs.colour) == 0
    pairs = np.flatnonzero(close & (right[1:] - left[:-1] <= WIDEST_LETTER * sizes[1:]))
    triples = np.flatnonzero(close[1:] & close[:-1] & (right[2:] - left[:-2] <= WIDEST_LETTER * sizes[2:]))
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
