"""How a label is spelt in a spreadsheet's cell, so that it comes back as it went.

A spreadsheet takes `=` for a formula, `1.` for a number and `1/2` for a date. Saved in an old code page, it turns
every other character into `?`. And it cannot say which cells a person changed. So such labels get an apostrophe in
front, and each row has a *check* that records the shape and the label as they were written.
"""

import re
import zlib
from typing import NamedTuple

from docenc.document.labels import parse_label
from docenc.document.model import Prototype

NOTHING = "(nothing)"
"""The empty reading, of dirt or of a letter's later piece. An empty cell is no reading at all."""

CANARY = "\N{CHECK MARK}"
"""No old code page has this character. Where it is lost, others may be."""

_CHECK = re.compile(r"(.*?)([0-9a-f]{8}):(none|(?:U[0-9A-F]{1,6})*)")
_CONVERTED = re.compile(r"[=+\-@#].*|(?=.*\d).{2,}|(?![0-9])\d|true|false|\(nothing\)", re.IGNORECASE)
_QUOTED_FORMULA = re.compile(r'="(.*)"')
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d_/]{3,}[?!]|#N/A|#DIV/0!|#¿\w+\?|Err:\d+")


class Check(NamedTuple):
    shape: str
    label: str | None
    intact: bool
    """The file's encoding has kept every character."""


def shape_mark(prototype: Prototype) -> str:
    return f"{zlib.crc32(prototype.outline.path.encode()):08x}"


def write_check(prototype: Prototype) -> str:
    reading = prototype.reading
    label = "none" if reading is None else "".join(f"U{ord(character):X}" for character in reading.text)
    return f"{CANARY}{shape_mark(prototype)}:{label}"


def is_check(cell: str) -> bool:
    return bool(_CHECK.fullmatch(cell))


def read_check(cell: str) -> Check | None:
    """None if the cell is empty; a ValueError if it is no check."""
    if not cell:
        return None
    match = _CHECK.fullmatch(cell)
    if match is None:
        raise ValueError(f"the check {cell!r} is not as docenc wrote it; restore it or empty it")
    label = None if match[3] == "none" else "".join(chr(int(code, 16)) for code in match[3].split("U")[1:])
    return Check(match[2], label, match[1] == CANARY)


def is_spreadsheet_error(cell: str) -> bool:
    return bool(_SPREADSHEET_ERROR.fullmatch(cell))


def write_label(label: str | None) -> str:
    if not label:
        return "" if label is None else NOTHING
    # White space at either end would be trimmed, and `U+` would be read as a code point.
    label = re.sub(r"^\s|\s$|U(?=\+)", lambda match: f"U+{ord(match[0]):06X}", label)
    return "'" + label if _is_converted(label) else label


def read_label(cell: str) -> str | None:
    """The inverse of `write_label`, also for a cell that lost its apostrophe, or was typed as `="1."`."""
    if not cell or cell.lower() == NOTHING:
        return "" if cell else None
    if is_spreadsheet_error(cell):
        raise ValueError(f"{cell} is the spreadsheet's complaint at a formula; type an apostrophe before the label")
    if formula := _QUOTED_FORMULA.fullmatch(cell):
        cell = formula[1].replace('""', '"')
    elif cell.startswith("'") and _is_converted(cell[1:]):
        cell = cell[1:]
    return parse_label(cell)


def _is_converted(label: str) -> bool:
    """Whether a spreadsheet, or `read_label`, would take the label for something else."""
    return bool(_CONVERTED.fullmatch(label.lstrip("'")))
