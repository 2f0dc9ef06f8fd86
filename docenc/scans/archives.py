"""The files in a ZIP or tar archive. Nothing is unpacked to disk."""

import io
import os
import tarfile
import zipfile
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import IO, NamedTuple

from docenc.scans import limits
from docenc.scans.scan import Unreadable

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TAR = b"ustar"
_TAR_AT = 257
_COMPRESSORS = {b"\x1f\x8b": "gunzip", b"BZh": "bunzip2", b"\xfd7zXZ": "unxz", b"\x28\xb5\x2f\xfd": "unzstd"}
"""A page in the middle of such a stream can only be reached through all that comes before it."""


class Member(NamedTuple):
    name: str
    size: int
    open: Callable[[], IO[bytes]]
    span: tuple[int, int] | None = None
    """In a tar, where its bytes start and how many they are."""


def read_span(stream: IO[bytes], start: int, size: int) -> IO[bytes]:
    stream.seek(start)
    return io.BytesIO(stream.read(size))


def _zip_members(stream: IO[bytes]) -> list[Member]:
    archive = zipfile.ZipFile(stream)
    files = [entry for entry in archive.infolist() if not entry.is_dir()]
    if any(entry.flag_bits & 1 for entry in files):
        raise Unreadable("needs a password; unpack it first")
    return [Member(entry.filename, entry.file_size, partial(archive.open, entry)) for entry in files]


def _tar_members(stream: IO[bytes]) -> list[Member]:
    """A link stands for the file in the archive that it names."""
    with tarfile.open(fileobj=stream, mode="r:", encoding="utf-8", errors="replace") as archive:
        entries = list(islice(archive, limits.MAX_PAGES + 1))
        limits.check_count(len(entries), "files")
        stream.seek(archive.offset)
        if stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):  # tarfile takes any bad header for the end
            raise Unreadable("is damaged or cut short; copy or download it again")
    spans = {os.path.normpath(e.name): (e.offset_data, e.size) for e in entries if e.isreg() and not e.issparse()}
    members = []
    for entry in entries:
        if entry.isreg() or entry.islnk() or entry.issym():
            folder = os.path.dirname(entry.name) if entry.issym() else ""
            span = spans.get(os.path.normpath(os.path.join(folder, entry.linkname or entry.name)), (0, 0))
            members.append(Member(entry.name, span[1], partial(read_span, stream, *span), span))
    return members


def members_of(stream: IO[bytes]) -> list[Member] | None:
    """None if the stream is no archive. The members can be opened for as long as it is open."""
    head = stream.read(tarfile.BLOCKSIZE)
    stream.seek(0)
    for signature, program in _COMPRESSORS.items():
        if head.startswith(signature):
            raise Unreadable(f"is compressed as a whole; run `{program}` on it first")
    if head.startswith(_ZIP):
        members = _zip_members(stream)
    elif head.startswith(_TAR, _TAR_AT):
        members = _tar_members(stream)
    else:
        return None
    limits.check_count(len(members), "files")
    sizes = [member.size for member in members]
    if sum(sizes) > limits.MAX_ARCHIVE_BYTES or max(sizes, default=0) > limits.MAX_MEMBER_BYTES:
        raise Unreadable(
            f"unpacks to {sum(sizes) / 1e9:,.1f} GB; the limits are {limits.MAX_ARCHIVE_BYTES / 1e9:g} GB "
            f"for an archive and {limits.MAX_MEMBER_BYTES / 1e9:g} GB for a file in it"
        )
    if len({member.name for member in members}) < len(members):
        raise Unreadable("holds two files of the same name")
    return members
