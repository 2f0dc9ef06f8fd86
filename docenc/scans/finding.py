"""List the pages in files, folders and archives, and find the bad ones, without decoding any."""

import hashlib
import io
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath, PurePosixPath
from typing import IO

from docenc.document.model import Source
from docenc.errors import InputError, UsageError
from docenc.scans import images, limits, names
from docenc.scans.archives import Member, members_of
from docenc.scans.opening import kind_of, reader, reading
from docenc.scans.scan import PageRef, Unreadable
from docenc.scans.scandata import without_excluded

Warn = Callable[[str], None]
NAMED_FAULTS = 5


def _is_page(name: PurePath, open_file: Callable[[], IO[bytes]]) -> bool:
    """By its suffix; or by its first bytes, for names such as `scan.001`."""
    if names.has_page_suffix(name):
        return True
    try:
        with reading(), open_file() as stream:
            return images.format_of(stream.read(32)) is not None
    except Unreadable:
        return False


def list_folder(folder: Path) -> tuple[list[Path], list[Path]]:
    """A folder's own files of pages, and its sub-folders, each in natural order."""
    try:
        entries = sorted((path for path in folder.iterdir() if not names.is_litter(path.name)), key=names.natural_key)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from error
    above = {folder.resolve(), *(parent.resolve() for parent in folder.absolute().parents)}  # links may lead back
    files = [p for p in entries if (_is_page(p, partial(io.FileIO, p)) if p.is_file() else _is_broken_link(p))]
    return files, [path for path in entries if path.is_dir() and path.resolve() not in above]


def _is_broken_link(path: Path) -> bool:
    return not path.exists() and names.has_page_suffix(path)


def _files_under(folder: Path, warn: Warn) -> list[Path]:
    """A folder's own files, or if it has none, those of its sub-folders: beside pages these hold mostly thumbnails."""
    files, folders = list_folder(folder)
    if not files:
        return [file for below in folders for file in _files_under(below, warn)]
    for below in folders:
        if _files_under(below, lambda message: None):
            warn(f"{below}: left out, as it is a folder among pages; name it too if its pages belong to the book")
    copies = names.lesser_copies(files)
    for copy, best in copies.items():
        warn(f"{copy}: left out, as {best.name} seems to be a better copy of the same book; name it to use it")
    return [file for file in files if file not in copies]


def _pages_in_stream(stream: IO[bytes], size: int, file: PageRef) -> list[PageRef]:
    suffix = PurePath(file.member or file.path).suffix.lower()
    if suffix in names.UNSUPPORTED:
        raise Unreadable(f"{suffix} files are not supported; convert it to TIFF, PNG or PDF")
    file = replace(file, kind=kind_of(stream))
    found, pages = reader(file).survey(stream, size), []
    for number, entry in enumerate(found, 1):
        page = replace(file, name=f"{file.name}, page {number}" if len(found) > 1 else file.name)
        try:
            if isinstance(entry, Unreadable):
                raise entry
            limits.check_size(*entry.size)
            pages.append(replace(page, **entry._asdict()))
        except Unreadable as fault:
            pages.append(replace(page, missing=str(fault)))
    return pages


def _pages_in_archive(members: list[Member], file: PageRef) -> list[PageRef]:
    pages = []
    inside = {member: PurePosixPath(member.name.replace("\\", "/")) for member in members}
    for member, name in sorted(inside.items(), key=lambda item: names.natural_key(item[1])):
        if any(map(names.is_litter, name.parts)) or not _is_page(name, member.open):
            continue
        page = replace(file, member=member.name, span=member.span, name=f"{file.name}: {name}")
        try:
            if name.suffix.lower() in names.ARCHIVES:
                raise Unreadable("is an archive in an archive; unpack it first")
            with reading(), member.open() as stream:
                pages += _pages_in_stream(stream, member.size, page)
        except Unreadable as fault:
            pages.append(replace(page, missing=str(fault)))
    if not pages:
        raise Unreadable("holds no pages")
    return pages


def pages_in_file(path: Path) -> list[PageRef]:
    """The pages of one file. A bad page has `missing` set; a file that is bad as a whole counts as one such page."""
    file = PageRef(0, str(path), path.absolute())
    try:
        with reading():
            if path.exists() and not path.is_file():
                raise Unreadable("is not an ordinary file")
            with path.open("rb") as stream:
                members = members_of(stream)
                if members is not None:
                    return _pages_in_archive(members, file)
                return _pages_in_stream(stream, path.stat().st_size, file)
    except Unreadable as fault:
        return [replace(file, missing=str(fault))]


def _selection(pages: str, count: int) -> list[int]:
    """The indices, in the book's order, that a text such as `1,5-20,30-` picks."""
    picked: set[int] = set()
    for part in pages.split(","):
        found = re.fullmatch(r"\s*(\d{0,9})\s*([-\u2013]?)\s*(\d{0,9})\s*", part)
        if not found or not (found[1] or found[3]) or (found[1] and found[3] and not found[2]):
            raise UsageError(f"--pages {pages}: expected numbers and ranges, such as 1,5-20,30-")
        first = int(found[1] or 1)
        last = int(found[3] or count) if found[2] else first
        if not (1 <= first <= count and 1 <= last <= count):
            raise UsageError(f"--pages {pages}: the input has pages 1 to {count}")
        if first > last:
            raise UsageError(f"--pages {pages}: a range must run upwards")
        picked.update(range(first - 1, last))
    return sorted(picked)


def _refuse(bad: list[PageRef], hint: bool) -> InputError:
    lines = [f"{page.name}: {page.missing}" for page in bad[:NAMED_FAULTS]]
    lines += [f"and {len(bad) - NAMED_FAULTS} more bad pages"] * (len(bad) > NAMED_FAULTS)
    return InputError("\n  ".join(lines + ["--keep-going puts an empty page in the place of a bad one"] * hint))


def _source(path: Path) -> Source:
    name = os.fsencode(path.name).decode(errors="replace")
    try:
        if path.is_file():
            with path.open("rb") as stream:
                return Source(name, path.stat().st_size, hashlib.file_digest(stream, "sha256").hexdigest())
    except OSError:
        pass  # its pages are placeholders, or will be refused when they are loaded
    return Source(name, 0, hashlib.sha256().hexdigest())


def find_pages(
    inputs: Iterable[str | os.PathLike[str]],
    pages: str | None = None,
    keep_going: bool = False,
    warn: Warn = lambda message: None,
) -> tuple[list[Source], list[PageRef]]:
    """The files that give pages, and the pages in order; `pages` picks some of them, counting from 1.

    A bad page raises `InputError`, unless `keep_going` is set: then `load_page` gives a placeholder for it.
    `warn` hears of folders and second copies that were left out.
    """
    found: list[PageRef] = []
    for path in names.undo_shell_order([Path(given) for given in inputs]):
        if not os.path.lexists(path):
            raise InputError(f"{path}: no such file or folder")
        if not (files := _files_under(path, warn) if path.is_dir() else [path]):
            raise InputError(f"{path}: holds no pages (pictures, PDF or DjVu files, or archives of them)")
        its = [page for file in files for page in pages_in_file(file)]
        found += (without_excluded(its, warn) or its) if path.is_dir() or len(its) > 1 else its
    if not found:
        raise UsageError("no input was given")

    # A bad volume hides how many pages it has, so the numbers after it mean nothing.
    unknown = [page for page in found if page.missing and Path(page.name).suffix.lower() in names.VOLUMES]
    if pages is not None and (keep_going or not unknown):
        found = [found[index] for index in _selection(pages, len(found))]
    good = [page for page in found if not page.missing]
    if not good or (len(good) < len(found) and not keep_going):
        raise _refuse([page for page in found if page.missing], hint=bool(good))

    index = {path: number for number, path in enumerate(dict.fromkeys(page.path for page in found))}
    size, refs = good[0].size, []
    for page in found:
        size = size if page.missing else page.size
        refs.append(replace(page, source=index[page.path], size=size, keep_going=keep_going))
    return [_source(path) for path in index], refs
