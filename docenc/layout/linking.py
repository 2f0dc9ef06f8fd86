"""Join chains into lines, stopping at gutters, rules and pictures, and turn away the rows that are only dirt."""

import numpy as np

from docenc.geometry.boxes import (
    around,
    centres,
    flags,
    group_boxes,
    grown,
    heights,
    linked,
    meeting,
    quantiles,
    shared,
    widths,
)
from docenc.layout.artwork import InkKinds
from docenc.layout.chains import Chains, chain_joins, chain_links, regular, unwalled
from docenc.layout.columns import LEAP, find_gutters, note_walls
from docenc.layout.lines import Lines, fit_lines
from docenc.layout.pieces import Pieces
from docenc.layout.stacking import PAST_END

# In letter heights:
ROW_GAP = 3  # chains that are nearer are judged together
LOWEST = 0.65  # the least height of a letter that stands alone
HIGHEST = 3.5  # its greatest
DISPLAY = 1.8  # a larger line is a title's
BLOT = 0.15  # the side of the least speck that counts as dirt
ON_BASELINE = 0.15  # by which a foot may miss it
MARK_GAP = 1  # from a word to its closing quote, over any stop
RAISED = 0.5  # the least height of that quote's foot

COLUMN_ROWS = 5  # so many numbers are never flush by chance
CROSSED = 1.15  # runs to a row of pixels, from which a shape is no plain blot
HAIRLINE = 0.25  # of the type's stroke: anything thinner is a scratch


def find_lines(pieces: Pieces, sorting: InkKinds, expected: tuple[float, ...] = ()) -> Lines:
    """The page's lines of text, in no order. Gutters are `expected` at these shares of the text's width."""
    boxes, size = pieces.boxes, pieces.size
    kept = _credible(pieces, sorting)
    chains = sorting.chains.only(kept)
    gutters = find_gutters(boxes, chains, size, expected)
    chains = _cut(boxes, chains, gutters)
    # A picture parts the captions under it from what stands beside them, as well as the text on its two sides.
    sides = sorting.pictures[:, [0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 4) + [0, 0, 0, 6 * size]
    # A stray piece may end a row early or make one of its own. Whole rows are steadier, so they are joined again.
    rows = _joined(boxes, chains, gutters, sides, size)
    if len(walls := note_walls(boxes, rows, size)):
        gutters = np.vstack([gutters, walls])
        rows = _joined(boxes, _cut(boxes, chains, walls), gutters, sides, size)
    lines = fit_lines(boxes, rows.members, rows.chain)
    strays = _strays(lines, rows, gutters, size)
    again = _joined(boxes, rows.only(~strays), gutters, sides, size)
    again = _joined_past_marks(boxes, again, gutters, size)
    return lines if len(again) == len(rows) else fit_lines(boxes, again.members, again.chain)


def _cut(boxes: np.ndarray, chains: Chains, walls: np.ndarray) -> Chains:
    """Break chains at walls: a marginal note may stand as close to the text as one word to the next."""
    if not len(meeting(walls, chains.boxes)[0]):
        return chains
    letters = boxes[chains.members]
    i, j = chain_links(letters)
    free = unwalled(letters[i], letters[j], walls) & (chains.chain[i] == chains.chain[j])
    return Chains.of(boxes, chains.members, linked(len(letters), i[free], j[free]))


def _joined(boxes: np.ndarray, chains: Chains, gutters: np.ndarray, sides: np.ndarray, size: float) -> Chains:
    i, j = chain_joins(chains, LEAP * size)
    a, b = chains.right[i], chains.left[j]
    gap, lower = b[:, 0] - a[:, 2], np.minimum(heights(a), heights(b))
    level = abs(a[:, 3] - b[:, 3]) < 0.6 * lower + 0.015 * gap
    level &= (gap < 8 * size) | (np.maximum(heights(a), heights(b)) < 2 * lower)
    joined = unwalled(a, b, gutters) & ((gap < 2.2 * lower) | unwalled(a, b, sides)) & ((gap < 4 * size) | level)
    return Chains.of(boxes, chains.members, linked(len(chains), i[joined], j[joined])[chains.chain])


def _joined_past_marks(boxes: np.ndarray, rows: Chains, gutters: np.ndarray, size: float) -> Chains:
    """Join to its line a row that begins with a quote and a note's mark, which make it seem to stand higher."""
    ends = rows.right
    k, i = meeting(np.column_stack([ends[:, 2], ends[:, 1], ends[:, 2] + MARK_GAP * size, ends[:, 3]]), rows.boxes)
    beyond = (rows.boxes[i, 0] >= ends[k, 2]) & unwalled(ends[k], rows.left[i], gutters)
    raised = ends[k, 3] - rows.left[i, 3] > RAISED * size
    level = abs(ends[k, 3] - ends[i, 3]) < ON_BASELINE * size
    joined = beyond & raised & level
    if not joined.any():
        return rows
    return Chains.of(boxes, rows.members, linked(len(rows), k[joined], i[joined])[rows.chain])


def _strays(lines: Lines, rows: Chains, gutters: np.ndarray, size: float) -> np.ndarray:
    """The rows that lie along a stronger line: commas, quotes, accents, and the loops of broken descenders."""
    k, i = meeting(grown(lines.bands, PAST_END * lines.size, lines.size), rows.boxes)
    strength = np.bincount(rows.chain) * np.minimum(rows.size, lines.size)
    x, y = centres(rows.left[i])
    height = (lines.baseline(k, x) - y) / lines.size[k]
    within = shared(rows.boxes[i], lines.bands[k])[0] > 0.7 * widths(rows.boxes)[i]
    few = (rows.lengths[i] <= 2) & (widths(rows.boxes)[i] < 2.5 * lines.size[k])
    raised = (rows.size[i] < 0.8 * lines.size[k]) & (height > 0.9) & (widths(rows.boxes)[i] < 3 * lines.size[k])
    few |= raised  # a quote and a note's mark after a short word
    few &= np.where(
        x < lines.bands[k, 0],
        unwalled(rows.left[i], rows.left[k], gutters),
        unwalled(rows.right[k], rows.left[i], gutters),
    )
    along = (height > -0.65) & (height < 1.75) & (rows.size[i] < 2.2 * lines.size[k])
    small_word = (rows.lengths[i] > 1) & (lines.size[k] > DISPLAY * size) & (abs(height - 0.5) > 0.7) & within
    along &= ~small_word  # between the lines of a title
    return flags(len(rows), i[(strength[k] > strength[i]) & along & (within | few)])


def _credible(pieces: Pieces, sorting: InkKinds) -> np.ndarray:
    """Which chains to believe. A lone mark must be shaped like a letter and placed like type; a word needs less."""
    chains, size = sorting.chains, pieces.size
    if sorting.sure.all():
        return sorting.sure
    members, boxes = chains.members, pieces.boxes[chains.members]
    row = linked(len(chains), *chain_joins(chains, ROW_GAP * size))
    of_member, count = row[chains.chain], int(row.max()) + 1
    rows, letters = group_boxes(chains.boxes, row, count), np.bincount(of_member)
    tall = quantiles(heights(boxes), of_member, count, 0.7)
    stout = quantiles((pieces.areas[members] / np.maximum(widths(boxes), heights(boxes))), of_member, count, 0.6)
    # Most letters are crossed twice by some rows of pixels. The rest, such as 1 and l, stand straight.
    crossed = pieces.runs[members] > CROSSED * heights(boxes)
    straight = (pieces.areas[members] > 0.3 * widths(boxes) * heights(boxes)) & (heights(boxes) > 0.85 * size)
    straight &= (widths(boxes) < 0.9 * heights(boxes)) & (widths(boxes) > 0.2 * heights(boxes))
    drawn = (stout > HAIRLINE * pieces.stroke) & (np.bincount(of_member, crossed | straight) >= 0.5 * letters)
    worded = np.bincount(of_member, regular(boxes, chains.chain)[chains.chain]) > 0.5 * letters

    # Dirt comes in company: with other blots around it, or beside the dark edge of the scan.
    blots = ~flags(len(pieces), members) & ~sorting.border & ~sorting.ruling & ~sorting.art
    blots &= (pieces.areas > (BLOT * size) ** 2) & (widths(pieces.boxes) < 4 * heights(pieces.boxes))
    blots[meeting(grown(chains.boxes[sorting.sure], size, 0.8 * size), pieces.boxes)[1]] = False
    around_it, on_it = (
        np.bincount(meeting(grown(rows, reach * size, reach * size), pieces.boxes[blots])[0], minlength=count)
        for reach in (2, 0.3)
    )
    apart = np.bincount(of_member, sorting.fringe[members]) < 0.5 * letters
    rules = pieces.boxes[sorting.ruling & (widths(pieces.boxes) > 8 * size)]
    placed, expected, among = _places(rows, chains.boxes[sorting.sure], np.vstack([sorting.pictures, rules]), size)
    clean = around_it - on_it <= 2 + letters + 6 * expected
    of_a_size = (tall > LOWEST * size) & ((tall < HIGHEST * size) | (letters > 1))
    # A digit far out on the baseline of a line is its page in the contents, its cell in a table, or its number.
    in_line = (
        _on_baselines(rows, chains.right[sorting.sure | (worded & (letters > 3))[row]], size)
        & (around_it == on_it)
        & (tall < 2 * size)
    )
    drawn |= (expected | in_line) & (stout > HAIRLINE * pieces.stroke) & (widths(rows) > 0.25 * tall)
    lone = drawn & clean & (placed | in_line) & apart & of_a_size
    word = drawn & (letters >= 3) & ((worded & (apart | (clean & placed))) | (clean & apart & (tall > LOWEST * size)))
    note = drawn & apart & (letters >= 2) & (widths(rows) > 1.5 * tall) & (abs(np.log(tall / size)) < 0.5)
    word |= note & flags(count, meeting(grown(rows, ROW_GAP * size, 0), sorting.pictures)[0])
    word |= among & apart & (letters >= np.where(expected, 2, 4))
    word |= ((letters >= 15) & (apart | worded)) | ((letters >= 5) & apart & clean & placed & (tall > 0.8 * size))
    pair = (letters == 2) & drawn & apart & (around_it == on_it) & (abs(np.log(tall / size)) < 0.5)  # a page number
    numbers = drawn & apart & of_a_size & (widths(rows) > 0.4 * tall)
    numbers &= flags(count, meeting(grown(rows, LEAP * size, -0.3 * heights(rows)), rows[word])[0])
    return sorting.sure | (lone | pair | word | _in_columns(rows, numbers, size))[row]


def _in_columns(rows: np.ndarray, asked: np.ndarray, size: float) -> np.ndarray:
    """Which of these rows end flush with several others, line after line, as the pages of a table of contents do."""
    ends = rows[asked][:, [2, 1, 2, 3]]
    column = linked(len(ends), *meeting(grown(ends, 0.3 * size, ROW_GAP * size), ends))
    return flags(len(rows), np.flatnonzero(asked)[np.bincount(column)[column] >= COLUMN_ROWS])


def _on_baselines(rows: np.ndarray, text: np.ndarray, size: float) -> np.ndarray:
    """Which rows have their feet where a line of the text has, however far along it."""
    i, j = meeting(grown(rows, LEAP * size, 0), text)
    return flags(len(rows), i[(abs(rows[i, 3] - text[j, 3]) < ON_BASELINE * size) & (shared(rows[i], text[j])[0] < 0)])


def _places(rows: np.ndarray, text: np.ndarray, pictures: np.ndarray, size: float) -> tuple[np.ndarray, ...]:
    """Which rows stand within the width of the print, which at its middle or a margin, and which next to its lines."""
    if not len(text):
        return np.ones(len(rows), bool), np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    left, _, right, _ = around(np.vstack([text, pictures]))
    placed = (rows[:, 2] > left - 3 * size) & (rows[:, 0] < right + 3 * size)
    left, top, right, bottom = around(text)
    heads = text[text[:, 1] < top + size]  # a page number stands level with the running head, however far out
    placed |= flags(len(rows), meeting(grown(rows, 25 * size, -0.3 * heights(rows)), heads)[0])
    centred = abs(centres(rows)[0] - (left + right) / 2) < 1.5 * size
    flush = np.minimum(abs(rows[:, 0] - left), abs(rows[:, 2] - right)) < 1.5 * size
    flush &= (rows[:, 3] > top - 6 * size) & (rows[:, 1] < bottom + 6 * size)
    return placed, centred | flush, flags(len(rows), meeting(grown(rows, 0, 3.5 * size), text)[0])
