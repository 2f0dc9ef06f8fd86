"""One page's layout, stage by stage."""

import numpy as np

from docenc.document.model import Block, Figure, Line, Page
from docenc.layout.artwork import Sorting, sort_ink
from docenc.layout.components import Components
from docenc.layout.cutouts import Cutouts, PageLayout
from docenc.layout.figures import Placed, make_figures
from docenc.layout.geometry import centres, cheapest, flags, group_boxes, grown, heights, inside, meeting, widths
from docenc.layout.glyphs import assemble, attach
from docenc.layout.lines import Lines
from docenc.layout.order import find_blocks, reading_order
from docenc.layout.orientation import orient
from docenc.layout.pieces import Pieces
from docenc.layout.spanning import cut_between_lines, drop_capitals
from docenc.layout.text import find_lines
from docenc.layout.tone import ink_colours, shaded_areas, with_rubrics
from docenc.scans import Scan


def analyse_page(scan: Scan) -> PageLayout:
    """Find a scan's angle, figures, blocks, lines and glyphs. The ink is not resampled, and the scan not changed."""
    height, width = scan.ink.shape
    page = Page(width, height, scan.dpi, missing=scan.missing)
    pieces = orient(page, Components.of(scan.ink))
    sorting = sort_ink(pieces, width, height, shaded_areas(scan.tone, pieces))
    lines = find_lines(pieces, sorting)
    capitals = _take_capitals(pieces, sorting, lines)
    loose = ~sorting.border & ~sorting.art & ~flags(len(pieces), np.append(capitals, lines.members))
    parents = cut_between_lines(pieces, loose & ~sorting.ruling, lines)
    sorting.inherit(parents)
    loose = np.append(loose, loose[parents]) & ~(sorting.ruling & (widths(pieces.boxes) > 12 * pieces.size))
    loose &= ~sorting.doubtful | (inside(pieces.boxes, grown(lines.bands, 0.8 * lines.size, 0.9 * lines.size)) >= 0)
    line = attach(pieces, loose, lines)
    glyph = assemble(pieces, line, lines)

    # Each drop capital is a glyph, a line and a block of its own.
    line[capitals] = len(lines) + np.arange(len(capitals))
    glyph[capitals] = glyph.max(initial=-1) + 1 + np.arange(len(capitals))
    placed, unplaced = make_figures(page, scan, pieces, sorting, lines, glyph >= 0)
    page.items, rank = _arrange(lines, pieces.boxes[capitals], placed)
    page.items += unplaced
    return with_rubrics(scan, PageLayout(page, _cut_out(scan, pieces, lines, line, glyph, rank)), pieces.size)


def _take_capitals(pieces: Pieces, sorting: Sorting, lines: Lines) -> np.ndarray:
    """The drop capitals. One that was taken for a picture, and is all the ink of that picture, ceases to be one."""
    room = inside(pieces.boxes, sorting.pictures)
    ink = np.bincount(room + 1, pieces.areas)[room + 1]
    alone = (room < 0) | (pieces.areas > 0.85 * ink)
    capitals = drop_capitals(pieces, alone & ~sorting.border & ~flags(len(pieces), lines.members), lines)
    sorting.pictures = np.delete(sorting.pictures, room[capitals][room[capitals] >= 0], axis=0)
    return capitals


def _arrange(lines: Lines, capitals: np.ndarray, placed: Placed) -> tuple[list[Block | Figure], np.ndarray]:
    """The blocks and figures in reading order, and each line's place among the page's lines."""
    initials = np.vstack([capitals, *(box for box, figure in placed if figure.role == "initial")])
    rules = np.array([box for box, figure in placed if figure.role == "rule"]).reshape(-1, 4)
    block = find_blocks(lines, np.vstack([rules, _over_first_lines(initials, lines)]))
    sizes = np.bincount(block)
    items: list[Block | Figure] = [Block("body", [Line() for _ in range(size)]) for size in sizes]
    items += [Block("drop-capital", [Line()]) for _ in capitals] + [figure for _, figure in placed]
    boxes = np.vstack([group_boxes(lines.bands, block, len(sizes)), capitals, *(box for box, _ in placed)])
    for index, item in enumerate(items):
        if item.role in ("drop-capital", "initial"):  # it is read before the line that it opens, however they stand
            boxes[index, 1] = min(boxes[index, 1], _over_first_lines(boxes[index, None], lines)[0, 1])
    order = reading_order(boxes)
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
