"""What a person can do to a page's structure. Like `actions`, each works out its edits, and none applies them.

A page is a list of *entries* in reading order: each line of each block, and each figure. Requests name them by index.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, get_args

from docenc.document import edits
from docenc.document.lines import number_lines
from docenc.document.model import Block, BlockRole, Book, Figure, FigureRole, Page
from docenc.review.actions import Plan
from docenc.review.session import Refusal

Items = list[Block | Figure]

MAX_LEVEL = 6
RANKED = ("heading", "list", "glossary", "index")
"""The roles whose blocks have a level."""
_IN_ROWS = ("table", "contents")
"""The roles in which a line that starts a paragraph starts a row."""


class Element(NamedTuple):
    item: int
    line: int
    """Within the block; 0 for a figure."""


def entries(page: Page) -> list[Element]:
    sizes = [len(item.lines) if isinstance(item, Block) else 1 for item in page.items]
    return [Element(item, line) for item, size in enumerate(sizes) for line in range(size)]


def give_role(book: Book, number: int, first: int, last: int, role: str, earlier: Iterable[Page] = ()) -> Plan:
    """Give a run of entries a role. Lines that are only part of their block become a block of their own.

    `earlier` has the page's earlier states, the latest first. Lines that cease to be rows get their paragraphs there.
    """
    items, start, end = cut_out(book.pages[number], first, last)
    kind = type(items[start])
    if role not in get_args(BlockRole if kind is Block else FigureRole):
        raise Refusal(f"A {'block' if kind is Block else 'figure'} cannot have that role.")
    states = list(earlier)
    for item in items[start:end]:
        # A run that passes over specks or a figure is not meant for them.
        if type(item) is kind and item.role != role and (item.role != "noise" or item is items[start]):
            if isinstance(item, Block):
                _mark_paragraphs(item, role, states)
                item.level, item.confidence = 0, 1.0
            item.role = role  # type: ignore[assignment]
    what = "a figure" if kind is Figure else "a line" if first == last else f"{last - first + 1} lines"
    return _plan(book, number, items, f"Marked {what} as {role.replace('as-', '').replace('-', ' ')}")


def _mark_paragraphs(block: Block, role: str, earlier: list[Page]) -> None:
    """For a block that is about to get a role."""
    if block.role in _IN_ROWS and role not in _IN_ROWS:
        as_text = [each for page in reversed(earlier) for each in page.blocks if each.role not in _IN_ROWS]
        starts = {line.id: line.starts_paragraph for each in as_text for line in each.lines}
        for line in block.lines:
            line.starts_paragraph = starts.get(line.id, line is block.lines[0])
    if role not in ("body", "noise", "as-printed"):
        for line in block.lines if role in _IN_ROWS else block.lines[:1]:
            line.starts_paragraph = True


def give_level(book: Book, number: int, first: int, last: int, level: int) -> Plan:
    """Give a heading its rank, or a list its depth."""
    items, start, end = cut_out(book.pages[number], first, last)
    ranked = [item for item in items[start:end] if isinstance(item, Block) and item.role in RANKED]
    if not ranked:
        raise Refusal("Only headings and lists have a rank.")
    for block in ranked:
        block.level = level
    return _plan(book, number, items, f"Gave a {ranked[0].role} the rank {level}")


def split(book: Book, number: int, entry: int) -> Plan:
    """Begin a new block with this line."""
    page = book.pages[number]
    if entries(page)[entry].line == 0:
        raise Refusal("A block begins here already.")
    return _plan(book, number, cut_out(page, entry, None)[0], "Split a block")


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
    items, start, end = cut_out(book.pages[number], first, last)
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
    return Plan({("page", number, "corrected"): None if page.corrected else True}, summary)


def _copied(page: Page) -> Items:
    """Items that may be changed. They share their words with the page."""
    return [
        replace(item, lines=[replace(line) for line in item.lines]) if isinstance(item, Block) else replace(item)
        for item in page.items
    ]


def cut_out(page: Page, first: int, last: int | None) -> tuple[Items, int, int]:
    """Items with a block's edge before `first` and after `last`, and the range of the items between."""
    items, listed = _copied(page), entries(page)

    def cut_before(entry: int) -> int:
        place, row = listed[entry] if entry < len(listed) else (len(items), 0)
        if row and isinstance(block := items[place], Block):
            items[place : place + 1] = [replace(block, lines=part) for part in (block.lines[:row], block.lines[row:])]
        return place + bool(row)

    end = cut_before(len(listed) if last is None else last + 1)
    return items, cut_before(first), end + bool(listed[first].line)


def _plan(book: Book, number: int, items: Items, summary: str) -> Plan:
    changed = edits.snapshot(book)
    changed.pages[number] = replace(book.pages[number], items=items)
    return correction(book, changed, number, summary)


def correction(book: Book, changed: Book, number: int, summary: str) -> Plan:
    """The plan for a draft in which one page has been corrected. Its empty blocks go, and its new lines get ids."""
    page = changed.pages[number]
    page.items = [item for item in page.items if isinstance(item, Figure) or item.lines]
    page.corrected = True
    number_lines(changed)
    was_checked = {line.checked for line in book.pages[number].lines(noise=True)}
    is_lost = was_checked - {None, *(line.checked for line in page.lines(noise=True))}
    caution = ". The text of a checked line is kept, but must be checked again" if is_lost else ""
    return Plan(edits.between(book, changed), f"{summary} on page {number + 1}{caution}")
