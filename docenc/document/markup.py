"""The vocabulary that the writer and the reader of the XML share."""

import re

VERSION = 3
NAMESPACE = "urn:docenc:book"
SVG = "http://www.w3.org/2000/svg"
MARKS = ".spb"
"""For a prototype that is neither a scrap nor pinned, a scrap, pinned, and both."""

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)


def xml_safe(text: str) -> str:
    """`text` with U+FFFD for each character that XML cannot hold, such as the stray bytes of a file name."""
    return _NOT_XML.sub("\ufffd", text)


def tag(element: str, /, empty: bool = False, **attributes: object) -> str:
    """A start tag. Attributes that are None are left out; `_` in a name becomes `-`."""
    pairs = "".join(
        f' {name.replace("_", "-")}="{_value(value)}"' for name, value in attributes.items() if value is not None
    )
    return f"<{element}{pairs}{'/' * empty}>"


def _value(value: object) -> str:
    if isinstance(value, str):
        return xml_safe(value).translate(_ESCAPES)
    return str(value).removesuffix(".0")
