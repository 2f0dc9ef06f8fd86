"""A first edition file for a book, with what can be guessed from its pages and a comment on every setting."""

import json
import re
from importlib.resources import files
from statistics import median
from string import Template

from docenc.document.markup import xml_safe
from docenc.document.model import Book, Glyph, Line, Page
from docenc.exports.common import language_of
from docenc.exports.flow.gather import gather
from docenc.exports.flow.omissions import LEFT_OUT
from docenc.exports.folios import printed_numbers
from docenc.exports.headings import label
from docenc.exports.publishing.outline import Outline

_FIRST_PAGES = 10  # among which a title page is sought
_SPARSE = 0.5  # of the usual page's glyphs; a title page has fewer
_DISPLAY = 1.8  # x-heights that the letters of a title reach, at least
_TITLE_TYPE = 0.6  # of the largest line's height: the lines beside it that are as large go on with the title
_ARTICLE = 3  # letters; a line this short above the title belongs to it in any type
_BY = re.compile(r"(?i)(?:by|par|von|por|di|door|av|af)\b\W*(.*)")
_YEAR = re.compile(r"\b1[4-9]\d\d\b")
_CONTENTS = {
    "da": "Indhold",
    "de": "Inhalt",
    "el": "Περιεχόμενα",
    "en": "Contents",
    "es": "Índice",
    "fr": "Table des matières",
    "he": "תוכן העניינים",
    "it": "Indice",
    "la": "Index",
    "nl": "Inhoud",
    "pl": "Spis treści",
    "pt": "Índice",
    "ru": "Содержание",
    "sv": "Innehåll",
}


def draft(book: Book) -> str:
    title_page = _title_page(book)
    lines = [] if title_page is None else book.pages[title_page].lines()
    texts = [label(book, line.words) or "" for line in lines]
    title, author = book.title or _title(book, lines), book.author or _author(book, lines)
    outline = Outline(book, gather(book), None)
    old_contents = [index for index, page in enumerate(book.pages) if _is_contents(page)]
    left_out = old_contents if len(outline.listed()) > 1 and len(old_contents) < len(book.pages) else []
    language = language_of(book) or ""
    values = {
        "title": title,
        "author": author,
        "language": language,
        "source_date": next((year for text in reversed(texts) for year in _YEAR.findall(text)), ""),
        "leave_out": ", ".join(str(index + 1) for index in left_out),
        "as_printed": "" if title_page is None else str(title_page + 1),
        "contents": _CONTENTS.get(language.partition("-")[0].lower(), ""),
    }
    entries = []
    for place, entry in ((at, each) for at, own in sorted(outline.entries.items()) for each in own):
        if entry.heading and (page := outline.page(place)) not in (title_page, *left_out):
            text = entry.title or label(book, [word.glyphs() for word in entry.heading.words])
            entries.append(f"# {page + 1} = {_quoted(text)}" + "  # unread or doubtful" * (entry.title is None))
    template = Template(files(__package__).joinpath("draft.toml").read_text(encoding="utf-8"))
    return template.substitute(
        {name: _quoted(value) for name, value in values.items()},
        title_page="".join(f"#   {text}\n" for text in map(_one_line, texts) if text) or "#   (none was found)\n",
        pages=len(book.pages),
        main_text=_main_text(book, outline, title_page) + 1 if book.pages else '""',
        entries="".join(entry + "\n" for entry in entries),
    )


def _one_line(text: str) -> str:
    return " ".join(xml_safe(text).replace("\x7f", "").split())


def _quoted(text: str | None) -> str:
    return json.dumps(_one_line(text or ""), ensure_ascii=False)


def _height(book: Book, line: Line) -> float:
    """Of its letters above the baseline, in x-heights."""
    return median(book.prototypes[glyph.prototype].outline.bounds[3] for glyph in line.glyphs()) / book.metrics.x_height


def _title_page(book: Book) -> int | None:
    """The first page with few glyphs, in several lines, of which one is large."""
    usual = median(len(page.glyphs()) for page in book.pages) if book.pages else 0
    for index, page in enumerate(book.pages[:_FIRST_PAGES]):
        large = any(_height(book, line) > _DISPLAY and len(line.glyphs()) > 2 for line in page.lines())
        if large and len(page.lines()) > 2 and len(page.glyphs()) < _SPARSE * usual:
            return index
    return None


def _title(book: Book, lines: list[Line]) -> str:
    """The largest line and those beside it that are nearly as large, if they are read."""
    heights = [_height(book, line) * (len(line.glyphs()) > 2) for line in lines]
    if not heights:
        return ""
    first = last = heights.index(max(heights))
    while first and (heights[first - 1] > _TITLE_TYPE * max(heights) or 1 < len(lines[first - 1].glyphs()) <= _ARTICLE):
        first -= 1
    while last + 1 < len(lines) and heights[last + 1] > _TITLE_TYPE * max(heights):
        last += 1
    return _as_name(_wholly_read(book, [word for line in lines[first : last + 1] for word in line.words]))


def _author(book: Book, lines: list[Line]) -> str:
    """What follows a word such as "by" at the start of a line."""
    texts = [_wholly_read(book, line.words) for line in lines]
    for text, following in zip(texts, [*texts[1:], ""]):
        if match := _BY.fullmatch(text):
            return _as_name(match[1] or following)
    return ""


def _wholly_read(book: Book, words: list[list[Glyph]]) -> str:
    """It may be doubtful, as the publisher will check it."""
    return all(book.reading(glyph) for word in words for glyph in word) and label(book, words) or ""


def _as_name(text: str) -> str:
    text = text.strip(" .,;:")
    return text.title() if text.isupper() else text


def _is_contents(page: Page) -> bool:
    roles = {block.role for block in page.blocks if block.lines}
    return "contents" in roles and roles <= {"contents", "heading", "noise", *LEFT_OUT}


def _main_text(book: Book, outline: Outline, title_page: int | None) -> int:
    """The page that was printed as 1, or else the first chapter's after the title page."""
    start = 0 if title_page is None else title_page + 1
    numbers = printed_numbers(book)
    if "1" in numbers[start:]:
        return numbers.index("1", start)
    chapters = sorted(page for place in outline.openings if (page := outline.page(place)) >= start)
    return chapters[0] if chapters and title_page is not None else 0
