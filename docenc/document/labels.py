"""What a person may type as a label, and what it overrules."""

import re
import unicodedata
from collections.abc import Mapping

from docenc.document.model import Book, Reading
from docenc.document.sources import is_typed

MAX_LENGTH = 100
"""Far above any ligature or abbreviated word; a longer label is a pasted accident."""

_CODE_POINT = re.compile(
    r"""U\+(
        00(?:00|16|20|30)[0-9A-F]{2}  # white space, or a U, as the exported tables spell it
      | (?:1[01]|[123F]|E(?=0))[0-9A-F]{4}  # past the basic plane, in capitals: U+017Fa is a long s and an a
      | (?=[0-9]{0,3}[a-f])(?:1[01]|[123f])[0-9a-f]{4}  # or in small letters
      | [0-9A-Fa-f]{4}
    )""",
    re.VERBOSE,
)
_CODE_POINT_AND_SPACE = re.compile(_CODE_POINT.pattern + "[ ]?", re.VERBOSE)
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def parse_text(typed: str) -> str:
    """Typed text in composed form, or a ValueError that says what is wrong. `U+A751` stands for that character.

    >>> parse_text("U+017Fa U+10330")
    'ſa 𐌰'
    """
    return _checked(_CODE_POINT.sub(_character, typed), "line")


def parse_label(typed: str) -> str:
    """The same for a label. There a space may end a code point, and is then dropped.

    >>> parse_label(" qU+0303 ") == "q\\N{COMBINING TILDE}"
    True
    """
    label = _checked(_CODE_POINT_AND_SPACE.sub(_character, typed.strip()), "label")
    if len(label) > MAX_LENGTH:
        raise ValueError(f"a label has at most {MAX_LENGTH} characters")
    return label


def _character(match: re.Match[str]) -> str:
    if int(match[1], 16) > 0x10FFFF:
        raise ValueError(f"U+{match[1]} is beyond Unicode")
    return chr(int(match[1], 16))


def _checked(text: str, what: str) -> str:
    if wrong := _NOT_TEXT.search(text):
        raise ValueError(f"a {what} cannot hold U+{ord(wrong[0]):04X}, which is not a printing character")
    return unicodedata.normalize("NFC", text)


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
