"""The file `BOOK.reader`, which keeps a book's trained recogniser beside its document.

It only saves time: one that is missing, damaged or not writable is trained again. Here it is opaque bytes, and
`reading.recogniser.saving` knows what they mean.
"""

import os
from contextlib import suppress
from pathlib import Path

from docenc.errors import OutputError
from docenc.runtime.files import write_file

MAGIC = b"docenc reader\n"
MAX_BYTES = 1 << 26


def reader_path(document: Path) -> Path:
    real = Path(os.path.realpath(document))
    return real.with_name(real.name + ".reader")


def load_reader(document: Path) -> bytes | None:
    path = reader_path(document)
    with suppress(OSError):
        if path.is_file() and path.stat().st_size <= MAX_BYTES and (data := path.read_bytes()).startswith(MAGIC):
            return data.removeprefix(MAGIC)
    return None


def save_reader(document: Path, reader: bytes | None) -> None:
    """With None, the reader of the book that stood there before is removed. Any other file of that name is left."""
    path, held = reader_path(document), load_reader(document)
    with suppress(OSError, OutputError):
        if reader == held or not document.is_file() or (held is None and path.exists()):
            return
        if reader is None:
            path.unlink()
        else:
            write_file(path, MAGIC + reader)
