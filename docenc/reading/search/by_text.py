"""Search the readings, forgiving case, accents, old spellings, abbreviations, split words and a wrong letter."""

import re
import unicodedata
from collections import Counter, defaultdict
from functools import cache, cached_property

import regex
from rapidfuzz import process
from rapidfuzz.distance import OSA

from docenc.document.codes import character
from docenc.document.sources import DOUBTFUL
from docenc.document.text import logical_order
from docenc.errors import UsageError
from docenc.language.abbreviations import AND, OLD_LETTERS, expansions
from docenc.language.lexicon import OWN_LETTER, Lexicon, fold, language_lexicon, letter_shares, words_of
from docenc.language.orthography import DOUBLE_V, Habit, learn_habits, likely_habits, old_spellings
from docenc.language.scripts import UNSPACED
from docenc.language.tags import language_code
from docenc.reading.search.equivalents import Equivalents
from docenc.reading.search.hits import Hit, Span, Words

SHORTEST_FORGIVEN = 4
"""In a shorter word, one wrong letter leaves too little to go by."""
_REAL_WORDS = 100_000
"""A form among so many of the language's commonest is a word of its own, and not a misreading of the query."""
_OTHER_WORD = 0.05
"""An old spelling that is this common today, beside the query, is another word: *war* is no spelling of *wahr*."""
RECURRING = 3
"""With no lexicon for the language, a form that the book has this often is taken for a word of its own."""

_LISTED = 25_000
"""The size of the word list against which the book's spelling is learnt."""

_SPELT_OUT = str.maketrans(OLD_LETTERS["LATIN"] | OLD_LETTERS["CYRILLIC"] | {"\xad": ""})
_FORGIVEN = regex.compile(r"(?=\p{Mn})[\p{InSC=Other}\p{InSC=Cantillation_Mark}](?<![\u3099\u309a])|[\u200c\u200d]")
"""Accents and points, but not the vowels and subjoined letters of an abugida, nor the voicing of kana."""
_PARTING = regex.compile(r"[\p{P}\p{Z}\s]")
_AND_SIGNS = ("&", "⁊")


@cache
def search_form(text: str) -> str:
    """Text without the differences that a search forgives outright. Punctuation becomes spaces.

    Where a script has no spaces, each character is a word, so that any run of them can be found.
    """
    plain = unicodedata.normalize("NFKD", text).replace(
        "\N{COMBINING GREEK YPOGEGRAMMENI}", ""
    )  # or it becomes an iota
    letters = unicodedata.normalize("NFKD", plain.casefold()).translate(_SPELT_OUT)
    return UNSPACED.sub(r" \g<0> ", _PARTING.sub(" ", _FORGIVEN.sub("", letters)))


class TextSearch:
    """The book as a list of folded tokens, each with its span, and the places of each form."""

    def __init__(self, words: Words, equivalents: Equivalents) -> None:
        self._words, self._equivalents = words, equivalents
        self._forms: list[str] = []
        self._spans: list[Span] = []
        self._places: dict[str, list[int]] = defaultdict(list)
        self._unread = {character(index) for index, p in enumerate(words.book.prototypes) if p.reading is None}
        self._language = language_code(words.book.language or "")
        self._printed: Counter[str] = Counter()
        for span in words.spans:
            self._add(span)

    @cached_property
    def _lexicon(self) -> Lexicon:
        return language_lexicon(self._language, _LISTED) if self._language else {}

    @cached_property
    def _all_words(self) -> Lexicon:
        return language_lexicon(self._language, _REAL_WORDS) if self._language else {}

    @cached_property
    def _own_letters(self) -> str:
        return "".join(letter for letter, share in letter_shares(self._lexicon).items() if share > OWN_LETTER)

    @cached_property
    def _habits(self) -> list[Habit]:
        """The book's own. One too short to show any, or in a language with no list, is given the commonest."""
        likely = [*likely_habits(self._language), DOUBLE_V]
        if not self._language:
            return likely
        old_letters = OLD_LETTERS["LATIN"] | OLD_LETTERS["CYRILLIC"]
        modern = str.maketrans({old: new for old, new in old_letters.items() if old not in self._own_letters})
        words: Counter[str] = Counter()
        for word, count in self._printed.items():
            words[word.translate(modern)] += count
        return learn_habits(words, self._lexicon, self._language) + likely

    def _add(self, span: Span) -> None:
        book, glyphs = self._words.book, self._words.glyphs[span.start : span.end]
        place_of = {id(glyph): place for place, glyph in enumerate(glyphs, span.start)}
        form, printed, places = "", "", list[int]()
        for glyph in [*logical_order(book, glyphs), None]:
            reading = glyph and book.reading(glyph)
            if reading and (word := self._word_for(reading.text)):
                place = place_of[id(glyph)]
                self._add_token(form, printed, places)
                self._add_token(word, "", [place])
                form, printed, places = "", "", []
                continue
            text = " " if glyph is None else search_form(reading.text) if reading else character(glyph.prototype)
            if form and not text:
                places.append(place_of[id(glyph)])
            if reading and " " not in text:
                printed += reading.text
            for letter in text:
                if letter != " ":
                    form += letter
                    places.append(place_of[id(glyph)])
                else:
                    self._add_token(form, printed, places)
                    form, printed, places = "", "", []

    def _word_for(self, sign: str) -> str:
        """The word that a sign such as & stands for: the user's, or else the language's."""
        if not search_form(sign).isspace():
            return ""
        own = "".join(search_form(self._equivalents.spelt_out(sign)).split())
        return own or (AND.get(self._language or "", "") if sign in _AND_SIGNS else "")

    def _add_token(self, form: str, printed: str, places: list[int]) -> None:
        """List a token under its form, and under all that its abbreviations may stand for."""
        if not form:
            return
        folded = fold(printed)
        self._printed[folded] += 1
        full = [] if folded.isascii() else expansions(folded, self._own_letters)
        keys = [form, *(search_form(word) for word in full if word != folded)]
        if search_form(printed) == form:  # no glyph of it is unread
            keys.append(search_form(self._equivalents.spelt_out(printed)))
        for key in dict.fromkeys(keys):
            self._places[key].append(len(self._forms))
        self._forms.append(form)
        self._spans.append(Span(min(places), max(places) + 1))

    def _spellings(self, word: str) -> list[str]:
        """A folded word's form, and then those of its old spellings that are not other words today."""
        listed = self._lexicon
        usual = _OTHER_WORD * listed.get(word, 0.0)
        old = (old for old in old_spellings(word, self._habits) if listed.get(old, 0.0) <= usual)
        return list(dict.fromkeys([search_form(word).strip(), *sorted(map(search_form, old))]))

    def find(self, query: str, exact: bool) -> list[Hit]:
        full = self._equivalents.spelt_out(query)
        found = dict(self._find(full, exact))
        if search_form(full) != search_form(query) and search_form(query).strip():
            found |= self._find(query, exact=True)
        return self._words.hits(list(found.items()))

    def _find(self, query: str, exact: bool) -> list[tuple[Span, bool]]:
        if self._language in AND:
            query = re.sub("|".join(_AND_SIGNS), f" {AND[self._language]} ", query)
        sought = search_form(query).split()
        if not sought:
            raise UsageError(f"the query {query!r} has no letter or digit to search for")
        typed = {search_form(word): word for word in words_of(query.replace("'", " ").replace("’", " "))}
        spellings = [self._spellings(typed.get(word, word)) for word in sought]
        found = [(first, last, right) for first, (last, right) in self._matches(spellings[0], exact).items()]
        for forms in spellings[1:]:
            matches = self._matches(forms, exact)
            found = [
                (first, matches[last + 1][0], right and matches[last + 1][1])
                for first, last, right in found
                if last + 1 in matches
            ]
        if len(sought) > 1:  # a lost space or apostrophe
            joined = self._spellings("".join(typed.get(word, word) for word in sought))
            found += [(place, place, True) for form in joined for place in self._places.get(form, [])]
        return [(self._span(first, last), right) for first, last, right in found]

    def _span(self, first: int, last: int) -> Span:
        spans = self._spans[first : last + 1]
        return Span(min(span.start for span in spans), max(span.end for span in spans))

    def _matches(self, spellings: list[str], exact: bool) -> dict[int, tuple[int, bool]]:
        """For each token at which the word begins: the token at which it ends, and whether it is spelt right."""
        word = spellings[0]
        matches = {place: (place, True) for form in spellings for place in self._places.get(form, [])}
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
                near = {place: (place, False) for place in self._places[form] if suspect or self._in_doubt(place)}
                matches = near | matches
        return matches

    def _is_split(self, place: int, halves: tuple[str, str]) -> bool:
        """Whether two tokens are one word, broken by a line end with no hyphen or by a gap too many."""
        end, start = self._spans[place].end, self._spans[place + 1].start
        if end != start:
            return False
        return self._words.lines[end - 1] != self._words.lines[start] or not all(map(self._is_word, halves))

    def _is_word(self, form: str) -> bool:
        if self._unread.intersection(form):
            return False
        if len(self._places[form]) >= RECURRING:
            return True
        span = self._spans[self._places[form][0]]
        readings = map(self._words.book.reading, self._words.glyphs[span.start : span.end])
        return fold("".join(reading.text for reading in readings if reading)) in self._all_words

    def _in_doubt(self, place: int) -> bool:
        span = self._spans[place]
        readings = map(self._words.book.reading, self._words.glyphs[span.start : span.end])
        return any(reading is None or reading.confidence < DOUBTFUL for reading in readings)
