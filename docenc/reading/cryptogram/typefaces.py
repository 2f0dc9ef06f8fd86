"""What signs usually look like: their outlines in the fonts that come with matplotlib, and their place on the line."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import ImageFont

from docenc.letters.descriptor import X_HEIGHT, Image, describe
from docenc.reading.cryptogram.signs import CAPITAL, DIGIT, DIRT, SMALL, Signs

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
    "ſ": "ſ f",  "’": "’ '", "—": "— –", "-": "- ⸗", "θ": "θ ϑ", "φ": "φ ϕ", "κ": "κ ϰ", "ρ": "ρ ϱ",
}  # fmt: skip
"""What is drawn for a sign, where that is not just itself. Fonts lack most long-s ligatures; those of f stand in."""
_OLD_STYLE = {"0": "0o", "1": "1I", "2": "2", "3": "3", "4": "4", "5": "5", "7": "7", "9": "9"}
"""Old-style digits are made from these: 0, 1 and 2 shrunk to the x-height, the rest hung from it."""
_MIRRORED = dict(zip("()[]«»", ")(][»«"))
_FRAKTUR_CAPITALS = {"C": "ℭ", "H": "ℌ", "I": "ℑ", "R": "ℜ", "Z": "ℨ"}

_PLACES = {
    ".": (0.28, 0, 0.28), ",": (0.28, -0.33, 0.3), ";": (0.95, -0.33, 0.3), ":": (0.95, 0, 0.28),
    "!": (1.5, 0, 0.28), "?": (1.5, 0, 0.7), "-": (0.58, 0.4, 0.55), "—": (0.56, 0.45, 2.0),
    "’": (1.5, 0.9, 0.3), "‘": (1.5, 0.9, 0.3), "“": (1.5, 0.9, 0.75), "”": (1.5, 0.9, 0.75),
    "(": (1.5, -0.4, 0.5), ")": (1.5, -0.4, 0.5), "،": (0.6, 0, 0.3),
}  # fmt: skip
"""Top, bottom and width of the common marks, in x-heights."""


@dataclass(frozen=True, slots=True)
class Specimens:
    """Shapes whose signs are known."""

    vectors: np.ndarray
    signs: np.ndarray
    weights: np.ndarray

    def __getitem__(self, which: np.ndarray) -> "Specimens":
        return Specimens(self.vectors[which], self.signs[which], self.weights[which])

    def __add__(self, other: "Specimens") -> "Specimens":
        pairs = (self.vectors, other.vectors), (self.signs, other.signs), (self.weights, other.weights)
        return Specimens(*(np.concatenate(pair) for pair in pairs))


NO_SPECIMENS = Specimens(describe([])[0], np.zeros(0, int), np.zeros(0, np.float32))


def _font(name: str, scale: float = 1.0) -> ImageFont.FreeTypeFont:
    spec = find_spec("matplotlib")  # found, not imported: that would take longer than all the drawing
    assert spec and spec.origin
    path = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf"
    trial = ImageFont.truetype(path, 400, layout_engine=ImageFont.Layout.BASIC)
    return trial.font_variant(size=400 * scale * X_HEIGHT / -trial.getbbox("x", anchor="ls")[1])


def _draw(font: ImageFont.FreeTypeFont, text: str) -> Image:
    mask, (left, top) = font.getmask2(text, "L", anchor="ls")
    return Image(np.frombuffer(bytes(mask), np.uint8).reshape(mask.size[::-1]).copy(), left, top)


def _fraktur(letter: str) -> str:
    """From the mathematical alphabets, which are all the Fraktur that these fonts have."""
    if len(letter) > 1:
        return "".join(map(_fraktur, letter))
    return _FRAKTUR_CAPITALS.get(letter) or chr(0x1D504 + ord(letter.upper()) - ord("A") + 26 * letter.islower())


def _forms(signs: Signs, right_to_left: bool) -> Iterator[tuple[ImageFont.FreeTypeFont, list[tuple[int, str]]]]:
    """Fonts, each with the signs to draw in it and the characters that draw them."""
    forms = [
        (sign, _MIRRORED.get(form, form) if right_to_left else form)
        for sign, text in enumerate(signs.texts)
        for form in _OTHER_FORMS.get(text, text if len(text) <= 2 else "").split()
    ]
    plain = [(sign, form) for sign, form in forms if form.isascii() and (form.isalnum() or form in ".,;:!?()[]&-")]
    yield from ((_font(name), forms) for name in _FULL_FONTS)
    yield from ((_font(name), plain) for name in _ASCII_FONTS)
    for scale in (1.0, 1.15):
        yield _font(_OLD_STYLE_DIGITS, scale), [(sign, form) for sign, form in plain if form.isdigit()]
    for name, scale in _SMALL_CAPITALS.items():
        capitals = plain if name in _ASCII_FONTS else forms
        yield _font(name, scale), [(sign, form) for sign, form in capitals if form.isupper() or form.isdigit()]
    yield _font("STIXGeneral"), [(sign, _fraktur(form)) for sign, form in plain if form.isalpha()]


def font_specimens(signs: Signs, right_to_left: bool) -> Specimens:
    """Every sign in each font that has it: roman, italic, bold, small capitals, Fraktur and old-style digits."""
    images, numbers = [], []
    for font, forms in _forms(signs, right_to_left):
        missing = _draw(font, "\U0010fffd").pixels
        lacks = {
            char for char in {*"".join(form for _, form in forms)} if np.array_equal(_draw(font, char).pixels, missing)
        }
        for sign, form in forms:
            if lacks.isdisjoint(form) and (image := _draw(font, form)).pixels.any():
                images.append(image)
                numbers.append(sign)
    for name in _OLD_STYLE_SOURCES:
        full, small = _font(name), _font(name, 0.7)
        for digit, forms_of_digit in _OLD_STYLE.items():
            for form in forms_of_digit:
                image = _draw(full if digit > "2" or form == "o" else small, form)
                images.append(Image(image.pixels, 0, -X_HEIGHT - 1))
                numbers.append(signs.number[digit])
    return Specimens(describe(images)[0], np.array(numbers), np.ones(len(numbers), np.float32))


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
        else:
            fits[sign] = letter * (_step(-width, -1.3) if kind == DIGIT else 0.1)
    fits[DIRT] = 0
    return fits.T + 1e-4
