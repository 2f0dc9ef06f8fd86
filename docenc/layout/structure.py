"""What only the whole book can tell: its words, its direction, and the roles of its blocks."""

import numpy as np

from docenc.document.model import Book, Direction


def find_structure(book: Book, direction: Direction | None = None) -> None:
    """Split lines into words, in place."""
    bounds = np.array([p.outline.bounds for p in book.prototypes]).reshape(-1, 4) / book.metrics.units_per_pixel
    book.direction = direction or "ltr"
    for page in book.pages:
        for line in page.lines():
            glyphs = line.glyphs()
            x, box = np.array([g.x for g in glyphs]), bounds[[g.prototype for g in glyphs]]
            gaps = (x + box[:, 0])[1:] - np.maximum.accumulate(x + box[:, 2])[:-1]
            cuts = [0, *(np.flatnonzero(gaps > 0.45 * np.median(box[:, 3])) + 1), len(glyphs)]
            line.words = [glyphs[a:b] for a, b in zip(cuts, cuts[1:])]
