"""ALTO 4.4, a file for each page."""

from pathlib import Path
from typing import Any, get_args

from lxml import etree

from docenc.document.model import BlockRole, Book, Figure, Line
from docenc.document.text import word_text
from docenc.exports.archive.regions import Frame, TextLine, characters, joined, text_lines
from docenc.exports.common import add, image_names, language_of, number, serialise, write_pages

_ALTO = "http://www.loc.gov/standards/alto/ns-v4#"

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
            if (above := last.get(block.role)) and above.hyphenated:
                whole = word_text(book, above.words[-1][: None if above.keeps_hyphen else -1] + line.words[0])
                halves[id(above), "HypPart1"] = halves[id(line), "HypPart2"] = whole
            last[block.role] = line
    return halves


def _place(box: tuple[int, int, int, int]) -> dict[str, int]:
    return {"HPOS": box[0], "VPOS": box[1], "WIDTH": box[2] - box[0], "HEIGHT": box[3] - box[1]}


def _page(book: Book, index: int, image: str, halves: Halves) -> bytes:
    page = book.pages[index]
    frame = Frame(page)
    root = etree.Element(f"{{{_ALTO}}}alto", SCHEMAVERSION="4.4", nsmap={None: _ALTO})
    description = add(root, "Description")
    add(description, "MeasurementUnit", "pixel")
    add(add(description, "sourceImageInformation"), "fileName", image)
    add(add(add(description, "Processing", ID="docenc"), "processingSoftware"), "softwareName", "docenc")
    tags = add(root, "Tags")
    for role in get_args(BlockRole):
        if any(block.role == role for block in page.blocks):
            add(tags, "LayoutTag", ID=role, LABEL=role)
    sheet = add(
        add(root, "Layout"),
        "Page",
        ID=f"p{index + 1}",
        PHYSICAL_IMG_NR=index + 1,
        PRINTED_IMG_NR=page.label,
        WIDTH=frame.width,
        HEIGHT=frame.height,
        LANG=language_of(book),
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
        elif lines := text_lines(book, item, frame):
            box = frame.box(joined([line.region for line in lines], "\n").box)
            rotation = number(frame.turn) if frame.turn else None
            block = add(
                space,
                "TextBlock",
                ID=name,
                TAGREFS=item.role,
                ROTATION=rotation,
                BASEDIRECTION=book.direction,
                **_place(box),
            )
            for row, line in enumerate(lines, 1):
                _line(block, f"{name}_l{row}", line, frame, book, halves)
    return serialise(root)


def _line(block: Any, name: str, line: TextLine, frame: Frame, book: Book, halves: Halves) -> None:
    baseline = " ".join(f"{x},{y}" for x, y in line.baseline)
    element = add(block, "TextLine", ID=name, BASELINE=baseline, **_place(frame.box(line.region.box)))
    add(add(element, "Shape"), "Polygon", POINTS=" ".join(f"{x},{y}" for x, y in frame.corners(line.region.box)))
    words, hyphen = list(line.region.parts), None
    if line.line.hyphenated and len(words[-1].parts) > 1:
        *rest, hyphen = words[-1].parts
        words[-1] = joined(rest, "")
    for count, word in enumerate(words, 1):
        if count > 1:
            add(element, "SP")
        half = "HypPart1" if count == len(words) and hyphen else "HypPart2" if count == 1 else ""
        whole = halves.get((id(line.line), half))
        string = add(
            element,
            "String",
            ID=f"{name}_w{count}",
            CONTENT=word.text,
            WC=number(word.confidence),
            SUBS_TYPE=half if whole else None,
            SUBS_CONTENT=whole or None,
            **_place(frame.box(word.box)),
        )
        for letter in word.parts:
            for glyph in characters(letter, book.direction):
                add(string, "Glyph", CONTENT=glyph.text, GC=number(glyph.confidence), **_place(frame.box(glyph.box)))
    if hyphen:
        add(element, "HYP", CONTENT=hyphen.text, **_place(frame.box(hyphen.box)))
