"""The header of a JPEG XL picture (ISO/IEC 18181-1), for what libjxl's Pillow plugin cannot do.

It gives no size without decoding, and keeps only the top eight bits of deep colour, which a scanner may hardly use.
"""

from bisect import bisect_left
from typing import IO

from docenc.scans.scan import Unreadable

_CODESTREAM = b"\xff\x0a"
_SIDE_BITS = (9, 13, 18, 30)
_RATIOS = {1: (1, 1), 2: (12, 10), 3: (4, 3), 4: (3, 2), 5: (16, 9), 6: (5, 4), 7: (2, 1)}
_USUAL_DEPTHS = (8, 10, 12)
_HEAD = 20
"""Bytes: room for the signature, the longest size header and the bit depth."""


class _Header:
    """Reads the fields at the start of the codestream, which may lie in one of a container's boxes."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.start = _codestream_start(stream) + len(_CODESTREAM)
        stream.seek(self.start - len(_CODESTREAM))
        if stream.read(len(_CODESTREAM)) != _CODESTREAM:
            raise Unreadable("is a damaged or cut-short JPEG XL file")
        self.bits, self.used = int.from_bytes(stream.read(_HEAD), "little"), 0

    def take(self, count: int) -> int:
        self.used += count
        return self.bits >> (self.used - count) & ((1 << count) - 1)

    def size(self) -> tuple[int, int]:
        def side() -> int:
            return 8 * (self.take(5) + 1) if in_eights else self.take(_SIDE_BITS[self.take(2)]) + 1

        in_eights = self.take(1)
        height = side()
        ratio = _RATIOS.get(self.take(3))
        return height * ratio[0] // ratio[1] if ratio else side(), height


def _codestream_start(stream: IO[bytes]) -> int:
    start = stream.seek(0)
    while len(head := stream.read(_HEAD)) == _HEAD and not head.startswith(_CODESTREAM):
        length, kind, header = int.from_bytes(head[:4]), head[4:8], 8
        if length == 1:
            length, header = int.from_bytes(head[8:16]), 16
        if kind in (b"jxlc", b"jxlp"):
            return start + header + 4 * (kind == b"jxlp")
        if length < header:
            break
        start = stream.seek(start + length)
    return start


def size_of(stream: IO[bytes]) -> tuple[int, int]:
    """Width and height, before any orientation."""
    return _Header(stream).size()


def without_top_bits(stream: IO[bytes], unused: int) -> bytes | None:
    """The file with a declared depth that is up to `unused` bits less, or None if its header does not allow that.

    A lossless picture's samples are whole numbers, so they are then scaled by the bits that the scanner used.
    """
    header = _Header(stream)
    header.size()
    if header.take(1):  # all defaults, and so 8 bits
        return None
    if header.take(1) and header.take(6) >> 3:  # after the orientation: a second size, a preview or an animation
        return None
    if header.take(1):  # floating-point samples
        return None
    if (choice := header.take(2)) < len(_USUAL_DEPTHS):
        lower = bisect_left(_USUAL_DEPTHS, _USUAL_DEPTHS[choice] - unused)
        bits = header.bits - ((choice - lower) << (header.used - 2))
    else:
        bits = header.bits - (min(unused, header.take(6)) << (header.used - 6))
    stream.seek(0)
    data = stream.read()
    return data[: header.start] + bits.to_bytes(_HEAD, "little") + data[header.start + _HEAD :]
