"""Printed lines as rows of words, and words made whole again across line ends."""

from collections import Counter
from itertools import groupby, pairwise
from statistics import median_low

from docenc.document.model import Book, Glyph, Line
from docenc.document.sources import is_typed
from docenc.document.text import HYPHENS
from docenc.exports.flow.parts import Word
from docenc.exports.sorts import Cast, Sort, baselines, cast, em_pixels, evened
from docenc.language.scripts import runs_on
from docenc.structure.hyphens import CONJUNCTIONS, MISREAD_HYPHENS
from docenc.structure.spelling import identity

_CLOSING = frozenset(",.;:!?)]/*†‡،؛؟।॥")
_QUOTES = frozenset("\"'“”‘’«»")
_OPENING = frozenset(("(", "[", "„", ",,", "¿", "¡"))
_LONGEST_MARK = 4  # sorts, as in "***)"
_SHORT_LINE = 12  # glyphs
_STEP = 0.12  # ems between the baselines of two neighbours, from which one is raised by design
_EVEN = 0.15  # x-heights by which small letters differ in height
_HABIT = 20  # times that an unread sign stands alone, for each time it begins a line, if it is punctuation
_THIN = 0.2  # ems; a hyphen with more space beside it is meant as a dash
_THINNER = 0.9  # of the usual space in its line: one that is narrower only fills the line
_DOT = 0.5  # x-heights under which a leader dot stays
_LEADERS = 3  # dots, at least
_ENTRY_NUMBER = 9  # sorts in an entry's number, at most, as in "112-118."
_ENTRY_GAP = 1.0  # ems between a title and its page's number, at least, where there are few leaders or none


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


def _join_compounds(words: list[Word]) -> None:
    """Leave out the thin space after a hyphen, as in "celle- ci". A full one is meant, as in "Vor- und Nachteil"."""
    gaps = [word.start - before.end for before, word in pairwise(words)]
    for before, word, gap in zip(words, words[1:], gaps):
        if before.casts[-1].sort.text in HYPHENS and len(before.casts) > 1 and gap < _THINNER * median_low(gaps):
            head, tail = ("".join(one.sort.text for one in own.casts) for own in (before, word))
            word.joins = head[-2:-1].isalpha() and tail[:1].isalpha() and tail.casefold() not in CONJUNCTIONS


def _is_tight(before: Word, word: Word) -> bool:
    return word.start - before.end < _THIN


class WordMaker:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._sorts: dict[Sort, Sort] = {}  # one object for all of a sort's occurrences
        self._hyphens: Counter[Sort] = Counter()
        self._hyphen_casts: dict[Sort, Cast] = {}
        alone = Counter(
            (place == 0, identity(book, word[0]))
            for page in book.pages
            for line in page.lines()
            for place, word in enumerate(line.words)
            if len(word) == 1
        )
        self._never_first = {sign for (_, sign), count in alone.items() if count >= _HABIT * (alone[True, sign] + 1)}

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
        _join_compounds(words)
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

    def run_on(self, row: list[Word], broken: Line, more: list[Word]) -> None:
        """Add `more` to a row that ends with the line `broken`, joining the halves of a word that is divided there."""
        first, second = row[-1], more[0]
        last = first.casts[-1]
        if broken.hyphenated and not self._is_letter(last, broken):
            if not broken.keeps_hyphen:
                self._drop_hyphen(first, broken)
        elif broken.divided:
            if last.sort.text[1:][-1:] in HYPHENS and not broken.keeps_hyphen:  # typed, with no glyph of its own
                first.casts[-1] = last._replace(sort=last.sort._replace(text=last.sort.text[:-1]))
            first.breaks += (len(first.casts),)
        elif len(first.casts) == 1 or last.sort.text != "—":
            second.joins = self.book.vertical or runs_on(last.sort.text)
            row += more
            return
        first.casts += second.casts
        first.pages += second.pages
        first.notes += second.notes
        row += more[1:]
        more[0] = first

    def _is_letter(self, last: Cast, line: Line) -> bool:
        """Whether a person has said, since the line was marked as hyphenated, that its last glyph is no hyphen."""
        reading = self.book.reading(line.words[-1][-1])
        says_so = line.checked is not None or is_typed(reading) and bool(reading and reading.text)
        return len(line.words[-1]) == 1 or says_so and last.sort.text[-1:] not in MISREAD_HYPHENS

    def _drop_hyphen(self, word: Word, line: Line) -> None:
        """Take the hyphen off a line's last word. One that is read together with its letter stays."""
        glyphs, hyphen = line.words[-1], word.casts[-1]
        alone = hyphen.lead is glyphs[-1]
        kept = glyphs[: -len(hyphen.sort.parts) if hyphen.sort.text in MISREAD_HYPHENS else -1]
        if not kept or len(word.casts) == 1 and (alone or hyphen.sort.text in MISREAD_HYPHENS):
            return
        if len(hyphen.sort.text) > 1 and hyphen.sort.text[-1] in HYPHENS:
            return
        if alone or hyphen.sort.text in MISREAD_HYPHENS:
            self._hyphens[hyphen.sort] += 1
            self._hyphen_casts[hyphen.sort] = word.casts.pop()
        # The last letter may have been widened to reach the hyphen, or have taken it in as dirt.
        word.casts[-1] = self._word(kept, self._baselines(line)[-1]).casts[-1]
        word.breaks += (len(word.casts),)

    def entry(self, row: list[Word]) -> tuple[list[Word], list[Word]]:
        """A line of the contents as its title and its page's number, if it has one. Leaders, dots or dashes, go."""
        size = self.book.metrics.x_height
        casts = [(word, one) for word in row for one in word.casts]
        boxes = (one.sort.shape(self.book).bounds for _, one in casts)
        leaders = [top - foot < _DOT * size and top < size for _, foot, _, top in boxes]
        gaps = [after.start - word.end for (word, _), (after, _) in pairwise(casts)]
        for end in range(len(casts) - 1, max(len(casts) - 1 - _ENTRY_NUMBER, 0), -1):
            start = end
            while start and leaders[start - 1]:
                start -= 1
            apart = end - start >= _LEADERS or max(gaps[max(start - 1, 0) : end]) > _ENTRY_GAP
            if start and apart and not leaders[end]:
                break
        else:
            return list(row), []
        if 0 < end - start < _LEADERS and casts[start][0] is casts[start - 1][0] and casts[start][1].sort.text == ".":
            start += 1  # the title's own stop
        title, number = (
            [
                Word([one for _, one in run], word.start, word.end)
                for word, run in groupby(part, key=lambda pair: pair[0])
            ]
            for part in (casts[:start], casts[end:])
        )
        return title, number

    def _word(self, glyphs: list[Glyph], baseline: int) -> Word:
        casts = cast(self.book, glyphs, baseline)
        casts = evened(self.book, casts) if self.book.restored else casts
        casts = [Cast(self._sorts.setdefault(sort, sort), x, lead) for sort, x, lead in casts]
        em = em_pixels(self.book)
        left, right = casts[0].x / em, casts[-1].x / em + casts[-1].sort.advance / self.book.metrics.units_per_em
        return Word(casts[::-1], -right, -left) if self.book.direction == "rtl" else Word(casts, left, right)
