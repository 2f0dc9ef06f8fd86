"""Fonts in which the text is the readings and the shapes are the printed ones.

Each character has its commonest shape, so most words are plain text. A letter printed in any other way (in italic,
broken, or merely misread) is wrapped in a span whose class picks its own shape from the font's alternates. So a wrong
reading never changes what the page shows, and where the fonts are ignored the readings remain.
"""

import re
from collections import Counter
from dataclasses import dataclass, field

from docenc.document.codes import FONT_SIZE
from docenc.document.model import Book
from docenc.document.sources import SURE
from docenc.exports.flow.parts import Flow, Word
from docenc.exports.sorts import Cast, Sort, em_pixels
from docenc.exports.typefont import blank_for, code_point
from docenc.exports.web.upright import Upright
from docenc.font.charstrings import Shape
from docenc.font.opentype import Face, Substitution
from docenc.geometry.outline import Outline

_MOST_VARIANTS = 200  # of one text in one font; shaping engines count alternates in a byte

# As `text.css` sets raised and lowered figures:
_ENLARGED = 1.5  # the inverse of their font's size
_RISES = {"raised": 0.4, "lowered": -0.16}  # in ems of the text


class _Shifted(Sort):
    """A raised or lowered figure, drawn so that it has its printed size and place once the style sheet has moved it."""

    def shape(self, book: Book) -> Shape:
        parts, advance = super().shape(book)
        enlarged = (
            (Outline(re.sub(r"\d+", lambda n: str(_enlarged(int(n[0]))), outline.path)), _enlarged(x), _enlarged(y))
            for outline, x, y in parts
        )
        return Shape(tuple(enlarged), _enlarged(advance))


def _enlarged(units: int) -> int:
    return round(_ENLARGED * units)


@dataclass
class _Font:
    face: Face
    variants: dict[str, list[tuple[Sort, int]]] = field(default_factory=dict)
    """For each text, its sorts and their places in the face. The first is the default."""

    def takes(self, sort: Sort) -> bool:
        variants = self.variants.get(sort.text, [])
        if variants and not sort.read and variants[0][0].parts[0][0] != sort.parts[0][0]:
            return False  # a vast alphabet uses its code points again
        return len(self.face.shapes) < FONT_SIZE and len(variants) < _MOST_VARIANTS


class WebType:
    def __init__(self, book: Book, flow: Flow) -> None:
        self.book = book
        counts = Counter[Sort]()
        for passage in flow.passages():
            for word in [*passage.words(), *([passage.initial] if isinstance(passage.initial, Word) else [])]:
                counts.update(self.shown(cast, passage.centred) for cast in word.casts if cast.sort.text)
        self.read_share = sum(count for sort, count in counts.items() if sort.read) / max(counts.total(), 1)
        self._fonts = [self._new_font(0)]
        self._styles: dict[tuple[int, bool, int], str] = {(0, False, 0): ""}
        self.classes = {sort: self._place(sort) for sort, _ in counts.most_common()}
        """The class of the span that each sort needs, or an empty string."""
        for font in self._fonts:
            self._finish(font)
        if flow.hyphen:
            main = self._fonts[0].face
            main.add(flow.hyphen.sort.shape(book), *(c for c in "-\N{HYPHEN}" if c not in main.characters))

    @property
    def faces(self) -> list[Face]:
        return [font.face for font in self._fonts]

    def shown(self, cast: Cast, display: bool = False) -> Sort:
        """The sort to draw, always with the glyph's own outline. Outside display type it has its font's width."""
        sort, styles = cast.sort, cast.lead.styles
        if self.book.vertical:
            return Upright(*sort._replace(advance=self.book.metrics.units_per_em))
        if rise := sum(_RISES.get(style, 0) for style in styles):
            pixels = round(rise * em_pixels(self.book))
            return _Shifted(tuple((shape, x, y - pixels) for shape, x, y in sort.parts), *sort[1:])
        spaced = "spaced" in styles and len(sort.parts) == 1  # the style sheet does that
        if display or not spaced and (self.book.restored or not self._is_ordinary(cast)):
            return sort
        return sort._replace(advance=self.book.prototypes[cast.lead.prototype].advance)

    def css(self, addresses: list[str]) -> str:
        """The rules for the fonts, which lie at these addresses, and for the classes."""
        rules = [f'@font-face{{font-family:type{n};src:url("{address}")}}' for n, address in enumerate(addresses)]
        # A reader that would slant or thicken the font for <i> and <b> is given the same one, which needs neither.
        rules += [
            f'@font-face{{font-family:type{n};{variant};src:url("{address}")}}'
            for n, address in enumerate(addresses)
            for variant in ("font-style:italic", "font-weight:bold", "font-style:italic;font-weight:bold")
            if not address.startswith("data:")
        ]
        for (font, ligature, alternate), name in self._styles.items():
            features = ",".join(['"dlig"'] * ligature + [f'"salt" {alternate}'] * bool(alternate)) or "normal"
            if name:
                rules.append(f".{name}{{font-family:type{font},serif;font-feature-settings:{features}}}")
        return "\n".join(rules) + "\n"

    def _is_ordinary(self, cast: Cast) -> bool:
        reading, parts = self.book.reading(cast.lead), cast.sort.parts
        return reading is not None and reading.confidence >= SURE and len(parts) == 1 and not parts[0][2]

    def _new_font(self, index: int) -> _Font:
        face = Face(f"docenc type {index + 1}", self.book.metrics)
        face.add_space()
        return _Font(face)

    def _place(self, sort: Sort) -> str:
        index = next((index for index, font in enumerate(self._fonts) if font.takes(sort)), len(self._fonts))
        if index == len(self._fonts):
            self._fonts.append(self._new_font(index))
        font = self._fonts[index]
        variants = font.variants.setdefault(sort.text, [])
        variants.append((sort, font.face.add(sort.shape(self.book))))
        return self._styles.setdefault((index, len(sort.text) > 1, len(variants) - 1), f"v{len(self._styles)}")

    def _finish(self, font: _Font) -> None:
        face, main = font.face, self._fonts[0].face
        # Small capitals are printed shapes here. A font that claims the feature keeps browsers from making their own.
        face.substitutions.append(Substitution("smcp", (face.characters[" "],), (face.characters[" "],)))
        for text, ((_, default), *others) in font.variants.items():
            if len(text) == 1:
                face.characters.setdefault(code_point(self.book, text), default)
            if others:
                face.substitutions.append(Substitution("salt", (default,), tuple(place for _, place in others)))
        for text, ((_, default), *_) in font.variants.items():
            if len(text) > 1:
                points = [code_point(self.book, character) for character in text]
                for point in sorted(set(points).difference(face.characters)):
                    known = main.characters.get(point)
                    face.add(blank_for(self.book, point) if known is None else main.shapes[known], point)
                face.substitutions.append(Substitution("dlig", tuple(face.characters[p] for p in points), (default,)))
