import cv2
import numpy as np

from docenc.document.pictures import bilevel_figure
from docenc.layout.grain import without_grain


def test_grain_goes_and_every_line_gap_and_dot_stays():
    random = np.random.default_rng(1)
    mask = cv2.GaussianBlur(random.normal(size=(200, 300)), (0, 0), 2) + random.normal(0, 0.03, (200, 300)) > 0
    smooth = without_grain(mask)
    assert len(bilevel_figure(smooth, 0, 0).data) < 0.9 * len(bilevel_figure(mask, 0, 0).data)
    for before, after in (np.pad(mask, 1), np.pad(smooth, 1)), (~np.pad(mask, 1), ~np.pad(smooth, 1)):
        assert cv2.connectedComponents(before.view(np.uint8))[0] == cv2.connectedComponents(after.view(np.uint8))[0]
