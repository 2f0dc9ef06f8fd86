"""Find the passages in a script that the book was not deciphered in, which any reader would turn into nonsense.

Such a passage makes no words, is not read surely, and is printed in letters that spell no word anywhere in the book.
A quotation in another language but the same type fails only the first test, and is kept.
"""

from collections import Counter
from collections.abc import Iterator, Mapping

from docenc.document.model import Block, Book, Glyph, Page
from docenc.document.sources import SURE, is_typed
from docenc.document.text import word_text
from docenc.language.lexicon import words_of
from docenc.reading.recording import ReadLine, record
from docenc.structure.divisions import divide_line

WARNING = "has text in letters that could not be deciphered, which is left unread; `docenc label` can teach them"
_WITNESS = 4
"""Letters. A shorter word is known by chance."""
_FEWEST_GLYPHS = 60
_FEWEST_WORDS = 0.2
"""The share of its glyphs that a passage in the language has in such known words, at least."""
_FEWEST_SURE = 0.5
"""The same for the glyphs that are read surely,"""
_FEWEST_FAMILIAR = 0.4
"""and for those whose letters stand in known words elsewhere."""


def leave_foreign_unread(book: Book, lexicon: Mapping[str, float], divided: Mapping[int, list[bool]]) -> None:
    """Take back the readings of such passages, and warn of their pages.

    `divided` has, by each line's `id`, where its words began before it was read. They begin there again.
    """
    found = list(foreign_blocks(book, lexicon))
    lines = [(page, line) for page, block in found for line in block.lines]
    if lines:
        record(book, [ReadLine(line, [None] * len(line.glyphs()), []) for _, line in lines], regroup=False)
    for page, line in lines:
        if id(line) in divided:
            divide_line(page, line, divided[id(line)], None)
    named = {id(page) for page, _ in found}
    for page in book.pages:
        page.warnings = (*(other for other in page.warnings if other != WARNING), *[WARNING] * (id(page) in named))


def foreign_pages(book: Book) -> dict[str, list[int]]:
    """The warning with the numbers of its pages, from 1, if there are any."""
    numbers = [number for number, page in enumerate(book.pages, 1) if WARNING in page.warnings]
    return {WARNING: numbers} if numbers else {}


def foreign_blocks(book: Book, lexicon: Mapping[str, float]) -> Iterator[tuple[Page, Block]]:
    """Blocks are judged one by one, and those that are too short go with their page."""
    suspects = [(page, block) for page in book.pages for block in page.blocks if _is_unsure(book, _glyphs([block]))]
    if sum(len(_glyphs([block])) for _, block in suspects) < _FEWEST_GLYPHS:
        return
    known = {id(block): _in_known_words(book, block, lexicon) for page in book.pages for block in page.blocks}
    unsure = {id(block) for _, block in suspects}
    familiar = Counter(_letter(book, glyph) for key, glyphs in known.items() if key not in unsure for glyph in glyphs)

    def is_foreign(blocks: list[Block]) -> bool:
        glyphs = _glyphs(blocks)
        in_words = sum(len(known[id(block)]) for block in blocks)
        met = sum(familiar[_letter(book, glyph)] > 1 for glyph in glyphs)
        few = in_words < _FEWEST_WORDS * len(glyphs) and met < _FEWEST_FAMILIAR * len(glyphs)
        return few and len(glyphs) >= _FEWEST_GLYPHS

    for page in book.pages:
        blocks = [block for block in page.blocks if id(block) in unsure]
        whole = len(_glyphs(blocks)) > len(page.glyphs()) / 2 and is_foreign(blocks)
        yield from ((page, block) for block in blocks if whole or is_foreign([block]))


def _glyphs(blocks: list[Block]) -> list[Glyph]:
    text = (block for block in blocks if block.role not in ("noise", "as-printed"))
    return [glyph for block in text for line in block.lines for glyph in line.glyphs()]


def _letter(book: Book, glyph: Glyph) -> int:
    return book.prototypes[glyph.prototype].group


def _is_unsure(book: Book, glyphs: list[Glyph]) -> bool:
    """Figures and marks make no words in any script, so a block of those is never in doubt."""
    readings = [book.reading(glyph) for glyph in glyphs]
    vouched = sum(bool(r and (is_typed(r) or r.confidence >= SURE or r.text.isdigit())) for r in readings)
    return vouched < _FEWEST_SURE * len(glyphs)


def _in_known_words(book: Book, block: Block, lexicon: Mapping[str, float]) -> list[Glyph]:
    words = (word for line in block.lines for word in line.words if len(word) >= _WITNESS)
    return [
        glyph
        for word in words
        if any(len(part) >= _WITNESS and part in lexicon for part in words_of(word_text(book, word)))
        for glyph in word
    ]
