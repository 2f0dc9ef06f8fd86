"""Search by example: the words that look-alikes of the same shapes spell."""

from docenc.reading.search.words import Hit, Words


class ExampleSearch:
    def __init__(self, words: Words) -> None:
        self._words = words
        self._groups = [words.book.prototypes[glyph.prototype].group for glyph in words.glyphs]

    def find(self, place: int) -> list[Hit]:
        example = self._words.spans[self._words.word_of[place]]
        sought = self._groups[example.start : example.end]
        return self._words.hits([(s, True) for s in self._words.spans if self._groups[s.start : s.end] == sought])
