"""Documents on disk: compression, limits, the version check and the schema."""

import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from docenc.document import journal
from docenc.document.lines import number_lines
from docenc.document.markup import NAMESPACE, VERSION
from docenc.document.model import Book
from docenc.document.reader import Malformed, read_book
from docenc.document.readerfile import load_reader, save_reader
from docenc.document.scans import spare_scans
from docenc.document.writer import write_book
from docenc.errors import DocumentError, OutputError
from docenc.runtime.files import write_file
from docenc.runtime.workers import cores, threaded

MAX_BYTES = 1 << 30
"""Of a document when unpacked."""
MAX_DEPTH = 16
MAX_ELEMENTS = 4_000_000

_CHUNK = 1 << 18
_STREAM = 1 << 23  # the size of the preset's dictionary
_ALPHABET = f"{{{NAMESPACE}}}alphabet"
_LINE = f"{{{NAMESPACE}}}line"
_XZ = b"\xfd7zXZ\0"
_GZIP = b"\x1f\x8b"
_WORK = re.compile(rb' (?:source="(?:person|transcript)"|checked="|corrected="|styled="|marks="[.s]*[pb])')


def dumps(book: Book) -> bytes:
    """The document as uncompressed XML."""
    return b"".join([line.encode() + b"\n" for line in write_book(book)])


def pack_xz(data: bytes, jobs: int | None = None) -> bytes:
    # The text has no fixed-width records (pb), and the byte before tells outlines, corrections and text apart (lc).
    options = {"id": lzma.FILTER_LZMA2, "preset": 6, "nice_len": 273, "lc": 4, "pb": 0}
    return b"".join(threaded(partial(lzma.compress, filters=[options]), _streams(data), min(jobs or cores(), 4)))


def _streams(data: bytes) -> list[bytes]:
    """Parts to compress side by side. The font and the pages have nothing in common, so this costs no bytes."""
    pages = max(0, data.find(b"\n<page ")) if len(data) > _CHUNK else 0
    starts = [*range(0, pages, _STREAM), *range(pages, len(data) + 1, _STREAM)]
    return [data[start:end] for start, end in pairwise([*starts, len(data)])]


def save(book: Book, path: str | os.PathLike[str], jobs: int | None = None) -> None:
    """Write `book`, compressed if the name ends in `.xz` or `.gz`. An earlier file stays until the new is whole.

    `jobs` limits the threads that compress it. The bytes are the same for any number.
    """
    spare_scans(book.sources, [Path(path)])
    write_file(Path(path), pack(book, Path(path), jobs))
    journal.discard(Path(path))
    save_reader(Path(path), book.reader)


def spare_work(path: Path, replacement: Book | None = None) -> None:
    """Refuse to replace a document that holds what a person typed or corrected, unless by the very same."""
    data = bytearray()
    with suppress(OSError, EOFError, lzma.LZMAError, zlib.error):  # what is left of a damaged document counts too
        for chunk in islice(_chunks(path), MAX_BYTES // _CHUNK) if path.is_file() else ():
            data += chunk
    unsaved = journal.location(path).exists() and bool(data)
    if unsaved or (_WORK.search(data) and (replacement is None or dumps(replacement) != data)):
        raise OutputError(f"{path}: holds labels or corrections that would be lost; name another file, or give --force")


def pack(book: Book, path: Path, jobs: int | None = None) -> bytes:
    """What `save` would write at `path`."""
    data = dumps(book)
    if len(data) > MAX_BYTES:
        raise DocumentError(
            f"{path}: would be past the limit of {MAX_BYTES:,} bytes; encode it in volumes with --pages"
        )
    if path.suffix.lower() == ".xz":
        data = pack_xz(data, jobs)
    elif path.suffix.lower() == ".gz":
        data = gzip.compress(data, mtime=0)
    return data


def load(path: str | os.PathLike[str]) -> Book:
    """Read and check a document, compressed or not. Raises `DocumentError` for any other file."""
    from lxml import etree

    path = Path(path)
    try:
        book = journal.up_to_date(path, _read)
        number_lines(book)
        book.reader = load_reader(path)
        return book
    except (EOFError, lzma.LZMAError, zlib.error, gzip.BadGzipFile) as error:
        raise DocumentError(f"{path}: is damaged or cut short: {error}") from error
    except OSError as error:
        raise DocumentError(f"{path}: cannot be read: {error.strerror or error}") from error
    except etree.XMLSyntaxError as error:
        raise DocumentError(f"{path}: is damaged, or not a docenc document: {error.msg}") from error
    except ValueError as error:
        raise DocumentError(f"{path}: is damaged: {error}") from error


def _read(path: Path) -> Book:
    from lxml import etree

    _check_size(path)
    root = _parse(path)
    known = [str(number) for number in range(1, VERSION)]  # each version adds to the last: one reader serves
    version = root.get("version") if root.get("version") in known else VERSION
    schema = etree.XMLSchema(file=str(_schema_folder() / f"docenc-{version}.xsd"))
    if not schema.validate(root):
        fault = schema.error_log[0]
        raise ValueError(f"line {fault.line}: {fault.message.replace(f'{{{NAMESPACE}}}', '')[:200]}")
    return read_book(root)


def _schema_folder() -> Path:
    """Inside the package once installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / "schemas" if (package / "schemas").is_dir() else package.parent / "schemas"


def _chunks(path: Path) -> Iterator[bytes]:
    with open(path, "rb") as file:
        magic = file.peek(len(_XZ))
        stream: io.BufferedIOBase = file
        if magic.startswith(_XZ):
            stream = lzma.LZMAFile(file)  # noqa: SIM115
        elif magic.startswith(_GZIP):
            stream = gzip.GzipFile(fileobj=file)
        while chunk := stream.read(_CHUNK):
            yield chunk


def _check_size(path: Path) -> None:
    """A pass that keeps nothing, so that refusing a huge document takes no memory."""
    size = tags = 0
    for chunk in _chunks(path):
        size, tags = size + len(chunk), tags + chunk.count(b"<") - chunk.count(b"</")
        if size > MAX_BYTES:
            raise DocumentError(f"{path}: unpacks to more than the limit of {MAX_BYTES:,} bytes")
        if tags > MAX_ELEMENTS and size > tags:
            raise DocumentError(f"{path}: has more than the limit of {MAX_ELEMENTS:,} elements")
    if not size:
        raise DocumentError(f"{path}: is empty")


def _parse(path: Path) -> Any:
    from lxml import etree

    parser = etree.XMLPullParser(
        ("start", "end"),
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        huge_tree=True,  # a figure may be more than libxml2's 10 MB of text; the limits here stand in for its own
        remove_comments=True,
        remove_pis=True,
    )
    depth, undrawn = 0, MAX_BYTES
    for chunk in _chunks(path):
        try:
            parser.feed(chunk)
        finally:  # what was parsed before a syntax error may give a plainer reason
            for event, element in parser.read_events():
                if not depth:
                    _check_root(path, element)
                depth += 1 if event == "start" else -1
                if depth > MAX_DEPTH:
                    raise DocumentError(f"{path}: is nested deeper than the limit of {MAX_DEPTH} elements")
                if event == "start" and element.tag == _ALPHABET:
                    undrawn = sum(map(int, re.findall(r"[0-9]{1,12}", element.get("counts", ""))))
                elif event == "end" and element.tag == _LINE:
                    text = element.text or ""
                    if (undrawn := undrawn - max(len(text) - text.count(" "), 1)) < 0:
                        raise Malformed(element, "the pages hold more glyphs than the alphabet's counts declare")
    return parser.close()


def _check_root(path: Path, root: Any) -> None:
    if root.tag != f"{{{NAMESPACE}}}book":
        raise DocumentError(f"{path}: is not a docenc document")
    if root.getroottree().docinfo.doctype:
        raise DocumentError(f"{path}: has a DOCTYPE, which the format forbids")
    version = root.get("version", "")
    if version.isdecimal() and int(version) > VERSION:
        raise DocumentError(f"{path}: is of format version {version}, newer than this docenc reads; upgrade docenc")
