"""One page's layout, stage by stage."""

from dataclasses import dataclass, replace

import numpy as np

from docenc.document.model import Block, Figure, Line, Page
from docenc.geometry.boxes import (
    centres,
    cheapest,
    flags,
    group_boxes,
    grown,
    heights,
    inside,
    linked,
    meeting,
    quantile,
    quantiles,
    renumbered,
    shared,
    widths,
)
from docenc.layout.artwork import InkKinds, sort_ink
from docenc.layout.blemishes import black_edge, side_notice, underlining
from docenc.layout.chains import SMALLEST_LETTER, chain_links, regular
from docenc.layout.checking import BLOTTED, COVER, STRAY_PRINT, lost_tone, stray_print, whole_page
from docenc.layout.components import Components
from docenc.layout.cutouts import Cutouts, PageLayout
from docenc.layout.dither import closed, is_dithered
from docenc.layout.facing import facing_strip
from docenc.layout.figures import Placed, make_figures
from docenc.layout.lines import Lines, fit_lines
from docenc.layout.linking import find_lines
from docenc.layout.order import find_blocks, reading_order
from docenc.layout.orientation import orient
from docenc.layout.pieces import Pieces
from docenc.layout.regions import NONE, is_prose, kept_regions
from docenc.layout.spanning import cut_between_lines, drop_capitals
from docenc.layout.spines import spined_lines, stack_marks
from docenc.layout.stacking import assemble, attach
from docenc.layout.staves import find_staves
from docenc.layout.tone import ink_colours, shaded_areas, solid_paint, with_rubrics
from docenc.scans import Scan
from docenc.scans.paper import grow
from docenc.scans.treatments import BLACK_EDGE, DITHERED, FACING_STRIP, SIDE_NOTICE, UNDERLINING

# In x-heights, unless another unit is given.
LONGEST_DASH = 12  # a longer rule is no part of a line
WITHIN_ACROSS = 0.8  # a doubtful piece so near the end of a line's band belongs to the line
WITHIN_DOWN = 0.9  # the same over and under it
DISPLAY_LETTERS = 200  # a page with fewer is measured by its smaller type
SMALLER_TYPE = 0.2  # the quantile of the letters' heights
TITLE_TYPE = 1.2  # if the usual letter is so much taller than that
JUTTING = 0.04  # the share of a block's lines that may jut into a gutter without hiding it
ALL_THE_INK = 0.85  # the share of a picture's ink that a drop capital has


@dataclass(frozen=True, slots=True)
class Expected:
    """What the rest of its book says of a page."""

    gutters: tuple[float, ...] = ()
    """Where its columns part, as shares of the text's width."""
    leaf: tuple[float, float, float, float] | None = None
    """A box, in shares of the upright frame, outside which nothing is printed."""
    cover: bool = False
    """It is not of the book's paper."""


NOTHING = Expected()


@dataclass(slots=True)
class Draft:
    """A page as far as its lines, which is enough to tell whether it must be split or flattened."""

    scan: Scan
    page: Page
    pieces: Pieces
    sorting: InkKinds
    lines: Lines
    facing: np.ndarray
    """Which of the lines belong to the facing page."""
    signs: np.ndarray
    """Its `orientation.way_up`."""
    blemishes: list[Figure]
    tints: np.ndarray
    """The upright boxes of what only the scan's own pixels can show."""


def analyse_page(scan: Scan) -> PageLayout:
    """Find a scan's angle, figures, blocks, lines and glyphs. The ink is not resampled, and the scan not changed."""
    return lay_out(survey_page(scan))


def survey_page(scan: Scan, near: float | None = None, expected: Expected = NOTHING) -> Draft:
    """`near` is about the page's angle, if it is known which way up it lies."""
    height, width = scan.ink.shape
    page, ink, blemishes = Page(width, height, scan.dpi, missing=scan.missing), scan.ink, []
    pieces, signs = orient(page, Components.of(ink), near)
    if (paint := solid_paint(scan, pieces.size)) is not None:  # the letters that touch it are set free
        ink = ink & (paint | ~grow(paint, 1))
        pieces, signs = orient(page, Components.of(ink), near)
    for treatment, find in (BLACK_EDGE, black_edge), (SIDE_NOTICE, side_notice), (UNDERLINING, underlining):
        if blemish := find(page, pieces):
            ink = ink & ~blemish.parting
            pieces, signs = orient(page, Components.of(ink), near)
            page.treatments += (treatment,)
            blemishes.append(blemish.figure(scan.tone if treatment == UNDERLINING else None))
    pieces.size = _body_size(pieces)
    sorting = _sorted(scan, page, pieces, paint)
    if is_dithered(ink, pieces):
        pieces, signs = orient(page, Components.of(closed(ink, page, sorting.pictures)), near)
        sorting = _sorted(scan, page, pieces, paint)
        page.treatments += (DITHERED,)
    tints = whole_page(page, pieces, COVER) if expected.cover else lost_tone(scan, page, pieces, sorting)
    sorting.leave_out(pieces, tints)
    if expected.leaf:
        sorting.confine(pieces, np.multiply(expected.leaf, page.upright_size * 2))
    strip = facing_strip(page, pieces, sorting.chains)
    if strip.any():
        page.treatments += (FACING_STRIP,)
        lines, facing = _lines_apart(pieces, sorting, strip)
    else:
        lines = find_lines(pieces, sorting, expected.gutters)
        lines = spined_lines(pieces, sorting, lines) or lines
        facing = np.zeros(len(lines), bool)
    return Draft(scan, page, pieces, sorting, lines, facing, signs, blemishes, tints)


def _body_size(pieces: Pieces) -> float:
    """The height of the letters. On a page with few, most may be a title's, and it is that of the smaller words."""
    if not 0 < len(pieces.letters) < DISPLAY_LETTERS:
        return pieces.size
    tall = heights(pieces.boxes)
    shaped = pieces.boxes[(tall > max(pieces.size / 4, 2 * SMALLEST_LETTER)) & (tall < 2 * pieces.size)]
    if not 0 < len(shaped) < 2 * DISPLAY_LETTERS:
        return pieces.size
    chain = linked(len(shaped), *chain_links(shaped))
    worded = heights(shaped[regular(shaped, chain)[chain]])
    smaller = quantile(worded, SMALLER_TYPE) if len(worded) else pieces.size
    return smaller if pieces.size > TITLE_TYPE * smaller else pieces.size


def _sorted(scan: Scan, page: Page, pieces: Pieces, paint: np.ndarray | None) -> InkKinds:
    painted = np.zeros(len(pieces), bool)
    if paint is not None:
        y, first, _ = pieces.components.runs.T
        painted[pieces.components.owner[paint[y, first]]] = True
    staves = find_staves(scan.ink, page, pieces.size)
    return sort_ink(pieces, page.width, page.height, shaded_areas(scan.tone, pieces), staves, painted)


def _lines_apart(pieces: Pieces, sorting: InkKinds, strip: np.ndarray) -> tuple[Lines, np.ndarray]:
    """The page's own lines and then those of the chains in `strip`, and which are the latter."""
    own, other = (
        find_lines(pieces, replace(sorting, chains=sorting.chains.only(chosen), sure=sure[chosen]))
        for chosen, sure in ((~strip, sorting.sure), (strip, strip))
    )
    lines = fit_lines(pieces.boxes, np.append(own.members, other.members), np.append(own.line, len(own) + other.line))
    return lines, np.arange(len(lines)) >= len(own)


def lay_out(survey: Draft) -> PageLayout:
    """Finish a survey, which is then spent."""
    scan, page, pieces, sorting, lines = survey.scan, survey.page, survey.pieces, survey.sorting, survey.lines
    regions = kept_regions(pieces, sorting, lines, survey.tints)
    capitals = _take_capitals(pieces, sorting, lines, regions)
    loose = ~sorting.border & ~sorting.art & ~flags(len(pieces), np.append(capitals, lines.members))
    parents = cut_between_lines(pieces, loose & ~sorting.ruling, lines)
    sorting.inherit(parents)
    loose = np.append(loose, loose[parents]) & ~(sorting.ruling & (widths(pieces.boxes) > LONGEST_DASH * pieces.size))
    loose &= ~sorting.doubtful | (
        inside(pieces.boxes, grown(lines.bands, WITHIN_ACROSS * lines.size, WITHIN_DOWN * lines.size)) >= 0
    )
    line = attach(pieces, loose, lines)
    glyph = assemble(pieces, line, lines)
    if lines.spined:
        stack_marks(pieces, loose, lines, line, glyph)

    # Each drop capital is a glyph, a line and a block of its own.
    line[capitals] = len(lines) + np.arange(len(capitals))
    glyph[capitals] = glyph.max(initial=-1) + 1 + np.arange(len(capitals))
    strays = stray_print(page, pieces, sorting, lines, line, glyph, regions)
    regions = np.vstack([regions, strays])
    page.warnings += (STRAY_PRINT,) * bool(len(strays)) + (BLOTTED,) * bool(len(sorting.blots))
    sorting.pictures = sorting.pictures[inside(sorting.pictures, regions) < 0]
    host = _hosts(pieces, lines, sorting.pictures, regions)
    placed, unplaced = make_figures(page, scan, pieces, sorting, lines, glyph >= 0, regions, survey.tints)
    hosts = np.vstack([regions, sorting.pictures])
    page.items, rank = _arrange(lines, survey.facing, pieces.boxes[capitals], placed, host, hosts)
    page.items += unplaced + survey.blemishes
    return with_rubrics(scan, PageLayout(page, _cut_out(scan, pieces, lines, line, glyph, rank)), pieces.size)


def _hosts(pieces: Pieces, lines: Lines, pictures: np.ndarray, regions: np.ndarray) -> np.ndarray:
    """For each line the index of the region, or else after those of the picture, that it is part of; or -1.

    A line that stands in a picture is a label, unless its block is prose or goes on outside.
    """
    host = inside(lines.bands, regions)
    room = inside(lines.bands, pictures)
    if (room >= 0).any():
        block = find_blocks(lines, NONE)
        within = (room >= 0) & (shared(lines.bands, pictures[room])[0] > widths(lines.bands) - pieces.size)
        running = (np.bincount(block, ~within) > 0) | (np.bincount(block, is_prose(pieces, lines)) > 1)
        host = np.where((host < 0) & ~running[block], len(regions) + room, host)
    return host


def _take_capitals(pieces: Pieces, sorting: InkKinds, lines: Lines, regions: np.ndarray) -> np.ndarray:
    """The drop capitals. One that was taken for a picture, and is all the ink of that picture, ceases to be one."""
    room = inside(pieces.boxes, sorting.pictures)
    ink = np.bincount(room + 1, pieces.areas)[room + 1]
    alone = (room < 0) | (pieces.areas > ALL_THE_INK * ink)
    alone &= (inside(pieces.boxes, regions) < 0) & ~sorting.paint
    capitals = drop_capitals(pieces, alone & ~sorting.border & ~flags(len(pieces), lines.members), lines)
    sorting.pictures = np.delete(sorting.pictures, room[capitals][room[capitals] >= 0], axis=0)
    return capitals


def _arrange(
    lines: Lines, facing: np.ndarray, capitals: np.ndarray, placed: Placed, host: np.ndarray, hosts: np.ndarray
) -> tuple[list[Block | Figure], np.ndarray]:
    """The blocks and figures in reading order, and each line's place among the page's lines.

    A line that is part of a picture has in `host` an index into the boxes of `hosts`.
    """
    initials = np.vstack([capitals, *(box for box, figure in placed if figure.role == "initial")])
    rules = np.array([box for box, figure in placed if figure.role == "rule"]).reshape(-1, 4)
    block = find_blocks(lines, np.vstack([rules, _over_first_lines(initials, lines)]))
    block = renumbered(np.where(facing, len(lines), np.where(host >= 0, len(lines) + 1 + host, block)))[0]
    sizes, first = np.bincount(block), np.unique(block, return_index=True)[1]
    items: list[Block | Figure] = [
        Block("notice" if aside else "as-printed" if kept >= 0 else "body", [Line() for _ in range(size)])
        for size, aside, kept in zip(sizes, facing[first], host[first])
    ]
    items += [Block("drop-capital", [Line()]) for _ in capitals] + [figure for _, figure in placed]
    blocks = group_boxes(lines.bands, block, len(sizes))
    for side, share in (0, JUTTING), (2, 1 - JUTTING):
        blocks[:, side] = quantiles(lines.bands[:, side], block, len(sizes), share)
    boxes = np.vstack([blocks, capitals, *(box for box, _ in placed)])
    boxes[block[host >= 0]] = hosts[host[host >= 0]] + [0, 1, 0, 0]  # just after its picture
    for index, item in enumerate(items):
        if item.role in ("drop-capital", "initial"):  # it is read before the line that it opens, however they stand
            boxes[index, 1] = min(boxes[index, 1], _over_first_lines(boxes[index, None], lines)[0, 1])
    order = reading_order(boxes)
    order.sort(key=lambda index: items[index].role == "notice")
    block = np.append(block, len(sizes) + np.arange(len(capitals)))
    y = np.append(centres(lines.bands)[1], capitals[:, 3])
    return [items[index] for index in order], np.argsort(np.lexsort((y, np.argsort(order)[block])))


def _over_first_lines(initials: np.ndarray, lines: Lines) -> np.ndarray:
    """For each initial, a level stroke just over the line that it opens."""
    i, k = meeting(grown(initials, heights(initials), 0), lines.bands)
    first = k[cheapest(i, lines.bands[k, 1])]
    strokes = initials.copy()
    strokes[np.unique(i)] = lines.bands[first]
    strokes[:, 1] = strokes[:, 3] = strokes[:, 1] - 1
    return strokes


def _cut_out(
    scan: Scan, pieces: Pieces, lines: Lines, line: np.ndarray, glyph: np.ndarray, rank: np.ndarray
) -> Cutouts:
    """The glyphs' bitmaps in order, given each piece's line and glyph, and each line's rank."""
    text, count = np.flatnonzero(glyph >= 0), int(glyph.max(initial=-1)) + 1
    glyph_line = np.zeros(count, np.int64)
    glyph_line[glyph[text]] = line[text]
    upright = group_boxes(pieces.boxes[text], glyph[text], count)
    x, baseline, fitted = centres(upright)[0], upright[:, 3], glyph_line < len(lines)
    baseline[fitted] = lines.baseline(glyph_line[fitted], x[fitted])
    order = np.lexsort((x, rank[glyph_line]))
    owner = np.full(len(pieces), -1)
    owner[text] = np.argsort(order)[glyph[text]]
    boxes = group_boxes(pieces.scanned[text], owner[text], count)
    return Cutouts(
        np.column_stack([boxes[:, :2], widths(boxes), heights(boxes)]).astype(np.int32),
        pieces.components.painted(owner, boxes),
        rank[glyph_line][order].astype(np.int32),
        baseline[order].astype(np.float32),
        ink_colours(scan, pieces.components, owner, count),
    )
