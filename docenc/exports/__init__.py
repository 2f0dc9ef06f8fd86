"""A book as what readers, printers and archives use. Each format is a module with `write(book, path)`."""

import importlib
from pathlib import Path
from typing import NamedTuple

from docenc.document.model import Book
from docenc.errors import UsageError


class Format(NamedTuple):
    writer: str
    """The module and function that write it. They are imported only when used."""
    suffixes: tuple[str, ...]
    summary: str
    folder: bool = False
    """The path names a folder, which gets a file for each page."""


FORMATS = {
    "txt": Format("txt.write", (".txt",), "plain text, a line for each printed line"),
    "table": Format("table.write", (".csv", ".tsv"), "the alphabet and its labels, for a spreadsheet"),
}


def choose_format(path: Path, format: str | None = None) -> str:
    """The format that is named, or else the one that the path's suffix stands for."""
    if format is None:
        for name, entry in FORMATS.items():
            if path.name.lower().endswith(entry.suffixes):
                return name
        suffixes = ", ".join(suffix for entry in FORMATS.values() for suffix in entry.suffixes)
        raise UsageError(f"{path}: the name does not tell the format; end it in one of {suffixes}, or give --format")
    if format not in FORMATS:
        raise UsageError(f"{path}: no format is called {format!r}; there are {', '.join(FORMATS)}")
    return format


def export(book: Book, path: str | Path, format: str | None = None) -> None:
    """Write the book in one of `FORMATS`, by default the one that the path's suffix stands for."""
    module, function = FORMATS[choose_format(Path(path), format)].writer.split(".")
    getattr(importlib.import_module(f"{__name__}.{module}"), function)(book, Path(path))
