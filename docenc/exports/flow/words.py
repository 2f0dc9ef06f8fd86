"""Printed lines as rows of words, and words made whole again across line ends."""

from collections import Counter
from collections.abc import Hashable, Iterable

from docenc.document.model import Book, Glyph, Line
from docenc.exports.flow.parts import Word
from docenc.exports.sorts import SURE, Cast, Sort, baselines, cast, em_pixels

_HYPHENS = ("-", "\N{HYPHEN}", "\N{SOFT HYPHEN}", "\N{DOUBLE OBLIQUE HYPHEN}", "\N{EN DASH}", "¬", "=")
_CLOSING = frozenset(",.;:!?)]»”/")
_HABIT = 20  # times that an unread sign stands alone, for each time it begins a line, if it is punctuation
_HANGS = 0.05, 1.15  # x-heights between which a hyphen of any form lies
_WIDE = 0.4  # of its height
_USUAL = 0.25  # of all hyphenated lines


def identity(book: Book, glyph: Glyph) -> Hashable:
    """What two occurrences of a letter have in common: their reading, or failing that their group."""
    reading = book.reading(glyph)
    return book.prototypes[glyph.prototype].group if reading is None else reading.text.lower()


class WordMaker:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._sorts: dict[Sort, Sort] = {}  # one object for all of a sort's occurrences
        self._hyphens: Counter[Sort] = Counter()
        self._hyphen_casts: dict[Sort, Cast] = {}
        self._signs = Counter(
            book.prototypes[line.words[-1][-1].prototype].group
            for page in book.pages
            for line in page.lines()
            if line.hyphenated
        )
        alone = Counter(
            (place == 0, identity(book, word[0]))
            for page in book.pages
            for line in page.lines()
            for place, word in enumerate(line.words)
            if len(word) == 1
        )
        self._never_first = {sign for (_, sign), count in alone.items() if count >= _HABIT * (alone[True, sign] + 1)}
        self._unbroken = Counter(
            self._spelling(word)
            for page in book.pages
            for line in page.lines()
            for word in line.words[: -1 if line.hyphenated else None]
        )

    @property
    def hyphen(self) -> Cast | None:
        """The commonest of the hyphens that were taken out."""
        return self._hyphen_casts[self._hyphens.most_common(1)[0][0]] if self._hyphens else None

    def row(self, line: Line) -> list[Word]:
        words = [self._word(word, baseline) for word, baseline in zip(line.words, baselines(line))]
        for word in words[1:]:
            if len(word.casts) == 1:
                sort, _, lead = word.casts[0]
                word.clings = sort.text in _CLOSING if sort.read else identity(self.book, lead) in self._never_first
        return words

    def ends_in_hyphen(self, row: list[Word]) -> bool:
        """Whether a row that is marked as hyphenated may lose its last glyph: a wrong mark must not cost a colon.

        The glyph must be read as a hyphen; or, unless it is surely read as something else, hang clear of the baseline
        or be the book's usual sign and wider than a colon.
        """
        if len(row[-1].casts) == 1 or row[-1].breaks[-1:] == (len(row[-1].casts) - 1,):
            return False
        sort, _, lead = row[-1].casts[-1]
        reading, prototype = self.book.reading(lead), self.book.prototypes[lead.prototype]
        if sort.text in _HYPHENS or reading and reading.text and reading.confidence >= SURE:
            return sort.text in _HYPHENS
        left, bottom, right, top = (side / self.book.metrics.x_height for side in prototype.outline.bounds)
        usual = self._signs[prototype.group] > _USUAL * self._signs.total() and right - left > _WIDE * (top - bottom)
        return top < _HANGS[1] and (bottom > _HANGS[0] or usual)

    def run_on(self, row: list[Word], broken: Line, more: list[Word]) -> None:
        """Add `more` to a row that ends with the hyphenated line `broken`, joining the word's two halves.

        The hyphen stays if the book has the same word with a hyphen inside a line more often than without.
        """
        first, second, glyphs = row[-1], more[0], broken.words[-1]
        hyphen = first.casts[-1]
        halves = first.glyphs(), second.glyphs()
        compound = self._unbroken[self._spelling(halves[0] + halves[1])]
        if hyphen.lead is glyphs[-1] and compound <= self._unbroken[self._spelling(halves[0][:-1] + halves[1])]:
            first.casts.pop()
            self._hyphens[hyphen.sort] += 1
            self._hyphen_casts[hyphen.sort] = hyphen
            # The last letter may have been widened to reach the hyphen.
            if len(glyphs) > 1:
                first.casts[-1] = self._word(glyphs[:-1], baselines(broken)[-1]).casts[-1]
            first.breaks += (len(first.casts),)
        first.casts += second.casts
        first.pages += second.pages
        row += more[1:]
        more[0] = first

    def stands_alone(self, initial: Word, following: Word) -> bool:
        """Whether a drop capital is a word by itself: the book has the next word alone, and never the two as one."""
        alone, rest, both = (
            self._unbroken[self._spelling(glyphs)]
            for glyphs in (initial.glyphs(), following.glyphs(), initial.glyphs() + following.glyphs())
        )
        return alone > 1 and rest > 1 and not both

    def _word(self, glyphs: list[Glyph], baseline: int) -> Word:
        casts = [
            Cast(self._sorts.setdefault(sort, sort), x, lead) for sort, x, lead in cast(self.book, glyphs, baseline)
        ]
        em = em_pixels(self.book)
        left, right = casts[0].x / em, casts[-1].x / em + casts[-1].sort.advance / self.book.metrics.units_per_em
        return Word(casts[::-1], -right, -left) if self.book.direction == "rtl" else Word(casts, left, right)

    def _spelling(self, glyphs: Iterable[Glyph]) -> Hashable:
        letters = [identity(self.book, glyph) for glyph in glyphs]
        if all(isinstance(letter, str) for letter in letters):
            return "".join(map(str, letters)).strip(".,;:!?\"'“”‘’()")
        return tuple(letters)
