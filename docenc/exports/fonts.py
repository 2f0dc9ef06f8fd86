"""The alphabet as font files, on the document's private-use code points."""

from pathlib import Path

from lxml import etree

from docenc.document.codes import FONT_SIZE, character, font_ranges
from docenc.document.markup import SVG
from docenc.document.model import Book
from docenc.document.svgfont import font_element
from docenc.exports.common import serialise
from docenc.exports.typefont import remarks, typing_face
from docenc.font.charstrings import Shape
from docenc.font.opentype import Flavour, build_font, compile_face
from docenc.runtime.files import write_file


def write_otf(book: Book, path: Path) -> list[str]:
    return _write_each(book, path, "otf")


def write_woff2(book: Book, path: Path) -> list[str]:
    return _write_each(book, path, "woff2")


def write_svg(book: Book, path: Path) -> None:
    """One file holds all the fonts."""
    root = etree.Element(f"{{{SVG}}}svg", version="1.1", nsmap={None: SVG})
    definitions = etree.SubElement(root, f"{{{SVG}}}defs")
    definitions.extend(font_element(book, index) for index in range(len(font_ranges(len(book.prototypes)))))
    write_file(path, serialise(root))


def _write_each(book: Book, path: Path, flavour: Flavour) -> list[str]:
    """An alphabet of several fonts goes to book.otf, book-2.otf and so on.

    A restored book's font is also one to type with, and a remark on what it lacks is returned.
    """
    if book.restored and 2 * len(book.prototypes) <= FONT_SIZE:
        face = typing_face(book)
        for number, prototype in enumerate(book.prototypes):
            face.add(Shape(((prototype.outline, 0, 0),), prototype.advance), character(number))
        write_file(path, compile_face(face, flavour))
        return remarks(book, face)
    for index in range(len(font_ranges(len(book.prototypes)))):
        write_file(path.with_stem(f"{path.stem}-{index + 1}") if index else path, build_font(book, index, flavour))
    return []
