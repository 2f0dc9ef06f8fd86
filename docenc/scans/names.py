"""Which files are pages, and their order, as far as names tell."""

import os
import re
import unicodedata
from collections import defaultdict
from itertools import groupby
from pathlib import Path, PurePath

PICTURES = {
    *(".tif", ".tiff", ".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".jp2", ".j2k", ".jpf", ".jpx"),
    *(".pbm", ".pgm", ".ppm", ".pnm", ".webp", ".bmp", ".gif", ".avif", ".heic", ".heif", ".hif", ".jxl"),
}
ARCHIVES = {".zip", ".cbz", ".tar", ".cbt"}
DOCUMENTS = {".pdf", ".djvu", ".djv"}
VOLUMES = DOCUMENTS | ARCHIVES
UNSUPPORTED_VOLUMES = {".cbr", ".cb7"}
UNSUPPORTED = {".dng", ".cr2", ".cr3", ".nef", ".arw", ".pam", *UNSUPPORTED_VOLUMES}
"""These hold pages too. They are refused, since passing over them would lose pages in silence."""
LITTER = {"__macosx", "@eadir", "thumbs.db", "desktop.ini", "$recycle.bin", "__ia_thumb.jpg"}
_COPIES = (
    *(f"_{kind}.{archive}" for kind in ("jp2", "tif", "jpg", "images") for archive in ("zip", "tar")),
    *(".pdf", "_text.pdf", "_bw.pdf", ".djvu"),
    *("_orig_jp2.tar", "_raw_jp2.zip", "_orig_jpg.tar", "_raw_jpg.zip", "_raw_jpg.tar"),
    *("_encrypted.pdf", "_daisy.zip", "_flippy.zip", "_itemimage.jpg", ".gif"),
)
"""How the Internet Archive ends the names of a book's copies and previews, the best for encoding first."""


def is_litter(name: str) -> bool:
    """Whether this is a file or folder that desktops and file servers leave behind."""
    return name.startswith((".", "~$")) or name.casefold() in LITTER


def has_page_suffix(path: PurePath) -> bool:
    return path.suffix.lower() in PICTURES | VOLUMES | UNSUPPORTED


def lesser_copies(files: list[Path]) -> dict[Path, Path]:
    """The files that hold a book which another of them holds better, each with that other."""
    books = defaultdict(list)
    for file in files:
        if ending := max((end for end in _COPIES if file.name.lower().endswith(end)), key=len, default=""):
            books[file.name[: -len(ending)]].append((_COPIES.index(ending), file))
    return {file: min(copies)[1] for copies in books.values() for _, file in sorted(copies)[1:]}


def natural_key(path: PurePath) -> tuple[list[list[str | int]], str]:
    """Sorts 2 before 10 and `p1` before `p1a`, without regard to case or to how accents are stored."""

    def pieces(name: str) -> list[str | int]:
        parts = re.split(r"(\d+)", unicodedata.normalize("NFKD", name).casefold())
        return [int(part) if index % 2 else part for index, part in enumerate(parts)]

    return [*map(pieces, path.parent.parts), pieces(path.stem if has_page_suffix(path) else path.name)], str(path)


def undo_shell_order(paths: list[Path]) -> list[Path]:
    """A shell expands `p*.tif` to p1, p10, p2. Put such runs in natural order, and keep an order that was typed."""
    ordered: list[Path] = []
    for _, group in groupby(paths, lambda path: re.sub(r"\d+", "0", os.fspath(path).casefold())):
        run = list(group)
        names = [os.fspath(path).casefold() for path in run]
        bare = [re.sub(r"[\W_]", "", name) for name in names]  # most locales sort without the punctuation
        ordered += sorted(run, key=natural_key) if names == sorted(names) or bare == sorted(bare) else run
    return ordered
