"""Hold each page against the rest of its book: which lie upside down, and which have another scale.

A sample of each page's letters is matched with those of a few reference pages, so this works in any script.
"""

import math
from dataclasses import dataclass

import numpy as np

from docenc.document.model import Page
from docenc.geometry.boxes import quantile
from docenc.layout.analysis import Draft
from docenc.layout.moments import LetterSample, evenly, twins
from docenc.layout.orientation import SIGN_WEIGHTS, upside_down
from docenc.layout.preparing import Revision
from docenc.scans import limits
from docenc.scans.treatments import FLATTENED
from docenc.scans.warping import LARGEST_WARPED

SAMPLE = 96  # letters of a page
FLAT_SAMPLE = 300  # of a flattened page, whose scale must be exact
FEWEST_LETTERS = 24  # a page with fewer says nothing
REFERENCES = 8  # pages
CONTRARY = 4.0  # standard errors by which a page must match the book better upside down
FEWEST_TWINS = 12
SURE_SIGNS = 0.6  # where many pages lie each way, weighted signs this strong outvote the larger party

# As logarithms of ratios:
OTHER_RESOLUTION = 0.12  # a page that differs by less is not worth resampling
AGREEING = 0.1  # two signs of a page's scale
EXACT = 0.006  # a flattened page is resampled in any case, and is brought this close

FLAT_SHARE = 0.25  # of the pages, if not flattened, set the scale for those that are
SMALL = 12.5  # pixels of x-height under which a grey scan is enlarged before it is binarised
ENLARGED_TO = 20  # at least
UNSAFE = 11.5  # pixels of x-height, on the scan, under which a hairline is less than a pixel wide


@dataclass(slots=True)
class Traits:
    """What is kept of a page to compare it with the others."""

    letters: LetterSample
    signs: np.ndarray
    x_height: float
    """In pixels; 0 without text."""
    toned: bool
    dpi: float | None
    """If the file states one."""

    @classmethod
    def of(cls, survey: Draft, dpi: float | None) -> "Traits":
        lines, most = survey.lines, FLAT_SAMPLE if FLATTENED in survey.page.treatments else SAMPLE
        x_height = quantile(lines.size[lines.line]) if len(lines.members) >= FEWEST_LETTERS else 0.0
        letters = LetterSample.of(survey.pieces, evenly(lines.members, most))
        return cls(letters, survey.signs, x_height, survey.scan.tone is not None, dpi)


def revisions(pages: list[Page], traits: list[Traits]) -> dict[int, Revision]:
    """By their indices, the pages that must be read again."""
    worded = np.array([index for index, its in enumerate(traits) if its.x_height], np.int64)
    if not len(worded):
        return {}
    turned = _upside_down(pages, traits, worded)
    letters = [its.letters.turned() if turn else its.letters for its, turn in zip(traits, turned)]
    scales = _scales(pages, traits, letters, worded)
    x_height = quantile(np.array([traits[index].x_height * scales[index, 1] for index in worded]))
    factor = math.ceil(ENLARGED_TO / x_height) if x_height < SMALL else 1
    if sum(traits[index].toned for index in worded) < len(worded) / 2:  # a bilevel scan has no more to give
        factor = 1
    usual = min(worded, key=lambda index: (abs(math.log(scales[index, 1])), index))
    dpi = traits[usual].dpi and factor * pages[usual].dpi
    found = {}
    for index, (page, (across, down)) in enumerate(zip(pages, (factor * scales).tolist())):
        width, height = page.upright_size[0] * across, page.upright_size[1] * down
        if page.missing or width * height > limits.MAX_PIXELS or max(width, height) > LARGEST_WARPED:
            across = down = 1.0
        if turned[index] or (across, down) != (1.0, 1.0):
            its_dpi = None if down == 1 else dpi or pages[usual].dpi
            found[index] = Revision(bool(turned[index]), (across, down), its_dpi)
    return found


def _references(traits: list[Traits], worded: np.ndarray) -> np.ndarray:
    full = worded[[len(traits[index].letters) >= SAMPLE for index in worded]]
    return evenly(full if len(full) > 1 else worded, REFERENCES)


def _upside_down(pages: list[Page], traits: list[Traits], worded: np.ndarray) -> np.ndarray:
    """Which pages have been taken the wrong way up."""
    references, turned = _references(traits, worded), np.zeros(len(pages), bool)
    if len(references) < 2:
        return turned
    pictures = [evenly(traits[index].letters.pictures, SAMPLE) for index in references]
    starts, known = np.cumsum([0, *map(len, pictures[:-1])]), np.vstack(pictures)

    def gains(index: int) -> np.ndarray:
        """(letters, references): by how much better each letter matches that page as it is than upside down."""
        own = evenly(traits[index].letters.pictures, SAMPLE)
        both = np.maximum.reduceat(np.vstack([own, own[:, ::-1]]) @ known.T, starts, axis=1)
        return (both[: len(own)] - both[len(own) :]) * (references != index)

    agreement = np.array([gains(index).mean(0) for index in references])
    party = np.sign(np.linalg.eigh(agreement + agreement.T)[1][:, -1])
    votes = np.zeros(len(pages))
    for index in worded:
        gain = gains(index) @ party
        votes[index] = gain.mean() * len(gain) ** 0.5 / (gain.std() + 1e-6)
    sides = np.sign(votes) * (abs(votes) > CONTRARY)
    if not sides.any():
        return turned
    # One party stands upright: the larger, as the pages were scanned, unless the signs of all the pages say otherwise.
    signs = sides @ np.array([its.signs for its in traits]) / abs(sides).sum()
    scanned = sides @ np.cos(np.radians([page.angle for page in pages])) / abs(sides).sum()
    for way in (1, -1):
        if upside_down(way * signs, False):
            return way * sides > 0
    return sides * (SURE_SIGNS * scanned + (1 - abs(scanned)) * (signs @ SIGN_WEIGHTS)) < 0


def _ratio(letters: LetterSample, others: LetterSample) -> np.ndarray | None:
    """The logarithms of how much wider and how much taller these letters are than their twins among the others."""
    i, j = twins(letters, others, 2)
    return np.median(letters.sizes[i] - others.sizes[j], axis=0) if len(i) >= FEWEST_TWINS else None


def _scales(pages: list[Page], traits: list[Traits], letters: list[LetterSample], worded: np.ndarray) -> np.ndarray:
    """(pages, 2): the factors, across and down, that give each page the book's usual scale.

    Type of another size is no sign of another resolution, unless the page's own size agrees with it, or with its tag.
    """
    scales = np.zeros((len(pages), 2))
    flattened = np.array([FLATTENED in page.treatments for page in pages])
    plain = worded[~flattened[worded]]
    setting = plain if len(plain) >= FLAT_SHARE * len(worded) else worded
    extents = np.log([page.width * page.height for page in pages]) / 2
    middle = quantile(extents[setting])
    odd = worded[flattened[worded] | (abs(extents[worded] - middle) > OTHER_RESOLUTION)]
    if not len(odd):
        return np.exp(scales)
    alike = setting[abs(extents[setting] - middle) <= OTHER_RESOLUTION]
    by_type = sorted(_references(traits, alike), key=lambda index: traits[index].x_height)
    standard = by_type[len(by_type) // 2]
    known = _pooled([letters[index] for index in by_type], letters[standard])
    usual_dpi = traits[standard].dpi
    for index in odd:
        ratio, extent, dpi = _ratio(letters[index], known), extents[index] - middle, traits[index].dpi
        tags = math.log(dpi / usual_dpi) if dpi and usual_dpi else 0.0
        if flattened[index]:
            # Its paper may be cut off, so its extent only bounds how far the type is believed.
            if ratio is not None and EXACT < abs(ratio).max() < abs(extent) + OTHER_RESOLUTION + AGREEING:
                scales[index] = -ratio
            continue
        size = math.log(traits[index].x_height / traits[standard].x_height) if ratio is None else ratio.mean()
        if abs(tags) > OTHER_RESOLUTION and min(abs(tags - extent), abs(tags - size)) < AGREEING:
            scales[index] = -tags
        elif abs(size) > OTHER_RESOLUTION and abs(size - extent) < AGREEING:
            scales[index] = -size
    return np.exp(scales)


def _pooled(samples: list[LetterSample], standard: LetterSample) -> LetterSample:
    """The letters of several pages, each page brought to the standard's scale."""
    ratios = [(sample, _ratio(sample, standard)) for sample in samples if sample is not standard]
    kept = [(standard, np.zeros(2))] + [(sample, ratio) for sample, ratio in ratios if ratio is not None]
    columns = zip(*((sample.sizes - ratio, sample.slant, sample.pictures) for sample, ratio in kept))
    return LetterSample(*map(np.concatenate, columns))
