"""Write files so that a reader finds the old content or the new, never a part of either."""

import os
import secrets
import shutil
import stat
import time
from contextlib import suppress
from pathlib import Path

from docenc.errors import OutputError, UsageError

_PAUSES = (0.05, 0.1, 0.25, 0.5, 1.0)
"""Seconds between tries at replacing a file that is open elsewhere."""


def _scratch(path: Path) -> Path:
    return path.with_name(f".docenc-{secrets.token_hex(6)}.part")


def _refusal(path: Path, error: OSError) -> OutputError:
    return OutputError(f"{path}: cannot be written: {error.strerror or error}")


def _check_unprotected(path: Path) -> None:
    """Renaming would replace a file that its owner has made read-only."""
    if path.is_file() and not path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        raise OutputError(f"{path}: is write-protected; name another file, or allow writing to it")


def check_writable(path: Path) -> None:
    """Fail now, and not after the long work, if `write_file(path, ...)` is bound to."""
    try:
        if path.is_dir():
            raise OutputError(f"{path}: is a folder; name a file")
        _check_unprotected(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        probe = _scratch(path)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise _refusal(path, error) from error


def check_document(path: Path, source: Path) -> None:
    """The same for a document made from `source`, which must not replace a file of another kind, such as a lexicon."""
    if path != source and path.is_file() and not path.name.lower().endswith((".xml", ".xz", ".gz")):
        raise UsageError(f"{path}: exists and is not named as a document; end the name in .xml, .xml.xz or .xml.gz")
    check_writable(path)


def check_distinct(path: Path, book: Path) -> None:
    """Refuse to write something else over the book that it is made from."""
    if os.path.exists(path) and os.path.exists(book) and path.samefile(book):
        raise UsageError(f"{path}: is the book itself; name another file")


def write_file(path: Path, data: bytes) -> None:
    """Write to a temporary file beside `path`, flush it to disk, and rename it. Missing folders are made."""
    target = Path(os.path.realpath(path))
    scratch = _scratch(target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(data)
            return
        _check_unprotected(path)
        with open(scratch, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, scratch)
        _replace(scratch, target)
    except OSError as error:
        raise _refusal(path, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _replace(scratch: Path, target: Path) -> None:
    """Windows cannot rename over an open file. A virus scanner or an indexer lets go of it soon; a viewer does not."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            os.replace(scratch, target)
            return
        time.sleep(pause)
    try:
        os.replace(scratch, target)
    except PermissionError as error:
        raise OutputError(f"{target}: cannot be replaced; close any program that has it open") from error
