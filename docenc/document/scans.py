"""Keep every output away from the files that a book was made from."""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from docenc.document.model import Source
from docenc.errors import OutputError

MAKER = "docenc"
"""The name that docenc's own pictures and PDFs carry."""


def spare_scans(sources: Sequence[Source], paths: Iterable[Path]) -> None:
    """Refuse to write over a source: a file with its content, or one with its name that docenc did not make.

    The name counts because a scan may have been annotated or retouched since it was encoded.
    """
    digests = {source.sha256 for source in sources}
    sizes = {source.size for source in sources}
    names = {PurePosixPath(source.name).name for source in sources}
    for path in paths:
        with suppress(OSError):
            if not path.is_file() or (path.name not in names and path.stat().st_size not in sizes):
                continue
            data = path.read_bytes()
            if hashlib.sha256(data).hexdigest() in digests:
                raise OutputError(f"{path}: is one of the book's scans; write somewhere else")
            if path.name in names and MAKER.encode() not in data:
                raise OutputError(f"{path}: has the name of one of the book's scans; write somewhere else")
