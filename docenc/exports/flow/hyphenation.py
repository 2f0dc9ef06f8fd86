"""More places at which words may be broken, for an engine that cannot read them."""

import re
from itertools import accumulate

import pyphen

from docenc.document.model import Book
from docenc.document.sources import SURE
from docenc.exports.flow.parts import Flow

_SHORTEST_PIECE = 3
_LONG_WORD = re.compile(r"\W*([^\W\d_]{7,})\W*")


def hyphenate(book: Book, flow: Flow) -> None:
    """Add breaks to prose, by the language's patterns, in words that are surely read. No ligature is ever cut.

    The hyphen must be the book's own, so a book that breaks no word is left so.
    """
    language = book.language and pyphen.language_fallback(book.language)
    if not language or not flow.hyphen:
        return
    patterns = pyphen.Pyphen(lang=language, left=_SHORTEST_PIECE, right=_SHORTEST_PIECE)
    for passage in flow.passages():
        if passage.role not in ("body", "quotation", "footnote") or passage.centred:
            continue
        for word in passage.rows[0][:-1]:  # a paragraph should not end with half a word
            texts = [cast.sort.text for cast in word.casts]
            match = _LONG_WORD.fullmatch("".join(texts))
            if match and all((reading := book.reading(g)) and reading.confidence >= SURE for g in word.glyphs()):
                places = {match.start(1) + place for place in patterns.positions(match[1].replace("ſ", "s"))}
                ends = enumerate(accumulate(map(len, texts)), 1)
                word.breaks += tuple(count for count, end in ends if end in places)
