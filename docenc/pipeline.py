"""The stages of encoding, in order."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from docenc.alphabet.extraction import extract
from docenc.alphabet.glyphs import Glyphs, concatenate, from_layout
from docenc.document.model import Book, Direction, Page
from docenc.font.building import build_shapes
from docenc.font.setting import set_pages
from docenc.font.spacing import fit_spacing
from docenc.layout import analyse_page, find_structure
from docenc.progress import Progress, silent
from docenc.scans import PageRef, find_pages, load_page
from docenc.workers import Workers


def encode(
    inputs: Iterable[str | os.PathLike[str]],
    *,
    pages: str | None = None,
    keep_going: bool = False,
    dpi: float | None = None,
    direction: Direction | None = None,
    threshold: float | None = None,
    title: str | None = None,
    language: str | None = None,
    workers: Workers | None = None,
    progress: Progress = silent,
    warn: Callable[[str], None] = lambda message: None,
) -> Book:
    """Scans to a book. `workers` are the caller's to close; without any, all is done in this process."""
    workers = workers or Workers(1)
    sources, refs = find_pages([Path(path) for path in inputs], pages, keep_going, warn)
    book = Book(sources=sources, title=title, language=language)
    parts, lines = [], 0
    for page, part in workers.map(partial(_read_page, dpi), refs):
        book.pages.append(page)
        parts.append(part._replace(line=part.line + lines))
        lines += len(page.lines(noise=True))
        progress("Reading pages", len(parts), len(refs))

    progress("Finding the alphabet", 0, 1)
    alphabet = extract(concatenate(parts), threshold, workers.jobs)
    book.threshold = alphabet.threshold
    shapes = build_shapes(alphabet, workers, progress)

    progress("Setting the pages", 0, 1)
    set_pages(book, alphabet.glyphs, shapes, alphabet.size)
    find_structure(book, direction)
    fit_spacing(book)
    return book


def _read_page(dpi: float | None, ref: PageRef) -> tuple[Page, Glyphs]:
    scan = load_page(ref, dpi)
    layout = analyse_page(scan)
    layout.page.source, layout.page.missing = ref.source, scan.missing
    return layout.page, from_layout(layout)
