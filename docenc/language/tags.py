"""Languages by code and by name: which have a word list, and the tag under which a document records one."""

import re
from contextlib import suppress

from docenc.errors import UsageError

LANGUAGES = {
    "ar": "Arabic", "bg": "Bulgarian", "bn": "Bengali", "ca": "Catalan", "cs": "Czech", "da": "Danish",
    "de": "German", "el": "Greek", "en": "English", "es": "Spanish", "fa": "Persian", "fi": "Finnish",
    "fil": "Filipino", "fr": "French", "grc": "Ancient Greek", "he": "Hebrew", "hi": "Hindi", "hu": "Hungarian",
    "id": "Indonesian", "is": "Icelandic", "it": "Italian", "la": "Latin", "lt": "Lithuanian", "lv": "Latvian",
    "mk": "Macedonian", "ms": "Malay", "nb": "Norwegian", "nl": "Dutch", "pl": "Polish", "pt": "Portuguese",
    "ro": "Romanian", "ru": "Russian", "sh": "Serbo-Croatian", "sk": "Slovak", "sl": "Slovenian", "sr": "Serbian",
    "sv": "Swedish", "ta": "Tamil", "tr": "Turkish", "uk": "Ukrainian", "ur": "Urdu", "vi": "Vietnamese",
    "ga": "Irish", "sa": "Sanskrit", "syr": "Syriac", "yi": "Yiddish",
}  # fmt: skip
"""Those with a word list. That of `sr` is in Cyrillic, and that of `sh` has the same words in Latin letters."""
_SCRIPTS = {
    "ARABIC": "ar fa ur", "BENGALI": "bn", "CYRILLIC": "bg mk ru sr uk", "DEVANAGARI": "hi sa", "GREEK": "el grc",
    "HEBREW": "he yi", "SYRIAC": "syr", "TAMIL": "ta",
}  # fmt: skip
SCRIPT = dict.fromkeys(LANGUAGES, "LATIN") | {code: name for name, codes in _SCRIPTS.items() for code in codes.split()}
"""The script of each list, as Unicode's names of letters have it."""
_SHARING = {
    "no": "nb",
    "nn": "nb",
    "hr": "sh",
    "bs": "sh",
    "tl": "fil",
    "iw": "he",
    "frm": "fr",
    "enm": "en",
    "syc": "syr",
}
"""Languages that are read with another's list."""
_BY_NAME = {name.lower(): code for code, name in LANGUAGES.items()} | {"latina": "la", "latein": "la", "koine": "grc"}
_TAG = re.compile(r"[A-Za-z]{2,3}(?:[-_][A-Za-z0-9]{1,8})*")


def _tag(text: str) -> str | None:
    if text.lower() in LANGUAGES or text.lower() in _BY_NAME:
        return _BY_NAME.get(text.lower(), text.lower())
    import langcodes  # slow, and seldom needed

    with suppress(LookupError, ValueError):
        if _TAG.fullmatch(text) and langcodes.tag_is_valid(text):
            return text.lower() if len(text) == 2 else langcodes.standardize_tag(text)
        if len(text) > 2 and not re.search(r"[\d()_<>/]", text):
            return langcodes.find(text).to_tag()
    return None


def _each(languages: str) -> list[str]:
    return [" ".join(part.split()) for part in re.split("[,+]", languages) if part.strip()]


def language_tag(languages: str) -> str:
    """What a document records for `--lang`: the BCP 47 tag of a language's code or name, or of the first of several.

    >>> [language_tag(typed) for typed in ("French", "Deutsch", "lat+grc", "pt_br", "ga")]
    ['fr', 'de', 'la', 'pt-BR', 'ga']
    """
    tags = [_tag(text) for text in _each(languages)]
    if not tags or tags[0] is None or None in tags:
        raise UsageError(f"the language is a name such as French, or a code such as en, la or pt-BR, not {languages!r}")
    return tags[0]


def _list_of(text: str) -> str | None:
    first, *rest = (_tag(text) or "").lower().split("-")
    if first == "sr" and "latn" in rest:
        return "sh"
    if first == "el" and "polyton" in rest:
        return "grc"
    return first if first in LANGUAGES else _SHARING.get(first)


def language_code(language: str) -> str | None:
    """The word list for a tag such as `en-GB` or a name such as `French`, or for the first of several; or None."""
    return next(iter(language_codes(language)), None)


def language_codes(languages: str) -> list[str | None]:
    """The same for each of several languages.

    >>> language_codes("German, la, cy")
    ['de', 'la', None]
    """
    return list(dict.fromkeys(map(_list_of, _each(languages))))


def language_name(code: str) -> str:
    return f"{LANGUAGES[code]} ({code})" if code in LANGUAGES else code


def no_such_language(languages: str) -> UsageError:
    lacking = next((tag for tag in _each(languages) if not _list_of(tag)), languages)
    return UsageError(
        f"no word list for the language {lacking!r}: type a few pages for `docenc label`, "
        f"or give --lexicon, or one of {' '.join(sorted(LANGUAGES))}"
    )
