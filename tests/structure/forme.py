"""Justified pages with known readings and no roles, made directly, so that a book of many pages takes no time."""

import itertools

from docenc.document.model import Figure
from docenc.document.text import line_text
from docenc.structure import revise_structure
from tests.exports import press

LEFT, RIGHT, TOP, PITCH = 150, 1150, 200, press.PITCH


class Forme(press.Press):
    """Each line is a block of the role `body`, as rough a layout as there can be. `y` is the last baseline."""

    def __init__(self, **options):
        super().__init__(**options)
        self.words = itertools.cycle(press.STORY.lower().replace(",", "").replace(".", "").replace(";", "").split())

    def page(self, **options):
        page = super().page(**options)
        self.y = TOP - PITCH
        return page

    def put(self, text, x=LEFT, y=None, size=1.0, right=None, role="body"):
        """One line, from `x` and spread to `right`. With no `x` it ends at `right`, or else is centred."""
        step = self.y + round(PITCH * size)
        line = self.block(role, text, size=size, x=0).lines[0]
        line.hyphenated, self.y = False, self.y - round(PITCH * size) - PITCH // 2 if y else step
        width = self.book.box(line.glyphs())[2]
        start = x if x is not None else (LEFT + RIGHT - width) / 2 if right is None else right - width
        spare = (right - start - width) / max(len(line.words) - 1, 1) if right else 0
        for place, word in enumerate(line.words):
            for glyph in word:
                glyph.x, glyph.y = round(glyph.x + start + place * spare), y or step
        return line

    def full(self, end="", start="", x=LEFT, right=RIGHT, size=1.0):
        """A justified line that starts and ends with these words."""
        words = [start] * bool(start)
        while len(" ".join([*words, end])) < (right - x) / size / 26:
            words.append(next(self.words)[:7])
        return self.put(" ".join([*words, end]), x, size=size, right=right)

    def prose(self, lines, last=None, indent=0, **options):
        for number in range(lines):
            self.full(**({"x": LEFT + indent, "start": "Then"} if indent and not number else options))
        if last:
            self.put(last, options.get("x", LEFT), size=options.get("size", 1.0))

    def rule(self, left, right):
        self.book.pages[-1].items.append(Figure(left, self.y + 25, right - left, 3, "image/png", b"", "rule"))
        self.y += 30

    def judged(self, read=False, lexicon=None):
        """The book with its structure found, from the shapes alone unless `read`. It has its readings afterwards."""
        readings = [prototype.reading for prototype in self.book.prototypes]
        revise_structure(self.book if read else press.undecoded(self.book), lexicon or {})
        for prototype, reading in zip(self.book.prototypes, readings):
            prototype.reading = reading
        return self.book


def said(book, *roles):
    """The text of the lines that have one of the roles."""
    blocks = (block for page in book.pages for block in page.blocks if block.role in roles)
    return [line_text(book, line) for block in blocks for line in block.lines]


def roles(page):
    """Each run of one role, with its number of lines."""
    runs = itertools.groupby(page.blocks, lambda block: block.role)
    return [(role, sum(len(block.lines) for block in blocks)) for role, blocks in runs]
