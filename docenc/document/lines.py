"""The ids of lines, by which tables and people refer to them from one command to the next."""

from collections.abc import Iterator
from itertools import count

from docenc.document.model import Book, Line


def all_lines(book: Book) -> list[Line]:
    """Every line that has a glyph, specks included, in reading order."""
    return [line for page in book.pages for line in page.lines(noise=True) if any(line.words)]


def line_ids(book: Book) -> Iterator[int]:
    """The id of each of `all_lines`. A line that has none, or that of an earlier line, gets the next free one."""
    lines = all_lines(book)
    free = count(1 + max((line.id or 0 for line in lines), default=0))
    taken = set()
    for line in lines:
        number = next(free) if line.id is None or line.id in taken else line.id
        taken.add(number)
        yield number


def number_lines(book: Book) -> None:
    """Give new lines their ids, in place. The others keep theirs."""
    for line, number in zip(all_lines(book), line_ids(book)):
        line.id = number
