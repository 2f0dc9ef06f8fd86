"""The lettering of a map or a drawing is no type of the book. In the restored copy it is part of its picture."""

from dataclasses import replace

from docenc.document.model import Block, Book, Figure, Page
from docenc.document.text import line_text
from docenc.rendering.regions import with_whole_regions


def draw_lettering(book: Book, page: Page) -> None:
    """Draw it into the page's pictures, which get its text, in place. What a person has checked stays in its lines."""
    kept = [block for block in page.blocks if block.role == "as-printed"]
    if not kept or page.corrected or any(line.checked is not None for block in kept for line in block.lines):
        return
    items = with_whole_regions(book, page)
    hosts = [before for before, item in zip(items, items[1:]) if isinstance(before, Figure) and _is_lettering(item)]
    if any(host.role != "figure" for host in hosts):  # a title page or a formula is set in type
        return
    page.items = []
    for item in items:
        host = page.items[-1] if page.items else None
        if isinstance(host, Figure) and isinstance(item, Block) and _is_lettering(item):
            read = [line_text(book, line) for line in item.lines if all(map(book.reading, line.glyphs()))]
            page.items[-1] = replace(host, text="\n".join(filter(None, [host.text, *read])) or None)
        else:
            page.items.append(item)


def _is_lettering(item: Block | Figure) -> bool:
    return isinstance(item, Block) and item.role == "as-printed"
