"""DjVu files, decoded by DjVuLibre's programs. Only the list of pages is read here, so that it can be checked first."""

import io
import os
import re
import shutil
import struct
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import numpy as np
from PIL import Image

from docenc.document.model import Bookmark, Box
from docenc.scans import limits
from docenc.scans.scan import Description, Entry, PageRef, TextLayer, Unreadable

INSTALL = (
    "is a DjVu file, which needs DjVuLibre: "
    "`apt install djvulibre-bin`, `dnf install djvulibre` or `brew install djvulibre`"
)
DAMAGED = "is a damaged or cut-short DjVu file"
PATIENCE = 600
"""Seconds for one page."""
_BUNDLED = 0x80
_FIRST_FORM = 4
"""The offset after the signature."""
_FORM_HEAD = 12
_CHUNK_HEAD = 8
_TOKEN = re.compile(rb'"((?:[^"\\]|\\.)*)"|([()])|([^\s()"]+)', re.DOTALL)

_LISTED_PAGE = re.compile(r"^ *(\d+) P +\d+ +(.*?)(?: T=(.*))?$", re.M)
_ZONE = re.compile(rb'\((?:word|line) (-?\d+) (-?\d+) (-?\d+) (-?\d+)\s+"((?:[^"\\]|\\.)*)"')


def _run(*command: str) -> bytes:
    try:
        done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=PATIENCE)
    except FileNotFoundError as error:
        raise Unreadable(INSTALL) from error
    except subprocess.TimeoutExpired as error:
        raise Unreadable(f"{DAMAGED}: {command[0]} gave no answer") from error
    if done.returncode:
        raise Unreadable(DAMAGED)
    return done.stdout


@contextmanager
def _on_disk(stream: IO[bytes]) -> Iterator[str]:
    """A path for the programs. A file out of an archive has none of its own."""
    if not isinstance(stream, io.BytesIO):
        yield os.path.abspath(stream.name)
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "member.djvu"
        path.write_bytes(stream.getvalue())
        yield str(path)


def _fields(stream: IO[bytes], offset: int, layout: str) -> tuple:
    stream.seek(offset)
    try:
        return struct.unpack(layout, stream.read(struct.calcsize(layout)))
    except struct.error as error:
        raise Unreadable(DAMAGED) from error


def _page_forms(stream: IO[bytes]) -> list[int]:
    """Where each page starts. The other parts of a bundle are thumbnails and shared shapes."""
    offsets: tuple[int, ...] = (_FIRST_FORM,)
    if _fields(stream, _FIRST_FORM, "8x4s") == (b"DJVM",):
        directory = _FIRST_FORM + _FORM_HEAD + _CHUNK_HEAD
        flags, count = _fields(stream, directory, ">BH")
        if not flags & _BUNDLED:
            raise Unreadable("is the index of a DjVu book in many files; join them with `djvmcvt -b INDEX BOOK.djvu`")
        offsets = _fields(stream, directory, f">3x{count}L")
    return [offset for offset in offsets if _fields(stream, offset, "8x4s") == (b"DJVU",)]


def _info(stream: IO[bytes], form: int) -> tuple[tuple[int, int], int]:
    """A page's size and resolution."""
    name, width, height, low, high = _fields(stream, form + _FORM_HEAD, ">4s4xHH2xBB")
    if name != b"INFO":
        raise Unreadable(DAMAGED)
    return (width, height), high << 8 | low


def survey(stream: IO[bytes], size: int) -> list[Entry | Unreadable]:
    if _FIRST_FORM + _CHUNK_HEAD + _fields(stream, _FIRST_FORM, ">4xL")[0] > size:
        raise Unreadable("is cut short; copy or download it again")
    if not (forms := _page_forms(stream)):
        raise Unreadable("holds no pages")
    if not shutil.which("ddjvu"):
        raise Unreadable(INSTALL)
    return [Entry(index, _info(stream, form)[0]) for index, form in enumerate(forms)]


def decode(stream: IO[bytes], ref: PageRef) -> tuple[np.ndarray, float | None]:
    """A page's pixels, all its layers together, and their resolution."""
    forms = _page_forms(stream)
    if ref.place >= len(forms):
        raise Unreadable(DAMAGED)
    size, dpi = _info(stream, forms[ref.place])
    limits.check_size(*size)
    with _on_disk(stream) as path:
        picture = _run("ddjvu", "-format=pnm", "-subsample=1", f"-page={ref.place + 1}", path)
    try:
        return np.asarray(Image.open(io.BytesIO(picture), formats=["PPM"])), dpi
    except (OSError, ValueError) as error:
        raise Unreadable(DAMAGED) from error


def _text(escaped: bytes) -> str:
    """djvused writes strings as C does."""
    return escaped.decode("unicode_escape", "replace").encode("latin-1", "replace").decode(errors="replace")


def _bookmarks(outline: bytes, pages: dict[str, int]) -> Iterator[Bookmark]:
    """From `(bookmarks ("title" "#page" children...) ...)`."""
    depth = 0
    strings: list[str] = []
    for token in _TOKEN.finditer(outline):
        if token[2]:
            depth, strings = depth + (1 if token[2] == b"(" else -1), []
        elif token[1] is not None:
            strings.append(_text(token[1]))
            if len(strings) == 2:  # one that leads nowhere still ends the branch before it
                yield Bookmark(strings[0], pages.get(strings[1].removeprefix("#"), -1), depth - 2)


def describe(stream: IO[bytes]) -> Description:
    found = Description()
    with _on_disk(stream) as path, suppress(Unreadable):
        listing, metadata, outline = (_run("djvused", path, "-e", ask) for ask in ("ls", "print-meta", "print-outline"))
        rows = _LISTED_PAGE.findall(listing.decode(errors="replace"))
        found.labels = {int(number) - 1: title for number, _, title in rows}
        # A link means a file's name, or else a title, or else a number. Of equal titles, the first.
        pages = {row[column]: int(row[0]) - 1 for column in (0, 2, 1) for row in reversed(rows) if row[column]}
        facts = {key.lower(): _text(value) for key, value in re.findall(rb'^(\w+)\s+"(.*)"$', metadata, re.M)}
        found.title, found.author, found.language = (facts.get(key, "") for key in (b"title", b"author", b"language"))
        found.bookmarks = list(_bookmarks(outline, pages))
    return found


def text_layers(stream: IO[bytes], places: list[int]) -> list[TextLayer]:
    forms = _page_forms(stream)
    with _on_disk(stream) as path:
        return [_text_layer(path, place, _info(stream, forms[place])[0]) for place in places]


def _text_layer(path: str, place: int, size: tuple[int, int]) -> TextLayer:
    words: list[tuple[str, Box]] = []
    for *numbers, text in _ZONE.findall(_run("djvused", path, "-e", f"select {place + 1}; print-txt")):
        left, bottom, right, top = map(int, numbers)  # from the page's foot
        words.append((_text(text).strip(), (left, size[1] - top, right, size[1] - bottom)))
    return TextLayer(size, words)
