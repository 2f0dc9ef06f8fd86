"""A book to XML text. docs/format.md describes the result."""

import base64
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from statistics import median_low

from docenc.document.codes import bank_of, character, font_ranges
from docenc.document.lines import line_ids
from docenc.document.markup import MARKS, NAMESPACE, VERSION, tag
from docenc.document.model import Block, Book, Figure, Glyph, Line, Page, Reading
from docenc.document.positions import spell, steps
from docenc.document.svgfont import font_markup


def write_book(book: Book) -> Iterator[str]:
    """The document's lines."""
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield tag(
        "book",
        xmlns=NAMESPACE,
        version=VERSION,
        title=book.title,
        author=book.author,
        language=book.language,
        direction=book.direction,
        direction_doubted=_flag(book.direction_doubted),
        vertical=_flag(book.vertical),
        restored=_flag(book.restored),
    )
    for source in book.sources:
        yield tag("source", empty=True, name=source.name, size=source.size, sha256=source.sha256)
    for bookmark in book.bookmarks:
        yield tag("bookmark", empty=True, title=bookmark.title, page=bookmark.page, level=bookmark.level or None)
    yield from _definitions(book)
    lines = _LineWriter(book)
    for page in book.pages:
        yield from _page(page, lines)
    yield "</book>"


def _flag(value: bool) -> str | None:
    return "true" if value else None


def _definitions(book: Book) -> Iterator[str]:
    yield tag("definitions", units_per_pixel=book.metrics.units_per_pixel)
    for index in range(len(font_ranges(len(book.prototypes)))):
        yield font_markup(book, index)
    groups = ("-" if shape.group == index else str(shape.group) for index, shape in enumerate(book.prototypes))
    marks = "".join(MARKS[shape.scrap + 2 * shape.pinned] for shape in book.prototypes).rstrip(MARKS[0])
    counts = " ".join(map(str, book.counts(noise=True)))
    faces = " ".join("-" if shape.face is None else str(shape.face) for shape in book.prototypes).rstrip("- ")
    for face in book.faces:
        styles = " ".join(face.styles) or None
        yield tag(
            "face", empty=True, size=face.size, slant=face.slant, weight=face.weight, case=face.case, styles=styles
        )
    masters = " ".join(str(index) for index, shape in enumerate(book.prototypes) if shape.master)
    optional = {"marks": marks or None, "faces": faces or None, "masters": masters or None}
    yield tag("alphabet", False, counts=counts, groups=" ".join(groups), **optional)
    for index, shape in enumerate(book.prototypes):
        if shape.reading is not None:
            yield _reading(index, shape.reading)
    yield "</alphabet>"
    yield tag("threshold", value=book.threshold.value, method=book.threshold.method)
    for threshold, count, diameter in book.threshold.curve:
        yield tag("step", empty=True, threshold=threshold, groups=count, diameter=diameter)
    yield "</threshold>"
    if book.grouping:
        yield tag("grouping", value=book.grouping.value)
        for value, count, score in book.grouping.curve:
            yield tag("step", empty=True, value=value, letters=count, score=score)
        yield "</grouping>"
    yield "</definitions>"


def _reading(index: int, reading: Reading) -> str:
    confidence = round(float(reading.confidence), 3)
    span = reading.span if reading.span > 1 else None
    return tag(
        "reading", empty=True, of=index, span=span, text=reading.text, confidence=confidence, source=reading.source
    )


def _page(page: Page, lines: "_LineWriter") -> Iterator[str]:
    yield tag(
        "page",
        width=page.width,
        height=page.height,
        dpi=page.dpi,
        angle=page.angle or None,
        source=page.source,
        member=page.member,
        place=page.place or None,
        missing=page.missing,
        label=page.label,
        corrected=_flag(page.corrected),
        follows_gap=_flag(page.follows_gap),
        strand=page.strand or None,
        treatments=" ".join(page.treatments) or None,
    )
    if mesh := page.mesh:
        nodes = " ".join(f"{value:.1f}".removesuffix(".0") for node in mesh.nodes for value in node)
        yield tag("mesh", empty=True, width=mesh.width, height=mesh.height, columns=mesh.columns, nodes=nodes)
    for warning in page.warnings:
        yield tag("warning", empty=True, text=warning)
    for item in page.items:
        if isinstance(item, Block):
            confidence = round(float(item.confidence), 2) if item.confidence < 1 else None
            yield tag("block", role=item.role, level=item.level or None, confidence=confidence)
            yield from (lines.write(line) for line in item.lines if any(line.words))
            yield "</block>"
        else:
            yield _figure(item)
    yield "</page>"


def _figure(figure: Figure) -> str:
    start = tag(
        "figure",
        role=figure.role,
        type=figure.media_type,
        x=figure.x,
        y=figure.y,
        width=figure.width,
        height=figure.height,
        text=figure.text,
    )
    return f"{start}{base64.b64encode(figure.data).decode()}</figure>"


class _LineWriter:
    def __init__(self, book: Book) -> None:
        self.direction = book.direction
        self.characters = [character(index) for index in range(len(book.prototypes))]
        self.advances = [shape.advance // book.metrics.units_per_pixel for shape in book.prototypes]
        self.banked = bank_of(len(book.prototypes) - 1) > 0
        self.ids = line_ids(book)
        self.last_id = 0

    def write(self, line: Line) -> str:
        words, glyphs = [word for word in line.words if word], line.glyphs()
        moves = steps([self.advances[glyph.prototype] for glyph in glyphs], self.direction)
        dx = [b.x - a.x - move for (a, b), move in zip(pairwise(glyphs), moves)]
        gaps = [end - 1 for end in accumulate(map(len, words[:-1]))]
        space = median_low([dx[gap] for gap in gaps]) if gaps else 0
        for gap in gaps:
            dx[gap] -= space
        expected, self.last_id = self.last_id + 1, next(self.ids)
        start = tag(
            "line",
            id=None if self.last_id == expected else self.last_id,
            paragraph=_flag(line.starts_paragraph),
            hyphen=_flag(line.hyphenated),
            keeps_hyphen=_flag(line.keeps_hyphen),
            divided=_flag(line.divided),
            styled=_flag(line.styled),
            label_words=line.label_words or None,
            after_break=line.after_break,
            anchor=line.anchor and f"{line.anchor[0]} {line.anchor[1]}",
            checked=line.checked,
            banks=(self.banked and spell([bank_of(glyph.prototype) for glyph in glyphs])) or None,
            x=glyphs[0].x,
            y=glyphs[0].y,
            space=space or None,
            dx=spell(dx) or None,
            dy=spell([b.y - a.y for a, b in pairwise(glyphs)]) or None,
        )
        text = " ".join(["".join([self.characters[glyph.prototype] for glyph in word]) for word in words])
        return f"{start}{text}{''.join(_exceptions(glyphs))}</line>"


def _exceptions(glyphs: list[Glyph]) -> Iterator[str]:
    """What single occurrences do not share with their prototypes."""
    for start, count, colour in _runs([glyph.colour for glyph in glyphs]):
        yield tag("ink", empty=True, of=start, count=count, colour=colour)
    for start, count, names in _runs([" ".join(glyph.styles) for glyph in glyphs]):
        yield tag("style", empty=True, of=start, count=count, names=names)
    for index, glyph in enumerate(glyphs):
        if glyph.reading is not None:
            yield _reading(index, glyph.reading)


def _runs(values: list[str | None]) -> Iterator[tuple[int, int, str]]:
    """The start, length and value of each run of equal values, but for the empty ones."""
    start = 0
    for value, run in groupby(values):
        count = len(list(run))
        if value:
            yield start, count, value
        start += count
