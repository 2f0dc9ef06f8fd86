"""Small books made directly, with no scanning, so that tests know every glyph's place and reading."""

import re
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont

from docenc.document.model import Block, Book, Glyph, Line, Metrics, Page, Prototype, Reading, Source
from docenc.document.pictures import bilevel_figure, toned_figure
from docenc.geometry.outline import Outline

EM, UNIT, PITCH, MARGIN = 160, 4, 52, 150
RED = "#c01810"
HOSTILE = '</title><script>alert("x")</script> & #panic("x") \\ ) $1 ]]>'
STORY = (
    "The miller kept a ledger of every sack that came down the lane, and his daughter kept another of the birds "
    "that followed the carts. In the first winter the two books agreed in nothing; by the fifth, anyone who could "
    "read them side by side might tell the price of flour from the finches alone."
)

EDITION = (
    """
title = "The Miller"
subtitle = "A tale"
author = "Ann Reed"
publisher = "Weir & Co"
place = "York"
date = 2031-03-01
isbn = "978-0-306-40615-7"
ebook-isbn = 9783161484100
rights = "Public domain."
description = "Of flour and finches."
subjects = ["Mills", "Birds"]

[source]
title = "The miller's ledger"
place = "Leeds"
date = 1790
library = "Parish library"
shelfmark = "B 12"

[pages]
leave_out = [3]
as_printed = "2"
main_text = 11

[heads]
left = "{author}"

[contents]
title = "Contents"
entries = { 6 = "Interlude" }

[preface]
title = "Note"
text = """
    + '''"""
the miller read
the *birds*.

ZANY QUIZ
"""'''
)


class _PathPen(BasePen):
    def __init__(self, glyphs, scale):
        super().__init__(glyphs)
        self.scale, self.path, self.at, self.start = scale, "", (0, 0), (0, 0)

    def _add(self, command, *points):
        points = [(round(x * self.scale), round(y * self.scale)) for x, y in points]
        self.path += command + " ".join(f"{x - self.at[0]} {y - self.at[1]}" for x, y in points)
        self.at = points[-1]

    def _moveTo(self, point):
        self._add("m", point)
        self.start = self.at

    def _lineTo(self, point):
        self._add("l", point)

    def _qCurveToOne(self, *points):
        self._add("q", *points)

    def _closePath(self):
        self.path, self.at = self.path + "z", self.start


@cache
def _font(name):
    return TTFont(Path(matplotlib.get_data_path(), "fonts", "ttf", name))


@cache
def _shape(character, size):
    font = _font("DejaVuSans.ttf" if "א" <= character <= "ת" else "DejaVuSerif.ttf")
    glyphs, scale = font.getGlyphSet(), size * EM / font["head"].unitsPerEm
    glyph, pen = glyphs[font.getBestCmap()[ord(character)]], _PathPen(glyphs, scale)
    glyph.draw(pen)
    return Outline(pen.path.replace(" -", "-")), round(glyph.width * scale)


class Press:
    """Sets lines from the top of each page. Text is given in the order of the glyphs along the line."""

    def __init__(self, direction="ltr", title="The Miller", language="en"):
        metrics = Metrics(UNIT, EM, x_height=83, ascent=122, descent=38, space=52)
        self.book = Book(metrics=metrics, direction=direction, title=title, language=language)
        self.prototypes = {}

    def page(self, angle=0.0, missing=None):
        sideways = round(angle / 90) % 2
        size = (1800, 1300) if sideways else (1300, 1800)
        self.book.sources.append(Source(f"scan {len(self.book.pages) + 1}.png", 1, "0" * 64))
        self.book.pages.append(Page(*size, angle=angle, missing=missing, source=len(self.book.pages)))
        self.y = MARGIN
        return self.book.pages[-1]

    def prototype(self, character, size=1.0):
        if (character, size) not in self.prototypes:
            index = self.prototypes[character, size] = len(self.book.prototypes)
            reading = Reading({"ﬁ": "fi"}.get(character, character), 0.99, "decoder")
            self.book.prototypes.append(Prototype(*_shape(character, size), index, reading))
        return self.prototypes[character, size]

    def block(self, role, *texts, size=1.0, x=MARGIN, y=None, colour=None):
        """A line that begins with `¶` starts a paragraph, one that ends with `-` is hyphenated, and `|` is a tab."""
        block, top = Block(role), self.y
        self.y = y or self.y
        for text in texts:
            self.y += round(PITCH * size)
            line, at = Line([], text.startswith("¶"), text.endswith("-")), x
            for word in re.findall(r"\||[^ |]+", text.removeprefix("¶")):
                if word == "|":
                    at = x + -(-(at - x) // 300) * 300
                    continue
                line.words.append([])
                for character in word:
                    index = self.prototype(character, size)
                    width = round(self.book.prototypes[index].advance / UNIT)
                    left = 1300 - at - width if self.book.direction == "rtl" else at
                    line.words[-1].append(Glyph(index, left, self.y, colour))
                    at += width
                at += round(14 * size)
            block.lines.append(line)
        self.y = top if y else self.y + PITCH // 2
        self.book.pages[-1].items.append(block)
        return block

    def figure(self, toned=False, role="figure"):
        """A ring with a bar to its right, so that turning it shows."""
        y, x = np.mgrid[-100:100, -150:150]
        ink = (abs(np.hypot(x, y) - 80) < 8) | (abs(y) < 8) & (x > 0)
        pixels = np.where(ink[..., None], (20, 40, 160), (255, 255, 255)).astype(np.uint8)
        make, picture = (toned_figure, pixels) if toned else (bilevel_figure, ink)
        self.book.pages[-1].items.append(make(picture, 500, self.y, role))
        self.y += 220


def wrapped(text, width=44):
    """A paragraph's lines."""
    lines = re.findall(rf"\S.{{0,{width - 1}}}(?= |$)", text)
    return ["¶" + lines[0], *lines[1:]]


def miscellany():
    """A book with one of everything."""
    press = Press()
    press.page()
    press.block("heading", "¶CHAPTER ONE", size=1.5, x=400, colour=RED)
    press.block("drop-capital", "O", size=2.0, x=80, y=press.y)
    press.block("body", "¶nce the river ran beside the mill, and the", "ﬁrst wheel turned all night.*")
    press.block("marginal", "¶Of the", "wheel.", size=0.7, x=1140, y=press.y - 130)
    press.block("body", *wrapped(STORY), "¶A well-known carter came with an extra-")
    press.block("footnote", "¶* It was of elm.", size=0.8)
    press.block("page-number", "¶11", x=620)
    press.block("noise", ".", y=1700)

    press.page(angle=1.2)
    press.block("running-head", "¶THE MILLER", size=0.8, x=520)
    press.block("page-number", "¶12", y=MARGIN)
    press.figure()
    press.block("caption", "¶The wheel.", size=0.8, x=560)
    press.block("body", "ordinary load, and he too was well-", "known to every sparrow there.")
    press.block("verse", "¶Grind the barley, grind the rye,", "Chaff will fall and dust will fly.", x=250)
    press.block("table", "¶Oats|16|sacks", "¶Red wheat|208|sacks", "¶Rye|8|bags")
    odd = press.block("body", "¶Ill rn costs <5 & more.").lines[0].words
    odd[0][0].prototype, odd[0][0].reading = press.prototype("l"), Reading("I", 0.95, "decoder")
    odd[1][0].reading, odd[1][1].reading = Reading("m"), Reading("")

    press.page()
    press.page(missing="torn <out> & lost")
    press.page(angle=90)
    press.block("heading", "¶CHAPTER TWO", size=1.5, x=400)
    press.block("body", *wrapped(STORY))
    press.figure(toned=True)
    press.block("page-number", "¶15", x=620, y=1600)
    return press.book


def hebrew():
    """Its second line has a number, whose digits stand the other way round, and a word in one piece."""
    press = Press("rtl", "ספר", "he")
    press.page()
    block = press.block("body", "¶כל בני אדם נולדו בני חורין ושווים בער-", "כם בשנת 8491 של אור גדול")
    first, second = block.lines[1].words[3]
    first.reading, second.reading = Reading("של"), Reading("")
    return press.book


def novel(pages):
    """Plain prose, with a chapter on every tenth page."""
    press = Press()
    for index in range(pages):
        press.page()
        if index % 10 == 0:
            press.block("heading", f"¶CHAPTER {index // 10 + 1}", size=1.5, x=430)
        words = STORY.split()
        for paragraph in range(3):
            press.block("body", *wrapped(" ".join((words * 2)[index % 17 :][: 34 + (7 * index + 11 * paragraph) % 36])))
    return press.book


def undecoded(book):
    for holder in [*book.prototypes, *book.glyphs(noise=True)]:
        holder.reading = None
    return book


def styled():
    """A word in each style, a raised and a lowered figure, a decorated initial, and a word divided with no hyphen."""
    press = Press()
    press.page()
    press.figure(role="initial")
    press.book.pages[0].figures[0].text = "T"
    first, second, _ = press.block("body", "¶he never, ever Reed wide Latin", "had 106 H2O wa", "ter").lines
    for word, style in zip(first.words[1:], ["italic", "bold", "small-caps", "spaced", "other-type"]):
        for glyph in word[:5]:
            glyph.styles = (style,)
    second.words[1][2].styles, second.words[2][1].styles, second.divided = ("raised",), ("lowered",), True
    return press.book


def play():
    """Ranked headings and the other parts of a book, over two pages."""
    press = Press()
    press.page()
    press.block("heading", "¶THE RIVER", size=1.5, x=430).level = 1
    press.block("heading", "¶The Weir", size=1.2, x=500).level = 2
    press.block("dateline", "¶York, May", x=850)
    press.block("list", "¶1. Open the gate and", "wait.").lines[0].label_words = 1
    press.block("list", "¶slowly", x=220).level = 2
    press.block("list", "¶2. Pour.").lines[0].label_words = 1
    press.block("glossary", "¶Hopper, a box.").lines[0].label_words = 1
    press.block("stage-direction", "¶Enter Tom.", x=430)
    press.block("speech", "¶Tom. Who is there at this hour, and who").lines[0].label_words = 1
    press.page()
    press.block("speech", "has the key?", "¶Ann. Not I.").lines[1].label_words = 1
    press.block("heading", "¶The Pool", size=1.2, x=500).level = 2
    press.block("body", *wrapped(STORY))
    press.block("heading", "¶THE HOUSE", size=1.5, x=430).level = 1
    press.block("body", *wrapped(STORY))
    return press.book
