"""What signs usually look like: in the fonts that come with matplotlib, in old faces, and by place on the line.

The old faces are pictures in `specimens.npz`, which `tools/build_specimens.py` makes.
"""

from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import ImageFont

from docenc.reading.cryptogram.likeness import RECOGNISED, Specimens, likeness
from docenc.reading.cryptogram.signs import CAPITAL, DIGIT, DIRT, SMALL, Signs
from docenc.shapes.descriptor import EDGES, X_HEIGHT, Image, describe

_FULL_FONTS = [
    "STIXGeneral", "STIXGeneralBol", "STIXGeneralItalic", "STIXGeneralBolIta",
    "DejaVuSerif", "DejaVuSerif-Italic", "DejaVuSans", "DejaVuSans-Bold",
]  # fmt: skip
_ASCII_FONTS = ["cmr10", "cmb10", "cmti10", "cmtt10"]
_OLD_STYLE_DIGITS = "cmmi10"
_OLD_STYLE_SOURCES = ["STIXGeneral", "STIXGeneralItalic", "DejaVuSerif", "cmb10"]
_SMALL_CAPITALS = {"STIXGeneral": 0.74, "DejaVuSerif": 0.78, "cmb10": 0.7}
_OTHER_FORMS = {
    "fi": "ﬁ", "fl": "ﬂ", "ff": "ﬀ", "ffi": "ﬃ", "ffl": "ﬄ", "ſt": "ﬅ", "ſi": "ﬁ", "ſſ": "ﬀ", "ſſi": "ﬃ", "ſl": "ﬂ",
    "ſ": "ſ f",  "’": "’ '", "—": "— –", "-": "- ⸗", "⸗": "", "θ": "θ ϑ", "φ": "φ ϕ", "κ": "κ ϰ", "ρ": "ρ ϱ",
}  # fmt: skip
"""What is drawn for a sign, where that is not just itself. Fonts lack most long-s ligatures; those of f stand in."""
_OLD_STYLE = {"0": "0o", "1": "1I", "2": "2", "3": "3", "4": "4", "5": "5", "7": "7", "9": "9"}
"""Old-style digits are made from these: 0, 1 and 2 shrunk to the x-height, the rest hung from it."""
_MIRRORED = dict(zip("()[]«»", ")(][»«"))
_FRAKTUR_CAPITALS = {"C": "ℭ", "H": "ℌ", "I": "ℑ", "R": "ℜ", "Z": "ℨ"}

_ALPHABETS = {
    "LATIN": "abcdefghijklmnopqrstuvwxyzſABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "GREEK": "αβγδεζηθικλμνξοπρςστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ",
    "CYRILLIC": "абвгдежзийклмнопрстуфхцчшщъыьэюяіАБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЭЮЯ",
}
_FEWEST_LETTERS = {"LATIN": 2, "GREEK": 7, "CYRILLIC": 8}
"""A script is seen if so many of its own letters are. Books in any script have a few Latin words."""
_DISTINCT = 10.0
"""A shape is one script's own if it is this many times as like a letter of it as any of the others'."""
_COMMON_LETTER = 4e-3
"""Faces are compared by the small letters that have this share of the glyphs."""
_SUITED = 0.005
"""An old face is used if it has the nearest specimen for this share of the glyphs."""

_PLACES = {
    ".": (0.28, 0, 0.28), ",": (0.28, -0.33, 0.3), ";": (0.95, -0.33, 0.3), ":": (0.95, 0, 0.28),
    "!": (1.5, 0, 0.28), "?": (1.5, 0, 0.7), "-": (0.58, 0.4, 0.55), "—": (0.56, 0.45, 2.0),
    "’": (1.5, 0.9, 0.3), "‘": (1.5, 0.9, 0.3), "“": (1.5, 0.9, 0.75), "”": (1.5, 0.9, 0.75),
    "(": (1.5, -0.4, 0.5), ")": (1.5, -0.4, 0.5), "،": (0.6, 0, 0.3),
    "⸗": (0.85, 0.15, 0.45), "/": (1.2, -0.1, 0.55), "·": (0.95, 0.65, 0.28), "„": (0.28, -0.33, 0.75),
    "ꝰ": (1.55, 0.75, 0.55),
}  # fmt: skip
"""Top, bottom and width of the common marks, in x-heights."""


def _path(name: str) -> Path:
    spec = find_spec("matplotlib")  # found, not imported: that would take longer than all the drawing
    assert spec and spec.origin
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf"


@cache
def _font(name: str, scale: float) -> ImageFont.FreeTypeFont:
    trial = ImageFont.truetype(_path(name), 400, layout_engine=ImageFont.Layout.BASIC)
    return trial.font_variant(size=400 * scale * X_HEIGHT / -trial.getbbox("x", anchor="ls")[1])


def _draw(font: ImageFont.FreeTypeFont, text: str) -> Image:
    mask, (left, top) = font.getmask2(text, "L", anchor="ls")
    return Image(np.frombuffer(bytes(mask), np.uint8).reshape(mask.size[::-1]).copy(), left, top)


def _images(font: ImageFont.FreeTypeFont, forms: list[str]) -> dict[str, Image]:
    """Those of the forms that the font can draw."""
    missing = _draw(font, "\U0010fffd").pixels
    letters = {char: _draw(font, char) for char in dict.fromkeys("".join(forms))}
    has = {char for char, image in letters.items() if image.pixels.any() and not np.array_equal(image.pixels, missing)}
    return {form: letters.get(form) or _draw(font, form) for form in forms if has.issuperset(form)}


def draw_signs(characters: str) -> tuple[list[str], np.ndarray]:
    """Each character in each common font, and in old-style digits: what it is, and its vector of edges."""
    fonts = [(name, characters) for name in _FULL_FONTS]
    fonts += [(name, "".join(filter(str.isdigit, characters))) for name in (*_ASCII_FONTS, _OLD_STYLE_DIGITS)]
    drawn = [pair for name, own in fonts for pair in _images(_font(name, 1.0), list(own)).items()]
    return [text for text, _ in drawn], describe([image for _, image in drawn])[0][:, :EDGES]


def _fraktur(letter: str) -> str:
    """From the mathematical alphabets, which are all the Fraktur that these fonts have."""
    if len(letter) > 1:
        return "".join(map(_fraktur, letter))
    return _FRAKTUR_CAPITALS.get(letter) or chr(0x1D504 + ord(letter.upper()) - ord("A") + 26 * letter.islower())


def _forms(signs: Signs, right_to_left: bool) -> Iterator[tuple[tuple[str, float], list[tuple[int, str]]]]:
    """Fonts by name and scale, each with the signs to draw in it and the characters that draw them."""
    forms = [
        (sign, _MIRRORED.get(form, form) if right_to_left else form)
        for sign, text in enumerate(signs.texts)
        for form in _OTHER_FORMS.get(text, text if len(text) <= 2 else "").split()
        if form[-1].isascii() or len(form) == 1  # these fonts do not place combining marks
    ]
    plain = [(sign, form) for sign, form in forms if form.isascii() and (form.isalnum() or form in ".,;:!?()[]&-")]
    yield from (((name, 1.0), forms) for name in _FULL_FONTS)
    yield from (((name, 1.0), plain) for name in _ASCII_FONTS)
    for scale in (1.0, 1.15):
        yield (_OLD_STYLE_DIGITS, scale), [(sign, form) for sign, form in plain if form.isdigit()]
    for name, scale in _SMALL_CAPITALS.items():
        capitals = plain if name in _ASCII_FONTS else forms
        yield (name, scale), [(sign, form) for sign, form in capitals if form.isupper() or form.isdigit()]
    yield ("STIXGeneral", 1.0), [(sign, _fraktur(form)) for sign, form in plain if form.isalpha()]


def _drawn(signs: Signs, right_to_left: bool, known: dict[tuple[str, float, str], np.ndarray | None]) -> Specimens:
    """Every sign in each font that has it. `known` keeps the vectors from one call to the next."""
    rows = []
    for font, forms in _forms(signs, right_to_left):
        new = list(dict.fromkeys(form for _, form in forms if (*font, form) not in known))
        known |= dict.fromkeys((*font, form) for form in new)
        images = _images(_font(*font), new)
        known |= {(*font, form): vector for form, vector in zip(images, describe(list(images.values()))[0])}
        rows += [(sign, vector) for sign, form in forms if (vector := known[(*font, form)]) is not None]
    hung = [
        (signs.number[digit], _draw(_font(name, 1.0 if digit > "2" or form == "o" else 0.7), form).pixels)
        for name in _OLD_STYLE_SOURCES
        for digit, forms in _OLD_STYLE.items()
        for form in forms
    ]
    vectors = describe([Image(pixels, 0, -X_HEIGHT - 1) for _, pixels in hung])[0]
    numbers = np.array([sign for sign, _ in rows + hung])
    return Specimens(np.vstack([*(vector for _, vector in rows), vectors]), numbers, np.ones(len(numbers), np.float32))


class Typefaces:
    """The fonts that a book's letters may be held against: the common ones, and those old ones that it resembles."""

    def __init__(self, letters: np.ndarray, uses: np.ndarray, right_to_left: bool) -> None:
        """`letters` are the vectors of the book's letters."""
        self._letters, self._shares, self._right_to_left = letters, uses / uses.sum(), right_to_left
        self._known: dict[tuple[str, float, str], np.ndarray | None] = {}
        with np.load(Path(__file__).with_name("specimens.npz")) as stored:
            self._faces, self._texts, self._boxes, self._pixels = (
                stored[name] for name in ("faces", "texts", "boxes", "pixels")
            )
        self._starts = np.append(0, np.cumsum(self._boxes[:, 2].astype(int) * self._boxes[:, 3]))
        self._vectors = np.zeros((len(self._faces), letters.shape[1]), np.float32)

    def _old(self, which: np.ndarray) -> np.ndarray:
        new = which[~self._vectors[which].any(axis=1)]
        images = [
            Image(self._pixels[start : start + height * width].reshape(height, width), left, top)
            for start, (left, top, height, width) in zip(self._starts[new].tolist(), self._boxes[new].tolist())
        ]
        self._vectors[new] = describe(images)[0]
        return self._vectors[which]

    def _likeness(self, vectors: np.ndarray) -> np.ndarray:
        """`[letter, specimen]`."""
        return likeness(self._letters, Specimens(vectors, np.arange(len(vectors)), np.ones(len(vectors))), len(vectors))

    def scripts(self) -> dict[str, float]:
        """Which of Latin, Greek and Cyrillic are seen, each with the share of the glyphs that only it can explain."""
        which = np.flatnonzero(np.isin(self._texts, list("".join(_ALPHABETS.values()))))
        like, texts = self._likeness(self._old(which)), self._texts[which]
        best = np.array([like[:, np.isin(texts, list(alphabet))].max(axis=1) for alphabet in _ALPHABETS.values()])
        rival, top = np.sort(best, axis=0)[-2:]
        found = {}
        for number, script in enumerate(_ALPHABETS):
            only = (best[number] == top) & (top > RECOGNISED) & (top > _DISTINCT * rival)
            if len(set(texts[like[only].argmax(axis=1)])) >= _FEWEST_LETTERS[script]:
                found[script] = float(self._shares[only].sum())
        return found

    def specimens(self, signs: Signs) -> Specimens:
        """Roman, italic, bold, small capitals, Fraktur, old-style digits, and old faces that suit the book."""
        common = _drawn(signs, self._right_to_left, self._known)
        numbers = np.array([signs.number.get(text, -1) for text in self._texts.tolist()])
        if self._right_to_left:
            numbers[np.isin(self._texts, list(_MIRRORED))] = -1
        small = np.flatnonzero((numbers >= 0) & np.char.islower(self._texts) & (signs.shares[numbers] > _COMMON_LETTER))
        like = self._likeness(np.vstack([self._old(small), common.vectors]))
        nearest = np.append(self._faces[small], np.full(len(common.signs), self._faces.max() + 1))[like.argmax(axis=1)]
        suits = np.bincount(nearest, self._shares, self._faces.max() + 1) > _SUITED
        which = np.flatnonzero((numbers >= 0) & suits[self._faces])
        return common + Specimens(self._old(which), numbers[which], np.ones(len(which), np.float32))


def _step(value: np.ndarray, at: float, softness: float = 0.05) -> np.ndarray:
    return 1 / (1 + np.exp(np.clip((at - value) / softness, -30, 30)))


def fit_of_place(signs: Signs, boxes: np.ndarray) -> np.ndarray:
    """`[shape, sign]`, 0 to 1: whether the shape's height and place on the line suit the sign, in any typeface."""
    top, bottom, width = boxes.T
    letter = _step(top - bottom, 0.6) * _step(-bottom, -0.5) * _step(top, 0.65)
    tall = letter * _step(top, 1.2)
    fits = np.empty((len(signs.texts), len(boxes)), np.float32)
    for sign, (text, kind) in enumerate(zip(signs.texts, signs.kinds)):
        if not text:
            continue
        if text in _PLACES:
            error = (boxes - np.array(_PLACES[text], np.float32)) / np.array([0.15, 0.13, 0.1 + 0.2 * _PLACES[text][2]])
            fits[sign] = 3 * np.exp(-0.5 * (error**2).sum(axis=1))
        elif kind == CAPITAL:
            fits[sign] = 3 * tall * _step(bottom, -0.7) + 0.05 * letter
        elif kind == SMALL:
            pair = len(text) > 1 and text[0] in "fſc"
            fits[sign] = 0.3 * tall * _step(width, 0.9) if pair else tall if text in "ſ&" else letter
            fits[sign] *= 0.1 if signs.old[sign] else 1
        else:
            fits[sign] = letter * (_step(-width, -1.3) if kind == DIGIT else 0.1)
    fits[DIRT] = 0
    return fits.T + 1e-4
