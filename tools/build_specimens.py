"""Rebuild docenc/reading/cryptogram/specimens.npz: small pictures of the letters of revivals of old typefaces.

    apt-get install fonts-blankenburg fonts-ebgaramond fonts-gfs-porson fonts-gotico-antiqua fonts-junicode \\
        fonts-oldstandard
    npm install @fontsource/im-fell-english @fontsource/unifrakturcook @fontsource/unifrakturmaguntia
    python tools/build_specimens.py /usr/share/fonts node_modules

All are under the SIL Open Font License. Pillow must have Raqm, which sets the ligatures.
"""

import argparse
import string
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from fontTools.ttLib import TTFont
from PIL import ImageFont

from docenc.language.abbreviations import ABBREVIATIONS
from docenc.shapes.descriptor import X_HEIGHT, Image, overlay

TARGET = Path(__file__).parent.parent / "docenc" / "reading" / "cryptogram" / "specimens.npz"
FACES = [
    "JunicodeTwoBeta-Medium.otf", "JunicodeTwoBeta-CondensedMedium.otf", "JunicodeTwoBeta-Italic.otf",
    "EBGaramond08-Regular.otf", "EBGaramond08-Italic.otf", "GFSPorson.otf",
    "OldStandard-Regular.ttf", "OldStandard-Italic.ttf", "OldStandard-Bold.ttf",
    "im-fell-english-latin-400-normal.woff", "im-fell-english-latin-400-italic.woff",
    "Spira-ProtoRoman110R.otf", "Rusch-GoticoAntiqua100G.otf", "Zainer-GoticoAntiqua96G.otf",
    "Fust&Schoeffer-Durandus-GoticoAntiqua118G.otf", "Blankenburg_UNZ1A.ttf",
    "unifrakturmaguntia-latin-400-normal.woff", "unifrakturcook-latin-700-normal.woff",
]  # fmt: skip
"""The first lends the others the abbreviation signs that they lack."""
_RANGES = [(0xC0, 0x17F), (0x386, 0x3CE), (0x400, 0x45F), (0x462, 0x463), (0x472, 0x475), (0x1F00, 0x1FFC)]
_LETTERS = [chr(point) for first, last in _RANGES for point in range(first, last + 1) if chr(point).isalpha()]
_MARKS = ".,;:!?()[]&-/*¶§†’⸗⁊"
_LIGATURES = ["ff", "fi", "fl", "ffi", "ſt", "ſi", "ſſ", "ſſi", "ſl", "ct", "ch", "ck", "tz", "ll", "ij", "st"]
_OTHER_FORMS = {"r": "ꝛ", "d": "ꝺ", "qꝫ": "\ue8bf", "⁊": "\uf158", "θ": "ϑ", "κ": "ϰ", "β": "ϐ", "φ": "ϕ", "ρ": "ϱ"}
"""The private-use characters are those of the Medieval Unicode Font Initiative."""
_SHADES = 17
"""Coverage is rounded to a multiple of this, which halves the file."""


class Face:
    def __init__(self, path: Path, scale: float = 1.0) -> None:
        self.path, self.has = path, {chr(point) for point in TTFont(path).getBestCmap()}
        trial = ImageFont.truetype(path, 400)
        height = -trial.getbbox("o" if "o" in self.has else "ο", anchor="ls")[1]
        self.font = trial.font_variant(size=400 * scale * (X_HEIGHT + 0.5) / height)

    def draw(self, text: str) -> Image | None:
        if not self.has.issuperset(text):
            return None
        mask, (left, top) = self.font.getmask2(text, "L", anchor="ls", features=["liga", "dlig", "hlig", "-calt"])
        pixels = np.frombuffer(bytes(mask), np.uint8).reshape(mask.size[::-1])
        if not pixels.any():
            return None
        rows, columns = np.flatnonzero(pixels.any(axis=1)), np.flatnonzero(pixels.any(axis=0))
        return Image(pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], left + columns[0], top + rows[0])


def _with_mark(letter: Image, mark: np.ndarray, bottom: int) -> Image:
    left = letter.left + (letter.pixels.shape[1] - mark.shape[1]) // 2
    return overlay([letter, Image(mark, left, bottom - len(mark))])


def _marked(face: Face, tilde: np.ndarray) -> Iterator[tuple[str, Image]]:
    """Letters with a tilde, a bar or a small e over them, which most fonts lack."""
    bar, above = np.full((3, 14), 255, np.uint8), -X_HEIGHT - 3
    for sign in ABBREVIATIONS:
        base, *marks = unicodedata.normalize("NFD", sign)
        if marks == ["\N{COMBINING TILDE}"] and (letter := face.draw(base)):
            dot = max(-X_HEIGHT - 1 - letter.top, 0)
            letter = Image(letter.pixels[dot:], letter.left, letter.top + dot)
            yield from ((sign, _with_mark(letter, mark, above)) for mark in (tilde, bar))
    small = Face(face.path, 0.5).draw("e")
    for base in "aou":
        if small and (letter := face.draw(base)):
            yield base + "\N{COMBINING LATIN SMALL LETTER E}", _with_mark(letter, small.pixels, above + 1)
    if letter := face.draw("p"):
        yield "ꝑ", overlay([letter, Image(bar, letter.left - 2, 3)])


def _specimens(face: Face, lender: Face) -> Iterator[tuple[str, Image | None]]:
    letters = [letter for letter in _LETTERS if unicodedata.is_normalized("NFC", letter)]
    for text in dict.fromkeys([*string.ascii_letters, *string.digits, *letters, *_MARKS, *_LIGATURES]):
        stand_in = text.replace("ſ", "f") if "f" in face.has and "ſ" not in face.has else text
        yield text, face.draw(stand_in)
    yield from (
        (text, face.draw(form)) for text, form in _OTHER_FORMS.items() if form.isalpha() or "Juni" in face.path.name
    )
    if "a" in face.has:
        tilde = lender.draw("˜")
        assert tilde
        yield from _marked(face, tilde.pixels)
        for sign in ("ꝑ", "ꝓ", "ꝗ", "ꝙ", "ꝯ", "ꝰ", "ꝝ", "⁊", "⸗"):
            yield sign, face.draw(sign) or lender.draw(sign)
        yield "qꝫ", lender.draw(_OTHER_FORMS["qꝫ"])
        yield "⁊", lender.draw(_OTHER_FORMS["⁊"])
        yield "r", face.draw("ꝛ") or lender.draw("ꝛ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    files = {path.name: path for folder in parser.parse_args().folders for path in folder.rglob("*.*")}
    faces = [Face(files[name]) for name in FACES]
    found = [
        (number, text, image)
        for number, face in enumerate(faces)
        for text, image in _specimens(face, faces[0])
        if image
    ]
    pixels = np.concatenate([image.pixels.ravel() for *_, image in found])
    np.savez_compressed(
        TARGET,
        faces=np.array([number for number, *_ in found], np.uint8),
        texts=np.array([text for _, text, _ in found]),
        boxes=np.array([[image.left, image.top, *image.pixels.shape] for *_, image in found], np.int16),
        pixels=(np.round(pixels / _SHADES) * _SHADES).astype(np.uint8),
    )
    print(f"{TARGET}: {len(found):,} specimens, {TARGET.stat().st_size:,} bytes")
