"""A trained optical model as bytes: NumPy's `.npz`, with plain arrays only, so that loading one never runs code."""

import io
import zipfile
from dataclasses import dataclass

import numpy as np

from docenc.document.readerfile import MAX_BYTES
from docenc.reading.recogniser.optical import OpticalModel
from docenc.reading.recogniser.typed import Charset

VERSION = 1
"""To be raised when strips, features or classes change their meaning."""


@dataclass(frozen=True, slots=True)
class SavedReader:
    signs: list[str]
    """In the order of the model's classes, as `Charset.texts`."""
    arrays: dict[str, np.ndarray]
    origin: str
    """The fingerprint of the book whose deciphering alone has taught it, or nothing."""


def pack_reader(charset: Charset, optical: OpticalModel, origin: str) -> bytes:
    stream = io.BytesIO()
    arrays = optical.arrays() | {
        "version": np.array(VERSION),
        "signs": np.array(charset.texts),
        "origin": np.array(origin),
    }
    np.savez_compressed(stream, **arrays)  # type: ignore[arg-type]
    return stream.getvalue()


def unpack_reader(data: bytes | None) -> SavedReader | None:
    """None if there are no data, or they are damaged or of another version."""
    if not data:
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                return None
        with np.load(io.BytesIO(data), allow_pickle=False) as stored:
            arrays = dict(stored)
        signs = [str(sign) for sign in arrays.pop("signs")]
        origin = str(arrays.pop("origin", ""))
        sound = all(np.isfinite(values).all() for values in arrays.values()) and all(signs)
        if int(arrays["version"]) != VERSION or not sound or len(set(signs)) != len(signs):
            return None
        OpticalModel(len(signs)).take(arrays)
    except Exception:  # a damaged file fails in zipfile, zlib or NumPy, in many ways
        return None
    return SavedReader(signs, arrays, origin)
