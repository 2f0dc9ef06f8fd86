"""New lines from slices of known ones, so that a joined or stacked letter is met beside other neighbours.

Such letters cannot be taken out whole and set again, as the compositor does. So each syllable is cut out with upright
cuts, and follows one that ends as its own neighbour did: joined, apart or with a space. Marks are also moved
from one letter to another, so that a syllable which was never typed is met too.
"""

import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np
import regex

from docenc.document.model import Line
from docenc.language.parts import printed_parts, spelling, syllables
from docenc.letters.strips import MARGIN, X_HEIGHT, Strip
from docenc.reading.recogniser.forcing import stacked
from docenc.reading.recogniser.placed import UNKNOWN, Letter, SpeltLine
from docenc.reading.recogniser.typed import Charset

_SLICES = 30
"""In a line."""
_RARITY = 0.6
"""A slice is drawn in proportion to the frequency of its rarest sign, raised to minus this."""
_MOVED = 0.3
"""The share of the bare low letters that are given another's mark."""
_HEAD = -1.15 * X_HEIGHT
"""A low letter ends under this, and its mark is above."""
_ABOVE = regex.compile(r"(?:(?=\p{Mn})[\p{InPC=Top}\p{ccc=230}])+")
_SPACED, _APART, _JOINED = range(3)


@dataclass(frozen=True, slots=True)
class _Slice:
    strip: Strip
    letters: list[Letter]
    left: float
    right: float
    ending: int

    def rises(self) -> bool:
        """Whether it has ink above a low letter's, but for what hangs over from its neighbours."""
        x, y = self.edges()[:, :2].T
        return bool(((y < _HEAD) & (x > self.left + 1) & (x < self.right - 1)).any())

    def edges(self) -> np.ndarray:
        """Ink beyond the cuts is pressed flat against them, so that the outlines stay closed."""
        strip = self.strip
        near = np.flatnonzero((strip.boxes[:, 2] > self.left - MARGIN) & (strip.boxes[:, 0] < self.right + MARGIN))
        edges = strip.edges[strip.starts[near[0]] : strip.starts[near[-1] + 1]].copy() if len(near) else strip.edges[:0]
        edges[:, ::2] = edges[:, ::2].clip(self.left, self.right)
        return edges


def spliced_lines(known: list[SpeltLine], charset: Charset, count: int, seed: int) -> list[SpeltLine]:
    by_beginning: dict[int, list[_Slice]] = defaultdict(list)
    for line in known:
        for beginning, piece in _slices(line, charset):
            by_beginning[beginning].append(piece)
    if not by_beginning[_SPACED]:
        return []
    seen = Counter(letter.sign for line in known for letter in line.letters)
    sums = {
        beginning: np.cumsum([min(seen[letter.sign] for letter in piece.letters) ** -_RARITY for piece in pieces])
        for beginning, pieces in by_beginning.items()
    }
    bare = {id(piece) for pieces in by_beginning.values() for piece in pieces if not piece.rises()}
    donors = _donors([piece for pieces in by_beginning.values() for piece in pieces], bare, charset)
    random, lines = np.random.default_rng(seed), []
    for chances in random.random((count, _SLICES)):
        edges, letters, x, ending = [], list[Letter](), float(MARGIN), _SPACED
        for chance in chances:
            ending = ending if ending in sums else _SPACED
            piece = by_beginning[ending][sums[ending].searchsorted(chance * sums[ending][-1])]
            shift = x - piece.left
            edges.append(piece.edges() + np.array([shift, 0, shift, 0], np.float32))
            letters += [
                replace(letter, left=letter.left + shift, right=letter.right + shift) for letter in piece.letters
            ]
            is_letter = len(piece.letters) == 1 and charset.texts[piece.letters[0].sign].isalpha()
            if donors and is_letter and id(piece) in bare and random.random() < _MOVED:
                marks, alike = list(donors.items())[random.integers(len(donors))]
                edges.append(_put_on(letters, marks, alike[random.integers(len(alike))], charset))
            x, ending = piece.right + shift, piece.ending
        every = np.concatenate(edges)
        lines.append(SpeltLine(Strip(Line(), every, np.array([[MARGIN, 0, x, 0]]), np.array([0, len(every)])), letters))
    return lines


def _donors(pieces: list[_Slice], bare: set[int], charset: Charset) -> dict[str, list[_Slice]]:
    """By their marks, the slices of a low letter with nothing else but marks above it."""
    texts = [unicodedata.normalize("NFD", "".join(charset.texts[a.sign] for a in piece.letters)) for piece in pieces]
    low = Counter(text for text, piece in zip(texts, pieces) if id(piece) in bare)
    tall = Counter(text for text, piece in zip(texts, pieces) if id(piece) not in bare)
    donors = defaultdict(list)
    for text, piece in zip(texts, pieces):
        if _ABOVE.fullmatch(text[1:]) and low[text[0]] > tall[text[0]] and id(piece) not in bare:
            donors[text[1:]].append(piece)
    return donors


def _put_on(letters: list[Letter], marks: str, donor: _Slice, charset: Charset) -> np.ndarray:
    """Add the donor's marks to the last of the `letters`, if there are signs for that, and return their edges."""
    base = letters[-1]
    parts = printed_parts(charset.texts[base.sign] + marks)
    if not set(parts) <= charset.numbers.keys():
        return donor.edges()[:0]
    shift = (base.left + base.right - donor.letters[0].left - donor.letters[-1].right) / 2
    letters[-1:] = stacked(replace(base, sign=charset.numbers[parts[0]]), [charset.numbers[p] for p in parts], charset)
    edges = donor.edges() + np.array([shift, 0, shift, 0], np.float32)
    edges[:, 1::2] = edges[:, 1::2].clip(max=_HEAD)
    return edges


def _slices(line: SpeltLine, charset: Charset) -> list[tuple[int, _Slice]]:
    """A line's known syllables, each with how it begins. The cuts are in the middle of the gaps."""
    letters, found, start = line.letters, [], 0
    signs = [" " if letter.sign == UNKNOWN else charset.texts[letter.sign] for letter in letters]

    def boundary(place: int) -> tuple[int, float]:
        if place in (0, len(letters)):
            return _SPACED, letters[-1].right + MARGIN / 2 if place else letters[0].left - MARGIN / 2
        joined = spelling(signs[place - 1]) != signs[place - 1]
        kind = _SPACED if letters[place].spaced else _JOINED if joined else _APART
        return kind, (letters[place - 1].right + letters[place].left) / 2

    for count, _ in syllables(signs):
        (beginning, left), (ending, right) = boundary(start), boundary(start + count)
        if " " not in signs[max(start - 1, 0) : start + count + 1] and left < right:
            own = [replace(letters[start], spaced=beginning == _SPACED), *letters[start + 1 : start + count]]
            found.append((beginning, _Slice(line.strip, own, left, right, ending)))
        start += count
    return found
