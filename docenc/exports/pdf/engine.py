"""Run Typst on files that are given as bytes. Users' text reaches it only as escaped strings."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any

import typst

from docenc.errors import OutputError
from docenc.exports.common import number

MAIN = "book.typ"


def quote(text: str | None) -> str:
    if text is None:
        return "none"
    return '"' + re.sub(r'["\\]|[^ -~]', lambda match: f"\\u{{{ord(match[0]):x}}}", text) + '"'


def points(length: float) -> str:
    return f"{number(length, 4)}pt"


def flag(value: object) -> str:
    return "true" if value else "false"


def settings(values: dict[str, str], name: str = "settings") -> str:
    return f"#let {name} = (\n" + "".join(f"  {key}: {value},\n" for key, value in values.items()) + ")\n"


def design(name: str) -> str:
    """One of the .typ files beside this module."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


class Engine:
    def __init__(self, folder: Path) -> None:
        self._compiler = typst.Compiler(folder / MAIN, font_paths=[folder], ignore_system_fonts=True)

    def pdf(self, **options: Any) -> bytes:
        made = self._compiler.compile(format="pdf", timestamp=0, pdf_tags=False, **options)
        assert isinstance(made, bytes)
        return made

    def png(self, ppi: float) -> bytes:
        made = self._compiler.compile(format="png", ppi=ppi)
        assert isinstance(made, bytes)
        return made

    def value(self, label: str) -> Any:
        """Of the one `metadata` with this label."""
        return json.loads(self._compiler.query(f"<{label}>", field="value", one=True))


@contextmanager
def _folder(contents: dict[str, bytes]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="docenc-") as folder:
        for name, data in contents.items():
            Path(folder, name).write_bytes(data)
        yield Path(folder)


@contextmanager
def engine(contents: dict[str, bytes], output: Path) -> Iterator[Engine]:
    """For `MAIN` among these files. `output` is named if it fails."""
    try:
        with _folder(contents) as folder:
            yield Engine(folder)
    except (OSError, typst.TypstError) as error:
        raise OutputError(f"{output}: cannot be set: {error}") from error


def family_of(font: bytes) -> str | None:
    """What Typst calls a font file, if it is one."""
    with _folder({"font.ttf": font}) as folder:
        return next(iter(typst.Fonts(False, False, [folder]).families()), None)


def can_show(text: str, families: str, fonts: dict[str, bytes]) -> bool:
    """Whether these fonts have every character. Typst checks that when it is asked for PDF/A."""
    source = f"#set document(date: none)\n#text(font: {families}, fallback: false, {quote(text)})"
    with _folder(fonts | {MAIN: source.encode()}) as folder:
        try:
            Engine(folder).pdf(pdf_standards=["a-2b"])
        except typst.TypstError as error:
            return "could not be displayed" not in str(error)
    return True
