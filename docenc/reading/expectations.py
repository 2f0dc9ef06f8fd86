"""The language model of a book that has been read: its languages in its spelling, its own words and its habits."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from docenc.document.model import Book
from docenc.document.text import HYPHENS, line_text
from docenc.language.lexicon import LexiconSource, mixed, normalised, words_of
from docenc.language.tags import language_code
from docenc.reading.cryptogram.signs import Signs
from docenc.reading.languages import Vocabulary, choose_vocabulary, kindred_language
from docenc.reading.recogniser.typed import Charset
from docenc.reading.recogniser.wording import habits_of, printed_signs

_WORDS = 60_000
"""Of each language."""
_SAMPLE = 60_000
"""Characters of the book's text, enough to show its spelling and its habits."""
_TYPED_WORDS = 4000
"""So many typed words weigh as much as the language's list."""
_WITH_UNREAD = re.compile(r"(?<!\S)\S*[\U000f0000-\U0010ffff]\S*")
_DIVIDED = re.compile(f"[{re.escape(''.join(sorted(HYPHENS)))}]\n")


def sample_text(book: Book) -> str:
    """Lines from all through the book, a page at a time, without the words that have an unread glyph."""
    glyphs = sum(len(page.glyphs()) for page in book.pages)
    text = "\n".join(line_text(book, line) for page in book.pages[:: glyphs // _SAMPLE + 1] for line in page.lines())
    return _WITH_UNREAD.sub("", text)


def book_vocabulary(text: str, language: str | None, lexicon: LexiconSource | None = None) -> Vocabulary:
    """The words of the language that is named or that the text resembles, spelt as in the text, and a user's own.

    With neither, the text's own words serve.
    """
    words = Counter(words_of(text)) or Counter("a")
    language = language or kindred_language(normalised(words))
    listed = language_code(language or "")
    vocabulary = choose_vocabulary(language, lexicon if lexicon or listed else words, 1, str)
    return vocabulary.learnt_from(words, seek=True).of_size(_WORDS)


def language_model(vocabulary: Vocabulary, text: str, typed: str, charset: Charset) -> Signs:
    """For a book whose `text` has been read, and of which a part was `typed`."""
    if words := Counter(words_of(typed)):
        share = min(words.total() / (words.total() + _TYPED_WORDS), 0.5)
        vocabulary = replace(vocabulary, lexicon=mixed(vocabulary.lexicon, normalised(words), share))
    signs = printed_signs(vocabulary, charset)
    signs.learn_words(Counter(words_of(text)))
    counts = Counter(text)
    signs.learn_marks(np.array([counts[sign] for sign in signs.texts]))
    signs.learn_habits(habits_of(_DIVIDED.sub("", text).replace("\n", " "), signs))
    return signs


def known_share(text: str, lexicon: Mapping[str, float]) -> float:
    """Of a text's letters, those that stand in the lexicon's words."""
    words = words_of(text)
    return sum(len(word) for word in words if word in lexicon) / max(sum(map(len, words)), 1)
