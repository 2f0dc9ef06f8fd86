"""A book's printed letters, each with all its pieces. Those with the same outlines and reading are one *impression*."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docenc.document.model import Book, Glyph, Style
from docenc.document.sources import DOUBTFUL, SURE
from docenc.geometry.raster import fill, flatten
from docenc.restoring.fragments import whole_letters
from docenc.restoring.specks import dust_in
from docenc.shapes.descriptor import LARGEST_IMAGE, X_HEIGHT, bounds_of, describe_edges
from docenc.shapes.dust import without_dust
from docenc.shapes.sizes import book_sizes

Letter = str | int
"""A text, or for an unread shape its group."""

_STYLES: tuple[Style, ...] = ("italic", "other-type")
"""Those that give a letter another form."""
_STRAY = 0.035
"""The share of its ink, a blot's, that may lie beyond each side of a shape's extent."""
_STRAY_ABOVE = 0.008
"""Above, it may be an accent."""
_AGREED = 0.9
"""The share of a group's sure readings that must give one text, for its other glyphs to be taken for that letter."""
_OFF_LINE = 0.05, 0.3
"""In x-heights: from and up to this, a letter that stands off its line is levelled. A p is farther from a P."""
_MODELS = 12
"""It is levelled with one of so many of its letter's commonest impressions."""
_SAME_HEIGHT = 0.08
"""In x-heights: by how much their heights may differ."""
_SMALL = 0.8
"""In x-heights. A smaller mark is held closer: a speck, or a comma with a stump of a tail, is soon like a stop."""
_DUST = 0.3
"""In x-heights: the largest piece that can be a speck. A full stop is about as large, so size alone never decides."""


class Impression(NamedTuple):
    parts: tuple[tuple[int, int, int], ...]
    """Prototypes, each with its origin's pixels to the right of and below the first's."""
    letter: Letter
    sure: bool
    read: bool
    """It is read as that letter, surely or at least probably. Otherwise only its group says so."""
    doubted: bool
    """It has a reading, and that of some piece is not sure."""


class Printed(NamedTuple):
    """One letter on the page."""

    glyphs: list[Glyph]
    specks: list[Glyph]
    """Dirt that stands beside it in its word."""
    impression: int


@dataclass(slots=True)
class Impressions:
    """A row for each impression."""

    rows: list[Impression]
    edges: list[np.ndarray]
    """Flattened outlines, levelled, and without dust if they are read."""
    vectors: np.ndarray
    extents: np.ndarray
    """As `measure` gives them."""
    sizes: np.ndarray
    """The x-height of its type, in font units."""
    counts: np.ndarray
    lifts: np.ndarray
    """The pixels by which it was raised, to stand on the line as its letter usually does."""
    styles: np.ndarray
    """(rows, len(_STYLES)): the share of its printings that stand in words of each style."""
    dust: np.ndarray
    """The specks in its outlines."""
    words: list[list[Printed]]
    """The whole text, in the order of the pages' lines."""

    @classmethod
    def of(cls, book: Book) -> "Impressions":
        flat = [flatten(prototype.outline) for prototype in book.prototypes]
        bounds = np.array([bounds_of(edges) for edges in flat], float).reshape(-1, 4)
        numbers, words, names = dict[Impression, int](), [], _names_of_groups(book)
        for word in whole_letters(book, bounds):
            words.append(row := list[Printed]())
            for glyphs, text in word:
                specks = [glyph for glyph in glyphs[1:] if _is_speck(book, bounds, glyph, glyphs[0])]
                glyphs = [glyph for glyph in glyphs if not any(glyph is speck for speck in specks)]
                row.append(
                    Printed(glyphs, specks, numbers.setdefault(_impression(book, glyphs, text, names), len(numbers)))
                )
        unit = book.metrics.units_per_pixel
        edges = [np.concatenate([flat[p] + (x * unit, -y * unit) * 2 for p, x, y in row.parts]) for row in numbers]
        counts = np.bincount([letter.impression for word in words for letter in word], minlength=len(edges))
        sizes = book_sizes(book)[[row.parts[0][0] for row in numbers]]
        dust = np.array(list(map(dust_in, edges, sizes)), int)
        styles = np.zeros((len(edges), len(_STYLES)))
        for row in words if book.faces else ():
            if any(of_word := _styles(book, [letter.glyphs[0] for letter in row])):
                np.add.at(styles, [letter.impression for letter in row], of_word)
        styles /= counts[:, None].clip(1)
        for index, impression in enumerate(numbers):
            if impression.read and counts[index] == 1:
                edges[index] = without_dust(edges[index], sizes[index])
        vectors, extents = measure(book, edges)
        lifts = np.rint(_lifts(list(numbers), extents, counts) * book.metrics.x_height / unit).astype(int)
        edges = [shape + (0, lift * unit) * 2 for shape, lift in zip(edges, lifts.tolist())]
        if len(moved := np.flatnonzero(lifts)):
            vectors[moved], extents[moved] = measure(book, [edges[index] for index in moved])
        return cls(list(numbers), edges, vectors, extents, sizes, counts, lifts, styles, dust, words)

    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """The impressions of every two letters that stand side by side in a word, both ways round."""
        pairs = [(a.impression, b.impression) for word in self.words for a, b in zip(word, word[1:])]
        first, second = np.array(pairs, int).reshape(-1, 2).T
        return np.concatenate([first, second]), np.concatenate([second, first])


def _styles(book: Book, word: list[Glyph]) -> list[bool]:
    """Which of `_STYLES` most glyphs of a word have, themselves or by their faces."""
    faces = (book.prototypes[glyph.prototype].face for glyph in word)
    styles = [glyph.styles or (() if face is None else book.faces[face].styles) for glyph, face in zip(word, faces)]
    return [any(styles) and 2 * sum(style in own for own in styles) > len(word) for style in _STYLES]


def measure(book: Book, shapes: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Flattened outlines' descriptors, and their top, bottom and width, all in the body's x-height."""
    x_height, extents = max(book.metrics.x_height, 1), np.zeros((len(shapes), 3))
    for index, edges in enumerate(shapes):
        left, bottom, right, top = bounds_of(edges)
        scale = min(X_HEIGHT / x_height, LARGEST_IMAGE / max(right - left, top - bottom, 1.0))
        ink, _, y = fill(edges, scale, 0.0, 0.0, -scale, 0.0, 0.0)
        sums = (np.append(0, np.cumsum(ink.sum(axis))) for axis in (1, 0))
        down, across = (
            np.interp((stray * s[-1], (1 - _STRAY) * s[-1]), s, np.arange(len(s)))
            for s, stray in zip(sums, (_STRAY_ABOVE, _STRAY))
        )
        extents[index] = np.array([*(-y - down), across[1] - across[0]]) / (scale * x_height)
    return describe_edges(shapes, [x_height] * len(shapes))[0], extents


def leeway(extents: np.ndarray) -> np.ndarray:
    """For each shape, the share that it gets of what is allowed for wear."""
    return np.clip(np.maximum(extents[:, 0] - extents[:, 1], extents[:, 2]) / _SMALL, 0.5, 1)


def _lifts(rows: list[Impression], extents: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """In x-heights. A sort may sit high or low, and the baseline of a short line or of a row of figures is a guess."""
    models: dict[Letter, list[int]] = defaultdict(list)
    lifts, heights, middles = np.zeros(len(rows)), extents[:, 0] - extents[:, 1], extents[:, :2].mean(1)
    slack = _SAME_HEIGHT * leeway(extents)
    for index in np.argsort(-counts, kind="stable").tolist():
        if not rows[index].read:
            continue
        own = models[rows[index].letter]
        offsets = (middles[m] - middles[index] for m in own if abs(heights[m] - heights[index]) <= slack[m])
        offset = next((offset for offset in offsets if abs(offset) <= _OFF_LINE[1]), None)
        if offset is not None:
            lifts[index] = offset * (abs(offset) >= _OFF_LINE[0])
        elif len(own) < _MODELS:
            own.append(index)
    return lifts


def _names_of_groups(book: Book) -> dict[int, str]:
    votes: dict[int, Counter[str]] = defaultdict(Counter)
    for glyph in book.glyphs():
        if (reading := book.reading(glyph)) and reading.confidence >= SURE:
            votes[book.prototypes[glyph.prototype].group][reading.text] += 1
    best = {group: texts.most_common(1)[0] for group, texts in votes.items()}
    return {group: text for group, (text, count) in best.items() if text and count >= _AGREED * votes[group].total()}


def _impression(book: Book, glyphs: list[Glyph], text: str, names: dict[int, str]) -> Impression:
    """A doubtful reading does not count: the shape's group then says which letter it is."""
    lead, reading = glyphs[0], book.reading(glyphs[0])
    parts = tuple((glyph.prototype, glyph.x - lead.x, glyph.y - lead.y) for glyph in glyphs)
    whole = sum(book.prototypes[glyph.prototype].group in names for glyph in glyphs)
    apart = 1 < len(glyphs) == whole and len(text) == 1  # each piece is a letter: r and n, misread as m
    if reading and text and reading.confidence >= DOUBTFUL and not apart:
        doubted = any(each.confidence < SURE for each in map(book.reading, glyphs) if each)
        return Impression(parts, text, reading.confidence >= SURE, True, doubted)
    group = book.prototypes[lead.prototype].group
    return Impression(parts, names.get(group, group), False, False, reading is not None)


def _is_speck(book: Book, bounds: np.ndarray, piece: Glyph, lead: Glyph) -> bool:
    """Whether shape and reading agree that a piece is dirt. One over or under its letter may be a dot or an accent."""
    reading, (left, bottom, right, top) = book.reading(piece), bounds[piece.prototype]
    if not (reading and not reading.text and reading.confidence >= SURE and book.prototypes[piece.prototype].scrap):
        return False
    shift = (piece.x - lead.x) * book.metrics.units_per_pixel
    beside = left + shift >= bounds[lead.prototype, 2] or right + shift <= bounds[lead.prototype, 0]
    return bool(beside and max(right - left, top - bottom) < _DUST * book.metrics.x_height)
