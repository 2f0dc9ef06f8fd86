"""The edition file: what a publisher adds to a book, and which of its pages are used."""

import datetime
import difflib
import re
import tomllib
from dataclasses import dataclass, field, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

from stdnum import isbn

from docenc.document.markup import xml_safe
from docenc.document.model import Book
from docenc.errors import InputError, UsageError
from docenc.exports.common import LANGUAGE_TAG
from docenc.exports.pdf.trim import paper_thickness, plan_paper
from docenc.runtime.textfiles import read_text

PLACEHOLDERS = re.compile(r"\{(title|author|chapter)\}")

_PAGE_RANGE = re.compile(r"(\d{1,9})(?:\s*([-–])\s*(\d{0,9}))?")
_COLOUR = re.compile("#[0-9A-Fa-f]{6}")


@dataclass(frozen=True)
class Record:
    """The catalogue record of the copy that was scanned."""

    title: str = ""
    author: str = ""
    place: str = ""
    publisher: str = ""
    date: str = ""
    library: str = ""
    shelfmark: str = ""
    url: str = ""

    def citation(self) -> str:
        """
        >>> Record("Voyage", place="Copenhague", publisher="Preuss", date="1741", library="BnF").citation()
        'Voyage. Copenhague: Preuss, 1741. BnF.'
        """
        imprint = joined(", ", joined(": ", self.place, self.publisher), self.date)
        parts = joined(", ", self.author, self.title), imprint, joined(", ", self.library, self.shelfmark)
        return joined(" ", *(part.removesuffix(".") + "." for part in parts if part), self.url)


@dataclass(frozen=True)
class Pages:
    """Lists such as "1-3, 7", of pages in the document's order, from 1."""

    leave_out: str = ""
    as_printed: str = ""
    main_text: str = ""


@dataclass(frozen=True)
class Heads:
    left: str = "{title}"
    right: str = "{chapter}"


@dataclass(frozen=True)
class Contents:
    title: str = ""
    entries: dict[str, str] = field(default_factory=dict)
    """What the chapter on a page is called, by the page's number."""


@dataclass(frozen=True)
class Preface:
    title: str = ""
    text: str = ""


@dataclass(frozen=True)
class Printing:
    page: str = ""
    size: str = ""
    paper: str = "cream"
    font: str = ""


@dataclass(frozen=True)
class Cover:
    colour: str = "#23395b"
    picture: str = ""
    front: str = ""


@dataclass(frozen=True)
class Edition:
    """The fields are the file's keys and tables. `docs/editions.md` says what each means."""

    title: str = ""
    subtitle: str = ""
    author: str = ""
    publisher: str = ""
    place: str = ""
    date: str = ""
    isbn: str = ""
    ebook_isbn: str = ""
    rights: str = ""
    imprint: str = ""
    description: str = ""
    subjects: str = ""
    language: str = ""
    source: Record = Record()
    pages: Pages = Pages()
    heads: Heads = Heads()
    contents: Contents = field(default_factory=Contents)
    preface: Preface = Preface()
    print: Printing = Printing()
    cover: Cover = Cover()
    _path: Path = Path("edition.toml")

    def files(self) -> list[Path]:
        """Those that it names, which are sought from its own folder."""
        return [self._find(name) for name in (self.print.font, self.cover.picture, self.cover.front) if name]

    def _find(self, name: str) -> Path:
        return self._path.parent / name.replace("\\", "/")

    def file(self, name: str) -> bytes:
        try:
            return self._find(name).read_bytes()
        except (OSError, ValueError) as error:
            raise self.fault(f"{name} cannot be read: {getattr(error, 'strerror', None) or error}") from error

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self._path}: {cause}")

    def page_indexes(self, listed: str, book: Book, key: str = "") -> list[int]:
        """The pages in a list such as "1-3, 7, 290-", counted from 0."""
        count, indexes = len(book.pages), list[int]()
        for part in filter(None, map(str.strip, re.split("[,;]", listed))):
            if not (match := _PAGE_RANGE.fullmatch(part)):
                raise self.fault(f'{key} has "{part}"; write pages as they are counted from 1, such as "1-3, 7"')
            first, last = int(match[1]), int(match[3] or count) if match[2] else int(match[1])
            if not 1 <= first <= last <= count:
                raise self.fault(f'{key} has "{part}", but the book\'s pages run from 1 to {count}')
            indexes += range(first - 1, last)
        return indexes


def joined(between: str, *parts: str) -> str:
    return between.join(filter(None, parts))


def own_edition(book: Book) -> Edition:
    """What can be said with no file."""
    return Edition(title=xml_safe(book.title or "").strip(), author=xml_safe(book.author or "").strip())


def read_edition(path: Path, book: Book) -> Edition:
    """The file's edition of this book, checked. The book's own title and author stand in for those left empty."""
    text = read_text(path)
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = 'text goes between straight quotes, as in title = "Faust", and a \\ is written /'
        raise InputError(f"{path}: is not valid TOML: {error}; {hint}") from error
    given, own = _filled(Edition(_path=path), table, "", Edition(_path=path)), own_edition(book)
    edition = replace(given, title=given.title or own.title, author=given.author or own.author)
    _check_facts(edition)
    _check_pages(edition, book)
    for name in edition.print.font, edition.cover.front, edition.cover.picture:
        if name and not name.isdecimal():
            edition.file(name)
    return edition


def _filled(defaults: Any, table: Any, prefix: str, edition: Edition) -> Any:
    """A dataclass with a table's values. A key that it lacks is refused, as it is most likely a slip."""
    if not isinstance(table, dict):
        raise edition.fault(f"{prefix[:-1]} must be a table, which begins with the line [{prefix[:-1]}]")
    known = [each.name for each in fields(defaults) if not each.name.startswith("_")]
    values: dict[str, Any] = {}
    for given, value in table.items():
        key = given.lower().replace("-", "_").replace("color", "colour")
        if key not in known:
            close = difflib.get_close_matches(key, known, 1)
            hint = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
            if prefix and hasattr(edition, key):
                hint = f"{key} goes at the top, before the first [table]"
            raise edition.fault(f"{prefix}{given} is not a setting; {hint}")
        default = getattr(defaults, key)
        if is_dataclass(default):
            values[key] = _filled(default, value, f"{prefix}{key}.", edition)
        elif isinstance(default, dict):
            if not isinstance(value, dict):
                raise edition.fault(f"{prefix}{key} must be a table, which begins with the line [{prefix}{key}]")
            values[key] = {name: _text(entry, f"{prefix}{key}.{name}", edition) for name, entry in value.items()}
        else:
            values[key] = _text(value, prefix + key, edition)
    return replace(defaults, **values)


def _text(value: object, key: str, edition: Edition) -> str:
    """Numbers and dates need no quotes, and the items of a list are joined by semicolons."""
    if isinstance(value, list):
        return joined("; ", *(_text(item, key, edition) for item in value))
    if isinstance(value, bool) or not isinstance(value, str | int | float | datetime.date):
        raise edition.fault(f"{key} must be text between quotes")
    return xml_safe(str(value)).strip()


def _check_facts(edition: Edition) -> None:
    if not edition.title:
        raise edition.fault("the title is empty; fill it in")
    for key, number in ("isbn", edition.isbn), ("ebook_isbn", edition.ebook_isbn):
        if number and not isbn.is_valid(number):
            raise edition.fault(f"{key} {number} is no ISBN; a digit is wrong or missing")
    if edition.language and not LANGUAGE_TAG.fullmatch(edition.language):
        raise edition.fault(f'language "{edition.language}" is not a tag such as "en" or "de-AT"')
    if not _COLOUR.fullmatch(edition.cover.colour):
        raise edition.fault(f'cover.colour "{edition.cover.colour}" is not written like "#23395b"')
    for side, head in ("left", edition.heads.left), ("right", edition.heads.right):
        if unknown := re.search(r"\{.*?\}", PLACEHOLDERS.sub("", head)):
            raise edition.fault(f"heads.{side} has {unknown[0]}; there are {{title}}, {{author}} and {{chapter}}")
    try:
        paper_thickness(edition.print.paper)
        plan_paper(edition.print.page or "a4", edition.print.size or "12pt")
    except UsageError as error:
        raise edition.fault(str(error)) from error


def _check_pages(edition: Edition, book: Book) -> None:
    pages = edition.pages
    left_out = set(edition.page_indexes(pages.leave_out, book, "pages.leave_out"))
    kept = edition.page_indexes(pages.as_printed, book, "pages.as_printed")
    if both := left_out.intersection(kept):
        raise edition.fault(f"page {min(both) + 1} is both left out and kept as printed")
    if book.pages and len(left_out) == len(book.pages):
        raise edition.fault("pages.leave_out has every page")
    if len(edition.page_indexes(pages.main_text, book, "pages.main_text")) > 1:
        raise edition.fault("pages.main_text must be one page")
    for page, title in edition.contents.entries.items():
        if not page.isdecimal():
            raise edition.fault(f'contents.entries has {page}; write a page and its title, as in 9 = "The Legend"')
        if edition.page_indexes(page, book, "contents.entries")[0] in left_out and title:
            raise edition.fault(f"contents.entries has page {page}, which is left out")
