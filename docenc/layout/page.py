"""One page's layout, stage by stage."""

import numpy as np

from docenc.document.model import Block, Line, Page
from docenc.document.pictures import bilevel_figure
from docenc.layout import glyphs, lines, orientation
from docenc.layout.components import Components
from docenc.layout.cutouts import Cutouts, PageLayout
from docenc.layout.geometry import around, centres, group_boxes, heights, renumbered, widths
from docenc.scans import Scan


def analyse_page(scan: Scan) -> PageLayout:
    """Find a scan's angle, figures, blocks, lines and glyphs."""

    height, width = scan.ink.shape
    page = Page(width, height, scan.dpi, missing=scan.missing)
    parts = Components.of(scan.ink)
    scanned, areas = parts.boxes(), parts.areas()
    likely = orientation.likely_letters(scanned, areas)
    page.angle = round(orientation.text_angle(scanned[likely]), 2)
    boxes = parts.boxes(page.matrix)
    tall = heights(boxes)
    size = float(np.median(tall[likely])) if len(likely) else 20.0
    edge = (scanned[:, :2] <= 0).any(1) | (scanned[:, 2] >= width) | (scanned[:, 3] >= height)
    large = (tall > 5 * size) | (widths(boxes) > 15 * size)
    letters = np.flatnonzero(~large & ~edge & (tall > 0.6 * size))
    letters = letters[~lines.bridges(boxes[letters], size)]
    chain, count = renumbered(lines.chains(boxes[letters]))
    kept = ~lines.overshadowed(boxes[letters], chain, count)[chain]
    letters, (chain, count) = letters[kept], renumbered(chain[kept])
    row = lines.join_chains(*lines.end_bands(boxes[letters], chain, count), np.zeros((0, 4)), 40 * size)
    found = lines.fit_lines(boxes, letters, row[chain])
    line = glyphs.attach(boxes, np.flatnonzero(~large & (areas > 0.012 * size**2)), found)
    text = np.flatnonzero(line >= 0)
    glyph, count = renumbered(glyphs.stack(boxes[text], areas[text], line[text], found))
    glyph_line = np.zeros(count, np.int64)
    glyph_line[glyph] = line[text]
    x = centres(group_boxes(boxes[text], glyph, count))[0]
    rank = np.argsort(np.argsort(centres(found.bands)[1]))
    order = np.lexsort((x, rank[glyph_line]))
    owner = np.full(parts.count, -1)
    owner[text] = np.argsort(order)[glyph]
    cut = group_boxes(scanned[text], glyph, count)[order]
    if len(found):
        page.items.append(Block("body", [Line() for _ in range(len(found))]))
    rest = (line < 0) & ~edge & (areas > 0.012 * size**2)
    if rest.any():
        box = around(scanned[rest]).astype(int)
        mask = parts.painted(rest.astype(int) - 1, box[None]).reshape(box[3] - box[1], -1).view(bool)
        page.items.append(bilevel_figure(mask, int(box[0]), int(box[1]), "figure"))
    return PageLayout(
        page,
        Cutouts(
            np.column_stack([cut[:, :2], widths(cut), heights(cut)]).astype(np.int32),
            parts.painted(owner, cut),
            rank[glyph_line][order].astype(np.int32),
            found.baseline(glyph_line, x)[order].astype(np.float32),
            np.zeros(count, np.int32),
        ),
    )
