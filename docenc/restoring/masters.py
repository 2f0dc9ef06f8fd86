"""Find each letter's faces and sizes among its impressions, and say which impressions plainly are one of them.

A *master* is the mean of one face and size of one letter. Distances are those of `shapes.descriptor`, squared.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from docenc.document.model import Book
from docenc.geometry import nearest
from docenc.restoring.impressions import Impressions, Letter, leeway
from docenc.restoring.remnants import remnant_of

FEWEST = 3
"""Printings that make a master. Two may share a blot, so they are enough only if both are read."""
_WEAR = 0.06, 0.14
"""The least and the most that is taken for the book's wear: the usual distance of a lone impression from its master."""
_REACH = 2.6
"""In wears: how far apart worn forms of one face lie."""
_ALLOWED = np.array([0.6, 1.0, 1.4])
"""How far an impression may be from its master, in reaches: if it is unread, probably read and surely read."""
_CLEAR = np.array([0.6, 0.8, 1.0])
"""The same as a share of its distance from any other letter."""
_DOUBTED = 0.8
"""That share for a rare shape with any piece that is not surely read."""
_OTHER_STYLE = 0.6
"""By so much the shares of two shapes' printings in italic words differ, if they are in different styles."""
_SAME_SHAPE = 0.6
"""In wears: a shape so near to a master is that master, whatever the style of its word."""
_TWINS = 0.02
"""Two letters whose masters are as near as this have one shape, as l and I may have."""
_OTHER_FACE = 0.3
"""A shape is of another face than the body's, and not a worn one, if this share of its neighbours are unusual too."""
_HEIGHTS = 0.11
"""In x-heights, by which wear may move a top or a bottom."""
_WIDTHS = 0.22
"""And a width."""
_GROWTH = 0.04
"""What is added to both for each x-height of size."""
_TYPE = 0.12
"""By so much, in logs, the x-heights of two lines differ at most if they are in one type."""
_BLOCK = 4096


@dataclass(slots=True)
class Masters:
    """A row for each master, the commonest of each letter first."""

    letters: list[Letter]
    seeds: np.ndarray
    """The commonest impression of each."""
    vectors: np.ndarray
    extents: np.ndarray
    """Top, bottom and width in x-heights."""
    sizes: np.ndarray
    styles: np.ndarray
    counts: np.ndarray
    wear: float = _WEAR[0]

    def take(self, which: np.ndarray) -> "Masters":
        letters = [self.letters[index] for index in which.tolist()]
        return Masters(
            letters,
            self.seeds[which],
            self.vectors[which],
            self.extents[which],
            self.sizes[which],
            self.styles[which],
            self.counts[which],
            self.wear,
        )

    @property
    def reach(self) -> float:
        return _REACH * self.wear

    def of_letter(self, letters: list[Letter]) -> np.ndarray:
        """bool (letters, masters)."""
        numbers = {letter: number for number, letter in enumerate(self.letters)}
        return np.array([numbers.get(x, -1) for x in letters])[:, None] == [numbers[x] for x in self.letters]


@dataclass(slots=True)
class Matches:
    """For each impression."""

    master: np.ndarray
    """Or -1, if it stays as printed."""
    distance: np.ndarray
    doubt: np.ndarray
    """From 0, to 1 where it was only just admitted."""
    rival: np.ndarray
    """The distance to the nearest master of another letter."""
    origins: dict[int, float]
    """For the remnants of letters: the origin of the master's seed, in font units to the right of their own."""


def distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (
        nearest.distances(nearest.whole(first * nearest.STEPS), nearest.whole(second * nearest.STEPS))
        / nearest.STEPS**2
    )


def same_size(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """bool (first, second). This also keeps an accent from being dropped, or added."""
    slack = np.add((_HEIGHTS, _HEIGHTS, _WIDTHS), _GROWTH * (second[:, :1] - second[:, 1:2]))
    slack[:, :2] *= leeway(second)[:, None]
    return (abs(first[:, None] - second) <= slack).all(2)


def same_type(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """bool (first, second), from x-heights."""
    return abs(np.log(first[:, None] / second)) < _TYPE


def other_style(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """bool (first, second), from rows of `Impressions.styles`: one is mostly italic, say, and the other is not."""
    return (abs(first[:, None] - second) > _OTHER_STYLE).any(2)


def find_masters(book: Book, impressions: Impressions) -> tuple[Masters, Matches]:
    masters = _gather(book, impressions, _WEAR[0])
    if masters.letters:
        own = _nearest(masters, impressions)[1]
        lone = own[(impressions.counts == 1) & np.isfinite(own)]
        masters = _gather(book, impressions, float(np.clip(np.median(lone) if len(lone) else 0, *_WEAR)))
    if not masters.letters:
        nothing = np.zeros(len(impressions.rows))
        return masters, Matches(np.full(len(impressions.rows), -1), nothing, nothing, nothing, {})
    company = _unusual_company(masters, impressions)
    masters = _without_worn(masters, impressions, company)

    master, own, rival = _nearest(masters, impressions)
    trust = np.array([row.sure + row.read for row in impressions.rows])
    usual = np.array([masters.letters.index(letter) == n for n, letter in enumerate(masters.letters)])
    reach = _ALLOWED[trust] * masters.reach * leeway(impressions.extents)
    reach = np.where(usual[master] & (company > _OTHER_FACE), masters.wear, reach)  # no roman o in an italic word
    doubt = np.maximum(own / reach, own / np.maximum(_CLEAR[trust] * rival, 1e-9))
    lone_and_doubted = np.array([row.doubted for row in impressions.rows]) & (impressions.counts < FEWEST)
    doubt = np.where(lone_and_doubted, np.maximum(doubt, own / np.maximum(_DOUBTED * rival, 1e-9)), doubt)
    doubt[lone_and_doubted & (trust == 0)] = np.inf  # it was read, and not as anything probable
    origins = {}
    for index in np.flatnonzero((doubt > 1) & (trust == 2) & ~lone_and_doubted & (rival > masters.wear)).tolist():
        wholes = masters.of_letter([impressions.rows[index].letter]) & same_type(
            impressions.sizes[[index]], masters.sizes
        )
        wholes &= ~other_style(impressions.styles[[index]], masters.styles)
        for whole in np.flatnonzero(wholes).tolist():
            whole_edges = impressions.edges[masters.seeds[whole]]
            if remnant := remnant_of(impressions.edges[index], whole_edges, masters.sizes[whole]):
                master[index], own[index] = whole, np.inf
                doubt[index], origins[index] = 1.5 - remnant.left, remnant.origin
                break
    for index, row in enumerate(impressions.rows):
        prototype, seed = (
            book.prototypes[r.parts[0][0]] for r in (row, impressions.rows[masters.seeds[master[index]]])
        )
        if (prototype.pinned or seed.pinned and not row.sure) and prototype.group != seed.group:
            doubt[index] = np.inf
    return masters, Matches(np.where(doubt <= 1, master, -1), own, doubt, rival, origins)


def _gather(book: Book, impressions: Impressions, wear: float) -> Masters:
    """Leader clustering within each letter, the commonest impressions first. Broken ones make no master, unless
    the letter is nearly always printed in pieces."""
    members: dict[Letter, list[int]] = defaultdict(list)
    for index in np.argsort(-impressions.counts, kind="stable").tolist():
        row = impressions.rows[index]
        if row.read or isinstance(row.letter, int) and not book.prototypes[row.parts[0][0]].scrap:
            members[row.letter].append(index)
    found, votes = [], impressions.counts * np.array([1.5 if row.read else 1 for row in impressions.rows])
    for letter, indexes in members.items():
        unbroken = [index for index in indexes if len(impressions.rows[index].parts) == 1]
        usual = 4 * impressions.counts[unbroken].sum() > impressions.counts[indexes].sum()
        waiting, own = np.array(unbroken if usual else indexes), []
        while votes[waiting].sum() >= FEWEST:
            vectors, sizes, counts = (
                impressions.vectors[waiting],
                impressions.extents[waiting],
                impressions.counts[waiting],
            )
            centre, size, radius = vectors[:1], sizes[:1], wear * (1 if counts[0] >= FEWEST else 1.5)
            for _ in range(2):  # a lone leader is as worn as the rest: move to their mean, and look again
                near = (distances(vectors, centre) <= radius)[:, 0] & same_size(sizes, size)[:, 0]
                near[0] = True
                centre, size = (np.average(v[near], 0, counts[near])[None] for v in (vectors, sizes))
            if votes[waiting[near]].sum() >= FEWEST:
                x_height = np.median(np.repeat(impressions.sizes[waiting[near]], counts[near]))
                styles = np.average(impressions.styles[waiting[near]], 0, counts[near])
                own.append((letter, waiting[0], centre[0], size[0], x_height, styles, counts[near].sum()))
            waiting = waiting[~near]
        found += sorted(own, key=lambda master: -master[-1])
    letters, *columns = zip(*found) if found else ((),) * 7
    return Masters(list(letters), *map(np.array, columns), wear=wear)  # type: ignore[misc, arg-type]


def _nearest(masters: Masters, impressions: Impressions) -> list[np.ndarray]:
    """Each impression's nearest master of its letter and size, the distance to it, and that to another letter."""
    twins, parts = distances(masters.vectors, masters.vectors) < _TWINS, []
    for start in range(0, len(impressions.rows), _BLOCK):
        rows = impressions.rows[start : start + _BLOCK]
        far = distances(impressions.vectors[start : start + _BLOCK], masters.vectors)
        kin = masters.of_letter([row.letter for row in rows])
        own = np.where(kin & same_size(impressions.extents[start : start + _BLOCK], masters.extents), far, np.inf)
        alike = same_type(impressions.sizes[start : start + _BLOCK], masters.sizes)
        own[~alike & (far > masters.wear)] = np.inf  # a line's size is a guess, which a close likeness overrules
        styles, tall = (
            impressions.styles[start : start + _BLOCK],
            leeway(impressions.extents[start : start + _BLOCK]) == 1,
        )
        own[other_style(styles, masters.styles) & tall[:, None] & (far > _SAME_SHAPE * masters.wear)] = np.inf
        own[own > masters.wear + np.where(kin, far, np.inf).min(1)[:, None]] = np.inf  # its face has another size
        best, sure = own.argmin(1), np.array([row.sure for row in rows])
        parts.append((best, own.min(1), np.where(kin | twins[best] & sure[:, None], np.inf, far).min(1)))
    return [np.concatenate(column) for column in zip(*parts)]


def _unusual_company(masters: Masters, impressions: Impressions) -> np.ndarray:
    """For each impression, the share of its neighbours that are unlike the commonest master of their letter."""
    firsts = np.unique([masters.letters.index(letter) for letter in masters.letters])
    unusual = _nearest(masters.take(firsts), impressions)[1] > masters.reach
    known = set(masters.letters)
    first, second = impressions.neighbours()
    telling = np.array([row.letter in known for row in impressions.rows])[second]
    seen = np.bincount(first, telling, len(impressions.rows))
    return np.bincount(first, telling & unusual[second], len(impressions.rows)) / np.maximum(seen, 1)


def _without_worn(masters: Masters, impressions: Impressions, company: np.ndarray) -> Masters:
    """Drop the masters that are only a worn form of a commoner one, be it of their own letter or of another."""
    master, own = _nearest(masters, impressions)[:2]
    counts, seeds = impressions.counts * np.isfinite(own), [impressions.edges[seed] for seed in masters.seeds]
    weight = np.bincount(master, counts, len(masters.letters))
    other_face = np.bincount(master, counts * company, len(weight)) > _OTHER_FACE * weight
    far, kin = distances(masters.vectors, masters.vectors), masters.of_letter(masters.letters)
    fits, kept = same_size(masters.extents, masters.extents), np.zeros(len(weight), bool)
    one_type, styled = same_type(masters.sizes, masters.sizes), other_style(masters.styles, masters.styles)
    for index in np.argsort(-masters.counts, kind="stable"):
        alike = kept & fits[index] & (far[index] < np.where(one_type[index], masters.reach, masters.wear))
        alike &= ~styled[index] | (far[index] < _SAME_SHAPE * masters.wear)
        if other_face[index]:
            alike &= kin[index] & (other_face | (far[index] < masters.wear))
        wholes = np.flatnonzero(kept & kin[index] & one_type[index] & ~styled[index])
        broken = any(remnant_of(seeds[index], seeds[whole], masters.sizes[whole]) for whole in wholes)
        kept[index] = not (broken or alike.any() and (kept & kin[index]).any())
    return masters.take(np.flatnonzero(kept))
