"""Find where each printed line stands in one long text, from a rough reading of the lines.

Short runs of letters that both share are the seeds, as in sequence alignment. A line goes where its seeds, and those of
the lines around it, agree on one offset. So either side may have passages that the other lacks, or in another order.
"""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from rapidfuzz.distance import Levenshtein

from docenc.language.lexicon import fold, is_letter

SEED = 6
"""Letters. With one in five misread, a full line still has about ten whole seeds."""
_COMMONEST_SEED = 12
"""Places in the text. A seed with more says little, and would make the time grow with the square of the length."""
_CANDIDATES = 6
_NEIGHBOURS = 3
"""Lines on either side that vote with a line."""
_DRIFT = 12
"""Letters by which misreading may shift the offset within a line, and again with each line further."""
_SUPPORT = 8
"""Seeds, a line's own and its neighbours', that chance does not give: one shared word of eight letters has three."""
_AGREEMENT = 0.5
"""The share of a line's letters that must be found at its place."""
_SHORT = 60
"""A gap of more letters is filled only if it is like its lines,"""
_BY_CHANCE = 0.33
"""by this share. Unrelated prose reaches about 0.25."""
_WITHIN_A_WORD = 2.5
"""In wrong letters: the cost of ending a line inside a word where no hyphen was seen."""
_ALIKE = str.maketrans("vj", "ui")


@dataclass(frozen=True, slots=True)
class TextRange:
    """A stretch of the text, in characters."""

    start: int
    end: int


@cache
def _bare(character: str) -> str:
    letters = unicodedata.normalize("NFKD", fold(character)).translate(_ALIKE)
    return "".join(c for c in letters if (is_letter(c) or c.isdigit()) and not unicodedata.combining(c))


def bare(text: str) -> str:
    """Letters and digits, without what printers and typists differ in.

    >>> bare("Vnſer Geſchäft, 1650.")
    'unsergeschaft1650'
    """
    return "".join(map(_bare, text))


def locate(lines: Sequence[str], divided: Sequence[bool], text: str) -> list[TextRange | None]:
    """Each line's part of `text`, if it has one. `divided` says which lines end inside a word.

    Lines that follow one another in the text get spans that meet.

    >>> text = "A preface. The miller ground the corn, and the baker baked the bread."
    >>> spans = locate(["The rniller ground the corn,", "17", "and the baker baked the brcad."], [False] * 3, text)
    >>> [span and text[span.start : span.end] for span in spans]
    ['The miller ground the corn, ', None, 'and the baker baked the bread.']
    """
    rows, letters = list(map(bare, lines)), bare(text)
    origin = np.repeat(np.arange(len(text)), np.fromiter((len(_bare(c)) for c in text), int, len(text)))
    starts = np.cumsum([0, *map(len, rows)])
    offsets = _offsets(_candidates("".join(rows), starts, letters))
    places = [
        None if by is None else _fit(row, letters, at + by) for row, at, by in zip(rows, starts.tolist(), offsets)
    ]
    words = _word_starts(text, origin)
    _close_gaps(places, rows, divided, letters, words)
    cuts = np.append(origin, len(text))

    def cut(letter: int) -> int:
        """Before the letter, and before any marks that open its word."""
        at = int(cuts[letter]) if letter else 0
        while letter < len(letters) and words[letter] and at and not text[at - 1].isspace():
            at -= 1
        return at

    return [TextRange(cut(place[0]), cut(place[1])) if place and place[1] > place[0] else None for place in places]


def _seeds(letters: str) -> np.ndarray:
    """A hash of the seed that starts at each letter."""
    codes = np.frombuffer(letters.encode("utf-32-le"), np.uint32).astype(np.uint64)
    hashes = np.zeros(max(len(codes) - SEED + 1, 0), np.uint64)
    for shift in range(SEED):
        hashes = hashes * np.uint64(1_000_003) + codes[shift : shift + len(hashes)]
    return hashes


def _candidates(book: str, starts: np.ndarray, letters: str) -> list[list[tuple[int, int]]]:
    """For each line its likeliest offsets from the book's letters to the text's, each with its number of seeds."""
    ours, theirs = _seeds(book), _seeds(letters)
    order = np.argsort(theirs, kind="stable")
    first, last = (np.searchsorted(theirs[order], ours, side) for side in ("left", "right"))  # type: ignore[call-overload]
    counts = np.where(last - first <= _COMMONEST_SEED, last - first, 0)
    found = []
    for start, end in zip(starts.tolist(), starts[1:].tolist()):
        own = np.arange(start, max(end - SEED + 1, start))
        seeds = np.repeat(own, counts[own])
        within = np.arange(len(seeds)) - np.searchsorted(seeds, seeds)
        offsets = np.sort(order[first[seeds] + within] - seeds)
        edges = np.flatnonzero(np.diff(offsets, prepend=offsets[:1] - _DRIFT - 1) > _DRIFT)
        sizes = np.diff(edges, append=len(offsets))
        best = np.argsort(-sizes, kind="stable")[:_CANDIDATES]
        found.append(list(zip(offsets[edges[best] + sizes[best] // 2].tolist(), sizes[best].tolist())))
    return found


def _offsets(candidates: list[list[tuple[int, int]]]) -> list[int | None]:
    """Each line's best supported offset. The neighbours tell a refrain's places apart."""

    def support(line: int, offset: int) -> int:
        near = range(max(line - _NEIGHBOURS, 0), min(line + _NEIGHBOURS + 1, len(candidates)))
        return sum(
            seeds for n in near for other, seeds in candidates[n] if abs(other - offset) <= _DRIFT * abs(n - line)
        )

    best = [max(((support(n, at), at) for at, _ in own), default=(0, 0)) for n, own in enumerate(candidates)]
    return [offset if seeds >= _SUPPORT else None for seeds, offset in best]


def _fit(row: str, letters: str, near: int) -> list[int] | None:
    """Where a line that starts near there starts and ends."""
    start = max(near - _DRIFT, 0)
    window = letters[start : max(near + len(row) + _DRIFT, 0)]
    same = [op for op in Levenshtein.opcodes(row, window) if op.tag == "equal" and op.src_end - op.src_start > 1]
    firm = [op for op in same if op.src_end - op.src_start > SEED // 2]
    if not firm or sum(op.src_end - op.src_start for op in same) < _AGREEMENT * len(row):
        return None
    first, last = firm[0].dest_start - firm[0].src_start, firm[-1].dest_end + len(row) - firm[-1].src_end
    return [max(start + first, 0), min(start + last, len(letters))]


def _word_starts(text: str, origin: np.ndarray) -> np.ndarray:
    """For each letter, and for the end, whether a space comes between it and the letter before."""
    spaces = np.cumsum(np.fromiter(map(str.isspace, text), bool, len(text)))
    return np.append(np.diff(spaces[origin], prepend=-1) > 0, True)


def _close_gaps(
    places: list[list[int] | None], rows: list[str], divided: Sequence[bool], letters: str, words: np.ndarray
) -> None:
    """End lines between words, and give lines that were too short or too ill read the text between their neighbours."""

    def snapped(at: int) -> int:
        near = [n for n in range(max(at - SEED // 2, 0), min(at + SEED // 2 + 1, len(words))) if words[n]]
        return min(near, key=lambda n: abs(n - at), default=at)

    found = [(number, place) for number, place in enumerate(places) if place]
    for number, place in found:
        place[0] = place[0] if number and divided[number - 1] else snapped(place[0])
        place[1] = place[1] if divided[number] else snapped(place[1])
    for (above, first), (below, second) in zip(found, found[1:]):
        gap, between = second[0] - first[1], range(above + 1, below)
        missing = sum(len(rows[n]) for n in between)
        if not -2 * _DRIFT <= gap <= 1.5 * missing + _DRIFT:
            continue
        if gap <= 0 or not missing:
            low, high = max(min(first[1], second[0]) - SEED, first[0]), min(max(first[1], second[0]) + SEED, second[1])
            costs = {
                at: Levenshtein.distance(rows[above], letters[first[0] : at])
                + Levenshtein.distance(rows[below], letters[at : second[1]])
                + _WITHIN_A_WORD * (not words[at] and not divided[above])
                for at in range(low, high + 1)
            }
            first[1] = second[0] = min(costs, key=costs.__getitem__, default=first[1])
            continue
        start, seam = first[1], letters[first[1] : second[0]]
        unplaced = "".join(rows[n] for n in between)
        if gap > _SHORT and Levenshtein.normalized_similarity(unplaced, seam) < _BY_CHANCE:
            continue
        blocks = Levenshtein.opcodes(unplaced, seam)
        done = 0
        for n in between:
            done += len(rows[n])
            end = first[1] + next(
                (min(op.dest_start + done - op.src_start, op.dest_end) for op in blocks if op.src_end >= done), gap
            )
            end = second[0] if done == missing else min(max(end if divided[n] else snapped(end), start), second[0])
            places[n], start = [start, end], end
