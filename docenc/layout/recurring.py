"""What recurs from page to page: the type area, the columns and the paper. A page that departs from them is read again.

What should never recur is the text itself, so this also finds the pages that were scanned twice.
"""

from dataclasses import dataclass

import numpy as np

from docenc.geometry.boxes import around, grown, heights, meeting, quantile, shared, widths
from docenc.layout.analysis import NOTHING, Draft, Expected
from docenc.layout.regions import is_prose, line_boxes

FEWEST_PAGES = 3  # of prose, to learn anything from
FEWEST_LINES = 5  # on such a page
MOST = 0.6  # of those pages have columns, in a book that is set in columns
SLACK = 5  # letter heights by which print may stand outside the type area
RIM = 0.05  # of the scan: only what lies outside the type area, and so near the edge, is taken to be off the leaf
SAME_SIZE = 0.1  # the log of the ratio of two pages' sides, if one type area fits both
OTHER_HUE = 0.2  # the log of the ratio by which a cover's channels differ among themselves from the paper's
DARKER = 0.6  # or by which it is darker

GRAIN = 128  # samples along a line
SAME_LINE = 0.75  # the correlation of the spaces in two scans of one line. Other lines reach about 0.4.
SAME_PAGE = 0.7  # the share of their lines that two scans of one page have in common
NEARBY = 12  # pages within which a second scan is sought


@dataclass(slots=True)
class Format:
    """One page's measures. Boxes are in the upright frame."""

    frame: tuple[int, int]
    size: float
    """The height of its letters."""
    prose: np.ndarray | None
    """The box around its prose, if it has enough."""
    parts: np.ndarray
    """The boxes of its lines and pictures."""
    gutters: tuple[float, ...]
    """Between its columns, as shares of the prose's width."""
    paper: np.ndarray | None
    """The colour of its middle, unless it is bilevel."""
    spaces: np.ndarray
    """float16 (lines, GRAIN), of length 1: where each line of prose has ink."""

    @classmethod
    def of(cls, draft: Draft, scanned: np.ndarray) -> "Format":
        """`scanned` is the picture in its file."""
        pieces, lines = draft.pieces, draft.lines
        prose = is_prose(pieces, lines)
        if prose.any():
            prose &= widths(lines.bands) > MOST * quantile(widths(lines.bands[prose]))
        box = around(lines.bands[prose]) if prose.sum() >= FEWEST_LINES else None
        rows, columns = scanned.shape[:2]
        middle = np.atleast_3d(scanned[rows // 4 : rows * 3 // 4 + 1 : 16, columns // 4 : columns * 3 // 4 + 1 : 16])
        return cls(
            draft.page.upright_size,
            pieces.size,
            box,
            np.vstack([line_boxes(pieces, lines), draft.sorting.pictures]).astype(np.float32),
            () if box is None else _gutters(lines.bands[prose], box, pieces.size),
            None if scanned.dtype == bool else np.resize(np.quantile(middle, 0.7, axis=(0, 1)), 3) + 1,
            _spaces(draft, prose),
        )


def _gutters(bands: np.ndarray, box: np.ndarray, size: float) -> tuple[float, ...]:
    i, j = meeting(grown(bands, 2 * SLACK * size, size), bands)
    beside = bands[j, 0] > bands[i, 2]
    x = np.sort((bands[i, 2] + bands[j, 0])[beside] / 2)
    gutters = [
        quantile(run) for run in np.split(x, np.flatnonzero(np.diff(x) > SLACK * size) + 1) if len(run) > len(bands) / 5
    ]
    return tuple(float((gutter - box[0]) / (box[2] - box[0])) for gutter in gutters)


def _spaces(draft: Draft, prose: np.ndarray) -> np.ndarray:
    lines = draft.lines
    own = prose[lines.line]
    line, boxes = lines.line[own], draft.pieces.boxes[lines.members[own]]
    cells = ((boxes[:, ::2] - lines.bands[line, :1]) / widths(lines.bands)[line, None] * 4 * GRAIN).astype(np.int64)
    steps = np.zeros((len(lines), 4 * GRAIN + 1))
    np.add.at(steps, (line, cells[:, 0]), heights(boxes))
    np.add.at(steps, (line, cells[:, 1]), -heights(boxes))
    ink = steps[prose, :-1].cumsum(1).reshape(-1, GRAIN, 4).mean(2)
    ink -= ink.mean(1, keepdims=True)
    ink -= ink.sum(0) / max(len(ink), 1)  # the columns of a table are the same on every page
    return (ink / np.linalg.norm(ink, axis=1, keepdims=True).clip(1e-9)).astype(np.float16)


def expectations(formats: list[Format]) -> dict[int, Expected]:
    """By their indices, the pages that depart from the book, and what to expect of each when it is read again."""
    full = [each for each in formats if each.prose is not None]
    if len(full) < FEWEST_PAGES:
        return {}
    gutters = _usual_gutters(full)
    papers = [each.paper for each in full if each.paper is not None]
    paper = np.median(papers, axis=0) if len(papers) > len(full) / 2 else None
    frame = np.median([each.frame for each in full], axis=0)
    area = np.median([np.diff(around(each.parts).reshape(2, 2), axis=0)[0] for each in full], axis=0)
    found = {}
    for index, each in enumerate(formats):
        expected = Expected(
            gutters if len(each.parts) >= FEWEST_LINES and each.prose is not None and not each.gutters else (),
            _leaf(each, area) if abs(np.log(each.frame / frame)).max() < SAME_SIZE else None,
            _is_cover(each, paper),
        )
        if expected != NOTHING:
            found[index] = expected
    return found


def _usual_gutters(full: list[Format]) -> tuple[float, ...]:
    counts = np.array([len(each.gutters) for each in full])
    usual = np.bincount(counts).argmax()
    if not usual or (counts == usual).mean() < MOST:
        return ()
    return tuple(np.median([each.gutters for each in full if len(each.gutters) == usual], axis=0).tolist())


def _leaf(page: Format, area: np.ndarray) -> tuple[float, float, float, float] | None:
    """In shares of the upright frame, a box that holds all the page's print, if anything was found outside it.

    The type area holds the page's prose, and so can reach only so far from it.
    """
    if page.prose is None:
        return None
    reach = np.concatenate([page.prose[2:] - area, page.prose[:2] + area])
    reach = grown(around(np.vstack([reach, page.prose]))[None], SLACK * page.size, SLACK * page.size)
    frame = np.tile(page.frame, 2)
    leaf = around(np.vstack([reach, frame * [RIM, RIM, 1 - RIM, 1 - RIM]]))
    if (np.minimum(*shared(page.parts, leaf)) > 0).all():
        return None
    left, top, right, bottom = (leaf / frame).tolist()
    return left, top, right, bottom


def _is_cover(page: Format, paper: np.ndarray | None) -> bool:
    """Whether a page without prose is of other stuff than the book's leaves."""
    if paper is None or page.paper is None or page.prose is not None:
        return False
    change = np.log(page.paper / paper)
    pictured = (widths(page.parts) * heights(page.parts)).max(initial=0) > np.prod(page.frame) / 10
    return bool((np.ptp(change) > OTHER_HUE or change.mean() < -DARKER) and not pictured)


def repeats(formats: list[Format]) -> dict[int, int]:
    """For each page that shows the same print as an earlier one, that one's index."""
    found = {}
    for index, page in enumerate(formats):
        for earlier in range(max(index - NEARBY, 0), index) if page.prose is not None else ():
            if (other := formats[earlier]).prose is not None:
                alike = page.spaces.astype(np.float32) @ other.spaces.astype(np.float32).T
                matched = np.unique(alike.argmax(1)[alike.max(1) > SAME_LINE])
                if len(matched) > SAME_PAGE * max(alike.shape):
                    found[index] = earlier
    return found
