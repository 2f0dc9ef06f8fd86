"""Compare a book with its scans, glyph by glyph. Nothing from the encoding is used but the document itself."""

import cmath
import math
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from heapq import nlargest
from pathlib import Path

import cv2
import numpy as np

from docenc.alphabet.accents import FAINTEST
from docenc.alphabet.guard import ink_distance
from docenc.alphabet.outlining import trace_own
from docenc.document.model import Book, Glyph, Page, Prototype
from docenc.document.text import word_text
from docenc.errors import InputError, UsageError
from docenc.font.tracing import UNITS, Picture
from docenc.rendering.drawing import glyph_inks, render_page
from docenc.runtime.progress import Progress, silent
from docenc.scans import PageRef, Scan, find_pages, scan_of
from docenc.shapes.distance import MAX_SIZE
from docenc.shapes.shades import darkness_of
from docenc.verification.collecting import Collector, Ink
from docenc.verification.sheets import Tile, beside_scan

UNLIKE = 0.6
"""A glyph this far from its scan has a stroke too many or too few, or a speck. The guard allows less."""
_STROKE = 0.025  # square type sizes: the least ink of a stroke, which is half the dot of an i
_CLEAR = 0.1  # type sizes: how far it lies from the ink of the other picture
_STRAY = 0.02  # of a page's ink, lost or added: the page is another page
_SLACK = 2  # pixels
_EDGE = 8  # pixels from the page's edge; ink that reaches them may have been dropped as a border


@dataclass(frozen=True, slots=True)
class Difference:
    """One glyph beside its scan."""

    page: int
    """From 0."""
    glyph: int
    """An index into `page.glyphs(noise=True)`."""
    score: float
    """The distance that the alphabet uses: 0 is alike, and 1 is a stroke a quarter of the x-height out of place."""
    box: tuple[int, int, int, int]
    """Left, top, right and bottom of both pictures in the scan frame."""
    ink: Picture
    drawn: np.ndarray
    swapped: bool = False
    """The scan shows another letter, or an accent that is not drawn. Only `verify` can tell."""
    suspect: bool = False
    """There is some evidence of that."""
    letter: str | None = None
    """What the scan of a suspect seems to show, if that letter is read."""
    word: str | None = None
    """The text of its word, if that is read."""
    tile: Tile | None = None
    """It among its neighbours, on the scan and as drawn."""


@dataclass(slots=True)
class Verification:
    """The outcome over all pages. Ink is counted in pixels."""

    pages: int = 0
    glyphs: int = 0
    ink: int = 0
    lost: int = 0
    added: int = 0
    unlike_glyphs: int = 0
    unlike_pages: list[int] = field(default_factory=list)
    worst: list[Difference] = field(default_factory=list)
    swaps: list[tuple[int, int]] = field(default_factory=list)
    """The page and the glyph, as in a `Difference`, wherever another letter is drawn than the scan shows."""
    suspects: list[tuple[int, int]] = field(default_factory=list)
    """The same where the evidence is weaker. Most are worn letters, so the book agrees with its scans all the same."""

    @property
    def agrees(self) -> bool:
        return not (self.unlike_glyphs or self.unlike_pages or self.swaps)


def verify(
    book: Book,
    inputs: Iterable[str | os.PathLike[str]],
    *,
    worst: int = 10,
    progress: Progress = silent,
    warn: Callable[[str], None] = lambda message: None,
) -> Verification:
    """Compare the pages whose scans are among `inputs`, and keep the `worst` glyphs.

    Those are the swapped ones, then those that differ by a stroke, the suspects, and the farthest from their scans.
    """
    if book.restored:
        warn("the book's type was restored, so it is no facsimile and is meant to differ from its scans")
    size, refs = _type_size(book), match_pages(book, inputs, warn)
    result, collector = Verification(), Collector(book, size)
    ranks: dict[tuple[int, int], tuple[int, float]] = {}
    for number, ref in refs.items():
        page = book.pages[number]
        scan, dark = scan_of(page, ref), _dark(book, page)
        differences = page_differences(book, number, scan, dark)
        inked = [each for each in differences if each.ink.ink.any() and each.drawn.any()]
        collector.add(number, scan, {each.glyph: _inks(each) for each in inked}, [each.score for each in inked])
        ink, lost, added = _stray_ink(page, scan, dark)
        unlike = [
            each for each in differences if each.score > UNLIKE and _differs_by_a_stroke(each, scan.ink, dark, size)
        ]
        result.pages += 1
        result.glyphs += len(differences)
        result.ink += ink
        result.lost += lost
        result.added += added
        result.unlike_glyphs += len(unlike)
        result.unlike_pages += [number] * (max(lost, added) > _STRAY * ink + 2000)
        ranks |= {(number, each.glyph): (0, each.score) for each in nlargest(worst, differences, key=lambda d: d.score)}
        ranks |= {(number, each.glyph): (2, each.score) for each in unlike}
        progress("Comparing pages", result.pages, len(refs))

    suspects = {collector.places[suspect.glyph]: suspect for suspect in collector.suspects()}
    for place, suspect in suspects.items():
        (result.swaps if suspect.is_swapped else result.suspects).append(place)
        ranks[place] = max(ranks.get(place, (0, 0.0)), (3 if suspect.is_swapped else 1, suspect.evidence))
    shown = nlargest(worst, ranks, key=ranks.__getitem__)
    for number in sorted({page for page, _ in shown}):  # again, as all the book's pictures would not fit in memory
        scan = scan_of(book.pages[number], refs[number])
        for each in page_differences(book, number, scan, only={index for page, index in shown if page == number}):
            if found := suspects.get((number, each.glyph)):
                each = replace(each, swapped=found.is_swapped, suspect=True, letter=found.letter)
            result.worst.append(_in_its_word(book, each, scan))
    result.worst.sort(key=lambda each: shown.index((each.page, each.glyph)))
    return result


def _inks(difference: Difference) -> tuple[Ink, Ink]:
    left, top = difference.box[:2]
    return (difference.ink.ink, left, top), (difference.drawn.view(np.uint8), left, top)


def _differs_by_a_stroke(difference: Difference, ink: np.ndarray, dark: np.ndarray, size: float) -> bool:
    """Whether much of a glyph's scan is clear of all that is drawn (`dark`), or of its drawing clear of all `ink`.

    By the distance alone, dust, mottled ink and a stroke that was given to a neighbour are far from an outline too.
    """
    left, top, right, bottom = difference.box
    scanned, drawn, window = difference.ink.ink > 0, difference.drawn, np.s_[top:bottom, left:right]
    around = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * max(_SLACK, round(_CLEAR * size)) + 1,) * 2)
    pairs = (scanned, drawn | dark[window]), (drawn, scanned | ink[window])
    strays = (one & (cv2.dilate(other.view(np.uint8), around) == 0) for one, other in pairs)
    return bool(max(stray.sum() for stray in strays) >= _STROKE * size**2)


def _in_its_word(book: Book, difference: Difference, scan: Scan) -> Difference:
    page = book.pages[difference.page]
    glyph = page.glyphs(noise=True)[difference.glyph]
    word = next(word for line in page.lines() for word in line.words if any(each is glyph for each in word))
    text = word_text(book, word) if all(map(book.reading, word)) else None
    return replace(difference, word=text, tile=beside_scan(book, page, glyph, scan))


def match_pages(
    book: Book, inputs: Iterable[str | os.PathLike[str]], warn: Callable[[str], None] = lambda message: None
) -> dict[int, PageRef]:
    """The scan of each page that has one: by checksum, or in order if there are as many scans as pages."""
    paths = [Path(path) for path in inputs]
    sources, refs = find_pages(paths, None, any(page.missing is not None for page in book.pages), warn)
    known = {(sources[ref.source].sha256, ref.member, ref.place): ref for ref in refs}
    keys = {
        number: (book.sources[page.source].sha256, page.member, page.place)
        for number, page in enumerate(book.pages)
        if page.source is not None and page.missing is None
    }
    found = {number: known[key] for number, key in keys.items() if key in known}
    pictures = list(dict.fromkeys((page.source, page.member, page.place) for page in book.pages))  # a spread is one
    if len(found) < len(keys) and len(refs) == len(pictures):
        in_order = dict(zip(pictures, refs))
        paired = {n: in_order[page.source, page.member, page.place] for n, page in enumerate(book.pages) if n in keys}
        changed = list(dict.fromkeys(ref.name for number, ref in paired.items() if number not in found))
        warn(f"{changed[0]}: is not the file that was encoded ({len(changed)} such); pages are paired in order")
        return paired | found
    if not found:
        raise InputError(f"{', '.join(map(str, paths[:3]))}: none of these scans is one that the book was made from")
    if len(found) < len(keys):
        warn(f"only {len(found)} of the {len(keys)} pages have their scans among the inputs")
    return found


def page_differences(
    book: Book, number: int, scan: Scan, dark: np.ndarray | None = None, only: set[int] | None = None
) -> list[Difference]:
    """Each glyph of a page's text, or `only` some, beside the scanned ink that is nearer to it than to all else drawn.

    `dark` is the drawn page, if the caller has it.
    """
    page = book.pages[number]
    if scan.ink.shape != (page.height, page.width):
        sizes = f"{scan.ink.shape[1]} x {scan.ink.shape[0]} pixels, not {page.width} x {page.height}"
        raise InputError(f"the scan of page {number + 1} measures {sizes}")
    glyphs, size = page.glyphs(noise=True), _type_size(book)
    drawings = [(ink > 127, left, top) for ink, left, top in glyph_inks(book, page, glyphs)]
    dark = _dark(book, page) if dark is None else dark
    owner = _owners(drawings, dark, _with_faint_marks(scan, dark), size)
    text, reach, differences = set(map(id, page.glyphs())), math.ceil(size / 3), []
    for index, (glyph, (ink, x, y)) in enumerate(zip(glyphs, drawings)):
        left, top = max(0, x - reach), max(0, y - reach)
        own = owner[top : max(0, y + ink.shape[0] + reach), left : max(0, x + ink.shape[1] + reach)] == index
        if id(glyph) in text and own.size and (only is None or index in only):
            drawn = np.zeros_like(own)
            _paint(drawn, ink, x - left, y - top, True)
            score = ink_distance(own.view(np.uint8), drawn.view(np.uint8), size) if ink.sum() > size / 3 else 0.0
            picture = Picture(own * np.uint8(255), origin=complex(-left, -top), skew=math.radians(page.angle))
            box = left, top, left + own.shape[1], top + own.shape[0]
            differences.append(Difference(number, index, score, box, picture, drawn))
    return differences


def own_outline(book: Book, page: Page, glyph: Glyph, ink: Picture) -> None:
    """Trace a `Difference`'s ink, and make that a new prototype for this one glyph."""
    if book.metrics.units_per_pixel != UNITS or not ink.ink.any():
        raise UsageError("that glyph cannot be traced anew: the scan has no ink there, or the font has other units")
    origin = cmath.rect(1, ink.skew) * complex(glyph.x, glyph.y) + complex(*page.matrix[4:]) + ink.origin
    outline = trace_own(Picture(ink.ink, 1, origin, ink.skew), _type_size(book))
    book.prototypes.append(Prototype(outline, book.prototypes[glyph.prototype].advance, len(book.prototypes)))
    glyph.prototype = len(book.prototypes) - 1


def _type_size(book: Book) -> float:
    return float(np.clip(book.metrics.x_height / book.metrics.units_per_pixel, 8, MAX_SIZE))


def _dark(book: Book, page: Page) -> np.ndarray:
    return np.asarray(render_page(book, page).convert("L")) < 128


def _paint(sheet: np.ndarray, ink: np.ndarray, x: int, y: int, value: int) -> None:
    ink = ink[max(0, -y) :, max(0, -x) :]
    under = sheet[max(0, y) : max(0, y) + ink.shape[0], max(0, x) : max(0, x) + ink.shape[1]]
    under[ink[: under.shape[0], : under.shape[1]]] = value


def _with_faint_marks(scan: Scan, drawn: np.ndarray) -> np.ndarray:
    """The scan's ink, and what is drawn of marks that are too faint for that: `encode` may have restored an accent."""
    if (darkness := darkness_of(scan)) is None or not scan.ink.any():
        return scan.ink
    black = float(np.median(darkness[scan.ink]))
    near = cv2.dilate(scan.ink.astype(np.uint8), np.ones((2 * _SLACK + 1,) * 2, np.uint8))
    return np.asarray(scan.ink | drawn & (near == 0) & (darkness > FAINTEST * black))


def _owners(drawings: list[tuple[np.ndarray, int, int]], dark: np.ndarray, ink: np.ndarray, size: float) -> np.ndarray:
    """For each pixel of scanned ink the nearest glyph. It is -1 for paper, figures, and dirt that was left out."""
    painted = np.full(ink.shape, -1, np.int32)
    for index, drawing in enumerate(drawings):
        _paint(painted, *drawing, index)
    marked = dark | (painted >= 0)
    if not marked.any():
        return painted
    _, nearest = cv2.distanceTransformWithLabels(
        (~marked).view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    count, parts = cv2.connectedComponents(ink.astype(np.uint8))
    near = cv2.dilate(marked.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool)  # a glyph may be a pixel off
    part = parts[ink]
    areas, covered = np.bincount(part, minlength=count), np.bincount(part[near[ink]], minlength=count)
    dirt = (covered == 0) & (areas < (size / 6) ** 2) | np.isin(np.arange(count), _at_edge(parts))
    owner = np.where(marked[ink] | ~dirt[part], painted[marked][nearest[ink] - 1], -1)
    painted.fill(-1)
    painted[ink] = owner
    return painted


def _at_edge(parts: np.ndarray) -> np.ndarray:
    strips = parts[:_EDGE], parts[-_EDGE:], parts[:, :_EDGE], parts[:, -_EDGE:]
    return np.unique(np.concatenate([strip.ravel() for strip in strips]))


def _stray_ink(page: Page, scan: Scan, dark: np.ndarray) -> tuple[int, int, int]:
    """Pixels of scanned ink, of it with nothing drawn near, and drawn with no ink near. Toned pictures are left out."""
    ink, drawn = scan.ink.astype(np.uint8), dark.astype(np.uint8)
    for figure in page.figures:
        if figure.media_type == "image/jpeg":
            window = np.s_[max(0, figure.y) : figure.y + figure.height, max(0, figure.x) : figure.x + figure.width]
            ink[window] = drawn[window] = 0
    count, parts = cv2.connectedComponents(ink)
    content = (ink > 0) & ~np.isin(np.arange(count), _at_edge(parts)).take(parts.astype(np.intp))
    near = np.ones((2 * _SLACK + 1,) * 2, np.uint8)
    return (
        int(content.sum()),
        int((content > cv2.dilate(drawn, near)).sum()),
        int((drawn > cv2.dilate(ink, near)).sum()),
    )
