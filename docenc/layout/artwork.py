"""Tell text from the ink that is not: dark borders, rules and frames, and pictures with all their loose strokes."""

from dataclasses import dataclass

import cv2
import numpy as np

from docenc.layout.chains import SMALLEST_LETTER, Chains, bridges, chain_joins, chain_links, overshadowed, regular
from docenc.layout.geometry import (
    around,
    centres,
    clusters,
    flags,
    group_boxes,
    grown,
    heights,
    inside,
    linked,
    meeting,
    quantiles,
    widths,
)
from docenc.layout.orientation import grain
from docenc.layout.pieces import Pieces

# In letter heights:
TALLEST, WIDEST = 4.6, 14  # past these a piece is no letter, nor two that touch, unless it is in a row of its like
DISPLAY = 16  # the tallest letter of a title
HALO = 1.2  # loose strokes so near a picture are part of it

CROSSED = 1.25  # runs to a row of pixels: most letters have more, and a plain stroke has one
SURE = 8  # so many letters in well-formed words, in a row and in clear space, are text wherever they stand


@dataclass(slots=True)
class Sorting:
    """What a page's pieces are. The masks have an entry for each piece."""

    chains: Chains
    """The letters."""
    sure: np.ndarray
    """Which of the chains are text beyond doubt."""
    border: np.ndarray
    fringe: np.ndarray
    """The pieces close to a border or to the scan's edge."""
    doubtful: np.ndarray
    """Those, and the pieces in pictures: a line takes them only if they lie within it."""
    ruling: np.ndarray
    """Rules, frames and the grids of tables."""
    art: np.ndarray
    """The pieces that can only be part of a picture."""
    pictures: np.ndarray
    """The upright boxes of the pictures."""

    def inherit(self, parents: np.ndarray) -> None:
        """Make room for new pieces, each of the same sort as the one it was cut from."""
        masks = self.border, self.fringe, self.doubtful, self.ruling, self.art
        self.border, self.fringe, self.doubtful, self.ruling, self.art = (
            np.append(mask, mask[parents]) for mask in masks
        )


def sort_ink(pieces: Pieces, width: int, height: int, shaded: np.ndarray) -> Sorting:
    """Sort the pieces of a scan of this size. `shaded` are upright boxes in which the scan shows no paper."""
    boxes, size = pieces.boxes, pieces.size
    tall, wide = heights(boxes), widths(boxes)
    border = borders(pieces, width, height)
    dots = grain(pieces.scanned, pieces.areas, pieces.runs)
    stroke = (wide > 7 * size) & (pieces.areas < 0.35 * size * wide) & (tall < 0.6 * size + 0.03 * wide)
    large = ~border & ((tall > TALLEST * size) | (wide > WIDEST * size) | stroke)
    large &= ~_display_type(pieces, large)
    ruling = _straight(pieces, large) | (large & stroke)
    art = (large & ~ruling) | _halftone(pieces, dots & ~border)
    margins = np.minimum(pieces.scanned[:, :2], [width, height] - pieces.scanned[:, 2:]).min(1)
    surround = _surround(pieces, border | large | art | dots, border | (margins < 0.5 * size), width, height)
    fringe = _near(pieces, border | (surround & (large | art)), 2 * size) | (margins < 0.5 * size)
    art &= ~surround
    ruling &= ~surround

    letters = np.flatnonzero(~border & ~large & ~art & ~surround & (tall >= max(SMALLEST_LETTER, 0.4 * size)))
    letters = letters[(margins[letters] > 2) | (wide[letters] > 0.15 * tall[letters])]  # slivers along the edge
    letters = letters[~bridges(boxes[letters], size)]
    chains = Chains.of(boxes, letters, linked(len(letters), *chain_links(boxes[letters])))
    chains = chains.only(
        ~overshadowed(boxes, chains, size) & ((heights(chains.boxes) > 0.62 * size) | (chains.lengths >= 3))
    )
    crowded = _near(pieces, art, HALO * size)
    sure = _sure(pieces, chains, crowded)

    # A frame that holds no text belongs to a picture or a diagram.
    roomy = np.flatnonzero(ruling & (np.minimum(tall, wide) > 3 * size))
    art[roomy[~_holds_text(boxes[roomy], pieces, chains, sure, ~ruling & ~border)]] = True
    shaded = shaded[~_holds_text(shaded, pieces, chains, sure, ~border)]
    worded = _worded(pieces, chains)
    text = flags(len(pieces), chains.members[sure[chains.chain]])
    loose = ~text & ~border & ~art & ~surround
    loose[meeting(grown(chains.boxes[worded], size, 0.8 * size), boxes)[1]] = False
    # A title or a note that stands beside a picture, and not within it, stops its growth as sure text does.
    outside = inside(chains.boxes, np.vstack([boxes[art & large], shaded])) < 0
    beside = flags(
        len(pieces), chains.members[(outside & (_spaced(pieces, chains) | worded & (chains.lengths > 3)))[chains.chain]]
    )
    pictures = _picture_boxes(
        pieces, art, shaded, (loose & ~beside) | (ruling & ~art), ruling & ~art, boxes[text | beside]
    )
    # An ornamental border is a picture with a page of text inside.
    hollow = _holds_text(pictures, pieces, chains, sure, ~border)
    clear = np.bincount(chains.chain, crowded[chains.members], len(chains)) < 0.5 * chains.lengths
    room = inside(chains.boxes, pictures)
    kept = (
        (sure & (worded | (chains.lengths > 3)))
        | (room < 0)
        | (np.append(hollow, False)[room] & clear)
        | _follows(chains, sure, size)
    )
    doubtful = fringe | (inside(boxes, pictures[~hollow]) >= 0) | (crowded & (inside(boxes, pictures) >= 0))
    return Sorting(chains.only(kept), sure[kept], border, fringe, doubtful, ruling & ~art, art, pictures)


def _surround(pieces: Pieces, rough: np.ndarray, outermost: np.ndarray, width: int, height: int) -> np.ndarray:
    """The table, the binding and the edges of the leaves: rough ink that leads to the scan's edge and stays there."""
    if not outermost.any() or not rough.any():
        return np.zeros(len(pieces), bool)
    x, y, run = pieces.points(rough, pieces.size)
    grid, at = _grid(x, y, pieces, pieces.size)
    grid[at] = 1
    count, regions = cv2.connectedComponents(cv2.dilate(grid, np.ones((2, 2), np.uint8)))
    region, owner = regions[at], pieces.components.owner[run]
    deep = _deep(pieces.components.runs[run], width, height)
    outer = np.bincount(region, outermost[owner], count) > 0
    outer &= np.bincount(region, deep, count) < 0.08 * np.bincount(region, minlength=count)
    return flags(len(pieces), owner[outer[region]])


def _deep(runs: np.ndarray, width: int, height: int) -> np.ndarray:
    """Which runs lie well inside the scan."""
    y, first, last = runs.T
    return (abs(y - height / 2) < 0.35 * height) & (abs((first + last) / 2 - width / 2) < 0.3 * width)


def _worded(pieces: Pieces, chains: Chains) -> np.ndarray:
    """Chains that may be short words, as in a note or a label beside a picture."""
    boxes = pieces.boxes[chains.members]
    shaped = pieces.runs[chains.members] > 1.25 * heights(boxes)
    fits = (widths(chains.boxes) > 1.3 * chains.size) & (abs(np.log(chains.size / pieces.size)) < 0.6)
    return fits & (np.bincount(chains.chain, shaped, len(chains)) > np.maximum(1, 0.4 * chains.lengths))


def _spaced(pieces: Pieces, chains: Chains) -> np.ndarray:
    """Chains in a row of spaced capitals: of one height, on one line, and unlike fleurons of several widths."""
    row = linked(len(chains), *chain_joins(chains, 4 * pieces.size))
    of_member, boxes = row[chains.chain], pieces.boxes[chains.members]
    count = np.bincount(of_member)
    tall, foot, wide = (
        quantiles(v, of_member, len(count))[of_member] for v in (heights(boxes), boxes[:, 3], widths(boxes))
    )
    even = (abs(heights(boxes) - tall) < 0.15 * tall) & (abs(boxes[:, 3] - foot) < 0.15 * tall) & (tall > pieces.size)
    shaped, varied = pieces.runs[chains.members] > 1.15 * tall, abs(widths(boxes) - wide) > 0.08 * wide
    evenly, shapely, variously = (np.bincount(of_member, sign) / count for sign in (even, shaped, varied))
    return ((count >= 4) & (evenly > 0.75) & (shapely > 0.6) & (variously > 0.15))[row]


def borders(pieces: Pieces, width: int, height: int) -> np.ndarray:
    """Large ink joined to the scan's edge, unless it has detail far inside, as a picture that bleeds off does."""
    left, top, right, bottom = pieces.scanned.T
    edge = (np.minimum(left, top) <= 2) | (right >= width - 2) | (bottom >= height - 2)
    edge &= np.maximum(right - left, bottom - top) > TALLEST * pieces.size
    if not edge.any():
        return edge
    owner = pieces.components.owner
    deep = _deep(pieces.components.runs[edge[owner]], width, height)
    return edge & (np.bincount(owner[edge[owner]], deep, len(pieces)) < 2 * (bottom - top))


def _display_type(pieces: Pieces, large: np.ndarray) -> np.ndarray:
    """Large pieces that are letters all the same: a title's, or the long joined words of a cursive script."""
    boxes, size = pieces.boxes, pieces.size
    tall, wide = heights(boxes), widths(boxes)
    plain = (pieces.runs < 4 * np.maximum(tall, wide)) & (pieces.areas > 0.12 * tall * wide) & (tall < 9 * wide)
    joined = (tall > 0.9 * size) & (tall < 2.6 * size) & (wide < 30 * size) & (pieces.runs > 0.7 * wide)
    asked = np.flatnonzero(plain & (tall > 2.2 * size) & (tall < DISPLAY * size) & (wide < 2.5 * tall))
    chain = linked(len(asked), *chain_links(boxes[asked]))
    return large & (flags(len(pieces), asked[regular(boxes[asked], chain)[chain]]) | joined)


def _grid(x: np.ndarray, y: np.ndarray, pieces: Pieces, cell: float) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
    """An empty coarse grid over the page's ink, and the cells of these points in it."""
    left, top, right, bottom = around(pieces.boxes)
    grid = np.zeros((int((bottom - top) / cell) + 1, int((right - left) / cell) + 1), np.uint8)
    return grid, (((y - top) / cell).astype(np.int64), ((x - left) / cell).astype(np.int64))


def _straight(pieces: Pieces, large: np.ndarray) -> np.ndarray:
    """The large pieces that are made of thin, level and upright lines."""
    if not large.any():
        return large
    cell = pieces.size / 2
    x, y, run = pieces.points(large, cell)
    grid, at = _grid(x, y, pieces, cell)
    grid[at] = 1
    thick = cv2.morphologyEx(grid, cv2.MORPH_CLOSE, np.ones((2, 2), np.uint8))
    thick = cv2.dilate(cv2.erode(thick, np.ones((5, 5), np.uint8)), np.ones((7, 7), np.uint8))
    long = np.zeros_like(grid)
    for shape in ((1, 9), (9, 1)):
        widened = cv2.dilate(grid, np.ones((3, 1) if shape[0] == 1 else (1, 3), np.uint8))
        long |= cv2.morphologyEx(widened, cv2.MORPH_OPEN, np.ones(shape, np.uint8))
    owner = pieces.components.owner[run]
    straight = np.bincount(owner, (long > thick)[at], len(pieces))
    return large & (straight > 0.85 * np.bincount(owner, minlength=len(pieces)))


def _halftone(pieces: Pieces, dots: np.ndarray) -> np.ndarray:
    """The grain that covers an area, unlike the crumbs of a badly printed word."""
    if dots.sum() < 100:
        return np.zeros_like(dots)
    grid, at = _grid(*centres(pieces.boxes), pieces, max(pieces.size, 16))
    grid[at[0][dots], at[1][dots]] = 1
    square = np.ones((3, 3), np.uint8)
    grid = cv2.morphologyEx(cv2.morphologyEx(grid, cv2.MORPH_CLOSE, square), cv2.MORPH_OPEN, np.ones((5, 5), np.uint8))
    return (grid[at] > 0) & (dots | (pieces.areas < pieces.stroke**2))


def _near(pieces: Pieces, art: np.ndarray, reach: float) -> np.ndarray:
    """Which pieces have their middle within reach of the ink of these."""
    if not art.any():
        return art
    grid, at = _grid(*pieces.points(art, reach / 2)[:2], pieces, reach / 2)
    grid[at] = 1
    return cv2.dilate(grid, np.ones((5, 5), np.uint8))[_grid(*centres(pieces.boxes), pieces, reach / 2)[1]] > 0


def _sure(pieces: Pieces, chains: Chains, crowded: np.ndarray) -> np.ndarray:
    """The chains in rows that can only be text."""
    i, j = chain_joins(chains, 4 * pieces.size)
    row = linked(len(chains), i, j)
    of_member, members = row[chains.chain], chains.members
    boxes, count = pieces.boxes[members], np.bincount(of_member)
    # Hatching, holes and fleurons come in rows too, but each stroke is plain, or just like the next.
    shaped = pieces.runs[members] > 1.25 * np.minimum(heights(boxes), widths(boxes) * 1.5)
    worded = np.bincount(of_member, regular(boxes, chains.chain)[chains.chain] & ~crowded[members])
    sure = (worded >= SURE) & (worded > 0.35 * count) & (np.bincount(of_member, shaped) > 0.3 * count)
    return sure[row]


def _follows(chains: Chains, sure: np.ndarray, size: float) -> np.ndarray:
    """Words that begin or end flush with sure text just above, as a paragraph's short last line does."""
    above = chains.left[sure] + [0, size, 0, 2.5 * size]
    i, j = meeting(chains.left, above)
    flush = abs(chains.left[i] - above[j])[:, ::2].min(1) < 0.5 * size
    alike = abs(np.log(chains.size[i] / chains.size[sure][j])) < 0.45
    return flags(len(chains), i[flush & alike]) & (chains.lengths >= 2)


def _holds_text(rooms: np.ndarray, pieces: Pieces, chains: Chains, sure: np.ndarray, loose: np.ndarray) -> np.ndarray:
    """Which of these boxes hold mostly text, or more of it than a caption."""
    if not len(rooms):
        return np.zeros(0, bool)
    worded = sure | regular(pieces.boxes[chains.members], chains.chain)
    text = flags(len(pieces), chains.members[worded[chains.chain]])
    certain = flags(len(pieces), chains.members[sure[chains.chain]])
    i, j = meeting(rooms, np.column_stack([*centres(pieces.boxes)] * 2))
    letters, ink = (np.bincount(i, (pieces.areas * kind)[j], len(rooms)) for kind in (text, loose))
    return (letters > 0.5 * ink) | (np.bincount(i, certain[j], len(rooms)) > 12 * SURE)


def _picture_boxes(
    pieces: Pieces, art: np.ndarray, shaded: np.ndarray, loose: np.ndarray, ruling: np.ndarray, text: np.ndarray
) -> np.ndarray:
    """Gather art into boxes, and let each take in the loose ink and the rules around it while that covers no text."""
    size = pieces.size
    seeds = pieces.boxes[art]
    if len(seeds) > 2000:  # a halftone's dots, taken a square at a time
        seeds = group_boxes(seeds, *_squares(seeds, 3 * size))
    seeds = np.vstack([seeds, shaded])
    if not len(seeds):
        return seeds
    pictures = clusters(seeds, 0.4 * size)[1]
    loose = loose & (pieces.areas > pieces.stroke**2 / 2)
    boxes, reach = pieces.boxes[loose], np.where(ruling[loose], 2.5, HALO) * size
    letters = np.column_stack([*centres(text)] * 2)
    for _ in range(6):
        k, j = meeting(pictures, grown(boxes, reach, reach))
        joint = np.hstack([np.minimum(pictures[k], boxes[j])[:, :2], np.maximum(pictures[k], boxes[j])[:, 2:]])
        joint, k = (values[(joint != pictures[k]).any(1)] for values in (joint, k))
        covered = np.bincount(meeting(pictures, letters)[0], minlength=len(pictures))
        joint = joint[np.bincount(meeting(joint, letters)[0], minlength=len(joint)) <= covered[k]]
        if not len(joint):
            break
        pictures = clusters(np.vstack([pictures, joint]), 0)[1]
    return pictures


def _squares(boxes: np.ndarray, side: float) -> tuple[np.ndarray, int]:
    x, y = (((centre - centre.min()) / side).astype(np.int64) for centre in centres(boxes))
    used, square = np.unique(y * (x.max() + 1) + x, return_inverse=True)
    return square, len(used)
