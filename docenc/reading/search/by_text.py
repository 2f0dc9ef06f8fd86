"""Search the readings, forgiving case, accents, long s, ligatures, split words and a wrong letter."""

import unicodedata
from collections import defaultdict
from functools import cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from docenc.document.codes import character
from docenc.document.text import logical_order
from docenc.errors import UsageError
from docenc.reading.search.words import Hit, Span, Words

SHORTEST_FORGIVEN = 4
"""In a shorter word, one wrong letter leaves too little to go by."""
DOUBTFUL = 0.5
"""A letter read with less confidence may well be another."""
REAL_WORD = 1e-7
"""The frequency above which a form is a word of its own, and not a misreading of the query."""
RECURRING = 3
"""With no lexicon for the language, a form that the book has this often is taken for a word of its own."""

_SPELT_OUT = str.maketrans({"æ": "ae", "œ": "oe", "ꝛ": "r", "\xad": None})


@cache
def fold(text: str) -> str:
    """Text without the differences that a search forgives outright. Punctuation becomes spaces."""
    letters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold()).translate(_SPELT_OUT)
    kinds = ((letter, unicodedata.category(letter)) for letter in letters)
    return "".join(" " if kind[0] in "PZ" or letter.isspace() else letter for letter, kind in kinds if kind != "Mn")


class TextSearch:
    """The book as a list of folded tokens, each with its span, and the places of each form."""

    def __init__(self, words: Words) -> None:
        self._words = words
        self._forms: list[str] = []
        self._spans: list[Span] = []
        self._places: dict[str, list[int]] = defaultdict(list)
        self._unread = {character(index) for index, p in enumerate(words.book.prototypes) if p.reading is None}
        for span in words.spans:
            self._add(span)

    def _add(self, span: Span) -> None:
        book, glyphs = self._words.book, self._words.glyphs[span.start : span.end]
        place_of = {id(glyph): place for place, glyph in enumerate(glyphs, span.start)}
        form, places = "", []
        for glyph in [*logical_order(book, glyphs), None]:
            reading = glyph and book.reading(glyph)
            text = " " if glyph is None else fold(reading.text) if reading else character(glyph.prototype)
            if form and not text:
                places.append(place_of[id(glyph)])
            for letter in text:
                if letter != " ":
                    form += letter
                    places.append(place_of[id(glyph)])
                elif form:
                    self._places[form].append(len(self._forms))
                    self._forms.append(form)
                    self._spans.append(Span(min(places), max(places) + 1))
                    form, places = "", []

    def find(self, query: str, exact: bool) -> list[Hit]:
        sought = fold(query).split()
        if not sought:
            raise UsageError(f"the query {query!r} has no letter or digit to search for")
        found = [(first, last, right) for first, (last, right) in self._matches(sought[0], exact).items()]
        for word in sought[1:]:
            matches = self._matches(word, exact)
            found = [
                (first, matches[last + 1][0], right and matches[last + 1][1])
                for first, last, right in found
                if last + 1 in matches
            ]
        if len(sought) > 1:  # a lost space
            found += [(place, place, True) for place in self._places.get("".join(sought), [])]
        return self._words.hits([(self._span(first, last), right) for first, last, right in found])

    def _span(self, first: int, last: int) -> Span:
        spans = self._spans[first : last + 1]
        return Span(min(span.start for span in spans), max(span.end for span in spans))

    def _matches(self, word: str, exact: bool) -> dict[int, tuple[int, bool]]:
        """For each token at which the word begins: the token at which it ends, and whether it is spelt right."""
        matches = {place: (place, True) for place in self._places.get(word, [])}
        for cut in range(1, len(word)):
            halves = word[:cut], word[cut:]
            for place in self._places.get(halves[0], []):
                if self._forms[place + 1 : place + 2] == [halves[1]] and self._is_split(place, halves):
                    matches[place] = (place + 1, True)
        if exact or len(word) < SHORTEST_FORGIVEN or any(letter.isdigit() for letter in word):
            return matches
        mistyped = not matches
        for form, edits, _ in process.extract(
            word, list(self._places), scorer=OSA.distance, score_cutoff=1, limit=None
        ):
            if edits:
                suspect = mistyped or not self._is_word(form)
                matches |= {place: (place, False) for place in self._places[form] if suspect or self._in_doubt(place)}
        return matches

    def _is_split(self, place: int, halves: tuple[str, str]) -> bool:
        """Whether two tokens are one word, broken by a line end with no hyphen or by a gap too many."""
        end, start = self._spans[place].end, self._spans[place + 1].start
        if end != start:
            return False
        return self._words.lines[end - 1] != self._words.lines[start] or not all(map(self._is_word, halves))

    def _is_word(self, form: str) -> bool:
        from wordfreq import available_languages, word_frequency

        language = self._words.book.language
        if self._unread.intersection(form):
            return False
        if len(self._places[form]) >= RECURRING:
            return True
        span = self._spans[self._places[form][0]]
        readings = map(self._words.book.reading, self._words.glyphs[span.start : span.end])
        printed = unicodedata.normalize("NFKC", "".join(reading.text for reading in readings if reading))
        return language in available_languages() and word_frequency(printed, language) > REAL_WORD

    def _in_doubt(self, place: int) -> bool:
        span = self._spans[place]
        readings = map(self._words.book.reading, self._words.glyphs[span.start : span.end])
        return any(reading is None or reading.confidence < DOUBTFUL for reading in readings)
