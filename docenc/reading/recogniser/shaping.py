"""Practice lines set by HarfBuzz: a language's words in ordinary fonts, brought to the size and weight of a book."""

import lzma
from collections.abc import Iterator
from functools import cache
from itertools import islice

import numpy as np
import uharfbuzz as hb
from fontTools.pens.basePen import BasePen

from docenc.document.model import Direction, Line
from docenc.language.lexicon import Lexicon
from docenc.language.parts import syllables
from docenc.language.scripts import FONTS, Script
from docenc.letters.strips import BASELINE, HEIGHT, MARGIN, X_HEIGHT, Strip
from docenc.reading.recogniser.forcing import stacked
from docenc.reading.recogniser.placed import Letter, SpeltLine
from docenc.reading.recogniser.typed import Charset, split_signs

WORDS = 20_000
"""Of the lexicon, to be set."""
_WORDS_A_LINE = 8
_FLATTER = 0.6
"""A word is drawn in proportion to its frequency raised to this, so that rare letters are seen."""
_PUNCTUATED = 0.25
_NUMBERS = 0.04
_CAPITALISED = 0.08
"""Shares of the words."""
_POINTED = 0.12
"""The share of the letters that get a mark which typists leave out."""
_FEATURES = ("dlig", "hlig", "salt")
"""OpenType's rarer ligatures and forms. Each is set in half of the lines."""
_INK = (0.15, 0.85)
"""The quantiles of the ink's height that are brought level with the book's."""
_STEPS = np.linspace(0, 1, 4)[1:, None]
"""Along a curve."""


class _Polygons(BasePen):
    def __init__(self) -> None:
        super().__init__()
        self.contours: list[list[np.ndarray]] = []

    def _moveTo(self, point: tuple[float, float]) -> None:
        self.contours.append([np.array(point, float)])

    def _lineTo(self, point: tuple[float, float]) -> None:
        self.contours[-1].append(np.array(point, float))

    def _curveToOne(self, *points: tuple[float, float]) -> None:
        a, b, c, d = np.array([self._getCurrentPoint(), *points], float)
        t, s = _STEPS, 1 - _STEPS
        self.contours[-1].extend(s**3 * a + 3 * s * s * t * b + 3 * s * t * t * c + t**3 * d)


@cache
def _font(name: str) -> hb.Font:
    return hb.Font(hb.Face(lzma.decompress((FONTS / f"{name}.xz").read_bytes())))


@cache
def _outline(name: str, glyph: int) -> tuple[np.ndarray, np.ndarray]:
    """A glyph's edges in ems, and for each end of each the way out of the ink."""
    pen = _Polygons()
    _font(name).draw_glyph_with_pen(glyph, pen)
    edges, normals = [np.zeros((0, 4))], [np.zeros((0, 4))]
    for points in (np.array(contour) / _font(name).face.upem for contour in pen.contours):
        along = np.roll(points, -1, 0) - np.roll(points, 1, 0)
        outward = along[:, ::-1] * (1, -1) / (np.hypot(*along.T)[:, None] + 1e-9)
        edges.append(np.hstack([points, np.roll(points, -1, 0)]))
        normals.append(np.hstack([outward, np.roll(outward, -1, 0)]))
    x0, y0, x1, y1 = np.vstack(edges).T
    return np.vstack(edges), np.vstack(normals) * np.sign(np.sum(x0 * y1 - x1 * y0))


def _measures(strips: list[Strip]) -> tuple[float, float, float]:
    """The heights between which most of the ink lies, and the width of a stroke."""
    ink = np.hstack([strip.picture() for strip in strips]) / 255
    rows = np.append(0, np.cumsum(ink.sum(1)))
    top, bottom = np.interp(np.multiply(_INK, rows[-1]), rows, np.arange(HEIGHT + 1)) - BASELINE
    return top, bottom, 2 * ink.sum() / max(np.hypot(*np.gradient(ink)).sum(), 1)


class Typesetter:
    def __init__(self, script: Script, lexicon: Lexicon, charset: Charset, direction: Direction, like: list[Strip]):
        """`like` are some of the book's own lines."""
        self._script, self._charset, self._direction = script, charset, direction
        self._random = np.random.default_rng(0)
        self._words = [word.replace("'", "’") for word in islice(lexicon, WORDS)]
        self._sums = np.cumsum(np.fromiter(lexicon.values(), float, len(self._words)) ** _FLATTER)
        top, bottom, stroke = _measures(like)
        self._fits = {}
        for font in script.specimens:
            em, drop, spread = 2.0 * X_HEIGHT, 0.0, 0.0
            for _ in range(2):
                its_top, its_bottom, its_stroke = _measures(
                    [self._line(font, em, drop, spread).strip for _ in range(12)]
                )
                scale = (bottom - top) / (its_bottom - its_top)
                em, drop = em * scale, bottom - (its_bottom - drop) * scale
                spread = spread * scale + (stroke - its_stroke * scale) / 2
            self._fits[font] = em, drop, spread

    def lines(self, count: int) -> list[SpeltLine]:
        fonts = list(self._fits)
        return [self._line(fonts[n % len(fonts)], *self._fits[fonts[n % len(fonts)]]) for n in range(count)]

    def _tokens(self) -> Iterator[tuple[str, bool]]:
        """A line's words and marks, each with whether a space stands before it."""
        random, script = self._random, self._script
        for chance, kind in random.random((_WORDS_A_LINE, 2)):
            word = self._words[self._sums.searchsorted(chance * self._sums[-1])]
            if kind < _NUMBERS:
                word = "".join(random.choice(list(script.digits), random.integers(1, 4)))
            yield word.capitalize() if kind > 1 - _CAPITALISED else word, True
            if random.random() < _PUNCTUATED:
                yield str(random.choice(list(script.punctuation))), bool(random.random() < 0.4)

    def _line(self, font: str, em: float, drop: float, spread: float) -> SpeltLine:
        random, numbers = self._random, self._charset.numbers
        features = {feature: bool(random.random() < 0.5) for feature in _FEATURES}
        across, spread = em * random.uniform(0.88, 1.12), spread + random.uniform(-0.2, 0.2)
        shapes, letters, x = [], list[Letter](), float(MARGIN)
        for word, spaced in self._tokens():
            signs = split_signs(word, self._direction)
            if not set(signs) <= numbers.keys() or not all(map(_font(font).get_nominal_glyph, map(ord, word))):
                continue
            x += X_HEIGHT * (random.uniform(0.35, 0.9) if spaced and letters else 0.1 * bool(letters))
            units = list(syllables(signs))
            glyphs, cuts = self._shaped(font, [text for _, text in units], features)
            for edges, normals in glyphs:
                shapes.append(
                    edges * (across, -em, across, -em) + normals * spread * (1, -1, 1, -1) + (x, drop, x, drop)
                )
            parts = iter(signs)
            for place, (count, _) in enumerate(units):
                own = [numbers[sign] for sign in islice(parts, count)]
                whole = Letter(own[0], x + cuts[place] * across, x + cuts[place + 1] * across, spaced and not place)
                letters += stacked(whole, own, self._charset)
            x = letters[-1].right
        shapes = [edges for edges in shapes if len(edges)] or [np.zeros((1, 4))]
        boxes = np.array([(*edges[:, :2].min(0), *edges[:, :2].max(0)) for edges in shapes])
        strip = Strip(Line(), np.vstack(shapes).astype(np.float32), boxes, np.cumsum([0, *map(len, shapes)]))
        return SpeltLine(strip, letters)

    def _shaped(self, name: str, units: list[str], features: dict[str, bool]) -> tuple[list, np.ndarray]:
        """A word's outlines in ems, running from the left, and the cuts between its syllables."""
        font, points, random = _font(name), self._script.untyped, self._random
        pointed = [bool(points) and unit.isalpha() and random.random() < _POINTED for unit in units]
        texts = [unit + (str(random.choice(list(points))) if extra else "") for unit, extra in zip(units, pointed)]
        buffer, leftwards = hb.Buffer(), self._direction == "rtl"
        buffer.add_codepoints([ord(char) for char in "".join(texts)])
        buffer.guess_segment_properties()
        buffer.direction = self._direction
        hb.shape(font, buffer, features)
        unit_of = np.repeat(np.arange(len(texts)), [len(text) for text in texts])
        starts, glyphs, x = dict[int, float](), [], 0.0
        for info, place in list(zip(buffer.glyph_infos, buffer.glyph_positions))[:: -1 if leftwards else 1]:
            advance, dx, dy = np.array([place.x_advance, place.x_offset, place.y_offset]) / font.face.upem
            edges, normals = _outline(name, info.codepoint)
            mirror, origin = ((-1, 1, -1, 1), x + advance - dx) if leftwards else (1, x + dx)
            glyphs.append((edges * mirror + (origin, dy, origin, dy), normals * mirror))
            starts.setdefault(int(unit_of[info.cluster]), x)
            x += advance
        known = sorted(starts)  # the syllables of a ligature share its width
        return glyphs, np.interp(
            np.arange(len(units) + 1), [*known, len(units)], [*(starts[unit] for unit in known), x]
        )
