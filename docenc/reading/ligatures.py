"""Find the ligatures that are read as something else in every word.

Each word takes the letter that suits it, so a tz is z in *gantz*, h in *setzen* and u in *Batzen*. No single word
shows the mistake, but the letter as a whole does: its readings waver, and one ligature explains its words as well.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby

from docenc.document.model import Book
from docenc.document.sources import SURE, is_typed
from docenc.document.text import glyph_text
from docenc.language.lexicon import fold
from docenc.language.orthography import likely_habits, old_spellings
from docenc.language.tags import language_code
from docenc.reading.cryptogram.signs import Signs
from docenc.reading.recording import ReadLine, proposal, record_glyphs

_WAVERING = 0.8
"""A letter that is read alike in a smaller share of its words is in doubt."""
_FEWEST_WORDS = 5
"""Different known words that the ligature must make."""
_OTHER_LETTERS = 2
"""A word with fewer letters beside the doubted one is known by chance."""
_MOSTLY = 0.6
"""The share of a letter's glyphs that must be read as a ligature, for the others to follow."""

_folded = lru_cache(maxsize=4096)(fold)

Context = tuple[str, str]
"""The folded letters before a glyph in its word, and those after it."""


def settle_ligatures(book: Book, lines: Sequence[ReadLine], signs: Signs) -> None:
    """Give each such letter its ligature, in `lines`. The candidates are those that the language's `signs` have."""
    ligatures = [text for text in signs.texts if len(text) > 1 and text.isalpha() and text.islower()]
    habits = likely_habits(language_code(book.language or ""))
    words: dict[int, dict[Context, str]] = defaultdict(dict)
    for read in lines if ligatures else ():
        glyphs = read.line.glyphs()
        for place, text, context in _in_words(read):
            words[book.prototypes[glyphs[place].prototype].group][context] = text

    def is_word(before: str, middle: str, after: str) -> bool:
        """Also in a common old spelling, which cannot have been learnt while the ligature was misread."""
        word, halves = before + middle + after, (before + half + after for half in middle if len(middle) > 1)
        return word in signs.lexicon or any(
            today in signs.lexicon and word in old_spellings(today, habits) for today in halves
        )

    def known(contexts: dict[Context, str], text: str) -> int:
        return sum(is_word(before, _folded(text), after) for before, after in contexts)

    found = {}
    for group, contexts in words.items():
        usual = Counter(contexts.values())
        if len(contexts) >= _FEWEST_WORDS and max(usual.values()) < _WAVERING * len(contexts):
            count, best = max((known(contexts, text), text) for text in ligatures)
            as_read = sum(known({context: text}, text) for context, text in contexts.items())
            rivals = max((known(contexts, text) for text in usual if fold(text) != fold(best)), default=0)
            if count >= max(_FEWEST_WORDS, rivals + 1, _WAVERING * as_read):
                found[group] = proposal(best, SURE)
    for read in lines if found else ():
        for place, (glyph, old) in enumerate(zip(read.line.glyphs(), read.readings)):
            new = found.get(book.prototypes[glyph.prototype].group)
            if new and not is_typed(old) and (old is None or (old.span == 1 and old.text and old.text != new.text)):
                read.readings[place] = new


def keep_ligatures_whole(book: Book) -> None:
    """Give back the letter that a word list has taken from a ligature: a printed *celle* is not the list's *cele*.

    A glyph is left alone if its neighbour has that letter.
    """
    texts: dict[int, Counter[str]] = defaultdict(Counter)
    for glyph in book.glyphs():
        texts[book.prototypes[glyph.prototype].group][glyph_text(book, glyph)] += 1
    ligatures = {}
    for group, counts in texts.items():
        [(text, count)] = counts.most_common(1)
        if len(text) == 2 and text.isalpha() and count >= max(_FEWEST_WORDS, _MOSTLY * counts.total()):
            ligatures[group] = text
    found = []
    for word in (word for page in book.pages for line in page.lines() for word in line.words):
        read = ["", *(glyph_text(book, glyph) for glyph in word), ""]
        for glyph, before, text, after in zip(word, read, read[1:], read[2:]):
            whole = ligatures.get(book.prototypes[glyph.prototype].group, "")
            if len(text) == 1 and text in whole and whole not in before[-1:] + text + after[:1]:
                found.append((glyph, proposal(whole, _MOSTLY)))
    record_glyphs(book, found)


def _in_words(read: ReadLine) -> Iterator[tuple[int, str, Context]]:
    """Each glyph that is read as letters within a longer word: its place, its text and its context."""
    texts = [reading.text if reading else "?" for reading in read.readings]
    keys, word = [], 0
    for text, start in zip(texts, read.starts):
        word += start
        keys.append((word, not text or text[0].isalpha()))
    for (_, of_letters), run in groupby(range(len(texts)), keys.__getitem__):
        places = list(run)
        parts = [_folded(texts[place]) for place in places]
        for index, place in enumerate(places if of_letters else ()):
            before, after = "".join(parts[:index]), "".join(parts[index + 1 :])
            if texts[place] and len(before + after) >= _OTHER_LETTERS:
                yield place, texts[place], (before, after)
