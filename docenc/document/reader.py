"""An XML tree that has passed the schema to a book, with the checks that a schema cannot express."""

import base64
import re
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, TypeVar

from docenc.document.codes import FONT_SIZE, character, prototype_of
from docenc.document.lines import all_lines
from docenc.document.markup import MARKS, NAMESPACE, SVG
from docenc.document.mesh import Mesh
from docenc.document.model import (
    Block,
    Book,
    Bookmark,
    Face,
    Figure,
    Glyph,
    Grouping,
    Line,
    Metrics,
    Page,
    Prototype,
    Reading,
    Source,
    Threshold,
)
from docenc.document.positions import steps, unspell
from docenc.geometry.outline import Outline

Element = Any
T = TypeVar("T")

MAX_PIXELS = 1_000_000_000
"""Of a page or a figure."""

_OURS = f"{{{NAMESPACE}}}"
_SVG = f"{{{SVG}}}"
_N = r"(?:[ -]?[0-9]{1,6}+(?![0-9]))"
_PATH = re.compile(rf"(?:m{_N}{{2}}(?:[hv]{_N}++|[lt](?:{_N}{{2}})++|[qs](?:{_N}{{4}})++|c(?:{_N}{{6}})++)*+z)*+")


class Malformed(ValueError):
    """An element contradicts the rest of the document."""

    def __init__(self, element: Element, cause: str) -> None:
        super().__init__(f"line {element.sourceline}: {cause}")


def read_book(root: Element) -> Book:
    book = Book(direction=root.get("direction"), title=root.get("title"), language=root.get("language"))
    book.author, book.restored = root.get("author"), _flag(root, "restored")
    book.direction_doubted, book.vertical = _flag(root, "direction-doubted"), _flag(root, "vertical")
    book.sources = [Source(e.get("name"), int(e.get("size")), e.get("sha256")) for e in root.findall(_OURS + "source")]
    definitions = root.find(_OURS + "definitions")
    _read_fonts(definitions, book)
    alphabet = definitions.find(_OURS + "alphabet")
    _read_alphabet(alphabet, book.prototypes)
    _read_faces(definitions, alphabet, book)
    book.threshold = _threshold(definitions.find(_OURS + "threshold"))
    book.grouping = _grouping(definitions.find(_OURS + "grouping"))
    advances = [shape.advance // book.metrics.units_per_pixel for shape in book.prototypes]
    book.pages = [_page(element, book, advances) for element in root.iterfind(_OURS + "page")]
    _read_ids(root, book)
    if list(map(int, alphabet.get("counts").split())) != book.counts(noise=True):
        raise Malformed(alphabet, "the alphabet's counts are not those of the pages")
    for element in root.iterfind(_OURS + "bookmark"):
        book.bookmarks.append(Bookmark(element.get("title"), int(element.get("page")), int(element.get("level", 0))))
        _item(book.pages, book.bookmarks[-1].page, element, "page")
    return book


def _flag(element: Element, name: str) -> bool:
    return element.get(name) == "true"


def _read_fonts(definitions: Element, book: Book) -> None:
    fonts = definitions.findall(_SVG + "font")
    face = fonts[0].find(_SVG + "font-face")
    em, x_height, ascent, descent = (int(face.get(name)) for name in ("units-per-em", "x-height", "ascent", "descent"))
    unit, space = int(definitions.get("units-per-pixel")), int(fonts[0].get("horiz-adv-x"))
    book.metrics = Metrics(unit, em, x_height, ascent, descent, space)
    for number, font in enumerate(fonts):
        if len(book.prototypes) != number * FONT_SIZE:
            raise Malformed(font, f"every font but the last must hold {FONT_SIZE} prototypes")
        for glyph in font.findall(_SVG + "glyph")[1:]:
            index, path = len(book.prototypes), glyph.get("d", "")
            if glyph.get("unicode") != character(index):
                raise Malformed(glyph, f"glyph {index} must have the code point U+{ord(character(index)):X}")
            if not _PATH.fullmatch(path):
                raise Malformed(glyph, f"the outline of glyph {index} is not valid path data")
            book.prototypes.append(Prototype(Outline(path), int(glyph.get("horiz-adv-x", book.metrics.space)), index))


def _read_alphabet(alphabet: Element, prototypes: list[Prototype]) -> None:
    groups = alphabet.get("groups").split()
    if len(groups) != len(prototypes):
        raise Malformed(alphabet, f"{len(groups)} groups are given for {len(prototypes)} prototypes")
    for prototype, group in zip(prototypes, groups):
        if group != "-":
            prototype.group = int(group)
            _item(prototypes, prototype.group, alphabet, "prototype")
    for index, mark in enumerate(alphabet.get("marks", "")):
        prototype = _item(prototypes, index, alphabet, "prototype")
        prototype.pinned, prototype.scrap = map(bool, divmod(MARKS.index(mark), 2))
    for master in alphabet.get("masters", "").split():
        _item(prototypes, int(master), alphabet, "prototype").master = True
    for element in alphabet:
        _item(prototypes, int(element.get("of")), element, "prototype").reading = _reading(element)


def _read_faces(definitions: Element, alphabet: Element, book: Book) -> None:
    for element in definitions.iterfind(_OURS + "face"):
        size, slant, weight = (float(element.get(name)) for name in ("size", "slant", "weight"))
        book.faces.append(Face(size, slant, weight, element.get("case"), tuple(element.get("styles", "").split())))
    for index, face in enumerate(alphabet.get("faces", "").split()):
        if face != "-":
            _item(book.faces, int(face), alphabet, "face")
            _item(book.prototypes, index, alphabet, "prototype").face = int(face)


def _read_ids(root: Element, book: Book) -> None:
    """A line without an id has the one after that of the line before."""
    number, taken = 0, set()
    for element, line in zip(root.iter(_OURS + "line"), all_lines(book)):
        number = int(element.get("id", number + 1))
        if number in taken:
            raise Malformed(element, f"two lines have the id {number}")
        taken.add(number)
        line.id = number


def _item(items: Sequence[T], index: int, element: Element, what: str) -> T:
    if index >= len(items):
        raise Malformed(element, f"there is no {what} {index}")
    return items[index]


def _reading(element: Element) -> Reading:
    confidence, span = float(element.get("confidence")), int(element.get("span", 1))
    return Reading(element.get("text"), confidence, element.get("source"), span)


def _threshold(element: Element) -> Threshold:
    curve = [(float(e.get("threshold")), int(e.get("groups")), float(e.get("diameter"))) for e in element]
    return Threshold(float(element.get("value")), element.get("method"), curve)


def _grouping(element: Element | None) -> Grouping | None:
    if element is None:
        return None
    curve = [(float(e.get("value")), int(e.get("letters")), float(e.get("score"))) for e in element]
    return Grouping(float(element.get("value")), curve)


def _mesh(element: Element) -> Mesh:
    values, columns = list(map(float, element.get("nodes").split())), int(element.get("columns"))
    if columns < 2 or len(values) < 4 * columns or len(values) % (2 * columns):
        raise Malformed(element, "a mesh must have whole rows of nodes, at least two by two")
    return Mesh(*_size(element), columns, tuple(zip(values[::2], values[1::2])))


def _size(element: Element) -> tuple[int, int]:
    width, height = int(element.get("width")), int(element.get("height"))
    if width * height > MAX_PIXELS:
        raise Malformed(element, f"{width} x {height} is past the limit of {MAX_PIXELS:,} pixels")
    return width, height


def _page(element: Element, book: Book, advances: list[int]) -> Page:
    page = Page(*_size(element), float(element.get("dpi")), float(element.get("angle", 0)))
    page.missing, page.member, page.place = element.get("missing"), element.get("member"), int(element.get("place", 0))
    page.label, page.corrected = element.get("label"), _flag(element, "corrected")
    page.follows_gap, page.strand = _flag(element, "follows-gap"), int(element.get("strand", 0))
    page.treatments = tuple(element.get("treatments", "").split())
    if element.get("source") is not None:
        page.source = int(element.get("source"))
        _item(book.sources, page.source, element, "source")
    for child in element:
        if child.tag == _OURS + "block":
            lines = [_line(line, book, advances) for line in child]
            level, confidence = int(child.get("level", 0)), float(child.get("confidence", 1))
            page.items.append(Block(child.get("role"), lines, level, confidence))
        elif child.tag == _OURS + "warning":
            page.warnings += (child.get("text"),)
        elif child.tag == _OURS + "mesh":
            page.mesh = _mesh(child)
        else:
            x, y, data = int(child.get("x")), int(child.get("y")), base64.b64decode(child.text or "")
            page.items.append(
                Figure(x, y, *_size(child), child.get("type"), data, child.get("role"), child.get("text"))
            )
    return page


def _line(element: Element, book: Book, advances: list[int]) -> Line:
    words = (element.text or "").split(" ")
    if not all(words) or any((child.tail or "").strip() for child in element):
        raise Malformed(element, "a line must be words with single spaces between them, before its other elements")
    codes = "".join(words)
    try:
        banks = unspell(element.get("banks", ""), len(codes))
        dx, dy = (unspell(element.get(name, ""), len(codes) - 1) for name in ("dx", "dy"))
    except ValueError as error:
        raise Malformed(element, str(error)) from error
    shapes = []
    for code, bank in zip(codes, banks):
        index = prototype_of(code, bank)
        if index is None or not 0 <= index < len(advances):
            raise Malformed(element, f"U+{ord(code):04X} is not in the font")
        shapes.append(index)
    ends, space = list(accumulate(map(len, words))), int(element.get("space", 0))
    for end in ends[:-1]:
        dx[end - 1] += space
    moves = steps([advances[index] for index in shapes], book.direction)
    xs = accumulate(map(int.__add__, moves, dx), initial=int(element.get("x")))
    glyphs = list(map(Glyph, shapes, xs, accumulate(dy, initial=int(element.get("y")))))
    for child in element:
        first = int(child.get("of"))
        for index in range(first, first + int(child.get("count", 1))):
            glyph = _item(glyphs, index, child, "glyph")
            if child.tag == _OURS + "ink":
                glyph.colour = child.get("colour")
            elif child.tag == _OURS + "style":
                glyph.styles = tuple(child.get("names").split())
            else:
                glyph.reading = _reading(child)
                _item(glyphs, index + glyph.reading.span - 1, child, "glyph")
    anchor = list(map(int, element.get("anchor", "").split()))
    split = [glyphs[start:end] for start, end in zip([0, *ends], ends)]
    return Line(
        split,
        starts_paragraph=_flag(element, "paragraph"),
        hyphenated=_flag(element, "hyphen"),
        keeps_hyphen=_flag(element, "keeps-hyphen"),
        checked=element.get("checked"),
        divided=_flag(element, "divided"),
        styled=_flag(element, "styled"),
        label_words=int(element.get("label-words", 0)),
        after_break=element.get("after-break"),
        anchor=(anchor[0], anchor[1]) if anchor else None,
    )
