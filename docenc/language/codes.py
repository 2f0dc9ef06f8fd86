"""Languages by code and by name: which have a word list, and the tag under which a document records one."""

import re

from docenc.errors import UsageError

LANGUAGES = {
    "ar": "Arabic", "bg": "Bulgarian", "bn": "Bengali", "ca": "Catalan", "cs": "Czech", "da": "Danish",
    "de": "German", "el": "Greek", "en": "English", "es": "Spanish", "fa": "Persian", "fi": "Finnish",
    "fil": "Filipino", "fr": "French", "grc": "Ancient Greek", "he": "Hebrew", "hi": "Hindi", "hu": "Hungarian",
    "id": "Indonesian", "is": "Icelandic", "it": "Italian", "la": "Latin", "lt": "Lithuanian", "lv": "Latvian",
    "mk": "Macedonian", "ms": "Malay", "nb": "Norwegian", "nl": "Dutch", "pl": "Polish", "pt": "Portuguese",
    "ro": "Romanian", "ru": "Russian", "sh": "Serbo-Croatian", "sk": "Slovak", "sl": "Slovenian", "sr": "Serbian",
    "sv": "Swedish", "ta": "Tamil", "tr": "Turkish", "uk": "Ukrainian", "ur": "Urdu", "vi": "Vietnamese",
}  # fmt: skip
"""Those with a word list. That of `sr` is in Cyrillic, and that of `sh` has the same words in Latin letters."""
_SCRIPTS = {
    "ARABIC": "ar fa ur", "BENGALI": "bn", "CYRILLIC": "bg mk ru sr uk", "DEVANAGARI": "hi", "GREEK": "el grc",
    "HEBREW": "he", "TAMIL": "ta",
}  # fmt: skip
SCRIPT = dict.fromkeys(LANGUAGES, "LATIN") | {code: name for name, codes in _SCRIPTS.items() for code in codes.split()}
"""The script of each list, as Unicode's names of letters have it."""
_SHARING = {"no": "nb", "nn": "nb", "hr": "sh", "bs": "sh", "tl": "fil", "frm": "fr", "enm": "en"}
"""Languages that are read with another's list."""
_OTHER_NAMES = {
    "af": "afrikaans", "ar": "ara", "bg": "bul", "bn": "ben", "bs": "bosnian,bos", "ca": "cat,català",
    "cs": "ces,cze,čeština", "cu": "church slavonic,chu", "cy": "welsh,cym,wel", "da": "dan,dansk",
    "de": "deu,ger,deutsch", "el": "ell,gre,modern greek,ελληνικά", "en": "eng", "enm": "middle english",
    "eo": "esperanto", "es": "spa,español,castellano", "et": "estonian,est", "eu": "basque", "fa": "fas,per,farsi",
    "fi": "fin,suomi", "fr": "fra,fre,français,francais", "frm": "middle french", "fro": "old french",
    "ga": "irish,gle", "grc": "classical greek,koine", "he": "heb,iw,עברית", "hi": "hin", "hr": "croatian,hrv,hrvatski",
    "hu": "hun,magyar", "hy": "armenian", "id": "ind", "is": "isl,ice,íslenska", "it": "ita,italiano", "ja": "japanese",
    "ka": "georgian", "ko": "korean", "la": "lat,latina,latein", "lt": "lit", "lv": "lav", "mk": "mkd,mac",
    "ms": "msa,may", "nb": "nob,norsk", "nl": "nld,dut,nederlands", "no": "nor", "pl": "pol,polski",
    "pt": "por,português", "ro": "ron,rum,română", "ru": "rus,русский", "sa": "sanskrit,san", "sh": "serbo,hbs",
    "sk": "slk,slo", "sl": "slv,slovene", "sr": "srp,српски", "sv": "swe,svenska", "ta": "tam", "tl": "tagalog",
    "tr": "tur,türkçe", "uk": "ukr,українська", "ur": "urd", "vi": "vie", "yi": "yiddish,yid", "zh": "chinese",
}  # fmt: skip
"""Native names, and the three-letter codes of libraries and of Tesseract."""
_BY_NAME = {name.lower(): code for code, name in LANGUAGES.items()} | {
    name: code for code, names in _OTHER_NAMES.items() for name in names.split(",")
}


def _tags(languages: str) -> list[str]:
    tags = []
    for typed in filter(None, (" ".join(part.split()) for part in re.split("[,+;]", languages))):
        first, *rest = re.split("[-_]", typed)
        known = _BY_NAME.get(first.lower()) or (first.lower() if len(first) <= 3 else first)
        tags.append(
            _BY_NAME.get(re.sub("[-_]", " ", typed.lower())) or _BY_NAME.get(typed.lower()) or "-".join([known, *rest])
        )
    return tags


def language_tag(languages: str | None) -> str | None:
    """What a document records for `--lang`: the first language's tag. A name that is not known stays as it was typed.

    >>> [language_tag(typed) for typed in ("French", "deu+lat", "en_GB", "ga", " ", None)]
    ['fr', 'de', 'en-GB', 'ga', None, None]
    """
    return next(iter(_tags(languages or "")), None)


def _list_of(tag: str) -> str | None:
    first, *rest = tag.lower().split("-")
    if first == "sr" and "latn" in rest:
        return "sh"
    if first == "el" and "polyton" in rest:
        return "grc"
    return first if first in LANGUAGES else _SHARING.get(first)


def language_code(language: str) -> str | None:
    """The word list for a tag such as `en-GB` or a name such as `French`, or for the first of several; or None."""
    return _list_of(language_tag(language) or "")


def language_codes(languages: str) -> list[str | None]:
    """The same for each of several languages.

    >>> language_codes("German, la, ga")
    ['de', 'la', None]
    """
    return list(dict.fromkeys(map(_list_of, _tags(languages))))


def language_name(code: str) -> str:
    return f"{LANGUAGES[code]} ({code})" if code in LANGUAGES else code


def no_such_language(languages: str) -> UsageError:
    lacking = next((tag for tag in _tags(languages) if not _list_of(tag)), languages)
    return UsageError(f"no word list for the language {lacking!r}: give --lexicon, or one of {' '.join(LANGUAGES)}")
