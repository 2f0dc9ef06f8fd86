"""Learn a book's letters from some of its lines, go on learning from the others, and read them all."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from docenc.document.model import Book, Line
from docenc.language.ngrams import learn_spelling
from docenc.letters.strips import BASELINE, STRIDE, X_HEIGHT, Strip, make_strip
from docenc.reading.recogniser.markov import Recogniser
from docenc.reading.recogniser.placed import UNKNOWN, Letter, Spelling
from docenc.reading.recogniser.typed import SPACE, Signs

SURE = 0.6
"""A letter read with this confidence is good enough to learn from."""
WELL_READ = 0.72
"""A line read with less confidence, on average, may be in type of another size."""
OTHER_SIZES = (1.25, 0.8, 1.55, 0.62, 0.45)
_SIZE_MARGIN = 0.03
_SPACED_OUT = 5
_LIKE_CAPITALS = set("copsuvwxz")
PRACTICE_LINES = 500


class Reader:
    """A recogniser with its spelling model, and the sizes that it has found for lines."""

    def __init__(self, book: Book, signs: Signs, text: list[list[int]]) -> None:
        self.book, self.signs, self._text = book, signs, text
        self.recogniser = Recogniser(len(signs))
        self._model = learn_spelling(text, len(signs))
        self._scales: dict[int, float] = {}

    def read(self, line: Line) -> tuple[Spelling, np.ndarray]:
        """A line's letters, and each one's chances of being each sign."""
        strip = make_strip(self.book, line)
        best = self._read(strip.scaled(self._scales.get(id(line), 1.0)))
        if id(line) not in self._scales and (mark := _mark(best[0])) < WELL_READ:
            mark, self._scales[id(line)] = mark + _SIZE_MARGIN + 0.5 / len(strip.boxes), 1.0
            for scale in (scale for scale in OTHER_SIZES if _could_be(strip, scale)):
                tried = self._read(strip.scaled(scale))
                if _mark(tried[0]) > mark:
                    best, mark, self._scales[id(line)] = tried, _mark(tried[0]), scale
        return best

    def reconsider_sizes(self) -> None:
        """Forget the sizes found so far, now that the recogniser knows more."""
        self._scales.clear()

    def _read(self, strip: Strip) -> tuple[Spelling, np.ndarray]:
        letters, chances = self.recogniser.read(strip, self._model)
        self._small_capitals(letters)
        for capitals, run in groupby(letters, lambda letter: self.signs.texts[letter.sign].isupper()):
            if capitals and len(heading := list(run)) >= _SPACED_OUT:
                _close_up(heading, strip)
        return Spelling(strip, letters), chances

    def _small_capitals(self, letters: list[Letter]) -> None:
        """A small capital O or S is the small letter's shape. In a word of capitals, it is a capital."""
        starts = [place for place, letter in enumerate(letters) if letter.spaced]
        for start, end in pairwise([0, *starts, len(letters)]):
            texts = [self.signs.texts[letter.sign] for letter in letters[start:end]]
            small = [text for text in texts if text.islower()]
            if sum(map(str.isupper, texts)) > len(small) + 1 and set(small) <= _LIKE_CAPITALS:
                for letter, text in zip(letters[start:end], texts):
                    letter.sign = self.signs.numbers.get(text.upper(), letter.sign)

    def accuracy(self, spellings: list[Spelling]) -> float:
        """The share of these letters that the recogniser knows by their looks alone."""
        right = []
        for spelling in spellings:
            seen = self.recogniser.look(spelling.strip)
            for letter in spelling.letters:
                frames = np.exp(seen[int(letter.left) // STRIDE : int(letter.right) // STRIDE + 1]).sum(0)
                right.append(np.argmax(frames[::2] + frames[1::2]) == letter.sign)
        return float(np.mean(right or [0]))

    def practise(self, known: list[list[Spelling]], lines: Sequence[Line], steps: int, rate: float) -> None:
        """Read a sample of `lines`, and learn from what was read surely as well as from `known`."""
        sample = np.unique(np.linspace(0, len(lines) - 1, min(len(lines), PRACTICE_LINES)).astype(int))
        read = [self.read(lines[index])[0] for index in sample]
        sure = [Spelling(s.strip, [_if_sure(letter) for letter in s.letters]) for s in read if _mark(s) > SURE]
        self.recogniser.learn([*known, sure], steps, (rate, rate / 20))
        self._model = learn_spelling([*self._text, *(list(self._row(s.letters)) for s in sure)], len(self.signs))

    def _row(self, letters: list[Letter]) -> Iterator[int]:
        for letter in letters:
            if letter.spaced:
                yield SPACE
            yield letter.sign


def _if_sure(letter: Letter) -> Letter:
    return letter if letter.confidence >= SURE else replace(letter, sign=UNKNOWN)


def _mark(spelling: Spelling) -> float:
    """How well a line was read: the mean confidence of its letters."""
    return float(np.mean([letter.confidence for letter in spelling.letters] or [0]))


def _could_be(strip: Strip, scale: float) -> bool:
    """Whether the line's taller glyphs would be between a small letter and a tall one at this scale."""
    return bool(14 < -np.quantile(strip.boxes[:, 1], 0.2) * scale < 33)


def _close_up(capitals: list[Letter], strip: Strip) -> None:
    """Capitals are often spaced out, so among them only a gap well above the usual one is a space."""
    inked = strip.picture()[BASELINE - X_HEIGHT : BASELINE - 1].max(0) > 0.4
    middles = [int(letter.left + letter.right) // 2 for letter in capitals]
    gaps = np.array([np.count_nonzero(~inked[start:end]) for start, end in pairwise(middles)])
    usual = np.median(gaps)
    for letter, gap in zip(capitals[1:], gaps):
        letter.spaced = letter.spaced and bool(gap > 1.5 * usual + 1)
