"""ALTO, a file for each page.

It uses nothing newer than version 4.2, the last that every eScriptorium takes. That program and kraken read only the
`String`s, so a line-end hyphen is part of its `String`, and there is no `HYP`.
"""

from itertools import groupby
from pathlib import Path
from typing import Any, get_args

from lxml import etree

from docenc.document.model import BlockRole, Book, Figure, Line, Style
from docenc.document.text import word_text
from docenc.exports.archive.regions import Frame, Point, Region, TextLine, characters, figure_line, joined, text_lines
from docenc.exports.common import SCHEMA_LOCATION, add, image_names, language_of, number, serialise, write_pages

_ALTO = "http://www.loc.gov/standards/alto/ns-v4#"
_SCHEMA = "http://www.loc.gov/standards/alto/v4/alto-4-2.xsd"
_STYLES = {
    "italic": "italics",
    "bold": "bold",
    "small-caps": "smallcaps",
    "raised": "superscript",
    "lowered": "subscript",
}
"""The other styles have no name in ALTO, and are tags."""

Halves = dict[tuple[int, str], str]


def write(book: Book, folder: Path) -> None:
    images, halves = image_names(book), _split_words(book)
    write_pages(book, folder, ".xml", lambda index: _page(book, index, images[index], halves))


def _split_words(book: Book) -> Halves:
    """The whole word for each half of a hyphenated one, by the id of the half's line and ALTO's name for the half."""
    halves: Halves = {}
    last: dict[str, Line] = {}
    for block in (block for page in book.pages for block in page.blocks):
        for line in block.lines:
            if (above := last.get(block.role)) and (above.hyphenated or above.divided):
                head = above.words[-1][: -1 if above.hyphenated and not above.keeps_hyphen else None]
                whole = word_text(book, head + line.words[0])
                halves[id(above), "HypPart1"] = halves[id(line), "HypPart2"] = whole
            last[block.role] = line
    return halves


def _place(box: tuple[int, int, int, int]) -> dict[str, int]:
    return {"HPOS": box[0], "VPOS": box[1], "WIDTH": box[2] - box[0], "HEIGHT": box[3] - box[1]}


def _page(book: Book, index: int, image: str, halves: Halves) -> bytes:
    page = book.pages[index]
    frame = Frame(page)
    root = etree.Element(
        f"{{{_ALTO}}}alto", {SCHEMA_LOCATION: f"{_ALTO} {_SCHEMA}", "SCHEMAVERSION": "4.2"}, {None: _ALTO}
    )
    description = add(root, "Description")
    add(description, "MeasurementUnit", "pixel")
    add(add(description, "sourceImageInformation"), "fileName", image)
    add(add(add(description, "Processing", ID="docenc"), "processingSoftware"), "softwareName", "docenc")
    tags = add(root, "Tags")
    for role in get_args(BlockRole):
        if any(block.role == role for block in page.blocks):
            add(tags, "LayoutTag", ID=role, LABEL=role)
    used = {style for glyph in page.glyphs() for style in glyph.styles}
    for style in get_args(Style):
        if style in used and style not in _STYLES:
            add(tags, "OtherTag", ID=style, LABEL=style)
    sheet = add(
        add(root, "Layout"),
        "Page",
        ID=f"p{index + 1}",
        PHYSICAL_IMG_NR=index + 1,
        PRINTED_IMG_NR=page.label,
        WIDTH=frame.width,
        HEIGHT=frame.height,
        QUALITY="Missing" if page.missing else None,
        QUALITY_DETAIL=page.missing,
    )
    space = add(sheet, "PrintSpace", **_place(frame.scan_box((0, 0, page.width, page.height))))
    for count, item in enumerate(page.items, 1):
        name = f"p{index + 1}_b{count}"
        if isinstance(item, Figure):
            if item.role in ("rule", "frame"):
                add(space, "GraphicalElement", ID=name, **_place(frame.figure_box(item)))
            elif item.role != "noise":
                add(space, "Illustration", ID=name, TYPE=item.role, **_place(frame.figure_box(item)))
            if said := figure_line(item, frame):
                _figure_text(space, f"{name}_text", *said)
        elif lines := text_lines(book, item, frame):
            box = frame.box(joined([line.region for line in lines], "\n").box)
            rotation = number(frame.turn) if frame.turn else None
            block = add(
                space,
                "TextBlock",
                ID=name,
                TAGREFS=item.role,
                ROTATION=rotation,
                LANG=language_of(book),
                **_place(box),
            )
            for row, line in enumerate(lines, 1):
                _line(block, f"{name}_l{row}", line, frame, book, halves)
    return serialise(root)


def _points(points: list[Point]) -> str:
    return " ".join(f"{x} {y}" for x, y in points)


def _figure_text(space: Any, name: str, text: str, box: tuple[int, int, int, int]) -> None:
    left, _, right, bottom = box
    block = add(space, "TextBlock", ID=name, **_place(box))
    line = add(block, "TextLine", ID=f"{name}_l1", BASELINE=_points([(left, bottom), (right, bottom)]), **_place(box))
    add(line, "String", CONTENT=text, **_place(box))


def _levels(word: Region) -> list[Region]:
    """A word parted where it rises or sinks, as in 10 to the 6th: a `String` has one style."""
    runs = groupby(word.parts, lambda letter: {"raised", "lowered"}.intersection(letter.styles))
    return [joined(list(letters), "") for _, letters in runs]


def _line(block: Any, name: str, line: TextLine, frame: Frame, book: Book, halves: Halves) -> None:
    element = add(block, "TextLine", ID=name, BASELINE=_points(line.baseline), **_place(frame.box(line.region.box)))
    add(add(element, "Shape"), "Polygon", POINTS=_points(frame.corners(line.region.box)))
    words = line.region.parts
    for count, word in enumerate(words, 1):
        if count > 1:
            add(element, "SP")
        ends_split = count == len(words) and (id(line.line), "HypPart1") in halves
        half = "HypPart1" if ends_split else "HypPart2" if count == 1 else ""
        for place, piece in enumerate(pieces := _levels(word)):
            whole = halves.get((id(line.line), half)) if place == (len(pieces) - 1) * ends_split else None
            string = add(
                element,
                "String",
                ID=f"{name}_w{count}" + f"_{place + 1}" * bool(place),
                CONTENT=piece.text,
                WC=number(piece.confidence),
                STYLE=" ".join(_STYLES[style] for style in piece.styles if style in _STYLES) or None,
                TAGREFS=" ".join(style for style in piece.styles if style not in _STYLES) or None,
                SUBS_TYPE=half if whole else None,
                SUBS_CONTENT=whole or None,
                **_place(frame.box(piece.box)),
            )
            for glyph in (glyph for letter in piece.parts for glyph in characters(letter, book.direction)):
                add(string, "Glyph", CONTENT=glyph.text, GC=number(glyph.confidence), **_place(frame.box(glyph.box)))
