"""The book as an edition has it: with the edition's title, and its pages left out or kept as printed."""

import math
from dataclasses import replace

import numpy as np

from docenc.document.model import Block, Book, Figure, Page
from docenc.document.pictures import bilevel_figure, jbig2_stream, toned_figure
from docenc.exports.publishing.edition import Edition
from docenc.rendering.drawing import render_page


def described(book: Book, edition: Edition) -> Book:
    return replace(book, title=edition.title, author=edition.author or None, language=edition.language or book.language)


def selected(book: Book, edition: Edition) -> Book:
    """A page that is left out keeps its place and its number, so that the others are counted as before."""
    pages = list(book.pages)
    left_out = edition.page_indexes(edition.pages.leave_out, book)
    for index in left_out:
        numbers = [block for block in pages[index].blocks if block.role in ("page-number", "running-head")]
        pages[index] = replace(pages[index], items=[*numbers], missing=None, warnings=())
    for index in edition.page_indexes(edition.pages.as_printed, book):
        pages[index] = _as_printed(book, pages[index])
    bookmarks = [mark for mark in book.bookmarks if mark.page not in left_out]
    return replace(described(book, edition), pages=pages, bookmarks=bookmarks)


def _as_printed(book: Book, page: Page) -> Page:
    """The page as one region around all its print. Only specks are dropped."""
    figures = [figure for figure in page.figures if figure.role != "noise"]
    blocks = [Block("as-printed", block.lines) for block in page.blocks if block.role != "noise" and block.lines]
    boxes = [page.scan_box(book.box(line.glyphs())) for block in blocks for line in block.lines]
    boxes += [(figure.x, figure.y, figure.x + figure.width, figure.y + figure.height) for figure in figures]
    if not boxes:
        return page
    left, top = map(math.floor, np.min(boxes, axis=0)[:2])
    right, bottom = map(math.ceil, np.max(boxes, axis=0)[2:])
    if len(figures) == 1 and (figures[0].width, figures[0].height) == (right - left, bottom - top):
        region: Figure = replace(figures[0], role="as-printed")
    else:
        moved = [replace(figure, x=figure.x - left, y=figure.y - top) for figure in figures]
        pixels = np.asarray(render_page(book, Page(right - left, bottom - top, items=[*moved])))
        if all(map(jbig2_stream, figures)):
            region = bilevel_figure(pixels < 128, left, top, "as-printed")
        else:
            region = toned_figure(pixels, left, top, "as-printed")
    return replace(page, items=[region, *blocks])
