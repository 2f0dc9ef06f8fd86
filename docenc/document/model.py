"""A book as plain values: an alphabet of prototypes, and pages that say where each one is printed.

There are three spaces.

* The *scan frame*: pixels of the page as a viewer shows it, y down. Figures live here. If the page was
  split from its scan, flattened or rescaled, this is the page after that, and `Page.mesh` leads back to the file.
* The *upright frame*: the same pixels, turned about the page's centre until the lines run level. Glyphs live here,
  and `Page.matrix` takes them to the scan frame.
* *Font units*: `Metrics.units_per_pixel` to a pixel, y up from a glyph's origin on the baseline. Outlines live here.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from docenc.document.mesh import Mesh
from docenc.geometry.outline import Outline

Box = tuple[float, float, float, float]
"""Left, top, right, bottom."""

Direction = Literal["ltr", "rtl"]
ReadingSource = Literal["decoder", "ocr", "transcript", "person"]
BlockRole = Literal[
    "body",
    "heading",
    "verse",
    "quotation",
    "dateline",  # set at the far margin, as a letter's date or signature is
    "list",
    "glossary",
    "index",
    "speech",
    "stage-direction",
    "scene-break",
    "contents",
    "table",
    "caption",
    "footnote",
    "marginal",
    "drop-capital",
    "running-head",
    "page-number",
    "line-number",
    "footer",  # catchwords and signatures
    "as-printed",  # words in a figure: drawn in place and searched, but reflowed only as part of that picture
    "notice",  # not of the book: a library's stamp or notice, a strip of the facing page
    "noise",  # specks: drawn, but not text
]
FigureRole = Literal["figure", "ornament", "initial", "rule", "frame", "noise", "as-printed"]
"""`as-printed` is a region that is not lines of the book's letters, or not understood. It stays whole. Its
figure holds the ink that is no glyph, and may be blank; its glyphs are in the `as-printed` blocks that stand in it."""
Case = Literal["mixed", "capitals", "small-capitals"]
Style = Literal["italic", "bold", "small-caps", "spaced", "other-type", "raised", "lowered"]
"""`other-type` is a contrasting family, such as roman within Fraktur."""


@dataclass(frozen=True, slots=True)
class Reading:
    """What a shape says: a character, several for a ligature, or none for a letter's later pieces and for dirt."""

    text: str
    confidence: float = 1.0
    source: ReadingSource = "person"
    span: int = 1
    """A glyph's own reading may belong to a run: this glyph and those after it in its word, `span` in all. `text` is
    then the whole run's, in typing order, and the later glyphs read as nothing."""


@dataclass(frozen=True, slots=True)
class Face:
    """One type of the book, in one size."""

    size: float
    """The x-height, in pixels."""
    slant: float = 0.0
    """Degrees by which the stems lean to the right."""
    weight: float = 0.0
    """The width of a stem, in x-heights."""
    case: Case = "mixed"
    styles: tuple[Style, ...] = ()
    """How it stands out from the type of the text."""


@dataclass(slots=True)
class Prototype:
    """One shape of the alphabet, at its true height above the baseline. It is known by its index in the book."""

    outline: Outline
    advance: int
    """In font units."""
    group: int
    """The shapes of one letter share a group, named by the index of one of them. It never affects the drawing."""
    reading: Reading | None = None
    pinned: bool = False
    """A person put it in its group. Pinned prototypes of one group stay together, and those of two stay apart."""
    scrap: bool = False
    """It is dirt or a fragment, and comes last in every list."""
    face: int | None = None
    """An index into `Book.faces`, if it is known."""
    master: bool = False
    """It is a clean letter that `restore` drew, and no printed shape."""


@dataclass(slots=True)
class Glyph:
    """One occurrence of a prototype, with its origin in the upright frame."""

    prototype: int
    x: int
    y: int
    colour: str | None = None
    """As `#rrggbb`; None is black."""
    reading: Reading | None = None
    """Overrides the prototype's, for this occurrence."""
    styles: tuple[Style, ...] = ()


@dataclass(slots=True)
class Line:
    """Words, and each word's glyphs, in reading order: from the right in a right-to-left book. None is empty."""

    words: list[list[Glyph]] = field(default_factory=list)
    starts_paragraph: bool = False
    hyphenated: bool = False
    """The last glyph is a hyphen, and the word goes on in the next line."""
    keeps_hyphen: bool = False
    """That hyphen belongs to the word, as in "well-known"."""
    id: int | None = field(default=None, compare=False)
    """From 1, and its own in the book. Only a new `encode` changes it. A new line has none until it is numbered."""
    checked: str | None = None
    """The text that a person typed or confirmed. No command changes it, or the line's words, readings and hyphen."""
    divided: bool = False
    """The last word goes on in the next line, though no hyphen is printed."""
    styled: bool = False
    """A person has corrected its glyphs' styles, so nothing revises them."""
    label_words: int = 0
    """So many of its first words name what it starts: a speaker, a headword, or an item's number or bullet."""
    after_break: Literal["space", "rule"] | None = None
    """A scene break that no glyph shows comes before it."""
    anchor: tuple[int, int] | None = None
    """On a note's first line: the id of the line that the note belongs to, and the index of a glyph in that line."""

    def glyphs(self) -> list[Glyph]:
        return [glyph for word in self.words for glyph in word]


@dataclass(slots=True)
class Block:
    """Lines that belong together."""

    role: BlockRole = "body"
    lines: list[Line] = field(default_factory=list)
    level: int = 0
    """The rank of a heading, from 1, or the depth of a list. 0 is not known."""
    confidence: float = 1.0
    """In its role."""


@dataclass(slots=True)
class Figure:
    """Ink kept as a picture, at a box of the scan frame. `document.pictures` makes and opens them.

    Figures lie under the text. Paper in a bilevel one is transparent.
    """

    x: int
    y: int
    width: int
    height: int
    media_type: str
    data: bytes
    role: FigureRole = "figure"
    text: str | None = None
    """What it says, such as a decorated initial's letter."""


@dataclass(slots=True)
class Page:
    """One scan's blocks and figures, in reading order."""

    width: int
    height: int
    dpi: float = 300.0
    angle: float = 0.0
    """Degrees by which the text lies turned clockwise on the scan: skew and quarter turns together."""
    items: list[Block | Figure] = field(default_factory=list)
    source: int | None = None
    """An index into `Book.sources`."""
    missing: str | None = None
    """Why the page is an empty placeholder, if it is one."""
    member: str | None = None
    """The file inside the source, if that is an archive."""
    place: int = 0
    """Where in a file of several pages this one is: its index, or in a TIFF the offset of its directory."""
    label: str | None = None
    """What the source file calls the page, such as "xii"."""
    corrected: bool = False
    """A person has corrected its blocks, their order or its paragraphs, so nothing revises them."""
    treatments: tuple[str, ...] = ()
    """What was done to the scan, a word each."""
    mesh: Mesh | None = None
    """Where the page lies on its scan, unless the two are the same pixels."""
    warnings: tuple[str, ...] = ()
    """Why a person should look at the page, a short sentence each."""
    follows_gap: bool = False
    """The page numbers show that printed pages are missing before it, so no text runs on into it."""
    strand: int = 0
    """1 for the second of two texts on facing pages, such as a translation. Text runs on only within its strand."""

    @property
    def blocks(self) -> list[Block]:
        return [item for item in self.items if isinstance(item, Block)]

    @property
    def figures(self) -> list[Figure]:
        return [item for item in self.items if isinstance(item, Figure)]

    def lines(self, noise: bool = False) -> list[Line]:
        """The lines of text, and with `noise` those of specks too."""
        return [line for block in self.blocks if noise or block.role != "noise" for line in block.lines]

    def glyphs(self, noise: bool = False) -> list[Glyph]:
        return [glyph for line in self.lines(noise) for word in line.words for glyph in word]

    @property
    def upright_size(self) -> tuple[int, int]:
        """Width and height of the upright frame: the scan's, swapped if it lies on its side."""
        return (self.height, self.width) if math.floor(self.angle / 90 + 0.5) % 2 else (self.width, self.height)

    @property
    def matrix(self) -> tuple[float, float, float, float, float, float]:
        """From the upright frame to the scan frame, as in SVG: x' = ax + cy + e, y' = bx + dy + f."""
        cos, sin = (round(f(math.radians(self.angle)), 12) for f in (math.cos, math.sin))
        x, y = (side / 2 for side in self.upright_size)
        return cos, sin, -sin, cos, self.width / 2 - cos * x + sin * y, self.height / 2 - sin * x - cos * y

    def scan_box(self, box: Box) -> Box:
        """The smallest box of the scan frame around a box of the upright frame."""
        a, b, c, d, e, f = self.matrix
        corners = [(x, y) for x in box[::2] for y in box[1::2]]
        xs, ys = [a * x + c * y + e for x, y in corners], [b * x + d * y + f for x, y in corners]
        return min(xs), min(ys), max(xs), max(ys)

    @property
    def source_size(self) -> tuple[int, int]:
        """Width and height of the picture in the source file."""
        return (self.mesh.width, self.mesh.height) if self.mesh else (self.width, self.height)

    def source_point(self, x: float, y: float) -> tuple[float, float]:
        """From the scan frame to the picture in the source file."""
        return self.mesh.point(x / self.width, y / self.height) if self.mesh else (x, y)

    def source_box(self, box: Box) -> Box:
        """The box in the source file's picture around a box of the scan frame."""
        if not self.mesh:
            return box
        left, top, right, bottom = box
        steps = 1 + int((self.mesh.columns - 2) * 2 * (right - left) / self.width)  # a long line may be curved
        across = [left + (right - left) * step / steps for step in range(steps + 1)]
        xs, ys = zip(*(self.source_point(x, y) for x in across for y in (top, bottom)))
        return min(xs), min(ys), max(xs), max(ys)


@dataclass(frozen=True, slots=True)
class Source:
    """A file that pages came from."""

    name: str
    size: int
    sha256: str


@dataclass(slots=True)
class Metrics:
    """The body type's measures, in font units. The em is the size at which the font matches the print."""

    units_per_pixel: int = 4
    units_per_em: int = 192
    x_height: int = 80
    ascent: int = 144
    descent: int = 48
    space: int = 48


@dataclass(slots=True)
class Threshold:
    """How far apart two shapes that share an outline may be, and how that was chosen."""

    value: float = 0.0
    method: Literal["leap", "cautious", "given"] = "cautious"
    curve: list[tuple[float, int, float]] = field(default_factory=list)
    """For each threshold tried: it, the number of groups, and the maximum intra-cluster distance."""


@dataclass(slots=True)
class Grouping:
    """How far apart two shapes of one letter may be, which sets the number of letters, and how that was chosen."""

    value: float = 0.0
    curve: list[tuple[float, int, float]] = field(default_factory=list)
    """For each value tried: it, the number of letters, and its score."""


@dataclass(frozen=True, slots=True)
class Bookmark:
    """An entry in the source file's table of contents. Pages and levels count from 0."""

    title: str
    page: int
    level: int = 0


@dataclass(slots=True, repr=False)
class Book:
    """A whole document."""

    prototypes: list[Prototype] = field(default_factory=list)
    pages: list[Page] = field(default_factory=list)
    metrics: Metrics = field(default_factory=Metrics)
    threshold: Threshold = field(default_factory=Threshold)
    sources: list[Source] = field(default_factory=list)
    direction: Direction = "ltr"
    title: str | None = None
    language: str | None = None
    author: str | None = None
    bookmarks: list[Bookmark] = field(default_factory=list)
    grouping: Grouping | None = None
    """None until the prototypes have been grouped into letters, as in a document of version 1."""
    restored: bool = False
    """Its letters were replaced by clean ones, so it is no longer a facsimile."""
    faces: list[Face] = field(default_factory=list)
    reader: bytes | None = field(default=None, compare=False)
    """The recogniser that was trained on the book. It is kept in a file beside the document, which is whole without."""
    direction_doubted: bool = False
    """The print did not show the direction, and no text or language has settled it since."""
    vertical: bool = False
    """Its lines are columns, read downwards and from the right. Each page's `angle` is then about 90, so that in the
    upright frame they are ordinary lines, whose glyphs lie on their sides."""

    def __repr__(self) -> str:
        return f"<Book {self.title or 'untitled'!r}: {len(self.pages)} pages, {len(self.prototypes)} prototypes>"

    def glyphs(self, noise: bool = False) -> Iterator[Glyph]:
        for page in self.pages:
            yield from page.glyphs(noise)

    def counts(self, noise: bool = False) -> list[int]:
        """How often each prototype is printed."""
        counts = [0] * len(self.prototypes)
        for glyph in self.glyphs(noise):
            counts[glyph.prototype] += 1
        return counts

    def reading(self, glyph: Glyph) -> Reading | None:
        return glyph.reading or self.prototypes[glyph.prototype].reading

    def box(self, glyphs: Iterable[Glyph]) -> Box:
        """The box around one or more glyphs' ink, in the upright frame."""
        unit, boxes = self.metrics.units_per_pixel, []
        for glyph in glyphs:
            left, bottom, right, top = self.prototypes[glyph.prototype].outline.bounds
            boxes.append((glyph.x + left / unit, glyph.y - top / unit, glyph.x + right / unit, glyph.y - bottom / unit))
        lefts, tops, rights, bottoms = zip(*boxes)
        return min(lefts), min(tops), max(rights), max(bottoms)
