"""The book that the workbench has open, kept in step with its file."""

import os
import threading
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from docenc.document import edits, journal, storage
from docenc.document.edits import Edits
from docenc.document.readerfile import save_reader
from docenc.errors import DocumentError, OutputError
from docenc.runtime.files import check_writable, write_file


class Store:
    """Changes go to the journal at once, and into the book's file when `fold` is called.

    Only one store can have a book open. Whoever reads `book` or calls `commit` holds `lock`.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lock = threading.RLock()
        self._folding = threading.Lock()
        self._stamp = self._current_stamp()
        check_writable(path)
        real = Path(os.path.realpath(path))
        self._claim = FileLock(real.with_name(f".{real.name}.lock"), thread_local=False)
        try:
            self._claim.acquire(timeout=0)
        except Timeout as error:
            raise OutputError(f"{path}: is open in another `docenc review`; use that one, or stop it first") from error
        except OSError as error:
            raise OutputError(f"{path}: cannot be locked: {error.strerror}") from error
        try:
            self.reload()
        except BaseException:
            self.close()
            raise

    def reload(self) -> None:
        """Read the file, with whatever a killed workbench left in the journal."""
        stamp = self._current_stamp()
        book = storage.load(self.path)
        data = self.path.read_bytes()
        checksum, changes = journal.checksum(data), journal.pending(self.path, data)
        journal.restart(self.path, checksum, changes)
        self.book, self._stamp, self._checksum = book, stamp, checksum
        self._unfolded = changes
        self._recorded = len(changes)

    def was_replaced(self) -> bool:
        """Whether another program has written the file since it was read."""
        return self._current_stamp() != self._stamp

    @property
    def is_folded(self) -> bool:
        return not self._unfolded

    def commit(self, change: Edits) -> None:
        """Apply a change. It is on disk when this returns, and if that fails the book is as it was."""
        changed = edits.snapshot(self.book)
        edits.apply(changed, change)  # first, since the journal must hold nothing that does not fit
        if self._unfolded and journal.location(self.path).exists():
            journal.record(self.path, change)
            self._recorded += 1
        else:
            journal.restart(self.path, self._checksum, [*self._unfolded, change])
            self._recorded = len(self._unfolded) + 1
        self._unfolded.append(change)
        self.book.prototypes, self.book.pages = changed.prototypes, changed.pages
        self.book.language, self.book.grouping = changed.language, changed.grouping

    def keep_reader(self, reader: bytes | None) -> None:
        """Keep a newly trained reader beside the book."""
        self.book.reader = reader
        save_reader(self.path, reader)

    def fold(self) -> None:
        """Write the book's file. The slow part holds no lock, so changes go on meanwhile."""
        with self._folding:
            with self.lock:
                book, taken, stamp = edits.snapshot(self.book), len(self._unfolded), self._stamp
            if not taken:
                return
            data = storage.pack(book, self.path)
            with self.lock:
                if self._current_stamp() != stamp:
                    return
                checksum, later = journal.checksum(data), self._unfolded[taken:]
                if journal.location(self.path).exists():
                    journal.announce(self.path, checksum, self._recorded - len(later))
                write_file(self.path, data)
                self._stamp, self._checksum, self._unfolded = self._current_stamp(), checksum, later
                if not later:
                    journal.finish(self.path)

    def close(self) -> None:
        with suppress(OSError):
            os.unlink(self._claim.lock_file)
        self._claim.release()

    def _current_stamp(self) -> tuple[int, int, int]:
        try:
            status = os.stat(self.path)
        except OSError as error:
            raise DocumentError(f"{self.path}: cannot be read: {error.strerror}") from error
        return status.st_ino, status.st_size, status.st_mtime_ns
