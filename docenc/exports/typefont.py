"""A font to type with: each character that was read, on its true code point, in its best shape."""

import string
import unicodedata
from pathlib import Path

from fontTools.unicodedata import mirrored, script

from docenc.document.codes import FONT_SIZE
from docenc.document.model import Book
from docenc.exports.choosing import LIGATURES, TypeSurvey
from docenc.exports.sorts import Sort
from docenc.font.charstrings import Shape
from docenc.font.opentype import Face, Flavour, Substitution, compile_face, family_name, missing_shape
from docenc.runtime.files import write_file

_FLAVOURS: dict[str, Flavour] = {".woff2": "woff2", ".ttf": "ttf"}
_ALPHABETS = {
    "Latn": string.ascii_lowercase,
    "Grek": "αβγδεζηθικλμνξοπρσςτυφχψω",
    "Cyrl": "абвгдежзийклмнопрстуфхцчшщъыьэюя",
    "Hebr": "אבגדהוזחטיךכלםמןנסעףפץצקרשת",
}
_SIGNS = string.digits + ".,;:!?()-‘’“”"


def write(book: Book, path: Path) -> list[str]:
    """Returns a remark on the characters that the font lacks."""
    face = typing_face(book)
    write_file(path, compile_face(face, _FLAVOURS.get(path.suffix.lower(), "otf")))
    return remarks(book, face)


def draws(face: Face, character: str) -> bool:
    """Whether the font has a shape for a character that stands alone."""
    return character in face.characters and face.shapes[face.characters[character]] != missing_shape(face.metrics)


def remarks(book: Book, face: Face) -> list[str]:
    """Names the common characters that cannot be typed: signs, the alphabet, and the other letters of the book."""
    read = {c for glyph in book.glyphs() if (reading := book.reading(glyph)) for c in reading.text if c.isalpha()}
    letters = "".join(_ALPHABETS.get(name, "") for name in sorted({script(c) for c in face.characters if c.isalpha()}))
    common = dict.fromkeys([*letters.upper(), *letters, *_SIGNS, *sorted(read)])
    lacking = [character for character in common if not draws(face, code_point(book, character))]
    return [f"the font lacks these, which are not printed or not surely read: {' '.join(lacking)}"] if lacking else []


def code_point(book: Book, text: str) -> str:
    """Where a font must hold a shape with this reading: right-to-left text is drawn with its brackets exchanged."""
    other = mirrored(ord(text)) if book.direction == "rtl" and len(text) == 1 else None
    return chr(other) if other else text


def blank_for(book: Book, character: str) -> Shape:
    """For a character that is printed only inside a ligature, and must be in the font for that to form."""
    return Shape((), 0) if unicodedata.category(character) in ("Mn", "Cf") else missing_shape(book.metrics)


def typing_face(book: Book) -> Face:
    survey = TypeSurvey(book)
    face = face_of(survey, survey.sorts(), family_name(book, "Text"), discretionary=True)
    for sort in survey.unread()[: FONT_SIZE - len(face.shapes)]:
        if sort.text not in face.characters:
            face.add(sort.shape(book), sort.text)
    return face


def face_of(survey: TypeSurvey, sorts: dict[str, Sort], name: str, discretionary: bool = False) -> Face:
    """A font of these sorts. With `discretionary` it also has the letters that merely touched.

    A character that is printed only inside a ligature must be in the font for that to form. Alone it is an empty box.
    """
    book = survey.book
    face = Face(name, book.metrics)
    face.add_space()
    for text, sort in sorts.items():
        if len(text) == 1 and not text.isspace():
            face.add(sort.shape(book), code_point(book, text))
    for single, double in ("‘“", "’”"):  # a double quotation mark is printed, and often read, as two single ones
        if single in sorts and double not in sorts:
            parts, advance = sorts[single].shape(book)
            face.add(Shape((*parts, *((outline, x + advance, y) for outline, x, y in parts)), 2 * advance), double)
    own_points = {letters: ligature for ligature, letters in LIGATURES.items()}
    for text, sort in sorts.items():
        accented = all(unicodedata.category(character) == "Mn" for character in text[1:])
        feature = "ccmp" if accented else "liga" if survey.is_ligature(text) else "dlig"
        if len(text) == 1 or feature == "dlig" and not discretionary:
            continue
        for character in sorted(set(text).difference(face.characters)) if feature != "dlig" else ():
            face.add(missing_shape(book.metrics), character)
        if all(character in face.characters for character in text):
            target = face.add(sort.shape(book), *own_points.get(text, ""))
            face.substitutions.append(Substitution(feature, tuple(face.characters[c] for c in text), (target,)))
    return face
