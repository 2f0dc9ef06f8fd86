"""What the source files say of a book: its title, author, language, bookmarks, page labels and hidden text."""

import re
from contextlib import suppress
from itertools import groupby

from docenc.document.markup import xml_safe
from docenc.document.model import Book, Bookmark
from docenc.scans.opening import opened, reader
from docenc.scans.scan import Description, PageRef, TextLayer, Unreadable

_TAG = re.compile(r"[A-Za-z]{2,3}([-_][A-Za-z0-9]{1,8})*")
_NO_LANGUAGE = {"und", "zxx", "mul", "mis"}
_PLACEHOLDER = re.compile(
    r"untitled.{0,12}|unknown|unspecified|anonymous|(scan(ned)?|img|image|doc(ument)?)[-_ ]?(document|image|\d*)"
    r"|.*\.(pdf|djvu?|docx?|indd|qxd|ps|tiff?|jpe?g|png)",
    re.IGNORECASE,
)
"""What scanners and programs write where nobody gave a title or an author."""
_LEGIBLE = 0.8
"""In a layer with a smaller share of real characters, the text is in some font's own encoding."""


def _tidy(text: str) -> str:
    return " ".join(xml_safe(re.sub(r"[\0-\x1f\ufeff]", " ", text)).split())


def _agreed(values: list[str]) -> str | None:
    """The one value of all the files that give any."""
    given = {value for value in map(_tidy, values) if value and not _PLACEHOLDER.fullmatch(value)}
    return given.pop() if len(given) == 1 else None


def _description(ref: PageRef) -> Description:
    with suppress(Unreadable), opened(ref) as stream:
        return reader(ref).describe(stream)
    return Description()


def _mark_pages(book: Book, numbers: list[int], description: Description) -> None:
    """Label and bookmark these pages of the book, which come from one file."""
    first = {book.pages[number].place: number for number in reversed(numbers)}
    labels = {place: _tidy(label) for place, label in description.labels.items()}
    if len(first) == len(numbers):  # the label of a spread names neither of its pages
        for place, number in first.items():
            book.pages[number].label = labels.get(place) or None
    above: list[int] = []  # the levels of the kept bookmarks that enclose this one
    for mark in description.bookmarks:
        above = [level for level in above if level < mark.level]
        if mark.page in first and (title := _tidy(mark.title)):
            book.bookmarks.append(Bookmark(title, first[mark.page], len(above)))
            above.append(mark.level)


def describe_book(book: Book, refs: list[PageRef]) -> None:
    """Fill in what the book lacks; the language is as the file spells it. `refs` has an entry for each of its pages."""
    descriptions = []
    for _, run in groupby(range(len(refs)), lambda number: (refs[number].source, refs[number].member)):
        numbers = [number for number in run if refs[number].kind != "images" and not refs[number].missing]
        if numbers:
            descriptions.append(_description(refs[numbers[0]]))
            _mark_pages(book, numbers, descriptions[-1])
    book.title = book.title or _agreed([found.title for found in descriptions])
    book.author = book.author or _agreed([found.author for found in descriptions])
    tags = [found.language for found in descriptions if _TAG.fullmatch(found.language.strip())]
    book.language = book.language or _agreed([tag for tag in tags if tag.lower() not in _NO_LANGUAGE])


def text_layers(refs: list[PageRef]) -> list[TextLayer | None]:
    """For each page its text, if its file has any that can be read."""
    layers: list[TextLayer | None] = [None] * len(refs)
    for _, run in groupby(range(len(refs)), lambda number: (refs[number].source, refs[number].member)):
        if numbers := [number for number in run if refs[number].kind != "images" and not refs[number].missing]:
            with suppress(Unreadable), opened(refs[numbers[0]]) as stream:
                found = reader(refs[numbers[0]]).text_layers(stream, [refs[number].place for number in numbers])
                for number, layer in zip(numbers, found):
                    layers[number] = layer if _is_legible(layer) else None
    return layers


def _is_legible(layer: TextLayer) -> bool:
    text = "".join(word for word, _ in layer.words)
    return sum(sign.isprintable() and sign != "\ufffd" for sign in text) > _LEGIBLE * len(text)
