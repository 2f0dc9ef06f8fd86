"""How inner loops are compiled.

`_Cache` and `start_without_blas` lean on numba's private parts. With its public `cache=True`, each process sets up the
whole compiler before it loads a cached loop, and a read-only install fails. So pyproject.toml caps numba's version.
"""

import importlib
import os
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any

from numba import njit
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_jit = partial(njit, nogil=True, error_model="numpy", fastmath={"nnan", "ninf", "nsz"}, no_cfunc_wrapper=True)

inner = _jit(no_cpython_wrapper=True)
"""For a loop that only compiled loops call. It compiles sooner and is cached with them. Python cannot call it."""


def compiled(function: Callable[..., Any]) -> Any:
    """Cached beside the source or, if that is read-only, in the user's cache folder. With neither, it still runs.

    Full `fastmath` would let the compiler reorder sums, differently from one compilation to the next, and the same
    input would no longer give the same bytes. A sum that must be vectorised is taken over integers instead.
    """
    return _cached(_jit()(function))


def with_infinities(function: Callable[..., Any]) -> Any:
    """As `compiled`, for a loop whose numbers may be infinite."""
    return _cached(_jit(fastmath=False)(function))


def inlined(function: Callable[..., Any]) -> Any:
    """As `compiled`, for a few lines that are copied into the loops that call them."""
    return _cached(_jit(fastmath=False, inline="always")(function))


def _cached(loop: Any) -> Any:
    with suppress(RuntimeError):  # numba found no folder that it may write to
        loop._cache = _Cache(loop.py_func)
    return loop


class _Cache(FunctionCache):
    """numba's own first sets up the whole compiler, which is slow. A cached loop needs only the runtime."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        return super().load_overload(signature, _Unrefreshed(context))


class _Unrefreshed:
    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return (lambda: None) if name == "refresh" else getattr(self._context, name)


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


def on_compiling(tell: Callable[[], None]) -> AbstractContextManager[object]:
    """Inside the `with`, call `tell` once if this process has to compile a loop that is not in numba's cache."""
    untold = {os.getpid()}  # forked workers keep quiet

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            if os.getpid() in untold:
                untold.clear()
                tell()

        def on_end(self, _: event.Event) -> None:
            pass

    return event.install_listener("numba:compile", Listener())
