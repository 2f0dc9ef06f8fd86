"""Let one command at a time change a document, so that none saves over what another has added meanwhile."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from docenc.document import journal
from docenc.document.model import Book
from docenc.document.storage import load, save
from docenc.errors import OutputError


@contextmanager
def changing(source: Path, target: Path, jobs: int | None, waiting: Callable[[str], None]) -> Iterator[Book]:
    """The book at `source`, which is saved at `target` if all goes well.

    Another command on the same target waits for its turn, and tells `waiting` so. The workbench and other programs
    do not wait: if they change the target meanwhile, their change stays and an `OutputError` is raised.
    """
    with _turn(target, waiting):
        before = _state(target)
        book = load(source)
        yield book
        if _state(target) != before:
            raise OutputError(f"{target}: was changed by another program meanwhile, and is left so; run this again")
        save(book, target, jobs)


@contextmanager
def _turn(target: Path, waiting: Callable[[str], None]) -> Iterator[None]:
    from filelock import FileLock, Timeout

    real = Path(os.path.realpath(target))
    if real.exists() and not real.is_file():  # a pipe or a device
        yield
        return
    lock = FileLock(real.with_name(f".{real.name}.turn"))
    try:
        try:
            lock.acquire(timeout=0)
        except Timeout:
            waiting(f"{target}: waiting for another docenc command to finish with it")
            lock.acquire()
    except (OSError, NotImplementedError):  # a file system without locks: the check before saving remains
        pass
    try:
        yield
    finally:
        with suppress(OSError):
            os.unlink(lock.lock_file)
        lock.release()


def _state(target: Path) -> list[tuple[int, int, int]]:
    """What changes when the document or its journal is written."""
    found = []
    for path in (target, journal.location(target)):
        with suppress(OSError):
            if path.is_file():
                status = path.stat()
                found.append((status.st_ino, status.st_size, status.st_mtime_ns))
    return found
