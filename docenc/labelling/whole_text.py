"""Deal one text of the whole book out to the pages."""

import re
from dataclasses import dataclass

from docenc.document.model import Book
from docenc.labelling.locating import TextRange, bare, locate
from docenc.reading.cryptogram.deciphering import decipher
from docenc.reading.recording import ReadLine
from docenc.runtime.progress import Progress

_READ = 0.8
"""With this share of its glyphs read already, a book need not be deciphered to find its place."""
_FEWEST_LETTERS = 20
"""On a page. Fewer are a heading or a page number that the text happens to have elsewhere."""
_EMPHASIS = re.compile(r"(?<![\w_])_(?=[^\s_])([^_]{1,400}?)(?<=\S)_(?![\w_])")


@dataclass(slots=True)
class Deal:
    pages: dict[int, str]
    """The text of each page that has any, in the order of its printed lines."""
    unused: list[tuple[int, str]]
    """Passages that no page has, each with the page that comes before it in the text, or else the first."""


def deal(book: Book, text: str, language: str | None, progress: Progress) -> Deal:
    """The book is not changed. Underscores around words, as Project Gutenberg marks italics, are dropped."""
    text = _EMPHASIS.sub(r"\1", text)
    lines = [(number, line) for number, page in enumerate(book.pages) for line in page.lines()]
    spans = locate(_rough_reading(book, text, language, progress), [line.hyphenated for _, line in lines], text)
    runs: dict[int, list[TextRange]] = {}
    for (number, _), span in zip(lines, spans):
        if span:
            own = runs.setdefault(number, [])
            own.append(TextRange(own.pop().start, span.end) if own and own[-1].end == span.start else span)
    pages = {number: "\n".join(text[s.start : s.end].strip() for s in own) for number, own in runs.items()}
    pages = {number: part for number, part in pages.items() if len(bare(part)) >= _FEWEST_LETTERS}

    unused, reached, before = [], 0, min(pages, default=0)
    used = sorted((span.start, span.end, number) for number in pages for span in runs[number])
    for start, end, number in [*used, (len(text), len(text), 0)]:
        if bare(passage := text[reached:start]):
            unused.append((before, " ".join(passage.split())))
        reached, before = max(reached, end), number
    return Deal(pages, unused)


def _rough_reading(book: Book, text: str, language: str | None, progress: Progress) -> list[str]:
    """Each line as the book's readings have it, or else as a cryptogram solved with the text's own words."""
    lines = {id(line): ReadLine.of(book, line) for page in book.pages for line in page.lines()}
    read = [reading is not None for line in lines.values() for reading in line.readings]
    if sum(read) < _READ * len(read):
        first = decipher(book, language, lexicon=text, regroup=False, progress=progress)
        lines |= {id(line.line): line for line in first.lines}
    return ["".join(reading.text if reading else "\ue000" for reading in line.readings) for line in lines.values()]
