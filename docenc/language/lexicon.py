"""Words and how often they are used: from wordfreq, from a word list, or from running text."""

import csv
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import islice
from pathlib import Path

from docenc.errors import InputError, UsageError
from docenc.runtime.textfiles import read_text

Lexicon = dict[str, float]
"""Folded words and their shares of running text, the commonest first."""

LexiconSource = Path | str | Mapping[str, float]
"""A file, running text, or words with their counts."""

LANGUAGES = {
    "ar": "Arabic", "bg": "Bulgarian", "bn": "Bengali", "ca": "Catalan", "cs": "Czech", "da": "Danish",
    "de": "German", "el": "Greek", "en": "English", "es": "Spanish", "fa": "Persian", "fi": "Finnish",
    "fil": "Filipino", "fr": "French", "he": "Hebrew", "hi": "Hindi", "hu": "Hungarian", "id": "Indonesian",
    "is": "Icelandic", "it": "Italian", "lt": "Lithuanian", "lv": "Latvian", "mk": "Macedonian", "ms": "Malay",
    "nb": "Norwegian", "nl": "Dutch", "pl": "Polish", "pt": "Portuguese", "ro": "Romanian", "ru": "Russian",
    "sh": "Serbo-Croatian", "sk": "Slovak", "sl": "Slovenian", "sv": "Swedish", "ta": "Tamil", "tr": "Turkish",
    "uk": "Ukrainian", "ur": "Urdu", "vi": "Vietnamese",
}  # fmt: skip
_ALIASES = {"no": "nb", "hr": "sh", "bs": "sh", "sr": "sh", "tl": "fil", "iw": "he"}

LONGEST_WORD = 28
_LONGEST_ENTRY = 200
LINE_END_HYPHENS = "-\u00ad¬⸗‐"
_RARE_LETTER = 1.5e-5
"""In wordfreq's lists, letters rarer than this come from foreign words."""
_OLD_ENDINGS = {
    "fr": {"(?<=..)ai(?=s$|t$|ent$|ss|[st]e?s$|tre$|ble)": "oi", "(?<=[ae]n)ts$": "s", "(?<=[aou])i$": "y"},
    "de": {"ei(?=n?$)": "ey", "^t(?=[aeuäü])": "th"},
}
"""Spellings that were the rule before 1800, and differ from today's by one easily mistaken letter."""
_REAL_WORD = 1e-3
_OLD_SHARE = 0.03
_SPLIT_WORD = re.compile(rf"(?<=\S)[{LINE_END_HYPHENS}][ \t]*\n\s*")
_COUNT = re.compile(r"\d[\d,.'\s]*(?:[eE][-+]?\d+)?")


def language_code(language: str) -> str | None:
    """wordfreq's code for a tag such as `en-GB` or a name such as `French`; None if it has no such list."""
    wanted = re.split("[-_]", language.strip().lower())[0]
    by_name = {name.lower().split("-")[0]: code for code, name in LANGUAGES.items()}
    return wanted if wanted in LANGUAGES else _ALIASES.get(wanted) or by_name.get(wanted)


def language_name(code: str) -> str:
    return f"{LANGUAGES[code]} ({code})" if code in LANGUAGES else code


def no_such_language(language: str) -> UsageError:
    return UsageError(f"no word list for the language {language!r}: give --lexicon, or one of {' '.join(LANGUAGES)}")


def is_letter(char: str) -> bool:
    """Letters, combining marks, and the private-use characters that medievalists label letters with."""
    category = unicodedata.category(char)
    return category[0] in "LM" or category == "Co"


def fold(text: str) -> str:
    """The spelling under which a word is looked up: small letters, with ligatures, long s and sharp s spelt out."""
    text = unicodedata.normalize("NFC", text).replace("İ", "i").replace("’", "'").replace("ʼ", "'")
    return "ς".join(unicodedata.normalize("NFC", part.casefold()) for part in text.lower().split("ς"))


def words_of(text: str) -> list[str]:
    """The folded words of running text, with those split at line ends made whole."""
    text = fold(_SPLIT_WORD.sub("", text.replace("\r\n", "\n").replace("\r", "\n")).replace("\u00ad", ""))
    others = {ord(char): " " for char in set(text) if not is_letter(char) and char != "'"}
    return [word for word in (word.strip("'") for word in text.translate(others).split()) if word]


def normalised(counts: Mapping[str, float]) -> Lexicon:
    kept = [(word, count) for word, count in counts.items() if 0 < count < math.inf and len(word) <= LONGEST_WORD]
    total = sum(count for _, count in kept)
    return {word: count / total for word, count in sorted(kept, key=lambda item: -item[1])}


def mixed(first: Lexicon, second: Lexicon, share: float) -> Lexicon:
    """Both lexicons as one, in which `second` has the given share."""
    both = {word: (1 - share) * weight for word, weight in first.items()}
    for word, weight in second.items():
        both[word] = both.get(word, 0.0) + share * weight
    return normalised(both)


def letter_shares(lexicon: Lexicon, words: int = 20_000) -> dict[str, float]:
    """Each letter's share of running text, judged by the commonest words."""
    shares: dict[str, float] = {}
    for (word, weight), _ in zip(lexicon.items(), range(words)):
        for char in word:
            shares[char] = shares.get(char, 0.0) + weight
    total = sum(shares.values())
    return {char: share / total for char, share in shares.items()}


def script_of(char: str) -> str:
    return unicodedata.name(char, "?").split()[0]


def is_right_to_left(lexicon: Lexicon) -> bool:
    shares = letter_shares(lexicon, 200)
    return sum(share for char, share in shares.items() if unicodedata.bidirectional(char) in ("R", "AL")) > 0.5


def language_lexicon(code: str, size: int) -> Lexicon:
    """The `size` commonest words of a language, without numbers and words in other scripts."""
    import wordfreq

    found: Lexicon = {}
    # The lists are kept by wordfreq once read, so the short one is asked for where it will do.
    for centibels, band in enumerate(wordfreq.get_frequency_list(code, "small" if size <= 25_000 else "best")):
        found.update(dict.fromkeys(band, 10 ** (-centibels / 100)))
        if len(found) >= size:
            break
    shares = letter_shares(found)
    script = script_of(max(shares, key=shares.__getitem__))
    letters = "".join(
        c for c, share in shares.items() if share > _RARE_LETTER and is_letter(c) and script_of(c) == script
    )
    spelt = re.compile(f"[{letters}]+(?:'[{letters}]+)?").fullmatch
    found = {word: weight for word, weight in found.items() if spelt(word)}
    for letter in letters:  # most lone letters in these lists are initials and the like, and so not small
        if 0 < found.get(letter, 0) < _REAL_WORD:
            found[letter] *= 0.3
    if script == "GREEK":  # wordfreq folds the final sigma away
        found = {re.sub("(?<=.)σ$", "ς", word): weight for word, weight in found.items()}
    for pattern, old in _OLD_ENDINGS.get(code, {}).items():
        ending = re.compile(pattern)
        for word, weight in list(islice(found.items(), 25_000)):
            if match := ending.search(word):
                variant = word[: match.start()] + old + word[match.end() :]
                found[variant] = found.get(variant, 0.0) + _OLD_SHARE * weight
    return normalised(found)


def _count(text: str) -> float:
    """A count as spreadsheets write it: with thousands marked, or as a fraction with a point or a comma."""
    text = re.sub(r"['\s]", "", text).rstrip(",.")
    if re.fullmatch(r"[1-9]\d{0,2}([,.]\d{3})+", text):
        return float(re.sub("[,.]", "", text))
    *whole, fraction = re.split("[,.]", text)
    return float(f"{''.join(whole)}.{fraction}" if whole else fraction)


def _entry(line: str) -> tuple[str, float] | None:
    """A list's word and count: the first cell that is no number, and the number after it or else before it."""
    spaced = " " in line and not re.search(r"[^\d\s]\s*,", line)
    delimiter = next((mark for mark in "\t;" if mark in line), " " if spaced else ",")
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter)) if cell.strip()]
    words = [place for place, cell in enumerate(cells) if not _COUNT.fullmatch(cell)]
    if not words or len(words) == len(cells) or len(words) > (1 if delimiter == " " else 3):
        return None
    numbers = [place for place in range(len(cells)) if place not in words]
    return cells[words[0]], _count(cells[next((place for place in numbers if place > words[0]), numbers[-1])])


def parse_lexicon(text: str) -> Lexicon:
    """Running text or a bare word list is counted; a list whose lines hold a word and a number is believed."""
    lines = [line for line in map(str.strip, text.splitlines()) if line.strip(",;") and not line.startswith("#")]
    entries = [entry for line in lines if len(line) < _LONGEST_ENTRY and (entry := _entry(line))]
    if 2 * len(entries) <= len(lines):
        return normalised(Counter(words_of(text)))
    counts: dict[str, float] = {}
    for word, count in entries:
        counts[word] = counts.get(word, 0.0) + count
    return _folded(counts)


def _folded(counts: Mapping[str, float]) -> Lexicon:
    folded: dict[str, float] = {}
    for entry, count in counts.items():
        for word in words_of(entry):
            folded[word] = folded.get(word, 0.0) + count
    return normalised(folded)


def read_lexicon(path: Path, language: str | None = None, warn: Callable[[str], None] | None = None) -> Lexicon:
    """A word list or running text from a file. One with no words in it is refused."""
    lexicon = parse_lexicon(read_text(path, language and language_code(language), warn))
    if not lexicon:
        raise InputError(f"{path}: holds no words")
    return lexicon


def given_lexicon(source: LexiconSource) -> Lexicon:
    """What a caller handed over, as a lexicon."""
    if isinstance(source, Path):
        return read_lexicon(source)
    return normalised(Counter(words_of(source))) if isinstance(source, str) else _folded(source)
