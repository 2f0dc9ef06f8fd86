"""A request's values, each checked as it is taken."""

from typing import Any

from docenc.document.labels import parse_label
from docenc.document.model import Book, Box
from docenc.review import blocks
from docenc.review.occurrences import Place
from docenc.review.proof import TypedLine
from docenc.review.session import Refusal

_ANY_COUNT = 1 << 40


class Arguments:
    def __init__(self, values: dict[str, Any]) -> None:
        self._values = values

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def text(self, name: str) -> str:
        value = self._values.get(name)
        if not isinstance(value, str):
            raise Refusal(f"The request lacks its {name}.")
        return value

    def index(self, name: str, size: int = _ANY_COUNT) -> int:
        """A whole number from 0 up to, but not including, `size`."""
        return _index(name, self._values.get(name), size)

    def prototypes(self, book: Book) -> list[int]:
        listed = self._values.get("prototypes")
        if not isinstance(listed, list) or not listed:
            raise Refusal("The request lacks its prototypes.")
        return list(dict.fromkeys(_index("prototype", value, len(book.prototypes)) for value in listed))

    def place(self, book: Book) -> Place:
        page = self.index("page", len(book.pages))
        return page, self.index("glyph", len(book.pages[page].glyphs(noise=True)))

    def entries(self, book: Book) -> tuple[int, int, int]:
        """A page, and the first and the last of a run of its lines and figures."""
        page = self.index("page", len(book.pages))
        count = len(blocks.entries(book.pages[page]))
        first, last = sorted(_index("line", self._values.get(end), count) for end in ("first", "last"))
        return page, first, last

    def numbers(self, name: str, size: int = _ANY_COUNT) -> list[int]:
        """A list, or in an address its members with commas between them. It may be missing."""
        listed = self._values.get(name, [])
        listed = listed.split(",") if isinstance(listed, str) else listed
        if not isinstance(listed, list):
            raise Refusal(f"The request lacks its {name}.")
        return [_index(name, value, size) for value in listed]

    def typed_lines(self) -> list[TypedLine]:
        listed = self._values.get("lines")
        if not isinstance(listed, list) or not listed or not all(isinstance(each, dict) for each in listed):
            raise Refusal("The request lacks its lines.")
        return [TypedLine(Arguments(e).index("id"), Arguments(e).text("text"), bool(e.get("divided"))) for e in listed]

    def box(self) -> Box:
        """Left, top, right and bottom in a page's upright frame."""
        sides = self.numbers("box", 1 << 20)
        if len(sides) != 4:
            raise Refusal("The request lacks its box.")
        left, top, right, bottom = sides
        if right <= left or bottom <= top:
            raise Refusal("That region is empty.")
        return left, top, right, bottom

    def label(self) -> str | None:
        """None takes a label away."""
        if self._values.get("label", "") is None:
            return None
        try:
            return parse_label(self.text("label"))
        except ValueError as error:
            raise Refusal(f"Not saved: {error}.") from error


def _index(name: str, value: object, size: int) -> int:
    if isinstance(value, str) and value.isdecimal() and len(value) < 15:
        value = int(value)
    if type(value) is not int or not 0 <= value < size:
        raise Refusal(f"There is no such {name}.")
    return value
