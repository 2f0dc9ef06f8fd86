"""Give every glyph an outline: a shared one if the guard admits it, or one made of shared parts, or else its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from docenc.alphabet.classes import Classes
from docenc.alphabet.extraction import Alphabet
from docenc.alphabet.guard import is_faithful
from docenc.alphabet.outlining import OWN_TOLERANCE, Task, Tracer
from docenc.alphabet.parts import Composite, share_parts
from docenc.alphabet.sharing import Sharing
from docenc.alphabet.threshold import MAX_TOLERANCE
from docenc.font.tracing import UNITS, Picture
from docenc.geometry.outline import Outline, overlaid
from docenc.runtime.progress import Progress
from docenc.runtime.workers import Workers, threaded
from docenc.shapes.counters import without_pinholes
from docenc.shapes.glyphs import Glyphs, bitmap
from docenc.shapes.patches import Patches, patches_of

_FINEST = 0.2  # the least distance that a glyph's own outline is asked to keep
_CLOSER = 0.85  # of the usual limit, for a doubtful glyph: the little that tells what it is must be kept
_WHOLE = 1.3  # times its limit, for a composite: each part is within it, but they are not shifted as one


@dataclass
class Shapes:
    """Outlines, and their use by n glyphs."""

    outlines: list[Outline]
    label: np.ndarray
    """int (n,): each glyph's outline."""
    origin: np.ndarray
    """float (n, 2): where in the upright frame that outline's origin goes."""


def build_shapes(
    alphabet: Alphabet,
    classes: Classes,
    workers: Workers,
    progress: Progress,
    inherited: Sequence[Outline] = (),
    describe: Callable[[Glyphs], Patches] = patches_of,
    share: bool = True,
) -> Shapes:
    """`describe` gives the patches of parts of the glyphs. `inherited` outlines are used where they are as good.

    Without `share`, every glyph keeps its own outline.
    """
    glyphs, tracer = alphabet.glyphs, Tracer(alphabet.size, workers, progress)
    font = Sharing(alphabet, classes, tracer, inherited)
    if share:
        font.offer_commonest()
        font.offer_variants()
        font.offer_nearest()
        font.offer_rare()
    # Where the tolerance had to be low, letters differ by small details, which single outlines must keep.
    own_limit = max(_FINEST, OWN_TOLERANCE * float(alphabet.limits.max(initial=0)) / MAX_TOLERANCE)

    def task(index: int, ink: np.ndarray) -> Task:
        picture = Picture(ink * np.uint8(255), skew=float(glyphs.skew[index]))
        return Task(picture, limit=own_limit * (_CLOSER if classes.doubtful[index] or classes.leaning[index] else 1.0))

    own = _composed(font, share_parts(font, describe), task) if share else {}
    alone = [index for index in np.flatnonzero(font.label < 0).tolist() if index not in own]
    own |= zip(alone, tracer.trace("Tracing single glyphs", alone, lambda index: task(index, bitmap(glyphs, index))))
    font.label[list(own)] = len(font.outlines) + np.arange(len(own))
    return Shapes([*font.outlines, *own.values()], font.label, font.origin)


def _composed(
    font: Sharing, composites: dict[int, Composite], task: Callable[[int, np.ndarray], Task]
) -> dict[int, Outline]:
    """The outlines of those composites that are true to their glyphs as a whole."""
    partly = [index for index, composite in composites.items() if composite.rest.any()]
    rests = dict(zip(partly, font.tracer.trace("Tracing parts", partly, lambda n: task(n, composites[n].rest))))

    def compose(index: int) -> Outline | None:
        outlines = [rests[index]] if index in rests else []
        for number, origin in composites[index].shared:
            x, y = UNITS * np.rint(origin - font.glyphs.corner[index]).astype(int)
            outlines.append(font.outlines[number].moved(int(x), -int(y)))
        scanned = task(index, without_pinholes(bitmap(font.glyphs, index), font.size)).picture
        whole = overlaid(outlines)
        return whole if is_faithful(scanned, whole, font.size, _WHOLE * font.alphabet.limits[index]) else None

    wholes = threaded(compose, composites, font.tracer.workers.jobs)
    return {index: whole for index, whole in zip(composites, wholes) if whole}
