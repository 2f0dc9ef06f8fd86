"""Books whose letters hang from one unbroken headline, as Devanagari's do.

The headline and the stem are most of every such letter, so two letters are nearer than in other scripts, and two
syllables may fall into one class. Their glyphs are held to a stricter limit.
"""

import numpy as np

from docenc.shapes.glyphs import Glyphs, bitmap

STRICTER = 0.6
"""Times the usual limit."""
_SAMPLE = 300
_SPANNED = 0.85
"""A headline has ink in this share of a glyph's width."""
_WIDE = 1.3
"""In type sizes: a glyph so wide is several letters."""
_JOINED = 0.2
"""The share of the glyphs that are several letters under one headline."""


def has_headline(glyphs: Glyphs, size: float) -> bool:
    """Of glyphs that have not been cut yet."""
    text = np.flatnonzero(glyphs.text)
    sample, hanging = text[:: len(text) // _SAMPLE + 1], 0
    for index in sample[glyphs.shape[sample, 1] > _WIDE * size].tolist():
        ink = bitmap(glyphs, index) > 0
        spanned = np.flatnonzero((ink[1:] | ink[:-1]).mean(1) > _SPANNED)
        heights = glyphs.baseline[index] - glyphs.corner[index, 1] - spanned
        hanging += bool(len(heights)) and heights.min() > size / 2
    return bool(hanging > _JOINED * len(sample))
