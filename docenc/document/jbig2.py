"""Bilevel pictures as JBIG2 (ITU-T T.88), in its simplest lossless form: one page that is one generic region.

No symbol is matched with another, so every pixel comes back. Any JBIG2 decoder reads these files; this one reads only
these. A file is `HEAD`, a page information segment, an immediate lossless generic region segment, and `TAIL`.
"""

import struct

import numpy as np

HEAD = b"\x97JB2\r\n\x1a\n\x01\0\0\0\x01"  # sequential, one page
END_OF_DATA = b"\xff\xac"
ADAPTIVE_PIXELS = (3, -1, -3, -1, 2, -2, -2, -2)
"""Their nominal places. Searching for better ones saves under 2% on scanned halftones, at four times the work."""
MARGIN = 4


def _segment(number: int, kind: int, page: int, length: int) -> bytes:
    return struct.pack(">LBBBL", number, kind, 0, page, length)


TAIL = _segment(2, 49, 1, 0) + _segment(3, 51, 0, 0)  # end of page, end of file


def _headers(size: tuple[int, int], length: int) -> bytes:
    page = struct.pack(">4LBH", *size, 0, 0, 1, 0)
    region = struct.pack(">4LBB8b", *size, 0, 0, 0, 0, *ADAPTIVE_PIXELS)
    return HEAD + _segment(0, 48, 1, len(page)) + page + _segment(1, 39, 1, len(region) + length) + region


def _blank(size: tuple[int, int]) -> tuple[np.ndarray, tuple[np.ndarray, int, int, tuple[int, int], np.ndarray]]:
    """A blank bitmap with a margin, as a view of its pixels and as the first arguments of `mq`'s functions."""
    stride = size[0] + 2 * MARGIN
    rows = np.zeros((size[1] + MARGIN, stride), np.uint8)
    contexts = np.zeros(1 << 16, np.uint8)
    return rows[MARGIN:, MARGIN:-MARGIN], (rows.ravel(), MARGIN * (stride + 1), stride, size, contexts)


def encode(mask: np.ndarray) -> bytes:
    """The JBIG2 file of a 2-D mask in which True is black."""
    from docenc.document import mq

    size = (mask.shape[1], mask.shape[0])
    pixels, bitmap = _blank(size)
    pixels[:] = mask.astype(bool, copy=False)
    out = np.zeros(3 * mask.size + 16, np.uint8)  # over the coder's worst case; untouched memory costs nothing
    data = out[1 : mq.encode(*bitmap, out) + 1].tobytes().removesuffix(b"\xff") + END_OF_DATA
    return _headers(size, len(data)) + data + TAIL


def _coded_data(file: bytes, size: tuple[int, int]) -> bytes:
    data = file[len(_headers(size, 0)) : -len(TAIL)]
    if len(data) < 3 or not data.endswith(END_OF_DATA) or not file.endswith(TAIL):
        raise ValueError("its JBIG2 data are cut short")
    if not file.startswith(_headers(size, len(data))):
        raise ValueError(f"it is not one JBIG2 generic region of {size[0]} by {size[1]} pixels")
    return data


def decode(file: bytes, size: tuple[int, int]) -> np.ndarray:
    """The mask that `encode` was given, whose width and height must be `size`. Raises ValueError on damage."""
    from docenc.document import mq

    data = np.frombuffer(_coded_data(file, size), np.uint8)
    pixels, bitmap = _blank(size)
    if not mq.decode(*bitmap, data):
        raise ValueError("its JBIG2 data are damaged")
    return pixels.astype(bool)


def embedded(file: bytes, size: tuple[int, int]) -> bytes:
    """The file without its head and tail, as PDF's JBIG2Decode filter takes it. Raises ValueError as `decode` does."""
    _coded_data(file, size)
    return file[len(HEAD) : -len(TAIL)]
