"""How inner loops are compiled."""

import importlib
import sys

from numba import njit

compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"nnan", "ninf", "nsz"})
"""Full `fastmath` would let the compiler reorder sums, differently from one compilation to the next, and the same input
would no longer give the same bytes. A sum that must be vectorised is taken over integers instead."""


def start_without_blas() -> None:
    """Save a program that owns its process a fifth of a second: numba imports `scipy.linalg` to see if it is there.

    All that changes is how numba would compile `np.convolve` and `np.correlate`.
    """
    name = "scipy.linalg.cython_blas"
    if name not in sys.modules:
        sys.modules[name] = None  # type: ignore[assignment]
        try:
            importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules[name]
