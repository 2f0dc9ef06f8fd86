"""The numbers that are printed on a book's pages, and the gaps in them."""

import re
from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

from docenc.document.model import Book, Page
from docenc.document.text import word_text

_REACH = 4  # pages within which another number must agree with one that was read
_RETURN = 24  # numbered pages within which a wrong count is seen to come back to the right one
_GAP = "the page numbers jump"
_ROMAN = {"c": 100, "xc": 90, "l": 50, "xl": 40, "x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1}


def roman(value: int) -> str:
    numeral = ""
    for letters, worth in _ROMAN.items():
        times, value = divmod(value, worth)
        numeral += letters * times
    return numeral


ROMAN_VALUES = {roman(value): value for value in range(1, 200)}


class _Count(NamedTuple):
    """A run of page numbers."""

    roman: bool
    first: int
    """The number that the book's first page would have in it."""


def count_pages(book: Book) -> list[str | None]:
    """Each page's number, where it is known.

    A page without one, such as a chapter's first, is counted from its neighbours if they leave no doubt.
    """
    step, believed = _believed(book)
    known = list(believed)
    labels: list[str | None] = []
    for index in range(len(book.pages)):
        place = bisect_left(known, index)
        around = [index] if index in believed else known[max(place - 1, 0) : place + 1]
        counts = {believed[other] for other in around}
        too_far = len(around) == 1 and abs(around[0] - index) > _REACH
        if len(counts) != 1 or too_far or min(counts).first + step * index < 1:
            labels.append(None)
        else:
            labels.append(_written(min(counts), step * index))
    return labels


def mark_gaps(book: Book) -> None:
    """Set `Page.follows_gap` where the numbers skip, and say so in the page's warnings."""
    for page in book.pages:
        page.follows_gap = False
        page.warnings = tuple(warning for warning in page.warnings if not warning.startswith(_GAP))
    step, believed = _believed(book)
    known = list(believed)
    if step > 1:
        if all(book.pages[index].width < book.pages[index].height for index in known):  # or else they are spreads
            book.pages[known[1]].warnings += (f"{_GAP} by two: only every other page was scanned",)
            for page in book.pages[known[0] + 1 : known[-1] + 1]:
                page.follows_gap = True
        return
    for place, (before, after) in enumerate(pairwise(known), 1):
        old, new = believed[before], believed[after]
        skipped = new.first - old.first
        # A digit that is always misread, or a run of misprinted numbers, comes back to the old count.
        others = known[max(place - _RETURN, 0) : place] + known[place : place + _RETURN]
        returns = any(believed[other] == (old if other > before else new) for other in others)
        if old.roman != new.roman or skipped < 1 or returns:
            continue
        page = book.pages[before + 1]
        if skipped > 1 or not _opens_with_heading(page):  # the blank back of a chapter's last leaf is often left out
            page.follows_gap = True
            lost = "a page is" if skipped == 1 else f"{skipped} pages are"
            page.warnings += (f"{_GAP} from {_written(old, before)} to {_written(new, after)}: {lost} missing",)


def gaps_in(book: Book) -> dict[str, list[int]]:
    """The warning for each gap, with the pages that it is on, from 1."""
    found: dict[str, list[int]] = {}
    for number, page in enumerate(book.pages, 1):
        for warning in page.warnings:
            if warning.startswith(_GAP):
                found.setdefault(warning, []).append(number)
    return found


def _opens_with_heading(page: Page) -> bool:
    roles = (block.role for block in page.blocks if block.role not in ("running-head", "page-number", "noise"))
    return next(roles, "heading") in ("heading", "as-printed")


def _written(count: _Count, later: int) -> str:
    return roman(count.first + later) if count.roman else str(count.first + later)


def _believed(book: Book) -> tuple[int, dict[int, _Count]]:
    """The step from one page's number to the next, 1 or 2; and the count of each page that one nearby agrees with."""
    numbers = [_numbers(book, page) for page in book.pages]
    found = []
    for step in (1, 2):
        counts = [{_Count(roman, value - step * index) for roman, value in own} for index, own in enumerate(numbers)]
        believed = {}
        for index, own in enumerate(counts):
            nearby = counts[max(index - _REACH, 0) : index] + counts[index + 1 : index + 1 + _REACH]
            if agreed := own & set().union(*nearby):
                believed[index] = min(agreed)
        found.append((step, believed))
    return max(found, key=lambda pair: len(pair[1]))


def _numbers(book: Book, page: Page) -> list[tuple[bool, int]]:
    """Whatever may be the page's number: whether it is Roman, and its value."""
    found = []
    for block in page.blocks:
        for line in block.lines if block.role in ("page-number", "running-head") else []:
            words = [word_text(book, word).lower() for word in line.words]
            for word in {"".join(words), words[0], words[len(words) // 2], words[-1]}:
                word = re.sub(r"[][().,*–—-]", "", word)
                if word.isdecimal() and len(word) < 6:
                    found.append((False, int(word)))
                elif word in ROMAN_VALUES:
                    found.append((True, ROMAN_VALUES[word]))
    return found
