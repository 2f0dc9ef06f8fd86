"""A page before it is decoded, and after."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from docenc.document.model import Bookmark, Box

DEFAULT_DPI = 300.0


class Unreadable(Exception):
    """Why a file gives no page. Whoever knows the file's name turns this into an `InputError`."""


class Entry(NamedTuple):
    """What a file's header says of one of its pages. The fields are those of `PageRef`."""

    place: int
    size: tuple[int, int]
    unit: float = 1.0


@dataclass(slots=True)
class Description:
    """What a PDF or DjVu file says about itself. Pages are counted within that file, from 0."""

    title: str = ""
    author: str = ""
    language: str = ""
    bookmarks: list[Bookmark] = field(default_factory=list)
    labels: dict[int, str] = field(default_factory=dict)


class TextLayer(NamedTuple):
    """The words that a file holds for a page, with their boxes on a sheet of this size, as a viewer shows it."""

    size: tuple[float, float]
    words: list[tuple[str, Box]]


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
    span: tuple[int, int] | None = None
    """Where that file starts and how long it is, if the archive is a tar."""
    kind: Literal["images", "pdf", "djvu"] = "images"
    """The module that reads it."""
    place: int = 0
    """The page's index in a PDF, a DjVu file or an animation, or the offset of its directory in a TIFF."""
    size: tuple[int, int] = (1500, 2250)
    """Width and height for a placeholder, should the page need one."""
    unit: float = 1.0
    """Points to one of a PDF page's own units."""
    keep_going: bool = False
    missing: str | None = None
    """Why the page is already known to be unreadable, if it is."""

    @property
    def pdf(self) -> bool:
        return self.kind == "pdf"


@dataclass(slots=True)
class Original:
    """A picture from a file, as a viewer shows it but dark on light. It may hold one page or two."""

    pixels: np.ndarray
    """bool (True is white), uint8 grey, or RGB."""
    dpi: float | None = None
    """None if the file states none that can be believed."""
    inverted: bool = False
    missing: str | None = None
    """Why it is an empty placeholder, if it is one."""
    scanned: np.ndarray | None = None
    """The grey or colour pixels before they were inverted, if they were."""


class Wash(NamedTuple):
    """Colour that lay over the print, and was lifted off it."""

    left: int
    top: int
    pixels: np.ndarray
    """uint8 RGB, on white."""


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
    washes: list[Wash] = field(default_factory=list)
    """Neither `ink` nor `tone` has these."""
    pixels: np.ndarray | None = None
    """uint8, like `tone`: the picture before it was evened."""
