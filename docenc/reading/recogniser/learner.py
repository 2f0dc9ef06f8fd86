"""Read pages with the letters learnt so far. `decode` and `label` each teach one reader, and then let it read."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from docenc.document.model import Book, Page
from docenc.language.parts import spelling
from docenc.letters.strips import STRIDE, Strip, page_strips
from docenc.reading.cryptogram.signs import CAPITAL, DIGIT, DIRT, Signs
from docenc.reading.recogniser.choosing import ReadPage, choose
from docenc.reading.recogniser.compositor import Compositor
from docenc.reading.recogniser.forcing import realigned
from docenc.reading.recogniser.optical import MOST_STRETCH, OpticalModel, frame_classes
from docenc.reading.recogniser.placed import UNKNOWN, SpeltLine
from docenc.reading.recogniser.proposals import Expected, propose, width_cost
from docenc.reading.recogniser.saving import SavedReader
from docenc.reading.recogniser.splicing import spliced_lines
from docenc.reading.recogniser.typed import SPACE, Charset
from docenc.runtime.progress import Progress
from docenc.runtime.workers import threaded
from docenc.structure.words import space_odds

LETTER_BONUS = 1.0
"""Nats that each letter gets back: the language model charges it for its rarity, as the optical model did in part."""
RARITY = 0.5
"""It also gets back this share of how much rarer than usual its sign is."""
DIRT_COST = 1.0
"""In nats, for passing over ink."""
COMPOSED_LINES = 120
"""For one lesson."""
COMPOSED_SHARE = 0.25
"""Their weight beside the book's own lines."""
SPLICED_LINES = 200
SPLICED_SHARE = 0.7
"""The same for lines that are spliced from joined or stacked letters."""
PART_WIDTH = 14.0
"""In a strip's pixels: what such signs need, on the whole."""
PARTS_STEPS = 2
"""They take so many times as long to learn."""
_LIGATURES = 1.3
"""With more letters than this to a glyph, a type is learnt as a joined script is."""
TYPED_WEIGHT = 2.0
"""A typed letter is drawn so many times as often as one that was read."""
_LIKE_FONTS = 0.5
"""If the model, taught by the book alone, reads this share of an ordinary font, then fonts may teach it more."""
OTHER_SIZES = (1.25, 0.8, 1.5, 0.65)
"""Scales at which a line is tried, if it is poorly seen."""
_POORLY_SEEN = 0.08
"""A line that is seen so much less clearly than most may be in type of another size."""
_SIZE_MARGIN = 0.03
"""Another size must be this much clearer, and more in a short line."""
_TALL = 16, 31
"""In a strip's pixels: between a small letter and a tall one."""
_USUAL_SHARE = 0.04
"""A common letter's share of the glyphs."""
_LEAST_SHARE = 1e-4
"""Below this share, signs count as equally rare."""
_PAGES_A_THREAD = 8
"""Between two reports of progress."""

T = TypeVar("T")
Hints = Callable[[Strip], SpeltLine]
"""What is believed of a line beforehand. Each letter's confidence is its weight against the optical model."""


class Reader:
    """An optical model with its language model, and the sizes that it has found for lines."""

    def __init__(
        self,
        book: Book,
        charset: Charset,
        signs: Signs,
        jobs: int,
        fonts: bool | None = None,
        marks: bool = True,
        saved: SavedReader | None = None,
    ) -> None:
        """`fonts` lets ordinary fonts teach letters, by default if the type is like them; `marks`, the rest.

        The signs of a `saved` reader must be the first of the `charset`.
        """
        self.book, self.charset, self.signs, self.jobs = book, charset, signs, jobs
        self.hints: Hints | None = None
        self._like_fonts, self._marks = fonts, marks
        self.optical = OpticalModel(len(charset))
        if saved:
            self.optical.take(saved.arrays)
        self._numbers = np.array([DIRT, *(signs.number[spelling(text)] for text in charset.texts[1:])])
        self._is_letter = signs.kinds[self._numbers] <= CAPITAL
        rarity = -np.log(np.maximum(signs.shares[self._numbers], _LEAST_SHARE) / _USUAL_SHARE)
        # A digit costs little after another, so with a bonus any strange type would be read as a number.
        self._bias = np.where(signs.kinds[self._numbers] == DIGIT, 0, LETTER_BONUS + RARITY * rarity)
        self._bias[SPACE] = -DIRT_COST
        self._scales: dict[int, float] = {}
        self._usual = 0.0
        self.gaps = dict(zip((id(line) for page in book.pages for line in page.lines()), space_odds(book)))
        """For each line's id, the log odds of a space before each glyph."""

    def learn(self, steps: int, read: list[SpeltLine], typed: list[SpeltLine]) -> None:
        """Train the optical model on lines that were read surely, and on typed ones.

        From the second lesson on, composed lines are added.
        """
        spliced = list[SpeltLine]()
        if not self.optical.lessons:
            self.optical.joined = self.charset.has_parts or _letters_a_glyph(read + typed) > _LIGATURES
        if self.optical.joined:
            read, typed = self._placed_parts(read, typed)
            if self.optical.lessons:
                steps *= PARTS_STEPS
                spliced = spliced_lines(typed + read, self.charset, SPLICED_LINES, self.optical.lessons)
        own, composed = typed + read, []
        if self.optical.lessons:
            compositor = partial(Compositor, [line.stretched(1) for line in own], self.charset, self.book.direction)
            if self._like_fonts is None:
                self._like_fonts = self._accuracy(self._widened(compositor().specimen())) > _LIKE_FONTS
            count = min(steps // 3, COMPOSED_LINES)
            composed = self._widened(compositor(self._like_fonts, self._marks, self.optical.lessons).lines(count))
        sizes = [sum(letter.sign != UNKNOWN for line in lines for letter in line.letters) for lines in (read, typed)]
        share = min(TYPED_WEIGHT * sizes[1] / max(sum(sizes), 1), 1 if not read else 0.5)
        sources = [(read, 1 - share), (typed, share), (composed, COMPOSED_SHARE), (spliced, SPLICED_SHARE)]
        self.optical.learn(sources, steps, self.jobs)
        self._usual = float(
            np.median([_clarity(self.optical.look(s.strip)) for s in own[:: len(own) // 20 + 1]] or [0])
        )

    def _placed_parts(self, read: list[SpeltLine], typed: list[SpeltLine]) -> tuple[list[SpeltLine], list[SpeltLine]]:
        """The lines widened to give each part room, and the typed parts moved to where they are seen."""
        optical = self.optical
        widths = [(a.right - a.left) / line.strip.stretch for line in read + typed for a in line.letters]
        if widths and not optical.lessons:
            optical.stretch = float(np.clip(round(PART_WIDTH / np.mean(widths), 1), 1, MOST_STRETCH))
        read, typed = self._widened(read), self._widened(typed)
        if optical.lessons:
            typed = [realigned(line, optical.look(line.strip), self.charset) for line in typed]
        return read, typed

    def _widened(self, lines: list[SpeltLine]) -> list[SpeltLine]:
        return [line.stretched(self.optical.stretch) for line in lines]

    def read(self, pages: Sequence[Page]) -> list[ReadPage]:
        return threaded(self.read_page, pages, self.jobs)

    def each_page(self, read: Callable[[int], T], progress: Progress) -> list[T]:
        """The results of `read` for every page's number, from all the threads."""
        count, step, results = len(self.book.pages), _PAGES_A_THREAD * self.jobs, list[T]()
        for start in range(0, count, step):
            results += threaded(read, range(start, min(start + step, count)), self.jobs)
            progress("Reading", len(results), count)
        return results

    def read_page(self, page: Page) -> ReadPage:
        expected = Expected(self._bias, self.optical.widths, self._is_letter)
        looks = [self._look(strip.stretched(self.optical.stretch)) for strip in page_strips(self.book, page)]
        proposals = [
            propose(strip, self._hinted(strip, seen), self.gaps[id(strip.line)], expected) for strip, seen in looks
        ]
        firsts = {id(block.lines[0]) for block in page.blocks if block.lines}
        if not (legible := [proposal for proposal in proposals if proposal]):
            blank = [SpeltLine(strip, []) for strip, _ in looks]
            return ReadPage(blank, np.zeros((0, len(self.charset))), Counter(), 0 * self.signs.inventory.grammar)
        read = choose(legible, [id(line.strip.line) in firsts for line in legible], self.signs, self._numbers)
        spelt = iter(read.lines)
        read.lines = [next(spelt) if found else SpeltLine(strip, []) for found, (strip, _) in zip(proposals, looks)]
        return read

    def _look(self, plain: Strip) -> tuple[Strip, np.ndarray]:
        """The line's strip, at the size at which it is seen best, and the chances of its frames."""
        known = self._scales.get(id(line := plain.line), 1.0)
        strip = plain if known == 1 else plain.scaled(known)
        seen = self.optical.look(strip)
        if (clarity := _clarity(seen)) < self._usual - _POORLY_SEEN:
            clarity += _SIZE_MARGIN + 0.5 / len(strip.boxes)
            sizes = dict.fromkeys([1.0, 1 / plain.scale, *OTHER_SIZES])
            for scale in (scale for scale in sizes if scale != known and _could_be(plain, scale)):
                other = self.optical.look(scaled := plain.scaled(scale))
                if _clarity(other) > clarity:
                    strip, seen, clarity, self._scales[id(line)] = scaled, other, _clarity(other), scale
        return strip, seen

    def _hinted(self, strip: Strip, seen: np.ndarray) -> np.ndarray:
        if self.hints and (hints := self.hints(strip)).letters:
            table = hints.table()
            sign, left, right, _, weight = table.T
            misfit = width_cost(right - left, self.optical.widths[sign.astype(int)])
            weight *= np.where([letter.typed for letter in hints.letters], 1, np.exp(-np.maximum(misfit - 0.5, 0)))
            classes, weights = frame_classes(table, 1 / STRIDE, len(seen))
            seen *= (1 - weights[:, None]).astype(np.float32)
            seen[np.arange(len(seen)), classes] += weights
        return seen

    def looked_up(self, line: SpeltLine) -> SpeltLine:
        """The line, in which each letter now knows whether its word is in the lexicon."""
        if line.letters:
            signs, _, _, spaced, _ = line.table().astype(int).T
            read = np.where(signs == UNKNOWN, DIRT, self._numbers[signs])
            known = self.signs.look_up(read, spaced > 0, np.zeros(len(read), bool))[1]
            for letter, length in zip(line.letters, known.tolist()):
                letter.known = length
        return line

    def _accuracy(self, lines: list[SpeltLine]) -> float:
        """The share of these letters that the optical model knows by their looks alone."""
        right = []
        for line in lines:
            seen = self.optical.look(line.strip)
            for letter in line.letters:
                frames = seen[int(letter.left) // STRIDE : int(letter.right) // STRIDE + 1].sum(0)
                right.append(np.argmax(frames[::2] + frames[1::2]) == letter.sign)
        return float(np.mean(right or [0]))

    def learn_language(self, pages: Sequence[ReadPage]) -> None:
        """Take the book's recurring words and its habits of punctuation from a reading."""
        self.signs.learn_words(sum((page.words for page in pages), Counter()))
        self.signs.learn_habits(np.sum([page.habits for page in pages], axis=0))


def _letters_a_glyph(lines: list[SpeltLine]) -> float:
    counts = [(len(line.letters), len(line.strip.boxes)) for line in lines if line.letters]
    return sum(letters for letters, _ in counts) / max(sum(glyphs for _, glyphs in counts), 1)


def _clarity(seen: np.ndarray) -> float:
    """How sure the optical model is of a line's inked frames."""
    inked = seen[seen[:, 2 * SPACE] < 0.5]
    return float((inked[:, ::2] + inked[:, 1::2]).max(1).mean()) if len(inked) else 0.0


def _could_be(strip: Strip, scale: float) -> bool:
    """Whether the line's taller glyphs would be between a small letter and a tall one at this scale."""
    return bool(_TALL[0] < -np.sort(strip.boxes[:, 1])[len(strip.boxes) // 5] * scale < _TALL[1])
