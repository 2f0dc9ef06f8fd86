"""What a person can make of a region that they draw on a page: a picture, dirt, something kept as printed, or a line.

A glyph is in the region if its middle is. No ink is lost: it only moves between the lines and the figures.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import median

import cv2
import numpy as np
from PIL import Image, ImageChops

from docenc.document import edits
from docenc.document.model import Block, Book, Box, Figure, FigureRole, Glyph, Line, Page
from docenc.document.pictures import JBIG2, bilevel_figure, open_figure, toned_figure
from docenc.font.tracing import Picture
from docenc.rendering.drawing import coverage
from docenc.rendering.regions import with_whole_regions
from docenc.review import lines
from docenc.review.actions import Plan
from docenc.review.blocks import correction, cut_out, entries
from docenc.review.session import Refusal
from docenc.scans import Scan
from docenc.verification.comparing import own_outline

Window = tuple[int, int, int, int]
"""Left, top, right and bottom, in whole pixels of the scan frame."""

_NAMES: dict[FigureRole, str] = {"figure": "a picture", "noise": "dirt", "as-printed": "printed"}
_MOSTLY = 0.7
"""A figure with this share of its box in the region is taken whole."""
_DUST = 1 / 8
"""Of the x-height: the side of the smallest blot that is traced as a glyph."""
_MOST_TRACED = 400
_NEXT_LINE = 2.0
"""In ems: a new line that is nearer than this to another belongs to its block."""
_FRINGE = np.ones((3, 3), np.uint8)


def mark(book: Book, number: int, box: Box, role: str, scan: Scan | None) -> Plan:
    """Call a region of the upright frame a `figure`, `noise` or `as-printed`. A picture is cut from the scan."""
    if role not in _NAMES:
        raise Refusal("A region cannot have that role.")
    changed = edits.draft(book, number)
    page = changed.pages[number]
    window = _window(page, [page.scan_box(box)])
    if role == "noise":
        _make_dirt(changed, page, _glyphs_in(book, box), window)
    else:
        _make_figure(changed, page, _glyphs_in(book, box), window, role, scan if role == "figure" else None)
    return correction(book, changed, number, f"Marked a region as {_NAMES[role]}")


def keep_as_printed(book: Book, number: int) -> Plan:
    """Make one region of all that is on the page, but for the dirt around it."""
    changed = edits.draft(book, number)
    page = changed.pages[number]
    boxes = [page.scan_box(book.box(line.glyphs())) for line in page.lines()]
    boxes += [_box(figure) for figure in page.figures if figure.role != "noise"]
    if not boxes:
        raise Refusal("The page has nothing to keep.")
    window = _window(page, boxes)

    def is_inside(glyph: Glyph) -> bool:
        return _holds(window, page.scan_box(book.box([glyph])))

    _make_figure(changed, page, is_inside, window, "as-printed", None)
    return correction(book, changed, number, "Kept everything as printed")


def add_line(book: Book, number: int, box: Box, scan: Scan | None) -> Plan:
    """Make one line of the glyphs and specks in a region, and of the ink there that is no glyph yet."""
    changed = edits.draft(book, number)
    page = changed.pages[number]
    before = lines.Before(changed, page)
    is_inside = _glyphs_in(book, box)
    origin = next((block for block in _text_blocks(page) if any(map(is_inside, _glyphs(block.lines)))), None)
    traced = _trace(changed, page, box, scan)
    text, specks = _take_lines(page, is_inside)
    text.sort(key=lambda line: (line.id is None, -len(line.glyphs())))
    parts = text + [Line([[glyph]]) for glyph in _glyphs(specks) + traced]
    if not parts:
        raise Refusal("There is nothing in that region" + ("." if scan else ", and no scan to trace it from."))
    _insert_line(changed, page, lines.merged(changed, parts), origin)
    before.mend()
    return correction(book, changed, number, "Made a line")


def _glyphs(some: list[Line]) -> list[Glyph]:
    return [glyph for line in some for glyph in line.glyphs()]


def _text_blocks(page: Page) -> list[Block]:
    return [block for block in page.blocks if block.role != "noise"]


def _glyphs_in(book: Book, box: Box) -> Callable[[Glyph], bool]:
    return lambda glyph: _holds(box, book.box([glyph]))


def _holds(region: Box, box: Box) -> bool:
    return region[0] <= (box[0] + box[2]) / 2 <= region[2] and region[1] <= (box[1] + box[3]) / 2 <= region[3]


def _box(figure: Figure) -> Window:
    return figure.x, figure.y, figure.x + figure.width, figure.y + figure.height


def _window(page: Page, boxes: list[Box]) -> Window:
    """Around some boxes of the scan frame, as far as they are on the page."""
    lefts, tops, rights, bottoms = zip(*boxes)
    left, top = max(math.floor(min(lefts)), 0), max(math.floor(min(tops)), 0)
    right, bottom = min(math.ceil(max(rights)), page.width), min(math.ceil(max(bottoms)), page.height)
    if right <= left or bottom <= top:
        raise Refusal("That region is not on the page.")
    return left, top, right, bottom


def _share_inside(figure: Figure, window: Window) -> float:
    left, top, right, bottom = _box(figure)
    width, height = min(right, window[2]) - max(left, window[0]), min(bottom, window[3]) - max(top, window[1])
    return max(width, 0) * max(height, 0) / (figure.width * figure.height)


def _take_lines(page: Page, is_inside: Callable[[Glyph], bool]) -> tuple[list[Line], list[Line]]:
    """Take the glyphs out of their blocks: the lines of text that they make, and the lines of specks."""
    text: list[Line] = []
    specks: list[Line] = []
    for block in page.blocks:
        parts = [lines.parted(line, is_inside) for line in block.lines]
        block.lines = [left for left, _ in parts if left]
        (specks if block.role == "noise" else text).extend(taken for _, taken in parts if taken)
    return text, specks


def _make_dirt(book: Book, page: Page, is_inside: Callable[[Glyph], bool], window: Window) -> None:
    before = lines.Before(book, page)
    text = set(map(id, page.glyphs()))
    taken, _ = _take_lines(page, lambda glyph: id(glyph) in text and is_inside(glyph))
    figures = [figure for figure in page.figures if figure.role != "noise"]
    whole = [figure for figure in figures if _share_inside(figure, window) >= _MOSTLY]
    for figure in whole:
        figure.role = "noise"
    pieces = _cut_pieces(page, [figure for figure in figures if figure.role != "noise"], window)
    if not (taken or whole or pieces):
        raise Refusal("There is nothing but dirt in that region.")
    page.items += [*(replace(piece, role="noise") for piece in pieces), Block("noise", taken)]
    before.mend()


def _make_figure(
    book: Book, page: Page, is_inside: Callable[[Glyph], bool], window: Window, role: FigureRole, scan: Scan | None
) -> None:
    """Specks become part of the figure, and so does the text of a picture unless it is checked."""
    before = lines.Before(book, page)
    whole = [figure for figure in page.figures if _share_inside(figure, window) >= _MOSTLY]
    words = _make_room(book, page, is_inside, whole, window)
    text, specks = _take_lines(page, is_inside)
    words.lines = [line for line in text if role == "as-printed" or line.checked is not None]
    drawn = _glyphs(specks + [line for line in text if role == "figure" and line.checked is None])
    page.items = [item for item in page.items if not any(item is figure for figure in whole)]
    pieces = whole + _cut_pieces(page, page.figures, window)
    if not (text or specks or pieces or scan):
        raise Refusal("There is nothing in that region.")
    window = _window(page, [window, *map(_box, pieces), *(page.scan_box(book.box([glyph])) for glyph in drawn)])
    if scan:
        figure = _from_scan(book, page, window, scan)
    else:
        loose = replace(page, items=[_as_figure(_layer(pieces, window), window), Block("as-printed", [Line([drawn])])])
        figure = with_whole_regions(book, loose)[0] if drawn else loose.figures[0]  # type: ignore[assignment]
    said = "".join(each.text or "" for each in whole) or None
    page.items.insert([item is words for item in page.items].index(True), replace(figure, role=role, text=said))
    before.mend()


def _make_room(
    book: Book, page: Page, is_inside: Callable[[Glyph], bool], figures: list[Figure], window: Window
) -> Block:
    """Put an empty block where the region comes: at the first thing in it, or else before the first line below it."""
    inside, below = [], []
    for entry, (place, row) in enumerate(entries(page)):
        item = page.items[place]
        if isinstance(item, Figure):
            inside += [entry] * any(item is figure and item.role != "noise" for figure in figures)
        elif item.role != "noise":
            left, top, right, _ = page.scan_box(book.box(item.lines[row].glyphs()))
            inside += [entry] * any(map(is_inside, item.lines[row].glyphs()))
            below += [entry] * (top > window[1] and left < window[2] and right > window[0])
    place, block = len(page.items), Block("as-printed")
    if first := (inside + below)[:1]:
        kept = iter(page.figures)
        items, place, _ = cut_out(page, first[0], None)
        page.items = [next(kept) if isinstance(item, Figure) else item for item in items]
    page.items.insert(place, block)
    return block


def _cut_pieces(page: Page, figures: list[Figure], window: Window) -> list[Figure]:
    """Take the window's ink out of those of the figures that are bilevel, such as a frame around the whole page."""
    pieces = []
    for figure in figures:
        if figure.media_type == JBIG2 and _share_inside(figure, window):
            ink = np.asarray(_layer([figure], window)) < 128
            if ink.any():
                pieces.append(bilevel_figure(ink, window[0], window[1]))
                _erase(page, figure, ink, window)
    return pieces


def _layer(figures: list[Figure], window: Window) -> Image.Image:
    """The figures on white, grey unless one of them has tone."""
    mode = "L" if all(figure.media_type == JBIG2 for figure in figures) else "RGB"
    sheet = Image.new(mode, (window[2] - window[0], window[3] - window[1]), "white")
    for figure in figures:
        own = Image.new(mode, sheet.size, "white")
        own.paste(open_figure(figure).convert(mode), (figure.x - window[0], figure.y - window[1]))
        sheet = ImageChops.darker(sheet, own)
    return sheet


def _as_figure(sheet: Image.Image, window: Window) -> Figure:
    pixels = np.asarray(sheet)
    return bilevel_figure(pixels < 128, *window[:2]) if sheet.mode == "L" else toned_figure(pixels, *window[:2])


def _erase(page: Page, figure: Figure, ink: np.ndarray, window: Window) -> None:
    """Take a window's ink out of a figure. One that is left blank goes, unless it bounds a region kept as printed."""
    sheet = _layer([figure], _box(figure))
    sheet.paste("white", (window[0] - figure.x, window[1] - figure.y), Image.fromarray(ink))
    erased = _as_figure(sheet, _box(figure))
    figure.media_type, figure.data = erased.media_type, erased.data
    if np.asarray(sheet).min() >= 128 and figure.role != "as-printed":
        page.items = [item for item in page.items if item is not figure]


def _glyph_ink(book: Book, page: Page, window: Window) -> np.ndarray:
    """With a fringe, as the scan's edges are not quite those of the outlines."""
    return cv2.dilate(coverage(book, page, page.glyphs(noise=True), window), _FRINGE) > 0


def _from_scan(book: Book, page: Page, window: Window, scan: Scan) -> Figure:
    """Without the glyphs that still stand in the window."""
    left, top, right, bottom = window
    is_glyph = _glyph_ink(book, page, window)
    if scan.tone is None:
        return bilevel_figure(scan.ink[top:bottom, left:right] & ~is_glyph, left, top)
    pixels = scan.tone[top:bottom, left:right].copy()
    pixels[is_glyph] = 255
    return toned_figure(pixels, left, top)


def _trace(book: Book, page: Page, box: Box, scan: Scan | None) -> list[Glyph]:
    """New glyphs for the blots in a region that no glyph draws. They leave the figures, if those had them."""
    size, margin = book.metrics.x_height / book.metrics.units_per_pixel, (box[3] - box[1]) / 2
    window = _window(page, [page.scan_box((box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin))])
    left, top, right, bottom = window
    figures = [figure for figure in page.figures if _share_inside(figure, window)]
    ink = scan.ink[top:bottom, left:right] if scan else np.asarray(_layer(figures, window).convert("L")) < 128
    count, parts, measures, _ = cv2.connectedComponentsWithStats(ink.astype(np.uint8))
    drawn = np.bincount(parts[_glyph_ink(book, page, window)], minlength=count)
    blots = {}
    for part, (x, y, width, height, area) in enumerate(measures.tolist()):
        upright = upright_box(page, (left + x, top + y, left + x + width, top + y + height))
        is_new = part > 0 and area >= (_DUST * size) ** 2 and 2 * drawn[part] < area
        if is_new and _holds(box, upright) and upright[3] - upright[1] < 3 * margin:
            blots[part] = upright
    if len(blots) > _MOST_TRACED:
        raise Refusal("That region has too many marks for one line.")
    if not blots or not book.prototypes:
        return []
    baseline = round(median(blot[3] for blot in blots.values()))
    glyphs = []
    for part, blot in blots.items():
        x, y, width, height, _ = measures[part].tolist()
        own = np.pad(parts[y : y + height, x : x + width] == part, 1) * np.uint8(255)
        picture = Picture(own, origin=-complex(left + x - 1, top + y - 1), skew=math.radians(page.angle))
        glyphs.append(Glyph(0, round(blot[0]), baseline))
        own_outline(book, page, glyphs[-1], picture)
        book.prototypes[-1].advance = round((blot[2] - blot[0] + _DUST * size) * book.metrics.units_per_pixel)
    traced = cv2.dilate(np.isin(parts, list(blots)).astype(np.uint8), _FRINGE) > 0
    for figure in figures:
        if (np.asarray(_layer([figure], window).convert("L"))[traced] < 128).any():
            _erase(page, figure, traced, window)
    return glyphs


def upright_box(page: Page, box: Box) -> Box:
    """The inverse of `Page.scan_box`."""
    a, b, c, d, e, f = page.matrix
    corners = [(x - e, y - f) for x in box[::2] for y in box[1::2]]
    xs, ys = [a * x + b * y for x, y in corners], [c * x + d * y for x, y in corners]
    return min(xs), min(ys), max(xs), max(ys)


def _insert_line(book: Book, page: Page, line: Line, origin: Block | None) -> None:
    """Into the block of the line just above or below it; or else as a block of its own, beside the nearest."""
    left, top, right, bottom = book.box(line.glyphs())
    nearby = []
    for block in _text_blocks(page):
        for row, other in enumerate(block.lines):
            box = book.box(other.glyphs())
            drop = (top + bottom - box[1] - box[3]) / 2
            nearby.append((box[0] > right or box[2] < left, abs(drop), drop >= 0, row, block))
    em = book.metrics.units_per_em / book.metrics.units_per_pixel
    is_beside, distance, is_below, row, nearest = min(nearby, key=lambda n: n[:2], default=(True, 0, True, 0, None))
    is_beside |= any(block is nearest and beside and drop < em / 2 for beside, drop, _, _, block in nearby)
    if origin and not origin.lines:
        origin.lines.append(line)
    elif nearest and not is_beside and distance < _NEXT_LINE * em and nearest.role != "as-printed":
        if not is_below and row == 0:
            line.starts_paragraph, nearest.lines[0].starts_paragraph = nearest.lines[0].starts_paragraph, False
        nearest.lines.insert(row + is_below, line)
    else:
        line.starts_paragraph = True
        place = next((n + (is_below or is_beside) for n, item in enumerate(page.items) if item is nearest), 0)
        page.items.insert(place, Block("body", [line]))
