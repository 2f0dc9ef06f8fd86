"""Picture files, through Pillow: what pages one holds, and a page's pixels as a viewer shows them."""

import ctypes
import io
import logging
import math
import re
import struct
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import IO, Any

import numpy as np
from PIL import Image, ImageOps, TiffImagePlugin, UnidentifiedImageError

from docenc.scans import jxl, limits
from docenc.scans.scan import Entry, PageRef, Unreadable

SIGNATURES = {
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "JPEG2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "PPM": rb"P[1-6]\s+[\d#]",
    "WEBP": rb"RIFF....WEBP",
    "BMP": rb"BM....\0\0\0\0",
    "GIF": rb"GIF8[79]a",
    "AVIF": rb"....ftyp(avi[fs]|mif1.*avif)",
    "HEIF": rb"....ftyp(he[iv][cxms]|m[is]f1)",
    "JXL": rb"\xff\x0a|\0\0\0\x0cJXL ",
}
ORIENTATION = 274
SUBFILE_TYPE = 254
BITS_PER_SAMPLE = 258
PACKED_DEPTHS = (10, 12, 14)
"""Bits to a sample in a colour TIFF that Pillow cannot decode, and OpenCV can."""
DIMMED = 64
"""Pillow keeps the high byte of 16-bit colour. If no more than 14 bits are in use, that stays under this."""
THUMBNAIL_OR_MASK = 0b101
CUT_SHORT = "is cut short; copy or download it again"

if Image.MAX_IMAGE_PIXELS is not None:  # Pillow's own limit is below a fold-out's size
    Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, limits.MAX_PIXELS)
logging.getLogger("PIL").addHandler(logging.NullHandler())  # or it prints some faults before it raises them

for _order in (TiffImagePlugin.II, TiffImagePlugin.MM):  # lets Pillow read the headers of such files
    for _bits in PACKED_DEPTHS:
        TiffImagePlugin.OPEN_INFO.setdefault((_order, 2, (1,), 1, (_bits,) * 3, ()), ("RGB", "RGB"))

_libtiff = threading.local()


def format_of(head: bytes) -> str | None:
    """Pillow's name for the format of a file that begins so, whatever the file is called."""
    return next((name for name, signature in SIGNATURES.items() if re.match(signature, head, re.DOTALL)), None)


@cache
def _add_plugin(kind: str) -> None:
    """Give Pillow libheif or libjxl, once a file needs it."""
    if kind == "HEIF":
        import pillow_heif

        pillow_heif.register_heif_opener(thumbnails=False, depth_images=False)
    elif kind == "JXL":
        import pillow_jxl  # noqa: F401


@cache
def listen_to_libtiff() -> object:
    """On damaged fax data libtiff prints a line, fills in rubbish and reports success. Take that line instead."""

    @ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_void_p)
    def handler(routine: bytes | None, message: bytes, arguments: int) -> None:
        if b"Decode" in (routine or b""):
            _libtiff.failed = True

    with suppress(OSError, AttributeError):  # where libtiff is linked statically, it cannot be reached
        ctypes.CDLL(Image.core.__file__).TIFFSetErrorHandler(handler)
    return handler  # the cache keeps it alive


class _TiffFrom:
    """A TIFF whose header points at one of its directories, since Pillow's way there is through all those before."""

    def __init__(self, stream: IO[bytes], offset: int) -> None:
        head = stream.read(16)
        order = "<" if head.startswith(b"II") else ">"
        start, pointer = (8, "Q") if b"+" in head[2:4] else (4, "L")
        self._stream, self._head = stream, head[:start] + struct.pack(order + pointer, offset)
        stream.seek(0)

    def read(self, size: int = -1) -> bytes:
        at, data = self._stream.tell(), self._stream.read(size)
        patch = self._head[at : at + len(data)]
        return patch + data[len(patch) :] if patch else data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def opened_picture(stream: IO[bytes], place: int = 0) -> Iterator[Image.Image]:
    """The picture at `place`. Whatever Pillow raises about it, here or in the `with`, becomes `Unreadable`."""
    head = stream.read(32)
    stream.seek(0)
    kind = format_of(head)
    if kind is None:
        what = "a web page, not a picture" if head.lstrip().startswith(b"<") else "not in a format that docenc reads"
        raise Unreadable(f"is {what if head else 'empty'}")
    _add_plugin(kind)
    try:
        with warnings.catch_warnings(action="ignore"):
            source: Any = _TiffFrom(stream, place) if kind == "TIFF" and place else stream
            # Pillow imports all its plugins unless the one that is asked for is there already.
            image = TiffImagePlugin.TiffImageFile(source) if kind == "TIFF" else Image.open(source, formats=[kind])
            if kind != "TIFF" and place != image.tell():
                image.seek(place)
            yield image
    except Image.DecompressionBombError as error:
        raise Unreadable(f"has too many pixels; {limits.TOO_MANY_PIXELS}") from error
    except (Unreadable, MemoryError):
        raise
    except UnidentifiedImageError as error:
        raise Unreadable(f"is a damaged or cut-short {kind} file") from error
    except Exception as error:  # Pillow's plugins raise all sorts on bad data
        raise Unreadable(f"is a damaged or unsupported {kind} file ({error})") from error


def _has_end(stream: IO[bytes], kind: str | None, size: int) -> bool:
    """False if the file lacks its closing mark. Cameras append things after that mark, so it need not be last."""
    mark = {"PNG": b"IEND", "JPEG": b"\xff\xd9", "JPEG2000": b"\xff\xd9"}.get(kind or "")
    if mark is None:
        return True
    stream.seek(max(size - 1024, 0))
    if mark in stream.read():
        return True
    stream.seek(0)
    data = stream.read(limits.MAX_MEMBER_BYTES)
    return data.rfind(mark) > (data.rfind(b"\xff\xda") if kind == "JPEG" else 0)


def _check_length(image: Any, stream: IO[bytes], size: int) -> None:
    """Uncompressed pixels take a known number of bytes."""
    stream.seek(0)
    head = stream.read(6)
    if image.format == "BMP" and int.from_bytes(head[2:], "little") > size:
        raise Unreadable(CUT_SHORT)
    if image.format == "PPM" and head[:2] in (b"P4", b"P5", b"P6"):
        bits = {"1": 1, "L": 8, "I": 16}.get(image.mode, 24)
        end = image.tile[0][2] + image.height * -(-image.width * bits // 8)
        if end > size:
            raise Unreadable(CUT_SHORT)
        stream.seek(end)
        if re.match(rb"P[4-6]\s\d+\s\d+\s", stream.read(32)):
            raise Unreadable("holds several Netpbm pictures; part them with `pnmsplit`")


def _tiff_pages(image: TiffImagePlugin.TiffImageFile, size: int) -> Iterator[Entry | Unreadable]:
    for index in range(limits.MAX_PAGES + 1):
        try:
            image.seek(index)
        except EOFError:
            return
        except Exception:  # the chain is broken, and nobody can tell how many pages it had
            yield Unreadable("and any pages after it are damaged or cut off")
            return
        tags = image.tag_v2
        if index and tags.get(SUBFILE_TYPE, 0) & THUMBNAIL_OR_MASK:
            continue
        starts, lengths = tags.get(273) or tags.get(324, ()), tags.get(279) or tags.get(325, ())
        whole = all(start + length <= size for start, length in zip(starts, lengths))
        yield Entry(tags.offset, image.size) if whole else Unreadable(CUT_SHORT)
    limits.check_count(limits.MAX_PAGES + 1, "pages")


def survey(stream: IO[bytes], size: int) -> list[Entry | Unreadable]:
    """For each page in a file of `size` bytes, its place and its size in pixels, or what is wrong with it."""
    kind = format_of(stream.read(32))
    stream.seek(0)
    if kind == "JXL":  # its plugin decodes all that it opens
        return [Entry(0, jxl.size_of(stream))]
    with opened_picture(stream) as image:
        if isinstance(image, TiffImagePlugin.TiffImageFile):
            return list(_tiff_pages(image, size))
        limits.check_size(*image.size)
        frames = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)  # a camera's other frames are previews
        limits.check_count(frames, "pages")
        _check_length(image, stream, size)
        if not _has_end(stream, image.format, size):
            raise Unreadable(CUT_SHORT)
        return [Entry(index, image.size) for index in range(frames)]


def _resolution(image: Image.Image) -> tuple[float | None, float]:
    """The finer of the two resolutions if the file gives them, and how many times wider than high a pixel is."""
    for key in "dpi", "resolution", "aspect", "jfif_density":
        with suppress(KeyError, TypeError, ValueError, ZeroDivisionError):
            across, down = map(float, image.info[key])
            if 0 < across < math.inf and 0 < down < math.inf:
                believable = 1.01 < max(across / down, down / across) <= 8
                return max(across, down) if key == "dpi" else None, down / across if believable else 1.0
    return None, 1.0


def _eight_bits(values: np.ndarray) -> np.ndarray:
    """Scale by the bits in use: scanners put 10, 12 or 14 of them into 16."""
    values = values if values.dtype.kind == "u" else np.nan_to_num(values).clip(0)
    top = float(values.max())
    full = 1.0 if values.dtype.kind == "f" and top <= 2 else 2.0 ** max(int(top).bit_length(), 1) - 1
    return (values * np.float32(255 / full) + 0.5).clip(0, 255).astype(np.uint8)


def _flatten(image: Image.Image) -> np.ndarray:
    if image.mode.startswith(("I", "F")):
        return _eight_bits(np.asarray(image))
    if image.has_transparency_data:
        image = image.convert("RGBA")
        for ground in "white", "black":  # white type on nothing needs the second
            flat = Image.new("RGB", image.size, ground)
            flat.paste(image, mask=image)
            if np.ptp(np.asarray(flat)) > 16:
                break
        image = flat
    if image.mode == "P":
        colours = np.reshape(image.getpalette() or [], (-1, 3))
        image = image.convert("L" if (colours == colours[:, :1]).all() else "RGB")
    return np.asarray(image if image.mode in ("1", "L", "RGB") else image.convert("RGB"))


def _stretch(pixels: np.ndarray, aspect: float) -> np.ndarray:
    height, width = pixels.shape[:2]
    size = (round(width * aspect), height) if aspect > 1 else (width, round(height / aspect))
    limits.check_size(*size)
    if pixels.dtype == bool:
        return np.asarray(Image.fromarray(pixels).convert("L").resize(size, Image.Resampling.BICUBIC)) > 127
    return np.asarray(Image.fromarray(pixels).resize(size, Image.Resampling.BICUBIC))


def _deep_colour(stream: IO[bytes], image: Image.Image, place: int) -> np.ndarray | None:
    """Upright RGB from all the bits of a picture that has more than eight to a sample; else None."""
    import cv2

    stream.seek(0)
    source: Any = _TiffFrom(stream, place) if image.format == "TIFF" and place else stream
    values = cv2.imdecode(np.frombuffer(source.read(), np.uint8), cv2.IMREAD_COLOR | cv2.IMREAD_ANYDEPTH)
    return None if values is None or values.dtype == np.uint8 else _eight_bits(values[..., ::-1])


def _pixels(stream: IO[bytes], image: Image.Image, place: int, turn: bool) -> np.ndarray:
    if image.mode == "RGB" and getattr(image, "tag_v2", {}).get(BITS_PER_SAMPLE, (8,))[0] in PACKED_DEPTHS:
        if (deep := _deep_colour(stream, image, place)) is None:
            raise Unreadable("is a damaged or unsupported TIFF file")
        return deep
    _libtiff.failed = False
    image.load()
    if _libtiff.failed:
        raise Unreadable("is damaged: its compressed data make no sense")
    if turn:
        ImageOps.exif_transpose(image, in_place=True)
    if image.mode in ("RGB", "RGBA") and image.format in ("TIFF", "PNG", "PPM", "JPEG2000"):
        sample = np.asarray(image.resize((64, 64), Image.Resampling.NEAREST))[..., :3]
        if sample.max() < DIMMED and (deep := _deep_colour(stream, image, place)) is not None:
            return deep
    pixels = _flatten(image)
    dim = image.format == "JXL" and 0 < pixels.max() < DIMMED
    if dim and (shallower := jxl.without_top_bits(stream, 8 - int(pixels.max()).bit_length())):
        return _flatten(Image.open(io.BytesIO(shallower), formats=["JXL"]))
    return pixels


def decode(stream: IO[bytes], ref: PageRef) -> tuple[np.ndarray, float | None]:
    """Upright, square pixels, and their resolution if it is tagged. They are bool (True is white), grey or RGB."""
    listen_to_libtiff()
    with opened_picture(stream, ref.place) as image:
        limits.check_size(*image.size)
        dpi, aspect = _resolution(image)
        orientation = 1
        with suppress(SyntaxError, ValueError, struct.error, io.UnsupportedOperation):  # viewers ignore broken EXIF
            orientation = image.getexif().get(ORIENTATION, 1)
        if image.format == "JXL" and not getattr(image, "jpeg", False):  # libjxl has turned it already
            orientation = 1
        aspect = 1 / aspect if orientation in range(5, 9) else aspect
        pixels = _pixels(stream, image, ref.place, turn=orientation in range(2, 9))
    return pixels if aspect == 1 else _stretch(pixels, aspect), dpi
