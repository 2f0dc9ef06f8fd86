"""Paragraphs in vertical text. A whole passage may be indented, so only a short column ends one."""

from docenc.document.model import Book, Page

SHORT = 1.3
"""In characters: a column that ends so far above its page's longest is short."""


def mark_column_paragraphs(book: Book, pages: list[Page]) -> None:
    """In those of the book's `pages`."""
    open_pages, ended = set(map(id, pages)), True
    for page in book.pages:
        lines = page.lines()
        boxes = [book.box(line.glyphs()) for line in lines]
        foot = max((box[2] for box in boxes), default=0)
        size = max((box[3] - box[1] for box in boxes), default=0)
        for line, box in zip(lines, boxes):
            if id(page) in open_pages:
                line.starts_paragraph = ended
            ended = box[2] < foot - SHORT * size
