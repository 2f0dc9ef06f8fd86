"""Find damage in compressed data that decoders pass over in silence, leaving part of the page blank or garbled."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from PIL import Image, TiffImagePlugin
from PIL.TiffImagePlugin import COMPRESSION, IMAGELENGTH, IMAGEWIDTH, ROWSPERSTRIP, STRIPBYTECOUNTS, STRIPOFFSETS

from docenc.scans import images
from docenc.scans.opening import opened
from docenc.scans.scan import PageRef, Unreadable

DAMAGED = "its file is damaged, so part of it may be missing or garbled"

_GROUP_4 = 4
_BLACK_IS_ZERO = 1
_END_MARK = 4
"""Bytes at the end of Group 4 data, which some encoders leave out."""
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def is_damaged(ref: PageRef) -> bool:
    """Whether a page that can be decoded fails a check that its compression allows."""
    with suppress(Unreadable), opened(ref) as stream:
        if ref.kind == "pdf":
            return not all(_pdf_images_sound(stream, ref.place))
        kind = images.format_of(stream.read(32))
        stream.seek(0)
        if kind == "PNG":
            return not _png_sound(stream)
        if kind == "TIFF":
            return not all(_tiff_strips_sound(stream, ref.place))
    return False


def _png_sound(stream: IO[bytes]) -> bool:
    """By the checksums of its chunks."""
    with images.opened_picture(stream) as image:
        try:
            image.verify()
        except (OSError, SyntaxError):
            return False
    return True


def _tiff_strips_sound(stream: IO[bytes], place: int) -> Iterator[bool]:
    with images.opened_picture(stream, place) as image:
        tags = image.tag_v2  # type: ignore[attr-defined]
        if tags.get(COMPRESSION) != _GROUP_4 or STRIPOFFSETS not in tags:
            return
        width, height = tags[IMAGEWIDTH], tags[IMAGELENGTH]
        rows = min(tags.get(ROWSPERSTRIP, height), height)
        for top, start, length in zip(range(0, height, rows), tags[STRIPOFFSETS], tags[STRIPBYTECOUNTS]):
            stream.seek(start)
            data = stream.read(length)
            if tags.get(TiffImagePlugin.FILLORDER) == 2:
                data = data.translate(_REVERSED_BITS)
            yield _fax_sound(data, width, min(rows, height - top))


def _pdf_images_sound(stream: IO[bytes], index: int) -> Iterator[bool]:
    from docenc.scans.pdf import image_streams

    for image in image_streams(stream, index):
        coding, options = _only(image.get("/Filter")), _only(image.get("/DecodeParms")) or {}
        if coding == "/FlateDecode":
            yield _flate_sound(image.read_raw_bytes())
        elif coding == "/CCITTFaxDecode" and options.get("/K", 0) < 0 and not options.get("/EncodedByteAlign"):
            yield _fax_sound(image.read_raw_bytes(), int(options.get("/Columns", 1728)), int(image.Height))


def _only(value: Any) -> Any:
    """A PDF value, or the item of an array that has just one."""
    import pikepdf

    if isinstance(value, pikepdf.Array):
        return value[0] if len(value) == 1 else None
    return value


def _flate_sound(data: bytes) -> bool:
    """By its checksum, if it has one. The output is dropped as it comes."""
    unpacker = zlib.decompressobj()
    try:
        while data and not unpacker.eof:
            unpacker.decompress(data, 1 << 22)
            data = unpacker.unconsumed_tail
    except zlib.error:
        return False
    return True


def _fax_sound(data: bytes, width: int, height: int) -> bool:
    """ITU-T T.6 has no checksum, but it leaves an encoder no choice. So sound data come back when coded again."""
    images.listen_to_libtiff()
    again = io.BytesIO()
    try:
        with warnings.catch_warnings(action="ignore"):
            picture = TiffImagePlugin.TiffImageFile(io.BytesIO(_as_tiff(data, width, height)))
            picture.load()
            Image.Image.copy(picture).save(again, "TIFF", compression="group4", tiffinfo={ROWSPERSTRIP: height})
    except (OSError, ValueError):
        return False
    again.seek(0)
    tags = TiffImagePlugin.TiffImageFile(again).tag_v2
    start, length = tags[STRIPOFFSETS][0], tags[STRIPBYTECOUNTS][0]
    return data.startswith(again.getvalue()[start : start + max(length - _END_MARK, 0)])


def _as_tiff(data: bytes, width: int, height: int) -> bytes:
    """The least file that holds one strip of Group 4 data."""
    fields = {
        IMAGEWIDTH: width,
        IMAGELENGTH: height,
        COMPRESSION: _GROUP_4,
        TiffImagePlugin.PHOTOMETRIC_INTERPRETATION: _BLACK_IS_ZERO,  # as Pillow writes it
        STRIPOFFSETS: 8,
        ROWSPERSTRIP: height,
        STRIPBYTECOUNTS: len(data),
    }
    directory = b"".join(struct.pack("<HHLL", tag, 4, 1, value) for tag, value in fields.items())
    return b"II*\0" + struct.pack("<L", 8 + len(data)) + data + struct.pack("<H", len(fields)) + directory + bytes(4)
