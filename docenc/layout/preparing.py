"""From a picture to its pages, split and flattened where they need it. An ordinary page is surveyed only once."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import cv2
import numpy as np

from docenc.document.model import Page
from docenc.geometry.boxes import around, centres
from docenc.layout.analysis import NOTHING, Draft, Expected, survey_page
from docenc.layout.blemishes import FEWEST_TOUCHED
from docenc.layout.facing import find_fold
from docenc.layout.flattening import curl, fit_flattening, flat_grid
from docenc.layout.lines import Lines, fit_lines
from docenc.scans import limits
from docenc.scans.loading import scan_from
from docenc.scans.paper import find_paper
from docenc.scans.scan import Original
from docenc.scans.treatments import (
    BLACK_EDGE,
    CURLED,
    ENLARGED,
    FACING_STRIP,
    FLATTENED,
    INVERTED,
    PAINTED_EDGE,
    REDUCED,
    SPLIT,
)
from docenc.scans.warping import LARGEST_WARPED, corners, mesh_of

PAPER_POINTS = 60  # along each side of the grid that tells where the paper ends
NEARLY_FLAT = 0.3  # the `curl` above which half a spread is flattened: it has lost the frame of its file in any case
PAST_LINE = np.arange(2, 4.1, 0.25)  # letter heights beyond a line's end at which a black edge is looked for
INK_AND_PAPER = 0.03, 0.8  # quantiles of the shades along the lines
NEARLY_INK = 0.25  # of the way from the ink's shade to the paper's
LEFT_CURL = 0.6  # with more than this share of its curl left, a page was no curled one: its text may be set in a funnel
KEPT_LETTERS = 0.9  # the share of its letters that a page must still have once it is flat
SLIGHT = 0.1  # a flattened page that is rescaled by less than this share is not said to be enlarged or reduced


@dataclass(frozen=True, slots=True)
class Revision:
    """What a page needs to agree with the rest of its book."""

    turn: bool = False
    scale: tuple[float, float] = (1.0, 1.0)
    """Across and down the upright frame."""
    dpi: float | None = None
    expected: Expected = NOTHING


def survey_picture(
    original: Original, split: bool, flatten: bool, usual: Collection[str] = (), level: bool = False
) -> list[Draft]:
    """The picture's page, or the left and the right one of a spread.

    The treatments that are `usual` in its book are given on less evidence. If the book lay `level`, margins that
    slope are no sign of a tilted camera.
    """
    whole = survey_page(scan_from(original))
    if _runs_into_black(original, whole):
        edged = survey_page(scan_from(original, black_edge=True))
        edged.page.treatments += (PAINTED_EDGE,)
        whole = edged if BLACK_EDGE in edged.page.treatments else whole
    surveys = (_halves(original, whole, SPLIT in usual) if split and not whole.facing.any() else []) or [whole]
    for index, survey in enumerate(surveys):
        curled = curl(survey.pieces, _own_lines(survey), level)
        if flatten and curled > (0 if FLATTENED in usual else NEARLY_FLAT if survey.page.mesh else 1):
            survey = surveys[index] = _flattened(original, survey) or survey
        survey.page.treatments += (CURLED,) * (curled > 1 and FLATTENED not in survey.page.treatments)
        survey.page.treatments = (INVERTED,) * original.inverted + survey.page.treatments
    return surveys


def survey_revised(original: Original, page: Page, revision: Revision) -> Draft:
    """A page of `survey_picture` again, from the picture's own pixels, so that nothing is resampled twice."""
    across, down = revision.scale if page.upright_size == (page.width, page.height) else revision.scale[::-1]
    size, mesh = (max(round(page.width * across), 1), max(round(page.height * down), 1)), page.mesh
    if revision.scale != (1.0, 1.0):
        mesh = mesh or mesh_of(corners(0, 0, page.width, page.height), page.width, page.height)
    scan = scan_from(original, mesh, size, PAINTED_EDGE in page.treatments)
    if revision.expected.cover and original.scanned is not None:  # its letters are light, and cannot be drawn over it
        scan = scan_from(Original(original.scanned, original.dpi), mesh, size)
        scan.ink[:], page.treatments = False, ()
    survey = survey_page(scan, page.angle + 180 * revision.turn, revision.expected)
    kept = tuple(
        word for word in page.treatments if word in (INVERTED, SPLIT, FLATTENED, CURLED, FACING_STRIP, PAINTED_EDGE)
    )
    rescaled = (ENLARGED,) * (down > 1 + SLIGHT) + (REDUCED,) * (down < 1 - SLIGHT)
    survey.page.treatments = kept + rescaled + survey.page.treatments
    survey.page.mesh, survey.page.dpi = mesh, revision.dpi or page.dpi
    return survey


def _survey_at(original: Original, nodes: np.ndarray, size: tuple[int, int], angle: float, *treatments: str) -> Draft:
    mesh = mesh_of(nodes, *original.pixels.shape[1::-1])
    survey = survey_page(scan_from(original, mesh, size), angle)
    survey.page.mesh, survey.page.treatments = mesh, treatments + survey.page.treatments
    return survey


def _to_scan(page: Page, points: np.ndarray) -> np.ndarray:
    return points @ np.reshape(page.matrix[:4], (2, 2)) + page.matrix[4:]


def _to_upright(page: Page, points: np.ndarray) -> np.ndarray:
    return (points - page.matrix[4:]) @ np.reshape(page.matrix[:4], (2, 2)).T


def _runs_into_black(original: Original, survey: Draft) -> bool:
    """Whether lines of a grey or colour picture end at something as dark as their ink, which binarising cut off."""
    lines, page = survey.lines, survey.page
    if original.pixels.dtype == bool or len(lines) < FEWEST_TOUCHED:
        return False

    def shades(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        at = _to_scan(page, np.stack(np.broadcast_arrays(x, y), axis=-1)).astype(np.int64)
        found = original.pixels[at[..., 1].clip(0, page.height - 1), at[..., 0].clip(0, page.width - 1)]
        within = ((at >= 0) & (at < (page.width, page.height))).all(-1)
        return np.where(within, found if original.pixels.ndim == 2 else found[..., 1], 255)

    (left, top, right, bottom), reach = lines.bands.T[..., None], survey.pieces.size * PAST_LINE
    middle = (top + bottom) / 2
    ink, paper = np.quantile(shades(left + (right - left) * np.linspace(0, 1, PAPER_POINTS), middle), INK_AND_PAPER)
    ends = np.vstack([shades(left - reach, middle), shades(right + reach, middle)])
    return bool((ends.max(1) < ink + NEARLY_INK * (paper - ink)).sum() >= FEWEST_TOUCHED)


def _halves(original: Original, whole: Draft, expected: bool) -> list[Draft]:
    """A spread is cut along a row or a column of pixels if that parts its print, and else turned to the fold."""
    page, pieces = whole.page, whole.pieces
    fold = find_fold(page, original.pixels, pieces, whole.lines, whole.sorting.pictures, expected)
    if fold is None:
        return []
    middle = _to_scan(page, np.array([fold[0], page.upright_size[1] / 2]))
    turn = math.radians(page.angle) - math.atan(fold[1])
    across, down = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
    letters = pieces.scanned[whole.lines.members].reshape(-1, 2) - middle
    axis = int(abs(across[1]) > abs(across[0]))
    off_fold = abs(letters @ across) > pieces.size
    if (letters[off_fold, axis] * across[axis] * (letters[off_fold] @ across) > 0).all():
        boxes = np.tile([0, 0, page.width, page.height], (2, 1))
        boxes[0, axis + 2] = boxes[1, axis] = round(middle[axis])
        return [
            _survey_at(original, corners(*box), (int(box[2] - box[0]), int(box[3] - box[1])), page.angle, SPLIT)
            for box in (boxes if across[axis] > 0 else boxes[::-1])
        ]
    if max(page.width, page.height) > LARGEST_WARPED // 2:
        return []
    frame = np.array([across, down])
    outline = (corners(0, 0, page.width, page.height).reshape(-1, 2) - middle) @ frame.T
    left, top, right, bottom = around(np.tile(outline, 2)).round().astype(int).tolist()
    return [
        _survey_at(original, corners(start, top, end, bottom) @ frame + middle, (end - start, bottom - top), 0, SPLIT)
        for start, end in ((left, 0), (0, right))
    ]


def _to_source(page: Page, points: np.ndarray) -> np.ndarray:
    """From the upright frame to the picture, for a page that is all of it or was only split from it."""
    points = _to_scan(page, points)
    if not page.mesh:
        return points
    first, right, below = np.array(page.mesh.nodes[:3])
    return first + points / [page.width, page.height] @ [right - first, below - first]


def _paper_points(original: Original, page: Page) -> np.ndarray:
    """Points all over the page's paper, in the upright frame."""
    steps = (np.arange(PAPER_POINTS) + 0.5) / PAPER_POINTS
    points = _to_upright(page, np.stack(np.meshgrid(page.width * steps, page.height * steps), axis=2).reshape(-1, 2))
    if (pixels := original.pixels).dtype == bool:
        return points
    outside = find_paper(pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)).outside
    cells = (_to_source(page, points)[:, ::-1] / pixels.shape[:2] * outside.shape).astype(np.int64)
    on_paper = ~outside[tuple(cells.clip(0, np.subtract(outside.shape, 1)).T)]
    return points[on_paper] if on_paper.any() else points


def _flattened(original: Original, survey: Draft) -> Draft | None:
    """None if that would not leave the page flatter. A strip of the facing page bends another way, and is cut off."""
    page, pieces, lines = survey.page, survey.pieces, _own_lines(survey)
    flattening = fit_flattening(pieces, lines, page.upright_size[1])
    paper, pictures, kept = _paper_points(original, page), survey.sorting.pictures, (SPLIT,) * bool(page.mesh)
    if survey.facing.any():

        def across(boxes: np.ndarray) -> np.ndarray:
            return flattening.flat(np.column_stack(centres(boxes)))[:, 0]

        own, strip = (
            across(pieces.boxes[lines.members]),
            across(pieces.boxes[survey.lines.members[len(lines.members) :]]),
        )
        side = 1 if strip.mean() > own.mean() else -1
        fold = ((side * own).max() + (side * strip).min()) / 2
        paper = paper[side * across(np.tile(paper, 2)) < fold]
        pictures = pictures[side * across(pictures) < fold] if len(pictures) else pictures
        kept += (FACING_STRIP,)
    grid = flat_grid(flattening, paper, np.vstack([pieces.boxes[lines.members], pictures]), pieces.size)
    if grid is None or math.prod(grid[1]) > limits.MAX_PIXELS or max(*grid[1], *page.source_size) > LARGEST_WARPED:
        return None
    flat = _survey_at(original, _to_source(page, grid[0]), grid[1], 0, *kept, FLATTENED)
    flatter = curl(flat.pieces, flat.lines) < max(LEFT_CURL * curl(pieces, lines), NEARLY_FLAT)
    return flat if flatter and len(flat.lines.members) > KEPT_LETTERS * len(lines.members) else None


def _own_lines(survey: Draft) -> Lines:
    """All but those of the facing page, which come last."""
    lines, own = survey.lines, ~survey.facing[survey.lines.line]
    return lines if own.all() else fit_lines(survey.pieces.boxes, lines.members[own], lines.line[own])
