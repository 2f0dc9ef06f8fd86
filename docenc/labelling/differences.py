"""Where a labelled book and the text that it was given disagree."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from docenc.document.cells import write_label
from docenc.document.model import Book
from docenc.document.text import HYPHENS, word_text
from docenc.language.lexicon import fold
from docenc.runtime.files import write_file

_DIVIDED = re.compile(rf"(?<=\w)[{re.escape(''.join(sorted(HYPHENS)))}]\s*\n\s*")
_NOT_COMPARED = re.compile(r"[^\w\u0300-\u036f\ue000-\uf8ff\U000f0000-\U0010ffff]")


@dataclass(frozen=True, slots=True)
class Disagreement:
    """Some words as the book has them and as the text has them. Either side may be empty."""

    page: int
    line: int | None
    """Pages and their lines count from 0. A passage that the book lacks altogether has no line."""
    printed: str
    typed: str


def differences(book: Book, page: int, text: str) -> Iterator[Disagreement]:
    """The words of a page that differ from its text in more than case, punctuation, spacing and long s."""
    printed, lines, goes_on = list[str](), list[int](), False
    for number, line in enumerate(book.pages[page].lines()):
        for place, word in enumerate(word_text(book, word) for word in line.words):
            if goes_on and not place:
                printed[-1] = printed[-1].rstrip("".join(HYPHENS)) + word
            else:
                printed.append(word)
                lines.append(number)
        goes_on = line.hyphenated and bool(printed)
    typed = _DIVIDED.sub("", text).split()
    ours, theirs = ([_NOT_COMPARED.sub("", fold(word)) for word in words] for words in (printed, typed))
    start = typed_start = 0
    for end, typed_end, size in Levenshtein.opcodes(ours, theirs).as_matching_blocks():
        if "".join(ours[start:end]) != "".join(theirs[typed_start:typed_end]):
            near = lines[min(start, len(lines) - 1)] if lines else None
            yield Disagreement(page, near, " ".join(printed[start:end]), " ".join(typed[typed_start:typed_end]))
        start, typed_start = end + size, typed_end + size


def write_differences(found: Iterable[Disagreement], path: Path) -> None:
    """As a table with tabs, in which pages and lines count from 1."""
    table = io.StringIO()
    rows = [
        (d.page + 1, "" if d.line is None else d.line + 1, write_label(d.printed or None), write_label(d.typed or None))
        for d in found
    ]
    csv.writer(table, delimiter="\t").writerows([("page", "line", "book", "text"), *rows])
    write_file(path, table.getvalue().encode("utf-8-sig"))
