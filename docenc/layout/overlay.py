"""A page's layout drawn over its ink, for a person to check."""

import numpy as np
from PIL import Image, ImageDraw

from docenc.document.model import Figure
from docenc.document.pictures import open_figure
from docenc.geometry.boxes import around
from docenc.layout.cutouts import PageLayout
from docenc.scans import Scan

DROPPED = "#ff9090"
BASELINE = "#ff8000"
BLOCK = "#008000"
GLYPHS = ("#000000", "#0050d0")  # in turn, so that one can see which pieces make one glyph
FIGURES = {"noise": "#ff0000", "rule": "#00a0a0", "frame": "#00a0a0"}
PICTURE = "#b040d0"


def draw_layout(scan: Scan, layout: PageLayout) -> Image.Image:
    """Glyphs black and blue in turn on orange baselines, in green blocks numbered in reading order.

    Pictures are purple, rules and frames teal, specks red, and ink that was dropped pink.
    """
    page, cutouts = layout.page, layout.cutouts
    image = Image.new("RGB", (page.width, page.height), "white")
    image.paste(DROPPED, mask=Image.fromarray(scan.ink))
    draw = ImageDraw.Draw(image)
    boxes = np.hstack([cutouts.boxes[:, :2], cutouts.boxes[:, :2] + cutouts.boxes[:, 2:]])
    size = max(12, int(np.median(cutouts.boxes[:, 3]) * 1.3)) if len(cutouts) else 24
    for figure in page.figures:
        dark = Image.fromarray(np.asarray(open_figure(figure).convert("L")) < 128)
        image.paste(FIGURES.get(figure.role, PICTURE), (figure.x, figure.y), dark)
    for index, (bitmap, (x, y, _, _), colour) in enumerate(zip(cutouts.bitmaps(), boxes.tolist(), cutouts.colour)):
        image.paste(f"#{colour:06x}" if colour else GLYPHS[index % 2], (x, y), Image.fromarray(bitmap > 0))
    feet, first = _feet(layout, boxes), 0
    for number, item in enumerate(page.items, 1):
        if isinstance(item, Figure):
            box, colour = [item.x, item.y, item.x + item.width, item.y + item.height], FIGURES.get(item.role, PICTURE)
        else:
            starts = np.searchsorted(cutouts.line, first + np.arange(len(item.lines) + 1))
            for start, end in zip(starts, starts[1:] if item.role != "noise" else []):
                draw.line(feet[start:end].ravel().tolist(), BASELINE, 2)
            box, colour = around(boxes[starts[0] : starts[-1]]).tolist(), BLOCK
            first += len(item.lines)
        if item.role != "noise":
            draw.rectangle(box, outline=colour, width=2)
            draw.text((box[0], box[1] - size), f"{number} {item.role}", colour, font_size=size)
    return image


def _feet(layout: PageLayout, boxes: np.ndarray) -> np.ndarray:
    """The point of the baseline under each glyph, in the scan frame."""
    a, b, c, d, e, f = layout.page.matrix
    x = a * ((boxes[:, 0] + boxes[:, 2]) / 2 - e) + b * ((boxes[:, 1] + boxes[:, 3]) / 2 - f)
    y = layout.cutouts.baseline
    return np.column_stack([a * x + c * y + e, b * x + d * y + f])
