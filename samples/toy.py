"""A book made straight from a text, without scans: quick to make at any size, and exactly known."""

from docenc.document.model import Block, Book, Glyph, Line, Page, Prototype, Threshold
from docenc.geometry.outline import Outline

_PITCH, _LEADING, _MARGIN = 28, 60, 80


def toy_book(text: str, shapes: int = 1) -> Book:
    """Form feeds part the pages. Each character is a group of `shapes` prototypes, which are printed in turn.

    Prototypes are numbered by their character's first appearance: with 2 shapes, the first character has 0 and 1.
    """
    printed = dict.fromkeys("".join(text.split()), 0)
    first = {character: shapes * rank for rank, character in enumerate(printed)}
    book = Book(threshold=Threshold(0.2, "leap", [(0.1, 30, 0.1), (0.2, 20, 0.12), (0.3, 12, 0.5)]))
    for rank in range(len(printed)):
        book.prototypes += [Prototype(_outline(rank, n), 4 * _PITCH, shapes * rank) for n in range(shapes)]
    for sheet in text.split("\f"):
        lines = []
        for row, typed in enumerate(filter(str.strip, sheet.split("\n"))):
            words, x = [], _MARGIN
            for word in typed.split():
                words.append([])
                for character in word:
                    words[-1].append(Glyph(first[character] + printed[character] % shapes, x, _MARGIN + row * _LEADING))
                    printed[character] += 1
                    x += _PITCH
                x += _PITCH
            lines.append(Line(words))
        width = 2 * _MARGIN + _PITCH * max(map(len, sheet.split("\n")))
        book.pages.append(Page(width, 2 * _MARGIN + _LEADING * len(lines), items=[Block("body", lines)] * bool(lines)))
    return book


def _outline(rank: int, variant: int) -> Outline:
    """A stem, with bars on it that spell the rank in binary."""
    here, path = (0, 0), f"m44 0h8v{130 + variant}h-8z"
    for bit in range((rank + 1).bit_length()):
        if (rank + 1) >> bit & 1:
            x, y = 8 if bit % 2 else -40, bit // 2 * 18
            path += f"m{x - here[0]} {y - here[1]}h40v10h-40z".replace(" -", "-")
            here = x, y
    return Outline(path)
