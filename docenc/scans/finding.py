"""List the pages in files and folders."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path

from docenc.document.model import Source
from docenc.errors import InputError
from docenc.scans.page import PageRef

SUFFIXES = {".tif", ".tiff", ".png", ".jpg", ".jpeg", ".jp2", ".pbm", ".pgm", ".ppm", ".webp"}


def _natural(path: Path) -> list[str | int]:
    return [int(part) if i % 2 else part.casefold() for i, part in enumerate(re.split(r"(\d+)", path.name))]


def find_pages(
    inputs: Iterable[str | Path], pages: str | None = None, keep_going: bool = False
) -> tuple[list[Source], list[PageRef]]:
    files: list[Path] = []
    for path in map(Path, inputs):
        found = [path]
        if path.is_dir():
            found = [p for p in path.iterdir() if p.suffix.lower() in SUFFIXES and not p.name.startswith(".")]
        if not found or not path.exists():
            raise InputError(f"{path}: holds no pages")
        files += sorted(found, key=_natural)
    if pages:
        first, _, last = pages.partition("-")
        files = files[int(first) - 1 : int(last or first)]
    sources = [Source(p.name, p.stat().st_size, hashlib.sha256(p.read_bytes()).hexdigest()) for p in files]
    return sources, [PageRef(i, str(p), p) for i, p in enumerate(files)]
