"""Tell text from the ink that is not: dark borders, rules and frames, and pictures with all their loose strokes."""

from dataclasses import dataclass

import cv2
import numpy as np

from docenc.geometry.boxes import (
    centres,
    clusters,
    flags,
    group_boxes,
    grown,
    heights,
    inside,
    linked,
    meeting,
    shared,
    widths,
)
from docenc.layout.chains import SMALLEST_LETTER, Chains, bridges, chain_joins, chain_links, overshadowed, regular
from docenc.layout.flowers import flowers
from docenc.layout.leaf import AT_EDGE, borders, streaks, surroundings
from docenc.layout.orientation import grain
from docenc.layout.pieces import Pieces

# In letter heights:
TALLEST = 4.6  # a taller piece is no letter, unless it is in a row of its like
WIDEST = 14  # the same for a wider one
DISPLAY = 16  # the tallest letter of a title
BLOT = 12  # the largest blot
FLOWER = 10  # the tallest piece of a type ornament
HALO = 1.2  # loose strokes so near a picture are part of it

CROSSED = 1.25  # runs to a row of pixels: most letters have more, and a plain stroke has one
SURE = 8  # so many letters in well-formed words, in a row and in clear space, are text wherever they stand

# Rules and frames. Lengths are in letter heights, here and below, unless another unit is given.
RULE_LENGTH = 7  # a rule is longer than any dash
RULE_WEIGHT = 0.35  # its greatest mean thickness
RULE_HEIGHT = 0.6  # its greatest height, if it is level
RULE_SLOPE = 0.03  # how far out of level it may be
OFF_GRID = 0.5  # of a ruling's width and height: with so long a line that is not of its grid, it is a drawing
ROOMY = 3  # a frame has room for text if both its sides are longer
THICK = (5, 5)  # half letters: ink that fills such a square is no line
THICK_HALO = (7, 7)  # nor is any ink in this square around it
STRAIGHT_RUN = 9  # half letters: a straight line is at least so long
STRAIGHT = 0.85  # the share of a ruling that lies in such lines

# The edge of the scan.
SLIVER = 0.15  # width over height of a streak along the edge
RIM = 0.5  # nothing is printed so near the edge
FRINGE = 2  # a border sheds crumbs so far

# Letters and words.
LOWEST_LETTER = 0.4  # in the smallest notes
LOWEST_WORD = 0.62  # anything lower is a mark
SHORT_WORD = 3  # unless it has so many letters
NARROW = 1.5  # a narrow letter is judged by so many of its widths
WORD_SHAPE = 1.3  # a label's least width over its height
LABEL_SIZE = 0.6  # the greatest log of its size over the text's
LABEL_CROSSED = 0.4  # the share of its letters that are `CROSSED`
ROW_GAP = 4  # the widest space within a row of words
SURE_WORDED = 0.35  # the least share of a sure row that is in words
SURE_CROSSED = 0.3  # the least share that is `CROSSED`
ACCENTS = 0.8  # a word's accents and stops lie so far above and below it

# Titles, and the joined words of a cursive script.
PLAIN_RUNS = 4  # a large letter has fewer runs to a row
PLAIN_INK = 0.12  # and fills more of its box
THINNEST = 9  # height over width of an I
LARGE = 2.2  # display type is taller
BROADEST = 2.5  # width over height of an M
JOINED_LOW = 0.9  # the least height of a joined word
JOINED_HIGH = 2.6  # its greatest height
JOINED_WIDTH = 30  # its greatest width
JOINED_RUNS = 0.7  # its fewest runs to a column; a rule has fewer

# Pictures.
FEWEST_DOTS = 100  # in a halftone
HALFTONE_CELL = 16  # pixels, at least, in a cell of the grid on which its extent is found
HALFTONE_PATCH = (5, 5)  # cells that it must fill, as a crumbling word does not
MOST_SEEDS = 2000  # past this its dots are gathered in squares
SEED_SQUARE = 3  # with this side
SEED_GAP = 0.4  # parts of one picture lie within twice this
FRAME_REACH = 2.5  # and its frame within this
GROWTHS = 6  # times that a picture takes in what lies around it
MOSTLY = 0.5  # a box holds text if that is this share of its ink
CAPTION = 12  # or if it has so many `SURE` rows


@dataclass(slots=True)
class InkKinds:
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
    """The pieces that can only be part of a picture, or of the leaf's edge."""
    paint: np.ndarray
    """Those of them that are solid colour."""
    pictures: np.ndarray
    """The upright boxes of the pictures."""
    staves: np.ndarray
    ornaments: np.ndarray
    """Those of the staves of music and of the blocks of printer's flowers. Each lies in a picture."""
    blots: np.ndarray
    """Those of large blots in the text."""

    def leave_out(self, pieces: Pieces, pictures: np.ndarray) -> None:
        """Add pictures that were found later. Only sure text in them stays text."""
        kept = self.sure | (inside(self.chains.boxes, pictures) < 0)
        self.chains, self.sure = self.chains.only(kept), self.sure[kept]
        self.doubtful = self.doubtful | (inside(pieces.boxes, pictures) >= 0)
        self.pictures = clusters(np.vstack([self.pictures, pictures]), 0)[1]

    def confine(self, pieces: Pieces, leaf: np.ndarray) -> None:
        """Take for dirt whatever lies wholly outside this box."""
        kept = np.minimum(*shared(self.chains.boxes, leaf)) > 0
        self.chains, self.sure = self.chains.only(kept), self.sure[kept]
        self.pictures = self.pictures[np.minimum(*shared(self.pictures, leaf)) > 0]
        self.fringe = self.fringe | (np.minimum(*shared(pieces.boxes, leaf)) <= 0)
        self.doubtful = self.doubtful | self.fringe

    def inherit(self, parents: np.ndarray) -> None:
        """Make room for new pieces, each of the same sort as the one it was cut from."""
        masks = self.border, self.fringe, self.doubtful, self.ruling, self.art, self.paint
        self.border, self.fringe, self.doubtful, self.ruling, self.art, self.paint = (
            np.append(mask, mask[parents]) for mask in masks
        )


def sort_ink(
    pieces: Pieces, width: int, height: int, shaded: np.ndarray, staves: np.ndarray, paint: np.ndarray
) -> InkKinds:
    """Sort the pieces of a scan of this size.

    `shaded` are upright boxes in which the scan shows no paper, `staves` those of music, and `paint` says which
    pieces are solid colour.
    """
    boxes, size = pieces.boxes, pieces.size
    tall, wide = heights(boxes), widths(boxes)
    border = borders(pieces, width, height)
    dots = grain(pieces.scanned, pieces.areas, pieces.runs)
    stroke = (wide > RULE_LENGTH * size) & (pieces.areas < RULE_WEIGHT * size * wide)
    stroke &= tall < RULE_HEIGHT * size + RULE_SLOPE * wide
    large = ~border & ((tall > TALLEST * size) | (wide > WIDEST * size) | stroke)
    large = (large & ~_display_type(pieces, large)) | paint
    ruling = (_straight(pieces, large) | (large & stroke)) & ~paint
    art = (large & ~ruling) | _halftone(pieces, dots & ~border)
    margins = np.minimum(pieces.scanned[:, :2], [width, height] - pieces.scanned[:, 2:]).min(1)
    surround = surroundings(pieces, border | large | art | dots, border | (margins < RIM * size), width, height)
    ornaments = flowers(pieces, ~border & ~surround & ~ruling & (tall < FLOWER * size))
    flower = (inside(boxes, ornaments) >= 0) & ~ruling
    art |= flower
    art[meeting(staves, boxes)[1]] = True
    art &= ~surround & ~border
    ruling &= ~surround

    letters = np.flatnonzero(~border & ~large & ~art & ~surround & (tall >= max(SMALLEST_LETTER, LOWEST_LETTER * size)))
    letters = letters[(margins[letters] > AT_EDGE) | (wide[letters] > SLIVER * tall[letters])]  # slivers along the edge
    letters = letters[~bridges(boxes[letters], size)]
    chains = Chains.of(boxes, letters, linked(len(letters), *chain_links(boxes[letters])))
    chains = chains.only(
        ~overshadowed(boxes, chains, size)
        & ((heights(chains.boxes) > LOWEST_WORD * size) | (chains.lengths >= SHORT_WORD))
    )
    words = chains.boxes[_worded(pieces, chains) & regular(boxes[chains.members], chains.chain)]
    edge = streaks(pieces, large & ~surround & ~paint, ruling, words)
    fringe = pieces.near(border | (surround & (large | dots)), FRINGE * size) | (margins < RIM * size)
    fringe |= edge | pieces.near(edge, RIM * size)
    edge |= art & dots & ~large & pieces.near(edge, FRINGE * size)
    surround, art, ruling = surround | edge, art & ~edge, ruling & ~edge
    crowded = pieces.near(art, HALO * size)
    sure = _sure(pieces, chains, crowded)

    # A frame that holds no text belongs to a picture or a diagram.
    roomy = np.flatnonzero(ruling & (np.minimum(tall, wide) > ROOMY * size))
    art[roomy[~_holds_text(boxes[roomy], pieces, chains, sure, ~ruling & ~border)]] = True
    art[[index for index in roomy.tolist() if not art[index] and _is_drawing(pieces, index, sure, chains)]] = True
    shaded = shaded[~_holds_text(shaded, pieces, chains, sure, ~border)]
    worded = _worded(pieces, chains)
    text = flags(len(pieces), chains.members[sure[chains.chain]])
    loose = ~text & ~border & ~art & ~surround
    loose[meeting(grown(chains.boxes[worded], size, ACCENTS * size), boxes)[1]] = False
    # A note that stands beside a picture, and not within it, stops its growth as sure text does.
    outside = inside(chains.boxes, np.vstack([boxes[art & large], shaded])) < 0
    beside = flags(
        len(pieces),
        chains.members[(outside & worded & (chains.lengths > SHORT_WORD))[chains.chain]],
    )
    pictures = _picture_boxes(
        pieces, art & ~flower, shaded, (loose & ~beside) | (ruling & ~art), ruling & ~art, boxes[text | beside]
    )
    blotted = _among_words(pictures, chains.boxes[sure], size)
    pictures, blots = clusters(np.vstack([pictures[~blotted], ornaments]), 0)[1], pictures[blotted]
    # An ornamental border is a picture with a page of text inside.
    hollow = _holds_text(pictures, pieces, chains, sure, ~border)
    clear = np.bincount(chains.chain, crowded[chains.members], len(chains)) < MOSTLY * chains.lengths
    named = worded & regular(boxes[chains.members], chains.chain) & (chains.lengths > SHORT_WORD)  # as on a map
    room = inside(chains.boxes, pictures)
    kept = (room < 0) | (sure & (worded | (chains.lengths > SHORT_WORD)))
    kept |= (np.append(hollow, False)[room] | named) & clear
    doubtful = fringe | (inside(boxes, pictures[~hollow]) >= 0) | (crowded & (inside(boxes, pictures) >= 0))
    return InkKinds(
        chains.only(kept),
        sure[kept],
        border,
        fringe,
        doubtful,
        ruling & ~art,
        art | edge,
        paint,
        pictures,
        staves,
        ornaments,
        blots,
    )


def _among_words(pictures: np.ndarray, words: np.ndarray, size: float) -> np.ndarray:
    """Which small pictures have words close on both sides, in several lines. No printer sets a picture so."""
    i, j = meeting(grown(pictures, size, 0), words)
    before, after = (
        np.bincount(i, side, len(pictures)) for side in (words[j, 0] < pictures[i, 0], words[j, 2] > pictures[i, 2])
    )
    return (np.minimum(before, after) >= 2) & (np.maximum(widths(pictures), heights(pictures)) < BLOT * size)


def _worded(pieces: Pieces, chains: Chains) -> np.ndarray:
    """Chains that may be short words, as in a note or a label beside a picture."""
    boxes = pieces.boxes[chains.members]
    shaped = pieces.runs[chains.members] > CROSSED * heights(boxes)
    fits = (widths(chains.boxes) > WORD_SHAPE * chains.size) & (abs(np.log(chains.size / pieces.size)) < LABEL_SIZE)
    return fits & (np.bincount(chains.chain, shaped, len(chains)) > np.maximum(1, LABEL_CROSSED * chains.lengths))


def _display_type(pieces: Pieces, large: np.ndarray) -> np.ndarray:
    """Large pieces that are letters all the same: a title's, or the long joined words of a cursive script."""
    boxes, size = pieces.boxes, pieces.size
    tall, wide = heights(boxes), widths(boxes)
    plain = (
        (pieces.runs < PLAIN_RUNS * np.maximum(tall, wide))
        & (pieces.areas > PLAIN_INK * tall * wide)
        & (tall < THINNEST * wide)
    )
    joined = (
        (tall > JOINED_LOW * size)
        & (tall < JOINED_HIGH * size)
        & (wide < JOINED_WIDTH * size)
        & (pieces.runs > JOINED_RUNS * wide)
    )
    asked = np.flatnonzero(plain & (tall > LARGE * size) & (tall < DISPLAY * size) & (wide < BROADEST * tall))
    chain = linked(len(asked), *chain_links(boxes[asked]))
    return large & (flags(len(pieces), asked[regular(boxes[asked], chain)[chain]]) | joined)


def _straight(pieces: Pieces, large: np.ndarray) -> np.ndarray:
    """The large pieces that are made of thin, level and upright lines."""
    if not large.any():
        return large
    cell = pieces.size / 2
    x, y, run = pieces.points(large, cell)
    grid, at = pieces.grid(x, y, cell)
    grid[at] = 1
    thick = cv2.morphologyEx(grid, cv2.MORPH_CLOSE, np.ones((2, 2), np.uint8))
    thick = cv2.dilate(cv2.erode(thick, np.ones(THICK, np.uint8)), np.ones(THICK_HALO, np.uint8))
    long = np.zeros_like(grid)
    for shape in ((1, STRAIGHT_RUN), (STRAIGHT_RUN, 1)):
        widened = cv2.dilate(grid, np.ones((3, 1) if shape[0] == 1 else (1, 3), np.uint8))
        long |= cv2.morphologyEx(widened, cv2.MORPH_OPEN, np.ones(shape, np.uint8))
    owner = pieces.components.owner[run]
    straight = np.bincount(owner, (long > thick)[at], len(pieces))
    return large & (straight > STRAIGHT * np.bincount(owner, minlength=len(pieces)))


def _is_drawing(pieces: Pieces, ruling: int, sure: np.ndarray, chains: Chains) -> bool:
    """Whether a frame has long lines in it that cross neither its width nor its height, as a map has, and no prose."""
    box, cell = pieces.boxes[ruling], pieces.size / 2
    if chains.lengths[sure & (inside(chains.boxes, box[None]) == 0)].sum() > CAPTION * SURE:
        return False
    x, y, _ = pieces.points(flags(len(pieces), np.array([ruling])), cell)
    grid, at = pieces.grid(x, y, cell)
    grid[at] = 1
    wide, tall = (box[2:] - box[:2]) / cell
    rows = cv2.dilate(grid, np.ones((3, 1), np.uint8)).sum(1) > MOSTLY * wide
    columns = cv2.dilate(grid, np.ones((1, 3), np.uint8)).sum(0) > MOSTLY * tall
    return bool(grid[~rows][:, ~columns].sum() > OFF_GRID * (wide + tall))


def _halftone(pieces: Pieces, dots: np.ndarray) -> np.ndarray:
    """The grain that covers an area, unlike the crumbs of a badly printed word."""
    if dots.sum() < FEWEST_DOTS:
        return np.zeros_like(dots)
    grid, at = pieces.grid(*centres(pieces.boxes), max(pieces.size, HALFTONE_CELL))
    grid[at[0][dots], at[1][dots]] = 1
    square = np.ones((3, 3), np.uint8)
    grid = cv2.morphologyEx(
        cv2.morphologyEx(grid, cv2.MORPH_CLOSE, square), cv2.MORPH_OPEN, np.ones(HALFTONE_PATCH, np.uint8)
    )
    return (grid[at] > 0) & (dots | (pieces.areas < pieces.stroke**2))


def _sure(pieces: Pieces, chains: Chains, crowded: np.ndarray) -> np.ndarray:
    """The chains in rows that can only be text."""
    i, j = chain_joins(chains, ROW_GAP * pieces.size)
    row = linked(len(chains), i, j)
    of_member, members = row[chains.chain], chains.members
    boxes, count = pieces.boxes[members], np.bincount(of_member)
    # Hatching, holes and fleurons come in rows too, but each stroke is plain, or just like the next.
    shaped = pieces.runs[members] > CROSSED * np.minimum(heights(boxes), widths(boxes) * NARROW)
    in_words = regular(boxes, chains.chain)[chains.chain]
    worded, crossed = np.bincount(of_member, in_words & ~crowded[members]), np.bincount(of_member, shaped)
    sure = (worded >= SURE) & (worded > SURE_WORDED * count) & (crossed > SURE_CROSSED * count)
    # A whole line of words is text even where it touches a picture.
    sure |= np.bincount(of_member, in_words & shaped) > np.maximum(2 * SURE, MOSTLY * count)
    return sure[row]


def _holds_text(rooms: np.ndarray, pieces: Pieces, chains: Chains, sure: np.ndarray, loose: np.ndarray) -> np.ndarray:
    """Which of these boxes hold mostly text, or more of it than a caption."""
    if not len(rooms):
        return np.zeros(0, bool)
    worded = sure | regular(pieces.boxes[chains.members], chains.chain)
    text = flags(len(pieces), chains.members[worded[chains.chain]])
    certain = flags(len(pieces), chains.members[sure[chains.chain]])
    i, j = meeting(rooms, np.column_stack([*centres(pieces.boxes)] * 2))
    letters, ink = (np.bincount(i, (pieces.areas * kind)[j], len(rooms)) for kind in (text, loose))
    return (letters > MOSTLY * ink) | (np.bincount(i, certain[j], len(rooms)) > CAPTION * SURE)


def _picture_boxes(
    pieces: Pieces, art: np.ndarray, shaded: np.ndarray, loose: np.ndarray, ruling: np.ndarray, text: np.ndarray
) -> np.ndarray:
    """Gather art into boxes, and let each take in the loose ink and the rules around it while that covers no text."""
    size = pieces.size
    seeds = pieces.boxes[art]
    if len(seeds) > MOST_SEEDS:  # a halftone's dots, taken a square at a time
        seeds = group_boxes(seeds, *_squares(seeds, SEED_SQUARE * size))
    seeds = np.vstack([seeds, shaded])
    if not len(seeds):
        return seeds
    pictures = clusters(seeds, SEED_GAP * size)[1]
    loose = loose & (pieces.areas > pieces.stroke**2 / 2)
    boxes, reach = pieces.boxes[loose], np.where(ruling[loose], FRAME_REACH, HALO) * size
    letters = np.column_stack([*centres(text)] * 2)
    for _ in range(GROWTHS):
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
