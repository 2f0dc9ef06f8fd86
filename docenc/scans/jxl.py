"""The size of a JPEG XL picture, from its header: libjxl's Pillow plugin cannot give it without decoding."""

from typing import IO

from docenc.scans.scan import Unreadable

_CODESTREAM = b"\xff\x0a"
_SIDE_BITS = (9, 13, 18, 30)
_RATIOS = {1: (1, 1), 2: (12, 10), 3: (4, 3), 4: (3, 2), 5: (16, 9), 6: (5, 4), 7: (2, 1)}
_HEAD = 16
"""Bytes: room for the signature and the longest size header."""


def _codestream(stream: IO[bytes]) -> bytes:
    """The first bytes of the picture itself, which may lie in one of a container's boxes."""
    start = 0
    while len(head := stream.read(_HEAD)) == _HEAD and not head.startswith(_CODESTREAM):
        length, kind, header = int.from_bytes(head[:4]), head[4:8], 8
        if length == 1:
            length, header = int.from_bytes(head[8:]), 16
        if kind in (b"jxlc", b"jxlp"):
            stream.seek(start + header + 4 * (kind == b"jxlp"))
            return stream.read(_HEAD)
        if length < header:
            break
        start += length
        stream.seek(start)
    return head


def size_of(stream: IO[bytes]) -> tuple[int, int]:
    """Width and height, before any orientation."""
    head = _codestream(stream)
    if not head.startswith(_CODESTREAM):
        raise Unreadable("is a damaged or cut-short JPEG XL file")
    bits = int.from_bytes(head[len(_CODESTREAM) :], "little")

    def take(count: int) -> int:
        nonlocal bits
        bits, value = divmod(bits, 1 << count)
        return value

    def side() -> int:
        return 8 * (take(5) + 1) if in_eights else take(_SIDE_BITS[take(2)]) + 1

    in_eights = take(1)
    height = side()
    ratio = _RATIOS.get(take(3))
    return height * ratio[0] // ratio[1] if ratio else side(), height
