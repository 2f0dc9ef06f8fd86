"""Read the text files that people type: lexicons, transcripts and label tables, however their editor saved them."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from docenc.errors import InputError

MAX_BYTES = 256 << 20
"""Far above any word list; a larger file was named by mistake."""

_MARKS = [  # UTF-32's little-endian mark begins with UTF-16's, so it goes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_CODE_PAGES = {  # each with the languages written in it; of two that fit equally well, the earlier is taken
    "cp1252": "fr de es pt it en nl sv da nb fi is ca",
    "mac-roman": "fr de es pt it en nl sv da nb fi ca",
    "cp850": "fr de es pt it nl sv da nb fi is ca",
    "cp1250": "pl cs hu ro sk sl sh",
    "iso8859-2": "pl cs hu ro sk sl sh",
    "cp1254": "tr",
    "cp1257": "lt lv",
    "cp1251": "ru uk bg mk",
    "koi8-r": "ru",
    "cp866": "ru",
    "cp1253": "el",
    "cp1255": "he",
    "cp1256": "ar fa ur",
    "iso8859-15": "fr fi",
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a Word, Excel or ZIP file",
    b"\xd0\xcf\x11\xe0": "a Word or Excel file",
    b"%PDF-": "a PDF",
    b"{\\rtf": "an RTF file",
}
_SAMPLE_WORDS = 300
_STRAY_NULS = 40
"""UTF-16 has a zero byte for each space at least. Fewer than one in this many bytes are strays."""
_LINE_END = re.compile("\r+\n|[\r\x85\u2028\u2029]")
_CONTROL = re.compile(r"[\x00\x01\x03-\x08\x0e-\x1d\uffff]|(?<!\w)\x02")
_PDFIUM_HYPHEN = re.compile("[\x02\ufffe] *\n?")
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")


def read_text(path: Path | str, language: str | None = None, warn: Callable[[str], None] | None = None) -> str:
    """A file's text, composed (NFC), with `\\n` for line ends and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are told apart with or without a mark. Anything else is taken for the legacy code page in
    which most of its words are real ones, by preference of `language`, and `warn` is told which that was.
    """
    try:
        with open(path, "rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: is larger than {MAX_BYTES >> 20} MB, the limit for a text file")
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"{path}: is {kind}; save it as plain text (UTF-8)")
    encoding = _unicode_form(data)
    if encoding is None:
        encoding = _code_page(data, language)
        if warn:
            warn(f"{path}: is not UTF-8, and was read as {encoding}; if letters come out wrong, save it as UTF-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"{path}: line {line} is not valid {encoding.upper()}; save the file as UTF-8") from error
    text = text.replace("\ufeff", "").rstrip("\x1a")  # joined files have marks inside; DOS ended files with ^Z
    text = _LINE_END.sub("\n", text.replace("\0", ""))
    if control := _CONTROL.search(text):
        line, code = text.count("\n", 0, control.start()) + 1, ord(control[0])
        raise InputError(
            f"{path}: is not a text file: line {line} has the control character U+{code:04X}; "
            "remove it, or save the file as plain text (UTF-8)"
        )
    return unicodedata.normalize("NFC", _with_hyphens(text))


def _with_hyphens(text: str) -> str:
    """Word saves a non-breaking hyphen as 0x1E and an optional one as 0x1F. pdfium gives U+FFFE or 0x02 for a hyphen
    at the end of a line, and may leave out the line end."""
    return _PDFIUM_HYPHEN.sub("-\n", text).replace("\x1e", "-").replace("\x1f", "\N{SOFT HYPHEN}")


def _unicode_form(data: bytes) -> str | None:
    """The Unicode encoding that the bytes are in, or None for a legacy code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:65536]
    if start.count(0) * _STRAY_NULS > len(start):
        # Spaces and line ends are wide characters only in the right width and byte order.
        def plain(encoding: str) -> int:
            text = start.decode(encoding, "replace")
            return 0 if "\0" in text.rstrip("\0") else sum("\0" < character < "\x80" for character in text)

        return max(["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"], key=plain)
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    whole = len(text) - len(text.encode("ascii", "ignore")) - broken
    return "utf-8" if broken <= whole / 2 else None  # damaged UTF-8 is refused, and not misread throughout


def _code_page(data: bytes, language: str | None) -> str:
    """The code page that makes the most sense of the words with bytes beyond ASCII."""
    from wordfreq import get_frequency_dict

    sample = list(dict.fromkeys(_FOREIGN_WORD.findall(data[: 1 << 20])))[:_SAMPLE_WORDS]

    def sense(encoding: str) -> float:
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            return float("-inf")
        tokens = [token.decode(encoding) for token in sample]
        words = [word.casefold() for token in tokens for word in re.findall(r"\w{2,}", token) if not word.isascii()]
        languages = _CODE_PAGES[encoding].split()
        lexicons = (get_frequency_dict(name, "small") for name in languages)
        known = max(sum(word in lexicon for word in words) for lexicon in lexicons)
        return known - sum(map(_is_odd, tokens)) + 1.5 * (language in languages) + 0.75 * (encoding == "cp1252")

    return max(_CODE_PAGES, key=sense)


def _is_odd(token: str) -> bool:
    """Whether this looks like a word in the wrong code page: mixed scripts, or a sign or a capital inside it."""
    scripts = {unicodedata.name(character, "?").split()[0] for character in token if character.isalpha()}
    return (
        len(scripts) > 1
        or any(unicodedata.category(character) == "Cc" or "\u2500" <= character <= "\u25ff" for character in token)
        or re.search(r"\w[^\w’–—…·\xa0\xad\u0591-\u05c7]\w", token) is not None
        or any(one.islower() and next_one.isupper() for one, next_one in zip(token, token[1:]))
    )
