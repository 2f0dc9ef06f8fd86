"""Whether a large first letter is a word by itself, as in "A stranger came"."""

from collections import Counter
from collections.abc import Hashable, Mapping
from functools import cached_property

from docenc.document.model import Book, Glyph
from docenc.language.lexicon import language_code, language_lexicon
from docenc.structure.spelling import count_words, spelling

_WORDS = 30_000  # of the language
_ONE_LETTER_WORD = 1e-3  # of running text; word lists have every letter, but more rarely


class Initials:
    def __init__(self, book: Book) -> None:
        self.book = book

    @cached_property
    def _uses(self) -> Counter[Hashable]:
        return count_words(self.book)[0]

    @cached_property
    def _lexicon(self) -> Mapping[str, float]:
        code = language_code(self.book.language or "")
        return language_lexicon(code, _WORDS) if code else {}

    def stands_alone(self, initial: list[Glyph] | str, following: list[Glyph]) -> bool:
        """Whether the two are words, and likelier so than as one. A decorated initial is given as its text."""
        rest = spelling(self.book, following)
        if isinstance(initial, str):
            spellings = [initial.lower(), rest, f"{initial.lower()}{rest}"]
        else:
            spellings = [spelling(self.book, initial), rest, spelling(self.book, initial + following)]
        alone, apart, both = (self._uses[word] for word in spellings)
        if not both and all(isinstance(word, str) for word in spellings) and self._lexicon:
            shares = [self._lexicon.get(str(word).replace("ſ", "s"), 0.0) for word in spellings]
            return shares[0] * shares[1] > shares[2] and shares[0] > _ONE_LETTER_WORD
        return alone > 1 and apart > 1 and not both
