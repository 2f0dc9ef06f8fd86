"""What is known of each script. Unicode's own data say most of it, and one table says the rest.

A script is named by its ISO 15924 code, such as `Arab`.
"""

import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import cache

from fontTools import unicodedata as script_data

from docenc.document.model import Direction


@dataclass(frozen=True, slots=True)
class Script:
    """How a script is printed, where that differs from how it is typed."""

    stacks: bool = True
    """Its marks combine freely, so each is learnt by itself. Else a letter with its accents is one sign."""
    conjuncts: bool = False
    """A virama between consonants is not printed: the first loses its stem, unless the second is `subjoined`."""
    subjoined: str = ""
    """The consonants that go under or after the one before them, as the inside of a regular expression's set."""
    before_subjoined: str = ""
    """The vowel signs that are printed before those."""
    reph: str = ""
    """The consonant that, at the head of a conjunct, is printed as a mark at its end."""
    capitals_alike: bool = False
    """Its capitals are mostly its small letters, enlarged."""
    specimen: str | None = None
    """An ordinary font in `data/`, for scripts that cannot be deciphered glyph by glyph."""


_SCRIPTS = {
    "Latn": Script(stacks=False),
    "Zyyy": Script(stacks=False),  # digits and punctuation
    "Zzzz": Script(stacks=False),  # private use
    "Grek": Script(stacks=False),
    "Cyrl": Script(capitals_alike=True),
    "Copt": Script(capitals_alike=True),
    "Glag": Script(capitals_alike=True),
    "Deva": Script(conjuncts=True, subjoined="र", reph="र"),
    "Beng": Script(conjuncts=True, subjoined="রযব", reph="র"),
    "Gujr": Script(conjuncts=True, subjoined="ર", reph="ર"),
    "Guru": Script(conjuncts=True, subjoined="ਰਵਹਯ"),
    "Orya": Script(conjuncts=True, subjoined="କ-ହୟୱ", reph="ର"),
    "Knda": Script(conjuncts=True, subjoined="ಕ-ಹ", before_subjoined="ಾಿುೂೆೌ್", reph="ರ"),
    "Telu": Script(conjuncts=True, subjoined="క-హ", before_subjoined="ాిీుూెేొోౌ్"),
    "Mlym": Script(conjuncts=True, subjoined="യരലവ"),
    "Khmr": Script(conjuncts=True, subjoined="ក-អ"),
    "Mymr": Script(conjuncts=True, subjoined="က-အ"),
}
_OTHER = Script()


@cache
def script_of(char: str) -> Script:
    return _SCRIPTS.get(script_data.script(char), _OTHER)


def direction_of_text(text: str) -> Direction | None:
    """That of most of its letters, or None if it has none."""
    sides = Counter(map(unicodedata.bidirectional, text))
    leftwards = sides["R"] + sides["AL"]
    return "rtl" if leftwards > sides["L"] else "ltr" if sides["L"] else None


def direction_of_language(tag: str) -> Direction | None:
    """That of the script in which a language is usually written, or of the one that its tag names.

    >>> [direction_of_language(tag) for tag in ("syr", "tr", "tr-Arab", "und")]
    ['rtl', 'ltr', 'rtl', None]
    """
    import langcodes  # slow, and seldom needed

    language = langcodes.Language.get(tag)
    if not language.language:
        return None
    return "rtl" if script_data.script_horizontal_direction(language.maximize().script, "LTR") == "RTL" else "ltr"
