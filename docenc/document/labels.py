"""What a person may type as a label, and what it overrules."""

import re
from collections.abc import Mapping

from docenc.document.model import Book, Reading
from docenc.document.sources import is_typed

MAX_LENGTH = 100
"""Far above any ligature or abbreviated word; a longer label is a pasted accident."""

_CODE_POINT = re.compile(r"U\+([0-9A-Fa-f]{4,6}) ?")
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def parse_label(typed: str) -> str:
    """The label that was meant, or a ValueError that says what is wrong. `U+A751` stands for that character.

    >>> parse_label(" qU+0303 ") == "q\\N{COMBINING TILDE}"
    True
    """

    def character(match: re.Match[str]) -> str:
        if int(match[1], 16) > 0x10FFFF:
            raise ValueError(f"U+{match[1]} is beyond Unicode")
        return chr(int(match[1], 16))

    label = _CODE_POINT.sub(character, typed.strip())
    if wrong := _NOT_TEXT.search(label):
        raise ValueError(f"a label cannot hold U+{ord(wrong[0]):04X}, which is not a printing character")
    if len(label) > MAX_LENGTH:
        raise ValueError(f"a label has at most {MAX_LENGTH} characters")
    return label


def outdates(old: Reading | None, new: Reading | None) -> bool:
    """Whether a prototype's new reading voids the exceptions that were proposed for its occurrences.

    They rested on the old reading, and would hide the new. Confirming an l keeps the places where it is read as I.
    """
    return old is None or new is None or old.text != new.text


def relabel(book: Book, readings: Mapping[int, Reading | None]) -> None:
    """Give prototypes their readings, in place."""
    outdated = {index for index, new in readings.items() if outdates(book.prototypes[index].reading, new)}
    for glyph in book.glyphs(noise=True):
        if glyph.reading and glyph.prototype in outdated and not is_typed(glyph.reading):
            glyph.reading = None
    for index, reading in readings.items():
        book.prototypes[index].reading = reading
