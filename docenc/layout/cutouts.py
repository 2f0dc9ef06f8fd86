"""What the layout hands to the alphabet: a page's glyphs as bitmaps, in flat arrays that compiled loops can take."""

from dataclasses import dataclass

import numpy as np

from docenc.document.model import Page


@dataclass(slots=True)
class Cutouts:
    """The n glyphs of a page, line by line, and in a line from the left of the upright frame."""

    boxes: np.ndarray
    """int32 (n, 4): x, y, width and height in the scan frame, tight around the ink."""
    pixels: np.ndarray
    """uint8, flat: each glyph's bitmap in turn, row by row, as scanned. 1 is this glyph's ink, and no neighbour's."""
    line: np.ndarray
    """int32 (n,): an index into `page.lines(noise=True)`. It never falls."""
    baseline: np.ndarray
    """float32 (n,): y in the upright frame of the line's baseline where the glyph stands; it follows a curved line."""
    colour: np.ndarray
    """int32 (n,): 0xRRGGBB, and 0 for ordinary ink."""

    def __len__(self) -> int:
        return len(self.boxes)

    @property
    def starts(self) -> np.ndarray:
        """int64 (n + 1,): where each bitmap begins in `pixels`."""
        return np.concatenate([[0], np.cumsum(self.boxes[:, 2].astype(np.int64) * self.boxes[:, 3])])

    def bitmaps(self) -> list[np.ndarray]:
        return [self.pixels[s : s + w * h].reshape(h, w) for s, (w, h) in zip(self.starts, self.boxes[:, 2:])]


@dataclass(slots=True)
class PageLayout:
    """A page with its angle, figures, blocks and lines. The lines have no words yet: their ink is in `cutouts`."""

    page: Page
    cutouts: Cutouts
