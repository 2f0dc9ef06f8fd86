"""From private-use code points to Unicode: deciphering a book, and searching it."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from docenc.reading.decoding import DecodeSummary, decode

__all__ = ["DecodeSummary", "decode"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from docenc.reading import decoding

    return getattr(decoding, name)
