"""What a person may type as a label."""

import re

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
