"""Words and how often they are used: from a language's list, from a user's, or from running text."""

import gzip
import lzma
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

import msgpack
import numpy as np

from docenc.document.text import HYPHENS
from docenc.errors import InputError
from docenc.language.tags import SCRIPT, language_code
from docenc.language.wordlists import counted_words, without_comments, without_flags
from docenc.runtime.textfiles import read_text

Lexicon = dict[str, float]
"""Folded words and their shares of running text, the commonest first."""

LexiconSource = Path | str | Mapping[str, float]
"""A file, running text, or words with their counts."""

LONGEST_WORD = 28
OWN_LETTER = 1e-4
"""A letter with this share of a lexicon's is the language's own, and not from a few foreign words."""
_RARE_LETTER = 1.5e-5
"""In wordfreq's lists, letters rarer than this come from foreign words."""
_SMALL_LIST = 25_000
"""Each of wordfreq's small lists has at least this many words."""
_REAL_WORD = 1e-3
_SPLIT_WORD = re.compile(rf"(?<=\S)[{re.escape(''.join(sorted(HYPHENS)))}][ \t]*\n\s*")
_NOT_GREEK = re.compile("[^ΐ-ώἀ-ῼ]+")
"""Folding the case of Greek would lose the final sigma and the iota subscript."""
_APOSTROPHES = str.maketrans(dict.fromkeys("’ʼ᾽᾿", "'"))
_DATA = Path(__file__).parent / "data"
_CYRILLIC = dict(zip(["lj", "nj", "dž", *"abcčćdđefghijklmnoprsštuvzž"], "љњџабцчћдђефгхијклмнопрсштувзж"))


def is_letter(char: str) -> bool:
    """Letters, combining marks, and the private-use characters that medievalists label letters with."""
    category = unicodedata.category(char)
    return category[0] in "LM" or category == "Co"


def fold(text: str) -> str:
    """The spelling under which a word is looked up: small letters, with ligatures, long s and sharp s spelt out."""
    text = unicodedata.normalize("NFC", text.replace("\u0364", "\u0308")).replace("İ", "i").translate(_APOSTROPHES)
    return unicodedata.normalize("NFC", _NOT_GREEK.sub(lambda found: found[0].casefold(), text.lower()))


def words_of(text: str) -> list[str]:
    """The folded words of running text, with those split at line ends made whole."""
    text = fold(_SPLIT_WORD.sub("", text.replace("\r\n", "\n").replace("\r", "\n")).replace("\u00ad", ""))
    others = {ord(char): " " for char in set(text) if not is_letter(char) and char != "'"}
    return [word for word in (word.strip("'") for word in text.translate(others).split()) if word]


def normalised(counts: Mapping[str, float]) -> Lexicon:
    words, weights = np.array(list(counts), object), np.fromiter(counts.values(), float, len(counts))
    kept = np.flatnonzero((weights > 0) & (weights < math.inf) & (np.fromiter(map(len, counts), int) <= LONGEST_WORD))
    kept = kept[np.argsort(-weights[kept], kind="stable")]
    return dict(zip(words[kept].tolist(), (weights[kept] / weights[kept].sum()).tolist()))


def mixed(first: Lexicon, second: Lexicon, share: float) -> Lexicon:
    """Both lexicons as one, in which `second` has the given share."""
    both = {word: (1 - share) * weight for word, weight in first.items()}
    for word, weight in second.items():
        both[word] = both.get(word, 0.0) + share * weight
    return normalised(both)


def letter_shares(lexicon: Lexicon, words: int = 20_000) -> dict[str, float]:
    """Each letter's share of running text, judged by the commonest words."""
    common = list(islice(lexicon, words))
    points = np.frombuffer("".join(common).encode("utf-32-le"), np.uint32)
    weights = np.repeat(np.fromiter(lexicon.values(), float, len(common)), np.fromiter(map(len, common), int))
    shares = np.bincount(points, weights / weights.sum())
    return {chr(point): float(shares[point]) for point in np.flatnonzero(shares)}


def script_of(char: str) -> str:
    return unicodedata.name(char, "?").split()[0]


def main_script(lexicon: Lexicon) -> str:
    shares = letter_shares(lexicon, 200)
    return script_of(max(shares, key=shares.__getitem__, default="a"))


def is_right_to_left(lexicon: Lexicon) -> bool:
    shares = letter_shares(lexicon, 200)
    return sum(share for char, share in shares.items() if unicodedata.bidirectional(char) in ("R", "AL")) > 0.5


def _bands(code: str, size: int) -> Iterator[list[str]]:
    """A language's words by frequency: band `n` has those whose share is 10 ** (-n / 100)."""
    if (path := _DATA / f"{code}.txt.xz").exists():
        with lzma.open(path, "rt", encoding="utf-8") as lines:
            yield from map(str.split, lines)
        return
    # Through wordfreq itself, the whole of a list would be unpacked, after a slow import.
    spec, name = find_spec("wordfreq"), "sh" if code == "sr" else code
    assert spec and spec.origin
    small, large = (Path(spec.origin).parent / "data" / f"{kind}_{name}.msgpack.gz" for kind in ("small", "large"))
    letter = re.compile("|".join(_CYRILLIC))
    with gzip.open(large if size > _SMALL_LIST and large.exists() else small) as stream:
        unpacker = msgpack.Unpacker(stream, read_size=1 << 14)
        unpacker.read_array_header()
        for band in islice(unpacker, 1, None):  # the first item names the format
            yield letter.sub(lambda found: _CYRILLIC[found[0]], " ".join(band)).split() if code == "sr" else band


@lru_cache(maxsize=4)
def language_lexicon(code: str, size: int) -> Lexicon:
    """The `size` commonest words of a language, without numbers and words in other scripts. Not to be changed."""
    found: Lexicon = {}
    for centibels, band in enumerate(_bands(code, size)):
        found.update(dict.fromkeys(band, 10 ** (-centibels / 100)))
        if len(found) >= size:
            break
    letters = "".join(
        c
        for c, share in letter_shares(found).items()
        if share > _RARE_LETTER and is_letter(c) and script_of(c) == SCRIPT[code]
    )
    spelt = re.findall(f"^[{letters}]+(?:'[{letters}]*)?$", "\n".join(found), re.MULTILINE)
    found = {word: found[word] for word in spelt}
    for letter in letters:  # most lone letters in these lists are initials and the like, and so not small
        if 0 < found.get(letter, 0) < _REAL_WORD:
            found[letter] *= 0.3
    if code == "el":  # wordfreq folds the final sigma away
        found = {re.sub("(?<=.)σ$", "ς", word): weight for word, weight in found.items()}
    return normalised(found)


def parse_lexicon(text: str, warn: Callable[[str], None] | None = None) -> Lexicon:
    """Running text or a bare word list is counted; a table of words with counts or ranks is believed."""
    lines = without_flags(without_comments(text))
    counts = counted_words(lines, warn or (lambda _: None))
    return normalised(Counter(words_of("\n".join(lines)))) if counts is None else _folded(counts)


def _folded(counts: Mapping[str, float]) -> Lexicon:
    folded: dict[str, float] = {}
    for entry, count in counts.items():
        for word in words_of(entry):
            folded[word] = folded.get(word, 0.0) + count
    return normalised(folded)


def read_lexicon(path: Path, language: str | None = None, warn: Callable[[str], None] | None = None) -> Lexicon:
    """A word list or running text from a file. One with no words in it is refused."""
    text = read_text(path, language and language_code(language), warn)
    lexicon = parse_lexicon(text, warn and (lambda doubt: warn(f"{path}: {doubt}")))
    if not lexicon:
        raise InputError(f"{path}: holds no words")
    return lexicon


def given_lexicon(source: LexiconSource) -> Lexicon:
    """What a caller handed over, as a lexicon."""
    if isinstance(source, Path):
        return read_lexicon(source)
    return normalised(Counter(words_of(source))) if isinstance(source, str) else _folded(source)
