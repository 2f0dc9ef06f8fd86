"""The stages of encoding, in order."""

import math
import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Literal

from docenc.alphabet.accents import restore_accents
from docenc.alphabet.building import build_shapes
from docenc.alphabet.classes import classify, remnants
from docenc.alphabet.extraction import extract
from docenc.alphabet.headlines import STRICTER, has_headline
from docenc.alphabet.setting import put_in_order, set_pages
from docenc.document.model import Book, Direction
from docenc.errors import UsageError
from docenc.font.spacing import fit_spacing
from docenc.language.tags import language_tag
from docenc.letters import find_letters
from docenc.letters.inheritance import inherit_readings, reusable_outlines
from docenc.pipeline.pages import PageOptions, read_pages
from docenc.pipeline.rehearsal import compiling_ahead
from docenc.pipeline.sources import note_damage, take_text_layer
from docenc.pipeline.stages import write_glyphs
from docenc.runtime.progress import Progress, silent
from docenc.runtime.workers import Workers
from docenc.scans import find_pages
from docenc.scans.damage import is_damaged
from docenc.shapes.patches import patches_of
from docenc.structure import find_structure
from docenc.structure.direction import DOUBTED
from docenc.structure.vertical import fit_square_em

Inputs = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def encode(
    inputs: Inputs,
    *,
    title: str | None = None,
    language: str | None = None,
    pages: str | None = None,
    dpi: float | None = None,
    direction: Direction | Literal["ttb"] | None = None,
    threshold: float | None = None,
    alphabet: Book | None = None,
    keep_going: bool = False,
    split: bool = True,
    flatten: bool = True,
    text_layer: bool = True,
    stages: str | os.PathLike[str] | None = None,
    workers: Workers | None = None,
    progress: Progress = silent,
    warn: Callable[[str], None] = lambda message: None,
) -> Book:
    """Turn scans into a book. The options are those of `docenc encode`.

    `workers` are the caller's to close. Without any, all is done in this process.
    """
    _check(dpi, direction, threshold)
    language = None if language is None else language_tag(language)
    workers, folder = workers or Workers(1), None if stages is None else Path(stages)
    paths = [Path(inputs)] if isinstance(inputs, str | os.PathLike) else [Path(path) for path in inputs]
    sources, refs = find_pages(paths, pages, keep_going, warn)
    book = Book(sources=sources, title=title, language=language)

    across: Direction | None = "ltr" if direction == "ttb" else direction
    options = PageOptions(dpi, across, split, flatten, folder, direction == "ttb")
    with compiling_ahead(workers.jobs):
        glyphs, shades = read_pages(book, refs, options, workers, progress, warn)
        found = extract(glyphs, threshold, workers.jobs, progress, feedback=not book.vertical)
        hanging = threshold is None and has_headline(glyphs, found.size)
        del glyphs  # as they were before cutting and joining
        book.threshold = found.threshold
        progress("Telling the letters apart", 0, 1)
        found, faint = restore_accents(found, book.pages, shades, workers.jobs)
        describe = partial(patches_of, pages=book.pages, shades=shades, jobs=workers.jobs)
        patches = describe(found.glyphs)
        classes = classify(found.glyphs, patches, found.sorting.label, found.size)
        if any(shades):
            classes.doubtful |= remnants(found.glyphs, patches, classes, found.size)
        del patches
        classes.doubtful[faint], classes.plain[faint] = True, False
        if hanging:
            found.limits, classes.plain[:] = STRICTER * found.limits, False
        inherited = reusable_outlines(alphabet) if alphabet else []
        # Among thousands of characters, many differ by one stroke and are too rare for the guard to tell apart.
        share = not book.vertical or threshold is not None
        shapes = build_shapes(found, classes, workers, progress, inherited, describe, share)
        del shades, describe

    damage = workers.map(is_damaged, refs)  # the workers would be idle from here on
    progress("Setting the pages", 0, 1)
    fractions = set_pages(book, found.glyphs, shapes, found.size)
    lines = [[line.glyphs() for line in page.lines(noise=True)] for page in book.pages] if folder else []
    find_letters(book, progress)
    find_structure(book, across)
    if book.direction_doubted:
        warn(DOUBTED)
    fit_spacing(book, fractions)
    if book.vertical:
        fit_square_em(book)
    put_in_order(book)
    if folder:
        write_glyphs(folder, book, found.glyphs, lines)
    if alphabet:
        inherit_readings(book, alphabet)
    note_damage(book, refs, damage)
    if text_layer:
        take_text_layer(book, refs, workers.jobs, progress, warn)
    return book


def _check(dpi: float | None, direction: str | None, threshold: float | None) -> None:
    if dpi is not None and not (math.isfinite(dpi) and dpi > 0):
        raise UsageError(f"a resolution of {dpi} dpi is impossible")
    if direction not in (None, "ltr", "rtl", "ttb"):
        raise UsageError(f"the direction is ltr, rtl or ttb, not {direction!r}")
    if threshold is not None and not 0 <= threshold <= 1:
        raise UsageError(f"the threshold is between 0 and 1, not {threshold}")
