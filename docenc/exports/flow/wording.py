"""Printed lines as rows of words, and words made whole again across line ends."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from itertools import groupby, pairwise
from statistics import median_low

from docenc.document.model import Book, Glyph, Line
from docenc.document.sources import SURE
from docenc.document.text import HYPHENS
from docenc.exports.flow.parts import Word
from docenc.exports.sorts import Cast, Sort, baselines, cast, em_pixels, evened

_MISREAD_HYPHENS = HYPHENS | {"=", "\N{EN DASH}"}  # a double hyphen looks like the one, a long one like the other
_STOPS = ".,;:!?\"'“”‘’„«»()"
_CLOSING, _QUOTES = frozenset(",.;:!?)]/*†‡"), frozenset("\"'“”‘’«»")
_OPENING = frozenset(("(", "[", "„", ",,", "¿", "¡"))
_LONGEST_MARK = 4  # sorts, as in "***)"
_SHORT_LINE = 12  # glyphs
_STEP = 0.12  # ems between the baselines of two neighbours, from which one is raised by design
_EVEN = 0.15  # x-heights by which small letters differ in height
_HABIT = 20  # times that an unread sign stands alone, for each time it begins a line, if it is punctuation
_HANGS = 0.05, 1.2  # x-heights between which a hyphen of any form lies
_WIDE = 0.33  # of its height
_USUAL = 0.25  # of all hyphenated lines
_UNMARKED = 0.02  # of the lines divide a word with no hyphen, at least, in a book whose printer did so
_WORDS = 30_000  # of the language, that tell whether an initial is a word
_ONE_LETTER_WORD = 1e-3  # of running text; word lists have every letter, but more rarely
_THIN = 0.2  # ems; a hyphen with more space beside it is meant as a dash
_DOT = 0.5  # x-heights under which a leader dot stays
_LEADERS = 3  # dots, at least
_ENTRY_GAP = 1.0  # ems between a title and its page's number, at least, where there are no leaders


def identity(book: Book, glyph: Glyph) -> Hashable:
    """What two occurrences of a letter have in common: their reading, or failing that their group."""
    reading = book.reading(glyph)
    return book.prototypes[glyph.prototype].group if reading is None else reading.text.lower()


def _closed_up(words: list[Word]) -> list[Word]:
    """The words without the spaces that a compositor put before commas and around hyphens, to fill his line."""
    closed = words[:1]
    for before, word, after in zip(words, words[1:], [*words[2:], None]):
        texts = ["".join(one.sort.text for one in own.casts) for own in (before, word, after) if own]
        dots = "." in (texts[0][-1:], texts[-1][:1] * bool(after))
        hyphen = texts[1] in HYPHENS and after or texts[0] in HYPHENS and before is not words[0]
        if texts[1] == "," or texts[1] == "." and not dots or hyphen and _is_tight(before, word):
            closed[-1].casts += word.casts
            closed[-1].end = word.end
        else:
            closed.append(word)
    return closed


def _is_tight(before: Word, word: Word) -> bool:
    return word.start - before.end < _THIN


class WordMaker:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._sorts: dict[Sort, Sort] = {}  # one object for all of a sort's occurrences
        self._hyphens: Counter[Sort] = Counter()
        self._hyphen_casts: dict[Sort, Cast] = {}
        signs = [
            book.prototypes[line.words[-1][-1].prototype]
            for page in book.pages
            for line in page.lines()
            if line.hyphenated
        ]
        tall = sum(sign.outline.bounds[3] - sign.outline.bounds[1] > _DOT * book.metrics.x_height for sign in signs)
        self._double_hyphens = tall > _USUAL * len(signs)
        groups = Counter(sign.group for sign in signs)
        self._usual_signs = {group for group, count in groups.items() if count > max(_USUAL * len(signs), 2)}
        alone = Counter(
            (place == 0, identity(book, word[0]))
            for page in book.pages
            for line in page.lines()
            for place, word in enumerate(line.words)
            if len(word) == 1
        )
        self._never_first = {sign for (_, sign), count in alone.items() if count >= _HABIT * (alone[True, sign] + 1)}
        lines = [line for page in book.pages for line in page.lines()]
        self._unbroken = Counter(
            self._spelling(word) for line in lines for word in line.words[: -1 if line.hyphenated else None]
        )
        self._inside = Counter(self._spelling(word) for line in lines for word in line.words[1:-1])
        bare = sum(
            not above.hyphenated and self._are_halves(above.words[-1], line.words[0])
            for above, line in zip(lines, lines[1:])
        )
        self._divides_bare = bare > max(_UNMARKED * len(lines), 2)

    @cached_property
    def _lexicon(self) -> Mapping[str, float]:
        from docenc.language.lexicon import language_code, language_lexicon

        code = language_code(self.book.language or "")
        return language_lexicon(code, _WORDS) if code else {}

    @property
    def hyphen(self) -> Cast | None:
        """The commonest of the hyphens that were taken out."""
        return self._hyphen_casts[self._hyphens.most_common(1)[0][0]] if self._hyphens else None

    def row(self, line: Line) -> list[Word]:
        shift = self._misfit(line)
        words = [self._word(word, baseline - shift) for word, baseline in zip(line.words, self._baselines(line))]
        for before, word, after in zip([None, *words], words, [*words[1:], None]):
            side = self._side(
                word, word.start - before.end if before else None, after.start - word.end if after else None
            )
            word.clings |= side < 0
            if after and side > 0:
                after.clings = True
        return _closed_up(words) if self.book.restored else words

    def label_words(self, line: Line, row: list[Word]) -> int:
        """How many words of a line's row are its label. A restored book's row may have fewer words than the line."""
        label = {id(glyph) for word in line.words[: line.label_words] for glyph in word}
        return sum(id(word.casts[0].lead) in label for word in row)

    def _baselines(self, line: Line) -> list[int]:
        """Under each word. Where a line curls away into the gutter step by step, they follow it."""
        em, heights, found, start = em_pixels(self.book), [glyph.y for glyph in line.glyphs()], [], 0
        for word, baseline in zip(line.words, baselines(line)):
            around = heights[max(start - 1, 0) : start + len(word) + 1]
            gradual = all(abs(a - b) < _STEP * em for a, b in pairwise(around))
            found.append(median_low(glyph.y for glyph in word) if gradual else baseline)
            start += len(word)
        return found

    def _misfit(self, line: Line) -> int:
        """Pixels by which the small letters of a short line stand above its baseline, which its marks led astray."""
        glyphs, size = line.glyphs(), self.book.metrics.x_height
        if len(glyphs) > _SHORT_LINE:
            return 0
        bounds = (self.book.prototypes[glyph.prototype].outline.bounds for glyph in glyphs)
        feet = sorted(bottom for _, bottom, _, top in bounds if abs((top - bottom) / size - 1) < _EVEN)
        if len(feet) < max(3, len(glyphs) / 2) or abs(foot := feet[len(feet) // 2]) < _EVEN * size:
            return 0
        return round(foot / self.book.metrics.units_per_pixel)

    def _side(self, word: Word, before: float | None, after: float | None) -> int:
        """Whether a word is a mark that belongs to the word before it (-1) or after it (1), given the gaps."""
        if len(word.casts) > _LONGEST_MARK:
            return 0
        text = "".join(one.sort.text for one in word.casts)
        if text in _OPENING:
            return 1
        if before is None:
            return 0
        if all(one.sort.read for one in word.casts):
            if text[:1] in _QUOTES and not any(map(str.isalnum, text)):
                return 1 if after is not None and after < before else -1
            return -1 if text[:1] in _CLOSING and not any(map(str.isalnum, text)) else 0
        first = self.book.prototypes[word.casts[0].lead.prototype].outline.bounds
        raised = first[1] > _DOT * self.book.metrics.x_height and first[3] > self.book.metrics.x_height
        leans_back = raised and (after is None or before < after)
        return -(leans_back or len(word.casts) == 1 and identity(self.book, word.casts[0].lead) in self._never_first)

    def ends_in_hyphen(self, row: list[Word]) -> bool:
        """Whether a row that is marked as hyphenated may lose its last glyph: a wrong mark must not cost a colon.

        The glyph must be read as a hyphen. Or, unless it is surely read as something else, it must be the book's usual
        sign, hang clear of the baseline, or be wider than a colon in a book whose hyphens are tall.
        """
        if len(row[-1].casts) == 1 or row[-1].breaks[-1:] == (len(row[-1].casts) - 1,):
            return False
        sort, _, lead = row[-1].casts[-1]
        reading, prototype = self.book.reading(lead), self.book.prototypes[lead.prototype]
        if sort.text in _MISREAD_HYPHENS or reading and reading.text and reading.confidence >= SURE:
            return sort.text in _MISREAD_HYPHENS
        left, bottom, right, top = (side / self.book.metrics.x_height for side in prototype.outline.bounds)
        usual = right - left > _WIDE * (top - bottom) and self._double_hyphens
        return prototype.group in self._usual_signs or top < _HANGS[1] and (bottom > _HANGS[0] or usual)

    def run_on(self, row: list[Word], broken: Line, more: list[Word]) -> None:
        """Add `more` to a row that ends with the line `broken`, joining the halves of a word that is divided there.

        The hyphen stays if the line says so, or if the book has the word inside a line more often with it than without.
        """
        first, second, glyphs = row[-1], more[0], broken.words[-1]
        hyphen, halves = first.casts[-1], (first.glyphs(), second.glyphs())
        if broken.hyphenated and self.ends_in_hyphen(row):
            compound = self._unbroken[self._spelling(halves[0] + halves[1])]
            kept = broken.keeps_hyphen or compound > self._unbroken[self._spelling(halves[0][:-1] + halves[1])]
            if hyphen.lead is glyphs[-1] and not kept:
                first.casts.pop()
                self._hyphens[hyphen.sort] += 1
                self._hyphen_casts[hyphen.sort] = hyphen
                # The last letter may have been widened to reach the hyphen.
                if len(glyphs) > 1:
                    first.casts[-1] = self._word(glyphs[:-1], self._baselines(broken)[-1]).casts[-1]
                first.breaks += (len(first.casts),)
        elif self._divides_bare and self._are_halves(*halves):
            first.breaks += (len(first.casts),)
        elif not (
            len(first.casts) > 1 and (hyphen.sort.text == "—" or broken.hyphenated and hyphen.sort.text[-1:] in HYPHENS)
        ):
            row += more
            return
        first.casts += second.casts
        first.pages += second.pages
        first.notes += second.notes
        row += more[1:]
        more[0] = first

    def _are_halves(self, first: list[Glyph], second: list[Glyph]) -> bool:
        """Whether the book has the two as one word, and not both as words: early printers left hyphens out."""
        whole, head, tail = (self._inside[self._spelling(glyphs)] for glyphs in (first + second, first, second))
        closed = (reading := self.book.reading(first[-1])) is not None and not reading.text.isalpha()
        return whole > min(head, tail) and not closed and min(len(first), len(second)) > 1

    def entry(self, row: list[Word]) -> tuple[list[Word], list[Word]]:
        """A line of the contents as its title and its page's number, if it has one. Leader dots go."""
        size = self.book.metrics.x_height
        casts = [(word, one) for word in row for one in word.casts]
        dots = [one.sort.shape(self.book).bounds[3] < _DOT * size for _, one in casts]
        end = max((n + 1 for n in range(_LEADERS - 1, len(casts)) if all(dots[n + 1 - _LEADERS : n + 1])), default=0)
        start = end
        while start and dots[start - 1]:
            start -= 1
        if not end:
            gap, word = max(
                ((b.start - a.end, n) for n, (a, b) in enumerate(zip(row, row[1:]), 1) if n >= len(row) - 2),
                default=(0, 0),
            )
            return (row[:word], row[word:]) if gap > _ENTRY_GAP else (list(row), [])
        if not start:
            return list(row), []
        title, number = (
            [
                Word([one for _, one in run], word.start, word.end)
                for word, run in groupby(part, key=lambda pair: pair[0])
            ]
            for part in (casts[:start], casts[end:])
        )
        return title, number

    def stands_alone(self, initial: Word, following: Word) -> bool:
        """Whether a drop capital is a word by itself: the two are words, and likelier so than as one."""
        spellings = [
            self._spelling(glyphs)
            for glyphs in (initial.glyphs(), following.glyphs(), initial.glyphs() + following.glyphs())
        ]
        alone, rest, both = (self._unbroken[spelling] for spelling in spellings)
        if not both and all(isinstance(spelling, str) for spelling in spellings) and self._lexicon:
            shares = [self._lexicon.get(str(spelling).replace("ſ", "s"), 0.0) for spelling in spellings]
            return shares[0] * shares[1] > shares[2] and shares[0] > _ONE_LETTER_WORD
        return alone > 1 and rest > 1 and not both

    def _word(self, glyphs: list[Glyph], baseline: int) -> Word:
        casts = cast(self.book, glyphs, baseline)
        casts = evened(self.book, casts) if self.book.restored else casts
        casts = [Cast(self._sorts.setdefault(sort, sort), x, lead) for sort, x, lead in casts]
        em = em_pixels(self.book)
        left, right = casts[0].x / em, casts[-1].x / em + casts[-1].sort.advance / self.book.metrics.units_per_em
        return Word(casts[::-1], -right, -left) if self.book.direction == "rtl" else Word(casts, left, right)

    def _spelling(self, glyphs: Iterable[Glyph]) -> Hashable:
        letters = [identity(self.book, glyph) for glyph in glyphs]
        if all(isinstance(letter, str) for letter in letters):
            return "".join(map(str, letters)).strip(_STOPS)
        return tuple(letters)
