"""A page as fields with plain values, so that two states of it can be compared, and one turned into the other.

=================================  ==============================================================================
`("page", page, "items")`          in order, each figure's key, and each block's line ids with its other fields
`("page", page, name)`             any other field of `Page` that does not describe its scan
`("line", page, id, "glyphs")`     its glyphs' keys, in order; None if there is no such line
`("line", page, id, "words")`      the number of glyphs in each word
`("line", page, id, name)`         any other field of `Line`
`("glyph", page, key, name)`       any field of `Glyph` that is not in its key
`("figure", page, key, name)`      any field of `Figure` that is not in its key, with `data` in base 64
=================================  ==============================================================================

None stands for a field's default. A glyph's key is its prototype and position, and a figure's is its box. So no field
depends on the reading order, and a change to one line can be undone whatever has been done to the others.
"""

import base64
from collections.abc import Iterable
from dataclasses import fields, replace
from functools import cache
from typing import Any, get_args

from docenc.document.model import Block, BlockRole, Figure, FigureRole, Glyph, Line, Page, Reading

Field = tuple[Any, ...]
Edits = dict[Field, Any]
Key = tuple[int, ...]


def _defaults(kind: type, but: tuple[str, ...]) -> dict[str, Any]:
    return {field.name: field.default for field in fields(kind) if field.name not in but}


_OF_A_SCAN = ("width", "height", "dpi", "angle", "source", "missing", "member", "place", "label", "treatments", "mesh")
_DEFAULTS = {
    "page": _defaults(Page, but=("items", *_OF_A_SCAN)),
    "line": _defaults(Line, but=("words", "id")),
    "glyph": _defaults(Glyph, but=("prototype", "x", "y")),
    "figure": _defaults(Figure, but=("x", "y", "width", "height")),
}
KINDS = tuple(_DEFAULTS)
_OF_A_BLOCK = tuple(_defaults(Block, but=("lines",)))


def plain(reading: Reading | None) -> tuple[Any, ...] | None:
    if reading is None:
        return None
    values = reading.text, reading.confidence, reading.source
    return values if reading.span == 1 else (*values, reading.span)


def copy_page(page: Page) -> Page:
    """A copy with blocks, lines, glyphs and figures of its own."""

    def copy_glyph(glyph: Glyph) -> Glyph:
        return Glyph(glyph.prototype, glyph.x, glyph.y, glyph.colour, glyph.reading, glyph.styles)

    def copy_block(block: Block) -> Block:
        lines = [replace(line, words=[list(map(copy_glyph, word)) for word in line.words]) for line in block.lines]
        return replace(block, lines=lines)

    return replace(page, items=[copy_block(item) if isinstance(item, Block) else replace(item) for item in page.items])


def keyed_glyphs(page: Page) -> dict[Key, Glyph]:
    """In the order of `page.glyphs(noise=True)`."""
    return _keyed(((glyph.prototype, glyph.x, glyph.y), glyph) for glyph in page.glyphs(noise=True))


def _keyed(pairs: Iterable[tuple[Key, Any]]) -> dict[Key, Any]:
    found: dict[Key, Any] = {}
    for key, part in pairs:
        while key in found:
            key += (0,)
        found[key] = part
    return found


class PageFields:
    """Reads a page's fields, and sets them in place."""

    def __init__(self, page: Page, number: int) -> None:
        self._page, self._number = page, number
        figures = sorted(page.figures, key=lambda figure: figure.data)  # two with one box keep their keys in any order
        self._parts: dict[str, dict[Any, Any]] = {
            "line": {line.id: line for line in page.lines(noise=True) if line.words},
            "glyph": keyed_glyphs(page),
            "figure": _keyed(((figure.x, figure.y, figure.width, figure.height), figure) for figure in figures),
        }
        self._keys: dict[int, Key] = {}

    def all(self) -> Edits:
        """The fields that do not hold their defaults."""
        found: Edits = {("page", self._number, name): self._value("page", self._page, name) for name in _names("page")}
        for kind, parts in self._parts.items():
            for name in _names(kind):
                default = _DEFAULTS[kind].get(name)
                for key, part in parts.items():
                    if name == "glyphs" or getattr(part, name) != default:
                        found[kind, self._number, key, name] = self._value(kind, part, name)
        return found

    def get(self, field: Field) -> Any:
        part = self._part(field)
        return None if part is None else self._value(field[0], part, field[-1])

    def _part(self, field: Field) -> Any:
        if field[-1] not in _names(field[0]):
            raise ValueError(f"cannot edit {field}")
        return self._page if field[0] == "page" else self._parts[field[0]].get(field[2])

    def _value(self, kind: str, part: Any, name: str) -> Any:
        match name:
            case "items":
                return tuple(map(self._item, part.items))
            case "glyphs":
                return tuple(map(self._key, part.glyphs()))
            case "words":
                return tuple(map(len, part.words))
            case "reading":
                return plain(part.reading)
            case "data":
                return base64.b64encode(part.data).decode()
        value = getattr(part, name)
        return None if value == _DEFAULTS[kind][name] else value

    def _item(self, item: Block | Figure) -> tuple[Any, ...]:
        if isinstance(item, Figure):
            return "figure", self._key(item)
        ids = tuple(line.id for line in item.lines if line.words)
        stored = replace(item, confidence=round(float(item.confidence), 2))
        return "block", ids, *(getattr(stored, name) for name in _OF_A_BLOCK)

    def _key(self, part: Glyph | Figure) -> Key:
        if not self._keys:
            self._keys = {id(each): key for kind in ("glyph", "figure") for key, each in self._parts[kind].items()}
        return self._keys[id(part)]

    def set(self, edits: Edits) -> None:
        """A ValueError if the result is no page. Fields of parts that it does not have are passed over."""
        lines, figures = self._parts["line"], self._parts["figure"]
        order = "page", self._number, "items"
        items = edits[order] if order in edits else self.get(order)
        for field, value in edits.items():
            if field[-1] == "data" and value is None:
                figures.pop(field[2], None)
            elif field[-1] == "data":
                x, y, width, height = field[2][:4]
                figures.setdefault(field[2], Figure(x, y, width, height, "", b""))
        for number in dict.fromkeys(field[2] for field in edits if field[-1] in ("glyphs", "words")):
            self._set_words(number, edits)
        for field, value in edits.items():
            if (part := self._part(field)) is not None and field[-1] not in ("items", "glyphs", "words"):
                setattr(part, field[-1], _typed(field, value))
        self._set_items(items, lines, figures)
        for line in lines.values():
            if any(g.reading and g.reading.span > left for left, g in enumerate(reversed(line.glyphs()), 1)):
                raise ValueError(f"a reading runs past the end of line {line.id}")

    def _set_words(self, number: int, edits: Edits) -> None:
        lines, glyphs = self._parts["line"], self._parts["glyph"]
        named = [("line", self._number, number, name) for name in ("glyphs", "words")]
        keys, lengths = (edits[field] if field in edits else self.get(field) for field in named)
        if keys is None:
            lines.pop(number, None)
            return
        if not lengths or min(lengths) < 1 or sum(lengths) != len(keys):
            raise ValueError(f"the words of line {number} are not its glyphs")
        row = iter([glyphs.setdefault(key, Glyph(*key[:3])) for key in keys])
        lines.setdefault(number, Line(id=number)).words = [[next(row) for _ in range(length)] for length in lengths]

    def _set_items(self, items: tuple[Any, ...], lines: dict[int, Line], figures: dict[Key, Figure]) -> None:
        """Each line and figure is listed once, and each glyph is in one line."""
        ids = [number for kind, content, *_ in items if kind == "block" for number in content]
        keys = [content for kind, content, *_ in items if kind == "figure"]
        glyphs = [id(glyph) for line in lines.values() for word in line.words for glyph in word]
        if sorted(ids) != sorted(lines) or sorted(keys) != sorted(figures) or len(set(glyphs)) < len(glyphs):
            raise ValueError("the arrangement is not of this page")
        self._page.items = [
            figures[content]
            if kind == "figure"
            else Block(lines=[lines[number] for number in content], **dict(zip(_OF_A_BLOCK, rest)))
            for kind, content, *rest in items
        ]
        for item in self._page.items:
            if item.role not in get_args(BlockRole if isinstance(item, Block) else FigureRole):
                raise ValueError(f"there is no role {item.role!r}")


@cache
def _names(kind: str) -> tuple[str, ...]:
    return *{"page": ("items",), "line": ("glyphs", "words")}.get(kind, ()), *_DEFAULTS[kind]


def _typed(field: Field, value: Any) -> Any:
    if value is None:
        return _DEFAULTS[field[0]][field[-1]]
    if field[-1] == "reading":
        return Reading(*value)
    return base64.b64decode(value) if field[-1] == "data" else value
