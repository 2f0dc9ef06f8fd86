"""The numbers that are printed on a book's pages."""

import re
from bisect import bisect_left

from docenc.document.model import Book, Page
from docenc.document.text import word_text

_REACH = 4  # pages within which another number must agree with one that was read
_ROMAN = {"c": 100, "xc": 90, "l": 50, "xl": 40, "x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1}


def _roman(value: int) -> str:
    numeral = ""
    for letters, worth in _ROMAN.items():
        times, value = divmod(value, worth)
        numeral += letters * times
    return numeral


_ROMAN_VALUES = {_roman(value): value for value in range(1, 200)}


def printed_numbers(book: Book) -> list[str]:
    """A label for each page: the source file's own, or else the number that is printed on it."""
    return [page.label or counted for page, counted in zip(book.pages, _counted(book))]


def _counted(book: Book) -> list[str]:
    """The pages' numbers, as far as they can be read.

    A number is believed when a page nearby agrees with it. A page without one, such as a chapter's first, is counted
    from its neighbours where they leave no doubt. The rest have their place in the book, in brackets, or without
    brackets if no number can be read at all.
    """
    offsets = [{(roman, value - index) for roman, value in _numbers(book, p)} for index, p in enumerate(book.pages)]
    believed = {}
    for index, found in enumerate(offsets):
        nearby = offsets[max(index - _REACH, 0) : index] + offsets[index + 1 : index + 1 + _REACH]
        if agreed := found & set().union(*nearby):
            believed[index] = min(agreed)
    if not believed:
        return [str(index + 1) for index in range(len(book.pages))]
    known, labels = list(believed), []
    for index in range(len(book.pages)):
        place = bisect_left(known, index)
        around = [index] if index in believed else known[max(place - 1, 0) : place + 1]
        (roman, offset), *others = {believed[other] for other in around}
        if others or index + offset < 1 or len(around) == 1 and abs(around[0] - index) > _REACH:
            labels.append(f"[{index + 1}]")
        else:
            labels.append(_roman(index + offset) if roman else str(index + offset))
    return labels


def _numbers(book: Book, page: Page) -> list[tuple[bool, int]]:
    """Whatever may be the page's number: whether it is Roman, and its value."""
    found = []
    for block in page.blocks:
        for line in block.lines if block.role in ("page-number", "running-head") else []:
            words = [word_text(book, word).lower() for word in line.words]
            for word in {"".join(words), words[0], words[-1]}:
                word = re.sub(r"[][().,*–—-]", "", word)
                if word.isdecimal() and len(word) < 6:
                    found.append((False, int(word)))
                elif word in _ROMAN_VALUES:
                    found.append((True, _ROMAN_VALUES[word]))
    return found
