"""The text of words in capitals and small capitals, as an edition needs it once the book's font is off.

Small capitals are read one by one: most as capitals, those that look like small letters as those, and I as 1.
So "AHAsUERUs" and "v111." are here spelt whole, from each letter's height. What is drawn stays the same.
"""

import re
from dataclasses import replace
from itertools import groupby
from statistics import median_low

from docenc.document.model import Block, Book, Glyph, Line, Page
from docenc.document.sources import is_typed
from docenc.document.text import glyph_text
from docenc.structure.folios import ROMAN_VALUES, roman

_TWINS = tuple("cosuvwxz")  # small letters that have the shapes of their capitals
_TALLER = 1.2  # times a small capital: the least height of a full one
_FEWEST_CAPITALS = 2  # which show a word to have no small letters
_FEWEST_NUMERALS = 3  # in a series
_MISREAD_NUMERAL = re.compile(r"(?=.*1)(?=.*[vx])[1ivxl]+\.?", re.IGNORECASE)

Changes = dict[int, str]
"""New texts, by the ids of their glyphs."""


def with_even_capitals(book: Book) -> Book:
    """A copy with those readings mended. What a person typed stays, and so does a document of an earlier release."""
    if not book.faces or book.direction == "rtl":
        return book
    return replace(book, pages=[_page(book, page) for page in book.pages])


def _page(book: Book, page: Page) -> Page:
    changes: Changes = {}
    for line in page.lines():
        changes |= _cased(book, line)
        for word in line.words:
            changes |= _numeral(book, word)
    entries = [line for block in page.blocks if block.role == "contents" for line in block.lines]
    changes |= _series(book, [line.words[0] for line in entries if line.starts_paragraph])
    if not changes:
        return page
    items = [
        replace(item, lines=[_line(book, line, changes) for line in item.lines]) if isinstance(item, Block) else item
        for item in page.items
    ]
    return replace(page, items=items)


def _line(book: Book, line: Line, changes: Changes) -> Line:
    def changed(glyph: Glyph) -> Glyph:
        reading = book.reading(glyph)
        if id(glyph) not in changes or reading is None or is_typed(reading):
            return glyph
        return replace(glyph, reading=replace(reading, text=changes[id(glyph)]))

    return replace(line, words=[list(map(changed, word)) for word in line.words]) if line.checked is None else line


def _numeral(book: Book, word: list[Glyph]) -> Changes:
    """A roman numeral that has been read with the figure 1 in it."""
    texts = [glyph_text(book, glyph) for glyph in word]
    whole = "".join(texts)
    if not _MISREAD_NUMERAL.fullmatch(whole) or whole.lower().rstrip(".").replace("1", "i") not in ROMAN_VALUES:
        return {}
    case = str.lower if "i" in whole else str.upper
    return {id(glyph): case(text.replace("1", "i")) for glyph, text in zip(word, texts)}


def _cased(book: Book, line: Line) -> Changes:
    """Marked small capitals become small letters if the line has full ones among them. All others become capitals."""
    runs = [
        list(run)
        for word in line.words
        for is_word, run in groupby(
            (glyph for glyph in word if glyph_text(book, glyph)), lambda glyph: glyph_text(book, glyph).isalnum()
        )
        if is_word
    ]
    marked = [run for run in runs if all("small-caps" in glyph.styles for glyph in run)]
    low = median_low([_top(book, glyph) for run in marked for glyph in run] or [0])
    two_sizes = any(_top(book, run[0]) > _TALLER * low for run in marked if len(run) > 1)
    changes: Changes = {}
    for run in runs:
        texts = [glyph_text(book, glyph) for glyph in run]
        is_marked = any(run is other for other in marked)
        if is_marked or _is_in_capitals(book, run, texts):
            for place, (glyph, text) in enumerate(zip(run, texts)):
                between = 0 < place < len(run) - 1 and texts[place - 1].isalpha() and texts[place + 1].isalpha()
                letter = "I" if text == "1" and between else text
                if is_marked and two_sizes and _top(book, glyph) <= _TALLER * low:
                    letter = letter.lower()
                elif letter in _TWINS or is_marked and not two_sizes:
                    letter = letter.upper()
                changes |= {id(glyph): letter} if letter != text else {}
    return changes


def _is_in_capitals(book: Book, run: list[Glyph], texts: list[str]) -> bool:
    """Whether its only small letters are twins that are as tall as one of its capitals, unlike the s of "MPs"."""
    capitals = [_top(book, glyph) for glyph, text in zip(run, texts) if text.isupper()]
    return len(capitals) >= _FEWEST_CAPITALS and all(
        text.isupper() or text in (*_TWINS, "1") and _TALLER * _top(book, glyph) > min(capitals)
        for glyph, text in zip(run, texts)
    )


def _top(book: Book, glyph: Glyph) -> float:
    return book.prototypes[glyph.prototype].outline.bounds[3]


def _series(book: Book, labels: list[list[Glyph]]) -> Changes:
    """Where the entries of the contents count up in roman numerals, a label as long as its numeral is that numeral."""
    signs = [[glyph for glyph in label if glyph_text(book, glyph) not in ("", ".", ",")] for label in labels]
    texts = ["".join(glyph_text(book, glyph) for glyph in own).lower().replace("1", "i") for own in signs]
    starts = [ROMAN_VALUES[text] - place for place, text in enumerate(texts) if text in ROMAN_VALUES]
    start = max(starts, key=starts.count, default=0)
    if starts.count(start) < max(_FEWEST_NUMERALS, len(labels) / 2):
        return {}
    changes: Changes = {}
    for place, (own, text) in enumerate(zip(signs, texts)):
        numeral = roman(max(start + place, 0))
        if len(own) == len(numeral) and all(letter in "ivxl" or letter.isdecimal() for letter in text):
            changes |= dict(zip(map(id, own), numeral.upper()))
    return changes
