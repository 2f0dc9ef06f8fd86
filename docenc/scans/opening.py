"""From a page's place to the bytes of its file, and to the module that reads them.

Each such module has `survey`, which lists a file's pages, and `decode`, which gives one page's pixels.
"""

import importlib
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import IO, Literal

from docenc.scans import images
from docenc.scans.archives import read_span
from docenc.scans.scan import PageRef, Unreadable

_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    UnicodeDecodeError,
)


@contextmanager
def reading() -> Iterator[None]:
    """Turn what the file system and the archives raise into `Unreadable`."""
    try:
        yield
    except OSError as error:
        raise Unreadable(f"cannot be read: {error.strerror or error}") from error
    except _DAMAGE as error:
        raise Unreadable(f"is damaged, cut short or packed in an unknown way ({error})") from error


@contextmanager
def opened(ref: PageRef) -> Iterator[IO[bytes]]:
    """The file that holds a page, out of its archive if it is in one."""
    with reading(), ref.path.open("rb") as stream:
        if ref.span:
            yield read_span(stream, *ref.span)
        elif ref.member is not None:
            yield io.BytesIO(zipfile.ZipFile(stream).read(ref.member))
        else:
            yield stream


def kind_of(stream: IO[bytes]) -> Literal["images", "pdf", "djvu"]:
    head = stream.read(1024)
    stream.seek(0)
    if head.startswith(b"AT&TFORM"):
        return "djvu"
    return "pdf" if b"%PDF-" in head and not head.startswith(b"PK") and not images.format_of(head) else "images"


def reader(ref: PageRef) -> ModuleType:
    """It is imported only now, as the PDF libraries are slow to load."""
    return importlib.import_module(f"docenc.scans.{ref.kind}")
