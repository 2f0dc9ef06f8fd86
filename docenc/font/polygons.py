"""potrace's optimal polygons for a bitmap, from `pypotrace` where it is installed and from `potracer` elsewhere.

Both packages own the import name `potrace`, so each is imported by its inner module.
"""

import functools
import importlib

import numpy as np

_MINORITY = 4  # potrace's rule for pixels that touch at a corner: join whichever colour is rarer there


@functools.cache
def has_native() -> bool:
    try:
        importlib.import_module("potrace._potrace")
    except ImportError:
        return False
    return True


def polygons(ink: np.ndarray, native: bool | None = None) -> list[np.ndarray]:
    """The vertices (x + yj) of each contour of a bool bitmap in which True is ink. Holes wind the other way."""
    # With alphamax below 0 every vertex is a corner, so the segments give the polygon itself.
    options = {"turdsize": 0, "turnpolicy": _MINORITY, "alphamax": -1.0, "opticurve": False}
    if has_native() if native is None else native:
        # It reads the pixels one by one as Python objects, which is quickest if they are such already.
        traced = importlib.import_module("potrace._potrace").Bitmap(ink.astype(object)).trace(**options)
        contours = [[segment.c for segment in curve] for curve in traced]
    else:
        traced = importlib.import_module("potrace.potrace").Bitmap(~ink).trace(**options)  # here False is ink
        contours = [[(segment.c.x, segment.c.y) for segment in curve] for curve in traced]
    return [np.array(contour, float).round(6).view(complex).ravel() for contour in contours]
