"""Pages made to order: text put exactly where a test wants it."""

from functools import cache

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from docenc.document.model import Book, Glyph, Prototype
from docenc.geometry.outline import Outline
from docenc.layout import analyse_page
from docenc.scans import Scan
from docenc.structure import find_structure
from samples.typeset import FONTS, PROSE

WORDS = [word for word in PROSE.split() if word.strip(".,").isalpha() and word.isascii()]


@cache
def face(font, em):
    return ImageFont.truetype(FONTS / font, em, layout_engine=ImageFont.Layout.BASIC)


@cache
def advance(font, em, letter):
    return face(font, em).getlength(letter)


@cache
def sort(font, em, letter):
    """A letter's picture, with its origin one em from the left and two from the top."""
    image = Image.new("L", (3 * em, 3 * em))
    ImageDraw.Draw(image).text((em, 2 * em), letter, 255, face(font, em), "ls")
    return image


class Sheet:
    """A white page to print on. Letters are set a little apart, so that each is one glyph."""

    def __init__(self, width=1300, height=1100, em=36, font="DejaVuSerif.ttf"):
        self.image = Image.new("RGB", (width, height), "white")
        self.draw = ImageDraw.Draw(self.image)
        self.em, self.font, self.words, self.printed = em, font, iter(WORDS * 20), []

    def width(self, text, em=None):
        return sum(advance(self.font, em or self.em, letter) + 2 for letter in text)

    def put(self, text, x, y, em=None, tracking=2, stretch=0, colour="black"):
        em = em or self.em
        for letter in text:
            self.image.paste(colour, (round(x) - em, y - 2 * em), sort(self.font, em, letter))
            x += advance(self.font, em, letter) + tracking + stretch * (letter == " ")
        self.printed.append(text)

    def centre(self, text, y, em=None):
        self.put(text, (self.image.width - self.width(text, em)) / 2, y, em)

    def prose(self, left, right, y, lines, em=None, indent=0, last=None):
        """Justified lines, and then `last` if it is given. Returns the baseline that would come next."""
        for _ in range(lines):
            text = next(self.words)
            while self.width(longer := f"{text} {next(self.words)}", em) < right - left - indent:
                text = longer
            while self.width(text + " a", em) < right - left - indent - 1.5 * self.em:
                text += " on" if self.width(text + " on", em) < right - left - indent else " a"
            spare = right - left - indent - self.width(text, em)
            self.put(text, left + indent, y, em, stretch=spare / max(text.count(" "), 1))
            y, indent = y + round(1.35 * (em or self.em)), 0
        if last:
            self.put(last, left, y, em)
            y += round(1.35 * (em or self.em))
        return y

    def woodcut(self, left, top, right, bottom):
        """A frame full of curves and loose hatching."""
        random = np.random.default_rng(0)
        self.draw.rectangle((left, top, right, bottom), outline="black", width=4)
        for _ in range(25):
            (x0, x1), (y0, y1) = np.sort(random.integers((left, top), (right, bottom), (2, 2)).T)
            self.draw.ellipse((x0, y0, x1, y1), outline="black", width=3)
        for x, y in random.integers((left + 10, top + 10), (right - 30, bottom - 30), (150, 2)):
            self.draw.line((x, y, x + 8, y + 20), "black", 2)

    @property
    def ink(self):
        return np.asarray(self.image.convert("L")) < 128

    def scan(self, toned=False):
        return Scan(self.ink, np.asarray(self.image) if toned else None)


def plain_book(*scans):
    """A book before its structure is found, in which only identical bitmaps share a prototype, drawn as its box."""
    book, known = Book(), {}
    for scan in scans:
        layout = analyse_page(scan)
        book.pages.append(layout.page)
        cutouts, lines = layout.cutouts, layout.page.lines(noise=True)
        for bitmap, (x, y, w, h), line, baseline in zip(
            cutouts.bitmaps(), cutouts.boxes.tolist(), cutouts.line, np.round(cutouts.baseline).astype(int).tolist()
        ):
            foot = baseline - y - h
            index = known.setdefault((bitmap.tobytes(), w, foot), len(known))
            if index == len(book.prototypes):
                pieces = cv2.connectedComponents(bitmap)[0] - 1
                path = f"m0 {4 * foot}h{4 * w}v{4 * h}h{-4 * w}z" + "m0 0h1v1z" * (pieces - 1)
                book.prototypes.append(Prototype(Outline(path), 4 * w, index))
            lines[line].words = [[*lines[line].glyphs(), Glyph(index, x, baseline)]]
    return book


@pytest.fixture
def sheet():
    """`sheet(width, height, em, font)` is a new `Sheet`."""
    return Sheet


@pytest.fixture
def structured():
    """`structured(sheet, ...)` is the book of those sheets, with its words and roles found."""

    def build(*sheets, direction=None):
        book = plain_book(*(one.scan() for one in sheets))
        find_structure(book, direction)
        return book

    return build


@pytest.fixture
def turned():
    """`turned(ink, degrees)` is the ink turned clockwise, on a page large enough to hold it."""

    def turn(ink, degrees):
        image = Image.fromarray(cv2.GaussianBlur(ink.astype(np.uint8) * 255, (3, 3), 0.5))
        return np.asarray(image.rotate(-degrees, Image.Resampling.BILINEAR, expand=True)) > 127

    return turn
