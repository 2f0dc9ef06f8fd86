"""The alphabet as font files, on the document's private-use code points."""

from collections.abc import Callable
from pathlib import Path

from lxml import etree

from docenc.document.codes import font_ranges
from docenc.document.markup import SVG
from docenc.document.model import Book
from docenc.document.svgfont import font_element
from docenc.exports.common import serialise
from docenc.font.opentype import build_font
from docenc.runtime.files import write_file


def write_otf(book: Book, path: Path) -> None:
    _write_each(book, path, lambda index: build_font(book, index, "otf"))


def write_woff2(book: Book, path: Path) -> None:
    _write_each(book, path, lambda index: build_font(book, index, "woff2"))


def write_svg(book: Book, path: Path) -> None:
    """One file holds all the fonts."""
    root = etree.Element(f"{{{SVG}}}svg", version="1.1", nsmap={None: SVG})
    definitions = etree.SubElement(root, f"{{{SVG}}}defs")
    definitions.extend(font_element(book, index) for index in range(len(font_ranges(len(book.prototypes)))))
    write_file(path, serialise(root))


def _write_each(book: Book, path: Path, build: Callable[[int], bytes]) -> None:
    """An alphabet of several fonts goes to book.otf, book-2.otf and so on."""
    for index in range(len(font_ranges(len(book.prototypes)))):
        write_file(path.with_stem(f"{path.stem}-{index + 1}") if index else path, build(index))
