"""Edits that are safe on disk, but not yet in the book's file.

Saving a long book takes seconds, and a label must be safe in milliseconds. So the workbench appends each change to
`BOOK.journal`, and folds the journal into the book when there is a pause. If it is killed first, the journal stays,
and whatever loads the book next sees the changes too.

The journal has one JSON value to a line. A list is a change: pairs of a field and its value, as in `edits`.
`{"book": SHA256, "has": N}` says that the file with this checksum holds the first N changes. Such a line is written
before the book is replaced, so there is no moment at which a crash would lose a change or apply it twice.
A journal that does not name the file's checksum belongs to an earlier book, and is ignored.
"""

import hashlib
import json
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from stat import S_ISREG

from docenc.document import edits
from docenc.document.edits import Edits
from docenc.document.model import Book
from docenc.errors import DocumentError, OutputError
from docenc.runtime.files import write_file


def location(book_path: Path) -> Path:
    real = Path(os.path.realpath(book_path))
    return real.with_name(real.name + ".journal")


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def pending(book_path: Path, data: bytes) -> list[Edits]:
    """The changes that the file, whose content is `data`, does not hold yet."""
    path = location(book_path)
    if not os.path.isfile(path):
        return []
    changes: list[Edits] = []
    held, wanted = None, checksum(data)
    try:
        # What follows the last line end was cut short by a crash, and was never acknowledged.
        for line in path.read_bytes().split(b"\n")[:-1]:
            entry = json.loads(line)
            if isinstance(entry, list):
                changes.append(dict(edits.frozen(entry)))
            elif entry["book"] == wanted:
                held = entry["has"]
        return [] if held is None else changes[held:]
    except FileNotFoundError:  # folded this instant
        return []
    except OSError as error:
        raise DocumentError(f"{path}: cannot be read: {error.strerror}") from error
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise _damaged(path) from error


def up_to_date(book_path: Path, parse: Callable[[Path], Book]) -> Book:
    """The book that `parse` reads from the file, with the journal's changes.

    A workbench may fold the journal meanwhile, and so leave a file and a journal that the book is not made from. Then
    both are read again.
    """
    while True:
        stamp = _stamp(book_path)
        changes = pending(book_path, book_path.read_bytes()) if location(book_path).exists() else []
        book = parse(book_path)
        if stamp == _stamp(book_path):
            break
    try:
        for change in changes:
            edits.apply(book, change)
    except (ValueError, TypeError, IndexError) as error:
        raise _damaged(location(book_path)) from error
    return book


def _stamp(path: Path) -> tuple[int, int] | None:
    """What changes when a file is replaced. A pipe has none."""
    status = os.stat(path)
    return (status.st_ino, status.st_mtime_ns) if S_ISREG(status.st_mode) else None


def discard(book_path: Path) -> None:
    with suppress(OSError):
        location(book_path).unlink()


def restart(book_path: Path, book_checksum: str, changes: Sequence[Edits]) -> None:
    """Replace the journal by one with these changes, on top of the file with this checksum."""
    if not changes:
        discard(book_path)
        return
    path = location(book_path)
    write_file(path, _line({"book": book_checksum, "has": 0}) + b"".join(_line(list(c.items())) for c in changes))
    _sync_folder(path)


def finish(book_path: Path) -> None:
    """Remove a journal that has been folded, once a power cut can no longer bring the earlier book back."""
    _sync_folder(location(book_path))
    discard(book_path)


def record(book_path: Path, change: Edits) -> None:
    """Add a change to a journal that exists. It is on disk when this returns."""
    _append(location(book_path), _line(list(change.items())))


def announce(book_path: Path, book_checksum: str, changes_held: int) -> None:
    """Say that the book is about to be replaced by a file that holds the first changes."""
    _append(location(book_path), _line({"book": book_checksum, "has": changes_held}))


def _line(entry: object) -> bytes:
    """A reader may leave one of NumPy's numbers in a field."""
    return json.dumps(entry, separators=(",", ":"), default=lambda number: number.item()).encode() + b"\n"


def _append(path: Path, line: bytes) -> None:
    try:
        with open(path, "r+b", buffering=0) as stream:
            end = stream.seek(0, os.SEEK_END)
            try:
                while line:
                    line = line[stream.write(line) :]
                os.fsync(stream.fileno())
            except OSError:
                stream.truncate(end)  # half a line would spoil the lines after it
                raise
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {error.strerror or error}") from error


def _sync_folder(path: Path) -> None:
    """Make the renaming of a file beside `path` last, where the system has a way to."""
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _damaged(path: Path) -> DocumentError:
    return DocumentError(f"{path}: the workbench's latest changes are damaged; move this file away to go without them")
