"""What only the whole book can tell: its words, its direction, its paragraphs and the roles of its blocks."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from docenc.document.lines import number_lines
from docenc.document.model import Block, Book, Direction
from docenc.geometry.boxes import flags
from docenc.language.lexicon import language_code, language_lexicon
from docenc.language.scripts import direction_of_language
from docenc.layout.arrays import Setting
from docenc.letters.faces import find_faces
from docenc.letters.wordruns import word_begins
from docenc.scans.treatments import SPLIT
from docenc.structure.areas import order_from_the_right
from docenc.structure.direction import FEWEST_LINES, printed_direction
from docenc.structure.divisions import turn_round
from docenc.structure.folios import mark_gaps
from docenc.structure.hyphens import confirm_hyphens, find_hyphens, write_hyphens
from docenc.structure.margins import part_line_numbers
from docenc.structure.notes import first_lines, link_notes
from docenc.structure.notices import part_cut_words
from docenc.structure.paragraphs import mark_paragraphs
from docenc.structure.pauses import mark_pauses
from docenc.structure.roles import assign_roles
from docenc.structure.rows import Rows, describe_rows
from docenc.structure.strands import mark_strands
from docenc.structure.styles import mark_styles
from docenc.structure.vertical import mark_column_paragraphs
from docenc.structure.words import find_spaces

LEXICON_SIZE = 100_000  # words: enough to tell a rare word from two common ones


def find_structure(book: Book, direction: Direction | None = None) -> None:
    """Find the words, roles and paragraphs of a book whose lines each hold their glyphs from the left, in place.

    Without a `direction`, the print decides, or failing that the book's language.
    """
    for page in book.pages:
        for block in page.blocks:
            block.lines = [line for line in block.lines if any(line.words)]
        page.items = [item for item in page.items if not isinstance(item, Block) or item.lines]
    setting = Setting.of(book)
    if not setting.lines:
        book.direction = direction or "ltr"
        return
    begins = flags(len(setting.glyphs), setting.starts[:-1]) if book.vertical else find_spaces(setting)
    direction = direction or ("ltr" if book.vertical else printed_direction(book, setting, begins))
    if direction is None and book.language:
        direction = direction_of_language(book.language)
    book.direction = direction or "ltr"
    book.direction_doubted = direction is None and len(setting.lines) >= FEWEST_LINES
    _split_words(setting, begins, book.direction)
    find_faces(book)
    rows = describe_rows(book, setting, begins)
    for page in book.pages if book.direction == "rtl" else ():
        order_from_the_right(page, rows)
    _judge(book, setting, rows, None)


def revise_structure(book: Book, lexicon: Mapping[str, float] | None = None) -> None:
    """Judge roles, paragraphs, hyphens and styles again now that there are readings, in place.

    What a person has settled is left alone: a corrected page, a checked line's words and hyphen, and corrected styles.
    So are a restored book's roles and styles, since its letters no longer have the printed sizes that show them.
    `lexicon` has folded words and their shares of running text. Without one, that of the book's language is used.
    """
    setting, rows = _measure(book)
    if not setting.lines:
        return
    settled = book.restored and bool(book.faces)
    if not book.faces:
        find_faces(book)
    if lexicon is None:
        code = language_code(book.language or "")
        divided = any(line.hyphenated for line in setting.lines)
        lexicon = language_lexicon(code, LEXICON_SIZE) if code and divided else {}
    if settled:
        _judge_hyphens(book, rows, lexicon)
    else:
        _judge(book, setting, rows, lexicon)


@contextmanager
def running(book: Book, direction: Direction | None, warn: Callable[[str], None]) -> Iterator[None]:
    """Let the book run as a text or a language says, without encoding it again. An exception undoes that.

    A book is not turned once a person has checked a line, or a reading belongs to a run of glyphs.
    """
    lines = [line for page in book.pages for line in page.lines(noise=True)]
    turn = direction not in (None, book.direction) and not book.vertical
    turn = turn and all(line.checked is None for line in lines)
    turn = turn and all(glyph.reading is None or glyph.reading.span == 1 for glyph in book.glyphs())
    before = book.direction, [line.words for line in lines], [page.items for page in book.pages]
    if turn:
        turn_round(book)
        rows = _measure(book)[1]
        for page in book.pages:
            if not page.corrected and page.lines():
                order_from_the_right(page, rows)
    try:
        yield
    except BaseException:
        book.direction = before[0]
        for line, words in zip(lines, before[1]):
            line.words = words
        for page, items in zip(book.pages, before[2]):
            page.items = items
        raise
    book.direction_doubted &= direction != book.direction
    if turn:
        spreads = any(SPLIT in page.treatments for page in book.pages)
        advice = f"; to put the halves of its spreads in order too, encode it with --direction {direction}"
        warn("its lines were turned round" + advice * spreads)


def completed(book: Book) -> Book:
    """The book with all that an edition needs to join its lines: itself, or a copy that shares its glyphs.

    A document of an earlier release has no scene breaks, divided words or links to notes, and a note that a person
    has just marked has no link.
    """
    if book.faces and all(line.anchor for page in book.pages for _, line in first_lines(page)):
        return book
    pages = [
        replace(
            page,
            items=[replace(i, lines=list(map(replace, i.lines))) if isinstance(i, Block) else i for i in page.items],
        )
        for page in book.pages
    ]
    copy = replace(book, pages=pages)
    number_lines(copy)
    if not book.faces:
        confirm_hyphens(copy)
        mark_pauses(copy, pages)
    link_notes(copy)
    return copy


def _judge(book: Book, setting: Setting, rows: Rows, lexicon: Mapping[str, float] | None) -> None:
    pages = [page for page in book.pages if not page.corrected]
    if book.vertical:  # heads, notes, hyphens and styles are known by the habits of horizontal print
        mark_column_paragraphs(book, pages)
        number_lines(book)
        return
    for part in (part_cut_words, part_line_numbers):
        if part(pages, rows):
            setting, rows = _measure(book)
    begins = word_begins(setting, book.direction == "rtl")
    mark_styles(book, setting, begins)
    mark_strands(book, setting, begins)
    find_hyphens(book, setting, rows)
    areas = assign_roles(pages, rows)
    mark_gaps(book)
    mark_paragraphs(areas, rows)
    write_hyphens(book, rows, lexicon)
    mark_pauses(book, pages)
    number_lines(book)
    link_notes(book)


def _judge_hyphens(book: Book, rows: Rows, lexicon: Mapping[str, float]) -> None:
    for row in rows.values():
        row.hyphenated = row.line.hyphenated
    write_hyphens(book, rows, lexicon)
    number_lines(book)
    link_notes(book)


def _measure(book: Book) -> tuple[Setting, Rows]:
    """The glyphs and rows of a book whose words are divided."""
    mirrored = book.direction == "rtl"
    setting = Setting.of(book, mirrored)
    return setting, describe_rows(book, setting, word_begins(setting, mirrored)) if setting.lines else Rows()


def _split_words(setting: Setting, begins: np.ndarray, direction: Direction) -> None:
    first = np.flatnonzero(begins)
    edges = [*first.tolist(), len(begins)]
    words = [setting.glyphs[start:end] for start, end in zip(edges, edges[1:])]
    edges = np.searchsorted(first, setting.starts).tolist()
    for line, start, end in zip(setting.lines, edges, edges[1:]):
        line.words = words[start:end] if direction == "ltr" else [word[::-1] for word in words[start:end][::-1]]
