"""A page as the recogniser reads it, beside its given text. Each corrects the other."""

from dataclasses import replace

import numpy as np

from docenc.document.model import ReadingSource
from docenc.letters.strips import X_HEIGHT
from docenc.reading.recogniser.alignment import Marks, align
from docenc.reading.recogniser.choosing import ReadPage
from docenc.reading.recogniser.placed import UNKNOWN, Letter, SpeltLine, divide, spell
from docenc.reading.recogniser.typed import HYPHEN, JOINED, Charset, Typed

OVERRULES = {"transcript": 0.9, "ocr": 0.8}
"""The confidence with which the recogniser, though taught by this very text, shows it to have a slip."""
_UNTYPED = 0.2
"""In nats for each letter: the cost of passing over a line that the text leaves out."""
_AGREED = 0.99
"""The confidence in a typed letter that the recogniser reads too,"""
_ON_TRUST = 0.8
"""and in one that it does not."""
_PLAIN = 0.85
"""The print plainly shows a letter to which the optical model gives this chance,"""
_ABSENT = 0.02
"""if it gives the typed one less than this."""
_ONE_LETTER = 1.5
"""Times a sign's usual width. Two of it take more room."""
_SPECK = 0.3 * X_HEIGHT


class Pairing:
    def __init__(
        self, read: ReadPage, charset: Charset, typed: Typed, widths: np.ndarray, joined: bool = False
    ) -> None:
        """`joined` says that many signs share their ink, as `OpticalModel.joined` does."""
        self._strips = [line.strip for line in read.lines]
        lines = [_with_unread_ink(line) for line in read.lines]
        self._letters = letters = [letter for line in lines for letter in line]
        costs = np.zeros((len(letters), len(charset)))
        costs[[letter.sign != UNKNOWN for letter in letters]] = -np.log(0.1 + 12 * read.chances)
        self._chances = np.zeros_like(costs)
        self._chances[[letter.sign != UNKNOWN for letter in letters]] = read.chances
        self._word_of = np.cumsum(typed.before != JOINED)
        self._is_letter = [text.isalpha() and not joined for text in charset.texts]
        self._marks = Marks(
            np.repeat(np.arange(len(lines)), [len(line) for line in lines]),
            np.array([letter.left for letter in letters]),
            np.array([letter.right for letter in letters]),
            np.array([0.3 if letter.sign == UNKNOWN else 0.9 if letter.spaced else 0.03 for letter in letters]),
            costs,
        )
        self._text = np.array([charset.numbers[sign] for sign in typed.signs])
        self._before, self._widths = typed.before, widths
        self._steps = align(self._marks, self._text, typed.before, widths, _UNTYPED)
        if joined:
            self._keep_whole_words()
        else:
            self._find_ligatures()

    def _keep_whole_words(self) -> None:
        """Give each sign that found no mark to its neighbour in the word. Left out, it would never be learnt."""
        steps = self._steps
        for way, ends in ((1, range(1, len(steps))), (-1, range(len(steps) - 2, -1, -1))):
            host = ends.start - way
            for step in ends:
                sign, (_, size, first, count) = steps[step, 2], steps[host]
                lost = steps[step, 1] == 0 and steps[step, 3] == 1 and size > 0 and count > 0
                if lost and sign in (first - 1, first + count) and self._before[max(sign, first)] == JOINED:
                    steps[host, 2:], steps[step, 3] = (min(first, sign), count + 1), 0
                elif steps[step, 1]:
                    host = step

    def _find_ligatures(self) -> None:
        """Give a sign that found no mark to a neighbour that is wide enough for both: a tz may be read as z."""
        steps, widths = self._steps, self._widths[self._text]
        for lost in np.flatnonzero(steps[1:-1, 1] == 0) + 1:
            sign, spare = steps[lost, 2], {}
            for other, between in ((lost - 1, sign), (lost + 1, sign + 1)):
                mark, size, first, count = steps[other]
                if size == count == 1 and abs(first - sign) == 1 and self._before[between] == JOINED:
                    spare[other] = self._marks.right[mark] - self._marks.left[mark] - widths[first]
            if spare and spare[other := max(spare, key=spare.__getitem__)] > widths[sign] / 3:
                steps[other, 2:] = min(steps[other, 2], sign), 2

    @property
    def agreement(self) -> float:
        """The share of the text that the recogniser reads at its place."""
        steps = self._steps.tolist()
        same = {first for mark, a, first, b in steps if a == b == 1 and self._letters[mark].sign == self._text[first]}
        return len(same) / len(self._text)

    def as_typed(self, with_slips: bool = False) -> list[SpeltLine]:
        """The text at its places, to learn from. A slip is left out, or it would be learnt by heart."""
        steps = self._steps.copy()
        for step in np.flatnonzero((steps[:, 1] == 1) & (steps[:, 3] == 1)).tolist():
            read = self._letters[steps[step, 0]]
            sure = read.known > 0 and read.confidence * read.look >= OVERRULES["transcript"]
            if sure and not with_slips and read.sign != self._text[steps[step, 2]]:
                steps[step, 3] = 0
        return spell(self._strips, self._marks, steps, self._text, self._before, self._widths)

    def corrected(self, source: ReadingSource) -> list[SpeltLine]:
        """The text, but for its slips and for what it leaves out, where the recogniser's letters stand."""
        sure, taken = OVERRULES[source], [[letter] for letter in self._letters]
        other_words = self._other_words()
        for mark, size, first, count in self._steps.tolist():
            read, signs = self._letters[mark : mark + size], self._text[first : first + count]
            if not size:
                continue
            doubtful = min(letter.confidence * letter.look for letter in read) < sure or count > size
            if count >= 0 and self._word_of[first] in other_words:
                taken[mark : mark + size] = [[self._as_seen(place)] for place in range(mark, mark + size)]
            elif count < 0:
                taken[mark] = [replace(read[0], sign=HYPHEN, spaced=False, confidence=max(read[0].confidence, 0.6))]
            elif not count:
                taken[mark] = [] if doubtful or self._is_echo(mark, first) else read
            elif (same := [letter.sign for letter in read] == signs.tolist()) or doubtful:
                letters = divide(read[0].left, read[-1].right, signs, self._before[first:], self._widths)
                taken[mark : mark + size] = [[] for _ in read]
                taken[mark] = [replace(letter, confidence=_AGREED if same else _ON_TRUST) for letter in letters]
            else:
                taken[mark] = [replace(read[0], spaced=bool(self._before[first] != JOINED))]
        lines: list[list[Letter]] = [[] for _ in self._strips]
        for line, letters in zip(self._marks.line, taken):
            lines[line] += letters
        return [SpeltLine(strip, letters) for strip, letters in zip(self._strips, lines)]

    def _other_words(self) -> set[int]:
        """The typed words in which the print plainly shows another letter: those of another edition or spelling.

        None of such a word's letters is taken on trust, or the two words would be blended.
        """
        found = set()
        for mark, size, first, count in self._steps.tolist():
            if size == count == 1 and self._is_letter[self._text[first]]:
                chances = self._chances[mark]
                if chances.max() >= _PLAIN and chances[self._text[first]] < _ABSENT:
                    found.add(int(self._word_of[first]))
        return found

    def _is_echo(self, mark: int, next_sign: int) -> bool:
        """Whether a letter that the text lacks is half of its neighbour, as each stroke of a ” may be read as one."""
        letter = self._letters[mark]
        for other, sign in ((mark - 1, next_sign - 1), (mark + 1, next_sign)):
            if 0 <= other < len(self._letters) and 0 <= sign < len(self._text) and self._text[sign] == letter.sign:
                neighbour = self._letters[other]
                both = max(letter.right, neighbour.right) - min(letter.left, neighbour.left)
                if not self._is_letter[letter.sign] or both < _ONE_LETTER * self._widths[letter.sign]:
                    return True
        return False

    def _as_seen(self, mark: int) -> Letter:
        """The letter that was read, unless the search bent it to a typed word against its look."""
        letter, chances = self._letters[mark], self._chances[mark]
        if chances.max() < _PLAIN or chances.argmax() == letter.sign:
            return letter
        return replace(letter, sign=int(chances.argmax()), confidence=float(chances.max()), look=float(chances.max()))


def _with_unread_ink(line: SpeltLine) -> list[Letter]:
    """The line's letters, and a mark for each glyph that was passed over as dirt: the text may say what it is."""
    left, top, right, bottom = line.strip.boxes.T
    spans, middles = line.table()[:, 1:3], (left + right) / 2
    unread = ~((spans[:, :1] <= middles) & (middles <= spans[:, 1:])).any(0)
    unread &= np.maximum(right - left, bottom - top) > _SPECK
    marks = [Letter(UNKNOWN, left[glyph], right[glyph], False, 0.0) for glyph in np.flatnonzero(unread)]
    return sorted(line.letters + marks, key=lambda letter: letter.left + letter.right)


def usual_widths(lines: list[SpeltLine], earlier: np.ndarray) -> np.ndarray:
    """Each sign's median width. The earlier estimate counts as one more letter."""
    widths = [[width] for width in earlier]
    for letter in (letter for line in lines for letter in line.letters if letter.typed):
        widths[letter.sign].append(letter.right - letter.left)
    return np.array([np.median(seen) for seen in widths])
