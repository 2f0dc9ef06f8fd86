"""What a person can do to a page's structure. Like `actions`, each works out its edits, and none applies them.

A page is a list of *entries* in reading order: each line of each block, and each figure. Requests name them by index.
"""

from dataclasses import replace
from typing import NamedTuple, get_args

from docenc.document.arrangement import arrangement
from docenc.document.model import Block, BlockRole, Book, Figure, FigureRole, Page
from docenc.review.actions import Plan
from docenc.review.session import Refusal

Items = list[Block | Figure]


class Element(NamedTuple):
    item: int
    line: int
    """Within the block; 0 for a figure."""


def entries(page: Page) -> list[Element]:
    sizes = [len(item.lines) if isinstance(item, Block) else 1 for item in page.items]
    return [Element(item, line) for item, size in enumerate(sizes) for line in range(size)]


def give_role(book: Book, number: int, first: int, last: int, role: str) -> Plan:
    """Give a run of entries a role. Lines that are only part of their block become a block of their own."""
    items, start, end = _cut_out(book.pages[number], first, last)
    kind = type(items[start])
    if role not in get_args(BlockRole if kind is Block else FigureRole):
        raise Refusal(f"A {'block' if kind is Block else 'figure'} cannot have that role.")
    for item in items[start:end]:
        # A run that passes over specks or a figure is not meant for them.
        if type(item) is kind and item.role != role and (item.role != "noise" or item is items[start]):
            item.role = role  # type: ignore[assignment]
            if isinstance(item, Block) and role not in ("body", "noise"):
                for line in item.lines if role in ("table", "contents") else item.lines[:1]:
                    line.starts_paragraph = True
    what = "a figure" if kind is Figure else "a line" if first == last else f"{last - first + 1} lines"
    return _plan(book, number, items, f"Marked {what} as {role.replace('-', ' ')}")


def split(book: Book, number: int, entry: int) -> Plan:
    """Begin a new block with this line."""
    page = book.pages[number]
    if entries(page)[entry].line == 0:
        raise Refusal("A block begins here already.")
    return _plan(book, number, _cut_out(page, entry, None)[0], "Split a block")


def join(book: Book, number: int, entry: int) -> Plan:
    """Add this block's lines to the block before it, past any figures and specks. They take that block's role."""
    items, place = _copied(book.pages[number]), entries(book.pages[number])[entry].item
    block = items[place]
    if not isinstance(block, Block):
        raise Refusal("A figure cannot be joined to anything.")
    earlier = [item for item in items[:place] if isinstance(item, Block) and item.role != "noise"]
    if not earlier:
        raise Refusal("No block comes before this one on the page.")
    earlier[-1].lines += block.lines
    del items[place]
    return _plan(book, number, items, "Joined two blocks")


def turn_paragraph(book: Book, number: int, entry: int) -> Plan:
    """Begin a paragraph with this line; or, if one begins there, run it on from the paragraph before."""
    items, (place, row) = _copied(book.pages[number]), entries(book.pages[number])[entry]
    block = items[place]
    if not isinstance(block, Block):
        raise Refusal("A figure has no paragraphs.")
    begins = block.lines[row].starts_paragraph = not block.lines[row].starts_paragraph
    return _plan(book, number, items, "Began a paragraph" if begins else "Joined two paragraphs")


def move(book: Book, number: int, first: int, last: int, later: bool) -> Plan:
    """Move a run of entries past the next block or figure. Specks do not count as a step."""
    items, start, end = _cut_out(book.pages[number], first, last)
    moved, items[start:end] = items[start:end], []
    steps = range(start, len(items)) if later else range(start - 1, -1, -1)
    passed = next((place for place in steps if items[place].role != "noise"), None)
    if passed is None:
        raise Refusal(f"It is the {'last' if later else 'first'} on the page already.")
    items[passed + later : passed + later] = moved
    return _plan(book, number, items, f"Moved a block {'later' if later else 'earlier'}")


def turn_corrected(book: Book, number: int) -> Plan:
    """Keep the page as it is from now on; or, if it is kept, let it be revised again."""
    page = book.pages[number]
    summary = f"Opened page {number + 1} to revision" if page.corrected else f"Kept page {number + 1} as it is"
    return Plan({("blocks", number): arrangement(replace(page, corrected=not page.corrected))}, summary)


def _copied(page: Page) -> Items:
    """Items that may be changed. They share their words with the page."""
    return [
        replace(item, lines=[replace(line) for line in item.lines]) if isinstance(item, Block) else replace(item)
        for item in page.items
    ]


def _cut_out(page: Page, first: int, last: int | None) -> tuple[Items, int, int]:
    """Items with a block's edge before `first` and after `last`, and the range of the items between."""
    items, listed = _copied(page), entries(page)

    def cut_before(entry: int) -> int:
        place, row = listed[entry] if entry < len(listed) else (len(items), 0)
        if row and isinstance(block := items[place], Block):
            items[place : place + 1] = Block(block.role, block.lines[:row]), Block(block.role, block.lines[row:])
        return place + bool(row)

    end = cut_before(len(listed) if last is None else last + 1)
    return items, cut_before(first), end + bool(listed[first].line)


def _plan(book: Book, number: int, items: Items, summary: str) -> Plan:
    page = replace(book.pages[number], items=items, corrected=True)
    return Plan({("blocks", number): arrangement(page)}, f"{summary} on page {number + 1}")
