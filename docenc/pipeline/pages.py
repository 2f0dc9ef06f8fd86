"""The first stage of encoding: each scan to a page with its glyphs."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from pathlib import Path

from docenc.alphabet.glyphs import Glyphs, concatenate, from_layout
from docenc.alphabet.shades import Shades, shades_of
from docenc.document.model import Book, Page
from docenc.layout import analyse_page
from docenc.rendering.stages import page_pictures, write_page
from docenc.runtime.files import check_writable
from docenc.runtime.progress import Progress
from docenc.runtime.workers import Workers
from docenc.scans import PageRef, describe_book, load_page


def read_pages(
    book: Book,
    refs: list[PageRef],
    dpi: float | None,
    stages: Path | None,
    workers: Workers,
    progress: Progress,
    warn: Callable[[str], None],
) -> tuple[Glyphs, list[Shades | None]]:
    """Add the pages to the book, with their lines still empty, and return their glyphs and each one's grey."""
    if stages:
        check_writable(stages / "glyphs.tsv")
    parts, shades, lines = [], [], 0
    read = partial(_read_page, dpi, stages is not None)
    first = list(map(read, refs[:1]))  # read here, so that the compiled loops load once, before any worker is forked
    for page, part, grey, pictures in chain(first, workers.map(read, refs[1:])):
        book.pages.append(page)
        parts.append(part._replace(line=part.line + lines))
        shades.append(grey)
        lines += len(page.lines(noise=True))
        if page.missing is not None:
            warn(f"page {len(book.pages)} is left empty: {page.missing}")
        if stages:
            write_page(stages, len(book.pages), pictures)
        progress("Reading pages", len(parts), len(refs))
    describe_book(book, refs)
    return concatenate(parts), shades


def _read_page(dpi: float | None, staged: bool, ref: PageRef) -> tuple[Page, Glyphs, Shades | None, dict[str, bytes]]:
    scan = load_page(ref, dpi)
    layout = analyse_page(scan)
    page = layout.page
    page.source, page.member, page.place, page.missing = ref.source, ref.member, ref.place, scan.missing
    return page, from_layout(layout), shades_of(scan), page_pictures(scan, layout) if staged else {}
