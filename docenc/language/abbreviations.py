"""Printed signs that stand for other letters than themselves: the scribes' abbreviations, and old forms of letters."""

import re
from itertools import islice, product

_TILDE = "\N{COMBINING TILDE}"
ABBREVIATIONS: dict[str, tuple[str, ...]] = {
    "ã": ("a", "nm"), "ẽ": ("e", "nm"), "ĩ": ("i", "nm"), "õ": ("o", "nm"), "ũ": ("u", "mn"),
    "ñ": ("n", "n"), "m" + _TILDE: ("m", "m"),
    "q" + _TILDE: ("q", "u", "e"), "qꝫ": ("q", "u", "e"), "ꝗ": ("q", "u", "i"), "ꝙ": ("q", "u", "o", "d"),
    "ꝑ": ("p", "eao", "r"), "ꝓ": ("p", "r", "o"), "p" + _TILDE: ("p", "r", "e"),
    "ꝯ": ("c", "o", "nm"), "ꝰ": ("u", "s"), "ꝝ": ("r", "u", "m"), "ę": ("a", "e"),
}  # fmt: skip
"""For each sign, the letters that it saves. Where a place has several, it is one of them, the likeliest first."""

OLD_LETTERS = {
    "LATIN": {"æ": "ae", "œ": "oe", "ꝛ": "r"},
    "CYRILLIC": {"ѣ": "е", "і": "и", "ѳ": "ф", "ѵ": "и", "ѫ": "ъ"},
}
"""By script: letters that today's spelling has given up, and what it has in their place."""

AND = {"en": "and", "de": "und", "nl": "en", "fr": "et", "la": "et"}
"""What `&` and the Tironian `⁊` say."""

_ALSO = {
    "ꝗ": ("quam", "que"),
    "ꝙ": ("quam",),
    "p" + _TILDE: ("prae",),
    "ꝯ": ("cum",),
    "ꝰ": ("os",),
    "ꝫ": ("et", "us", "m"),
}
"""Further meanings, which a search allows."""
_OTHER_FORMS = str.maketrans({"ā": "ã", "ē": "ẽ", "ī": "ĩ", "ō": "õ", "ū": "ũ", "\u0304": _TILDE, "⁹": "ꝰ", "ↄ": "ꝯ"})
_MEANINGS = {sign: ["".join(letters) for letters in product(*places)] for sign, places in ABBREVIATIONS.items()}
_MEANINGS |= {sign: [*_MEANINGS.get(sign, []), *more] for sign, more in _ALSO.items()}
_SIGN = re.compile(f"({'|'.join(sorted(_MEANINGS, key=len, reverse=True))})")
_MOST_EXPANSIONS = 24


def expansions(word: str, own_letters: str = "") -> list[str]:
    """What a folded word may be in full, the likeliest first. `own_letters` are letters of the language, and no signs.

    >>> expansions("tẽpꝰ")[:3], expansions("são", "ã")
    (['tenpus', 'tenpos', 'tempus'], ['são'])
    """
    usual = "".join(char if char in own_letters else char.translate(_OTHER_FORMS) for char in word)
    parts = [
        _MEANINGS[part] if part in _MEANINGS and part not in own_letters else [part] for part in _SIGN.split(usual)
    ]
    return ["".join(letters) for letters in islice(product(*parts), _MOST_EXPANSIONS)]
