"""What is known of each script. Unicode's own data say most of it, and one table says the rest.

A script is named by its ISO 15924 code, such as `Arab`.
"""

import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import regex
from fontTools import unicodedata as script_data

from docenc.document.model import Direction
from docenc.language.tags import SCRIPT, language_code

UNSPACED = regex.compile(r"(?=\p{L})[\p{lb=ID}\p{lb=CJ}\p{lb=SA}]\p{M}*")
"""A letter of a script that has no spaces between its words."""
_RUNS_ON = regex.compile(r"[\p{lb=ID}\p{lb=CJ}\p{lb=SA}\u3000-\u303f\uff01-\uff60\u0f0b\u0f0c]\p{M}*$")
_OPENING = regex.compile(r"[\p{lb=OP}\p{lb=GL}\p{lb=SA}]\p{M}*$")
_CLOSING = regex.compile(r"[\p{lb=CL}\p{lb=CP}\p{lb=EX}\p{lb=IS}\p{lb=NS}\p{lb=CJ}\p{lb=BA}\p{M}]")
FONTS = Path(__file__).parent / "data" / "fonts"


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
    joined: bool = False
    """Its letters touch, so that it is never deciphered glyph by glyph."""
    specimens: tuple[str, ...] = ()
    """Ordinary fonts in `FONTS`, from which a reader can begin to learn it."""
    digits: str = "0123456789"
    punctuation: str = ".,;:?!()-"
    """The commoner marks are repeated."""
    untyped: str = ""
    """Marks that are printed now and then, and that word lists and typists leave out."""


_SCRIPTS = {
    "Latn": Script(stacks=False),
    "Zyyy": Script(stacks=False),  # digits and punctuation
    "Zzzz": Script(stacks=False),  # private use
    "Grek": Script(
        stacks=False, specimens=("Anaktoria", "Alexander", "GFSGazis", "GFSPorson"), punctuation="..,,,·;-()"
    ),
    "Arab": Script(
        joined=True,
        specimens=("Amiri-Regular", "Scheherazade-Regular"),
        digits="٠١٢٣٤٥٦٧٨٩",
        punctuation="..،،،؛:؟!()[]«»-",
        untyped="\u064e\u064e\u064f\u0650\u0651\u0651\u0652\u064b\u064c\u064d",
    ),
    "Syrc": Script(
        joined=True, specimens=("NotoSansSyriac",), punctuation="..:܀،", untyped="\u0307\u0308\u0323\u0730\u0733\u0736"
    ),
    "Taml": Script(specimens=("NotoSerifTamil-Regular",)),
    "Cyrl": Script(capitals_alike=True),
    "Copt": Script(capitals_alike=True),
    "Glag": Script(capitals_alike=True),
    "Deva": Script(
        conjuncts=True,
        subjoined="र",
        reph="र",
        joined=True,
        specimens=("NotoSerifDevanagari-Regular",),
        digits="०१२३४५६७८९",
        punctuation="।।।॥,,;-‘’.()",
    ),
    "Beng": Script(
        conjuncts=True,
        subjoined="রযব",
        reph="র",
        joined=True,
        specimens=("NotoSerifBengali-Regular",),
        digits="০১২৩৪৫৬৭৮৯",
        punctuation="।।।,,;-‘’?()",
    ),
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


def runs_on(before: str) -> bool:
    """Whether a printed line that ends so goes on in the next with no space."""
    return bool(_RUNS_ON.search(before))


def may_break(before: str, after: str) -> bool:
    """Whether a line may end between two letters with no space, by their classes in Unicode's UAX #14.

    Thai and its like break only between words, which takes a dictionary to find.

    >>> [may_break(*pair) for pair in ("經部", "部。", "「經", "་ག", "ག་", "ab")]
    [True, False, False, True, False, False]
    """
    return runs_on(before) and not _OPENING.search(before) and not _CLOSING.match(after)


def specimen_names() -> list[str]:
    return [name for script in _SCRIPTS.values() for name in script.specimens]


def is_joined(language: str | None) -> bool:
    """Whether the language has a word list, and that is in a joined script."""
    name = SCRIPT.get(language_code(language or "") or "", "")
    return _SCRIPTS.get(script_data.script_code(name.title(), ""), _OTHER).joined


def direction_of_text(text: str) -> Direction | None:
    """That of most of its letters. None if it has none, or if those that run from the right are a sizeable minority."""
    sides = Counter(map(unicodedata.bidirectional, text))
    leftwards = sides["R"] + sides["AL"]
    return "rtl" if leftwards > sides["L"] else "ltr" if sides["L"] > 10 * leftwards else None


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
