"""How inner loops are compiled."""

from numba import njit

compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"nnan", "ninf", "nsz"})
"""Full `fastmath` would let the compiler reorder sums, differently from one compilation to the next, and the same input
would no longer give the same bytes. A sum that must be vectorised is taken over integers instead."""
