"""On a first run, compile the later stages' loops on another core while the first stages compile theirs.

A second process runs those stages on a few made-up glyphs. All that comes of it is numba's cache, in which the encoder
then finds the loops. If that process fails or falls behind, the encoder compiles them itself.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from docenc.alphabet.census import take_census
from docenc.alphabet.clusters import FINENESS, Sorting, mean_picture
from docenc.alphabet.cutting import cut
from docenc.document.model import Block, Line, Page
from docenc.font.levelling import levelled
from docenc.font.tracing import Picture, Quality, trace
from docenc.geometry.raster import rasterise
from docenc.layout.cutouts import Cutouts, PageLayout
from docenc.runtime.compiled import on_compiling
from docenc.shapes.glyphs import from_layout
from docenc.shapes.patches import patches_of

_SIZE = 20  # of the made-up glyphs
_COUNT = 12


@contextmanager
def compiling_ahead(jobs: int) -> Iterator[None]:
    """Inside the `with`, the first loop that has to be compiled starts the second process, if there is a job for it."""
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if jobs > 1 and sys.executable and not getattr(sys, "frozen", False):
            command = [sys.executable, "-P", "-c", f"from {__name__} import rehearse; rehearse()"]
            with suppress(OSError):
                quiet = subprocess.DEVNULL
                started.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))

    try:
        with on_compiling(start):
            yield
    finally:
        for process in started:
            process.kill()
            process.wait()


def rehearse() -> None:
    """Run the stages in the order in which the encoder will need them."""
    ring = np.pad(np.zeros((_SIZE - 8,) * 2, np.uint8), 4, constant_values=1)
    boxes = np.array([(2 * _SIZE * index, 0, _SIZE, _SIZE) for index in range(_COUNT)], np.int32)
    zeros, sizes, every = np.zeros(_COUNT, np.int64), np.full(_COUNT, float(_SIZE)), np.ones(_COUNT, bool)
    page = Page(2 * _SIZE * _COUNT, _SIZE, items=[Block("body", [Line()])])
    glyphs = from_layout(PageLayout(page, Cutouts(boxes, np.tile(ring.ravel(), _COUNT), zeros, sizes, zeros)))
    if found := take_census(glyphs, sizes, zeros, every):
        cut(glyphs, sizes, zeros, every, found)
    patches_of(glyphs)
    ink, _, _ = mean_picture(glyphs, Sorting(zeros, np.zeros((_COUNT, 2))), np.arange(_COUNT))
    rasterise(next(trace(Picture(ink, FINENESS), [Quality(2, 0.3)])), 1.0)
    levelled(sizes, zeros, sizes)
