"""Encode a scanned book in its own font.

    book = docenc.encode("scans/")
    docenc.decode(book, "en")
    docenc.save(book, "book.xml.xz")
    docenc.export(book, "book.pdf")

These names are the public interface; the modules behind them may change. Each is imported when first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from docenc.document.facts import facts
    from docenc.document.model import Book
    from docenc.document.storage import load, save
    from docenc.errors import DocencError
    from docenc.exports import export, reflow
    from docenc.labelling import label
    from docenc.letters import find_letters
    from docenc.pipeline import encode
    from docenc.reading import decode
    from docenc.reading.search import Index
    from docenc.rendering.drawing import render
    from docenc.restoring import restore
    from docenc.runtime.workers import Workers
    from docenc.verification.comparing import verify

__all__ = [
    "Book",
    "DocencError",
    "Index",
    "Workers",
    "decode",
    "encode",
    "export",
    "facts",
    "find_letters",
    "label",
    "load",
    "reflow",
    "render",
    "restore",
    "save",
    "verify",
]

_HOMES = {
    "Book": "document.model",
    "DocencError": "errors",
    "Index": "reading.search",
    "Workers": "runtime.workers",
    "decode": "reading",
    "encode": "pipeline",
    "export": "exports",
    "facts": "document.facts",
    "find_letters": "letters",
    "label": "labelling",
    "load": "document.storage",
    "reflow": "exports",
    "render": "rendering.drawing",
    "restore": "restoring",
    "save": "document.storage",
    "verify": "verification.comparing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
