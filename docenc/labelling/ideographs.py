"""Label a book in which each glyph is one character, of thousands, most of them rare.

No reader can be trained on one or two prints of each. But the glyphs stand in the order of the text, and those that
look alike repeat where its characters do. That pattern places each page in the text. Then glyphs and characters are
aligned by dynamic programming, in which a glyph is compared with the others that have been given each character.
"""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from docenc.document.model import Book, Reading, ReadingSource
from docenc.errors import InputError
from docenc.geometry.raster import flatten
from docenc.labelling.teaching import LabelSummary
from docenc.reading.recording import ReadLine, proposal, record, tally
from docenc.runtime.progress import Progress
from docenc.shapes.descriptor import EDGES, describe_edges

ROUNDS = 4
ALIKE = 3.6
"""In standard deviations of the likeness of two glyphs taken at random: two prints of one character are mostly more."""
SURELY_ALIKE = 6.5
"""A glyph without text is read as one that it resembles so much."""
FITS = 0.15
"""A page is placed if this share of its glyphs is borne out by other prints of their characters."""
_AGREEING = 0.6
"""And this share of those whose characters have other prints."""
_NEAR = 80
"""Glyphs so near one another are seldom parted by a gap in the alignment."""
_SLACK = 40
"""Characters, on either side of a page's place in the text."""
_EXAMPLES = 8
"""Of each character."""
_SAMPLE = 1000
_EVIDENCE = (-2.5, 5.0)
"""In nats, the bounds on what a comparison says."""
_TAKEN = 1.5
"""The cost of a new character for a glyph that looks like a known one."""
_GAP = 4.0
"""Of a glyph or a character without the other."""
_UNPRINTED = 0.2
"""Of passing over punctuation, which old books do not print."""
_BORNE_OUT = 0.99
"""The confidence in a glyph that looks like other prints of its character."""
_BETWEEN = 0.9
"""In one between two of those, with no gap."""
_GUESSED = 0.5
"""In one near a gap, which may lie elsewhere."""


@dataclass(frozen=True, slots=True)
class Matched:
    lines: list[ReadLine]
    shares: dict[int, float]
    """The share of the glyphs that have a character, on each page whose text was found."""


def label_characters(
    book: Book, given: Mapping[int, str], whole: str, names: Mapping[int | None, str], progress: Progress
) -> LabelSummary:
    """Read the book in place. `names` has the file of each page that is `given`, and under None that of the `whole`."""
    matched = match_characters(book, given, whole, progress)
    if lost := sorted(given.keys() - matched.shares.keys()):
        raise InputError(f"{names[lost[0]]}: does not fit page {lost[0] + 1}, or too few of its characters recur")
    if not matched.shares:
        raise InputError(f"{names[None]}: no part of it was found in the book")
    record(book, matched.lines, regroup=False)
    return LabelSummary(matched.shares, *tally(book))


def match_characters(book: Book, given: Mapping[int, str], whole: str, progress: Progress) -> Matched:
    """From the texts of some pages, and that of the `whole`, which may be empty. The book is not changed."""
    looks = _looks(book)
    ends = np.cumsum([0, *(len(page.glyphs()) for page in book.pages)])
    everything = _characters(whole)
    texts = {n: _characters(given[n]) if n in given else everything for n in range(len(book.pages))}
    texts = {n: text for n, text in texts.items() if len(text) and ends[n] < ends[n + 1]}
    label, confidence = np.zeros(len(looks), np.int64), np.zeros(len(looks))
    for number, text in texts.items():
        label[ends[number] : ends[number + 1]] = _by_repetition(looks[ends[number] : ends[number + 1]], text)
    trusted, found = label > 0, set[int]()
    for done in range(ROUNDS):
        progress("Placing the text", done, ROUNDS)
        examples, found = _examples(label, trusted), set()
        known = label.copy()
        for number in range(len(book.pages)):
            own = slice(ends[number], ends[number + 1])
            alike = looks[own] @ looks[examples].T
            alike[np.arange(own.start, own.stop)[:, None] == examples] = np.nan
            if number in texts and (placed := _place(alike, known[examples], texts[number])):
                label[own], confidence[own] = placed
                found.add(number)
            else:
                label[own], confidence[own] = _by_look(alike, known[examples])
            trusted[own] = (confidence[own] > _GUESSED) & (number in found)
    lines, start, shares = [], 0, {}
    for number, page in enumerate(book.pages):
        source: ReadingSource = "transcript" if number in found else "decoder"
        if number in found:
            shares[number] = float(np.mean(label[ends[number] : ends[number + 1]] > 0))
        for line in page.lines():
            read = ReadLine.of(book, line)
            own = slice(start, start := start + len(read.readings))
            read.readings = [_reading(*pair, source) for pair in zip(label[own].tolist(), confidence[own].tolist())]
            lines.append(read)
    return Matched(lines, shares)


def _reading(code: int, confidence: float, source: ReadingSource) -> Reading | None:
    return proposal(chr(code), confidence, source) if code else None


def _characters(text: str) -> np.ndarray:
    return np.array(
        [ord(char) for char in text if unicodedata.category(char)[0] in "LNPS" or char >= "\ue000"], np.int64
    )


def _looks(book: Book) -> np.ndarray:
    """A vector for each glyph, such that the product of two is their likeness. Size plays no part."""
    shapes = [flatten(prototype.outline, 2) for prototype in book.prototypes]
    vectors = describe_edges(shapes, [book.metrics.x_height / 2] * len(shapes))[0][:, :EDGES].astype(float)
    vectors = vectors[[glyph.prototype for glyph in book.glyphs()]]
    vectors -= vectors.mean(0)
    variances, axes = np.linalg.eigh(vectors.T @ vectors)
    vectors = vectors @ axes / np.sqrt(variances.clip(0) + variances.mean() + 1e-9)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-9
    sample = vectors[:: len(vectors) // _SAMPLE + 1]
    spread = 1.4826 * np.median(abs(sample @ sample.T)) + 1e-9
    return np.round(vectors / np.sqrt(spread) * 256) / 256  # so that the products are exact


def _by_repetition(looks: np.ndarray, text: np.ndarray) -> np.ndarray:
    """The characters of a page's glyphs that look alike and stand where the text repeats itself, or 0."""
    first, second = np.nonzero(np.triu(np.tril(looks @ looks.T > ALIKE, _NEAR), 1))
    letters = text[[unicodedata.category(chr(code))[0] != "P" for code in text.tolist()]]
    padded = np.concatenate([-np.arange(1, len(looks) + 1), letters, -np.arange(1, len(looks) + 1)])
    votes, offsets = np.zeros(len(letters) + len(looks), np.int32), len(letters) + len(looks)
    for i, j in zip(first.tolist(), second.tolist()):
        votes += padded[i : i + offsets] == padded[j : j + offsets]
    offset, label = votes.argmax(), np.zeros(len(looks), np.int64)
    same = padded[first + offset] == padded[second + offset]
    rival = np.max(votes[abs(np.arange(offsets) - offset) > _SLACK // 4], initial=1)
    if same.sum() >= 2 * rival:
        for places in (first[same], second[same]):
            label[places] = padded[places + offset]
    return label


def _examples(label: np.ndarray, trusted: np.ndarray) -> np.ndarray:
    """The first few trusted glyphs of each character, by character."""
    order = np.flatnonzero(trusted)[np.argsort(label[trusted], kind="stable")]
    return order[np.arange(len(order)) - np.searchsorted(label[order], label[order]) < _EXAMPLES]


def _by_look(alike: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each glyph's character, if it is much like an example of that and like no other's; and the confidence."""
    if not alike.size:
        return np.zeros(len(alike), np.int64), np.zeros(len(alike))
    alike = np.nan_to_num(alike)
    best, top = known[alike.argmax(1)], alike.max(1)
    margin = top - np.where(known == best[:, None], 0, alike).max(1)
    return best * ((top > SURELY_ALIKE) & (margin > 1)), np.where(top > SURELY_ALIKE + 2, _BETWEEN, _GUESSED)


def _place(alike: np.ndarray, known: np.ndarray, text: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """A page's characters and their confidences, or None if it is not in the text."""
    if not alike.size:
        return None
    characters, starts = np.unique(known, return_index=True)
    likeness = np.fmax.reduceat(alike, starts, axis=1)
    top = np.nan_to_num(likeness).max(1)
    guesses = np.where(top > ALIKE, characters[np.nan_to_num(likeness).argmax(1)], 0)
    window = _window(guesses, text)
    column = np.searchsorted(characters, window).clip(max=len(characters) - 1)
    seen = np.where(characters[column] == window, likeness[:, column], np.nan)
    scores = np.where(
        np.isnan(seen), -_TAKEN * (top > SURELY_ALIKE)[:, None], (1.5 * (seen - ALIKE + 1)).clip(*_EVIDENCE)
    )
    skips = np.array([_UNPRINTED if unicodedata.category(chr(code))[0] == "P" else _GAP for code in window.tolist()])
    place = _align(scores, skips)
    borne_out = (place >= 0) & (seen[np.arange(len(place)), place] > ALIKE)
    comparable = (place >= 0) & ~np.isnan(seen[np.arange(len(place)), place])
    if borne_out.mean() < FITS or borne_out.sum() < _AGREEING * comparable.sum():
        return None
    anchors = np.flatnonzero(borne_out)
    drift = np.cumsum(skips == _GAP)[place] - np.arange(len(place))
    after = np.searchsorted(anchors, np.arange(len(place)))
    steady = drift[anchors[(after - 1).clip(0)]] == drift[anchors[after.clip(max=len(anchors) - 1)]]
    steady[[0, -1]] = False  # a blot at either end would take its neighbour page's character
    confidence = np.where(borne_out, _BORNE_OUT, np.where(steady, _BETWEEN, _GUESSED))
    return np.where(place >= 0, window[place], 0), confidence * (place >= 0)


def _window(guesses: np.ndarray, text: np.ndarray) -> np.ndarray:
    """The stretch of the text along whose diagonal most of the guesses lie."""
    letters = np.flatnonzero([unicodedata.category(chr(code))[0] != "P" for code in text.tolist()])
    votes = np.zeros(len(letters) + len(guesses))
    for glyph in np.flatnonzero(guesses).tolist():
        places = np.flatnonzero(text[letters] == guesses[glyph])
        votes[places - glyph + len(guesses)] += 1 / np.sqrt(len(places) + 1)
    start = int(np.convolve(votes, [1, 2, 3, 2, 1], "same").argmax()) - len(guesses)
    bounds = np.append(letters, len(text))[np.clip([start - _SLACK, start + len(guesses) + _SLACK], 0, len(letters))]
    return text[bounds[0] : bounds[1]]


def _align(scores: np.ndarray, skips: np.ndarray) -> np.ndarray:
    """Each glyph's place in the text, or -1 (Needleman and Wunsch, with the text's ends free)."""
    passed = np.append(0, np.cumsum(skips))
    totals = np.zeros((len(scores) + 1, len(passed)))
    for row, own in enumerate(scores):
        entered = np.maximum(totals[row] - _GAP, np.append(-np.inf, totals[row, :-1] + own))
        totals[row + 1] = np.maximum.accumulate(entered + passed) - passed
    place, row, column = np.full(len(scores), -1), len(scores), int(totals[-1].argmax())
    while row:
        if column and abs(totals[row, column] - totals[row - 1, column - 1] - scores[row - 1, column - 1]) < 1e-6:
            place[row - 1], row, column = column - 1, row - 1, column - 1
        elif abs(totals[row, column] - totals[row - 1, column] + _GAP) < 1e-6:
            row -= 1
        else:
            column -= 1
    return place
