"""Set practice lines, so that the recogniser meets each rare letter in many contexts, and letters that were not typed.

Three pages have some capitals once and others never. The book's own sorts serve where there are any. If the type is
like ordinary fonts, those fill the gaps, with capitals, small capitals, italics and both kinds of digits.
"""

import unicodedata
from dataclasses import replace

import numpy as np

from docenc.document.model import Direction, Line
from docenc.language.scripts import script_of
from docenc.letters.strips import MARGIN, X_HEIGHT, Strip
from docenc.reading.recogniser.placed import Letter, SpeltLine
from docenc.reading.recogniser.typecase import ROMAN, PracticeSort, accented, base_and_accent, cut_sorts, font_sort
from docenc.reading.recogniser.typed import Charset

_ROMANS = [ROMAN, ROMAN, "cmr10", "DejaVuSerif"]
_ITALICS = ["STIXGeneralItalic", "cmti10"]
_OLD_STYLE_DIGITS = "cmmi10"
_ENOUGH = 6
"""With so many sorts of a sign, the book's own and the fonts' are used equally often."""
_TALLEST = 1.8 * X_HEIGHT
_WORDS = 7
_HEADINGS = 0.3
"""The share of the lines that are in capitals."""
_FOREIGN = 0.35
"""The share that are wholly from a font."""
_SLOPED = 0.55
"""The share of those that are in italics."""
_LIGATURES = {"fi": "ﬁ", "fl": "ﬂ", "ff": "ﬀ"}


class Compositor:
    def __init__(
        self,
        known: list[SpeltLine],
        signs: Charset,
        direction: Direction,
        fonts: bool = False,
        marks: bool = False,
        seed: int = 0,
    ) -> None:
        """With `fonts`, those may supply any sign; with `marks`, digits and punctuation."""
        self._random = np.random.default_rng(seed)
        self._signs, self._direction, self._fonts, self._marks = signs, direction, fonts, marks
        self._case = cut_sorts(known)
        tops = [sort.top for sign, sorts in self._case.items() if signs.texts[sign].isalpha() for sort in sorts]
        self._ascent = float(np.median([top for top in tops if top > 1.3 * X_HEIGHT] or [1.5 * X_HEIGHT]))
        gaps = [b.left - a.right for s in known for a, b in zip(s.letters, s.letters[1:]) if b.spaced]
        self._space = float(np.clip(np.median(gaps or [0]), 0.3 * X_HEIGHT, X_HEIGHT))
        kinds: dict[str, list[int]] = {}
        for sign, text in enumerate(signs.texts[1:], 1):
            kind = unicodedata.category(text[0])
            if self._sort(sign, ROMAN, 1.0):
                kinds.setdefault(kind if kind in ("Lu", "Nd") else "P" if kind[0] in "PS" else "Ll", []).append(sign)
        self._kinds = kinds
        self._shares = {
            kind: np.cumsum(np.array([len(self._case.get(sign, ())) + 2 for sign in members]) ** 0.6)
            for kind, members in kinds.items()
        }

    def lines(self, count: int) -> list[SpeltLine]:
        return [self._line() for _ in range(count)] if "Ll" in self._kinds else []

    def specimen(self) -> list[SpeltLine]:
        """The book's common small letters, set in an ordinary font: a test of whether the two are alike."""
        common = [sign for sign in self._kinds.get("Ll", []) if len(self._case.get(sign, ())) >= _ENOUGH]
        sorts = [sort for sign in common if (sort := self._from_font(sign, ROMAN, 1.0))]
        rows = [[[sorts[i] for i in self._random.integers(len(sorts), size=5)] for _ in range(6)] for _ in sorts[:6]]
        return [self._set(words, 0.0) for words in rows]

    def _pick(self, kind: str, count: int | np.integer) -> list[int]:
        if kind not in self._kinds:
            return []
        ends = self._shares[kind]
        return [self._kinds[kind][place] for place in ends.searchsorted(self._random.random(count) * ends[-1])]

    def _line(self) -> SpeltLine:
        """Words of random letters: most often as in running text, else a heading in capitals."""
        random = self._random
        heading = "Lu" in self._kinds and random.random() < _HEADINGS
        foreign = self._fonts and random.random() < _FOREIGN
        font = str(random.choice(_ITALICS if foreign and random.random() < _SLOPED else _ROMANS))
        size = random.uniform(0.65, 1.1) if heading else random.uniform(0.88, 1.03)
        words = []
        for _ in range(_WORDS):
            if random.random() < 0.15 and "Nd" in self._kinds:
                word = self._pick("Nd", random.integers(1, 5))
            elif heading:
                word = self._pick("Lu", random.integers(2, 7))
            else:
                word = self._pick("Lu", int(random.random() < 0.5)) + self._pick("Ll", random.integers(1, 6))
            word += self._pick("P", int(random.random() < 0.4))
            words.append([sort for sign in word if (sort := self._sort(sign, font, size, foreign))])
        if self._fonts and not heading and (ligature := self._ligature(font)):
            words[0].insert(0, ligature)
        return self._set(words, random.uniform(0, 0.55 * X_HEIGHT) if heading else 0.0)

    def _ligature(self, font: str) -> PracticeSort | None:
        text = str(self._random.choice(list(_LIGATURES)))
        if not set(text) <= self._signs.numbers.keys():
            return None
        sort = font_sort(font, _LIGATURES[text], tuple(self._signs.numbers[letter] for letter in text))
        return sort and self._to_measure(sort)

    def _sort(self, sign: int, font: str, size: float, foreign: bool = False) -> PracticeSort | None:
        """One of the book's sorts, or failing that a font's. `size` is the capitals' height, in ascents."""
        random, text, own = self._random, self._signs.texts[sign], self._case.get(sign, [])
        alike = script_of(text[0]).capitals_alike and text.isupper()
        small = self._case.get(self._signs.numbers.get(text.lower(), -1)) if alike else None
        if small and not foreign and random.random() > len(own) / (len(own) + _ENOUGH):
            model, scale = small[random.integers(len(small))], size * random.uniform(1.3, 1.7)
            capital = model.scaled(scale * random.uniform(0.8, 1.2), min(scale, _TALLEST / model.top))
            return replace(capital, signs=(sign,))
        ordinary = self._fonts or (self._marks and not text[0].isalpha())
        if ordinary and (foreign or random.random() > len(own) / (len(own) + _ENOUGH)):
            parts = base_and_accent(text)
            if parts and not foreign and (bases := self._case.get(self._signs.numbers.get(parts[0], -1))):
                base = bases[random.integers(len(bases))]
                return accented(base, parts[1], sign, random.normal(0, 1), random.uniform(1, 3))
            if sort := self._from_font(sign, font, size):
                return sort
        if not own:
            return None
        sort = own[random.integers(len(own))]
        return sort.scaled(size / 0.95, size / 0.95) if text.isupper() else sort

    def _from_font(self, sign: int, font: str, size: float) -> PracticeSort | None:
        random, text = self._random, self._signs.texts[sign]
        old_style = text.isascii() and text.isdigit() and random.random() < 0.5
        if font.startswith("cm") and not (text.isascii() and text.isalnum()):  # these fonts have TeX's own encoding
            font = _ITALICS[0] if font in _ITALICS else ROMAN
        sort = font_sort(_OLD_STYLE_DIGITS if old_style else font, text, (sign,))
        if sort is None:
            return None
        if text.isupper() or (text.isdigit() and not old_style):
            capital = font_sort(font, "H", (sign,))
            scale = size * self._ascent / (capital or sort).top
            sort = sort.scaled(scale * random.uniform(0.88, 1.15), scale)
        else:
            sort = self._to_measure(sort)
        if self._direction == "rtl" and not unicodedata.mirrored(text[0]):  # as the strips are; a bracket turns twice
            sort = PracticeSort(sort.edges * (-1, 1, -1, 1) + (sort.width, 0, sort.width, 0), sort.signs, sort.cuts)
        dx, dy = random.uniform(0, 1.0, 2)  # a second impression beside the first: old print is heavier than fonts
        return PracticeSort(np.concatenate([sort.edges, sort.edges + (dx, dy, dx, dy)]), sort.signs, sort.cuts)

    def _to_measure(self, sort: PracticeSort) -> PracticeSort:
        """With ascenders and descenders as long as the book's."""
        edges, longer = sort.edges.copy(), (self._ascent - X_HEIGHT) / (0.5 * X_HEIGHT)
        ys = edges[:, 1::2]
        ys += (longer - 1) * (np.minimum(ys + X_HEIGHT, 0) + np.maximum(ys, 0))
        return PracticeSort(edges, sort.signs, sort.cuts).scaled(self._random.uniform(0.88, 1.1), 1)

    def _set(self, words: list[list[PracticeSort]], tracking: float) -> SpeltLine:
        random, edges, letters, x = self._random, [], [], float(MARGIN)
        for word in filter(None, words):
            for place, sort in enumerate(word):
                y = random.normal(0, 0.4)
                edges.append(sort.edges + (x, y, x, y))
                for sign, start, end in zip(sort.signs, (0, *sort.cuts), sort.cuts):
                    letters.append(Letter(sign, x + start, x + end, not place and not start))
                x += sort.width + tracking + random.uniform(-0.7, 1.7)
            x += tracking + self._space * random.uniform(0.8, 1.8) + 1
        every = np.concatenate(edges or [np.zeros((1, 4))]).astype(np.float32)
        return SpeltLine(Strip(Line(), every, np.array([[MARGIN, 0, x, 0]]), np.array([0, len(every)])), letters)
