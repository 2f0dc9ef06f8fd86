"""The first stage of encoding: each scan to its pages with their glyphs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from docenc.document.model import Book, Direction, Page
from docenc.document.scans import spare_scans
from docenc.errors import UsageError
from docenc.language.tags import language_tag
from docenc.layout.analysis import Draft, lay_out
from docenc.layout.comparing import UNSAFE, Traits, revisions
from docenc.layout.facing import could_be_spread, starts_on_right
from docenc.layout.moments import evenly
from docenc.layout.preparing import Revision, survey_picture, survey_revised
from docenc.layout.recurring import Format, expectations, repeats
from docenc.layout.vertical import is_vertical, lay_out_columns
from docenc.pipeline.stages import page_pictures, write_page
from docenc.runtime.files import check_writable
from docenc.runtime.progress import Progress
from docenc.runtime.workers import Workers
from docenc.scans import PageRef, describe_book
from docenc.scans.loading import load_original, scan_from
from docenc.scans.scan import Original
from docenc.scans.treatments import FLATTENED, SMALL_TYPE, SPLIT, TURNED
from docenc.shapes.glyphs import Glyphs, concatenate, from_layout
from docenc.shapes.shades import Shades, shades_of

SAME_AREA = 0.25  # the share by which the areas of two single pages' scans may differ

_PAGES_ASKED = 3
_TEXT = 0.6
"""The share of its ink that an ordinary page has in letters."""


@dataclass(frozen=True, slots=True)
class PageOptions:
    """Those of `encode` that bear on reading the pages."""

    dpi: float | None = None
    direction: Direction | None = None
    split: bool = True
    flatten: bool = True
    stages: Path | None = None
    vertical: bool = False


@dataclass(slots=True)
class _Read:
    """All that is kept of a page."""

    page: Page
    glyphs: Glyphs
    shades: Shades | None
    pictures: dict[str, bytes]
    traits: Traits
    format: Format
    leftwards: int
    """In a spread, how many more of its lines seem to be read from the right than from the left."""
    level: bool
    """Most of its ink is in lines that run across the scan."""


def read_pages(
    book: Book,
    refs: list[PageRef],
    options: PageOptions,
    workers: Workers,
    progress: Progress,
    warn: Callable[[str], None],
) -> tuple[Glyphs, list[Shades | None]]:
    """Add the pages to the book, with their lines still empty, and return their glyphs and each one's grey."""
    if options.stages:
        check_writable(options.stages / "glyphs.tsv")
        spare_scans(book.sources, options.stages.glob("*/*.png"))
    read = partial(_read_picture, options)
    if options.vertical:
        return _read_columns(book, refs, options, workers, progress, warn)
    pictures = [read(refs[0])]  # read here, so that the compiled loops load once, before any worker is forked
    pictures += _reported(workers.map(read, refs[1:]), "Reading pages", 1, len(refs), progress)
    if options.direction is None and _runs_downwards(pictures, refs, options):
        return _read_columns(book, refs, options, workers, progress, warn)
    _treat_alike(pictures, refs, options, workers, progress)
    _revise(pictures, refs, options, workers, progress)

    leftwards = sum(one.leftwards for picture in pictures for one in picture)
    backwards = options.direction == "rtl" or (options.direction is None and leftwards > 0)
    parts, shades, lines, page_refs, formats = [], [], 0, [], []
    for ref, picture in zip(refs, pictures):
        for one in picture[::-1] if backwards else picture:
            book.pages.append(one.page)
            page_refs.append(ref)
            parts.append(one.glyphs._replace(line=one.glyphs.line + lines))
            shades.append(one.shades)
            formats.append(one.format)
            lines += len(one.page.lines(noise=True))
            if one.page.missing is not None:
                warn(f"page {len(book.pages)} is left empty: {one.page.missing}")
            if options.stages:
                write_page(options.stages, len(book.pages), one.pictures)
    for index, earlier in repeats(formats).items():
        book.pages[index].warnings += (f"shows the same print as page {earlier + 1}",)
    _describe(book, page_refs)
    return concatenate(parts), shades


def _describe(book: Book, refs: list[PageRef]) -> None:
    describe_book(book, refs)
    try:
        book.language = book.language and language_tag(book.language)
    except UsageError:  # a file's own mistake is no reason to stop
        book.language = None


def _runs_downwards(pictures: list[list[_Read]], refs: list[PageRef], options: PageOptions) -> bool:
    """Whether the book is in columns of square characters. That is asked only if few pages have level lines."""
    odd = [index for index, picture in enumerate(pictures) if not picture[0].level and not picture[0].page.missing]
    if 2 * len(odd) <= len(pictures):
        return False
    asked = evenly(np.array(odd), _PAGES_ASKED)
    return 2 * sum(is_vertical(scan_from(load_original(refs[index], options.dpi))) for index in asked) > len(asked)


def _read_columns(
    book: Book,
    refs: list[PageRef],
    options: PageOptions,
    workers: Workers,
    progress: Progress,
    warn: Callable[[str], None],
) -> tuple[Glyphs, list[Shades | None]]:
    """`read_pages` for vertical text."""
    read = _reported(workers.map(partial(_read_column_page, options), refs), "Reading columns", 0, len(refs), progress)
    book.vertical, parts, lines = True, [], 0
    for page, glyphs, _, pictures in read:
        book.pages.append(page)
        parts.append(glyphs._replace(line=glyphs.line + lines))
        lines += len(page.lines())
        if page.missing is not None:
            warn(f"page {len(book.pages)} is left empty: {page.missing}")
        if options.stages:
            write_page(options.stages, len(book.pages), pictures)
    _describe(book, refs)
    return concatenate(parts), [shades for _, _, shades, _ in read]


def _read_column_page(options: PageOptions, ref: PageRef) -> tuple[Page, Glyphs, Shades | None, dict[str, bytes]]:
    scan = scan_from(load_original(ref, options.dpi))
    layout = lay_out_columns(scan)
    layout.page.source, layout.page.member, layout.page.place = ref.source, ref.member, ref.place
    return layout.page, from_layout(layout), shades_of(scan), page_pictures(scan, layout) if options.stages else {}


def _reported(results: Iterable[Any], stage: str, done: int, total: int, progress: Progress) -> list[Any]:
    found = []
    progress(stage, done, total)
    for result in results:
        found.append(result)
        progress(stage, done + len(found), total)
    return found


def _treat_alike(
    pictures: list[list[_Read]], refs: list[PageRef], options: PageOptions, workers: Workers, progress: Progress
) -> None:
    """Hold each picture's treatment against the book's, and read again those that were treated otherwise.

    Where half were split, or a third flattened, the others need less evidence. Where few were, those need more.
    """
    firsts = [picture[0] for picture in pictures]
    spreads = sum(len(picture) > 1 for picture in pictures)
    flat = sum(any(FLATTENED in one.page.treatments for one in picture) for picture in pictures)
    whole = {index for index, one in enumerate(firsts) if not one.page.mesh and could_be_spread(one.page)}
    uneven = {index for index, one in enumerate(firsts) if not one.page.mesh and one.traits.x_height}
    left_out = {
        SPLIT: whole if spreads >= len(whole) else set(),
        FLATTENED: uneven if 2 * flat >= len(uneven) else set(),
    }
    usual = tuple(word for word, which in left_out.items() if which)
    level = 2 * flat < len(uneven)
    tilted = {index for index, one in enumerate(firsts) if level and FLATTENED in one.page.treatments}
    single = _single_pages(pictures)
    if rest := sorted(left_out[SPLIT] | left_out[FLATTENED] | tilted | single):
        tasks = [(refs[index], replace(options, split=options.split and index not in single)) for index in rest]
        again = workers.map(partial(_read_alike, usual, level), tasks)
        for index, picture in zip(rest, _reported(again, "Splitting and flattening pages", 0, len(rest), progress)):
            pictures[index] = picture


def _single_pages(pictures: list[list[_Read]]) -> set[int]:
    """Pictures that were split, though they are no larger than the book's single pages: tables, or pages in columns."""
    areas = [picture[0].page.source_size[0] * picture[0].page.source_size[1] for picture in pictures]
    whole = [
        area for area, picture in zip(areas, pictures) if len(picture) == 1 and picture[0].format.prose is not None
    ]
    split = [index for index, picture in enumerate(pictures) if len(picture) > 1]
    if len(whole) <= len(split):
        return set()
    return {index for index in split if abs(areas[index] / median(whole) - 1) < SAME_AREA}


def _revise(
    pictures: list[list[_Read]], refs: list[PageRef], options: PageOptions, workers: Workers, progress: Progress
) -> None:
    """Read again the pages that lie upside down or depart from the book in scale, columns or paper."""
    places = [(index, side) for index, picture in enumerate(pictures) for side in range(len(picture))]
    first = [pictures[index][side] for index, side in places]
    wanted = revisions([one.page for one in first], [one.traits for one in first])
    for number, expected in expectations([one.format for one in first]).items():
        if not (revision := wanted.get(number, Revision())).turn:
            wanted[number] = replace(revision, expected=expected)
    if wanted:
        tasks = [(refs[places[number][0]], first[number].page, revision) for number, revision in wanted.items()]
        again = workers.map(partial(_read_again, options), tasks)
        for number, one in zip(wanted, _reported(again, "Reading odd pages again", 0, len(tasks), progress)):
            index, side = places[number]
            pictures[index][side] = one
    for number, (index, side) in enumerate(places):
        one, revision = pictures[index][side], wanted.get(number, Revision())
        if one.traits.x_height and (abs(one.page.angle - 180) <= 45 or (revision.turn and one.page.mesh)):
            one.page.treatments += (TURNED,)
        if 0 < one.traits.x_height / max(revision.scale[1], 1) < UNSAFE:
            one.page.treatments += (SMALL_TYPE,)
    for index in {places[number][0] for number, revision in wanted.items() if revision.turn}:
        pictures[index].reverse()


def _read_picture(options: PageOptions, ref: PageRef, usual: tuple[str, ...] = (), level: bool = False) -> list[_Read]:
    original = load_original(ref, options.dpi)
    surveys = survey_picture(original, options.split, options.flatten, usual, level)
    return [_finish(options, ref, survey, original) for survey in surveys]


def _read_alike(usual: tuple[str, ...], level: bool, task: tuple[PageRef, PageOptions]) -> list[_Read]:
    ref, options = task
    return _read_picture(options, ref, usual, level)


def _read_again(options: PageOptions, task: tuple[PageRef, Page, Revision]) -> _Read:
    ref, page, revision = task
    original = load_original(ref, options.dpi)
    return _finish(options, ref, survey_revised(original, page, revision), original)


def _finish(options: PageOptions, ref: PageRef, survey: Draft, original: Original) -> _Read:
    scan, page, traits = survey.scan, survey.page, Traits.of(survey, original.dpi)
    measures = Format.of(survey, original.pixels if original.scanned is None else original.scanned)
    leftwards = starts_on_right(survey.lines, survey.pieces.size) if SPLIT in page.treatments else 0
    lettered = survey.pieces.areas[survey.lines.members].sum()
    layout = lay_out(survey)
    page.source, page.member, page.place = ref.source, ref.member, ref.place
    pictures = page_pictures(scan, layout) if options.stages else {}
    level = page.upright_size == (page.width, page.height) and _TEXT * survey.pieces.areas.sum() <= lettered
    return _Read(page, from_layout(layout), shades_of(scan), pictures, traits, measures, leftwards, bool(level))
