"""A page before it is decoded, and after."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass(frozen=True, slots=True)
class PageRef:
    """Where a page is stored."""

    source: int
    name: str
    path: Path
    index: int = 0
    missing: str | None = None


@dataclass(slots=True)
class Scan:
    """A page as a viewer shows it, with square pixels, dark on white."""

    ink: np.ndarray
    """bool (height, width): True is ink."""
    tone: np.ndarray | None = None
    """uint8 (height, width) or (height, width, 3), with the paper evened to white. None if the scan is bilevel."""
    dpi: float = 300.0
    missing: str | None = None
    """Why the page is an empty placeholder, if it is one."""
