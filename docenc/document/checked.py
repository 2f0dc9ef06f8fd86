"""Make each line that a person has checked read exactly so, in formats that take their text from the glyphs."""

import unicodedata
from dataclasses import replace
from itertools import pairwise

from docenc.document.model import Block, Book, Glyph, Line, Reading
from docenc.document.text import glyph_text, line_text, logical_order, logical_words


def as_checked(book: Book) -> Book:
    """A copy whose readings and word breaks spell the checked lines. What is drawn stays the same."""
    if all(line.checked is None for page in book.pages for line in page.lines()):
        return book
    pages = [
        replace(page, items=[_block(book, item) if isinstance(item, Block) else item for item in page.items])
        for page in book.pages
    ]
    return replace(book, pages=pages)


def _block(book: Book, block: Block) -> Block:
    return replace(block, lines=[line if line.checked is None else _line(book, line) for line in block.lines])


def _line(book: Book, line: Line) -> Line:
    typed = " ".join((line.checked or "").split())
    if _spelling(book, line) == typed:
        return replace(line, words=[[_confirmed(book, glyph) for glyph in word] for word in line.words])
    aligned = _aligned(book, line, typed)
    if _spelling(book, aligned) == typed:
        return aligned
    first, *rest = line.glyphs()
    run = [replace(first, reading=Reading(typed, span=1 + len(rest))), *(replace(g, reading=Reading("")) for g in rest)]
    return replace(line, words=[run])


def _spelling(book: Book, line: Line) -> str:
    return line_text(book, replace(line, checked=None))


def _confirmed(book: Book, glyph: Glyph) -> Glyph:
    reading = book.reading(glyph)
    if reading is None or reading.confidence == 1:
        return glyph
    return replace(glyph, reading=replace(reading, confidence=1.0, source="person"))


def _aligned(book: Book, line: Line, typed: str) -> Line:
    """The typed characters shared out among the glyphs, by a Levenshtein alignment with their readings."""
    from rapidfuzz.distance import Levenshtein

    order: list[Glyph] = []
    read, owners = "", []  # each character's glyph, as its place in `order`; a space has that of the glyph before
    for word in logical_words(book, line.words):
        for glyph in logical_order(book, word):
            text = unicodedata.normalize("NFD", glyph_text(book, glyph))
            read += text
            owners += [len(order)] * len(text)
            order.append(glyph)
        read += " "
        owners.append(len(order) - 1)
    wanted, texts = unicodedata.normalize("NFD", typed) + " ", [""] * len(order)
    for step in Levenshtein.opcodes(read, wanted):
        for offset, character in enumerate(wanted[step.dest_start : step.dest_end]):
            place = max(min(step.src_start + offset, step.src_end - 1), 0)
            starts_word = step.tag == "insert" and read[place] == " "
            texts[owners[min(place + starts_word, len(owners) - 1)]] += character
    given = {id(glyph): text for glyph, text in zip(order, texts)}
    spaced = {
        frozenset((id(one), id(after))): given[id(one)].endswith(" ") or given[id(after)].startswith(" ")
        for one, after in pairwise(order)
    }
    firsts, glyphs = {id(word[0]) for word in line.words}, line.glyphs()
    words: list[list[Glyph]] = []
    for before, glyph in zip([None, *glyphs], glyphs):
        if spaced.get(frozenset((id(before), id(glyph))), id(glyph) in firsts):
            words.append([])
        words[-1].append(replace(glyph, reading=Reading(unicodedata.normalize("NFC", given[id(glyph)].strip()))))
    return replace(line, words=words)
