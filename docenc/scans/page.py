"""A page before it is decoded, and after."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

DEFAULT_DPI = 300.0


class Unreadable(Exception):
    """Why a file gives no page. Whoever knows the file's name turns this into an `InputError`."""


@dataclass(frozen=True, slots=True)
class PageRef:
    """Where a page is stored. It pickles, and any process that can read `path` can load it."""

    source: int
    """An index into the sources that `find_pages` gave."""
    name: str
    """For messages: the file as the user named it, and the place in it."""
    path: Path
    member: str | None = None
    """The file in the archive, if `path` is one."""
    pdf: bool = False
    place: int = 0
    """The page's index in a PDF or an animation, or the offset of its directory in a TIFF."""
    size: tuple[int, int] = (1500, 2250)
    """Width and height for a placeholder, should the page need one."""
    keep_going: bool = False
    missing: str | None = None
    """Why the page is already known to be unreadable, if it is."""


@dataclass(slots=True)
class Scan:
    """A page as a viewer shows it, with square pixels, dark on white."""

    ink: np.ndarray
    """bool (height, width): True is ink. A picture in continuous tone is one nearly solid patch."""
    tone: np.ndarray | None = None
    """uint8 (height, width) or (height, width, 3), with the paper evened to white. None if the scan is bilevel."""
    dpi: float = DEFAULT_DPI
    missing: str | None = None
    """Why the page is an empty placeholder, if it is one."""
    rubrics: np.ndarray | None = None
    """bool (height, width): red pen strokes on black letters, if any. `ink` has those letters without them."""
