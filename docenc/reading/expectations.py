"""The language model of a book that has been read: its languages in its spelling, its own words and its habits."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from docenc.document.model import Book
from docenc.document.text import line_text
from docenc.language.lexicon import mixed, normalised, words_of
from docenc.language.tags import language_code
from docenc.reading.cryptogram.signs import AFTER_SPACE, MODES, SPACE, Signs
from docenc.reading.languages import Vocabulary, choose_vocabulary, kindred_language

_WORDS = 60_000
"""Of each language."""
_SAMPLE = 60_000
"""Characters of the book's text, enough to show its spelling and its habits."""
_TYPED_WORDS = 4000
"""So many typed words weigh as much as the language's list."""


def sample_text(book: Book) -> str:
    """Lines from all through the book, a page at a time."""
    glyphs = sum(len(page.glyphs()) for page in book.pages)
    return "\n".join(line_text(book, line) for page in book.pages[:: glyphs // _SAMPLE + 1] for line in page.lines())


def book_vocabulary(text: str, language: str | None) -> Vocabulary:
    """The words of the language that is named or that the text resembles, spelt as in the text; or else its own."""
    words = Counter(words_of(text)) or Counter("a")
    if not (language_code(language) if language else (language := kindred_language(normalised(words)))):
        return choose_vocabulary(language, words, _WORDS, str)
    return choose_vocabulary(language, None, 1, str).learnt_from(words, seek=True).of_size(_WORDS)


def language_model(vocabulary: Vocabulary, text: str, typed: str, signs: Iterable[str]) -> Signs:
    """For a book whose `text` has been read, and of which a part was `typed`."""
    if words := Counter(words_of(typed)):
        share = min(words.total() / (words.total() + _TYPED_WORDS), 0.5)
        vocabulary = replace(vocabulary, lexicon=mixed(vocabulary.lexicon, normalised(words), share))
    model = Signs.of(vocabulary, signs)
    model.learn_words(Counter(words_of(text)))
    counts = Counter(text)
    model.learn_marks(np.array([counts[sign] for sign in model.texts]))
    model.learn_habits(_habits(model, text))
    return model


def _habits(model: Signs, text: str) -> np.ndarray:
    """How often each kind of character follows in each mode of the grammar."""
    kinds = dict(zip(model.texts, model.kinds.tolist())) | {" ": SPACE, "\n": SPACE}
    seen, mode, following = np.zeros((MODES, SPACE + 1)), AFTER_SPACE, model.inventory.next_mode.tolist()
    for kind in (kinds[char] for char in text.replace("-\n", "") if char in kinds):
        seen[mode, kind] += 1
        mode = following[mode][kind]
    return seen
