"""PAGE XML of 2019, a file for each page."""

from pathlib import Path
from typing import Any

from lxml import etree

from docenc.document.model import Book, Figure
from docenc.exports.archive.regions import Frame, Point, Region, TextLine, figure_line, joined, text_lines
from docenc.exports.common import NO_DATE, SCHEMA_LOCATION, add, image_names, number, serialise, write_pages
from docenc.scans.treatments import SPLIT

_PAGE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_TEXT_TYPES = {
    "body": "paragraph",
    "verse": "paragraph",
    "quotation": "paragraph",
    **dict.fromkeys(("list", "glossary", "index", "speech"), "paragraph"),
    **dict.fromkeys(("dateline", "stage-direction"), "other"),
    "contents": "TOC-entry",
    "table": "other",
    "scene-break": "other",
    "as-printed": "other",
    "notice": "other",
    "line-number": "marginalia",
    "marginal": "marginalia",
    "running-head": "header",
}
"""The other roles have the same name in PAGE."""
_FIGURE_TYPES = {
    "figure": ("ImageRegion", None),
    "as-printed": ("GraphicRegion", "other"),
    "ornament": ("GraphicRegion", "decoration"),
    "initial": ("GraphicRegion", "decoration"),
    "frame": ("GraphicRegion", "frame"),
    "rule": ("SeparatorRegion", None),
    "noise": ("NoiseRegion", None),
}
_STYLES = {
    "italic": "italic",
    "bold": "bold",
    "small-caps": "smallCaps",
    "spaced": "letterSpaced",
    "raised": "superscript",
    "lowered": "subscript",
}
_DIRECTIONS = {"ltr": "left-to-right", "rtl": "right-to-left"}


def write(book: Book, folder: Path) -> None:
    images = image_names(book)
    write_pages(book, folder, ".xml", lambda index: _page(book, index, images[index]))


def _points(points: list[Point]) -> str:
    return " ".join(f"{x},{y}" for x, y in points)


def _page(book: Book, index: int, image: str) -> bytes:
    page = book.pages[index]
    frame = Frame(page)
    root = etree.Element(f"{{{_PAGE}}}PcGts", {SCHEMA_LOCATION: f"{_PAGE} {_PAGE}/pagecontent.xsd"}, {None: _PAGE})
    metadata = add(root, "Metadata")
    for tag, text in (("Creator", "docenc"), ("Created", NO_DATE), ("LastChange", NO_DATE)):
        add(metadata, tag, text)
    if page.missing:
        add(metadata, "Comments", f"The page is missing: {page.missing}")
    sheet = add(
        root,
        "Page",
        imageFilename=image,
        imageWidth=frame.width,
        imageHeight=frame.height,
        orientation=number(turn, 3) if (turn := frame.turn + 90 * book.vertical) else None,
        readingDirection="top-to-bottom" if book.vertical else _DIRECTIONS[book.direction],
        textLineOrder="right-to-left" if book.vertical else None,
    )
    if SPLIT in page.treatments:
        add(add(sheet, "Border"), "Coords", points=_points(frame.corners((0, 0, *page.upright_size))))
    order = add(add(sheet, "ReadingOrder"), "OrderedGroup", id="order")
    for count, item in enumerate(page.items, 1):
        name = f"r{count}"
        if isinstance(item, Figure):
            tag, kind = _FIGURE_TYPES[item.role]
            left, top, right, bottom = frame.figure_box(item)
            corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
            add(add(sheet, tag, id=name, type=kind), "Coords", points=_points(corners))
            if said := figure_line(item, frame):
                add(order, "RegionRefIndexed", index=len(order), regionRef=f"{name}_text")
                _figure_text(sheet, f"{name}_text", said[0], corners, item.role == "initial")
        elif lines := text_lines(book, item, frame):
            if item.role != "notice":  # it is no part of the book
                add(order, "RegionRefIndexed", index=len(order), regionRef=name)
            block = joined([line.region for line in lines], "\n")
            element = _region(sheet, "TextRegion", name, block, frame)
            element.set("type", _TEXT_TYPES.get(item.role, item.role))
            element.set("custom", f"structure {{type:{item.role};}}")
            for row, line in enumerate(lines, 1):
                _line(element, f"{name}_l{row}", line, frame)
            _text(element, block)
    if not len(order):
        sheet.remove(order.getparent())
    return serialise(root)


def _figure_text(sheet: Any, name: str, text: str, corners: list[Point], initial: bool) -> None:
    region = add(sheet, "TextRegion", id=name, type="drop-capital" if initial else "other")
    add(region, "Coords", points=_points(corners))
    line = add(region, "TextLine", id=f"{name}_l1")
    add(line, "Coords", points=_points(corners))
    add(line, "Baseline", points=_points([corners[3], corners[2]]))
    for element in line, region:
        add(add(element, "TextEquiv"), "Unicode", text)


def _line(parent: Any, name: str, line: TextLine, frame: Frame) -> None:
    element = _region(parent, "TextLine", name, line.region, frame)
    add(element, "Baseline", points=_points(line.baseline))
    for count, word in enumerate(line.region.parts, 1):
        word_element = _region(element, "Word", f"{name}_w{count}", word, frame)
        for place, letter in enumerate(word.parts, 1):
            glyph = _region(word_element, "Glyph", f"{name}_w{count}_g{place}", letter, frame)
            _text(glyph, letter)
            _style(glyph, letter)
        _text(word_element, word)
        _style(word_element, word)
    _text(element, line.region)


def _region(parent: Any, tag: str, name: str, region: Region, frame: Frame) -> Any:
    element = add(parent, tag, id=name)
    add(element, "Coords", points=_points(frame.corners(region.box)))
    return element


def _style(element: Any, region: Region) -> None:
    if named := {_STYLES[style]: "true" for style in region.styles if style in _STYLES}:
        add(element, "TextStyle", **named)
    if "other-type" in region.styles:
        element.set("custom", "textStyle {otherType:true;}")


def _text(element: Any, region: Region) -> None:
    add(add(element, "TextEquiv", conf=number(region.confidence)), "Unicode", region.text)
