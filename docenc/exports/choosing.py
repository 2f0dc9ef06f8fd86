"""Choose one printed shape for each character, from which new text can be set.

A wrong shape here is repeated wherever the character is typed, so a character is left out unless the book vouches for
it: in several words, through the other shapes of its letter, and by a size that fits the body type.
"""

import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median

import numpy as np
import regex

from docenc.document.codes import FONT_SIZE
from docenc.document.model import Book, Glyph, Style
from docenc.document.sources import SURE, is_typed
from docenc.exports.sorts import Sort, baselines, cast
from docenc.geometry.raster import flatten

LIGATURES = {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "ſt", "ﬆ": "st"}

_BODY_ROLES = ("body", "verse", "quotation", "speech", "stage-direction", "list", "glossary", "dateline")
_OTHER_ROLE = 0.01  # what an occurrence in a heading or a note counts for
_WITNESSES = 2  # different words in which a program has surely read a letter so
_AGREEMENT = 0.75  # of the occurrences of a shape, and of its letter, are read so
_OFTEN = 5  # occurrences, from which a shape speaks for itself, whatever else is in its letter
_SAME_SIZE = 0.15  # by which the height of a capital or a face may differ from the body's
_TALLEST = 1.25  # times the capitals' height: a figure or a small letter that rises higher is of a larger type
_LEAST_CAPITAL = 1.15  # x-heights; anything lower is a small capital
_CAPITALS = regex.compile(r"(?![IVXLCDM]+\b)\p{Lu}{3,}\W*")
_IN_PIECES = 0.5  # what an occurrence counts for if the letter is broken


@dataclass
class _Evidence:
    """That one letter of the book is one text."""

    votes: dict[Sort, float] = field(default_factory=lambda: defaultdict(float))
    words: set[str] = field(default_factory=set)
    typed: bool = False


class TypeSurvey:
    """What the book prints for each text, in each style."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._joined: Counter[str] = Counter()
        self._apart: Counter[str] = Counter()
        self._evidence: dict[tuple[tuple[Style, ...], str, int], _Evidence] = defaultdict(_Evidence)
        self._by_shape: dict[int, Counter[str]] = defaultdict(Counter)
        self._by_letter: dict[int, Counter[str]] = defaultdict(Counter)
        self._unread: dict[int, Counter[Sort]] = defaultdict(Counter)
        self._sizes: dict[float, float] = defaultdict(float)
        self._in_capitals: set[str] = set()
        for block in (block for page in book.pages for block in page.blocks if block.role not in ("noise", "notice")):
            for line in block.lines:
                for word, baseline in zip(line.words, baselines(line)):
                    self._add(word, baseline, 1.0 if block.role in _BODY_ROLES else _OTHER_ROLE)

    def _add(self, word: list[Glyph], baseline: int, weight: float) -> None:
        book = self.book
        casts = cast(book, word, baseline)[:: -1 if book.direction == "rtl" else 1]
        texts = [LIGATURES.get(sort.text, sort.text) for sort, _, _ in casts]
        self._joined.update(texts)
        if _CAPITALS.fullmatch("".join(texts)) and not any("other-type" in glyph.styles for glyph in word):
            self._in_capitals.add("".join(texts))
        self._apart.update("".join(texts[at : at + n]) for n in (2, 3) for at in range(len(texts) - n + 1))
        for text, (sort, _, lead) in zip(texts, casts):
            prototype, reading, whole = book.prototypes[lead.prototype], book.reading(lead), len(sort.parts) == 1
            if whole:
                sort = Sort(((lead.prototype, 0, 0),), prototype.advance, text, sort.read)
            sort = sort._replace(text=text)
            if reading is None:
                self._unread[prototype.group][sort] += not prototype.scrap
                continue
            if whole:
                self._by_shape[lead.prototype][text] += 1
                self._by_letter[prototype.group][text] += 1
            if text and reading.confidence >= SURE:
                styles = tuple(style for style in lead.styles if style != "spaced")
                evidence = self._evidence[styles, text, prototype.group]
                evidence.votes[sort] += weight * reading.confidence * (1 if whole else _IN_PIECES)
                evidence.words.add("".join(texts))
                evidence.typed |= is_typed(reading)
                if prototype.face is not None:
                    self._sizes[book.faces[prototype.face].size] += weight

    @property
    def sets_capitals(self) -> bool:
        """Whether the book has words in capitals. Black letter has none, as they could not be read."""
        return len(self._in_capitals) >= _WITNESSES

    def is_ligature(self, text: str) -> bool:
        """Whether these letters are printed joined more often than apart, and did not merely touch."""
        return self._joined[text] > self._apart[text]

    def unread(self) -> list[Sort]:
        """The commonest shape of each letter that has no reading, unless it is a scrap."""
        letters = sorted(filter(Counter.total, self._unread.values()), key=lambda sorts: -sorts.total())
        return [sorts.most_common(1)[0][0] for sorts in letters]

    def sorts(self, *styles: Style) -> dict[str, Sort]:
        """For each text that is vouched for in these styles, the commonest shape of its commonest letter."""
        best: dict[str, Sort] = {}
        for own, sort in sorted(self._candidates, key=lambda candidate: self._is_two_signs(candidate[1])):
            if own == styles and sort.text not in best and self._fits(sort):
                best[sort.text] = sort
        return dict(list(best.items())[: FONT_SIZE // 2])

    @cached_property
    def _candidates(self) -> list[tuple[tuple[Style, ...], Sort]]:
        """The best sort of each letter that has the evidence, with its styles, from the commonest down."""
        found = []
        for (styles, _, _), evidence in sorted(self._evidence.items(), key=lambda e: -sum(e[1].votes.values())):
            sorts = [sort for sort in evidence.votes if self._is_agreed(sort, evidence)]
            if sorts and (evidence.typed or len(evidence.words) >= _WITNESSES):
                found.append((styles, max(sorts, key=evidence.votes.__getitem__)))
        return found

    def _is_agreed(self, sort: Sort, evidence: _Evidence) -> bool:
        """Whether the shape and its letter are seldom read as anything else. Pieces must not be signs of their own."""
        shapes = [index for index, _, _ in sort.parts]
        letters = [self._by_letter[self.book.prototypes[index].group] for index in shapes]
        if len(shapes) > 1:
            return evidence.typed or min(tally.total() - tally[sort.text] for tally in letters) <= len(evidence.words)
        own = self._by_shape[shapes[0]]
        tallies = [own] if own.total() >= _OFTEN or evidence.typed else [own, *letters]
        return all(tally[sort.text] >= _AGREEMENT * tally.total() for tally in tallies)

    @cached_property
    def _capital_height(self) -> float:
        """That of the body's capitals, which are the commonest; the ascent if there are none."""
        metrics, heights = self.book.metrics, dict[str, float]()
        for _, sort in self._candidates:
            top = sort.shape(self.book).bounds[3]
            if sort.text.isupper() and _LEAST_CAPITAL * metrics.x_height < top < _TALLEST * metrics.ascent:
                heights.setdefault(sort.text, top)
        return median(heights.values()) if len(heights) > _WITNESSES else metrics.ascent

    def _is_two_signs(self, sort: Sort) -> bool:
        """Whether what is read as one stop has white from top to bottom, as .’ has when it is taken for ?."""
        if len(sort.parts) > 1 or len(sort.text) > 1 or unicodedata.category(sort.text) != "Po":
            return False
        spans = np.sort(flatten(self.book.prototypes[sort.parts[0][0]].outline)[:, ::2], axis=1)
        spans = spans[spans[:, 0].argsort()]
        return bool((spans[1:, 0] > np.maximum.accumulate(spans[:-1, 1])).any())

    @cached_property
    def _body_size(self) -> float:
        return max(self._sizes, key=self._sizes.__getitem__)

    def _fits(self, sort: Sort) -> bool:
        """Whether it is of the body's size. An accent may rise above that."""
        face = self.book.prototypes[sort.parts[0][0]].face
        if face is not None and abs(self.book.faces[face].size / self._body_size - 1) > _SAME_SIZE:
            return False
        height = sort.shape(self.book).bounds[3] / self._capital_height
        plain = unicodedata.normalize("NFD", sort.text) == sort.text and len(sort.text) == 1
        if sort.text[0].isupper():
            return height > 1 - _SAME_SIZE and (height < 1 + _SAME_SIZE or not plain)
        return height < _TALLEST or not plain or not (sort.text.islower() or sort.text.isdigit())
